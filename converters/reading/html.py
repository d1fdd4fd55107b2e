"""Recognise the HTML in the text of education standards, and reduce it to plain text.

Only known tags count as markup, so that `a<b` stays mathematics.
"""

import html
import re
from collections.abc import Iterable

from converters.rdf.namespaces import ASN, RDF
from converters.rdf.terms import Triple

TAGS = (
    *("a", "b", "blockquote", "br", "code", "div", "em", "font", "i", "img", "li", "ol", "p", "s", "small", "span"),
    *("strong", "sub", "sup", "table", "tbody", "td", "th", "thead", "tr", "u", "ul", "script", "style", "iframe"),
)
# An attribute must have a value, which is in double quotes, in single quotes or bare.
_ATTRIBUTE = r"""\s*[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]+)"""
# This matches a start or end tag, and captures its name.
TAG = re.compile(rf"</?({'|'.join(TAGS)})(?:\s(?:{_ATTRIBUTE})++)?\s*/?>", re.IGNORECASE)

_SCRIPT_OR_STYLE = re.compile(r"(?is)<(script|style)\b[^<>]*>.*?</\1>")
_FRACTION = re.compile(
    r"(?i)(?P<whole>\d)?<sup>(?P<numerator>[^<]*)</sup>\s*(?:/|&frasl;|⁄)\s*<sub>(?P<denominator>[^<]*)</sub>"
)
_SEVERAL_TERMS = re.compile(r"\S\s*[ +×-]\s*\S")
_SUPERSCRIPT_OR_SUBSCRIPT = re.compile(r"(?i)<(?P<tag>sup|sub)>(?P<content>[^<]*)</(?P=tag)>")
_ALT_ATTRIBUTE = re.compile(r"""(?i)\salt\s*=\s*(["'])(?P<text>.*?)\1""")
_ENTITY = re.compile(r"&#?\w+;")

_CLASSES_WITH_HTML = (ASN.Statement, ASN.StandardDocument)
_TAGS_THAT_SEPARATE_WORDS = {"blockquote", "br", "div", "li", "ol", "p", "td", "th", "tr", "ul"}
_DIGITS_AND_SIGNS = "0123456789+-"
# Each tag has a mark that stands for it in plain text, and its own forms of the digits and signs.
_SCRIPT_FORMS = {"sup": ("^", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), "sub": ("_", "₀₁₂₃₄₅₆₇₈₉₊₋")}


def record_has_html(triples: Iterable[Triple]) -> bool:
    """Tell whether a record is of a class whose text is HTML. In any other, what looks like a tag is only text."""
    return any(predicate == RDF.type and value in _CLASSES_WITH_HTML for _, predicate, value in triples)


def plain_text(text: str) -> str:
    """Return HTML as one line of plain text, in which fractions and exponents keep their meaning."""
    if "<" in text:
        text = _SCRIPT_OR_STYLE.sub("", text)
        text = _FRACTION.sub(_fraction_text, text)
        text = _SUPERSCRIPT_OR_SUBSCRIPT.sub(_superscript_or_subscript_text, text)
        text = TAG.sub(_tag_text, text)
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return " ".join(text.split())


def _fraction_text(match: re.Match[str]) -> str:
    """Write a fraction with a slash, and with a space so that it does not run into a whole number before it."""
    fraction = f"{_bracket_terms(match['numerator'])}/{_bracket_terms(match['denominator'])}"
    return f"{match['whole']} {fraction}" if match["whole"] else fraction


def _bracket_terms(expression: str) -> str:
    return f"({expression})" if _SEVERAL_TERMS.search(expression) else expression


def _superscript_or_subscript_text(match: re.Match[str]) -> str:
    """Write a superscript or subscript as text. Just dropping the tags would turn ten squared into 102."""
    mark, small_characters = _SCRIPT_FORMS[match["tag"].lower()]
    content = match["content"].strip().replace("–", "-").replace("−", "-")
    if all(character in _DIGITS_AND_SIGNS for character in content):
        return content.translate(str.maketrans(_DIGITS_AND_SIGNS, small_characters))
    if content in ("st", "nd", "rd", "th", "®", "™"):
        return content
    return mark + (content if len(content) == 1 else f"({content})")


def _tag_text(tag: re.Match[str]) -> str:
    """Return what takes the place of a tag: its alt text, a space or nothing."""
    if alt := _ALT_ATTRIBUTE.search(tag[0]):
        return alt["text"]
    return " " if tag[1].lower() in _TAGS_THAT_SEPARATE_WORDS else ""
