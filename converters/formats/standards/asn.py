"""Convert Achievement Standards Network RDF. Statements get this site's URIs, and keep their ASN terms."""

from collections.abc import Iterator
from dataclasses import replace

from converters.formats.skos.partition import Partition, warn_if_not_rdfxml
from converters.formats.standards import outline
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Place, Problem, Unread
from converters.rdf.namespaces import ASN, DCTERMS, GEMQ, SKOS, abbreviate
from converters.rdf.terms import datatype_of, iri, is_iri, is_literal, language_of, literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord, Role
from converters.references import ALIGNMENTS

STATEMENT_CLASSES = (ASN.Statement, ASN.DerivedStatement)
_DOCUMENT_CLASSES = (ASN.StandardDocument, ASN.DerivedStandardDocument)
_PARENT_PROPERTIES = (GEMQ.isChildOf, ASN.isChildOf)
_CHILD_PROPERTIES = (GEMQ.hasChild, ASN.hasChild)
_TREE_PROPERTIES = {*_PARENT_PROPERTIES, *_CHILD_PROPERTIES, DCTERMS.isPartOf}
# These properties lead to other statements, which this site may hold under URIs of its own.
_LINK_PROPERTIES = {
    *ALIGNMENTS,
    *_CHILD_PROPERTIES,
    ASN.derivedFrom,
    ASN.crossSubjectReference,
    ASN.comprisedOf,
    ASN.prerequisiteAlignment,
}
# These properties give another URI for the statement itself, which must stay as it is written.
_IDENTITY_PROPERTIES = (ASN.identifier, SKOS.exactMatch)


def map_records(graph: SourceGraph, job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield a record for each document and statement, and then the dataset's own.

    Only the shape of the tree is held in memory. Each statement's text is read when its record is made.
    """
    documents = graph.instances_of(*_DOCUMENT_CLASSES)
    subjects = {subject for subject in documents | graph.instances_of(*STATEMENT_CLASSES) if is_iri(subject)}
    # A source may write one statement's URI on different hosts.
    uris_by_id = {outline.local_id(value_of(subject)): value_of(subject) for subject in sorted(subjects)}
    nodes = _read_tree(graph, subjects, documents, uris_by_id)
    partition = Partition(graph, subjects, set(), set())
    document_ids = {value_of(subject) for subject in documents}
    for node in nodes:
        outcome = partition.fill(MappedRecord(f"id {outline.local_id(node.id)}", "", node.place), [iri(node.id)])
        if isinstance(outcome, MappedRecord):
            described = _with_description(node, outcome, uris_by_id)
            _report_dropped_links(node, outcome, uris_by_id, document_ids, job)
            outcome = outline.to_record(described, document_ids, job)
            if node.is_document:
                # The dataset's record takes its title from the document.
                node.values = described.values
        yield warn_if_not_rdfxml(outcome, job.report.add)
    for record in outline.dataset_records(job, nodes):
        partition.add_leftovers(record, job)
        yield warn_if_not_rdfxml(record, job.report.add)


def _read_tree(graph: SourceGraph, subjects: set[str], documents: set[str], uris_by_id: dict[str, str]) -> list[Node]:
    """Return a node for each subject, in file order, with only its parents, position and document."""
    nodes = []
    children: dict[str, list[str]] = {}
    for subject in graph.places:
        if subject not in subjects:
            continue
        node = Node(value_of(subject), graph.places[subject], is_document=subject in documents)
        for _, predicate, value in graph.triples_about(subject):
            if predicate not in _TREE_PROPERTIES:
                continue
            target = _uri_in_source(value, uris_by_id) or value_of(value)
            if predicate in _PARENT_PROPERTIES and is_iri(value):
                node.parents.append(target)
            elif predicate in _CHILD_PROPERTIES and is_iri(value):
                children.setdefault(node.id, []).append(target)
            elif predicate == DCTERMS.isPartOf and _is_document(target, documents):
                node.document = target
        nodes.append(node)
    outline.arrange_tree(nodes, children)
    outline.inherit_documents(nodes)
    return nodes


def _is_document(uri: str, documents: set[str]) -> bool:
    """Return whether a URI is one of the source's documents, or has an id that starts with D, as ASN's do."""
    return iri(uri) in documents or outline.local_id(uri).startswith("D")


def _uri_in_source(value: str, uris_by_id: dict[str, str]) -> str | None:
    """Return the URI under which the source describes this statement or document, or None if it does not."""
    if not is_iri(value):
        return None
    written = value_of(value)
    uri = uris_by_id.get(outline.local_id(written))
    if uri and (uri == written or outline.spellings(uri) == outline.spellings(written)):
        return uri
    return None


def _with_description(tree_node: Node, description: MappedRecord, uris_by_id: dict[str, str]) -> Node:
    """Return a copy of a node with the source's triples about it, sorted into values, links and extra triples."""
    cited_names: dict[str, Role] = {name: role for name, role in description.names.items() if role == Role.CITED}
    node = replace(tree_node, values=[], links=[], extra_triples=[], names=cited_names)
    for subject, predicate, value in description.triples:
        target = _uri_in_source(value, uris_by_id)
        if subject != iri(node.id):
            node.extra_triples.append((subject, predicate, value))
        elif is_literal(value):
            # Exports differ in how they indent and wrap the same text.
            text = " ".join(value_of(value).split())
            node.values.append((predicate, literal(text, language_of(value), datatype_of(value))))
        elif _is_in_tree(node, predicate, value, target):
            continue
        elif is_iri(value) and (predicate in _LINK_PROPERTIES or (target and predicate not in _IDENTITY_PROPERTIES)):
            node.links.append((predicate, value_of(value)))
        else:
            node.values.append((predicate, value))
    return node


def _report_dropped_links(
    node: Node, description: MappedRecord, uris_by_id: dict[str, str], document_ids: set[str], job: Job
) -> None:
    """Count the links to a parent or child that the tree cannot hold. Every other triple is published."""
    for subject, predicate, value in description.triples:
        if subject != iri(node.id) or is_literal(value):
            continue
        if predicate in _PARENT_PROPERTIES and not is_iri(value):
            because = "the parent has no URI"
        elif (predicate in _PARENT_PROPERTIES and node.is_document) or (
            predicate in _CHILD_PROPERTIES and _uri_in_source(value, uris_by_id) in document_ids
        ):
            because = "a document is the top of its tree, and cannot be a child"
        else:
            continue
        job.report.add(Unread(Place(node.place.file, f"property {abbreviate(value_of(predicate))}"), 1, because))


def _is_in_tree(node: Node, predicate: str, value: str, uri_in_source: str | None) -> bool:
    """Return whether a triple only says what the tree already holds: a parent, a child or the node's document."""
    if predicate in _CHILD_PROPERTIES:
        return bool(uri_in_source)
    if predicate == DCTERMS.isPartOf:
        return (uri_in_source or value_of(value)) == node.document
    return predicate in _PARENT_PROPERTIES
