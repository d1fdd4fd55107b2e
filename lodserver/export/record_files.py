"""Make the files of a record. Each document is described once, and every format is written from that."""

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.rdf.languages import language_tag
from lodserver.documents import dataset_description, description, formats, history
from lodserver.documents.document import Document
from lodserver.export import links
from lodserver.export.application import StaticApplication
from lodserver.export.bundles import INDEX_ENDING, Bundle
from lodserver.export.special_paths import GONE_MARKER
from lodserver.registry import names, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

_JSON = formats.BY_EXTENSION["json"]
_QR_CODE_ENDING = "/-/qr.svg"


def record_bundle(app: StaticApplication, record: RecordSummary) -> Bundle:
    """Return a record's documents, or the page that leads to its successor, and then its history."""
    successors = names.successors(app.snapshot.connection, record)
    if len(successors) == 1:
        bundle = moved_bundle(app, record.path, successors[0].path)
    else:
        bundle = Bundle(record.path)
        document = describe(app.snapshot, record, successors)
        _add_document(app, bundle, document)
        if not app.options.is_lean:
            bundle.files |= {".json": app.render(document, [_JSON])["json"], INDEX_ENDING: bundle.files[".html"]}
            for language in _languages_with_urls(app.snapshot, record):
                _add_document(app, bundle, document, language)
    if record.release_id and not app.options.is_lean:
        _add_history(app, bundle, record)
    if record.path + _QR_CODE_ENDING in bundle.links:
        bundle.files[_QR_CODE_ENDING] = app.get(record.path + _QR_CODE_ENDING).body
    own_stems = {record.path + ending.removesuffix(".html") for ending in bundle.files}
    bundle.links -= own_stems
    return bundle


def moved_bundle(app: StaticApplication, path: str, successor: str) -> Bundle:
    """Return the pages that lead from one path to another on a host that cannot redirect."""
    page = app.page("moved.html", title="Moved", successor=successor)
    endings = (".html",) if app.options.is_lean else (".html", INDEX_ENDING)
    return Bundle(path, dict.fromkeys(endings, page), successor=successor)


def describe(snapshot: Snapshot, record: RecordSummary, successors: list[RecordSummary]) -> Document:
    """Return the document about a record or a dataset, or the tombstone of one that is no longer live."""
    if not record.is_live:
        return description.tombstone_document(snapshot, record, successors)
    if record.path in snapshot.state.datasets:
        return dataset_description.dataset_document(snapshot, snapshot.dataset_of(record))
    neighbourhood = snapshot.neighbourhood_at(record.path, with_ancestry=True)
    assert neighbourhood
    document = description.neighbourhood_document(snapshot, neighbourhood)
    description.add_successors(snapshot, document, successors)
    return document


def _languages_with_urls(snapshot: Snapshot, record: RecordSummary) -> list[str]:
    """Return the languages that a record's identifier may lead to."""
    languages = record.labels
    if len(languages) < 2:
        return []
    return [
        language
        for language in languages
        if LANGUAGE_SUFFIX.fullmatch(f".{language}")
        and language_tag(language)
        and not snapshot.record_at(f"{record.path}.{language}")
    ]


def _add_history(app: StaticApplication, bundle: Bundle, record: RecordSummary) -> None:
    _add_document(app, bundle, history.history_document(app.snapshot, record))
    bundle.files["/-/timemap"] = app.get(f"{record.path}/-/timemap").body
    for version in records.versions(app.snapshot.connection, record.id):
        _add_document(app, bundle, history.version_document(app.snapshot, record, version))


def _add_document(app: StaticApplication, bundle: Bundle, document: Document, language: str = "") -> None:
    """Add a document in every format, and mark it as gone if it answers 410."""
    view = document.path.removeprefix(bundle.stem) + (f".{language}" if language else "")
    bodies = app.render(document, formats.FORMATS, language)
    bundle.files |= {f"{view}.{extension}": body for extension, body in bodies.items()}
    bundle.links |= links.linked_stems(bodies["html"], app.root)
    if document.status == 410:
        bundle.files[f"{view}/{GONE_MARKER}"] = b""
