"""Writes the search index.

A value's id holds its record and its bucket, so a match needs no join to be filtered, ranked or deleted.
"""

from collections import Counter

from converters.buckets import Bucket
from converters.namespaces import SKOS
from converters.terms import Triple
from lodserver.registry.database import Connection, Row
from lodserver.registry.links import Properties
from lodserver.registry.records import Stored
from lodserver.search.entries import Entry, Kind, entry_of, tallies_of
from lodserver.search.folding import collated, fold

RECORD_SHIFT, BUCKET_SHIFT = 20, 16
MOST_VALUES = 1 << BUCKET_SHIFT
LONGEST_LABEL = 200

_COLUMNS = {
    "entries": "id, dataset_id, kind, deprecated, length, image",
    "words": "rowid, folded, field, language",
    "labels": "id, dataset_id, language, folded, collated, text",
    "facets": "record_id, name, value",
    "extents": "id, field, parts, west, east, south, north",
}


class Index:
    def __init__(self, connection: Connection, properties: Properties) -> None:
        self._connection, self._properties = connection, properties
        self._tallies: dict[int, Counter[tuple[str, str]]] = {}

    def add(self, records: list[tuple[Stored, list[Triple]]]) -> None:
        rows: dict[str, list[Row]] = {table: [] for table in _COLUMNS}
        for record, triples in records:
            entry = entry_of(record, triples)
            self._tallies.setdefault(record.dataset_id, Counter()).update(tallies_of(record, entry))
            if not record.derived:
                self._add_rows(record, entry, rows)
        # FTS5 is much faster when its ids only go up.
        rows["words"].sort()
        for table, columns in _COLUMNS.items():
            self._connection.insert(table, columns, rows[table])

    def remove(self, records: list[tuple[Stored, list[Triple]]]) -> None:
        for record, triples in records:
            self._tallies.setdefault(record.dataset_id, Counter()).subtract(
                tallies_of(record, entry_of(record, triples))
            )
        ids = [record.id for record, _ in records]
        self._connection.run("DELETE FROM entries WHERE id IN (?*)", ids)
        self._connection.run("DELETE FROM facets WHERE record_id IN (?*)", ids)
        spans = [(each << RECORD_SHIFT, each + 1 << RECORD_SHIFT) for each in ids]
        for table, key in (("words", "rowid"), ("labels", "id"), ("extents", "id")):
            self._connection.run_many(f"DELETE FROM {table} WHERE {key} >= ? AND {key} < ?", spans)

    def finish(self) -> None:
        sql = "INSERT INTO tallies VALUES (?, ?, ?, ?) ON CONFLICT (dataset_id, kind, name) DO UPDATE SET total = tallies.total + excluded.total"
        self._connection.run_many(
            sql,
            [(dataset, *key, change) for dataset, changes in self._tallies.items() for key, change in changes.items()],
        )
        self._connection.run("DELETE FROM tallies WHERE total = 0")
        self._tallies = {}

    def _add_rows(self, record: Stored, entry: Entry, rows: dict[str, list[Row]]) -> None:
        base, length = record.id << RECORD_SHIFT, LONGEST_LABEL
        for number, (bucket, field, language, text) in enumerate(entry.texts[:MOST_VALUES]):
            key, folded = base | bucket << BUCKET_SHIFT | number, fold(text)
            rows["words"].append((key, folded, self._properties[field], language))
            if bucket <= Bucket.IDENTIFIER:
                is_listed = bucket < Bucket.IDENTIFIER and field != SKOS.hiddenLabel and not record.deprecated
                order = (
                    collated(text, language)
                    if is_listed and (bucket == Bucket.TITLE or entry.kind == Kind.CONCEPT)
                    else None
                )
                rows["labels"].append(
                    (
                        key,
                        record.dataset_id,
                        language,
                        folded[:LONGEST_LABEL],
                        order,
                        text[:LONGEST_LABEL].replace("\0", ""),
                    )
                )
                length = min(length, len(folded)) if bucket == Bucket.TITLE else length
        rows["entries"].append((record.id, record.dataset_id, int(entry.kind), record.deprecated, length, entry.image))
        rows["facets"] += [(record.id, *facet) for facet in entry.facets]
        for number, (bucket, field, box) in enumerate(entry.extents[:MOST_VALUES]):
            parts = sum(other.bucket == bucket for other in entry.extents)
            rows["extents"].append(
                (base | bucket << BUCKET_SHIFT | number, self._properties[field], parts, *map(float, box))
            )
