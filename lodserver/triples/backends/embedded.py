"""Store triples in Oxigraph, in the site's folder.

Every update writes a new *generation*: a folder that starts as a hard-linked copy of the previous one. Readers open
only the generation that the registry names, so they never see an unfinished load.
"""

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
from converters.rdf.terms import Triple, from_oxigraph
from lodserver.registry.database import Connection
from lodserver.triples.store import Store, Update

# Oxigraph's bulk loader needs about ten times this much memory.
MAX_BATCH_BYTES = 48_000_000
# The first batches are smaller, so that the writer starts early.
FIRST_BATCH_BYTES = 6_000_000


class EmbeddedStore(Store):
    """Keep generations of an Oxigraph store under `triples/`. The state is the name of a generation's folder."""

    @property
    def root(self) -> Path:
        return self.folder / "triples"

    def has_state(self, state: str) -> bool:
        # Every whole RocksDB database, which is what Oxigraph writes, has a file called CURRENT.
        return state.startswith("generation-") and (self.root / state / "CURRENT").exists()

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        return _NewGeneration(self.root, state)

    def location(self, connection: Connection, state: str) -> list[str]:
        return ["embedded", str(self.root / state)]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        store = pyoxigraph.Store.read_only(str(self.root / state))
        for quad in store.quads_for_pattern(None, None, None, pyoxigraph.NamedNode(graph)):
            yield from_oxigraph(quad.subject), from_oxigraph(quad.predicate), from_oxigraph(quad.object)

    def settle(self, state: str) -> None:
        """Delete every generation but the current one, and any batches that were left behind."""
        for folder in self.root.glob("*"):
            if folder.name != state:
                shutil.rmtree(folder, ignore_errors=True)


class _NewGeneration(Update):
    """Write a generation in a separate process, while the load goes on. Batches of quads wait for it on disk."""

    def __init__(self, root: Path, previous: str | None) -> None:
        self._name = f"generation-{secrets.token_hex(6)}"
        self._batch_folder = root / f"{self._name}-batches"
        self._batch_folder.mkdir(parents=True)
        new_folder = str(root / self._name)
        previous_folder = str(root / previous) if previous else ""
        writer_module = "lodserver.triples.backends.embedded_writer"
        # Without -P, a folder named lodserver in the working directory would be imported in place of the package.
        command = [sys.executable, "-P", "-m", writer_module, new_folder, previous_folder]
        self._writer = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
        )
        self._pending_quads: list[str] = []
        self._pending_action = "add"
        self._pending_size = 0
        self._batch_count = 0

    def add(self, graph: str, text: str) -> None:
        self._queue("add", graph, text)

    def remove(self, graph: str, text: str) -> None:
        self._queue("remove", graph, text)

    def finish(self) -> str:
        self._flush()
        self._send("finish", "")
        self._writer.wait()
        self._check_writer()
        return self._name

    def close(self) -> None:
        self._writer.kill()
        # Leaving the process's context closes its pipes and waits for it.
        with suppress(BrokenPipeError), self._writer:
            pass

    def _queue(self, action: str, graph: str, text: str) -> None:
        """Add N-Triples to the pending batch, as N-Quads. A batch holds only additions or only removals."""
        batch_limit = min(FIRST_BATCH_BYTES * (self._batch_count + 1), MAX_BATCH_BYTES)
        if action != self._pending_action or self._pending_size > batch_limit:
            self._flush()
        self._pending_quads.append(text.replace(" .\n", f" <{graph}> .\n"))
        self._pending_action = action
        self._pending_size += len(text)

    def _flush(self) -> None:
        """Write the pending batch to a file, and tell the writer about it."""
        if self._pending_size:
            self._batch_count += 1
            batch_file = self._batch_folder / f"{self._batch_count}.nq"
            with batch_file.open("w", encoding="utf-8", newline="") as stream:
                stream.writelines(self._pending_quads)
            self._send(self._pending_action, str(batch_file))
        self._pending_quads = []
        self._pending_size = 0

    def _send(self, action: str, batch_file: str) -> None:
        assert self._writer.stdin
        try:
            print(json.dumps([action, batch_file]), file=self._writer.stdin, flush=True)
        except BrokenPipeError:
            self._writer.wait()
        self._check_writer()

    def _check_writer(self) -> None:
        """Raise an Error, with the last line that the writer printed, if the writer has failed."""
        assert self._writer.stderr
        if self._writer.poll():
            cause = self._writer.stderr.read().strip().rpartition("\n")[2] or "its process was killed"
            advice = "If the disk is full, free some space. Otherwise run lodserver verify --repair."
            raise Error(f"The triple store could not be written: {cause}. {advice}")
