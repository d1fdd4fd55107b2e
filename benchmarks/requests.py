"""What serving costs. Each path is picked at random from the whole dataset."""

import random
import re
import statistics
import sys
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path
from urllib.parse import quote, urlencode

from benchmarks import generate, loads
from benchmarks.measuring import BASE, CORES, LODSERVER, Server, free_port, lodserver, report, run, serving, write
from benchmarks.peers import Peers
from lodserver.settings import Settings
from lodserver.web.server import SPARE_THREADS

GRAPH = BASE + "lcsh"
RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f }"
SCAN = (
    "SELECT ?s { ?s skos:prefLabel|skos:altLabel ?label FILTER(STRSTARTS(LCASE(?label), "
    "'%s')) } ORDER BY ?label LIMIT 10"
)
QUERIES = (
    "SELECT ?p ?o { CONCEPT ?p ?o }",
    "SELECT ?s { ?s skos:prefLabel LABEL }",
    "SELECT ?c ?label { CONCEPT skos:narrower ?c . ?c skos:prefLabel ?label }",
    "SELECT ?a { CONCEPT skos:broader+ ?a }",
    "SELECT ?sibling { CONCEPT skos:broader/skos:narrower ?sibling } LIMIT 100",
    "CONSTRUCT { ?b skos:prefLabel ?label } { CONCEPT skos:broader|skos:related ?b . ?b skos:prefLabel ?label }",
    "SELECT ?s ?label ?variant { ?s skos:prefLabel ?label OPTIONAL { ?s skos:altLabel ?variant } } LIMIT 1000",
    "SELECT (COUNT(*) AS ?n) { ?s a skos:Concept }",
    "SELECT ?b (COUNT(*) AS ?n) { ?s skos:broader ?b } GROUP BY ?b ORDER BY DESC(?n) LIMIT 10",
    "SELECT ?s { ?s skos:prefLabel ?label FILTER(CONTAINS(?label, 'zzq')) }",
)
FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json", "rdf": "application/rdf+xml", "html": "text/html"}


def sparql(query: str, path: str = "/sparql") -> str:
    text = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> " + query
    return f"{path}?{urlencode({'query': text, 'default-graph-uri': GRAPH})}"


def labelled_records(triples: Path) -> list[tuple[str, ...]]:
    """Each concept's path, and its label as a term and as text."""
    with triples.open(encoding="utf-8") as lines:
        labelled = (re.match(rf'<{BASE[:-1]}(\S+)#concept> <\S+#prefLabel> ("(.*)"\S+) \.', line) for line in lines)
        return [each.groups() for each in labelled if each]


def filled(query: str, record: tuple[str, ...]) -> str:
    return query.replace("CONCEPT", f"<{BASE[:-1]}{record[0]}#concept>").replace("LABEL", record[1])


