"""Define `lodserver revert`, which undoes the loads since an earlier release."""

from pathlib import Path

import click

from converters.problems import count_with_noun
from lodserver.cli.confirmation import confirm, dry_run_option, yes_option
from lodserver.cli.load import print_load_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("dataset")
@click.argument("release")
@dry_run_option
@yes_option
@site_option
@json_option
def revert(dataset: str, release: str, dry_run: bool, yes: bool, folder: Path, as_json: bool) -> None:
    """Make a new release that equals an earlier one, which is named by its number or label."""
    site = open_site(folder)
    if not (yes or dry_run):
        preview = site.revert(dataset, release, dry_run=True)
        confirm(
            f"This brings back {count_with_noun(preview.added, 'record')}, changes {preview.changed:,} and withdraws "
            f"{preview.withdrawn:,}. Revert {preview.dataset} to release {release}?"
        )
    print_load_result(site.revert(dataset, release, dry_run=dry_run), dry_run, as_json)
