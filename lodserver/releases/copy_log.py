"""Log the backups and exports that have been made of a site, so that a purge can say which to redo.

The log is a file and not a table, because a backup must be able to run while a load holds the database.
"""

import time
from pathlib import Path

from lodserver.registry.datasets import iso_timestamp

FILE_NAME = "copies.log"


def log_copy(folder: Path, kind: str, location: Path) -> None:
    """Add a line to the log of the site in `folder`. `kind` is "backup" or "export"."""
    with (folder / FILE_NAME).open("a", encoding="utf-8") as log:
        log.write(f"{iso_timestamp(time.time())} {kind} {location.resolve()}\n")


def list_copies(folder: Path) -> list[str]:
    """Return each copy's kind and location, with the time that it was last made."""
    log = folder / FILE_NAME
    if not log.exists():
        return []
    latest_times: dict[str, str] = {}
    for line in log.read_text("utf-8").splitlines():
        timestamp, _, copy = line.partition(" ")
        latest_times[copy] = timestamp
    return [f"{copy} ({timestamp})" for copy, timestamp in latest_times.items()]
