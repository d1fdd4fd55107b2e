"""Build the database indexes that an empty registry does without.

Sorting a full table once is several times quicker than adding its rows to an index one by one. So these indexes are
first built at the end of a site's first load, restore or upgrade. Nothing is ever dropped for a load, since on
PostgreSQL that would hold up every reader until the commit.
"""

from lodserver.registry.database import Connection

_INDEXES = {
    "links_by_record_id": "links (record_id)",
    "lookups_by_hash": "lookups (hash)",
    "labels_by_dataset_id_folded": "labels (dataset_id, folded)",
    "labels_by_dataset_id_language_collated": "labels (dataset_id, language, collated) WHERE collated IS NOT NULL",
    "facets_by_name_value": "facets (name, value)",
}
_SQLITE_INDEXES = _INDEXES | {"records_by_source_key": "records (source_key)"}
_POSTGRESQL_INDEXES = _INDEXES | {
    # A source key may be too long for one of PostgreSQL's B-trees.
    "records_by_source_key": "records USING hash (source_key)",
    "words_by_word": "words USING gin (array_to_tsvector(string_to_array(folded, ' ')))",
    "extents_by_box": "extents USING gist (box(point(west, south), point(east, north)))",
}


def build_missing(connection: Connection) -> None:
    """Build each of these indexes that the registry does not have yet."""
    if connection.is_sqlite:
        definitions = _SQLITE_INDEXES
        present = connection.column("SELECT name FROM sqlite_master WHERE type = 'index'")
    else:
        definitions = _POSTGRESQL_INDEXES
        present = connection.column("SELECT indexname FROM pg_indexes WHERE schemaname = current_schema()")
    for name, definition in definitions.items():
        if name not in present:
            connection.run(f"CREATE INDEX {name} ON {definition}")
