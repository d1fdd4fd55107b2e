"""Values grouped by key on disk, for sources that scatter a record's parts."""

import pickle
import sqlite3
from collections.abc import Iterable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Groups(Generic[Value]):
    def __init__(self) -> None:
        # With no name, SQLite makes a temporary file that goes away even if the process is killed.
        self._database = sqlite3.connect("")
        self._database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE item (key TEXT, value BLOB); CREATE INDEX by_key ON item (key);"
        )

    def extend(self, items: Iterable[tuple[str, Value]]) -> None:
        self._database.executemany("INSERT INTO item VALUES (?, ?)", ((key, pickle.dumps(v)) for key, v in items))

    def __getitem__(self, key: str) -> list[Value]:
        rows = self._database.execute("SELECT value FROM item WHERE key = ? ORDER BY rowid", (key,))
        return [pickle.loads(value) for (value,) in rows]

    def keys(self) -> list[str]:
        return [key for (key,) in self._database.execute("SELECT key FROM item GROUP BY key ORDER BY min(rowid)")]

    def close(self) -> None:
        self._database.close()
