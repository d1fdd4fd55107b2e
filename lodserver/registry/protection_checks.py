"""Remember which list of protected taxa a dataset was checked against, so that a small release need not check it all.

The table fills itself as it is needed. If it is empty, as after a restore, the dataset is read once more.
"""

from lodserver.registry.database import Connection


def checked_list(connection: Connection, dataset_id: int) -> str:
    """Return the digest of the list of protected taxa that all of a dataset is known to obey, or else ""."""
    return str(connection.value("SELECT list_digest FROM protection_checks WHERE dataset_id = ?", dataset_id) or "")


def set_checked_list(connection: Connection, dataset_id: int, digest: str) -> None:
    """Store what `checked_list` returns."""
    connection.run(
        "INSERT INTO protection_checks VALUES (?, ?) "
        "ON CONFLICT (dataset_id) DO UPDATE SET list_digest = excluded.list_digest",
        dataset_id,
        digest,
    )
