"""What the three kinds of triple store have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from converters.rdf.terms import Triple
from lodserver.registry.database import Connection, Database
from lodserver.settings import Settings


class Update(ABC):
    """Changes that take effect when the registry's transaction commits, and not otherwise. Triples are N-Triples."""

    @abstractmethod
    def add(self, graph: str, text: str) -> None: ...

    @abstractmethod
    def remove(self, graph: str, text: str) -> None: ...

    @abstractmethod
    def finish(self) -> str:
        """Returns the state for the registry to remember."""

    def close(self) -> None:  # noqa: B027 - most kinds hold nothing
        pass


class Store(ABC):
    def __init__(self, folder: Path, settings: Settings, database: Database) -> None:
        self.folder, self.settings, self.database = folder, settings, database

    @abstractmethod
    def holds(self, state: str) -> bool:
        """Whether the state that the registry remembers is of this store, and is still there."""

    @abstractmethod
    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        """With no state, the update starts from an empty store. `graphs` are those that the site has."""

    @abstractmethod
    def location(self, connection: Connection, state: str) -> list[str]:
        """What a query worker needs to open the store: its kind, then that kind's arguments."""

    @abstractmethod
    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        """All that the store holds of a graph."""

    def settle(self, state: str) -> None:  # noqa: B027 - not every kind has work to do
        """Called outside any transaction, while no other process is writing."""


def store_of(folder: Path, settings: Settings, database: Database) -> Store:
    if settings.triple_store == "embedded":
        from lodserver.triples.backends.embedded import EmbeddedStore

        return EmbeddedStore(folder, settings, database)
    if settings.triple_store == "sql":
        from lodserver.triples.backends.sql import SqlStore

        return SqlStore(folder, settings, database)
    from lodserver.triples.backends.remote import RemoteStore

    return RemoteStore(folder, settings, database)
