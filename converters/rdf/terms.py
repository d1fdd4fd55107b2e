"""Make and take apart RDF terms, which are held as their N-Triples text.

A term is a plain string and a triple is a tuple of three, because millions of them are made, compared, sent
between processes and stored. Every term has one spelling, so equal terms are equal strings.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import lru_cache
from json.encoder import encode_basestring
from urllib.parse import quote

import pyoxigraph

Triple = tuple[str, str, str]

_XSD_STRING = "<http://www.w3.org/2001/XMLSchema#string>"
_WEB_OR_URN = re.compile(r"(?:https?://[^/\s]|ftp://|urn:[\w-]+:|doi:|info:|ark:)", re.IGNORECASE)
_FORBIDDEN_IN_IRI = re.compile(r'[ "<>\\^`{|}]')


def iri(uri: str) -> str:
    """Return the term for a URI, which must already be valid."""
    return f"<{uri}>"


def literal(text: str, language: str = "", datatype: str = "") -> str:
    """Return the term for a literal. `datatype` is an IRI term, and is ignored if there is a language."""
    # Every escape that JSON writes means the same in N-Triples.
    quoted = encode_basestring(text)
    if language:
        return f"{quoted}@{language.lower()}"
    if datatype and datatype != _XSD_STRING:
        return f"{quoted}^^{datatype}"
    return quoted


def blank(*content: str) -> str:
    """Return a blank node that has the same label whenever it has the same content."""
    return "_:b" + digest("\n".join(content), 20)


def digest(text: str, length: int) -> str:
    """Return the first `length` hexadecimal digits of the text's SHA-256 hash."""
    return hashlib.sha256(text.encode()).hexdigest()[:length]


def is_iri(term: str) -> bool:
    """Tell whether a term is an IRI."""
    return term[0] == "<"


def is_literal(term: str) -> bool:
    """Tell whether a term is a literal."""
    return term[0] == '"'


def is_blank(term: str) -> bool:
    """Tell whether a term is a blank node."""
    return term[0] == "_"


def value_of(term: str) -> str:
    """Return the URI of an IRI, the text of a literal, or a blank node's `_:label`."""
    if term[0] == "<":
        return term[1:-1]
    if term[0] == "_":
        return term
    quoted = term[: term.rindex('"') + 1]
    return str(json.loads(quoted)) if "\\" in quoted else quoted[1:-1]


def language_of(term: str) -> str:
    """Return a literal's language tag, or an empty string if it has none."""
    suffix = term[term.rindex('"') + 1 :]
    return suffix[1:] if suffix.startswith("@") else ""


def datatype_of(term: str) -> str:
    """Return a literal's datatype as an IRI term, or an empty string for plain or language-tagged text."""
    suffix = term[term.rindex('"') + 1 :]
    return suffix[2:] if suffix.startswith("^") else ""


def is_valid_uri(text: str) -> bool:
    """Tell whether the text is a valid absolute IRI."""
    try:
        pyoxigraph.NamedNode(text)
    except ValueError:
        return False
    return True


def parse_link(text: str) -> str | None:
    """Return the IRI term for text that someone entered, or None if it is not a web address or a URN."""
    return _escaped_iri(text) if _WEB_OR_URN.match(text) else None


@lru_cache(maxsize=1024)
def _escaped_iri(text: str) -> str | None:
    escaped = _FORBIDDEN_IN_IRI.sub(lambda match: quote(match[0]), text)
    return iri(escaped) if is_valid_uri(escaped) else None


def from_oxigraph(node: object) -> str:
    """Return the N-Triples term for one of pyoxigraph's nodes."""
    if isinstance(node, pyoxigraph.Literal):
        return literal(node.value, node.language or "", iri(node.datatype.value))
    return str(node)


def to_ntriples(triples: Iterable[Triple]) -> str:
    """Return the triples as N-Triples text."""
    return "".join([f"{subject} {predicate} {value} .\n" for subject, predicate, value in triples])


def from_ntriples(text: str) -> list[Triple]:
    """Return the triples of N-Triples text that this module wrote. It cannot parse other people's N-Triples."""
    rows = (line.split(" ", 2) for line in text.split(" .\n")[:-1])
    return [(subject, predicate, value) for subject, predicate, value in rows]


def graph_digest(text: str) -> str:
    """Return a hash of N-Triples text that is the same for the same triples in any order."""
    return digest("\n".join(sorted(text.split("\n"))), 32)
