"""Read delimited text and spreadsheets as tables, in the forms that people save them. Every converter uses this."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, takewhile

from converters.job import Job
from converters.problems import Guess, Notice, Place, SourceError, Unread, count_with_noun, warning
from converters.reading import encodings
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.tables import delimited, forms, sheet_body
from converters.tables.delimited import Row
from converters.tables.ditto_marks import DittoMarks, columns_with_marks
from converters.tables.forms import Property as Property
from converters.tables.header_rows import (
    ROWS_SEARCHED,
    Header,
    MergedRange,
    count_known_headings,
    field_of,
    filled_cells,
    find_header,
    find_later_headers,
)
from converters.tables.header_rows import Recogniser as Recogniser
from converters.tables.named_tables import tables_in_mapping
from converters.tables.workbooks import Worksheet, read_sheets

SYNTAXES = {Syntax.TEXT, Syntax.WORKBOOK}
_SAMPLE_LINES = 500
_NAMES_IN_MESSAGE = 8
# A comment starts with #. If two more cells follow and it is not YAML, the line is a header with a column called #.
_COMMENT = re.compile(r"#(?:\s*[\w.-]+:\s|  | ?- |(?![^,;|\t]*([,;|\t][^,;|\t:]+){2}))")
_UNUSUAL_DELIMITERS = {";": "a semicolon", "|": "a vertical bar"}
_ASK_FOR_SHEET = "To read it as a table, name it under [tables] in a --mapping file."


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
    # What is to be reported if the table's rows are read, such as the guess at its header.
    notices: list[Notice] = field(default_factory=list)
    # Where another table follows in the same sheet or file, this is the first row of that one.
    end_row: int = 0
    # The cleaned cells of each row of the header, by which it is known where it is repeated.
    header_cells: list[list[str]] = field(default_factory=list)
    # The columns in which a ditto mark stands for the value above. Archives and databases have none.
    ditto_columns: dict[int, bool] = field(default_factory=dict)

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
        return self._rows(DittoMarks(self.ditto_columns), [])

    def _rows(self, ditto_marks: DittoMarks, repeated_headers: list[Row]) -> Iterator[Row]:
        width = len(self.headings)
        header_cells = self.header_cells or ([self.headings] if self.header_row else [])
        for row in self.read():
            if row.number <= self.header_row:
                continue
            if self.end_row and row.number >= self.end_row:
                break
            cells = [encodings.clean(cell) if cell else "" for cell in row.cells]
            fault = row.fault
            if not fault:
                if not any(cells):
                    continue
                if cells in header_cells:
                    repeated_headers.append(row)
                    continue
                if any(cells[width:]):
                    fault = (
                        f"the row has {len(cells)} cells but there are {width} headings, so its values may be in the "
                        "wrong columns. Put quotes around a value that holds the separator, or add the missing heading"
                    )
            padding = [""] * (width - len(cells))
            yield ditto_marks.resolve(row._replace(cells=cells[:width] + padding, fault=fault))

    def rows_reporting_warnings(self, job: Job) -> Iterator[Row]:
        """Yield the same rows as `rows`, and report their warnings. Use it for only one pass over the table."""
        for notice in self.notices:
            _report_once(notice, job)
        ditto_marks = DittoMarks(self.ditto_columns)
        repeated_headers: list[Row] = []
        for row in self._rows(ditto_marks, repeated_headers):
            if row.warning:
                message = f"{row.warning}. If those are separate rows, close the quotation mark."
                job.report.add(warning(self.place(row.number), message, "Cells that may hide a row"))
            yield row
        for notice in ditto_marks.notices(self.place(), self.headings, self.row_word):
            _report_once(notice, job)
        _leave_out(self, repeated_headers, job, "they repeat the headings")


def normalise_heading(heading: str) -> str:
    """Return a heading without its case, accents, spaces and punctuation, so that its spellings compare equal."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading).casefold())


