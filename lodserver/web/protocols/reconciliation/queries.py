"""Answer one reconciliation query: find candidates by name, and then check their types and properties."""

from typing import Any, NamedTuple

from converters.rdf.namespaces import RDF, expand
from converters.rdf.terms import Triple, iri
from lodserver.documents import dublin_core
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import reconciling
from lodserver.search.folding import fold
from lodserver.web.protocols.reconciliation.properties import MAX_PROPERTIES, Json, describe_term, property_values

DEFAULT_LIMIT = 5
# A candidate loses this much of its score for each property that disagrees, and for having the wrong type.
_MISMATCH_PENALTY = 15
_MAX_NAME_LENGTH = 500
_MAX_DESCRIPTION_LENGTH = 200


class _CheckedCandidate(NamedTuple):
    """Hold a candidate after its types and properties have been compared with the query's."""

    record: RecordSummary
    score: float
    is_exact: bool
    types: list[str]
    triples: list[Triple]


def reconcile(snapshot: Snapshot, dataset: Dataset, query: Json) -> list[Json]:
    """Return the best candidates for a query. One is marked as a match only if it is current and alone is exact."""
    candidates = _check_candidates(snapshot, dataset, query)
    exact_records = [candidate.record for candidate in candidates if candidate.is_exact]
    candidates.sort(key=lambda candidate: -candidate.score)
    limit = max(int(query.get("limit", DEFAULT_LIMIT)), 0)
    results = []
    for record, score, _, types, triples in candidates[:limit]:
        description = dublin_core.first_text(dublin_core.simple_statements(record, triples), "description")
        results.append(
            {
                "id": record.local_id,
                "name": record.label(snapshot.settings.language),
                "description": description[:_MAX_DESCRIPTION_LENGTH],
                "score": score,
                "match": exact_records == [record] and not record.deprecated,
                "type": [describe_term(rdf_type) for rdf_type in types],
            }
        )
    return results


def _check_candidates(snapshot: Snapshot, dataset: Dataset, query: Json) -> list[_CheckedCandidate]:
    """Return the candidates of an acceptable type, with their scores lowered for each mismatch."""
    conditions = query.get("properties") or []
    requested_types = {snapshot.present_term(expand(name) or "") for name in _as_list(query.get("type"))}
    strictness = query.get("type_strict")
    name = _name_to_find(query, conditions)
    if not fold(name):
        return []
    checked = []
    for record, score, is_exact in reconciling.find_candidates(snapshot, dataset, name):
        triples = snapshot.current_triples(record)
        topic = iri(record.uri)
        types = [value for subject, predicate, value in triples if predicate == RDF.type and subject == topic]
        if strictness == "all":
            has_type = requested_types.issubset(types)
        else:
            has_type = not requested_types or not requested_types.isdisjoint(types)
        if not has_type and strictness != "should":
            continue
        mismatches = sum(not _has_value(snapshot, record, condition) for condition in conditions[:MAX_PROPERTIES])
        if not has_type:
            mismatches += 1
        lowered_score = max(score - _MISMATCH_PENALTY * mismatches, 0)
        checked.append(_CheckedCandidate(record, lowered_score, is_exact and not mismatches, types, triples))
    return checked


def _name_to_find(query: Json, conditions: list[Json]) -> str:
    """Return the query's text, or else the first value of its properties, in a form that a database accepts."""
    name = str(query.get("query") or _first_value(conditions))
    name = name.replace("\0", "")[:_MAX_NAME_LENGTH]
    # JSON can hold a lone surrogate, which is not valid in UTF-8.
    return name.encode(errors="replace").decode()


def _first_value(conditions: list[Json]) -> str:
    for condition in conditions:
        texts = _value_texts(condition)
        if texts:
            return texts[0]
    return ""


def _has_value(snapshot: Snapshot, record: RecordSummary, condition: Json) -> bool:
    """Tell whether a record has one of the values that a query gives for a property."""
    record_texts: set[str] = set()
    for cell in property_values(snapshot, record, expand(condition["pid"]) or ""):
        record_texts.update(map(fold, cell.values()))
    return not record_texts.isdisjoint(fold(snapshot.present_uri(text)) for text in _value_texts(condition))


def _value_texts(condition: Json) -> list[str]:
    """Return the values that a query gives for a property. An entity is given by its id."""
    return [str(value["id"] if isinstance(value, dict) else value) for value in _as_list(condition["v"])]


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]
