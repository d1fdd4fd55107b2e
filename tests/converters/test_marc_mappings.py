import unicodedata
from collections import Counter

import pytest
import rdflib
from rdflib import DC, DCTERMS, FOAF, OWL, RDF, RDFS, SKOS, XSD, Literal, URIRef

from tests.support.publisher import MADS, SCHEMA, texts
from tests.support.samples import book, heading, marc, marcxml


def test_an_authority_follows_the_lcsh_papers_table(convert):
    notes = ["667 $aN", "670 $aS$bT", "675 $aE", "678 $aD", "680 $iScope$aX", "681 $iEx", "682 $iC", "688 $aH"]
    record = heading(
        "sh 85000001 ",
        "Drama$xHistory",
        "005 20200102030405.0",
        "008 860211",
        "053 $aPN1$bPN9",
        "450 $aPlays$zPeru",
        *notes,
    )
    graph, concept = convert(marcxml(record)), convert.uri("sh85000001#concept")
    expected = {
        SKOS.prefLabel: "Drama--History",
        SKOS.altLabel: "Plays--Peru",
        SKOS.note: "N",
        DCTERMS.source: "S T",
        SKOS.editorialNote: "E",
        SKOS.definition: "D",
        SKOS.scopeNote: "Scope X",
        SKOS.example: "Ex",
        SKOS.changeNote: "C",
        SKOS.historyNote: "H",
        MADS.classification: "PN1-PN9",
        DCTERMS.created: "1986-02-11",
        DCTERMS.modified: "2020-01-02T03:04:05",
        SKOS.exactMatch: "http://id.loc.gov/authorities/subjects/sh85000001",
    }
    assert {predicate: str(graph.value(concept, predicate)) for predicate in expected} == expected
    parts = [
        (graph.value(each, RDF.type), str(graph.value(each, MADS.authoritativeLabel)))
        for each in graph.items(graph.value(concept, MADS.componentList))
    ]
    assert parts == [(MADS.Topic, "Drama"), (MADS.Topic, "History")]
    assert (concept, RDF.type, MADS.ComplexSubject) in graph


@pytest.mark.parametrize(
    ("fields", "options", "tag"),
    [((), {}, "en"), (["040 $bger"], {}, "de"), (["040 $bger"], {"language": "fra"}, "fr")],
)
def test_labels_are_nfc_in_the_option_s_language_or_the_record_s_or_english(convert, fields, options, tag):
    graph = convert(marcxml(heading("x1", unicodedata.normalize("NFD", "Café"), *fields)), **options)
    assert graph.value(convert.uri("x1#concept"), SKOS.prefLabel) == Literal("Café", tag)


@pytest.mark.parametrize(
    "tracing",
    [
        "550 $wg$aTHE\u0301A\u0302TRE.",
        "550 $0(DLC)sh 85000001 $wg$aOld wording",
        "550 $wgnnn$aOld wording$0https://id.loc.gov/authorities/subjects/sh85000001",
        "550 $1http://www.wikidata.org/entity/Q1$0(X)9$0(Local)77$4http://www.w3.org/2004/02/skos/core#broader",
    ],
)
def test_a_tracing_finds_its_heading_and_gives_it_a_narrower_concept(convert, tracing):
    others = [marc("010 $ash85000003", "180 $xThéâtre"), marc("010 $agf2011026001", "155 $aThéâtre")]
    graph = convert(
        marcxml(
            heading("sh85000002", "Opera", tracing), heading("sh85000001", "Théâtre", "001 77", "003 Local"), *others
        )
    )
    assert list(graph.subject_objects(SKOS.broader)) == [
        (convert.uri("sh85000002#concept"), convert.uri("sh85000001#concept"))
    ]
    assert list(graph.subject_objects(SKOS.narrower)) == [
        (convert.uri("sh85000001#concept"), convert.uri("sh85000002#concept"))
    ]


