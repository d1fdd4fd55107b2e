"""Build the views that list records: a record's relatives, the records that link to it, and a dataset's members."""

from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urlencode

from converters.rdf.namespaces import DCTERMS, GEMQ, HYDRA, RDF, SKOS, expand
from converters.rdf.terms import Triple, iri, literal
from converters.rdf.xsd import integer_literal
from converters.references import ALIGNMENTS, CORRELATIONS
from lodserver.documents import description
from lodserver.documents.document import PAGE_SIZE, BadArgumentError, Document, MissingError, page_number
from lodserver.registry import concordance, inbound_links, links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import tree

# The "related" view follows at most this many skos:related links in a row, and reaches at most this many records.
MAX_DEGREE = 10
MAX_RELATED = 10_000

Arguments = Mapping[str, str]
# This maps each relative to the triples that say how it is related.
Relatives = dict[RecordSummary, list[Triple]]


class _Edge(NamedTuple):
    """Hold a relative and the link in the hierarchy that makes it one. The relative is the child or the parent."""

    relative: RecordSummary
    child: RecordSummary
    parent: RecordSummary


def _parent_edges(snapshot: Snapshot, record: RecordSummary) -> list[_Edge]:
    return [_Edge(parent, record, parent) for parent in links.parents(snapshot.connection, record.id)]


def _ancestor_edges(snapshot: Snapshot, record: RecordSummary) -> list[_Edge]:
    parents_by_child = links.ancestry(snapshot.connection, record.id)
    edges = []
    for child in [record, *links.ancestors(snapshot.connection, record.id)]:
        edges += [_Edge(parent, child, parent) for parent in parents_by_child.get(child.id, ())]
    return edges


def _child_edges(snapshot: Snapshot, record: RecordSummary) -> list[_Edge]:
    children = tree.in_tree_order(links.children(snapshot.connection, record.id), snapshot.settings.language)
    return [_Edge(child, child, record) for child in children]


def _sibling_edges(snapshot: Snapshot, record: RecordSummary) -> list[_Edge]:
    edges = []
    for parent in links.parents(snapshot.connection, record.id):
        edges += _child_edges(snapshot, parent)
    return edges


_EDGES_BY_VIEW = {
    "parent": _parent_edges,
    "ancestors": _ancestor_edges,
    "children": _child_edges,
    "siblings": _sibling_edges,
}
HIERARCHY_VIEWS = (*_EDGES_BY_VIEW, "related", "resources")


def relatives_document(
    snapshot: Snapshot, record: RecordSummary, view: str, page: str, arguments: Arguments
) -> Document:
    """Return one page of a record's relatives. `view` is one of `HIERARCHY_VIEWS`."""
    number = _requested_page(page, arguments)
    degree = arguments.get("degree", "1")
    if view in _EDGES_BY_VIEW:
        relatives = _hierarchy_relatives(snapshot, record, view, number)
        query = ""
    elif view == "related":
        relatives = _related_concepts(snapshot, record, degree)
        query = _query_string(arguments, "degree")
    else:
        relatives = _correlated_resources(snapshot, record, arguments.get("include", "").split(","))
        query = _query_string(arguments, "include")

    listed = _slice_page(list(relatives), number)
    document = description.empty_document(snapshot, record, "list.html", view)
    document.label_records(snapshot, [record])
    for relative in listed:
        document.triples += relatives[relative]
    has_more = len(relatives) > number * PAGE_SIZE
    _add_listing(snapshot, document, listed, number, has_more, query)
    document.label_targets(snapshot)
    document.variables |= {"view": view, "total": len(relatives), "degree": degree}
    return document


def _hierarchy_relatives(snapshot: Snapshot, record: RecordSummary, view: str, number: int) -> Relatives:
    """Return a record's relatives in the hierarchy. Only those on the page with this number get their triples."""
    edges = [edge for edge in _EDGES_BY_VIEW[view](snapshot, record) if edge.relative.id != record.id]
    if view == "siblings" and not edges and not links.parents(snapshot.connection, record.id):
        # The siblings of a top record are the other tops. One extra is the record itself, and one reveals a next page.
        limit = number * PAGE_SIZE + 2
        tops = tree.top_concepts(snapshot.connection, snapshot.dataset_of(record), snapshot.settings.language, 0, limit)
        if record not in tops:
            return {}
        return {top: [] for top in tops if top.id != record.id}
    relatives: Relatives = {edge.relative: [] for edge in edges}
    on_page = set(_slice_page(list(relatives), number))
    for edge in edges:
        if edge.relative in on_page:
            relatives[edge.relative] += _edge_triples(snapshot, edge)
    return relatives


def _edge_triples(snapshot: Snapshot, edge: _Edge) -> list[Triple]:
    """State a link of the hierarchy in both directions, in SKOS and, for standards, in ASN's terms."""
    child = iri(edge.child.uri)
    parent = iri(edge.parent.uri)
    skos_triples = [(child, SKOS.broader, parent), (parent, SKOS.narrower, child)]
    if not snapshot.dataset_of(edge.child).kind.holds_statements:
        return skos_triples
    asn_triples = [(child, GEMQ.isChildOf, parent), (parent, GEMQ.hasChild, child)]
    # A standards document is a concept scheme, so it cannot be a broader concept.
    parent_is_document = not links.parents(snapshot.connection, edge.parent.id) and not edge.parent.position
    return asn_triples if parent_is_document else skos_triples + asn_triples


