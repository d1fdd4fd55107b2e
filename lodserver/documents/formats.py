"""The formats of a document, and the choice between them by an Accept header."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from werkzeug.http import parse_list_header


class Format(NamedTuple):
    extension: str
    name: str
    # The first is the one that is sent; the rest are older names for it.
    media_types: tuple[str, ...]
    syntax: str

    @property
    def content_type(self) -> str:
        return self.media_types[0] + ("; charset=utf-8" if self.media_types[0].startswith("text/") else "")


HTML = Format("html", "HTML", ("text/html", "application/xhtml+xml"), "html")
TURTLE = Format("ttl", "Turtle", ("text/turtle", "application/x-turtle", "application/turtle"), "ttl")
RDFXML = Format("rdf", "RDF/XML", ("application/rdf+xml",), "rdf")
JSONLD = Format("jsonld", "JSON-LD", ("application/ld+json", "application/json"), "jsonld")
NTRIPLES = Format("nt", "N-Triples", ("application/n-triples",), "nt")
N3 = Format("n3", "N3", ("text/n3", "text/rdf+n3"), "ttl")

# In order of preference, where the client has none.
FORMATS = (HTML, TURTLE, RDFXML, JSONLD, NTRIPLES, N3)
RDF_FORMATS = FORMATS[1:]
BY_EXTENSION = {each.extension: each for each in FORMATS} | {"json": JSONLD._replace(extension="json")}

# Too vague to outrank a wildcard or any exact name, but better met than refused.
LAST_RESORTS = {"application/xml": "rdf", "text/xml": "rdf", "text/plain": "nt"}
_QUALITY = re.compile(r";\s*q\s*=\s*([^;\s]*)", re.IGNORECASE)


def preferences(header: str) -> list[tuple[str, float]]:
    """Each range of an Accept or Accept-Language header, and its quality. Java's `q=.2` counts; nonsense does not."""
    found = []
    for item in parse_list_header(header[:4000]):
        written = _QUALITY.search(item)
        if not written or re.fullmatch(r"[0-9]*\.?[0-9]+|[01]\.", written[1]):
            found.append((item.partition(";")[0].strip().lower(), min(float(written[1]), 1.0) if written else 1.0))
    return found


@lru_cache(maxsize=512)
def negotiate(accept: str, offered: tuple[Format, ...] = FORMATS) -> Format | None:
    """By RFC 9110: each format takes the quality of the most specific range that names it."""
    ranges = [
        (("*/*" if name == "*" else name), quality)
        for name, quality in preferences(accept)
        if "/" in name or name == "*"
    ]
    if not ranges:
        return offered[0]
    scored = [(_score(each, ranges), -place, each) for place, each in enumerate(offered)]
    (quality, *_), _, best = max(scored)
    if quality > 0:
        return best
    resorts = [LAST_RESORTS.get(name) for name, quality in sorted(ranges, key=lambda each: -each[1]) if quality]
    return next(
        (each for extension in resorts for score, _, each in scored if each.extension == extension and not score[1]),
        None,
    )


def _score(offer: Format, ranges: Iterable[tuple[str, float]]) -> tuple[float, int]:
    exact = offer.media_types[0]
    specificity = dict.fromkeys(offer.media_types, 3) | {exact: 4, exact.partition("/")[0] + "/*": 2, "*/*": 1}
    matches = [(specificity[name], quality) for name, quality in ranges if name in specificity]
    level, quality = max(matches, default=(0, 0.0))
    if level == 4 and quality:
        quality = max(each for place, each in matches if place >= 3)
    return quality, min(level, 3)


def choose_language(header: str, available: Iterable[str]) -> str | None:
    """The first of the reader's languages that is there, or is there in another regional form."""
    tags = sorted(filter(None, available))
    for wanted, quality in sorted(preferences(header), key=lambda each: -each[1]):
        near = [tag for tag in tags if tag == wanted] or [tag for tag in tags if _stem(tag) == _stem(wanted)]
        if quality and near:
            return near[0]
    return None


def _stem(tag: str) -> str:
    stem = tag.partition("-")[0]
    return "no" if stem in ("nb", "nn") else stem
