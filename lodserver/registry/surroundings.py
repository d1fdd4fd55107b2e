"""Read, for many records at once, the rows of other tables that their documents are made from."""

from collections.abc import Iterator

from converters.rdf.terms import Triple
from converters.record import Role
from lodserver.registry import records
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import COLUMNS, RecordSummary

_LINKS_TO_RECORDS = (
    f"SELECT n.record_id, l.property_id, l.subject, n.uri, l.part, {COLUMNS} "
    "FROM names n CROSS JOIN links l CROSS JOIN records r "
    "WHERE n.record_id IN (?*) AND l.target = n.hash AND r.id = l.record_id "
    f"AND (n.role < {Role.CITED:d} OR n.uri IS NOT NULL) AND l.record_id <> n.record_id "
    "ORDER BY n.record_id, l.record_id, l.part, n.role"
)
_EDGES_ABOVE = (
    "WITH RECURSIVE up (child_id, parent_id) AS (SELECT child_id, parent_id FROM hierarchy WHERE child_id IN (?*) "
    "UNION SELECT h.child_id, h.parent_id FROM up CROSS JOIN hierarchy h WHERE h.child_id = up.parent_id) "
    f"SELECT up.child_id, {COLUMNS} FROM up CROSS JOIN records r WHERE r.id = up.parent_id"
)
_VERSIONS = (
    "SELECT v.record_id, v.release_id, v.changes, v.purged, v.label, e.number, e.label, e.time, v.body "
    "FROM versions v CROSS JOIN releases e WHERE v.record_id IN (?*) AND e.id = v.release_id "
    "ORDER BY v.record_id, v.release_id"
)


def all_paths(connection: Connection) -> list[Row]:
    """Return the id, the dataset's id and the path of every record, whatever its status, in order of id."""
    return connection.rows("SELECT id, dataset_id, path FROM records ORDER BY id")


def inbound_links(connection: Connection, ids: list[int]) -> Iterator[tuple[int, Row, RecordSummary]]:
    """Yield each link to these records, as the target's id, the link itself and the record that states it.

    A link is its property's id, its subject, its value and its place in its record. An end that is a record is None.
    """
    for row in connection.run(_LINKS_TO_RECORDS, ids):
        yield row[0], row[1:5], RecordSummary(*row[5:])


def ancestry(connection: Connection, ids: list[int]) -> dict[int, list[RecordSummary]]:
    """Return the parents of these records and of everything above them, keyed by the child's id."""
    parents_by_child: dict[int, list[RecordSummary]] = {}
    for row in sorted(connection.run(_EDGES_ABOVE, ids)):
        parents_by_child.setdefault(row[0], []).append(RecordSummary(*row[1:]))
    return parents_by_child


def versions(connection: Connection, ids: list[int]) -> Iterator[tuple[int, Row, list[Triple]]]:
    """Yield each version of these records, as the record's id, what a history says of the version, and its triples."""
    for row in connection.run(_VERSIONS, ids):
        yield row[0], row[1:-1], records.unpack_triples(row[-1])


def count_purged_versions(connection: Connection) -> int:
    """Count the versions that a purge or a new protection has erased."""
    return int(connection.value("SELECT count(*) FROM versions WHERE purged = 1"))
