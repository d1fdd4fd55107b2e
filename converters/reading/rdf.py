"""Triples from every common RDF syntax, exactly as the source spells them.

The parsers run leniently and the terms are checked here, so that one bad URI costs one record and not the file.
"""

import io
import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import pyoxigraph
from lxml import etree
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat

from converters.job import Job
from converters.problems import Place, SourceError
from converters.rdf.terms import Triple, iri, is_valid_uri, literal
from converters.reading import encodings, jsonld, xml
from converters.reading import json as json_source
from converters.reading.sources import Source
from converters.reading.syntax import Syntax

SYNTAXES = {Syntax.RDFXML, Syntax.TURTLE, Syntax.N_QUADS, Syntax.JSONLD, Syntax.RDFJSON}

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_XML_LITERALS = etree.XPath("descendant::*[@rdf:parseType = 'Literal']", namespaces={"rdf": _RDF})
_LANGUAGE = re.compile(r"([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")


class Description(NamedTuple):
    """Some of the triples about one subject, or the fault that spoils it."""

    subject: str
    triples: list[Triple]
    place: Place
    fault: str = ""


class BadTermError(ValueError):
    pass


def descriptions(source: Source, syntax: Syntax, job: Job, base: str = "") -> Iterator[Description]:
    """Relative URIs are taken to be under `base`, or else under the dataset."""
    base = base or job.dataset_uri + "/"
    try:
        if syntax == Syntax.RDFXML:
            yield from _rdfxml(source, job, base)
        elif syntax == Syntax.RDFJSON:
            yield from _rdfjson(source, json_source.value(source, job))
        elif syntax == Syntax.JSONLD:
            text = json.dumps(jsonld.self_contained(source, job))
            quads = pyoxigraph.parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True)
            # JSON-LD drops a key that its context does not define, but the lenient parser lets it through.
            yield from _described((quad for quad in quads if ":" in quad.predicate.value), source.place)
        else:
            yield from _lines(source, RdfFormat.N_QUADS if syntax == Syntax.N_QUADS else RdfFormat.TRIG, job, base)
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) line [^:]*: ", "", error.msg)
        line = None if syntax == Syntax.JSONLD else error.lineno
        message = f"this is not valid {syntax}, or is cut short: {cause}. Mend it there, or export the file again."
        raise SourceError(source.line(line), message) from None


def _lines(source: Source, syntax: RdfFormat, job: Job, base: str) -> Iterator[Description]:
    stream: Any = _Joined(encodings.utf8_chunks(source, encodings.detect(source, job)))
    return _described(pyoxigraph.parse(stream, syntax, base_iri=base, lenient=True), source.place)


class _Joined(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def read(self, size: int = -1) -> bytes:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        data, self._rest = self._rest[:size], self._rest[size:]
        return bytes(data)


def _rdfxml(source: Source, job: Job, base: str) -> Iterator[Description]:
    """lxml reads the file, for its encodings and line numbers and because it notices a file that is cut short."""
    root = None
    for event, element in xml.events(source, job, ("start", "end")):
        if root is None:
            root = element
        elif event == "end" and root.tag == f"{{{_RDF}}}RDF" and element.getparent() is root:
            yield from _node_element(element, dict(root.attrib), source, base)  # type: ignore[arg-type]
            element.clear()
            while element.getprevious() is not None:
                del root[0]
    if root is not None and root.tag != f"{{{_RDF}}}RDF":
        yield from _node_element(root, {}, source, base)


def _node_element(element: xml.Element, inherited: dict[str, str], source: Source, base: str) -> Iterator[Description]:
    for name, value in inherited.items():
        if name.startswith("{http://www.w3.org/XML/") and name not in element.attrib:
            element.set(name, value)
    literals: Any = _XML_LITERALS(element)
    for holder in literals:
        # The RDF parser would add every namespace that is in scope to the literal.
        parts = [escape(holder.text or "")]
        for child in holder:
            parts += [etree.tostring(child, method="c14n", exclusive=True).decode(), escape(child.tail or "")]
        holder.clear(keep_tail=True)
        holder.text = "".join(parts)
        holder.set(f"{{{_RDF}}}datatype", _RDF + "XMLLiteral")
    text, place = etree.tostring(element, encoding="utf-8", with_tail=False), source.line(xml.line_of(element))
    try:
        yield from _described(list(pyoxigraph.parse(text, RdfFormat.RDF_XML, base_iri=base, lenient=True)), place)
    except SyntaxError as error:
        about = element.get(f"{{{_RDF}}}about", "")
        yield Description(iri(about), [], place, f"this is not valid RDF/XML: {error.msg}")


def _rdfjson(source: Source, graph: Any) -> Iterator[Description]:
    for number, (subject, properties) in enumerate(graph.items(), 1):
        place, node = Place(source.name, f"subject {number}"), subject if subject.startswith("_:") else iri(subject)
        try:
            _json_node(subject)
            triples = [(node, _iri(name), _json_term(item)) for name, items in properties.items() for item in items]
        except BadTermError as error:
            yield Description(node, [], place, str(error))
        except (AttributeError, KeyError, TypeError):
            yield Description(node, [], place, "each property must be a list of objects with a type and a value")
        else:
            yield Description(node, triples, place)


def _json_term(item: dict[str, str]) -> str:
    if item["type"] != "literal":
        return _json_node(item["value"])
    value = item["value"] if isinstance(item["value"], str) else json.dumps(item["value"])
    return _literal(value, item.get("lang") or "", item.get("datatype") or "")


def _json_node(name: str) -> str:
    return name if name.startswith("_:") else _iri(name)


def _described(quads: Iterable[Quad], place: Place) -> Iterator[Description]:
    done = 0
    for subject, group in groupby(quads, lambda quad: quad.subject):
        run = list(group)
        here = place if place.position else Place(place.file, f"triple {done + 1}")
        done += len(run)
        try:
            node = _term(subject)
            yield Description(node, [(node, _iri(quad.predicate.value), _term(quad.object)) for quad in run], here)
        except BadTermError as error:
            yield Description(str(subject), [], here, str(error))


def _term(node: object) -> str:
    if isinstance(node, NamedNode):
        return _iri(node.value)
    if isinstance(node, BlankNode):
        return "_:" + node.value
    if isinstance(node, Literal) and not node.direction:
        return _literal(node.value, node.language or "", node.datatype.value if node.language is None else "")
    raise BadTermError(f"{node} is RDF 1.2, which the formats served here cannot all express")


def _literal(text: str, language: str, datatype: str) -> str:
    if not _LANGUAGE.fullmatch(language):
        raise BadTermError(f"“{language}” is not a language tag; write it like en or en-GB")
    return literal(text, language, datatype and _iri(datatype))


@lru_cache(maxsize=1 << 14)
def _iri(uri: str) -> str:
    if not is_valid_uri(uri):
        raise BadTermError(f"<{uri}> is not a valid URI; write a space as %20, and start with a scheme such as https:")
    return iri(uri)
