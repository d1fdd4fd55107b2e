"""Views that list records: a record's relatives in any hierarchy, what links to it, and a dataset's members."""

from collections.abc import Iterable, Mapping
from urllib.parse import urlencode

from converters.rdf.namespaces import DCTERMS, GEMQ, HYDRA, RDF, SKOS, expand
from converters.rdf.terms import Triple, iri, literal
from converters.rdf.xsd import integer
from converters.references import ALIGNMENTS, CORRELATIONS
from lodserver.documents import description
from lodserver.documents.document import PAGE_SIZE, BadArgumentError, Document, MissingError, page_number
from lodserver.registry import concordance, links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import tree

HIGHEST_DEGREE = 10
MOST_RELATED = 10_000

Arguments = Mapping[str, str]
# Each relative, with the triples that say how it is one.
Relatives = dict[RecordSummary, list[Triple]]


def _step(child: RecordSummary, parent: RecordSummary, snapshot: Snapshot) -> list[Triple]:
    below, above = iri(child.uri), iri(parent.uri)
    asn = (
        [(below, GEMQ.isChildOf, above), (above, GEMQ.hasChild, below)]
        if snapshot.dataset_of(child).kind.holds_statements
        else []
    )
    is_document = asn and not links.parents(snapshot.connection, parent.id) and not parent.position
    return asn if is_document else [(below, SKOS.broader, above), (above, SKOS.narrower, below), *asn]


def _parent(
    snapshot: Snapshot, record: RecordSummary, arguments: Arguments
) -> list[tuple[RecordSummary, RecordSummary, RecordSummary]]:
    return [(parent, record, parent) for parent in links.parents(snapshot.connection, record.id)]


def _ancestors(
    snapshot: Snapshot, record: RecordSummary, arguments: Arguments
) -> list[tuple[RecordSummary, RecordSummary, RecordSummary]]:
    above, found = links.ancestry(snapshot.connection, record.id), links.ancestors(snapshot.connection, record.id)
    return [(parent, child, parent) for child in [record, *found] for parent in above.get(child.id, ())]


def _children(
    snapshot: Snapshot, record: RecordSummary, arguments: Arguments
) -> list[tuple[RecordSummary, RecordSummary, RecordSummary]]:
    found = tree.ordered(links.children(snapshot.connection, record.id), snapshot.settings.language)
    return [(child, child, record) for child in found]


def _siblings(
    snapshot: Snapshot, record: RecordSummary, arguments: Arguments
) -> list[tuple[RecordSummary, RecordSummary, RecordSummary]]:
    return [
        step
        for parent in links.parents(snapshot.connection, record.id)
        for step in _children(snapshot, parent, arguments)
    ]


# Each gives a relative, then a child and its parent.
_STEPS = {"parent": _parent, "ancestors": _ancestors, "children": _children, "siblings": _siblings}
HIERARCHY_VIEWS = (*_STEPS, "related", "resources")


def of_record(snapshot: Snapshot, record: RecordSummary, view: str, page: str, arguments: Arguments) -> Document:
    number = page_number(page or arguments.get("page", ""))
    document, query = description.start(snapshot, record, "list.html", view), ""
    if view in _STEPS:
        steps = [step for step in _STEPS[view](snapshot, record, arguments) if step[0].id != record.id]
        everyone = list(dict.fromkeys(step[0] for step in steps))
        shown = set(everyone[(number - 1) * PAGE_SIZE : number * PAGE_SIZE])
        found = Relatives({each: [] for each in everyone}) | _grouped(
            (each, _step(child, parent, snapshot)) for each, child, parent in steps if each in shown
        )
        if view == "siblings" and not everyone and not links.parents(snapshot.connection, record.id):
            tops = tree.tops(
                snapshot.connection, snapshot.dataset_of(record), snapshot.settings.language, 0, number * PAGE_SIZE + 2
            )
            found = {top: [] for top in tops if top.id != record.id and record in tops}
    elif view == "related":
        found, query = _related(snapshot, record, arguments.get("degree", "1")), _query(arguments, "degree")
    else:
        found, query = (
            _resources(snapshot, record, arguments.get("include", "").split(",")),
            _query(arguments, "include"),
        )
    listed = list(found)[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]
    document.mention(snapshot, [record])
    document.triples += [triple for each in listed for triple in found[each]]
    _list(snapshot, document, listed, number, len(found) > number * PAGE_SIZE, query)
    document.label_targets(snapshot)
    document.context |= {"view": view, "total": len(found), "degree": arguments.get("degree", "1")}
    return document


def _grouped(pairs: Iterable[tuple[RecordSummary, list[Triple]]]) -> Relatives:
    found: Relatives = {}
    for record, triples in pairs:
        found.setdefault(record, []).extend(triples)
    return found


def _query(arguments: Arguments, name: str) -> str:
    return f"?{urlencode({name: arguments[name]})}" if arguments.get(name) else ""


