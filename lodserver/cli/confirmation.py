"""Ask before a command changes or erases what is published."""

import sys

import click

from lodserver.cli.output import printable

yes_option = click.option("--yes", is_flag=True, help="Do not ask first. This is needed when there is no terminal.")
dry_run_option = click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")


def confirm(question: str) -> None:
    """Ask a question on the terminal, and end the command unless the answer is yes or if there is no terminal."""
    if not sys.stdin or not sys.stdin.isatty():
        raise click.UsageError(
            "Nothing has changed, because there is no terminal on which to ask whether you mean this. Add --yes."
        )
    click.confirm(printable(question), abort=True, err=True)
