"""The one way to change a site: alone, all or nothing, and with whatever an earlier crash left cleared away."""

import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NoReturn

import filelock

from converters.problems import Error
from lodserver.registry import datasets, upkeep
from lodserver.registry.database import Connection, Database, UnavailableError
from lodserver.registry.datasets import Release
from lodserver.releases import indexes
from lodserver.triples.store import Store, Update

# Long enough for the server's own housekeeping to end, and short enough to tell of another load at once.
WAIT_SECONDS = 3


class BusyError(Error):
    pass


class _AbandonedError(Exception):
    pass


class Transaction:
    def __init__(self, connection: Connection, store: Store, cleanup: ExitStack) -> None:
        self.connection, self.folder = connection, store.folder
        self.state = datasets.read_site_state(connection)
        self.graphs = {dataset.id: dataset.uri for dataset in self.state.datasets.values()}
        self.staging = self.folder / "staging"
        self.release: Release | None = None
        self._store, self._cleanup = store, cleanup
        self._state = self.state.triple_store

    @property
    def store_is_sound(self) -> bool:
        return not self.state.datasets or self._store.holds(self._state)

    def store_update(self, afresh: bool = False) -> Update:
        if not afresh and not self.store_is_sound:
            self.rebuild()
        state = self._state if self._store.holds(self._state) and not afresh else None
        if state is None:
            upkeep.remove_from_outbox(self.connection)
        update = self._store.update(self.connection, state, list(self.graphs.values()))
        self._cleanup.callback(update.close)
        return update

    def set_store_state(self, state: str) -> None:
        self._state = state
        datasets.set_triple_store(self.connection, state)

    def rebuild(self) -> None:
        self.set_store_state(indexes.rebuild(self.connection, self.store_update(afresh=True), self.graphs))

    def abandon(self) -> NoReturn:
        raise _AbandonedError


@contextmanager
def alone(folder: Path, wait: float = WAIT_SECONDS) -> Iterator[None]:
    """The operating system drops the lock when its process ends, however that happens."""
    try:
        with filelock.FileLock(folder / "lock", timeout=wait):
            yield
    except filelock.Timeout:
        raise BusyError(
            "Another load is changing this site, or an export is reading it. Try again when it has finished."
        ) from None


@contextmanager
def changing(database: Database, store: Store, warnings: list[str]) -> Iterator[Transaction]:
    with alone(store.folder):
        tidy(database, store, [])
        try:
            with ExitStack() as cleanup, database.writing() as connection:
                transaction = Transaction(connection, store, cleanup)
                yield transaction
                datasets.advance(connection)
            _stamp_when_visible(database, transaction.release)
        except _AbandonedError:
            pass
        except OSError as error:
            raise Error(
                f"Nothing has changed: {error.strerror or error} ({error.filename or store.folder})."
            ) from error
        finally:
            tidy(database, store, warnings)


def tidy(database: Database, store: Store, warnings: list[str]) -> None:
    """Finishes what follows a commit, and clears away what a failure left. The caller holds the lock."""
    shutil.rmtree(store.folder / "staging", ignore_errors=True)
    try:
        with database.reading() as connection:
            state, doomed = upkeep.unfinished(connection)
        try:
            store.settle(state)
        except UnavailableError as error:
            warnings.append(f"{error} It will catch up when it answers; until then /sparql gives 503.")
        if doomed is not None:
            for name in doomed:
                (store.folder / name).unlink(missing_ok=True)
            upkeep.scrub(database)
    except Error as error:
        warnings.append(str(error))


def _stamp_when_visible(database: Database, release: Release | None) -> None:
    """A harvester that came during a long commit saw none of it, and will ask next for what is later than its visit."""
    if release and (now := int(time.time())) > release.time:
        with database.writing() as connection:
            datasets.restamp(connection, release.id, now)
            datasets.advance(connection)
