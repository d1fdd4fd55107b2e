"""Change a site safely: one writer at a time, all or nothing, after clearing away whatever an earlier crash left."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NoReturn

import filelock

from converters.problems import Error
from lodserver.registry import datasets, last_loads, upkeep
from lodserver.registry.database import Connection, Database, UnavailableError
from lodserver.registry.datasets import Release
from lodserver.releases import indexes
from lodserver.triples.store import Store, Update

# This is long enough for the server's own housekeeping to end, and short enough to tell of another load at once.
LOCK_WAIT_SECONDS = 3
_STAGING_FOLDER = "staging"
# The server keeps the dumps that it has made here. They must not outlast a purge. The name is one that no
# publisher would have given to a folder of their own.
DUMPS_FOLDER = ".dump-cache"


class BusyError(Error):
    """Report that another process holds the site's lock."""


class _AbandonedError(Exception):
    """Roll a transaction back without reporting a failure."""


class Transaction:
    """Hold one change to the registry and the triple store, which take effect together."""

    def __init__(self, connection: Connection, store: Store, cleanup: ExitStack) -> None:
        self.connection = connection
        self.folder = store.folder
        # New files wait in this folder, which is deleted when the transaction ends.
        self.staging = self.folder / _STAGING_FOLDER
        # These are the releases that the transaction will commit.
        self.releases: list[Release] = []
        self.will_roll_back = False
        self.has_rebuilt = False
        self.has_changed_triples = False
        self._store = store
        self._cleanup = cleanup
        self.read_state()

    def read_state(self) -> None:
        """Read the site's state. This is done when the transaction begins, and again only if datasets have moved."""
        self.state = datasets.read_site_state(self.connection)
        # By dataset id, the URI of its named graph. A dataset that this transaction creates is included.
        self.graphs = {dataset.id: dataset.uri for dataset in self.state.by_id.values()}
        self._dataset_ids = {dataset.name: dataset.id for dataset in self.state.by_id.values()}
        self._store_state = self.state.triple_store

    def create_dataset(self, name: str) -> int:
        """Add an empty dataset and return its id. It needs a kind, and a record of its own, before the commit."""
        dataset_id = datasets.create_dataset(self.connection, name)
        self._dataset_ids[name] = dataset_id
        self.graphs[dataset_id] = self.state.base_url + name
        return dataset_id

    def dataset_id(self, name: str) -> int:
        """Return the id of a dataset, even one that this transaction created. Raise an error if there is none."""
        return self._dataset_ids.get(name) or self.state.dataset_named(name).id

    @property
    def store_is_sound(self) -> bool:
        """Tell whether the triple store is there, and is the one that the registry was loaded with."""
        return not self.state.by_id or self._store.has_state(self._store_state)

    def store_update(self) -> Update:
        """Start an update of the triple store. A store that is missing is rebuilt first."""
        if not self.store_is_sound:
            self.rebuild()
        if not self._store.has_state(self._store_state):
            return self._update_from_empty()
        update = self._store.update(self.connection, self._store_state, list(self.graphs.values()))
        self._cleanup.callback(update.close)
        return update

    def _update_from_empty(self, graphs_to_drop: Sequence[str] = ()) -> Update:
        """Start an update that replaces all that the triple store holds for the site."""
        # A remote store that has been down since a rename still has the old graph.
        graphs = [*upkeep.graphs_to_be_cleared(self.connection), *graphs_to_drop, *self.graphs.values()]
        upkeep.remove_from_outbox(self.connection)
        update = self._store.update(self.connection, None, list(dict.fromkeys(graphs)))
        self._cleanup.callback(update.close)
        return update

    def set_store_state(self, store_state: str) -> None:
        """Make the registry point to the state that a finished update of the triple store returned."""
        self._store_state = store_state
        datasets.set_triple_store(self.connection, store_state)
        if not self.has_changed_triples:
            datasets.note_change_of_triples(self.connection)
            self.has_changed_triples = True

    def rebuild(self, graphs_to_drop: Sequence[str] = ()) -> None:
        """Rebuild the links, the search index and the triple store from the registry.

        This follows a purge, a move or a repair, so what loads left for later loads is erased too.
        """
        last_loads.erase_all(self.connection)
        self.has_rebuilt = True
        self.set_store_state(indexes.rebuild(self.connection, self._update_from_empty(graphs_to_drop), self.graphs))

    def abandon(self) -> NoReturn:
        """Roll back now, and leave the transaction's `with` block without an error."""
        raise _AbandonedError

    def roll_back_at_end(self) -> None:
        """Let the transaction's `with` block go on, but roll back when it ends."""
        self.will_roll_back = True


