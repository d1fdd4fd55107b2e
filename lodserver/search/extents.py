"""Turn a record's places, dates and measurements into boxes, so that one spatial index serves all three.

A place is a box on the map. A date or a number is a line from west to east, drawn far north of the real map on a
parallel that is kept for that sort of value.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.periods import parse_period

# A box is (west, east, south, north). It is a plain tuple because a search makes one for every row that it reads.
Box = tuple[float, float, float, float]
# A point is (longitude, latitude).
Point = tuple[float, float]
# This holds a record's distinct values, as plain text, for each property.
ValuesByProperty = dict[str, list[str]]

DATE_PARALLEL = 1000.0
NUMBER_PARALLELS = {name: 2000.0 + 1000 * position for position, name in enumerate(buckets.NUMBER_PROPERTIES)}
# Every indexed number is smaller than this, so it can stand for an open end in a comparison.
NUMBER_LIMIT = 1e30
# Adding one of these to a longitude gives the same meridian on the map or on a copy of the map to either side.
MAP_OFFSETS = (-360, 0, 360)


def _measurements_by_property() -> dict[str, str]:
    by_property: dict[str, str] = {}
    for name, predicates in buckets.NUMBER_PROPERTIES.items():
        by_property.update(dict.fromkeys(predicates, name))
    return by_property


MEASUREMENT_NAMES = _measurements_by_property()


class Extent(NamedTuple):
    """Hold one place, period or number of a record, with the property that it came from."""

    bucket: Bucket
    field: str
    box: Box


def extents_of(values: ValuesByProperty) -> list[Extent]:
    """Return the places, dates and numbers among a record's values. Values that do not parse are left out."""
    return [*_place_extents(values), *_date_extents(values), *_number_extents(values)]


def split_at_date_line(west: float, south: float, east: float, north: float) -> list[Box]:
    """Return one box, or two if `west` is east of `east`, which means that the box crosses the date line."""
    if west <= east:
        return [(west, east, south, north)]
    return [(west, 180, south, north), (-180, east, south, north)]


def is_on_map(west: float, south: float, east: float, north: float) -> bool:
    """Tell whether these edges are real longitudes and latitudes, with south no greater than north."""
    return -90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180


def period_box(days: tuple[int, int]) -> Box:
    """Return the box that stands for a period, given its first and last day."""
    first_day, last_day = days
    return first_day, last_day, DATE_PARALLEL, DATE_PARALLEL


def _parse_numbers(texts: list[str]) -> list[float]:
    """Return the numbers that are small enough to index, or none at all if any text is not a number."""
    try:
        return [number for number in map(float, texts) if abs(number) < NUMBER_LIMIT and math.isfinite(number)]
    except ValueError:
        return []


def _place_extents(values: ValuesByProperty) -> list[Extent]:
    """Return the record's first valid point, or else all of its valid boxes."""
    for latitude_field, longitude_field in buckets.POINT_PROPERTIES:
        coordinates = _parse_numbers(values.get(latitude_field, [])[:1] + values.get(longitude_field, [])[:1])
        if len(coordinates) == 2:
            latitude, longitude = coordinates
            if abs(latitude) <= 90 and abs(longitude) <= 180:
                return [Extent(Bucket.PLACE, latitude_field, (longitude, longitude, latitude, latitude))]
    extents = []
    for field in buckets.BOX_PROPERTIES:
        for text in values.get(field, ()):
            edges = _parse_numbers(text.replace(",", " ").split())
            if len(edges) != 4:
                continue
            south, west, north, east = edges
            if is_on_map(west, south, east, north):
                extents += [Extent(Bucket.PLACE, field, box) for box in split_at_date_line(west, south, east, north)]
    return extents


def _date_extents(values: ValuesByProperty) -> list[Extent]:
    """Return the periods of the first date property that has any."""
    for field in buckets.DATE_PROPERTIES:
        if field not in values:
            continue
        periods = {days for days in map(parse_period, values[field]) if days}
        if periods:
            return [Extent(Bucket.DATE, field, period_box(days)) for days in sorted(periods)]
    return []


def _number_extents(values: ValuesByProperty) -> Iterator[Extent]:
    for field, name in MEASUREMENT_NAMES.items():
        for number in _parse_numbers(values.get(field, [])):
            parallel = NUMBER_PARALLELS[name]
            yield Extent(Bucket.NUMBER, field, (number, number, parallel, parallel))
