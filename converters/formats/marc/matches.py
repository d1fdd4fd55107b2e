"""Links to other vocabularies, from 024 and 7XX."""

from converters.formats.marc import numbers
from converters.formats.marc.headings import heading_of
from converters.formats.marc.record import Field
from converters.rdf.namespaces import MADSRDF, RDF, SKOS
from converters.rdf.terms import blank, iri, literal
from converters.record import MappedRecord

# By 7XX $4, in the codes of ISO 25964.
MATCHES = {
    "=EQ": SKOS.exactMatch,
    "EQ": SKOS.closeMatch,
    "~EQ": SKOS.closeMatch,
    "BM": SKOS.broadMatch,
    "NM": SKOS.narrowMatch,
    "RM": SKOS.relatedMatch,
}
MATCHES |= {match[1:-1]: match for match in MATCHES.values()}


def add_identifiers(draft: MappedRecord, field: Field) -> None:
    """024: other identifiers of the same thing."""
    for code, value in field.subfields:
        if code in "a01" and (uri := numbers.uri_of(value, field.first("2") or "unknown")):
            draft.add(MADSRDF.identifiesRWO if code == "1" else SKOS.exactMatch, iri(uri))
            draft.known_as(uri)


def add_linking_entry(draft: MappedRecord, field: Field) -> None:
    """7XX: the heading in another vocabulary. Without a URI it stays text, in a language that is not known."""
    predicate = next((MATCHES[code] for code in field.values("4") if code in MATCHES), SKOS.closeMatch)
    uris = [uri for value in field.values("0") if (uri := numbers.uri_of(value))]
    for uri in uris:
        draft.add(predicate, iri(uri))
    for uri in filter(None, map(numbers.uri_of, field.values("1"))):
        draft.add(MADSRDF.identifiesRWO, iri(uri))
    if not uris and (heading := heading_of(field)):
        link = MADSRDF.hasRelatedAuthority if field.tag[1] == "8" else MADSRDF.hasCloseExternalAuthority
        node = blank(draft.address, draft.key, field.tag, heading.text)
        draft.add(link, node)
        draft.triples += [
            (node, RDF.type, MADSRDF.Authority),
            (node, MADSRDF.authoritativeLabel, literal(heading.text)),
        ]
