"""Split delimited text into rows. A stray quotation mark spoils one line, and never the lines after it."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from converters.reading.encodings import clean
from converters.reading.lines import is_gap

DELIMITERS = ",\t;|"
MAX_CELL_LENGTH = 1_000_000
# With fewer columns than this, a line of prose in a cell can look like a whole row by chance.
_MIN_WIDTH_TO_TELL_ROWS = 5
_LINES_SEARCHED_FOR_HEADINGS = 30
# Excel lets a first line such as `sep=;` name the delimiter.
_DELIMITER_DECLARATION = re.compile(r'"?sep=(.)"?\s*')

csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_LENGTH))


class Row(NamedTuple):
    """Hold the cells of one row, with the number of the line or row where it starts."""

    number: int
    cells: list[str]
    # This says why the row must be rejected, if it must.
    fault: str = ""
    # This says what may be wrong with a row that can still be used.
    warning: str = ""
    # These are a workbook's date cells, by column, each with the text that it shows. `cells` has them in ISO 8601.
    date_cells: dict[int, str] | None = None
    # By column, this is what format 1's reader took for each cell that is now read differently. Ids may rest on it.
    former_cells: dict[int, str] | None = None
    # Whether the row is the last of a text file, and has no line end.
    is_unended: bool = False

    def with_cell(self, column: int, text: str, shown_date: str = "") -> "Row":
        """Return the row with another text in one cell. `shown_date` is what that cell shows if it is a date cell."""
        cells, former_cells = self.cells, self.former_cells
        if text != cells[column]:
            former_cells = {column: clean(cells[column])} | (former_cells or {})
            cells = [*cells[:column], text, *cells[column + 1 :]]
        date_cells = {other: shown for other, shown in (self.date_cells or {}).items() if other != column}
        if shown_date:
            date_cells[column] = shown_date
        return Row(self.number, cells, self.fault, self.warning, date_cells or None, former_cells)


class CutShortError(Exception):
    """Report that the text ends inside a quoted cell."""

    def __init__(self, line: int) -> None:
        self.line = line


def declared_delimiter(lines: list[str]) -> str:
    """Return the delimiter that a file's first line declares, or "" if it declares none."""
    declaration = _DELIMITER_DECLARATION.fullmatch(lines[0]) if lines else None
    return declaration[1] if declaration else ""


def detect_delimiter(lines: list[str], count_known_headings: Callable[[list[str]], int]) -> str:
    """Return the delimiter that the first lines of a file declare or appear to use.

    The best one reveals the most known headings or, failing that, splits the most lines into rows of equal width.
    """
    if declared := declared_delimiter(lines):
        return declared

    def score(delimiter: str) -> tuple[int, int, int]:
        sample = [_split_leniently(line, delimiter) for line in lines if line.strip()]
        known_headings = max(map(count_known_headings, sample[:_LINES_SEARCHED_FOR_HEADINGS]), default=0)
        rows_by_width = Counter(map(len, sample))
        usual_width = max(rows_by_width, key=lambda width: (width > 1, rows_by_width[width]), default=0)
        equal_rows = rows_by_width[usual_width] if usual_width > 1 else 0
        return known_headings, equal_rows, usual_width

    return max(DELIMITERS, key=score)


