"""Read records and their versions from the registry."""

import json
import zlib
from collections.abc import Collection, Iterator
from enum import IntEnum, IntFlag
from typing import Any, NamedTuple

import orjson

from converters.rdf.terms import Triple, from_ntriples
from converters.record import Reference, Role
from lodserver.registry.common_terms import COMMON_TERMS
from lodserver.registry.database import Connection

# This LIMIT is larger than any table, and both databases accept it.
NO_LIMIT = 1 << 30
# Most bodies are so small that copying a full-sized compressor would take longer than using it.
_PRIMED_COMPRESSOR = zlib.compressobj(level=3, wbits=-13, memLevel=5, zdict=COMMON_TERMS)


class Status(IntEnum):
    """Say whether a record is published. The numbers are stored."""

    # An alias is a path that is kept only to lead to other records.
    ALIAS = 0
    LIVE = 1
    WITHDRAWN = 2


class Change(IntFlag):
    """Say what a version did to its record. The numbers are stored."""

    ADDED = 1
    RETURNED = 2
    RELABELLED = 4
    MOVED = 8
    DEPRECATED = 16
    REINSTATED = 32
    EDITED = 64
    WITHDRAWN = 128
    # A rename or a rebase moved the record, or a record that it links to.
    READDRESSED = 256

    @property
    def words(self) -> list[str]:
        """Return the name of each change in lower case, as pages and reports show it."""
        return [str(change.name).lower() for change in self]


class RecordSummary(NamedTuple):
    """Describe a record without its triples. The fields are the columns in `FIELDS`, and the flags are 0 or 1."""

    id: int
    dataset_id: int
    # The path is the record's address after the base URL. The path of a dataset's own record has no slash.
    path: str
    status: int
    # This release last changed the record. It is 0 for an alias.
    release_id: int
    # The URI is on another host if the record keeps the URI that its source gave it.
    uri: str
    labels_json: str
    notation: str
    # This is the record's place among its siblings in the source, or 0 if the source gives no order.
    position: int
    deprecated: int
    # A derived record was made by the converter and is not one of the source's own.
    derived: int
    # This says whether RDF/XML can express the record's triples.
    fits_xml: int

    @property
    def labels(self) -> dict[str, str]:
        """Return the record's preferred label in each language."""
        labels: dict[str, str] = orjson.loads(self.labels_json)
        return labels

    @property
    def local_id(self) -> str:
        """Return the path without its first segment, which is empty for a dataset's own record."""
        return self.path.partition("/")[2]

    @property
    def is_live(self) -> bool:
        """Tell whether the record is published, and is neither withdrawn nor an alias."""
        return self.status == Status.LIVE

    def label(self, language: str = "en") -> str:
        """Return the label nearest to this language, or the notation or id if the record has no label."""
        labels = self.labels
        if labels:
            return labels[best_language(labels, language)]
        return self.notation or self.local_id or self.path


# This gives the records that have a name, each with the role that the name has in it, by the hash of the name.
Matches = dict[int, list[tuple[Role, RecordSummary]]]


class Version(NamedTuple):
    """Describe a record as one release left it, without its triples. The fields are columns of `versions`."""

    record_id: int
    release_id: int
    # These are the bits of a `Change`.
    changes: int
    purged: int
    label: str


FIELDS = "id, dataset_id, path, status, release_id, uri, labels, notation, position, deprecated, derived, fits_xml"
# These are the same columns, for queries that call the table `r`.
COLUMNS = "r." + FIELDS.replace(", ", ", r.")

# `linked` is the current version with the links that later loads have resolved. It is NULL if there are none.
_CURRENT_BODY = (
    "coalesce(r.linked, v.body) FROM records r JOIN versions v ON v.record_id = r.id AND v.release_id = r.release_id"
)
_BODY_OF_RECORD = f"SELECT {_CURRENT_BODY} WHERE r.id = ?"
_RECORDS_WITH_BODIES = f"SELECT {COLUMNS}, {_CURRENT_BODY} WHERE r.id IN (?*) ORDER BY r.id"


def best_language(available: Collection[str], requested: str) -> str:
    """Choose the available language tag that is nearest to the requested one.

    The order is: the tag itself, another form of its language, no language, English, and the first in the alphabet.
    """
    if requested in available:
        return requested
    preferred = (requested.partition("-")[0], "", "en")

    def rank(tag: str) -> tuple[int, str]:
        language = tag.partition("-")[0]
        return preferred.index(language) if language in preferred else len(preferred), tag

    return min(available, key=rank)


