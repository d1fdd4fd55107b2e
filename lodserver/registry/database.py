"""Connect to the registry's database, which is SQLite or PostgreSQL.

Queries are plain SQL that both databases understand: `?` is a parameter, and `IN (?*)` takes a list. They run on the
driver's own cursor, because a document needs several queries and SQLAlchemy's layer costs more than they do.
"""

import sqlite3
import time
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import orjson

from converters.problems import Error
from lodserver.settings import expand_variables, without_password

if TYPE_CHECKING:
    import sqlalchemy

Row = tuple[Any, ...]

# A request waits this long for a database server that is restarting.
RESTART_WAIT_SECONDS = 5
_RETRY_INTERVAL_SECONDS = 0.1
_POSTGRESQL_CONNECT_SECONDS = 5

# PostgreSQL's statistics know nothing of the rows that a transaction has added, and a scan that suited an empty table
# would make a load's time grow with the square of its size. So a writer follows indexes, and joins in the order given.
_PLAN_BY_INDEXES = (
    "SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; "
    "SET LOCAL join_collapse_limit = 1; SET LOCAL jit = off"
)

_SQLITE_LOCK_WAIT_SECONDS = 30
_SQLITE_WRITE_CACHE_KIB = 40_000
_SQLITE_JOURNAL_LIMIT_BYTES = 8_000_000
_SQLITE_MEMORY_MAP_BYTES = 2_000_000_000


class UnavailableError(Error):
    """Report that something which the site depends on is not answering at present."""


class ReadInterruptedError(UnavailableError):
    """Report that the database failed in the middle of a read transaction."""


class Connection:
    """Run the same SQL on a connection to either database."""

    def __init__(self, driver: Any, sqlalchemy_connection: "sqlalchemy.Connection | None" = None) -> None:
        self.driver = driver
        # Only a write transaction has this, which is SQLAlchemy's view of the same connection.
        self.sqlalchemy_connection = sqlalchemy_connection
        self.is_sqlite = isinstance(driver, sqlite3.Connection)

    def run(self, sql: str, *parameters: object) -> Any:
        """Execute a statement and return the driver's cursor."""
        if "?*" in sql:
            as_array = _as_json_array if self.is_sqlite else list
            parameters = tuple(as_array(value) if isinstance(value, list | set) else value for value in parameters)
        return self.driver.execute(_to_dialect(sql, self.is_sqlite), parameters)

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        """Return all the rows of a query."""
        rows: list[Row] = self.run(sql, *parameters).fetchall()
        return rows

    def only_row(self, sql: str, *parameters: object) -> Row | None:
        """Return the row of a query that has at most one, or None. The query must end with its WHERE clause."""
        rows = self.rows(sql, *parameters)
        return rows[0] if rows else None

    def column(self, sql: str, *parameters: object) -> list[Any]:
        """Return the first column of a query."""
        return [row[0] for row in self.run(sql, *parameters)]

    def value(self, sql: str, *parameters: object) -> Any:
        """Return the first value of a query's first row, or None if there are no rows."""
        values = self.column(sql, *parameters)
        return values[0] if values else None

    def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        """Execute a statement once for each row of parameters."""
        self.driver.cursor().executemany(_to_dialect(sql, self.is_sqlite), rows)

    def insert(self, table: str, columns: str, rows: Collection[Sequence[object]]) -> None:
        """Insert rows in bulk. `columns` is a list of names with commas between them."""
        if not rows:
            return
        if self.is_sqlite:
            placeholders = ", ".join("?" for _ in columns.split(","))
            self.run_many(f"INSERT INTO {table} ({columns}) VALUES ({placeholders})", rows)
            return
        with self.driver.cursor().copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def begin_reading(self) -> None:
        """Begin a read transaction, which sees the database as its first query does."""
        self.driver.execute("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")

    def next_id(self, table: str) -> int:
        """Return the next unused id of a table.

        There is only ever one writer, so ids need no sequence, and a backup can be restored just as it is.
        """
        return int(self.value(f"SELECT coalesce(max(id), 0) + 1 FROM {table}"))

    def update_statistics(self) -> None:
        """Update PostgreSQL's statistics, so that it plans readers' queries well as soon as a load has ended."""
        if not self.is_sqlite:
            self.run(
                "ANALYZE records, names, links, wants, hierarchy, versions, lookups, "
                "entries, labels, words, extents, facets"
            )


