"""List the tables of each format of the registry.

A backup holds the tables of the format that its site had, and is restored with the same list. So a released format's
entry never changes: a migration adds a new entry.
"""

from typing import NamedTuple


class Table(NamedTuple):
    """Describe a table that backups hold."""

    name: str
    columns: tuple[str, ...]
    # A backup lists the rows in this order, which is that of the primary key.
    order_by: str
    # These columns hold compressed text, which a backup holds as plain text.
    packed_columns: tuple[str, ...] = ()


class Format(NamedTuple):
    """Account for every table of one format."""

    # These tables cannot be rebuilt, so backups hold them. They are restored in this order.
    backed_up_tables: tuple[Table, ...]
    # These tables are emptied and rebuilt from the others, and `lodserver verify` checks them.
    derived_tables: tuple[str, ...]
    # These tables fill themselves as they are needed, so they are neither backed up nor emptied.
    working_tables: tuple[str, ...]


FORMAT_1 = Format(
    backed_up_tables=(
        Table("site", ("id", "base_url", "created", "edition", "triple_store", "scrub"), order_by="id"),
        Table("datasets", ("id", "name", "kind", "options"), order_by="id"),
        Table(
            "releases",
            ("id", "dataset_id", "number", "label", "time", "added", "changed", "unchanged", "withdrawn"),
            order_by="id",
        ),
        Table(
            "records",
            (
                "id",
                "dataset_id",
                "path",
                "status",
                "release_id",
                "uri",
                "labels",
                "notation",
                "position",
                "deprecated",
                "derived",
                "fits_xml",
                "source_key",
                "spare_keys",
                "first_part",
                "digest",
                "open_references",
                "linked",
            ),
            order_by="id",
            packed_columns=("open_references", "linked"),
        ),
        Table(
            "versions",
            ("record_id", "release_id", "changes", "purged", "label", "body"),
            order_by="record_id, release_id",
            packed_columns=("body",),
        ),
        Table("names", ("hash", "role", "record_id", "uri"), order_by="hash, role, record_id"),
        Table("wants", ("hash", "record_id"), order_by="hash, record_id"),
        Table("successions", ("former_id", "successor_id", "lapsed"), order_by="former_id, successor_id"),
    ),
    derived_tables=("links", "hierarchy", "tallies", "entries", "labels", "facets", "extents", "words"),
    # Only SQLite has `boxes`, which triggers keep in step with `extents`.
    working_tables=("properties", "outbox", "boxes"),
)

_FORMAT_2_COLUMNS = {"site": ("triples_changed",), "datasets": ("choices",), "releases": ("note", "reading")}
FORMAT_2 = FORMAT_1._replace(
    backed_up_tables=(
        *(
            table._replace(columns=table.columns + _FORMAT_2_COLUMNS.get(table.name, ()))
            for table in FORMAT_1.backed_up_tables
        ),
        Table(
            "past_details",
            ("record_id", "replaced_in", "details"),
            order_by="record_id, replaced_in",
            packed_columns=("details",),
        ),
        Table(
            "moves",
            ("id", "old_base_url", "old_name", "new_base_url", "new_name", "time", "next_release_id", "next_record_id"),
            order_by="id",
        ),
    ),
    derived_tables=(*FORMAT_1.derived_tables, "lookups"),
    working_tables=(*FORMAT_1.working_tables, "protection_checks", "last_loads", "fingerprints"),
)

# Every format that this lodserver can open, oldest first, by the id of the Alembic revision that makes it.
FORMATS = {"1": FORMAT_1, "2": FORMAT_2}
