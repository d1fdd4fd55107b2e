"""A record's document: its own triples, and what is joined to them when it is read."""

from dataclasses import replace
from urllib.parse import urlencode

from converters.rdf.namespaces import ASN, DC, DCTERMS, INVERSES, OWL, PROV, RDF, RDFS, XSD, abbreviate
from converters.rdf.terms import Triple, blank, iri, literal, value_of
from converters.rdf.xsd import TRUE
from converters.references import ALIGNMENTS
from lodserver.documents.document import CAP, Document, Inference
from lodserver.registry import concordance, links, records
from lodserver.registry.links import Inbound
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

MOST_INFERRED = 50
_AUTHORS = (DCTERMS.creator, DC.creator)


def start(snapshot: Snapshot, record: RecordSummary, template: str, view: str = "") -> Document:
    """A document about a record, with nothing in it yet."""
    path = f"{record.path}/-/{view}" if view else record.path
    title, modified = record.label(snapshot.settings.language), snapshot.release_of(record).time
    return Document(path, record.uri, title, [], template, snapshot.dataset_of(record), record, modified)


def of_record(snapshot: Snapshot, record: RecordSummary) -> Document:
    document, topic = start(snapshot, record, "record.html"), iri(record.uri)
    own = snapshot.stated(record)
    document.triples = own if own and own[0][0] == topic else sorted(own, key=lambda triple: triple[0] != topic)
    document.known[topic] = record
    if not record.uri.startswith(snapshot.base_url + record.path):
        document.triples.append((topic, RDFS.seeAlso, iri(snapshot.base_url + record.path)))
    inbound, more = links.inbound(snapshot.connection, snapshot.state, record, CAP)
    join_inbound(snapshot, document, inbound)
    document.context["more"] = {predicate: more_path(record, predicate) for predicate in sorted(more)}
    document.triples += [
        (topic, RDFS.seeAlso, iri(snapshot.base_url + path)) for path in document.context["more"].values()
    ]
    is_standard = snapshot.dataset_of(record).kind.holds_statements
    if is_standard:
        _join_path(snapshot, document, record)
    if is_standard or snapshot.settings.rules:
        _add_inferences(
            snapshot,
            document,
            _passed_values(snapshot, record) + (indirect_alignments(snapshot, record) if is_standard else []),
        )
    document.label_targets(snapshot)
    return document


def more_path(record: RecordSummary, predicate: str) -> str:
    return f"{record.path}/-/links?{urlencode({'property': abbreviate(value_of(predicate))})}"


def join_inbound(snapshot: Snapshot, document: Document, inbound: list[Inbound]) -> None:
    """A mapping is joined whole, and a derived statement comes with its author."""
    mappings, derived, shown = set(), set(), list[Inbound]()
    for link in inbound:
        (subject, predicate, target), source = link
        is_home = document.dataset is not None and source.dataset_id == document.dataset.id
        if snapshot.dataset_of(source).kind.holds_mappings and not is_home:
            mappings.add(source.id)
            continue
        if is_home and predicate in INVERSES:
            document.triples.append((target, INVERSES[predicate], subject))
        else:
            document.triples.append(link.triple)
            shown.append(link)
        if predicate == ASN.derivedFrom or (not is_home and predicate in links.UP):
            derived.add(source.id)
        if subject[1:-1] == source.uri:
            document.mention(snapshot, [source])
    document.context |= {"inbound": shown, "mappings": [], "derived": []}
    for record, triples in records.with_triples(snapshot.connection, mappings | derived) if mappings or derived else ():
        if record.id in mappings:
            document.triples += triples
            document.known[iri(record.uri)] = record
            document.context["mappings"].append((record, triples))
        else:
            dataset = snapshot.dataset_of(record)
            authors = [triple for triple in triples if triple[0] == iri(record.uri) and triple[1] in _AUTHORS]
            publishers = dataset.values(DCTERMS.publisher) + dataset.values(DC.publisher)
            authors = authors or [
                (iri(record.uri), DC.publisher, each) for each in publishers or [literal(dataset.record.label())]
            ]
            document.triples += [
                *authors,
                (iri(record.uri), ASN.authorityStatus, "<http://purl.org/ASN/scheme/ASNAuthorityStatus/Derived>"),
            ]
            document.context["derived"].append((record, [value for _, _, value in authors]))


