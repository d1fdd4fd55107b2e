"""List a dataset's hierarchy as people browse it: in order, and without deprecated concepts."""

from collections.abc import Iterable

from lodserver.registry import links, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary, Status, best_language
from lodserver.search.buckets import Bucket
from lodserver.search.collation import collation_key, notation_key
from lodserver.search.entries import EntryKind
from lodserver.search.index import BUCKET_MASK, BUCKET_SHIFT, RECORD_SHIFT

# More top concepts than this are not a scheme's own design, but headings whose parents are elsewhere.
# They are then sorted by label alone.
MAX_SORTED_TOPS = 2000
# A larger dataset is taken to have too many top concepts without counting them, unless it keeps its source's order.
_MAX_COUNTED_SIZE = 10 * MAX_SORTED_TOPS
# A language is offered if it has at least one label for every twenty in the commonest language.
_MAX_LANGUAGE_RATIO = 20

_LIVE_ENTRIES = (
    "SELECT e.id FROM records r CROSS JOIN entries e "
    f"WHERE r.dataset_id = ? AND r.status = {Status.LIVE:d} AND e.id = r.id"
)
# The entry `e` is a top concept if it is current and has no current parent but itself.
_IS_TOP = (
    f"e.kind = {EntryKind.CONCEPT:d} AND e.deprecated = 0 "
    "AND NOT EXISTS (SELECT 1 FROM hierarchy h CROSS JOIN entries p "
    "WHERE h.child_id = e.id AND p.id = h.parent_id AND p.deprecated = 0 AND p.id <> e.id)"
)
_TOPS_BY_LABEL = (
    "SELECT e.id FROM labels l CROSS JOIN entries e WHERE l.dataset_id = ? AND l.language = ? AND l.collated > '' "
    f"AND (l.id >> {BUCKET_SHIFT}) & {BUCKET_MASK} = {Bucket.TITLE:d} AND e.id = l.id >> {RECORD_SHIFT} "
    f"AND {_IS_TOP} ORDER BY l.collated, l.id LIMIT ? OFFSET ?"
)


def sort_key(record: RecordSummary, language: str) -> tuple[object, ...]:
    """Return a key that sorts records by the source's order, then by notation, then by label."""
    notation = notation_key(record.notation) if record.notation else ()
    return record.position, notation, collation_key(record.label(language), language), record.id


def in_tree_order(siblings: Iterable[RecordSummary], language: str) -> list[RecordSummary]:
    """Return records in the order in which a tree shows them."""
    return sorted(siblings, key=lambda record: sort_key(record, language))


def children(connection: Connection, record: RecordSummary, language: str) -> list[RecordSummary]:
    """Return a record's current children, in order."""
    return in_tree_order((child for child in links.children(connection, record.id) if not child.deprecated), language)


def top_concepts(
    connection: Connection, dataset: Dataset, language: str, offset: int, limit: int
) -> list[RecordSummary]:
    """Return one page of a dataset's top concepts, in order."""
    if dataset.size <= _MAX_COUNTED_SIZE or dataset.kind.keeps_source_order:
        top_ids = connection.column(f"{_LIVE_ENTRIES} AND {_IS_TOP} LIMIT ?", dataset.id, MAX_SORTED_TOPS + 1)
        if len(top_ids) <= MAX_SORTED_TOPS:
            return in_tree_order(records.by_id(connection, top_ids).values(), language)[offset : offset + limit]
    page_ids = connection.column(_TOPS_BY_LABEL, dataset.id, main_language(dataset, language), limit, offset)
    records_by_id = records.by_id(connection, page_ids)
    return [records_by_id[record_id] for record_id in page_ids]


def groups(connection: Connection, dataset: Dataset, language: str) -> list[RecordSummary]:
    """Return a dataset's current SKOS collections, in order."""
    if not any("Collection" in rdf_type for rdf_type in dataset.tally("type")):
        return []
    group_ids = connection.column(
        f"{_LIVE_ENTRIES} AND e.kind = ? AND e.deprecated = 0", dataset.id, int(EntryKind.GROUP)
    )
    return in_tree_order(records.by_id(connection, group_ids).values(), language)


def main_language(dataset: Dataset, requested: str) -> str:
    """Return the requested language if any label is in it, or else the nearest that a fair share of labels are in."""
    counts = dataset.tally("language")
    highest_count = max(counts.values(), default=0)
    languages = [
        language
        for language, count in counts.items()
        if count * _MAX_LANGUAGE_RATIO >= highest_count or language == requested
    ]
    return best_language(languages or [""], requested)


def paths_from_top(
    ancestry: dict[int, list[RecordSummary]], record: RecordSummary, limit: int = 8
) -> list[list[RecordSummary]]:
    """Return a path from a top concept down to each of a record's first `limit` parents.

    `ancestry` gives the parents of a record by its id. A path starts lower down if going higher would make a cycle.
    """

    def path_down_to(parent: RecordSummary) -> list[RecordSummary]:
        path = [parent]
        while True:
            above = ancestry.get(path[0].id, ())
            unvisited = [ancestor for ancestor in above if ancestor.id != record.id and ancestor not in path]
            if not unvisited:
                return path
            path.insert(0, unvisited[0])

    parents = ancestry.get(record.id, ())[:limit]
    return [path_down_to(parent) for parent in parents if parent.id != record.id]
