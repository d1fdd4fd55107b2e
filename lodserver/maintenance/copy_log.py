"""The backups and exports that have been made of a site, so that a purge can say which to redo.

The list is a file and not a table, because a backup must be able to run while a load holds the database.
"""

import time
from pathlib import Path

from lodserver.registry.datasets import stamp

FILE_NAME = "copies.log"


def note(folder: Path, kind: str, location: Path) -> None:
    with (folder / FILE_NAME).open("a", encoding="utf-8") as log:
        log.write(f"{stamp(time.time())} {kind} {location.resolve()}\n")


def listed(folder: Path) -> list[str]:
    lines = (folder / FILE_NAME).read_text("utf-8").splitlines() if (folder / FILE_NAME).exists() else []
    latest = {copy: moment for moment, _, copy in (line.partition(" ") for line in lines)}
    return [f"{copy} ({moment})" for copy, moment in latest.items()]
