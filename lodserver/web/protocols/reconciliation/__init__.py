"""Serve each dataset through the Reconciliation Service API 0.2, which OpenRefine uses to match names to records."""

import json

from flask import Blueprint

from lodserver.documents import dublin_core
from lodserver.documents.document import BadArgumentError
from lodserver.registry.datasets import Dataset
from lodserver.search import labels
from lodserver.search.folding import fold
from lodserver.web.context import RequestContext, public
from lodserver.web.protocols.reconciliation.properties import Json, common_properties, common_types, extend_data
from lodserver.web.protocols.reconciliation.queries import reconcile
from lodserver.web.responses import Response, json_response

blueprint = Blueprint("reconciliation", __name__)

BATCH_SIZE = 100
MAX_EXTENDED_IDS = 1000
SUGGESTIONS_PER_PAGE = 10
MAX_SUGGESTION_CURSOR = 1000
DEFAULT_PROPOSED_PROPERTIES = 50
MAX_PROPOSED_PROPERTIES = 200

_PREVIEW_ELEMENTS = ("subject", "description", "creator", "date")
_MAX_PREVIEW_STATEMENTS = 4
# A client's JSON is not validated beforehand. Using JSON of the wrong shape raises one of these.
_MALFORMED_JSON_ERRORS = (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError)


@blueprint.route("/<name>/-/reconcile", methods=["GET", "POST"])
@public
def service(context: RequestContext, name: str) -> Response:
    """Answer a batch of queries or a data extension request. If there is neither, return the service's manifest."""
    dataset, arguments = context.dataset(name), context.arguments
    if "queries" not in arguments and "extend" not in arguments:
        # The manifest repeats the Host header, so a cache that kept it would send everyone where one visitor said.
        return json_response(_manifest(context, dataset)).with_headers(("Cache-Control", "no-store"))
    try:
        batch = json.loads(arguments.get("queries") or arguments.get("extend", ""))
        if len(batch) > BATCH_SIZE or len(batch.get("ids", ())) > MAX_EXTENDED_IDS:
            return json_response(
                {"error": f"Send at most {BATCH_SIZE} queries, or {MAX_EXTENDED_IDS} ids, at a time."}, 413
            )
        if "queries" in arguments:
            return json_response(
                {key: {"result": reconcile(context.snapshot, dataset, query)} for key, query in batch.items()}
            )
        return json_response(extend_data(context.snapshot, dataset, batch))
    except _MALFORMED_JSON_ERRORS:
        message = 'This is not a batch like {"q0": {"query": "Drama"}}, nor ids with properties to fetch.'
        return json_response({"error": message}, 400)


def _manifest(context: RequestContext, dataset: Dataset) -> Json:
    # OpenRefine needs whole URLs. They follow the host that it used, so that a site can be tried before it has its own.
    request = context.request
    published_host = dataset.uri.split("/")[2]
    if request.host == published_host:
        dataset_url = dataset.uri
    else:
        dataset_url = f"{request.scheme}://{request.host}{context.root}{dataset.name}"
    endpoint = dataset_url + "/-/reconcile"
    return {
        "versions": ["0.2"],
        "name": f"{dataset.record.label()} ({context.settings.title})",
        "identifierSpace": dataset.uri + "/",
        "schemaSpace": "http://www.w3.org/2000/01/rdf-schema#",
        "defaultTypes": common_types(dataset),
        "batchSize": BATCH_SIZE,
        "view": {"url": dataset_url + "/{{id}}"},
        "preview": {"url": endpoint + "/preview?id={{id}}", "width": 420, "height": 160},
        "suggest": {
            kind: {"service_url": endpoint, "service_path": f"/suggest/{kind}"}
            for kind in ("entity", "property", "type")
        },
        "extend": {
            "propose_properties": {"service_url": endpoint, "service_path": "/properties"},
            "property_settings": [],
        },
    }


@blueprint.get("/<name>/-/reconcile/suggest/<any(entity, property, type):kind>")
@public
def suggest(context: RequestContext, name: str, kind: str) -> Response:
    """Return one page of the entities, properties or types that complete what the user has typed."""
    dataset = context.dataset(name)
    prefix = context.arguments.get("prefix", "")
    start = context.whole_number("cursor", 0, MAX_SUGGESTION_CURSOR)
    end = start + SUGGESTIONS_PER_PAGE
    if kind == "entity":
        suggestions = [
            {"id": label.record.local_id, "name": label.record.label(label.language or context.settings.language)}
            for label in labels.completions(context.snapshot.connection, [dataset.id], prefix, end)
        ]
    else:
        terms = common_types(dataset) if kind == "type" else common_properties(context.snapshot, dataset)
        suggestions = [term for term in terms if fold(prefix) in fold(f"{term['id']} {term['name']}")]
    return json_response({"result": suggestions[start:end]})


@blueprint.get("/<name>/-/reconcile/properties")
@public
def propose_properties(context: RequestContext, name: str) -> Response:
    """List the properties that a client can fetch for the records that it has matched."""
    limit = context.whole_number("limit", DEFAULT_PROPOSED_PROPERTIES, MAX_PROPOSED_PROPERTIES)
    properties = common_properties(context.snapshot, context.dataset(name))
    return json_response({"type": context.arguments.get("type", ""), "limit": limit, "properties": properties[:limit]})


@blueprint.get("/<name>/-/reconcile/preview")
@public
def preview(context: RequestContext, name: str) -> Response:
    """Return the small page that a client shows when the user points at a candidate."""
    if "id" not in context.arguments:
        raise BadArgumentError("Name the record, like ?id=sh85039316.")
    record = context.published_record(f"{name}/{context.arguments['id']}")
    simple_dublin_core = dublin_core.simple_statements(record, context.snapshot.current_triples(record))
    statements = [(element, text) for element, text, _ in simple_dublin_core if element in _PREVIEW_ELEMENTS]
    return context.page("preview.html", record=record, statements=statements[:_MAX_PREVIEW_STATEMENTS])
