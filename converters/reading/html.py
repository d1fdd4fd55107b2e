"""The HTML that standards carry in their text. Only known tags count, so that `a<b` stays mathematics."""

import html
import re
from collections.abc import Iterable

from converters.rdf.namespaces import ASN, RDF
from converters.rdf.terms import Triple

TAGS = (
    *("a", "b", "blockquote", "br", "code", "div", "em", "font", "i", "img", "li", "ol", "p", "s", "small", "span"),
    *("strong", "sub", "sup", "table", "tbody", "td", "th", "thead", "tr", "u", "ul", "script", "style", "iframe"),
)
_ATTRIBUTE = r"""\s*[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]+)"""
TAG = re.compile(rf"</?({'|'.join(TAGS)})(?:\s(?:{_ATTRIBUTE})++)?\s*/?>", re.IGNORECASE)

_MARKED_UP = (ASN.Statement, ASN.StandardDocument)
_BREAKS = {"blockquote", "br", "div", "li", "ol", "p", "td", "th", "tr", "ul"}
_SCRIPTS = {"sup": ("^", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), "sub": ("_", "₀₁₂₃₄₅₆₇₈₉₊₋")}
_DIGITS = "0123456789+-"


def is_in(triples: Iterable[Triple]) -> bool:
    """Whether a record's text is HTML. In any other record, what looks like a tag is only text."""
    return any(predicate == RDF.type and value in _MARKED_UP for _, predicate, value in triples)


def plain_text(text: str) -> str:
    if "<" in text:
        text = re.sub(r"(?is)<(script|style)\b[^<>]*>.*?</\1>", "", text)
        # A fraction, which must not run into a whole number before it.
        text = re.sub(r"(?i)(\d)?<sup>([^<]*)</sup>\s*(?:/|&frasl;|⁄)\s*<sub>([^<]*)</sub>", _fraction, text)
        text = re.sub(r"(?i)<(sup|sub)>([^<]*)</\1>", _raised_or_lowered, text)
        text = TAG.sub(_in_place_of_tag, text)
    return " ".join(re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text).split())


def _fraction(match: re.Match[str]) -> str:
    top, bottom = (f"({part})" if re.search(r"\S\s*[ +×-]\s*\S", part) else part for part in match.group(2, 3))
    return f"{match[1] or ''}{' ' if match[1] else ''}{top}/{bottom}"


def _raised_or_lowered(match: re.Match[str]) -> str:
    """Dropping the tags alone would turn ten squared into a hundred and two."""
    mark, small = _SCRIPTS[match[1].lower()]
    content = match[2].strip().replace("–", "-").replace("−", "-")
    if all(character in _DIGITS for character in content):
        return content.translate(str.maketrans(_DIGITS, small))
    if content in ("st", "nd", "rd", "th", "®", "™"):
        return content
    return mark + (content if len(content) == 1 else f"({content})")


def _in_place_of_tag(tag: re.Match[str]) -> str:
    if alternative := re.search(r"""(?i)\salt\s*=\s*(["'])(.*?)\1""", tag[0]):
        return alternative[2]
    return " " if tag[1].lower() in _BREAKS else ""
