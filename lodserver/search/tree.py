"""A dataset's hierarchy as people browse it: in order, and without retired concepts."""

from collections.abc import Iterable

from lodserver.registry import links, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary, best_language
from lodserver.search.entries import Kind
from lodserver.search.folding import collated, natural
from lodserver.search.index import BUCKET_SHIFT, RECORD_SHIFT

# More tops than this are not a scheme's own design, but headings whose parents are elsewhere. They go by label alone.
MOST_SORTED = 2000

_IS_TOP = (
    "e.kind = 1 AND e.deprecated = 0 AND NOT EXISTS (SELECT 1 FROM hierarchy h CROSS JOIN entries p "
    "WHERE h.child_id = e.id AND p.id = h.parent_id AND p.deprecated = 0 AND p.id <> e.id)"
)


def place(record: RecordSummary, language: str) -> tuple[object, ...]:
    """A key that sorts by the source's order, then notation, then label."""
    notation = natural(record.notation) if record.notation else ()
    return record.position, notation, collated(record.label(language), language), record.id


def ordered(found: Iterable[RecordSummary], language: str) -> list[RecordSummary]:
    return sorted(found, key=lambda each: place(each, language))


def children(connection: Connection, record: RecordSummary, language: str) -> list[RecordSummary]:
    return ordered((each for each in links.children(connection, record.id) if not each.deprecated), language)


def tops(connection: Connection, dataset: Dataset, language: str, offset: int, limit: int) -> list[RecordSummary]:
    if dataset.size <= 10 * MOST_SORTED or dataset.kind.keeps_source_order:
        sql = (
            "SELECT e.id FROM records r CROSS JOIN entries e WHERE r.dataset_id = ? AND r.status = 1 AND e.id = "
            f"r.id AND {_IS_TOP} LIMIT ?"
        )
        if len(ids := connection.column(sql, dataset.id, MOST_SORTED + 1)) <= MOST_SORTED:
            return ordered(records.by_id(connection, ids).values(), language)[offset : offset + limit]
    sql = (
        f"SELECT e.id FROM labels l CROSS JOIN entries e WHERE l.dataset_id = ? AND l.language = ? AND l.collated > '' "
        f"AND (l.id >> {BUCKET_SHIFT}) & 15 = 0 AND e.id = l.id >> {RECORD_SHIFT} AND {_IS_TOP} ORDER BY "
        "l.collated, l.id LIMIT ? OFFSET ?"
    )
    ids = connection.column(sql, dataset.id, main_language(dataset, language), limit, offset)
    found = records.by_id(connection, ids)
    return [found[each] for each in ids]


def groups(connection: Connection, dataset: Dataset, language: str) -> list[RecordSummary]:
    if not any("Collection" in kind for kind in dataset.tally("type")):
        return []
    sql = (
        "SELECT e.id FROM records r CROSS JOIN entries e WHERE r.dataset_id = ? AND r.status = 1 AND e.id = r.id "
        "AND e.kind = ? AND e.deprecated = 0"
    )
    return ordered(records.by_id(connection, connection.column(sql, dataset.id, int(Kind.GROUP))).values(), language)


def main_language(dataset: Dataset, wanted: str) -> str:
    """The nearest language that a fair share of the labels are in."""
    counts = dataset.tally("language")
    return best_language(
        [each for each, count in counts.items() if count * 20 >= max(counts.values()) or each == wanted] or [""], wanted
    )


def paths(ancestry: dict[int, list[RecordSummary]], record: RecordSummary, most: int = 8) -> list[list[RecordSummary]]:
    """Ways down from a top to a record's parents, at least one for each parent. A cycle ends a way."""

    def upward(step: RecordSummary, seen: tuple[int, ...]) -> list[RecordSummary]:
        way = [step]
        while above := [each for each in ancestry.get(way[0].id, ()) if each.id not in seen and each not in way]:
            way.insert(0, above[0])
        return way

    return [upward(parent, (record.id,)) for parent in ancestry.get(record.id, ())[:most] if parent.id != record.id]
