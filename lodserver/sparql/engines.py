"""How a query worker asks the `sql` store and a remote store. Their answers are read back into Oxigraph's terms."""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results

from converters.problems import Error
from lodserver.registry.database import Database
from lodserver.sparql.worker import Answer, QueryFailedError, Request, examined, parsed, too_large
from lodserver.triples.backends import remote

_PROLOGUE = re.compile(r"(?i)(?:\s|#.*|(?:base|prefix\s*[^\s:]*:)\s*<[^<>]*>)*+")
_FROM = re.compile(r"(?i)from\s*(named)?\s*(<[^<>\s]*>|[\w.-]*:[\w.%-]*)")


def from_sql(request: Request) -> Answer:
    import rdflib
    import rdflib.plugins.sparql
    import sqlalchemy

    from lodserver.triples.backends.sql import ChosenGraphs, joined

    # This process does nothing else, so it can set rdflib's switches: never fetch a FROM, never rewrite a literal.
    rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = rdflib.NORMALIZE_LITERALS = False
    database = Database(Path(request["location"][1]), request["location"][2])
    try:
        with database.alchemy() as connection:
            connection.exec_driver_sql(
                "BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            query = rdflib.plugins.sparql.prepareQuery(request["query"], base=request["base"])
            clauses, query.algebra["datasetClause"] = query.algebra.datasetClause or [], None
            default, named = request["default_graphs"], request["named_graphs"]
            if not (default or named):
                default, named = ([each[kind] for each in clauses if kind in each] for kind in ("default", "named"))
            store = ChosenGraphs(joined(connection), default, named) if default or named else joined(connection)
            result: Any = rdflib.ConjunctiveGraph(store).query(query)
            data = result.serialize(format="nt" if request["gives_graph"] else "json", encoding="utf-8")
    except (Error, sqlalchemy.exc.DBAPIError) as error:
        raise QueryFailedError(503, "The triple store cannot be read. Try again shortly.") from error
    except Exception as error:  # rdflib raises plain Exception.
        raise QueryFailedError(400, f"The query failed: {error}") from None
    return _read(data or b"", request)


def from_remote(request: Request) -> Answer:
    """The store may hold other graphs too, so the site's own are always named."""
    own, (query, asked) = request["graphs"], _without_dataset(request)
    if request["default_graphs"] or request["named_graphs"]:
        asked = {"default-graph-uri": request["default_graphs"], "named-graph-uri": request["named_graphs"]}
    elif not request["has_from"]:
        asked = {key: list(own) for key in asked}
    # An empty list would leave the choice to the store.
    dataset = {
        key: [graph for graph in graphs if graph in own] or ["urn:x-lodserver:empty"] for key, graphs in asked.items()
    }
    body = urlencode({"query": f"BASE <{request['base']}>\n{query}", **dataset}, doseq=True)
    accept = "text/turtle" if request["gives_graph"] else "application/sparql-results+json"
    headers = {"Accept": accept, "Content-Type": "application/x-www-form-urlencoded"}
    try:
        with remote.post(request["location"][1], body, headers, request["seconds"] + 1) as response:
            data = response.read(request["bytes"] * 4)
            if response.read(1):
                raise too_large(request["bytes"])
            if response.headers["X-SPARQL-MaxRows"] or response.headers["X-SQL-State"]:
                raise QueryFailedError(
                    413, "The triple store cut the result short at its own limit. Use LIMIT and OFFSET."
                )
    except Error as error:
        raise QueryFailedError(502 if isinstance(error, remote.RefusedError) else 503, str(error)) from None
    try:
        return _read(data, request)
    except (SyntaxError, ValueError):
        raise QueryFailedError(502, "The triple store's answer is damaged or cut short.") from None


def _without_dataset(request: Request) -> tuple[str, dict[str, list[str]]]:
    """The query less its FROM clauses, and their graphs. Virtuoso would add them to those of the request."""
    query, base = request["query"], request["base"]
    asked: dict[str, list[str]] = {"default-graph-uri": [], "named-graph-uri": []}
    prologue = next(_PROLOGUE.finditer(query))[0]
    for clause in reversed(list(_FROM.finditer(query))) if request["has_from"] else ():
        if isinstance(parsed(f"{query[: clause.start()]}z{query[clause.start() + 1 :]}", base), Exception):
            named: Any = parsed(f"{prologue} SELECT ({clause[2]} AS ?graph) {{}}", base)
            asked["named-graph-uri" if clause[1] else "default-graph-uri"] += [row[0].value for row in named]
            query = query[: clause.start()] + query[clause.end() :]
    if request["has_from"] and examined(query, base, False)[1]:
        raise QueryFailedError(400, "Write each FROM clause on one line, with no comment inside it.")
    return query, asked


def _read(data: bytes, request: Request) -> Answer:
    if request["gives_graph"]:
        return [quad.triple for quad in parse(data, RdfFormat.TURTLE, lenient=True)]
    results: dict[str, Any] = json.loads(data, strict=False)
    return parse_query_results(
        json.dumps({"head": {"vars": results["head"].get("vars", [])}} | _body(results)), QueryResultsFormat.JSON
    )


def _body(results: dict[str, Any]) -> dict[str, Any]:
    if "boolean" in results:
        return {"boolean": results["boolean"]}
    rows = results["results"]["bindings"]
    # Virtuoso answers ASK with a table.
    if results["head"].get("vars") == ["__ASK_RETVAL"]:
        return {"head": {}, "boolean": any(row["__ASK_RETVAL"]["value"] == "1" for row in rows)}
    for term in (term for row in rows for term in row.values()):
        if term["type"] == "bnode" or term["value"].startswith(remote.BLANK):
            term |= {"type": "bnode", "value": "".join(filter(str.isalnum, term["value"].removeprefix(remote.BLANK)))}
    return {"results": {"bindings": rows}}
