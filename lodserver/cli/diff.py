"""Define `lodserver diff`, which lists what changed between two releases of a dataset."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from converters.problems import Error
from lodserver.cli.output import print_json, print_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_snapshot

if TYPE_CHECKING:
    from lodserver.registry.database import Connection
    from lodserver.registry.datasets import Dataset


@click.command()
@click.argument("dataset_name", metavar="DATASET")
@click.argument("start", metavar="[FROM]", required=False)
@click.argument("end", metavar="[TO]", required=False)
@site_option
@json_option
def diff(dataset_name: str, start: str | None, end: str | None, folder: Path, as_json: bool) -> None:
    """Say what changed between two releases, each named by its number or label. Otherwise, what the last one did."""
    from lodserver.registry import changes, release_history

    with open_snapshot(folder) as snapshot:
        dataset = snapshot.state.dataset_named(dataset_name)
        from_number, to_number = _release_numbers(snapshot.connection, dataset, start, end)
        release_ids = release_history.ids_between(snapshot.connection, dataset, from_number, to_number)
        differences = changes.differences(snapshot.connection, release_ids)
    counts = changes.count_changes(differences)
    listed_differences = [difference for difference in differences if not difference.record.derived]
    if as_json:
        print_json(
            {
                "dataset": dataset_name,
                "from": from_number,
                "to": to_number,
                "counts": counts,
                "changes": [difference.as_json() for difference in listed_differences],
            }
        )
        return
    for difference in listed_differences:
        print_result(str(difference))
    totals = ", ".join(f"{count:,} {change}" for change, count in counts.items())
    print_result(f"{dataset_name}, from release {from_number} to {to_number}: {totals or 'no record changed'}.")


def _release_numbers(
    connection: "Connection", dataset: "Dataset", start: str | None, end: str | None
) -> tuple[int, int]:
    """Return the numbers of the two releases to compare. Release 0 is the empty dataset before the first load."""
    from lodserver.documents.history import release_named
    from lodserver.registry import release_history

    to_release = release_named(connection, dataset, end) if end else dataset.latest_release
    if not start:
        from_number = release_history.number_before(connection, to_release)
    elif start == "0":
        from_number = 0
    else:
        from_number = release_named(connection, dataset, start).number
    if from_number > to_release.number:
        raise Error(f"Release {from_number} is later than release {to_release.number}. Name the earlier one first.")
    return from_number, to_release.number
