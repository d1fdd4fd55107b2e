"""The Skosmos REST API, version 1. Its key names and its quirks stay in this package."""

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
from lodserver.web.responses import Response, as_json, content, redirect

blueprint = Blueprint("skosmos", __name__)

SITE_ROUTES: dict[str, Callable[[Call], Json]] = {
    "vocabularies": vocabularies.listed,
    "search": searching.search,
    "label": concepts.label,
    "types": vocabularies.types,
}
VOCABULARY_ROUTES: dict[str, Callable[[Call], Json]] = {
    "": vocabularies.described,
    "types": vocabularies.types,
    "topConcepts": vocabularies.top_concepts,
    "groups": vocabularies.groups,
    "index": vocabularies.index,
    "new": vocabularies.changes,
    "modified": vocabularies.changes,
    "vocabularyStatistics": vocabularies.statistics,
    "labelStatistics": vocabularies.label_statistics,
    "search": searching.search,
    "lookup": searching.lookup,
    "label": concepts.label,
    **dict.fromkeys(("broader", "narrower", "related"), concepts.neighbours),
    **dict.fromkeys(("broaderTransitive", "narrowerTransitive"), concepts.transitive),
    "children": concepts.children,
    "hierarchy": concepts.hierarchy,
    "groupMembers": concepts.group_members,
    "mappings": concepts.mappings,
}
_CONTEXT = {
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


@blueprint.get("/rest/v1/")
@blueprint.get("/rest/v1/<path:route>")
@public
def rest(visit: RequestContext, route: str = "vocabularies") -> Response:
    first, slash, rest = route.partition("/")
    try:
        if not slash and first not in (*SITE_ROUTES, "data"):
            return redirect(302, f"{visit.root}rest/v1/{visit.dataset(first).name}/")
        name, _, letter = rest.partition("/") if slash else (first, "", "")
        call = Call(visit, visit.dataset(first) if slash else None, name, letter)
        if name == "data":
            return _data(call)
        if name not in (routes := VOCABULARY_ROUTES if slash else SITE_ROUTES):
            raise MissingError(f"There is no method called {name}.")
        body = {"@context": _CONTEXT | {"@language": call.language or None}, "uri": ""} | routes[name](call)
    except (MissingError, BadArgumentError) as error:
        return _failure(404 if isinstance(error, MissingError) else 400, str(error))
    if re.fullmatch(r"[A-Za-z_$][\w$.]{0,100}", callback := visit.arguments.get("callback", ""), re.ASCII):
        return content(f"/**/{callback}({json.dumps(body)});", "application/javascript")
    return as_json(
        body, content_type="application/ld+json" if "ld+json" in visit.accept else "application/json"
    ).adding(("Vary", "Accept"))


def _failure(status: int, message: str) -> Response:
    return content(f"{status} {HTTPStatus(status).phrase} : {message}", "text/plain", status)


def _data(call: Call) -> Response:
    visit = call.visit
    if not (chosen := formats.negotiate(call.get("format").replace(" ", "+") or visit.accept, _DATA_FORMATS)):
        return _failure(
            406,
            "Unsupported format. Supported MIME types are: " + " ".join(each.media_types[0] for each in _DATA_FORMATS),
        )
    if call.dataset and not call.get("uri"):
        return redirect(302, f"{visit.root}{call.dataset.name}/-/dump.{chosen.extension}").adding(("Vary", "Accept"))
    record = call.concept()
    is_dataset = record.path in visit.snapshot.state.datasets
    document = (
        dataset_description.of_dataset(visit.snapshot, call.home(record))
        if is_dataset
        else description.of_record(visit.snapshot, record)
    )
    if chosen == formats.JSONLD:
        return as_json(concepts.as_jsonld(document.triples), content_type="application/ld+json").adding(
            ("Vary", "Accept")
        )
    return visit.document(document, chosen).adding(("Vary", "Accept"))
