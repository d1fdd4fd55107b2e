"""Mixed traffic while loads land, workers are killed and queries run away. Prints what went wrong, and what grew."""

import argparse
import http.client
import random
import re
import statistics
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import loads
from benchmarks.measuring import Server, lodserver, megabytes, write
from benchmarks.requests import RUNAWAY, sparql

SIZE = 5000
SKOS = "http://www.w3.org/2004/02/skos/core#"


def edition(number: int) -> list[str]:
    """One record in fifty says which edition it is of."""
    notes = [f'; <{SKOS}note> "edition {number}"' if each % 50 == 0 else "" for each in range(SIZE)]
    return [
        f'<urn:x:c{each}> a <{SKOS}Concept> ; <{SKOS}prefLabel> "word{each}x" {note} .\n'
        for each, note in enumerate(notes)
    ]


class Soak:
    def __init__(self, server: Server, scratch: Path) -> None:
        self.server, self.scratch, self.done = server, scratch, threading.Event()
        self.outcomes: Counter[str] = Counter()
        self.samples: list[tuple[float, int, int, int]] = []
        self._killed_at = 0.0

    def read(self, seed: int) -> None:
        chance = random.Random(seed)
        while not self.done.is_set():
            name = chance.randrange(SIZE)
            asks = {f"/lcsh/c{name}.{each}": f"word{name}x" for each in ("html", "ttl", "jsonld", "rdf")}
            asks |= {f"/lcsh/c{name}": f"/lcsh/c{name}.html", f"/search.json?q=word{name}x": f"urn:x:c{name}"}
            asks[
                sparql("SELECT (CONCAT('n', STR(COUNT(DISTINCT ?o)), 'n', STR(COUNT(*))) AS ?n) { ?s skos:note ?o }")
            ] = '"n1n100"'
            self._ask(*chance.choice(list(asks.items())))

    def run_away(self) -> None:
        while not self.done.wait(1):
            if time.monotonic() % 40 < 10:
                self._ask(sparql(RUNAWAY), "time limit")

    def load(self) -> None:
        while not self.done.wait(15):
            self.outcomes["loads"] += 1
            loads.load(self.scratch / "site", write(self.scratch / "edition.ttl", edition(self.outcomes["loads"])))

    def kill(self) -> None:
        chance = random.Random(0)
        while not self.done.wait(30):
            family = [
                each for each in self.server.process.children(recursive=True) if each.status() != psutil.STATUS_ZOMBIE
            ]
            self._killed_at = time.monotonic()
            with suppress(psutil.NoSuchProcess):
                chance.choice(family).kill()
                self.outcomes["workers killed"] += 1

    def watch(self) -> None:
        while not self.done.wait(2):
            with suppress(psutil.Error):
                family = [self.server.process, *self.server.process.children(recursive=True)]
                stores = len(list((self.scratch / "site/triples").iterdir()))
                self.samples.append(
                    (megabytes(self.server.process), sum(each.num_fds() for each in family), len(family), stores)
                )

    def _ask(self, path: str, expected: str) -> None:
        try:
            status, headers, body = self.server.get(path)
        except (OSError, http.client.HTTPException):
            self.outcomes["cut off by a kill" if time.monotonic() - self._killed_at < 5 else "WRONG: cut off"] += 1
            return
        if status == 503 and headers["Retry-After"] and path.startswith("/sparql"):
            self.outcomes["SPARQL 503 with Retry-After"] += 1
        elif expected.encode() in body and status in ((504,) if expected == "time limit" else (200, 303)):
            self.outcomes["right answers"] += 1
        else:
            self.outcomes[f"WRONG: {status} for {re.sub('[0-9]+', 'N', path[:30])}"] += 1


def main() -> None:
    parser = argparse.ArgumentParser("make soak ARGS=...", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryDirectory(prefix="lodserver-soak-") as name:
        scratch = Path(name)
        loads.load(scratch / "site", write(scratch / "edition.ttl", edition(0)))
        with (scratch / "site/lodserver.toml").open("a") as settings:
            settings.write("sparql_timeout = 3\n")
        with lodserver(scratch / "site") as server, ThreadPoolExecutor(40) as pool:
            soak = Soak(server, scratch)
            tasks = [pool.submit(soak.read, seed) for seed in range(6)]
            tasks += [pool.submit(task) for task in (soak.load, soak.kill, soak.watch, *[soak.run_away] * 16)]
            try:
                time.sleep(minutes * 60)
            finally:
                soak.done.set()
            for task in tasks:
                task.result()
    print(*(f"{count:>9,}  {outcome}" for outcome, count in soak.outcomes.most_common()), sep="\n")
    fifth = len(soak.samples) // 5
    for what, values in zip(
        ("MB", "open files", "processes", "store folders"), zip(*soak.samples, strict=True), strict=True
    ):
        medians = (statistics.median(values[part * fifth : (part + 1) * fifth]) for part in range(5))
        print(f"{what}, by fifths of the run: {', '.join(f'{each:.0f}' for each in medians)}")
    raise SystemExit(any(outcome.startswith("WRONG") for outcome in soak.outcomes))


if __name__ == "__main__":
    main()
