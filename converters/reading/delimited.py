"""Rows of delimited text. A stray quote costs one line, and never the lines after it."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

DELIMITERS = ",\t;|"
LONGEST_CELL = 1_000_000
# With fewer columns, a cell of prose can look like a whole row by chance.
_TELLING_WIDTH = 5

csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))


class Row(NamedTuple):
    number: int
    cells: list[str]
    fault: str = ""
    doubt: str = ""


class CutShortError(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def delimiter_of(lines: list[str], recognised: Callable[[list[str]], int]) -> str:
    """The one that shows the most known headings, else the one that splits the most lines into equal rows."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):
        return declared[1]

    def score(delimiter: str) -> tuple[int, int, int]:
        sample = [_loosely(line, delimiter) for line in lines if line.strip()]
        width, rows = max(Counter(map(len, sample)).items(), key=lambda item: (item[0] > 1, item[1]), default=(0, 0))
        return max(map(recognised, sample[:30]), default=0), rows if width > 1 else 0, width

    return max(DELIMITERS, key=score)


def rows(text: Iterable[str], delimiter: str, width: int = 0, quoted: bool = True) -> Iterator[Row]:
    """`width`, the number of columns, is what tells a line break in a cell from a quote that was never closed."""
    lines, put_back = iter(text), deque[str]()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while line := put_back.popleft() if put_back else next(lines, ""):
            taken.append(line)
            yield line.replace("\0", " ")

    number = 1
    while True:
        quoting: Literal[0, 3] = csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE
        reader = csv.reader(feed(), delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                swallowed = len(taken) > 1 and _look_like_rows(taken, delimiter, width)
                if len(taken) > 1 and (any(cells[width:]) or (swallowed and width >= _TELLING_WIDTH)) and width:
                    break
                doubt = f"a quoted cell runs on to line {number + len(taken) - 1}" if swallowed else ""
                yield Row(number, cells, doubt=doubt)
                number += len(taken)
                taken.clear()
            else:
                return
        except csv.Error as error:
            if "end of data" in str(error) and len(taken) == 1 and not taken[0].endswith(("\n", "\r")):
                raise CutShortError(number) from None
        yield _alone(number, taken[0], delimiter, width)
        put_back.extendleft(reversed(taken[1:]))
        number += 1
        taken.clear()


def _look_like_rows(lines: list[str], delimiter: str, width: int) -> bool:
    filled = [line for line in lines if line.strip()]
    return width > 1 and all(len(_loosely(line, delimiter)) == width for line in filled)


def _alone(number: int, line: str, delimiter: str, width: int) -> Row:
    cells = _loosely(line, delimiter)
    if len(line) > LONGEST_CELL:
        return Row(number, [], f"the line is over {LONGEST_CELL:,} characters long. Shorten it")
    if any(cell.startswith('"') and cell.count('"') % 2 for cell in cells) or (width and len(cells) > width):
        return Row(number, cells, 'a quotation mark is opened and never closed. Close it, or write it twice ("")')
    return Row(number, cells)


def _loosely(line: str, delimiter: str) -> list[str]:
    """Takes a quote as plain text unless it encloses a whole cell."""
    mark = re.escape(delimiter)
    cell = rf' *"((?:[^"]|""|"(?! *(?:{mark}|$)))*+)" *(?:{mark})|([^{mark}]*){mark}'
    found = re.findall(cell, line.rstrip("\r\n")[:LONGEST_CELL] + delimiter)
    return [enclosed.replace('""', '"') or bare for enclosed, bare in found]