def pack(text: str) -> bytes:
    """Compress text for storage, as raw DEFLATE."""
    compressor = _PRIMED_COMPRESSOR.copy()
    return compressor.compress(text.encode()) + compressor.flush()


def unpack(body: bytes) -> str:
    """Return the text that `pack` compressed."""
    decompressor = zlib.decompressobj(-zlib.MAX_WBITS, COMMON_TERMS)
    text = decompressor.decompress(body)
    if not decompressor.eof:
        raise zlib.error("a stored version is cut short")
    return text.decode()


def unpack_triples(body: bytes | None) -> list[Triple]:
    """Return the triples in a stored body. A withdrawn or purged version has no body, and so no triples."""
    return from_ntriples(unpack(body)) if body else []


def pack_references(references: list[Reference]) -> bytes | None:
    """Compress a record's unresolved references for storage, or return None if it has none."""
    return pack(json.dumps(references)) if references else None


def unpack_references(packed: bytes | None) -> list[Reference]:
    """Return the references that `pack_references` compressed."""
    return references_from_json(json.loads(unpack(packed))) if packed else []


def references_from_json(arrays: list[list[Any]]) -> list[Reference]:
    """Return references that were written as JSON."""
    references = []
    for fields in arrays:
        reference = Reference(*fields)
        # JSON turned the triples into lists.
        fallback = tuple((subject, predicate, value) for subject, predicate, value in reference.fallback)
        references.append(reference._replace(fallback=fallback))
    return references


def at_path(connection: Connection, path: str) -> RecordSummary | None:
    """Return the record at a path, whatever its status, or None."""
    row = connection.only_row(f"SELECT {FIELDS} FROM records WHERE path = ?", path)
    return RecordSummary(*row) if row else None


def by_id(connection: Connection, ids: Collection[int]) -> dict[int, RecordSummary]:
    """Return the records with these ids, keyed by id."""
    rows = connection.run(f"SELECT {FIELDS} FROM records WHERE id IN (?*)", list(ids))
    return {row[0]: RecordSummary(*row) for row in rows}


def current_triples(connection: Connection, record: RecordSummary) -> list[Triple]:
    """Return the triples of a record's current version, with the links that other loads have since made possible."""
    [(body,)] = connection.rows(_BODY_OF_RECORD, record.id)
    return unpack_triples(body)


def with_triples(connection: Connection, ids: Collection[int]) -> list[tuple[RecordSummary, list[Triple]]]:
    """Return each of these records with its current triples, in order of id."""
    rows = connection.run(_RECORDS_WITH_BODIES, list(ids))
    return [(RecordSummary(*columns), unpack_triples(body)) for *columns, body in rows]


def live_batches(
    connection: Connection, dataset_id: int, size: int = 500
) -> Iterator[list[tuple[RecordSummary, list[Triple]]]]:
    """Yield a dataset's live records with their triples, in batches. The dataset's own record is included."""
    sql = f"SELECT id FROM records WHERE dataset_id = ? AND status = {Status.LIVE:d} AND id > ? ORDER BY id LIMIT ?"
    last_id = 0
    while ids := connection.column(sql, dataset_id, last_id, size):
        yield with_triples(connection, ids)
        last_id = ids[-1]


def live_ids(connection: Connection, dataset_ids: list[int]) -> list[int]:
    """Return the ids of the live records of these datasets."""
    sql = f"SELECT id FROM records WHERE dataset_id IN (?*) AND status = {Status.LIVE:d}"
    return connection.column(sql, dataset_ids)


def page_of_dataset(
    connection: Connection, dataset_id: int, offset: int, limit: int, status: Status = Status.LIVE
) -> list[RecordSummary]:
    """Return one page of a dataset's records.

    They are in the order of their first loading, so a page keeps its members as the dataset grows.
    """
    sql = "SELECT id FROM records WHERE dataset_id = ? AND status = ? ORDER BY id LIMIT ? OFFSET ?"
    ids = connection.column(sql, dataset_id, int(status), limit, offset)
    return sorted(by_id(connection, ids).values())


def all_in_dataset(connection: Connection, dataset_id: int) -> Iterator[RecordSummary]:
    """Yield every record of a dataset in order of id, including withdrawn records and aliases."""
    # Adding 0 stops the database from using the index on `dataset_id`, which is not in order of id.
    sql = f"SELECT {FIELDS} FROM records WHERE id > ? AND dataset_id + 0 = ? ORDER BY id LIMIT 2000"
    last_id = 0
    while batch := [RecordSummary(*row) for row in connection.rows(sql, last_id, dataset_id)]:
        yield from batch
        last_id = batch[-1].id


