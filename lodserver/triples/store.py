"""Define the interface that the three triple store backends implement.

A store's *state* is a short string that the registry saves with every release. It identifies the store, and for the
embedded store the generation, that matches that release.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from converters.rdf.terms import Triple
from lodserver.registry.database import Connection, Database
from lodserver.settings import Settings


class Update(ABC):
    """Collect changes that take effect if the registry's transaction commits, and not otherwise."""

    @abstractmethod
    def add(self, graph: str, text: str) -> None:
        """Add the triples in `text`, which is N-Triples, to the graph with this URI."""

    @abstractmethod
    def remove(self, graph: str, text: str) -> None:
        """Remove the triples in `text`, which is N-Triples, from the graph with this URI."""

    @abstractmethod
    def finish(self) -> str:
        """Write any changes that are still pending, and return the new state for the registry to save."""

    def close(self) -> None:  # noqa: B027 - most backends have nothing to release
        """Release whatever the update holds, whether or not it was finished."""


class Store(ABC):
    """Hold a copy of the site's triples, in one named graph for each dataset."""

    def __init__(self, folder: Path, settings: Settings, database: Database) -> None:
        self.folder = folder
        self.settings = settings
        self.database = database

    @abstractmethod
    def has_state(self, state: str) -> bool:
        """Return whether the state that the registry saved belongs to this store, and its data is still there."""

    @abstractmethod
    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        """Begin an update from `state`, or from an empty store if that is None.

        `graphs` are the URIs of all the site's graphs.
        """

    @abstractmethod
    def location(self, connection: Connection, state: str) -> list[str]:
        """Return what a query worker needs to open the store: the backend's name, then that backend's arguments."""

    @abstractmethod
    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        """Yield every triple that the store holds in a graph."""

    def needs_compaction(self, state: str) -> bool:
        """Return whether `compact` has work to do."""
        return False

    def compact(self, state: str, idle_site: AbstractContextManager[bool]) -> None:  # noqa: B027 - most need none
        """Rewrite the store so that queries are quicker, without changing its triples or its state.

        Loads may go on meanwhile, and the work is given up if one replaces the state. `idle_site` takes the site's lock
        if that is free, and says whether it was.
        """

    def settle(self, state: str) -> None:  # noqa: B027 - not every backend has work to do
        """Do the work that must wait until a transaction has ended, such as deleting old files or sending changes.

        This is called outside any transaction, while no other process is writing.
        """
