"""Turn an outline, which is an ordered tree of nodes, into records of ASN statements and SKOS concepts.

Every source of standards is first read into `Node` objects, and so is a sheet of concepts.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Place, SourceError
from converters.rdf.namespaces import ASN, DC, DCTERMS, GEMQ, RDF, SCHEMA, SKOS, VOID
from converters.rdf.terms import (
    Triple,
    datatype_of,
    iri,
    is_iri,
    is_literal,
    language_of,
    literal,
    parse_link,
    value_of,
)
from converters.rdf.xsd import integer_literal
from converters.reading.html import plain_text
from converters.record import SELF, MappedRecord, Names, Reference, name_hash
from converters.references import notation_name
from converters.uris import lookup_name

ASN_HOSTS = (
    "http://asn.jesandco.org/resources/",
    "http://purl.org/ASN/resources/",
    "http://asn.desire2learn.com/resources/",
)
# This matches a URI on any of ASN's hosts, even after another site's /uri/ prefix, and captures the id.
_ASN_URI = re.compile(
    r"(?:.*/uri/)?https?://(?:asn\.jesandco\.org|purl\.org/ASN|asn\.desire2learn\.com)/resources/(\w+)"
)
_GUID = re.compile(r"(?i)(?:urn:guid:)?([0-9a-f]{32})")

# The subject of a node's own triples, until its address is minted.
THING = iri(SELF)


@dataclass
class Node:
    """Hold one document, statement or concept. `id`, `parents` and `document` are the source's identifiers or URIs."""

    id: str
    place: Place
    is_document: bool = False
    # Each pair is a property and its value as an RDF term.
    values: list[tuple[str, str]] = field(default_factory=list)
    # Each pair is a property and the identifier, URI or notation of its target.
    links: list[tuple[str, str]] = field(default_factory=list)
    parents: list[str] = field(default_factory=list)
    document: str = ""
    # The node's place among its siblings, counted from 1. It is 0 if the node has no order.
    position: int = 0
    # Triples about other subjects that are published with the node.
    extra_triples: list[Triple] = field(default_factory=list)
    names: Names = field(default_factory=dict)
    fallback_keys: tuple[str, ...] = ()
    former_keys: tuple[str, ...] = ()
    # A source key that the node has in place of the one that its id gives.
    kept_key: str = ""
    # A collection groups concepts, and has no place in the tree.
    is_collection: bool = False

    @property
    def key(self) -> str:
        """Return the source key of the node's record."""
        return self.kept_key or f"id {local_id(self.id)}"

    def add_parent(self, parent: str) -> None:
        """Add a parent, unless the node has it already."""
        if parent not in self.parents:
            self.parents.append(parent)

    def texts(self, *predicates: str) -> list[str]:
        """Return the literals of the first of these properties that has any."""
        for sought_predicate in predicates:
            literals = [
                value for predicate, value in self.values if predicate == sought_predicate and is_literal(value)
            ]
            if literals:
                return literals
        return []


@lru_cache(maxsize=1024)
def local_id(identifier: str) -> str:
    """Return the last segment of a URI, so that ASN's three hosts give one id. Return other identifiers unchanged."""
    if not parse_link(identifier):
        return identifier
    return re.split(r"[/#:]", identifier.rstrip("/").rpartition("/")[2])[-1]


def spellings(identifier: str) -> list[str]:
    """Return the normalised forms of an identifier, with the preferred one first. An ASN URI has one for each host."""
    if asn_uri := _ASN_URI.fullmatch(identifier):
        return [host + asn_uri[1] for host in ASN_HOSTS]
    if guid := _GUID.fullmatch(identifier):
        return [f"urn:guid:{guid[1].upper()}"]
    return [lookup_name(identifier)]


@lru_cache(maxsize=1024)
def target_names(target: str, dataset_uri: str) -> tuple[str, ...]:
    """Return the names to try for a link's target, in order. Those within the dataset come before site-wide ones."""
    if parse_link(target):
        return (spellings(target)[0], lookup_name(local_id(target)))
    return (
        _id_name(target, dataset_uri),
        _id_name(notation_name(target), dataset_uri),
        label_name(target, dataset_uri),
        *spellings(target),
        notation_name(target),
    )


def label_name(label: str, dataset_uri: str) -> str:
    """Return the name by which a node is found from its label, within its own dataset."""
    return f"label {label.casefold()} in {dataset_uri}"


def _id_name(identifier: str, dataset_uri: str) -> str:
    """Return the name for an id like 1.2, which means something only in its own dataset."""
    return f"id {identifier} in {dataset_uri}"


