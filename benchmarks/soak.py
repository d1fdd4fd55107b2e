"""Send mixed traffic during loads, killed workers, runaway queries and slow clients. Print what went wrong or grew."""

import argparse
import http.client
import random
import re
import socket
import statistics
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import loads
from benchmarks.measuring import Response, Server, memory_megabytes, serve_site, write_lines
from benchmarks.requests import RUNAWAY_QUERY
from benchmarks.sparql import sparql_url

SIZE = 5000
SKOS = "http://www.w3.org/2004/02/skos/core#"
NOTE_EVERY = 50
# The answer is "n1n100" only if the 100 notes all come from one edition, so a half-applied load would show.
NOTES_QUERY = "SELECT (CONCAT('n', STR(COUNT(DISTINCT ?o)), 'n', STR(COUNT(*))) AS ?n) { ?s skos:note ?o }"
NOTES_ANSWER = '"n1n100"'
TIMEOUT_TEXT = "time limit"
KILL_GRACE_SECONDS = 5
READER_THREADS = 6
RUNAWAY_THREADS = 16
CLIENT_TIMEOUT_SECONDS = 10
SLOW_CLIENTS_OF_EACH_KIND = 40
_POST = "POST /sparql HTTP/1.1\r\nHost: x\r\nContent-Type: application/sparql-query\r\nContent-Length: 9999\r\n\r\n"
# Each kind of slow client sends the first text at once and the second every second, and reads nothing.
SLOW_CLIENTS = {
    "readers of a dump": ("GET /lcsh/-/dump.nt HTTP/1.1\r\nHost: x\r\n\r\n", ""),
    "readers of a search": ("GET /search.csv?dataset=lcsh HTTP/1.1\r\nHost: x\r\n\r\n", ""),
    "senders of no body": (_POST, ""),
    "senders of a slow body": (_POST, " "),
    "senders of slow headers": ("GET / HTTP/1.1\r\nHost: ", "x"),
    "senders of nothing": ("", ""),
}


def edition(number: int) -> list[str]:
    """Return the Turtle lines of a vocabulary in which one record in fifty has a note that names the edition."""
    lines = []
    for index in range(SIZE):
        note = f'; <{SKOS}note> "edition {number}"' if index % NOTE_EVERY == 0 else ""
        lines.append(f'<urn:x:c{index}> a <{SKOS}Concept> ; <{SKOS}prefLabel> "word{index}x" {note} .\n')
    return lines


class Sample(NamedTuple):
    """Hold the resources that the server is using at one moment."""

    megabytes: float
    open_files: int
    processes: int
    store_folders: int


