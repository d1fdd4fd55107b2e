"""Detect a file's syntax from its first bytes. Its name is only a hint, for syntaxes that look alike."""

import re
from enum import StrEnum

from converters.reading.encodings import preview
from converters.reading.sources import Source


class Syntax(StrEnum):
    """List the syntaxes that a source file can have. Each value is what messages call it."""

    MARCXML = "MARCXML"
    ISO_2709 = "ISO 2709"
    MARC_JSON = "MARC-in-JSON"
    MARC_TEXT = "MarcEdit text"
    RDFXML = "RDF/XML"
    TURTLE = "Turtle"
    N_QUADS = "N-Quads"
    JSONLD = "JSON-LD"
    RDFJSON = "RDF/JSON"
    ARCHIVE_DESCRIPTOR = "a Darwin Core Archive's meta.xml"
    EML = "EML metadata"
    ERC = "ERC"
    OAI_DC = "oai_dc"
    TEXT = "plain text"
    WORKBOOK = "a spreadsheet"
    IMAGE = "an image"
    XML = "XML of an unknown kind"
    JSON = "JSON of an unknown kind"
    HTML = "a web page"
    BINARY = "a binary file of an unknown kind"
    EMPTY = "empty"


_SIGNATURES = {
    # These start a zip (XLSX or ODS, since other zips have been unpacked by now) and an XLS file.
    Syntax.WORKBOOK: rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    # These start JPEG, PNG, GIF, TIFF in both byte orders, and WebP.
    Syntax.IMAGE: rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP",
    # These start PDF, bzip2, xz, 7-Zip, RAR and SQLite files.
    Syntax.BINARY: rb"%PDF-|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|SQLite format",
    Syntax.ISO_2709: (
        rb"(?:\xef\xbb\xbf)?\s*[^<{\n]{24}(?:[0-9A-Za-z]{3}[0-9]{9})+\x1e"  # There is a leader and a sound directory,
        rb"|\d{5}[^\n]*\x1e[^\n]*\x1d"  # or at least a record length and the field and record terminators.
    ),
}
# A file is binary if more than one character in this many is NUL.
_CHARACTERS_PER_NUL = 50

_XML_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*+"  # This passes over the prolog.
    r"<(?:[\w.-]+:)?(?P<local_name>[\w.-]+)[\s>/]",
    re.DOTALL,
)
# Turtle that starts with a relative IRI, as in `<a/b> a …`, would otherwise pass for XML.
_IRI_AND_PREDICATE = re.compile(r"<[^\s<>]*[/#][^\s<>]*>\s*(<\w+:|a\s)")
_XML_ROOTS = {"RDF": Syntax.RDFXML, "archive": Syntax.ARCHIVE_DESCRIPTOR, "eml": Syntax.EML, "html": Syntax.HTML}
# Where the root element does not decide, the first of these to be found does.
_XML_CLUES = {
    Syntax.MARCXML: r"<([\w.-]+:)?(leader>|leader\s|(control|data)field\s)|MARC21/slim|marcxchange",
    Syntax.OAI_DC: r"(?s)<([\w.-]+:)?OAI-PMH.*OAI/2\.0/oai_dc/",
    Syntax.RDFXML: r"\srdf:about=",
}

# This matches the start of an object, of a list of objects or of an empty list.
_JSON_START = re.compile(r'\{\s*["}]|\[\s*(\{|\]\s*\Z)')
_JSON_CLUES = {
    Syntax.MARC_JSON: r'(?s)\[?\s*\{\s*"(leader|fields)"|"leader"\s*:.*"fields"\s*:',
    # A CASE package is read as plain JSON, even if it has the keys of JSON-LD.
    Syntax.JSON: r'"CF(Document|Items?)"\s*:',
    Syntax.JSONLD: r'"@(context|id|graph)"\s*:',
    # RDF/JSON starts as {"subject URI": {"property URI": [.
    Syntax.RDFJSON: r'(?s)\A\{\s*"[^"]*:[^"]*"\s*:\s*\{\s*"[^"]*:[^"]*"\s*:\s*\[',
}

_LEADING_COMMENTS = re.compile(r"\A(\s*#[^\r\n]*[\r\n]+)*\s*")
_MARC_TEXT_START = re.compile(r"=(?:LDR|\d{3})\s")
_ERC_START = re.compile(r"(?i)erc\s*:|set-start:")
_IRI = r"<[^<>\n]*>"
_NODE = rf"(?:{_IRI}|_:\S+)"
_LITERAL = r'"(?:[^"\\\n]|\\.)*"(?:@[\w-]+|\^\^<[^<>]*>)?'
_TERM = rf"(?:{_NODE}|{_LITERAL})"
_QUAD = re.compile(rf"(?m)^{_TERM}\s*{_IRI}\s*{_TERM}\s*{_NODE}\s*\.\s*$")
_QUAD_SEARCH_LENGTH = 4096
_TURTLE_START = re.compile(
    r"(?i)@prefix\s|@base\s|prefix\s+\S*:\s*<|base\s*<"  # It starts with a directive,
    rf"|{_NODE}\s*(<|a\s|\{{)"  # or with a node and then a predicate or a TriG graph,
    r"|\[\s*\]?\s*(<|a\s)"  # or with an anonymous node and a predicate.
)


def detect_syntax(source: Source) -> Syntax:
    """Return the syntax of a source."""
    head = source.head()
    for syntax, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return syntax
    text = preview(head).strip()
    if not text:
        return Syntax.EMPTY
    if text.count("\0") * _CHARACTERS_PER_NUL > len(text):
        return Syntax.BINARY
    root = _XML_ROOT.match(text)
    if root and not _IRI_AND_PREDICATE.match(text):
        return _XML_ROOTS.get(root["local_name"]) or _syntax_by_clue(_XML_CLUES, text, default=Syntax.XML)
    if _JSON_START.match(text):
        default = Syntax.JSONLD if source.path.suffix == ".jsonld" else Syntax.JSON
        return _syntax_by_clue(_JSON_CLUES, text, default)
    return _text_syntax(source, _LEADING_COMMENTS.sub("", text))


def _text_syntax(source: Source, text: str) -> Syntax:
    """Return the syntax of text that is neither XML nor JSON."""
    suffix = source.path.suffix.lower()
    if _MARC_TEXT_START.match(text):
        return Syntax.MARC_TEXT
    if _ERC_START.match(text):
        return Syntax.ERC
    if suffix == ".nq" or (text.startswith(("<", "_:")) and _QUAD.search(text[:_QUAD_SEARCH_LENGTH])):
        return Syntax.N_QUADS
    if _TURTLE_START.match(text) or suffix in (".ttl", ".nt", ".n3", ".trig"):
        return Syntax.TURTLE
    return Syntax.TEXT


def _syntax_by_clue(clues: dict[Syntax, str], text: str, default: Syntax) -> Syntax:
    """Return the first syntax whose pattern is found anywhere in the text."""
    for syntax, pattern in clues.items():
        if re.search(pattern, text):
            return syntax
    return default
