"""Scores proposals against mappings that are known to be right."""

from collections import Counter
from typing import NamedTuple

from converters.api import convert
from converters.formats.links.mappings import assertions
from converters.problems import Error
from converters.rdf.namespaces import SKOS
from converters.rdf.terms import value_of
from lodserver.documents.concordances import Mapping
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

# An aligner proposes what is the same or aligned, and is not marked down for missing these.
_OTHER_RELATIONS = (SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)


class Score(NamedTuple):
    known: int
    precision: float
    recall: float
    subjects: int
    # The share of the known subjects that have a right answer among their proposals, of which each has at most `top`.
    hit_rate: float
    top: int

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)

    def __str__(self) -> str:
        return (
            f"Against {self.known:,} known pairs: precision {self.precision:.3f}, recall {self.recall:.3f}, "
            f"F1 {self.f1:.3f}. "
            f"A right answer is in the top {self.top} for {self.hit_rate:.1%} of their {self.subjects:,} records."
        )


def read(snapshot: Snapshot, file: str, source: Dataset, target: Dataset) -> set[tuple[str, str]]:
    """The file's pairs between the two datasets, whichever way round it has them."""
    known = set()
    for record in convert(file, snapshot.base_url + "reference", kind="mappings"):
        for subject, predicate, value in assertions(record.triples):
            ends = {each.dataset_id: each.uri for end in (subject, value) for each in snapshot.look_up(value_of(end))}
            if predicate not in _OTHER_RELATIONS and source.id in ends and target.id in ends:
                known.add((ends[source.id], ends[target.id]))
    if not known:
        raise Error(f"{file} has no mapping between records of {source.name} and {target.name}. Check its URIs.")
    return known


def score(proposed: list[Mapping], known: set[tuple[str, str]]) -> Score:
    pairs = {(each.subject.uri, each.objects[0].uri) for each in proposed}
    right, subjects = pairs & known, {subject for subject, _ in known}
    top = max(Counter(subject for subject, _ in pairs).values(), default=0)
    return Score(
        len(known),
        len(right) / (len(pairs) or 1),
        len(right) / len(known),
        len(subjects),
        len({subject for subject, _ in right}) / len(subjects),
        top,
    )
