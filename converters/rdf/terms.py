"""RDF terms as their N-Triples text.

A term is a plain string and a triple is a tuple of three, because millions of them are made, compared, sent
between processes and stored. Every term has one spelling, so equal terms are equal strings.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from json.encoder import encode_basestring
from urllib.parse import quote

import pyoxigraph

Triple = tuple[str, str, str]

_STRING = "<http://www.w3.org/2001/XMLSchema#string>"
_WEB_OR_URN = re.compile(r"(?:https?://[^/\s]|ftp://|urn:[\w-]+:|doi:|info:|ark:)", re.IGNORECASE)


def iri(uri: str) -> str:
    return f"<{uri}>"


def literal(text: str, language: str = "", datatype: str = "") -> str:
    # Every escape that JSON writes means the same in N-Triples.
    quoted = encode_basestring(text)
    if language:
        return f"{quoted}@{language.lower()}"
    return f"{quoted}^^{datatype}" if datatype and datatype != _STRING else quoted


def blank(*content: str) -> str:
    """A blank node that has the same label whenever it has the same content."""
    return "_:b" + digest("\n".join(content), 20)


def digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]


def is_iri(term: str) -> bool:
    return term[0] == "<"


def is_literal(term: str) -> bool:
    return term[0] == '"'


def is_blank(term: str) -> bool:
    return term[0] == "_"


def value_of(term: str) -> str:
    """The URI of an IRI, the text of a literal, or a blank node's `_:label`."""
    if term[0] == "<":
        return term[1:-1]
    if term[0] == "_":
        return term
    quoted = term[: term.rindex('"') + 1]
    return str(json.loads(quoted)) if "\\" in quoted else quoted[1:-1]


def language_of(term: str) -> str:
    suffix = term[term.rindex('"') + 1 :]
    return suffix[1:] if suffix.startswith("@") else ""


def datatype_of(term: str) -> str:
    suffix = term[term.rindex('"') + 1 :]
    return suffix[2:] if suffix.startswith("^") else ""


def is_valid_uri(text: str) -> bool:
    try:
        pyoxigraph.NamedNode(text)
    except ValueError:
        return False
    return True


def link_in(text: str) -> str | None:
    """The IRI that a typed value stands for, if it is a web address or a URN."""
    if not _WEB_OR_URN.match(text):
        return None
    escaped = re.sub(r'[ "<>\\^`{|}]', lambda match: quote(match[0]), text)
    return iri(escaped) if is_valid_uri(escaped) else None


def term_of(node: object) -> str:
    """For one of pyoxigraph's terms."""
    if isinstance(node, pyoxigraph.Literal):
        return literal(node.value, node.language or "", iri(node.datatype.value))
    return str(node)


def to_text(triples: Iterable[Triple]) -> str:
    return "".join([f"{subject} {predicate} {value} .\n" for subject, predicate, value in triples])


def from_text(text: str) -> list[Triple]:
    """The reverse of `to_text`. It is not a parser for other people's N-Triples."""
    rows = (line.split(" ", 2) for line in text.split(" .\n")[:-1])
    return [(subject, predicate, value) for subject, predicate, value in rows]


def graph_digest(text: str) -> str:
    """Equal for the same triples in any order."""
    return digest("\n".join(sorted(text.split("\n"))), 32)
