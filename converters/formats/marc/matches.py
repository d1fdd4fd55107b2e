"""Add links to other vocabularies, from 024 and 7XX fields."""

from converters.formats.marc import numbers
from converters.formats.marc.headings import take_heading
from converters.formats.marc.record import Field
from converters.rdf.namespaces import MADSRDF, RDF, SKOS
from converters.rdf.terms import blank, iri, literal, value_of
from converters.record import MappedRecord

# This gives the property of a 7XX by its $4, which holds a code of ISO 25964 or the URI of the property itself.
MATCHES = {
    "=EQ": SKOS.exactMatch,
    "EQ": SKOS.closeMatch,
    "~EQ": SKOS.closeMatch,
    "BM": SKOS.broadMatch,
    "NM": SKOS.narrowMatch,
    "RM": SKOS.relatedMatch,
}
MATCHES |= {value_of(predicate): predicate for predicate in MATCHES.values()}


def take_uris(field: Field, codes: str) -> list[str]:
    """Return the URI of each $0 or $1 that has one, and mark those subfields as published."""
    uris = []
    for code, value in field.subfields:
        if code in codes and (uri := numbers.uri_of(value)):
            uris.append(uri)
            field.mark_published([(code, value)])
    return uris


def add_identifiers(record: MappedRecord, field: Field) -> None:
    """Link to the other identifiers in an 024. Its $1 identifies the real-world object and not the concept."""
    source = field.first("2") or "unknown"
    field.mark_published([])
    for code, value in field.subfields:
        if code in "a01" and (uri := numbers.uri_of(value, source)):
            record.add(MADSRDF.identifiesRWO if code == "1" else SKOS.exactMatch, iri(uri))
            record.add_names(uri)
            field.mark_published([(code, value)])


def add_linking_entry(record: MappedRecord, field: Field) -> None:
    """Link to the heading of another vocabulary in a 7XX. Without a URI it stays text, in an unknown language."""
    predicates = [MATCHES[code] for code in field.values("4") if code in MATCHES]
    predicate = predicates[0] if predicates else SKOS.closeMatch
    uris = take_uris(field, "0")
    for uri in uris:
        record.add(predicate, iri(uri))
    for uri in take_uris(field, "1"):
        record.add(MADSRDF.identifiesRWO, iri(uri))
    if not uris and (heading := take_heading(field)):
        is_subdivision = field.tag[1] == "8"
        node = blank(record.address, record.key, field.tag, heading.text)
        record.add(MADSRDF.hasRelatedAuthority if is_subdivision else MADSRDF.hasCloseExternalAuthority, node)
        record.add(RDF.type, MADSRDF.Authority, node)
        record.add(MADSRDF.authoritativeLabel, literal(heading.text), node)
