"""Explain why a record matched a constraint, by finding the values that did."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, value_of
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search import buckets, inherited_values
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import (
    BUCKET_NAMES,
    Constraint,
    ExtentConstraint,
    FacetConstraint,
    HierarchyConstraint,
    IdentifierConstraint,
    NumberConstraint,
    TextConstraint,
)
from lodserver.search.entries import Entry
from lodserver.search.extents import Extent
from lodserver.search.folding import fold
from lodserver.search.text_matching import language_matches, phrases_of


class Reason(NamedTuple):
    """Describe one value that matched. The names of these fields are keys in the JSON results."""

    bucket: str
    field: str
    value: str
    language: str = ""
    # This is true if the record inherits the value through a rule.
    inferred: bool = False


def reasons_for(
    snapshot: Snapshot, constraint: Constraint, record: RecordSummary, triples: list[Triple], entry: Entry
) -> Iterator[Reason]:
    """Yield each reason why a record met a constraint."""
    match constraint:
        case TextConstraint():
            yield from _text_reasons(snapshot, constraint, record, entry)
        case ExtentConstraint():
            for extent in entry.extents:
                if extent.bucket == constraint.bucket:
                    yield _extent_reason(BUCKET_NAMES[constraint.bucket], extent, record, triples)
        case NumberConstraint():
            for extent in entry.extents:
                if extent.bucket == Bucket.NUMBER and extent.field in buckets.NUMBER_PROPERTIES[constraint.name]:
                    yield _extent_reason(constraint.name, extent, record, triples)
        case HierarchyConstraint():
            yield Reason("is-a", _prefixed_name(constraint.field), constraint.term)
        case IdentifierConstraint():
            yield Reason("identifier", _prefixed_name(constraint.field), constraint.text)
        case FacetConstraint():
            yield Reason(constraint.name, "", constraint.value)


def _extent_reason(bucket_name: str, extent: Extent, record: RecordSummary, triples: list[Triple]) -> Reason:
    """Describe a place, date or number as the record states it."""
    texts = []
    for field in _source_fields(extent):
        texts += [value_of(value) for value in values_of(triples, record, field)]
    return Reason(bucket_name, _prefixed_name(extent.field), ", ".join(texts))


def _source_fields(extent: Extent) -> Sequence[str]:
    """Return the properties that an extent came from. A point is indexed under its latitude, but came from two."""
    for latitude_field, longitude_field in buckets.POINT_PROPERTIES:
        if extent.field == latitude_field:
            return latitude_field, longitude_field
    return [extent.field]


def _text_reasons(
    snapshot: Snapshot, constraint: TextConstraint, record: RecordSummary, entry: Entry
) -> Iterator[Reason]:
    """Yield the record's own texts that have one of the query's phrases, best bucket first, and then inherited ones."""
    phrases = phrases_of(constraint)

    def has_phrase(text: str) -> bool:
        folded = f" {fold(text)} "
        return any(f" {phrase} " in folded for phrase in phrases)

    for bucket, predicate, language, text in sorted(entry.texts, key=lambda indexed: indexed.bucket):
        if bucket not in constraint.buckets or constraint.field not in ("", predicate):
            continue
        if language_matches(language, constraint.language, snapshot.settings.language) and has_phrase(text):
            yield Reason(BUCKET_NAMES[bucket], _prefixed_name(predicate), text, language)
    for predicate, text in _inherited_texts(snapshot, record):
        if has_phrase(text):
            bucket = buckets.TEXT_BUCKET_BY_PROPERTY.get(predicate, Bucket.TEXT)
            yield Reason(BUCKET_NAMES[bucket], _prefixed_name(predicate), text, inferred=True)


def _inherited_texts(snapshot: Snapshot, record: RecordSummary) -> Iterator[tuple[str, str]]:
    """Yield the property and the text of each value that a record inherits."""
    for rule in snapshot.rules_for(snapshot.dataset_of(record), "pass"):
        for _, values in snapshot.governing_records(rule, record):
            for value in values:
                for _, text in inherited_values.texts_of(snapshot, value):
                    yield rule.own_property, text


def _prefixed_name(predicate: str) -> str:
    return abbreviate(value_of(predicate)) if predicate else ""
