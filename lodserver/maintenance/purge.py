"""Purge the records that a publisher names, or the whole of a withdrawn dataset."""

from pathlib import Path

from converters.formats.specimens import MEDIA_FOLDER
from converters.problems import Error
from lodserver.registry import last_versions, names, records, stored_options
from lodserver.registry.datasets import GATHERED_FOLDER, Dataset
from lodserver.registry.records import RecordSummary, Status
from lodserver.registry.snapshot import Snapshot
from lodserver.releases import erasure, remembered_files
from lodserver.releases.transaction import Transaction

# The other options say how the source is read and what is withheld, and a later load needs them to keep to the ids.
_DESCRIPTIVE_OPTIONS = ("title", "publisher", "license", "source", "query")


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
    summaries = list(dict.fromkeys(summaries))
    lines = [erasure.erase_past_versions(transaction, summaries)]
    datasets = [
        transaction.state.by_id[dataset_id] for dataset_id in sorted({summary.dataset_id for summary in summaries})
    ]
    for dataset in datasets:
        live_paths = [
            f"/{summary.path}" for summary in summaries if summary.is_live and summary.dataset_id == dataset.id
        ]
        if live_paths:
            lines.append(_explain_live_records(live_paths, dataset))
        if copies := [name for name in _files_of(transaction, dataset) if Path(name).parent.name != MEDIA_FOLDER]:
            lines.append(
                f"These files in the site's folder were not changed, and may hold it too: {', '.join(copies)}."
            )
    return "\n".join(lines)


def purge_dataset(transaction: Transaction, dataset: Dataset) -> str:
    """Erase all of a withdrawn dataset but its name and ids, and return a message for the publisher."""
    if not dataset.is_withdrawn:
        raise Error(f"{dataset.name} is published, so nothing was purged. First run: lodserver withdraw {dataset.name}")
    connection = transaction.connection
    options = {name: value for name, value in dataset.options.items() if name not in _DESCRIPTIVE_OPTIONS}
    stored_options.set_options(connection, dataset.name, options)
    last_versions.forget_readings(connection, dataset.id)
    summaries = records.all_in_dataset(connection, dataset.id)
    outcome = erasure.erase_past_versions(transaction, summaries, _files_of(transaction, dataset))
    return f"{outcome}\nThe name {dataset.name} and its ids stay reserved, and answer 410."


def _explain_live_records(paths: list[str], dataset: Dataset) -> str:
    if len(paths) == 1:
        fact = f"{paths[0]} is live, so its current version stays public."
    else:
        fact = f"{', '.join(paths)} are live, so their current versions stay public."
    return (
        f"{fact} To erase a current version too, load a corrected record, or the source without it, and purge again. "
        f"To take the whole dataset down: lodserver withdraw {dataset.name}"
    )


def _files_of(transaction: Transaction, dataset: Dataset) -> list[str]:
    """Return the paths, in the site's folder, of the files that were made or fetched for a dataset's records.

    Remembered files and their copies are left out. A list of protected taxa must still apply if the dataset returns.
    """
    site_folder = transaction.folder
    remembered = remembered_files.files_of(site_folder, dataset)
    kept_paths = {file.path for file in remembered} | {file.copy.parent.parent for file in remembered if file.copy}
    gathered_files = (site_folder / GATHERED_FOLDER).glob(f"{dataset.first_name}.*")
    return sorted(
        file.relative_to(site_folder).as_posix()
        for file in [*dataset.files_folder(site_folder).rglob("*"), *gathered_files]
        if file.is_file() and kept_paths.isdisjoint([file, *file.parents])
    )
