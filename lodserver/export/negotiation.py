"""Express content negotiation as a list of regular expressions, for web servers that have nothing better."""

import re

from lodserver.documents import formats

# Each pattern matches what follows a media range of one quality: 1, then 0.9 or more, and so on down to anything
# above 0. A media range has quality 1 if no q parameter that starts with 0 or a point follows it.
_QUALITY_PATTERNS = (
    r"(?![^,]*;\s*q\s*=\s*[0.])\s*(;|,|$)",
    *(rf"\s*;[^,]*q\s*=\s*0?\.{tenths}" for tenths in range(9, 0, -1)),
    r"\s*;[^,]*q\s*=\s*0?\.0+[1-9]",
)
# This matches after a media range unless its quality is exactly 0.
_NOT_REFUSED = r"(?!\s*;\s*q=0(\.0*)?\s*(,|$))"
# This matches a header that is empty or names no media range.
_NO_PREFERENCE = "^[^/]*$"

EXTENSION_PATTERN = "|".join(formats.BY_EXTENSION)
MEDIA_TYPES = {
    **{extension: document_format.media_types[0] for extension, document_format in formats.BY_EXTENSION.items()},
    "atom": "application/atom+xml",
    "css": "text/css",
    "gz": "application/gzip",
    "jpg": "image/jpeg",
    "js": "text/javascript",
    "png": "image/png",
    "svg": "image/svg+xml",
    "txt": "text/plain",
    "xml": "application/xml",
}


def accept_patterns() -> list[tuple[str, str]]:
    """Return patterns for an Accept header, each with the extension of the format to serve if it matches.

    The first pattern that matches gives the same format as lodserver's own server would, so long as the header's
    qualities differ in their first decimal.
    """
    patterns = [(_NO_PREFERENCE, formats.HTML.extension)]
    for quality in _QUALITY_PATTERNS:
        # At equal quality, an exact media type wins over a range like text/*, and that wins over */*. A wider range
        # applies to a format only if the header has no narrower one for it.
        by_exact_type = []
        by_type_range = []
        by_any_type = []
        for document_format in formats.FORMATS:
            extension = document_format.extension
            exact_type = _any_of(document_format.media_types)
            type_range = document_format.media_types[0].partition("/")[0] + r"/\*"
            by_exact_type.append((exact_type + quality, extension))
            by_type_range.append((rf"^(?!.*{exact_type}).*{type_range}{quality}", extension))
            by_any_type.append((rf"^(?!.*({exact_type}|{type_range})).*\*/\*{quality}", extension))
        patterns += by_exact_type + by_type_range + by_any_type
    for media_type, extension in formats.LAST_RESORTS.items():
        patterns.append((media_type + _NOT_REFUSED, extension))
    return patterns


def _any_of(media_types: tuple[str, ...]) -> str:
    """Return a pattern that matches any of the media types."""
    escaped = [re.escape(media_type).replace(r"\-", "-") for media_type in media_types]
    return f"({'|'.join(escaped)})"
