"""Keep the index by which a small change finds the few records that it must be compared with.

A look-up key is a text, such as the plain spelling of a source key. Only a short hash of it is stored, so a record that
is found is a candidate, which the caller must check. `releases/lookup_keys.py` says which keys a record has.
"""

import zlib
from collections.abc import Iterable

from converters.parallel import batched
from lodserver.registry.database import Connection, Row
from lodserver.registry.id_set import IdSet

# The column is a signed 32-bit integer.
_HASH_OFFSET = 1 << 31


def rows_for_record(record_id: int, keys: Iterable[str]) -> list[Row]:
    """Return a record's rows of the `lookups` table."""
    return [(record_id, hashed) for hashed in sorted(set(map(_hash, keys)))]


def add(connection: Connection, rows: list[Row]) -> None:
    """Insert the rows of records that have none."""
    connection.insert("lookups", "record_id, hash", rows)


def remove(connection: Connection, record_ids: list[int]) -> None:
    """Delete the rows of these records."""
    connection.run("DELETE FROM lookups WHERE record_id IN (?*)", record_ids)


def candidate_ids(connection: Connection, keys: Iterable[str]) -> IdSet:
    """Return the ids of the records, in any dataset, that may have one of these keys."""
    record_ids = IdSet()
    for hashes in batched(map(_hash, keys)):
        record_ids.update(connection.column("SELECT record_id FROM lookups WHERE hash IN (?*)", hashes))
    return record_ids


def is_in_use(connection: Connection, key: str) -> bool:
    """Tell whether any record may have this key."""
    return bool(connection.value("SELECT 1 FROM lookups WHERE hash = ? LIMIT 1", _hash(key)))


def _hash(key: str) -> int:
    return zlib.crc32(key.encode(errors="replace")) - _HASH_OFFSET
