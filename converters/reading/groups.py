"""Hold values on disk, in groups for sources that scatter a record's parts, or in a list for a second pass."""

import pickle
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Generic, TypeVar

Value = TypeVar("Value")

_VALUES_IN_MEMORY = 200


class DiskGroups(Generic[Value]):
    """Map each key to a list of values, in a temporary SQLite database."""

    def __init__(self) -> None:
        # With no name, SQLite makes a temporary file that goes away even if the process is killed.
        self._database = sqlite3.connect("")
        self._database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE item (key TEXT, value BLOB); CREATE INDEX by_key ON item (key);"
        )

    def extend(self, items: Iterable[tuple[str, Value]]) -> None:
        """Add each value to the group of its key."""
        rows = ((key, pickle.dumps(value)) for key, value in items)
        self._database.executemany("INSERT INTO item VALUES (?, ?)", rows)

    def __getitem__(self, key: str) -> list[Value]:
        """Return a key's values in the order they were added, or an empty list for an unknown key."""
        rows = self._database.execute("SELECT value FROM item WHERE key = ? ORDER BY rowid", (key,))
        return [pickle.loads(value) for (value,) in rows]

    def keys(self) -> list[str]:
        """Return the keys in the order of their first appearance."""
        return [key for (key,) in self._database.execute("SELECT key FROM item GROUP BY key ORDER BY min(rowid)")]

    def close(self) -> None:
        """Close the database, which deletes its file."""
        self._database.close()


class DiskList(Generic[Value]):
    """Hold values in a temporary file, to go through them in order once all have been added."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._file: IO[bytes] | None = None
        self._batch_count = 0
        self._latest: list[Value] = []

    def append(self, value: Value) -> None:
        """Add a value at the end."""
        self._latest.append(value)
        if len(self._latest) == _VALUES_IN_MEMORY:
            self._file = self._file or self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            pickle.dump(self._latest, self._file)
            self._batch_count += 1
            self._latest = []

    def __iter__(self) -> Iterator[Value]:
        if self._file:
            self._file.seek(0)
            for _ in range(self._batch_count):
                yield from pickle.load(self._file)
        yield from self._latest
