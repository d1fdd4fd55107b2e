"""Recognise one specimen or organism in two records, by what a record still says when its place is withheld."""

import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from converters.formats.specimens import identity
from converters.formats.specimens.protection import name_words
from converters.rdf.namespaces import DCTERMS, DWC, OWL
from converters.rdf.terms import Triple, is_blank, value_of
from lodserver.registry.records import RecordSummary

_DETAILS = {
    DWC.catalogNumber: "catalogue_number",
    DWC.recordedBy: "collector",
    DWC.recordNumber: "collector_number",
    DWC.eventDate: "date",
    DWC.scientificName: "name",
    DWC.county: "county",
}
_PROPERTIES = {*_DETAILS, DCTERMS.identifier, OWL.sameAs}
# The identifiers of these parts are those of the specimen or its organism, unlike those of a determination or an image.
_IDENTIFIED_FRAGMENTS = ("", "occ>", "ind>")
# Records that differ in one of these are of different gatherings. A name or a catalogue number can change.
_GATHERING = ("collector", "collector_number", "date", "county")
_PROOFS = (
    {"catalogue_number", "name"},
    {"catalogue_number", "collector", "date"},
    {"collector", "collector_number", "date", "name"},
)
_SIGNS = ({"collector", "date", "name"}, {"collector", "collector_number", "date"})
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")


class Sameness(IntEnum):
    """Say how sure it is that two records are of one specimen, or of specimens of one organism."""

    NONE = 0
    # They are of one gathering, but may be of different species.
    POSSIBLE = 1
    LIKELY = 2
    CERTAIN = 3


class Likeness(NamedTuple):
    """Hold what a record can be recognised by, with differences of spelling taken out."""

    # These are the global identifiers of the specimen and of its organism.
    identifiers: frozenset[str]
    catalogue_number: str = ""
    collector: str = ""
    collector_number: str = ""
    date: str = ""
    name: str = ""
    county: str = ""

    def index_keys(self) -> Iterator[str]:
        """Yield keys of which any record that is like this one has at least one."""
        yield from self.identifiers
        if self.catalogue_number:
            yield self.catalogue_number
        if self.collector and self.date:
            yield f"{self.collector}|{self.date}"

    def compare(self, other: "Likeness") -> Sameness:
        """Return how sure it is that the two records are of the same thing."""
        if self.identifiers & other.identifiers:
            return Sameness.CERTAIN
        given = {detail for detail in _DETAILS.values() if getattr(self, detail) and getattr(other, detail)}
        agreeing = {detail for detail in given if getattr(self, detail) == getattr(other, detail)}
        if not (given - agreeing).isdisjoint(_GATHERING):
            return Sameness.NONE
        # With nothing to say who gathered them or when, two collections may each have this number for this species.
        if any(proof <= agreeing for proof in _PROOFS):
            return Sameness.LIKELY if agreeing.isdisjoint({"collector", "date"}) else Sameness.CERTAIN
        if any(sign <= agreeing for sign in _SIGNS):
            return Sameness.LIKELY if "name" in agreeing else Sameness.POSSIBLE
        return Sameness.NONE


class LikenessIndex:
    """Hold some records, and find those among them that are like another."""

    def __init__(self) -> None:
        self._entries: dict[str, list[tuple[RecordSummary, Likeness]]] = {}

    def __bool__(self) -> bool:
        return bool(self._entries)

    def add(self, summary: RecordSummary, triples: list[Triple]) -> None:
        """Add a record."""
        likeness = likeness_of(summary.uri, triples)
        for key in likeness.index_keys():
            self._entries.setdefault(key, []).append((summary, likeness))

    def index_keys(self) -> Iterator[str]:
        """Yield keys of which any record that is like one of these has at least one."""
        return iter(self._entries)

    def matches(self, uri: str, triples: list[Triple]) -> list[tuple[Sameness, RecordSummary]]:
        """Return the records that are like the one with this URI and these triples, the surest first."""
        likeness = likeness_of(uri, triples)
        matches = set()
        for key in likeness.index_keys():
            for summary, other in self._entries.get(key, ()):
                if summary.uri != uri and (sameness := likeness.compare(other)):
                    matches.add((sameness, summary))
        return sorted(matches, reverse=True)


def likeness_of(uri: str, triples: list[Triple]) -> Likeness:
    """Return what the record with this URI and these triples can be recognised by."""
    # A specimen's #ind is the same as the record of its organism, so that record's own URI must match too.
    identifiers = {identity.normalise(uri)}
    details: dict[str, str] = {}
    for subject, predicate, value in triples:
        # A blank node is something that many specimens share, such as their collection or their taxon.
        if predicate not in _PROPERTIES or is_blank(subject):
            continue
        fragment = subject.partition("#")[2]
        if predicate in _DETAILS:
            # The specimen's own value is the current one. That of a determination may be an earlier name.
            if not fragment or _DETAILS[predicate] not in details:
                details[_DETAILS[predicate]] = value
        elif fragment in _IDENTIFIED_FRAGMENTS and identity.is_global(value_of(value)):
            identifiers.add(identity.normalise(value_of(value)))
    return Likeness(
        frozenset(identifiers), **{detail: _plain(detail, value_of(value)) for detail, value in details.items()}
    )


def _plain(detail: str, text: str) -> str:
    """Return a value without its case, punctuation and leading zeros, or "" if it is a placeholder such as `s.n.`."""
    if detail == "name":
        return " ".join(name_words(text)[:2])
    if not identity.is_real_number(text):
        return ""
    words = [word.lstrip("0") or "0" for word in _LETTERS_OR_DIGITS.findall(text.casefold().removesuffix(".0"))]
    # "Tern, B." and "B. Tern" are one collector.
    return " ".join(sorted(words) if detail == "collector" else words)
