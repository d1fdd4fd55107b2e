"""Define `lodserver rename`, which gives a dataset another name."""

from pathlib import Path

import click

from lodserver.cli.confirmation import confirm, dry_run_option, yes_option
from lodserver.cli.move_report import print_move_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("dataset")
@click.argument("new_name", metavar="NEW")
@dry_run_option
@yes_option
@site_option
@json_option
def rename(dataset: str, new_name: str, dry_run: bool, yes: bool, folder: Path, as_json: bool) -> None:
    """Give a dataset another name. Its old paths answer 301 for good."""
    site = open_site(folder)
    if not (yes or dry_run):
        preview = site.rename(dataset, new_name, dry_run=True)
        confirm(f"The URIs under {preview.old} will move to {preview.new}, and the old ones will redirect. Go on?")
    print_move_result(site.rename(dataset, new_name, dry_run=dry_run), dry_run, as_json)
