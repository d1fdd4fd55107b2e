"""Measure how fast a site is served. Each path is picked at random from the whole dataset."""

import random
import re
import statistics
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from benchmarks import generate, loads
from benchmarks.documents import DocumentBenchmark
from benchmarks.measuring import (
    CORES,
    LODSERVER,
    UNCACHED,
    Server,
    report,
    run,
    serve_site,
    write_lines,
)
from benchmarks.peers import Peers
from benchmarks.releases import measure_many_releases
from benchmarks.sparql import read_concepts, sparql_url

RUNAWAY_QUERY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f }"
LABEL_SCAN_QUERY = (
    "SELECT ?s { ?s skos:prefLabel|skos:altLabel ?label FILTER(STRSTARTS(LCASE(?label), "
    "'%s')) } ORDER BY ?label LIMIT 10"
)
LABELS_PER_PAGE = 200


class RequestBenchmark:
    """Measure requests to the sites that the load benchmarks left in `scratch`."""

    def __init__(self, scratch: Path, seconds: int, peers: Peers | None, database: str | None = None) -> None:
        self._database = database
        self._scratch = scratch
        self._seconds = seconds
        self._peers = peers
        self._rng = random.Random(3)
        self._concepts = read_concepts(scratch / "converted.nt")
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
            documents = DocumentBenchmark(self._scratch, server, self._paths, self._seconds)
            documents.measure_rates(self._peers, self._database)
            documents.measure_dump()
            self._measure_heavy_pages(server)
            self._measure_search(server)
            self._measure_runaways(server)
        measure_many_releases(self._scratch)

    def _document_rate(self, server: Server) -> float:
        """Return the responses a second for Turtle documents that are not in the cache."""
        return server.rate((f"{path}.ttl{UNCACHED}" for path in self._paths), self._scratch, self._seconds)

    def _measure_heavy_pages(self, server: Server) -> None:
        """Report how much longer the largest pages take than an ordinary one."""
        # A query string keeps each request from being answered by the cache.
        ordinary = server.median_ms(
            path + ".html?uncached" for path in self._rng.sample(self._paths, min(200, len(self._paths)))
        )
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
            elapsed_ms = server.median_ms(f"{path}?{number}" for number in range(9))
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

    def _measure_runaways(self, server: Server) -> None:
        """Report how much the rate of documents falls while runaway queries occupy the SPARQL workers."""
        idle = self._document_rate(server)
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
                busy = self._document_rate(server)
            finally:
                done.set()
        report(
            "Documents while queries run away, against idle",
            f"{busy:,.0f} and {idle:,.0f} a second",
            busy / idle,
            at_least=0.5,
        )