def arrange_tree(nodes: Iterable[Node], children: dict[str, list[str]]) -> None:
    """Give each node its parents and its position among its siblings.

    `children` has the ids that the source lists under each parent, and is extended here. Siblings are in that order,
    and then in the order of `nodes`.
    """
    nodes_by_id = {node.id: node for node in nodes}
    listed_ids: set[str] = set()
    for child_ids in children.values():
        listed_ids.update(child_ids)
    for node in nodes_by_id.values():
        for parent in node.parents:
            children.setdefault(parent, []).append(node.id)
        if not node.parents and not node.is_document and node.id not in listed_ids:
            # The top-level nodes are ordered as the children of an empty id.
            children.setdefault("", []).append(node.id)

    for parent, child_ids in sorted(children.items()):
        siblings = [nodes_by_id[child_id] for child_id in dict.fromkeys(child_ids) if child_id in nodes_by_id]
        for position, node in enumerate(siblings, 1):
            if node.is_document:
                continue
            node.position = node.position or position
            if parent and parent not in node.parents:
                node.parents.append(parent)


def inherit_documents(nodes: list[Node]) -> None:
    """Give each node that names no document the document of its nearest ancestor."""
    children: dict[str, list[Node]] = {}
    for node in nodes:
        for parent in node.parents:
            children.setdefault(parent, []).append(node)
    # The list grows during the loop, which makes this a breadth-first walk.
    reached = [node for node in nodes if node.is_document or node.document]
    for node in reached:
        for child in children.pop(node.id, ()):
            child.document = child.document or node.document or node.id
            reached.append(child)


def records(
    nodes: list[Node], job: Job, is_standard: bool = True, dataset: Node | None = None
) -> Iterator[MappedRecord]:
    """Yield the record of each node, and then the dataset's own, with what `dataset` says about it."""
    document_ids = {node.id for node in nodes if node.is_document}
    for node in nodes:
        yield to_record(node, document_ids, job, is_standard)
    yield from dataset_records(job, nodes, dataset)


def dataset_records(job: Job, nodes: list[Node], dataset: Node | None = None) -> Iterator[MappedRecord]:
    """Yield the one record that describes the dataset. It takes the title of the document, if there is only one."""
    documents = [node for node in nodes if node.is_document]
    _refuse_empty_documents(documents, nodes, job)
    titles = documents[0].texts(DCTERMS.title, DC.title) if len(documents) == 1 else []
    record = _described_dataset(job, dataset, titles) if dataset else job.dataset_record(titles)
    for document in documents:
        names = target_names(document.id, job.dataset_uri)
        record.references.append(Reference(iri(job.dataset_uri), VOID.rootResource, names, document.id))
    if any(not node.document and not node.is_document for node in nodes):
        record.add(RDF.type, SKOS.ConceptScheme)
    yield record


def _refuse_empty_documents(documents: list[Node], nodes: list[Node], job: Job) -> None:
    """Raise SourceError for a document that has no statements, in its own file or in another."""
    statements = [node for node in nodes if not node.is_document]
    files = {node.place.file for node in statements}
    alone = [document for document in documents if document.place.file not in files]
    # In a merge, the dataset keeps its own record and the statements that it has.
    if not alone or job.minter.find_kept_records(name_hash(job.minter.dataset_uri)):
        return
    containers = {local_id(container) for node in statements for container in (node.document, *node.parents)}
    for document in alone:
        if local_id(document.id) not in containers:
            titles = document.texts(DCTERMS.title, DC.title)
            name = value_of(titles[0]) if titles else document.id
            message = f"the document “{name}” has no statements that can be read. Export it again with its statements."
            if job.report.rejections:
                message += f" The first that was rejected: {job.report.rejections[0]}"
            raise SourceError(Place(document.place.file), message)


def _described_dataset(job: Job, dataset: Node, document_titles: list[str]) -> MappedRecord:
    """Return the dataset's record with what the source says about it. The user's options win over that."""
    record = job.dataset_record(dataset.texts(DCTERMS.title) or document_titles)
    overruled = {DCTERMS.title}
    if job.options.publisher:
        overruled |= {DCTERMS.publisher, DC.publisher}
    if job.options.license:
        overruled |= {DCTERMS.license, DC.rights}
    for predicate, value in dataset.values:
        if predicate not in overruled:
            record.add(predicate, value)
    is_own_uri = job.moved_uris.in_uri(dataset.id.rstrip("/")) == job.minter.dataset_uri
    if not is_own_uri and (source_uri := parse_link(dataset.id)):
        record.add(DCTERMS.source, source_uri)
    return record


