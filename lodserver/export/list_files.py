"""Make the files of the lists, dumps, feeds, sitemaps and images that belong to no one record."""

import json
import tempfile
import weakref
from collections.abc import Iterator

from converters.formats.specimens import MEDIA_FOLDER
from converters.rdf import serialisers
from lodserver.documents import formats
from lodserver.export import links
from lodserver.export.application import StaticApplication
from lodserver.export.bundles import Bundle
from lodserver.registry import graphs, records
from lodserver.registry.datasets import Dataset
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.web import sitemaps
from lodserver.web.responses import gzipped

MAX_LABEL_LENGTH = 200
_LABELS_ENDING = "/-/labels.json"
_HISTORY_ENDING = "/-/history"
_PIECE_BYTES = 1 << 20


def linked_from_every_page(app: StaticApplication, dataset: Dataset) -> list[str]:
    """Return the stems of the lists that are exported for a dataset, and that each of its pages links to."""
    views = ["browse.html"] if app.options.is_lean else ["browse.html", "releases", "feed.atom"]
    return [f"{dataset.name}/-/{view}" for view in views]


def first_stems(app: StaticApplication, dataset: Dataset) -> list[str]:
    """Return the stems of a dataset's lists, apart from those that are found by following links."""
    views = ["coverage.json", "labels.json"]
    if not app.options.is_lean:
        views = [*(f"dump.{rdf_format.extension}" for rdf_format in formats.RDF_FORMATS), "members", *views]
    images = sorted((dataset.files_folder(app.site.folder) / MEDIA_FOLDER).glob("*"))
    views += [f"media/{file.name}" for file in images]
    sitemap_pages = sitemaps.page_numbers(dataset.tally("size")["paths"])
    return [
        *(f"{dataset.name}/-/{view}" for view in views),
        *(f"sitemap-{dataset.name}-{page}.xml" for page in sitemap_pages),
        *linked_from_every_page(app, dataset),
    ]


def list_bundle(app: StaticApplication, stem: str) -> Bundle:
    """Return the files of a list. There are none if the server would not send it."""
    datasets = app.snapshot.state.datasets
    if (dump := links.DUMP.fullmatch(stem)) and dump["name"] in datasets:
        return _dump_bundle(app, stem, datasets[dump["name"]], formats.BY_EXTENSION[dump["extension"]].syntax)
    if stem.endswith(_LABELS_ENDING) and (dataset := datasets.get(stem.removesuffix(_LABELS_ENDING))):
        return Bundle(stem, {"": _labels(app, dataset)})
    bundle = Bundle(stem)
    endings = [f".{offer.extension}" for offer in formats.FORMATS] if links.is_document(stem) else []
    for ending in endings or [""]:
        status, body = app.get(stem + ending)
        if status == 200:
            bundle.files[ending] = body
            if (stem + ending).endswith((".html", ".atom")):
                bundle.links |= links.linked_stems(body, app.root)
    if not app.options.is_lean:
        # A release's pages link to the history of each of its records, which is among that record's own files.
        bundle.links = {link for link in bundle.links if not link.endswith(_HISTORY_ENDING)}
    return bundle


def _dump_bundle(app: StaticApplication, stem: str, dataset: Dataset, syntax: str) -> Bundle:
    """Return a dump, plain and compressed, without holding either in memory."""
    snapshot = app.snapshot
    if syntax == "rdf" and not records.all_fit_xml(snapshot.connection, dataset.id):
        return Bundle(stem)
    triples = graphs.whole_graph(snapshot.connection, snapshot.state, dataset.id)
    file = tempfile.TemporaryFile()  # noqa: SIM115 - it is closed with the bundle

    def pieces() -> Iterator[bytes]:
        file.seek(0)
        while piece := file.read(_PIECE_BYTES):
            yield piece

    bundle = Bundle(stem, {"": pieces(), ".gz": gzipped(pieces())})
    weakref.finalize(bundle, file.close)
    file.writelines(serialisers.serialise_stream(triples, syntax))
    return bundle


def _labels(app: StaticApplication, dataset: Dataset) -> bytes:
    """Return the labels that the static search page searches.

    Each row has a label, its record's path and, unless the label is itself a title, the record's main label.
    """
    label_rows = labels.all_in_dataset(app.snapshot.connection, dataset.id)
    records_by_id = records.by_id(app.snapshot.connection, {record_id for record_id, *_ in label_rows})
    rows = []
    for record_id, bucket, language, text in label_rows:
        record = records_by_id[record_id]
        main_label = "" if bucket == Bucket.TITLE else record.label(language)[:MAX_LABEL_LENGTH]
        rows.append([text, record.path, main_label])
    return json.dumps(rows, ensure_ascii=False, separators=(",", ":")).encode()