def read_rows(
    text: Iterable[str], delimiter: str, width: int = 0, quoted: bool = True, has_dittos: bool = False
) -> Iterator[Row]:
    """Yield each row of the lines in `text`.

    `width` is the number of columns, if it is known. It is what tells a line break in a cell from a quotation mark
    that was never closed. When a row cannot be parsed, its first line is read alone and parsing starts again at the
    next line. With `has_dittos`, a quotation mark that is alone in its cell may be a ditto mark.
    """
    lines = _with_dittos_quoted(text, delimiter, width) if has_dittos and width > 1 else iter(text)
    lines_to_reread: deque[str] = deque()
    row_lines: list[str] = []
    number = 1

    def feed_lines() -> Iterator[str]:
        """Give lines to the CSV reader, and remember in `row_lines` those that it takes for the present row."""
        nonlocal number
        while True:
            line = lines_to_reread.popleft() if lines_to_reread else next(lines, "")
            if not line:
                return
            if is_gap(line) and not row_lines:
                number += len(line)
                continue
            row_lines.extend(line if is_gap(line) else [line])
            yield line.replace("\0", " ")

    quoting: Literal[0, 3] = csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE
    while True:
        reader = csv.reader(feed_lines(), delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                warning = ""
                if len(row_lines) > 1 and width:
                    may_hide_rows = _look_like_rows(row_lines, delimiter, width)
                    if any(cells[width:]) or (may_hide_rows and width >= _MIN_WIDTH_TO_TELL_ROWS):
                        break
                    if may_hide_rows:
                        warning = f"a quoted cell runs on to line {number + len(row_lines) - 1}"
                yield Row(number, cells, warning=warning, is_unended=not _has_line_end(row_lines[-1]))
                number += len(row_lines)
                row_lines.clear()
            else:
                return
        except csv.Error as error:
            if _is_cut_short(error, row_lines, delimiter, width):
                raise CutShortError(number) from None
        row = _single_line_row(number, row_lines[0], delimiter, width)
        yield row._replace(is_unended=not _has_line_end(row_lines[0]))
        lines_to_reread.extendleft(reversed(row_lines[1:]))
        number += 1
        row_lines.clear()


def _with_dittos_quoted(text: Iterable[str], delimiter: str, width: int) -> Iterator[str]:
    """Yield the lines, with proper quoting for each lone quotation mark in a line that is a whole row only with it."""
    separator = re.escape(delimiter)
    lone_quote = re.compile(rf'"(?<![^{separator} ]") *(?:{separator}|\r?$)')
    cell = re.compile(rf' *(" *(?={separator})|"(?:[^"]|"")*+" *|[^{separator}]*){separator}')
    has_seen_ditto = is_in_quotes = False
    lines = iter(text)
    line = next(lines, "")
    while line:
        next_line = next(lines, "")
        if '"' in line:
            content = line.rstrip("\r\n")
            cells = cell.findall(content + delimiter) if not is_in_quotes and lone_quote.search(content) else []
            marks = [text.strip() == '"' for text in cells]
            if len(cells) == width and any(marks):
                # A mark at the very end may open a cell that starts with a line break, or be where the file is cut.
                may_open_cell = marks[-1] and sum(marks) == 1
                is_followed_by_row = len(cell.findall(next_line.rstrip("\r\n") + delimiter)) == width
                if has_seen_ditto or is_followed_by_row or not may_open_cell:
                    has_seen_ditto = True
                    quoted = ['""""' if is_mark else text for text, is_mark in zip(cells, marks, strict=True)]
                    line = delimiter.join(quoted) + line[len(content) :]
            is_in_quotes = _ends_in_quotes(line, delimiter, is_in_quotes)
        yield line
        line = next_line


def _ends_in_quotes(line: str, delimiter: str, starts_in_quotes: bool) -> bool:
    """Tell whether a line ends inside a quoted cell. A quotation mark within a bare cell, as in 5", opens none."""
    if line.count('"') % 2 == 0:
        return starts_in_quotes
    return not starts_in_quotes and any(map(_is_open_quote, _split_leniently(line, delimiter)))


def _is_open_quote(cell: str) -> bool:
    return cell.startswith('"') and cell.count('"') % 2 == 1


def _is_cut_short(error: csv.Error, row_lines: list[str], delimiter: str, width: int) -> bool:
    """Tell whether the text ended inside a quoted cell, in the middle of a line.

    If a whole row follows the quotation mark, it is a stray one.
    """
    if "end of data" not in str(error) or _has_line_end(row_lines[-1]):
        return False
    later_widths = (len(_split_leniently(line, delimiter)) for line in row_lines[1:])
    return len(row_lines) == 1 or (width > 1 and width not in later_widths)


def _has_line_end(line: str) -> bool:
    return line[-1] in "\r\n"


def _look_like_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Tell whether each line that is not blank would be a row of the right width by itself."""
    return width > 1 and all(len(_split_leniently(line, delimiter)) == width for line in lines if line.strip())


def _single_line_row(number: int, line: str, delimiter: str, width: int) -> Row:
    """Read one line that the CSV reader could not, and give the row a fault unless its cells look sound."""
    if len(line) > MAX_CELL_LENGTH:
        return Row(number, [], f"the line is over {MAX_CELL_LENGTH:,} characters long. Shorten it")
    cells = _split_leniently(line, delimiter)
    has_open_quote = any(map(_is_open_quote, cells))
    if has_open_quote or (width and len(cells) > width):
        return Row(number, cells, 'a quotation mark is opened and never closed. Close it, or write it twice ("")')
    return Row(number, cells)


def _split_leniently(line: str, delimiter: str) -> list[str]:
    """Split one line into cells, taking a quotation mark as plain text unless it encloses a whole cell."""
    separator = re.escape(delimiter)
    # Inside a quoted cell, a quotation mark is either doubled or not at the end of the cell.
    quoted_text = rf'(?:[^"]|""|"(?! *(?:{separator}|$)))*+'
    quoted_cell = rf' *"({quoted_text})" *(?:{separator})'
    bare_cell = rf"([^{separator}]*){separator}"
    matches = re.findall(f"{quoted_cell}|{bare_cell}", line.rstrip("\r\n")[:MAX_CELL_LENGTH] + delimiter)
    return [quoted.replace('""', '"') or bare for quoted, bare in matches]
