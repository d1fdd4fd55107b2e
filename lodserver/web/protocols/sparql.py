"""Serve the query operation of the SPARQL 1.1 Protocol, a service description, and a form for writing queries."""

import json
from typing import Any

from flask import Blueprint
from werkzeug.datastructures import MultiDict
from werkzeug.wrappers import Request

from converters.moved_uris import MovedUris
from converters.rdf import serialisers
from converters.rdf.namespaces import PREFIXES, RDF, SD
from converters.rdf.terms import Triple, blank, iri, is_valid_uri
from lodserver.documents import formats
from lodserver.documents.formats import Format
from lodserver.registry.database import UnavailableError
from lodserver.registry.snapshot import Snapshot
from lodserver.sparql import examples
from lodserver.sparql.pool import Query, QueryError
from lodserver.web.context import RequestContext, public_without_snapshot, run_view
from lodserver.web.responses import Response, content_response
from lodserver.web.state import AppState, content_policy

blueprint = Blueprint("sparql", __name__)

# SELECT and ASK queries are answered in these formats. CONSTRUCT and DESCRIBE are answered in the RDF formats.
TABLE_FORMATS = (
    Format("json", "JSON", ("application/sparql-results+json", "application/json"), "srj"),
    Format("xml", "XML", ("application/sparql-results+xml", "application/xml", "text/xml"), "srx"),
    Format("csv", "CSV", ("text/csv",), "csv"),
    Format("tsv", "TSV", ("text/tab-separated-values",), "tsv"),
)
MAX_ROWS_ON_PAGE = 1000
MAX_GRAPH_BYTES_ON_PAGE = 2_000_000

# If the client accepts no format that suits the query, the worker's error message is one of these two words.
_FORMATS_BY_RESULT_KIND = {"table": TABLE_FORMATS, "graph": formats.RDF_FORMATS}
# The service description names each format by its URI under http://www.w3.org/ns/formats/.
_W3C_FORMAT_NAMES = (
    "SPARQL_Results_JSON",
    "SPARQL_Results_XML",
    "SPARQL_Results_CSV",
    "SPARQL_Results_TSV",
    "Turtle",
    "RDF_XML",
    "N-Triples",
    "N3",
    "JSON-LD",
)
_FORM_MEDIA_TYPE = "application/x-www-form-urlencoded"
_QUERY_MEDIA_TYPE = "application/sparql-query"
_READ_ONLY_MESSAGE = "This endpoint is read-only. It takes a query, and never an update."


@blueprint.route("/sparql", methods=["GET", "POST"])
@public_without_snapshot
def endpoint(app_state: AppState, request: Request) -> Response:
    """Run a query. If there is none, return the form or the service description.

    No snapshot is held while a query runs, because that would keep the database's log from being cleared.
    """
    query_text, wants_page = "", False
    try:
        arguments = _read_arguments(request)
        if "query" not in arguments and request.method != "POST":
            return run_view(app_state, request.environ, _describe_endpoint, {})
        query_text = _query_text(arguments)
        accept = request.headers.get("Accept", "")
        format_name = arguments.get("format") or arguments.get("output") or ""
        wants_page = _wants_page(format_name, accept)
        # Only the worker learns whether the query gives a table or a graph, so a format is chosen for both.
        table_format = TABLE_FORMATS[0] if wants_page else _choose_format(format_name, accept, TABLE_FORMATS)
        graph_format = (
            formats.RDF_FORMATS[0] if wants_page else _choose_format(format_name, accept, formats.RDF_FORMATS)
        )
        with app_state.site.reading() as (_, state):
            to_current = state.moves.to_current
        query = Query(
            query_text,
            table_format.syntax if table_format else "",
            graph_format.syntax if graph_format else "",
            _graph_uris(arguments, "default-graph-uri", to_current),
            _graph_uris(arguments, "named-graph-uri", to_current),
            state.base_url,
        )
        syntax, body = app_state.site.run_query(query)
    except (QueryError, UnavailableError) as error:
        status = error.status if isinstance(error, QueryError) else 503
        message = _error_message(error)
        if wants_page:
            variables = {"query": query_text, "status": status, "problem": message}
            return run_view(app_state, request.environ, _form_page, variables)
        response = content_response(message + "\n", "text/plain", status)
        if status == 503:
            response = response.with_headers(("Retry-After", "5"))
        return response

    if wants_page:
        return run_view(
            app_state, request.environ, _form_page, {"query": query_text, **_result_variables(syntax, body)}
        )
    result_format = table_format if table_format and table_format.syntax == syntax else graph_format
    assert result_format
    return content_response(body, result_format.content_type).with_headers(("Vary", "Accept"))


def _read_arguments(request: Request) -> MultiDict[str, str]:
    """Return the parameters of the URL and of a POSTed form. A query that is POSTed directly counts as `query`."""
    arguments = MultiDict(request.args)
    if request.method != "POST":
        return arguments
    if request.mimetype == "application/sparql-update":
        raise QueryError(400, _READ_ONLY_MESSAGE)
    charset = request.mimetype_params.get("charset", "utf-8").lower()
    if request.mimetype not in (_FORM_MEDIA_TYPE, _QUERY_MEDIA_TYPE) or charset not in ("utf-8", "utf8"):
        raise QueryError(415, f"POST a query in UTF-8, as {_QUERY_MEDIA_TYPE} or as {_FORM_MEDIA_TYPE}.")
    try:
        if request.mimetype == _FORM_MEDIA_TYPE:
            arguments.update(request.form)
        else:
            arguments.add("query", request.get_data().decode())
    except UnicodeDecodeError:
        raise QueryError(400, "The query is not in UTF-8.") from None
    return arguments


