"""Define `lodserver purge`, which erases the past versions of records."""

from pathlib import Path

import click

from converters.problems import Error
from lodserver.cli.output import print_result
from lodserver.cli.shared_options import site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="DATASET ID...")
@site_option
def purge(names: tuple[str, ...], folder: Path) -> None:
    """Erase records' past versions for good. Load the corrected record, or withdraw it, first."""
    from lodserver.maintenance import purge as purging
    from lodserver.registry.snapshot import Snapshot

    site = open_site(folder)
    warnings: list[str] = []
    with site.write_transaction(warnings) as transaction:
        snapshot = Snapshot(transaction.connection, transaction.state, site.settings)
        if "/" in names[0]:
            # The records are given by path or URI, so no dataset's name comes before them.
            dataset_name = ""
            record_names = names
        else:
            dataset_name = snapshot.state.dataset_named(names[0]).name
            record_names = names[1:]
        if not record_names:
            raise click.UsageError(f"Name the records, like: lodserver purge {dataset_name} ID")
        records = [purging.find_record(snapshot, dataset_name, name) for name in record_names]
        message = purging.purge_records(transaction, records)
    print_result(message)
    if warnings:
        raise Error(f"The versions no longer answer, but the purge is not complete. {' '.join(warnings)}")
