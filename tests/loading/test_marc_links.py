import json

import pytest
from rdflib import DCTERMS, FOAF, RDF, RDFS, SKOS

from tests.support.publisher import MADS, messages, texts
from tests.support.samples import book, marc, marcxml


def authority(number, kind_of_record, *fields):
    return marc(f"001 {number}", f"008 860211n| {kind_of_record}nannbabn          |a ana      ", *fields)


SUBJECTS = marcxml(
    authority("traced", "c", "150 $aAntiquities, Shore"),
    authority("untraced", "b", "150 $aShore relics", "260 $isee$aCoasts--Antiquities"),
    authority("est", "a", "150 $aCoasts$xAntiquities", "450 $aAntiquities, Shore"),
    authority("prefix", "b", "100 1 $aDe la"),
    authority("node", "e", "150 $aCoasts by form"),
    authority("cliffs", "a", "150 $aCliffs", "550 $wg$aCoasts by form"),
)


@pytest.fixture(scope="module")
def site(new_publisher):
    with new_publisher() as made:
        made.load("books", marcxml(book("traced", "One", "650  0$aAntiquities, Shore.")))
        made.load("subjects", SUBJECTS)
        made.load("books", marcxml(book("untraced", "Two", "650  0$aShore relics.")), "--merge")
        yield made


@pytest.mark.parametrize(("name", "label"), [("traced", "Antiquities, Shore"), ("untraced", "Shore relics")])
def test_a_reference_keeps_its_uri_and_leads_to_the_established_heading(site, name, label):
    reference, established = site.uri(f"subjects/{name}#concept"), site.uri("subjects/est#concept")
    graph = site.graph(f"/subjects/{name}.ttl")
    assert set(graph.objects(reference, RDF.type)) == {MADS.Variant}
    assert graph.value(reference, MADS.see) == established
    assert "This is a reference" in site.get(f"/subjects/{name}.html").text
    assert site.graph(f"/books/{name}.ttl").value(site.uri(f"books/{name}"), DCTERMS.subject) == established
    assert site.get(f"/subjects/-/label/{label}").headers["X-URI"] == str(established)
    results = site.json("/subjects/-/reconcile", queries=json.dumps({"q": {"query": label}}))["q"]["result"]
    assert [result["name"] for result in results] == ["Coasts--Antiquities"]
    assert str(reference) not in site.json("/subjects/-/suggest", q=label[:7])[3]


def test_only_an_established_heading_is_a_top_concept_or_an_agent(site):
    graph = site.graph("/subjects/-/dump.ttl")
    assert set(graph.subjects(SKOS.topConceptOf)) == {site.uri("subjects/est#concept")}
    assert not set(graph.subjects(FOAF.focus))


def test_a_reference_that_leads_nowhere_is_still_found(site):
    assert site.get("/subjects/-/label/De la").headers["Location"].endswith("/subjects/prefix")


def test_a_node_label_says_what_it_is_and_keeps_its_place_in_the_hierarchy(site):
    node = site.uri("subjects/node#concept")
    graph = site.graph("/subjects/node.ttl")
    assert "node label" in texts(graph, node, RDFS.comment).pop()
    assert graph.value(node, SKOS.narrower) == site.uri("subjects/cliffs#concept")


def test_a_thesaurus_code_matches_with_or_without_its_language(publisher):
    subjects = [("fin", "shore/fin", "meri"), ("swe", "shore/swe", "meri"), ("bars", "shore/eng", "Bars")]
    subjects += [("dunes", "shore", "Dunes"), ("tides", "shoreterms", "Tides")]
    publisher.load(
        "subjects", marcxml(*(marc(f"001 {n}", f"040 $f{code}", f"150 $a{text}") for n, code, text in subjects))
    )
    fields = ["650  7$ameri$2shore/fin", "650  7$aBars$2shore", "650  7$aDunes$2shore/eng", "650  7$aTides$2shoret"]
    report = publisher.load("books", marcxml(book("b1", "Shores", *fields)))
    assert set(publisher.graph("/books/b1.ttl").objects(publisher.uri("books/b1"), DCTERMS.subject)) == {
        publisher.uri(f"subjects/{name}#concept") for name in ("fin", "bars", "dunes")
    }
    assert "“Tides” is not linked" in str(messages(report))
