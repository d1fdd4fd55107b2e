"""Read Darwin Core Archives.

meta.xml says what the columns mean. Where it disagrees with a data file about that file's form, the file is trusted.
"""

import codecs
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import NamedTuple

from converters.formats.specimens import headings
from converters.formats.specimens.sheets import sheet_from_headings
from converters.job import Job
from converters.problems import SourceError, warning
from converters.rdf.terms import parse_link
from converters.reading import encodings, xml
from converters.reading.sources import Source
from converters.tables import delimited
from converters.tables import table as table_reader
from converters.tables.sheet import Sheet
from converters.tables.table import Table

# Cores and extensions are recognised by the last segment of their rowType.
_CORE_TYPES = {"Occurrence", "DarwinCore", "SimpleDarwinRecord", "DarwinRecord", "MaterialEntity", "PreservedSpecimen"}
_EXTENSION_KINDS = {"Identification": "determinations", "Multimedia": "images", "Image": "images", "Media": "images"}

_MAX_COLUMNS = 10_000
_SAMPLE_LINES = 200
_SAMPLE_ROWS = 50


class Metadata(NamedTuple):
    """Hold what an archive's EML file says about the dataset."""

    title: str = ""
    publisher: str = ""
    publisher_url: str = ""
    licence: str = ""
    abstract: str = ""


def read_sheets(descriptor: Source, members: list[Source], job: Job) -> list[Sheet]:
    """Return a sheet for each core or supported extension file that meta.xml lists.

    Only members of the archive are opened, whatever path meta.xml gives.
    """
    archive = xml.read_root(descriptor, job)
    members_by_path = {str(member.path).lower(): member for member in members}
    archive_sheets = []
    for element in archive:
        place = descriptor.place_of_line(xml.line_of(element))
        is_core = xml.local_name(element) == "core"
        row_type = element.get("rowType", "Occurrence").rpartition("/")[2]
        if is_core and row_type not in _CORE_TYPES:
            message = f"this archive has a {row_type} core. Only archives of occurrences can be published; export one."
            raise SourceError(place, message)
        kind = "occurrences" if is_core else _EXTENSION_KINDS.get(row_type)
        for location in map(xml.text_of, element.iterfind(".//{*}location")):
            source = members_by_path.get(str(descriptor.path.parent / PurePosixPath(location)).lower())
            if not source and is_core:
                raise SourceError(place, f"the core file {location} is not in the archive. Export it again.")
            if not source:
                job.report.add(warning(place, f"{location} is not in the archive, so the rest is loaded without it."))
            elif kind:
                archive_sheets.append(_read_sheet(element, source, kind, job))
            else:
                job.report.add(warning(source.place, f"this {row_type} extension is not published."))
    if not any(sheet.kind == "occurrences" for sheet in archive_sheets):
        raise SourceError(descriptor.place, "it names no core file. Export the archive again, or delete meta.xml.")
    return archive_sheets


def _read_sheet(element: xml.Element, source: Source, kind: str, job: Job) -> Sheet:
    """Return the sheet for one data file, as a <core> or <extension> element describes it."""
    uris_by_column = {}
    defaults = {}
    for field in element.iterfind("{*}field"):
        index, uri, default = field.get("index", ""), field.get("term", ""), field.get("default", "")
        if index.isdecimal() and int(index) < _MAX_COLUMNS:
            uris_by_column[int(index)] = uri
        if default and (term := headings.term_for(uri, kind)):
            defaults[term] = default
    table = _read_table(element, source, uris_by_column, job)
    uris = [uris_by_column.get(column, "") for column in range(len(table.headings))]
    terms = [headings.term_for(uri, kind) for uri in uris]
    sheet = Sheet(table, kind, headings.HEADINGS_BY_KIND[kind], terms, defaults=defaults, in_archive=True)
    sheet.settle_repeated_terms([headings.HEADINGS_BY_KIND[kind].rank(uri) for uri in uris])
    _follow_header_if_columns_moved(sheet, source, job)
    _set_key_columns(sheet, element)
    return sheet


def _follow_header_if_columns_moved(sheet: Sheet, source: Source, job: Job) -> None:
    """Take the terms from the header row if it has two or more of them in other columns than meta.xml says."""
    header_terms = sheet_from_headings(sheet.table, sheet.kind).terms
    moved = []
    for header_term, declared_term in zip(header_terms, sheet.terms, strict=True):
        if header_term and header_term != declared_term and header_term in sheet.terms:
            moved.append(header_term)
    if sheet.table.header_row and len(moved) > 1:
        message = f"meta.xml and the header disagree on where {moved[0]} and {moved[1]} are. The header was followed."
        job.report.add(warning(source.place, message))
        sheet.terms = header_terms


