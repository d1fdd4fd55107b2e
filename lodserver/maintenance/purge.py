"""Purge the records that a publisher names: find them, and erase their past versions."""

from converters.problems import Error
from lodserver.registry import names
from lodserver.registry.records import RecordSummary, Status
from lodserver.registry.snapshot import Snapshot
from lodserver.releases import erasure
from lodserver.releases.transaction import Transaction


def find_record(snapshot: Snapshot, dataset_name: str, name: str) -> RecordSummary:
    """Return the one record that has this id, path or URI. An alias stands for the record that it leads to.

    If `dataset_name` is empty, every dataset is searched.
    """
    if at_path := snapshot.record_at(f"{dataset_name}/{name}".strip("/")):
        matches = [at_path]
    else:
        matches = [
            summary for summary in snapshot.look_up(name) if dataset_name in ("", snapshot.dataset_of(summary).name)
        ]
    if len(matches) == 1 and matches[0].status == Status.ALIAS:
        matches = names.successors(snapshot.connection, matches[0])
    if len(matches) != 1:
        raise Error(
            f"“{name}” names {len(matches) or 'no'} records, so nothing was purged. "
            "Use the id as it is in the record's URL."
        )
    return matches[0]


def purge_records(transaction: Transaction, summaries: list[RecordSummary]) -> str:
    """Erase the records' past versions for good, and return a message for the publisher."""
    return erasure.erase_past_versions(transaction, summaries)
