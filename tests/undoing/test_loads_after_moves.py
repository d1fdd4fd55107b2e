"""A load after `rename` or `rebase` changes only what its source changed, whichever URIs the source still has."""

import pytest
from rdflib import OWL, SKOS

from lodserver import examples
from tests.support.publisher import BASE, messages
from tests.support.samples import book, concepts, heading, marcxml, turtle

NEW_BASE = "https://new.example.net/data/"
OWN = f"{BASE}first/"
SOURCES = {
    "subjects.xml": (examples.FOLDER / "subjects.xml").read_text("utf-8"),
    "standards.ttl": (examples.FOLDER / "standards.ttl").read_text("utf-8"),
    "herbarium.csv": (examples.FOLDER / "herbarium.csv").read_text("utf-8"),
    "books.xml": marcxml(*(book(number, "Hamlet", "100 1 $aShakespeare", "650  0$aDrama") for number in "12")),
    "names.xml": marcxml(heading("sh1", "Drama", "550   $aStage$wg", "750  7$aTheater$2gnd")),
    "terms.csv": "id,prefLabel,parent,related\n1,Coasts,,\n2,Dunes,Coasts,3\n3,Reefs,1,9\n",
    "outside.ttl": concepts("b", a="skos:broader :b ; skos:note [ skos:example :b ]"),
    "relative.ttl": turtle('<a> a skos:Concept ; skos:prefLabel "A" ; skos:note [ skos:example <a> ] .'),
    "mappings.csv": f"subject_id,predicate_id,object_id\n{BASE}other/a,skos:exactMatch,http://example.org/v/b\n",
}
SOURCES_WITH_OWN_URIS = {
    "own.ttl": turtle(
        f'<{BASE}first> a skos:ConceptScheme . :a a skos:Concept ; skos:prefLabel "A" ; skos:inScheme <{BASE}first> ; '
        'skos:note [ skos:example :b ] . :b a skos:Concept ; skos:prefLabel "B" ; skos:broader :a .',
        namespace=OWN,
    ),
    "own-path.ttl": concepts("b", a="skos:broader :b", namespace=f"{BASE}vocab/"),
    "own-terms.csv": f"uri,prefLabel,parent\n{OWN}1,Coasts,\n{OWN}2,Dunes,{OWN}1\n",
    "own-plants.csv": f"occurrenceID,catalogNumber,scientificName\n{OWN}p1,1,Poa annua\n{OWN}p2,2,Poa alpina\n",
}


def counts(report):
    return report["added"], report["changed"], report["withdrawn"]


def move_twice(publisher):
    publisher.run("rename", "first", "second", "--yes")
    publisher.run("rebase", NEW_BASE, "--yes")


@pytest.mark.parametrize("name", SOURCES | SOURCES_WITH_OWN_URIS)
def test_an_unchanged_source_changes_nothing(publisher, name):
    content = (SOURCES | SOURCES_WITH_OWN_URIS)[name]
    publisher.load("other", concepts("a"))
    publisher.load("first", publisher.file(content, name))
    move_twice(publisher)
    report = publisher.load("second", publisher.file(content, name))
    assert (report["release"], report["rejected"]) == (None, 0)
    assert publisher.load("second", publisher.file(content, name), "--merge")["release"] is None
    dump = publisher.get("/data/second/-/dump.nt").text
    assert f"<{NEW_BASE}second>" in dump
    assert not [line for line in dump.splitlines() if f"<{BASE}" in line and str(OWL.sameAs) not in line]
    publisher.run("verify")


@pytest.mark.parametrize("name", SOURCES_WITH_OWN_URIS)
def test_a_source_may_be_brought_up_to_date_and_back_again(publisher, name):
    content = SOURCES_WITH_OWN_URIS[name]
    publisher.load("first", publisher.file(content, name))
    move_twice(publisher)
    respelt = content.replace(f"{BASE}first", f"{NEW_BASE}second").replace(BASE, NEW_BASE)
    for source in (respelt, content):
        report = publisher.load("second", publisher.file(source, name))
        assert (report["added"], report["withdrawn"], report["rejected"]) == (0, 0, 0), messages(report)
        # An occurrenceID is also stated as text, which is published as the source has it.
        assert report["changed"] == (2 if name == "own-plants.csv" else 0)


def test_a_merge_finds_its_parents_by_the_ids_that_they_were_first_loaded_with(publisher):
    publisher.load("first", SOURCES["terms.csv"])
    move_twice(publisher)
    assert counts(publisher.load("first", "id,prefLabel,parent\n4,Foredunes,2\n", "--merge")) == (1, 0, 0)
    graph = publisher.graph("/data/second/4.ttl")
    assert [str(parent) for parent in graph.objects(None, SKOS.broader)] == [f"{NEW_BASE}second/2"]
    assert not list(graph.objects(None, OWL.sameAs))


def test_a_site_that_was_tried_on_localhost_takes_up_the_uris_that_its_source_always_had(new_publisher):
    source = SOURCES_WITH_OWN_URIS["own.ttl"]
    with new_publisher(base_url="http://localhost:8000/") as publisher:
        publisher.load("first", source)
        publisher.run("rebase", BASE, "--yes")
        report = publisher.load("first", source)
        assert (counts(report), report["rejected"]) == ((0, 0, 0), 0)
        assert publisher.get("/first/a", "text/turtle").location == "/first/a.ttl"
        publisher.run("verify")