def _set_key_columns(sheet: Sheet, element: xml.Element) -> None:
    """Mark the <id> and <coreid> columns, which may each have a term as well."""
    for name in ("id", "coreid"):
        for key_element in element.iterfind("{*}" + name):
            index = key_element.get("index", "")
            if index.isdecimal() and int(index) < len(sheet.terms):
                column = int(index)
                sheet.extra_columns[name] = [column]
                sheet.terms[column] = sheet.terms[column] or name


def _read_table(element: xml.Element, source: Source, uris_by_column: dict[int, str], job: Job) -> Table:
    """Return a data file as a table. Columns without a heading are named after their terms in meta.xml."""
    encoding = encodings.detect(source, job, element.get("encoding", ""))
    delimiter, is_quoted = _detect_delimiter_and_quoting(element, source, encoding)
    filled_rows = (
        row for row in table_reader.text_rows(source, encoding, delimiter, quoted=is_quoted) if any(row.cells)
    )
    sample_rows = list(islice(filled_rows, _SAMPLE_ROWS))
    first_cells = [encodings.clean(cell) for cell in sample_rows[0].cells] if sample_rows else []

    width = max(len(first_cells), max(uris_by_column, default=0) + 1)
    column_headings = [uris_by_column.get(column, "").rpartition("/")[2] for column in range(width)]
    header_row = 0
    ignored_lines = element.get("ignoreHeaderLines", "")
    if sample_rows and _is_header(first_cells, header_is_declared=ignored_lines not in ("", "0")):
        column_headings[: len(first_cells)] = first_cells
        header_row = sample_rows[0].number
        if ignored_lines.isdecimal():
            header_row = max(header_row, int(ignored_lines))
    read = partial(table_reader.text_rows, source, encoding, delimiter, width, is_quoted)
    return Table(source.path.stem, source.name, "", column_headings, read, header_row, delimiter)


def _detect_delimiter_and_quoting(
    element: xml.Element, source: Source, encoding: encodings.Encoding
) -> tuple[str, bool]:
    """Return a data file's delimiter, and whether quotation marks enclose its cells."""
    with encodings.open_text(source, encoding) as text:
        lines = [line for line in islice(text, _SAMPLE_LINES) if line.strip()]
    first_line = lines[0] if lines else ""
    # meta.xml writes a tab as the two characters \t.
    escaped_delimiter = element.get("fieldsTerminatedBy", ",").encode("ascii", "ignore").rstrip(b"\\")
    delimiter = codecs.decode(escaped_delimiter, "unicode_escape")
    if len(delimiter) != 1 or delimiter not in first_line:
        delimiter = delimited.detect_delimiter(lines, lambda _: 0)
    # Tab-separated exports that declare no quoting have bare quotes in their text. Others are often wrong about it.
    is_quoted = delimiter != "\t" or bool(element.get("fieldsEnclosedBy")) or first_line.startswith('"')
    return delimiter, is_quoted


def _is_header(cells: list[str], header_is_declared: bool) -> bool:
    """Return whether a file's first row is a header. It is if most cells are known headings, whatever meta.xml says."""
    heading_count = sum(1 for cell in cells if headings.recognise(cell))
    if heading_count > len(cells) / 2:
        return True
    looks_like_data = any(cell[:1].isdigit() or (parse_link(cell) and not headings.recognise(cell)) for cell in cells)
    return header_is_declared and (heading_count > 1 or not looks_like_data)


def read_metadata(source: Source, job: Job) -> Metadata:
    """Read the dataset's description from an EML file. A file that cannot be read only causes a warning."""
    try:
        dataset = xml.read_root(source, job).find("{*}dataset")
    except SourceError as error:
        job.report.add(warning(error.place, f"{error.message} The title and licence were not read."))
        return Metadata()
    if dataset is None:
        return Metadata()
    publisher = _find_publisher(dataset)
    return Metadata(
        title=xml.text_of(dataset.find("{*}title")),
        publisher=xml.text_of(publisher.find("{*}organizationName")),
        publisher_url=xml.text_of(publisher.find("{*}onlineUrl")),
        licence=_find_licence(dataset),
        abstract=xml.text_of(dataset.find("{*}abstract")),
    )


def _find_publisher(dataset: xml.Element) -> xml.Element:
    """Return the first publisher, contact or creator that names an organisation, or else the dataset itself."""
    for role in ("publisher", "contact", "creator"):
        for party in dataset.iterfind("{*}" + role):
            if xml.text_of(party.find("{*}organizationName")):
                return party
    return dataset


def _find_licence(dataset: xml.Element) -> str:
    """Return the licence's URL, or else the text of the rights statement."""
    for link in dataset.iterfind("{*}intellectualRights//{*}ulink"):
        if url := link.get("url"):
            return url
    return xml.text_of(dataset.find("{*}licensed/{*}url")) or xml.text_of(dataset.find("{*}intellectualRights"))
