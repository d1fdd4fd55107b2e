"""Read Darwin Core Archives, whose meta.xml says what each file holds and what its columns mean."""

import posixpath
import re
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote

from converters.formats.specimens import archive_tables, headings, unread_names
from converters.formats.specimens.joins import join_events
from converters.formats.specimens.sheets import sheet_from_headings
from converters.job import Job
from converters.problems import Guess, Place, SourceError, Unread, warning
from converters.reading import encodings, xml
from converters.reading.sources import Source
from converters.tables.sheet import Sheet
from converters.tables.table import Table

# Cores and extensions are recognised by the last segment of their rowType, in lower case.
_OCCURRENCE_TYPES = {
    *("occurrence", "darwincore", "simpledarwinrecord", "darwinrecord"),
    *("materialentity", "preservedspecimen"),
}
_EXTENSION_KINDS = {"identification": "determinations", "multimedia": "images", "image": "images", "media": "images"}
# Portals add these files to say how the data may be used. Any XML file besides meta.xml describes a dataset.
_DOCUMENTATION = re.compile(r"(?i)(citations?|citeme|rights|readme|licen[cs]e)(\..*)?|.*\.xml")


class Metadata(NamedTuple):
    """Hold what an archive's EML file says about the dataset."""

    title: str = ""
    publisher: str = ""
    publisher_url: str = ""
    licence: str = ""
    abstract: str = ""


class UnpublishedExtension(NamedTuple):
    """Hold an extension that is not published, and the column that ties its rows to the core's."""

    table: Table
    key_column: int | None


@dataclass
class ArchiveSheet(Sheet):
    """Hold a sheet together with what else its meta.xml says."""

    # The name of the meta.xml. One archive's row keys mean nothing in another.
    descriptor: str = ""
    date_format: str = ""
    # Only a sheet of occurrences has these. They are searched for the names of protected taxa.
    unpublished_extensions: list[UnpublishedExtension] = field(default_factory=list)


class _DataFile(NamedTuple):
    """Hold a file of the archive, and the <core> or <extension> element that describes it."""

    element: xml.Element
    source: Source

    @property
    def row_type(self) -> str:
        """Return the last segment of the rowType."""
        return _row_type(self.element)


def read_sheets(descriptor: Source, members: list[Source], job: Job) -> list[Sheet]:
    """Return a sheet for each file of occurrences, determinations or images that meta.xml lists, and report the rest.

    Only members of the archive are opened, whatever path meta.xml gives.
    """
    data_files = _find_data_files(descriptor, members, job)
    core_files = [file for file in data_files if xml.local_name(file.element) == "core"]
    extension_files = [file for file in data_files if file not in core_files]
    if not core_files:
        raise SourceError(descriptor.place, "it names no core file. Export the archive again, or delete meta.xml.")
    has_event_core = core_files[0].row_type.lower() == "event"
    if has_event_core:
        occurrence_files = [file for file in extension_files if file.row_type.lower() in _OCCURRENCE_TYPES]
    else:
        occurrence_files = [file for file in core_files if file.row_type.lower() in _OCCURRENCE_TYPES]
    if not occurrence_files:
        core = "an Event core and no occurrences" if has_event_core else f"a {core_files[0].row_type} core"
        message = f"this archive has {core}. Only archives of occurrences can be published; export one."
        raise SourceError(descriptor.place_of_line(xml.line_of(core_files[0].element)), message)

    occurrences = [_read_sheet(file, "occurrences", descriptor, job) for file in occurrence_files]
    if has_event_core:
        _join_events(occurrences, [_read_sheet(file, "occurrences", descriptor, job) for file in core_files], job)
    related_sheets = []
    for file in extension_files:
        if file in occurrence_files:
            continue
        kind = _EXTENSION_KINDS.get(file.row_type.lower())
        # In an archive of events, an extension's key names an event. Only an occurrenceID ties it to a specimen.
        if kind and (not has_event_core or "occurrenceID" in _declared_terms(file.element, kind)):
            related_sheets.append(_read_sheet(file, kind, descriptor, job, has_key=not has_event_core))
        else:
            occurrences[0].unpublished_extensions.append(_report_extension(file, bool(kind), job))
    _report_unlisted_files(descriptor, members, [file.source for file in data_files], job)
    return [*occurrences, *related_sheets]


def _row_type(element: xml.Element) -> str:
    return element.get("rowType", "Occurrence").strip().rstrip("/").rpartition("/")[2]


def _declared_terms(element: xml.Element, kind: str) -> set[str]:
    return {headings.term_for(child.get("term", ""), kind) for child in element.iterfind("{*}field")}


def _find_data_files(descriptor: Source, members: list[Source], job: Job) -> list[_DataFile]:
    """Return the files that meta.xml lists. A missing extension causes a warning, and a missing core an error."""
    members_by_path = {posixpath.normpath(member.path).lower(): member for member in members}
    data_files = []
    for element in xml.read_root(descriptor, job):
        place = descriptor.place_of_line(xml.line_of(element))
        for location in map(xml.text_of, element.iterfind(".//{*}location")):
            # A web address is never fetched, but the file that it names may have been put beside meta.xml.
            path = unquote(location.rpartition("/")[2]) if "://" in location else location.replace("\\", "/")
            path = posixpath.normpath(descriptor.path.parent / path.removesuffix(".gz"))
            if source := members_by_path.get(path.lower()):
                data_files.append(_DataFile(element, source))
            elif xml.local_name(element) == "core":
                advice = "Download it, and put it beside meta.xml." if "://" in location else "Export it again."
                raise SourceError(place, f"the core file {location} is not in the archive. {advice}")
            else:
                job.report.add(warning(place, f"{location} is not in the archive, so the rest is loaded without it."))
    return data_files


