"""Whole-table work: copying the registry out and in, clearing what is derived, and scrubbing free pages."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from converters.parallel import batched
from converters.problems import Error
from lodserver.registry.database import Connection, Database
from lodserver.registry.records import pack, unpack

# With the order that each is copied in. Every other table is derived from these.
PRIMARY = {
    "site": "id",
    "datasets": "id",
    "releases": "id",
    "records": "id",
    "versions": "record_id, release_id",
    "names": "hash, role, record_id",
    "wants": "hash, record_id",
    "successions": "former_id, successor_id",
}
DERIVED = ("links", "hierarchy", "tallies", "entries", "labels", "facets", "extents", "words")
_PACKED = ("body", "linked", "open_references")


def copy_out(connection: Connection, table: str) -> Iterator[dict[str, Any]]:
    """Rows as JSON can hold them."""
    with closing(connection.driver.cursor() if connection.is_sqlite else connection.driver.cursor(table)) as cursor:
        cursor.execute(f"SELECT * FROM {table} ORDER BY {PRIMARY[table]}")
        names = [column[0] for column in cursor.description]
        for row in cursor:
            yield {
                name: unpack(value) if value and name in _PACKED else value
                for name, value in zip(names, row, strict=True)
            }


def copy_in(connection: Connection, table: str, rows: Iterable[dict[str, Any]]) -> None:
    names = [column[0] for column in connection.run(f"SELECT * FROM {table} LIMIT 0").description]
    for batch in batched(rows):
        values = [
            [pack(row[name]) if row[name] is not None and name in _PACKED else row[name] for name in names]
            for row in batch
        ]
        connection.insert(table, ", ".join(names), values)


def clear_derived(connection: Connection) -> None:
    for table in DERIVED:
        connection.run(f"DELETE FROM {table}")


def fingerprints(connection: Connection) -> dict[str, tuple[int, int]]:
    """For each derived table, its rows' number and a sum that does not depend on their order."""
    found = {}
    for table in DERIVED:
        rows = connection.run(f"SELECT {'rowid, folded, field, language' if table == 'words' else '*'} FROM {table}")
        count = total = 0
        for row in rows:
            count, total = count + 1, total + hash(row)
        found[table] = count, total
    return found


def damage(connection: Connection) -> list[str]:
    found = [line for line in connection.column("PRAGMA quick_check") if line != "ok"] if connection.is_sqlite else []
    sql = (
        "SELECT path FROM records r WHERE status = 1 AND NOT EXISTS "
        "(SELECT 1 FROM versions v WHERE v.record_id = r.id AND v.release_id = r.release_id AND v.body IS NOT NULL)"
    )
    return found + [f"/{path} has no current version" for path in connection.column(sql)]


def unfinished(connection: Connection) -> tuple[str, list[str] | None]:
    """The triple store's state and, if a purge has yet to be scrubbed, the files that it must delete."""
    [(state, doomed)] = connection.rows("SELECT triple_store, scrub FROM site")
    return state, json.loads(doomed) if doomed else None


def ask_for_scrub(connection: Connection, files: list[str]) -> None:
    connection.run("UPDATE site SET scrub = ?", json.dumps(files + (unfinished(connection)[1] or [])))


def scrub(database: Database) -> None:
    """Rewrites the database, so that nothing erased is left in a free page, an index segment or the log."""
    try:
        with closing(database.connect()) as driver:
            if database.is_sqlite:
                driver.execute("INSERT INTO words (words) VALUES ('optimize')")
                driver.execute("VACUUM")
                if driver.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                    raise Error(
                        "A long download kept erased text in the database's log. Run lodserver verify --repair."
                    )
            else:
                stored = driver.execute(
                    "SELECT string_agg(quote_ident(tablename), ', ') FROM pg_tables WHERE schemaname = current_schema()"
                )
                driver.execute(f"VACUUM FULL {stored.fetchone()[0]}")
            driver.execute("UPDATE site SET scrub = ''")
    except database.errors as error:
        raise database.failure(error) from error


def add_to_outbox(connection: Connection, graph: str, action: str, text: str) -> None:
    connection.run("INSERT INTO outbox VALUES (?, ?, ?, ?)", connection.next_id("outbox"), graph, action, pack(text))


def first_in_outbox(connection: Connection) -> tuple[int, str, str, str] | None:
    rows = connection.rows("SELECT id, graph, action, body FROM outbox ORDER BY id LIMIT 1")
    return next(((number, graph, action, unpack(body)) for number, graph, action, body in rows), None)


def outbox_is_empty(connection: Connection) -> bool:
    return not connection.value("SELECT 1 FROM outbox LIMIT 1")


def remove_from_outbox(connection: Connection, up_to: int = 1 << 30) -> None:
    connection.run("DELETE FROM outbox WHERE id <= ?", up_to)
