"""Look up mappings between vocabularies by term, vocabulary and relation, and export them."""

from flask import Blueprint

from converters.formats.links.mappings import NO_RELATION, RELATIONS
from converters.rdf import serialisers
from converters.rdf.namespaces import SKOS, expand
from converters.rdf.terms import Triple
from lodserver.documents import concordances
from lodserver.documents.concordances import Mapping
from lodserver.documents.document import BadArgumentError
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, json_response

blueprint = Blueprint("mappings", __name__)


@blueprint.get("/-/mappings.<any(json, 'sssom.tsv', csv, ttl):extension>")
@blueprint.get("/<name>/-/mappings.<any(json, 'sssom.tsv', csv, ttl):extension>")
@public
def export_mappings(context: RequestContext, extension: str, name: str = "") -> Response:
    """Export the mappings of `?term=`, or all the mappings of a dataset."""
    snapshot = context.snapshot
    dataset = context.dataset(name) if name else None
    term = context.arguments.get("term")
    if term:
        mappings = concordances.mappings_for_term(snapshot, term)
    elif dataset:
        mappings = concordances.mappings_for_dataset(snapshot, dataset)
    else:
        raise BadArgumentError(
            "Name a term, like /-/mappings.json?term=Opera, or ask a dataset for all of its mappings."
        )
    mappings = _filter_mappings(context, mappings, name)

    if extension == "json":
        return json_response({"mappings": [mapping.as_json() for mapping in mappings]})
    if extension == "ttl":
        triples: list[Triple] = []
        for mapping in mappings:
            triples += mapping.assertions()
        return content_response(serialisers.serialise(triples, "ttl"), "text/turtle")
    if extension == "csv":
        return content_response(concordances.as_csv(mappings), "text/csv")
    address = snapshot.base_url + f"{name}/-/mappings.sssom.tsv".lstrip("/")
    return content_response(concordances.as_sssom(mappings, address, dataset), "text/tab-separated-values")


def _filter_mappings(context: RequestContext, mappings: list[Mapping], dataset_name: str) -> list[Mapping]:
    """Return the mappings that involve the dataset, `?vocabulary=` and `?relation=`, where those are given."""
    if dataset_name:
        mappings = [mapping for mapping in mappings if dataset_name in (mapping.dataset, *mapping.vocabularies)]
    if vocabulary := context.snapshot.present_name(context.arguments.get("vocabulary", "")):
        mappings = [mapping for mapping in mappings if vocabulary in mapping.vocabularies]
    predicate = _predicate_for(context.arguments.get("relation", ""))
    if predicate is not None:
        mappings = [mapping for mapping in mappings if mapping.predicate == predicate]
    return mappings


def _predicate_for(relation: str) -> str | None:
    """Return the property that a relation's name or prefixed name stands for, or None if no relation is given."""
    if relation.lower() in NO_RELATION:
        return SKOS.mappingRelation
    predicate = RELATIONS.get(relation.lower()) or expand(relation)
    if relation and not predicate:
        raise BadArgumentError(
            "relation must be equivalent, broader, narrower, associated, none, or a property like skos:closeMatch."
        )
    return predicate
