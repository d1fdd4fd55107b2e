"""Keep the index of links between records, and read from it the inverse links and the hierarchy.

A link's target is stored as the hash of its URI, and is matched to a record through the `names` table. So a link
reaches its target whichever was loaded first, in whatever dataset, and by any of the target's URIs.

In these queries, CROSS JOIN fixes the order in which SQLite reads the tables, and `column + 0` stops it from choosing
an index on that column.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.rdf.namespaces import AC, DCTERMS, DWC, GEMQ, INVERSES, RDF, SKOS
from converters.rdf.terms import Triple, iri
from converters.record import Role, name_hash
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import COLUMNS, RecordSummary, Status

# Nearly every record has these properties, and nobody asks what points at their targets.
UNINDEXED_PROPERTIES = {
    RDF.type,
    SKOS.inScheme,
    DCTERMS.license,
    DCTERMS.rights,
    DCTERMS.language,
    DCTERMS.references,
    AC.accessURI,
    AC.variant,
    DWC.associatedMedia,
}
# These properties lead from a child to its parent.
PARENT_PROPERTIES = (SKOS.broader, GEMQ.isChildOf)
CHILD_PROPERTIES = (SKOS.narrower, GEMQ.hasChild)

# `position` is the linking record's place in its source, and `part` numbers the links within that record. `subject` is
# NULL when the link's subject is the record's own URI.
LINK_FIELDS = "target, property_id, position, record_id, part, subject"

# The next two queries start either from the records that state links (outward) or from their targets (inward).
_OUTWARD = {"tables": "links l CROSS JOIN names n", "start": "l.record_id"}
_INWARD = {"tables": "names n CROSS JOIN links l", "start": "n.record_id"}

_INVERTIBLE_LINKS = (
    "SELECT s.dataset_id, s.id, t.id, coalesce(l.subject, s.uri), l.property_id, coalesce(n.uri, t.uri), "
    "l.subject IS NULL AND n.uri IS NULL "
    "FROM {tables} CROSS JOIN records t CROSS JOIN records s WHERE {start} IN (?*) "
    f"AND n.hash = l.target AND n.role = {Role.URI:d} AND l.property_id + 0 IN (?*) "
    f"AND t.id = n.record_id AND t.status + 0 = {Status.LIVE:d} "
    "AND s.id = l.record_id AND s.dataset_id + 0 = t.dataset_id + 0"
)
_ADJACENT_LINKS = (
    "SELECT DISTINCT l.record_id, l.property_id, n.record_id FROM {tables} CROSS JOIN records t WHERE {start} IN (?*) "
    f"AND n.hash = l.target AND n.role < {Role.CITED:d} AND l.property_id + 0 IN (?*) AND l.subject IS NULL "
    f"AND t.id = n.record_id AND t.status = {Status.LIVE:d} AND l.record_id <> n.record_id"
)

# UNION drops a row that it has already seen, which is what ends a cycle here and in `ancestry_of`.
_DESCENDANTS = (
    "WITH RECURSIVE down (id) AS (SELECT id FROM records WHERE id IN (?*) "
    "UNION SELECT h.child_id FROM down CROSS JOIN hierarchy h WHERE h.parent_id = down.id) SELECT id FROM down"
)


class InvertibleLink(NamedTuple):
    """Hold a link between two live records of one dataset, whose property has an inverse."""

    dataset_id: int
    source_id: int
    target_id: int
    triple: Triple
    # This is false if either end is only a part of its record, or an outside subject that the record describes.
    joins_records: bool

    @property
    def inverse(self) -> Triple:
        """Return the triple that states the same link from the target's side."""
        subject, predicate, value = self.triple
        return value, INVERSES[predicate], subject