def _as_json_array(values: Iterable[object]) -> str:
    return orjson.dumps(list(values)).decode()


@lru_cache(maxsize=1024)
def _to_dialect(sql: str, is_sqlite: bool) -> str:
    """Rewrite a statement's placeholders for the database's driver."""
    if is_sqlite:
        return sql.replace("IN (?*)", "IN (SELECT value FROM json_each(?))")
    return sql.replace("%", "%%").replace("IN (?*)", "= ANY(?)").replace("?", "%s")


class Database:
    """Open transactions on a site's database, and keep idle connections for later readers."""

    def __init__(self, folder: Path, url: str) -> None:
        self._url = expand_variables(url).replace("+psycopg2", "").replace("+psycopg", "")
        self.is_sqlite = not self._url.startswith("postgresql")
        self.file = folder / (self._url.partition(":///")[2] or "registry.sqlite")
        # This name is safe to show in a message.
        self.name = str(self.file) if self.is_sqlite else without_password(self._url)
        self._idle: deque[Connection] = deque()

    @cached_property
    def driver_error(self) -> type[Exception]:
        """Return the base class of the driver's exceptions."""
        return sqlite3.Error if self.is_sqlite else _import_psycopg().Error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Open a read transaction, in which every query sees the same release whatever is loaded meanwhile."""
        connection = self._begin_reading()
        try:
            yield connection
        except self.driver_error as error:
            connection.driver.close()
            raise ReadInterruptedError(str(self.explain_failure(error))) from error
        except BaseException:
            self._end_reading(connection)
            raise
        else:
            self._end_reading(connection)

    @contextmanager
    def borrowed_connection(self) -> Iterator[Connection]:
        """Lend a reader's connection, outside any transaction. Unlike `reading`, do not wait for a restart."""
        connection = None
        try:
            connection = self._take_connection()
            yield connection
        except self.driver_error as error:
            if connection:
                connection.driver.close()
            connection = None
            raise ReadInterruptedError(str(self.explain_failure(error))) from error
        finally:
            if connection:
                self._idle.append(connection)

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Connection]:
        """Open a write transaction, which commits unless the block raises or has rolled it back."""
        import sqlalchemy

        try:
            with self.connect_sqlalchemy(create) as wrapper, wrapper.begin(), _close_on_ctrl_c(wrapper):
                connection = Connection(wrapper.connection.driver_connection, wrapper)
                _begin_writing(connection)
                yield connection
        except (self.driver_error, sqlalchemy.exc.DBAPIError) as error:
            raise self.explain_failure(getattr(error, "orig", error)) from error

    def connect_sqlalchemy(self, create: bool = False) -> "sqlalchemy.Connection":
        """Open a SQLAlchemy connection, which Alembic and rdflib-sqlalchemy need."""
        import sqlalchemy

        dialect = "sqlite://" if self.is_sqlite else "postgresql+psycopg://"
        engine = sqlalchemy.create_engine(dialect, creator=lambda: self.connect(create), poolclass=sqlalchemy.NullPool)
        return engine.connect()

    def connect(self, create: bool = False) -> Any:
        """Open a driver's connection that starts no transaction by itself. `create` allows a new SQLite file."""
        if not self.is_sqlite:
            return _import_psycopg().connect(
                self._url, autocommit=True, connect_timeout=_POSTGRESQL_CONNECT_SECONDS, client_encoding="utf8"
            )
        mode = "rwc" if create else "rw"
        driver = sqlite3.connect(
            f"file:{quote(str(self.file))}?mode={mode}",
            timeout=_SQLITE_LOCK_WAIT_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=256,
            uri=True,
        )
        if create:
            driver.execute("PRAGMA journal_mode = WAL")
        driver.execute(f"PRAGMA journal_size_limit = {_SQLITE_JOURNAL_LIMIT_BYTES}")
        return driver

    def explain_failure(self, error: BaseException) -> Error:
        """Return an error for the user that explains a driver's exception, without any password."""
        cause = without_password(" ".join(str(error).split()))
        is_out_of_space = "full" in cause or "I/O" in cause
        advice = "Free some space and try again." if is_out_of_space else "Check it, or restore a backup."
        return UnavailableError(f"The database {self.name} failed: {cause}. {advice}")

    def close(self) -> None:
        """Close the idle connections."""
        while self._idle:
            self._idle.pop().driver.close()

    def _begin_reading(self) -> Connection:
        """Start a read transaction, discarding dead connections and waiting for a server that is restarting."""
        deadline = 0.0
        while True:
            connection = None
            try:
                connection = self._take_connection()
                connection.begin_reading()
            except self.driver_error as error:
                deadline = deadline or time.monotonic() + RESTART_WAIT_SECONDS
                if connection:
                    connection.driver.close()
                elif self._may_be_restarting(error) and time.monotonic() <= deadline:
                    time.sleep(_RETRY_INTERVAL_SECONDS)
                else:
                    raise self.explain_failure(error) from error
            else:
                return connection

    def _take_connection(self) -> Connection:
        """Return an idle connection, which may have died meanwhile, or else a new one."""
        try:
            return self._idle.pop()
        except IndexError:
            connection = Connection(self.connect())
        if self.is_sqlite:
            # With a memory map, every thread and process shares the system's one copy of the file.
            connection.run(f"PRAGMA mmap_size = {_SQLITE_MEMORY_MAP_BYTES}")
        else:
            # The default suits a spinning disk, and makes PostgreSQL read whole tables to find a record's ancestors.
            connection.run("SET random_page_cost = 1.1")
        return connection

    def _may_be_restarting(self, error: Exception) -> bool:
        """Tell whether waiting could help. It cannot with SQLite, a wrong password, or a missing database or user."""
        return not (self.is_sqlite or "password" in str(error) or "not exist" in str(error))

    def _end_reading(self, connection: Connection) -> None:
        """End a read transaction, and keep the connection for reuse if it still works."""
        try:
            connection.driver.execute("COMMIT")
        except self.driver_error:
            connection.driver.close()
        else:
            self._idle.append(connection)


