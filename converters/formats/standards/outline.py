"""What every source of standards becomes: nodes in an ordered tree, which are ASN statements and SKOS concepts."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from converters.formats.specimens.identity import lookup_name
from converters.job import Job
from converters.minting.identifiers import is_served_as_is, to_id
from converters.problems import Place
from converters.rdf.namespaces import ASN, DC, DCTERMS, GEMQ, RDF, SCHEMA, SKOS, VOID
from converters.rdf.terms import Triple, iri, is_iri, is_literal, language_of, link_in, literal, value_of
from converters.rdf.xsd import integer
from converters.reading.html import plain_text
from converters.record import SELF, MappedRecord, Names, Reference
from converters.references import notation_name

ASN_HOSTS = (
    "http://asn.jesandco.org/resources/",
    "http://purl.org/ASN/resources/",
    "http://asn.desire2learn.com/resources/",
)
_ASN_URI = re.compile(
    r"(?:.*/uri/)?https?://(?:asn\.jesandco\.org|purl\.org/ASN|asn\.desire2learn\.com)/resources/(\w+)"
)

THING = iri(SELF)


@dataclass
class Node:
    """`id`, `parents` and `document` are the source's own identifiers or URIs."""

    id: str
    place: Place
    is_document: bool = False
    values: list[tuple[str, str]] = field(default_factory=list)
    # A property, and the identifier, URI or notation of its target.
    links: list[tuple[str, str]] = field(default_factory=list)
    parents: list[str] = field(default_factory=list)
    document: str = ""
    position: int = 0
    # Triples about other subjects that travel with the node.
    extra: list[Triple] = field(default_factory=list)
    names: Names = field(default_factory=dict)
    spare_keys: tuple[str, ...] = ()

    def texts(self, *predicates: str) -> list[str]:
        """The literals of the first of these properties that has any."""
        found = (
            [value for each, value in self.values if each == predicate and is_literal(value)]
            for predicate in predicates
        )
        return next(filter(None, found), [])


def local_id(identifier: str) -> str:
    """The last segment of a URI, so that ASN's three hosts give one id."""
    if not link_in(identifier):
        return identifier
    return re.split(r"[/#:]", identifier.rstrip("/"))[-1]


def spellings(identifier: str) -> list[str]:
    if asn := _ASN_URI.fullmatch(identifier):
        return [host + asn[1] for host in ASN_HOSTS]
    guid = re.fullmatch(r"(?i)(?:urn:guid:)?([0-9a-f]{32})", identifier)
    return [f"urn:guid:{guid[1].upper()}" if guid else lookup_name(identifier)]


def names_of(target: str, dataset_uri: str) -> tuple[str, ...]:
    """The names to try for a link's target."""
    if link_in(target):
        return (*spellings(target)[:1], lookup_name(local_id(target)))
    return (
        _id_name(target, dataset_uri),
        _id_name(notation_name(target), dataset_uri),
        label_name(target, dataset_uri),
        *spellings(target),
        notation_name(target),
    )


def label_name(label: str, dataset_uri: str) -> str:
    return f"label {label.casefold()} in {dataset_uri}"


def _id_name(identifier: str, dataset_uri: str) -> str:
    """An id like 1.2 means something only in its own dataset."""
    return f"id {identifier} in {dataset_uri}"


def draft_of(
    node: Node, documents: set[str], dataset_uri: str, site_url: str, is_standard: bool = True
) -> MappedRecord:
    """A node with no document belongs to the dataset itself, which is then the scheme."""
    fixed = is_served_as_is(node.id, site_url)
    address = node.id if fixed else f"{dataset_uri}/{to_id(local_id(node.id))}"
    draft = MappedRecord(
        f"id {local_id(node.id)}",
        address,
        node.place,
        fixed=fixed,
        names=dict(node.names),
        fallback_keys=node.spare_keys,
    )
    if is_standard:
        draft.add(RDF.type, ASN.StandardDocument if node.is_document else ASN.Statement)
    draft.add(RDF.type, SKOS.ConceptScheme if node.is_document else SKOS.Concept)
    _add_labels(draft, node)
    draft.triples += [(THING, predicate, value) for predicate, value in node.values] + node.extra
    _add_names(draft, node, dataset_uri)

    def refer(predicate: str, target: str, keep: bool = False) -> None:
        stated = ((THING, predicate, link),) if (link := link_in(target)) else ()
        as_text = ((THING, DC.relation, literal(target)),)
        draft.triples += stated if keep else ()
        fallback = () if keep and stated else stated or as_text
        draft.references.append(
            Reference(THING, predicate, names_of(target, dataset_uri), target, fallback, site_wide=True)
        )

    for predicate, target in node.links:
        refer(predicate, target, keep=predicate not in (GEMQ.hasChild, DCTERMS.isPartOf))
    if not node.is_document:
        for parent in node.parents:
            refer(SKOS.topConceptOf if parent in documents or parent == node.document else SKOS.broader, parent)
            if is_standard:
                refer(GEMQ.isChildOf, parent)
        for predicate in (SKOS.inScheme, DCTERMS.isPartOf) if is_standard else (SKOS.inScheme,):
            if node.document:
                refer(predicate, node.document)
            else:
                draft.add(predicate, iri(dataset_uri))
        if not node.parents:
            draft.add(SKOS.topConceptOf, iri(dataset_uri))
    if node.position:
        draft.add(SCHEMA.position, integer(node.position))
    return draft


