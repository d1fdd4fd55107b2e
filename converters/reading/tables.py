"""One table reader for every converter: delimited text and spreadsheets, as people save them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile

from converters.job import Job
from converters.problems import Place, SourceError, warning
from converters.reading import delimited, encodings
from converters.reading.delimited import Row
from converters.reading.sources import Source
from converters.reading.syntax import Syntax

SYNTAXES = {Syntax.TEXT, Syntax.WORKBOOK}
ROWS_ABOVE_HEADER = 30
# Not a heading row that starts with a column called #.
_COMMENT = re.compile(r"#(?![^,;|\t]*([,;|\t][^,;|\t:]+){2})")

Recogniser = Callable[[str], object]


@dataclass
class Table:
    """Rows come cleaned and as wide as `headings`, and can be read more than once."""

    name: str
    file: str
    sheet: str
    headings: list[str]
    read: Callable[[], Iterable[Row]]
    header_row: int = 0
    delimiter: str = ""
    row_word: str = "line"
    # The comment lines that the file starts with.
    preamble: tuple[str, ...] = ()

    def place(self, row: int = 0) -> Place:
        sheet = f"sheet {self.sheet}" if self.sheet else ""
        return Place(self.file, ", ".join(filter(None, (sheet, f"{self.row_word} {row}" if row else ""))))

    def rows(self) -> Iterator[Row]:
        width = len(self.headings)
        for row in self.read():
            if row.number <= self.header_row:
                continue
            cells = [cell and encodings.clean(cell) for cell in row.cells]
            fault = row.fault
            if not fault and (not any(cells) or (self.header_row and cells == self.headings)):
                continue
            if not fault and any(cells[width:]):
                fault = (
                    f"the row has {len(cells)} cells but there are {width} headings, so its values may be in the "
                    "wrong columns. Put quotes around a value that holds the separator, or add the missing heading"
                )
            yield Row(row.number, cells[:width] + [""] * (width - len(cells)), fault, row.doubt)

    def checked_rows(self, job: Job) -> Iterator[Row]:
        """As `rows`, for the one pass that reports doubts."""
        for row in self.rows():
            if row.doubt:
                message = f"{row.doubt}. If those are separate rows, close the quotation mark."
                job.report.add(warning(self.place(row.number), message, "Cells that may hide a row"))
            yield row


def plain(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading).casefold())


def tables(source: Source, syntax: Syntax, job: Job, recognise: Recogniser) -> list[Table]:
    """`recognise` tells which cells are known headings, and so which row is the header."""
    if syntax == Syntax.TEXT:
        return [text_table(source, job, recognise)]
    from converters.reading import workbooks

    found = []
    for name, rows in workbooks.sheets(source):
        if header := _header(rows[:ROWS_ABOVE_HEADER], recognise):
            read = partial(iter, rows)
            found.append(Table(name, source.name, name, _headings(header), read, header.number, row_word="row"))
    return found


def text_table(source: Source, job: Job, recognise: Recogniser, declared_encoding: str = "") -> Table:
    encoding = encodings.detect(source, job, declared_encoding)
    with encodings.open_text(source, encoding) as text:
        lines = [text.readline(delimited.LONGEST_CELL) for _ in range(500)]
    preamble = tuple(takewhile(_COMMENT.match, lines))
    del lines[: len(preamble)]
    delimiter = delimited.delimiter_of(lines, partial(_recognised, recognise))
    first_rows = islice(text_rows(source, encoding, delimiter), len(preamble), len(preamble) + ROWS_ABOVE_HEADER)
    header = _header(list(first_rows), recognise) or Row(0, [])
    headings = _headings(header)
    read = partial(text_rows, source, encoding, delimiter, len(headings))
    return Table(source.path.stem, source.name, "", headings, read, header.number, delimiter, preamble=preamble)


def text_rows(
    source: Source, encoding: encodings.Encoding, delimiter: str, width: int = 0, quoted: bool = True
) -> Iterator[Row]:
    with encodings.open_text(source, encoding) as text:
        try:
            yield from delimited.rows(text, delimiter, width, quoted)
        except delimited.CutShortError as cut:
            message = "the file ends inside a quoted cell, so it is probably cut short. Export it again."
            raise SourceError(source.line(cut.line), message) from None


def _recognised(recognise: Recogniser, cells: list[str]) -> int:
    return len({found for cell in set(cells) if len(cell) < 200 and (found := recognise(encodings.clean(cell)))})


def _header(rows: list[Row], recognise: Recogniser) -> Row | None:
    def filled(row: Row) -> int:
        return sum(1 for cell in row.cells if cell.strip())

    widest = max(map(filled, rows), default=0)
    candidates = [row for row in rows if filled(row) and filled(row) * 2 >= widest + (widest > 1)]
    return max(candidates, key=lambda row: _recognised(recognise, row.cells), default=None)


def _headings(header: Row) -> list[str]:
    return [" ".join(encodings.clean(cell).split()) for cell in header.cells]
