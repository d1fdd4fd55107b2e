"""Find the parents that a source states without skos:broader or skos:narrower."""

from collections import Counter
from collections.abc import Iterable, Iterator

from converters.formats.skos.reachability import reachable_in
from converters.formats.skos.refinements import properties_like
from converters.problems import Guess, count_with_noun
from converters.rdf.namespaces import SKOS, abbreviate
from converters.rdf.terms import value_of
from converters.reading.source_graph import SourceGraph


class Hierarchy:
    """Know every property by which a graph puts one thing under another."""

    def __init__(self, graph: SourceGraph) -> None:
        self._graph = graph
        self._direct = properties_like(graph, SKOS.broader) | properties_like(graph, SKOS.narrower)
        self._upward = properties_like(graph, SKOS.broader) | properties_like(graph, SKOS.broaderTransitive)
        self.properties = self._direct | self._upward | properties_like(graph, SKOS.narrowerTransitive)
        # These are the things at either end of a hierarchical link.
        self.members = graph.subjects_of(*self.properties) | graph.values_of(*self.properties)
        self._counts: Counter[str] = Counter()

    def links(self, predicates: Iterable[str]) -> Iterator[tuple[str, str, str]]:
        """Yield the lower end, the upper end and the property of each link that uses one of these properties."""
        for predicate in sorted(predicates):
            for subject, value in self._graph.links(predicate):
                if subject != value:
                    yield (subject, value, predicate) if predicate in self._upward else (value, subject, predicate)

    def implied_parents(self, concepts: set[str], not_concepts: set[str]) -> dict[str, set[str]]:
        """Return the parents of each concept that no plain SKOS link gives it."""
        plain = {SKOS.broader, SKOS.narrower}
        if not self._graph.subjects_of(*self.properties - plain):
            return {}
        parents: dict[str, set[str]] = {}
        for child, parent, _ in self.links(plain):
            parents.setdefault(child, set()).add(parent)
        implied: dict[str, set[str]] = {}

        def imply(child: str, parent: str, predicate: str) -> None:
            parents.setdefault(child, set()).add(parent)
            implied.setdefault(child, set()).add(parent)
            self._counts[predicate] += 1

        for child, parent, predicate in self.links(self._direct - plain):
            if child in concepts and parent not in not_concepts and parent not in parents.get(child, ()):
                imply(child, parent, predicate)

        ancestors: dict[str, dict[str, str]] = {}
        for child, ancestor, predicate in self.links(self.properties - self._direct):
            if ancestor not in not_concepts:
                ancestors.setdefault(child, {})[ancestor] = predicate
        above = {child: {*parents.get(child, ()), *ancestors.get(child, ())} for child in parents.keys() | ancestors}
        for child in sorted(ancestors.keys() & concepts - parents.keys()):
            # Nothing shows which is nearest among several ancestors that the source does not describe.
            candidates = ancestors[child].keys() & concepts if len(ancestors[child]) > 1 else set(ancestors[child])
            for parent in _nearest(candidates, above):
                imply(child, parent, ancestors[child][parent])
        return implied

    def guesses(self) -> Iterator[Guess]:
        """Yield a guess for each property from which `implied_parents` took any parent."""
        for predicate, count in sorted(self._counts.items()):
            name = abbreviate(value_of(predicate))
            reason = "is a kind of broader or narrower link"
            if predicate not in self._direct:
                reason = "gives the ancestors of concepts that have no parent, and the nearest is taken as the parent"
            yield Guess(
                f"the parents that {name} implies",
                count_with_noun(count, "skos:broader link"),
                f"{name} {reason}",
                "To place a concept elsewhere, replace that link with skos:broader in the source.",
            )


def _nearest(candidates: set[str], above: dict[str, set[str]]) -> set[str]:
    """Return the candidates that are not above another of them."""
    higher = [ancestor for candidate in candidates for ancestor in above.get(candidate, ())]
    return candidates - reachable_in(higher, above)