def _related_concepts(snapshot: Snapshot, record: RecordSummary, degree: str) -> Relatives:
    """Return the records within `degree` skos:related links of a record, the nearest first."""
    if degree not in map(str, range(1, MAX_DEGREE + 1)):
        raise BadArgumentError(f"degree must be a whole number from 1 to {MAX_DEGREE}.")
    property_ids = snapshot.state.property_ids([SKOS.related])
    reached_ids = [record.id]
    frontier = [record.id]
    edges: set[tuple[int, int]] = set()
    for _ in range(int(degree)):
        for source_id, _, target_id in links.adjacent_links(snapshot.connection, frontier, property_ids):
            edges.add((source_id, target_id))
            edges.add((target_id, source_id))
        new_ids = {target_id for _, target_id in edges}.difference(reached_ids)
        room = max(MAX_RELATED - len(reached_ids), 0)
        frontier = sorted(new_ids)[:room]
        reached_ids += frontier

    reached = records.by_id(snapshot.connection, reached_ids)
    relatives: Relatives = {reached[record_id]: [] for record_id in reached_ids if record_id != record.id}
    for source_id, target_id in sorted(edges):
        if target_id != record.id and source_id in reached and target_id in reached:
            target = reached[target_id]
            relatives[target].append((iri(reached[source_id].uri), SKOS.related, iri(target.uri)))
    return relatives


def _correlated_resources(snapshot: Snapshot, record: RecordSummary, include: list[str]) -> Relatives:
    """Return the resources correlated to a statement and, if asked, to the statements under it or aligned to it."""
    if not set(include) <= {"", "descendants", "aligned"}:
        raise BadArgumentError("include must be descendants, aligned, or both with a comma between.")
    connection = snapshot.connection
    state = snapshot.state
    ids = links.descendant_ids(connection, [record.id]) if "descendants" in include else [record.id]
    if "aligned" in include:
        for statement in records.by_id(connection, ids).values():
            for link in concordance.links_involving(connection, state, statement, ALIGNMENTS):
                ids += [link.source.id, link.target.id]
    rows = links.adjacent_links(connection, ids, state.property_ids(CORRELATIONS), outward=False)
    ends = records.by_id(connection, links.end_ids(rows))
    resources: Relatives = {}
    for resource_id, property_id, statement_id in rows:
        resource = ends[resource_id]
        triple = (iri(resource.uri), state.property_by_id[property_id], iri(ends[statement_id].uri))
        resources.setdefault(resource, []).append(triple)
    return resources


def inbound_links_document(snapshot: Snapshot, record: RecordSummary, page: str, arguments: Arguments) -> Document:
    """Return one page of the links to a record by the `property` argument, or by each property if none is given."""
    number = _requested_page(page, arguments)
    if arguments.get("property"):
        predicates = [expand(arguments["property"]) or ""]
    else:
        predicates = inbound_links.predicates_used(snapshot.connection, snapshot.state, record)
    offset = (number - 1) * PAGE_SIZE
    page_links = []
    has_more = False
    for predicate in predicates:
        property_links = inbound_links.page_of_links(
            snapshot.connection, snapshot.state, record, predicate, offset, PAGE_SIZE + 1
        )
        page_links += property_links[:PAGE_SIZE]
        if len(property_links) > PAGE_SIZE:
            has_more = True

    document = description.empty_document(snapshot, record, "list.html", "links")
    document.label_records(snapshot, [record])
    description.join_inbound(snapshot, document, page_links)
    sources = list(dict.fromkeys(link.source for link in page_links))
    _add_listing(snapshot, document, sources, number, has_more, _query_string(arguments, "property"))
    document.variables["view"] = "links"
    return document


def members_document(snapshot: Snapshot, record: RecordSummary, page: str, arguments: Arguments) -> Document:
    """Return one page of a dataset's live records, as a Hydra collection. `record` is the dataset's own record."""
    number = _requested_page(page, arguments)
    dataset = snapshot.dataset_of(record)
    # Two extra records are read, because one of them may be the dataset's own, which is not a member.
    candidates = records.page_of_dataset(snapshot.connection, dataset.id, (number - 1) * PAGE_SIZE, PAGE_SIZE + 2)
    listed = [member for member in candidates[:PAGE_SIZE] if member.id != record.id]
    has_more = any(member.id != record.id for member in candidates[PAGE_SIZE:])

    collection = iri(f"{snapshot.base_url}{record.path}/-/members")
    document = description.empty_document(snapshot, record, "list.html", "members")
    document.topic = collection[1:-1]
    document.modified = dataset.latest_release.time
    document.triples += [
        (collection, RDF.type, HYDRA.Collection),
        (collection, DCTERMS.isPartOf, iri(dataset.uri)),
        (collection, HYDRA.totalItems, integer_literal(dataset.size)),
    ]
    document.triples += [(collection, HYDRA.member, iri(member.uri)) for member in listed]
    _add_listing(snapshot, document, listed, number, has_more)
    document.variables |= {"view": "members", "total": dataset.size}
    return document


def _requested_page(page: str, arguments: Arguments) -> int:
    """Return the page number from the path, or else from the `page` argument."""
    return page_number(page or arguments.get("page", ""))


def _slice_page(all_records: list[RecordSummary], number: int) -> list[RecordSummary]:
    return all_records[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]


def _query_string(arguments: Arguments, name: str) -> str:
    """Return the query string that passes one argument on to the view's other pages."""
    return f"?{urlencode({name: arguments[name]})}" if arguments.get(name) else ""


def _add_listing(
    snapshot: Snapshot, document: Document, listed: list[RecordSummary], number: int, has_more: bool, query: str = ""
) -> None:
    """Add the labels and notations of one page of records, and the links to the other pages."""
    if number > 1 and not listed:
        raise MissingError(f"There is no page {number}.")
    document.label_records(snapshot, listed)
    for record in listed:
        if record.notation:
            document.triples.append((iri(record.uri), SKOS.notation, literal(record.notation)))
    document.paginate(snapshot, document.path, number, has_more, query)
    document.variables["listed"] = listed
