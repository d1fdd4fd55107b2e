"""Read delimited text and spreadsheets as tables, in the forms that people save them. Every converter uses this."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, takewhile

from converters.job import Job
from converters.problems import Place, SourceError, warning
from converters.reading import encodings
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.tables import delimited
from converters.tables.delimited import Row

SYNTAXES = {Syntax.TEXT, Syntax.WORKBOOK}
_ROWS_SEARCHED_FOR_HEADER = 30
_SAMPLE_LINES = 500
_HEADING_LENGTH_LIMIT = 200
# A comment starts with #. If two more cells follow, the line is a header whose first column is called # instead.
_COMMENT = re.compile(r"#(?![^,;|\t]*([,;|\t][^,;|\t:]+){2})")

# A recogniser returns what a cell means as a column heading, or something false if it is not a known heading.
Recogniser = Callable[[str], object]


@dataclass
class Property:
    """Hold a name and its value from a form, or from a row above a table's header."""

    name: str
    value: str
    place: Place
    is_read: bool = False


@dataclass
class Table:
    """Describe a table with a row of headings, whose rows can be read more than once."""

    name: str
    file: str
    sheet: str
    headings: list[str]
    # This reads every row from the start, uncleaned and including the header and anything above it.
    read: Callable[[], Iterable[Row]]
    header_row: int = 0
    delimiter: str = ""
    # Messages speak of a "line" in a text file, and of a "row" elsewhere.
    row_word: str = "line"
    # These are the comment lines that the file starts with.
    preamble: tuple[str, ...] = ()
    # The namespace of each prefix that the file declares, as in a row PREFIX, sh, https://example.org/shore/.
    prefixes: dict[str, str] = field(default_factory=dict)
    # The other rows above the header that have a name and a value, or all such rows of a form. A format that
    # understands one, such as a title, sets its `is_read`. The rest are reported as unread.
    properties: list[Property] = field(default_factory=list)
    # A form, with a name and a value on each row, or a page of instructions. It has no headings and no rows.
    is_form: bool = False

    def column_name(self, column: int) -> str:
        """Return a column's heading, or its number if it has none."""
        return self.headings[column] or f"column {column + 1}"

    def place_of_column(self, column: int) -> Place:
        """Return the place of a whole column for a message."""
        name = f"column “{self.headings[column]}”" if self.headings[column] else self.column_name(column)
        return Place(self.file, f"sheet {self.sheet}, {name}" if self.sheet else name)

    def place(self, row: int = 0) -> Place:
        """Return the place of a row for a message, or that of the whole table."""
        position = []
        if self.sheet:
            position.append(f"sheet {self.sheet}")
        if row:
            position.append(f"{self.row_word} {row}")
        return Place(self.file, ", ".join(position))

    def rows(self) -> Iterator[Row]:
        """Yield each row below the header, cleaned and as wide as `headings`. Skip blank rows and repeated headers."""
        width = len(self.headings)
        for row in self.read():
            if row.number <= self.header_row:
                continue
            cells = [encodings.clean(cell) if cell else "" for cell in row.cells]
            fault = row.fault
            if not fault:
                repeats_header = self.header_row and cells == self.headings
                if repeats_header or not any(cells):
                    continue
                if any(cells[width:]):
                    fault = (
                        f"the row has {len(cells)} cells but there are {width} headings, so its values may be in the "
                        "wrong columns. Put quotes around a value that holds the separator, or add the missing heading"
                    )
            padding = [""] * (width - len(cells))
            yield row._replace(cells=cells[:width] + padding, fault=fault)

    def rows_reporting_warnings(self, job: Job) -> Iterator[Row]:
        """Yield the same rows as `rows`, and report their warnings. Use it for only one pass over the table."""
        for row in self.rows():
            if row.warning:
                message = f"{row.warning}. If those are separate rows, close the quotation mark."
                job.report.add(warning(self.place(row.number), message, "Cells that may hide a row"))
            yield row


def normalise_heading(heading: str) -> str:
    """Return a heading without its case, accents, spaces and punctuation, so that its spellings compare equal."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading).casefold())


def read_tables(source: Source, syntax: Syntax, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the one table of a text file, or a table for each sheet of a workbook that has a header.

    `recognise` tells which cells are known headings, and so which row is the header.
    """
    if syntax == Syntax.TEXT:
        return [_text_table(source, job, recognise)]
    from converters.tables import workbooks

    sheet_tables = []
    for name, rows in workbooks.read_sheets(source):
        if header := _find_header(rows[:_ROWS_SEARCHED_FOR_HEADER], recognise):
            table = Table(
                name=name,
                file=source.name,
                sheet=name,
                headings=_clean_headings(header),
                read=partial(iter, rows),
                header_row=header.number,
                row_word="row",
            )
            sheet_tables.append(table)
    return sheet_tables


def _text_table(source: Source, job: Job, recognise: Recogniser) -> Table:
    """Return the table of a delimited text file, after finding its encoding, delimiter and header."""
    encoding = encodings.detect(source, job)
    with encodings.open_text(source, encoding) as text:
        lines = [text.readline(delimited.MAX_CELL_LENGTH) for _ in range(_SAMPLE_LINES)]
    preamble = tuple(takewhile(_COMMENT.match, lines))
    start = len(preamble)
    delimiter = delimited.detect_delimiter(lines[start:], partial(_count_known_headings, recognise))
    first_rows = list(islice(text_rows(source, encoding, delimiter), start, start + _ROWS_SEARCHED_FOR_HEADER))
    header = _find_header(first_rows, recognise) or Row(0, [])
    headings = _clean_headings(header)
    return Table(
        name=source.path.stem,
        file=source.name,
        sheet="",
        headings=headings,
        read=partial(text_rows, source, encoding, delimiter, len(headings)),
        header_row=header.number,
        delimiter=delimiter,
        preamble=preamble,
    )


def text_rows(
    source: Source, encoding: encodings.Encoding, delimiter: str, width: int = 0, quoted: bool = True
) -> Iterator[Row]:
    """Yield every row of a delimited text file. `width` is the number of columns, if it is known."""
    with encodings.open_text(source, encoding) as text:
        try:
            yield from delimited.read_rows(text, delimiter, width, quoted)
        except delimited.CutShortError as error:
            message = "the file ends inside a quoted cell, so it is probably cut short. Export it again."
            raise SourceError(source.place_of_line(error.line), message) from None


def _count_known_headings(recognise: Recogniser, cells: list[str]) -> int:
    """Count the different known headings among the cells."""
    meanings = [recognise(encodings.clean(cell)) for cell in set(cells) if len(cell) < _HEADING_LENGTH_LIMIT]
    return len({meaning for meaning in meanings if meaning})


def _find_header(rows: list[Row], recognise: Recogniser) -> Row | None:
    """Return the first row with the most known headings, among those that are more than half as full as the fullest."""
    widest = max(map(_count_filled_cells, rows), default=0)
    candidates = [row for row in rows if _count_filled_cells(row) > widest / 2]
    return max(candidates, key=lambda row: _count_known_headings(recognise, row.cells), default=None)


def _count_filled_cells(row: Row) -> int:
    return sum(1 for cell in row.cells if cell.strip())


def _clean_headings(header: Row) -> list[str]:
    return [" ".join(encodings.clean(cell).split()) for cell in header.cells]
