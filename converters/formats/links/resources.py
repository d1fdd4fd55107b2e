"""Convert a sheet of learning resources, each correlated to the standards that it teaches."""

import re
from collections.abc import Iterator

from converters.formats.links import metadata
from converters.formats.links.key_columns import KeyColumns
from converters.formats.standards import levels, outline
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Problem, SourceError, rejection, warning
from converters.rdf.namespaces import ASN, DC, DCTERMS, PROV, RDF, SCHEMA, XSD
from converters.rdf.terms import Triple, blank, digest, iri, literal, parse_link, value_of
from converters.record import SELF, MappedRecord, Reference
from converters.references import FITS
from converters.tables.cells import expand_prefix, split_cell, split_links
from converters.tables.headings import Headings
from converters.tables.mapping_file import read_sheets
from converters.tables.rows import NULLS, SheetRow
from converters.tables.table import Table, normalise_heading
from converters.uris import without_scheme

HEADINGS = Headings(
    {
        "url": "uri, link, resource, resource url, resource uri, address",
        "id": "identifier",
        "title": "name, resource title",
        "description": "",
        "creator": "author",
        "publisher": "",
        "type": "resource type",
        "grade": "grades, educationLevel, grade level, grade levels",
        "conformsTo": (
            "standard, standards, teaches, standard uri, standard code, statement, "
            + ", ".join(f"standard {number}" for number in range(1, 21))
        ),
        "fit": "strength, strength of fit",
    },
    repeatable=("description", "creator", "publisher", "type", "grade", "conformsTo"),
)
# The property for each field that holds plain text.
TEXTS = {
    "title": DCTERMS.title,
    "description": DCTERMS.description,
    "creator": DC.creator,
    "publisher": DC.publisher,
    "type": DC.type,
}
# "Title" and "standard" could head other tables too, so one of these headings must confirm them.
_DISTINCTIVE_HEADINGS = {"url", "link", "fit", "strength", "strengthoffit", "resourceurl"}
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+")


def holds_resources(table: Table) -> bool:
    """Return whether a table's headings are those of learning resources."""
    headings = {normalise_heading(heading).removeprefix("dcterms") for heading in table.headings}
    if "conformsto" in headings:
        return True
    fields = HEADINGS.fields_in(table)
    if {"url", "conformsTo", "fit"} <= fields:
        return True
    return bool(headings & _DISTINCTIVE_HEADINGS) and {"conformsTo", "title"} <= fields


