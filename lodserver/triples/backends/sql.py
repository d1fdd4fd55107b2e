"""rdflib-sqlalchemy, in the registry's own database and in the load's own transaction."""

from collections.abc import Iterator
from typing import Any

import rdflib
import sqlalchemy
from rdflib_sqlalchemy.store import SQLAlchemy

from converters.rdf.rdflib_terms import node_of, term_for
from converters.rdf.terms import Triple, from_text
from lodserver.registry.database import Connection
from lodserver.triples.store import Store, Update

IDENTIFIER = rdflib.URIRef("urn:lodserver:triples")
STATE = "sql"


class SqlStore(Store):
    def holds(self, state: str) -> bool:
        return state == STATE

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        assert connection.alchemy
        return _Update(connection.alchemy, is_new=state is None)

    def location(self, connection: Connection, state: str) -> list[str]:
        return ["sql", str(self.folder), self.settings.database]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        assert connection.alchemy
        for subject, predicate, value in rdflib.Graph(joined(connection.alchemy), rdflib.URIRef(graph)):
            yield term_for(subject), term_for(predicate), term_for(value)


def joined(connection: sqlalchemy.Connection) -> Any:
    """A store that works in a transaction which someone else began and will end."""
    store = SQLAlchemy(identifier=IDENTIFIER, engine=connection.engine)
    store._active_conn.set(connection)
    # rdflib binds its prefixes to every graph that it opens, and a query must not write.
    store.bind = lambda *arguments, **options: None
    return store


class ChosenGraphs(rdflib.store.Store):
    """The dataset that a query names, read in place. Given a FROM, rdflib would first copy each graph into memory."""

    context_aware = True

    def __init__(self, store: Any, default: list[str], named: list[str]) -> None:
        super().__init__()
        self._store = store
        self._default, self._named = set(map(rdflib.URIRef, default)), set(map(rdflib.URIRef, named))

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        graphs = self._default if context is None else self._named & {context.identifier}
        merged = {each for graph in graphs for each in rdflib.Graph(self._store, graph).triples(triple_pattern)}
        return ((triple, iter(())) for triple in merged)

    def contexts(self, triple: Any = None) -> Any:
        return (rdflib.Graph(self, graph) for graph in self._named)


def _create_tables(store: Any, connection: sqlalchemy.Connection) -> None:
    store.metadata.drop_all(connection)
    literals = store.tables["literal_statements"]
    for table in store.tables.values():
        # An index on the graph alone misleads SQLite. The key of literals ignores their datatype, and lets one with
        # no language in twice.
        table.indexes -= {each for each in table.indexes if each.name.endswith(("_c_index", "termComb_index"))}
    literals.indexes -= {each for each in literals.indexes if each.unique}
    store.metadata.create_all(connection)
    text = "object" if connection.dialect.name == "sqlite" else "md5(object)"
    columns = f"subject, predicate, {text}, coalesce(objlanguage, ''), coalesce(objdatatype, ''), context"
    connection.exec_driver_sql(f"CREATE UNIQUE INDEX literal_key ON {literals.name} ({columns})")


class _Update(Update):
    def __init__(self, connection: sqlalchemy.Connection, is_new: bool) -> None:
        self._store = joined(connection)
        if is_new:
            _create_tables(self._store, connection)

    def add(self, graph: str, text: str) -> None:
        self._store.addN(self._quads(graph, text))

    def remove(self, graph: str, text: str) -> None:
        self._store.removeN(self._quads(graph, text))

    def finish(self) -> str:
        return STATE

    def _quads(self, graph: str, text: str) -> list[tuple[Any, ...]]:
        context = rdflib.Graph(self._store, rdflib.URIRef(graph))
        return [(*map(node_of, triple), context) for triple in from_text(text)]
