"""harvest and crawl."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from converters.problems import Error, Report
from lodserver.cli import terminal
from lodserver.cli.loading import run_load
from lodserver.cli.terminal import Command, json_option, site_option

if TYPE_CHECKING:
    from lodserver.harvesting.cache import Cache
    from lodserver.harvesting.crawler import Crawler
    from lodserver.harvesting.fetching import Fetcher
    from lodserver.harvesting.oai_client import Harvester


def _common_options(command: Command) -> Command:
    options = (
        click.argument("dataset"),
        click.argument("url"),
        click.option(
            "--host",
            "hosts",
            multiple=True,
            metavar="HOST",
            help="Another host that may be asked, besides the URL's. It can be repeated.",
        ),
        click.option(
            "--max-megabytes",
            type=click.FloatRange(0, min_open=True),
            default=50,
            show_default=True,
            metavar="N",
            help="The largest answer to take.",
        ),
        click.option("--force", is_flag=True, help="Load even if many records would be withdrawn."),
        site_option,
        json_option,
    )
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@_common_options
@click.option(
    "--prefix",
    "--metadata-prefix",
    default="oai_dc",
    show_default=True,
    help="The metadata prefix: oai_dc, or the repository's name for MARCXML.",
)
@click.option("--set", "chosen_set", default="", metavar="SET", help="Only this set.")
def harvest(url: str, prefix: str, chosen_set: str, **common: Any) -> None:
    """Load an OAI-PMH repository's records, asking only for what has changed since the last time."""
    from lodserver.harvesting.oai_client import Harvester

    source = f"{url} as {prefix}" + (f", set {chosen_set}" if chosen_set else "")
    _gather(
        url,
        source,
        0,
        {"source": url},
        lambda fetcher, cache, _: Harvester(fetcher, cache, url, prefix, chosen_set),
        **common,
    )


@click.command()
@_common_options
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
def crawl(url: str, delay: float, max_pages: int, **common: Any) -> None:
    """Load the linked data that can be reached from a URL, without leaving its host."""
    from lodserver.harvesting.crawler import Crawler

    _gather(
        url,
        url,
        delay,
        {"kind": "skos"},
        lambda fetcher, cache, report: Crawler(fetcher, cache, report, url.partition("#")[0], max_pages),
        **common,
    )


def _gather(
    url: str,
    source: str,
    delay: float,
    options: dict[str, str],
    make: "Callable[[Fetcher, Cache, Report], Harvester | Crawler]",
    *,
    dataset: str,
    hosts: tuple[str, ...],
    max_megabytes: float,
    force: bool,
    folder: Path,
    as_json: bool,
) -> None:
    from lodserver.harvesting.cache import Cache
    from lodserver.harvesting.fetching import Fetcher, host_of
    from lodserver.loading.load import LoadResult, Request

    if not host_of(url):
        raise click.UsageError(f"{url} is not an http or https URL.")
    site, result = terminal.open_site(folder), LoadResult(dataset)
    fetcher = Fetcher({host_of(url), *(host.lower() for host in hosts)}, delay, int(max_megabytes * 1e6))
    with site.reading() as (_, catalogue):
        is_loaded = dataset in catalogue.datasets
    with closing(Cache(site.folder, dataset, source, is_loaded)) as cache, tempfile.TemporaryDirectory() as scratch:
        gatherer = make(fetcher, cache, result.report)
        with terminal.progress() as progress:
            gatherer.run(lambda done: progress("Fetching", done, None))
        if not len(cache):
            terminal.tell_report(result.report)
            raise Error(f"{url} gave no records, so nothing has changed.")
        request = Request(
            dataset, gatherer.write_sources(Path(scratch)), options, force=force, workers=terminal.cores()
        )
        run_load(site, request, result, as_json)


COMMANDS = (harvest, crawl)
