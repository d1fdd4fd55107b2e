"""Measure a mix of SPARQL queries, side by side with other stores."""

import random
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.measuring import BASE_URL, Server, report, serve_site
from benchmarks.peers import Peers

GRAPH = BASE_URL + "lcsh"
# `fill_query` replaces CONCEPT and LABEL with those of a real concept.
RECORD_QUERY = "SELECT ?p ?o { CONCEPT ?p ?o }"
SIBLINGS_QUERY = "SELECT ?sibling { CONCEPT skos:broader/skos:narrower ?sibling } LIMIT 100"
COUNT_QUERY = "SELECT (COUNT(*) AS ?n) { ?s a skos:Concept }"
GROUP_QUERY = "SELECT ?b (COUNT(*) AS ?n) { ?s skos:broader ?b } GROUP BY ?b ORDER BY DESC(?n) LIMIT 10"
QUERIES = (
    RECORD_QUERY,
    "SELECT ?s { ?s skos:prefLabel LABEL }",
    "SELECT ?c ?label { CONCEPT skos:narrower ?c . ?c skos:prefLabel ?label }",
    "SELECT ?a { CONCEPT skos:broader+ ?a }",
    SIBLINGS_QUERY,
    "CONSTRUCT { ?b skos:prefLabel ?label } { CONCEPT skos:broader|skos:related ?b . ?b skos:prefLabel ?label }",
    "SELECT ?s ?label ?variant { ?s skos:prefLabel ?label OPTIONAL { ?s skos:altLabel ?variant } } LIMIT 1000",
    COUNT_QUERY,
    GROUP_QUERY,
    "SELECT ?s { ?s skos:prefLabel ?label FILTER(CONTAINS(?label, 'zzq')) }",
)


def sparql_url(query: str, path: str = "/sparql") -> str:
    """Return the path and query string that run a SPARQL query on the benchmark's dataset."""
    text = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> " + query
    return f"{path}?{urlencode({'query': text, 'default-graph-uri': GRAPH})}"


class Concept(NamedTuple):
    """Hold a concept's URL path, and its preferred label as an N-Triples literal and as plain text."""

    path: str
    label_literal: str
    label: str


def read_concepts(triples: Path) -> list[Concept]:
    """Return each concept that has a preferred label in an N-Triples file."""
    pattern = re.compile(
        rf"<{BASE_URL[:-1]}(?P<path>\S+)#concept> "
        r"<\S+#prefLabel> "
        r'(?P<label_literal>"(?P<label>.*)"\S+) \.'
    )
    with triples.open(encoding="utf-8") as lines:
        return [Concept(**match.groupdict()) for match in map(pattern.match, lines) if match]


def fill_query(query: str, concept: Concept) -> str:
    """Return the query with the concept's URI and label in place of CONCEPT and LABEL."""
    return query.replace("CONCEPT", f"<{BASE_URL[:-1]}{concept.path}#concept>").replace("LABEL", concept.label_literal)


def time_queries(endpoint: Server, path: str, sample: list[Concept]) -> float:
    """Return the sum of each query's median time over the sample, in milliseconds."""
    total = 0.0
    for query in QUERIES:
        total += endpoint.median_ms(sparql_url(fill_query(query, concept), path) for concept in sample)
    return total


def measure_sparql(scratch: Path, peers: Peers | None) -> None:
    """Report the time of ten typical queries on the site that the load benchmarks left in `scratch`."""
    triples = scratch / "converted.nt"
    sample = random.Random(3).choices(read_concepts(triples), k=5)
    with serve_site(scratch / "site") as server:
        lodserver_ms = time_queries(server, "/sparql", sample)
    if not peers:
        report("Ten SPARQL queries", f"{lodserver_ms:,.0f} ms")
        return
    with peers.oxigraph(triples, scratch / "oxigraph", GRAPH) as oxigraph:
        peer_ms = time_queries(oxigraph, "/query", sample)
    measured = f"{lodserver_ms:,.0f} and {peer_ms:,.0f} ms"
    report("Ten SPARQL queries, against Oxigraph's server", measured, lodserver_ms / peer_ms, at_most=1.2)
    with peers.virtuoso(triples, scratch, GRAPH) as virtuoso:
        peer_ms = time_queries(virtuoso, "/sparql", sample)
    report("The same, against Virtuoso", f"Virtuoso {peer_ms:,.0f} ms", lodserver_ms / peer_ms)
