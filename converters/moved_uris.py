"""Respell the URIs of a site that has been given another base URL, or whose datasets have been renamed."""

import re

from converters.rdf.terms import Triple
from converters.record import Reference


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

    def __bool__(self) -> bool:
        return bool(self._new_starts)

    def in_uri(self, uri: str) -> str:
        """Return a URI in its new spelling. Any other text is returned as it is."""
        start = self._start_of_uri.match(uri) if self else None
        return self._new_starts[start[1]] + uri[start.end() :] if start else uri

    def spellings_of(self, uri: str) -> list[str]:
        """Return the present spelling and every former one of a URI. There are none if it has never moved."""
        return [start + rest for start, rest in self._split_spellings(uri)]

    def back_to(self, uri: str) -> "MovedUris":
        """Return what spells the URIs that moved along with this one as it is spelt."""
        spellings = self._split_spellings(uri)
        own_start = next((start for start, rest in spellings if start + rest == uri), "")
        return MovedUris({start: own_start for start, _ in spellings})

    def in_term(self, term: str) -> str:
        """Return an IRI, written as in N-Triples, in its new spelling. Any other term is returned as it is."""
        return f"<{self.in_uri(term[1:-1])}>" if term[0] == "<" else term

    def in_triple(self, triple: Triple) -> Triple:
        """Return a triple with each IRI in its new spelling."""
        subject, predicate, value = map(self.in_term, triple)
        return subject, predicate, value

    def in_reference(self, reference: Reference) -> Reference:
        """Return a reference with each URI in its new spelling."""
        return reference._replace(
            subject=self.in_term(reference.subject),
            predicate=self.in_term(reference.predicate),
            names=tuple(map(self.in_uri, reference.names)),
            fallback=tuple(map(self.in_triple, reference.fallback)),
        )

    def _split_spellings(self, uri: str) -> list[tuple[str, str]]:
        """Return each spelling of a URI that has moved, as its start and the rest."""
        present_uri = self.in_uri(uri)
        for new_start in set(self._new_starts.values()):
            rest = present_uri.removeprefix(new_start)
            if rest != present_uri and rest[:1] in ("", "/", "#"):
                old_starts = [old for old, new in self._new_starts.items() if new == new_start]
                return [(start, rest) for start in (new_start, *old_starts)]
        return []


NO_MOVES = MovedUris({})
