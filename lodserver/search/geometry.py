"""How a record's box stands to a query's box or polygon, on the flat map of longitude and latitude."""

from itertools import pairwise

from lodserver.search.constraints import Extensive, Point
from lodserver.search.entries import Box


def meets(constraint: Extensive, boxes: list[Box], parts: int) -> bool:
    """`boxes` are those of a record's `parts` that lie near the query. Together the parts are its extent."""
    if constraint.polygon:
        turned = [
            [(west + turn, east + turn, south, north) for turn in (-360, 0, 360)] for west, east, south, north in boxes
        ]
        if constraint.operator == "contains":
            return all(any(_holds(box, (x, x, y, y)) for each in turned for box in each) for x, y in constraint.polygon)
        test = _inside_polygon if constraint.operator == "within" else _touches_polygon
        passed = sum(any(test(box, constraint.polygon) for box in each) for each in turned)
    elif constraint.operator == "contains":
        return all(any(_holds(box, query) for box in boxes) for query in constraint.boxes)
    else:
        relation = _holds if constraint.operator == "within" else _overlaps
        passed = sum(any(relation(query, box) for query in constraint.boxes) for box in boxes)
    return passed == parts if constraint.operator == "within" else passed > 0


def _holds(outer: Box, inner: Box) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1] and outer[2] <= inner[2] and inner[3] <= outer[3]


def _overlaps(one: Box, other: Box) -> bool:
    return one[0] <= other[1] and other[0] <= one[1] and one[2] <= other[3] and other[2] <= one[3]


def _corners(box: Box) -> tuple[Point, ...]:
    return tuple(dict.fromkeys(((box[0], box[2]), (box[1], box[2]), (box[1], box[3]), (box[0], box[3]))))


def _edges(corners: tuple[Point, ...]) -> list[tuple[Point, Point]]:
    return list(pairwise((*corners, corners[0])))


def _side(start: Point, end: Point, point: Point) -> float:
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])


def _has_point(polygon: tuple[Point, ...], point: Point) -> bool:
    inside = False
    for start, end in _edges(polygon):
        if _side(start, end, point) == 0 and min(start, end) <= point <= max(start, end):
            return True
        if (start[1] > point[1]) != (end[1] > point[1]):
            inside ^= (_side(start, end, point) > 0) == (end[1] > start[1])
    return inside


def _crosses(box: Box, polygon: tuple[Point, ...]) -> bool:
    pairs = ((one, other) for one in _edges(_corners(box)) for other in _edges(polygon))
    return any(_side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0 for (a, b), (c, d) in pairs)


def _inside_polygon(box: Box, polygon: tuple[Point, ...]) -> bool:
    return all(_has_point(polygon, corner) for corner in _corners(box)) and not _crosses(box, polygon)


def _touches_polygon(box: Box, polygon: tuple[Point, ...]) -> bool:
    has_corner = any(_has_point(polygon, corner) for corner in _corners(box))
    return has_corner or (
        box[0::2] != box[1::2] and (any(_holds(box, (x, x, y, y)) for x, y in polygon) or _crosses(box, polygon))
    )