def _related(snapshot: Snapshot, record: RecordSummary, degree: str) -> Relatives:
    if degree not in map(str, range(1, HIGHEST_DEGREE + 1)):
        raise BadArgumentError(f"degree must be a whole number from 1 to {HIGHEST_DEGREE}.")
    connection, related = snapshot.connection, snapshot.state.property_ids([SKOS.related])
    reached, frontier, edges = {record.id: None}, [record.id], set[tuple[int, int]]()
    for _ in range(int(degree)):
        rows = links.neighbours(connection, frontier, related)
        edges |= {edge for source, _, target in rows for edge in ((source, target), (target, source))}
        frontier = sorted({each for edge in edges for each in edge} - reached.keys())[
            : max(MOST_RELATED - len(reached), 0)
        ]
        reached |= dict.fromkeys(frontier)
    held = records.by_id(connection, reached)
    found: Relatives = {held[each]: [] for each in reached if each != record.id}
    for source, target in sorted(edges):
        if target != record.id and source in held and target in held:
            found[held[target]].append((iri(held[source].uri), SKOS.related, iri(held[target].uri)))
    return found


def _resources(snapshot: Snapshot, record: RecordSummary, include: list[str]) -> Relatives:
    """What is correlated to a statement and, if asked, to those under it and those aligned to it."""
    if not set(include) <= {"", "descendants", "aligned"}:
        raise BadArgumentError("include must be descendants, aligned, or both with a comma between.")
    connection, catalogue = snapshot.connection, snapshot.state
    ids = links.descendants(connection, [record.id]) if "descendants" in include else [record.id]
    for statement in records.by_id(connection, ids).values() if "aligned" in include else ():
        ids += [
            end.id
            for link in concordance.links_of(connection, catalogue, statement, ALIGNMENTS)
            for end in (link.source, link.target)
        ]
    rows = links.neighbours(connection, ids, catalogue.property_ids(CORRELATIONS), outward=False)
    held = records.by_id(connection, {each for source, _, target in rows for each in (source, target)})
    return _grouped((held[s], [(iri(held[s].uri), catalogue.terms[p], iri(held[o].uri))]) for s, p, o in rows)


def inbound(snapshot: Snapshot, record: RecordSummary, page: str, arguments: Arguments) -> Document:
    """Every link to a record by one property. With no property, the first of each."""
    number, document = (
        page_number(page or arguments.get("page", "")),
        description.start(snapshot, record, "list.html", "links"),
    )
    predicates = (
        [expand(arguments["property"]) or ""]
        if arguments.get("property")
        else links.inbound_properties(snapshot.connection, snapshot.state, record)
    )
    pages = [
        links.inbound_page(snapshot.connection, snapshot.state, record, each, (number - 1) * PAGE_SIZE, PAGE_SIZE + 1)
        for each in predicates
    ]
    found = [link for each in pages for link in each[:PAGE_SIZE]]
    document.mention(snapshot, [record])
    description.join_inbound(snapshot, document, found)
    sources = list(dict.fromkeys(link.source for link in found))
    _list(
        snapshot, document, sources, number, any(len(each) > PAGE_SIZE for each in pages), _query(arguments, "property")
    )
    document.context["view"] = "links"
    return document


def members(snapshot: Snapshot, record: RecordSummary, page: str, arguments: Arguments) -> Document:
    number, document = (
        page_number(page or arguments.get("page", "")),
        description.start(snapshot, record, "list.html", "members"),
    )
    dataset, collection = snapshot.dataset_of(record), iri(f"{snapshot.base_url}{record.path}/-/members")
    found = records.page(snapshot.connection, dataset.id, (number - 1) * PAGE_SIZE, PAGE_SIZE + 2)
    listed = [each for each in found[:PAGE_SIZE] if each.id != record.id]
    document.topic, document.modified = collection[1:-1], dataset.releases[-1].time
    document.triples += [
        (collection, RDF.type, HYDRA.Collection),
        (collection, DCTERMS.isPartOf, iri(dataset.uri)),
        (collection, HYDRA.totalItems, integer(dataset.size)),
    ]
    document.triples += [(collection, HYDRA.member, iri(each.uri)) for each in listed]
    _list(snapshot, document, listed, number, any(each.id != record.id for each in found[PAGE_SIZE:]))
    document.context |= {"view": "members", "total": dataset.size}
    return document


def _list(
    snapshot: Snapshot, document: Document, listed: list[RecordSummary], number: int, has_more: bool, query: str = ""
) -> None:
    if number > 1 and not listed:
        raise MissingError(f"There is no page {number}.")
    document.mention(snapshot, listed)
    document.triples += [(iri(each.uri), SKOS.notation, literal(each.notation)) for each in listed if each.notation]
    document.paginate(snapshot, document.path, number, has_more, query)
    document.context["listed"] = listed
