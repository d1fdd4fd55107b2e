"""Check the text that a user gave for one constraint, and build the constraint. URLs and XML both use this.

Where a function takes a `parameter`, that is the name to use for the value in an error message.
"""

import math
from collections.abc import Collection

from converters.rdf.namespaces import expand
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import TEXT_BUCKETS, ExtentConstraint, SearchError, TextConstraint
from lodserver.search.extents import MAP_OFFSETS, NUMBER_LIMIT, Point, is_on_map, period_box, split_at_date_line
from lodserver.search.periods import parse_period

MAX_TEXT_LENGTH = 1000
MAX_CORNERS = 200

# ADEPT's long names for operators are accepted wherever the short ones are.
_OPERATOR_ALIASES = {
    "contains-all-words": "all",
    "contains-any-words": "any",
    "contains-phrase": "phrase",
    "is-contained-in": "within",
    "less-than": "<",
    "less-than-or-equal": "<=",
    "less-than-or-equal-to": "<=",
    "equal": "=",
    "equals": "=",
    "equal-to": "=",
    "not-equal": "!=",
    "not-equal-to": "!=",
    "greater-than-or-equal": ">=",
    "greater-than-or-equal-to": ">=",
    "greater-than": ">",
}


def text_constraint(text: str, operator: str, bucket: str, field: str, language: str) -> TextConstraint:
    """Build a constraint on words, given the public name of a bucket."""
    searched_buckets = TEXT_BUCKETS[parse_choice(bucket, TEXT_BUCKETS, "bucket")]
    operator = parse_choice(operator, ("all", "any", "phrase"), "op")
    return TextConstraint(text[:MAX_TEXT_LENGTH], operator, searched_buckets, field, language.lower())


def box_constraint(edges: list[str], operator: str, field: str) -> ExtentConstraint:
    """Build a spatial constraint from a box's west, south, east and north."""
    degrees = [parse_number(edge, "bbox") for edge in edges]
    if len(degrees) != 4 or not is_on_map(*degrees):
        raise SearchError("bbox must be west,south,east,north in degrees, with south no greater than north.")
    return ExtentConstraint(Bucket.PLACE, tuple(split_at_date_line(*degrees)), _parse_relation(operator), field)


def polygon_constraint(coordinates: list[str], operator: str, field: str) -> ExtentConstraint:
    """Build a spatial constraint from a polygon, given as longitudes and latitudes in turn."""
    degrees = [parse_number(coordinate, "polygon") for coordinate in coordinates]
    longitudes, latitudes = degrees[::2], degrees[1::2]
    if (
        len(longitudes) != len(latitudes)
        or not 3 <= len(longitudes) <= MAX_CORNERS
        or max(map(abs, longitudes)) > 360
        or max(map(abs, latitudes)) > 90
    ):
        raise SearchError(f"A polygon must have 3 to {MAX_CORNERS} corners, each a longitude and then a latitude.")
    longitudes = _unwrap_longitudes(longitudes)
    west, east, south, north = min(longitudes), max(longitudes), min(latitudes), max(latitudes)
    boxes = []
    for offset in MAP_OFFSETS:
        if west + offset <= 180 and east + offset >= -180:
            boxes.append((west + offset, east + offset, south, north))
    corners: tuple[Point, ...] = tuple(zip(longitudes, latitudes, strict=True))
    return ExtentConstraint(Bucket.PLACE, tuple(boxes), _parse_relation(operator), field, corners)


def _unwrap_longitudes(longitudes: list[float]) -> list[float]:
    """Shift longitudes by whole turns so that each edge takes the short way round, across the date line if need be.

    An edge that spans exactly the whole map is left as it is.
    """
    unwrapped = longitudes[:1]
    for longitude in longitudes[1:]:
        turns = (longitude - unwrapped[-1]) / 360
        spans_whole_map = abs(turns) == 1
        unwrapped.append(longitude if spans_whole_map else longitude - 360 * round(turns))
    return unwrapped


def date_constraint(text: str, operator: str, field: str) -> ExtentConstraint:
    """Build a temporal constraint from a date, or from a range that may be open at either end."""
    days = parse_period(text, open_ends=True)
    if not days:
        raise SearchError(f"“{text}” is not a date or a range. Write it like 1991, 1991-05/1992 or /1900.")
    return ExtentConstraint(Bucket.DATE, (period_box(days),), _parse_relation(operator), field)


def _parse_relation(operator: str) -> str:
    return parse_choice(operator, ("overlaps", "within", "contains"), "The operator")


def parse_field(name: str) -> str:
    """Return the property that a prefixed name or a URI stands for, or an empty string if the name is empty."""
    predicate = expand(name)
    if name and not predicate:
        raise SearchError(f"“{name}” is not a field. Write it like dwc:locality, or as a full URI.")
    return predicate or ""


def parse_choice(text: str, choices: Collection[str], parameter: str) -> str:
    """Return the one of `choices` that a text names, directly or by an operator's long name."""
    choice = _OPERATOR_ALIASES.get(text, text)
    if choice not in choices:
        listing = ", ".join(name for name in choices if name)
        raise SearchError(f"{parameter} must be one of {listing}, not “{text}”.")
    return choice


def parse_number(text: str, parameter: str) -> float:
    """Return a number that is finite and small enough for the index."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or abs(number) >= NUMBER_LIMIT:
        raise SearchError(f"{parameter}: “{text}” is not a number.")
    return number
