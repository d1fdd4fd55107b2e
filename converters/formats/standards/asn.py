"""Achievement Standards Network RDF. Statements get this site's URIs, and keep their ASN terms."""

from collections.abc import Iterator
from dataclasses import replace

from converters.formats.skos.partition import Partition, checked_for_xml
from converters.formats.standards import outline
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Problem
from converters.rdf.namespaces import ASN, DCTERMS, GEMQ, SKOS
from converters.rdf.terms import datatype_of, iri, is_iri, is_literal, language_of, literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord, Role
from converters.references import ALIGNMENTS

STATEMENTS = (ASN.Statement, ASN.DerivedStatement)
DOCUMENTS = (ASN.StandardDocument, ASN.DerivedStandardDocument)
_UP, _DOWN = (GEMQ.isChildOf, ASN.isChildOf), (GEMQ.hasChild, ASN.hasChild)
_LINKS = {*ALIGNMENTS, ASN.derivedFrom, ASN.crossSubjectReference, ASN.comprisedOf, ASN.prerequisiteAlignment}


def drafts(graph: SourceGraph, job: Job) -> Iterator[MappedRecord | Problem]:
    """Only the shape of the tree is held in memory. Each statement's text is read when its turn comes."""
    documents = graph.typed(*DOCUMENTS)
    heads = {subject for subject in documents | graph.typed(*STATEMENTS) if is_iri(subject)}
    # A source may write one statement's URI on different hosts.
    by_id = {outline.local_id(value_of(subject)): value_of(subject) for subject in sorted(heads)}
    nodes, children = [], dict[str, list[str]]()
    for subject in filter(heads.__contains__, graph.places):
        node = Node(value_of(subject), graph.places[subject], subject in documents)
        for _, predicate, value in graph.about(subject):
            target = _held(value, by_id) or value_of(value)
            if predicate in _UP and is_iri(value):
                node.parents.append(target)
            elif predicate in _DOWN and is_iri(value):
                children.setdefault(node.id, []).append(target)
            elif predicate == DCTERMS.isPartOf and (iri(target) in documents or outline.local_id(target)[:1] == "D"):
                node.document = target
        nodes.append(node)
    outline.arrange(nodes, children)
    outline.adopt(nodes)
    partition = Partition(graph, heads, set(), set())
    document_ids = {value_of(subject) for subject in documents}
    for node in nodes:
        source = partition.fill(MappedRecord(f"id {outline.local_id(node.id)}", "", node.place), [iri(node.id)])
        if isinstance(source, MappedRecord):
            filled = _filled(node, source, by_id)
            source = outline.draft_of(filled, document_ids, job.dataset_uri, job.minter.site_url)
            node.values = filled.values if node.is_document else []
        yield checked_for_xml(source, job.report.add)
    for draft in outline.dataset_draft(job, nodes):
        partition.give_leftovers(draft, job)
        yield checked_for_xml(draft, job.report.add)


def _held(value: str, by_id: dict[str, str]) -> str | None:
    uri = by_id.get(outline.local_id(value_of(value))) if is_iri(value) else None
    return uri if uri and outline.spellings(uri) == outline.spellings(value_of(value)) else None


def _filled(shape: Node, source: MappedRecord, by_id: dict[str, str]) -> Node:
    node = replace(
        shape,
        values=[],
        links=[],
        extra=[],
        names={name: role for name, role in source.names.items() if role == Role.CITED},
    )
    for subject, predicate, value in source.triples:
        held = _held(value, by_id)
        if subject != iri(node.id):
            node.extra.append((subject, predicate, value))
        elif is_literal(value):
            # Exports differ in how they indent and wrap the same text.
            node.values.append(
                (predicate, literal(" ".join(value_of(value).split()), language_of(value), datatype_of(value)))
            )
        elif (
            predicate in _UP
            or (predicate in _DOWN and held)
            or (predicate == DCTERMS.isPartOf and (held or value_of(value)) == node.document)
        ):
            continue
        elif is_iri(value) and (
            predicate in _LINKS or predicate in _DOWN or (held and predicate not in (ASN.identifier, SKOS.exactMatch))
        ):
            node.links.append((predicate, value_of(value)))
        else:
            node.values.append((predicate, value))
    return node
