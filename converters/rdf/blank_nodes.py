"""Labels blank nodes by their content, so that a reload of the same graph changes nothing."""

from collections import Counter
from collections.abc import Iterator

from converters.rdf.terms import Triple, blank, digest, is_blank, to_text

# The standard algorithm, RDFC-1.0, takes factorial time on some graphs, so a bounded one is used. Past the bound the
# labels are still distinct and the graph is still the same, but a reordered source may count as changed.
MOST_ROUNDS = 64


def relabelled(triples: list[Triple], scope: str) -> Iterator[Triple]:
    """Each triple has a blank node. `scope` keeps the nodes of different datasets apart."""
    repeats: Counter[str] = Counter()
    for component in _components(triples):
        order = _canonical_order(component)
        content = digest(to_text(sorted(_renamed(component, order))), 32)
        repeats[content] += 1
        labels = {node: blank(scope, content, str(repeats[content]), name) for node, name in order.items()}
        yield from _renamed(component, labels)


def _renamed(triples: list[Triple], names: dict[str, str]) -> list[Triple]:
    return [(names.get(subject, subject), predicate, names.get(value, value)) for subject, predicate, value in triples]


def _components(triples: list[Triple]) -> list[list[Triple]]:
    parents: dict[str, str] = {}

    def root(node: str) -> str:
        while (parent := parents.setdefault(node, node)) != node:
            parents[node] = parents[parent]
            node = parents[node]
        return node

    for subject, _, value in triples:
        if is_blank(subject) and is_blank(value):
            parents[root(value)] = root(subject)
    components: dict[str, list[Triple]] = {}
    for triple in dict.fromkeys(triples):
        components.setdefault(root(triple[0] if is_blank(triple[0]) else triple[2]), []).append(triple)
    return list(components.values())


def _canonical_order(component: list[Triple]) -> dict[str, str]:
    """Tells nodes apart by ever wider surroundings. Nodes that stay alike are interchangeable, so one is picked."""
    edges: dict[str, list[tuple[str, str]]] = {}
    for subject, predicate, value in component:
        if is_blank(subject):
            edges.setdefault(subject, []).append((">" + predicate, value))
        if is_blank(value):
            edges.setdefault(value, []).append(("<" + predicate, subject))
    colours = dict.fromkeys(edges, "")
    kinds = 0
    for _ in range(MOST_ROUNDS):
        if len(edges) in (1, kinds):
            break
        colours = {
            node: digest(colours[node] + repr(sorted((way, colours.get(end, end)) for way, end in ends)), 16)
            for node, ends in edges.items()
        }
        sizes = Counter(colours.values())
        if len(sizes) == kinds:
            colours[min(edges, key=lambda node: (sizes[colours[node]] == 1, colours[node]))] += "!"
        kinds = len(set(colours.values()))
    return {node: f"_:{rank}" for rank, node in enumerate(sorted(edges, key=colours.__getitem__))}
