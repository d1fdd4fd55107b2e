"""Store triples in any SPARQL 1.1 store, over HTTP.

A load leaves its changes in the registry's outbox table, and they are sent whenever the store answers.
"""

import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import unquote, urlencode, urlsplit

from pyoxigraph import QueryResultsFormat, parse_query_results

from converters.parallel import batched
from converters.rdf.terms import Triple, digest, from_ntriples, from_oxigraph, is_blank, to_ntriples
from lodserver.registry import upkeep
from lodserver.registry.database import Connection, UnavailableError
from lodserver.settings import expand_variables, without_password
from lodserver.triples.store import Store, Update

# SPARQL cannot name a blank node in order to delete it, so the store holds each as a URI with this prefix.
BLANK_NODE_PREFIX = "urn:x-lodserver:blank:"
FORM_MEDIA_TYPE = "application/x-www-form-urlencoded"
# Virtuoso refuses a document of over 10 MB.
MAX_ADDITION_BYTES = 4_000_000
# Oxigraph's server merges its files after each bulk load, so those should be few. This is about a million triples.
MAX_BULK_ADDITION_BYTES = 128_000_000
TRIPLES_PER_DELETE = 300
TIMEOUT_SECONDS = 300
ERROR_EXCERPT_BYTES = 300


class RefusedError(UnavailableError):
    """Report that the store answered, but with an error."""


class RemoteStore(Store):
    """Send the site's triples to the store whose query URL is the `triple_store` setting."""

    @property
    def state(self) -> str:
        """Return a hash of the store's URL, which changes if the site is pointed at another store."""
        return "remote-" + digest(without_password(self.settings.triple_store), 12)

    def has_state(self, state: str) -> bool:
        return state == self.state

    def update(self, connection: Connection, state: str | None, graphs: list[str]) -> Update:
        if state is None:
            for graph in graphs:
                upkeep.add_to_outbox(connection, graph, "clear", "")
        return _OutboxUpdate(connection, self.state)

    def location(self, connection: Connection, state: str) -> list[str]:
        if not upkeep.outbox_is_empty(connection):
            raise UnavailableError("The triple store has not yet caught up with the last load. Try again shortly.")
        return ["remote", expand_variables(self.settings.triple_store)]

    def triples(self, connection: Connection, state: str, graph: str) -> Iterator[Triple]:
        _, query_url = self.location(connection, state)
        query = f"SELECT ?s ?p ?o WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        headers = {"Accept": "application/sparql-results+xml", "Content-Type": FORM_MEDIA_TYPE}
        with post(query_url, urlencode({"query": query}).encode(), headers, TIMEOUT_SECONDS) as response:
            if limit := response.headers["X-SPARQL-MaxRows"]:
                raise RefusedError(f"It gives at most {limit} rows. Raise ResultSetMaxRows in virtuoso.ini.")
            rows: Any = parse_query_results(response, QueryResultsFormat.XML)
            for subject, predicate, value in rows:
                yield _unskolemise(subject), _unskolemise(predicate), _unskolemise(value)

    def settle(self, state: str) -> None:
        """Send every change in the outbox, oldest first.

        A change can be sent twice without harm, so an interruption at any point loses nothing.
        """
        while True:
            with self.database.reading() as connection:
                if upkeep.outbox_is_empty(connection):
                    return
            with self.database.writing() as connection:
                if change := upkeep.first_in_outbox(connection):
                    last_id = change.id
                    if change.action == "add":
                        last_id = self._send_additions(connection, change)
                    else:
                        self._send_removal(change.graph, change.text)
                    upkeep.remove_from_outbox(connection, last_id)

    def _send_additions(self, connection: Connection, first: upkeep.OutboxEntry) -> int:
        """Send an addition and some that follow it in one Graph Store Protocol request. Return the last one's id."""
        _, graph_store_url = self._write_urls()
        is_oxigraph = urlsplit(graph_store_url).path == "/store"
        max_bytes = MAX_BULK_ADDITION_BYTES if is_oxigraph else MAX_ADDITION_BYTES
        body = bytearray(first.text.encode())
        last_id = first.id
        while change := upkeep.first_in_outbox(connection, after=last_id):
            triples = change.text.encode()
            if (change.action, change.graph) != ("add", first.graph) or len(body) + len(triples) > max_bytes:
                break
            body += triples
            last_id = change.id
        parameters = {"graph": first.graph}
        if is_oxigraph and len(body) > MAX_ADDITION_BYTES:
            # This asks for the bulk loader, which is three times as quick. No query sees the graph until it is whole.
            parameters["no_transaction"] = ""
        separator = "&" if "?" in graph_store_url else "?"
        _post_change(graph_store_url + separator + urlencode(parameters), body, "text/turtle")
        return last_id

    def _send_removal(self, graph: str, text: str) -> None:
        """Remove triples by SPARQL Update, or the whole graph if none are given."""
        update_url, _ = self._write_urls()
        updates = [
            f"DELETE DATA {{ GRAPH <{graph}> {{\n{to_ntriples(batch)}}} }}"
            for batch in batched(from_ntriples(text), TRIPLES_PER_DELETE)
        ]
        if not updates:
            # Only the "clear" action has no triples.
            updates = [f"DROP SILENT GRAPH <{graph}>"]
        for update in updates:
            _post_change(update_url, urlencode({"update": update}).encode(), FORM_MEDIA_TYPE)

    def _write_urls(self) -> tuple[str, str]:
        """Return the store's SPARQL Update URL and Graph Store Protocol URL: from the settings, or else by guessing."""
        update_url, graph_store_url = _usual_write_urls(expand_variables(self.settings.triple_store))
        return (
            expand_variables(self.settings.triple_store_update) or update_url,
            expand_variables(self.settings.triple_store_graphs) or graph_store_url,
        )


