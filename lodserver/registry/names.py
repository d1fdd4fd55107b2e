"""Finding records by their URIs and other names, and following the ones that were merged."""

from collections.abc import Iterable

from converters.record import Role, name_hash
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import COLUMNS, RecordSummary, Status


def records_named(
    connection: Connection, hashes: Iterable[int], highest: Role = Role.KEY
) -> dict[int, list[tuple[Role, RecordSummary]]]:
    """By name, the records that bear it in a role up to `highest`, withdrawn ones included."""
    sql = (
        f"SELECT n.hash, n.role, {COLUMNS} FROM names n CROSS JOIN records r "
        "WHERE n.hash IN (?*) AND n.role <= ? AND r.id = n.record_id"
    )
    found: dict[int, list[tuple[Role, RecordSummary]]] = {}
    for row in connection.run(sql, list(hashes), int(highest)):
        found.setdefault(row[0], []).append((row[1], RecordSummary(*row[2:])))
    return found


def look_up(connection: Connection, texts: Iterable[str]) -> list[RecordSummary]:
    """The records that the first known of these names stands for: live ones before others, and owners before citers."""
    for text in texts:
        if found := records_named(connection, [name_hash(text)], Role.CITED).get(name_hash(text)):
            best = min((not record.is_live, role) for role, record in found)
            return sorted({record for role, record in found if (not record.is_live, role) == best})
    return []


def former_bearer(connection: Connection, uri: str) -> RecordSummary | None:
    found = records_named(connection, [name_hash(uri)], Role.FORMER).get(name_hash(uri), ())
    return min((record for _, record in found), default=None)


def holders(connection: Connection, subjects: list[str], dataset_id: int) -> list[int]:
    """The live records that may hold triples about a subject."""
    sql = (
        "SELECT r.id FROM names n CROSS JOIN records r "
        "WHERE n.hash IN (?*) AND n.role IN (1, 3) AND r.id = n.record_id AND r.status = 1 AND r.dataset_id = ?"
    )
    return connection.column(sql, [name_hash(subject) for subject in subjects], dataset_id)


def successors(connection: Connection, record: RecordSummary) -> list[RecordSummary]:
    """Where a merged id leads in the end, so that no redirect ever meets another. A live record is never displaced."""
    ends, seen, pending = set(), {record.id}, _claimants(connection, record)
    while pending:
        claimant = pending.pop()
        if claimant.id in seen:
            continue
        seen.add(claimant.id)
        if onward := _claimants(connection, claimant):
            pending += onward
        else:
            ends.add(claimant)
    if not ends and record.status == Status.ALIAS:
        # Its claimants only claim each other, so each of them answers for itself.
        ends = set(_claimants(connection, record))
    return sorted([each for each in ends if each.is_live] or ends)


def _claimants(connection: Connection, record: RecordSummary) -> list[RecordSummary]:
    if record.is_live and not record.deprecated:
        return []
    claims = connection.rows("SELECT successor_id, lapsed FROM successions WHERE former_id = ?", record.id)
    # An alias has nothing else to answer with, so it goes on following a claim that was dropped.
    ids = [each for each, lapsed in claims if not lapsed] or [
        each for each, _ in claims if record.status == Status.ALIAS
    ]
    found = list(records.by_id(connection, ids).values()) if ids else []
    return (
        found
        if record.status == Status.ALIAS
        else [each for each in found if each.is_live or _is_claimed(connection, each)]
    )


def _is_claimed(connection: Connection, record: RecordSummary) -> bool:
    return bool(connection.value("SELECT 1 FROM successions WHERE former_id = ? AND lapsed = 0", record.id))


def records_waiting_for(connection: Connection, ids: list[int]) -> set[int]:
    """The records with an open reference to a name that one of these bears."""
    if not connection.value("SELECT 1 FROM wants LIMIT 1"):
        return set()
    sql = "SELECT w.record_id FROM names n CROSS JOIN wants w WHERE n.record_id IN (?*) AND w.hash = n.hash"
    return set(connection.column(sql, ids))


def satisfiable(connection: Connection, ids: list[int]) -> set[int]:
    """Those of these records with an open reference to a name that some record bears."""
    sql = (
        "SELECT w.record_id FROM wants w WHERE w.record_id IN (?*) AND EXISTS (SELECT 1 FROM names n WHERE n.hash "
        "= w.hash)"
    )
    return set(connection.column(sql, ids))


def records_waiting_for_names(connection: Connection, texts: list[str]) -> set[int]:
    return set(connection.column("SELECT record_id FROM wants WHERE hash IN (?*)", [name_hash(text) for text in texts]))


def sharing(connection: Connection, ids: list[int]) -> set[int]:
    """Those of these records that hold triples about a subject which another may hold too."""
    sql = "SELECT record_id FROM names WHERE record_id IN (?*) AND (role = 3 OR (role = 1 AND uri IS NOT NULL))"
    return set(connection.column(sql, ids))
