"""Answer SPARQL queries one at a time, in a process that can be killed at any moment.

Each request is a line of JSON on standard input, with the fields of `Request`. Each response is a line of JSON,
`[status, syntax, size]`, followed by a body of that many bytes.
"""

import io
import json
import os
import signal
import sys
from functools import lru_cache
from typing import Any

import pyoxigraph
from pyoxigraph import NamedNode, QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples

from lodserver.sparql.query import Answer, QueryFailedError, QueryForm, Request, check_query, result_too_large

_LOWEST_PRIORITY = 19
# The pool stops a query at its time limit. The worker ends itself this much later, if the pool has not.
_GRACE_SECONDS = 5
# This is a low estimate of a triple's size when it is written, for giving up early on a graph that cannot fit.
_MIN_BYTES_PER_TRIPLE = 8


class _LimitedBuffer(io.BytesIO):
    """Collect a result, and raise QueryFailedError as soon as it would pass the size limit."""

    def __init__(self, max_bytes: int) -> None:
        super().__init__()
        self.max_bytes = max_bytes

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self.max_bytes:
            raise result_too_large(self.max_bytes)
        return super().write(data)


def main() -> None:
    """Print a line to say that the worker is ready, then answer requests until standard input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # Documents must be served first, however many runaway queries there are.
        os.nice(_LOWEST_PRIORITY)
    print("ready", flush=True)
    for line in sys.stdin.buffer:
        request = Request(**json.loads(line))
        _set_alarm(request.timeout_seconds + _GRACE_SECONDS)
        try:
            syntax, body = _answer(request)
            status = 200
        except QueryFailedError as error:
            status, syntax, body = error.status, "", str(error).encode(errors="replace")
        _set_alarm(0)
        sys.stdout.buffer.write(json.dumps([status, syntax, len(body)]).encode() + b"\n" + body)
        sys.stdout.buffer.flush()


def _set_alarm(seconds: float) -> None:
    """End this process after so many seconds, even if the server that should do so has been killed. 0 cancels it."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds)


def _answer(request: Request) -> tuple[str, bytes]:
    """Check and run a query. Return its result's syntax and body."""
    backend = request.location[0]
    form = check_query(request.query, request.base_url, expands_escapes=backend != "embedded")
    syntax = request.graph_syntax if form.returns_graph else request.table_syntax
    if not syntax:
        # The endpoint turns this one word into a list of the formats that it offers.
        raise QueryFailedError(406, "graph" if form.returns_graph else "table")
    output = _LimitedBuffer(request.max_bytes)
    try:
        answer = _run_query(backend, request, form)
        if isinstance(answer, QuerySolutions | QueryBoolean):
            answer.serialize(output, QueryResultsFormat.from_extension(syntax))
        else:
            _write_graph(answer, syntax, output)
    except OSError as error:
        raise QueryFailedError(503, f"The triple store cannot be read ({error}).") from None
    except (RuntimeError, ValueError) as error:
        raise QueryFailedError(400, f"The query failed: {error}") from None
    return syntax, output.getvalue()


def _run_query(backend: str, request: Request, form: QueryForm) -> Answer:
    if backend == "embedded":
        return _query_embedded_store(request, form)
    # The other engines bring in the registry's libraries, which a worker for the embedded store does not need.
    from lodserver.sparql import engines

    if backend == "sql":
        return engines.query_sql_store(request, form)
    return engines.query_remote_store(request, form)


@lru_cache(maxsize=1)
def _open_generation(folder: str) -> pyoxigraph.Store:
    """Open a generation of the embedded store, or an empty store if no folder is given."""
    return pyoxigraph.Store.read_only(folder) if folder else pyoxigraph.Store()


def _query_embedded_store(request: Request, form: QueryForm) -> Answer:
    dataset: dict[str, Any]
    if request.names_graphs:
        dataset = {
            "default_graph": [NamedNode(uri) for uri in request.default_graphs],
            "named_graphs": [NamedNode(uri) for uri in request.named_graphs],
        }
    else:
        dataset = {"use_default_graph_as_union": not form.has_from}
    _, folder = request.location
    return _open_generation(folder).query(request.query, base_iri=request.base_url, **dataset)


def _write_graph(answer: QueryTriples | list[pyoxigraph.Triple], syntax: str, output: _LimitedBuffer) -> None:
    """Write the result of a CONSTRUCT or DESCRIBE query with the serialisers that documents use."""
    from converters.rdf import serialisers
    from converters.rdf.terms import from_oxigraph

    def term_for(node: Any) -> str:
        # The engine's own blank node labels may start with a digit, which RDF/XML forbids.
        return "_:b" + node.value if isinstance(node, pyoxigraph.BlankNode) else from_oxigraph(node)

    triples = []
    values_size = 0
    for triple in answer:
        subject, predicate, value = map(term_for, triple)
        triples.append((subject, predicate, value))
        values_size += len(value)
        if values_size > output.max_bytes or len(triples) * _MIN_BYTES_PER_TRIPLE > output.max_bytes:
            raise result_too_large(output.max_bytes)
    try:
        output.write(serialisers.serialise(triples, syntax))
    except serialisers.InexpressibleError as error:
        raise QueryFailedError(406, str(error)) from None