def _usual_write_urls(query_url: str) -> tuple[str, str]:
    """Guess the product from its query URL, and return its usual SPARQL Update and Graph Store Protocol URLs."""
    parts = urlsplit(query_url)
    if parts.path == "/sparql":
        # This is Virtuoso, which has separate URLs for clients that log in.
        suffix = "-auth" if parts.username else ""
        return query_url + suffix, f"{query_url}-graph-crud{suffix}"
    parent_url = query_url.rpartition("/")[0]
    if parts.path == "/query":
        # This is Oxigraph's server.
        return f"{parent_url}/update", f"{parent_url}/store"
    # Anything else is taken to be Fuseki.
    return f"{parent_url}/update", f"{parent_url}/data"


class _OutboxUpdate(Update):
    """Write changes to the outbox, in the registry's own transaction."""

    def __init__(self, connection: Connection, state: str) -> None:
        self._connection = connection
        self._state = state

    def add(self, graph: str, text: str) -> None:
        self._queue(graph, "add", text)

    def remove(self, graph: str, text: str) -> None:
        self._queue(graph, "remove", text)

    def finish(self) -> str:
        return self._state

    def _queue(self, graph: str, action: str, text: str) -> None:
        if text:
            lines = (_skolemised_line(line) if "_:" in line else line for line in text.split("\n"))
            upkeep.add_to_outbox(self._connection, graph, action, "\n".join(lines))


def _skolemised_line(line: str) -> str:
    """Return a line of N-Triples, which has no line end, with URIs in place of its blank nodes."""
    [(subject, predicate, value)] = from_ntriples(line + "\n")
    return f"{_skolemise(subject)} {predicate} {_skolemise(value)} ."


def _skolemise(term: str) -> str:
    """Return the URI that stands for a blank node in the store. Return any other term unchanged."""
    return f"<{BLANK_NODE_PREFIX}{term.removeprefix('_:')}>" if is_blank(term) else term


def _unskolemise(node: Any) -> str:
    """Return an Oxigraph node as an N-Triples term, turning a URI from `_skolemise` back into its blank node."""
    if node.value.startswith(BLANK_NODE_PREFIX):
        return f"_:{node.value.removeprefix(BLANK_NODE_PREFIX)}"
    return from_oxigraph(node)


def _post_change(url: str, body: bytes | bytearray, media_type: str) -> None:
    with post(url, body, {"Content-Type": media_type}, TIMEOUT_SECONDS) as response:
        response.read()


@contextmanager
def post(url: str, body: bytes | bytearray, headers: dict[str, str], timeout: float) -> Iterator[HTTPResponse]:
    """Send a POST request to the store, and yield its response.

    A user name and password in the URL are sent by Basic or Digest authentication, as the store asks. Raise
    RefusedError if the store answers with an error, and UnavailableError if it does not answer.
    """
    parts = urlsplit(url)
    url_without_login = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
    if parts.username:
        endpoint = url_without_login.partition("?")[0]
        passwords.add_password(None, endpoint, unquote(parts.username), unquote(parts.password or ""))
    opener = urllib.request.build_opener(
        urllib.request.HTTPDigestAuthHandler(passwords), urllib.request.HTTPBasicAuthHandler(passwords)
    )
    try:
        request = urllib.request.Request(url_without_login, body, headers)
        with opener.open(request, timeout=timeout) as response:
            yield response
    except urllib.error.HTTPError as error:
        with error:
            excerpt = error.read(ERROR_EXCERPT_BYTES).decode(errors="replace") if error.fp else ""
        raise RefusedError(f"The triple store answered {error.code}: {' '.join(excerpt.split())}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise UnavailableError(f"The triple store does not answer ({getattr(error, 'reason', error)}).") from None
