from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
import rdflib

import lodserver

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"


@pytest.fixture
def site(publisher):
    publisher.load_examples()
    return publisher


@pytest.mark.parametrize(
    ("setting", "query", "status", "words"),
    [
        ({"sparql_timeout": 0.5}, ENDLESS, 504, "time limit of 0.5 seconds"),
        ({"sparql_memory_mb": 120}, "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?i", 413, "memory limit"),
        ({"sparql_result_mb": 0.01}, "SELECT * { ?s ?p ?o }", 413, "over the limit of 0.01 MB"),
        ({"sparql_result_mb": 0.01}, "CONSTRUCT WHERE { ?s ?p ?o }", 413, "over the limit of 0.01 MB"),
        ({}, "ASK " + "{" * 50_000 + "}" * 50_000, 400, "nested too deeply"),
        ({}, "ASK {}" + " " * 200_000, 413, "characters long"),
        ({}, "SELECT ?s WHERE", 400, "not a SPARQL 1.1 query"),
    ],
    ids=["time", "memory", "table", "graph", "depth", "length", "syntax"],
)
def test_a_query_that_passes_a_limit_gets_an_error_and_the_next_one_runs(site, setting, query, status, words):
    site.configure(**setting)
    response = site.client.post("/sparql", data={"query": query})
    assert (response.status_code, words in response.text) == (status, True), response.text
    assert site.select("ASK {}") is True


def test_a_full_queue_gives_503_while_documents_are_still_served(site):
    site.configure(sparql_timeout=2, sparql_workers=1, sparql_queue=1)
    server = site.serve()
    with ThreadPoolExecutor(4) as pool:
        queries = [pool.submit(server.get, "/sparql?" + urlencode({"query": ENDLESS})) for _ in range(4)]
        assert {server.get("/subjects/ex0005.ttl").status for _ in range(50)} == {200}
        answers = [each.result() for each in queries]
    assert sorted(each.status for each in answers) == [503, 503, 504, 504]
    assert all(each.headers["Retry-After"] for each in answers if each.status == 503)


def test_the_command_line_and_python_ask_the_same_store(site):
    query = f"SELECT ?label {{ <{site.base}subjects/ex0005#concept> <{rdflib.SKOS.prefLabel}> ?label }}"
    assert site.run("query", query).stdout == '?label\n"Sand dunes"@en\n'
    assert site.run("query", site.file(query), "--to", "csv").stdout.split("\n")[1].strip() == "Sand dunes"
    with lodserver.Site.open(site.folder) as opened:
        assert [str(row.label) for row in opened.query(query)] == ["Sand dunes"]
        assert len(opened.query(f"DESCRIBE <{site.base}subjects/ex0005#concept>").graph) > 5
        with pytest.raises(lodserver.Error, match="not a SPARQL"):
            opened.query("nonsense")
