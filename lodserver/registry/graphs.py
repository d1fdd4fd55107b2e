"""A dataset's whole graph, read from the registry: what its dump holds, and what its triple store should."""

from collections.abc import Iterator

from converters.rdf.graph import Repeats
from converters.rdf.terms import Triple
from lodserver.registry import links, names, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import SiteState


def whole_graph(connection: Connection, catalogue: SiteState, dataset_id: int) -> Iterator[Triple]:
    """Each record comes with the inverse of every link to it that it does not state itself."""
    repeats = Repeats()
    for batch in records.live(connection, dataset_id):
        ids = [record.id for record, _ in batch]
        inverses: dict[int, list[Triple]] = {}
        for pair in links.pairs(connection, catalogue.properties, ids, outward=False):
            inverses.setdefault(pair.target_id, []).append(pair.inverse)
        sharing = names.sharing(connection, ids)
        for record, triples in batch:
            whole = list(dict.fromkeys(triples + sorted(inverses.get(record.id, ()))))
            yield from repeats.drop(whole, record.uri) if record.id in sharing else whole
