"""The six types of constraint in the ADEPT bucket framework. `field` narrows any of them to one source field."""

import operator
from dataclasses import dataclass

from converters.problems import Error
from lodserver.search.buckets import Bucket
from lodserver.search.entries import Box

TEXT_BUCKETS = {
    "any": frozenset(bucket for bucket in Bucket if bucket <= Bucket.TEXT),
    "subject-related-text": frozenset({Bucket.TITLE, Bucket.VARIANT, Bucket.TERM, Bucket.TEXT}),
    "title": frozenset({Bucket.TITLE, Bucket.VARIANT}),
    "assigned-term": frozenset({Bucket.TERM}),
    "originator": frozenset({Bucket.ORIGINATOR}),
}
BUCKET_NAMES = {
    Bucket.TITLE: "title",
    Bucket.VARIANT: "title",
    Bucket.IDENTIFIER: "identifier",
    Bucket.TERM: "assigned-term",
    Bucket.ORIGINATOR: "originator",
    Bucket.TEXT: "subject-related-text",
    Bucket.PLACE: "geographic-location",
    Bucket.DATE: "coverage-date",
    Bucket.NUMBER: "number",
}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}

Point = tuple[float, float]


class SearchError(Error):
    """The search cannot be run as it was asked."""


@dataclass(frozen=True)
class Textual:
    text: str
    # all, any or phrase
    operator: str = "all"
    buckets: frozenset[Bucket] = TEXT_BUCKETS["any"]
    field: str = ""
    language: str = ""


@dataclass(frozen=True)
class Extensive:
    """Spatial or temporal. The operator is how the record's extent stands to the query's."""

    bucket: Bucket
    boxes: tuple[Box, ...]
    operator: str = "overlaps"
    field: str = ""
    # Longitude and latitude. `boxes` then bound it.
    polygon: tuple[Point, ...] = ()


@dataclass(frozen=True)
class Hierarchical:
    term: str
    vocabulary: str = ""
    field: str = ""


@dataclass(frozen=True)
class Qualified:
    text: str
    namespace: str = ""
    field: str = ""


@dataclass(frozen=True)
class Numeric:
    name: str
    operator: str
    value: float
    field: str = ""


@dataclass(frozen=True)
class Facet:
    name: str
    value: str


Constraint = Textual | Extensive | Hierarchical | Qualified | Numeric | Facet


@dataclass(frozen=True)
class Search:
    """A record must meet every constraint. With none, every record of the datasets does."""

    constraints: tuple[Constraint, ...] = ()
    datasets: tuple[str, ...] = ()
    limit: int = 20
    offset: int = 0
    # translations, mappings or both
    widen: frozenset[str] = frozenset()
    with_images: bool = False
