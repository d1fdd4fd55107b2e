"""Run a worker's query on the `sql` store or on a remote store.

Their results are parsed into Oxigraph's objects, so that the worker writes every store's results in the same way.
"""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results

from converters.problems import Error
from lodserver.registry.database import Database
from lodserver.sparql.query import (
    Answer,
    QueryFailedError,
    QueryForm,
    Request,
    check_query,
    parses,
    result_too_large,
    run_on_empty_store,
)
from lodserver.triples.backends import remote

# This matches the white space, comments, and BASE and PREFIX declarations at the start of a query.
_PROLOGUE = re.compile(r"(?i)(?:\s|#.*|(?:base|prefix\s*[^\s:]*:)\s*<[^<>]*>)*+")
# This matches FROM or FROM NAMED, and then a URI or a prefixed name.
_FROM_CLAUSE = re.compile(r"(?i)from\s*(?P<named>named)?\s*(?P<graph><[^<>\s]*>|[\w.-]*:[\w.%-]*)")
_EMPTY_GRAPH = "urn:x-lodserver:empty"
# A remote store's response may be this many times the size limit, which applies to the result as the client gets it.
_RESPONSE_SIZE_FACTOR = 4


class _Dataset(NamedTuple):
    """List the graphs of a SPARQL dataset, by URI."""

    default_graphs: list[str]
    named_graphs: list[str]


