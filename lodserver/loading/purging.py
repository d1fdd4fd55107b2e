"""Erases the past of records that should never have been public."""

import re

from converters.specimens import MEDIA_FOLDER
from converters.terms import to_text
from lodserver import copies
from lodserver.loading.transaction import Transaction
from lodserver.registry import records, upkeep, writing
from lodserver.registry.records import Stored

_IMAGE = re.compile(r"/([a-z0-9-]+)/-/media/([0-9a-f]{24}-\w\w\.jpg)>")


def erase(transaction: Transaction, purged: list[Stored]) -> str:
    """Returns what the publisher must be told. The free pages are scrubbed after the commit."""
    connection, files, count = transaction.connection, set(), 0
    for record in purged:
        bodies = writing.erase_past(connection, record)
        in_use = set(_IMAGE.findall(to_text(records.stated(connection, record))))
        files |= {image for body in bodies for image in _IMAGE.findall(records.unpack(body))} - in_use
        count += len(bodies)
    upkeep.ask_for_scrub(connection, [f"files/{dataset}/{MEDIA_FOLDER}/{name}" for dataset, name in sorted(files)])
    # A store's files keep what was deleted from them, so only a new one is clean.
    transaction.rebuild()
    made = copies.listed(transaction.folder)
    redo = f" These copies may still hold it; delete and redo them: {'; '.join(made)}." if made else ""
    return f"Erased {count:,} past versions of {len(purged):,} records, and {len(files):,} image files.{redo}"
