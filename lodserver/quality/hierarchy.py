"""Checks on the shape of a hierarchy."""

from collections import Counter
from collections.abc import Iterable, Iterator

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
CLASH = Check(
    "related-and-broader",
    "error",
    "Related concepts where one is above the other (SKOS S27)",
    "Remove the related link.",
)
REDUNDANT = Check(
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


class UnknownError(Error):
    pass


class Hierarchy:
    def __init__(self, steps: Iterable[tuple[int, ...]]) -> None:
        self._parents: dict[int, list[int]] = {}
        self._children: dict[int, list[int]] = {}
        for parent, child in sorted(steps):
            self._parents.setdefault(child, []).append(parent)
            self._children.setdefault(parent, []).append(child)
        self._descendants: Counter[int] = Counter()

    def findings(self, concepts: set[int], related: set[tuple[int, int]], tops: set[int]) -> Iterator[Finding]:
        partners: dict[int, set[int]] = {}
        for one, other in related:
            partners.setdefault(one, set()).add(other)
            partners.setdefault(other, set()).add(one)
        in_cycles: set[int] = set()
        for child, parents in self._parents.items():
            distant = _reached(self._parents, [each for parent in parents for each in self._parents.get(parent, ())])
            above = distant.union(parents)
            self._descendants.update(above - {child})
            if child in above and child not in in_cycles:
                circle = above & _reached(self._children, [child])
                in_cycles |= circle
                yield Finding(CYCLE, tuple(sorted(circle)))
            elif child not in above:
                yield from (
                    Finding(REDUNDANT, (child, each))
                    for each in distant.intersection(parents)
                    if self._is_implied(each, parents)
                )
            yield from (Finding(CLASH, (child, each)) for each in sorted(above.intersection(partners.get(child, ()))))
            if child in tops and concepts.intersection(parents):
                yield Finding(TOP_WITH_PARENT, (child, parents[0]))
        yield from self._islands(concepts, partners)

    def heaviest(self, most: int) -> list[tuple[int, int, int]]:
        """The links that carry the most concepts, as child, parent and that number. A wrong one misplaces all."""
        heavy = [(child, count) for child, count in self._descendants.most_common() if child in self._parents][:most]
        return [(child, parent, count + 1) for child, count in heavy for parent in self._parents[child]][:most]

    def _is_implied(self, parent: int, parents: list[int]) -> bool:
        return parent in _reached(self._parents, [each for each in parents if each != parent])

    def _islands(self, concepts: set[int], partners: dict[int, set[int]]) -> Iterator[Finding]:
        neighbours = {
            each: [*self._parents.get(each, ()), *self._children.get(each, ()), *partners.get(each, ())]
            for each in concepts | self._children.keys()
        }
        unseen, groups = set(concepts), []
        for start in sorted(concepts):
            if start in unseen:
                groups.append(_reached(neighbours, [start]))
                unseen -= groups[-1]
        # A flat list has no hierarchy to be left out of.
        for group in sorted(groups, key=len, reverse=True)[1:] if self._parents else ():
            yield (
                Finding(ORPHAN, tuple(group))
                if len(group) == 1
                else Finding(ISLAND, tuple(sorted(group)[:5]), f"{len(group):,} concepts")
            )


def _reached(edges: dict[int, list[int]], starts: list[int]) -> set[int]:
    seen, pending = set(starts), list(starts)
    while pending:
        for each in edges.get(pending.pop(), ()):
            if each not in seen:
                seen.add(each)
                pending.append(each)
    return seen


def why(snapshot: Snapshot, dataset: Dataset, concept: str, under: str) -> list[RecordSummary]:
    """The shortest way up from one concept to the other, or nothing if it is not under it."""
    start, goal = (_named(snapshot, dataset, name) for name in (concept, under))
    ancestry, ways = links.ancestry(snapshot.connection, start.id), [[start]]
    seen = {start.id}
    for way in ways:
        for parent in ancestry.get(way[-1].id, ()):
            if parent.id == goal.id:
                return [*way, parent]
            if parent.id not in seen:
                seen.add(parent.id)
                ways.append([*way, parent])
    return []


def _named(snapshot: Snapshot, dataset: Dataset, name: str) -> RecordSummary:
    identified = [
        each
        for each in (snapshot.at(f"{dataset.name}/{name}"), *snapshot.look_up(name))
        if each and each.dataset_id == dataset.id
    ]
    found = identified[:1] or labels.called(snapshot.connection, [dataset.id], name)
    if len(found) != 1:
        raise UnknownError(
            f"“{name}” names {len(found) or 'no'} concepts of {dataset.name}. Give an id, "
            "a URI or a label that only one has."
        )
    return found[0]
