"""Content negotiation as a list of regular expressions, for servers that have nothing better."""

import re

from lodserver.documents import formats

# What follows a media range whose quality is 1, then 0.9 or more, and so on down to anything above 0.
_QUALITIES = (
    r"(?![^,]*;\s*q\s*=\s*[0.])\s*(;|,|$)",
    *(rf"\s*;[^,]*q\s*=\s*0?\.{tenth}" for tenth in range(9, 0, -1)),
    r"\s*;[^,]*q\s*=\s*0?\.0+[1-9]",
)

EXTENSIONS = "|".join(formats.BY_EXTENSION)
MEDIA_TYPES = {extension: each.media_types[0] for extension, each in formats.BY_EXTENSION.items()} | {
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


def choices() -> list[tuple[str, str]]:
    """Patterns for an Accept header, each with its extension. The first that matches is the server's own choice,
    so long as qualities differ in their first decimal.
    """
    found = [("^[^/]*$", formats.HTML.extension)]
    names = {
        each: "(" + "|".join(re.escape(name).replace(r"\-", "-") for name in each.media_types) + ")"
        for each in formats.FORMATS
    }
    for quality in _QUALITIES:
        found += [(name + quality, each.extension) for each, name in names.items()]
        for is_any in (False, True):
            for each, name in names.items():
                family = each.media_types[0].partition("/")[0] + r"/\*"
                found.append(
                    (
                        rf"^(?!.*({name}|{family})).*\*/\*{quality}"
                        if is_any
                        else rf"^(?!.*{name}).*{family}{quality}",
                        each.extension,
                    )
                )
    return found + [
        (rf"{name}(?!\s*;\s*q=0(\.0*)?\s*(,|$))", extension) for name, extension in formats.LAST_RESORTS.items()
    ]
