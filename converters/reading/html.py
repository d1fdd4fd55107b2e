"""Recognise the HTML in the text of education standards, and reduce it to plain text.

Only known tags count as markup, so that `a<b` stays mathematics. And they count only where they are used as HTML uses
them, so that a statement about computing can name the <table> element.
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

# HTML needs no end tag for these.
_TAGS_WITHOUT_END = {"br", "img", "li", "p"}
# These tell, from the characters on either side of a tag, that a sentence is naming it.
_CONTEXT_LENGTH = 16
_STARTS_A_WORD = re.compile(r"""(?:\A|[\s(\["'“‘`])\Z""")
_WORD_BEFORE_A_NAME = re.compile(r"(?i)\b(?:the|an?|use|uses|using|like|as|e\.g\.,?|i\.e\.,?)\s\Z")
_AFTER_A_NAME = re.compile(r"""(?i)[,.;)\]"'”’`](?!\w)|\s(?:tags?|elements?|is)\b|\s(?:and|or)\s</?\w+>""")
_BETWEEN_NAMES = re.compile(r"(?i),\s?|,?\s(?:and|or|vs\.?|versus)\s|\s?(?:/|…|\.\.\.)\s?")

_CLASSES_WITH_HTML = (ASN.Statement, ASN.StandardDocument)
_TAGS_THAT_SEPARATE_WORDS = {"blockquote", "br", "div", "li", "ol", "p", "td", "th", "tr", "ul"}
_DIGITS_AND_SIGNS = "0123456789+-"
# Each tag has a mark that stands for it in plain text, and its own forms of the digits and signs.
_SCRIPT_FORMS = {"sup": ("^", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), "sub": ("_", "₀₁₂₃₄₅₆₇₈₉₊₋")}


def record_has_html(triples: Iterable[Triple]) -> bool:
    """Tell whether a record is of a class whose text is HTML. In any other, what looks like a tag is only text."""
    return any(predicate == RDF.type and value in _CLASSES_WITH_HTML for _, predicate, value in triples)


def markup_tags(text: str) -> list[re.Match[str]]:
    """Return the tags in a text that are markup. There are none unless one of them shows that the text is HTML."""
    tags = list(TAG.finditer(text))
    paired = _paired_tags(tags)
    named = _named_tags(tags, paired)
    used = [tag for tag in tags if tag not in named]
    return used if any(tag in paired or _is_markup_alone(tag) for tag in used) else []


def escape_all_but(tags: list[re.Match[str]], text: str) -> str:
    """Return the text as HTML in which only these tags are markup."""
    pieces = []
    position = 0
    for tag in tags:
        pieces += [text[position : tag.start()].replace("<", "&lt;"), tag[0]]
        position = tag.end()
    pieces.append(text[position:].replace("<", "&lt;"))
    return "".join(pieces)


def _paired_tags(tags: list[re.Match[str]]) -> set[re.Match[str]]:
    """Return the start and end tags that enclose something. Those in "between <b> and </b>" are only named."""
    paired: set[re.Match[str]] = set()
    open_tags: dict[str, list[re.Match[str]]] = {}
    for tag in tags:
        starts = open_tags.setdefault(tag[1].lower(), [])
        if not tag[0].startswith("</"):
            starts.append(tag)
        elif starts:
            start = starts.pop()
            joins_names = _BETWEEN_NAMES.fullmatch(tag.string, start.end(), tag.start()) or start.end() == tag.start()
            if not (joins_names and _is_named(start, tag)):
                paired.update((start, tag))
    return paired


def _named_tags(tags: list[re.Match[str]], paired: set[re.Match[str]]) -> set[re.Match[str]]:
    """Return the tags that a sentence names, alone or in a list."""
    named: set[re.Match[str]] = set()
    previous = None
    for tag in tags:
        continues_list = previous and (
            previous.end() == tag.start() or _BETWEEN_NAMES.fullmatch(tag.string, previous.end(), tag.start())
        )
        is_named = tag not in paired and (continues_list or _is_named(tag, tag))
        if is_named:
            named.add(tag)
        previous = tag if is_named else None
    return named


def _is_named(first: re.Match[str], last: re.Match[str]) -> bool:
    """Tell whether the tags from `first` to `last` stand as a word in a sentence, as in "the <br> element"."""
    before = first.string[max(0, first.start() - _CONTEXT_LENGTH) : first.start()]
    after = last.string[last.end() : last.end() + _CONTEXT_LENGTH]
    if not _STARTS_A_WORD.search(before) or after[:1].isalnum():
        return False
    if "src=" in first[0]:
        # A picture of a formula takes the place of a word too.
        return after.startswith((" tag", " element"))
    return bool(_WORD_BEFORE_A_NAME.search(before) or _AFTER_A_NAME.match(after))


def _is_markup_alone(tag: re.Match[str]) -> bool:
    """Tell whether a tag without a partner is markup all the same, unlike those in List<U> and a<b>c."""
    name = tag[1].lower()
    before = tag.string[max(0, tag.start() - 1) : tag.start()]
    after = tag.string[tag.end() : tag.end() + 1]
    if tag[0].startswith("</"):
        return True
    if name in _TAGS_WITHOUT_END:
        is_type_parameter = tag[1] == "P" and before.isalpha() and not after.isalpha()
        return not is_type_parameter
    # The writer forgot to close it.
    return after.isalnum() and (name in _SCRIPT_FORMS or not before.strip())


def plain_text(text: str) -> str:
    """Return HTML as one line of plain text, in which fractions and exponents keep their meaning."""
    if "<" in text and markup_tags(text):
        text = _SCRIPT_OR_STYLE.sub("", text)
        text = escape_all_but(markup_tags(text), text)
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
