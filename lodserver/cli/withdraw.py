"""Define `lodserver withdraw`, which takes a whole dataset off the site."""

from pathlib import Path

import click

from converters.problems import count_with_noun
from lodserver.cli.confirmation import confirm, dry_run_option, yes_option
from lodserver.cli.load import print_load_result
from lodserver.cli.output import print_message
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("name", metavar="DATASET")
@dry_run_option
@yes_option
@site_option
@json_option
def withdraw(name: str, dry_run: bool, yes: bool, folder: Path, as_json: bool) -> None:
    """Take a whole dataset off the site. Its URIs then answer 410, and its name stays reserved."""
    site = open_site(folder)
    with site.reading() as (_, state):
        dataset = state.dataset_named(name)
    if not (yes or dry_run or dataset.is_withdrawn):
        confirm(f"The URIs of {count_with_noun(dataset.size, 'record')} will answer 410. Withdraw {dataset.name}?")
    print_load_result(site.withdraw(name, dry_run=dry_run), dry_run, as_json)
    if not dry_run:
        print_message(
            f"To bring it back: lodserver revert {dataset.name} {dataset.latest_release.number}\n"
            f"Its past versions are still public. To erase them: lodserver purge {dataset.name}"
        )
