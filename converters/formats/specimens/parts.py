"""Writes a row's values as triples about one part of a record."""

from collections.abc import Iterable

from converters.formats.specimens.values import Values, typed_literal
from converters.formats.specimens.vocabulary import LINKS
from converters.rdf.namespaces import DWC
from converters.rdf.terms import link_in, literal
from converters.record import MappedRecord


def add_terms(draft: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    draft.triples += [(subject, DWC[term], typed_literal(term, values[term])) for term in terms if term in values]


def add_links(draft: MappedRecord, subject: str, values: Values, terms: Iterable[str]) -> None:
    for term in terms:
        for link in filter(None, map(web_link, values.get(term, "").split("|"))):
            draft.add(LINKS[term], link, subject)


def add_links_or_text(
    draft: MappedRecord, subject: str, values: Values, properties: dict[str, tuple[str, str]]
) -> None:
    for term, (for_link, for_text) in properties.items():
        if text := values.get(term):
            link = " " not in text and web_link(text)
            draft.add(for_link if link else for_text, link or literal(text), subject)


def web_link(text: str) -> str | None:
    """A bare LSID is never the object of a link (Darwin Core RDF Guide, 2.4.2.1.1)."""
    return link_in(text.strip()) if text and not text.strip().lower().startswith("urn:lsid:") else None
