"""Define `lodserver rebase`, which moves a site to another base URL."""

from pathlib import Path

import click

from lodserver.cli.confirmation import confirm, dry_run_option, yes_option
from lodserver.cli.move_report import print_move_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("base_url", metavar="URL")
@dry_run_option
@yes_option
@site_option
@json_option
def rebase(base_url: str, dry_run: bool, yes: bool, folder: Path, as_json: bool) -> None:
    """Move the site to another base URL. The old URIs still lead to their records."""
    site = open_site(folder)
    if not (yes or dry_run):
        preview = site.rebase(base_url, dry_run=True)
        confirm(" ".join([*preview.warnings, f"Every URI under {preview.old} will move to {preview.new}. Go on?"]))
    print_move_result(site.rebase(base_url, dry_run=dry_run), dry_run, as_json)
