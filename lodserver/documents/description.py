"""Build a record's document from its own triples and from what is joined to them when it is read."""

from dataclasses import replace
from http import HTTPStatus
from urllib.parse import urlencode

from converters.rdf.namespaces import ASN, DC, DCTERMS, INVERSES, OWL, PROV, RDF, RDFS, XSD, abbreviate
from converters.rdf.terms import Triple, blank, iri, literal, value_of
from converters.rdf.xsd import TRUE
from converters.references import ALIGNMENTS
from lodserver.documents.document import Document, Inference
from lodserver.registry import concordance, inbound_links, links, records
from lodserver.registry.inbound_links import InboundLink
from lodserver.registry.neighbourhoods import MAX_VALUES_PER_PROPERTY, Neighbourhood
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

MAX_INDIRECT_ALIGNMENTS = 50
_AUTHOR_PROPERTIES = (DCTERMS.creator, DC.creator)
_DERIVED_STATUS = "<http://purl.org/ASN/scheme/ASNAuthorityStatus/Derived>"


def empty_document(
    snapshot: Snapshot, record: RecordSummary, template: str, view: str = "", modified: int | None = None
) -> Document:
    """Return a document about a record, or about one view of it, that has no triples yet."""
    return Document(
        path=f"{record.path}/-/{view}" if view else record.path,
        topic=record.uri,
        title=record.label(snapshot.settings.language),
        triples=[],
        template=template,
        dataset=snapshot.dataset_of(record),
        record=record,
        modified=modified or snapshot.release_of(record).time,
    )


def record_document(snapshot: Snapshot, record: RecordSummary) -> Document:
    """Read a record's neighbourhood, and return its document."""
    neighbourhood = snapshot.neighbourhood_at(record.path)
    assert neighbourhood
    return neighbourhood_document(snapshot, neighbourhood)


def neighbourhood_document(snapshot: Snapshot, neighbourhood: Neighbourhood) -> Document:
    """Return a record's document: its triples, the links to it, any inferences, and labels for what it links to."""
    record = neighbourhood.record
    document = empty_document(snapshot, record, "record.html", modified=neighbourhood.modified)
    document.ancestry = neighbourhood.ancestry
    topic = iri(record.uri)
    if record.is_live:
        document.triples += neighbourhood.triples
    if document.triples and document.triples[0][0] != topic:
        document.triples.sort(key=lambda triple: triple[0] != topic)
    document.records_by_term[topic] = record
    address = snapshot.base_url + record.path
    if not record.uri.startswith(address):
        document.triples.append((topic, RDFS.seeAlso, iri(address)))

    inbound, truncated_predicates = inbound_links.first_links(
        snapshot.connection, snapshot.state, record, neighbourhood.inbound_rows, MAX_VALUES_PER_PROPERTY
    )
    join_inbound(snapshot, document, inbound)
    full_list_paths = {predicate: _links_view_path(record, predicate) for predicate in sorted(truncated_predicates)}
    document.variables["more"] = full_list_paths
    document.triples += [(topic, RDFS.seeAlso, iri(snapshot.base_url + path)) for path in full_list_paths.values()]

    is_statement = snapshot.dataset_of(record).kind.holds_statements
    if is_statement:
        _join_ancestors(snapshot, document, record)
    if is_statement or snapshot.settings.rules:
        inferences = _passed_values(snapshot, record)
        if is_statement:
            inferences += indirect_alignments(snapshot, record)
        _add_inferences(document, inferences)
    document.label_targets(snapshot, neighbourhood.targets)
    return document


def _links_view_path(record: RecordSummary, predicate: str) -> str:
    """Return the path of the view that lists every link to a record by one property."""
    return f"{record.path}/-/links?{urlencode({'property': abbreviate(value_of(predicate))})}"


def join_inbound(snapshot: Snapshot, document: Document, inbound: list[InboundLink]) -> None:
    """Add incoming links to the document, with each mapping's triples and each derived statement's author."""
    mapping_ids = set()
    derived_ids = set()
    listed_links = []
    for link in inbound:
        subject, predicate, target = link.triple
        source = link.source
        is_same_dataset = document.dataset is not None and source.dataset_id == document.dataset.id
        if snapshot.dataset_of(source).kind.holds_mappings and not is_same_dataset:
            mapping_ids.add(source.id)
            continue
        if is_same_dataset and predicate in INVERSES:
            document.triples.append((target, INVERSES[predicate], subject))
        else:
            document.triples.append(link.triple)
            listed_links.append(link)
        if predicate == ASN.derivedFrom or (not is_same_dataset and predicate in links.PARENT_PROPERTIES):
            derived_ids.add(source.id)
        if subject[1:-1] == source.uri:
            document.label_records(snapshot, [source])

    document.variables |= {"inbound": listed_links, "mappings": [], "derived": []}
    if not mapping_ids and not derived_ids:
        return
    for record, triples in records.with_triples(snapshot.connection, mapping_ids | derived_ids):
        if record.id in mapping_ids:
            document.triples += triples
            document.records_by_term[iri(record.uri)] = record
            document.variables["mappings"].append((record, triples))
        else:
            authorship = _authorship(snapshot, record, triples)
            document.triples += [*authorship, (iri(record.uri), ASN.authorityStatus, _DERIVED_STATUS)]
            document.variables["derived"].append((record, [author for _, _, author in authorship]))