def _add_labels(draft: MappedRecord, node: Node) -> None:
    notations = node.texts(SKOS.notation) or node.texts(ASN.statementNotation)
    for notation in notations:
        draft.add(SKOS.notation, literal(value_of(notation)))
    if not node.texts(SKOS.prefLabel):
        labels: dict[str, str] = {}
        for text in sorted(node.texts(DCTERMS.title, DC.title, DCTERMS.description)) or notations:
            labels.setdefault(language_of(text), plain_text(value_of(text)))
        draft.triples += [(THING, SKOS.prefLabel, literal(text, language)) for language, text in labels.items() if text]


def _add_names(draft: MappedRecord, node: Node, dataset_uri: str) -> None:
    draft.known_as(_id_name(node.id, dataset_uri))
    if (source := link_in(node.id)) and not draft.fixed:
        draft.add(SKOS.exactMatch, source)
    elif not source:
        draft.add(DCTERMS.identifier, literal(node.id))
    same = [
        value_of(value)
        for predicate, value in node.values
        if predicate in (SKOS.exactMatch, ASN.identifier) and is_iri(value)
    ]
    for identifier in [node.id, lookup_name(local_id(node.id)), *same]:
        draft.known_as(*(name for name in spellings(identifier) if link_in(name) or name.startswith("urn:")))
    for predicate, value in node.values:
        if predicate in (ASN.statementNotation, ASN.altStatementNotation, SKOS.notation) and is_literal(value):
            name = notation_name(value_of(value))
            draft.known_as(name, _id_name(name, dataset_uri))


def arrange(nodes: Iterable[Node], children: dict[str, list[str]]) -> None:
    """Gives each node its parents and its place among its siblings: as `children` lists them, then in file order."""
    by_id = {node.id: node for node in nodes}
    claimed = {child for listed in children.values() for child in listed}
    for node in by_id.values():
        for parent in node.parents or ([] if node.id in claimed or node.is_document else [""]):
            children.setdefault(parent, []).append(node.id)
    for parent, listed in sorted(children.items()):
        for position, child in enumerate(dict.fromkeys(each for each in listed if each in by_id), 1):
            node = by_id[child]
            if not node.is_document:
                node.position = node.position or position
                node.parents += [parent] if parent and parent not in node.parents else []


def adopt(nodes: list[Node]) -> None:
    """Gives each node that names no document the one above it."""
    children: dict[str, list[Node]] = {}
    for node in nodes:
        for parent in node.parents:
            children.setdefault(parent, []).append(node)
    reached = [node for node in nodes if node.is_document or node.document]
    for node in reached:
        for child in children.pop(node.id, ()):
            child.document = child.document or node.document or node.id
            reached.append(child)


def dataset_draft(job: Job, nodes: list[Node], is_standard: bool = True) -> Iterator[MappedRecord]:
    documents = [node for node in nodes if node.is_document]
    titles = documents[0].texts(DCTERMS.title, DC.title) if len(documents) == 1 else []
    draft = job.dataset_record(titles)
    for document in documents:
        names = names_of(document.id, job.dataset_uri)
        draft.references.append(Reference(iri(job.dataset_uri), VOID.rootResource, names, document.id))
    if any(not node.document and not node.is_document for node in nodes):
        draft.add(RDF.type, SKOS.ConceptScheme)
    job.kind = "standards" if is_standard else "vocabulary"
    yield draft


def drafts(nodes: list[Node], job: Job, is_standard: bool = True) -> Iterator[MappedRecord]:
    documents = {node.id for node in nodes if node.is_document}
    for node in nodes:
        yield draft_of(node, documents, job.dataset_uri, job.minter.site_url, is_standard)
    yield from dataset_draft(job, nodes, is_standard)
