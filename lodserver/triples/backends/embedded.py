"""Store triples in Oxigraph, in the site's folder.

Every update writes a new *generation*, which starts as a hard-linked copy of the previous one. Readers open only the
generation that the registry names, so they never see an unfinished load. A generation's folder holds its store in one
of two forms, and for a moment in both:

    changed/    with the latest changes in small files of their own
    compact/    with each index rewritten as one
"""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path

import filelock
import pyoxigraph

from converters.problems import Error
from converters.rdf.terms import Triple, from_oxigraph
from lodserver.registry.database import Connection
from lodserver.triples.backends.embedded_process import WriterProcess
from lodserver.triples.store import Store, Update

# The writer needs about eight times this much memory, however large the load is.
MAX_BATCH_BYTES = 16_000_000
CHANGED = "changed"
COMPACT = "compact"
COMPACTING = "compacting"


class EmbeddedStore(Store):
    """Keep generations of an Oxigraph store under `triples/`. The state is the name of a generation's folder."""

    @property
    def root(self) -> Path:
        return self.folder / "triples"

    def has_state(self, state: str) -> bool:
        # The forms are tried in the order in which they appear, so a compaction that ends meanwhile hides neither.
        return self._has_form(state, CHANGED) or self._has_form(state, COMPACT)

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        return _NewGeneration(self.root, self._store_folder(state) if state else None)

    def location(self, connection: Connection, state: str) -> list[str]:
        return ["embedded", str(self._store_folder(state))]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        store = pyoxigraph.Store.read_only(str(self._store_folder(state)))
        for quad in store.quads_for_pattern(None, None, None, pyoxigraph.NamedNode(graph)):
            yield from_oxigraph(quad.subject), from_oxigraph(quad.predicate), from_oxigraph(quad.object)

    def needs_compaction(self, state: str) -> bool:
        return self._has_form(state, CHANGED) and not self._has_form(state, COMPACT)

    def compact(self, state: str, idle_site: AbstractContextManager[bool]) -> None:
        """Write the generation's compact form, unless another process is doing so or the disk is short of room."""
        generation = self.root / state
        try:
            with suppress(filelock.Timeout), filelock.FileLock(generation / "lock", timeout=0):
                # The copy must not take the room that a load needs.
                if self.needs_compaction(state) and _has_room_for_two(generation / CHANGED):
                    _replace_with_compact_form(generation, idle_site)
        except (Error, OSError) as error:
            # A load that has replaced the generation deletes its folder, which is no failure.
            if self.has_state(state):
                raise Error(f"The triple store was not compacted. {error}") from error

    def settle(self, state: str) -> None:
        """Delete every generation but the current one, and the form of it that a compaction has replaced."""
        for folder in list(self.root.glob("generation-*")):
            if folder.name != state:
                # A compaction may be at work here. The new name stops it from leaving files, which a purge must not.
                with suppress(OSError):
                    folder.rename(self.root / f"outdated-{folder.name}")
        for folder in self.root.glob("*"):
            if folder.name != state:
                shutil.rmtree(folder, ignore_errors=True)
        if self._has_form(state, COMPACT):
            for outdated in (CHANGED, COMPACTING):
                shutil.rmtree(self.root / state / outdated, ignore_errors=True)

    def _has_form(self, state: str, form: str) -> bool:
        # Every whole RocksDB database, which is what Oxigraph reads, has a file called CURRENT.
        return state.startswith("generation-") and (self.root / state / form / "CURRENT").exists()

    def _store_folder(self, state: str) -> Path:
        return self.root / state / (COMPACT if self._has_form(state, COMPACT) else CHANGED)


def _has_room_for_two(folder: Path) -> bool:
    """Tell whether the disk could take two more copies of a folder."""
    return shutil.disk_usage(folder).free > 2 * sum(file.stat().st_size for file in folder.iterdir())


def _replace_with_compact_form(generation: Path, idle_site: AbstractContextManager[bool]) -> None:
    work_folder = generation / COMPACTING
    # A compaction that was killed has left its work behind.
    shutil.rmtree(work_folder, ignore_errors=True)
    try:
        with closing(WriterProcess(work_folder, generation / CHANGED)) as writer:
            writer.finish("compact", generation / COMPACT)
        with idle_site as is_idle:
            # Otherwise a load may be copying the old files, and it will delete them itself.
            if is_idle and (generation / CHANGED).exists():
                # Deleting them takes time, for which no load should wait.
                (generation / CHANGED).rename(work_folder)
    finally:
        shutil.rmtree(work_folder, ignore_errors=True)


class _NewGeneration(Update):
    """Write a generation in a separate process, while the load goes on. Batches of quads wait for it on disk.

    Nothing is started or written until there is a change.
    """

    def __init__(self, root: Path, previous_folder: Path | None) -> None:
        self._folder = root / f"generation-{secrets.token_hex(6)}"
        self._previous_folder = previous_folder
        self._writer: WriterProcess | None = None
        self._pending_quads: list[str] = []
        self._pending_action = "add"
        self._pending_size = 0
        self._batch_count = 0

    def add(self, graph: str, text: str) -> None:
        self._queue("add", graph, text)

    def remove(self, graph: str, text: str) -> None:
        self._queue("remove", graph, text)

    def finish(self) -> str:
        if self._previous_folder and not self._writer:
            return self._previous_folder.parent.name
        self._flush()
        self._started_writer().finish("finish", self._folder / COMPACT)
        return self._folder.name

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def _started_writer(self) -> WriterProcess:
        if not self._writer:
            self._folder.mkdir(parents=True)
            self._writer = WriterProcess(self._folder / CHANGED, self._previous_folder)
        return self._writer

    def _queue(self, action: str, graph: str, text: str) -> None:
        """Add N-Triples to the pending batch, as N-Quads. A batch holds only additions or only removals."""
        if not text:
            return
        self._started_writer()
        if action != self._pending_action or self._pending_size > MAX_BATCH_BYTES:
            self._flush()
        self._pending_quads.append(text.replace(" .\n", f" <{graph}> .\n"))
        self._pending_action = action
        self._pending_size += len(text)

    def _flush(self) -> None:
        """Write the pending batch to a file, and tell the writer about it."""
        if self._pending_size:
            self._batch_count += 1
            batch_file = self._folder / f"{self._batch_count}.nq"
            with batch_file.open("w", encoding="utf-8", newline="") as stream:
                stream.writelines(self._pending_quads)
            self._started_writer().send(self._pending_action, str(batch_file))
        self._pending_quads = []
        self._pending_size = 0
