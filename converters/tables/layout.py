"""Say which rows of a sheet or a text file are its header, its prefixes, its properties or another table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from converters.job import Job
from converters.problems import Guess, Unread, count_with_noun
from converters.reading import encodings
from converters.tables import forms
from converters.tables.delimited import Row
from converters.tables.ditto_marks import columns_with_marks
from converters.tables.forms import Property
from converters.tables.header_rows import (
    Header,
    MergedRange,
    Recogniser,
    field_of,
    filled_cells,
    find_header,
    find_later_headers,
)
from converters.tables.table import Table, report_once

_NAMES_IN_MESSAGE = 8
_ASK_FOR_SHEET = "To read it as a table, name it under [tables] in a --mapping file."


def header_below_prefixes(rows: list[Row], recognise: Recogniser, merged: Sequence[MergedRange] = ()) -> Header | None:
    """Return the header among the rows that declare no prefix."""
    return find_header([row for row in rows if not forms.declared_prefix(row)], recognise, merged)


def set_header(table: Table, header: Header, first_rows: list[Row], job: Job, recognise: Recogniser) -> None:
    """Give a table its headings, and the prefixes and properties that are above them."""
    table.headings = header.headings
    table.header_row = header.rows[-1].number
    table.header_cells = [header.headings, *([encodings.clean(cell) for cell in row.cells] for row in header.rows)]
    table.ditto_columns = columns_with_marks(header.headings, recognise)
    fields = [field_of(heading, recognise) for heading in header.headings]
    table.number_column = fields.index("catalogNumber") if len(fields) > 2 and "catalogNumber" in fields else None
    rows_above = [row for row in first_rows if row.number < header.rows[0].number and filled_cells(row)]
    for row in _take_prefixes(table, rows_above):
        table.properties += forms.properties_in(row, table.place(row.number))
    table.note_left_out(rows_above + header.rows, job)
    if rows_above or len(header.rows) > 1:
        chosen = " and ".join(f"{table.row_word} {row.number}" for row in header.rows)
        because = "no earlier row is full enough to be them"
        if header.known:
            because = f"{count_with_noun(header.known, 'known heading')} can be found there"
        override = "To choose otherwise, put the headings in one row at the top."
        table.notices.append(Guess(f"the headings of {table.place()}", chosen, because, override))


def split_off_later_tables(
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
        set_header(following, later, titles, job, recognise)
        because = f"{table.row_word} {following.header_row} has other headings"
        override = "If that is a record, remove the blank row or the title above it."
        job.report.add(Guess(f"the rows from {table.place(following.header_row)}", "another table", because, override))
        tables.append(following)
    return tables[1:]


def read_form(table: Table, rows: list[Row], job: Job) -> None:
    """Make a table a form, whose rows are properties."""
    other_rows = _take_prefixes(table, rows)
    table.properties = forms.form_properties(other_rows, [table.place(row.number) for row in other_rows])
    table.is_form = True
    table.note_left_out(rows, job)
    because = "the names of fields run down its first column"
    job.report.add(Guess(f"the layout of {table.place()}", "a form, with no records", because, _ASK_FOR_SHEET))


def read_instructions(table: Table, rows: list[Row], job: Job) -> None:
    """Make a table a page of text, with no records."""
    for row in _take_prefixes(table, rows):
        table.properties += [Property("", cell, table.place(row.number)) for cell in filled_cells(row)]
    table.is_form = True
    table.note_left_out(rows, job)
    because = "its name says so, or it holds sentences and no known headings"
    job.report.add(Guess(f"the layout of {table.place()}", "instructions, with no records", because, _ASK_FOR_SHEET))


def read_prefix_sheet(table: Table, rows: list[Row], job: Job) -> None:
    """Give a table the prefixes that its rows list, and no records."""
    for row in _take_prefixes(table, rows, needs_keyword=False):
        table.properties += [Property("", cell, table.place(row.number)) for cell in filled_cells(row)]
    table.is_form = True
    table.note_left_out(rows, job)


def report_unread_properties(tables: Iterable[Table], job: Job) -> None:
    """Count the titles, properties and fields of forms that no format has read. Call it when the conversion ends."""
    for table in tables:
        unread = [entry for entry in table.properties if not entry.is_read]
        names = [f"“{name}”" for name in dict.fromkeys(entry.name for entry in unread) if name]
        texts = sum(1 for entry in unread if not entry.name)
        place = table.place() if table.is_form else table.place_of_part("above the headings")
        if names:
            listed = ", ".join(names[:_NAMES_IN_MESSAGE]) + (" and others" if names[_NAMES_IN_MESSAGE:] else "")
            report_once(Unread(place, len(unread) - texts, f"no property is known for {listed}"), job)
        if texts:
            because = "titles, instructions and remarks are not records"
            report_once(Unread(place, texts, because, on_purpose=table.is_form), job)
        if table.preamble and not table.is_preamble_read:
            place = table.place_of_part("comment lines")
            report_once(Unread(place, len(table.preamble), "they start with #", on_purpose=True), job)


def _take_prefixes(table: Table, rows: list[Row], needs_keyword: bool = True) -> list[Row]:
    """Give a table the prefixes that these rows declare, and return the other rows."""
    other_rows = []
    for row in rows:
        if prefix := forms.declared_prefix(row, needs_keyword):
            table.prefixes |= prefix
        else:
            other_rows.append(row)
    return other_rows
