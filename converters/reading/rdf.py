"""Read triples from every common RDF syntax, as the source spells them, apart from control characters.

The parsers run leniently and the terms are checked here, so that one bad URI spoils one record and not the file.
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
# lxml writes a name as {namespace}local.
_RDF_ELEMENT = f"{{{_RDF}}}RDF"
_ABOUT_ATTRIBUTE = f"{{{_RDF}}}about"
_DATATYPE_ATTRIBUTE = f"{{{_RDF}}}datatype"
_XML_ATTRIBUTE_PREFIX = "{http://www.w3.org/XML/"
_FIND_XML_LITERALS = etree.XPath("descendant::*[@rdf:parseType = 'Literal']", namespaces={"rdf": _RDF})
_LANGUAGE_TAG_OR_NOTHING = re.compile(r"([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]")
_PARSER_ERROR_POSITION = re.compile(r"^Parser error (at|between) line [^:]*: ")


class Description(NamedTuple):
    """Hold some of the triples about one subject, or the fault that kept them from being read."""

    subject: str
    triples: list[Triple]
    place: Place
    fault: str = ""


class BadTermError(ValueError):
    """Report a URI, language tag or other term that cannot be published."""


def read_descriptions(source: Source, syntax: Syntax, job: Job, base: str = "") -> Iterator[Description]:
    """Yield a description for each run of triples with the same subject.

    Relative URIs are resolved against `base`, or else against the dataset's URI.
    """
    base = base or job.dataset_uri + "/"
    try:
        if syntax == Syntax.RDFXML:
            yield from _read_rdfxml(source, job, base)
        elif syntax == Syntax.RDFJSON:
            yield from _read_rdfjson(source, job)
        elif syntax == Syntax.JSONLD:
            yield from _read_jsonld(source, job, base)
        elif syntax == Syntax.N_QUADS:
            yield from _read_text(source, RdfFormat.N_QUADS, job, base)
        else:
            # TriG includes Turtle and N-Triples.
            yield from _read_text(source, RdfFormat.TRIG, job, base)
    except SyntaxError as error:
        cause = _PARSER_ERROR_POSITION.sub("", error.msg)
        # JSON-LD is rewritten before it is parsed, so the parser's line numbers are not those of the file.
        line = None if syntax == Syntax.JSONLD else error.lineno
        message = f"this is not valid {syntax}, or is cut short: {cause}. Correct it there, or export the file again."
        raise SourceError(source.place_of_line(line), message) from None


def _read_jsonld(source: Source, job: Job, base: str) -> Iterator[Description]:
    text = json.dumps(jsonld.read_self_contained(source, job))
    quads = pyoxigraph.parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True)
    # JSON-LD drops a key that its context does not define, but the lenient parser lets it through.
    return _group_by_subject((quad for quad in quads if ":" in quad.predicate.value), source.place)


def _read_text(source: Source, rdf_format: RdfFormat, job: Job, base: str) -> Iterator[Description]:
    stream: Any = _ChunkStream(encodings.utf8_chunks(source, encodings.detect(source, job)))
    yield from _group_by_subject(pyoxigraph.parse(stream, rdf_format, base_iri=base, lenient=True), source.place)
    # Each statement has a closing mark, so a missing line end says nothing.
    job.unended_lines[source.name] = ""


class _ChunkStream(io.RawIOBase):
    """Present chunks of bytes as a file that pyoxigraph can read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._unread = memoryview(b"")

    def read(self, size: int = -1) -> bytes:
        if not self._unread:
            self._unread = memoryview(next(self._chunks, b""))
        data = self._unread[:size]
        self._unread = self._unread[size:]
        return bytes(data)


def _read_rdfxml(source: Source, job: Job, base: str) -> Iterator[Description]:
    """Read RDF/XML one top-level node element at a time.

    lxml reads the file, for its encodings and line numbers and because it notices a file that is cut short.
    """
    root = None
    for event, element in xml.events(source, job, ("start", "end")):
        if root is None:
            root = element
        elif event == "end" and root.tag == _RDF_ELEMENT and element.getparent() is root:
            _inherit_xml_attributes(element, root)
            yield from _read_node_element(element, source, base)
            # What has been read is discarded, so that a large file needs little memory.
            element.clear()
            while element.getprevious() is not None:
                del root[0]
    if root is not None and root.tag != _RDF_ELEMENT:
        yield from _read_node_element(root, source, base)


def _inherit_xml_attributes(element: xml.Element, root: xml.Element) -> None:
    """Copy attributes such as xml:lang and xml:base from the root to an element that will be parsed without it."""
    for name, value in root.items():
        if str(name).startswith(_XML_ATTRIBUTE_PREFIX) and name not in element.attrib:
            element.set(name, value)


