"""Darwin Core Archives. meta.xml says what the columns mean, but the files themselves are trusted on their form."""

import codecs
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import NamedTuple

from converters.formats.specimens import headings
from converters.formats.specimens.sheets import Sheet, recognised, without_repeats
from converters.job import Job
from converters.problems import SourceError, warning
from converters.rdf.terms import link_in
from converters.reading import delimited, encodings, tables, xml
from converters.reading.sources import Source
from converters.reading.tables import Table

# By the last word of the rowType.
CORES = {"Occurrence", "DarwinCore", "SimpleDarwinRecord", "DarwinRecord", "MaterialEntity", "PreservedSpecimen"}
EXTENSIONS = {"Identification": "determinations", "Multimedia": "images", "Image": "images", "Media": "images"}


class Metadata(NamedTuple):
    title: str = ""
    publisher: str = ""
    publisher_url: str = ""
    licence: str = ""
    abstract: str = ""


def sheets(descriptor: Source, members: list[Source], job: Job) -> list[Sheet]:
    """Only members of the archive are opened, whatever path meta.xml gives."""
    archive = xml.tree(descriptor, job)
    by_path = {str(member.path).lower(): member for member in members}
    found = []
    for part in archive:
        is_core, row_type = xml.local_name(part) == "core", part.get("rowType", "Occurrence").rpartition("/")[2]
        if is_core and row_type not in CORES:
            message = f"this archive has a {row_type} core. Only archives of occurrences can be published; export one."
            raise SourceError(descriptor.line(xml.line_of(part)), message)
        for location in map(xml.text_of, part.iterfind(".//{*}location")):
            source = by_path.get(str(descriptor.path.parent / PurePosixPath(location)).lower())
            place = descriptor.line(xml.line_of(part))
            if not source and is_core:
                raise SourceError(place, f"the core file {location} is not in the archive. Export it again.")
            if not source:
                job.report.add(warning(place, f"{location} is not in the archive, so the rest is loaded without it."))
            elif is_core or row_type in EXTENSIONS:
                found.append(_sheet(part, source, "occurrences" if is_core else EXTENSIONS[row_type], job))
            else:
                job.report.add(warning(source.place, f"this {row_type} extension is not published."))
    if not any(sheet.kind == "occurrences" for sheet in found):
        raise SourceError(descriptor.place, "it names no core file. Export the archive again, or delete meta.xml.")
    return found


def _sheet(part: xml.Element, source: Source, kind: str, job: Job) -> Sheet:
    fields = [
        (each.get("index", ""), each.get("term", ""), each.get("default", "")) for each in part.iterfind("{*}field")
    ]
    names = {int(index): term for index, term, _ in fields if index.isdecimal() and int(index) < 10_000}
    table = _table(part, source, names, job)
    terms = [headings.term_for(names.get(column, ""), kind) for column in range(len(table.headings))]
    sheet = Sheet(table, kind, without_repeats(terms, [names.get(column, "") for column in range(len(terms))]))
    by_heading = recognised(table, kind).terms
    moved = [
        term
        for term, other in zip(by_heading, sheet.terms, strict=True)
        if term and term != other and term in sheet.terms
    ]
    if table.header_row and len(moved) > 1:
        message = f"meta.xml and the header disagree on where {moved[0]} and {moved[1]} are. The header was followed."
        job.report.add(warning(source.place, message))
        sheet.terms = by_heading
    for key in [*part.iterfind("{*}id"), *part.iterfind("{*}coreid")]:
        if (index := key.get("index", "")).isdecimal() and int(index) < len(terms):
            sheet.extras[xml.local_name(key)] = [int(index)]
            sheet.terms[int(index)] = sheet.terms[int(index)] or xml.local_name(key)
    sheet.defaults = {
        term: default for _, name, default in fields if default and (term := headings.term_for(name, kind))
    }
    sheet.in_archive = True
    return sheet


def _table(part: xml.Element, source: Source, names: dict[int, str], job: Job) -> Table:
    encoding = encodings.detect(source, job, part.get("encoding", ""))
    with encodings.open_text(source, encoding) as text:
        lines = [line for line in islice(text, 200) if line.strip()]
    declared = codecs.decode(
        part.get("fieldsTerminatedBy", ",").encode("ascii", "ignore").rstrip(b"\\"), "unicode_escape"
    )
    delimiter = (
        declared
        if len(declared) == 1 and declared in "".join(lines[:1])
        else delimited.delimiter_of(lines, lambda _: 0)
    )
    # Tab-separated exports that declare no quoting have bare quotes in their text. Others are often wrong about it.
    quoted = delimiter != "\t" or bool(part.get("fieldsEnclosedBy")) or "".join(lines[:1]).startswith('"')
    first = list(
        islice((row for row in tables.text_rows(source, encoding, delimiter, quoted=quoted) if any(row.cells)), 50)
    )
    cells = [encodings.clean(cell) for cell in first[0].cells] if first else []
    skipped = part.get("ignoreHeaderLines", "")
    known = sum(1 for cell in cells if headings.recognise(cell))
    looks_like_data = any(cell[:1].isdigit() or (link_in(cell) and not headings.recognise(cell)) for cell in cells)
    has_header = known * 2 > len(cells) or (skipped not in ("", "0") and (known > 1 or not looks_like_data))
    width = max(len(cells), max(names, default=0) + 1)
    titles = [
        cells[at] if has_header and at < len(cells) else names.get(at, "").rpartition("/")[2] for at in range(width)
    ]
    header_row = max(first[0].number, int(skipped) if skipped.isdecimal() else 0) if has_header and first else 0
    read = partial(tables.text_rows, source, encoding, delimiter, width, quoted)
    return Table(source.path.stem, source.name, "", titles, read, header_row, delimiter)


def metadata(source: Source, job: Job) -> Metadata:
    """From the EML."""
    try:
        dataset = xml.tree(source, job).find("{*}dataset")
    except SourceError as error:
        job.report.add(warning(error.place, f"{error.message} The title and licence were not read."))
        return Metadata()
    if dataset is None:
        return Metadata()
    parties = [party for role in ("publisher", "contact", "creator") for party in dataset.iterfind("{*}" + role)]
    party = next((each for each in parties if xml.text_of(each.find("{*}organizationName"))), dataset)
    links = [each.get("url", "") for each in dataset.iterfind("{*}intellectualRights//{*}ulink")]
    links.append(xml.text_of(dataset.find("{*}licensed/{*}url")))
    rights = xml.text_of(dataset.find("{*}intellectualRights"))
    return Metadata(
        xml.text_of(dataset.find("{*}title")),
        xml.text_of(party.find("{*}organizationName")),
        xml.text_of(party.find("{*}onlineUrl")),
        next(filter(None, links), rights),
        xml.text_of(dataset.find("{*}abstract")),
    )
