"""Store what is needed to read a source as before, to revert a release, and to rename or rebase. JSON is text."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, LargeBinary, PrimaryKeyConstraint, Text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Add the columns and tables. A dataset that format 1's reader loaded starts with no choices."""
    op.add_column("datasets", Column("choices", Text, nullable=False, server_default="{}"))
    op.add_column("releases", Column("note", Text, nullable=False, server_default=""))
    # This holds the dataset's kind, options and choices. Format 1 knew them only for a dataset's latest release.
    op.add_column("releases", Column("reading", Text, nullable=False, server_default=""))
    op.execute(
        """UPDATE releases SET reading = (
            SELECT '{"kind": "' || kind || '", "options": ' || options || ', "choices": {}}'
            FROM datasets WHERE datasets.id = releases.dataset_id
        ) WHERE id IN (SELECT max(id) FROM releases GROUP BY dataset_id)"""
    )
    op.create_index("releases_by_dataset_id_id", "releases", ["dataset_id", "id"])
    op.create_index("releases_by_dataset_id_label", "releases", ["dataset_id", "label"])
    op.create_index("releases_by_time", "releases", ["time"])
    op.add_column("site", Column("triples_changed", BigInteger, nullable=False, server_default="0"))
    op.execute("UPDATE site SET triples_changed = coalesce((SELECT max(time) FROM releases), created)")
    op.create_table(
        "past_details",
        Column("record_id", Integer, nullable=False),
        Column("replaced_in", Integer, nullable=False),
        Column("details", LargeBinary, nullable=False),
        PrimaryKeyConstraint("record_id", "replaced_in"),
    )
    op.create_table(
        "moves",
        Column("id", Integer, primary_key=True, autoincrement=False),
        Column("old_base_url", Text, nullable=False),
        Column("old_name", Text, nullable=False),
        Column("new_base_url", Text, nullable=False),
        Column("new_name", Text, nullable=False),
        Column("time", BigInteger, nullable=False),
        Column("next_release_id", Integer, nullable=False),
        Column("next_record_id", Integer, nullable=False),
    )
    op.create_table(
        "protection_checks",
        Column("dataset_id", Integer, primary_key=True, autoincrement=False),
        Column("list_digest", Text, nullable=False),
    )
    op.create_table(
        "lookups",
        Column("record_id", Integer, nullable=False),
        Column("hash", Integer, nullable=False),
        PrimaryKeyConstraint("record_id", "hash"),
        sqlite_with_rowid=False,
    )
    # `deferred_indexes.py` builds these again once their tables have been filled.
    for index in (
        "links_by_record_id",
        "labels_by_dataset_id_folded",
        "labels_by_dataset_id_language_collated",
        "facets_by_name_value",
        "words_by_word",
        "extents_by_box",
    ):
        op.drop_index(index, if_exists=True)
    op.create_table(
        "last_loads",
        Column("dataset_id", Integer, primary_key=True, autoincrement=False),
        Column("rules_digest", Text, nullable=False),
        Column("sources_digest", Text, nullable=False),
        Column("record_count", Integer, nullable=False),
        Column("report_json", Text, nullable=False),
    )
    op.create_table(
        "fingerprints",
        Column("record_id", Integer, primary_key=True, autoincrement=False),
        Column("dataset_id", Integer, nullable=False),
        Column("digest", BigInteger),
        Column("key_hash", BigInteger, nullable=False),
        Column("uri", Text, nullable=False),
        Column("names", LargeBinary, nullable=False),
        Column("sought_names", LargeBinary, nullable=False),
        Column("notices", LargeBinary, nullable=False),
        Column("value_count", Integer, nullable=False),
        Column("unresolved_count", Integer, nullable=False),
        Column("derived", Integer, nullable=False),
    )
    op.create_index("fingerprints_by_digest", "fingerprints", ["dataset_id", "digest"])