class Soak:
    """Hold the tasks of a soak test and their results. Each task runs in a thread until `done` is set."""

    def __init__(self, server: Server, scratch: Path) -> None:
        self.server = server
        self.scratch = scratch
        self.done = threading.Event()
        self.outcomes: Counter[str] = Counter()
        self.samples: list[Sample] = []
        self._killed_at = 0.0

    def read(self, seed: int) -> None:
        """Request random documents, redirects, searches and queries, and check each response."""
        rng = random.Random(seed)
        while not self.done.is_set():
            index = rng.randrange(SIZE)
            path, label = f"/lcsh/c{index}", f"word{index}x"
            cases = [(f"{path}.{extension}", label) for extension in ("html", "ttl", "jsonld", "rdf")]
            cases.append((path, f"{path}.html"))
            cases.append((f"/search.json?q={label}", f"urn:x:c{index}"))
            cases.append((sparql_url(NOTES_QUERY), NOTES_ANSWER))
            self._check_response(*rng.choice(cases))

    def send_runaway_queries(self) -> None:
        """Send queries that must reach the time limit, for 10 seconds in every 40."""
        while not self.done.wait(1):
            if time.monotonic() % 40 < 10:
                self._check_response(sparql_url(RUNAWAY_QUERY), TIMEOUT_TEXT)

    def stall(self, opening: str, trickle: str) -> None:
        """Keep connections open for twice the server's timeout without reading from them, and then open others."""
        while not self.done.wait(1):
            with ExitStack() as stack:
                clients = [stack.enter_context(socket.socket()) for _ in range(SLOW_CLIENTS_OF_EACH_KIND)]
                for client in clients:
                    client.settimeout(CLIENT_TIMEOUT_SECONDS)
                    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
                    with suppress(OSError):
                        client.connect(("127.0.0.1", self.server.port))
                        client.sendall(opening.encode())
                        self.outcomes["slow clients"] += 1
                for _ in range(2 * CLIENT_TIMEOUT_SECONDS):
                    if self.done.wait(1):
                        return
                    for client in clients:
                        with suppress(OSError):
                            client.sendall(trickle.encode())

    def download(self) -> None:
        """Download the dump every 2 seconds, and check that it is the whole of one edition."""
        while not self.done.wait(2):
            if not (response := self._response("/lcsh/-/dump.nt")):
                continue
            notes = Counter(re.findall(rb'"edition \d+"', response.body))
            if response.status == 503 and response.headers["Retry-After"]:
                self.outcomes["dump 503 with Retry-After"] += 1
            elif list(notes.values()) == [SIZE // NOTE_EVERY] and response.body.count(b"#prefLabel>") >= SIZE:
                self.outcomes["whole dumps"] += 1
            else:
                self.outcomes[f"WRONG: {response.status} for the dump"] += 1

    def load(self) -> None:
        """Load a new edition every 15 seconds."""
        while not self.done.wait(15):
            self.outcomes["loads"] += 1
            loads.load(
                self.scratch / "site", write_lines(self.scratch / "edition.ttl", edition(self.outcomes["loads"]))
            )

    def kill_workers(self) -> None:
        """Kill one of the server's child processes every 30 seconds."""
        rng = random.Random(0)
        while not self.done.wait(30):
            processes = [
                child
                for child in self.server.process.children(recursive=True)
                if child.status() != psutil.STATUS_ZOMBIE
            ]
            self._killed_at = time.monotonic()
            with suppress(psutil.NoSuchProcess):
                rng.choice(processes).kill()
                self.outcomes["workers killed"] += 1

    def sample_resources(self) -> None:
        """Record the server's use of resources every 2 seconds."""
        while not self.done.wait(2):
            with suppress(psutil.Error):
                processes = [self.server.process, *self.server.process.children(recursive=True)]
                stores = len(list((self.scratch / "site/triples").iterdir()))
                megabytes = memory_megabytes(self.server.process)
                open_files = sum(process.num_fds() for process in processes)
                self.samples.append(Sample(megabytes, open_files, len(processes), stores))

    def _response(self, path: str) -> Response | None:
        """Request a path. If the response is cut off, count that and return None."""
        try:
            return self.server.get(path)
        except (OSError, http.client.HTTPException):
            just_killed = time.monotonic() - self._killed_at < KILL_GRACE_SECONDS
            self.outcomes["cut off by a kill" if just_killed else "WRONG: cut off"] += 1
            return None

    def _check_response(self, path: str, expected: str) -> None:
        """Request a path and count the outcome. A right response has `expected` in its body."""
        if not (response := self._response(path)):
            return
        status, headers, body = response
        expected_statuses = (504,) if expected == TIMEOUT_TEXT else (200, 303)
        if status == 503 and headers["Retry-After"] and path.startswith("/sparql"):
            self.outcomes["SPARQL 503 with Retry-After"] += 1
        elif expected.encode() in body and status in expected_statuses:
            self.outcomes["right answers"] += 1
        else:
            self.outcomes[f"WRONG: {status} for {re.sub('[0-9]+', 'N', path[:30])}"] += 1


def print_growth(samples: list[Sample]) -> None:
    """Print the median use of each resource in each fifth of the run, so that a leak shows as a rising row."""
    fifth = len(samples) // 5
    resources = ("MB", "open files", "processes", "store folders")
    for resource, values in zip(resources, zip(*samples, strict=True), strict=True):
        medians = (statistics.median(values[part * fifth : (part + 1) * fifth]) for part in range(5))
        print(f"{resource}, by fifths of the run: {', '.join(f'{median:.0f}' for median in medians)}")


def main() -> None:
    """Run the soak test, and exit with status 1 if any response was wrong."""
    parser = argparse.ArgumentParser("make soak ARGS=...", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryDirectory(prefix="lodserver-soak-") as name:
        scratch = Path(name)
        loads.load(scratch / "site", write_lines(scratch / "edition.ttl", edition(0)))
        with (scratch / "site/lodserver.toml").open("a") as settings:
            settings.write(f"sparql_timeout = 3\nclient_timeout = {CLIENT_TIMEOUT_SECONDS}\n")
        with serve_site(scratch / "site") as server, ThreadPoolExecutor(40) as pool:
            soak = Soak(server, scratch)
            tasks = [pool.submit(soak.read, seed) for seed in range(READER_THREADS)]
            tasks += [pool.submit(task) for task in (soak.load, soak.kill_workers, soak.sample_resources)]
            tasks += [pool.submit(soak.send_runaway_queries) for _ in range(RUNAWAY_THREADS)]
            tasks += [pool.submit(soak.stall, *texts) for texts in SLOW_CLIENTS.values()]
            tasks.append(pool.submit(soak.download))
            try:
                time.sleep(minutes * 60)
            finally:
                soak.done.set()
            for task in tasks:
                task.result()
    print(*(f"{count:>9,}  {outcome}" for outcome, count in soak.outcomes.most_common()), sep="\n")
    print_growth(soak.samples)
    raise SystemExit(any(outcome.startswith("WRONG") for outcome in soak.outcomes))


if __name__ == "__main__":
    main()
