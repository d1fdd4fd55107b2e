"""Find links between two records, whether one of them states the link or a mapping in a third dataset does."""

from collections.abc import Collection
from typing import NamedTuple

from converters.formats.links.mappings import assertions
from converters.rdf.namespaces import OWL
from converters.rdf.terms import Triple, value_of
from converters.record import name_hash
from lodserver.registry import links, names, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import SiteState
from lodserver.registry.records import RecordSummary

# A mapping record points at the two things that it joins with these properties.
MAPPING_ENDS = (OWL.annotatedSource, OWL.annotatedTarget)


class Link(NamedTuple):
    """Hold a link between two records, in the direction that it was asserted."""

    source: RecordSummary
    predicate: str
    target: RecordSummary


def mapping_record_ids(connection: Connection, state: SiteState, ids: list[int]) -> list[int]:
    """Return the ids of the mapping records that have one of these records at either end."""
    rows = links.adjacent_links(connection, ids, state.property_ids(MAPPING_ENDS), outward=False)
    return sorted({mapping_id for mapping_id, _, _ in rows})


def links_involving(
    connection: Connection, state: SiteState, record: RecordSummary, predicates: Collection[str]
) -> list[Link]:
    """Return the links, in either direction, by which these predicates join the record to another live record."""
    all_links = _direct_links(connection, state, record, predicates)
    all_links |= _links_from_mappings(connection, state, record, predicates)
    return sorted(link for link in all_links if link.source.id != link.target.id)


def _direct_links(
    connection: Connection, state: SiteState, record: RecordSummary, predicates: Collection[str]
) -> set[Link]:
    """Return the links that are stated by the record at their start."""
    rows = links.adjacent_links(connection, [record.id], state.property_ids(predicates))
    if not rows:
        return set()
    ends = records.by_id(connection, links.end_ids(rows))
    return {
        Link(ends[source_id], state.property_by_id[property_id], ends[target_id])
        for source_id, property_id, target_id in rows
        if not state.by_id[ends[source_id].dataset_id].kind.holds_mappings
    }


def _links_from_mappings(
    connection: Connection, state: SiteState, record: RecordSummary, predicates: Collection[str]
) -> set[Link]:
    """Return the links that mapping records assert about the record."""
    if OWL.annotatedSource not in state.id_by_property:
        return set()
    asserted: list[Triple] = []
    hashes: set[int] = set()
    for _, triples in records.with_triples(connection, mapping_record_ids(connection, state, [record.id])):
        for subject, predicate, value in assertions(triples):
            if predicate in predicates:
                asserted.append((subject, predicate, value))
                hashes.update((name_hash(value_of(subject)), name_hash(value_of(value))))
    if not asserted:
        return set()
    records_by_name = names.records_named(connection, hashes)

    def live_records(term: str) -> list[RecordSummary]:
        return [named for _, named in records_by_name.get(name_hash(value_of(term)), ()) if named.is_live]

    mapped_links = set()
    for subject, predicate, value in asserted:
        targets = live_records(value)
        for source in live_records(subject):
            for target in targets:
                if record.id in (source.id, target.id):
                    mapped_links.add(Link(source, predicate, target))
    return mapped_links
