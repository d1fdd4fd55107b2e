"""Read the registry on the assumption that it is still at a known revision, which is nearly always so.

An ordinary read takes three round trips to the database besides its queries: to begin, to read the revision and to
commit. Here a query for one row checks the revision by itself, and a transaction begins only if another kind is run.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from lodserver.registry import datasets
from lodserver.registry.database import Connection, Database, Row

_Result = TypeVar("_Result")


class RevisionChangedError(Exception):
    """Report that the site has changed, so that whatever was being read must be read again with its new state."""


class _OptimisticConnection(Connection):
    """Return rows of one revision only, or else raise `RevisionChangedError`."""

    def __init__(self, driver: Any, revision: int) -> None:
        super().__init__(driver)
        self._revision = revision
        self.is_in_transaction = False
        self.is_confirmed = False

    def run(self, sql: str, *parameters: object) -> Any:
        if not self.is_in_transaction:
            self.is_in_transaction = True
            self.begin_reading()
            self.confirm()
        return super().run(sql, *parameters)

    def only_row(self, sql: str, *parameters: object) -> Row | None:
        if not self.is_in_transaction:
            checked_sql = f"{sql} AND ({datasets.REVISION_QUERY}) = ?"
            if rows := super().run(checked_sql, *parameters, self._revision).fetchall():
                self.is_confirmed = True
                return tuple(rows[0])
        # Either there is no such row or the revision has changed, and a transaction tells which.
        return super().only_row(sql, *parameters)

    def confirm(self) -> None:
        """Check the revision with a query of its own."""
        self.is_confirmed = False
        if super().run(datasets.REVISION_QUERY).fetchall() != [(self._revision,)]:
            raise RevisionChangedError
        self.is_confirmed = True


def read_at_revision(database: Database, revision: int, read: Callable[[Connection], _Result]) -> _Result:
    """Call `read` with a connection that sees this revision, and return its result, or raise `RevisionChangedError`."""
    with database.borrowed_connection() as borrowed:
        connection = _OptimisticConnection(borrowed.driver, revision)
        try:
            return read(connection)
        finally:
            if connection.is_in_transaction:
                connection.driver.execute("COMMIT")
            if not connection.is_confirmed:
                # The result, or the error, rests on the caller's state, which nothing has vouched for.
                connection.confirm()


def current_revision(database: Database) -> int:
    """Return the site's revision, in one round trip."""
    with database.borrowed_connection() as connection:
        return datasets.read_revision(connection)
