"""Read JSON, with error messages that name the line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings
from converters.reading.sources import Source

_NOT_WHITESPACE = re.compile(r"\S")
_LONE_SURROGATE = re.compile(
    r"(?<!\\)\\ud[89ab]..(?!\\ud[c-f])"  # A high surrogate has no low one after it,
    r"|(?<!\\ud[89ab]..)(?<!\\)\\ud[c-f]",  # or a low surrogate has no high one before it.
    re.IGNORECASE,
)


def read_values(source: Source, job: Job) -> Iterator[Any]:
    """Yield each top-level value of a file, which may hold several in a row. Decimal numbers are kept as text."""
    for _, value in read_numbered_values(source, job):
        yield value


def read_numbered_values(source: Source, job: Job) -> Iterator[tuple[int, Any]]:
    """Yield each top-level value of a file, with the number of the line on which it starts."""
    with encodings.open_text(source, encodings.detect(source, job)) as stream:
        text = stream.read()
    # Each value has a closing mark, so a missing line end says nothing.
    job.unended_lines[source.name] = ""
    decoder = json.JSONDecoder(strict=False, parse_float=str)
    position = start = 0
    line_number = 1
    try:
        if surrogate := _LONE_SURROGATE.search(text):
            raise json.JSONDecodeError("an escape stands for half a character", text, surrogate.start())
        while next_character := _NOT_WHITESPACE.search(text, position):
            line_number += text.count("\n", start, next_character.start())
            start = next_character.start()
            parsed, position = decoder.raw_decode(text, start)
            yield line_number, parsed
    except json.JSONDecodeError as error:
        message = f"the JSON is not valid, or is cut short: {error.msg} (column {error.colno}). Correct it there."
        raise SourceError(source.place_of_line(error.lineno), message) from None
    except (RecursionError, ValueError):
        message = "the JSON is nested too deeply, or holds a number with too many digits."
        raise SourceError(source.place, message) from None


def read_value(source: Source, job: Job) -> Any:
    """Return the value of a file that must hold exactly one."""
    values = list(read_values(source, job))
    if len(values) != 1:
        message = f"the file holds {len(values)} JSON values, not one. Save each in a file of its own."
        raise SourceError(source.place, message)
    return values[0]
