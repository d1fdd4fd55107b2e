"""Define `lodserver init`, which makes a new site."""

from pathlib import Path

import click

from lodserver.cli.output import print_message, print_result
from lodserver.cli.shared_options import without_unset


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--base-url", required=True, metavar="URL", help="The start of every URI, such as https://id.example.org/."
)
@click.option("--title", metavar="TEXT", help="The site's name.")
@click.option("--database", metavar="URL", help="A postgresql:// URL, in place of SQLite.")
@click.option("--triple-store", metavar="embedded|sql|URL", help="Where SPARQL is answered from.")
def init(folder: Path, base_url: str, **settings: str | None) -> None:
    """Make a new site."""
    from lodserver.settings.base_urls import base_url_warning
    from lodserver.site import Site

    with Site.create(folder, base_url, **without_unset(settings)) as site:
        print_result(
            f"Made a site for {site.base_url} in {folder.resolve()}. In that folder, run lodserver load DATASET SOURCE."
        )
        if warning := base_url_warning(site.base_url):
            print_message(f"Warning: {warning}")