def _authorship(snapshot: Snapshot, record: RecordSummary, triples: list[Triple]) -> list[Triple]:
    """Return triples that say who made a record: its creators, or else its dataset's publishers or title."""
    topic = iri(record.uri)
    creators = [
        (subject, predicate, value)
        for subject, predicate, value in triples
        if subject == topic and predicate in _AUTHOR_PROPERTIES
    ]
    if creators:
        return creators
    dataset = snapshot.dataset_of(record)
    publishers = dataset.values(DCTERMS.publisher) + dataset.values(DC.publisher)
    if not publishers:
        publishers = [literal(dataset.record.label())]
    return [(topic, DC.publisher, publisher) for publisher in publishers]


def _join_ancestors(snapshot: Snapshot, document: Document, record: RecordSummary) -> None:
    """Add the statements above a statement, which makes sense only with them. ASN calls this the taxon path."""
    ancestor_ids = [ancestor.id for ancestor in links.ancestors(snapshot.connection, record.id)]
    for ancestor, triples in records.with_triples(snapshot.connection, ancestor_ids):
        term = iri(ancestor.uri)
        document.triples += [triple for triple in triples if triple[0] == term]
        document.records_by_term[term] = ancestor


def indirect_alignments(snapshot: Snapshot, record: RecordSummary) -> list[Inference]:
    """Infer an alignment to each statement of another dataset that is aligned to the same statement as this one."""
    directly_aligned = _aligned_records(snapshot, record)
    inferences = []
    for shared in directly_aligned[:MAX_INDIRECT_ALIGNMENTS]:
        for other in _aligned_records(snapshot, shared):
            if other.dataset_id not in (record.dataset_id, shared.dataset_id) and other not in directly_aligned:
                triple = (iri(record.uri), ASN.alignTo, iri(other.uri))
                inferences.append(Inference(triple, shared, "both are aligned to"))
    return inferences[:MAX_INDIRECT_ALIGNMENTS]


def _aligned_records(snapshot: Snapshot, record: RecordSummary) -> list[RecordSummary]:
    alignments = concordance.links_involving(snapshot.connection, snapshot.state, record, ALIGNMENTS)
    return sorted({link.target if link.source.id == record.id else link.source for link in alignments})


def _passed_values(snapshot: Snapshot, record: RecordSummary) -> list[Inference]:
    """Infer the values that the site's "pass" rules hand down to a record from its collections."""
    if record.derived:
        return []
    topic = iri(record.uri)
    inferences = []
    for rule in snapshot.rules_for(snapshot.dataset_of(record), "pass"):
        for collection, values in snapshot.governing_records(rule, record):
            inferences += [
                Inference((topic, rule.own_property, value), collection, "passed on from") for value in values
            ]
    return inferences


def _add_inferences(document: Document, inferences: list[Inference]) -> None:
    """Describe each inference as an rdf:Statement without asserting it, so that nobody takes it for the publisher's."""
    document.variables["inferences"] = inferences
    for (subject, predicate, value), via, reason in inferences:
        node = blank("inferred", subject, predicate, value, via.uri)
        document.triples += [
            (node, RDF.type, RDF.Statement),
            (node, RDF.subject, subject),
            (node, RDF.predicate, predicate),
            (node, RDF.object, value),
            (node, PROV.wasDerivedFrom, iri(via.uri)),
            (node, RDFS.comment, literal(f"Inferred: {reason} {via.uri}", "en")),
        ]


def tombstone_document(snapshot: Snapshot, record: RecordSummary, successors: list[RecordSummary]) -> Document:
    """Return the tombstone of a withdrawn record, or the document of an id that several records have replaced."""
    document = empty_document(snapshot, record, "ended.html")
    topic = iri(record.uri)
    document.records_by_term[topic] = record
    document.triples.append((topic, OWL.deprecated, TRUE))
    document.triples += [(topic, RDFS.label, literal(text, language)) for language, text in record.labels.items()]
    document.triples += _ties(snapshot, record.uri, record)
    # An alias was never in a release, so it has no history.
    if record.release_id:
        document.triples += [
            (topic, PROV.invalidatedAtTime, literal(snapshot.release_of(record).stamp, datatype=XSD.dateTime)),
            (topic, RDFS.seeAlso, _history_term(snapshot, record)),
        ]
    add_successors(snapshot, document, successors)
    if not successors:
        document.status = HTTPStatus.GONE.value
    return document


def former_part_document(snapshot: Snapshot, record: RecordSummary, uri: str) -> Document:
    """Return the tombstone of something that a record no longer holds, such as a SKOS-XL label."""
    triples = [(iri(uri), OWL.deprecated, TRUE), (iri(uri), RDFS.seeAlso, _history_term(snapshot, record))]
    triples += _ties(snapshot, uri, record)
    document = empty_document(snapshot, record, "former-part.html")
    return replace(document, topic=uri, triples=triples, status=HTTPStatus.GONE.value)


def _ties(snapshot: Snapshot, uri: str, record: RecordSummary) -> list[Triple]:
    """Tie a URI that is no longer live to its former spellings, one of which the client may have asked for."""
    return [(iri(uri), OWL.sameAs, iri(former)) for former in snapshot.state.moves.former_uris(uri, record.id)]


def _history_term(snapshot: Snapshot, record: RecordSummary) -> str:
    return iri(f"{snapshot.base_url}{record.path}/-/history")


def add_successors(snapshot: Snapshot, document: Document, successors: list[RecordSummary]) -> None:
    """State that the document's topic is replaced by these records, and label them."""
    document.triples += [(iri(document.topic), DCTERMS.isReplacedBy, iri(successor.uri)) for successor in successors]
    document.label_records(snapshot, successors)
