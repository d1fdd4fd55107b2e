"""Tables from other programs and in other languages load with no options."""

import pytest
from rdflib import BNode, URIRef

from tests.support.publisher import DWC


def published(graph, term):
    return {str(value) for value in graph.objects(None, DWC[term])}


@pytest.mark.parametrize(
    "headings",
    [
        "Inventarnummer;Gattung;Art;Sammler;Sammeldatum;Fundort",
        "Code-barres;Genre;Espèce;Récolteur;Date de récolte;Localité",
        "Número de catálogo;Género;Especie;Colector;Fecha de colecta;Localidad",
        "Catalog #;Sci. Name:Genus;Sci. Name:Species;Collector;Collection Date;Locality",
        "UnitID;Genus;Species;Collectors;Date;LocationName",
    ],
)
def test_common_headings_are_read(convert, headings):
    graph = convert(f"{headings}\nA1;Poa;annua;Tern;1970-05-13;Dune\n")
    terms = ("catalogNumber", "scientificName", "recordedBy", "eventDate", "locality")
    assert [published(graph, term) for term in terms] == [{"A1"}, {"Poa annua"}, {"Tern"}, {"1970-05-13"}, {"Dune"}]


def test_a_count_of_items_comes_before_a_quantity(convert):
    assert published(convert("Barcode,Taxon,Quantity,Item Count\nA1,Poa annua,0,1\n"), "individualCount") == {"1"}


@pytest.mark.parametrize(
    ("text", "longitudes"),
    [("58.6N/153.75W", {"-153.75"}), ("N 58°36' W 153°45'", {"-153.75"}), ("58.6 53.7", set()), ("98N 53W", set())],
)
def test_coordinates_in_one_cell_are_read_if_letters_tell_them_apart(convert, text, longitudes):
    graph = convert(f"Barcode,Taxon,Coordinates\nA1,Poa annua,{text}\n")
    assert published(graph, "decimalLongitude") == longitudes
    assert published(graph, "verbatimCoordinates") == {text}


def test_a_word_that_only_starts_like_a_hemisphere_is_none(convert):
    graph = convert("Barcode,Taxon,Lat,N/S,Long,E/W\nA1,Poa annua,35.5,not given,75.5,W\n")
    assert published(graph, "decimalLatitude") == set()


def test_an_identifier_that_is_no_iri_gets_no_uri_and_is_not_shared(convert):
    graph = convert("Barcode,Taxon,taxonID\nA1,Poa annua,41\nA2,Poa annua,41\n")
    taxa = set(graph.objects(None, URIRef("http://rs.tdwg.org/dwc/iri/toTaxon")))
    assert [type(taxon) for taxon in taxa] == [BNode, BNode]


def test_rejected_duplicates_leave_no_organism_behind(convert):
    rows = "Barcode,Taxon,Collector,Coll. No.,Date\nA1,Poa annua,Tern,1,1970\n" + ",Carex alba,Tern,2,1970\n" * 2
    assert "/organism/" not in convert(rows).serialize(format="nt")


@pytest.mark.parametrize("table", ["prefLabel,Pays\nLyon,France\n", "Code,Statement,Unit ID\nM.1,Count to ten.,U1\n"])
def test_a_rare_heading_does_not_make_an_outline_a_table_of_specimens(convert, table):
    assert published(convert(table), "basisOfRecord") == set()
    assert convert.report.rejections == []
