"""Reduce each record to what the aligner compares: its labels, words, grades and neighbours."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.standards import levels
from converters.rdf.namespaces import DCTERMS, SKOS
from converters.rdf.terms import Triple, value_of
from lodserver.registry import links, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search.buckets import Bucket
from lodserver.search.entries import Entry, EntryKind, entry_of
from lodserver.search.folding import fold

STEM_LENGTH = 6
# How much a label counts when it is not the preferred one, and when its qualifier has been taken off.
VARIANT_WEIGHT = 0.85
UNQUALIFIED_WEIGHT = 0.8

# The end of a label such as "Mercury (planet)".
_QUALIFIER = re.compile(r"\s*\([^()]*\)\s*$")
_GRADE_POSITIONS = {levels.education_levels(grade)[0]: position for position, grade in enumerate(levels.GRADES)}


class WeightedLabel(NamedTuple):
    """Say how much a label counts, and which languages it is in."""

    weight: float
    languages: frozenset[str]


@dataclass(slots=True)
class Term:
    """Hold one concept or statement in the form that the aligner compares."""

    record: RecordSummary
    # The keys come from `label_key`.
    labels: dict[str, WeightedLabel]
    label_stems: list[str]
    # The stems of its notes and definitions.
    note_stems: list[str]
    grades: tuple[int, ...]
    # The URIs that the record says are the same as itself.
    same_as: frozenset[str]
    parents: list["Term"] = field(default_factory=list)
    children: list["Term"] = field(default_factory=list)


def stems(text: str) -> list[str]:
    """Return the words of a text, cut short and without a plural ending.

    That serves most languages about as well as a stemmer for each would.
    """
    words = fold(text).split()
    return [(word if word[-2:-1] == "s" else _without_plural(word))[:STEM_LENGTH] for word in words]


def label_key(label: str) -> str:
    """Return a key that is the same for a label in the plural, or with its words in another order."""
    return " ".join(sorted(_without_plural(word) for word in fold(label).split()))


def _without_plural(word: str) -> str:
    return word[:-1] if len(word) > 3 and word.endswith(("s", "x")) else word


def read_terms(snapshot: Snapshot, dataset: Dataset) -> list[Term]:
    """Return a term for each current concept or statement of a dataset, linked to its parents and children."""
    terms: dict[int, Term] = {}
    for batch in records.live_batches(snapshot.connection, dataset.id):
        for record, triples in batch:
            entry = entry_of(record, triples)
            if (
                record.derived
                or record.deprecated
                or entry.kind == EntryKind.GROUP
                or SKOS.ConceptScheme in entry.types
            ):
                continue
            terms[record.id] = _make_term(record, triples, entry)
    for parent, child in links.hierarchy_edges(snapshot.connection, dataset.id):
        if parent in terms and child in terms:
            terms[child].parents.append(terms[parent])
            terms[parent].children.append(terms[child])
    return list(terms.values())


def _make_term(record: RecordSummary, triples: list[Triple], entry: Entry) -> Term:
    label_texts = {text.text for text in entry.texts if text.bucket <= Bucket.VARIANT}
    label_stems = [stem for label in sorted(label_texts) for stem in stems(label)]
    note_stems = []
    for text in entry.texts:
        if text.bucket in (Bucket.TERM, Bucket.TEXT) and text.text not in label_texts:
            note_stems += stems(text.text)
    education_levels = values_of(triples, record, DCTERMS.educationLevel)
    grades = sorted(_GRADE_POSITIONS[level] for level in education_levels if level in _GRADE_POSITIONS)
    same_as = frozenset(map(value_of, values_of(triples, record, SKOS.exactMatch)))
    return Term(record, _weigh_labels(entry), label_stems, note_stems, tuple(grades), same_as)


def _weigh_labels(entry: Entry) -> dict[str, WeightedLabel]:
    """Return each label by its key, both with its qualifier and without."""
    labels: dict[str, WeightedLabel] = {}
    for bucket, _, language, text in entry.texts:
        if bucket > Bucket.VARIANT:
            continue
        weight = 1.0 if bucket == Bucket.TITLE else VARIANT_WEIGHT
        primary_language = language.partition("-")[0]
        for spelling, share in ((_QUALIFIER.sub("", text), UNQUALIFIED_WEIGHT), (text, 1.0)):
            if key := label_key(spelling):
                earlier = labels.get(key, WeightedLabel(0.0, frozenset()))
                labels[key] = WeightedLabel(max(earlier.weight, weight * share), earlier.languages | {primary_language})
    return labels
