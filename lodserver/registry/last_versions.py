"""Read the last thing that each record of a dataset said, even if it has been withdrawn, and forget a whole dataset."""

from collections.abc import Iterable, Iterator

from converters.parallel import batched
from lodserver.registry.database import Connection
from lodserver.registry.records import COLUMNS, RecordSummary, Status, unpack

_RECORDS_PER_QUERY = 1000
_LAST_BODIES = (
    f"SELECT {COLUMNS}, (SELECT v.body FROM versions v WHERE v.record_id = r.id AND v.release_id < ? "
    "AND v.body IS NOT NULL ORDER BY v.release_id DESC LIMIT 1) "
    "FROM records r WHERE r.id IN (?*) ORDER BY r.id"
)


def last_texts_of(
    connection: Connection, record_ids: Iterable[int], before_release_id: int
) -> Iterator[tuple[RecordSummary, str]]:
    """Yield each record with the N-Triples of its last version before a release. One that has none is left out."""
    for batch in batched(record_ids, _RECORDS_PER_QUERY):
        for *columns, body in connection.rows(_LAST_BODIES, before_release_id, batch):
            if body:
                yield RecordSummary(*columns), unpack(body)


def withdrawn_in(connection: Connection, release_id: int) -> list[RecordSummary]:
    """Return the records that a release withdrew and that have not returned."""
    sql = f"SELECT {COLUMNS} FROM records r WHERE r.release_id = ? AND r.status = {Status.WITHDRAWN:d} ORDER BY r.id"
    return [RecordSummary(*row) for row in connection.rows(sql, release_id)]


def forget_readings(connection: Connection, dataset_id: int) -> None:
    """Erase the options that a dataset's releases remember for a revert, since they include its title."""
    connection.run("UPDATE releases SET reading = '' WHERE dataset_id = ?", dataset_id)
