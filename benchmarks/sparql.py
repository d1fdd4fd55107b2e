"""Measure a mix of SPARQL queries, side by side with other stores."""

import random
import re
import statistics
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import lodserver
from benchmarks import generate
from benchmarks.measuring import BASE_URL, Server, report, serve_site, write_lines
from benchmarks.peers import Peers, oxigraph
from converters.rdf.terms import to_ntriples
from lodserver.registry import graphs

GRAPH = BASE_URL + "lcsh"
FIRST_EDITED_NUMBER = 72_000_000
COMPACTION_TIMEOUT_SECONDS = 1800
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


def publish_small_releases(site: lodserver.Site, scratch: Path, count: int) -> None:
    """Publish releases of one heading each. The first tenth add a heading, and the rest change one of those."""
    for number in range(count):
        heading_number = FIRST_EDITED_NUMBER + number % max(count // 10, 1)
        heading = generate.field("150", a=f"Edited heading {heading_number}")
        variant = generate.field("450", a=f"Variant from release {number}")
        record = generate.authority(heading_number, heading, variant)
        source = write_lines(scratch / "edit.xml", [generate.COLLECTION_START, record, generate.COLLECTION_END])
        site.load("lcsh", source, merge=True)


def write_triples(site: lodserver.Site, target: Path) -> Path:
    """Write the benchmark's dataset as N-Triples, so that other stores can be given just the same triples."""
    with site.reading() as (connection, state):
        triples = graphs.whole_graph(connection, state, state.dataset_named("lcsh").id)
        return write_lines(target, (to_ntriples([triple]) for triple in triples))


def wait_for_compaction(site: lodserver.Site) -> float:
    """Wait until the site's server has compacted its triple store, and return how many seconds that took."""
    started = time.monotonic()
    with site.reading() as (_, state):
        store_state = state.triple_store
    while site.store.needs_compaction(store_state):
        if time.monotonic() > started + COMPACTION_TIMEOUT_SECONDS:
            raise SystemExit("The server did not compact its triple store.")
        time.sleep(0.5)
    return time.monotonic() - started


def measure_sparql(scratch: Path, peers: Peers | None, release_count: int) -> None:
    """Report the time of ten typical queries after many small releases, against stores that were loaded afresh.

    This changes the site that the load benchmarks left in `scratch`.
    """
    sample = random.Random(3).choices(read_concepts(scratch / "converted.nt"), k=5)
    with closing(lodserver.Site(scratch / "site")) as site:
        publish_small_releases(site, scratch, release_count)
        triples = write_triples(site, scratch / "published.nt")
        with oxigraph(triples, scratch / "oxigraph", GRAPH) as peer, serve_site(site.folder) as server:
            report("From an idle `serve` to a compacted triple store", f"{wait_for_compaction(site):.0f} s")
            # The servers take turns, so that a slow minute on the machine affects them alike.
            rounds = [(time_queries(server, "/sparql", sample), time_queries(peer, "/query", sample)) for _ in range(3)]
    lodserver_ms, peer_ms = map(statistics.median, zip(*rounds, strict=True))
    report(
        f"Ten SPARQL queries after {release_count:,} small releases, against Oxigraph's server",
        f"{lodserver_ms:,.0f} and {peer_ms:,.0f} ms",
        lodserver_ms / peer_ms,
        at_most=1.2,
    )
    if peers:
        with peers.virtuoso(triples, scratch, GRAPH) as virtuoso:
            peer_ms = time_queries(virtuoso, "/sparql", sample)
        report("The same, against Virtuoso", f"Virtuoso {peer_ms:,.0f} ms", lodserver_ms / peer_ms)
