"""Any record as simple Dublin Core, and as the four elements of its kernel."""

from converters.rdf.namespaces import ASN, DC, DCTERMS, DWC, RDF, SKOS
from converters.rdf.terms import Triple, iri, language_of, value_of
from converters.reading import html
from lodserver.documents.html import display_names
from lodserver.registry.records import RecordSummary

# For records that state no simple Dublin Core. A catalogue record's comes from its own crosswalk.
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
_ELEMENT_OF = {predicate: element for element, predicates in DUMB_DOWN.items() for predicate in predicates}
_SIMPLE = {DC[element]: element for element in ELEMENTS}

# The element, the text and its language.
Statement = tuple[str, str, str]


def simple(record: RecordSummary, triples: list[Triple]) -> list[Statement]:
    topic = iri(record.uri)
    subjects = (topic, topic[:-1] + "#loc>")
    own = [
        (predicate, value)
        for subject, predicate, value in triples
        if subject in subjects and value[0] != "_" and (subject == topic or predicate != RDF.type)
    ]
    stated = [(_SIMPLE[predicate], value) for predicate, value in own if predicate in _SIMPLE]
    is_crosswalked = (RDF.type, DCTERMS.BibliographicResource) in own and any(
        element == "title" for element, _ in stated
    )
    stated += [
        (_ELEMENT_OF[predicate], value) for predicate, value in own if predicate in _ELEMENT_OF and not is_crosswalked
    ]
    found = [("title", text, language) for language, text in record.labels.items() if not is_crosswalked]
    found.append(("identifier", record.uri, ""))
    for element, value in stated:
        if value[0] == '"':
            text = value_of(value)
            found.append(
                (
                    element,
                    html.plain_text(text) if "<" in text and html.is_in(triples) else text,
                    language_of(value),
                )
            )
        else:
            found.append(
                (
                    element,
                    value[1:-1] if element in ("relation", "rights", "source") else display_names.of_uri(value[1:-1]),
                    "",
                )
            )
    return list(dict.fromkeys(found))


def first(statements: list[Statement], *elements: str) -> str:
    return next((text for element in elements for each, text, _ in statements if each == element), "")


def citation(statements: list[Statement], title: str, container: str, publisher: str, released: str, uri: str) -> str:
    who = "; ".join(text for element, text, _ in statements if element == "creator") or publisher
    parts = (
        f"{who} ({first(statements, 'date')[:4] or released[:4]})" if who else "",
        title,
        container if container != title else "",
        f"Version of {released[:10]}",
    )
    return "".join(part.rstrip(".") + ". " for part in parts if part) + uri