class PropertyIds(dict[str, int]):
    """Map each property to its id in the link index, storing a new id when a property is first asked for."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection.rows("SELECT term, id FROM properties"))
        self._connection = connection

    def __missing__(self, term: str) -> int:
        self[term] = len(self) + 1
        self._connection.run("INSERT INTO properties VALUES (?, ?)", self[term], term)
        return self[term]

    def with_ids(self, rows: list[Row]) -> list[Row]:
        """Return the rows with the property in their second column replaced by its id."""
        return [(row[0], self[row[1]], *row[2:]) for row in rows]


def rows_for_record(record: RecordSummary, triples: list[Triple], own_names: set[int], hubs: set[str]) -> list[Row]:
    """Return a record's rows for the `links` table, with each property still a term and not yet an id.

    `own_names` are the hashes of the record's names. `hubs` are the blank nodes that records share, such as a work.
    """
    topic = iri(record.uri)
    # In a hash namespace other records share the stem, so only a URI that this record describes counts as its part.
    stem = "<" + record.uri.partition("#")[0] + "#"
    parts = {subject for subject, _, _ in triples if subject.startswith(stem)}
    rows: list[Row] = []
    for subject, predicate, value in triples:
        is_hub = value in hubs
        if is_hub or (value[0] == "<" and predicate not in UNINDEXED_PROPERTIES and value not in parts):
            target = name_hash(value.strip("<>"))
            if subject[0] == "<" and (target not in own_names or is_hub or predicate in INVERSES):
                other_subject = None if subject == topic else subject[1:-1]
                rows.append((target, predicate, record.position, record.id, len(rows), other_subject))
    return rows


def remove_records(connection: Connection, ids: list[int]) -> None:
    """Delete the links that these records state, and take the records out of the hierarchy."""
    connection.run("DELETE FROM links WHERE record_id IN (?*)", ids)
    connection.run("DELETE FROM hierarchy WHERE parent_id IN (?*)", ids)
    connection.run("DELETE FROM hierarchy WHERE child_id IN (?*)", ids)


def invertible_links(
    connection: Connection, properties: dict[str, int], ids: list[int], outward: bool = True, inward: bool = True
) -> Iterator[InvertibleLink]:
    """Yield the invertible links that start at these records (`outward`) and that end at them (`inward`)."""
    predicates = {property_id: term for term, property_id in properties.items() if term in INVERSES}
    if not predicates:
        return
    for sql in _queries_for_directions(_INVERTIBLE_LINKS, outward, inward):
        rows = connection.rows(sql, ids, list(predicates))
        for dataset_id, source_id, target_id, subject, property_id, value, joins_records in rows:
            triple = (iri(subject), predicates[property_id], iri(value))
            yield InvertibleLink(dataset_id, source_id, target_id, triple, bool(joins_records))


def adjacent_links(
    connection: Connection, ids: list[int], property_ids: list[int], outward: bool = True, inward: bool = True
) -> list[Row]:
    """Return each (source id, property id, target id) that joins one of these records to a live one, in any dataset."""
    rows: set[Row] = set()
    for sql in _queries_for_directions(_ADJACENT_LINKS, outward, inward):
        rows.update(connection.run(sql, ids, property_ids))
    return sorted(rows)


def end_ids(link_rows: Iterable[Row]) -> set[int]:
    """Return the ids of the records at both ends of rows of (source id, property id, target id)."""
    ids = set()
    for source_id, _, target_id in link_rows:
        ids.add(source_id)
        ids.add(target_id)
    return ids


def _queries_for_directions(template: str, outward: bool, inward: bool) -> list[str]:
    queries = []
    if outward:
        queries.append(template.format_map(_OUTWARD))
    if inward:
        queries.append(template.format_map(_INWARD))
    return queries


def add_to_hierarchy(connection: Connection, invertible: list[InvertibleLink]) -> None:
    """Store the parent and child of each link that places one record above another."""
    edges = set()
    for link in invertible:
        if not link.joins_records:
            continue
        predicate = link.triple[1]
        if predicate in PARENT_PROPERTIES:
            edges.add((link.target_id, link.source_id))
        elif predicate in CHILD_PROPERTIES:
            edges.add((link.source_id, link.target_id))
    child_ids = list({child_id for _, child_id in edges})
    edges.difference_update(
        connection.run("SELECT parent_id, child_id FROM hierarchy WHERE child_id IN (?*)", child_ids)
    )
    connection.insert("hierarchy", "parent_id, child_id", sorted(edges))


def parents(connection: Connection, record_id: int) -> list[RecordSummary]:
    """Return the records directly above a record, in order of id."""
    sql = (
        f"SELECT {COLUMNS} FROM hierarchy h CROSS JOIN records r "
        "WHERE h.child_id = ? AND r.id = h.parent_id ORDER BY h.parent_id"
    )
    return [RecordSummary(*row) for row in connection.run(sql, record_id)]


def children(connection: Connection, record_id: int) -> list[RecordSummary]:
    """Return the records directly below a record, in no particular order."""
    sql = f"SELECT {COLUMNS} FROM hierarchy h CROSS JOIN records r WHERE h.parent_id = ? AND r.id = h.child_id"
    return [RecordSummary(*row) for row in connection.run(sql, record_id)]


def ids_with_children(connection: Connection, ids: list[int]) -> set[int]:
    """Return the ids, among these, of the records that have a child which is not deprecated."""
    sql = (
        "SELECT p.id FROM records p WHERE p.id IN (?*) AND EXISTS (SELECT 1 FROM hierarchy h CROSS JOIN records r "
        "WHERE h.parent_id = p.id AND r.id = h.child_id AND r.deprecated = 0)"
    )
    return set(connection.column(sql, ids))


def ancestry_of(record_id: str) -> str:
    """Return a query for each (child id, parent) at and above a record, whose id is given in SQL."""
    return (
        "WITH RECURSIVE up (child_id, parent_id) AS "
        f"(SELECT child_id, parent_id FROM hierarchy WHERE child_id = {record_id} "
        "UNION SELECT h.child_id, h.parent_id FROM up CROSS JOIN hierarchy h WHERE h.child_id = up.parent_id) "
        f"SELECT up.child_id, {COLUMNS} FROM up CROSS JOIN records r WHERE r.id = up.parent_id"
    )


def ancestry(connection: Connection, record_id: int, limit: int = 10_000) -> dict[int, list[RecordSummary]]:
    """Return the parents of a record and of everything above it, keyed by the child's id, up to `limit` in all."""
    return group_parents(connection.run(f"{ancestry_of('?')} LIMIT ?", record_id, limit))


