"""Build the documents of a record's versions and of a dataset's releases."""

from http import HTTPStatus
from typing import NamedTuple

from converters.rdf.namespaces import DCTERMS, PROV, RDF, RDFS, XSD
from converters.rdf.terms import Triple, iri, literal
from converters.rdf.xsd import integer_literal
from lodserver.documents import description
from lodserver.documents.document import PAGE_SIZE, Document, MissingError, page_number
from lodserver.registry import changes, records, release_history
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.records import Change, RecordSummary, Version
from lodserver.registry.snapshot import Snapshot

# Versions older than this many are listed, but their differences are not worked out.
MAX_COMPARED_VERSIONS = 50


class HistoryEntry(NamedTuple):
    """Describe one version on a record's history page, with the triples that it removed and added."""

    release: Release
    version: Version
    change_words: list[str]
    removed: list[Triple]
    added: list[Triple]


def version_path(record: RecordSummary, release: Release) -> str:
    """Return the path of a record as one release left it."""
    return f"{record.path}/-/versions/{release.number}"


def release_named(connection: Connection, dataset: Dataset, name: str) -> Release:
    """Return the release with this number or label, or raise `MissingError`."""
    release = release_history.find(connection, dataset, name)
    if not release:
        raise MissingError(f"{dataset.name} has no release “{name}”. Its latest is {dataset.latest_release.number}.")
    return release


def version_as_of(snapshot: Snapshot, record: RecordSummary, release: Release) -> Version:
    """Return the version of a record that was current in a release, or raise `MissingError`."""
    for version in reversed(records.versions(snapshot.connection, record.id)):
        if version.release_id <= release.id:
            return version
    raise MissingError(f"This record was not yet in release {release.number}.")


def version_document(snapshot: Snapshot, record: RecordSummary, version: Version) -> Document:
    """Return the document of one version. It holds only the record's own triples, so what it says never changes."""
    release = release_history.by_id(snapshot.connection, [version.release_id])[version.release_id]
    topic = iri(record.uri)
    document = description.empty_document(snapshot, record, "version.html", f"versions/{release.number}")
    document.title = version.label or record.local_id or record.path
    document.modified = release.time
    document.is_frozen = True
    document.variables |= {"release": release, "version": version}

    triples = records.version_triples(snapshot.connection, version)
    if not triples:
        reason = "This version was purged." if version.purged else "The record was withdrawn."
        document.triples = [(topic, RDFS.comment, literal(reason, "en"))]
        document.status = HTTPStatus.GONE.value
        return document
    subjects = [subject for subject, _, _ in triples]
    if topic not in subjects:
        # The record has since moved, or else its source has respelt the URI, for example from http to https.
        former_topics = (subject for subject in subjects if snapshot.present_term(subject) == topic)
        document.topic = next(former_topics, subjects[0]).strip("<>")
    document.triples = sorted(triples, key=lambda triple: triple[0] != iri(document.topic))
    return document


def history_document(snapshot: Snapshot, record: RecordSummary) -> Document:
    """Return a record's history: its versions in PROV, and for its page the triples that each one changed."""
    document = description.empty_document(snapshot, record, "history.html", "history")
    versions = release_history.of_record(snapshot.connection, record.id)
    # One more is read than is compared, because the oldest comparison needs the version before it.
    recent_versions = versions[-(MAX_COMPARED_VERSIONS + 1) :]
    moves = snapshot.state.moves
    # Versions are compared in one spelling, so that a move does not look like a change to every triple.
    triples_by_version = {
        version: changes.as_spelt_now(records.version_triples(snapshot.connection, version), moves.to_current)
        for version, _ in recent_versions
    }

    entries = []
    uri_changes = {}
    previous_term = None
    previous_uri = ""
    previous_triples: set[Triple] = set()
    for version, release in versions:
        term = _version_term(snapshot, record, release)
        change_words = Change(version.changes).words
        document.triples += [
            (iri(record.uri), DCTERMS.hasVersion, term),
            (term, DCTERMS.description, literal(", ".join(change_words), "en")),
            (term, PROV.generatedAtTime, literal(release.stamp, datatype=XSD.dateTime)),
            (term, PROV.wasGeneratedBy, _release_term(snapshot, release)),
        ]
        if previous_term:
            document.triples.append((term, PROV.wasRevisionOf, previous_term))
        triples = set(triples_by_version.get(version, ()))
        is_comparable = previous_triples and triples
        removed = sorted(previous_triples - triples) if is_comparable else []
        added = sorted(triples - previous_triples) if is_comparable else []
        uri = moves.uri_in_release(record.uri, record.id, release.id)
        if previous_uri not in ("", uri):
            uri_changes[release.number] = previous_uri, uri
        entries.append(HistoryEntry(release, version, change_words, removed, added))
        previous_uri = uri
        previous_term = term
        previous_triples = triples

    # The page labels the links in the changed triples. A scratch document keeps those labels out of this one's RDF.
    scratch = description.empty_document(snapshot, record, "")
    for entry in entries:
        scratch.triples += entry.removed + entry.added
    scratch.label_targets(snapshot)
    document.records_by_term = scratch.records_by_term
    document.variables |= {"entries": list(reversed(entries)), "uri_changes": uri_changes}
    return document


