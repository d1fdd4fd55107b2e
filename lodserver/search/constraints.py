"""Describe a search as a list of constraints, following the ADEPT bucket framework.

The framework has six types of constraint: textual, qualified textual, spatial, temporal, hierarchical and numeric.
A constraint's `field` narrows it from a whole bucket to one source property.
"""

import operator
from dataclasses import dataclass

from converters.problems import Error
from lodserver.search.buckets import Bucket
from lodserver.search.extents import Box, Point

# A search names its bucket in ADEPT's terms, and one such name can cover several buckets of the index.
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


class SearchError(Error):
    """Report that a search cannot be run as it was asked."""


@dataclass(frozen=True)
class TextConstraint:
    """Require words in a record's text. The operator is "all", "any" or "phrase"."""

    text: str
    operator: str = "all"
    buckets: frozenset[Bucket] = TEXT_BUCKETS["any"]
    field: str = ""
    language: str = ""


@dataclass(frozen=True)
class ExtentConstraint:
    """Require a place or a period: this is both ADEPT's spatial constraint and its temporal one.

    The operator says how the record's extent relates to the query's: "overlaps", "within" or "contains".
    """

    bucket: Bucket
    boxes: tuple[Box, ...]
    operator: str = "overlaps"
    field: str = ""
    # If the query has a polygon, `boxes` are its bounding boxes.
    polygon: tuple[Point, ...] = ()


@dataclass(frozen=True)
class HierarchyConstraint:
    """Require that a record is under a concept or a taxon, at any depth."""

    term: str
    vocabulary: str = ""
    field: str = ""


@dataclass(frozen=True)
class IdentifierConstraint:
    """Require an identifier, optionally in a namespace: this is ADEPT's qualified textual constraint."""

    text: str
    namespace: str = ""
    field: str = ""


@dataclass(frozen=True)
class NumberConstraint:
    """Compare the numeric bucket called `name` with a value. The operator is a key of COMPARISONS."""

    name: str
    operator: str
    value: float
    field: str = ""


@dataclass(frozen=True)
class FacetConstraint:
    """Require one exact value of a facet."""

    name: str
    value: str


Constraint = (
    TextConstraint | ExtentConstraint | HierarchyConstraint | IdentifierConstraint | NumberConstraint | FacetConstraint
)


@dataclass(frozen=True)
class Search:
    """Hold a whole search. A record must meet every constraint; with none, every record of the datasets matches."""

    constraints: tuple[Constraint, ...] = ()
    datasets: tuple[str, ...] = ()
    limit: int = 20
    offset: int = 0
    # The query can be expanded with "translations", "mappings" or both.
    widen: frozenset[str] = frozenset()
    with_images: bool = False
