"""JSON, with errors that name the line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings
from converters.reading.sources import Source

_GAP = re.compile(r"\s*")
_LONE_SURROGATE = re.compile(r"(?<!\\)\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)(?<!\\)\\ud[c-f]", re.IGNORECASE)


def values(source: Source, job: Job) -> Iterator[Any]:
    """Each top-level value: a file may hold several, one after another."""
    with encodings.open_text(source, encodings.detect(source, job)) as stream:
        text = stream.read()
    decoder, position = json.JSONDecoder(strict=False, parse_float=str), 0
    try:
        if half := _LONE_SURROGATE.search(text):
            raise json.JSONDecodeError("an escape stands for half a character", text, half.start())
        while (gap := _GAP.match(text, position)) and gap.end() < len(text):
            value, position = decoder.raw_decode(text, gap.end())
            yield value
    except json.JSONDecodeError as error:
        message = f"the JSON is not valid, or is cut short: {error.msg} (column {error.colno}). Mend it there."
        raise SourceError(source.line(error.lineno), message) from None
    except (RecursionError, ValueError):
        raise SourceError(source.place, "the JSON is nested too deeply, or holds an endless number.") from None


def value(source: Source, job: Job) -> Any:
    found = list(values(source, job))
    if len(found) != 1:
        raise SourceError(source.place, f"the file holds {len(found)} JSON values, not one. Save each on its own.")
    return found[0]
