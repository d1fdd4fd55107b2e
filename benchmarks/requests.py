"""Measure how fast a site is served. Each path is picked at random from the whole dataset."""

import random
import re
import statistics
import sys
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlencode

from benchmarks import generate, loads
from benchmarks.measuring import (
    BASE_URL,
    CORES,
    LODSERVER,
    Server,
    free_port,
    report,
    run,
    serve_site,
    serving,
    write_lines,
)
from benchmarks.peers import Peers
from lodserver.settings import Settings
from lodserver.web.server import SPARE_THREADS

GRAPH = BASE_URL + "lcsh"
RUNAWAY_QUERY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f }"
LABEL_SCAN_QUERY = (
    "SELECT ?s { ?s skos:prefLabel|skos:altLabel ?label FILTER(STRSTARTS(LCASE(?label), "
    "'%s')) } ORDER BY ?label LIMIT 10"
)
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
LABELS_PER_PAGE = 200
FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json", "rdf": "application/rdf+xml", "html": "text/html"}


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


class RequestBenchmark:
    """Measure requests to the sites that the load benchmarks left in `scratch`."""

    def __init__(self, scratch: Path, seconds: int, peers: Peers | None) -> None:
        self._scratch = scratch
        self._seconds = seconds
        self._peers = peers
        self._rng = random.Random(3)
        self._triples = scratch / "converted.nt"
        self._concepts = read_concepts(self._triples)
        self._paths = [concept.path for concept in self._concepts]

    def measure(self) -> None:
        """Start the server and report every measurement."""
        site = self._scratch / "site"
        loads.load(site, write_lines(self._scratch / "family.xml", generate.family(71_000_000, 5000)), "--merge")
        report("`lodserver --help`", f"{run(*LODSERVER, '--help').seconds:.2f} s")
        with serve_site(self._scratch / "tenth") as small:
            startup = small.startup_seconds
        with serve_site(site) as server:
            measured = f"{server.startup_seconds:.2f} and {startup:.2f} s"
            report(
                "`serve` to first answer, against a tenth of the data",
                measured,
                server.startup_seconds / startup,
                at_most=1.5,
            )
            self._measure_rates(server)
            self._measure_heavy_pages(server)
            self._measure_search(server)
            self._measure_sparql(server)
            self._measure_runaways(server)

    def _rate(self, server: Server, suffix: str = "", accept: str = "*/*") -> float:
        """Return the responses a second for concepts' paths that end in `suffix`."""
        return server.rate((path + suffix for path in self._paths), self._scratch, self._seconds, accept)

    def _measure_rates(self, server: Server) -> None:
        """Report the rates of 303s and documents, compared with an empty Flask route and with Trifid.

        The servers take turns for three rounds, so that a slow minute on the machine affects them all alike.
        """
        port = free_port()
        defaults = Settings()
        rounds: defaultdict[str, list[float]] = defaultdict(list)
        threads = defaults.sparql_workers + defaults.sparql_queue + SPARE_THREADS
        options = ["--interface", "wsgi", "--port", port, "--workers", CORES, "--blocking-threads", threads]
        with (
            serving(port, sys.executable, "-m", "granian", *options, "benchmarks.empty:app") as empty,
            self._peers.trifid(self._triples, self._scratch) if self._peers else nullcontext() as trifid,
        ):
            for _ in range(3):
                rounds["empty"].append(self._rate(empty))
                rounds["303"].append(self._rate(server))
                for extension, accept in FORMATS.items():
                    rounds[extension].append(self._rate(server, "." + extension))
                    rounds["Trifid " + extension].append(self._rate(trifid, accept=accept) if trifid else 0)
        rates = {name: statistics.median(samples) for name, samples in rounds.items()}
        measured = f"{rates['303']:,.0f} and {rates['empty']:,.0f} a second"
        report("303s, against an empty Flask route", measured, rates["303"] / rates["empty"], at_least=0.75)
        for extension in FORMATS:
            rate = rates[extension]
            trifid_rate = rates["Trifid " + extension]
            target = 0.25 if extension == "html" else 0.5
            report(
                f"`.{extension}`, against the empty route",
                f"{rate:,.0f} a second",
                rate / rates["empty"],
                at_least=target,
            )
            if trifid_rate:
                report(
                    f"`.{extension}`, against Trifid",
                    f"Trifid {trifid_rate:,.0f} a second",
                    rate / trifid_rate,
                    at_least=20,
                )

    def _measure_heavy_pages(self, server: Server) -> None:
        """Report how much longer the largest pages take than an ordinary one."""
        ordinary = server.median_ms(path + ".html" for path in self._rng.choices(self._paths, k=200))
        letter = statistics.mode(concept.label[0].lower() for concept in self._concepts)
        label_count = sum(concept.label[0].lower() == letter for concept in self._concepts)
        late_page = label_count // LABELS_PER_PAGE or 1
        pages = {
            "A concept with 5,000 children": "/lcsh/sh71000000.html",
            "The dataset page": "/lcsh.html",
            "The top of the tree": "/lcsh/-/browse.html",
            "A late page of A to Z": f"/lcsh/-/browse/en/{letter}/{late_page}.html",
        }
        for name, path in pages.items():
            elapsed_ms = server.median_ms([path] * 9)
            report(
                f"{name}, against an ordinary page",
                f"{elapsed_ms:.1f} and {ordinary:.1f} ms",
                elapsed_ms / ordinary,
                at_most=20,
            )

    def _measure_search(self, server: Server) -> None:
        """Report how much faster autocomplete and search are than a SPARQL scan of the labels."""
        labels = [concept.label.lower() for concept in self._rng.choices(self._concepts, k=300)]
        scan = server.median_ms(sparql_url(LABEL_SCAN_QUERY % prefix) for prefix in ("b", "ca", "mor"))
        elapsed_ms = server.percentile_95_ms(
            f"/-/autocomplete?q={quote(label[: number % 6 + 1])}" for number, label in enumerate(labels)
        )
        report(
            "A SPARQL scan of the labels, against autocomplete",
            f"{scan:,.0f} and {elapsed_ms:.1f} ms",
            scan / elapsed_ms,
            at_least=100,
        )
        searches = (re.findall(r"\w+", label)[: number % 2 + 1] for number, label in enumerate(labels))
        elapsed_ms = server.percentile_95_ms(f"/search.json?q={quote(' '.join(words))}" for words in searches)
        report("That scan, against search with facets", f"{elapsed_ms:.0f} ms", scan / elapsed_ms, at_least=20)

    def _measure_sparql(self, server: Server) -> None:
        """Report the time of ten typical queries, compared with Oxigraph and Virtuoso if there are peers."""
        sample = self._rng.choices(self._concepts, k=5)

        def time_queries(endpoint: Server, path: str) -> float:
            """Return the sum of each query's median time over the sample, in milliseconds."""
            total = 0.0
            for query in QUERIES:
                total += endpoint.median_ms(sparql_url(fill_query(query, concept), path) for concept in sample)
            return total

        lodserver_ms = time_queries(server, "/sparql")
        if not self._peers:
            report("Ten SPARQL queries", f"{lodserver_ms:,.0f} ms")
            return
        with self._peers.oxigraph(self._triples, self._scratch / "oxigraph", GRAPH) as oxigraph:
            peer_ms = time_queries(oxigraph, "/query")
        report(
            "Ten SPARQL queries, against Oxigraph's server",
            f"{lodserver_ms:,.0f} and {peer_ms:,.0f} ms",
            lodserver_ms / peer_ms,
            at_most=1.5,
        )
        with self._peers.virtuoso(self._triples, self._scratch, GRAPH) as virtuoso:
            peer_ms = time_queries(virtuoso, "/sparql")
        report("The same, against Virtuoso", f"Virtuoso {peer_ms:,.0f} ms", lodserver_ms / peer_ms)

    def _measure_runaways(self, server: Server) -> None:
        """Report how much the rate of documents falls while runaway queries occupy the SPARQL workers."""
        idle = self._rate(server, ".ttl")
        done = threading.Event()

        def send_runaway_queries() -> None:
            while not done.wait(0.2):
                with suppress(OSError):
                    server.get(sparql_url(RUNAWAY_QUERY))

        with ThreadPoolExecutor(4 * CORES) as pool:
            for _ in range(4 * CORES):
                pool.submit(send_runaway_queries)
            done.wait(2)
            try:
                busy = self._rate(server, ".ttl")
            finally:
                done.set()
        report(
            "Documents while queries run away, against idle",
            f"{busy:,.0f} and {idle:,.0f} a second",
            busy / idle,
            at_least=0.5,
        )
