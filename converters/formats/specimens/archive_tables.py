"""Make a table of a data file in a Darwin Core Archive: find its header, and give each declared field a column."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from converters.formats.specimens import archive_files, basis_of_record, headings, identity
from converters.formats.specimens.archive_files import Layout
from converters.formats.specimens.vocabulary import COORDINATES, DATES, LINKS
from converters.job import Job
from converters.problems import Unread, count_with_noun, warning
from converters.reading import encodings, xml
from converters.reading.sources import Source
from converters.tables.delimited import Row
from converters.tables.table import Table

_MAX_COLUMNS = 10_000
_MAX_HEADER_ROWS = 1000
# A list in one of these terms is published member by member. Any other list stays one text (RDF Guide, 2.5).
_LIST_TERMS = {
    *LINKS,
    *("associatedMedia", "associatedOccurrences", "associatedReferences", "associatedSequences"),
    "otherCatalogNumbers",
}
_DATE = re.compile(r"\d{4}(-\d\d.*)?|\d\d?[-./]\d\d?[-./]\d{4}")
_DEGREES = re.compile(r"-?\d+[.,]\d+")
_NUMBER = re.compile(r"(?P<prefix>\D*)\d+")

RowReader = Callable[[], Iterable[Row]]


class _Field(NamedTuple):
    """Hold a <field> element that has a column."""

    column: int
    uri: str
    list_separator: str


class ArchiveTable(NamedTuple):
    """Hold a table, and for each of its columns the URI of the term that meta.xml gives it, or ""."""

    table: Table
    uris: list[str]


def column_of(element: xml.Element) -> int | None:
    """Return the column that a <field>, <id> or <coreid> element names, or None if it names none."""
    index = element.get("index", "").strip()
    return int(index) if index.isdecimal() and int(index) < _MAX_COLUMNS else None


def read_table(element: xml.Element, source: Source, job: Job) -> ArchiveTable:
    """Return a data file as a table. A column that several fields share is repeated at the table's right edge."""
    fields = []
    for child in element.iterfind("{*}field"):
        if (column := column_of(child)) is not None:
            fields.append(_Field(column, child.get("term", ""), archive_files.unescape(child.get("delimitedBy", ""))))
    uris_by_column = {field.column: field.uri for field in fields}
    sharing_fields = [field for field in fields if field.uri != uris_by_column[field.column]]
    declared_width = max(uris_by_column, default=0) + 1
    layout = archive_files.read_layout(element, source, declared_width, job)

    ignored_count = archive_files.ignored_line_count(element)
    header_rows, first_row = _split_off_header(source, layout, ignored_count, uris_by_column, job)
    # A title or a comment above the data is no row of headings.
    wide_rows = [row for row in header_rows if len(row.cells) > declared_width / 2]
    header = max(wide_rows, key=lambda row: _count_known_headings(row.cells), default=Row(0, []))
    file_width = len(header.cells) if len(header.cells) >= declared_width else len(first_row.cells)
    width = max(file_width, len(header.cells), declared_width)
    if header.cells and first_row.cells and file_width < declared_width:
        found = count_with_noun(file_width, "column")
        message = f"meta.xml describes {declared_width} columns, but the file has {found}. Check that they agree."
        job.report.add(warning(source.place, message))
    ignored_cells = sum(1 for row in header_rows if row is not header for cell in row.cells if cell)
    job.report.add(Unread(source.place, ignored_cells, "meta.xml says to ignore the first lines", on_purpose=True))

    uris = [uris_by_column.get(column, "") for column in range(width)] + [field.uri for field in sharing_fields]
    column_headings = [uri.rpartition("/")[2] for uri in uris]
    column_headings[: len(header.cells)] = header.cells
    header_row = max((row.number for row in header_rows), default=0)
    read: RowReader = partial(archive_files.read_rows, source, layout, width)
    if job.published_kind:
        read = _compare_with_former_reading(element, source, layout, width, header_row, job)
    if sharing_fields:
        read = partial(_with_copied_columns, read, width, [field.column for field in sharing_fields])
    list_separators = {
        uris.index(field.uri): field.list_separator
        for field in fields
        if field.list_separator.strip(" |") and headings.recognise(field.uri) in _LIST_TERMS
    }
    if list_separators:
        read = partial(_with_standard_lists, read, list_separators)
    table = Table(source.path.stem, source.name, "", column_headings, read, header_row, layout.separator)
    return ArchiveTable(table, uris)


def rows_in_turn(tables: list[Table]) -> Iterator[Row]:
    """Yield the data rows of several tables with the same columns, numbered as if their files were joined."""
    lines_before = 0
    for table in tables:
        last_line = 0
        for row in table.rows():
            last_line = row.number
            yield row._replace(number=lines_before + last_line)
        lines_before += last_line


