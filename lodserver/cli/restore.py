"""Define `lodserver restore`, which makes a site from a backup."""

from pathlib import Path

import click

from lodserver.cli.output import print_message, print_result
from lodserver.cli.shared_options import site_option, without_unset


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("target", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--database", metavar="URL", help="A postgresql:// URL. Otherwise the restored site uses SQLite.")
@click.option("--triple-store", metavar="embedded|sql|URL", help="Otherwise the restored site uses the embedded store.")
@site_option
def restore(file: Path, target: Path | None, folder: Path, **settings: str | None) -> None:
    """Make a new site from a backup, with every id, alias and version."""
    from lodserver.releases.remembered_files import files_of
    from lodserver.site import Site

    with Site.restore(file, target or folder, **without_unset(settings)) as site:
        print_result(f"Restored {site.base_url} in {site.folder}.")
        with site.reading() as (_, state):
            for dataset in state.datasets.values():
                for remembered in files_of(site.folder, dataset):
                    if problem := remembered.obstacle or remembered.warning:
                        print_message(f"Warning: {dataset.name}: {problem}")
