"""Keep what a conversion knows of each record in temporary files, so that its memory does not grow with the sources.

Each container is a private SQLite database. It stays in memory until it outgrows a small cache, and leaves no file.
"""

import marshal
import sqlite3
import weakref
from collections.abc import Iterable, Iterator, MutableMapping
from typing import Any, Generic, TypeVar

from converters.problems import Error

Key = TypeVar("Key", str, int)
Value = TypeVar("Value")

_CACHE_KIB = 4000
_ROWS_PER_READ = 500


class _TemporaryTable:
    """Run SQL on the one table of a temporary database."""

    def __init__(self, definition: str) -> None:
        connection = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        weakref.finalize(self, connection.close)
        self._cursor = connection.cursor()
        # Nothing is ever committed or rolled back.
        self._cursor.executescript(
            f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -{_CACHE_KIB}; BEGIN; CREATE TABLE pairs ({definition})"
        )

    def _run(self, sql: str, *parameters: object) -> sqlite3.Cursor:
        try:
            return self._cursor.execute(sql, parameters)
        except sqlite3.OperationalError as error:
            raise _explain(error) from error

    def _run_many(self, sql: str, rows: Iterable[tuple[object, object]]) -> None:
        try:
            self._cursor.executemany(sql, rows)
        except sqlite3.OperationalError as error:
            raise _explain(error) from error


class DiskDict(_TemporaryTable, MutableMapping[Key, Value]):
    """Map keys to plain values, such as texts, numbers and tuples, in the order in which they were added.

    Unlike a `dict`, it may be changed while it is being iterated over.
    """

    _STORE = "INSERT INTO pairs VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value"

    def __init__(self) -> None:
        super().__init__("key PRIMARY KEY, value")

    def __contains__(self, key: object) -> bool:
        return bool(self._run("SELECT 1 FROM pairs WHERE key = ?", key).fetchall())

    def __getitem__(self, key: Key) -> Value:
        rows = self._run("SELECT value FROM pairs WHERE key = ?", key).fetchall()
        if not rows:
            raise KeyError(key)
        value: Value = marshal.loads(rows[0][0])
        return value

    def __setitem__(self, key: Key, value: Any) -> None:
        self._run(self._STORE, key, marshal.dumps(value))

    def __delitem__(self, key: Key) -> None:
        if not self._run("DELETE FROM pairs WHERE key = ?", key).rowcount:
            raise KeyError(key)

    def __iter__(self) -> Iterator[Key]:
        return (key for key, _ in self.pairs())

    def __len__(self) -> int:
        """Count the keys, which takes a pass over them."""
        return int(self._run("SELECT count(*) FROM pairs").fetchall()[0][0])

    def add(self, key: Key, value: Any) -> bool:
        """Store a value unless the key has one already, and tell whether it was stored."""
        return bool(self._run("INSERT OR IGNORE INTO pairs VALUES (?, ?)", key, marshal.dumps(value)).rowcount)

    def store(self, pairs: Iterable[tuple[Key, Any]]) -> None:
        """Store many keys with their values. This is quicker than `update`."""
        self._run_many(self._STORE, [(key, marshal.dumps(value)) for key, value in pairs])

    def pairs(self) -> Iterator[tuple[Key, Value]]:
        """Yield each key with its value. This is quicker than `items`."""
        sql = "SELECT rowid, key, value FROM pairs WHERE rowid > ? ORDER BY rowid LIMIT ?"
        last_row = 0
        while rows := self._run(sql, last_row, _ROWS_PER_READ).fetchall():
            for _, key, value in rows:
                yield key, marshal.loads(value)
            last_row = rows[-1][0]


class DiskIndex(_TemporaryTable, Generic[Key]):
    """Find all the texts that go with a key. It is filled at once and then sorted, which beats a `DiskDict`."""

    def __init__(self, pairs: Iterable[tuple[Key, str]]) -> None:
        super().__init__("key, text")
        self._run_many("INSERT INTO pairs VALUES (?, ?)", pairs)
        self._run("CREATE INDEX pairs_by_key ON pairs (key)")

    def texts(self, key: Key) -> list[str]:
        """Return the texts that go with a key."""
        return [text for (text,) in self._run("SELECT text FROM pairs WHERE key = ?", key).fetchall()]

    def repeated_keys(self) -> set[Key]:
        """Return the keys that have more than one text."""
        return {key for (key,) in self._run("SELECT key FROM pairs GROUP BY key HAVING count(*) > 1").fetchall()}


def _explain(error: sqlite3.OperationalError) -> Error:
    return Error(f"A temporary file could not be written: {error}. Free some space, or set TMPDIR to another folder.")
