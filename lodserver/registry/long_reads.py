"""Let a long read transaction live beside a purge, whose scrub needs each of PostgreSQL's tables to itself in turn."""

from lodserver.registry.database import Connection

_LOCK_WAIT_SECONDS = 3


def hold_tables(connection: Connection) -> None:
    """Take the reader's lock on every table now, so that this transaction never has to wait behind a scrub."""
    if not connection.is_sqlite:
        sql = (
            "SELECT string_agg(oid::regclass::text, ', ') FROM pg_class WHERE relkind = 'r' "
            "AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) "
            "AND has_table_privilege(oid, 'SELECT')"
        )
        connection.run(f"LOCK TABLE {connection.value(sql)} IN ACCESS SHARE MODE")


def limit_waiting(connection: Connection) -> None:
    """Make this transaction fail if it would have to wait behind a scrub."""
    if not connection.is_sqlite:
        connection.run(f"SET LOCAL lock_timeout = '{_LOCK_WAIT_SECONDS}s'")
