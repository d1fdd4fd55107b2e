"""Describe a dataset's types and properties to a reconciliation client, and fetch values for its data extension."""

from typing import Any

from converters.rdf.namespaces import SKOS, abbreviate, expand
from converters.rdf.terms import is_literal, language_of, value_of
from lodserver.documents import description, display_names
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of

Json = dict[str, Any]

# Any further properties in one query or data extension request are ignored.
MAX_PROPERTIES = 20
_MAX_TYPES = 20
_SAMPLE_SIZE = 200
# A property that has no set place on a record's page is listed after those that do.
_UNRANKED = 999


def describe_term(term: str) -> Json:
    """Return the id and the name of a type or a property."""
    return {"id": abbreviate(value_of(term)), "name": display_names.name_for_term(term)}


def common_types(dataset: Dataset) -> list[Json]:
    """Return the commonest types of a dataset's records."""
    return [describe_term(term) for term, _ in dataset.tally("type").most_common(_MAX_TYPES)]


def common_properties(snapshot: Snapshot, dataset: Dataset) -> list[Json]:
    """Return the properties that a dataset's first records have, in the order that pages show them."""
    sample = next(records.live_batches(snapshot.connection, dataset.id, _SAMPLE_SIZE), [])
    predicates = set()
    for record, triples in sample:
        if record.derived:
            continue
        subject_prefix = "<" + record.uri.partition("#")[0]
        for subject, predicate, value in triples:
            if (
                subject.startswith(subject_prefix)
                and not _is_blank_node(value)
                and not snapshot.is_tie((subject, predicate, value))
            ):
                predicates.add(predicate)
    in_page_order = sorted(
        predicates - display_names.HIDDEN_PROPERTIES,
        key=lambda predicate: (display_names.PROPERTY_RANKS.get(predicate, _UNRANKED), predicate),
    )
    return [describe_term(predicate) for predicate in in_page_order]


def property_values(snapshot: Snapshot, record: RecordSummary, predicate: str) -> list[Json]:
    """Return a record's values of a property. Another record of the dataset is an entity, and the rest are strings."""
    language = snapshot.settings.language
    document = description.record_document(snapshot, record)
    triples = [triple for triple in document.triples if not snapshot.is_tie(triple)]
    values = [
        value for value in values_of(triples, record, snapshot.present_term(predicate)) if not _is_blank_node(value)
    ]
    if predicate == SKOS.prefLabel:
        in_site_language = [value for value in values if is_literal(value) and language_of(value).startswith(language)]
        values = in_site_language or values
    cells = []
    for value in values:
        target = document.records_by_term.get(value)
        if target and target.dataset_id == record.dataset_id and target.local_id and target != record:
            cells.append({"id": target.local_id, "name": target.label(language)})
        else:
            cells.append({"str": value_of(value)})
    return cells


def extend_data(snapshot: Snapshot, dataset: Dataset, request: Json) -> Json:
    """Answer a data extension request with a table of the requested records' values of the requested properties."""
    predicates = {}
    for requested in request["properties"][:MAX_PROPERTIES]:
        predicates[str(requested["id"])] = expand(requested["id"]) or ""
    columns = [
        {"id": property_id, "name": display_names.name_for_term(predicate) if predicate else property_id}
        for property_id, predicate in predicates.items()
    ]
    rows: Json = {}
    for local_id in dict.fromkeys(map(str, request["ids"])):
        record = snapshot.record_at(f"{dataset.name}/{local_id}")
        row = rows[local_id] = {}
        for property_id, predicate in predicates.items():
            row[property_id] = property_values(snapshot, record, predicate) if record and record.is_live else []
    return {"meta": columns, "rows": rows}


def _is_blank_node(term: str) -> bool:
    return term.startswith("_")
