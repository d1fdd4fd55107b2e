"""How a query worker asks the `sql` store and a remote store. Their answers are read back into Oxigraph's terms."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results

from converters.problems import Error
from lodserver.registry.database import Database
from lodserver.triples import remote
from lodserver.triples.worker import Answer, QueryFailedError, Request, too_large


def from_sql(request: Request) -> Answer:
    import rdflib
    import rdflib.plugins.sparql
    import sqlalchemy
    from rdflib.plugins.sparql.parserutils import CompValue

    from lodserver.triples.sql import joined

    # This process does nothing else, so it can set rdflib's switches: never fetch a FROM, never rewrite a literal.
    rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = rdflib.NORMALIZE_LITERALS = False
    database = Database(Path(request["location"][1]), request["location"][2])
    try:
        with database.alchemy() as connection:
            connection.exec_driver_sql(
                "BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            query = rdflib.plugins.sparql.prepareQuery(request["query"], base=request["base"])
            clauses = [
                CompValue("DatasetClause", **{kind: rdflib.URIRef(uri)})
                for kind in ("default", "named")
                for uri in request[f"{kind}_graphs"]
            ]
            query.algebra["datasetClause"] = clauses or query.algebra.datasetClause
            result: Any = rdflib.ConjunctiveGraph(joined(connection)).query(query)
            data = result.serialize(format="nt" if request["gives_graph"] else "json", encoding="utf-8")
    except (Error, sqlalchemy.exc.DBAPIError) as error:
        raise QueryFailedError(503, "The triple store cannot be read. Try again shortly.") from error
    except Exception as error:  # rdflib raises plain Exception.
        raise QueryFailedError(400, f"The query failed: {error}") from None
    return _read(data or b"", request)


def from_remote(request: Request) -> Answer:
    """The store may hold other graphs too, so the site's own are always named."""
    own = request["graphs"]
    asked = {"default-graph-uri": request["default_graphs"], "named-graph-uri": request["named_graphs"]}
    if not any(asked.values()):
        asked = {} if request["has_from"] else dict.fromkeys(asked, own)
    # An empty list would leave the choice to the store.
    dataset = {
        key: [graph for graph in graphs if graph in own] or ["urn:x-lodserver:empty"] for key, graphs in asked.items()
    }
    body = urlencode({"query": f"BASE <{request['base']}>\n{request['query']}", **dataset}, doseq=True)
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
