"""Define `lodserver crawl`, which loads a dataset from linked data on the web."""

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
    "--delay",
    type=click.FloatRange(0),
    default=1.0,
    show_default=True,
    metavar="SECONDS",
    help="The wait between requests.",
)
@click.option(
    "--max-pages",
    type=click.IntRange(1),
    default=10_000,
    show_default=True,
    metavar="N",
    help="The most URLs to ask for.",
)
def crawl(url: str, delay: float, max_pages: int, **shared_options: Any) -> None:
    """Load the linked data that can be reached from a URL, without leaving its host."""
    from lodserver.harvesting.crawler import Crawler

    def create_crawler(fetcher: "Fetcher", cache: "Cache", report: Report) -> Crawler:
        start_url = url.partition("#")[0]
        return Crawler(fetcher, cache, report, start_url, max_pages)

    fetch_and_load(url, create_crawler, source=url, delay=delay, load_options={"kind": "skos"}, **shared_options)
