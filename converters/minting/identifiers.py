"""How a source key becomes an id. Published URIs depend on these rules, so they never change."""

import re
import unicodedata
from urllib.parse import quote, unquote

from converters.rdf.terms import digest

EXTENSIONS = ("html", "htm", "rdf", "ttl", "jsonld", "json", "nt", "n3")
LONGEST = 200

LANGUAGE_SUFFIX = re.compile(r"\.([a-z]{2,3}(?:-[a-z]{4})?(?:-[a-z]{2}|-[0-9]{3})?)\Z")
EXTENSION = re.compile(rf"\.({'|'.join(EXTENSIONS)})\Z")
_SEGMENT = re.compile(r"(?!(?:-|\.|\.\.)\Z)[A-Za-z0-9._~-]+")
_HOST = re.compile(r"[a-z][a-z0-9+.-]*://[^/?#]*/|urn:uuid:", re.IGNORECASE)


def is_id(text: str) -> bool:
    return len(text) <= LONGEST and not EXTENSION.search(text) and all(map(_SEGMENT.fullmatch, text.split("/")))


def to_id(key: str) -> str:
    """The id for a source key. A key that is a valid id already is left as it is."""
    if is_id(key):
        return key
    host = _HOST.match(key)
    segments = [_segment(unquote(part)) for part in key[host.end() if host else 0 :].split("/")]
    text = EXTENSION.sub(r"-\1", "/".join(filter(None, segments)))
    if not text:
        return digest(key, 12)
    return text if len(text) <= LONGEST else f"{text[:100].rstrip('/')}-{digest(key, 12)}"


def _segment(text: str) -> str:
    unaccented = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    hyphenated = re.sub(r"-*[^\w.~-]+-*", "-", unaccented).strip("-.")
    return quote(hyphenated, safe="").replace("%", "~")


def is_served_as_is(uri: str, site_url: str) -> bool:
    """Whether a source's own URI is one that the site answers at exactly that path."""
    return uri.startswith(site_url) and is_id(uri.removeprefix(site_url))


def without_scheme(key: str) -> str:
    """Source URIs that differ only in `http` and `https` are one key."""
    return key.partition(":")[2] if key.startswith(("http://", "https://")) else key
