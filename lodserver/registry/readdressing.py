"""Change the paths and URIs that the registry holds, when a dataset is renamed or the site is rebased."""

from typing import NamedTuple

from converters.record import Role
from lodserver.registry.database import Connection, Row


class NewAddress(NamedTuple):
    """Hold the columns of `records` that a move may change, followed by the record's id."""

    path: str
    uri: str
    release_id: int
    digest: str
    open_references: bytes | None
    linked: bytes | None
    record_id: int


def first_segments(connection: Connection) -> set[str]:
    """Return the first segment of every path that the site has ever had."""
    sql = "SELECT r.path FROM records r JOIN datasets d ON d.id = r.dataset_id WHERE r.path NOT LIKE d.name || ?"
    return {path.partition("/")[0] for path in connection.column(sql, "/%")}


def set_dataset_name(connection: Connection, dataset_id: int, name: str) -> None:
    """Store a dataset's new name."""
    connection.run("UPDATE datasets SET name = ? WHERE id = ?", name, dataset_id)


def linked_bodies(connection: Connection, record_ids: list[int]) -> dict[int, bytes]:
    """Return the packed triples, as relinking left them, of those records that have any."""
    return dict(connection.rows("SELECT id, linked FROM records WHERE id IN (?*) AND linked IS NOT NULL", record_ids))


def readdress(
    connection: Connection, addresses: list[NewAddress], name_rows: list[Row], sought_name_rows: list[Row]
) -> None:
    """Store the new addresses of records, with the names that they now bear and those that they wait for."""
    sql = (
        "UPDATE records SET path = ?, uri = ?, release_id = ?, digest = ?, open_references = ?, linked = ? WHERE id = ?"
    )
    connection.run_many(sql, addresses)
    record_ids = [address.record_id for address in addresses]
    connection.run(f"DELETE FROM names WHERE record_id IN (?*) AND role < {Role.FORMER:d}", record_ids)
    connection.run("DELETE FROM wants WHERE record_id IN (?*)", record_ids)
    connection.insert("names", "hash, role, record_id, uri", name_rows)
    connection.insert("wants", "hash, record_id", sought_name_rows)
