"""Read what the registry holds of a record besides its triples, and keep it when it is replaced.

A version holds only triples. To put a record back as it was, `revert` also needs the keys, names and references that it
had then. They are copied to the `past_details` table when a record is rewritten or withdrawn, so a record that never
changes costs nothing.
"""

import json
from typing import NamedTuple

from converters.record import Reference
from lodserver.registry import records, writing
from lodserver.registry.database import Connection


class StoredName(NamedTuple):
    """Hold one of a record's names as the `names` table does. Most are stored without their text."""

    hash: int
    role: int
    text: str | None


class Details(NamedTuple):
    """Hold what the registry knows of a record besides its triples."""

    uri: str
    source_key: str | None
    fallback_keys: list[str]
    derived: int
    # This is the digest of the record's triples, followed by that of these details.
    digest: str
    open_references: list[Reference]
    names: list[StoredName]
    # These are the ids of the records and aliases that this record claims to replace.
    former_ids: list[int]


def current_details(connection: Connection, record_ids: list[int]) -> dict[int, Details]:
    """Return the present details of these records, by id."""
    name_rows = writing.name_rows_of(connection, record_ids)
    sql = "SELECT id, uri, source_key, spare_keys, derived, digest, open_references FROM records WHERE id IN (?*)"
    details_by_id = {}
    for record_id, uri, source_key, fallback_keys, derived, digest, references in connection.rows(sql, record_ids):
        names = [StoredName(hashed, role, text) for hashed, role, _, text in name_rows[record_id]]
        details_by_id[record_id] = Details(
            uri, source_key, fallback_keys.split(), derived, digest, records.unpack_references(references), names, []
        )
    sql = "SELECT former_id, successor_id FROM successions WHERE successor_id IN (?*) AND lapsed = 0"
    for former_id, successor_id in connection.run(sql, record_ids):
        details_by_id[successor_id].former_ids.append(former_id)
    return details_by_id


def keep_details(connection: Connection, record_ids: list[int], release_id: int) -> None:
    """Copy the present details of records that this release is about to replace."""
    rows = [
        (record_id, release_id, records.pack(json.dumps(details._asdict())))
        for record_id, details in current_details(connection, record_ids).items()
    ]
    # A load that changes only details makes no release, so the next one has the same id. The earliest copy is kept.
    connection.run_many("INSERT INTO past_details VALUES (?, ?, ?) ON CONFLICT DO NOTHING", rows)


def details_as_of(connection: Connection, record_ids: list[int], release_id: int) -> dict[int, Details]:
    """Return the details that these records had after a release, or else the earliest ones that have been kept."""
    details_by_id = current_details(connection, record_ids)
    sql = "SELECT record_id, details FROM past_details WHERE record_id IN (?*) AND replaced_in > ? "
    for record_id, packed in connection.rows(sql + "ORDER BY replaced_in DESC", record_ids, release_id):
        fields = json.loads(records.unpack(packed))
        fields["open_references"] = records.references_from_json(fields["open_references"])
        fields["names"] = [StoredName(*name) for name in fields["names"]]
        details_by_id[record_id] = Details(**fields)
    return details_by_id
