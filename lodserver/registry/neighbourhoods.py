"""Read a record together with the records around it, which is what its document is made from, in one query."""

from functools import lru_cache
from typing import NamedTuple

import orjson

from converters.rdf.terms import Triple
from converters.record import Role
from lodserver.registry import inbound_links, links
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import COLUMNS, FIELDS, Matches, RecordSummary, unpack_triples

# For each property, a document joins at most this many inbound links, and its page shows at most this many values.
MAX_VALUES_PER_PROPERTY = 100
# A record's page reads at most this many links of the hierarchy above the record.
MAX_ANCESTRY_LINKS = 200
# A record with more links than this needs another query for the rest of their targets.
_MAX_TARGETS = 200

# The record in the middle is `centre`. A target that names no record still gives a row, so it is not sought again.
_TARGETS = (
    f"SELECT t.target, n.role, {COLUMNS} "
    f"FROM (SELECT target FROM links WHERE record_id = centre.id LIMIT {_MAX_TARGETS}) t "
    f"LEFT JOIN names n ON n.hash = t.target AND n.role <= {Role.KEY:d} LEFT JOIN records r ON r.id = n.record_id"
)
# The index leaves out a link to one of the record's own names, such as its URI at its source.
_UNSHARED_NAMES = (
    f"SELECT hash FROM names n WHERE record_id = centre.id AND role <= {Role.KEY:d} "
    "AND NOT EXISTS (SELECT 1 FROM names WHERE hash = n.hash AND record_id <> n.record_id)"
)
_INBOUND = f"{inbound_links.links_to('centre.id')} LIMIT {MAX_VALUES_PER_PROPERTY + 1}"
_ANCESTRY = f"{links.ancestry_of('centre.id')} LIMIT {MAX_ANCESTRY_LINKS}"


class Neighbourhood(NamedTuple):
    """Hold a record, its current triples, and the records at the other ends of its links."""

    record: RecordSummary
    # This is the time of the release that last changed the record. An alias has none.
    modified: int | None
    triples: list[Triple]
    # These are the first rows of `inbound_links.links_to`: one more than a property may have, if there are so many.
    inbound_rows: list[Row]
    # This gives the records that the record's links may mean, by the hash of each target. A few may be missing.
    targets: Matches
    # This gives the parents of the record and of each record above it, if they were asked for.
    ancestry: dict[int, list[RecordSummary]] | None


def at_either_path(
    connection: Connection, path: str, other_path: str, with_ancestry: bool = False
) -> Neighbourhood | None:
    """Return the neighbourhood of the record at the first path that has one, whatever its status, or None."""
    row = connection.only_row(_query(connection.is_sqlite, with_ancestry), path, other_path)
    if not row:
        return None
    *columns, modified, body, inbound_json, targets_json, own_names_json, ancestry_json = row
    record = RecordSummary(*columns)
    targets: Matches = {}
    for hashed_name, role, *target_columns in orjson.loads(targets_json):
        matches = targets.setdefault(hashed_name, [])
        if role:
            matches.append((role, RecordSummary(*target_columns)))
    for [hashed_name] in orjson.loads(own_names_json):
        targets[hashed_name] = [(Role.KEY, record)]
    return Neighbourhood(
        record,
        modified,
        unpack_triples(body),
        orjson.loads(inbound_json),
        targets,
        links.group_parents(orjson.loads(ancestry_json)) if with_ancestry else None,
    )


@lru_cache
def _query(is_sqlite: bool, with_ancestry: bool) -> str:
    """Return the query. Each list of neighbours is one column, so that the answer is a single row."""

    def as_json(query: str, columns: str) -> str:
        if is_sqlite:
            return f"(SELECT json_group_array(json_array({columns})) FROM ({query}))"
        return f"(SELECT coalesce(json_agg(json_build_array({columns}))::text, '[]') FROM ({query}) found)"

    columns = [
        FIELDS,
        "(SELECT time FROM releases WHERE id = centre.release_id)",
        "coalesce(linked, (SELECT body FROM versions WHERE record_id = centre.id AND release_id = centre.release_id))",
        as_json(_INBOUND, f"property_id, subject, target_name, {FIELDS}"),
        as_json(_TARGETS, f"target, role, {FIELDS}"),
        as_json(_UNSHARED_NAMES, "hash"),
        as_json(_ANCESTRY, f"child_id, {FIELDS}") if with_ancestry else "NULL",
    ]
    path = "coalesce((SELECT path FROM records WHERE path = ?), ?)"
    return f"SELECT {', '.join(columns)} FROM records centre WHERE path = {path}"
