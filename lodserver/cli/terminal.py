"""What the commands share: their common options, and how they talk. Results go to stdout, the rest to stderr."""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import fields
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar

import click

from converters.options import Options, flag_of
from converters.problems import Report

if TYPE_CHECKING:
    from lodserver.registry.snapshot import Snapshot
    from lodserver.site import Site

Command = TypeVar("Command", bound=Callable[..., Any])

PROBLEMS_SHOWN = 50
SECONDS_BETWEEN_LINES = 10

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
    default=lambda: cores(),
    metavar="N",
    help="The processes to use. Otherwise one for each core.",
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def conversion_options(command: Command) -> Command:
    for option in reversed(fields(Options)):
        form = option.metadata["value"]
        choices = click.Choice(["", *form.split("|")]) if "|" in form and form == form.lower() else None
        command = click.option(flag_of(option), option.name, metavar=form, type=choices, help=option.metadata["help"])(
            command
        )
    return command


def given(options: dict[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in options.items() if value is not None}


def open_site(folder: Path) -> "Site":
    from lodserver.site import Site

    return click.get_current_context().with_resource(Site(folder))


@contextmanager
def snapshot_of(folder: Path) -> Iterator["Snapshot"]:
    from lodserver.registry.snapshot import Snapshot

    site = open_site(folder)
    with site.reading() as (connection, catalogue):
        yield Snapshot(connection, catalogue, site.settings)


def printable(text: str) -> str:
    """A source's text must not be able to drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def tell(text: str) -> None:
    click.echo(printable(text), err=True)


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def tell_report(report: Report) -> None:
    for table in dict.fromkeys(column.table for column in report.columns):
        columns = [column for column in report.columns if column.table == table]
        renamed = [f"{each.heading} → {each.term}" for each in columns if each.term and each.term != each.heading]
        unread = [each.heading for each in columns if not each.term]
        same = len(columns) - len(renamed) - len(unread)
        tell(
            f"{table}: "
            + "; ".join(filter(None, [", ".join(renamed), f"{same} columns read by their own names" * bool(same)]))
            + "."
        )
        if unread:
            tell(f"  Not published: {', '.join(unread)}.")
    for severity, word in (("warning", "Warning"), ("error", "Rejected")):
        problems = [each for each in report.problems if each.severity == severity]
        for problem in problems[:PROBLEMS_SHOWN]:
            tell(f"{word}: {problem}")
        if len(problems) > PROBLEMS_SHOWN:
            tell(f"{word}: and {len(problems) - PROBLEMS_SHOWN:,} more. --json lists them all.")


@contextmanager
def progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar on a terminal, and a plain line now and then in a log."""
    started: dict[str, float] = {}
    bar, shown_at = _bar() if sys.stderr.isatty() else None, time.monotonic()

    def show(stage: str, done: int, total: int | None) -> None:
        nonlocal shown_at
        now = time.monotonic()
        elapsed = now - started.setdefault(stage, now)
        if now - shown_at < (0.2 if bar else SECONDS_BETWEEN_LINES) and (elapsed or not bar):
            return
        shown_at, rate = now, done / elapsed if elapsed else 0
        words = f"{done:,}" + (f" of {total:,}" if total else "") + f", {rate:,.0f} a second" if done else ""
        words += f", {max(total - done, 0) / rate:,.0f} s left" if total and rate else ""
        if bar:
            bar.tasks[0].total = total
            bar.update(bar.task_ids[0], description=stage, completed=done, words=words)
        else:
            tell(f"{stage}: {words}".rstrip(": "))

    with bar or nullcontext():
        yield show


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[words]}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("Starting", total=None, words="")
    return bar


@contextmanager
def output_to(file: Path | None) -> Iterator[IO[bytes]]:
    """A file appears whole or not at all."""
    if file is None or str(file) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif file.exists() and not file.is_file():
        with file.open("wb") as stream:
            yield stream
    else:
        partial = file.with_name(file.name + ".partial")
        try:
            with partial.open("wb") as stream:
                yield stream
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)
