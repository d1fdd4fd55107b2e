"""Write what commands have to say. Results go to standard output or a file, and messages to standard error."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import click

# With this exit status a command has done its work, but some records were rejected or `check` found errors.
EXIT_WITH_PROBLEMS = 3

# This matches every control character but tab and line feed, and lone surrogates, which cannot be encoded.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """Replace control characters, so that text from a source file cannot send commands to the terminal."""
    return _UNPRINTABLE.sub("\ufffd", text)


def print_result(text: str = "") -> None:
    """Print a line on standard output."""
    click.echo(printable(text))


def print_message(text: str) -> None:
    """Print a line on standard error."""
    click.echo(printable(text), err=True)


def print_json(value: object) -> None:
    """Print a value as JSON on standard output."""
    click.echo(json.dumps(value, indent=2))


@contextmanager
def open_output(file: Path | None) -> Iterator[IO[bytes]]:
    """Yield a stream to the file of --output, or to standard output. A regular file appears whole or not at all."""
    from lodserver.maintenance.own_files import partial_file_for

    if file is None or str(file) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif file.exists() and not file.is_file():
        # A device or a named pipe must be written to, and not replaced.
        with file.open("wb") as stream:
            yield stream
    else:
        partial_file = partial_file_for(file)
        try:
            with partial_file.open("wb") as stream:
                yield stream
            partial_file.replace(file)
        finally:
            partial_file.unlink(missing_ok=True)
