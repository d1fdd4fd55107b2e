"""Serialise triples as Turtle, RDF/XML, N-Triples or JSON-LD, in one piece or as a stream."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from pyoxigraph import RdfFormat, parse, serialize

from converters.parallel import batched
from converters.problems import Error
from converters.rdf import jsonld
from converters.rdf.namespaces import PREFIXES, RDF, used_prefixes
from converters.rdf.terms import Triple, to_ntriples

SYNTAXES = ("ttl", "nt", "rdf", "jsonld")
TRIPLES_PER_CHUNK = 5000

_XML_NAME_START = r"A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_ENDS_IN_XML_NAME = re.compile(rf"[{_XML_NAME_START}][{_XML_NAME_START}0-9.-]*>\Z")
# RDF/XML uses these names for its own syntax, so they cannot be written as properties.
_RDFXML_RESERVED = {
    RDF[name] for name in ("li", "about", "resource", "ID", "nodeID", "datatype", "parseType", "RDF", "Description")
}
# This searches N-Triples text, where control characters are escaped.
_FORBIDDEN_IN_XML = re.compile(
    r"(?<!\\)(?:\\\\)*"  # Escaped backslashes are passed over.
    r"\\(?:[bf]|u00[01])"  # This is the escape of any control character but tab, line feed and carriage return.
    r"|[\ufffe\uffff]"
)


class InexpressibleError(Error):
    """Report that a graph cannot be written as RDF/XML."""


def serialise(triples: Sequence[Triple], syntax: str) -> bytes:
    """Return the triples as one document in one of `SYNTAXES`.

    The subject of the first triple comes first, and is the top-level object in JSON-LD.
    """
    grouped = _group_by_subject(triples)
    if syntax == "jsonld":
        return jsonld.serialise(grouped)
    ntriples = to_ntriples(grouped)
    if syntax == "nt":
        return ntriples.encode()
    return _turtle_or_rdfxml(grouped, ntriples, syntax, used_prefixes(grouped))


def serialise_stream(triples: Iterable[Triple], syntax: str) -> Iterator[bytes]:
    """Yield one document in pieces, holding only one chunk of triples in memory at a time."""
    chunks = batched(triples, TRIPLES_PER_CHUNK)
    if syntax == "nt":
        for chunk in chunks:
            yield to_ntriples(chunk).encode()
    elif syntax == "jsonld":
        yield from jsonld.serialise_stream(map(_group_by_subject, chunks))
    else:
        yield from _stream_turtle_or_rdfxml(map(_group_by_subject, chunks), syntax)


def _stream_turtle_or_rdfxml(chunks: Iterable[list[Triple]], syntax: str) -> Iterator[bytes]:
    """Write each chunk as a whole document, and yield the opening and closing that they share only once."""
    closing = b""
    for number, chunk in enumerate(chunks):
        serialised = _turtle_or_rdfxml(chunk, to_ntriples(chunk), syntax, PREFIXES)
        if syntax == "rdf":
            body_start = serialised.index(b">", serialised.index(b"<rdf:RDF")) + 1
            body_end = serialised.rindex(b"\n</rdf:RDF>")
        else:
            prefix_lines = serialised.splitlines(keepends=True)[: len(PREFIXES)]
            body_start = sum(map(len, prefix_lines))
            body_end = len(serialised)
        yield serialised[:body_end] if number == 0 else serialised[body_start:body_end]
        closing = serialised[body_end:]
    yield closing


def _group_by_subject(triples: Iterable[Triple]) -> list[Triple]:
    """Return the distinct triples grouped by subject and then by property, with each subject's types first."""
    subjects: dict[str, dict[str, dict[str, None]]] = {}
    for subject, predicate, value in triples:
        properties = subjects.get(subject)
        if properties is None:
            properties = subjects[subject] = {RDF.type: {}}
        properties.setdefault(predicate, {})[value] = None
    grouped = []
    for subject, properties in subjects.items():
        for predicate, values in properties.items():
            for value in values:
                grouped.append((subject, predicate, value))
    return grouped


def _turtle_or_rdfxml(triples: Sequence[Triple], ntriples: str, syntax: str, prefixes: dict[str, str]) -> bytes:
    """Serialise the triples with pyoxigraph, which reads them from their N-Triples text."""
    parsed = parse(ntriples, RdfFormat.N_TRIPLES, lenient=True)
    if syntax == "ttl":
        return serialize(parsed, format=RdfFormat.TURTLE, prefixes=prefixes) or b""
    if not fits_rdfxml(triples, ntriples):
        raise InexpressibleError(f"RDF/XML cannot express this: {why_not_rdfxml(triples)}. Use another format.")
    rdfxml = serialize(parsed, format=RdfFormat.RDF_XML, prefixes=prefixes) or b""
    # An XML parser reads a bare carriage return as a line feed.
    return rdfxml.replace(b"\r", b"&#13;") + b"\n"


def why_not_rdfxml(triples: Sequence[Triple]) -> str | None:
    """Return the reason why RDF/XML cannot express these triples, or None if it can.

    Without this check the serialiser would write a malformed file and report nothing.
    """
    for _, predicate, value in triples:
        if not _is_xml_property(predicate):
            return f"the property {predicate} does not end in an XML name"
        if _has_forbidden_character(value):
            return f"a value of {predicate} holds a control character that XML forbids"
    return None


def fits_rdfxml(triples: Sequence[Triple], ntriples: str) -> bool:
    """Tell quickly whether RDF/XML can express the triples, given their N-Triples text as well."""
    predicates = {triple[1] for triple in triples}
    return all(map(_is_xml_property, predicates)) and not _has_forbidden_character(ntriples)


@lru_cache(maxsize=4096)
def _is_xml_property(predicate: str) -> bool:
    """Tell whether a property can be written as the name of an RDF/XML element."""
    return bool(_ENDS_IN_XML_NAME.search(predicate)) and predicate not in _RDFXML_RESERVED


def _has_forbidden_character(ntriples: str) -> bool:
    # The substring tests are much quicker than the regular expression, and rule out most text.
    is_suspect = "\\" in ntriples or "\ufffe" in ntriples or "\uffff" in ntriples
    return is_suspect and bool(_FORBIDDEN_IN_XML.search(ntriples))