def last_changed_in(connection: Connection, release_id: int, after_id: int, limit: int) -> list[RecordSummary]:
    """Return up to `limit` records whose last change was in a release, in order of id, leaving out derived ones."""
    sql = f"SELECT {FIELDS} FROM records WHERE release_id = ? AND id > ? AND derived = 0 ORDER BY id LIMIT ?"
    return [RecordSummary(*row) for row in connection.run(sql, release_id, after_id, limit)]


def last_changed_or_vacated_in(
    connection: Connection, release_id: int, after_id: int, limit: int
) -> list[RecordSummary]:
    """Return the same as `last_changed_in`, and also the records that the release moved or withdrew."""
    sql = (
        f"SELECT {COLUMNS} FROM versions v CROSS JOIN records r WHERE v.release_id = ? AND v.record_id > ? "
        "AND r.id = v.record_id AND r.derived = 0 "
        f"AND (r.release_id = v.release_id OR v.changes IN ({Change.WITHDRAWN:d}, {Change.READDRESSED:d})) "
        "ORDER BY v.record_id LIMIT ?"
    )
    return [RecordSummary(*row) for row in connection.run(sql, release_id, after_id, limit)]


def count_withdrawn(connection: Connection, dataset_id: int) -> int:
    """Count a dataset's withdrawn records, leaving out derived ones."""
    sql = f"SELECT count(*) FROM records WHERE dataset_id = ? AND status = {Status.WITHDRAWN:d} AND derived = 0"
    return int(connection.value(sql, dataset_id))


def all_fit_xml(connection: Connection, dataset_id: int) -> bool:
    """Tell whether RDF/XML can express every live record of a dataset."""
    sql = f"SELECT 1 FROM records WHERE dataset_id = ? AND status = {Status.LIVE:d} AND fits_xml = 0 LIMIT 1"
    return not connection.value(sql, dataset_id)


def versions(connection: Connection, record_id: int) -> list[Version]:
    """Return a record's versions, the oldest first."""
    sql = "SELECT record_id, release_id, changes, purged, label FROM versions WHERE record_id = ? ORDER BY release_id"
    return [Version(*row) for row in connection.run(sql, record_id)]


def version_triples(connection: Connection, version: Version) -> list[Triple]:
    """Return the triples of one version, as they were loaded."""
    sql = "SELECT body FROM versions WHERE record_id = ? AND release_id = ?"
    return unpack_triples(connection.value(sql, version.record_id, version.release_id))


def last_triples(connection: Connection, record_id: int) -> list[Triple]:
    """Return the triples of the latest version that has any, even if the record has since been withdrawn."""
    sql = "SELECT body FROM versions WHERE record_id = ? AND body IS NOT NULL ORDER BY release_id DESC LIMIT 1"
    return unpack_triples(connection.value(sql, record_id))


def last_bodies(connection: Connection, record_ids: list[int]) -> dict[int, bytes]:
    """Return the packed triples of each record's latest version that has any."""
    sql = (
        "SELECT record_id, body FROM versions v WHERE record_id IN (?*) AND release_id = "
        "(SELECT max(release_id) FROM versions WHERE record_id = v.record_id AND body IS NOT NULL)"
    )
    return dict(connection.rows(sql, record_ids))


def versions_as_of(
    connection: Connection, record_ids: list[int], release_id: int
) -> dict[int, tuple[Version, bytes | None]]:
    """Return the version that each record had after a release, with its packed triples. Later records are left out."""
    sql = (
        "SELECT record_id, release_id, changes, purged, label, body FROM versions v WHERE record_id IN (?*) "
        "AND release_id = (SELECT max(release_id) FROM versions WHERE record_id = v.record_id AND release_id <= ?)"
    )
    return {row[0]: (Version(*row[:-1]), row[-1]) for row in connection.run(sql, record_ids, release_id)}


def changed_in_release(
    connection: Connection, release_id: int, offset: int = 0, limit: int = NO_LIMIT
) -> list[tuple[RecordSummary, Version]]:
    """Return the records that a release changed, in order of id, each with the version that the release made."""
    ids_sql = "SELECT record_id FROM versions WHERE release_id = ? ORDER BY record_id LIMIT ? OFFSET ?"
    ids = connection.column(ids_sql, release_id, limit, offset)
    sql = (
        f"SELECT {COLUMNS}, v.record_id, v.release_id, v.changes, v.purged, v.label "
        "FROM records r CROSS JOIN versions v "
        "WHERE r.id IN (?*) AND v.record_id = r.id AND v.release_id = ? ORDER BY r.id"
    )
    width = len(RecordSummary._fields)
    return [(RecordSummary(*row[:width]), Version(*row[width:])) for row in connection.run(sql, ids, release_id)]
