"""Check the labels and notations of a vocabulary, and the SKOS terms that it uses."""

from collections import Counter
from collections.abc import Iterator

from converters.rdf.namespaces import RDF, SKOS
from converters.rdf.terms import Triple, is_literal, language_of, value_of
from lodserver.quality.findings import Check, Finding, Values
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary

NO_LABEL = Check("no-label", "warning", "Concepts with no preferred label", "Give each a skos:prefLabel.")
SEVERAL_PREFERRED_LABELS = Check(
    "several-preferred-labels",
    "error",
    "Several preferred labels in one language (SKOS S14)",
    "Keep one, and make the others skos:altLabel.",
)
OVERLAPPING_LABELS = Check(
    "overlapping-labels",
    "error",
    "One text as two kinds of label (SKOS S13)",
    "Remove the alternative or hidden label that repeats another.",
)
CLASHING_LABELS = Check(
    "clashing-labels",
    "warning",
    "Concepts with the same preferred label",
    "Add a qualifier, like Mercury (planet), or merge them.",
)
UNTAGGED_LABELS = Check(
    "untagged-labels", "warning", "Labels with no language", "Tag them in the source, or load a sheet with --language."
)
STRAY_SPACES = Check("stray-spaces", "warning", "Labels that start or end with a space", "Trim them.")
MISSING_LANGUAGES = Check(
    "missing-languages",
    "warning",
    "Concepts that lack a language which most have",
    "Add a preferred label in that language.",
)
REPEATED_NOTATIONS = Check(
    "repeated-notations", "warning", "Concepts with the same notation", "Give each concept of a scheme its own."
)
DISJOINT_CLASSES = Check(
    "disjoint-classes",
    "error",
    "A concept that is also a scheme or a collection (SKOS S9, S37)",
    "Give each role its own URI.",
)
UNDEFINED_SKOS_TERMS = Check(
    "undefined-skos-terms",
    "error",
    "Terms that SKOS does not define",
    "Correct the spelling, or use a namespace of your own.",
)

_SKOS_NAMES = (
    "Concept ConceptScheme Collection OrderedCollection inScheme hasTopConcept topConceptOf prefLabel altLabel "
    "hiddenLabel notation note changeNote definition editorialNote example historyNote scopeNote semanticRelation "
    "broader narrower related broaderTransitive narrowerTransitive member memberList mappingRelation broadMatch "
    "narrowMatch relatedMatch exactMatch closeMatch"
)
_SKOS_TERMS = {SKOS[name] for name in _SKOS_NAMES.split()}
_LABEL_PROPERTIES = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)


class LabelChecks:
    """Check each concept's labels, and then look for labels and notations that several concepts share."""

    def __init__(self, dataset: Dataset) -> None:
        self._usual_languages = {
            language for language, count in dataset.tally("language").items() if language and count * 2 > dataset.size
        }
        # Labels need not be unique among standards, where one statement may well be made again for another grade.
        self._labels_are_unique = dataset.kind.has_unique_labels
        self._ids_by_label: dict[str, list[int]] = {}
        self._ids_by_notation_and_scheme: dict[tuple[str, str], list[int]] = {}

    def check_record(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        """Yield the faults in one record's SKOS terms, classes and labels."""
        terms_used = {value if predicate == RDF.type else predicate for _, predicate, value in triples}
        for term in sorted(terms_used - _SKOS_TERMS):
            if term in SKOS:
                yield Finding(UNDEFINED_SKOS_TERMS, (record.id,), value_of(term))
        skos_classes = _SKOS_TERMS.intersection(values.get(RDF.type, ()))
        if SKOS.OrderedCollection in skos_classes:
            # An ordered collection is a collection, so the two are not disjoint.
            skos_classes.discard(SKOS.Collection)
        if len(skos_classes) > 1:
            yield Finding(DISJOINT_CLASSES, (record.id,))
        if SKOS.Concept in skos_classes:
            preferred = _literals(values, SKOS.prefLabel)
            labels = [label for predicate in _LABEL_PROPERTIES for label in _literals(values, predicate)]
            yield from _check_integrity(record.id, preferred, labels)
            if not record.deprecated:
                yield from self._check_completeness(record.id, preferred, labels)
                self._remember(record.id, preferred, values)

    def check_dataset(self) -> Iterator[Finding]:
        """Yield the preferred labels and notations that more than one concept has."""
        for label, ids in self._ids_by_label.items():
            if len(ids) > 1:
                yield Finding(CLASHING_LABELS, tuple(ids), label)
        for (notation, _), ids in self._ids_by_notation_and_scheme.items():
            if len(ids) > 1:
                yield Finding(REPEATED_NOTATIONS, tuple(ids), value_of(notation))

    def _check_completeness(self, record_id: int, preferred: list[str], labels: list[str]) -> Iterator[Finding]:
        if not preferred:
            yield Finding(NO_LABEL, (record_id,))
        elif missing := self._usual_languages.difference(map(language_of, preferred)):
            yield Finding(MISSING_LANGUAGES, (record_id,), ", ".join(sorted(missing)))
        # The N-Triples text of a literal with no language and no datatype ends with its quote.
        if any(label.endswith('"') for label in labels):
            yield Finding(UNTAGGED_LABELS, (record_id,))

    def _remember(self, record_id: int, preferred: list[str], values: Values) -> None:
        if self._labels_are_unique:
            for folded_label in {label.casefold() for label in preferred}:
                self._ids_by_label.setdefault(folded_label, []).append(record_id)
        for notation in values.get(SKOS.notation, ()):
            scheme = min(values.get(SKOS.inScheme, [""]))
            self._ids_by_notation_and_scheme.setdefault((notation, scheme), []).append(record_id)


def _literals(values: Values, predicate: str) -> list[str]:
    return [value for value in values.get(predicate, ()) if is_literal(value)]


def _check_integrity(record_id: int, preferred: list[str], labels: list[str]) -> Iterator[Finding]:
    """Yield the faults that count even in a deprecated concept."""
    for language, count in Counter(map(language_of, preferred)).items():
        if count > 1:
            yield Finding(SEVERAL_PREFERRED_LABELS, (record_id,), language or "no language")
    for label, count in Counter(labels).items():
        if count > 1:
            yield Finding(OVERLAPPING_LABELS, (record_id,), label)
    for label in labels:
        if value_of(label) != value_of(label).strip():
            yield Finding(STRAY_SPACES, (record_id,), label)
