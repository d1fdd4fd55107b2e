"""Where things go in the pictures on a page. The templates draw them."""

import re
from typing import NamedTuple

from lodserver.registry.records import RecordSummary

MOST_NODES = 40
WIDTH, HEIGHT, ACROSS, DOWN = 168, 30, 180, 58


class Node(NamedTuple):
    record: RecordSummary
    text: str
    x: float
    y: float


class Graph(NamedTuple):
    nodes: list[Node]
    edges: list[tuple[Node, Node]]
    width: int
    height: int


def ancestor_graph(ancestry: dict[int, list[RecordSummary]], record: RecordSummary, language: str) -> Graph | None:
    """Each ancestor stands above all of its children, as far as a cycle allows."""
    held, heights = {record.id: record}, {record.id: 0}
    pending = [(record.id, frozenset({record.id}))]
    for _ in range(50 * MOST_NODES):
        if not pending:
            break
        child, below = pending.pop()
        for parent in ancestry.get(child, ()):
            if (
                parent.id not in below
                and heights.get(parent.id, 0) <= heights[child]
                and (parent.id in held or len(held) < MOST_NODES)
            ):
                held[parent.id], heights[parent.id] = parent, heights[child] + 1
                pending.append((parent.id, below | {parent.id}))
    if len(held) < 2:
        return None
    layers: dict[int, list[int]] = {}
    for key, height in heights.items():
        layers.setdefault(height, []).append(key)
    widest, nodes = max(map(len, layers.values())), {}
    for row, height in enumerate(sorted(layers, reverse=True)):
        for column, key in enumerate(layers[height]):
            label = held[key].label(language)
            text = label if len(label) <= 25 else label[:24] + "…"
            nodes[key] = Node(
                held[key], text, (column + (widest - len(layers[height]) + 1) / 2) * ACROSS, row * DOWN + HEIGHT / 2 + 2
            )
    edges = [
        (nodes[child], nodes[parent.id]) for child in nodes for parent in ancestry.get(child, ()) if parent.id in nodes
    ]
    return Graph(list(nodes.values()), edges, widest * ACROSS, (len(layers) - 1) * DOWN + HEIGHT + 4)


def year_bars(years: dict[str, int], most: int = 40) -> list[tuple[int, int, int]]:
    """The first year, the last year and the count of each bar."""
    counts = {int(year): count for year, count in years.items()}
    if not counts:
        return []
    step = next(each for each in (1, 2, 5, 10, 25, 50, 100, 500) if (max(counts) - min(counts)) / each < most)
    starts = range(min(counts) // step * step, max(counts) + 1, step)
    return [
        (max(start, 1), start + step - 1, sum(counts.get(year, 0) for year in range(start, start + step)))
        for start in starts
    ]


def qr_path(uri: str) -> tuple[str, int]:
    """An SVG path of a QR code's dark squares, and the length of its side with the quiet zone."""
    import segno

    # Choosing among the eight masks takes most of the time, and any of them scans.
    matrix = segno.make_qr(uri, error="m", mask=0).matrix
    runs = ((y, run) for y, row in enumerate(matrix) for run in re.finditer(b"\x01+", bytes(row)))
    return "".join(f"M{run.start() + 4} {y + 4}h{len(run[0])}v1h-{len(run[0])}z" for y, run in runs), len(matrix) + 8
