"""Turn a source key into an id. Published URIs depend on these rules, so they never change."""

import re
import unicodedata
from urllib.parse import quote, unquote

from converters.rdf.terms import digest

# An id may not end in one of these, because the site adds them to choose a format.
EXTENSIONS = ("html", "htm", "rdf", "ttl", "jsonld", "json", "nt", "n3")
MAX_ID_LENGTH = 200
# A longer id is cut to this length and followed by a hash of the whole key.
_SHORTENED_LENGTH = 100
_HASH_LENGTH = 12

# This matches a final language tag with an optional script and region, such as .en, .zh-hant or .es-419.
LANGUAGE_SUFFIX = re.compile(r"\.([a-z]{2,3}(?:-[a-z]{4})?(?:-[a-z]{2}|-[0-9]{3})?)\Z")
EXTENSION = re.compile(rf"\.({'|'.join(EXTENSIONS)})\Z")
# A path segment holds only the unreserved characters of RFC 3986. It is not "." or "..", nor the site's own "-".
_VALID_SEGMENT = re.compile(r"(?!(?:-|\.|\.\.)\Z)[A-Za-z0-9._~-]+")
# The start of a URI, which an id leaves out: the scheme and host, or "urn:uuid:".
_URI_PREFIX = re.compile(r"[a-z][a-z0-9+.-]*://[^/?#]*/|urn:uuid:", re.IGNORECASE)
# A run of spaces or punctuation, with any hyphens around it.
_SEPARATOR = re.compile(r"-*[^\w.~-]+-*")


def is_id(text: str) -> bool:
    """Return whether a text can be used as an id without any change."""
    if len(text) > MAX_ID_LENGTH or EXTENSION.search(text):
        return False
    return all(map(_VALID_SEGMENT.fullmatch, text.split("/")))


def to_id(key: str) -> str:
    """Return the id for a source key. A key that is already a valid id is left as it is."""
    if is_id(key):
        return key
    prefix = _URI_PREFIX.match(key)
    path = key[prefix.end() :] if prefix else key
    segments = [_to_segment(unquote(part)) for part in path.split("/")]
    text = "/".join(segment for segment in segments if segment)
    text = EXTENSION.sub(r"-\1", text)
    if not text:
        return digest(key, _HASH_LENGTH)
    if len(text) > MAX_ID_LENGTH:
        return f"{text[:_SHORTENED_LENGTH].rstrip('/')}-{digest(key, _HASH_LENGTH)}"
    return text


def _to_segment(text: str) -> str:
    """Drop accents, turn punctuation into hyphens, and percent-encode other letters with "~" in place of "%"."""
    unaccented = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    hyphenated = _SEPARATOR.sub("-", unaccented).strip("-.")
    return quote(hyphenated, safe="").replace("%", "~")


def is_served_as_is(uri: str, site_url: str) -> bool:
    """Return whether a source's own URI is one that the site can serve at exactly that path."""
    return uri.startswith(site_url) and is_id(uri.removeprefix(site_url))
