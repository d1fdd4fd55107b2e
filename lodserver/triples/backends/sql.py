"""Store triples with rdflib-sqlalchemy, in the registry's own database and in the load's own transaction."""

from collections.abc import Iterator
from typing import Any

import rdflib
import sqlalchemy
from rdflib_sqlalchemy.store import SQLAlchemy

from converters.rdf.rdflib_terms import from_rdflib, to_rdflib
from converters.rdf.terms import Triple, from_ntriples
from lodserver.registry.database import Connection
from lodserver.triples.store import Store, Update

IDENTIFIER = rdflib.URIRef("urn:lodserver:triples")
STATE = "sql"


class SqlStore(Store):
    """Keep triples in tables beside the registry's. They are committed together, so the state never varies."""

    def has_state(self, state: str) -> bool:
        return state == STATE

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        assert connection.sqlalchemy_connection
        return _SqlUpdate(connection.sqlalchemy_connection, is_new=state is None)

    def location(self, connection: Connection, state: str) -> list[str]:
        return ["sql", str(self.folder), self.settings.database]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        assert connection.sqlalchemy_connection
        store = store_in_transaction(connection.sqlalchemy_connection)
        for subject, predicate, value in rdflib.Graph(store, rdflib.URIRef(graph)):
            yield from_rdflib(subject), from_rdflib(predicate), from_rdflib(value)


def store_in_transaction(connection: sqlalchemy.Connection) -> Any:
    """Return an rdflib store that works in the connection's transaction, which the caller begins and ends."""
    store = SQLAlchemy(identifier=IDENTIFIER, engine=connection.engine)
    store._active_conn.set(connection)
    # rdflib binds its prefixes to every graph that it opens, and a query must not write.
    store.bind = lambda *arguments, **options: None
    return store


class DatasetView(rdflib.store.Store):
    """Show only the default and named graphs that a query asks for, and read them in place.

    Given a FROM clause, rdflib would first copy each graph into memory.
    """

    context_aware = True

    def __init__(self, store: Any, default_graphs: list[str], named_graphs: list[str]) -> None:
        super().__init__()
        self._store = store
        self._default_graphs = set(map(rdflib.URIRef, default_graphs))
        self._named_graphs = set(map(rdflib.URIRef, named_graphs))

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        """Yield each distinct match in the default graphs or, if `context` is given, in that named graph."""
        graphs = self._default_graphs if context is None else self._named_graphs & {context.identifier}
        matches: set[Any] = set()
        for graph in graphs:
            matches.update(rdflib.Graph(self._store, graph).triples(triple_pattern))
        # rdflib expects each triple to come with an iterator of its graphs, which a query does not use.
        return ((triple, iter(())) for triple in matches)

    def contexts(self, triple: Any = None) -> Any:
        """Yield the named graphs."""
        return (rdflib.Graph(self, graph) for graph in self._named_graphs)


def _create_tables(store: Any, connection: sqlalchemy.Connection) -> None:
    """Drop rdflib-sqlalchemy's tables and create them again, with some of their indexes changed."""
    store.metadata.drop_all(connection)
    # An index on the graph alone misleads SQLite.
    for table in store.tables.values():
        table.indexes -= {index for index in table.indexes if index.name.endswith(("_c_index", "termComb_index"))}
    # The library's key for literals ignores their datatype, and lets a literal with no language in twice.
    literals = store.tables["literal_statements"]
    literals.indexes -= {index for index in literals.indexes if index.unique}
    store.metadata.create_all(connection)
    literal_text = "object" if connection.dialect.name == "sqlite" else "md5(object)"
    columns = f"subject, predicate, {literal_text}, coalesce(objlanguage, ''), coalesce(objdatatype, ''), context"
    connection.exec_driver_sql(f"CREATE UNIQUE INDEX literal_key ON {literals.name} ({columns})")


class _SqlUpdate(Update):
    """Write changes straight to the tables, in the registry's own transaction."""

    def __init__(self, connection: sqlalchemy.Connection, is_new: bool) -> None:
        self._store = store_in_transaction(connection)
        if is_new:
            _create_tables(self._store, connection)

    def add(self, graph: str, text: str) -> None:
        self._store.addN(self._quads(graph, text))

    def remove(self, graph: str, text: str) -> None:
        self._store.removeN(self._quads(graph, text))

    def finish(self) -> str:
        return STATE

    def _quads(self, graph: str, text: str) -> list[tuple[Any, ...]]:
        rdflib_graph = rdflib.Graph(self._store, rdflib.URIRef(graph))
        return [(*map(to_rdflib, triple), rdflib_graph) for triple in from_ntriples(text)]
