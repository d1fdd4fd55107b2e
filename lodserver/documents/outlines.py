"""A whole standards document, in order."""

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

MOST_STATEMENTS = 20_000


class Item(NamedTuple):
    record: RecordSummary
    depth: int
    text: str
    kind: str


def of_record(snapshot: Snapshot, record: RecordSummary, grade: str) -> Document:
    """With a grade, the statements for that grade and the headings above them."""
    connection, language = snapshot.connection, snapshot.settings.language
    document = description.start(snapshot, record, "outline.html", "outline")
    is_dataset = "/" not in record.path
    tops = tree.tops(connection, snapshot.dataset_of(record), language, 0, tree.MOST_SORTED) if is_dataset else [record]
    ids = links.descendants(connection, [each.id for each in tops])
    if len(ids) > MOST_STATEMENTS:
        raise MissingError(
            f"An outline has at most {MOST_STATEMENTS:,} statements. Ask for that of one document, or a dump."
        )
    held = {each.id: (each, triples) for each, triples in records.with_triples(connection, ids)}
    below: dict[int, list[RecordSummary]] = {}
    for parent, child in links.steps_below(connection, ids):
        below.setdefault(parent, []).append(held[child][0])
    items, grades, wanted = list[Item](), set[str](), levels.education_levels(grade)
    pending, seen = [(each, 0) for each in reversed(tops)], set[int]()
    headings: list[tuple[Item, list[Triple]]] = []
    while pending:
        statement, depth = pending.pop()
        if statement.id in seen:
            continue
        seen.add(statement.id)
        triples, children = held[statement.id][1], tree.ordered(below.get(statement.id, ()), language)
        own_grades = values_of(triples, statement, DCTERMS.educationLevel)
        grades.update(own_grades)
        texts = (
            values_of(triples, statement, DCTERMS.description)
            if statement.position and not values_of(triples, statement, DCTERMS.title)
            else []
        )
        kinds = values_of(triples, statement, ASN.statementLabel)
        item = Item(
            statement,
            depth,
            value_of(texts[0]) if texts else statement.label(language),
            value_of(kinds[0]) if kinds else "",
        )
        downward = [(iri(statement.uri), GEMQ.hasChild, iri(child.uri)) for child in children]
        headings = [*(each for each in headings if each[0].depth < depth), (item, triples + downward)]
        if (
            not wanted
            or (set(wanted) & set(own_grades) and not children)
            or (set(own_grades) and set(own_grades) <= set(wanted))
        ):
            items += [each for each, _ in headings]
            document.triples += [triple for _, each in headings for triple in each]
            headings = []
        pending += [(child, depth + 1) for child in reversed(children)]
    known = [each for each in levels.GRADES if levels.education_levels(each)[0] in grades]
    document.context |= {"items": items, "grades": known, "grade": grade}
    return document