@pytest.mark.parametrize(
    ("code", "predicate"),
    [
        ("h", SKOS.narrower),
        ("a", MADS.hasEarlierEstablishedForm),
        ("b", MADS.hasLaterEstablishedForm),
        *((code, SKOS.related) for code in "abdfinrt"),
    ],
)
def test_every_w_code_makes_a_link(convert, code, predicate):
    graph = convert(marcxml(heading("a", "One", f"550 $w{code}$aTwo"), heading("b", "Two")))
    assert (convert.uri("a#concept"), predicate, convert.uri("b#concept")) in graph


def test_a_tracing_that_is_outside_or_ambiguous_stays_text_and_is_reported(convert):
    graph = convert(
        marcxml(
            heading("a", "Mercury"),
            heading("b", "Mercury."),
            heading("c", "Metals", "550 $wh$aMercury", "550 $wg$aElements"),
        )
    )
    assert not {SKOS.broader, SKOS.narrower} & set(graph.predicates())
    assert texts(graph, None, MADS.authoritativeLabel) == {"Mercury", "Elements"}
    assert "“Mercury” matches 2 records" in convert.said
    assert "1 reference to records that are not in the dataset" in convert.said


def test_a_name_has_an_agent_with_its_dates_but_a_title_has_none(convert):
    person = marc("010 $an 80000001", "100 1 $aGannet, Ada,$d1851-1934", "046 $f18510304", "024 7 $aQ42$2wikidata")
    graph = convert(marcxml(person, marc("001 t", "100 1 $aGannet, Ada.$tLog"), marc("001 o", "110 2 $aLight Board")))
    agent = graph.value(convert.uri("n80000001#concept"), FOAF.focus)
    assert (agent, graph.value(agent, RDF.type)) == (convert.uri("n80000001#agent"), FOAF.Person)
    assert graph.value(agent, SCHEMA.birthDate) == Literal("1851-03-04", datatype=XSD.date)
    assert str(graph.value(agent, SCHEMA.deathDate)) == "1934"
    assert (convert.uri("n80000001#concept"), SKOS.exactMatch, URIRef("http://www.wikidata.org/entity/Q42")) in graph
    assert (convert.uri("o#agent"), RDF.type, FOAF.Organization) in graph
    assert graph.value(convert.uri("t#concept"), FOAF.focus) is None


def test_only_an_lccn_that_proves_its_scheme_is_matched_to_id_loc_gov(convert):
    graph = convert(
        marcxml(
            heading("bslw85000001", "A"),
            heading("85000002", "B"),
            marc("001 sh85000003", "150 $aC"),
            marc("016 $afst9", "150 $aD"),
        )
    )
    assert len(set(graph.subjects(RDF.type, SKOS.Concept))) == 4
    assert not list(graph.objects(None, SKOS.exactMatch))


def test_a_deleted_heading_is_deprecated_and_names_its_successors(convert):
    successors = [heading(key, text, "450 $aOld") for key, text in (("b", "One"), ("c", "Two"))]
    graph = convert(
        marcxml(heading("a", "Old", status="s"), heading("d", "Gone", "682 $iUse$aOne", status="d"), *successors)
    )
    assert graph.value(convert.uri("a#concept"), OWL.deprecated).value is True
    assert set(graph.objects(convert.uri("a#concept"), DCTERMS.isReplacedBy)) == {
        convert.uri("b#concept"),
        convert.uri("c#concept"),
    }
    assert graph.value(convert.uri("d#concept"), DCTERMS.isReplacedBy) == convert.uri("b#concept")


def test_classes_take_their_ids_from_notations_tables_and_spans(convert):
    fields = [
        "153 $z1$a09$jHistory",
        "153 $z1$a093$c099$z1$e09$jPlaces",
        "153 $a003$jSystems",
        "153 $a003.5$hSystems$jControl",
    ]
    graph = convert(marcxml(*(marc("084 0 $addc", field, "753 $aIndex term", kind="w") for field in fields)))
    assert set(graph.subject_objects(SKOS.broader)) == {
        (convert.uri(f"{a}#concept"), convert.uri(f"{b}#concept"))
        for a, b in (("1--093-099", "1--09"), ("003.5", "003"))
    }
    assert texts(graph, convert.uri("1--093-099#concept"), SKOS.notation) == {"T1--093-099"}
    assert texts(graph, convert.uri("003#concept"), SKOS.altLabel) == {"Index term"}


