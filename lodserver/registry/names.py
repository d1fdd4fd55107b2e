"""Find records by their URIs and other names, and follow merged records to their successors.

The `names` table holds the hash of each name with its `Role`. The `wants` table holds the hashes of the names that
records refer to but that no record had when they were loaded. In `successions`, a successor claims a former record's
id; the claim lapses if the successor stops making it.
"""

from collections.abc import Iterable

from converters.record import Role, name_hash
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import COLUMNS, RecordSummary, Status


def records_named(
    connection: Connection, hashes: Iterable[int], highest_role: Role = Role.KEY
) -> dict[int, list[tuple[Role, RecordSummary]]]:
    """Return, for each hash, the records that have that name in a role up to `highest_role`, even withdrawn ones."""
    sql = (
        f"SELECT n.hash, n.role, {COLUMNS} FROM names n CROSS JOIN records r "
        "WHERE n.hash IN (?*) AND n.role <= ? AND r.id = n.record_id"
    )
    records_by_hash: dict[int, list[tuple[Role, RecordSummary]]] = {}
    for hashed_name, role, *columns in connection.run(sql, list(hashes), int(highest_role)):
        records_by_hash.setdefault(hashed_name, []).append((role, RecordSummary(*columns)))
    return records_by_hash


def look_up(connection: Connection, texts: Iterable[str]) -> list[RecordSummary]:
    """Return the best records for the first of these names that any record has.

    Live records are better than others, and a record that owns the name is better than one that only cites it.
    """
    for text in texts:
        matches = _records_with_name(connection, text, Role.CITED)
        if matches:
            best_rank = min((not record.is_live, role) for role, record in matches)
            return sorted({record for role, record in matches if (not record.is_live, role) == best_rank})
    return []


def former_owner(connection: Connection, uri: str) -> RecordSummary | None:
    """Return the oldest record that has this URI in any role, including as the URI of a part that it has dropped."""
    return min((record for _, record in _records_with_name(connection, uri, Role.FORMER)), default=None)


def _records_with_name(connection: Connection, text: str, highest_role: Role) -> list[tuple[Role, RecordSummary]]:
    hashed_name = name_hash(text)
    return records_named(connection, [hashed_name], highest_role).get(hashed_name, [])


def records_describing(connection: Connection, subjects: list[str], dataset_id: int) -> list[int]:
    """Return the ids of a dataset's live records that may hold triples about any of these subjects."""
    # Adding 0 stops the database from starting with all the records of the dataset.
    sql = (
        "SELECT r.id FROM names n CROSS JOIN records r "
        f"WHERE n.hash IN (?*) AND n.role IN ({Role.URI:d}, {Role.CITED:d}) "
        f"AND r.id = n.record_id AND r.status + 0 = {Status.LIVE:d} AND r.dataset_id + 0 = ?"
    )
    return connection.column(sql, [name_hash(subject) for subject in subjects], dataset_id)


def successors(connection: Connection, record: RecordSummary) -> list[RecordSummary]:
    """Return the records that a merged id finally leads to, so that one redirect never leads to another.

    A live record has no successors unless it is deprecated.
    """
    final_successors = set()
    seen_ids = {record.id}
    pending = _direct_successors(connection, record)
    while pending:
        successor = pending.pop()
        if successor.id in seen_ids:
            continue
        seen_ids.add(successor.id)
        if next_successors := _direct_successors(connection, successor):
            pending += next_successors
        else:
            final_successors.add(successor)
    if not final_successors and record.status == Status.ALIAS:
        # The alias's successors only claim each other, so each of them answers for itself.
        final_successors = set(_direct_successors(connection, record))
    live_successors = [successor for successor in final_successors if successor.is_live]
    return sorted(live_successors or final_successors)


def _direct_successors(connection: Connection, record: RecordSummary) -> list[RecordSummary]:
    """Return the records that claim to replace this one."""
    if record.is_live and not record.deprecated:
        return []
    is_alias = record.status == Status.ALIAS
    claims = connection.rows("SELECT successor_id, lapsed FROM successions WHERE former_id = ?", record.id)
    ids = [successor_id for successor_id, lapsed in claims if not lapsed]
    if not ids and is_alias:
        # An alias has nothing else to answer with, so it goes on following a claim that has lapsed.
        ids = [successor_id for successor_id, _ in claims]
    if not ids:
        return []
    claimants = list(records.by_id(connection, ids).values())
    if is_alias:
        return claimants
    return [claimant for claimant in claimants if claimant.is_live or _has_successor(connection, claimant)]


def _has_successor(connection: Connection, record: RecordSummary) -> bool:
    return bool(connection.value("SELECT 1 FROM successions WHERE former_id = ? AND lapsed = 0", record.id))


def records_waiting_for(connection: Connection, ids: list[int]) -> set[int]:
    """Return the ids of the records with an unresolved reference to a name of one of these records."""
    if not connection.value("SELECT 1 FROM wants LIMIT 1"):
        return set()
    sql = "SELECT w.record_id FROM names n CROSS JOIN wants w WHERE n.record_id IN (?*) AND w.hash = n.hash"
    return set(connection.column(sql, ids))


def records_waiting_for_names(connection: Connection, texts: list[str]) -> set[int]:
    """Return the ids of the records with an unresolved reference to one of these names."""
    return set(connection.column("SELECT record_id FROM wants WHERE hash IN (?*)", [name_hash(text) for text in texts]))


def records_with_resolvable_references(connection: Connection, ids: list[int]) -> set[int]:
    """Return the ids, among these, of the records with an unresolved reference to a name that some record now has."""
    sql = (
        "SELECT w.record_id FROM wants w WHERE w.record_id IN (?*) "
        "AND EXISTS (SELECT 1 FROM names n WHERE n.hash = w.hash)"
    )
    return set(connection.column(sql, ids))


def records_sharing_subjects(connection: Connection, ids: list[int]) -> set[int]:
    """Return the ids, among these, of the records that describe a subject which another record may describe too."""
    sql = (
        "SELECT record_id FROM names WHERE record_id IN (?*) "
        f"AND (role = {Role.CITED:d} OR (role = {Role.URI:d} AND uri IS NOT NULL))"
    )
    return set(connection.column(sql, ids))
