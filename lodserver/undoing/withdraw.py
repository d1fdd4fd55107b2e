"""Withdraw a whole dataset."""

from converters.problems import Error, Report
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.releases.publish import Publication, PublishOptions, publish
from lodserver.releases.transaction import Transaction


def withdraw_dataset(transaction: Transaction, dataset: Dataset, report: Report, dry_run: bool) -> Publication:
    """Make a release that withdraws every record, including the one that describes the dataset itself."""
    if dataset.is_withdrawn:
        raise Error(f"{dataset.name} has been withdrawn already. To erase its history: lodserver purge {dataset.name}")
    record_ids = sorted(records.live_ids(transaction.connection, [dataset.id]))
    options = PublishOptions(dry_run=dry_run, report=report, note="The dataset was withdrawn.")
    return publish(transaction, dataset.name, withdrawals=record_ids, options=options)
