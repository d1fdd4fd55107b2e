"""Find the links that point at a record, using the index that `links.py` keeps."""

from typing import NamedTuple

from converters.rdf.terms import Triple, iri
from converters.record import Role
from lodserver.registry.database import Connection, Row
from lodserver.registry.datasets import SiteState
from lodserver.registry.records import COLUMNS, RecordSummary


def links_to(record_id: str) -> str:
    """Return a query for the links to a record, whose id is given in SQL. More conditions may be added to its end."""
    return (
        f"SELECT l.property_id, l.subject, n.uri AS target_name, {COLUMNS} "
        f"FROM names n CROSS JOIN links l CROSS JOIN records r WHERE n.record_id = {record_id} "
        f"AND l.target = n.hash AND r.id = l.record_id "
        f"AND (n.role < {Role.CITED:d} OR n.uri IS NOT NULL) AND l.record_id <> n.record_id "
    )


# Given the whole key of one name, the links come in the order of their index, and none past the limit is read.
_LINKS_BY_NAME_AND_PROPERTY = links_to("?") + (
    "AND n.hash = ? AND n.role = ? AND l.target = ? AND l.property_id = ? "
    "ORDER BY l.position, l.record_id, l.part LIMIT ?"
)


class InboundLink(NamedTuple):
    """Hold a triple that points at a record, and the record that states it."""

    triple: Triple
    source: RecordSummary


def first_links(
    connection: Connection, state: SiteState, record: RecordSummary, rows: list[Row], limit: int
) -> tuple[list[InboundLink], set[str]]:
    """Return up to `limit` links to a record for each property, and the properties that have more.

    `rows` are the first `limit + 1` rows of `links_to`. For most records those are all, and nothing more is read.
    """
    if len(rows) <= limit:
        return _sorted_links(state, record, rows), set()
    links = []
    truncated_predicates = set()
    for predicate in predicates_used(connection, state, record):
        page = page_of_links(connection, state, record, predicate, 0, limit + 1)
        links += page[:limit]
        if len(page) > limit:
            truncated_predicates.add(predicate)
    return links, truncated_predicates


def predicates_used(connection: Connection, state: SiteState, record: RecordSummary) -> list[str]:
    """Return the properties of the links to a record."""
    # Stepping from one property to the next in the index avoids reading every link to a popular record.
    sql = "SELECT min(property_id) FROM links WHERE target = ? AND property_id > ?"
    property_ids = set()
    for target, _ in _linked_names(connection, record):
        property_id = 0
        while property_id := connection.value(sql, target, property_id):
            property_ids.add(property_id)
    return sorted(state.property_by_id[property_id] for property_id in property_ids)


def page_of_links(
    connection: Connection, state: SiteState, record: RecordSummary, predicate: str, offset: int, limit: int
) -> list[InboundLink]:
    """Return one page of the links to a record by one property."""
    property_id = state.id_by_property.get(predicate, 0)
    end = offset + limit
    rows: list[Row] = []
    for target, role in _linked_names(connection, record):
        rows += connection.rows(_LINKS_BY_NAME_AND_PROPERTY, record.id, target, role, target, property_id, end)
    return _sorted_links(state, record, rows[offset:end])


def _linked_names(connection: Connection, record: RecordSummary) -> list[Row]:
    """Return the (hash, role) of each of a record's names that some link points at."""
    sql = (
        "SELECT hash, role FROM names n WHERE record_id = ? "
        "AND EXISTS (SELECT 1 FROM links WHERE target = n.hash) ORDER BY hash, role"
    )
    return connection.rows(sql, record.id)


def _sorted_links(state: SiteState, record: RecordSummary, rows: list[Row]) -> list[InboundLink]:
    """Turn query rows into links, sorted by property and then in the order of their sources."""
    links = []
    for property_id, subject, target_name, *source_columns in rows:
        source = RecordSummary(*source_columns)
        is_blank_node = target_name and target_name.startswith("_:")
        target = target_name if is_blank_node else iri(target_name or record.uri)
        links.append(InboundLink((iri(subject or source.uri), state.property_by_id[property_id], target), source))
    return sorted(links, key=lambda link: (link.triple[1], link.source.position, link.source.id, link.triple))
