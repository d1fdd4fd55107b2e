import gzip
import io
import json
import re

import lxml.html
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyRdfa import pyRdfa
from rdflib import DCTERMS, FOAF, SKOS, Literal
from rdflib.compare import isomorphic

from converters.reading.encodings import clean
from tests.support.publisher import GEMQ, about_things, messages, parse, texts
from tests.support.samples import concepts, turtle

DOCUMENTS = [
    "/subjects/ex0005", "/subjects/ex0012", "/standards/S0000006", "/herbarium/esh0001", "/subjects", "/-/site",
    "/subjects/-/members", "/subjects/-/releases", "/subjects/ex0005/-/ancestors", "/subjects/ex0005/-/history",
    "/subjects/ex0005/-/versions/1", "/standards/D0000001/-/outline",
]  # fmt: skip


def rdfa(page):
    graph = pyRdfa(media_type="text/html").graph_from_source(io.BytesIO(page))
    return about_things(rdflib.Graph().parse(data=graph.serialize(format="nt"), format="nt"))


@pytest.mark.parametrize("path", DOCUMENTS)
def test_every_format_holds_the_same_graph(demo, path):
    expected = about_things(demo.graph(f"{path}.ttl"))
    assert len(expected) > 3
    for extension in ("rdf", "jsonld", "nt", "n3"):
        assert isomorphic(about_things(demo.graph(f"{path}.{extension}")), expected), extension
    assert isomorphic(rdfa(demo.get(f"{path}.html").data), expected)


def test_a_document_describes_itself_and_labels_what_it_links_to(demo):
    graph, document = demo.graph("/subjects/ex0005.rdf"), demo.uri("subjects/ex0005.rdf")
    assert graph.value(document, FOAF.primaryTopic) == demo.uri("subjects/ex0005#concept")
    assert texts(graph, document, DCTERMS.license) == {"https://example.org/licence"}
    assert texts(graph, demo.uri("subjects/ex0004#concept"), SKOS.prefLabel) == {"Coastal landforms"}


def test_the_syntaxes_are_pleasant_to_read(demo):
    assert 'skos:prefLabel "Sand dunes"@en' in demo.get("/subjects/ex0005.ttl").text
    assert "<skos:prefLabel" in demo.get("/subjects/ex0005.rdf").text
    plain = demo.json("/subjects/ex0005.jsonld")
    assert isinstance(plain["@context"], dict)
    assert (plain["altLabel"], plain["broader"]) == ({"en": ["Dunes"]}, [f"{demo.base}subjects/ex0004#concept"])


@pytest.mark.parametrize("path", ["subjects/ex0005", "herbarium/esh0001", "subjects"])
def test_a_page_has_an_anchor_for_every_hash_uri(demo, path):
    own = {each.fragment for each in demo.graph(f"/{path}.ttl").subjects() if each.startswith(f"{demo.base}{path}#")}
    assert own
    assert own <= set(lxml.html.fromstring(demo.get(f"/{path}.html").data).xpath("//@id"))


def test_a_statement_comes_with_its_whole_path(demo):
    graph = demo.graph("/standards/S0000006.ttl")
    path = graph.transitive_objects(demo.uri("standards/S0000006"), GEMQ.isChildOf)
    assert [each[-8:] for each in path] == ["S0000006", "S0000005", "S0000001", "D0000001"]


@pytest.mark.parametrize("extension", ["ttl", "nt", "rdf", "jsonld"])
def test_a_dump_is_the_dataset_s_named_graph(demo, extension):
    dump = parse(gzip.decompress(demo.get(f"/subjects/-/dump.{extension}.gz").data), extension)
    query = f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ GRAPH <{demo.base}subjects> {{ ?s ?p ?o }} }}"
    assert isomorphic(dump, parse(demo.client.get("/sparql", query_string={"query": query}).data, "ttl"))
    assert (demo.uri("subjects/ex0004#concept"), SKOS.narrower, demo.uri("subjects/ex0005#concept")) in dump


def test_a_record_that_rdfxml_cannot_express_is_reported_and_served_in_the_other_formats(publisher):
    report = publisher.load("v", concepts("b", a='<http://example.org/p/1> "one"'))
    assert "will not be served as RDF/XML" in messages(report)
    assert [publisher.get(f"/v/{name}").status_code for name in ("a.rdf", "a.ttl", "b.rdf", "-/dump.rdf")] == [
        406,
        200,
        200,
        406,
    ]
    assert publisher.get("/v/a", "application/rdf+xml, text/turtle;q=0.5").location == "/v/a.ttl"


def test_many_links_are_capped_and_the_rest_are_paged(publisher):
    publisher.load("v", concepts("top", **{f"c{n}": "skos:broader :top" for n in range(450)}))
    graph = publisher.graph("/v/top.ttl")
    assert len(list(graph.objects(None, SKOS.narrower))) == 100
    assert publisher.uri("v/top/-/links?property=skos%3Abroader") in set(graph.objects())
    for view in ("children", "links"):
        pages = [publisher.graph(f"/v/top/-/{view}{page}.ttl") for page in ("", "/2", "/3")]
        assert len({each for page in pages for each in page.objects(None, SKOS.narrower)}) == 450
    assert publisher.get("/v/top/-/children/4").status_code == 404


def test_the_views_of_a_hierarchy_are_safe_on_cycles(publisher):
    links = {
        "a": "skos:broader :c",
        "b": "skos:broader :a",
        "c": "skos:broader :b",
        "d": "skos:broader :a ; skos:related :e",
        "f": "skos:related :e",
    }
    publisher.load("v", concepts("e", **links))

    def listed(view):
        return texts(publisher.graph(f"/v/d/-/{view}"), None, SKOS.prefLabel) - {"d"}

    assert (listed("parent.ttl"), listed("ancestors.nt"), listed("children.rdf")) == ({"a"}, {"a", "b", "c"}, set())
    assert listed("siblings.jsonld") == {"a", "b"}
    assert (listed("related.ttl"), listed("related.ttl?degree=2")) == ({"e"}, {"e", "f"})
    assert publisher.get("/v/d/-/related?degree=x").status_code == 400
    assert {publisher.get(path).status_code for path in ("/v/a.html", "/v/-/tree.json?open=v/d", "/v/-/browse")} == {
        200
    }


def test_a_dataset_of_parentless_headings_has_a_small_document(publisher):
    publisher.load("v", concepts(*(f"c{n}" for n in range(3000))))
    assert len(publisher.graph("/v.ttl")) < 400


@settings(max_examples=max(settings.default.max_examples // 50, 5))
@given(st.lists(st.text(st.characters(exclude_categories=["Cs"]), min_size=1), min_size=20, max_size=20))
def test_any_text_survives_every_serialisation(new_publisher, notes):
    with new_publisher() as publisher:
        publisher.load(
            "v",
            turtle(
                "\n".join(
                    f":c{n} a skos:Concept ; skos:prefLabel {json.dumps(note, ensure_ascii=False)}@en ."
                    for n, note in enumerate(notes)
                )
            ),
        )
        for number, note in enumerate(notes):
            assert publisher.get(f"/v/c{number}.html").status_code == 200
            has_control = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]", note)
            label = Literal(clean(note) if has_control else note, "en")
            for extension in ("ttl", "jsonld", "rdf"):
                assert (None, SKOS.prefLabel, label) in publisher.graph(f"/v/c{number}.{extension}")


def test_a_full_last_page_of_members_leads_to_no_other(publisher):
    publisher.load("v", concepts(*(f"c{n}" for n in range(200))))
    assert "members/2" not in publisher.get("/v/-/members.ttl").text
