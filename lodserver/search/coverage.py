"""A dataset's description of itself, as ADEPT's collection-level metadata: its buckets, and its spread."""

from typing import Any

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import value_of
from lodserver.registry.datasets import Dataset
from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import BUCKET_NAMES

_TYPES = {
    Bucket.IDENTIFIER: "qualified-textual",
    Bucket.PLACE: "spatial",
    Bucket.DATE: "temporal",
    Bucket.NUMBER: "numeric",
}


def of(dataset: Dataset) -> dict[str, Any]:
    """From counts that each load keeps up, so it reads no record."""
    found: dict[str, dict[str, Any]] = {}
    for key, count in dataset.tally("field").items():
        name, _, field = key.partition(" ")
        bucket = Bucket(int(name))
        title = next((each for each, fields in buckets.NUMBERS.items() if field in fields), BUCKET_NAMES[bucket])
        described = found.setdefault(title, {"name": title, "type": _TYPES.get(bucket, "textual"), "fields": []})
        described["fields"].append({"field": abbreviate(value_of(field)), "items": count})
    if fields := [
        {"field": abbreviate(value_of(each)), "items": count} for each, count in dataset.tally("is-a").items()
    ]:
        found["is-a"] = {"name": "is-a", "type": "hierarchical", "fields": fields}
    squares = [(*map(int, key.split()), count) for key, count in dataset.tally("square").items()]
    return {
        "dataset": dataset.name,
        "items": dataset.size,
        "buckets": [found[name] for name in sorted(found)],
        "languages": {language: count for language, count in dataset.tally("language").most_common() if language},
        "years": dict(dataset.tally("year")),
        "squares": [
            {"south": south, "west": west, "north": south + 1, "east": west + 1, "items": count}
            for south, west, count in squares
        ],
    }