def _split_off_header(
    source: Source, layout: Layout, ignored_count: int, uris_by_column: dict[int, str], job: Job
) -> tuple[list[Row], Row]:
    """Return the rows above the data, and the first row of data. Warn if ignoreHeaderLines is plainly wrong."""
    filled_rows = (row for row in archive_files.read_rows(source, layout) if any(row.cells))
    rows = [
        row._replace(cells=[encodings.clean(cell) for cell in row.cells])
        for row in islice(filled_rows, min(ignored_count, _MAX_HEADER_ROWS) + 2)
    ]
    count = sum(1 for row in rows if row.number <= ignored_count)
    rows += [Row(0, [])] * 2
    first_row = rows[count]
    if _count_known_headings(first_row.cells) > len(first_row.cells) / 2:
        message = "meta.xml does not say to ignore this line, but it holds headings, so it is not published."
        job.report.add(warning(source.place_of_line(first_row.number), f"{message} Correct ignoreHeaderLines."))
        count += 1
    elif count == ignored_count == 1 and _is_plainly_data(rows[0].cells, first_row.cells, uris_by_column):
        message = "meta.xml says to ignore this line, but it holds a record and no headings, so it is published."
        job.report.add(warning(source.place_of_line(1), f"{message} Correct ignoreHeaderLines, or remove the line."))
        count = 0
    return rows[:count], rows[count]


def _count_known_headings(cells: list[str]) -> int:
    return sum(1 for cell in cells if headings.recognise(cell))


def _is_plainly_data(cells: list[str], next_cells: list[str], uris_by_column: dict[int, str]) -> bool:
    """Return whether a row has values that fit their terms, such as dates and coordinates, which no heading would."""
    is_numbering = all(map(str.isdecimal, cells)) and len(cells) > 1
    if is_numbering or _count_known_headings(cells) > 1 or (next_cells and len(cells) != len(next_cells)):
        return False
    for column, cell in enumerate(cells):
        uri = uris_by_column.get(column, "")
        term = headings.recognise(uri) if uri else ""
        if not cell or headings.recognise(cell) or cell == uri:
            continue
        if term in (*DATES, "year", "verbatimEventDate"):
            fits = bool(_DATE.fullmatch(cell))
        elif term in COORDINATES:
            fits = bool(_DEGREES.fullmatch(cell))
        elif term == "basisOfRecord":
            fits = cell in basis_of_record.STANDARD_VALUES
        elif term in ("occurrenceID", "identifier", "bestQualityAccessURI") and identity.is_global(cell):
            fits = True
        else:
            fits = (term == "catalogNumber" or column == 0) and _is_numbered_alike(cells, next_cells, column)
        if fits:
            return True
    return False


def _is_numbered_alike(cells: list[str], next_cells: list[str], column: int) -> bool:
    """Return whether a cell and the one below it are numbers with one prefix, as NCU41 and NCU42 are."""
    number = _NUMBER.fullmatch(cells[column])
    next_number = _NUMBER.fullmatch(next_cells[column]) if next_cells else None
    return bool(number and next_number and number["prefix"] == next_number["prefix"])


def _with_copied_columns(read: RowReader, width: int, columns: list[int]) -> Iterator[Row]:
    """Yield the rows with copies of some columns after the last, where format 1's reader found nothing."""
    former_copies = dict.fromkeys(range(width, width + len(columns)), "")
    for row in read():
        cells = row.cells + [""] * (width - len(row.cells))
        cells[width:width] = [cells[column] for column in columns]
        yield row._replace(cells=cells, former_cells=former_copies | (row.former_cells or {}))


def _with_standard_lists(read: RowReader, separators: dict[int, str]) -> Iterator[Row]:
    """Yield the rows with Darwin Core's usual bar in place of the separators that delimitedBy declares."""
    for row in read():
        for column, separator in separators.items():
            if column < len(row.cells):
                row.cells[column] = " | ".join(filter(None, map(str.strip, row.cells[column].split(separator))))
        yield row


def _compare_with_former_reading(
    element: xml.Element, source: Source, layout: Layout, width: int, header_row: int, job: Job
) -> RowReader:
    """Note the rows that only format 1's reader found, and return a reader whose rows have that reader's cells too."""
    former_layout = archive_files.former_layout(element, source, layout.encoding)
    read = partial(archive_files.read_rows, source, layout, width)
    read_formerly = partial(archive_files.read_rows, source, former_layout, width)
    former_cells_by_line: dict[int, dict[int, str]] = {}
    rows = (row for row in read() if row.number > header_row and any(row.cells))
    row = next(rows, None)
    for former_row in read_formerly():
        while row and row.number < former_row.number:
            row = next(rows, None)
        if not row or row.number > former_row.number:
            job.note_left_out(map(encodings.clean, former_row.cells), source.place_of_line(former_row.number))
        elif row.cells != former_row.cells:
            cells = (former_row.cells + [""] * width)[:width]
            former_cells_by_line[row.number] = dict(enumerate(map(encodings.clean, cells)))
    if not former_cells_by_line:
        return read
    return lambda: (row._replace(former_cells=former_cells_by_line.get(row.number)) for row in read())