def query_sql_store(request: Request, form: QueryForm) -> Answer:
    """Run a query with rdflib, in a read transaction on the registry's database."""
    import rdflib
    import rdflib.plugins.sparql
    import sqlalchemy

    from lodserver.triples.backends.sql import DatasetView, store_in_transaction

    # This process does nothing else, so it can set rdflib's switches: never fetch a FROM, never rewrite a literal.
    rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = False
    rdflib.NORMALIZE_LITERALS = False
    _, site_folder, database_url = request.location
    database = Database(Path(site_folder), database_url)
    try:
        with database.connect_sqlalchemy() as connection:
            connection.exec_driver_sql(
                "BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            query = rdflib.plugins.sparql.prepareQuery(request.query, base=request.base_url)
            # DatasetView applies the FROM clauses, so rdflib must not see them.
            from_clauses = query.algebra.datasetClause or []
            query.algebra["datasetClause"] = None
            default_graphs, named_graphs = request.default_graphs, request.named_graphs
            if not request.names_graphs:
                default_graphs = [clause["default"] for clause in from_clauses if "default" in clause]
                named_graphs = [clause["named"] for clause in from_clauses if "named" in clause]
            store = store_in_transaction(connection)
            if default_graphs or named_graphs:
                store = DatasetView(store, default_graphs, named_graphs)
            result: Any = rdflib.ConjunctiveGraph(store).query(query)
            data = result.serialize(format="nt" if form.returns_graph else "json", encoding="utf-8")
    except (Error, sqlalchemy.exc.DBAPIError) as error:
        raise QueryFailedError(503, "The triple store cannot be read. Try again shortly.") from error
    except Exception as error:  # rdflib raises plain Exception.
        raise QueryFailedError(400, f"The query failed: {error}") from None
    return _parse_result(data or b"", form)


def query_remote_store(request: Request, form: QueryForm) -> Answer:
    """Send a query to a remote store. The store may hold other graphs too, so the site's own are always named."""
    query = request.query
    dataset = _Dataset(request.site_graphs, request.site_graphs)
    if form.has_from:
        query, dataset = _extract_from_clauses(query, request.base_url)
    if request.names_graphs:
        dataset = _Dataset(request.default_graphs, request.named_graphs)
    parameters = {
        "query": f"BASE <{request.base_url}>\n{query}",
        "default-graph-uri": _only_site_graphs(dataset.default_graphs, request),
        "named-graph-uri": _only_site_graphs(dataset.named_graphs, request),
    }
    data = _post_query(urlencode(parameters, doseq=True), request, form)
    try:
        return _parse_result(data, form)
    except (SyntaxError, ValueError):
        raise QueryFailedError(502, "The triple store's answer is damaged or cut short.") from None


def _only_site_graphs(graphs: list[str], request: Request) -> list[str]:
    """Return the graphs that belong to the site, or else one empty graph: an empty list would let the store choose."""
    return [graph for graph in graphs if graph in request.site_graphs] or [_EMPTY_GRAPH]


def _post_query(body: str, request: Request, form: QueryForm) -> bytes:
    """Return the body of the remote store's response. Raise QueryFailedError if it is too large or incomplete."""
    _, query_url = request.location
    accept = "text/turtle" if form.returns_graph else "application/sparql-results+json"
    headers = {"Accept": accept, "Content-Type": remote.FORM_MEDIA_TYPE}
    try:
        with remote.post(query_url, body.encode(), headers, request.timeout_seconds + 1) as response:
            data = response.read(request.max_bytes * _RESPONSE_SIZE_FACTOR)
            if response.read(1):
                raise result_too_large(request.max_bytes)
            # Virtuoso marks a partial result with these headers.
            if response.headers["X-SPARQL-MaxRows"] or response.headers["X-SQL-State"]:
                raise QueryFailedError(
                    413, "The triple store cut the result short at its own limit. Use LIMIT and OFFSET."
                )
    except Error as error:
        raise QueryFailedError(502 if isinstance(error, remote.RefusedError) else 503, str(error)) from None
    return data


def _extract_from_clauses(query: str, base_url: str) -> tuple[str, _Dataset]:
    """Return the query without its FROM clauses, and the dataset that they describe.

    If they were left in, Virtuoso would add their graphs to the graphs that the request names.
    """
    dataset = _Dataset([], [])
    prologue = next(_PROLOGUE.finditer(query))[0]
    # The clauses are removed from last to first, so that the positions of the others stay right.
    for clause in reversed(list(_FROM_CLAUSE.finditer(query))):
        start, end = clause.span()
        # If the query still parses with the word misspelt, the word is in a literal, a name or a comment.
        if parses(query[:start] + "z" + query[start + 1 :], base_url):
            continue
        # The parser itself expands a prefixed name or a relative URI.
        rows: Any = run_on_empty_store(f"{prologue} SELECT ({clause['graph']} AS ?graph) {{}}", base_url)
        graphs = dataset.named_graphs if clause["named"] else dataset.default_graphs
        graphs.extend(row["graph"].value for row in rows)
        query = query[:start] + query[end:]
    if check_query(query, base_url, expands_escapes=False).has_from:
        raise QueryFailedError(400, "Write each FROM clause on one line, with no comment inside it.")
    return query, dataset


def _parse_result(data: bytes, form: QueryForm) -> Answer:
    """Parse a graph in Turtle or N-Triples, or any other result in the SPARQL JSON format."""
    if form.returns_graph:
        return [quad.triple for quad in parse(data, RdfFormat.TURTLE, lenient=True)]
    results = _normalise_results(json.loads(data, strict=False))
    return parse_query_results(json.dumps(results), QueryResultsFormat.JSON)


def _normalise_results(results: dict[str, Any]) -> dict[str, Any]:
    """Return a store's JSON results with only the standard keys, and with blank nodes that Oxigraph accepts."""
    variables = results["head"].get("vars", [])
    if "boolean" in results:
        return {"head": {"vars": variables}, "boolean": results["boolean"]}
    rows = results["results"]["bindings"]
    # Virtuoso answers ASK with a table.
    if variables == ["__ASK_RETVAL"]:
        return {"head": {}, "boolean": any(row["__ASK_RETVAL"]["value"] == "1" for row in rows)}
    for row in rows:
        for term in row.values():
            if term["type"] == "bnode" or term["value"].startswith(remote.BLANK_NODE_PREFIX):
                label = term["value"].removeprefix(remote.BLANK_NODE_PREFIX)
                term["type"] = "bnode"
                term["value"] = "".join(filter(str.isalnum, label))
    return {"head": {"vars": variables}, "results": {"bindings": rows}}
