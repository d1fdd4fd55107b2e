"""Read a dataset's whole graph from the registry. Its dump holds this graph, and its triple store should too."""

from collections.abc import Iterator

from converters.graph import DuplicateFilter
from converters.rdf.terms import Triple
from lodserver.registry import links, names, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import SiteState


def whole_graph(connection: Connection, state: SiteState, dataset_id: int) -> Iterator[Triple]:
    """Yield the triples of each live record, with the inverse of every link to it that it does not state itself."""
    repeats = DuplicateFilter()
    for batch in records.live_batches(connection, dataset_id):
        ids = [record.id for record, _ in batch]
        inverses: dict[int, list[Triple]] = {}
        for link in links.invertible_links(connection, state.id_by_property, ids, outward=False):
            inverses.setdefault(link.target_id, []).append(link.inverse)
        sharing_ids = names.records_sharing_subjects(connection, ids)
        for record, triples in batch:
            with_inverses = list(dict.fromkeys(triples + sorted(inverses.get(record.id, ()))))
            if record.id in sharing_ids:
                yield from repeats.without_duplicates(with_inverses, record.uri)
            else:
                yield from with_inverses