def _begin_writing(connection: Connection) -> None:
    """Start a transaction and take the lock that keeps other writers out."""
    if connection.is_sqlite:
        # SQLite reads a negative size as kibibytes, and a positive one as pages.
        connection.run(f"PRAGMA cache_size = -{_SQLITE_WRITE_CACHE_KIB}")
        connection.run("BEGIN IMMEDIATE")
        return
    connection.run("BEGIN")
    connection.run(_PLAN_BY_INDEXES)
    if not connection.value("SELECT pg_try_advisory_xact_lock(hashtext('lodserver' || current_schema()))"):
        raise Error("Another machine is changing this site. Try again when it has finished.")


@contextmanager
def _close_on_ctrl_c(connection: "sqlalchemy.Connection") -> Iterator[None]:
    """Close a PostgreSQL connection if the block is interrupted, which also rolls its transaction back.

    Ctrl-C can leave a command unanswered, and after that even ROLLBACK fails.
    """
    try:
        yield
    except BaseException as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__context__
        if not cause or connection.dialect.name == "sqlite":
            raise
        connection.invalidate()
        raise cause from None


def _import_psycopg() -> Any:
    try:
        import psycopg
    except ImportError:
        raise Error("PostgreSQL needs an extra. Run: pip install 'lodserver[postgresql]'") from None
    return psycopg
