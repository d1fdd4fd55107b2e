"""Erases the past of records that should never have been public."""

import re

from converters.formats.specimens import MEDIA_FOLDER
from converters.problems import Error, counted
from converters.rdf.terms import to_text
from lodserver.maintenance import copy_log
from lodserver.registry import names, records, upkeep, writing
from lodserver.registry.records import RecordSummary, Status
from lodserver.registry.snapshot import Snapshot
from lodserver.releases.transaction import Transaction

_IMAGE = re.compile(r"/([a-z0-9-]+)/-/media/([0-9a-f]{24}-\w\w\.jpg)>")


def named(snapshot: Snapshot, dataset: str, name: str) -> RecordSummary:
    """By its id, its path or any URI. An alias stands for the record that it leads to."""
    at_path = snapshot.at(f"{dataset}/{name}".strip("/"))
    found = (
        [at_path]
        if at_path
        else [each for each in snapshot.look_up(name) if dataset in ("", snapshot.dataset_of(each).name)]
    )
    if len(found) == 1 and found[0].status == Status.ALIAS:
        found = names.successors(snapshot.connection, found[0])
    if len(found) != 1:
        raise Error(
            f"“{name}” names {len(found) or 'no'} records, so nothing was purged. "
            "Use the id as it is in the record's URL."
        )
    return found[0]


def erase(transaction: Transaction, purged: list[RecordSummary]) -> str:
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
    made = copy_log.listed(transaction.folder)
    redo = f" These copies may still hold it; delete and redo them: {'; '.join(made)}." if made else ""
    return (
        f"Erased {counted(count, 'past version')} of {counted(len(purged), 'record')}, "
        f"and {counted(len(files), 'image file')}.{redo}"
    )
