"""The index of links: what points at a record, the inverses that follow, and the hierarchy.

A link's target is stored as the hash of its URI, and meets a record through that record's names. So a link reaches
its target whichever was loaded first, in whatever dataset, and by any of the target's URIs.
"""

from collections.abc import Iterator
from typing import NamedTuple

from converters.rdf.namespaces import AC, DCTERMS, DWC, GEMQ, INVERSES, RDF, SKOS
from converters.rdf.terms import Triple, iri
from converters.record import name_hash
from lodserver.registry.database import Connection, Row
from lodserver.registry.datasets import SiteState
from lodserver.registry.records import COLUMNS, RecordSummary

# Nearly every record has these, and nobody asks what points at their targets.
UNINDEXED = {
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
UP, DOWN = (SKOS.broader, GEMQ.isChildOf), (SKOS.narrower, GEMQ.hasChild)

LINK_FIELDS = "target, property_id, position, record_id, part, subject"

_INBOUND = (
    f"SELECT l.property_id, l.subject, n.role, n.uri, {COLUMNS} FROM names n CROSS JOIN links l CROSS JOIN records r "
    "WHERE n.record_id = ? AND l.target = n.hash AND r.id = l.record_id AND (n.role < 3 OR n.uri IS NOT NULL) "
    "AND l.record_id <> n.record_id "
)
_PAIRS = (
    "SELECT s.dataset_id, s.id, t.id, coalesce(l.subject, s.uri), l.property_id, coalesce(n.uri, t.uri), "
    "l.subject IS NULL AND n.uri IS NULL FROM {} "
    "CROSS JOIN records t CROSS JOIN records s WHERE {} IN (?*) AND n.hash = l.target AND n.role = 1 "
    "AND l.property_id + 0 IN (?*) AND t.id = n.record_id AND t.status = 1 AND s.id = l.record_id AND "
    "s.dataset_id = t.dataset_id"
)
_OUTWARD, _INWARD = (
    _PAIRS.format("links l CROSS JOIN names n", "l.record_id"),
    _PAIRS.format("names n CROSS JOIN links l", "n.record_id"),
)


class Inbound(NamedTuple):
    triple: Triple
    source: RecordSummary


class Pair(NamedTuple):
    """A link between two live records of one dataset, of a kind that has an inverse."""

    dataset_id: int
    source_id: int
    target_id: int
    triple: Triple
    # Not so if an end is only a part of its record, or an outside subject that travels with it.
    joins_records: bool

    @property
    def inverse(self) -> Triple:
        return self.triple[2], INVERSES[self.triple[1]], self.triple[0]


class Properties(dict[str, int]):
    """The number of each property, given one when it is first asked for."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection.rows("SELECT term, id FROM properties"))
        self._connection = connection

    def __missing__(self, term: str) -> int:
        self[term] = len(self) + 1
        self._connection.run("INSERT INTO properties VALUES (?, ?)", self[term], term)
        return self[term]

    def numbered(self, rows: list[Row]) -> list[Row]:
        """For rows whose second column is a property."""
        return [(row[0], self[row[1]], *row[2:]) for row in rows]


def rows_of(record: RecordSummary, triples: list[Triple], own_names: set[int], hubs: set[str]) -> list[Row]:
    """`hubs` are the blank nodes that records share, such as a work."""
    topic, rows = iri(record.uri), list[Row]()
    # In a hash namespace other records share the stem, but only a part is described here.
    stem = "<" + record.uri.partition("#")[0] + "#"
    parts = {triple[0] for triple in triples if triple[0].startswith(stem)}
    for subject, predicate, value in triples:
        if value in hubs or (value[0] == "<" and predicate not in UNINDEXED and value not in parts):
            target = name_hash(value.strip("<>"))
            if subject[0] == "<" and (target not in own_names or value in hubs or predicate in INVERSES):
                other = None if subject == topic else subject[1:-1]
                rows.append((target, predicate, record.position, record.id, len(rows), other))
    return rows


def remove(connection: Connection, ids: list[int]) -> None:
    connection.run("DELETE FROM links WHERE record_id IN (?*)", ids)
    connection.run("DELETE FROM hierarchy WHERE parent_id IN (?*)", ids)
    connection.run("DELETE FROM hierarchy WHERE child_id IN (?*)", ids)


def pairs(
    connection: Connection, properties: dict[str, int], ids: list[int], outward: bool = True, inward: bool = True
) -> Iterator[Pair]:
    """Those that start at these records, and those that end at them."""
    terms = {number: term for term, number in properties.items() if term in INVERSES}
    for sql in [_OUTWARD] * outward + [_INWARD] * inward if terms else ():
        for dataset_id, source, target, subject, number, value, joins in connection.rows(sql, ids, list(terms)):
            yield Pair(dataset_id, source, target, (iri(subject), terms[number], iri(value)), bool(joins))


def add_to_hierarchy(connection: Connection, found: list[Pair]) -> None:
    found = [pair for pair in found if pair.joins_records]
    steps = {(pair.target_id, pair.source_id) for pair in found if pair.triple[1] in UP}
    steps |= {(pair.source_id, pair.target_id) for pair in found if pair.triple[1] in DOWN}
    connection.run_many("INSERT INTO hierarchy VALUES (?, ?) ON CONFLICT DO NOTHING", sorted(steps))


def inbound(
    connection: Connection, catalogue: SiteState, record: RecordSummary, cap: int
) -> tuple[list[Inbound], set[str]]:
    """Up to `cap` links for each property, and the properties that have more."""
    rows = connection.rows(_INBOUND + "LIMIT ?", record.id, cap + 1)
    if len(rows) <= cap:
        return _as_inbound(catalogue, record, rows), set()
    found, more = [], set()
    for predicate in inbound_properties(connection, catalogue, record):
        some = inbound_page(connection, catalogue, record, predicate, 0, cap + 1)
        found += some[:cap]
        more |= {predicate} if len(some) > cap else set()
    return found, more


def inbound_properties(connection: Connection, catalogue: SiteState, record: RecordSummary) -> list[str]:
    numbers = set()
    for name, _ in _targets(connection, record):
        number = 0
        while number := connection.value(
            "SELECT min(property_id) FROM links WHERE target = ? AND property_id > ?", name, number
        ):
            numbers.add(number)
    return sorted(catalogue.terms[number] for number in numbers)


def inbound_page(
    connection: Connection, catalogue: SiteState, record: RecordSummary, predicate: str, offset: int, limit: int
) -> list[Inbound]:
    # With the whole key of one name, the links come in their index's order, and none past the limit is read.
    sql = _INBOUND + (
        "AND n.hash = ? AND n.role = ? AND l.target = ? AND l.property_id = ? "
        "ORDER BY l.position, l.record_id, l.part LIMIT ?"
    )
    number = catalogue.properties.get(predicate, 0)
    rows = [
        row
        for name, role in _targets(connection, record)
        for row in connection.rows(sql, record.id, name, role, name, number, offset + limit)
    ]
    return _as_inbound(catalogue, record, rows[offset : offset + limit])


def _targets(connection: Connection, record: RecordSummary) -> list[Row]:
    sql = (
        "SELECT hash, role FROM names n WHERE record_id = ? AND EXISTS (SELECT 1 FROM links WHERE target = "
        "n.hash) ORDER BY hash, role"
    )
    return connection.rows(sql, record.id)


def _as_inbound(catalogue: SiteState, record: RecordSummary, rows: list[Row]) -> list[Inbound]:
    found = []
    for number, subject, _, name, *columns in rows:
        source = RecordSummary(*columns)
        target = name if name and name.startswith("_:") else iri(name or record.uri)
        found.append(Inbound((iri(subject or source.uri), catalogue.terms[number], target), source))
    return sorted(found, key=lambda link: (link.triple[1], link.source.position, link.source.id, link.triple))


def parents(connection: Connection, record_id: int) -> list[RecordSummary]:
    sql = (
        f"SELECT {COLUMNS} FROM hierarchy h CROSS JOIN records r WHERE h.child_id = ? AND r.id = h.parent_id ORDER "
        "BY h.parent_id"
    )
    return [RecordSummary(*row) for row in connection.run(sql, record_id)]


def children(connection: Connection, record_id: int) -> list[RecordSummary]:
    sql = f"SELECT {COLUMNS} FROM hierarchy h CROSS JOIN records r WHERE h.parent_id = ? AND r.id = h.child_id"
    return [RecordSummary(*row) for row in connection.run(sql, record_id)]


def with_children(connection: Connection, ids: list[int]) -> set[int]:
    sql = (
        "SELECT p.id FROM records p WHERE p.id IN (?*) AND EXISTS (SELECT 1 FROM hierarchy h CROSS JOIN records r "
        "WHERE h.parent_id = p.id AND r.id = h.child_id AND r.deprecated = 0)"
    )
    return set(connection.column(sql, ids))


_ANCESTRY = (
    "WITH RECURSIVE up (child_id, parent_id) AS (SELECT child_id, parent_id FROM hierarchy WHERE child_id = ? "
    "UNION SELECT h.child_id, h.parent_id FROM up CROSS JOIN hierarchy h WHERE h.child_id = up.parent_id) "
    f"SELECT up.child_id, {COLUMNS} FROM up CROSS JOIN records r WHERE r.id = up.parent_id LIMIT ?"
)
# UNION drops a row that it has seen, which is what ends a cycle.
DESCENDANTS = (
    "WITH RECURSIVE down (id) AS (SELECT id FROM records WHERE id IN (?*) "
    "UNION SELECT h.child_id FROM down CROSS JOIN hierarchy h WHERE h.parent_id = down.id) SELECT id FROM down"
)


def ancestry(connection: Connection, record_id: int, limit: int = 10_000) -> dict[int, list[RecordSummary]]:
    """The parents of a record and of everything above it, by the child's id."""
    found: dict[int, list[RecordSummary]] = {}
    for row in sorted(connection.run(_ANCESTRY, record_id, limit)):
        found.setdefault(row[0], []).append(RecordSummary(*row[1:]))
    return found


def ancestors(connection: Connection, record_id: int) -> list[RecordSummary]:
    """The nearest first."""
    above, found = ancestry(connection, record_id), dict[int, RecordSummary]()
    reached = [record_id]
    for child in reached:
        for parent in above.get(child, ()):
            if parent.id != record_id and found.setdefault(parent.id, parent) is parent:
                reached.append(parent.id)
    return list(found.values())


def descendants(connection: Connection, ids: list[int]) -> list[int]:
    """With the records themselves."""
    return connection.column(DESCENDANTS, ids)


def steps(connection: Connection, dataset_id: int) -> list[Row]:
    """Every (parent, child) of a dataset."""
    sql = (
        "SELECT h.parent_id, h.child_id FROM records r CROSS JOIN hierarchy h WHERE r.dataset_id = ? AND r.status "
        "= 1 AND h.child_id = r.id"
    )
    return connection.rows(sql, dataset_id)


def neighbours(
    connection: Connection, ids: list[int], property_ids: list[int], outward: bool = True, inward: bool = True
) -> list[Row]:
    """Each (source id, property id, target id) that joins one of these records to a live one, in any dataset."""
    sql = (
        "SELECT DISTINCT l.record_id, l.property_id, n.record_id FROM {} CROSS JOIN records t WHERE {} IN (?*) "
        "AND n.hash = l.target AND n.role < 3 AND l.property_id + 0 IN (?*) AND l.subject IS NULL "
        "AND t.id = n.record_id AND t.status = 1 AND l.record_id <> n.record_id"
    )
    ways = [("links l CROSS JOIN names n", "l.record_id")] if outward else []
    ways += [("names n CROSS JOIN links l", "n.record_id")] if inward else []
    return sorted({row for way in ways for row in connection.run(sql.format(*way), ids, property_ids)})


def steps_below(connection: Connection, ids: list[int]) -> list[Row]:
    """Every (parent, child) that starts at one of these records."""
    return connection.rows("SELECT parent_id, child_id FROM hierarchy WHERE parent_id IN (?*)", ids)