def group_parents(rows: Iterable[Row]) -> dict[int, list[RecordSummary]]:
    """Return the parents in the rows of `ancestry_of`, keyed by the child's id."""
    parents_by_child: dict[int, list[RecordSummary]] = {}
    for child_id, *parent_columns in sorted(rows):
        parents_by_child.setdefault(child_id, []).append(RecordSummary(*parent_columns))
    return parents_by_child


def ancestors(connection: Connection, record_id: int) -> list[RecordSummary]:
    """Return every record above a record, the nearest first."""
    parents_by_child = ancestry(connection, record_id)
    ancestors_by_id: dict[int, RecordSummary] = {}
    queue = [record_id]
    for child_id in queue:
        for parent in parents_by_child.get(child_id, ()):
            if parent.id != record_id and parent.id not in ancestors_by_id:
                ancestors_by_id[parent.id] = parent
                queue.append(parent.id)
    return list(ancestors_by_id.values())


def descendant_ids(connection: Connection, ids: list[int]) -> list[int]:
    """Return the ids of these records and of every record below them."""
    return connection.column(_DESCENDANTS, ids)


def hierarchy_edges(connection: Connection, dataset_id: int) -> list[Row]:
    """Return every (parent id, child id) in a dataset's hierarchy."""
    sql = (
        "SELECT h.parent_id, h.child_id FROM records r CROSS JOIN hierarchy h "
        f"WHERE r.dataset_id = ? AND r.status = {Status.LIVE:d} AND h.child_id = r.id"
    )
    return connection.rows(sql, dataset_id)


def edges_below(connection: Connection, ids: list[int]) -> list[Row]:
    """Return every (parent id, child id) whose parent is one of these records."""
    return connection.rows("SELECT parent_id, child_id FROM hierarchy WHERE parent_id IN (?*)", ids)
