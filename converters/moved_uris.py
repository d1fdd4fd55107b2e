"""Respell the URIs of a site that has been given another base URL, or whose datasets have been renamed."""

import re


class MovedUris:
    """Replace the start of each URI that has moved.

    A start is a base URL followed by one path segment, such as https://id.example.org/plants. It must be followed by
    a slash, a hash or nothing. Other URIs on the same host, such as the publisher's home page, are left alone.
    """

    def __init__(self, new_starts: dict[str, str]) -> None:
        """Take the new start for each old one."""
        self._new_starts = {old: new for old, new in new_starts.items() if old != new}
        old_starts = "|".join(map(re.escape, sorted(self._new_starts, key=len, reverse=True)))
        self._start_of_uri = re.compile(rf"({old_starts})(?=[/#]|\Z)")
        # A literal is matched too, so that a URI inside one is passed over.
        self._literal_or_start_of_iri = re.compile(rf'"(?:[^"\\]|\\.)*"|<({old_starts})(?=[/#>])')

    def __bool__(self) -> bool:
        return bool(self._new_starts)

    def in_uri(self, uri: str) -> str:
        """Return a URI in its new spelling. Any other text is returned as it is."""
        start = self._start_of_uri.match(uri) if self else None
        return self._new_starts[start[1]] + uri[start.end() :] if start else uri

    def in_ntriples(self, text: str) -> str:
        """Return N-Triples text, or one term, with each IRI in its new spelling. Literals stay as they are."""
        return self._literal_or_start_of_iri.sub(self._respelt, text) if self else text

    def _respelt(self, match: re.Match[str]) -> str:
        return "<" + self._new_starts[match[1]] if match[1] else match[0]
