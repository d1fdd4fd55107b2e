"""Define `lodserver export`, which writes the site as static files."""

from dataclasses import asdict
from pathlib import Path

import click

from lodserver.cli.output import print_json, print_message, print_result
from lodserver.cli.progress import show_progress
from lodserver.cli.shared_options import json_option, site_option, workers_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("target", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
@click.option(
    "--hosted-at",
    default="",
    metavar="URL",
    help="Where the files will be, if the base URL is a redirector such as w3id.org.",
)
@click.option("--lean", is_flag=True, help="Write each record's page and RDF only, with no versions, dumps or feeds.")
@workers_option
@site_option
@json_option
def export(target: Path, hosted_at: str, lean: bool, workers: int, folder: Path, as_json: bool) -> None:
    """Write the site as files, with rules for Apache and nginx."""
    from lodserver.export.static_site import export_site

    with show_progress() as progress:
        result = export_site(open_site(folder), target, hosted_at, progress, lean, workers)
    for warning in result.warnings:
        print_message(f"Warning: {warning}")
    if as_json:
        print_json(asdict(result))
    else:
        print_result(f"{target} holds {result.files:,} files: {result.written:,} written, {result.removed:,} removed.")
