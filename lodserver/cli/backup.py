"""Define `lodserver backup`, which writes the whole site to one file."""

import time
from pathlib import Path

import click

from lodserver.cli.output import print_result
from lodserver.cli.shared_options import site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path, dir_okay=False))
@site_option
def backup(file: Path | None, folder: Path) -> None:
    """Write the whole site to one portable file, even while it is served or loaded."""
    target = file or Path(time.strftime("lodserver-backup-%Y%m%d-%H%M%S.zip", time.gmtime()))
    open_site(folder).backup(target)
    print_result(str(target))
