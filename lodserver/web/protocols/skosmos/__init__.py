"""Serve version 1 of the Skosmos REST API. Skosmos's key names and quirks stay in this package."""

import json
import re
from collections.abc import Callable
from http import HTTPStatus

from flask import Blueprint

from converters.rdf.namespaces import PREFIXES
from lodserver.documents import dataset_description, description, formats
from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.web.context import RequestContext, public
from lodserver.web.protocols.skosmos import concepts, searching, vocabularies
from lodserver.web.protocols.skosmos.calls import Call, Json
from lodserver.web.protocols.skosmos.jsonld import as_jsonld
from lodserver.web.responses import Response, content_response, json_response, redirect

blueprint = Blueprint("skosmos", __name__)

# These methods are at /rest/v1/METHOD. The `data` method is in neither table, because it does not always give JSON.
SITE_METHODS: dict[str, Callable[[Call], Json]] = {
    "vocabularies": vocabularies.list_vocabularies,
    "search": searching.search,
    "label": concepts.labels,
    "types": vocabularies.types,
}
# These methods are at /rest/v1/VOCABULARY/METHOD.
VOCABULARY_METHODS: dict[str, Callable[[Call], Json]] = {
    "": vocabularies.describe,
    "types": vocabularies.types,
    "topConcepts": vocabularies.top_concepts,
    "groups": vocabularies.groups,
    "index": vocabularies.alphabetical_index,
    "new": vocabularies.changes,
    "modified": vocabularies.changes,
    "vocabularyStatistics": vocabularies.statistics,
    "labelStatistics": vocabularies.label_statistics,
    "search": searching.search,
    "lookup": searching.lookup,
    "label": concepts.labels,
    "broader": concepts.neighbours,
    "narrower": concepts.neighbours,
    "related": concepts.neighbours,
    "broaderTransitive": concepts.transitive_neighbours,
    "narrowerTransitive": concepts.transitive_neighbours,
    "children": concepts.children,
    "hierarchy": concepts.hierarchy,
    "groupMembers": concepts.group_members,
    "mappings": concepts.mappings,
}
_JSONLD_CONTEXT = {
    **{prefix: PREFIXES[prefix] for prefix in ("skos", "rdfs", "void")},
    "dct": PREFIXES["dcterms"],
    "onki": "http://schema.onki.fi/onki#",
    "uri": "@id",
    "type": "@type",
    "label": "rdfs:label",
    "title": "dct:title",
    "results": {"@id": "onki:results", "@container": "@list"},
    **{
        name: f"skos:{name}"
        for name in ("prefLabel", "altLabel", "hiddenLabel", "notation", "broader", "narrower", "related")
    },
}
_DATA_FORMATS = (formats.RDFXML, formats.TURTLE, formats.JSONLD)
# A JSONP callback must be a plain or dotted JavaScript name, so that it cannot inject a script.
_JSONP_CALLBACK = re.compile(r"[A-Za-z_$][\w$.]{0,100}", re.ASCII)


@blueprint.get("/rest/v1/")
@blueprint.get("/rest/v1/<path:route>")
@public
def rest_api(context: RequestContext, route: str = "vocabularies") -> Response:
    """Answer one call to the API. Errors are plain text, as Skosmos's are."""
    try:
        return _dispatch(context, route)
    except MissingError as error:
        return _error_response(error.status, str(error))
    except BadArgumentError as error:
        return _error_response(400, str(error))


def _dispatch(context: RequestContext, route: str) -> Response:
    if "/" in route:
        dataset_name, _, remainder = route.partition("/")
        method, _, letter = remainder.partition("/")
        call = Call(context, context.dataset(dataset_name), method, letter)
        methods = VOCABULARY_METHODS
    elif route in SITE_METHODS or route == "data":
        call = Call(context, dataset=None, method=route, letter="")
        methods = SITE_METHODS
    else:
        # Anything else is taken for a vocabulary's name without its final slash.
        return redirect(302, f"{context.root}rest/v1/{context.dataset(route).name}/")
    if call.method == "data":
        return _data_response(call)
    if call.method not in methods:
        raise MissingError(f"There is no method called {call.method}.")
    body: Json = {"@context": _JSONLD_CONTEXT | {"@language": call.language or None}, "uri": ""}
    body.update(methods[call.method](call))
    return _json_response(context, body)


def _json_response(context: RequestContext, body: Json) -> Response:
    """Return the body as JSONP if a callback is named, or else as JSON or JSON-LD."""
    callback = context.arguments.get("callback", "")
    if _JSONP_CALLBACK.fullmatch(callback):
        return content_response(f"/**/{callback}({json.dumps(body)});", "application/javascript")
    content_type = "application/ld+json" if "ld+json" in context.accept else "application/json"
    return json_response(body, content_type=content_type).with_headers(("Vary", "Accept"))


def _error_response(status: int, message: str) -> Response:
    return content_response(f"{status} {HTTPStatus(status).phrase} : {message}", "text/plain", status)


def _data_response(call: Call) -> Response:
    """Return the RDF of one concept, or redirect to the vocabulary's dump if no concept is named."""
    context, snapshot = call.context, call.snapshot
    # The plus sign of a media type arrives as a space if the client did not escape it.
    accept = call.argument("format").replace(" ", "+") or context.accept
    rdf_format = formats.negotiate(accept, _DATA_FORMATS)
    if not rdf_format:
        media_types = " ".join(supported.media_types[0] for supported in _DATA_FORMATS)
        return _error_response(406, f"Unsupported format. Supported MIME types are: {media_types}")
    if call.dataset and not call.argument("uri"):
        dump_url = f"{context.root}{call.dataset.name}/-/dump.{rdf_format.extension}"
        return redirect(302, dump_url).with_headers(("Vary", "Accept"))
    record = call.concept()
    if record.path in snapshot.state.datasets:
        document = dataset_description.dataset_document(snapshot, snapshot.dataset_of(record))
    else:
        document = description.record_document(snapshot, record)
    if rdf_format == formats.JSONLD:
        response = json_response(as_jsonld(document.triples), content_type="application/ld+json")
    else:
        response = context.document(document, rdf_format)
    return response.with_headers(("Vary", "Accept"))
