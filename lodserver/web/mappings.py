"""Concordances, looked up by term, vocabulary and relation, and exported."""

from collections.abc import Iterator

from flask import Blueprint

from converters.formats.links.mappings import NO_RELATION, RELATIONS
from converters.rdf import serialisers
from converters.rdf.namespaces import SKOS, expand
from lodserver.documents import concordances
from lodserver.documents.concordances import Mapping
from lodserver.documents.document import BadArgumentError
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, content

blueprint = Blueprint("mappings", __name__)


@blueprint.get("/-/mappings.<any(json, 'sssom.tsv', csv, ttl):ending>")
@blueprint.get("/<name>/-/mappings.<any(json, 'sssom.tsv', csv, ttl):ending>")
@public
def listed(visit: RequestContext, ending: str, name: str = "") -> Response:
    snapshot, dataset = visit.snapshot, visit.dataset(name) if name else None
    if term := visit.arguments.get("term"):
        found = concordances.of_term(snapshot, term)
    elif dataset:
        found = concordances.of_dataset(snapshot, dataset)
    else:
        raise BadArgumentError(
            "Name a term, like /-/mappings.json?term=Opera, or ask a dataset for all of its mappings."
        )
    chosen = [each for each in _narrowed(visit, found) if name in ("", each.dataset, *each.vocabularies)]
    if ending == "json":
        return as_json({"mappings": [each.as_json() for each in chosen]})
    if ending == "ttl":
        return content(
            serialisers.document([triple for each in chosen for triple in each.assertions()], "ttl"), "text/turtle"
        )
    if ending == "csv":
        return content(concordances.as_sheet(chosen), "text/csv")
    return content(
        concordances.as_sssom(chosen, snapshot.base_url + f"{name}/-/mappings.sssom.tsv".lstrip("/"), dataset),
        "text/tab-separated-values",
    )


def _narrowed(visit: RequestContext, found: list[Mapping]) -> Iterator[Mapping]:
    vocabulary, relation = visit.arguments.get("vocabulary"), visit.arguments.get("relation", "")
    predicate = (
        SKOS.mappingRelation if relation.lower() in NO_RELATION else RELATIONS.get(relation.lower()) or expand(relation)
    )
    if relation and not predicate:
        raise BadArgumentError(
            "relation must be equivalent, broader, narrower, associated, none, or a property like skos:closeMatch."
        )
    return (
        each
        for each in found
        if (not vocabulary or vocabulary in each.vocabularies) and predicate in (None, each.predicate)
    )