def _join_path(snapshot: Snapshot, document: Document, record: RecordSummary) -> None:
    """A statement makes sense only with those above it: ASN's taxon path."""
    above = links.ancestors(snapshot.connection, record.id)
    for ancestor, triples in records.with_triples(snapshot.connection, [each.id for each in above]):
        document.triples += [triple for triple in triples if triple[0] == iri(ancestor.uri)]
        document.known[iri(ancestor.uri)] = ancestor


def indirect_alignments(snapshot: Snapshot, record: RecordSummary) -> list[Inference]:
    """Statements of other datasets that are aligned to the same statement as this one."""

    def aligned(one: RecordSummary) -> list[RecordSummary]:
        found = concordance.links_of(snapshot.connection, snapshot.state, one, ALIGNMENTS)
        return sorted({end for link in found for end in (link.source, link.target) if end.id != one.id})

    direct = aligned(record)
    return [
        Inference((iri(record.uri), ASN.alignTo, iri(other.uri)), shared, "both are aligned to")
        for shared in direct[:MOST_INFERRED]
        for other in aligned(shared)
        if other.dataset_id not in (record.dataset_id, shared.dataset_id) and other not in direct
    ][:MOST_INFERRED]


def _passed_values(snapshot: Snapshot, record: RecordSummary) -> list[Inference]:
    return [
        Inference((iri(record.uri), rule.own, value), collection, "passed on from")
        for rule in (snapshot.rules(snapshot.dataset_of(record), "pass") if not record.derived else ())
        for collection, values in snapshot.governing(rule, record)
        for value in values
    ]


def _add_inferences(snapshot: Snapshot, document: Document, inferences: list[Inference]) -> None:
    """Each is described and not asserted, so that nobody takes it for the publisher's own word."""
    document.context["inferences"] = inferences
    for (subject, predicate, value), via, reason in inferences:
        node = blank("inferred", subject, predicate, value, via.uri)
        described: list[Triple] = [
            (node, RDF.type, RDF.Statement),
            (node, RDF.subject, subject),
            (node, RDF.predicate, predicate),
            (node, RDF.object, value),
        ]
        document.triples += [
            *described,
            (node, PROV.wasDerivedFrom, iri(via.uri)),
            (node, RDFS.comment, literal(f"Inferred: {reason} {via.uri}", "en")),
        ]


def of_ended(snapshot: Snapshot, record: RecordSummary, successors: list[RecordSummary]) -> Document:
    """A tombstone, or the page of a number that several records have replaced."""
    document, topic = start(snapshot, record, "ended.html"), iri(record.uri)
    document.known[topic] = record
    document.triples = [
        (topic, OWL.deprecated, TRUE),
        *((topic, RDFS.label, literal(text, language)) for language, text in record.labels.items()),
    ]
    if record.release_id:
        document.triples.append(
            (topic, PROV.invalidatedAtTime, literal(snapshot.release_of(record).stamp, datatype=XSD.dateTime))
        )
        document.triples.append((topic, RDFS.seeAlso, iri(f"{snapshot.base_url}{record.path}/-/history")))
    add_successors(snapshot, document, successors)
    document.status = 200 if successors else 410
    return document


def of_former_part(snapshot: Snapshot, record: RecordSummary, uri: str) -> Document:
    """The tombstone of something, such as a SKOS-XL label, that a record no longer holds."""
    history = iri(f"{snapshot.base_url}{record.path}/-/history")
    triples = [(iri(uri), OWL.deprecated, TRUE), (iri(uri), RDFS.seeAlso, history)]
    return replace(start(snapshot, record, "former-part.html"), topic=uri, triples=triples, status=410)


def add_successors(snapshot: Snapshot, document: Document, successors: list[RecordSummary]) -> None:
    document.triples += [(iri(document.topic), DCTERMS.isReplacedBy, iri(each.uri)) for each in successors]
    document.mention(snapshot, successors)
