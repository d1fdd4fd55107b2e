"""Writing records, versions, names and successions. Every function works inside a load's transaction."""

from collections.abc import Iterable
from typing import NamedTuple

from lodserver.registry.database import Connection, Row
from lodserver.registry.records import FIELDS, RecordSummary, Status, Version

_ALL = FIELDS + ", source_key, spare_keys, first_part, digest, open_references, linked"


class ExistingRecord(NamedTuple):
    """What a load needs to know of every path that its dataset has ever had."""

    id: int
    status: int
    derived: int
    digest: str
    release_id: int


class RecordRow(NamedTuple):
    record: RecordSummary
    source_key: str | None
    spare_keys: str = ""
    first_part: str = ""
    digest: str = ""
    open_references: bytes | None = None

    def row(self) -> Row:
        return *self.record, *self[1:], None


def known(connection: Connection, dataset_id: int) -> Iterable[tuple[str, str | None, str, ExistingRecord]]:
    """Each path, source key and first part."""
    sql = (
        "SELECT path, source_key, first_part, id, status, derived, digest, release_id FROM records WHERE dataset_id = ?"
    )
    return ((row[0], row[1], row[2], ExistingRecord(*row[3:])) for row in connection.run(sql, dataset_id))


def spare_keys(connection: Connection, dataset_id: int) -> Iterable[tuple[str, str]]:
    """Each live record's source key, and its spare ones with spaces between them."""
    sql = "SELECT source_key, spare_keys FROM records WHERE dataset_id = ? AND status = 1"
    return ((key, spares) for key, spares in connection.run(sql, dataset_id))


def save(connection: Connection, rows: list[RecordRow], replaced: list[int]) -> None:
    if replaced:
        for table, column in (("records", "id"), ("wants", "record_id")):
            connection.run(f"DELETE FROM {table} WHERE {column} IN (?*)", replaced)
    connection.insert("records", _ALL, [each.row() for each in rows])


def retire_names(connection: Connection, ids: list[int], site_url: str) -> None:
    """A part's URI that the site has answered for, such as a SKOS-XL label's, is never forgotten."""
    sql = "SELECT hash, record_id, uri FROM names WHERE record_id IN (?*) AND role = 1 AND uri IS NOT NULL"
    answered = [row[:2] for row in connection.rows(sql, ids) if row[2].startswith(site_url) and "#" not in row[2]]
    connection.run_many("INSERT INTO names VALUES (?, 4, ?, NULL) ON CONFLICT DO NOTHING", answered)
    connection.run("DELETE FROM names WHERE record_id IN (?*) AND role < 4", ids)


def add_versions(connection: Connection, versions: Iterable[tuple[Version, bytes | None]]) -> None:
    connection.insert(
        "versions", ", ".join(Version._fields) + ", body", [(*version, body) for version, body in versions]
    )


def add_names(connection: Connection, names: list[Row], wants: list[Row]) -> None:
    connection.insert("names", "hash, role, record_id, uri", names)
    connection.insert("wants", "hash, record_id", wants)


def names_of(connection: Connection, ids: list[int]) -> dict[int, list[Row]]:
    found: dict[int, list[Row]] = {each: [] for each in ids}
    for row in connection.run("SELECT hash, role, record_id, uri FROM names WHERE record_id IN (?*) AND role < 4", ids):
        found[row[2]].append(row)
    return found


def current_bodies(connection: Connection, ids: list[int]) -> dict[int, tuple[bytes | None, bytes | None]]:
    """Each record's current version, and its open references."""
    sql = (
        "SELECT r.id, v.body, r.open_references FROM records r "
        "JOIN versions v ON v.record_id = r.id AND v.release_id = r.release_id WHERE r.id IN (?*)"
    )
    return {row[0]: (row[1], row[2]) for row in connection.run(sql, ids)}


def set_linked(connection: Connection, bodies: list[tuple[bytes | None, int]]) -> None:
    connection.run_many("UPDATE records SET linked = ? WHERE id = ?", bodies)


def withdraw(connection: Connection, ids: list[int], release_id: int) -> None:
    """Their names stay, so that a look-up still finds the tombstone."""
    sql = (
        "UPDATE records SET status = ?, release_id = ?, digest = '', open_references = NULL, "
        "linked = NULL WHERE id IN (?*)"
    )
    connection.run(sql, int(Status.WITHDRAWN), release_id, ids)
    connection.run("DELETE FROM wants WHERE record_id IN (?*)", ids)
    connection.run("DELETE FROM names WHERE record_id IN (?*) AND role = 3", ids)


def set_successions(connection: Connection, successors: list[int], claims: list[tuple[int, int]]) -> None:
    """The claims that these records no longer make lapse, but are never forgotten."""
    connection.run("UPDATE successions SET lapsed = 1 WHERE successor_id IN (?*)", successors)
    sql = "INSERT INTO successions VALUES (?, ?, 0) ON CONFLICT (former_id, successor_id) DO UPDATE SET lapsed = 0"
    connection.run_many(sql, claims)


def erase_past(connection: Connection, record: RecordSummary) -> list[bytes]:
    """Erases every version but a live record's current one, and returns the bodies that are gone."""
    where = "record_id = ? AND body IS NOT NULL AND release_id <> ?"
    erased = connection.column(f"SELECT body FROM versions WHERE {where}", record.id, record.release_id)
    connection.run(f"UPDATE versions SET body = NULL, purged = 1 WHERE {where}", record.id, record.release_id)
    connection.run("UPDATE versions SET label = '' WHERE record_id = ? AND body IS NULL", record.id)
    if not record.is_live:
        connection.run("UPDATE records SET labels = '{}', notation = '', spare_keys = '' WHERE id = ?", record.id)
        connection.run("DELETE FROM names WHERE record_id = ? AND role IN (2, 3)", record.id)
    return erased
