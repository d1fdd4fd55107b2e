"""Define `lodserver harvest`, which loads a dataset from an OAI-PMH repository."""

from typing import TYPE_CHECKING, Any

import click

from converters.problems import Report
from lodserver.cli.fetch_and_load import fetch_and_load, fetch_options

if TYPE_CHECKING:
    from lodserver.harvesting.cache import Cache
    from lodserver.harvesting.fetching import Fetcher


@click.command()
@fetch_options
@click.option(
    "--prefix",
    "--metadata-prefix",
    default="oai_dc",
    show_default=True,
    help="The metadata prefix: oai_dc, or the repository's name for MARCXML.",
)
@click.option("--set", "set_spec", default="", metavar="SET", help="Only this set.")
def harvest(url: str, prefix: str, set_spec: str, **shared_options: Any) -> None:
    """Load an OAI-PMH repository's records, asking only for what has changed since the last time."""
    from lodserver.harvesting.oai_client import Harvester

    def create_harvester(fetcher: "Fetcher", cache: "Cache", report: Report) -> Harvester:
        return Harvester(fetcher, cache, url, prefix, set_spec)

    source = f"{url} as {prefix}"
    if set_spec:
        source += f", set {set_spec}"
    fetch_and_load(url, create_harvester, source=source, delay=0, load_options={"source": url}, **shared_options)