class Requests:
    def __init__(self, scratch: Path, seconds: int, peers: Peers | None) -> None:
        self._scratch, self._seconds, self._peers, self._chance = scratch, seconds, peers, random.Random(3)
        self._triples = scratch / "converted.nt"
        self._records = labelled_records(self._triples)
        self._paths = [path for path, _, _ in self._records]

    def measure(self) -> None:
        site = self._scratch / "site"
        loads.load(site, write(self._scratch / "family.xml", generate.family(71_000_000, 5000)), "--merge")
        report("`lodserver --help`", f"{run(*LODSERVER, '--help').seconds:.2f} s")
        with lodserver(self._scratch / "tenth") as small:
            startup = small.startup
        with lodserver(site) as server:
            measured = f"{server.startup:.2f} and {startup:.2f} s"
            report("`serve` to first answer, against a tenth of the data", measured, server.startup / startup, 1.5)
            self._rates(server)
            self._heavy_pages(server)
            self._search(server)
            self._sparql(server)
            self._runaways(server)

    def _rate(self, server: Server, ending: str = "", accept: str = "*/*") -> float:
        return server.rate((path + ending for path in self._paths), self._scratch, self._seconds, accept)

    def _rates(self, server: Server) -> None:
        """The servers take turns for three rounds, so that a slow minute of the machine's falls on all alike."""
        port, defaults, rounds = free_port(), Settings(), defaultdict[str, list[float]](list)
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
        rates = {name: statistics.median(each) for name, each in rounds.items()}
        measured = f"{rates['303']:,.0f} and {rates['empty']:,.0f} a second"
        report("303s, against an empty Flask route", measured, rates["303"] / rates["empty"], least=0.75)
        for extension in FORMATS:
            rate, theirs, least = rates[extension], rates["Trifid " + extension], 0.25 if extension == "html" else 0.5
            report(
                f"`.{extension}`, against the empty route", f"{rate:,.0f} a second", rate / rates["empty"], least=least
            )
            if theirs:
                report(f"`.{extension}`, against Trifid", f"Trifid {theirs:,.0f} a second", rate / theirs, least=20)

    def _heavy_pages(self, server: Server) -> None:
        ordinary = server.median(path + ".html" for path in self._chance.choices(self._paths, k=200))
        letter = statistics.mode(label[0].lower() for _, _, label in self._records)
        last = sum(label[0].lower() == letter for _, _, label in self._records) // 200 or 1
        pages = {
            "A concept with 5,000 children": "/lcsh/sh71000000.html",
            "The dataset page": "/lcsh.html",
            "The top of the tree": "/lcsh/-/browse.html",
            "A late page of A to Z": f"/lcsh/-/browse/en/{letter}/{last}.html",
        }
        for name, path in pages.items():
            took = server.median([path] * 9)
            report(f"{name}, against an ordinary page", f"{took:.1f} and {ordinary:.1f} ms", took / ordinary, 20)

    def _search(self, server: Server) -> None:
        labels = [label.lower() for _, _, label in self._chance.choices(self._records, k=300)]
        scan = server.median(sparql(SCAN % prefix) for prefix in ("b", "ca", "mor"))
        took = server.slow_end(
            f"/-/autocomplete?q={quote(label[: number % 6 + 1])}" for number, label in enumerate(labels)
        )
        report(
            "A SPARQL scan of the labels, against autocomplete",
            f"{scan:,.0f} and {took:.1f} ms",
            scan / took,
            least=100,
        )
        words = (re.findall(r"\w+", label)[: number % 2 + 1] for number, label in enumerate(labels))
        took = server.slow_end(f"/search.json?q={quote(' '.join(each))}" for each in words)
        report("That scan, against search with facets", f"{took:.0f} ms", scan / took, least=20)

    def _sparql(self, server: Server) -> None:
        chosen = self._chance.choices(self._records, k=5)

        def mix(endpoint: Server, path: str) -> float:
            return sum(endpoint.median(sparql(filled(query, each), path) for each in chosen) for query in QUERIES)

        own = mix(server, "/sparql")
        if not self._peers:
            report("Ten SPARQL queries", f"{own:,.0f} ms")
            return
        with self._peers.oxigraph(self._triples, self._scratch / "oxigraph", GRAPH) as oxigraph:
            theirs = mix(oxigraph, "/query")
        report("Ten SPARQL queries, against Oxigraph's server", f"{own:,.0f} and {theirs:,.0f} ms", own / theirs, 1.5)
        with self._peers.virtuoso(self._triples, self._scratch, GRAPH) as virtuoso:
            theirs = mix(virtuoso, "/sparql")
        report("The same, against Virtuoso", f"Virtuoso {theirs:,.0f} ms", own / theirs)

    def _runaways(self, server: Server) -> None:
        idle, done = self._rate(server, ".ttl"), threading.Event()

        def ask() -> None:
            while not done.wait(0.2):
                with suppress(OSError):
                    server.get(sparql(RUNAWAY))

        with ThreadPoolExecutor(4 * CORES) as pool:
            for _ in range(4 * CORES):
                pool.submit(ask)
            done.wait(2)
            try:
                busy = self._rate(server, ".ttl")
            finally:
                done.set()
        report(
            "Documents while queries run away, against idle",
            f"{busy:,.0f} and {idle:,.0f} a second",
            busy / idle,
            least=0.5,
        )
