"""Convert a sheet of learning resources, each correlated to the standards that it teaches."""

import re
from collections.abc import Iterable, Iterator

from converters.formats.standards import levels, outline
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Problem, rejection
from converters.rdf.namespaces import ASN, DC, DCTERMS, PROV, RDF, XSD
from converters.rdf.terms import Triple, blank, digest, iri, literal, parse_link, value_of
from converters.record import SELF, MappedRecord, Reference
from converters.references import FITS
from converters.tables.headings import Headings
from converters.tables.mapping_file import read_sheets
from converters.tables.sheet import SheetRow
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
        "grade": "grades, educationLevel",
        "conformsTo": "standard, standards, teaches, standard uri, standard code, statement",
        "fit": "strength, strength of fit",
    },
    repeatable=("description", "creator", "publisher", "type", "conformsTo"),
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
_STANDARD_SEPARATORS = "|;,\n"
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+")


def holds_resources(table: Table) -> bool:
    """Return whether a table's headings are those of learning resources."""
    headings = {normalise_heading(heading).removeprefix("dcterms") for heading in table.headings}
    if "conformsto" in headings:
        return True
    return bool(headings & _DISTINCTIVE_HEADINGS) and {"conformsTo", "title"} <= HEADINGS.fields_in(table)


def records(tables: Iterable[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield a record or a rejection for each row, and then the dataset's own record."""
    for sheet in read_sheets(list(tables), "resources", HEADINGS, job):
        for row in sheet.sound_rows(job):
            yield _map_row(row, job)
    yield job.dataset_record()


def _map_row(row: SheetRow, job: Job) -> MappedRecord | Problem:
    """Return the record for one row, or a rejection if nothing identifies the resource."""
    identifier = row.first_value("id", "url")
    if not identifier:
        return rejection(row.place, "the resource has no url or id. Add one.", row.first_value("title"))
    link = parse_link(row.first_value("url", "id"))
    record = MappedRecord(
        key=f"resource {without_scheme(identifier)}",
        address=f"{job.dataset_uri}/{to_id(identifier)}",
        place=row.place,
        topic=value_of(link) if link else SELF,
        # A resource may take a row for each of its standards, so differing rows are merged as parts of one record.
        part=digest(repr(row.meanings()), 8),
    )
    record.add(RDF.type, ASN.LearningResource)
    for (field, language), text in row.meanings():
        if field in TEXTS:
            record.add(TEXTS[field], literal(text, language or job.options.language))
    for level in levels.education_levels(row.first_value("grade")):
        record.add(DCTERMS.educationLevel, level)
    _add_correlations(record, row, job)
    return record


def _add_correlations(record: MappedRecord, row: SheetRow, job: Job) -> None:
    """Link a resource to each of its standards, with the strength of the fit if the row gives one."""
    resource = iri(record.topic)
    fit = row.first_value("fit").lower()
    is_number = bool(_NUMBER.fullmatch(fit))
    if is_number:
        fit = fit.replace(",", ".")
    for standard in row.all_values("conformsTo", _STANDARD_SEPARATORS):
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
