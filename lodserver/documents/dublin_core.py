"""Describe any record in simple Dublin Core, and make its citation from that."""

from typing import NamedTuple

from converters.rdf.namespaces import ASN, DC, DCTERMS, DWC, RDF, SKOS
from converters.rdf.terms import Triple, iri, language_of, value_of
from converters.reading import html
from lodserver.documents import display_names
from lodserver.registry.records import RecordSummary

# This table gives simple Dublin Core to records that state none, which DCMI calls "dumbing down". A catalogue
# record's elements come from its own crosswalk instead.
DUMB_DOWN = {
    "creator": (DCTERMS.creator, DWC.recordedBy),
    "subject": (DCTERMS.subject, DWC.scientificName, DWC.family, SKOS.altLabel, ASN.conceptKeyword),
    "description": (DCTERMS.description, SKOS.definition, SKOS.scopeNote, ASN.comment),
    "publisher": (DCTERMS.publisher, DWC.institutionCode),
    "date": (DCTERMS.date, DCTERMS.issued, DCTERMS.created),
    "type": (RDF.type,),
    "identifier": (DCTERMS.identifier, SKOS.notation, DWC.catalogNumber),
    "source": (DCTERMS.source,),
    "language": (DCTERMS.language,),
    "relation": (SKOS.broader, SKOS.related, DCTERMS.isPartOf, DCTERMS.conformsTo),
    "coverage": (DWC.country, DWC.stateProvince, DWC.county, DCTERMS.educationLevel, DCTERMS.temporal),
    "rights": (DCTERMS.license, DCTERMS.rights),
}
ELEMENTS = ("title", *DUMB_DOWN, "contributor", "format")
_DUMBED_DOWN_ELEMENT = {predicate: element for element, predicates in DUMB_DOWN.items() for predicate in predicates}
_SIMPLE_ELEMENT = {DC[element]: element for element in ELEMENTS}
# In these elements a link is given as its URI. In the others it is given as a name.
_URI_ELEMENTS = ("relation", "rights", "source")


class Statement(NamedTuple):
    """Hold one value of a Dublin Core element."""

    element: str
    text: str
    language: str = ""


def simple_statements(record: RecordSummary, triples: list[Triple]) -> list[Statement]:
    """Return a record's simple Dublin Core statements, without repeats."""
    properties = _describing_properties(record, triples)
    values = [(_SIMPLE_ELEMENT[predicate], value) for predicate, value in properties if predicate in _SIMPLE_ELEMENT]
    is_catalogue_record = (RDF.type, DCTERMS.BibliographicResource) in properties
    is_crosswalked = is_catalogue_record and any(element == "title" for element, _ in values)

    statements = []
    if not is_crosswalked:
        statements += [Statement("title", text, language) for language, text in record.labels.items()]
        for predicate, value in properties:
            if predicate in _DUMBED_DOWN_ELEMENT:
                values.append((_DUMBED_DOWN_ELEMENT[predicate], value))
    statements.append(Statement("identifier", record.uri))
    for element, value in values:
        if value[0] == '"':
            text = value_of(value)
            if "<" in text and html.record_has_html(triples):
                text = html.plain_text(text)
            statements.append(Statement(element, text, language_of(value)))
        elif element in _URI_ELEMENTS:
            statements.append(Statement(element, value[1:-1]))
        else:
            statements.append(Statement(element, display_names.name_for_uri(value[1:-1])))
    return list(dict.fromkeys(statements))


def _describing_properties(record: RecordSummary, triples: list[Triple]) -> list[tuple[str, str]]:
    """Return each (predicate, value) of a record and of a specimen's location, leaving out blank nodes."""
    topic = iri(record.uri)
    location = topic[:-1] + "#loc>"
    properties = []
    for subject, predicate, value in triples:
        if value[0] != "_" and (subject == topic or (subject == location and predicate != RDF.type)):
            properties.append((predicate, value))
    return properties


def first_text(statements: list[Statement], *elements: str) -> str:
    """Return the first text of the first of these elements that has one, or an empty string."""
    for element in elements:
        for statement in statements:
            if statement.element == element:
                return statement.text
    return ""


def citation(statements: list[Statement], title: str, container: str, publisher: str, released: str, uri: str) -> str:
    """Return a citation like "Creator (1999). Title. Container. Version of 2024-05-01. URI".

    `container` is the title of the dataset, and `released` is an ISO 8601 time.
    """
    creators = "; ".join(statement.text for statement in statements if statement.element == "creator") or publisher
    year = first_text(statements, "date")[:4] or released[:4]
    release_date = released[:10]
    parts = (
        f"{creators} ({year})" if creators else "",
        title,
        container if container != title else "",
        f"Version of {release_date}",
    )
    return "".join(part.rstrip(".") + ". " for part in parts if part) + uri