def _read_node_element(element: xml.Element, source: Source, base: str) -> Iterator[Description]:
    """Parse one node element as a document of its own, so that an error in it spoils nothing else."""
    _serialise_xml_literals(element)
    text = etree.tostring(element, encoding="utf-8", with_tail=False)
    place = source.place_of_line(xml.line_of(element))
    try:
        quads = list(pyoxigraph.parse(text, RdfFormat.RDF_XML, base_iri=base, lenient=True))
        yield from _group_by_subject(quads, place)
    except SyntaxError as error:
        subject = iri(element.get(_ABOUT_ATTRIBUTE, ""))
        yield Description(subject, [], place, f"this is not valid RDF/XML: {error.msg}")


def _serialise_xml_literals(element: xml.Element) -> None:
    """Replace the content of each property with parseType="Literal" by its canonical text, typed rdf:XMLLiteral.

    The RDF parser would add every namespace that is in scope to the literal.
    """
    property_elements: Any = _FIND_XML_LITERALS(element)
    for property_element in property_elements:
        parts = [escape(property_element.text or "")]
        for child in property_element:
            parts.append(etree.tostring(child, method="c14n", exclusive=True).decode())
            parts.append(escape(child.tail or ""))
        property_element.clear(keep_tail=True)
        property_element.text = "".join(parts)
        property_element.set(_DATATYPE_ATTRIBUTE, _RDF + "XMLLiteral")


def _read_rdfjson(source: Source, job: Job) -> Iterator[Description]:
    graph = json_source.read_value(source, job)
    for number, (name, properties) in enumerate(graph.items(), 1):
        place = Place(source.name, f"subject {number}")
        subject = name if name.startswith("_:") else iri(name)
        try:
            triples = _rdfjson_triples(_rdfjson_node(name), properties)
        except BadTermError as error:
            yield Description(subject, [], place, str(error))
        except (AttributeError, KeyError, TypeError):
            yield Description(subject, [], place, "each property must be a list of objects with a type and a value")
        else:
            yield Description(subject, triples, place)


def _rdfjson_triples(subject: str, properties: Any) -> list[Triple]:
    triples = []
    for predicate, value_objects in properties.items():
        for value_object in value_objects:
            triples.append((subject, _checked_iri(predicate), _rdfjson_value(value_object)))
    return triples


def _rdfjson_value(value_object: dict[str, str]) -> str:
    """Return the term for one of RDF/JSON's objects with a type and a value."""
    value = value_object["value"]
    if value_object["type"] != "literal":
        return _rdfjson_node(value)
    text = value if isinstance(value, str) else json.dumps(value)
    return _checked_literal(text, value_object.get("lang") or "", value_object.get("datatype") or "")


def _rdfjson_node(name: str) -> str:
    return name if name.startswith("_:") else _checked_iri(name)


def _group_by_subject(quads: Iterable[Quad], place: Place) -> Iterator[Description]:
    """Yield a description for each run of quads with one subject. Where `place` has no line, count the triples."""
    triples_read = 0
    for subject_node, group in groupby(quads, lambda quad: quad.subject):
        run = list(group)
        run_place = place if place.position else Place(place.file, f"triple {triples_read + 1}")
        triples_read += len(run)
        try:
            subject = _checked_term(subject_node)
            triples = [(subject, _checked_iri(quad.predicate.value), _checked_term(quad.object)) for quad in run]
            yield Description(subject, triples, run_place)
        except BadTermError as error:
            yield Description(str(subject_node), [], run_place, str(error))


def _checked_term(node: object) -> str:
    """Return the term for one of pyoxigraph's nodes, or raise BadTermError."""
    if isinstance(node, NamedNode):
        return _checked_iri(node.value)
    if isinstance(node, BlankNode):
        return "_:" + node.value
    if isinstance(node, Literal) and not node.direction:
        datatype = node.datatype.value if node.language is None else ""
        return _checked_literal(node.value, node.language or "", datatype)
    raise BadTermError(f"{node} is RDF 1.2, which the formats served here cannot all express")


def _checked_literal(text: str, language: str, datatype: str) -> str:
    if not _LANGUAGE_TAG_OR_NOTHING.fullmatch(language):
        raise BadTermError(f"“{language}” is not a language tag; write it like en or en-GB")
    if not text.isprintable() and _CONTROL_CHARACTER.search(text):
        text = encodings.clean(text)
    return literal(text, language, _checked_iri(datatype) if datatype else "")


@lru_cache(maxsize=16_384)
def _checked_iri(uri: str) -> str:
    if not is_valid_uri(uri):
        raise BadTermError(f"<{uri}> is not a valid URI; write a space as %20, and start with a scheme such as https:")
    return iri(uri)
