"""Label blank nodes by their content, so that reloading the same graph changes nothing."""

from collections import Counter
from collections.abc import Iterator

from converters.rdf.terms import Triple, blank, digest, is_blank, to_ntriples

# The standard algorithm, RDFC-1.0, takes factorial time on some graphs, so a bounded one is used. Past the bound the
# labels are still distinct and the graph is still the same, but a reordered source may count as changed.
MAX_ROUNDS = 64


def relabel(triples: list[Triple], scope: str) -> Iterator[Triple]:
    """Yield the triples with blank node labels that depend only on their content.

    Every triple must have a blank node. `scope` keeps the nodes of different datasets apart.
    """
    occurrences: Counter[str] = Counter()
    for component in _connected_components(triples):
        local_labels = _canonical_labels(component)
        content_hash = digest(to_ntriples(sorted(_with_labels(component, local_labels))), 32)
        # Identical components are numbered, so that they do not merge into one.
        occurrences[content_hash] += 1
        occurrence = str(occurrences[content_hash])
        labels = {node: blank(scope, content_hash, occurrence, label) for node, label in local_labels.items()}
        yield from _with_labels(component, labels)


def _with_labels(triples: list[Triple], labels: dict[str, str]) -> list[Triple]:
    """Return the triples with each blank node replaced by its entry in `labels`."""
    return [
        (labels.get(subject, subject), predicate, labels.get(value, value)) for subject, predicate, value in triples
    ]


def _connected_components(triples: list[Triple]) -> list[list[Triple]]:
    """Group the distinct triples whose blank nodes are linked to one another, by union-find."""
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
        subject, _, value = triple
        blank_node = subject if is_blank(subject) else value
        components.setdefault(root(blank_node), []).append(triple)
    return list(components.values())


def _canonical_labels(component: list[Triple]) -> dict[str, str]:
    """Number the blank nodes of a component in an order that does not depend on their labels in the source.

    This is colour refinement: each round hashes a node's colour with those of its neighbours, and so tells nodes
    apart by ever wider surroundings.
    """
    edges: dict[str, list[tuple[str, str]]] = {}
    for subject, predicate, value in component:
        if is_blank(subject):
            edges.setdefault(subject, []).append((">" + predicate, value))
        if is_blank(value):
            edges.setdefault(value, []).append(("<" + predicate, subject))
    colours = dict.fromkeys(edges, "")
    colour_count = 0
    for _ in range(MAX_ROUNDS):
        if len(edges) == 1 or len(edges) == colour_count:
            break
        colours = _refine(colours, edges)
        nodes_per_colour = Counter(colours.values())
        if len(nodes_per_colour) == colour_count:
            # The round told no more nodes apart. Nodes that stay alike are interchangeable, so one is singled out.
            tied_node = min(edges, key=lambda node: (nodes_per_colour[colours[node]] == 1, colours[node]))
            colours[tied_node] += "!"
        colour_count = len(set(colours.values()))
    return {node: f"_:{rank}" for rank, node in enumerate(sorted(edges, key=colours.__getitem__))}


def _refine(colours: dict[str, str], edges: dict[str, list[tuple[str, str]]]) -> dict[str, str]:
    """Return each node's next colour: a hash of its present one, its edges and its neighbours' colours."""
    refined = {}
    for node, node_edges in edges.items():
        surroundings = sorted((edge, colours.get(neighbour, neighbour)) for edge, neighbour in node_edges)
        refined[node] = digest(colours[node] + repr(surroundings), 16)
    return refined