def to_record(node: Node, document_ids: set[str], job: Job, is_standard: bool = True) -> MappedRecord:
    """Return the record of one node. It is described in SKOS, and a standard is described in ASN's terms too."""
    dataset_uri = job.dataset_uri
    fixed = job.serves_as_is(node.id)
    record = MappedRecord(
        key=node.key,
        address=node.id if fixed else f"{dataset_uri}/{to_id(local_id(node.id))}",
        place=node.place,
        fixed=fixed,
        names=dict(node.names),
        fallback_keys=node.fallback_keys,
        former_keys=node.former_keys,
    )
    if node.is_collection:
        record.add(RDF.type, SKOS.Collection)
    else:
        if is_standard:
            record.add(RDF.type, ASN.StandardDocument if node.is_document else ASN.Statement)
        record.add(RDF.type, SKOS.ConceptScheme if node.is_document else SKOS.Concept)
    _add_labels(record, node)
    record.triples += [(THING, predicate, value) for predicate, value in node.values]
    record.triples += node.extra_triples
    _add_identifiers(record, node, dataset_uri)
    for predicate, target in node.links:
        is_structural = predicate in (GEMQ.hasChild, DCTERMS.isPartOf, SKOS.member)
        _add_reference(record, predicate, target, dataset_uri, keep_source_uri=not is_structural)
    if not node.is_document:
        _add_place_in_tree(record, node, document_ids, dataset_uri, is_standard)
    if node.position:
        record.add(SCHEMA.position, integer_literal(node.position))
    return record


def _add_place_in_tree(
    record: MappedRecord, node: Node, document_ids: set[str], dataset_uri: str, is_standard: bool
) -> None:
    """Link a node to its parents and its document. If it has no document, the dataset itself is its scheme."""
    for parent in node.parents:
        parent_is_document = parent in document_ids or parent == node.document
        _add_reference(record, SKOS.topConceptOf if parent_is_document else SKOS.broader, parent, dataset_uri)
        if is_standard:
            _add_reference(record, GEMQ.isChildOf, parent, dataset_uri)
    membership_properties = (SKOS.inScheme, DCTERMS.isPartOf) if is_standard else (SKOS.inScheme,)
    for predicate in membership_properties:
        if node.document:
            _add_reference(record, predicate, node.document, dataset_uri)
        else:
            record.add(predicate, iri(dataset_uri))
    if not node.parents and not node.is_collection:
        record.add(SKOS.topConceptOf, iri(dataset_uri))


def _add_reference(
    record: MappedRecord, predicate: str, target: str, dataset_uri: str, keep_source_uri: bool = False
) -> None:
    """Refer to the site's record for a target. Until there is one, the target is stated as the source gave it.

    With `keep_source_uri`, a target that is a URI stays beside the link to the site's record.
    """
    link = parse_link(target)
    fallback: tuple[Triple, ...] = ()
    if not link:
        fallback = ((THING, DC.relation, literal(target)),)
    elif keep_source_uri:
        record.add(predicate, link)
    else:
        fallback = ((THING, predicate, link),)
    names = target_names(target, dataset_uri)
    record.references.append(Reference(THING, predicate, names, target, fallback, site_wide=True))


def _add_labels(record: MappedRecord, node: Node) -> None:
    """Add the notations and, if the node has no preferred label, make one from its title, text or notation."""
    notations = node.texts(SKOS.notation, ASN.statementNotation)
    for notation in notations:
        if not (datatype_of(notation) and (SKOS.notation, notation) in node.values):
            record.add(SKOS.notation, literal(value_of(notation)))
    if node.texts(SKOS.prefLabel):
        return
    # SKOS allows only one preferred label in each language.
    labels_by_language: dict[str, str] = {}
    for text in sorted(node.texts(DCTERMS.title, DC.title, DCTERMS.description)) or notations:
        labels_by_language.setdefault(language_of(text), plain_text(value_of(text)))
    for language, label in labels_by_language.items():
        if label:
            record.add(SKOS.prefLabel, literal(label, language))


def _add_identifiers(record: MappedRecord, node: Node, dataset_uri: str) -> None:
    """State the source's identifier, and add the names by which references can find the node."""
    record.add_names(_id_name(node.id, dataset_uri))
    source_uri = parse_link(node.id)
    if not source_uri:
        record.add(DCTERMS.identifier, literal(node.id))
    elif not record.fixed:
        record.add(SKOS.exactMatch, source_uri)

    identifiers = [node.id, lookup_name(local_id(node.id))]
    for predicate, value in node.values:
        if predicate in (SKOS.exactMatch, ASN.identifier) and is_iri(value):
            identifiers.append(value_of(value))
    for identifier in identifiers:
        for name in spellings(identifier):
            # Only a URI identifies the node outside its own dataset.
            if parse_link(name) or name.startswith("urn:"):
                record.add_names(name)

    for predicate, value in node.values:
        if predicate in (ASN.statementNotation, ASN.altStatementNotation, SKOS.notation) and is_literal(value):
            name = notation_name(value_of(value))
            record.add_names(name, _id_name(name, dataset_uri))
