"""Writes the search index.

A value's id holds its record and its bucket, so a match needs no join to be filtered, ranked or deleted.
"""

from collections import Counter

from converters.rdf.namespaces import SKOS
from converters.rdf.terms import Triple
from lodserver.registry.database import Connection, Row
from lodserver.registry.links import Properties
from lodserver.registry.records import RecordSummary
from lodserver.search.buckets import Bucket
from lodserver.search.entries import Entry, Kind, entry_of, tallies_of
from lodserver.search.folding import collated, fold

RECORD_SHIFT, BUCKET_SHIFT = 20, 16
MOST_VALUES = 1 << BUCKET_SHIFT
LONGEST_LABEL = 200

_COLUMNS = {
    "entries": "id, dataset_id, kind, deprecated, length, image",
    "words": "rowid, field, folded, language",
    "labels": "id, dataset_id, language, folded, collated, text",
    "facets": "record_id, name, value",
    "extents": "id, field, parts, west, east, south, north",
}


class Rows:
    """What some records add to the index. It needs no database, so a source field is still a term and not a number."""

    def __init__(self) -> None:
        self.tables: dict[str, list[Row]] = {table: [] for table in _COLUMNS}
        self.tallies: Counter[tuple[int, str, str]] = Counter()

    def add(self, record: RecordSummary, triples: list[Triple]) -> None:
        entry = entry_of(record, triples)
        self.tallies.update(tallies_of(record, entry))
        if not record.derived:
            self._add_entry(record, entry, self.tables)

    def _add_entry(self, record: RecordSummary, entry: Entry, rows: dict[str, list[Row]]) -> None:
        base, length = record.id << RECORD_SHIFT, LONGEST_LABEL
        for number, (bucket, field, language, text) in enumerate(entry.texts[:MOST_VALUES]):
            key, folded = base | bucket << BUCKET_SHIFT | number, fold(text)
            rows["words"].append((key, field, folded, language))
            if bucket <= Bucket.IDENTIFIER:
                is_variant = bucket == Bucket.VARIANT and entry.kind == Kind.CONCEPT and field != SKOS.hiddenLabel
                order = (
                    collated(text, language)
                    if (bucket == Bucket.TITLE or is_variant) and not record.deprecated
                    else None
                )
                shown = text[:LONGEST_LABEL].replace("\0", "")
                rows["labels"].append((key, record.dataset_id, language, folded[:LONGEST_LABEL], order, shown))
                length = min(length, len(folded)) if bucket == Bucket.TITLE else length
        rows["entries"].append((record.id, record.dataset_id, int(entry.kind), record.deprecated, length, entry.image))
        rows["facets"] += [(record.id, *facet) for facet in entry.facets]
        for number, (bucket, field, box) in enumerate(entry.extents[:MOST_VALUES]):
            parts = sum(other.bucket == bucket for other in entry.extents)
            rows["extents"].append((base | bucket << BUCKET_SHIFT | number, field, parts, *map(float, box)))


class Index:
    def __init__(self, connection: Connection, properties: Properties) -> None:
        self._connection, self._properties = connection, properties
        self._tallies: Counter[tuple[int, str, str]] = Counter()

    def add(self, rows: Rows) -> None:
        self._tallies.update(rows.tallies)
        for table, columns in _COLUMNS.items():
            # FTS5 is much faster when its ids only go up.
            found = sorted(self._properties.numbered(rows.tables[table])) if "field" in columns else rows.tables[table]
            self._connection.insert(table, columns, found)

    def remove(self, records: list[tuple[RecordSummary, list[Triple]]]) -> None:
        for record, triples in records:
            self._tallies.subtract(tallies_of(record, entry_of(record, triples)))
        ids = [record.id for record, _ in records]
        self._connection.run("DELETE FROM entries WHERE id IN (?*)", ids)
        self._connection.run("DELETE FROM facets WHERE record_id IN (?*)", ids)
        spans = [(each << RECORD_SHIFT, each + 1 << RECORD_SHIFT) for each in ids]
        for table, key in (("words", "rowid"), ("labels", "id"), ("extents", "id")):
            self._connection.run_many(f"DELETE FROM {table} WHERE {key} >= ? AND {key} < ?", spans)

    def finish(self) -> None:
        sql = (
            "INSERT INTO tallies VALUES (?, ?, ?, ?) "
            "ON CONFLICT (dataset_id, kind, name) DO UPDATE SET total = tallies.total + excluded.total"
        )
        self._connection.run_many(sql, [(*key, change) for key, change in self._tallies.items()])
        self._connection.run("DELETE FROM tallies WHERE total = 0")
        self._tallies.clear()
