"""Read the last thing that each record of a dataset said, even if it has been withdrawn, and forget a whole dataset."""

from collections.abc import Iterator

from lodserver.registry.database import Connection
from lodserver.registry.records import COLUMNS, RecordSummary, Status, unpack

_RECORDS_PER_QUERY = 1000
_LAST_BODIES = (
    f"SELECT {COLUMNS}, (SELECT v.body FROM versions v WHERE v.record_id = r.id AND v.release_id < ? "
    "AND v.body IS NOT NULL ORDER BY v.release_id DESC LIMIT 1) "
    "FROM records r WHERE r.dataset_id = ? AND r.status = ? AND r.id > ? ORDER BY r.id LIMIT ?"
)


def last_texts(connection: Connection, dataset_id: int, before_release_id: int) -> Iterator[tuple[RecordSummary, str]]:
    """Yield each record with the N-Triples of its last version before a release. One that has none is left out."""
    for status in (Status.LIVE, Status.WITHDRAWN):
        last_id = 0
        while rows := connection.rows(
            _LAST_BODIES, before_release_id, dataset_id, int(status), last_id, _RECORDS_PER_QUERY
        ):
            for *columns, body in rows:
                if body:
                    yield RecordSummary(*columns), unpack(body)
            last_id = rows[-1][0]


def forget_readings(connection: Connection, dataset_id: int) -> None:
    """Erase the options that a dataset's releases remember for a revert, since they include its title."""
    connection.run("UPDATE releases SET reading = '' WHERE dataset_id = ?", dataset_id)