def _read_sheet(file: _DataFile, kind: str, descriptor: Source, job: Job, has_key: bool = True) -> ArchiveSheet:
    """Return the sheet for one data file. Without `has_key`, its <coreid> joins it to nothing."""
    table, uris = archive_tables.read_table(file.element, file.source, job)
    known_headings = headings.HEADINGS_BY_KIND[kind]
    terms = [known_headings.term_for(uri) for uri in uris]
    sheet = ArchiveSheet(table, kind, known_headings, terms, in_archive=True, descriptor=descriptor.name)
    sheet.date_format = file.element.get("dateFormat", "").strip()
    for child in file.element.iterfind("{*}field"):
        uri, default = child.get("term", ""), encodings.clean(child.get("default", ""))
        if default and (term := known_headings.term_for(uri)):
            sheet.defaults[term] = default
        elif default:
            job.report.add(Unread(Place(descriptor.name, f"the default of {uri}"), 1, "the term is not published"))
    sheet.settle_repeated_terms([known_headings.rank(uri) for uri in uris])
    _follow_header_if_columns_moved(sheet, job)
    name, column = _key_column(file.element)
    if column is not None and column < len(sheet.terms):
        # The key's column may have a term as well.
        name = name if has_key else "eventKey"
        sheet.extra_columns[name] = [column]
        if has_key:
            sheet.terms[column] = sheet.terms[column] or name
    return sheet


def _key_column(element: xml.Element) -> tuple[str, int | None]:
    """Return `id` or `coreid`, and its column. The text guide spells the latter coreId, and its schema coreid."""
    for child in element:
        if (name := xml.local_name(child).lower()) in ("id", "coreid"):
            return name, archive_tables.column_of(child)
    return "", None


def _follow_header_if_columns_moved(sheet: Sheet, job: Job) -> None:
    """Take the terms from the header if it has the very names of two or more in other columns than meta.xml says."""
    if not sheet.table.header_row:
        return
    header_terms = sheet_from_headings(sheet.table, sheet.kind).terms
    moved = []
    for heading, header_term, declared_term in zip(sheet.table.headings, header_terms, sheet.terms, strict=True):
        is_elsewhere = header_term and header_term != declared_term and header_term in sheet.terms
        if is_elsewhere and sheet.headings.rank(heading) == 0:
            moved.append(header_term)
    if len(moved) > 1:
        because = f"meta.xml and the header disagree on where {moved[0]} and {moved[1]} are"
        job.report.add(warning(sheet.table.place(), f"{because}. The header was followed."))
        override = "Name the columns yourself with --write-mapping and --mapping."
        job.report.add(Guess(f"the columns of {sheet.table.file}", "as the header names them", because, override))
        sheet.terms = header_terms


def _join_events(occurrences: list[ArchiveSheet], events: list[ArchiveSheet], job: Job) -> None:
    """Give each occurrence the date and place of its event. The files of one core are read as one table."""
    event_sheet = events[0]
    if len(events) > 1:
        tables = [sheet.table for sheet in events]
        event_sheet.table = replace(tables[0], read=partial(archive_tables.rows_in_turn, tables), header_row=0)
    for sheet in occurrences:
        join_events(sheet, event_sheet, job)


def _report_extension(file: _DataFile, describes_events: bool, job: Job) -> UnpublishedExtension:
    """Count the values of an extension that is not published, and return it."""
    table = archive_tables.read_table(file.element, file.source, job).table
    _, key_column = _key_column(file.element)
    count = sum(1 for row in table.rows() for column, cell in enumerate(row.cells) if cell and column != key_column)
    # A download from GBIF repeats each occurrence as its publisher wrote it.
    repeats_core = file.row_type.lower() in _OCCURRENCE_TYPES
    if repeats_core:
        because = "this extension is another version of the core's occurrences"
    elif describes_events:
        because = f"this {file.row_type} extension belongs to events, and has no occurrenceID"
    else:
        because = f"{file.row_type} extensions are not published"
    job.report.add(Unread(file.source.place, count, because, on_purpose=repeats_core))
    job.report.add(warning(file.source.place, f"this {file.row_type} extension is not published."))
    return UnpublishedExtension(table, key_column)


def _report_unlisted_files(descriptor: Source, members: list[Source], listed: list[Source], job: Job) -> None:
    """Count the lines of each file in the archive that meta.xml does not list."""
    folder = descriptor.path.parent
    descriptor_folders = {member.path.parent for member in members if member.path.name == descriptor.path.name}
    for member in members:
        nearest_folder = next((parent for parent in member.path.parents if parent in descriptor_folders), None)
        is_read_elsewhere = member.named_by_user or member.path.name.lower() in ("eml.xml", "metadata.xml")
        if nearest_folder != folder or is_read_elsewhere or member in (descriptor, *listed):
            continue
        with member.open() as stream:
            count = sum(1 for line in stream if line.strip())
        is_documentation = bool(_DOCUMENTATION.fullmatch(member.path.name))
        because = "it only documents the archive" if is_documentation else "meta.xml does not list this file"
        job.report.add(Unread(member.place, count, because, on_purpose=is_documentation))
        if not is_documentation:
            unread_names.refuse_listed_names_in_file(member, job)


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
