"""Links between two records, whether one of them states the link or a third dataset's mapping does."""

from collections.abc import Collection
from typing import NamedTuple

from converters.formats.links.mappings import assertions
from converters.rdf.namespaces import OWL
from converters.rdf.terms import value_of
from converters.record import name_hash
from lodserver.registry import links, names, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import SiteState
from lodserver.registry.records import RecordSummary

ENDS = (OWL.annotatedSource, OWL.annotatedTarget)


class Link(NamedTuple):
    """In the direction that it was asserted."""

    source: RecordSummary
    predicate: str
    target: RecordSummary


def mappings_of(connection: Connection, catalogue: SiteState, ids: list[int]) -> list[int]:
    """The mapping records that have one of these records at either end."""
    return sorted({row[0] for row in links.neighbours(connection, ids, catalogue.property_ids(ENDS), outward=False)})


def links_of(
    connection: Connection, catalogue: SiteState, record: RecordSummary, predicates: Collection[str]
) -> list[Link]:
    rows = links.neighbours(connection, [record.id], catalogue.property_ids(predicates))
    ends = records.by_id(connection, {each for source, _, target in rows for each in (source, target)}) if rows else {}
    found = {
        Link(ends[s], catalogue.terms[p], ends[o])
        for s, p, o in rows
        if not catalogue.by_id[ends[s].dataset_id].kind.holds_mappings
    }
    mappings = mappings_of(connection, catalogue, [record.id]) if ENDS[0] in catalogue.properties else []
    stated = [
        each
        for _, triples in records.with_triples(connection, mappings)
        for each in assertions(triples)
        if each[1] in predicates
    ]
    held = (
        names.records_named(connection, {name_hash(value_of(end)) for s, _, o in stated for end in (s, o)})
        if stated
        else {}
    )
    for subject, predicate, value in stated:
        sources, targets = (
            [each for _, each in held.get(name_hash(value_of(end)), ()) if each.is_live] for end in (subject, value)
        )
        found |= {
            Link(source, predicate, target)
            for source in sources
            for target in targets
            if record.id in (source.id, target.id)
        }
    return sorted(link for link in found if link.source.id != link.target.id)
