"""Hold what `harvest` and `crawl` share: their options, and the steps of fetching into a cache and loading it."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from converters.problems import Error, Report
from lodserver.cli.conversion_report import print_conversion_report
from lodserver.cli.load import run_load
from lodserver.cli.progress import show_progress
from lodserver.cli.shared_options import Command, count_cores, json_option, site_option
from lodserver.cli.site_access import open_site

if TYPE_CHECKING:
    from lodserver.harvesting.cache import Cache
    from lodserver.harvesting.crawler import Crawler
    from lodserver.harvesting.fetching import Fetcher
    from lodserver.harvesting.oai_client import Harvester


def fetch_options(command: Command) -> Command:
    """Add the arguments and options that `harvest` and `crawl` both take."""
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
        click.option("--force", is_flag=True, help="Go on even if the load looks like a mistake."),
        site_option,
        json_option,
    )
    for option in reversed(options):
        command = option(command)
    return command


def fetch_and_load(
    url: str,
    create_client: "Callable[[Fetcher, Cache, Report], Harvester | Crawler]",
    *,
    source: str,
    delay: float,
    load_options: dict[str, str],
    dataset: str,
    hosts: tuple[str, ...],
    max_megabytes: float,
    force: bool,
    folder: Path,
    as_json: bool,
) -> None:
    """Bring a dataset's cache up to date with a harvester or a crawler, and then load everything in the cache.

    `source` says what is fetched. The cache saves it, so that a dataset is never filled from two sources. The
    arguments from `dataset` on are those that `fetch_options` adds.
    """
    from lodserver.harvesting.cache import Cache
    from lodserver.harvesting.fetching import Fetcher, host_of
    from lodserver.loading.guards import check_not_withdrawn
    from lodserver.loading.load import LoadRequest, LoadResult

    if not host_of(url):
        raise click.UsageError(f"{url} is not an http or https URL.")
    site = open_site(folder)
    result = LoadResult(dataset)
    allowed_hosts = {host_of(url), *(host.lower() for host in hosts)}
    fetcher = Fetcher(allowed_hosts, delay, max_bytes=int(max_megabytes * 1e6))
    with site.reading() as (_, state):
        previous = state.find_dataset(dataset)
    # The load would stop too, but only after everything had been fetched.
    if previous and not force:
        check_not_withdrawn(previous)
    with closing(Cache(site.folder, dataset, source, previous)) as cache, tempfile.TemporaryDirectory() as scratch:
        client = create_client(fetcher, cache, result.report)
        with show_progress() as progress:
            client.run(lambda done: progress("Fetching", done, None))
        if not len(cache):
            print_conversion_report(result.report)
            raise Error(f"{url} gave no records, so nothing has changed.")
        source_files = client.write_sources(Path(scratch))
        request = LoadRequest(dataset, source_files, load_options, force=force, workers=count_cores())
        run_load(site, request, result, as_json)
