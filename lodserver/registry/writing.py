"""Write records, versions, names and successions, and read what a writer needs to know first.

Every function here works inside the caller's write transaction.
"""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.record import Role
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import FIELDS, RecordSummary, Status, Version

_RECORD_COLUMNS = FIELDS + ", source_key, spare_keys, first_part, digest, open_references, linked"
_EXISTING_COLUMNS = "id, status, digest, release_id, first_part"
_IDS_PER_QUERY = 10_000
# This selects the names that a record bears now, and not the URIs that its parts used to have.
_IS_CURRENT_NAME = f"role < {Role.FORMER:d}"


class ExistingRecord(NamedTuple):
    """Hold what a writer needs to know of a path that a dataset has ever had: a record, a tombstone or an alias."""

    id: int
    status: int
    # This is the digest of the record's triples, followed by that of its keys, names, references and aliases.
    digest: str
    # This is the release that made its current version.
    release_id: int
    # This is the key of the part that has the short fragment, such as #img.
    first_part: str


class PathEntry(NamedTuple):
    """Hold one path of the site, with its source key and what is there."""

    dataset_id: int
    path: str
    source_key: str | None
    existing: ExistingRecord


class RecordRow(NamedTuple):
    """Hold a whole row of the `records` table."""

    summary: RecordSummary
    source_key: str | None
    # The fallback keys have spaces between them. Their column is called `spare_keys`.
    fallback_keys: str = ""
    first_part: str = ""
    digest: str = ""
    open_references: bytes | None = None

    def column_values(self) -> Row:
        """Return the values in the order of `_RECORD_COLUMNS`. A row is saved with no linked body."""
        return (
            *self.summary,
            self.source_key,
            self.fallback_keys,
            self.first_part,
            self.digest,
            self.open_references,
            None,
        )


class PackedVersion(NamedTuple):
    """Hold a record's current triples and open references, packed as they are stored."""

    body: bytes | None
    open_references: bytes | None


def kind_and_options(connection: Connection, dataset_id: int) -> tuple[str, dict[str, str]]:
    """Return a dataset's kind and remembered options, including any change that this transaction has made."""
    [(kind, options)] = connection.rows("SELECT kind, options FROM datasets WHERE id = ?", dataset_id)
    return kind, json.loads(options)


def has_records(connection: Connection, dataset_id: int) -> bool:
    """Tell whether anything has been written in a dataset."""
    return bool(connection.value("SELECT id FROM records WHERE dataset_id = ? ORDER BY status LIMIT 1", dataset_id))


def ids_in_dataset(connection: Connection, dataset_id: int, status: Status) -> Iterator[int]:
    """Yield the ids of a dataset's records that have this status, in order."""
    sql = "SELECT id FROM records WHERE dataset_id = ? AND status = ? AND id > ? ORDER BY id LIMIT ?"
    last_id = 0
    while record_ids := connection.column(sql, dataset_id, int(status), last_id, _IDS_PER_QUERY):
        yield from record_ids
        last_id = record_ids[-1]


def entries_with_ids(connection: Connection, record_ids: list[int]) -> list[PathEntry]:
    """Return the entries of these records."""
    return _entries(connection, "id IN (?*)", record_ids)


def entries_with_keys(connection: Connection, dataset_id: int, source_keys: list[str]) -> list[PathEntry]:
    """Return a dataset's entries that have one of these source keys."""
    return [
        entry for entry in _entries(connection, "source_key IN (?*)", source_keys) if entry.dataset_id == dataset_id
    ]


def existing_at_paths(connection: Connection, dataset_id: int, paths: list[str]) -> dict[str, ExistingRecord]:
    """Return what a dataset has at each of these paths. A path where it has nothing is left out."""
    entries = _entries(connection, "path IN (?*)", paths)
    return {entry.path: entry.existing for entry in entries if entry.dataset_id == dataset_id}


def paths_between(connection: Connection, dataset_id: int, first: str, after_last: str) -> list[str]:
    """Return a dataset's paths from `first` up to, but not including, `after_last`."""
    entries = _entries(connection, "path >= ? AND path < ?", first, after_last)
    return [entry.path for entry in entries if entry.dataset_id == dataset_id]


def _entries(connection: Connection, condition: str, *parameters: object) -> list[PathEntry]:
    # Callers do not test the dataset in the SQL, so that no planner can prefer its index to that of the condition.
    sql = f"SELECT dataset_id, path, source_key, {_EXISTING_COLUMNS} FROM records WHERE {condition}"
    return [
        PathEntry(dataset_id, path, source_key, ExistingRecord(*columns))
        for dataset_id, path, source_key, *columns in connection.run(sql, *parameters)
    ]


def fallback_keys_of(connection: Connection, record_ids: list[int]) -> list[tuple[str, list[str]]]:
    """Return the source key and the fallback keys of each of these records."""
    rows = connection.run("SELECT source_key, spare_keys FROM records WHERE id IN (?*)", record_ids)
    return [(source_key, fallback_keys.split()) for source_key, fallback_keys in rows]


def name_rows_of(connection: Connection, record_ids: list[int]) -> dict[int, list[Row]]:
    """Return the rows of the names that each record bears now."""
    rows_by_record: dict[int, list[Row]] = {record_id: [] for record_id in record_ids}
    sql = f"SELECT hash, role, record_id, uri FROM names WHERE record_id IN (?*) AND {_IS_CURRENT_NAME}"
    for row in connection.run(sql, record_ids):
        _, _, record_id, _ = row
        rows_by_record[record_id].append(row)
    return rows_by_record


