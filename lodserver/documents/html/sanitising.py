"""Make the links and markup that came from a source safe to put in a page."""

import re

import nh3
from markupsafe import Markup

from converters.reading import html

_SAFE_SCHEMES = ("http://", "https://", "ftp://", "mailto:")
_SAFE_TAGS = set(html.TAGS) - {"script", "style", "iframe", "font"}
_SAFE_ATTRIBUTES = {"a": {"href"}, "img": {"src", "alt"}}
_IMAGE_WITHOUT_ALT = re.compile(r"<img (?![^>]*\balt=)")


def safe_href(uri: str) -> str:
    """Return a URI if a page may link to it, and otherwise an empty string."""
    return uri if uri.startswith(_SAFE_SCHEMES) else ""


def clean_markup(text: str) -> str:
    """Return a source's HTML as safe `Markup`, or the text unchanged if it is not HTML.

    Anything that is not markup stays text, such as the "<" in "a < b".
    """
    tags = html.markup_tags(text) if "<" in text else []
    if not tags:
        return text
    cleaned = nh3.clean(
        html.escape_all_but(tags, text),
        _SAFE_TAGS,
        attributes=_SAFE_ATTRIBUTES,
        attribute_filter=_filter_attribute,
        url_schemes={"http", "https"},
        link_rel=None,
    )
    return Markup(_IMAGE_WITHOUT_ALT.sub('<img alt="" ', cleaned))


def _filter_attribute(tag: str, name: str, value: str) -> str | None:
    """Return an attribute's value, or None to drop an attribute whose URL is not safe."""
    if name == "alt":
        return value
    return safe_href(value) or None