@contextmanager
def site_lock(folder: Path, wait: float = LOCK_WAIT_SECONDS) -> Iterator[None]:
    """Hold the site's lock, waiting up to `wait` seconds for it.

    The operating system drops the lock when its process ends, however that happens.
    """
    try:
        with filelock.FileLock(folder / "lock", timeout=wait):
            yield
    except filelock.Timeout:
        raise BusyError("Another load is changing this site. Try again when it has finished.") from None


@contextmanager
def site_lock_if_free(folder: Path) -> Iterator[bool]:
    """Hold the site's lock unless another process has it, and yield whether it is held."""
    with ExitStack() as stack:
        try:
            stack.enter_context(site_lock(folder, wait=0))
        except BusyError:
            is_held = False
        else:
            is_held = True
        yield is_held


@contextmanager
def write_transaction(database: Database, store: Store, warnings: list[str]) -> Iterator[Transaction]:
    """Lock the site and yield a transaction, which commits unless the block raises an error or abandons it.

    What goes wrong after the commit cannot undo it, so it is added to `warnings`.
    """
    with site_lock(store.folder):
        _tidy_up(database, store, warnings=[])
        try:
            with ExitStack() as cleanup, database.writing() as connection:
                transaction = Transaction(connection, store, cleanup)
                yield transaction
                if transaction.will_roll_back:
                    transaction.abandon()
                datasets.advance_revision(connection)
            if transaction.has_changed_triples:
                _delete_dumps(store.folder)
            _date_releases_when_visible(database, transaction.releases)
        except _AbandonedError:
            pass
        except OSError as error:
            raise Error(
                f"Nothing has changed: {error.strerror or error} ({error.filename or store.folder})."
            ) from error
        finally:
            _tidy_up(database, store, warnings)


def _tidy_up(database: Database, store: Store, warnings: list[str]) -> None:
    """Finish the work that follows a commit, and clear away what a failure left. The caller holds the lock."""
    shutil.rmtree(store.folder / _STAGING_FOLDER, ignore_errors=True)
    try:
        with database.reading() as connection:
            store_state = upkeep.triple_store_state(connection)
            files_to_delete = upkeep.pending_scrub(connection)
        if files_to_delete is not None:
            # A purge may have been killed just after its commit.
            _delete_dumps(store.folder)
        try:
            store.settle(store_state)
        except UnavailableError as error:
            warnings.append(f"{error} It will catch up when it answers; until then /sparql gives 503.")
        if files_to_delete is not None:
            for name in files_to_delete:
                (store.folder / name).unlink(missing_ok=True)
            upkeep.scrub(database)
    except Error as error:
        warnings.append(str(error))


def _delete_dumps(site_folder: Path) -> None:
    shutil.rmtree(site_folder / DUMPS_FOLDER, ignore_errors=True)


def _date_releases_when_visible(database: Database, releases: list[Release]) -> None:
    """Move the time of releases forward to the end of their commit.

    A harvester that came during a long commit saw none of the release, and will ask next for what is later than its
    visit.
    """
    now = int(time.time())
    if early_releases := [release for release in releases if release.time < now]:
        with database.writing() as connection:
            for release in early_releases:
                datasets.set_release_time(connection, release.id, now)
            datasets.advance_revision(connection)
