"""A record as the aligner sees it."""

import re
from dataclasses import dataclass, field

from converters.formats.standards import levels
from converters.rdf.namespaces import DCTERMS, SKOS
from converters.rdf.terms import value_of
from lodserver.registry import links, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search.buckets import Bucket
from lodserver.search.entries import Kind, entry_of
from lodserver.search.folding import fold

STEM_LENGTH = 6
_QUALIFIER = re.compile(r"\s*\([^()]*\)\s*$")
_GRADES = {levels.education_levels(grade)[0]: place for place, grade in enumerate(levels.GRADES)}


@dataclass(slots=True)
class Term:
    record: RecordSummary
    # By its key, each label: how much it counts, and the languages that it is in.
    labels: dict[str, tuple[float, frozenset[str]]]
    # The stems of its labels, and of its notes and definitions.
    words: list[str]
    notes: list[str]
    grades: tuple[int, ...]
    # URIs that it says are the same as itself.
    same_as: frozenset[str]
    parents: list["Term"] = field(default_factory=list)
    children: list["Term"] = field(default_factory=list)


def stems(text: str) -> list[str]:
    """Cut short and without a plural's ending, which serves most languages about as well as a stemmer for each."""
    return [
        (word[:-1] if len(word) > 3 and word[-1] in "sx" and word[-2] != "s" else word)[:STEM_LENGTH]
        for word in fold(text).split()
    ]


def key_of(label: str) -> str:
    """The same for a label in the plural, or with its words in another order."""
    return " ".join(sorted(word[:-1] if len(word) > 3 and word[-1] in "sx" else word for word in fold(label).split()))


def of_dataset(snapshot: Snapshot, dataset: Dataset) -> list[Term]:
    found: dict[int, Term] = {}
    for batch in records.live(snapshot.connection, dataset.id):
        for record, triples in batch:
            entry = entry_of(record, triples)
            if record.derived or record.deprecated or entry.kind == Kind.GROUP or SKOS.ConceptScheme in entry.types:
                continue
            labels: dict[str, tuple[float, frozenset[str]]] = {}
            names = [text for text in entry.texts if text.bucket <= Bucket.VARIANT]
            for bucket, _, language, text in names:
                weight = 1.0 if bucket == Bucket.TITLE else 0.85
                for spelling, share in {_QUALIFIER.sub("", text): 0.8, text: 1.0}.items():
                    best, languages = labels.get(key := key_of(spelling), (0.0, frozenset()))
                    labels[key] = max(best, weight * share), languages | {language.partition("-")[0]}
            labels.pop("", None)
            said = {text.text for text in names}
            notes = [
                stem
                for text in entry.texts
                if text.bucket in (Bucket.TERM, Bucket.TEXT) and text.text not in said
                for stem in stems(text.text)
            ]
            grades = tuple(
                sorted(_GRADES[each] for each in values_of(triples, record, DCTERMS.educationLevel) if each in _GRADES)
            )
            same_as = frozenset(map(value_of, values_of(triples, record, SKOS.exactMatch)))
            found[record.id] = Term(
                record, labels, [stem for text in sorted(said) for stem in stems(text)], notes, grades, same_as
            )
    for parent, child in links.steps(snapshot.connection, dataset.id):
        if parent in found and child in found:
            found[child].parents.append(found[parent])
            found[parent].children.append(found[child])
    return list(found.values())
