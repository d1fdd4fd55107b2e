"""Every value that a term accepts is published, or is counted as not published."""

import pytest
from rdflib import DCTERMS, Literal, URIRef

from converters.formats.specimens.headings import HEADINGS_BY_KIND
from converters.formats.specimens.values import read_values
from converters.formats.specimens.vocabulary import PARTS, STAND_INS
from converters.formats.specimens.working_row import TableConventions
from tests.support.publisher import DWC

DWCIRI = "http://rs.tdwg.org/dwc/iri/"
PARTS_AND_STAND_INS = {*STAND_INS, *(part for parts in PARTS.values() for part in parts)}


def plant(terms, prefix="", **fixed):
    """Return a row with a different token in each term, or with the value that is given for it."""
    return {term: f"{prefix}q{number:03}z" for number, term in enumerate(terms)} | fixed


def whole_terms_of(kind):
    return [term for term in HEADINGS_BY_KIND[kind].spellings if term not in {*PARTS_AND_STAND_INS, "localitySecurity"}]


def table(row):
    return ",".join(row) + "\n" + ",".join(row.values()) + "\n"


def missing_from(graph, row):
    output = "\n".join(str(node) for triple in graph for node in triple)
    return {term for term, token in row.items() if token not in output}


def counted(convert):
    """Return the terms that the report counts. Text that is no number is counted under its verbatim term."""
    terms = {unread.place.position.removeprefix("term ") for unread in convert.report.unread}
    for name in ("Latitude", "Longitude", "Elevation", "Depth"):
        if f"verbatim{name}" in terms:
            terms |= {f"decimal{name}", f"minimum{name}InMeters", f"maximum{name}InMeters"}
    return terms


@pytest.mark.parametrize("prefix", ["", "https://example.net/"])
def test_every_simple_term_of_darwin_core_is_published(convert, corpus, prefix):
    terms = (corpus / "terms/dwc/simple_dwc_vertical.csv").read_text().split()
    row = plant(terms, prefix, isAcceptedIdentification="true")
    graph = convert(table(row))
    assert missing_from(graph, row) == set()
    assert convert.report.unread == []
    assert not [predicate for predicate in graph.predicates() if predicate.endswith("ID")]


@pytest.mark.parametrize("kind", ["occurrences", "organisms"])
def test_each_term_of_a_main_row_is_published_or_counted(convert, kind):
    terms = whole_terms_of(kind)
    row = plant(terms, eventDate="1977-11-23", year="1977", month="11", day="23")
    mapping = convert.file(f'[tables.rows]\nrows = "{kind}"\n', "mapping.toml")
    graph = convert(convert.file(table(row), "rows.csv"), mapping=str(mapping))
    assert missing_from(graph, row) - counted(convert) == set()


@pytest.mark.parametrize("kind", ["determinations", "images"])
@pytest.mark.parametrize("prefix", ["", "https://example.net/"])
def test_each_term_of_a_related_row_is_published_or_counted(convert, kind, prefix):
    terms = whole_terms_of(kind)
    row = plant(terms, prefix, coreid="A1", catalogNumber="A1")
    graph = convert(convert.file("Barcode,Collector\nA1,Tern\n", "rows.csv"), convert.file(table(row), f"{kind}.csv"))
    assert missing_from(graph, row) - counted(convert) == set()


def test_each_term_of_an_organisms_image_is_published_or_counted(convert):
    row = plant(whole_terms_of("images"))
    organisms = convert.file(f"organismID,Taxon\n{row['organismID']},Poa annua\n", "organisms.csv")
    graph = convert(organisms, convert.file(table(row), "images.csv"))
    assert missing_from(graph, row) - counted(convert) == set()


@pytest.mark.parametrize("others", [{}, {"genus": "Poa", "specificEpithet": "annua"}, {"scientificName": "Poa annua"}])
def test_a_part_without_the_rest_is_published_or_counted(others):
    parts = sorted(PARTS_AND_STAND_INS | {"subspecies", "variety", "forma"})
    lost = set()
    for part in parts:
        row = read_values(others | {part: "q001z"}, TableConventions({}, decimal_comma=False))
        if "q001z" not in " ".join(row.values.values()) and not row.left_out:
            lost.add(part)
        assert PARTS_AND_STAND_INS.isdisjoint(row.values)
    assert lost == set()


def test_an_identifier_is_stated_on_the_part_that_it_identifies(convert):
    graph = convert("Barcode,Taxon,eventID,taxonConceptID,taxonID\nA1,Poa annua,E7,https://example.net/c,41\n")
    assert graph.value(convert.uri("a1#event"), DCTERMS.identifier) == Literal("E7")
    taxa = set(graph.objects(None, URIRef(DWCIRI + "toTaxon")))
    assert taxa == {URIRef("https://example.net/c"), graph.value(None, DCTERMS.identifier, Literal("41"))}


def test_a_determination_that_is_not_accepted_is_not_said_to_be(convert):
    graph = convert("Barcode,Collector,Taxon,isAcceptedIdentification\nA1,Tern,Poa annua,false\n")
    assert DWC.scientificName in set(graph.predicates())
    assert set(graph.objects(None, DWC.isAcceptedIdentification)) == {Literal(False)}


def test_what_protection_withholds_is_counted_but_not_shown(convert):
    graph = convert("Barcode,Taxon,Locality,eventID,parentEventID,localitySecurity\nA1,Poa annua,Bog,Bog-1,Bog-0,1\n")
    assert "Bog" not in graph.serialize(format="nt") + str(convert.report.unread)
    assert sum(unread.values for unread in convert.report.unread if unread.on_purpose) == 4