def _query_text(arguments: MultiDict[str, str]) -> str:
    if "update" in arguments:
        raise QueryError(400, _READ_ONLY_MESSAGE)
    queries = arguments.getlist("query")
    if len(queries) != 1:
        raise QueryError(400, "Send exactly one query.")
    return queries[0]


def _graph_uris(arguments: MultiDict[str, str], parameter: str, to_current: MovedUris) -> tuple[str, ...]:
    """Return the distinct URIs that a parameter gives, as they are spelt now. Empty values are ignored."""
    uris = tuple(dict.fromkeys(to_current.in_uri(uri) for uri in arguments.getlist(parameter) if uri))
    if not all(map(is_valid_uri, uris)):
        raise QueryError(400, f"{parameter} must be a full URI.")
    return uris


def _wants_page(format_name: str, accept: str) -> bool:
    """Tell whether the results should be shown as HTML, under the form."""
    if format_name:
        return format_name == "html"
    return "text/html" in accept and formats.negotiate(accept, (*TABLE_FORMATS, *formats.FORMATS)) == formats.HTML


def _choose_format(format_name: str, accept: str, offered: tuple[Format, ...]) -> Format | None:
    """Return the offered format that a parameter names, or else the one that Accept prefers.

    If neither gives one, a client that named some format gets the default, and any other client gets None.
    """
    for candidate in offered:
        if format_name in (candidate.extension, candidate.name.lower(), *candidate.media_types):
            return candidate
    default = offered[0] if format_name else None
    return formats.negotiate(accept, offered) or default


def _error_message(error: Exception) -> str:
    """Return what a client is told about a failed query. The details of a database failure are kept from it."""
    message = str(error)
    if message in _FORMATS_BY_RESULT_KIND:
        media_types = ", ".join(offered.media_types[0] for offered in _FORMATS_BY_RESULT_KIND[message])
        return f"This query's result comes as {media_types}."
    if message.startswith("The database"):
        return "The site's database does not answer. Try again shortly."
    return message


def _result_variables(syntax: str, body: bytes) -> dict[str, Any]:
    """Return the template variables that show a query's result: a table, or the text of a graph or a boolean."""
    if syntax != "srj":
        return {
            "graph_text": body[:MAX_GRAPH_BYTES_ON_PAGE].decode(errors="ignore"),
            "is_partial": len(body) > MAX_GRAPH_BYTES_ON_PAGE,
        }
    results = json.loads(body)
    if "boolean" in results:
        return {"graph_text": str(results["boolean"]).lower()}
    rows = results["results"]["bindings"]
    return {
        "variables": results["head"]["vars"],
        "rows": rows[:MAX_ROWS_ON_PAGE],
        "total": len(rows),
        "is_partial": len(rows) > MAX_ROWS_ON_PAGE,
    }


def _describe_endpoint(context: RequestContext) -> Response:
    """Answer a request that has no query: a browser gets the form, and other clients get the service description."""
    if "update" in context.arguments:
        return content_response(_READ_ONLY_MESSAGE + "\n", "text/plain", 400)
    negotiated = formats.negotiate(context.accept, (*formats.RDF_FORMATS, formats.HTML)) or formats.TURTLE
    if negotiated == formats.HTML:
        response = _form_page(context)
    else:
        body = serialisers.serialise(_service_description(context.snapshot), negotiated.syntax)
        response = content_response(body, negotiated.content_type)
    return response.with_headers(("Vary", "Accept"))


def _form_page(context: RequestContext, query: str = "", status: int = 200, **outcome: object) -> Response:
    """Return the form, holding the query or else the first example. `outcome` gives the result or the error."""
    example_queries = examples.example_queries(context.snapshot)
    if not query:
        _, query = example_queries[0]
    page = context.page(
        "sparql.html",
        status,
        title="SPARQL",
        query=query,
        examples=example_queries,
        prefixes=PREFIXES,
        base_url=context.snapshot.base_url,
        **outcome,
    )
    return page.with_headers(
        ("Content-Security-Policy", content_policy(context.settings.yasgui_url)), ("Vary", "Accept")
    )


def _service_description(snapshot: Snapshot) -> list[Triple]:
    """Return the endpoint's SPARQL 1.1 Service Description, in which each of the site's datasets is a named graph."""
    service = iri(snapshot.base_url + "sparql#service")
    rdf_dataset, default_graph = blank("dataset"), blank("default")
    triples = [
        (service, RDF.type, SD.Service),
        (service, SD.endpoint, iri(snapshot.base_url + "sparql")),
        (service, SD.supportedLanguage, SD.SPARQL11Query),
        (service, SD.feature, SD.UnionDefaultGraph),
        *((service, SD.resultFormat, iri("http://www.w3.org/ns/formats/" + name)) for name in _W3C_FORMAT_NAMES),
        (service, SD.defaultDataset, rdf_dataset),
        (rdf_dataset, RDF.type, SD.Dataset),
        (rdf_dataset, SD.defaultGraph, default_graph),
        (default_graph, RDF.type, SD.Graph),
    ]
    for dataset in snapshot.state.datasets.values():
        graph = blank(dataset.uri)
        triples += [
            (rdf_dataset, SD.namedGraph, graph),
            (graph, RDF.type, SD.NamedGraph),
            (graph, SD["name"], iri(dataset.uri)),
        ]
    return triples
