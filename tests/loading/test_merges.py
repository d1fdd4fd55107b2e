import pytest
from rdflib import DCTERMS, OWL, SKOS

from tests.support.publisher import messages, texts
from tests.support.samples import book, heading, marc, marcxml, turtle

ENGLISH_AND_GERMAN = {
    "SKOS": (
        turtle(':a a skos:Concept ; skos:prefLabel "Cats"@en ; skos:broader :b . :b a skos:Concept .'),
        turtle(':a a skos:Concept ; skos:prefLabel "Katzen"@de .'),
    ),
    "a sheet": ("id,prefLabel@en,parent\na,Cats,b\nb,Animals,\n", "id,prefLabel@de\na,Katzen\n"),
    "MARC": (
        marcxml(heading("a", "Cats", "550 $wg$aAnimals"), heading("b", "Animals")),
        marcxml(heading("a", "Katzen", "040 $bger")),
    ),
}


def classed(language, caption, *fields, status="n"):
    return marcxml(marc(f"084 0$addc$e{language}", f"153 $a551$j{caption}", *fields, kind="w", status=status))


@pytest.mark.parametrize("form", ENGLISH_AND_GERMAN)
def test_a_translation_leaves_the_other_language_and_the_links(publisher, form):
    english, german = ENGLISH_AND_GERMAN[form]
    publisher.load("v", english)
    publisher.load("v", german, "--merge")
    labels = publisher.select("SELECT ?label { ?s skos:broader ?b ; skos:prefLabel ?label }")
    assert sorted(labels) == [("Cats",), ("Katzen",)]
    assert not publisher.count("?s skos:broader ?b ; skos:topConceptOf ?scheme")
    assert publisher.load("v", german, "--merge")["release"] is None
    publisher.run("verify")


def test_a_translation_replaces_only_its_own_language(publisher):
    publisher.load("ddc", classed("eng", "Geology"), "--release", "ddc23")
    publisher.load("ddc", classed("ger", "Erdkunde", "680 $iVeraltet"), "--merge")
    publisher.load("ddc", classed("ger", "Geologie"), "--merge")
    graph, concept = publisher.graph("/ddc/551.ttl"), publisher.uri("ddc/551#concept")
    assert (texts(graph, concept, SKOS.prefLabel), texts(graph, concept, SKOS.scopeNote)) == (
        {"Geology", "Geologie"},
        set(),
    )
    assert texts(publisher.graph("/ddc/-/releases/ddc23/551.ttl"), None, SKOS.prefLabel) == {"Geology"}


def test_a_record_in_all_its_languages_is_replaced_whole(publisher):
    publisher.load("ddc", classed("eng", "Geology", "553 $a552", status="d"))
    publisher.load("ddc", classed("eng", "Geology"), "--merge")
    assert "552" not in publisher.get("/ddc/551.nt").text
    assert not texts(publisher.graph("/ddc/551.ttl"), None, OWL.deprecated)


def test_a_mere_mention_adds_to_a_concept(publisher):
    publisher.load("v", ENGLISH_AND_GERMAN["SKOS"][0])
    publisher.load("v", turtle(':a skos:altLabel "Felines"@en .'), "--merge")
    assert (
        publisher.count('?s a skos:Concept ; skos:prefLabel "Cats"@en ; skos:altLabel "Felines"@en ; skos:broader ?b')
        == 1
    )


def test_a_sheet_finds_a_parent_that_is_there_already_by_its_label(publisher):
    publisher.load("v", ENGLISH_AND_GERMAN["a sheet"][0])
    assert not messages(publisher.load("v", "id,prefLabel@en,parent\nc,Dogs,animals\n", "--merge"))
    assert texts(publisher.graph("/v/c.ttl"), None, SKOS.broader) == {publisher.base + "v/b"}


def test_books_stay_with_a_heading_that_is_renamed(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts")))
    publisher.load("books", marcxml(book("b1", "Shores", "650  0$aCoasts.")))
    publisher.load("s", marcxml(heading("sh1", "Seashores", "450 $aCoasts")), "--merge")
    assert texts(publisher.graph("/books/b1.ttl"), None, DCTERMS.subject) == {publisher.base + "s/sh1#concept"}
