"""The graph that a stream of records makes."""

from collections.abc import Iterable, Iterator

from converters.namespaces import INVERSES
from converters.record import Record, Role
from converters.terms import Triple, iri, is_iri


class Repeats:
    """Lets through, once each, the triples that several records carry: those about outside subjects."""

    def __init__(self) -> None:
        self._seen: set[Triple] = set()

    def drop(self, triples: list[Triple], uri: str) -> list[Triple]:
        own = "<" + uri.partition("#")[0]
        fresh = [triple for triple in triples if triple not in self._seen]
        self._seen.update(triple for triple in fresh if not triple[0].startswith(own))
        return fresh


def whole_graph(records: Iterable[Record]) -> Iterator[Triple]:
    """Each record's triples, and then the inverse of each hierarchy link between two of the records."""
    repeats = Repeats()
    held: set[str] = set()
    links: dict[Triple, None] = {}
    for record in records:
        own = {iri(record.uri), *(iri(name.text) for name in record.names if name.role == Role.URI)}
        held |= own
        links |= {(s, p, o): None for s, p, o in record.triples if p in INVERSES and s in own and is_iri(o)}
        shares = any(name.role != Role.KEY for name in record.names)
        yield from repeats.drop(record.triples, record.uri) if shares else record.triples
    for subject, predicate, target in links:
        if target in held and (inverse := (target, INVERSES[predicate], subject)) not in links:
            yield inverse
