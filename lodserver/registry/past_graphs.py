"""Read a dataset's whole graph as an earlier release left it, from its records' versions.

The index of links describes only the present, so the inverse links are worked out again from the versions.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from converters.graph import DuplicateFilter
from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import Triple, iri, is_iri
from converters.record import Role, name_hash
from lodserver.registry import names
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Release, SiteState
from lodserver.registry.records import unpack_triples

_BATCH_SIZE = 500
# This joins each record `r` to its latest version at or before a release.
_VERSION_IN_RELEASE = (
    "FROM records r CROSS JOIN versions v WHERE v.record_id = r.id "
    "AND v.release_id = (SELECT max(release_id) FROM versions WHERE record_id = r.id AND release_id <= ?)"
)


class _PastRecord(NamedTuple):
    """Hold a record as a release left it, with its URI as that was spelt then."""

    id: int
    uri: str
    triples: list[Triple]


def count_purged(connection: Connection, release: Release) -> int:
    """Count the records that a release held, and whose versions of that time have been purged."""
    sql = f"SELECT count(*) {_VERSION_IN_RELEASE} AND r.dataset_id = ? AND v.purged = 1"
    return int(connection.value(sql, release.id, release.dataset_id))


def graph_in_release(connection: Connection, state: SiteState, release: Release) -> Iterator[Triple]:
    """Yield the triples of each record that a release held, with the inverse of every link to it from another.

    Versions that have been purged are left out.
    """
    # With no name, SQLite makes a temporary database, which goes to disk as it grows.
    with closing(sqlite3.connect("")) as scratch:
        scratch.execute("CREATE TABLE inverses (subject TEXT, predicate TEXT, value TEXT)")
        for batch in _batches(connection, state, release):
            for record in batch:
                scratch.executemany("INSERT INTO inverses VALUES (?, ?, ?)", _inverses_of_links(record))
        scratch.execute("CREATE INDEX by_subject ON inverses (subject)")

        repeats = DuplicateFilter()
        for batch in _batches(connection, state, release):
            ids = [record.id for record in batch]
            uri_names, sharing_ids = _uri_names(connection, ids), names.records_sharing_subjects(connection, ids)
            for record in batch:
                inverses: list[Triple] = []
                for subject in _own_subjects(state, record, uri_names):
                    inverses += scratch.execute("SELECT * FROM inverses WHERE subject = ?", [subject])
                with_inverses = list(dict.fromkeys(record.triples + sorted(inverses)))
                # The filter remembers triples, so it is given only those that may come again. RDF ignores a repeat.
                if record.id in sharing_ids:
                    yield from repeats.without_duplicates(with_inverses, record.uri)
                else:
                    yield from with_inverses


def _batches(connection: Connection, state: SiteState, release: Release) -> Iterator[list[_PastRecord]]:
    """Yield the records that a release held, in batches and in order of id."""
    # Adding 0 stops the database from using the index on `dataset_id`, which is not in order of id.
    ids_sql = "SELECT id FROM records WHERE id > ? AND dataset_id + 0 = ? ORDER BY id LIMIT ?"
    sql = f"SELECT r.id, r.uri, v.body {_VERSION_IN_RELEASE} AND r.id IN (?*) AND v.body IS NOT NULL ORDER BY r.id"
    last_id = 0
    while ids := connection.column(ids_sql, last_id, release.dataset_id, _BATCH_SIZE):
        yield [
            _PastRecord(record_id, state.moves.uri_in_release(uri, record_id, release.id), unpack_triples(body))
            for record_id, uri, body in connection.rows(sql, release.id, ids)
        ]
        last_id = ids[-1]


def _inverses_of_links(record: _PastRecord) -> list[Triple]:
    """Return the inverse of each of a record's links that has one. As in `links.py`, a link to a part has none."""
    stem = "<" + record.uri.partition("#")[0] + "#"
    parts = {subject for subject, _, _ in record.triples if subject.startswith(stem)}
    return [
        (value, INVERSES[predicate], subject)
        for subject, predicate, value in record.triples
        if predicate in INVERSES and is_iri(subject) and is_iri(value) and value not in parts
    ]


def _uri_names(connection: Connection, ids: list[int]) -> set[tuple[int, int]]:
    """Return the (record id, hash) of each URI that names, or used to name, one of these records or their parts."""
    sql = f"SELECT record_id, hash FROM names WHERE record_id IN (?*) AND role IN ({Role.URI:d}, {Role.FORMER:d})"
    return {(record_id, hashed) for record_id, hashed in connection.run(sql, ids)}


def _own_subjects(state: SiteState, record: _PastRecord, uri_names: set[tuple[int, int]]) -> set[str]:
    """Return the subjects that stand for a record itself, and not for outside things that it describes."""
    own_subjects = {iri(record.uri)}
    for subject in {subject for subject, _, _ in record.triples} - own_subjects:
        present_uri = state.moves.to_current.in_uri(subject[1:-1]) if state.moves else subject[1:-1]
        if is_iri(subject) and (record.id, name_hash(present_uri)) in uri_names:
            own_subjects.add(subject)
    return own_subjects