def test_real_classes_have_the_notations_captions_and_parents_that_another_tool_finds(convert, corpus):
    graph, compared = convert(corpus / "marc/classification"), 0
    ours = {
        str(notation): concept
        for concept, notation in graph.subject_objects(SKOS.notation)
        if isinstance(concept, URIRef)
    }
    for file in (corpus / "marc/classification").glob("*.ttl"):
        theirs = rdflib.Graph().parse(file)
        for concept, notation in theirs.subject_objects(SKOS.notation):
            own, compared = ours[str(notation)], compared + 1
            assert texts(theirs, concept, SKOS.prefLabel) <= texts(graph, own, SKOS.prefLabel), file
            assert (
                not theirs.value(concept, SKOS.broader)
                or graph.value(own, SKOS.broader)
                or graph.value(own, MADS.hasBroaderAuthority)
            ), file
    assert compared > 25


def test_a_book_has_qualified_and_simple_dublin_core_and_links_for_its_numbers(convert):
    record = book(
        "b1",
        "Emma :$ba novel /",
        "008 000101s1815    enk           000 1 eng d",
        "020 $a0-306-40615-2 (pbk.)",
        "035 $a(OCoLC)ocm0042",
        "100 1 $aAusten, Jane,$eauthor.",
    )
    graph, thing = convert(marcxml(record)), convert.uri("b1")
    assert texts(graph, thing, DCTERMS.title) == texts(graph, thing, DC.title) == {"Emma : a novel"}
    assert texts(graph, thing, DC.creator) == {"Austen, Jane"}
    assert texts(graph, thing, DCTERMS.issued) == {"1815"}
    assert texts(graph, thing, RDFS.seeAlso) == {"urn:isbn:9780306406157", "http://www.worldcat.org/oclc/42"}


def test_a_library_overrides_the_crosswalk_row_by_row(convert):
    rows = convert.file("tag;subfields;qualified;simple\n500;a;;\n590;a;dcterms:provenance;dc:source\n")
    graph = convert(marcxml(book("b1", "Emma", "500 $aGeneral", "590 $aLocal", "520 $aSummary")), crosswalk=rows)
    assert [
        texts(graph, None, each) for each in (DCTERMS.description, DCTERMS.provenance, DC.source, DCTERMS.abstract)
    ] == [set(), {"Local"}, {"Local"}, {"Summary"}]
    assert "line 2: “titel” is not a property" in convert.error(
        marcxml(book("b1", "Emma")), crosswalk=convert.file("tag,qualified\n245,titel\n")
    )


def test_austen_s_editions_gather_under_their_works(convert, corpus):
    graph = convert(corpus / "marc/bib/editions/pride-and-prejudice-fixed.mrc")
    editions = Counter(str(graph.value(work, RDFS.label)) for work in graph.objects(None, DCTERMS.isVersionOf))
    (first, many), (second, fewer) = editions.most_common(2)
    assert (first, second) == ("austen jane / pride and prejudice", "austen jane / sense and sensibility")
    # A plain key finds about 157 and 77, before the file's repeated records collapse.
    assert 150 <= many <= 200
    assert 70 <= fewer <= 110
    translations = [each for each, title in graph.subject_objects(DCTERMS.title) if title.startswith("Verstand und")]
    assert second in {str(graph.value(graph.value(each, DCTERMS.isVersionOf), RDFS.label)) for each in translations}


def test_a_heading_in_its_original_script_is_a_variant(convert):
    graph = convert(marcxml(marc("001 n1", "100 1 $6880-01$aTolstoy, Leo", "880 1 $6100-01$aТолстой, Лев")))
    assert texts(graph, None, SKOS.altLabel) == {"Толстой, Лев"}


def test_a_crosswalk_row_that_drops_nothing_is_refused(convert):
    own = convert.file("tag,subfields,qualified,simple\n650,a,,\n")
    assert "line 2: this row drops nothing" in convert.error(marcxml(book("b1", "Shores")), crosswalk=own)
