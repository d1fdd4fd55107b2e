"""Write a row's values as triples about one part of a record, such as its event or its location."""

from collections.abc import Iterable

from converters.formats.specimens.values import typed_literal
from converters.formats.specimens.vocabulary import LINKS, SITE_LINKS
from converters.formats.specimens.working_row import Values
from converters.rdf.namespaces import DC, DCTERMS, DWC, RDFS
from converters.rdf.terms import blank, literal, parse_link
from converters.record import MappedRecord

_PROPERTIES = LINKS | SITE_LINKS
# One property serves several of these terms, so even an IRI needs a node of its own that says which it is.
_TERMS_WITHOUT_A_PROPERTY = {term for term, predicate in _PROPERTIES.items() if predicate == DCTERMS.relation}


def add_terms(record: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    """Add a literal for each of these Darwin Core terms that has a value."""
    record.triples += [(subject, DWC[term], typed_literal(term, values[term])) for term in terms if term in values]


def add_links(record: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    """Add a link for each identifier in the values of these ID terms.

    An ID term is never a predicate (Darwin Core RDF Guide, 2.6). So an identifier that is not an IRI is the
    dcterms:identifier of a blank node, which stands for the thing that it identifies.
    """
    for term in terms:
        if term not in values:
            continue
        for identifier in filter(None, map(str.strip, values[term].split("|"))):
            link = web_link(identifier)
            if link and term not in _TERMS_WITHOUT_A_PROPERTY:
                record.add(_PROPERTIES[term], link, subject)
                continue
            node = blank(record.address, record.key, term, identifier)
            record.add(_PROPERTIES[term], node, subject)
            if term in _TERMS_WITHOUT_A_PROPERTY:
                record.add(DC.type, literal(term.removesuffix("ID")), node)
            record.add(DCTERMS.identifier, literal(identifier), node)
            if link:
                record.add(RDFS.seeAlso, link, node)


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
