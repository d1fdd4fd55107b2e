"""Measure the rates at which documents are served: for the first time, again, from PostgreSQL, and as dumps."""

import random
import statistics
import sys
from collections import defaultdict
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from pathlib import Path

from benchmarks.measuring import CORES, LODSERVER, UNCACHED, Server, free_port, report, run, serve_site, serving
from benchmarks.peers import Peers
from lodserver.settings import Settings
from lodserver.web.server import SPARE_THREADS

FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json", "rdf": "application/rdf+xml", "html": "text/html"}
# These formats are also measured from the cache and from PostgreSQL.
MAIN_FORMATS = ("ttl", "html")
POPULAR_IDS = 1000
ROUNDS = 3
# After this many requests for each popular id and each worker, hardly any is missing from a worker's cache.
_WARMING_REQUESTS = 6
_MAX_WARMING_SECONDS = 60


class DocumentBenchmark:
    """Measure a server of the site that the load benchmarks left in `scratch`."""

    def __init__(self, scratch: Path, server: Server, paths: list[str], seconds: int) -> None:
        self._scratch = scratch
        self._server = server
        self._paths = paths
        self._popular_paths = random.Random(5).sample(paths, min(POPULAR_IDS, len(paths)))
        self._seconds = seconds

    def measure_rates(self, peers: Peers | None, database: str | None) -> None:
        """Report the rates of 303s and documents, compared with an empty Flask route, Trifid and PostgreSQL."""
        with ExitStack() as servers:
            self._compile_templates(self._server)
            empty = servers.enter_context(_empty_server())
            trials = {"empty": partial(self._rate, empty), "303": partial(self._rate, self._server)}
            for extension in FORMATS:
                trials[extension] = partial(self._rate, self._server, f".{extension}{UNCACHED}")
            for extension in MAIN_FORMATS:
                trials[f"{extension} again"] = partial(self._rate_again, extension)
            if peers:
                trifid = servers.enter_context(peers.trifid(self._scratch / "converted.nt", self._scratch))
                for extension, accept in FORMATS.items():
                    trials[f"{extension} Trifid"] = partial(self._rate, trifid, accept=accept)
            if database:
                postgresql = servers.enter_context(self._postgresql_server(database))
                self._compile_templates(postgresql)
                for extension in MAIN_FORMATS:
                    trials[f"{extension} PostgreSQL"] = partial(self._rate, postgresql, f".{extension}{UNCACHED}")
            _report_rates(_median_rates(trials))

    def measure_dump(self) -> None:
        """Report how much quicker a dump is when it is asked for again."""
        first_ms, again_ms = (self._server.milliseconds("/lcsh/-/dump.ttl.gz") for _ in range(2))
        measured = f"{again_ms:,.0f} and {first_ms:,.0f} ms"
        report("A dump asked for again, against the first time", measured, again_ms / first_ms, at_most=0.05)

    def _compile_templates(self, server: Server) -> None:
        """Ask for enough pages that each worker has probably rendered its first."""
        for path in self._paths[: 10 * CORES]:
            server.get(path + ".html")

    def _rate(self, server: Server, suffix: str = "", accept: str = "*/*") -> float:
        """Return the responses a second for concepts' paths that end in `suffix`."""
        return server.rate((path + suffix for path in self._paths), self._scratch, self._seconds, accept)

    def _rate_again(self, extension: str) -> float:
        """Return the responses a second for the popular documents, once the workers have seen them."""
        paths = [f"{path}.{extension}" for path in self._popular_paths]
        responses = 0.0
        for _ in range(_MAX_WARMING_SECONDS):
            responses += self._server.rate(paths, self._scratch, seconds=1)
            if responses >= _WARMING_REQUESTS * len(paths) * CORES:
                break
        return self._server.rate(paths, self._scratch, self._seconds)

    def _postgresql_server(self, database: str) -> AbstractContextManager[Server]:
        """Copy the site to an empty PostgreSQL database, and return a context manager that serves the copy."""
        backup, copy = self._scratch / "site.zip", self._scratch / "postgresql"
        run(*LODSERVER, "backup", backup, "--site", self._scratch / "site")
        run(*LODSERVER, "restore", backup, copy, "--database", database)
        return serve_site(copy)


def _empty_server() -> AbstractContextManager[Server]:
    """Return a context manager that serves the empty Flask route, with as many processes and threads as lodserver."""
    port, defaults = free_port(), Settings()
    threads = defaults.sparql_workers + defaults.sparql_queue + SPARE_THREADS
    options = ["--interface", "wsgi", "--port", port, "--workers", CORES, "--blocking-threads", threads]
    return serving(port, sys.executable, "-m", "granian", *options, "benchmarks.empty:app")


def _median_rates(trials: dict[str, partial[float]]) -> dict[str, float]:
    """Run the trials in turn for a few rounds, so that a slow minute on the machine affects them all alike."""
    samples = defaultdict(list)
    for _ in range(ROUNDS):
        for name, trial in trials.items():
            samples[name].append(trial())
    return {name: statistics.median(rates) for name, rates in samples.items()}


def _report_rates(rates: dict[str, float]) -> None:
    def compare(work: str, name: str, other_name: str, target: float) -> None:
        if name in rates and rates.get(other_name):
            measured = f"{rates[name]:,.0f} and {rates[other_name]:,.0f} a second"
            report(work, measured, rates[name] / rates[other_name], at_least=target)

    compare("303s, against an empty Flask route", "303", "empty", 0.75)
    for extension in FORMATS:
        compare(f"`.{extension}`, against the empty route", extension, "empty", 0.25 if extension == "html" else 0.5)
        compare(f"`.{extension}` asked for again, against the empty route", f"{extension} again", "empty", 1)
        compare(f"`.{extension}` from PostgreSQL, against SQLite", f"{extension} PostgreSQL", extension, 0.7)
        compare(f"`.{extension}`, against Trifid", extension, f"{extension} Trifid", 20)
