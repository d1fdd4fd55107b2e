"""Reading records and their versions."""

import json
import zlib
from collections.abc import Collection, Iterator
from enum import IntEnum, IntFlag
from typing import NamedTuple

import orjson

from converters.rdf.terms import Triple, from_text
from converters.record import Reference
from lodserver.registry.database import Connection


class Status(IntEnum):
    # The path is held only to lead to other records.
    ALIAS = 0
    LIVE = 1
    WITHDRAWN = 2


class Change(IntFlag):
    """What a version did to its record. The numbers are stored."""

    ADDED = 1
    RETURNED = 2
    RELABELLED = 4
    MOVED = 8
    DEPRECATED = 16
    REINSTATED = 32
    EDITED = 64
    WITHDRAWN = 128

    @property
    def words(self) -> list[str]:
        return [str(each.name).lower() for each in self]


class RecordSummary(NamedTuple):
    """A record without its triples. `path` is its address after the base URL."""

    id: int
    dataset_id: int
    path: str
    status: int
    release_id: int
    uri: str
    labels_json: str
    notation: str
    position: int
    deprecated: int
    derived: int
    fits_xml: int

    @property
    def labels(self) -> dict[str, str]:
        labels: dict[str, str] = orjson.loads(self.labels_json)
        return labels

    @property
    def local_id(self) -> str:
        return self.path.partition("/")[2]

    @property
    def is_live(self) -> bool:
        return self.status == Status.LIVE

    def label(self, language: str = "en") -> str:
        labels = self.labels
        return labels[best_language(labels, language)] if labels else self.notation or self.local_id or self.path


class Version(NamedTuple):
    record_id: int
    release_id: int
    changes: int
    purged: int
    label: str


FIELDS = "id, dataset_id, path, status, release_id, uri, labels, notation, position, deprecated, derived, fits_xml"
# For queries that call the table `r`.
COLUMNS = "r." + FIELDS.replace(", ", ", r.")

_BODY = (
    "SELECT coalesce(r.linked, v.body) FROM records r "
    "JOIN versions v ON v.record_id = r.id AND v.release_id = r.release_id WHERE r.id = ?"
)
_STATED = (
    f"SELECT {COLUMNS}, coalesce(r.linked, v.body) FROM records r "
    "JOIN versions v ON v.record_id = r.id AND v.release_id = r.release_id WHERE "
)


def best_language(available: Collection[str], wanted: str) -> str:
    """The language itself, a form of it, none, English, or else the first in the alphabet."""
    if wanted in available:
        return wanted
    order = (wanted.partition("-")[0], "", "en")
    return min(
        available, key=lambda each: (order.index(stem) if (stem := each.partition("-")[0]) in order else 3, each)
    )


def pack(text: str) -> bytes:
    # Most bodies are so small that setting up a full-sized compressor would take longer than using it.
    compressor = zlib.compressobj(2, wbits=-13, memLevel=4)
    return compressor.compress(text.encode()) + compressor.flush()


def unpack(body: bytes) -> str:
    return zlib.decompress(body, -15).decode()


def triples_in(body: bytes | None) -> list[Triple]:
    return from_text(unpack(body)) if body else []


def at_path(connection: Connection, path: str) -> RecordSummary | None:
    return next(
        (RecordSummary(*row) for row in connection.run(f"SELECT {FIELDS} FROM records WHERE path = ?", path)), None
    )


def by_id(connection: Connection, ids: Collection[int]) -> dict[int, RecordSummary]:
    return {
        row[0]: RecordSummary(*row)
        for row in connection.run(f"SELECT {FIELDS} FROM records WHERE id IN (?*)", list(ids))
    }


def stated(connection: Connection, record: RecordSummary) -> list[Triple]:
    """The current version, with the links that other loads have made possible since."""
    return triples_in(connection.rows(_BODY, record.id)[0][0])


def with_triples(connection: Connection, ids: Collection[int]) -> list[tuple[RecordSummary, list[Triple]]]:
    rows = connection.run(_STATED + "r.id IN (?*) ORDER BY r.id", list(ids))
    return [(RecordSummary(*row[:-1]), triples_in(row[-1])) for row in rows]


def live(
    connection: Connection, dataset_id: int, size: int = 500
) -> Iterator[list[tuple[RecordSummary, list[Triple]]]]:
    """A dataset's records in batches, the dataset's own included."""
    sql = "SELECT id FROM records WHERE dataset_id = ? AND status = 1 AND id > ? ORDER BY id LIMIT ?"
    ids = [0]
    while ids := connection.column(sql, dataset_id, ids[-1], size):
        yield with_triples(connection, ids)


