"""Score proposals against mappings that are known to be right."""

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
    """Say how well the proposals agree with the known pairs."""

    known_pairs: int
    precision: float
    recall: float
    subjects: int
    # The share of the known subjects that have a right answer among their proposals, of which each has at most `top`.
    hit_rate: float
    top: int

    @property
    def f1(self) -> float:
        """Return the harmonic mean of precision and recall."""
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)

    def __str__(self) -> str:
        return (
            f"Against {self.known_pairs:,} known pairs: precision {self.precision:.3f}, recall {self.recall:.3f}, "
            f"F1 {self.f1:.3f}. "
            f"A right answer is in the top {self.top} for {self.hit_rate:.1%} of their {self.subjects:,} records."
        )


def read_known_pairs(snapshot: Snapshot, file: str, source: Dataset, target: Dataset) -> set[tuple[str, str]]:
    """Return the file's pairs as a source's URI and a target's, whichever way round the file has them."""
    known_pairs = set()
    for mapping in convert(file, snapshot.base_url + "reference", kind="mappings"):
        for subject, predicate, value in assertions(mapping.triples):
            ends = [*snapshot.look_up(value_of(subject)), *snapshot.look_up(value_of(value))]
            uris_by_dataset = {record.dataset_id: record.uri for record in ends}
            if predicate not in _OTHER_RELATIONS and source.id in uris_by_dataset and target.id in uris_by_dataset:
                known_pairs.add((uris_by_dataset[source.id], uris_by_dataset[target.id]))
    if not known_pairs:
        raise Error(f"{file} has no mapping between records of {source.name} and {target.name}. Check its URIs.")
    return known_pairs


def score(proposals: list[Mapping], known_pairs: set[tuple[str, str]]) -> Score:
    """Return the precision, recall and hit rate of the proposals."""
    proposed_pairs = {(proposal.subject.uri, proposal.objects[0].uri) for proposal in proposals}
    right_pairs = proposed_pairs & known_pairs
    known_subjects = {subject for subject, _ in known_pairs}
    proposals_by_subject = Counter(subject for subject, _ in proposed_pairs)
    return Score(
        known_pairs=len(known_pairs),
        precision=len(right_pairs) / (len(proposed_pairs) or 1),
        recall=len(right_pairs) / len(known_pairs),
        subjects=len(known_subjects),
        hit_rate=len({subject for subject, _ in right_pairs}) / len(known_subjects),
        top=max(proposals_by_subject.values(), default=0),
    )
