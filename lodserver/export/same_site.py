"""Tell whether the export in a folder was made from this site.

A site never forgets a base URL, a dataset, an id or its first release, so an earlier export of its own can hold nothing
that it does not know. That stays true of a site that has been renamed, rebased, copied or restored.
"""

import re
from collections.abc import Iterator

from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import from_ntriples, value_of
from lodserver.export.manifest import Manifest
from lodserver.registry import records
from lodserver.registry.datasets import iso_timestamp
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

# The first versions of this many records are compared with the site's.
_MAX_COMPARED_VERSIONS = 200
_SITE_DOCUMENT = re.compile(r"^<([^>]*)-/site\.nt> ", re.MULTILINE)


def evidence_of_another_site(manifest: Manifest, snapshot: Snapshot, present_paths: set[str]) -> str:
    """Return words that say how an export differs from any of this site's, or "" if it does not.

    `present_paths` are the paths of all the site's records.
    """
    return next(_differences(manifest, snapshot, present_paths), "")


def _differences(manifest: Manifest, snapshot: Snapshot, present_paths: set[str]) -> Iterator[str]:
    state = snapshot.state
    # Only a record has a JSON-LD file outside the views. A dataset's own record sorts before its members.
    record_paths = sorted(
        stem for stem, entry in manifest.entries.items() if ".jsonld" in entry.endings and "/-/" not in "/" + stem
    )
    # A site with no datasets has published nothing, and does not remember its former base URLs.
    if not record_paths:
        return
    site_document = _SITE_DOCUMENT.search(manifest.read("-/site.nt"))
    if site_document and site_document[1] not in (state.base_url, *state.moves.former_base_urls):
        yield f"whose base URL is not {state.base_url}"
    for path in record_paths:
        if "/" not in path and not state.find_dataset(path) and manifest.is_ours(f"{path}/-/labels.json"):
            yield f"with a dataset “{path}” that this site does not have"
    for position, path in enumerate(record_paths):
        is_compared = position < _MAX_COMPARED_VERSIONS or "/" not in path
        if path in present_paths and not is_compared:
            continue
        record = _record_once_at(snapshot, path)
        if not record:
            yield f"with a record /{path} that this site has never published"
        elif is_compared and _has_other_first_version(snapshot, record, manifest.read(f"{path}/-/versions/1.nt")):
            yield f"whose first release of /{path} is not this site's"
    if manifest.site_created not in (0, state.created):
        yield f"which was created at {iso_timestamp(manifest.site_created)}"


def _record_once_at(snapshot: Snapshot, path: str) -> RecordSummary | None:
    """Return the record that has a path, or had it before a rename.

    The path may be in the subfolder of a former base URL, if an export that was taking that folder over was killed.
    """
    moves = snapshot.state.moves
    name, slash, rest = path.partition("/")
    record = snapshot.record_at(path) or snapshot.record_at(moves.current_names.get(name, name) + slash + rest)
    if not record and rest and any(f"/{name}/" in base_url for base_url in moves.former_base_urls):
        return _record_once_at(snapshot, rest)
    return record


def _has_other_first_version(snapshot: Snapshot, record: RecordSummary, exported_text: str) -> bool:
    """Tell whether an exported version from release 1 has another time or another label than the site's."""
    dataset = snapshot.dataset_of(record)
    # The document's own time is its last statement, so a file that a kill cut short does not have it.
    if not re.search(rf"/-/versions/1\.nt> {DCTERMS.modified} .* \.\n\Z", exported_text):
        return False
    versions = records.versions(snapshot.connection, record.id)
    if not versions or versions[0].release_id != dataset.first_release.id:
        return True
    if versions[0].purged:
        return False
    exported_texts = {value_of(value) for _, _, value in from_ntriples(exported_text) if value[0] == '"'}
    stored_triples = records.version_triples(snapshot.connection, versions[0])
    labels = {value_of(value) for _, _, value in stored_triples if value[0] == '"'} & {versions[0].label}
    return not exported_texts >= {dataset.first_release.stamp, *labels}
