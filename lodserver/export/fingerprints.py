"""Hash all that each part of an export is made from, so that a later export can tell what to make again.

A fingerprint depends only on the site as it is, and not on how it came to be so. It is therefore as right after a
purge, a revert or a restore as after a load.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import orjson

import converters
import lodserver
from converters.rdf.namespaces import ASN, DCTERMS
from converters.rdf.terms import Triple
from converters.record import name_hash
from lodserver.documents.html.renderer import TEMPLATES
from lodserver.export.options import ExportOptions
from lodserver.export.record_files import describe
from lodserver.registry import names, records, surroundings
from lodserver.registry.datasets import Dataset, SiteState
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.site import Site

_FINGERPRINT_BYTES = 10
# These libraries write the bytes of the files.
_LIBRARIES = ("pyoxigraph", "jinja2", "nh3", "segno", "lxml")
# A template that has one of these words may show something of the whole site on a record's page.
_SITE_WIDE_WORD = re.compile(
    rb"\bstate\b|\bdataset\s*(\[|\.\s*(size|tall|latest|release|triples|values|options|choices))"
)


def fingerprint(*inputs: Any) -> str:
    """Hash any mixture of texts, numbers, lists and tuples."""
    return hashlib.blake2b(orjson.dumps(inputs, default=tuple), digest_size=_FINGERPRINT_BYTES).hexdigest()


def common_fingerprint(site: Site, state: SiteState, options: ExportOptions) -> str:
    """Hash what every file depends on: the program, the settings, the site's look and its addresses."""
    # The manifest is published, so no setting that may hold a password goes into it.
    settings = replace(site.settings, database="", triple_store="", triple_store_update="", triple_store_graphs="")
    own_templates = _files_in(site.folder / "templates")
    own_files = [*own_templates, *_files_in(site.folder / "translations"), *_files_in(site.folder / "static")]
    follows_every_change = any(_SITE_WIDE_WORD.search(file.read_bytes()) for file in own_templates)
    return fingerprint(
        _program_fingerprint(),
        repr(settings),
        _hash_files(own_files, site.folder),
        options,
        state.base_url,
        state.moves.all,
        follows_every_change and _state_fingerprint(state),
    )


def site_stamp(common: str, state: SiteState) -> str:
    """Return a text that stays the same only for as long as nothing at all changes."""
    return fingerprint(common, _state_fingerprint(state))


def dataset_fingerprint(common: str, dataset: Dataset, record_fingerprints: list[str]) -> str:
    """Hash what a dataset's lists, dumps and feed are made from."""
    return fingerprint(common, dataset.latest_release, dataset.options, record_fingerprints)


def record_fingerprints(snapshot: Snapshot, ids: list[int], common: str, with_history: bool) -> dict[int, str]:
    """Hash what each record's files are made from, which is much quicker than making them.

    That is its triples, the records that they name, the links to it, its ancestors, and perhaps its versions.
    """
    connection = snapshot.connection
    summaries = list(records.by_id(connection, ids).values())
    inputs: dict[int, list[Any]] = defaultdict(list)
    terms: dict[int, set[str]] = defaultdict(set)

    def add_triples(record_id: int, triples: list[Triple]) -> None:
        inputs[record_id].append(triples)
        terms[record_id].update(term for subject, _, value in triples for term in (subject, value) if term[0] == "<")

    for record, triples in records.with_triples(connection, ids):
        add_triples(record.id, triples)
    if with_history:
        for record_id, version, triples in surroundings.versions(connection, ids):
            inputs[record_id].append(version)
            add_triples(record_id, triples)

    # The documents of these records take in more than their neighbours' labels, and so are described in full.
    described_ids = {record.id for record in summaries if _joins_more(snapshot, record)}
    dataset_ids = {record.id: record.dataset_id for record in summaries}
    derived_from = snapshot.state.id_by_property.get(ASN.derivedFrom)
    for record_id, link, source in surroundings.inbound_links(connection, ids):
        property_id, subject, value, place = link
        inputs[record_id].append((snapshot.state.property_by_id[property_id], subject, value, place))
        inputs[record_id].append(_as_shown(snapshot, source))
        terms[record_id].update(f"<{end}>" for end in (subject or source.uri, value) if end)
        if source.dataset_id != dataset_ids[record_id] or property_id == derived_from:
            described_ids.add(record_id)

    records_by_term = _records_named(snapshot, set().union(*terms.values()))
    parents_by_child = surroundings.ancestry(connection, ids)
    shown_parents = {
        child_id: [_as_shown(snapshot, parent) for parent in parents] for child_id, parents in parents_by_child.items()
    }
    dataset_inputs = {dataset.id: _dataset_as_shown(dataset) for dataset in snapshot.state.by_id.values()}
    fingerprints = {}
    for record, release in zip(summaries, snapshot.releases_of(summaries), strict=True):
        fingerprints[record.id] = fingerprint(
            common,
            dataset_inputs[record.dataset_id],
            tuple(record),
            release.time,
            inputs[record.id],
            [(term, records_by_term[term]) for term in sorted(terms[record.id]) if term in records_by_term],
            [shown_parents.get(child_id) for child_id in _with_ancestors(record.id, parents_by_child)],
            record.id in described_ids and _description(snapshot, record),
        )
    return fingerprints


