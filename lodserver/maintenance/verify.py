"""Check that the indexes and the triple store still match the registry that they are derived from."""

from collections.abc import Iterable, Iterator

from converters.problems import Error
from converters.rdf.terms import Triple, datatype_of, is_literal
from lodserver.registry import graphs, upkeep
from lodserver.releases import indexes
from lodserver.releases.transaction import Transaction
from lodserver.triples.store import Store

# A fault that starts with these words cannot be repaired by a rebuild.
DAMAGE_PREFIX = "The registry is damaged"


def find_faults(transaction: Transaction, store: Store) -> Iterator[str]:
    """Yield a sentence for each fault in the registry, the index tables and the triple store.

    The index tables are rewritten in order to compare them, so the caller must then abandon the transaction or go on
    to rebuild.
    """
    for damage in upkeep.find_damage(transaction.connection):
        yield f"{DAMAGE_PREFIX}: {damage}. Restore a backup."
    yield from _index_faults(transaction)
    yield from _triple_store_faults(transaction, store)


def _index_faults(transaction: Transaction) -> Iterator[str]:
    connection = transaction.connection
    actual = upkeep.fingerprint_derived_tables(connection)
    indexes.rebuild(connection, indexes.NoStore(), transaction.graphs)
    for table, expected in upkeep.fingerprint_derived_tables(connection).items():
        if actual[table] != expected:
            yield (
                f"The index table {table} does not match the registry ({actual[table].row_count:,} rows, "
                f"where {expected.row_count:,} are due)."
            )


def _triple_store_faults(transaction: Transaction, store: Store) -> Iterator[str]:
    connection, state = transaction.connection, transaction.state
    if not transaction.store_is_sound:
        yield "The triple store is missing, or is not the one that the registry was loaded with."
        return
    for dataset in state.datasets.values():
        try:
            actual = _triple_hashes(store.triples(connection, state.triple_store, dataset.uri))
        except (Error, OSError, RuntimeError) as error:
            yield f"The triple store cannot be read: {error}"
            return
        expected = _triple_hashes(graphs.whole_graph(connection, state, dataset.id))
        if actual != expected:
            yield (
                f"The triple store lacks {len(expected - actual):,} triples of {dataset.name}, "
                f"and has {len(actual - expected):,} too many."
            )


def _triple_hashes(triples: Iterable[Triple]) -> set[int]:
    """Return a hash of each triple. Stores respell typed values, so those count by subject and property alone."""
    hashes = set()
    for subject, predicate, value in triples:
        is_typed = is_literal(value) and datatype_of(value)
        hashes.add(hash((subject, predicate) if is_typed else (subject, predicate, value)))
    return hashes
