"""Follow links as far as they lead, without being trapped by a cycle."""

from collections.abc import Iterable


def reachable(starts: Iterable[str], links: Iterable[tuple[str, str]]) -> set[str]:
    """Return the starting terms and all that the links lead to from them. A link leads from its first term."""
    neighbours: dict[str, set[str]] = {}
    for start, end in links:
        neighbours.setdefault(start, set()).add(end)
    return reachable_in(starts, neighbours)


def reachable_in(starts: Iterable[str], neighbours: dict[str, set[str]]) -> set[str]:
    """Return the starting terms and all that can be reached from them by going from a term to its neighbours."""
    reached = set(starts)
    pending = list(reached)
    while pending:
        new_terms = neighbours.get(pending.pop(), set()) - reached
        reached |= new_terms
        pending += new_terms
    return reached