def _joins_more(snapshot: Snapshot, record: RecordSummary) -> bool:
    """Tell whether a record's document may have successors, inferences or the triples of its ancestors."""
    dataset = snapshot.dataset_of(record)
    is_current = record.is_live and not record.deprecated
    return not is_current or dataset.kind.holds_statements or bool(snapshot.rules_for(dataset, "pass"))


def _description(snapshot: Snapshot, record: RecordSummary) -> list[Any]:
    """Return all that a record's document holds."""
    successors = names.successors(snapshot.connection, record)
    if len(successors) == 1:
        return [successors[0].path]
    document = describe(snapshot, record, successors)
    mentioned = [(term, _as_shown(snapshot, other)) for term, other in document.records_by_term.items()]
    return [document.triples, mentioned, repr(document.variables)]


def _as_shown(snapshot: Snapshot, record: RecordSummary) -> tuple[Any, ...]:
    """Return what other records' documents can show of a record, which is all of its summary but its release."""
    kind_name = snapshot.dataset_of(record).kind.name
    return (
        *(record.id, kind_name, record.path, record.status, record.uri, record.labels_json),
        *(record.notation, record.position, record.deprecated, record.derived),
    )


def _dataset_as_shown(dataset: Dataset) -> tuple[Any, ...]:
    """Return what a record's documents show of its dataset."""
    licences = dataset.values(DCTERMS.license)
    return dataset.name, dataset.kind.name, dataset.is_withdrawn, dataset.record.labels_json, licences


def _records_named(snapshot: Snapshot, terms: set[str]) -> dict[str, list[Any]]:
    """Return what can be shown of the records that each term names, leaving out the terms that name none."""
    hashes = {term: name_hash(term[1:-1]) for term in terms}
    matches = names.records_named(snapshot.connection, set(hashes.values()))
    return {
        term: [(role, _as_shown(snapshot, record)) for role, record in sorted(matches[hashed_name])]
        for term, hashed_name in hashes.items()
        if hashed_name in matches
    }


def _with_ancestors(record_id: int, parents_by_child: dict[int, list[RecordSummary]]) -> list[int]:
    """Return a record's id and those of all the records above it."""
    reached_ids = [record_id]
    seen_ids = {record_id}
    for child_id in reached_ids:
        for parent in parents_by_child.get(child_id, ()):
            if parent.id not in seen_ids:
                seen_ids.add(parent.id)
                reached_ids.append(parent.id)
    return reached_ids


def _state_fingerprint(state: SiteState) -> str:
    return fingerprint(state.created, state.revision, [dataset.latest_release for dataset in state.by_id.values()])


@cache
def _program_fingerprint() -> str:
    """Hash lodserver's own files, since two checkouts of it may have the same version number."""
    hashes = []
    for folder in (Path(converters.__file__).parent, Path(lodserver.__file__).parent, TEMPLATES):
        hashes.append(_hash_files((file for file in _files_in(folder) if file.suffix != ".pyc"), folder))
    return fingerprint(hashes, [metadata.version(name) for name in _LIBRARIES])


def _files_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("*") if file.is_file())


def _hash_files(files: Iterable[Path], folder: Path) -> list[tuple[str, str]]:
    return [(ascii(file.relative_to(folder)), hashlib.sha256(file.read_bytes()).hexdigest()) for file in files]
