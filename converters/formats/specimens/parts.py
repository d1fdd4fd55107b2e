"""Write a row's values as triples about one part of a record, such as its event or its location."""

from collections.abc import Iterable

from converters.formats.specimens.values import Values, typed_literal
from converters.formats.specimens.vocabulary import LINKS
from converters.rdf.namespaces import DWC
from converters.rdf.terms import literal, parse_link
from converters.record import MappedRecord


def add_terms(record: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    """Add a literal for each of these Darwin Core terms that has a value."""
    record.triples += [(subject, DWC[term], typed_literal(term, values[term])) for term in terms if term in values]


def add_links(record: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    """Add a link for each IRI in the values of these ID terms. Other identifiers are left out."""
    for term in terms:
        for identifier in values.get(term, "").split("|"):
            if link := web_link(identifier):
                record.add(LINKS[term], link, subject)


def add_links_or_text(
    record: MappedRecord, subject: str, values: Values, properties: dict[str, tuple[str, str]]
) -> None:
    """Add each value with the first of its term's two properties if it is an IRI, and with the second if it is text."""
    for term, (link_property, text_property) in properties.items():
        text = values.get(term)
        if not text:
            continue
        if " " not in text and (link := web_link(text)):
            record.add(link_property, link, subject)
        else:
            record.add(text_property, literal(text), subject)


def web_link(text: str) -> str | None:
    """Return the text as an IRI term, or None if it cannot be linked to.

    A bare LSID is never the object of a link (Darwin Core RDF Guide, 2.4.2.1.1).
    """
    if not text:
        return None
    text = text.strip()
    if text.lower().startswith("urn:lsid:"):
        return None
    return parse_link(text)