def current_versions(connection: Connection, record_ids: list[int]) -> dict[int, PackedVersion]:
    """Return each record's current version and open references, without the links that relinking has made since."""
    sql = (
        "SELECT r.id, v.body, r.open_references FROM records r "
        "JOIN versions v ON v.record_id = r.id AND v.release_id = r.release_id WHERE r.id IN (?*)"
    )
    return {
        record_id: PackedVersion(body, open_references)
        for record_id, body, open_references in connection.run(sql, record_ids)
    }


def save_records(connection: Connection, rows: list[RecordRow], replaced_ids: list[int]) -> None:
    """Insert rows of records, after deleting the rows that they replace and the names that those were waiting for."""
    if replaced_ids:
        connection.run("DELETE FROM records WHERE id IN (?*)", replaced_ids)
        connection.run("DELETE FROM wants WHERE record_id IN (?*)", replaced_ids)
    connection.insert("records", _RECORD_COLUMNS, [row.column_values() for row in rows])


def retire_names(connection: Connection, record_ids: list[int], site_url: str) -> None:
    """Delete the names that records bear now, before their new names are added.

    A part's URI that the site has answered for, such as a SKOS-XL label's, is kept for good as a former name.
    """
    sql = f"SELECT hash, record_id, uri FROM names WHERE record_id IN (?*) AND role = {Role.URI:d} AND uri IS NOT NULL"
    former_names = [
        (hashed, record_id)
        for hashed, record_id, uri in connection.rows(sql, record_ids)
        if uri.startswith(site_url) and "#" not in uri
    ]
    connection.run_many(f"INSERT INTO names VALUES (?, {Role.FORMER:d}, ?, NULL) ON CONFLICT DO NOTHING", former_names)
    connection.run(f"DELETE FROM names WHERE record_id IN (?*) AND {_IS_CURRENT_NAME}", record_ids)


def add_versions(connection: Connection, versions: Iterable[tuple[Version, bytes | None]]) -> None:
    """Insert versions, each with its packed triples. A withdrawal has none."""
    columns = ", ".join(Version._fields) + ", body"
    connection.insert("versions", columns, [(*version, body) for version, body in versions])


def add_names(connection: Connection, name_rows: list[Row], sought_name_rows: list[Row]) -> None:
    """Insert the names that records bear, and the names that their open references are waiting for."""
    connection.insert("names", "hash, role, record_id, uri", name_rows)
    connection.insert("wants", "hash, record_id", sought_name_rows)


def set_linked_bodies(connection: Connection, bodies_and_ids: list[tuple[bytes | None, int]]) -> None:
    """Store each record's triples as relinking left them. None means that they are those of its current version."""
    connection.run_many("UPDATE records SET linked = ? WHERE id = ?", bodies_and_ids)


def withdraw(connection: Connection, record_ids: list[int], release_id: int) -> None:
    """Mark records as withdrawn. Their own names stay, so that a look-up still finds the tombstone."""
    sql = (
        "UPDATE records SET status = ?, release_id = ?, digest = '', open_references = NULL, "
        "linked = NULL WHERE id IN (?*)"
    )
    connection.run(sql, int(Status.WITHDRAWN), release_id, record_ids)
    connection.run("DELETE FROM wants WHERE record_id IN (?*)", record_ids)
    connection.run(f"DELETE FROM names WHERE record_id IN (?*) AND role = {Role.CITED:d}", record_ids)


def lapse_successions(connection: Connection, successor_ids: list[int]) -> None:
    """Mark these records' claims to former ids as lapsed, until they are added again. None is ever deleted."""
    connection.run("UPDATE successions SET lapsed = 1 WHERE successor_id IN (?*)", successor_ids)


def add_successions(connection: Connection, successions: list[tuple[int, int]]) -> None:
    """Store pairs of a former record's id and its successor's."""
    sql = "INSERT INTO successions VALUES (?, ?, 0) ON CONFLICT (former_id, successor_id) DO UPDATE SET lapsed = 0"
    connection.run_many(sql, successions)


def erase_past(connection: Connection, summary: RecordSummary) -> list[bytes]:
    """Erase every version but a live record's current one, and return the bodies that are gone.

    A withdrawn record also loses its labels and all its names except its URIs.
    """
    is_past = "record_id = ? AND body IS NOT NULL AND release_id <> ?"
    erased_bodies = connection.column(f"SELECT body FROM versions WHERE {is_past}", summary.id, summary.release_id)
    connection.run(f"UPDATE versions SET body = NULL, purged = 1 WHERE {is_past}", summary.id, summary.release_id)
    connection.run("UPDATE versions SET label = '' WHERE record_id = ? AND body IS NULL", summary.id)
    connection.run("DELETE FROM past_details WHERE record_id = ?", summary.id)
    if not summary.is_live:
        connection.run("UPDATE records SET labels = '{}', notation = '', spare_keys = '' WHERE id = ?", summary.id)
        connection.run(f"DELETE FROM names WHERE record_id = ? AND role IN ({Role.KEY:d}, {Role.CITED:d})", summary.id)
    return erased_bodies
