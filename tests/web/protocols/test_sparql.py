"""Every test here runs against each kind of triple store."""

import json
from contextlib import ExitStack
from urllib.parse import quote

import pytest
import rdflib
from rdflib import RDF, Namespace
from rdflib.collection import Collection
from rdflib.query import Result

from tests.support import servers
from tests.support.publisher import parse
from tests.support.samples import concepts

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")


OUTSIDE_STORES = [pytest.param(name, marks=pytest.mark.servers) for name in ("oxigraph", "virtuoso")]


@pytest.fixture(scope="module", params=["embedded", "sql", *OUTSIDE_STORES])
def site(request, new_publisher, tmp_path_factory):
    with ExitStack() as stack:
        store = request.param
        if store in ("oxigraph", "virtuoso"):
            store = stack.enter_context(getattr(servers, store)(tmp_path_factory.mktemp(store))).endpoint
        made = stack.enter_context(new_publisher(triple_store=store))
        made.load_examples()
        yield made


def ask(site, query, accept=None, **more):
    return site.client.post("/sparql", data={"query": query, **more}, headers={"Accept": accept} if accept else {})


def test_the_default_graph_is_the_union_unless_the_query_or_the_request_says_otherwise(site):
    count, graph = (
        "SELECT (COUNT(*) AS ?n) {} {{ ?s a <http://www.w3.org/2004/02/skos/core#Concept> }}",
        site.base + "standards",
    )
    assert site.select(count.format("")) == [("47",)]
    assert site.select(count.format(f"FROM <{graph}>")) == [("11",)]
    assert site.select(f"PREFIX here: <{site.base}> " + count.format("from here:standards # FROM <x>\n")) == [("11",)]
    answer = ask(site, count.format(f"FROM <{site.base}subjects>"), **{"default-graph-uri": graph})
    assert answer.json["results"]["bindings"][0]["n"]["value"] == "11"
    assert (
        site.count(
            f"GRAPH <{site.base}subjects> "
            f"{{ <{site.base}subjects/ex0004#concept> skos:narrower <{site.base}subjects/ex0005#concept> }}"
        )
        == 1
    )


def test_a_query_sees_only_the_graphs_that_it_names(site):
    subjects, standards = (f"<{site.base}{name}>" for name in ("subjects", "standards"))
    concept, dunes = f"?s a <{rdflib.SKOS.Concept}>", f"<{site.base}subjects/ex0005#concept>"
    above = f"{{ {dunes} <{rdflib.SKOS.broader}>+ ?above }}"
    assert len(site.select(f"SELECT ?s FROM {subjects} FROM {standards} {{ {concept} }}")) == site.count(
        f"GRAPH ?g {{ {concept} }} FILTER(?g IN ({subjects}, {standards}))"
    )
    assert site.select(f"SELECT DISTINCT ?g FROM {subjects} FROM NAMED {standards} {{ GRAPH ?g {{ {concept} }} }}") == [
        (site.base + "standards",)
    ]
    assert site.select(f"SELECT ?s FROM NAMED {standards} {{ GRAPH {subjects} {{ {concept} }} }}") == []
    assert (site.base + "subjects/ex0004#concept",) in site.select(f"SELECT ?above FROM {subjects} {above}")
    assert site.select(f"SELECT ?above FROM {standards} {above}") == []


@pytest.mark.parametrize(
    ("accept", "syntax"),
    [
        ("application/sparql-results+json", "json"),
        ("application/sparql-results+xml", "xml"),
        ("text/csv", "csv"),
        ("text/tab-separated-values", "tsv"),
    ],
)
def test_a_table_comes_in_each_format(site, accept, syntax, tmp_path):
    response = ask(
        site, f"SELECT ?label {{ <{site.base}subjects/ex0005#concept> <{rdflib.SKOS.prefLabel}> ?label }}", accept
    )
    assert response.mimetype == accept
    (tmp_path / "answer").write_bytes(response.data)
    with (tmp_path / "answer").open("rb") as file:
        assert [str(row.label) for row in Result.parse(file, format=syntax)] == ["Sand dunes"]


@pytest.mark.parametrize(
    ("accept", "extension"),
    [
        ("text/turtle", "ttl"),
        ("application/rdf+xml", "rdf"),
        ("application/ld+json", "jsonld"),
        ("application/n-triples", "nt"),
    ],
)
def test_a_graph_comes_in_each_format(site, accept, extension):
    response = ask(site, f"DESCRIBE <{site.base}subjects/ex0005#concept>", accept)
    assert (None, rdflib.SKOS.prefLabel, rdflib.Literal("Sand dunes", "en")) in parse(response.data, extension)


