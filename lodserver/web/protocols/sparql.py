"""The query operation of the SPARQL 1.1 Protocol, a service description, and a form."""

import json
from typing import Any

import flask
from flask import Blueprint
from werkzeug.datastructures import MultiDict

from converters.rdf import serialisers
from converters.rdf.namespaces import PREFIXES, RDF, SD
from converters.rdf.terms import Triple, blank, iri, is_valid_uri
from lodserver.documents import formats
from lodserver.documents.formats import Format
from lodserver.registry.database import UnavailableError
from lodserver.sparql import examples
from lodserver.sparql.pool import Query, QueryError
from lodserver.web.context import RequestContext, content_policy, current_service, respond, to_flask
from lodserver.web.responses import Response, content, finished

blueprint = Blueprint("sparql", __name__)

TABLES = (
    Format("json", "JSON", ("application/sparql-results+json", "application/json"), "srj"),
    Format("xml", "XML", ("application/sparql-results+xml", "application/xml", "text/xml"), "srx"),
    Format("csv", "CSV", ("text/csv",), "csv"),
    Format("tsv", "TSV", ("text/tab-separated-values",), "tsv"),
)
ROWS_ON_A_PAGE = 1000
_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_READ_ONLY = "This endpoint is read-only. It takes a query, and never an update."


@blueprint.route("/sparql", methods=["GET", "POST"])
def endpoint() -> flask.Response:
    """No snapshot is held while a query runs, because that would keep the database's log from being cleared."""
    service, request = current_service(), flask.request
    text, wants_page = "", False
    try:
        arguments = _arguments(request)
        if "query" not in arguments and request.method != "POST":
            return to_flask(respond(service, request.environ, _without_query, {}))
        text, accept = _query_text(arguments), request.headers.get("Accept", "")
        named = arguments.get("format") or arguments.get("output") or ""
        wants_page = named == "html" or (
            not named
            and "text/html" in accept
            and formats.negotiate(accept, (*TABLES, *formats.FORMATS)) == formats.HTML
        )
        table, graph = (
            each[0] if wants_page else _chosen(named, accept, each) for each in (TABLES, formats.RDF_FORMATS)
        )
        query = Query(
            text,
            table.syntax if table else "",
            graph.syntax if graph else "",
            _graphs(arguments, "default"),
            _graphs(arguments, "named"),
        )
        syntax, body = service.site.answer(query)
    except (QueryError, UnavailableError) as error:
        status = getattr(error, "status", 503)
        offered = {"table": TABLES, "graph": formats.RDF_FORMATS}.get(str(error))
        message = (
            f"This query's result comes as {', '.join(each.media_types[0] for each in offered)}."
            if offered
            else str(error)
        )
        message = (
            "The site's database does not answer. Try again shortly." if message.startswith("The database") else message
        )
        if wants_page:
            return to_flask(
                respond(service, request.environ, _form, {"query": text, "status": status, "problem": message})
            )
        reply = content(message + "\n", "text/plain", status).adding(*([("Retry-After", "5")] if status == 503 else []))
        return to_flask(finished(reply, request.environ, service))
    if wants_page:
        return to_flask(respond(service, request.environ, _form, {"query": text, **_shown(syntax, body)}))
    chosen = table if table and table.syntax == syntax else graph
    assert chosen
    return to_flask(finished(content(body, chosen.content_type).adding(("Vary", "Accept")), request.environ, service))


def _arguments(request: flask.Request) -> MultiDict[str, str]:
    arguments = MultiDict(request.args)
    if request.method != "POST":
        return arguments
    if request.mimetype == "application/sparql-update":
        raise QueryError(400, _READ_ONLY)
    if request.mimetype not in (_FORM, _DIRECT) or request.mimetype_params.get("charset", "utf-8").lower() not in (
        "utf-8",
        "utf8",
    ):
        raise QueryError(415, f"POST a query in UTF-8, as {_DIRECT} or as {_FORM}.")
    try:
        arguments.update(request.form if request.mimetype == _FORM else {"query": request.get_data().decode()})
    except UnicodeDecodeError:
        raise QueryError(400, "The query is not in UTF-8.") from None
    return arguments


def _query_text(arguments: MultiDict[str, str]) -> str:
    if len(queries := arguments.getlist("query")) != 1 or "update" in arguments:
        raise QueryError(400, _READ_ONLY if "update" in arguments else "Send exactly one query.")
    return queries[0]


def _graphs(arguments: MultiDict[str, str], kind: str) -> tuple[str, ...]:
    uris = tuple(dict.fromkeys(filter(None, arguments.getlist(f"{kind}-graph-uri"))))
    if not all(map(is_valid_uri, uris)):
        raise QueryError(400, f"{kind}-graph-uri must be a full URI.")
    return uris


def _chosen(named: str, accept: str, offered: tuple[Format, ...]) -> Format | None:
    by_name = (each for each in offered if named in (each.extension, each.name.lower(), *each.media_types))
    return next(by_name, None) or formats.negotiate(accept, offered) or (offered[0] if named else None)


def _shown(syntax: str, body: bytes) -> dict[str, Any]:
    if syntax != "srj":
        return {"graph_text": body[:2_000_000].decode(errors="ignore"), "is_partial": len(body) > 2_000_000}
    results = json.loads(body)
    if "boolean" in results:
        return {"graph_text": str(results["boolean"]).lower()}
    rows = results["results"]["bindings"]
    return {
        "variables": results["head"]["vars"],
        "rows": rows[:ROWS_ON_A_PAGE],
        "total": len(rows),
        "is_partial": len(rows) > ROWS_ON_A_PAGE,
    }


def _without_query(visit: RequestContext) -> Response:
    if "update" in visit.arguments:
        return content(_READ_ONLY + "\n", "text/plain", 400)
    chosen = formats.negotiate(visit.accept, (*formats.RDF_FORMATS, formats.HTML)) or formats.TURTLE
    reply = (
        _form(visit)
        if chosen == formats.HTML
        else content(serialisers.document(_description(visit), chosen.syntax), chosen.content_type)
    )
    return reply.adding(("Vary", "Accept"))


def _form(visit: RequestContext, query: str = "", status: int = 200, **outcome: object) -> Response:
    offered = examples.of(visit.snapshot)
    page = visit.page(
        "sparql.html",
        status,
        title="SPARQL",
        query=query or offered[0][1],
        examples=offered,
        prefixes=PREFIXES,
        base_url=visit.snapshot.base_url,
        **outcome,
    )
    return page.adding(("Content-Security-Policy", content_policy(visit.settings.yasgui_url)), ("Vary", "Accept"))


def _description(visit: RequestContext) -> list[Triple]:
    service, dataset, default = iri(visit.snapshot.base_url + "sparql#service"), blank("dataset"), blank("default")
    names = (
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
    triples = [
        (service, RDF.type, SD.Service),
        (service, SD.endpoint, iri(visit.snapshot.base_url + "sparql")),
        (service, SD.supportedLanguage, SD.SPARQL11Query),
        (service, SD.feature, SD.UnionDefaultGraph),
        *((service, SD.resultFormat, iri("http://www.w3.org/ns/formats/" + name)) for name in names),
        (service, SD.defaultDataset, dataset),
        (dataset, RDF.type, SD.Dataset),
        (dataset, SD.defaultGraph, default),
        (default, RDF.type, SD.Graph),
    ]
    for each in visit.snapshot.state.datasets.values():
        graph = blank(each.uri)
        triples += [
            (dataset, SD.namedGraph, graph),
            (graph, RDF.type, SD.NamedGraph),
            (graph, SD["name"], iri(each.uri)),
        ]
    return triples
