"""Choose among the three triple stores: embedded Oxigraph, tables in the registry's database, or a remote store."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

# The embedded store's writer process imports this package, and should not wait for the registry to be imported.
if TYPE_CHECKING:
    from lodserver.registry.database import Database
    from lodserver.settings import Settings
    from lodserver.triples.store import Store


def store_of(folder: Path, settings: Settings, database: Database) -> Store:
    """Return the triple store that the `triple_store` setting names.

    Only that backend is imported, because the others may need libraries that are slow to import or not installed.
    """
    if settings.triple_store == "embedded":
        from lodserver.triples.backends.embedded import EmbeddedStore

        return EmbeddedStore(folder, settings, database)
    if settings.triple_store == "sql":
        from lodserver.triples.backends.sql import SqlStore

        return SqlStore(folder, settings, database)
    from lodserver.triples.backends.remote import RemoteStore

    return RemoteStore(folder, settings, database)
