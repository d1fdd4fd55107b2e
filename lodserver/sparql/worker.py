"""A process that answers SPARQL queries one at a time, and that can be killed at any moment.

Each request is a line of JSON on standard input. Each answer is a line of JSON, then the bytes that it counts.
"""

import io
import json
import os
import re
import signal
import sys
import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pyoxigraph
from pyoxigraph import NamedNode, QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples

Request = dict[str, Any]
Answer = QuerySolutions | QueryBoolean | QueryTriples | list[pyoxigraph.Triple]

_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})")


class QueryFailedError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Limited(io.BytesIO):
    def __init__(self, limit: int) -> None:
        super().__init__()
        self.limit = limit

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self.limit:
            raise too_large(self.limit)
        return super().write(data)


def too_large(limit: int) -> QueryFailedError:
    return QueryFailedError(
        413, f"The result is over the limit of {limit / 1e6:g} MB. Use LIMIT and OFFSET, or download a dump."
    )


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # Documents must be served first, however many queries are running away.
        os.nice(19)
    print("ready", flush=True)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        _alarm(request["seconds"] + 5)
        try:
            status, (syntax, body) = 200, _answer(request)
        except QueryFailedError as failure:
            status, syntax, body = failure.status, "", str(failure).encode(errors="replace")
        _alarm(0)
        sys.stdout.buffer.write(json.dumps([status, syntax, len(body)]).encode() + b"\n" + body)
        sys.stdout.buffer.flush()


def _alarm(seconds: float) -> None:
    """Ends this process even if the server that should do so has itself been killed."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds)


def _answer(request: Request) -> tuple[str, bytes]:
    request["gives_graph"], request["has_from"] = examined(
        request["query"], request["base"], request["location"][0] != "embedded"
    )
    syntax = request["graph_syntax" if request["gives_graph"] else "table_syntax"]
    if not syntax:
        raise QueryFailedError(406, "graph" if request["gives_graph"] else "table")
    output = _Limited(request["bytes"])
    try:
        _write(_engine(request["location"][0])(request), syntax, output)
    except OSError as error:
        raise QueryFailedError(503, f"The triple store cannot be read ({error}).") from None
    except (RuntimeError, ValueError) as error:
        raise QueryFailedError(400, f"The query failed: {error}") from None
    return syntax, output.getvalue()


def parsed(query: str, base: str) -> object:
    """Its answer from an empty store, or else the error."""
    try:
        return pyoxigraph.Store().query(query, base_iri=base)
    except (SyntaxError, RuntimeError, ValueError) as error:
        return error


def _undeclared(query: str, base: str) -> str:
    """The parser's own message for this commonest slip is a list of characters."""
    used = sorted(set(re.findall(r"(?<![\w<])([A-Za-z][\w-]{0,30}):(?!//)", query[:10_000])))[:20]

    def parses(prefixes: list[str]) -> bool:
        declared = "".join(f"PREFIX {each}: <urn:x:> " for each in prefixes)
        return not isinstance(parsed(declared + query, base), Exception)

    needed = [each for each in used if not parses([other for other in used if other != each])] if parses(used) else []
    return f"declare {', '.join(f'{each}:' for each in needed)} with PREFIX." if needed else ""


def examined(query: str, base: str, expands_escapes: bool) -> tuple[bool, bool]:
    """Whether the query gives a graph, and whether it names its own dataset.

    Only the parser can tell a keyword from the same letters in a literal or a name. So each is misspelt in turn,
    and if the query then stops parsing, it was a keyword.
    """

    def misspelt(text: str, keyword: str) -> str:
        return re.sub(f"(?i){keyword}", lambda match: match[0][:-1] + ("Z" if match[0][-1].isupper() else "z"), text)

    harmless = misspelt(query, "service")
    outcome = parsed(harmless, base)
    if expands_escapes and not isinstance(outcome, Exception) and _ESCAPE.search(query):
        # Other engines expand \u escapes before they parse, so they may see a keyword that this one does not.
        expanded = parsed(
            misspelt(_ESCAPE.sub(lambda match: chr(int(match[1] or match[2], 16)), query), "service"), base
        )
        outcome = expanded if isinstance(expanded, Exception) else outcome
    if isinstance(outcome, Exception):
        if harmless != query and not isinstance(
            parsed(re.sub(r"(?i)service(\s*silent)?", "graph", query), base), Exception
        ):
            raise QueryFailedError(
                403, "SERVICE is refused: this endpoint asks no other host. Query that one yourself."
            )
        cause = _undeclared(harmless, base) or textwrap.shorten(str(outcome), 200, placeholder=" …")
        raise QueryFailedError(400, f"This is not a SPARQL 1.1 query that can run here: {cause}")
    without_from = misspelt(harmless, "from")
    return isinstance(outcome, QueryTriples), without_from != harmless and isinstance(
        parsed(without_from, base), Exception
    )


def _engine(kind: str) -> Callable[[Request], Answer]:
    if kind == "embedded":
        return _from_embedded
    from lodserver.sparql import engines

    return engines.from_sql if kind == "sql" else engines.from_remote


@lru_cache(maxsize=1)
def _generation(folder: str) -> pyoxigraph.Store:
    return pyoxigraph.Store.read_only(folder) if folder else pyoxigraph.Store()


def _from_embedded(request: Request) -> Answer:
    dataset: dict[str, Any] = {"use_default_graph_as_union": not request["has_from"]}
    if request["default_graphs"] or request["named_graphs"]:
        graphs = {key: [NamedNode(uri) for uri in request[key]] for key in ("default_graphs", "named_graphs")}
        dataset = {"default_graph": graphs["default_graphs"], "named_graphs": graphs["named_graphs"]}
    return _generation(request["location"][1]).query(request["query"], base_iri=request["base"], **dataset)


def _write(answer: Answer, syntax: str, output: _Limited) -> None:
    if isinstance(answer, QuerySolutions | QueryBoolean):
        answer.serialize(output, QueryResultsFormat.from_extension(syntax))
        return
    from converters.rdf import serialisers
    from converters.rdf.terms import term_of

    # The engine's own labels may start with a digit, which RDF/XML forbids.
    triples, size = [], 0
    for triple in answer:
        s, p, o = ("_:b" + each.value if isinstance(each, pyoxigraph.BlankNode) else term_of(each) for each in triple)
        triples.append((s, p, o))
        if (size := size + len(o)) > output.limit or len(triples) * 8 > output.limit:
            raise too_large(output.limit)
    try:
        output.write(serialisers.document(triples, syntax))
    except serialisers.InexpressibleError as error:
        raise QueryFailedError(406, str(error)) from None
