"""List the formats of a document, and choose a format or a language from an Accept or Accept-Language header."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from werkzeug.http import parse_list_header


class Format(NamedTuple):
    """Describe one format that a document can be sent in."""

    extension: str
    name: str
    # The first media type is the one that is sent. The rest are older names for it.
    media_types: tuple[str, ...]
    # This names the serialiser that writes the format.
    syntax: str

    @property
    def content_type(self) -> str:
        """Return the value of the Content-Type header."""
        media_type = self.media_types[0]
        return f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type


HTML = Format("html", "HTML", ("text/html", "application/xhtml+xml"), "html")
TURTLE = Format("ttl", "Turtle", ("text/turtle", "application/x-turtle", "application/turtle"), "ttl")
RDFXML = Format("rdf", "RDF/XML", ("application/rdf+xml",), "rdf")
JSONLD = Format("jsonld", "JSON-LD", ("application/ld+json", "application/json"), "jsonld")
NTRIPLES = Format("nt", "N-Triples", ("application/n-triples",), "nt")
N3 = Format("n3", "N3", ("text/n3", "text/rdf+n3"), "ttl")

# The site prefers the formats in this order when the client has no preference.
FORMATS = (HTML, TURTLE, RDFXML, JSONLD, NTRIPLES, N3)
RDF_FORMATS = FORMATS[1:]
BY_EXTENSION = {offer.extension: offer for offer in FORMATS} | {"json": JSONLD._replace(extension="json")}

# These media types are too vague to outrank a wildcard or any exact name, but it is better to answer them with the
# format of this extension than to refuse them.
LAST_RESORTS = {"application/xml": "rdf", "text/xml": "rdf", "text/plain": "nt"}

_MAX_HEADER_LENGTH = 4000
_QUALITY_PARAMETER = re.compile(r";\s*q\s*=\s*([^;\s]*)", re.IGNORECASE)
# This accepts numbers like "1", "0.5", ".2" and "1.".
_QUALITY_NUMBER = re.compile(r"[0-9]*\.?[0-9]+|[01]\.")

# These say how specifically a media range names a format, from the least to the most.
_UNNAMED = 0
_ANY_TYPE = 1
_ANY_SUBTYPE = 2
_OLDER_NAME = 3
_EXACT_NAME = 4


class _Score(NamedTuple):
    """Say how well a format suits an Accept header. A greater score is better."""

    quality: float
    specificity: int


def parse_accept_header(header: str) -> list[tuple[str, float]]:
    """Return each range of an Accept or Accept-Language header with its quality.

    A quality like `q=.2`, which Java sends, counts. A range whose quality is not a number is left out.
    """
    ranges = []
    for item in parse_list_header(header[:_MAX_HEADER_LENGTH]):
        name = item.partition(";")[0].strip().lower()
        parameter = _QUALITY_PARAMETER.search(item)
        if not parameter:
            ranges.append((name, 1.0))
        elif _QUALITY_NUMBER.fullmatch(parameter[1]):
            ranges.append((name, min(float(parameter[1]), 1.0)))
    return ranges


@lru_cache(maxsize=512)
def negotiate(accept: str, offered: tuple[Format, ...] = FORMATS) -> Format | None:
    """Return the offered format that best suits an Accept header, or None if none is acceptable.

    As RFC 9110 says, each format takes the quality of the most specific range that names it.
    """
    ranges = []
    for name, quality in parse_accept_header(accept):
        if name == "*":
            ranges.append(("*/*", quality))
        elif "/" in name:
            ranges.append((name, quality))
    if not ranges:
        return offered[0]
    scores = {offer: _score(offer, ranges) for offer in offered}
    # Among equal scores, `max` keeps the first that was offered.
    best = max(offered, key=scores.__getitem__)
    if scores[best].quality > 0:
        return best
    for name in _acceptable_names(ranges):
        for offer in offered:
            if offer.extension == LAST_RESORTS.get(name) and scores[offer].specificity == _UNNAMED:
                return offer
    return None


def _score(offer: Format, ranges: Iterable[tuple[str, float]]) -> _Score:
    exact_name = offer.media_types[0]
    specificities = dict.fromkeys(offer.media_types, _OLDER_NAME)
    specificities[exact_name] = _EXACT_NAME
    specificities[exact_name.partition("/")[0] + "/*"] = _ANY_SUBTYPE
    specificities["*/*"] = _ANY_TYPE
    matches = [(specificities[name], quality) for name, quality in ranges if name in specificities]
    best_specificity, best_quality = max(matches, default=(_UNNAMED, 0.0))
    if best_specificity == _EXACT_NAME and best_quality:
        # Unless the exact name is refused, a higher quality for an older name counts too.
        best_quality = max(quality for specificity, quality in matches if specificity >= _OLDER_NAME)
    # Between two formats, an older name is as good as an exact one.
    return _Score(best_quality, min(best_specificity, _OLDER_NAME))


def _acceptable_names(ranges: list[tuple[str, float]]) -> list[str]:
    """Return the names of the ranges that are not refused, the highest quality first."""
    best_first = sorted(ranges, key=lambda name_and_quality: -name_and_quality[1])
    return [name for name, quality in best_first if quality]


def choose_language(header: str, available: Iterable[str]) -> str | None:
    """Return the first of the reader's languages that is available, exactly or in another regional form."""
    tags = sorted(tag for tag in available if tag)
    for requested in _acceptable_names(parse_accept_header(header)):
        if requested in tags:
            return requested
        for tag in tags:
            if _primary_language(tag) == _primary_language(requested):
                return tag
    return None


def _primary_language(tag: str) -> str:
    """Return the first subtag of a language tag. Bokmål and Nynorsk both count as Norwegian."""
    language = tag.partition("-")[0]
    return "no" if language in ("nb", "nn") else language
