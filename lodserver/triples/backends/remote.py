"""Any SPARQL 1.1 store. A load leaves its changes in an outbox, which is sent whenever the store answers."""

import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import unquote, urlencode, urlsplit

from pyoxigraph import QueryResultsFormat, parse_query_results

from converters.parallel import batched
from converters.rdf.terms import Triple, digest, from_text, is_blank, term_of, to_text
from lodserver.registry import upkeep
from lodserver.registry.database import Connection, UnavailableError
from lodserver.settings import from_environment, without_password
from lodserver.triples.store import Store, Update

# SPARQL cannot name a blank node in order to delete it, so the store holds each as a URI.
BLANK = "urn:x-lodserver:blank:"
TRIPLES_PER_DELETE = 300
SECONDS_PER_REQUEST = 300


class RemoteStore(Store):
    @property
    def state(self) -> str:
        return "remote-" + digest(without_password(self.settings.triple_store), 12)

    def holds(self, state: str) -> bool:
        return state == self.state

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        if state is None:
            for graph in graphs:
                upkeep.add_to_outbox(connection, graph, "clear", "")
        return _Outbox(connection, self.state)

    def location(self, connection: Connection, state: str) -> list[str]:
        if not upkeep.outbox_is_empty(connection):
            raise UnavailableError("The triple store has not yet caught up with the last load. Try again shortly.")
        return ["remote", from_environment(self.settings.triple_store)]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        url, query = self.location(connection, state)[1], f"SELECT ?s ?p ?o WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        headers = {"Accept": "application/sparql-results+xml", "Content-Type": "application/x-www-form-urlencoded"}
        with post(url, urlencode({"query": query}), headers, SECONDS_PER_REQUEST) as response:
            if limit := response.headers["X-SPARQL-MaxRows"]:
                raise RefusedError(f"It gives at most {limit} rows. Raise ResultSetMaxRows in virtuoso.ini.")
            rows: Any = parse_query_results(response, QueryResultsFormat.XML)
            for row in rows:
                s, p, o = (
                    f"_:{node.value[len(BLANK) :]}" if node.value.startswith(BLANK) else term_of(node) for node in row
                )
                yield s, p, o

    def settle(self, state: str) -> None:
        """Each change can be sent twice without harm, so a break at any point loses nothing."""
        while True:
            with self.database.reading() as connection:
                if upkeep.outbox_is_empty(connection):
                    return
            with self.database.writing() as connection:
                if change := upkeep.first_in_outbox(connection):
                    self._send(*change[1:])
                    upkeep.remove_from_outbox(connection, change[0])

    def _send(self, graph: str, action: str, text: str) -> None:
        update_url, graphs_url = self._urls()
        if action == "add":
            target = graphs_url + ("&" if "?" in graphs_url else "?") + urlencode({"graph": graph})
            requests = [(target, text, "text/turtle")]
        else:
            parts = [to_text(part) for part in batched(from_text(text), TRIPLES_PER_DELETE)]
            updates = [f"DELETE DATA {{ GRAPH <{graph}> {{\n{part}}} }}" for part in parts] or [
                f"DROP SILENT GRAPH <{graph}>"
            ]
            requests = [
                (update_url, urlencode({"update": each}), "application/x-www-form-urlencoded") for each in updates
            ]
        for url, body, media_type in requests:
            with post(url, body, {"Content-Type": media_type}, SECONDS_PER_REQUEST) as response:
                response.read()

    def _urls(self) -> tuple[str, str]:
        """Where Oxigraph, Fuseki and Virtuoso put them, by the look of the query URL."""
        query = from_environment(self.settings.triple_store)
        stem, parts = query.rpartition("/")[0], urlsplit(query)
        if parts.path == "/sparql":
            ending = "-auth" if parts.username else ""
            update, graphs = query + ending, f"{query}-graph-crud{ending}"
        else:
            update, graphs = f"{stem}/update", f"{stem}/store" if parts.path == "/query" else f"{stem}/data"
        named = map(from_environment, (self.settings.triple_store_update, self.settings.triple_store_graphs))
        return next(named) or update, next(named) or graphs


class _Outbox(Update):
    def __init__(self, connection: Connection, state: str) -> None:
        self._connection, self._state = connection, state

    def add(self, graph: str, text: str) -> None:
        self._queue(graph, "add", text)

    def remove(self, graph: str, text: str) -> None:
        self._queue(graph, "remove", text)

    def finish(self) -> str:
        return self._state

    def _queue(self, graph: str, action: str, text: str) -> None:
        if text:
            named = ((_named(subject), predicate, _named(value)) for subject, predicate, value in from_text(text))
            upkeep.add_to_outbox(self._connection, graph, action, to_text(named))


def _named(term: str) -> str:
    return f"<{BLANK}{term[2:]}>" if is_blank(term) else term


class RefusedError(UnavailableError):
    """The store answered, with an error."""


@contextmanager
def post(url: str, body: str, headers: dict[str, str], timeout: float) -> Iterator[HTTPResponse]:
    """A name and password in the URL are sent by Basic or Digest authentication, as the store asks."""
    parts = urlsplit(url)
    bare = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
    if parts.username:
        passwords.add_password(None, bare.partition("?")[0], unquote(parts.username), unquote(parts.password or ""))
    opener = urllib.request.build_opener(
        urllib.request.HTTPDigestAuthHandler(passwords), urllib.request.HTTPBasicAuthHandler(passwords)
    )
    try:
        with opener.open(urllib.request.Request(bare, body.encode(), headers), timeout=timeout) as response:
            yield response
    except urllib.error.HTTPError as error:
        with error:
            said = " ".join(error.read(300).decode(errors="replace").split()) if error.fp else ""
        raise RefusedError(f"The triple store answered {error.code}: {said}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise UnavailableError(f"The triple store does not answer ({getattr(error, 'reason', error)}).") from None