@pytest.mark.parametrize("keyword", ["SERVICE ", "service", "serviceSILENT", "SERVICE SILENT ", "\\u0053ERVICE "])
def test_no_query_makes_the_server_ask_another_host(site, keyword):
    with servers.mock(lambda *_: (200, {}, b"")) as host:
        assert ask(site, f"SELECT * {{ {keyword}<{host.url}> {{ ?s ?p ?o }} }}").status_code in (400, 403)
        assert ask(site, f"SELECT * FROM <{host.url}> {{ ?s ?p ?o }}").json["results"]["bindings"] == []
        assert not host.requests


def test_the_word_service_may_be_a_name_or_a_literal(site):
    assert site.select('SELECT ?service { BIND("Service <x>" AS ?service) }') == [("Service <x>",)]


def test_no_update_is_taken(site):
    for response in (
        ask(site, "DROP ALL"),
        site.client.post("/sparql", data={"update": "DROP ALL"}),
        site.client.post("/sparql", data="DROP ALL", content_type="application/sparql-update"),
    ):
        assert response.status_code == 400
    assert site.select("ASK { ?s skos:prefLabel ?o }") is True


def test_a_store_follows_changes_and_withdrawals_and_verifies(site):
    pattern = f"GRAPH <{site.base}v> {{ %s }}"
    site.load(
        "v",
        concepts(
            "a",
            b='skos:broader :a ; skos:note [ :by "me" ] ; :size "36.10"^^xsd:decimal',
            c='skos:note "say \\"\\\\n\\""',
        ),
    )
    assert [site.count(pattern % each) for each in ("?s skos:narrower ?o", "?s skos:note ?o")] == [1, 2]
    site.load("v", concepts("a", "b"))
    assert [
        site.count(pattern % each)
        for each in (
            "?s skos:narrower ?o",
            "?s skos:note ?o",
            "?s <http://example.org/v/size> ?o",
            "?s skos:prefLabel ?o",
        )
    ] == [0, 0, 0, 2]
    assert site.report("verify")["faults"] == []
    site.load("v", '<http://example.org/v/a> <http://example.org/v/p> "no concept is left" .\n')


def test_the_service_describes_itself_and_has_a_form(site):
    graph = parse(site.get("/sparql", "text/turtle").data, "ttl")
    assert graph.value(graph.value(None, RDF.type, SD.Service), SD.endpoint) == site.uri("sparql")
    assert site.uri("herbarium") in set(graph.objects(None, SD["name"]))
    assert '<td dir="auto">2</td>' in ask(site, "SELECT (1 + 1 AS ?n) {}", format="html").text


def test_the_w3c_protocol_tests_of_queries_pass(site, corpus):
    """A dataset stands for each of the suite's graphs."""
    folder, theirs = corpus / "schemas/sparql11/protocol", "http://kasei.us/2009/09/sparql/data/data{}.rdf"
    manifest, ran = rdflib.Graph().parse(folder / "manifest.ttl"), 0

    def here(text):
        for number in range(4):
            text = text.replace(quote(theirs.format(number), safe=""), quote(f"{site.base}data{number}", safe=""))
            text = text.replace(theirs.format(number), f"{site.base}data{number}")
        return text

    for number in (1, 2, 3):
        site.load(
            f"data{number}",
            here((folder / f"data{number}.nt").read_text())
            + f"<http://example.org/v/{number}> a <http://example.org/Thing> .",
        )
    for test in manifest.subjects(RDF.type, MF.ProtocolTest):
        if "update" in test:
            continue
        [request] = Collection(manifest, manifest.value(manifest.value(test, MF.action), HT.requests))
        body, expected = manifest.value(request, HT.body), manifest.value(request, HT.resp)
        listed = Collection(manifest, headers) if (headers := manifest.value(request, HT.headers)) else ()
        response = site.client.open(
            here(manifest.value(request, HT.absolutePath)).replace("/sparql/", "/sparql", 1),
            method=str(manifest.value(request, HT.methodName)),
            headers={
                str(manifest.value(each, HT.fieldName)): str(manifest.value(each, HT.fieldValue)) for each in listed
            },
            data=body and here(manifest.value(body, CNT.chars)).encode(manifest.value(body, CNT.characterEncoding)),
        )
        assert f"{response.status[0]}xx" in {each[-3:] for each in manifest.objects(expected, MF.expectedStatus)}, test
        if (truth := manifest.value(expected, MF.expectedBoolean)) is not None:
            assert json.loads(response.data)["boolean"] is truth.toPython(), test
        if kind := manifest.value(expected, MF.expectedFormat):
            assert ("sparql-results" in response.mimetype) == (str(kind) != "RDF"), test
        ran += 1
    assert ran == 20


def test_an_undeclared_prefix_is_named(site):
    response = ask(site, 'PREFIX a: <urn:a:> SELECT * { ?s a:b "c:d" ; skos:broader ?o }')
    assert (response.status_code, "declare skos: with PREFIX" in response.text) == (400, True)
