"""Checks that what is derived from the registry still matches it."""

from collections.abc import Iterable, Iterator

from converters.problems import Error
from converters.rdf.terms import Triple, datatype_of, is_literal
from lodserver.registry import graphs, upkeep
from lodserver.releases import indexes
from lodserver.releases.transaction import Transaction
from lodserver.triples.store import Store

DAMAGE = "The registry is damaged"


def faults(transaction: Transaction, store: Store) -> Iterator[str]:
    """Rewrites the indexes in order to compare them, so the transaction must be abandoned or go on to rebuild."""
    connection, catalogue = transaction.connection, transaction.state
    yield from (f"{DAMAGE}: {line}. Restore a backup." for line in upkeep.damage(connection))
    before = upkeep.fingerprints(connection)
    indexes.rebuild(connection, indexes.NoStore(), transaction.graphs)
    for table, (count, total) in upkeep.fingerprints(connection).items():
        if before[table] != (count, total):
            yield (
                f"The index table {table} does not match the registry ({before[table][0]:,} rows, "
                f"where {count:,} are due)."
            )
    if not transaction.store_is_sound:
        yield "The triple store is missing, or is not the one that the registry was loaded with."
        return
    for dataset in catalogue.datasets.values():
        try:
            held = _digests(store.triples(connection, catalogue.triple_store, dataset.uri))
        except (Error, OSError, RuntimeError) as error:
            yield f"The triple store cannot be read: {error}"
            return
        due = _digests(graphs.whole_graph(connection, catalogue, dataset.id))
        if held != due:
            yield (
                f"The triple store lacks {len(due - held):,} triples of {dataset.name}, "
                f"and has {len(held - due):,} too many."
            )


def _digests(triples: Iterable[Triple]) -> set[int]:
    """Stores respell typed values, so one of those counts by its subject and property alone."""
    return {hash(triple[:2] if is_literal(triple[2]) and datatype_of(triple[2]) else triple) for triple in triples}
