"""Read a text line by line, and pass quickly over long runs of blank lines."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import TextIO

# A table's headings are searched for among its first rows, blank ones included, so these are all given one by one.
_FIRST_LINES = 2000
_BLOCK_LENGTH = 1024
# A spreadsheet writes an empty row as its separators alone.
_BLANK_BLOCK = re.compile(r"[\s,;|]*+")


def lines_and_gaps(text: TextIO) -> Iterator[str]:
    """Yield each line with its ending, but a long run of blank lines as gaps, which have a line feed for each."""
    yield from islice(iter(text.readline, ""), _FIRST_LINES)
    while block := text.read(_BLOCK_LENGTH) + text.readline():
        if _BLANK_BLOCK.fullmatch(block):
            yield "\n" * max(block.count("\n") + block.count("\r") - block.count("\r\n"), 1)
        else:
            yield from io.StringIO(block, newline="")


def is_gap(line: str) -> bool:
    """Tell whether this stands for several blank lines. Its length is then their number."""
    return line.startswith("\n\n")


def numbered_lines(text: TextIO) -> Iterator[tuple[int, str]]:
    """Yield each line or gap with the number of the line where it starts."""
    number = 1
    for line in lines_and_gaps(text):
        yield number, line
        number += len(line) if is_gap(line) else 1
