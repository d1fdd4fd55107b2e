"""The Reconciliation Service API 0.2, for OpenRefine."""

import json
from typing import Any

from flask import Blueprint

from converters.rdf.namespaces import RDF, SKOS, abbreviate, expand
from converters.rdf.terms import iri, is_literal, language_of, value_of
from lodserver.documents import description, dublin_core
from lodserver.documents.document import BadArgumentError
from lodserver.documents.html import display_names
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import labels, reconciling
from lodserver.search.folding import fold
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json

blueprint = Blueprint("reconciliation", __name__)

BATCH_SIZE = 100
MOST_EXTENDED = 1000

Json = dict[str, Any]


@blueprint.route("/<name>/-/reconcile", methods=["GET", "POST"])
@public
def service(visit: RequestContext, name: str) -> Response:
    dataset, arguments = visit.dataset(name), visit.arguments
    if not {"queries", "extend"} & set(arguments):
        # It repeats the Host header, so a cache that kept it would send everyone where one visitor said.
        return as_json(_manifest(visit, dataset)).adding(("Cache-Control", "no-store"))
    try:
        asked = json.loads(arguments.get("queries") or arguments.get("extend", ""))
        if len(asked) > BATCH_SIZE or len(asked.get("ids", ())) > MOST_EXTENDED:
            return as_json({"error": f"Send at most {BATCH_SIZE} queries, or {MOST_EXTENDED} ids, at a time."}, 413)
        if "queries" in arguments:
            return as_json({key: {"result": _reconciled(visit, dataset, query)} for key, query in asked.items()})
        return as_json(_extended(visit, dataset, asked))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        return as_json(
            {"error": 'This is not a batch like {"q0": {"query": "Drama"}}, nor ids with properties to fetch.'}, 400
        )


