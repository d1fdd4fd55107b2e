"""Checks on the labels, notations and terms of a vocabulary."""

from collections import Counter
from collections.abc import Iterator

from converters.rdf.namespaces import RDF, SKOS
from converters.rdf.terms import Triple, is_literal, language_of, value_of
from lodserver.quality.findings import Check, Finding
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary

NO_LABEL = Check("no-label", "warning", "Concepts with no preferred label", "Give each a skos:prefLabel.")
SEVERAL = Check(
    "several-preferred-labels",
    "error",
    "Several preferred labels in one language (SKOS S14)",
    "Keep one, and make the others skos:altLabel.",
)
OVERLAP = Check(
    "overlapping-labels",
    "error",
    "One text as two kinds of label (SKOS S13)",
    "Remove the alternative or hidden label that repeats another.",
)
CLASH = Check(
    "clashing-labels",
    "warning",
    "Concepts with the same preferred label",
    "Add a qualifier, like Mercury (planet), or merge them.",
)
UNTAGGED = Check(
    "untagged-labels", "warning", "Labels with no language", "Tag them in the source, or load a sheet with --language."
)
SPACES = Check("stray-spaces", "warning", "Labels that start or end with a space", "Trim them.")
UNTRANSLATED = Check(
    "missing-languages",
    "warning",
    "Concepts that lack a language which most have",
    "Add a preferred label in that language.",
)
NOTATION = Check(
    "repeated-notations", "warning", "Concepts with the same notation", "Give each concept of a scheme its own."
)
CLASSES = Check(
    "disjoint-classes",
    "error",
    "A concept that is also a scheme or a collection (SKOS S9, S37)",
    "Give each role its own URI.",
)
UNDEFINED = Check(
    "undefined-skos-terms",
    "error",
    "Terms that SKOS does not define",
    "Correct the spelling, or use a namespace of your own.",
)

_NAMES = (
    "Concept ConceptScheme Collection OrderedCollection inScheme hasTopConcept topConceptOf prefLabel altLabel "
    "hiddenLabel notation note changeNote definition editorialNote example historyNote scopeNote semanticRelation "
    "broader narrower related broaderTransitive narrowerTransitive member memberList mappingRelation broadMatch "
    "narrowMatch relatedMatch exactMatch closeMatch"
)
_DEFINED = {SKOS[name] for name in _NAMES.split()}
_KINDS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)

Values = dict[str, list[str]]


class LabelChecks:
    def __init__(self, dataset: Dataset) -> None:
        self._usual = {tag for tag, count in dataset.tally("language").items() if tag and count * 2 > dataset.size}
        # One statement may well be made again for another grade.
        self._labels_are_unique = dataset.kind.has_unique_labels
        self._labels: dict[str, list[int]] = {}
        self._notations: dict[tuple[str, str], list[int]] = {}

    def see(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        own, types = (record.id,), set(values.get(RDF.type, ()))
        used = {triple[1] if triple[1] != RDF.type else triple[2] for triple in triples}
        yield from (Finding(UNDEFINED, own, value_of(term)) for term in sorted(used - _DEFINED) if term in SKOS)
        if len({SKOS.Collection if each == SKOS.OrderedCollection else each for each in types & _DEFINED}) > 1:
            yield Finding(CLASSES, own)
        if SKOS.Concept in types:
            yield from self._of_concept(record, values)

    def finish(self) -> Iterator[Finding]:
        yield from (Finding(CLASH, tuple(ids), label) for label, ids in self._labels.items() if len(ids) > 1)
        yield from (
            Finding(NOTATION, tuple(ids), value_of(notation))
            for (notation, _), ids in self._notations.items()
            if len(ids) > 1
        )

    def _of_concept(self, record: RecordSummary, values: Values) -> Iterator[Finding]:
        own, preferred = (record.id,), [each for each in values.get(SKOS.prefLabel, ()) if is_literal(each)]
        labels = [each for kind in _KINDS for each in values.get(kind, ()) if is_literal(each)]
        languages = Counter(map(language_of, preferred))
        yield from (Finding(SEVERAL, own, tag or "no language") for tag, count in languages.items() if count > 1)
        if len(set(labels)) < len(labels):
            yield from (Finding(OVERLAP, own, label) for label, count in Counter(labels).items() if count > 1)
        yield from (Finding(SPACES, own, label) for label in labels if value_of(label) != value_of(label).strip())
        if record.deprecated:
            return
        if not preferred:
            yield Finding(NO_LABEL, own)
        elif missing := self._usual - languages.keys():
            yield Finding(UNTRANSLATED, own, ", ".join(sorted(missing)))
        if any(label[-1] == '"' for label in labels):
            yield Finding(UNTAGGED, own)
        for label in {each.casefold() for each in preferred} if self._labels_are_unique else ():
            self._labels.setdefault(label, []).append(record.id)
        for notation in values.get(SKOS.notation, ()):
            self._notations.setdefault((notation, min(values.get(SKOS.inScheme, [""]))), []).append(record.id)
