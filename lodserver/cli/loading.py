"""init, load and convert."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from converters.problems import Error, Place, Report, SourceError, rejection
from lodserver.cli import terminal
from lodserver.cli.terminal import conversion_options, json_option, say, site_option, workers_option

if TYPE_CHECKING:
    from lodserver.loading.load import LoadResult, Request
    from lodserver.site import Site

SOME_REJECTED = 3
CHANGES_SHOWN = 200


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
    from lodserver.site import Site

    with Site.create(folder, base_url, **terminal.given(settings)) as site:
        say(
            f"Made a site for {site.base_url} in {folder.resolve()}. In that folder, run lodserver load DATASET SOURCE."
        )


@click.command()
@click.argument("dataset")
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "--merge", is_flag=True, help="Add and change only. Otherwise the sources are the dataset's whole new state."
)
@click.option("--release", "label", default="", metavar="LABEL", help="A name for this release, such as ddc23.")
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
@click.option("--force", is_flag=True, help="Go on even if the load looks like a mistake.")
@click.option("--strict", is_flag=True, help="Change nothing if any record is rejected.")
@conversion_options
@workers_option
@site_option
@json_option
def load(
    dataset: str,
    sources: tuple[str, ...],
    merge: bool,
    label: str,
    dry_run: bool,
    force: bool,
    strict: bool,
    workers: int,
    folder: Path,
    as_json: bool,
    **options: str | None,
) -> None:
    """Load files into a dataset, as a new release."""
    from lodserver.loading.load import LoadResult, Request

    request = Request(dataset, sources, terminal.given(options), merge, label, dry_run, force, strict, workers)
    run_load(terminal.open_site(folder), request, LoadResult(dataset), as_json)


def run_load(site: "Site", request: "Request", result: "LoadResult", as_json: bool) -> None:
    from dataclasses import replace

    from lodserver.loading.load import LoadResult, run

    try:
        with terminal.progress() as progress:
            run(site.database, site.store, replace(request, progress=progress), result)
    except Error as error:
        terminal.tell_report(result.report)
        if as_json:
            cause = (
                rejection(error.place, error.message)
                if isinstance(error, SourceError)
                else rejection(Place(), str(error))
            )
            failed = LoadResult(result.dataset, report=result.report).as_json()
            terminal.say_json(failed | {"problems": [*failed["problems"], cause.as_json()]})
        raise
    terminal.tell_report(result.report)
    if as_json:
        terminal.say_json(result.as_json())
    else:
        _summarise(result, request.dry_run)
    click.get_current_context().exit(SOME_REJECTED if result.rejected else 0)


def _summarise(result: "LoadResult", is_dry_run: bool) -> None:
    from lodserver.loading.load import COUNTS

    changes = [each for each in result.differences if not each.record.derived]
    for difference in changes[:CHANGES_SHOWN]:
        say(str(difference))
    if len(changes) > CHANGES_SHOWN:
        say(f"… and {len(changes) - CHANGES_SHOWN:,} more. --json lists them all.")
    counts = ", ".join(f"{getattr(result, name):,} {name}" for name in COUNTS if getattr(result, name))
    outcome = f"release {result.release}" if result.release else "no change, so no release"
    say(f"{result.dataset}, {'dry run, so nothing has changed' if is_dry_run else outcome}: {counts}.")


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "--base-url", required=True, metavar="URL", help="What each id follows, such as https://id.example.org/subjects/."
)
@click.option(
    "--to",
    "syntax",
    type=click.Choice(["ttl", "nt", "rdf", "jsonld"]),
    help="The syntax. Otherwise that of the output file's name, or Turtle.",
)
@terminal.output_option
@click.option("--strict", is_flag=True, help="Write nothing if any record is rejected.")
@conversion_options
@workers_option
def convert(
    sources: tuple[str, ...],
    base_url: str,
    syntax: str | None,
    output: Path | None,
    strict: bool,
    workers: int,
    **options: str | None,
) -> None:
    """Convert files to RDF, with no site."""
    from itertools import chain, islice

    from converters.api import standalone_job
    from converters.options import Options
    from converters.pipeline.conversion import Conversion
    from converters.rdf import serialisers
    from converters.rdf.graph import whole_graph

    report, suffix = Report(), output.suffix[1:] if output else ""
    job = standalone_job(base_url, Options(**terminal.given(options)), report)
    try:
        with terminal.progress() as progress:
            triples = whole_graph(Conversion(job, workers, progress).records(sources))
            first = list(islice(triples, 1))
            if strict and report.rejections:
                raise Error(
                    f"Nothing was written, because of --strict and {len(report.rejections):,} rejected records."
                )
            with terminal.output_to(output) as stream:
                stream.writelines(
                    serialisers.stream(
                        chain(first, triples), syntax or (suffix if suffix in serialisers.SYNTAXES else "ttl")
                    )
                )
    finally:
        terminal.tell_report(report)
    click.get_current_context().exit(SOME_REJECTED if report.rejections else 0)


COMMANDS = (init, load, convert)
