"""The registry and the search index. Times are seconds since 1970, flags are 0 or 1, and JSON is text."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Double, Integer, LargeBinary, PrimaryKeyConstraint, Text
from sqlalchemy.dialects import postgresql

revision = "1"
down_revision = None

# Sorted by code point in both databases.
TEXT = Text().with_variant(postgresql.TEXT(collation="C"), "postgresql")
# In SQLite, only a key of exactly this type is the row's own id.
KEY = BigInteger().with_variant(Integer, "sqlite")
TYPES: dict[str, Any] = {"text": TEXT, "int": Integer, "big": KEY, "blob": LargeBinary, "real": Double}


def table(name: str, key: str, columns: str, *indexes: str) -> None:
    """`columns` is like "id int, label text?", where ? allows NULL."""
    described = [column.split() for column in columns.split(", ")]
    op.create_table(
        name,
        *(
            Column(column, TYPES[kind.rstrip("?")], nullable=kind.endswith("?"), autoincrement=False)
            for column, kind in described
        ),
        PrimaryKeyConstraint(*key.split()),
        sqlite_with_rowid=" " not in key or "blob" in columns,
    )
    for index in indexes:
        names = index.removeprefix("unique ").split()
        op.create_index(f"{name}_by_{'_'.join(names)}", name, names, unique=index.startswith("unique "))


def upgrade() -> None:
    table("site", "id", "id int, base_url text, created big, edition int, triple_store text, scrub text")
    table("datasets", "id", "id int, name text, kind text, options text", "unique name")
    table(
        "releases",
        "id",
        (
            "id int, dataset_id int, number int, label text, time big, added int, changed int, unchanged int, "
            "withdrawn int"
        ),
        "unique dataset_id number",
    )
    table(
        "records",
        "id",
        "id int, dataset_id int, path text, status int, release_id int, uri text, labels text, notation text, "
        "position int, deprecated int, derived int, fits_xml int, source_key text?, spare_keys text, "
        "first_part text, digest text, open_references blob?, linked blob?",
        "unique path",
        "dataset_id status id",
        "release_id id",
    )
    table(
        "versions",
        "record_id release_id",
        "record_id int, release_id int, changes int, purged int, label text, body blob?",
        "release_id record_id",
    )
    table("names", "hash role record_id", "hash big, role int, record_id int, uri text?", "record_id")
    table("wants", "hash record_id", "hash big, record_id int", "record_id")
    table("successions", "former_id successor_id", "former_id int, successor_id int, lapsed int", "successor_id")

    # The rest is derived, and can be rebuilt from the tables above.
    table("properties", "id", "id int, term text", "unique term")
    table(
        "links",
        "target property_id position record_id part",
        "target big, property_id int, position int, record_id int, part int, subject text?",
        "record_id",
    )
    table("hierarchy", "parent_id child_id", "parent_id int, child_id int", "child_id")
    table("outbox", "id", "id int, graph text, action text, body blob")
    table("tallies", "dataset_id kind name", "dataset_id int, kind text, name text, total int")
    table("entries", "id", "id int, dataset_id int, kind int, deprecated int, length int, image text?")
    table(
        "labels",
        "id",
        "id big, dataset_id int, language text, folded text, collated text?, text text",
        "dataset_id folded",
        "dataset_id language collated",
    )
    table("facets", "record_id name value", "record_id int, name text, value text", "name value")
    table("extents", "id", "id big, field int, parts int, west real, east real, south real, north real")
    if op.get_bind().dialect.name == "postgresql":
        table("words", "rowid", "rowid big, folded text, field int, language text")
        op.execute("CREATE INDEX words_by_word ON words USING gin (array_to_tsvector(string_to_array(folded, ' ')))")
        op.execute("CREATE INDEX extents_by_box ON extents USING gist (box(point(west, south), point(east, north)))")
        return
    op.execute(
        "CREATE VIRTUAL TABLE words USING fts5(folded, field UNINDEXED, language UNINDEXED, tokenize = ascii, "
        "columnsize = 0)"
    )
    op.execute("CREATE VIRTUAL TABLE boxes USING rtree(id, west, east, south, north)")
    op.execute(
        "CREATE TRIGGER extent_added AFTER INSERT ON extents "
        "BEGIN INSERT INTO boxes VALUES (new.id, new.west, new.east, new.south, new.north); END"
    )
    op.execute("CREATE TRIGGER extent_removed AFTER DELETE ON extents BEGIN DELETE FROM boxes WHERE id = old.id; END")
