"""Oxigraph, in generations. A load writes a hard-linked copy, and readers open only the one that the registry names."""

import json
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyoxigraph

from converters.problems import Error
from converters.rdf.terms import Triple, term_of
from lodserver.registry.database import Connection
from lodserver.triples.store import Store, Update

# Oxigraph's bulk loader needs about ten times this much memory.
BATCH_BYTES = 48_000_000
# The first batches are smaller, so that the writer starts early.
FIRST_BATCH_BYTES = 6_000_000


class EmbeddedStore(Store):
    @property
    def root(self) -> Path:
        return self.folder / "triples"

    def holds(self, state: str) -> bool:
        return state.startswith("generation-") and (self.root / state / "CURRENT").exists()

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        return _Generation(self.root, state)

    def location(self, connection: Connection, state: str) -> list[str]:
        return ["embedded", str(self.root / state)]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        store = pyoxigraph.Store.read_only(str(self.root / state))
        for quad in store.quads_for_pattern(None, None, None, pyoxigraph.NamedNode(graph)):
            yield term_of(quad.subject), term_of(quad.predicate), term_of(quad.object)

    def settle(self, state: str) -> None:
        for leftover in self.root.glob("*"):
            if leftover.name != state:
                shutil.rmtree(leftover, ignore_errors=True)


class _Generation(Update):
    """A process of its own does the writing while the load goes on. Batches wait for it on disk."""

    def __init__(self, root: Path, previous: str | None) -> None:
        self._name = f"generation-{secrets.token_hex(6)}"
        self._batches = root / f"{self._name}-batches"
        self._batches.mkdir(parents=True)
        folders = [str(root / self._name), str(root / previous) if previous else ""]
        command = [sys.executable, "-m", "lodserver.triples.backends.embedded_writer", *folders]
        self._writer = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
        )
        self._pending: list[str] = []
        self._action, self._size, self._count = "add", 0, 0

    def add(self, graph: str, text: str) -> None:
        self._queue("add", graph, text)

    def remove(self, graph: str, text: str) -> None:
        self._queue("remove", graph, text)

    def finish(self) -> str:
        self._flush()
        self._send("finish", "")
        self._writer.wait()
        self._check()
        return self._name

    def close(self) -> None:
        self._writer.kill()
        with suppress(BrokenPipeError), self._writer:
            pass

    def _queue(self, action: str, graph: str, text: str) -> None:
        if action != self._action or self._size > min(FIRST_BATCH_BYTES * (self._count + 1), BATCH_BYTES):
            self._flush()
        self._pending.append(text.replace(" .\n", f" <{graph}> .\n"))
        self._action, self._size = action, self._size + len(text)

    def _flush(self) -> None:
        if self._size:
            self._count += 1
            batch = self._batches / f"{self._count}.nq"
            with batch.open("w", encoding="utf-8", newline="") as file:
                file.writelines(self._pending)
            self._send(self._action, str(batch))
        self._pending, self._size = [], 0

    def _send(self, action: str, file: str) -> None:
        assert self._writer.stdin
        try:
            print(json.dumps([action, file]), file=self._writer.stdin, flush=True)
        except BrokenPipeError:
            self._writer.wait()
        self._check()

    def _check(self) -> None:
        assert self._writer.stderr
        if self._writer.poll():
            cause = self._writer.stderr.read().strip().rpartition("\n")[2] or "its process was killed"
            raise Error(
                f"The triple store could not be written: {cause}. Free some space, or run lodserver verify --repair."
            )
