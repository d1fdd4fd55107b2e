"""Connections to SQLite or PostgreSQL.

Queries are plain SQL that both understand, run on the driver's own cursor: a document takes several, and
SQLAlchemy's layer costs more than they do. `?` is a parameter, and `IN (?*)` takes a list.
"""

import sqlite3
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import orjson

from converters.problems import Error
from lodserver.settings import from_environment, without_password

if TYPE_CHECKING:
    import sqlalchemy

Row = tuple[Any, ...]

# How long a request waits for a database server that is restarting.
PATIENCE_SECONDS = 5


class UnavailableError(Error):
    """Something that the site depends on does not answer at present."""


class CutOffError(UnavailableError):
    """The database failed in the middle of a reading."""


class Connection:
    def __init__(self, driver: Any, alchemy: "sqlalchemy.Connection | None" = None) -> None:
        self.driver, self.alchemy = driver, alchemy
        self.is_sqlite = isinstance(driver, sqlite3.Connection)

    def run(self, sql: str, *parameters: object) -> Any:
        if "?*" in sql:
            listed = _as_json if self.is_sqlite else list
            parameters = tuple(listed(each) if isinstance(each, list | set) else each for each in parameters)
        return self.driver.execute(_translated(sql, self.is_sqlite), parameters)

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        rows: list[Row] = self.run(sql, *parameters).fetchall()
        return rows

    def column(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.run(sql, *parameters)]

    def value(self, sql: str, *parameters: object) -> Any:
        return next(iter(self.column(sql, *parameters)), None)

    def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        self.driver.cursor().executemany(_translated(sql, self.is_sqlite), rows)

    def insert(self, table: str, columns: str, rows: Iterable[Sequence[object]]) -> None:
        if self.is_sqlite:
            self.run_many(f"INSERT INTO {table} ({columns}) VALUES ({'?, ' * columns.count(',')}?)", rows)
            return
        with self.driver.cursor().copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def next_id(self, table: str) -> int:
        """There is only ever one writer, so ids need no sequence and a backup restores as it is."""
        return int(self.value(f"SELECT coalesce(max(id), 0) + 1 FROM {table}"))

    def analyse(self) -> None:
        """PostgreSQL plans badly for tables that this transaction has just filled."""
        if not self.is_sqlite:
            self.run(
                "ANALYZE records, names, links, wants, hierarchy, versions, entries, labels, words, extents, facets"
            )


def _as_json(values: Iterable[object]) -> str:
    return orjson.dumps(list(values)).decode()


@lru_cache(maxsize=1024)
def _translated(sql: str, is_sqlite: bool) -> str:
    if is_sqlite:
        return sql.replace("IN (?*)", "IN (SELECT value FROM json_each(?))")
    return sql.replace("%", "%%").replace("IN (?*)", "= ANY(?)").replace("?", "%s")


class Database:
    def __init__(self, folder: Path, url: str) -> None:
        self._url = from_environment(url).replace("+psycopg2", "").replace("+psycopg", "")
        self.is_sqlite = not self._url.startswith("postgresql")
        self.file = folder / (self._url.partition(":///")[2] or "registry.sqlite")
        self.name = str(self.file) if self.is_sqlite else without_password(self._url)
        self._idle: deque[Connection] = deque()

    @cached_property
    def errors(self) -> type[Exception]:
        return sqlite3.Error if self.is_sqlite else _psycopg().Error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot: whatever is loaded meanwhile, every query sees the same release."""
        connection = self._begin_reading()
        try:
            yield connection
        except self.errors as error:
            connection.driver.close()
            raise CutOffError(str(self.failure(error))) from error
        except BaseException:
            self._release(connection)
            raise
        else:
            self._release(connection)

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Connection]:
        """One transaction, which commits unless the block raises or has rolled it back."""
        import sqlalchemy

        try:
            with self.alchemy(create) as alchemy, alchemy.begin(), _dropped_on_ctrl_c(alchemy):
                connection = Connection(alchemy.connection.driver_connection, alchemy)
                if self.is_sqlite:
                    connection.run("PRAGMA cache_size = -100000")
                    connection.run("BEGIN IMMEDIATE")
                else:
                    connection.run("BEGIN")
                    if not connection.value(
                        "SELECT pg_try_advisory_xact_lock(hashtext('lodserver' || current_schema()))"
                    ):
                        raise Error("Another machine is changing this site. Try again when it has finished.")
                yield connection
        except (self.errors, sqlalchemy.exc.DBAPIError) as error:
            raise self.failure(getattr(error, "orig", error)) from error

    def alchemy(self, create: bool = False) -> "sqlalchemy.Connection":
        """For Alembic and rdflib-sqlalchemy."""
        import sqlalchemy

        dialect = "sqlite://" if self.is_sqlite else "postgresql+psycopg://"
        return sqlalchemy.create_engine(
            dialect, creator=lambda: self.connect(create), poolclass=sqlalchemy.NullPool
        ).connect()

    def connect(self, create: bool = False) -> Any:
        """A driver's connection that starts no transaction by itself."""
        if not self.is_sqlite:
            return _psycopg().connect(self._url, autocommit=True, connect_timeout=5, client_encoding="utf8")
        address = f"file:{quote(str(self.file))}?mode={'rwc' if create else 'rw'}"
        driver = sqlite3.connect(
            address, 30, isolation_level=None, check_same_thread=False, cached_statements=256, uri=True
        )
        if create:
            driver.execute("PRAGMA journal_mode = WAL")
        driver.execute("PRAGMA journal_size_limit = 8000000")
        return driver

    def failure(self, error: BaseException) -> Error:
        cause = without_password(" ".join(str(error).split()))
        advice = (
            "Free some space and try again." if "full" in cause or "I/O" in cause else "Check it, or restore a backup."
        )
        return UnavailableError(f"The database {self.name} failed: {cause}. {advice}")

    def close(self) -> None:
        while self._idle:
            self._idle.pop().driver.close()

    def _begin_reading(self) -> Connection:
        deadline = 0.0
        while True:
            connection = None
            try:
                try:
                    connection = self._idle.pop()
                except IndexError:
                    connection = Connection(self.connect())
                    if self.is_sqlite:
                        # Every thread and process then shares the system's one copy of the file.
                        connection.run("PRAGMA mmap_size = 2000000000")
                connection.driver.execute(
                    "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
                )
            except self.errors as error:
                deadline = deadline or time.monotonic() + PATIENCE_SECONDS
                if connection:
                    connection.driver.close()
                elif (
                    self.is_sqlite
                    or time.monotonic() > deadline
                    or "password" in str(error)
                    or "not exist" in str(error)
                ):
                    raise self.failure(error) from error
                else:
                    time.sleep(0.1)
            else:
                return connection

    def _release(self, connection: Connection) -> None:
        try:
            connection.driver.execute("COMMIT")
        except self.errors:
            connection.driver.close()
        else:
            self._idle.append(connection)


@contextmanager
def _dropped_on_ctrl_c(alchemy: "sqlalchemy.Connection") -> Iterator[None]:
    """Ctrl-C can leave a PostgreSQL command unanswered, and then even ROLLBACK fails. Closing rolls back too."""
    try:
        yield
    except BaseException as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__context__
        if not cause or alchemy.dialect.name == "sqlite":
            raise
        alchemy.invalidate()
        raise cause from None


def _psycopg() -> Any:
    try:
        import psycopg
    except ImportError:
        raise Error("PostgreSQL needs an extra. Run: pip install 'lodserver[postgresql]'") from None
    return psycopg