def releases_document(snapshot: Snapshot, dataset: Dataset, page: str) -> Document:
    """Return one page of a dataset's releases. The first has the latest ones, and shows what the last changed."""
    number = page_number(page)
    releases = release_history.page(snapshot.connection, dataset, (number - 1) * PAGE_SIZE, PAGE_SIZE + 1)
    if not releases:
        raise MissingError(f"There is no page {number}.")
    has_more = len(releases) > PAGE_SIZE
    releases = releases[:PAGE_SIZE]

    latest = dataset.latest_release
    document = description.empty_document(snapshot, dataset.record, "releases.html", "releases")
    document.modified = latest.time
    for release in reversed(releases):
        document.triples.append((iri(dataset.uri), PROV.wasGeneratedBy, _release_term(snapshot, release)))
    for release in reversed(releases):
        document.triples += _release_triples(snapshot, release)
    document.paginate(snapshot, document.path, number, has_more, separator="/-/")
    document.variables |= {"releases": releases, "latest": []}
    if number == 1 and latest.number > 1:
        document.variables["latest"] = changes.differences(snapshot.connection, [latest.id], 0, PAGE_SIZE)
    return document


def release_document(snapshot: Snapshot, dataset: Dataset, release: Release, page: str) -> Document:
    """Return one page of the changes that a release made."""
    number = page_number(page)
    differences = changes.differences(snapshot.connection, [release.id], (number - 1) * PAGE_SIZE, PAGE_SIZE + 1)
    if number > 1 and not differences:
        raise MissingError(f"There is no page {number}.")
    has_more = len(differences) > PAGE_SIZE
    differences = differences[:PAGE_SIZE]

    term = _release_term(snapshot, release)
    document = description.empty_document(snapshot, dataset.record, "release.html", f"releases/{release.number}")
    document.topic = term[1:-1]
    document.modified = release.time
    document.triples = _release_triples(snapshot, release)
    for difference in differences:
        document.triples.append((term, PROV.generated, _version_term(snapshot, difference.record, release)))
    # What follows a release's own path is a record's id, so page numbers go after "/-/", which no id contains.
    document.paginate(snapshot, document.path, number, has_more, separator="/-/")
    document.variables |= {"release": release, "differences": differences}
    return document


def _version_term(snapshot: Snapshot, record: RecordSummary, release: Release) -> str:
    return iri(snapshot.base_url + version_path(record, release))


def _release_term(snapshot: Snapshot, release: Release) -> str:
    return iri(f"{snapshot.state.by_id[release.dataset_id].uri}/-/releases/{release.number}")


def _release_triples(snapshot: Snapshot, release: Release) -> list[Triple]:
    """Describe a release as a PROV activity."""
    term = _release_term(snapshot, release)
    counts = f"{release.added} added, {release.changed} changed, {release.withdrawn} withdrawn"
    triples = [
        (term, RDF.type, PROV.Activity),
        (term, RDFS.label, literal(release.label or f"Release {release.number}")),
        (term, DCTERMS.identifier, integer_literal(release.number)),
        (term, DCTERMS.description, literal(counts, "en")),
        (term, PROV.endedAtTime, literal(release.stamp, datatype=XSD.dateTime)),
    ]
    if release.note:
        triples.append((term, RDFS.comment, literal(release.note, "en")))
    return triples
