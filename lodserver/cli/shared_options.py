"""Define the options that several commands share."""

import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

from converters.options import Options, flag_of

Command = TypeVar("Command", bound=Callable[..., Any])


def count_cores() -> int:
    """Return the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


site_option = click.option(
    "--site",
    "folder",
    type=click.Path(path_type=Path),
    envvar="LODSERVER_SITE",
    default=".",
    metavar="DIR",
    help="The site's folder. Otherwise LODSERVER_SITE, or the current folder.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Report in JSON.")
output_option = click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="In place of standard output.",
)
workers_option = click.option(
    "--workers",
    type=click.IntRange(1),
    default=count_cores,
    metavar="N",
    help="The processes to use. Otherwise one for each core.",
)
port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N", help="0 takes any free port."
)


def conversion_options(command: Command) -> Command:
    """Add an option to a command for each field of the converters' `Options`."""
    # Help lists first the option that was added last.
    for field in reversed(fields(Options)):
        metavar = field.metadata["value"]
        choices = None
        # Lower-case words between bars are the only values allowed. An empty value makes a dataset forget the option.
        if "|" in metavar and metavar == metavar.lower():
            choices = click.Choice(["", *metavar.split("|")])
        add_option = click.option(
            flag_of(field), field.name, metavar=metavar, type=choices, help=field.metadata["help"]
        )
        command = add_option(command)
    return command


def without_unset(options: dict[str, str | None]) -> dict[str, str]:
    """Return only the options that were on the command line, including those with an empty value."""
    return {name: value for name, value in options.items() if value is not None}
