"""Store what each dataset's last load leaves for the next, so that the next can skip what has not changed.

A dataset's `fingerprints` hold only while it has a row in `last_loads`. Neither table is backed up, since a load that
finds them empty reads everything.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.pipeline.fingerprints import Fingerprint
from lodserver.registry.database import Connection

_FINGERPRINT_COLUMNS = ", ".join(Fingerprint._fields)


class LastLoad(NamedTuple):
    """Hold a row of `last_loads`."""

    # This is a digest of all that decides how a source record is mapped, such as the options.
    rules_digest: str
    # These three are for loading the same sources again. The digest is empty if they must be read all the same.
    sources_digest: str = ""
    record_count: int = 0
    report_json: str = ""


def find(connection: Connection, dataset_id: int) -> LastLoad | None:
    """Return a dataset's last load, or None if anything else has changed the dataset since."""
    rows = connection.rows(f"SELECT {', '.join(LastLoad._fields)} FROM last_loads WHERE dataset_id = ?", dataset_id)
    return LastLoad(*rows[0]) if rows else None


def save(connection: Connection, dataset_id: int, last_load: LastLoad) -> None:
    """Store the last load of a dataset that has none."""
    connection.insert("last_loads", ", ".join(["dataset_id", *LastLoad._fields]), [(dataset_id, *last_load)])


def forget(connection: Connection, dataset_id: int) -> None:
    """Make a dataset's next load read and map everything."""
    connection.run("DELETE FROM last_loads WHERE dataset_id = ?", dataset_id)


def erase_all(connection: Connection) -> None:
    """Delete all that every load has left."""
    connection.run("DELETE FROM last_loads")
    connection.run("DELETE FROM fingerprints")


def has_fingerprints(connection: Connection, dataset_id: int) -> bool:
    """Tell whether any record of a dataset has a fingerprint."""
    return bool(connection.value("SELECT 1 FROM fingerprints WHERE dataset_id = ? LIMIT 1", dataset_id))


def fingerprints_with_digests(
    connection: Connection, dataset_id: int, digests: list[int]
) -> dict[int, tuple[int, Fingerprint]]:
    """Return the record id and the fingerprint for each of these digests that a dataset has."""
    sql = f"SELECT record_id, {_FINGERPRINT_COLUMNS} FROM fingerprints WHERE dataset_id = ? AND digest IN (?*)"
    return {row[1]: (row[0], Fingerprint._make(row[1:])) for row in connection.rows(sql, dataset_id, digests)}


def fingerprints_of(connection: Connection, record_ids: list[int]) -> list[Fingerprint]:
    """Return the fingerprints of records."""
    sql = f"SELECT {_FINGERPRINT_COLUMNS} FROM fingerprints WHERE record_id IN (?*)"
    return [Fingerprint(*row) for row in connection.run(sql, record_ids)]


def ids_with_fingerprints(connection: Connection, dataset_id: int) -> Iterator[int]:
    """Yield the id of each record of a dataset that has a fingerprint."""
    for (record_id,) in connection.run("SELECT record_id FROM fingerprints WHERE dataset_id = ?", dataset_id):
        yield record_id


def delete_fingerprints(connection: Connection, record_ids: list[int]) -> None:
    """Delete the fingerprints of records."""
    connection.run("DELETE FROM fingerprints WHERE record_id IN (?*)", record_ids)


def add_fingerprints(connection: Connection, dataset_id: int, rows_by_path: dict[str, Iterable[object]]) -> None:
    """Insert fingerprints, given the values of each by the path of its record."""
    ids = connection.rows("SELECT path, id FROM records WHERE path IN (?*)", list(rows_by_path))
    rows = [(record_id, dataset_id, *rows_by_path[path]) for path, record_id in ids]
    connection.insert("fingerprints", f"record_id, dataset_id, {_FINGERPRINT_COLUMNS}", rows)
