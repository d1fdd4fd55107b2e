"""Turtle, RDF/XML, N-Triples and JSON-LD, as one document or as a stream."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from pyoxigraph import RdfFormat, parse, serialize

from converters.parallel import batched
from converters.problems import Error
from converters.rdf import jsonld
from converters.rdf.namespaces import PREFIXES, RDF, used_in
from converters.rdf.terms import Triple, to_text

SYNTAXES = ("ttl", "nt", "rdf", "jsonld")
TRIPLES_PER_CHUNK = 5000

_XML_START = r"A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_ENDS_IN_XML_NAME = re.compile(rf"[{_XML_START}][{_XML_START}0-9.-]*>\Z")
_RDFXML_SYNTAX = {RDF[name] for name in ("li", "about", "resource", "ID", "nodeID", "datatype", "parseType", "RDF")}
# In N-Triples text, where the control characters are escaped.
_NOT_IN_XML = re.compile(r"(?<!\\)(?:\\\\)*\\(?:[bf]|u00[01])|[\ufffe\uffff]")


class InexpressibleError(Error):
    """The graph cannot be written as RDF/XML."""


def xml_obstacle(triples: Sequence[Triple]) -> str | None:
    """Why RDF/XML cannot express these triples. The serialiser would write a malformed file in silence."""
    for _, predicate, value in triples:
        if not _is_xml_property(predicate):
            return f"the property {predicate} does not end in an XML name"
        if _has_forbidden(value):
            return f"a value of {predicate} holds a control character that XML forbids"
    return None


@lru_cache(maxsize=4096)
def _is_xml_property(predicate: str) -> bool:
    return bool(_ENDS_IN_XML_NAME.search(predicate)) and predicate not in _RDFXML_SYNTAX | {RDF.Description}


def document(triples: Sequence[Triple], syntax: str) -> bytes:
    """The subject of the first triple comes first, and is the top-level object in JSON-LD."""
    grouped = _grouped(triples)
    if syntax == "jsonld":
        return jsonld.document(grouped)
    text = to_text(grouped)
    if syntax == "nt":
        return text.encode()
    return _serialise(grouped, text, syntax, used_in(grouped))


def stream(triples: Iterable[Triple], syntax: str) -> Iterator[bytes]:
    batches = batched(triples, TRIPLES_PER_CHUNK)
    chunks = map(_grouped, batches)
    if syntax == "jsonld":
        yield from jsonld.stream(chunks)
    elif syntax == "nt":
        yield from (to_text(batch).encode() for batch in batches)
    else:
        # Each chunk is written as a whole document, and the opening and closing that they share are kept once.
        closing = b""
        for number, chunk in enumerate(chunks):
            written = _serialise(chunk, to_text(chunk), syntax, PREFIXES)
            if syntax == "rdf":
                start, end = written.index(b">", written.index(b"<rdf:RDF")) + 1, written.rindex(b"\n</rdf:RDF>")
            else:
                start, end = sum(map(len, written.splitlines(keepends=True)[: len(PREFIXES)])), len(written)
            yield written[start if number else 0 : end]
            closing = written[end:]
        yield closing


def _grouped(triples: Iterable[Triple]) -> list[Triple]:
    subjects: dict[str, dict[str, dict[str, None]]] = {}
    for subject, predicate, value in triples:
        properties = subjects.get(subject) or subjects.setdefault(subject, {RDF.type: {}})
        properties.setdefault(predicate, {})[value] = None
    return [(s, p, o) for s, properties in subjects.items() for p, values in properties.items() for o in values]


def _serialise(triples: Sequence[Triple], text: str, syntax: str, prefixes: dict[str, str]) -> bytes:
    parsed = parse(text, RdfFormat.N_TRIPLES, lenient=True)
    if syntax == "ttl":
        return serialize(parsed, format=RdfFormat.TURTLE, prefixes=prefixes) or b""
    if not fits_xml(triples, text):
        raise InexpressibleError(f"RDF/XML cannot express this: {xml_obstacle(triples)}. Use another format.")
    # An XML parser reads a bare carriage return as a line feed.
    return (serialize(parsed, format=RdfFormat.RDF_XML, prefixes=prefixes) or b"").replace(b"\r", b"&#13;") + b"\n"


def fits_xml(triples: Sequence[Triple], text: str) -> bool:
    """A quicker `not xml_obstacle`, for when the triples' N-Triples `text` is at hand."""
    return all(map(_is_xml_property, {triple[1] for triple in triples})) and not _has_forbidden(text)


def _has_forbidden(text: str) -> bool:
    is_suspect = "\\" in text or "\ufffe" in text or "\uffff" in text
    return is_suspect and bool(_NOT_IN_XML.search(text))
