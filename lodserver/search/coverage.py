"""Summarise a dataset as ADEPT's collection-level metadata: its buckets, languages, years and places."""

from typing import Any

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import value_of
from lodserver.registry.datasets import Dataset
from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import BUCKET_NAMES

Json = dict[str, Any]

_BUCKET_TYPES = {
    Bucket.IDENTIFIER: "qualified-textual",
    Bucket.PLACE: "spatial",
    Bucket.DATE: "temporal",
    Bucket.NUMBER: "numeric",
}


def summarise(dataset: Dataset) -> Json:
    """Return a dataset's coverage. It comes from the tallies that each load updates, so no record is read."""
    return {
        "dataset": dataset.name,
        "items": dataset.size,
        "buckets": _describe_buckets(dataset),
        "languages": {language: count for language, count in dataset.tally("language").most_common() if language},
        "years": dict(dataset.tally("year")),
        "squares": _describe_squares(dataset),
    }


def _describe_buckets(dataset: Dataset) -> list[Json]:
    """List the buckets that the dataset fills, each with its source fields and their numbers of records."""
    by_name: dict[str, Json] = {}
    for key, count in dataset.tally("field").items():
        bucket_number, _, field = key.partition(" ")
        bucket = Bucket(int(bucket_number))
        name = _bucket_name(bucket, field)
        if name not in by_name:
            by_name[name] = {"name": name, "type": _BUCKET_TYPES.get(bucket, "textual"), "fields": []}
        by_name[name]["fields"].append(_describe_field(field, count))
    classifying_fields = [_describe_field(field, count) for field, count in dataset.tally("is-a").items()]
    if classifying_fields:
        by_name["is-a"] = {"name": "is-a", "type": "hierarchical", "fields": classifying_fields}
    return [by_name[name] for name in sorted(by_name)]


def _bucket_name(bucket: Bucket, field: str) -> str:
    """Return the public name of a field's bucket. Each measurement, such as elevation, has a name of its own."""
    for name, fields in buckets.NUMBER_PROPERTIES.items():
        if field in fields:
            return name
    return BUCKET_NAMES[bucket]


def _describe_field(field: str, count: int) -> Json:
    return {"field": abbreviate(value_of(field)), "items": count}


def _describe_squares(dataset: Dataset) -> list[Json]:
    """List the one-degree squares of the map that hold records."""
    squares = []
    for corner, count in dataset.tally("square").items():
        south, west = map(int, corner.split())
        squares.append({"south": south, "west": west, "north": south + 1, "east": west + 1, "items": count})
    return squares
