"""Build the outline of a standards document: all its statements, in order."""

from collections.abc import Iterator
from typing import NamedTuple

from converters.formats.standards import levels
from converters.rdf.namespaces import ASN, DCTERMS, GEMQ
from converters.rdf.terms import Triple, iri, value_of
from lodserver.documents import description
from lodserver.documents.document import Document, MissingError
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search import tree

MAX_STATEMENTS = 20_000


class OutlineItem(NamedTuple):
    """Hold one statement of an outline."""

    record: RecordSummary
    depth: int
    text: str
    # This is the source's word for the statement's level, such as "Domain" or "Cluster".
    statement_label: str
    # These are the statement's own triples, followed by a link to each child.
    triples: list[Triple]
    education_levels: set[str]
    has_children: bool


def outline_document(snapshot: Snapshot, record: RecordSummary, grade: str) -> Document:
    """Return the outline under a statement, a standards document or a whole dataset.

    Given a grade, keep only the statements for that grade and the headings above them.
    """
    document = description.empty_document(snapshot, record, "outline.html", "outline")
    requested_levels = set(levels.education_levels(grade))
    all_levels: set[str] = set()
    items = []
    # These are the current statement and the headings above it that are not in the outline yet.
    waiting: list[OutlineItem] = []
    for item in _walk(snapshot, record):
        all_levels |= item.education_levels
        waiting = [heading for heading in waiting if heading.depth < item.depth]
        waiting.append(item)
        if not requested_levels or _is_for_levels(item, requested_levels):
            items += waiting
            waiting = []
    for item in items:
        document.triples += item.triples
    grades = [name for name in levels.GRADES if levels.education_levels(name)[0] in all_levels]
    document.variables |= {"items": items, "grades": grades, "grade": grade}
    return document


def _is_for_levels(item: OutlineItem, requested_levels: set[str]) -> bool:
    """Tell whether a statement is for these levels. A heading that is also for other levels does not count."""
    if not item.education_levels & requested_levels:
        return False
    return not item.has_children or item.education_levels <= requested_levels


def _walk(snapshot: Snapshot, record: RecordSummary) -> Iterator[OutlineItem]:
    """Yield each statement under a record once, depth first and in the tree's order."""
    connection = snapshot.connection
    language = snapshot.settings.language
    is_dataset = "/" not in record.path
    tops = (
        tree.top_concepts(connection, snapshot.dataset_of(record), language, 0, tree.MAX_SORTED_TOPS)
        if is_dataset
        else [record]
    )
    ids = links.descendant_ids(connection, [top.id for top in tops])
    if len(ids) > MAX_STATEMENTS:
        raise MissingError(
            f"An outline has at most {MAX_STATEMENTS:,} statements. Ask for that of one document, or a dump."
        )
    statements_by_id = {}
    triples_by_id = {}
    for statement, triples in records.with_triples(connection, ids):
        statements_by_id[statement.id] = statement
        triples_by_id[statement.id] = triples
    children_by_parent: dict[int, list[RecordSummary]] = {}
    for parent_id, child_id in links.edges_below(connection, ids):
        children_by_parent.setdefault(parent_id, []).append(statements_by_id[child_id])

    stack = [(top, 0) for top in reversed(tops)]
    seen_ids: set[int] = set()
    while stack:
        statement, depth = stack.pop()
        if statement.id in seen_ids:
            continue
        seen_ids.add(statement.id)
        triples = triples_by_id[statement.id]
        children = tree.in_tree_order(children_by_parent.get(statement.id, ()), language)
        child_links = [(iri(statement.uri), GEMQ.hasChild, iri(child.uri)) for child in children]
        statement_labels = values_of(triples, statement, ASN.statementLabel)
        yield OutlineItem(
            record=statement,
            depth=depth,
            text=_full_text(statement, triples, language),
            statement_label=value_of(statement_labels[0]) if statement_labels else "",
            triples=triples + child_links,
            education_levels=set(values_of(triples, statement, DCTERMS.educationLevel)),
            has_children=bool(children),
        )
        stack += [(child, depth + 1) for child in reversed(children)]


def _full_text(statement: RecordSummary, triples: list[Triple], language: str) -> str:
    """Return the description of a statement that has no title, and otherwise the record's label."""
    if statement.position and not values_of(triples, statement, DCTERMS.title):
        descriptions = values_of(triples, statement, DCTERMS.description)
        if descriptions:
            return value_of(descriptions[0])
    return statement.label(language)
