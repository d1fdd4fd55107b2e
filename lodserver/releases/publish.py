"""Publish changes to a dataset as one release. Every write of a record, by a load or an edit, comes through here.

with site.write_transaction(warnings) as transaction:
    publish(transaction, "subjects", [Submission(record)], withdrawals=[record_id], label="2026-03")
"""

import re
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.minting.identifiers import EXTENSION
from converters.problems import Error, Report
from lodserver import kinds
from lodserver.kinds import DatasetKind
from lodserver.registry import changes, datasets, deferred_indexes, last_loads, release_history, writing
from lodserver.registry.datasets import Dataset, Release
from lodserver.releases.indexes import IndexUpdater, NoStore
from lodserver.releases.protection import SpecimenProtection
from lodserver.releases.relinking import Relinker
from lodserver.releases.rows import Submission
from lodserver.releases.stopping import Objections
from lodserver.releases.transaction import Transaction
from lodserver.releases.writer import ChangeCounts, RecordWriter, Reviewer

__all__ = [
    "ChangeCounts",
    "Publication",
    "PublishOptions",
    "Reviewer",
    "Submission",
    "add_release",
    "check_label",
    "publish",
]

# A label is up to 80 letters, digits, spaces and plain punctuation marks. It starts with a letter or a digit, and does
# not end with a space or a full stop.
_LABEL = re.compile(r"\w[\w .,()+-]{0,79}(?<![ .])")


@dataclass(frozen=True)
class PublishOptions:
    """Adjust how changes are published. The defaults suit a small edit, and a load sets most of them."""

    # Work out what would change, and roll the whole transaction back when it ends.
    dry_run: bool = False
    # Publish even what a guard objects to, such as a place that has been withheld until now.
    force: bool = False
    # This sentence is stored with the release, to say what made it if a load did not.
    note: str = ""
    # Warnings are added to this report.
    report: Report = field(default_factory=Report)
    # The reviewer is shown each change, and can stop the release by raising an error.
    reviewer: Reviewer | None = None
    # Any reason to stop the release that the caller or its reviewer puts here is given along with the others.
    objections: Objections = field(default_factory=Objections)
    # The kind of the submitted records, which a forced merge may make different from the kind of their dataset.
    kind: DatasetKind | None = None
    # A converter has withheld the protected localities from these records. It saw each row's own flags too, which no
    # triple states, so its decisions stand. Otherwise, a record that gives away a protected locality is refused.
    localities_are_screened: bool = False
    # These records are known to be just as they are stored, and so are not submitted. The count has no derived ones.
    unchanged_ids: Iterable[int] = ()
    unchanged_count: int = 0
    # The number of processes that prepare rows.
    workers: int = 1
    # This is called when the records have been saved and the linking starts.
    on_linking: Callable[[], None] | None = None


class Publication(NamedTuple):
    """Describe the outcome of `publish`."""

    # There is no release if no record has a new version, or in a dry run.
    release_number: int | None
    counts: ChangeCounts
    report: Report
    # Only a dry run lists the differences.
    differences: list[changes.Difference]


def publish(
    transaction: Transaction,
    dataset_name: str,
    submissions: Iterable[Submission] = (),
    withdrawals: Iterable[int] = (),
    label: str = "",
    options: PublishOptions | None = None,
) -> Publication:
    """Write and withdraw records of one dataset, and make the release that the transaction will commit.

    Each submission is the whole new state of the record at its address. Records that are not mentioned stay as they
    are. `withdrawals` holds the ids of live records, and is read only after the last submission, so it can be a
    generator that depends on them. Call this at most once in a transaction.
    """
    check_label(label)
    options = options or PublishOptions()
    connection, report = transaction.connection, options.report
    dataset_id = transaction.dataset_id(dataset_name)
    # A dataset that this transaction created is not in its state.
    previous = transaction.state.find_dataset(dataset_name)
    stored_kind, dataset_options = writing.kind_and_options(connection, dataset_id)
    kind = options.kind or kinds.named(stored_kind)

    store_update = NoStore() if options.dry_run else transaction.store_update()
    indexes = IndexUpdater(connection, store_update, transaction.graphs, adds_whole_datasets=previous is None)
    protection = SpecimenProtection(
        transaction,
        dataset_name,
        kind,
        dataset_options,
        report,
        localities_are_screened=options.localities_are_screened,
        force=options.force,
        dry_run=options.dry_run,
    )
    writer = RecordWriter(transaction, dataset_name, indexes, protection, options.reviewer)
    writer.resubmitted_ids.update(options.unchanged_ids)
    writer.counts.unchanged = options.unchanged_count
    last_loads.forget(connection, dataset_id)
    writer.write(submissions, options.workers)
    writer.withdraw(withdrawals)
    protection.review(options.objections)
    if options.reviewer:
        options.reviewer.review(writer.counts)
    options.objections.stop_or_warn(report, options.dry_run)
    writer.save_aliases()

    if options.dry_run:
        transaction.roll_back_at_end()
        return Publication(None, writer.counts, report, changes.differences(connection, [writer.release_id]))

    deferred_indexes.build_missing(connection)
    writer.refresh_lookups()
    exposed = protection.find_exposed_history(writer.resubmitted_ids)
    if writer.written_ids or writer.has_versions or exposed:
        if options.on_linking:
            options.on_linking()
        relinker = Relinker(connection, transaction.graphs, transaction.state.moves.current_names, report)
        relinker.relink_after_write(dataset_name, kind, writer.written_ids, writer.ids_to_relink, indexes)
        transaction.set_store_state(indexes.finish())
    protection.erase_history(exposed)

    if not writer.has_versions:
        return Publication(None, writer.counts, report, [])
    release = add_release(transaction, dataset_id, previous, writer.counts, label, options.note)
    return Publication(release.number, writer.counts, report, [])


def check_label(label: str) -> None:
    """Raise an error if a release's label could not be used in its URL. An empty label means that it has none."""
    if label and (not _LABEL.fullmatch(label) or EXTENSION.search(label)):
        raise Error(f"“{label}” cannot be part of a URL. Label the release like ddc23 or 2026-03.")


def add_release(
    transaction: Transaction,
    dataset_id: int,
    previous: Dataset | None,
    counts: ChangeCounts,
    label: str = "",
    note: str = "",
) -> Release:
    """Store and return the dataset's next release, whose versions have been written with the next release id."""
    number, seconds = 1, int(time.time())
    if previous:
        if label and release_history.find(transaction.connection, previous, label):
            raise Error(f"{previous.name} has a release called {label} already. Choose another label.")
        latest = previous.latest_release
        number = latest.number + 1
        # A URL names a release by its number or its label, so a number that is a label already is passed over.
        while release_history.find(transaction.connection, previous, str(number)):
            number += 1
        # Another machine's clock may be ahead of this one's.
        seconds = max(seconds, latest.time)
    release = Release(
        id=transaction.connection.next_id("releases"),
        dataset_id=dataset_id,
        number=number,
        label=label,
        time=seconds,
        added=counts.added,
        changed=counts.changed,
        unchanged=counts.unchanged,
        withdrawn=counts.withdrawn,
        note=note,
    )
    datasets.add_release(transaction.connection, release)
    transaction.releases.append(release)
    return release
