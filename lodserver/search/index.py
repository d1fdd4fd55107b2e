"""Write the search index.

The id of an indexed value holds its record and its bucket, so a match needs no join to be filtered, ranked or deleted:

    value_id = record_id << RECORD_SHIFT | bucket << BUCKET_SHIFT | position among the record's values
"""

from collections import Counter

from converters.rdf.namespaces import SKOS
from converters.rdf.terms import Triple
from converters.references import REFERENCE_TYPE
from lodserver.registry.database import Connection, Row
from lodserver.registry.links import PropertyIds
from lodserver.registry.records import RecordSummary
from lodserver.search.buckets import Bucket
from lodserver.search.collation import collation_key
from lodserver.search.entries import Entry, EntryKind, entry_of
from lodserver.search.folding import fold
from lodserver.search.tallies import TallyKey, tallies_of

RECORD_SHIFT = 20
BUCKET_SHIFT = 16
BUCKET_MASK = (1 << (RECORD_SHIFT - BUCKET_SHIFT)) - 1
MAX_VALUES_PER_RECORD = 1 << BUCKET_SHIFT
MAX_LABEL_LENGTH = 200

_COLUMNS_BY_TABLE = {
    "entries": "id, dataset_id, kind, deprecated, length, image",
    "words": "rowid, field, folded, language",
    "labels": "id, dataset_id, language, folded, collated, text",
    "facets": "record_id, name, value",
    "extents": "id, field, parts, west, east, south, north",
}
_TABLES_WITH_FIELD = ("words", "extents")
_VALUE_ID_COLUMNS = {"words": "rowid", "labels": "id", "extents": "id"}


class SearchRows:
    """Collect the rows that some records add to the index.

    This needs no database, so a source field is still a term here. It becomes a number when the rows are written.
    """

    def __init__(self) -> None:
        self.tables: dict[str, list[Row]] = {table: [] for table in _COLUMNS_BY_TABLE}
        self.tallies: Counter[TallyKey] = Counter()

    def add(self, record: RecordSummary, triples: list[Triple]) -> None:
        """Add the rows of one record. A derived record is counted, but cannot be searched for."""
        entry = entry_of(record, triples)
        self.tallies.update(tallies_of(record, entry))
        if record.derived:
            return
        title_length = self._add_texts(record, entry)
        # A reference record's heading is no more to be used than a deprecated one.
        is_not_for_use = int(record.deprecated or REFERENCE_TYPE in entry.types)
        self.tables["entries"].append(
            (record.id, record.dataset_id, int(entry.kind), is_not_for_use, title_length, entry.image)
        )
        self.tables["facets"] += [(record.id, name, value) for name, value in entry.facets]
        for position, (bucket, field, box) in enumerate(entry.extents[:MAX_VALUES_PER_RECORD]):
            value_id = record.id << RECORD_SHIFT | bucket << BUCKET_SHIFT | position
            part_count = sum(extent.bucket == bucket for extent in entry.extents)
            self.tables["extents"].append((value_id, field, part_count, *map(float, box)))

    def _add_texts(self, record: RecordSummary, entry: Entry) -> int:
        """Add a record's words and labels. Return the length of its shortest title, which breaks ties in ranking."""
        word_rows, label_rows = self.tables["words"], self.tables["labels"]
        first_id = record.id << RECORD_SHIFT
        title_length = MAX_LABEL_LENGTH
        for position, (bucket, field, language, text) in enumerate(entry.texts[:MAX_VALUES_PER_RECORD]):
            value_id = first_id | bucket << BUCKET_SHIFT | position
            folded = fold(text)
            word_rows.append((value_id, field, folded, language))
            if bucket > Bucket.IDENTIFIER:
                continue
            if bucket == Bucket.TITLE:
                title_length = min(title_length, len(folded))
                is_browsable = True
            else:
                is_browsable = (
                    bucket == Bucket.VARIANT and entry.kind == EntryKind.CONCEPT and field != SKOS.hiddenLabel
                )
            # Only labels that have a collation key appear in the lists from A to Z.
            sort_key = collation_key(text, language) if is_browsable and not record.deprecated else None
            label = text[:MAX_LABEL_LENGTH].replace("\0", "")
            label_rows.append((value_id, record.dataset_id, language, folded[:MAX_LABEL_LENGTH], sort_key, label))
        return title_length


class IndexWriter:
    """Add records to the index and remove them, within one release. Call `finish` at the end."""

    def __init__(self, connection: Connection, properties: PropertyIds) -> None:
        self._connection = connection
        self._properties = properties
        self._tally_changes: Counter[TallyKey] = Counter()

    def add(self, rows: SearchRows) -> None:
        """Write the rows that were collected for some records."""
        self._tally_changes.update(rows.tallies)
        for table, columns in _COLUMNS_BY_TABLE.items():
            table_rows = rows.tables[table]
            if table in _TABLES_WITH_FIELD:
                # The rows are sorted because FTS5 is much faster when its ids only go up.
                table_rows = sorted(self._properties.with_ids(table_rows))
            self._connection.insert(table, columns, table_rows)

    def remove(self, records: list[tuple[RecordSummary, list[Triple]]]) -> None:
        """Delete the rows of some records. Each must come with the triples that it was indexed with."""
        for record, triples in records:
            self._tally_changes.subtract(tallies_of(record, entry_of(record, triples)))
        record_ids = [record.id for record, _ in records]
        self._connection.run("DELETE FROM entries WHERE id IN (?*)", record_ids)
        self._connection.run("DELETE FROM facets WHERE record_id IN (?*)", record_ids)
        id_ranges = [(record_id << RECORD_SHIFT, (record_id + 1) << RECORD_SHIFT) for record_id in record_ids]
        for table, column in _VALUE_ID_COLUMNS.items():
            self._connection.run_many(f"DELETE FROM {table} WHERE {column} >= ? AND {column} < ?", id_ranges)

    def finish(self) -> None:
        """Write the changes to the datasets' tallies."""
        sql = (
            "INSERT INTO tallies VALUES (?, ?, ?, ?) "
            "ON CONFLICT (dataset_id, kind, name) DO UPDATE SET total = tallies.total + excluded.total"
        )
        self._connection.run_many(sql, [(*key, change) for key, change in self._tally_changes.items() if change])
        self._connection.run_many(
            "DELETE FROM tallies WHERE dataset_id = ? AND kind = ? AND name = ? AND total = 0",
            [key for key, change in self._tally_changes.items() if change < 0],
        )
        self._tally_changes.clear()
