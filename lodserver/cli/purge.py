"""Define `lodserver purge`, which erases the past versions of records, or all of a withdrawn dataset."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from converters.problems import Error
from lodserver.cli.confirmation import confirm, yes_option
from lodserver.cli.output import print_result
from lodserver.cli.shared_options import site_option
from lodserver.cli.site_access import open_site

if TYPE_CHECKING:
    from lodserver.site import Site


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="DATASET [ID]...")
@yes_option
@site_option
def purge(names: tuple[str, ...], yes: bool, folder: Path) -> None:
    """Erase records' past versions for good. Load the corrected record, or withdraw it, first.

    With no ids, erase all of a withdrawn dataset.
    """
    from lodserver.maintenance import purge as purging
    from lodserver.registry.snapshot import Snapshot

    site = open_site(folder)
    # Records may be given by path or URI, and then no dataset's name comes before them.
    dataset_name, record_names = ("", names) if "/" in names[0] else (names[0], names[1:])
    if not record_names:
        _confirm_whole_dataset(site, dataset_name, yes)
    warnings: list[str] = []
    with site.write_transaction(warnings) as transaction:
        if record_names:
            snapshot = Snapshot(transaction.connection, transaction.state, site.settings)
            current_name = dataset_name and snapshot.state.dataset_named(dataset_name).name
            records = [purging.find_record(snapshot, current_name, name) for name in record_names]
            message = purging.purge_records(transaction, records)
        else:
            message = purging.purge_dataset(transaction, transaction.state.dataset_named(dataset_name))
    print_result(message)
    if warnings:
        raise Error(f"The versions no longer answer, but the purge is not complete. {' '.join(warnings)}")


def _confirm_whole_dataset(site: "Site", name: str, yes: bool) -> None:
    """End the command unless the dataset is withdrawn and the user means to erase it. The site is not locked yet."""
    with site.reading() as (_, state):
        dataset = state.dataset_named(name)
    if not dataset.is_withdrawn:
        raise click.UsageError(
            f"Name the records, like: lodserver purge {dataset.name} ID\n"
            f"To erase the whole dataset, withdraw it first: lodserver withdraw {dataset.name}"
        )
    if not yes:
        confirm(f"No revert can undo this. Erase every release of {dataset.name}, and its files, for good?")