def live_ids(connection: Connection, dataset_ids: list[int]) -> list[int]:
    return connection.column("SELECT id FROM records WHERE dataset_id IN (?*) AND status = 1", dataset_ids)


def page(
    connection: Connection, dataset_id: int, offset: int, limit: int, status: Status = Status.LIVE
) -> list[RecordSummary]:
    """In the order of their first loading, so a page keeps its members as the dataset grows."""
    sql = "SELECT id FROM records WHERE dataset_id = ? AND status = ? ORDER BY id LIMIT ? OFFSET ?"
    return sorted(by_id(connection, connection.column(sql, dataset_id, int(status), limit, offset)).values())


def every(connection: Connection, dataset_id: int) -> Iterator[RecordSummary]:
    """Withdrawn records and aliases too."""
    sql, last = f"SELECT {FIELDS} FROM records WHERE id > ? AND dataset_id + 0 = ? ORDER BY id LIMIT 2000", 0
    while rows := connection.rows(sql, last, dataset_id):
        yield from (RecordSummary(*row) for row in rows)
        last = rows[-1][0]


def changed_after(
    connection: Connection, release_ids: list[int], after: tuple[int, int], limit: int
) -> list[RecordSummary]:
    """Records whose last change was in one of these releases, from a place in the order of (release, id)."""
    found: list[RecordSummary] = []
    sql = f"SELECT {FIELDS} FROM records WHERE release_id = ? AND id > ? AND derived = 0 ORDER BY id LIMIT ?"
    for release_id in sorted(each for each in release_ids if each >= after[0]):
        if len(found) < limit:
            rows = connection.run(sql, release_id, after[1] if release_id == after[0] else 0, limit - len(found))
            found += [RecordSummary(*row) for row in rows]
    return found


def count_withdrawn(connection: Connection, dataset_id: int) -> int:
    return int(
        connection.value("SELECT count(*) FROM records WHERE dataset_id = ? AND status = 2 AND derived = 0", dataset_id)
    )


def all_fit_xml(connection: Connection, dataset_id: int) -> bool:
    sql = "SELECT 1 FROM records WHERE dataset_id = ? AND status = 1 AND fits_xml = 0 LIMIT 1"
    return not connection.value(sql, dataset_id)


def versions(connection: Connection, record_id: int) -> list[Version]:
    sql = "SELECT record_id, release_id, changes, purged, label FROM versions WHERE record_id = ? ORDER BY release_id"
    return [Version(*row) for row in connection.run(sql, record_id)]


def version_triples(connection: Connection, version: Version) -> list[Triple]:
    return triples_in(
        connection.value("SELECT body FROM versions WHERE record_id = ? AND release_id = ?", *version[:2])
    )


def last_triples(connection: Connection, record_id: int) -> list[Triple]:
    """Those of the latest version that has any, though the record be withdrawn."""
    sql = "SELECT body FROM versions WHERE record_id = ? AND body IS NOT NULL ORDER BY release_id DESC LIMIT 1"
    return triples_in(connection.value(sql, record_id))


def in_release(
    connection: Connection, release_id: int, offset: int = 0, limit: int = 1 << 30
) -> list[tuple[RecordSummary, Version]]:
    ids = connection.column(
        "SELECT record_id FROM versions WHERE release_id = ? ORDER BY record_id LIMIT ? OFFSET ?",
        release_id,
        limit,
        offset,
    )
    sql = (
        f"SELECT {COLUMNS}, v.record_id, v.release_id, v.changes, v.purged, "
        "v.label FROM records r CROSS JOIN versions v "
        "WHERE r.id IN (?*) AND v.record_id = r.id AND v.release_id = ? ORDER BY r.id"
    )
    return [(RecordSummary(*row[:-5]), Version(*row[-5:])) for row in connection.run(sql, ids, release_id)]


def pack_references(references: list[Reference]) -> bytes | None:
    return pack(json.dumps(references)) if references else None


def unpack_references(packed: bytes | None) -> list[Reference]:
    references = [Reference(*each) for each in json.loads(unpack(packed))] if packed else []
    return [each._replace(fallback=tuple((s, p, o) for s, p, o in each.fallback)) for each in references]
