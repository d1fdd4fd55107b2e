"""Check the shape of a hierarchy, and explain how one concept comes to be under another."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.problems import Error
from lodserver.quality.findings import Check, Finding
from lodserver.registry import links
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels

CYCLE = Check(
    "cycles", "error", "Concepts that are their own ancestors", "Remove the broader link that closes the circle."
)
RELATED_AND_BROADER = Check(
    "related-and-broader",
    "error",
    "Related concepts where one is above the other (SKOS S27)",
    "Remove the related link.",
)
REDUNDANT_BROADER = Check(
    "redundant-broader", "warning", "Broader links that a longer path implies", "Remove the link to the second concept."
)
TOP_WITH_PARENT = Check(
    "top-with-broader",
    "warning",
    "Top concepts that have a broader concept",
    "Remove the broader link, or the top-concept link.",
)
ORPHAN = Check(
    "orphans", "warning", "Concepts with no broader, narrower or related concept", "Place them in the hierarchy."
)
ISLAND = Check(
    "islands",
    "warning",
    "Groups of concepts with no link to the main body",
    "Link each to the rest, unless it is a facet of its own.",
)


class UnknownConceptError(Error):
    """Report that a name means no concept, or more than one."""


class HeavyLink(NamedTuple):
    """Hold a broader link and the number of concepts that hang from it."""

    child: int
    parent: int
    concepts: int


class Hierarchy:
    """Hold a dataset's broader links as a graph of record ids."""

    def __init__(self, parent_child_pairs: Iterable[tuple[int, ...]]) -> None:
        self._parents: dict[int, list[int]] = {}
        self._children: dict[int, list[int]] = {}
        for parent, child in sorted(parent_child_pairs):
            self._parents.setdefault(child, []).append(parent)
            self._children.setdefault(parent, []).append(child)
        self._descendant_counts: Counter[int] = Counter()

    def check(
        self, concepts: set[int], related_pairs: set[tuple[int, int]], top_concepts: set[int]
    ) -> Iterator[Finding]:
        """Yield every fault of the hierarchy, and count each concept's descendants on the way."""
        related: dict[int, set[int]] = {}
        for first, second in related_pairs:
            related.setdefault(first, set()).add(second)
            related.setdefault(second, set()).add(first)
        in_reported_cycles: set[int] = set()
        for child, parents in self._parents.items():
            grandparents = [grandparent for parent in parents for grandparent in self._parents.get(parent, ())]
            distant_ancestors = _reachable(self._parents, grandparents)
            ancestors = distant_ancestors.union(parents)
            self._descendant_counts.update(ancestors - {child})
            if child not in ancestors:
                for parent in distant_ancestors.intersection(parents):
                    if self._is_implied(parent, parents):
                        yield Finding(REDUNDANT_BROADER, (child, parent))
            elif child not in in_reported_cycles:
                cycle = ancestors & _reachable(self._children, [child])
                in_reported_cycles |= cycle
                yield Finding(CYCLE, tuple(sorted(cycle)))
            for ancestor in sorted(ancestors.intersection(related.get(child, ()))):
                yield Finding(RELATED_AND_BROADER, (child, ancestor))
            if child in top_concepts and concepts.intersection(parents):
                yield Finding(TOP_WITH_PARENT, (child, parents[0]))
        # A flat list has no hierarchy to be left out of.
        if self._parents:
            yield from self._find_islands(concepts, related)

    def heaviest_links(self, limit: int) -> list[HeavyLink]:
        """Return the broader links that carry the most concepts, since a wrong one misplaces them all."""
        heavy_links = []
        for child, descendants in self._descendant_counts.most_common():
            for parent in self._parents.get(child, ()):
                heavy_links.append(HeavyLink(child, parent, descendants + 1))
            if len(heavy_links) >= limit:
                break
        return heavy_links[:limit]

    def _is_implied(self, parent: int, parents: list[int]) -> bool:
        """Tell whether one of a concept's parents is also an ancestor of its other parents."""
        return parent in _reachable(self._parents, [other for other in parents if other != parent])

    def _find_islands(self, concepts: set[int], related: dict[int, set[int]]) -> Iterator[Finding]:
        """Yield each group of concepts that has no link to the largest group."""
        neighbours = {
            concept: [*self._parents.get(concept, ()), *self._children.get(concept, ()), *related.get(concept, ())]
            for concept in concepts | self._children.keys()
        }
        ungrouped = set(concepts)
        groups = []
        for concept in sorted(concepts):
            if concept in ungrouped:
                group = _reachable(neighbours, [concept])
                groups.append(group)
                ungrouped -= group
        groups.sort(key=len, reverse=True)
        for group in groups[1:]:
            if len(group) == 1:
                yield Finding(ORPHAN, tuple(group))
            else:
                yield Finding(ISLAND, tuple(sorted(group)[:5]), f"{len(group):,} concepts")


def _reachable(edges: dict[int, list[int]], starts: list[int]) -> set[int]:
    """Return the starting records and all that the edges lead to from them."""
    reached = set(starts)
    pending = list(starts)
    while pending:
        for neighbour in edges.get(pending.pop(), ()):
            if neighbour not in reached:
                reached.add(neighbour)
                pending.append(neighbour)
    return reached


def path_between(snapshot: Snapshot, dataset: Dataset, concept: str, under: str) -> list[RecordSummary]:
    """Return the shortest path up from one concept to the other, or an empty list if it is not under it."""
    start = _find_concept(snapshot, dataset, concept)
    goal = _find_concept(snapshot, dataset, under)
    parents = links.ancestry(snapshot.connection, start.id)
    visited = {start.id}
    # The list grows while it is read, which makes the search breadth-first.
    paths = [[start]]
    for path in paths:
        for parent in parents.get(path[-1].id, ()):
            if parent.id == goal.id:
                return [*path, parent]
            if parent.id not in visited:
                visited.add(parent.id)
                paths.append([*path, parent])
    return []


def _find_concept(snapshot: Snapshot, dataset: Dataset, name: str) -> RecordSummary:
    """Return the dataset's one concept that has this id, URI or label."""
    for record in (snapshot.record_at(f"{dataset.name}/{name}"), *snapshot.look_up(name)):
        if record and record.dataset_id == dataset.id:
            return record
    matches = labels.best_matches(snapshot.connection, [dataset.id], name)
    if len(matches) != 1:
        raise UnknownConceptError(
            f"“{name}” names {len(matches) or 'no'} concepts of {dataset.name}. Give an id, "
            "a URI or a label that only one has."
        )
    return matches[0]
