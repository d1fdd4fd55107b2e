"""Keep everything that has been fetched for a dataset so far.

Each load takes the whole cache, so a record that could not be fetched this time is not withdrawn.
"""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from converters.problems import Error
from lodserver.registry import datasets


class Cache:
    """Hold a dataset's fetched items, and the client's notes on its progress, in a SQLite file.

    The file stays locked until it is closed, so only one harvest or crawl of a dataset can run at a time.
    """

    def __init__(self, site_folder: Path, dataset: str, source: str, previous: datasets.Dataset | None) -> None:
        """Open or create the cache. Raise an Error if the dataset was loaded from a different source.

        `previous` is the dataset as it is now, or None if it is new.
        """
        datasets.check_name(dataset)
        # The file keeps the dataset's first name, so that a rename loses nothing that was fetched.
        self.file = site_folder / datasets.GATHERED_FOLDER / f"{previous.first_name if previous else dataset}.sqlite"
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
        previous_source = self.get_note("source")
        if previous_source != source:
            if previous and len(self):
                self.close()
                raise Error(
                    f"{dataset} is gathered from {previous_source}. Use another dataset, "
                    f"or delete {self.file} to start again."
                )
            # An attempt that published nothing must not decide what the next one asks for.
            self._database.executescript("DELETE FROM notes; DELETE FROM items;")
        self.set_note("source", source)

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM items").fetchone()[0])

    def get_note(self, key: str) -> Any:
        """Return the value that `set_note` saved under a key, or None."""
        row = self._database.execute("SELECT value FROM notes WHERE key = ?", [key]).fetchone()
        return json.loads(row[0]) if row else None

    def set_note(self, key: str, value: object) -> None:
        """Save any value that can be written as JSON."""
        self._database.execute("REPLACE INTO notes VALUES (?, ?)", [key, json.dumps(value)])

    def put(self, key: str, body: bytes) -> None:
        """Add or replace an item."""
        self._database.execute("REPLACE INTO items VALUES (?, ?)", [key, body])

    def delete(self, key: str) -> None:
        """Remove an item, so that the next load withdraws its records."""
        self._database.execute("DELETE FROM items WHERE key = ?", [key])

    def bodies(self) -> Iterator[bytes]:
        """Yield the body of each item, in the order of their keys."""
        return (body for (body,) in self._database.execute("SELECT body FROM items ORDER BY key"))

    def commit(self) -> None:
        self._database.commit()

    def close(self) -> None:
        """Close the file, and discard any changes since the last commit."""
        self._database.close()
