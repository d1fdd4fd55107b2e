"""Define `lodserver load`, which loads source files into a dataset."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from converters.problems import Error, Place, SourceError, rejection
from lodserver.cli.confirmation import dry_run_option
from lodserver.cli.conversion_report import print_conversion_report
from lodserver.cli.output import EXIT_WITH_PROBLEMS, print_json, print_result
from lodserver.cli.progress import show_progress
from lodserver.cli.shared_options import conversion_options, json_option, site_option, without_unset, workers_option
from lodserver.cli.site_access import open_site

if TYPE_CHECKING:
    from lodserver.loading.load import LoadRequest, LoadResult
    from lodserver.site import Site

MAX_CHANGES_SHOWN = 200


@click.command()
@click.argument("dataset")
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "--merge", is_flag=True, help="Only add and change records. Otherwise, records that the sources lack are withdrawn."
)
@click.option("--release", "label", default="", metavar="LABEL", help="A name for this release, such as ddc23.")
@dry_run_option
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
    from lodserver.loading.load import LoadRequest, LoadResult

    request = LoadRequest(dataset, sources, without_unset(options), merge, label, dry_run, force, strict, workers)
    run_load(open_site(folder), request, LoadResult(dataset), as_json)


def run_load(site: "Site", request: "LoadRequest", result: "LoadResult", as_json: bool) -> None:
    """Run a load, print its problems and its result, and exit with the status that fits."""
    from lodserver.loading.load import load_sources

    try:
        with show_progress() as progress:
            load_sources(site.database, site.store, replace(request, progress=progress), result)
    except Error as error:
        print_conversion_report(result.report)
        if as_json:
            print_json(_failure_as_json(result, error))
        raise
    print_load_result(result, request.dry_run, as_json)
    click.get_current_context().exit(EXIT_WITH_PROBLEMS if result.rejected else 0)


def print_load_result(result: "LoadResult", is_dry_run: bool, as_json: bool) -> None:
    """Print the problems of a load, a revert or a withdrawal, and then its result in words or in JSON."""
    print_conversion_report(result.report)
    if as_json:
        print_json(result.as_json())
    else:
        _print_summary(result, is_dry_run)


def _failure_as_json(result: "LoadResult", error: Error) -> dict[str, Any]:
    """Return the JSON of a load that changed nothing, with the error that stopped it as its last problem."""
    from lodserver.loading.load import LoadResult

    cause = rejection(Place(), str(error))
    if isinstance(error, SourceError):
        cause = rejection(error.place, error.message)
    failure = LoadResult(result.dataset, report=result.report).as_json()
    failure["problems"] = [*failure["problems"], cause.as_json()]
    return failure


def _print_summary(result: "LoadResult", is_dry_run: bool) -> None:
    from lodserver.loading.load import COUNT_NAMES

    differences = [difference for difference in result.differences if not difference.record.derived]
    for difference in differences[:MAX_CHANGES_SHOWN]:
        print_result(str(difference))
    if len(differences) > MAX_CHANGES_SHOWN:
        print_result(f"… and {len(differences) - MAX_CHANGES_SHOWN:,} more. --json lists them all.")
    if is_dry_run:
        outcome = "dry run, so nothing has changed"
    elif result.release:
        outcome = f"release {result.release}"
    else:
        outcome = "no change, so no release"
    counts = ", ".join(f"{getattr(result, name):,} {name}" for name in COUNT_NAMES if getattr(result, name))
    print_result(f"{result.dataset}, {outcome}: {counts or 'no records'}.")
