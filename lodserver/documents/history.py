"""A record's versions, and a dataset's releases."""

from itertools import pairwise

from converters.rdf.namespaces import DCTERMS, PROV, RDF, RDFS, XSD
from converters.rdf.terms import Triple, iri, literal
from converters.rdf.xsd import integer
from lodserver.documents import description
from lodserver.documents.document import PAGE_SIZE, Document, MissingError, page_number
from lodserver.registry import changes, records
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.records import Change, RecordSummary, Version
from lodserver.registry.snapshot import Snapshot

# Older versions are listed, but their differences are not worked out.
MOST_COMPARED = 50


def version_path(record: RecordSummary, release: Release) -> str:
    return f"{record.path}/-/versions/{release.number}"


def release_named(dataset: Dataset, name: str) -> Release:
    if not (release := dataset.release(name)):
        raise MissingError(f"{dataset.name} has no release “{name}”.")
    return release


def as_of(snapshot: Snapshot, record: RecordSummary, release: Release) -> Version:
    earlier = [each for each in records.versions(snapshot.connection, record.id) if each.release_id <= release.id]
    if not earlier:
        raise MissingError(f"This record was not yet in release {release.number}.")
    return earlier[-1]


def of_version(snapshot: Snapshot, record: RecordSummary, version: Version) -> Document:
    """The record's own triples alone, so that what it says never changes."""
    release, topic = snapshot.state.releases[version.release_id], iri(record.uri)
    document = description.start(snapshot, record, "version.html", f"versions/{release.number}")
    document.triples = records.version_triples(snapshot.connection, version)
    if not any(triple[0] == topic for triple in document.triples) and document.triples:
        # The source has since respelt the URI, as from http to https.
        document.topic = document.triples[0][0].strip("<>")
    document.triples.sort(key=lambda triple: triple[0] != iri(document.topic))
    document.title, document.modified, document.is_frozen = version.label or record.local_id, release.time, True
    document.context |= {"release": release, "version": version}
    if not document.triples:
        document.status = 410
        document.triples = [
            (
                topic,
                RDFS.comment,
                literal("This version was purged." if version.purged else "The record was withdrawn.", "en"),
            )
        ]
    return document


def of_record(snapshot: Snapshot, record: RecordSummary) -> Document:
    document = description.start(snapshot, record, "history.html", "history")
    versions = records.versions(snapshot.connection, record.id)
    bodies = {each: records.version_triples(snapshot.connection, each) for each in versions[-MOST_COMPARED - 1 :]}
    entries, compared = [], list[Triple]()
    for before, version in pairwise([None, *versions]):
        assert version
        release = snapshot.state.releases[version.release_id]
        node = iri(snapshot.base_url + version_path(record, release))
        document.triples += [
            (iri(record.uri), DCTERMS.hasVersion, node),
            (node, DCTERMS.description, literal(", ".join(Change(version.changes).words), "en")),
        ]
        document.triples += [
            (node, PROV.generatedAtTime, literal(release.stamp, datatype=XSD.dateTime)),
            (node, PROV.wasGeneratedBy, _node(snapshot, release)),
        ]
        if before:
            document.triples.append(
                (
                    node,
                    PROV.wasRevisionOf,
                    iri(snapshot.base_url + version_path(record, snapshot.state.releases[before.release_id])),
                )
            )
        old, new = bodies.get(before, []) if before else [], bodies.get(version, [])
        removed, added = (
            sorted(set(one) - set(other)) if old and new else [] for one, other in ((old, new), (new, old))
        )
        compared += removed + added
        entries.append((release, version, Change(version.changes).words, removed, added))
    labelled = description.start(snapshot, record, "")
    labelled.triples = compared
    labelled.label_targets(snapshot)
    document.known, document.context["entries"] = labelled.known, entries[::-1]
    return document


def _node(snapshot: Snapshot, release: Release) -> str:
    return iri(f"{snapshot.state.by_id[release.dataset_id].uri}/-/releases/{release.number}")


def _described(snapshot: Snapshot, release: Release) -> list[Triple]:
    node = _node(snapshot, release)
    counts = f"{release.added} added, {release.changed} changed, {release.withdrawn} withdrawn"
    return [
        (node, RDF.type, PROV.Activity),
        (node, RDFS.label, literal(release.label or f"Release {release.number}")),
        (node, DCTERMS.identifier, integer(release.number)),
        (node, DCTERMS.description, literal(counts, "en")),
        (node, PROV.endedAtTime, literal(release.stamp, datatype=XSD.dateTime)),
    ]


def of_releases(snapshot: Snapshot, dataset: Dataset) -> Document:
    document = description.start(snapshot, dataset.record, "releases.html", "releases")
    document.modified = dataset.releases[-1].time
    document.triples = [(iri(dataset.uri), PROV.wasGeneratedBy, _node(snapshot, each)) for each in dataset.releases]
    document.triples += [triple for each in dataset.releases for triple in _described(snapshot, each)]
    last = dataset.releases[-1]
    document.context["latest"] = (
        changes.differences(snapshot.connection, [last.id], 0, PAGE_SIZE) if last.number > 1 else []
    )
    return document


def of_release(snapshot: Snapshot, dataset: Dataset, release: Release, page: str) -> Document:
    number, node = page_number(page), _node(snapshot, release)
    document = description.start(snapshot, dataset.record, "release.html", f"releases/{release.number}")
    found = changes.differences(snapshot.connection, [release.id], (number - 1) * PAGE_SIZE, PAGE_SIZE + 1)
    if not found:
        raise MissingError(f"There is no page {number}.")
    document.topic, document.modified, document.triples = node[1:-1], release.time, _described(snapshot, release)
    document.triples += [
        (node, PROV.generated, iri(snapshot.base_url + version_path(each.record, release)))
        for each in found[:PAGE_SIZE]
    ]
    # What follows a release's own path is a record's id, and no id has a segment that is a hyphen.
    document.paginate(snapshot, document.path, number, len(found) > PAGE_SIZE, joint="/-/")
    document.context |= {"release": release, "differences": found[:PAGE_SIZE]}
    return document
