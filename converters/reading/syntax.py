"""Tells a file's syntax from its first bytes. The name is only a hint, for syntaxes that look alike."""

import re
from enum import StrEnum

from converters.reading.encodings import preview
from converters.reading.sources import Source


class Syntax(StrEnum):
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


_MAGIC = {
    Syntax.WORKBOOK: rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    Syntax.IMAGE: rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP",
    Syntax.BINARY: rb"%PDF-|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|SQLite format",
    Syntax.ISO_2709: rb"(?:\xef\xbb\xbf)?\s*[^<{\n]{24}(?:[0-9A-Za-z]{3}[0-9]{9})+\x1e|\d{5}[^\n]*\x1e[^\n]*\x1d",
}
_XML_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*+<(?:[\w.-]+:)?([\w.-]+)[\s>/]", re.S
)
_XML_ROOTS = {"RDF": Syntax.RDFXML, "archive": Syntax.ARCHIVE_DESCRIPTOR, "eml": Syntax.EML, "html": Syntax.HTML}
_XML = {
    Syntax.MARCXML: r"<([\w.-]+:)?(leader>|leader\s|(control|data)field\s)|MARC21/slim|marcxchange",
    Syntax.OAI_DC: r"(?s)<([\w.-]+:)?OAI-PMH.*OAI/2\.0/oai_dc/",
    Syntax.RDFXML: r"\srdf:about=",
}
_JSON = {
    Syntax.MARC_JSON: r'(?s)\[?\s*\{\s*"(leader|fields)"|"leader"\s*:.*"fields"\s*:',
    Syntax.JSON: r'"CF(Document|Items)"\s*:',
    Syntax.JSONLD: r'"@(context|id|graph)"\s*:',
    Syntax.RDFJSON: r'(?s)\A\{\s*"[^"]*:[^"]*"\s*:\s*\{\s*"[^"]*:[^"]*"\s*:\s*\[',
}
_TERM = r'(?:<[^<>\n]*>|_:\S+|"(?:[^"\\\n]|\\.)*"(?:@[\w-]+|\^\^<[^<>]*>)?)'
_TEXT = {
    Syntax.MARC_TEXT: r"=(?:LDR|\d{3})\s",
    Syntax.N_QUADS: rf"(?m)^{_TERM}\s*<[^<>\n]*>\s*{_TERM}\s*(?:<[^<>\n]*>|_:\S+)\s*\.\s*$",
    Syntax.TURTLE: r"(?i)@prefix\s|@base\s|prefix\s+\S*:\s*<|base\s*<"
    r"|(<[^<>\n]*>|_:\S+)\s*(<|a\s|\{)|\[\s*\]?\s*(<|a\s)",
}


def syntax_of(source: Source) -> Syntax:
    head = source.head()
    for syntax, magic in _MAGIC.items():
        if re.match(magic, head, re.DOTALL):
            return syntax
    text = preview(head).strip()
    if not text:
        return Syntax.EMPTY
    if text.count("\0") * 50 > len(text):
        return Syntax.BINARY
    if (root := _XML_ROOT.match(text)) and not re.match(r"<[^\s<>]*[/#][^\s<>]*>\s*(<\w+:|a\s)", text):
        return _XML_ROOTS.get(root[1]) or _first(_XML, text) or Syntax.XML
    if re.match(r'\{\s*["}]|\[\s*(\{|\]\s*\Z)', text):
        return _first(_JSON, text) or (Syntax.JSONLD if source.path.suffix == ".jsonld" else Syntax.JSON)
    return _text_syntax(source, re.sub(r"\A(\s*#[^\r\n]*[\r\n]+)*\s*", "", text))


def _text_syntax(source: Source, text: str) -> Syntax:
    suffix = source.path.suffix.lower()
    if re.match(_TEXT[Syntax.MARC_TEXT], text):
        return Syntax.MARC_TEXT
    if re.match(r"(?i)erc\s*:|set-start:", text):
        return Syntax.ERC
    if suffix == ".nq" or (text.startswith(("<", "_:")) and re.search(_TEXT[Syntax.N_QUADS], text[:4096])):
        return Syntax.N_QUADS
    if re.match(_TEXT[Syntax.TURTLE], text) or suffix in (".ttl", ".nt", ".n3", ".trig"):
        return Syntax.TURTLE
    return Syntax.TEXT


def _first(patterns: dict[Syntax, str], text: str) -> Syntax | None:
    return next((syntax for syntax, pattern in patterns.items() if re.search(pattern, text)), None)
