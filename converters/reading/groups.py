"""Group values by key on disk, for sources that scatter a record's parts."""

import pickle
import sqlite3
from collections.abc import Iterable
from typing import Generic, TypeVar

Value = TypeVar("Value")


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