def _manifest(visit: RequestContext, dataset: Dataset) -> Json:
    # OpenRefine needs whole URLs. They follow the host that it used, so that a site can be tried before it has its own.
    home = f"{visit.request.scheme}://{visit.request.host}{visit.root}{dataset.name}"
    home = dataset.uri if visit.request.host == dataset.uri.split("/")[2] else home
    endpoint = home + "/-/reconcile"
    return {
        "versions": ["0.2"],
        "name": f"{dataset.record.label()} ({visit.settings.title})",
        "identifierSpace": dataset.uri + "/",
        "schemaSpace": "http://www.w3.org/2000/01/rdf-schema#",
        "defaultTypes": _types(dataset),
        "batchSize": BATCH_SIZE,
        "view": {"url": home + "/{{id}}"},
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


def _named(term: str) -> Json:
    return {"id": abbreviate(value_of(term)), "name": display_names.of_term(term)}


def _types(dataset: Dataset) -> list[Json]:
    return [_named(term) for term, _ in dataset.tally("type").most_common(20)]


def _properties(visit: RequestContext, dataset: Dataset) -> list[Json]:
    sample = next(records.live(visit.snapshot.connection, dataset.id, 200), [])
    found = {
        p
        for record, triples in sample
        for s, p, o in triples
        if s.startswith("<" + record.uri.partition("#")[0]) and not record.derived and o[0] != "_"
    }
    return [
        _named(each)
        for each in sorted(found - display_names.UNSHOWN, key=lambda each: (display_names.RANKS.get(each, 999), each))
    ]


def _reconciled(visit: RequestContext, dataset: Dataset, query: Json) -> list[Json]:
    snapshot, properties = visit.snapshot, query.get("properties") or []
    wanted = {expand(each) for each in _listed(query.get("type"))}
    text = (
        str(query.get("query") or next((_texts(each["v"])[0] for each in properties if _texts(each["v"])), ""))
        .replace("\0", "")[:500]
        .encode(errors="replace")
        .decode()
    )
    found = []
    for candidate in reconciling.candidates(snapshot, dataset, text) if fold(text) else ():
        triples = snapshot.stated(candidate.record)
        types = [
            value
            for subject, predicate, value in triples
            if predicate == RDF.type and subject == iri(candidate.record.uri)
        ]
        fits = wanted <= set(types) if query.get("type_strict") == "all" else not wanted or bool(wanted & set(types))
        if fits or query.get("type_strict") == "should":
            misses = sum(not _agrees(visit, candidate.record, each) for each in properties[:20]) + (not fits)
            found.append(
                (
                    max(candidate.score - 15 * misses, 0),
                    candidate.is_exact and not misses,
                    candidate.record,
                    types,
                    triples,
                )
            )
    certain = [record for _, is_exact, record, _, _ in found if is_exact]
    return [
        {
            "id": record.local_id,
            "name": record.label(visit.settings.language),
            "description": dublin_core.first(dublin_core.simple(record, triples), "description")[:200],
            "score": score,
            "match": certain == [record] and not record.deprecated,
            "type": [_named(each) for each in types],
        }
        for score, _, record, types, triples in sorted(found, key=lambda each: -each[0])[
            : max(int(query.get("limit", 5)), 0)
        ]
    ]


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _texts(value: Any) -> list[str]:
    return [str(each["id"] if isinstance(each, dict) else each) for each in _listed(value)]


def _agrees(visit: RequestContext, record: RecordSummary, asked: Json) -> bool:
    cells = _cells(visit, record, expand(asked["pid"]) or "")
    return bool({fold(text) for cell in cells for text in cell.values()} & set(map(fold, _texts(asked["v"]))))


def _cells(visit: RequestContext, record: RecordSummary, predicate: str) -> list[Json]:
    document = description.of_record(visit.snapshot, record)
    values = [value for value in values_of(document.triples, record, predicate) if value[0] != "_"]
    preferred = [
        value for value in values if is_literal(value) and language_of(value).startswith(visit.settings.language)
    ]
    cells = []
    for value in preferred if predicate == SKOS.prefLabel and preferred else values:
        other = document.known.get(value)
        is_entity = other and other.dataset_id == record.dataset_id and other.local_id and other != record
        cells.append(
            {"id": other.local_id, "name": other.label(visit.settings.language)}
            if other and is_entity
            else {"str": value_of(value)}
        )
    return cells


def _extended(visit: RequestContext, dataset: Dataset, asked: Json) -> Json:
    properties = {str(each["id"]): expand(each["id"]) or "" for each in asked["properties"][:20]}
    held = {each: visit.snapshot.at(f"{dataset.name}/{each}") for each in map(str, asked["ids"])}
    return {
        "meta": [
            {"id": name, "name": display_names.of_term(term) if term else name} for name, term in properties.items()
        ],
        "rows": {
            key: {
                name: _cells(visit, record, term) if record and record.is_live else []
                for name, term in properties.items()
            }
            for key, record in held.items()
        },
    }


@blueprint.get("/<name>/-/reconcile/suggest/<any(entity, property, type):kind>")
@public
def suggest(visit: RequestContext, name: str, kind: str) -> Response:
    dataset, prefix, cursor = (
        visit.dataset(name),
        visit.arguments.get("prefix", ""),
        visit.whole_number("cursor", 0, 1000),
    )
    if kind == "entity":
        found = labels.completions(visit.snapshot.connection, [dataset.id], prefix, cursor + 10)
        offered = [
            {"id": each.record.local_id, "name": each.record.label(each.language or visit.settings.language)}
            for each in found
        ]
    else:
        known = _types(dataset) if kind == "type" else _properties(visit, dataset)
        offered = [each for each in known if fold(prefix) in fold(f"{each['id']} {each['name']}")]
    return as_json({"result": offered[cursor : cursor + 10]})


@blueprint.get("/<name>/-/reconcile/properties")
@public
def proposed(visit: RequestContext, name: str) -> Response:
    limit = visit.whole_number("limit", 50, 200)
    return as_json(
        {
            "type": visit.arguments.get("type", ""),
            "limit": limit,
            "properties": _properties(visit, visit.dataset(name))[:limit],
        }
    )


@blueprint.get("/<name>/-/reconcile/preview")
@public
def preview(visit: RequestContext, name: str) -> Response:
    if "id" not in visit.arguments:
        raise BadArgumentError("Name the record, like ?id=sh85039316.")
    record = visit.record(f"{name}/{visit.arguments['id']}")
    statements = dublin_core.simple(record, visit.snapshot.stated(record))
    shown = [
        (element, text) for element, text, _ in statements if element in ("subject", "description", "creator", "date")
    ]
    return visit.page("preview.html", record=record, statements=shown[:4])
