"""Work out the geometry of the pictures on a page: ancestor graphs, bar charts and QR codes. Templates draw them."""

import re
from typing import NamedTuple

from lodserver.registry.records import RecordSummary

MAX_NODES = 40
MAX_LABEL_LENGTH = 25
# A tangled hierarchy has very many paths, so the search for each node's longest one stops after this many steps.
_MAX_SEARCH_STEPS = 50 * MAX_NODES

# These are in pixels, and agree with the `ancestors` macro in templates/parts.html.
NODE_HEIGHT = 30
COLUMN_SPACING = 180
ROW_SPACING = 58
MARGIN = 2

MAX_BARS = 40
_YEARS_PER_BAR = (1, 2, 5, 10, 25, 50, 100, 500)

# A QR code needs a blank border, the quiet zone, that is this many squares wide.
_QUIET_ZONE = 4
_RUN_OF_DARK_SQUARES = re.compile(b"\x01+")


class Node(NamedTuple):
    """Hold one box of an ancestor graph. `x` and `y` are its centre."""

    record: RecordSummary
    text: str
    x: float
    y: float


class Graph(NamedTuple):
    """Hold a laid-out ancestor graph. Each edge is a child and its parent."""

    nodes: list[Node]
    edges: list[tuple[Node, Node]]
    width: int
    height: int


class YearBar(NamedTuple):
    """Hold the number of records in a span of years."""

    first_year: int
    last_year: int
    records: int


def ancestor_graph(ancestry: dict[int, list[RecordSummary]], record: RecordSummary, language: str) -> Graph | None:
    """Lay out a record and its ancestors in centred rows, or return None if it has no ancestors."""
    layers = _layers(ancestry, record)
    if len(layers) < 2:
        return None
    widest = max(len(layer) for layer in layers)
    nodes: dict[int, Node] = {}
    for row, layer in enumerate(layers):
        first_centre = (widest - len(layer) + 1) / 2
        y = row * ROW_SPACING + NODE_HEIGHT / 2 + MARGIN
        for column, member in enumerate(layer):
            x = (column + first_centre) * COLUMN_SPACING
            nodes[member.id] = Node(member, _shorten(member.label(language)), x, y)
    edges = []
    for child_id, child in nodes.items():
        edges += [(child, nodes[parent.id]) for parent in ancestry.get(child_id, ()) if parent.id in nodes]
    height = (len(layers) - 1) * ROW_SPACING + NODE_HEIGHT + 2 * MARGIN
    return Graph(list(nodes.values()), edges, widest * COLUMN_SPACING, height)


def _layers(ancestry: dict[int, list[RecordSummary]], record: RecordSummary) -> list[list[RecordSummary]]:
    """Return the rows from the top down. Each ancestor stands above all of its children, as far as a cycle allows."""
    records_by_id = {record.id: record}
    heights = {record.id: 0}
    stack = [(record.id, frozenset({record.id}))]
    for _ in range(_MAX_SEARCH_STEPS):
        if not stack:
            break
        child_id, path_ids = stack.pop()
        for parent in ancestry.get(child_id, ()):
            must_rise = parent.id not in path_ids and heights.get(parent.id, 0) <= heights[child_id]
            has_room = parent.id in records_by_id or len(records_by_id) < MAX_NODES
            if must_rise and has_room:
                records_by_id[parent.id] = parent
                heights[parent.id] = heights[child_id] + 1
                stack.append((parent.id, path_ids | {parent.id}))
    layers: dict[int, list[RecordSummary]] = {}
    for record_id, height in heights.items():
        layers.setdefault(height, []).append(records_by_id[record_id])
    return [layers[height] for height in sorted(layers, reverse=True)]


def _shorten(label: str) -> str:
    return label if len(label) <= MAX_LABEL_LENGTH else label[: MAX_LABEL_LENGTH - 1] + "…"


def year_bars(years: dict[str, int]) -> list[YearBar]:
    """Group the number of records in each year into bars, each of a round number of years."""
    counts = {int(year): count for year, count in years.items()}
    if not counts:
        return []
    earliest = min(counts)
    latest = max(counts)
    span = next(span for span in _YEARS_PER_BAR if (latest - earliest) / span < MAX_BARS)
    bars = []
    for start in range(earliest - earliest % span, latest + 1, span):
        total = sum(counts.get(year, 0) for year in range(start, start + span))
        # There is no year 0.
        bars.append(YearBar(max(start, 1), start + span - 1, total))
    return bars


def qr_path(uri: str) -> tuple[str, int]:
    """Return an SVG path of a QR code's dark squares, and the length of the code's side including its quiet zone."""
    import segno

    # Choosing among the eight masks takes most of the time, and any of them scans.
    matrix = segno.make_qr(uri, error="m", mask=0).matrix
    rectangles = []
    for y, row in enumerate(matrix):
        for run in _RUN_OF_DARK_SQUARES.finditer(bytes(row)):
            width = len(run[0])
            rectangles.append(f"M{run.start() + _QUIET_ZONE} {y + _QUIET_ZONE}h{width}v1h-{width}z")
    return "".join(rectangles), len(matrix) + 2 * _QUIET_ZONE