def records(tables: list[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield a record or a rejection for each row, and then the dataset's own record."""
    for sheet in read_sheets([table for table in tables if not table.is_form], "resources", HEADINGS, job):
        if not sheet.fields & {"url", "id"}:
            message = "no column identifies the resources. Head one url or id, or name it with --mapping."
            raise SourceError(sheet.table.place(), message)
        columns = KeyColumns(sheet, ("id", "url", "fit"), job)
        for row in sheet.sound_rows(job):
            yield _map_row(row, columns, sheet.table.prefixes, job)
    yield metadata.dataset_record(tables, job)


def _map_row(row: SheetRow, columns: KeyColumns, prefixes: dict[str, str], job: Job) -> MappedRecord | Problem:
    """Return the record for one row, or a rejection if nothing identifies the resource."""
    values = columns.read(row)
    urls = _urls_in(values["url"], prefixes)
    identifier = values["id"] or (urls[0] if urls else "")
    if not identifier:
        return rejection(row.place, "the resource has no url or id. Add one.", row.first_value("title"))
    link = parse_link(urls[0] if urls else expand_prefix(identifier, prefixes))
    if not link and not values["id"] and len(row.pairs) == 1:
        return rejection(row.place, f"“{identifier}” is not a web address, and the row has nothing else. Remove it.")
    record = MappedRecord(
        key=_key_of(identifier),
        address=f"{job.dataset_uri}/{to_id(identifier)}",
        place=row.place,
        topic=value_of(link) if link else SELF,
        # A resource may take a row for each of its standards, so differing rows are merged as parts of one record.
        part=digest(repr(row.meanings()), 8),
    )
    if job.published_kind:
        former_values = columns.read_as_format_1(row)
        record.former_keys = (_key_of(former_values["id"] or former_values["url"]),)
    record.add(RDF.type, ASN.LearningResource)
    other_urls = [url for text in columns.cells(row, "url") if text not in NULLS for url in _urls_in(text, prefixes)]
    _add_identifiers(record, values["id"], urls + other_urls, job)
    for (field, language), text in row.meanings():
        if field in TEXTS:
            record.add(TEXTS[field], literal(text, language or job.options.language))
        elif field == "grade":
            for level in levels.education_levels(text):
                record.add(DCTERMS.educationLevel, level)
    standards = _standards_in(row, prefixes)
    _add_correlations(record, standards, values["fit"].lower(), job)
    columns.count_others(row, "id", [values["id"]])
    if standards:
        columns.count_others(row, "fit", [values["fit"]])
    else:
        columns.count_others(row, "fit", [], "the row names no standard")
    return record


def _key_of(identifier: str) -> str:
    return f"resource {without_scheme(identifier)}"


def _urls_in(text: str, prefixes: dict[str, str]) -> list[str]:
    """Return each address in a cell. A cell with one address stays whole, since that may have a semicolon in it."""
    parts = split_links(text, prefixes)
    links = [part for part in parts if parse_link(part)]
    if len(links) > 1 or links == parts:
        return links + [part for part in parts if part not in links]
    return [text]


def _add_identifiers(record: MappedRecord, identifier: str, urls: list[str], job: Job) -> None:
    """State the resource's id and its further addresses, apart from the one that is its URI."""
    if identifier and identifier != record.topic:
        record.add(DCTERMS.identifier, literal(identifier))
    for url in dict.fromkeys(urls):
        link = parse_link(url)
        if not link:
            record.add(DCTERMS.identifier, literal(url))
            message = f"“{url}” is not a web address, so it is kept as text. Start it with https://."
            job.report.add(warning(record.place, message, "Addresses that are not links"))
        elif value_of(link) != record.topic:
            record.add(SCHEMA.url, link)


def _standards_in(row: SheetRow, prefixes: dict[str, str]) -> list[str]:
    """Return the URI or the code of each standard in a row. Commas part codes, but a URI may have one inside it."""
    standards = []
    for value in row.all_links("conformsTo", prefixes):
        parts = re.split(r",(?:\s+|$)", value) if parse_link(value) else split_cell(value, ",")
        standards += [expand_prefix(part, prefixes) for part in parts if part]
    return standards


def _add_correlations(record: MappedRecord, standards: list[str], fit: str, job: Job) -> None:
    """Link a resource to each of its standards, with the strength of the fit if the row gives one."""
    resource = iri(record.topic)
    is_number = bool(_NUMBER.fullmatch(fit))
    if is_number:
        fit = fit.replace(",", ".")
    for standard in standards:
        _link_to_standard(record, resource, DCTERMS.conformsTo, standard, job)
        if fit in FITS:
            _link_to_standard(record, resource, ASN[f"{fit}Correlation"], standard, job)
        elif fit:
            # ASN has no property for this fit, so it becomes the weight of a qualified link.
            influence = blank(record.address, standard, fit)
            record.add(PROV.qualifiedInfluence, influence)
            record.add(ASN.weight, literal(fit, datatype=XSD.decimal if is_number else ""), influence)
            _link_to_standard(record, influence, PROV.influencer, standard, job)


def _link_to_standard(record: MappedRecord, subject: str, predicate: str, standard: str, job: Job) -> None:
    """Refer to the site's record for a standard. A URI is always stated too, and a code only until it is resolved."""
    fallback: tuple[Triple, ...] = ()
    if link := parse_link(standard):
        record.add(predicate, link, subject)
    else:
        fallback = ((subject, predicate, literal(standard)),)
    names = outline.target_names(standard, job.dataset_uri)
    record.references.append(Reference(subject, predicate, names, standard, fallback, site_wide=True))
