"""Hold a table of rows under headings, whatever file it comes from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from converters.job import Job
from converters.problems import Notice, Place, SourceError, Unread, warning
from converters.reading import encodings
from converters.tables.delimited import Row
from converters.tables.ditto_marks import DittoMarks
from converters.tables.forms import Property
from converters.tables.header_rows import filled_cells
from converters.tables.remarks import is_directions, is_remark, is_section_title

CUT_ROW_FAULT = (
    "the last row has no line end and fewer cells than every other row, so the file is probably cut short. "
    "Copy or export it again. If it is whole, end this row with a line break"
)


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
    # A format that reads those lines, and accounts for them itself, sets this.
    is_preamble_read: bool = False
    # The namespace of each prefix that the file declares, as in a row PREFIX, sh, https://example.org/shore/.
    prefixes: dict[str, str] = field(default_factory=dict)
    # The other rows above the header that have a name and a value, or all such rows of a form. A format that
    # understands one, such as a title, sets its `is_read`. The rest are reported as unread.
    properties: list[Property] = field(default_factory=list)
    # A form, with a name and a value on each row, or a page of instructions. It has no headings and no rows.
    is_form: bool = False
    # A sheet that seems to hold pick lists or guidance. If no format reads it, nothing has been misunderstood.
    is_aid: bool = False
    # What is to be reported if the table's rows are read, such as the guess at its header.
    notices: list[Notice] = field(default_factory=list)
    # Where another table follows in the same sheet or file, this is the first row of that one.
    end_row: int = 0
    # The cleaned cells of each row of the header, by which it is known where it is repeated.
    header_cells: list[list[str]] = field(default_factory=list)
    # The columns in which a ditto mark stands for the value above. Archives and databases have none.
    ditto_columns: dict[int, bool] = field(default_factory=dict)
    # The column of catalogue numbers, in a table that is wide enough for a lone word there to be a title.
    number_column: int | None = None

    def column_name(self, column: int) -> str:
        """Return a column's heading, or its number if it has none."""
        return self.headings[column] or f"column {column + 1}"

    def place_of_column(self, column: int) -> Place:
        """Return the place of a whole column for a message."""
        name = f"column “{self.headings[column]}”" if self.headings[column] else self.column_name(column)
        return self.place_of_part(name)

    def place_of_part(self, part: str) -> Place:
        """Return the place of a part of the table, such as "cell B2", for a message."""
        return Place(self.file, f"sheet {self.sheet}, {part}" if self.sheet else part) if part else self.place()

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
        return self._rows(DittoMarks(self.ditto_columns), [], [])

    def _rows(self, ditto_marks: DittoMarks, repeated_headers: list[Row], remarks: list[Row]) -> Iterator[Row]:
        width = len(self.headings)
        header_cells = self.header_cells or ([self.headings] if self.header_row else [])
        last_record = self.header_row
        fewest_cells = 0
        for row in self.read():
            if row.number <= self.header_row:
                continue
            if self.end_row and row.number >= self.end_row:
                break
            cells = encodings.clean_all(row.cells)
            fault = row.fault
            if not fault:
                if not any(cells):
                    continue
                if cells in header_cells:
                    repeated_headers.append(row)
                    continue
                is_short = row.is_unended and len(cells) < fewest_cells
                # A total or a note may end a whole file.
                if is_short and not (self.header_cells and is_remark(cells, row.number > last_record + 1)):
                    fault = CUT_ROW_FAULT
                # Archives and databases have no `header_cells`, and nothing but records.
                if not fault and self.header_cells and self._is_no_record(cells, row.number, last_record):
                    remarks.append(row)
                    continue
                fewest_cells = min(fewest_cells or width, len(cells))
            if len(cells) != width:
                if not fault and any(cells[width:]):
                    fault = (
                        f"the row has {len(cells)} cells but there are {width} headings, so its values may be in the "
                        "wrong columns. Put quotes around a value that holds the separator, or add the missing heading"
                    )
                cells = cells[:width] + [""] * (width - len(cells))
            last_record = row.number
            yield ditto_marks.resolve(Row(row.number, cells, fault, row.warning, row.date_cells, row.former_cells))

    def _is_no_record(self, cells: list[str], number: int, last_record: int) -> bool:
        return (
            is_remark(cells, follows_gap=number > last_record + 1)
            or is_section_title(cells, self.number_column)
            or (last_record == self.header_row and is_directions(cells))
        )

    def rows_reporting_warnings(self, job: Job) -> Iterator[Row]:
        """Yield the same rows as `rows`, and report their warnings. Use it for only one pass over the table."""
        if _is_side_by_side(self.headings):
            message = "two tables with the same headings stand side by side. Put the second below the first."
            raise SourceError(self.place(self.header_row), message)
        for notice in self.notices:
            report_once(notice, job)
        ditto_marks = DittoMarks(self.ditto_columns)
        repeated_headers: list[Row] = []
        remarks: list[Row] = []
        for row in self._rows(ditto_marks, repeated_headers, remarks):
            if row.warning:
                message = f"{row.warning}. If those are separate rows, close the quotation mark."
                job.report.add(warning(self.place(row.number), message, "Cells that may hide a row"))
            yield row
        for notice in ditto_marks.notices(self.place(), self.headings, self.row_word):
            report_once(notice, job)
        self.leave_out(repeated_headers, job, "they repeat the headings")
        if remarks:
            because = f"they are titles, totals, notes or drawn lines, as on {self.row_word} {remarks[0].number}"
            self.leave_out(remarks, job, because, on_purpose=False)

    def leave_out(self, rows: list[Row], job: Job, because: str, on_purpose: bool = True) -> None:
        """Account for rows that make no records."""
        self.note_left_out(rows, job)
        if count := sum(len(filled_cells(row)) for row in rows):
            report_once(Unread(self.place(), count, because, on_purpose), job)

    def note_left_out(self, rows: list[Row], job: Job) -> None:
        """Note rows that make no records, so that a load can stop before it withdraws any that they once made."""
        for row in rows:
            former_cells = map(encodings.clean, (row.former_cells or {}).values())
            job.note_left_out([*filled_cells(row), *former_cells], self.place(row.number))


def normalise_heading(heading: str) -> str:
    """Return a heading without its case, accents, spaces and punctuation, so that its spellings compare equal."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading).casefold())


def _is_side_by_side(headings: list[str]) -> bool:
    """Tell whether the same headings come again after an empty column."""
    blocks = [list(block) for is_filled, block in groupby(headings, bool) if is_filled]
    return len(blocks) > 1 and len(blocks[0]) > 1 and blocks[0] == blocks[1]


def report_once(notice: Notice, job: Job) -> None:
    """Report something about a whole table, unless an earlier reading of the file has done so."""
    if not isinstance(notice, Unread) or notice not in job.report.unread:
        job.report.add(notice)
