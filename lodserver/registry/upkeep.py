"""Work on whole tables: copy them out and in, clear and check the derived ones, scrub free pages, keep the outbox."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any, NamedTuple

from converters.parallel import batched
from converters.problems import Error
from lodserver.registry import migrations
from lodserver.registry.database import Connection, Database
from lodserver.registry.migrations.formats import Table
from lodserver.registry.records import Status, pack, unpack

# No entry of the outbox has an id as high as this.
_HIGHEST_OUTBOX_ID = 1 << 30


class Fingerprint(NamedTuple):
    """Summarise a table's rows, whatever their order. The checksum can be compared only within one process."""

    row_count: int
    checksum: int


class OutboxEntry(NamedTuple):
    """Hold a change that has yet to be sent to a remote triple store."""

    id: int
    graph: str
    action: str
    text: str


def export_rows(connection: Connection, table: Table) -> Iterator[dict[str, Any]]:
    """Yield each row of a table, in a form that JSON can hold."""
    # A named cursor makes PostgreSQL send the rows a few at a time.
    cursor = connection.driver.cursor() if connection.is_sqlite else connection.driver.cursor(table.name)
    with closing(cursor):
        cursor.execute(f"SELECT {', '.join(table.columns)} FROM {table.name} ORDER BY {table.order_by}")
        for values in cursor:
            row = dict(zip(table.columns, values, strict=True))
            for column in table.packed_columns:
                if row[column]:
                    row[column] = unpack(row[column])
            yield row


def import_rows(connection: Connection, table: Table, rows: Iterable[dict[str, Any]]) -> None:
    """Insert rows that `export_rows` made."""
    for batch in batched(rows):
        connection.insert(table.name, ", ".join(table.columns), [_column_values(table, row) for row in batch])


def _column_values(table: Table, row: dict[str, Any]) -> list[Any]:
    values = []
    for column in table.columns:
        value = row[column]
        values.append(pack(value) if value is not None and column in table.packed_columns else value)
    return values


def clear_derived_tables(connection: Connection) -> None:
    """Empty every table that can be rebuilt from the records."""
    for table in _derived_tables():
        connection.run(f"DELETE FROM {table}")


def fingerprint_derived_tables(connection: Connection) -> dict[str, Fingerprint]:
    """Return the fingerprint of each derived table."""
    fingerprints = {}
    for table in _derived_tables():
        # In SQLite `words` is a full-text table, whose rowid is not among its ordinary columns.
        columns = "rowid, folded, field, language" if table == "words" else "*"
        row_count = checksum = 0
        for row in connection.run(f"SELECT {columns} FROM {table}"):
            row_count += 1
            checksum += hash(row)
        fingerprints[table] = Fingerprint(row_count, checksum)
    return fingerprints


def _derived_tables() -> tuple[str, ...]:
    return migrations.FORMATS[migrations.latest_format()].derived_tables


def find_damage(connection: Connection) -> list[str]:
    """Describe any damage to the registry itself, which no rebuild can mend."""
    damage = []
    if connection.is_sqlite:
        damage += [line for line in connection.column("PRAGMA quick_check") if line != "ok"]
    sql = (
        f"SELECT path FROM records r WHERE status = {Status.LIVE:d} AND NOT EXISTS "
        "(SELECT 1 FROM versions v WHERE v.record_id = r.id AND v.release_id = r.release_id AND v.body IS NOT NULL)"
    )
    damage += [f"/{path} has no current version" for path in connection.column(sql)]
    return damage


def triple_store_state(connection: Connection) -> str:
    """Return the state of the triple store that the registry points to."""
    return str(connection.value("SELECT triple_store FROM site"))


def pending_scrub(connection: Connection) -> list[str] | None:
    """Return the files that a purge has yet to delete, or None if no purge is waiting to be scrubbed."""
    files_json = connection.value("SELECT scrub FROM site")
    return json.loads(files_json) if files_json else None


def request_scrub(connection: Connection, files_to_delete: list[str]) -> None:
    """Record that the database must be scrubbed after the commit, and these files in the site's folder deleted."""
    earlier_files = pending_scrub(connection) or []
    connection.run("UPDATE site SET scrub = ?", json.dumps(files_to_delete + earlier_files))


def scrub(database: Database) -> None:
    """Rewrite the database, so that nothing erased is left in a free page, an index segment or the log."""
    try:
        with closing(database.connect()) as driver:
            if database.is_sqlite:
                _scrub_sqlite(driver)
            else:
                _scrub_postgresql(driver)
            driver.execute("UPDATE site SET scrub = ''")
    except database.driver_error as error:
        raise database.explain_failure(error) from error


def _scrub_sqlite(driver: Any) -> None:
    # This is the full-text index's command to merge its segments, which drops the deleted words.
    driver.execute("INSERT INTO words (words) VALUES ('optimize')")
    driver.execute("VACUUM")
    was_blocked, _, _ = driver.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    if was_blocked:
        raise Error("A long download kept erased text in the database's log. Run lodserver verify --repair.")


def _scrub_postgresql(driver: Any) -> None:
    sql = "SELECT string_agg(quote_ident(tablename), ', ') FROM pg_tables WHERE schemaname = current_schema()"
    (table_names,) = driver.execute(sql).fetchone()
    driver.execute(f"VACUUM FULL {table_names}")


def add_to_outbox(connection: Connection, graph: str, action: str, text: str) -> None:
    """Queue a change for a remote triple store, to be sent after the commit."""
    connection.run("INSERT INTO outbox VALUES (?, ?, ?, ?)", connection.next_id("outbox"), graph, action, pack(text))


def first_in_outbox(connection: Connection, after: int = 0) -> OutboxEntry | None:
    """Return the oldest change that has not been sent and whose id is higher than `after`, if there is one."""
    rows = connection.rows("SELECT id, graph, action, body FROM outbox WHERE id > ? ORDER BY id LIMIT 1", after)
    if not rows:
        return None
    entry_id, graph, action, body = rows[0]
    return OutboxEntry(entry_id, graph, action, unpack(body))


def graphs_to_be_cleared(connection: Connection) -> list[str]:
    """Return the graphs that the remote triple store has yet to be told to empty."""
    return connection.column("SELECT graph FROM outbox WHERE action = 'clear' ORDER BY id")


def outbox_is_empty(connection: Connection) -> bool:
    """Tell whether every change has been sent to the remote triple store."""
    return not connection.value("SELECT 1 FROM outbox LIMIT 1")


def remove_from_outbox(connection: Connection, up_to: int = _HIGHEST_OUTBOX_ID) -> None:
    """Delete the entries whose ids are no higher than `up_to`, or else all of them."""
    connection.run("DELETE FROM outbox WHERE id <= ?", up_to)
