"""Remember what protection has already looked at, so that a small release need not read a whole dataset.

Both tables fill themselves as they are needed. If they are empty, as after a restore, the dataset is read once more.
"""

from converters.rdf.namespaces import DWC
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import unpack

_VERSIONS_PER_QUERY = 1000


def ids_with_notice(connection: Connection, dataset: Dataset) -> list[int]:
    """Return the ids of the records that have had dwc:informationWithheld in any release of a dataset."""
    read_release_id = connection.value("SELECT release_id FROM protection_checks WHERE dataset_id = ?", dataset.id) or 0
    for release in dataset.releases:
        if release.id > read_release_id:
            _read_release(connection, release.dataset_id, release.id)
    return connection.column("SELECT record_id FROM withholdings WHERE dataset_id = ? ORDER BY record_id", dataset.id)


def checked_list(connection: Connection, dataset_id: int) -> str:
    """Return the digest of the list of protected taxa that all of a dataset is known to obey, or else ""."""
    return str(connection.value("SELECT list_digest FROM protection_checks WHERE dataset_id = ?", dataset_id) or "")


def set_checked_list(connection: Connection, dataset_id: int, digest: str) -> None:
    """Store what `checked_list` returns."""
    connection.run(
        "INSERT INTO protection_checks VALUES (?, 0, ?) "
        "ON CONFLICT (dataset_id) DO UPDATE SET list_digest = excluded.list_digest",
        dataset_id,
        digest,
    )


def _read_release(connection: Connection, dataset_id: int, release_id: int) -> None:
    sql = "SELECT record_id, body FROM versions WHERE release_id = ? AND record_id > ? ORDER BY record_id LIMIT ?"
    last_id = 0
    while rows := connection.rows(sql, release_id, last_id, _VERSIONS_PER_QUERY):
        connection.run_many(
            "INSERT INTO withholdings VALUES (?, ?) ON CONFLICT DO NOTHING",
            [(dataset_id, record_id) for record_id, body in rows if body and DWC.informationWithheld in unpack(body)],
        )
        last_id = rows[-1][0]
    connection.run(
        "INSERT INTO protection_checks VALUES (?, ?, '') "
        "ON CONFLICT (dataset_id) DO UPDATE SET release_id = excluded.release_id",
        dataset_id,
        release_id,
    )
