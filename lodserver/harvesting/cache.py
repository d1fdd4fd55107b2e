"""What has been fetched for a dataset so far. Each load takes all of it, so a failed fetch withdraws nothing."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from converters.problems import Error
from lodserver.registry import datasets


class Cache:
    def __init__(self, site_folder: Path, dataset: str, source: str, is_loaded: bool) -> None:
        datasets.check_name(dataset)
        self.file = site_folder / "gathered" / f"{dataset}.sqlite"
        self.file.parent.mkdir(exist_ok=True)
        self._database = sqlite3.connect(self.file, timeout=1)
        try:
            self._database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA secure_delete = ON; BEGIN EXCLUSIVE;"
                "CREATE TABLE IF NOT EXISTS notes (key TEXT PRIMARY KEY, value TEXT);"
                "CREATE TABLE IF NOT EXISTS items (key TEXT PRIMARY KEY, body BLOB); COMMIT;"
            )
        except sqlite3.Error as error:
            self.close()
            raise Error(
                f"{self.file} cannot be used ({error}). Is another harvest or crawl of {dataset} running?"
            ) from None
        if self.note("source") != source and not (is_loaded and len(self)):
            # An attempt that published nothing must not decide what the next one asks for.
            self._database.executescript("DELETE FROM notes; DELETE FROM items;")
        elif self.note("source") != source:
            earlier = self.note("source")
            self.close()
            raise Error(
                f"{dataset} is gathered from {earlier}. Use another dataset, or delete {self.file} to start again."
            )
        self.set_note("source", source)

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM items").fetchone()[0])

    def note(self, key: str) -> Any:
        row = self._database.execute("SELECT value FROM notes WHERE key = ?", [key]).fetchone()
        return json.loads(row[0]) if row else None

    def set_note(self, key: str, value: object) -> None:
        self._database.execute("REPLACE INTO notes VALUES (?, ?)", [key, json.dumps(value)])

    def put(self, key: str, body: bytes | None) -> None:
        self._database.execute(
            "REPLACE INTO items VALUES (?, ?)" if body else "DELETE FROM items WHERE key = ?",
            [key, body] if body else [key],
        )

    def keys(self) -> list[str]:
        return [key for (key,) in self._database.execute("SELECT key FROM items ORDER BY key")]

    def bodies(self) -> Iterator[bytes]:
        return (body for (body,) in self._database.execute("SELECT body FROM items ORDER BY key"))

    def commit(self) -> None:
        self._database.commit()

    def close(self) -> None:
        self._database.close()
