"""Compare a record's boxes with a query's boxes or polygon, on the flat map of longitude and latitude."""

from itertools import chain, pairwise

from lodserver.search.constraints import ExtentConstraint
from lodserver.search.extents import MAP_OFFSETS, Box, Point

Polygon = tuple[Point, ...]
Edge = tuple[Point, Point]


def meets_constraint(constraint: ExtentConstraint, boxes: list[Box], part_count: int) -> bool:
    """Tell whether a record's extent overlaps, is within, or contains the query's, as the constraint asks.

    The record's extent consists of `part_count` boxes in all. `boxes` holds only those that lie near the query.
    """
    if constraint.polygon:
        return _meets_polygon(constraint, boxes, part_count)
    if constraint.operator == "contains":
        return all(_any_contains(boxes, query_box) for query_box in constraint.boxes)
    if constraint.operator == "within":
        return sum(_any_contains(constraint.boxes, box) for box in boxes) == part_count
    return any(_any_overlaps(constraint.boxes, box) for box in boxes)


def _meets_polygon(constraint: ExtentConstraint, boxes: list[Box], part_count: int) -> bool:
    polygon = constraint.polygon
    # A polygon that crosses the date line runs off the edge of the map, so each box is also tried one map to each side.
    copies_by_part = [_shifted_copies(box) for box in boxes]
    if constraint.operator == "contains":
        all_copies = list(chain.from_iterable(copies_by_part))
        return all(_any_contains(all_copies, _point_box(corner)) for corner in polygon)
    is_match = _is_inside_polygon if constraint.operator == "within" else _touches_polygon
    matching_parts = 0
    for copies in copies_by_part:
        if any(is_match(box, polygon) for box in copies):
            matching_parts += 1
    if constraint.operator == "within":
        return matching_parts == part_count
    return matching_parts > 0


def _shifted_copies(box: Box) -> list[Box]:
    west, east, south, north = box
    return [(west + offset, east + offset, south, north) for offset in MAP_OFFSETS]


def _point_box(point: Point) -> Box:
    longitude, latitude = point
    return longitude, longitude, latitude, latitude


def _any_contains(boxes: list[Box] | tuple[Box, ...], inner: Box) -> bool:
    """Tell whether one of the boxes contains the whole of `inner`."""
    inner_west, inner_east, inner_south, inner_north = inner
    for west, east, south, north in boxes:
        if west <= inner_west and inner_east <= east and south <= inner_south and inner_north <= north:
            return True
    return False


def _any_overlaps(boxes: tuple[Box, ...], other: Box) -> bool:
    """Tell whether one of the boxes shares a point with `other`."""
    other_west, other_east, other_south, other_north = other
    for west, east, south, north in boxes:
        if west <= other_east and other_west <= east and south <= other_north and other_south <= north:
            return True
    return False


def _corners(box: Box) -> Polygon:
    """Return the distinct corners of a box in order. A point has one, and a line has two."""
    west, east, south, north = box
    return tuple(dict.fromkeys(((west, south), (east, south), (east, north), (west, north))))


def _edges(polygon: Polygon) -> list[Edge]:
    return list(pairwise((*polygon, polygon[0])))


def _side_of_line(start: Point, end: Point, point: Point) -> float:
    """Return the cross product: positive if the point is left of the line, negative if right, and zero if on it."""
    start_x, start_y = start
    end_x, end_y = end
    point_x, point_y = point
    return (end_x - start_x) * (point_y - start_y) - (end_y - start_y) * (point_x - start_x)


def _polygon_contains(polygon: Polygon, point: Point) -> bool:
    """Tell whether a point is inside a polygon or on its boundary.

    A point is inside if a ray that runs east from it crosses an odd number of edges.
    """
    _, latitude = point
    is_inside = False
    for start, end in _edges(polygon):
        side = _side_of_line(start, end, point)
        if side == 0 and min(start, end) <= point <= max(start, end):
            return True
        start_latitude, end_latitude = start[1], end[1]
        spans_latitude = (start_latitude > latitude) != (end_latitude > latitude)
        runs_north = end_latitude > start_latitude
        if spans_latitude and (side > 0) == runs_north:
            is_inside = not is_inside
    return is_inside


def _straddles(edge: Edge, line: Edge) -> bool:
    """Tell whether the two ends of an edge are on opposite sides of a line."""
    start, end = edge
    return _side_of_line(*line, start) * _side_of_line(*line, end) < 0


def _edges_cross(box: Box, polygon: Polygon) -> bool:
    polygon_edges = _edges(polygon)
    for box_edge in _edges(_corners(box)):
        for polygon_edge in polygon_edges:
            if _straddles(polygon_edge, box_edge) and _straddles(box_edge, polygon_edge):
                return True
    return False


def _is_inside_polygon(box: Box, polygon: Polygon) -> bool:
    return all(_polygon_contains(polygon, corner) for corner in _corners(box)) and not _edges_cross(box, polygon)


def _touches_polygon(box: Box, polygon: Polygon) -> bool:
    if any(_polygon_contains(polygon, corner) for corner in _corners(box)):
        return True
    west, east, south, north = box
    if west == east and south == north:
        return False
    return any(_any_contains([box], _point_box(corner)) for corner in polygon) or _edges_cross(box, polygon)