def read_tables(source: Source, syntax: Syntax, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the table of a text file, or one for each sheet of a workbook that is neither blank nor hidden.

    `recognise` tells which cells are known headings, and so which row is the header. Reading a file again reports
    nothing twice. A second header further down starts a further table.
    """
    if syntax == Syntax.TEXT:
        return _text_tables(source, job, recognise)
    sheets = [sheet for sheet in read_sheets(source) if any(map(filled_cells, sheet.rows))]
    has_several = sum(1 for sheet in sheets if not sheet.is_hidden) > 1
    is_wanted = {normalise_heading(name): wanted for name, wanted in tables_in_mapping(job).items()}
    tables = []
    prefixes: dict[str, str] = {}
    for sheet in sheets:
        table = Table(sheet.name, source.name, sheet.name, [], read=tuple, row_word="row")
        later_tables = []
        name = normalise_heading(sheet.name)
        if len(sheets) > 1 and not is_wanted.get(name) and forms.is_prefix_sheet(sheet.name, sheet.rows):
            _read_prefix_sheet(table, sheet.rows, job)
        elif sheet.is_hidden and not is_wanted.get(name):
            _leave_out_hidden_sheet(table, sheet.rows, job)
        else:
            # A lone table keeps its mapping under any name.
            is_table = is_wanted.get(name, not has_several and any(is_wanted.values()))
            later_tables = _read_sheet(table, sheet, job, recognise, is_table=is_table, has_several=has_several)
        prefixes = table.prefixes | prefixes
        if not sheet.is_hidden or name in is_wanted:
            tables += [table, *later_tables]
    for table in tables:
        table.prefixes = prefixes | table.prefixes
    return tables


def report_unread_properties(tables: Iterable[Table], job: Job) -> None:
    """Count the titles, properties and fields of forms that no format has read. Call it when the conversion ends."""
    for table in tables:
        unread = [entry for entry in table.properties if not entry.is_read]
        names = [f"“{name}”" for name in dict.fromkeys(entry.name for entry in unread) if name]
        texts = sum(1 for entry in unread if not entry.name)
        place = table.place() if table.is_form else table.place_of_part("above the headings")
        if names:
            listed = ", ".join(names[:_NAMES_IN_MESSAGE]) + (" and others" if names[_NAMES_IN_MESSAGE:] else "")
            _report_once(Unread(place, len(unread) - texts, f"no property is known for {listed}"), job)
        if texts:
            because = "titles, instructions and remarks are not records"
            _report_once(Unread(place, texts, because, on_purpose=table.is_form), job)
        if table.preamble and not table.is_preamble_read:
            place = table.place_of_part("comment lines")
            _report_once(Unread(place, len(table.preamble), "they start with #", on_purpose=True), job)


def _report_once(notice: Notice, job: Job) -> None:
    """Report something about a whole table, unless an earlier reading of the file has done so."""
    if not isinstance(notice, Unread) or notice not in job.report.unread:
        job.report.add(notice)


def _read_sheet(
    table: Table, sheet: Worksheet, job: Job, recognise: Recogniser, *, is_table: bool, has_several: bool
) -> list[Table]:
    """Fill in a table from a sheet, and return any that stand below it. Unless `is_table`, it may be a form."""
    later_tables = []
    rows = [row for row in sheet.rows if any(row.cells)]
    first_rows = rows[:ROWS_SEARCHED]
    header = _header_below_prefixes(first_rows, recognise, sheet.details.merged)
    if not header:
        _read_prefix_sheet(table, rows, job)
    elif not is_table and forms.is_form(first_rows, header, recognise):
        _read_form(table, rows, job)
    elif not is_table and has_several and forms.is_instructions(sheet.name, first_rows, header):
        _read_instructions(table, rows, job)
    else:
        _set_header(table, header, first_rows, job, recognise)
        _read_body(table, sheet, job, recognise)
        later_tables = _split_off_later_tables(table, header, list(table.read()), job, recognise)
    for notice in sheet_body.describe_flaws(sheet, table.place_of_part):
        _report_once(notice, job)
    return later_tables


def _read_body(table: Table, sheet: Worksheet, job: Job, recognise: Recogniser) -> None:
    """Give a table the rows of a sheet, as a person sees them."""
    header_row, headings, locate = table.header_row, table.headings, table.place_of_part
    titles = sheet_body.take_section_titles(sheet, header_row)
    _leave_out(table, titles, job, "they are titles that are merged across the table", on_purpose=False)
    _leave_out(table, sheet_body.take_spare_rows(sheet, header_row), job, "they are formulas that refer to empty cells")
    table.notices += sheet_body.follow_links(sheet, header_row, headings, locate)
    fields = [field_of(heading, recognise) for heading in headings]
    _note_left_out(table, sheet_body.fold_tall_records(sheet, header_row, fields), job)
    table.notices += sheet_body.fill_merged_cells(sheet, header_row, locate)
    table.notices += sheet_body.describe_hidden(sheet, header_row, headings, locate)
    flags = {"localitysecurity", normalise_heading(job.options.protect_column)} - {""}
    names = zip(map(normalise_heading, headings), map(normalise_heading, fields), strict=True)
    flag_columns = [column for column, spellings in enumerate(names) if flags.intersection(spellings)]
    sheet_body.reject_unknown_flags(sheet, flag_columns)
    table.read = partial(iter, [row for row in sheet.rows if any(row.cells)])


def _text_tables(source: Source, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the tables of a delimited text file, after finding its encoding, delimiter and header."""
    encoding = encodings.detect(source, job)
    with encodings.open_text(source, encoding) as text:
        lines = [text.readline(delimited.MAX_CELL_LENGTH) for _ in range(_SAMPLE_LINES)]
    preamble = tuple(takewhile(_COMMENT.match, lines))
    start = len(preamble)
    delimiter = delimited.detect_delimiter(lines[start:], partial(count_known_headings, recognise))
    table = Table(source.path.stem, source.name, "", [], read=tuple, delimiter=delimiter, preamble=preamble)
    if delimited.declared_delimiter(lines[start:]):
        start += 1
    elif delimiter in _UNUSUAL_DELIMITERS:
        because = "it gives the most known headings, or rows of equal length"
        override = "To choose another, make a line such as sep=, the first of the file."
        table.notices.append(
            Guess(f"the separator in {source.name}", _UNUSUAL_DELIMITERS[delimiter], because, override)
        )

    rows = islice(text_rows(source, encoding, delimiter), start, start + ROWS_SEARCHED)
    first_rows = list(islice(rows, 1))
    # A file that is cut short is refused when its rows are read, with the number of its columns known.
    with suppress(SourceError):
        for row in rows:
            first_rows.append(row)
    header = _header_below_prefixes(first_rows, recognise)
    if header and not job.options.mapping and forms.is_form(first_rows, header, recognise):
        _read_form(table, list(islice(text_rows(source, encoding, delimiter), start, None)), job)
    elif header:
        _set_header(table, header, first_rows, job, recognise)
        table.read = partial(text_rows, source, encoding, delimiter, width=len(table.headings), has_dittos=True)
        return [table, *_split_off_later_tables(table, header, first_rows, job, recognise)]
    return [table]


def _split_off_later_tables(
    table: Table, header: Header, rows: list[Row], job: Job, recognise: Recogniser
) -> list[Table]:
    """End a table where another header follows it, and return a table for each such header."""
    rows = [row for row in rows if any(row.cells)]
    tables = [table]
    for later in find_later_headers(rows, header, recognise):
        above = next(row for row in reversed(rows) if row.number < later.rows[0].number)
        # A title stands apart from the records above it.
        is_title = len(filled_cells(above)) == 1 and all(row.number != above.number - 1 for row in rows)
        titles = [above] if is_title else []
        tables[-1].end_row = (titles or later.rows)[0].number
        following = replace(table, name=f"{table.name} {len(tables) + 1}", end_row=0, properties=[], notices=[])
        following.is_preamble_read = True
        if following.delimiter and isinstance(table.read, partial):
            following.read = partial(table.read, width=len(later.headings))
        _set_header(following, later, titles, job, recognise)
        because = f"{table.row_word} {following.header_row} has other headings"
        override = "If that is a record, remove the blank row or the title above it."
        job.report.add(Guess(f"the rows from {table.place(following.header_row)}", "another table", because, override))
        tables.append(following)
    return tables[1:]


def _header_below_prefixes(rows: list[Row], recognise: Recogniser, merged: Sequence[MergedRange] = ()) -> Header | None:
    return find_header([row for row in rows if not forms.declared_prefix(row)], recognise, merged)


def _set_header(table: Table, header: Header, first_rows: list[Row], job: Job, recognise: Recogniser) -> None:
    """Give a table its headings, and the prefixes and properties that are above them."""
    table.headings = header.headings
    table.header_row = header.rows[-1].number
    table.header_cells = [header.headings, *([encodings.clean(cell) for cell in row.cells] for row in header.rows)]
    table.ditto_columns = columns_with_marks(header.headings, recognise)
    rows_above = [row for row in first_rows if row.number < header.rows[0].number and filled_cells(row)]
    for row in _take_prefixes(table, rows_above):
        table.properties += forms.properties_in(row, table.place(row.number))
    _note_left_out(table, rows_above + header.rows, job)
    if rows_above or len(header.rows) > 1:
        chosen = " and ".join(f"{table.row_word} {row.number}" for row in header.rows)
        because = "no earlier row is full enough to be them"
        if header.known:
            because = f"{count_with_noun(header.known, 'known heading')} can be found there"
        override = "To choose otherwise, put the headings in one row at the top."
        table.notices.append(Guess(f"the headings of {table.place()}", chosen, because, override))


def _read_form(table: Table, rows: list[Row], job: Job) -> None:
    other_rows = _take_prefixes(table, rows)
    table.properties = forms.form_properties(other_rows, [table.place(row.number) for row in other_rows])
    table.is_form = True
    _note_left_out(table, rows, job)
    because = "the names of fields run down its first column"
    job.report.add(Guess(f"the layout of {table.place()}", "a form, with no records", because, _ASK_FOR_SHEET))


def _read_instructions(table: Table, rows: list[Row], job: Job) -> None:
    for row in _take_prefixes(table, rows):
        table.properties += [Property("", cell, table.place(row.number)) for cell in filled_cells(row)]
    table.is_form = True
    _note_left_out(table, rows, job)
    because = "its name says so, or it holds sentences and no known headings"
    job.report.add(Guess(f"the layout of {table.place()}", "instructions, with no records", because, _ASK_FOR_SHEET))


def _read_prefix_sheet(table: Table, rows: list[Row], job: Job) -> None:
    for row in _take_prefixes(table, rows, needs_keyword=False):
        table.properties += [Property("", cell, table.place(row.number)) for cell in filled_cells(row)]
    table.is_form = True
    _note_left_out(table, rows, job)


def _leave_out_hidden_sheet(table: Table, rows: list[Row], job: Job) -> None:
    table.is_form = True
    _leave_out(table, rows, job, "the sheet is hidden")
    message = "this sheet is hidden, and is left out. To publish it, unhide it or name it in a --mapping file."
    job.report.add(warning(table.place(), message))


def _take_prefixes(table: Table, rows: list[Row], needs_keyword: bool = True) -> list[Row]:
    """Give a table the prefixes that these rows declare, and return the other rows."""
    other_rows = []
    for row in rows:
        if prefix := forms.declared_prefix(row, needs_keyword):
            table.prefixes |= prefix
        else:
            other_rows.append(row)
    return other_rows


def _leave_out(table: Table, rows: list[Row], job: Job, because: str, on_purpose: bool = True) -> None:
    """Account for rows that make no records."""
    _note_left_out(table, rows, job)
    if count := sum(len(filled_cells(row)) for row in rows):
        _report_once(Unread(table.place(), count, because, on_purpose), job)


def _note_left_out(table: Table, rows: list[Row], job: Job) -> None:
    for row in rows:
        former_cells = map(encodings.clean, (row.former_cells or {}).values())
        job.note_left_out([*filled_cells(row), *former_cells], table.place(row.number))


def text_rows(
    source: Source,
    encoding: encodings.Encoding,
    delimiter: str,
    width: int = 0,
    quoted: bool = True,
    has_dittos: bool = False,
) -> Iterator[Row]:
    """Yield every row of a delimited text file. `width` is the number of columns, if it is known."""
    with encodings.open_text(source, encoding) as text:
        try:
            yield from delimited.read_rows(text, delimiter, width, quoted, has_dittos)
        except delimited.CutShortError as error:
            message = "the file ends inside a quoted cell, so it is probably cut short. Export it again."
            raise SourceError(source.place_of_line(error.line), message) from None
