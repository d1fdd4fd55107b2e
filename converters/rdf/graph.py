"""The graph that a stream of records makes."""

from collections.abc import Iterable, Iterator

from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import Triple, iri, is_iri
from converters.record import Record, Role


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
        own = {iri(record.uri), *(iri(name) for name, role in record.names.items() if role == Role.URI)}
        held |= own
        triples = record.triples
        links |= {(s, p, o): None for s, p, o in triples if p in INVERSES and s in own and is_iri(o)}
        shares = any(role != Role.KEY for role in record.names.values())
        yield from repeats.drop(triples, record.uri) if shares else triples
    for subject, predicate, target in links:
        if target in held and (inverse := (target, INVERSES[predicate], subject)) not in links:
            yield inverse
