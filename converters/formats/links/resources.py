"""Learning resources in a sheet, each correlated to the standards that it teaches."""

import re
from collections.abc import Iterable, Iterator

from converters.formats.standards import levels, outline
from converters.job import Job
from converters.minting.identifiers import to_id, without_scheme
from converters.problems import Problem, rejection
from converters.rdf.namespaces import ASN, DC, DCTERMS, PROV, RDF, XSD
from converters.rdf.terms import blank, digest, iri, link_in, literal
from converters.reading.columns import Entry, Headings
from converters.reading.tables import Table, plain
from converters.record import SELF, MappedRecord, Reference
from converters.references import FITS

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
    }
)
TEXTS = {
    "title": DCTERMS.title,
    "description": DCTERMS.description,
    "creator": DC.creator,
    "publisher": DC.publisher,
    "type": DC.type,
}
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+")


def holds_resources(table: Table) -> bool:
    names = {plain(heading).removeprefix("dcterms") for heading in table.headings}
    is_telling = bool(names & {"url", "link", "fit", "strength", "strengthoffit", "resourceurl"})
    return "conformsto" in names or (is_telling and {"conformsTo", "title"} <= HEADINGS.fields(table))


def drafts(tables: Iterable[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    for table in tables:
        for entry in HEADINGS.entries(table, job):
            yield _draft(entry, job)
    job.kind = "resources"
    yield job.dataset_record()


def _draft(entry: Entry, job: Job) -> MappedRecord | Problem:
    """A resource may take a row for each of its standards."""
    identifier, link = entry.first("id", "url"), link_in(entry.first("url", "id"))
    if not identifier:
        return rejection(entry.place, "the resource has no url or id. Add one.", entry.first("title"))
    key, address = f"resource {without_scheme(identifier)}", f"{job.dataset_uri}/{to_id(identifier)}"
    draft = MappedRecord(key, address, entry.place, link[1:-1] if link else SELF, part=digest(repr(entry.values), 8))
    draft.add(RDF.type, ASN.LearningResource)
    for (field, language), text in entry.values:
        if field in TEXTS:
            draft.add(TEXTS[field], literal(text, language or job.options.language))
    draft.triples += [
        (iri(draft.topic), DCTERMS.educationLevel, level) for level in levels.education_levels(entry.first("grade"))
    ]
    fit = entry.first("fit").lower()
    fit = fit.replace(",", ".") if _NUMBER.fullmatch(fit) else fit
    for standard in entry.each("conformsTo", "|;,\n"):
        _correlate(draft, iri(draft.topic), DCTERMS.conformsTo, standard, job)
        if fit in FITS:
            _correlate(draft, iri(draft.topic), ASN[f"{fit}Correlation"], standard, job)
        elif fit:
            node = blank(address, standard, fit)
            weight = literal(fit, datatype=XSD.decimal if _NUMBER.fullmatch(fit) else "")
            draft.add(PROV.qualifiedInfluence, node)
            draft.add(ASN.weight, weight, node)
            _correlate(draft, node, PROV.influencer, standard, job)
    return draft


def _correlate(draft: MappedRecord, subject: str, predicate: str, standard: str, job: Job) -> None:
    stated = (subject, predicate, link_in(standard) or literal(standard))
    if link_in(standard):
        draft.triples.append(stated)
    names = outline.names_of(standard, job.dataset_uri)
    fallback = () if link_in(standard) else (stated,)
    draft.references.append(Reference(subject, predicate, names, standard, fallback, site_wide=True))
