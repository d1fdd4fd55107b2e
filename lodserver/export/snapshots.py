"""Hold a site still for the length of an export without locking it, and notice if something is erased meanwhile."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from lodserver.registry import datasets, long_reads, surroundings
from lodserver.registry.database import Connection, ReadInterruptedError
from lodserver.registry.datasets import SiteState
from lodserver.registry.snapshot import Snapshot
from lodserver.site import Site

SECONDS_BETWEEN_CHECKS = 1


class ErasedError(Exception):
    """Report that a snapshot holds something which a purge or a new protection has since erased."""


class SiteAtSnapshot(Site):
    """Give every reader of a site the same read transaction, from `take_snapshot` until the site is closed."""

    def __init__(self, folder: Path) -> None:
        self._transaction = ExitStack()
        self._snapshot: Snapshot | None = None
        super().__init__(folder)

    def take_snapshot(self) -> Snapshot:
        """Begin to read the site as it is now, in place of any earlier snapshot."""
        self._transaction.close()
        connection, state = self._transaction.enter_context(super().reading())
        long_reads.hold_tables(connection)
        self._snapshot = Snapshot(connection, state, self.settings)
        return self._snapshot

    @contextmanager
    def reading(self) -> Iterator[tuple[Connection, SiteState]]:
        """Yield the snapshot's connection and state."""
        if self._snapshot:
            yield self._snapshot.connection, self._snapshot.state
        else:
            with super().reading() as current:
                yield current

    def close(self) -> None:
        """End the snapshot, and close the site."""
        self._snapshot = None
        self._transaction.close()
        super().close()


class ErasureWatch:
    """Compare a snapshot with the site as it is now.

    A purge also waits for every snapshot to end before it can scrub the database, so an export must give way soon.
    """

    def __init__(self, site: Site, snapshot: Snapshot) -> None:
        self._site = site
        self._snapshot = snapshot
        self._checked_revision = snapshot.state.revision
        self._checked_at = time.monotonic()

    @property
    def site_has_changed(self) -> bool:
        """Tell whether the site had changed in any way by the last check."""
        return self._checked_revision != self._snapshot.state.revision

    def check_if_due(self) -> None:
        """Do what `check` does, unless it was done a moment ago."""
        if time.monotonic() - self._checked_at >= SECONDS_BETWEEN_CHECKS:
            self.check()

    def check(self) -> None:
        """Raise `ErasedError` if anything has been erased since the snapshot was taken."""
        try:
            with self._site.database.reading() as connection:
                long_reads.limit_waiting(connection)
                revision = datasets.read_revision(connection)
                if revision != self._checked_revision:
                    purged_count = surroundings.count_purged_versions(self._snapshot.connection)
                    if surroundings.count_purged_versions(connection) != purged_count:
                        raise ErasedError
        except ReadInterruptedError:
            # On PostgreSQL, a scrub that is waiting for the snapshot holds up every new reader.
            raise ErasedError from None
        self._checked_revision = revision
        self._checked_at = time.monotonic()
