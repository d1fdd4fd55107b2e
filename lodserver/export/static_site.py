"""Export a site as files. Each file is the web application's own response, so the two cannot disagree."""

import io
import json
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from werkzeug.test import run_wsgi_app

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.pipeline.conversion import Progress
from converters.problems import Error
from lodserver.documents import dataset_description, formats, history
from lodserver.export import advice, apache_rules, file_names, former_paths, nginx_rules
from lodserver.export.folders import ExportFolder
from lodserver.export.manifest import Manifest
from lodserver.export.same_site import evidence_of_another_site
from lodserver.export.special_paths import GONE_MARKER, SpecialPaths
from lodserver.registry import records, release_history
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.releases import copy_log
from lodserver.releases.transaction import site_lock
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.site import Site
from lodserver.web import application, assets, sitemaps
from lodserver.web.state import AppState

MAX_LABEL_LENGTH = 200

# This matches a link to a path on the same host, up to any query or fragment.
_LOCAL_LINK = re.compile(rb'(?:href|src)="(/[^"?#]*)')
_PAST_DUMP = re.compile(r"/-/releases/[^/]+/-/dump\.")
_HOSTED_AT_URL = re.compile(r"https?://[\w.:-]+(/[\w.~-]+)*/?", re.ASCII)
_DOCUMENT_EXTENSIONS = tuple(document_format.extension for document_format in formats.FORMATS)
_ERROR_EXCERPT_LENGTH = 200


@dataclass
class ExportResult:
    """Count the files that an export holds, wrote and removed. The field names are the keys of `export --json`."""

    files: int
    written: int
    removed: int
    warnings: list[str]


class _Response(NamedTuple):
    """Hold the parts of the application's response that an export needs."""

    status: int
    location: str
    body: bytes


def export_site(site: Site, target: Path, hosted_at: str, progress: Progress) -> ExportResult:
    """Write the site to the target folder. No load can run meanwhile, so every file is of the same release.

    `hosted_at` is the URL that the files will have if the base URL is a redirector, and is otherwise empty.
    """
    if hosted_at:
        if not _HOSTED_AT_URL.fullmatch(hosted_at):
            raise Error(f"--hosted-at must be like https://example.github.io/site/, not {hosted_at!r}.")
        hosted_at = hosted_at.rstrip("/") + "/"
    if target.resolve() == site.folder or target.resolve() in site.folder.parents:
        raise Error(
            f"{target} holds the site itself, whose database must not be published. Export to a folder of its own."
        )
    root = urlsplit(hosted_at or site.base_url).path
    try:
        with site_lock(site.folder), site.reading() as (connection, state), closing(Manifest(target)) as manifest:
            snapshot = Snapshot(connection, state, site.settings)
            _claim_folder(manifest, snapshot, target, root)
            copy_log.log_copy(site.folder, "export", target)
            crowded_folders = file_names.crowded_folders(record.path for record in _all_records(snapshot))
            folder = ExportFolder(target, manifest, crowded_folders)
            exporter = _Exporter(site, snapshot, folder, hosted_at)
            exporter.run(progress)
            folder.finish()
    except OSError as error:
        raise Error(
            f"{error.filename or target}: the export cannot be written ({error.strerror}). Mend that, and export again."
        ) from None
    warnings = [
        *advice.about_foreign_files(folder, target),
        *advice.about_names(folder, exporter.record_paths, crowded_folders),
        *advice.about_former_roots(exporter.outside_roots, target),
    ]
    return ExportResult(len(folder), folder.changed_count, folder.removed_count, warnings)


def _claim_folder(manifest: Manifest, snapshot: Snapshot, target: Path, root: str) -> None:
    """Open the manifest. Raise an error if the folder holds another site's export, whose files would be removed."""
    if evidence := evidence_of_another_site(manifest, snapshot):
        raise Error(
            f"{target} holds the export of another site, {evidence}. It was left as it is. Choose another folder."
        )
    manifest.open()
    # This site's export for a former base URL may be in a subfolder, where it would hide the redirects.
    for old_root in former_paths.former_roots(snapshot.state, root):
        if old_root.startswith(root):
            subfolder = old_root.removeprefix(root)
            old_manifest = Manifest(target / subfolder)
            if old_manifest.paths and not evidence_of_another_site(old_manifest, snapshot):
                manifest.take_over(subfolder)


def _all_records(snapshot: Snapshot) -> Iterator[RecordSummary]:
    """Yield every record that the site has had, including those of withdrawn datasets."""
    for dataset_id in snapshot.state.by_id:
        yield from records.all_in_dataset(snapshot.connection, dataset_id)


class _Exporter:
    """Request every page and document from the web application, and save the responses."""

    def __init__(self, site: Site, snapshot: Snapshot, folder: ExportFolder, hosted_at: str) -> None:
        self._site = site
        self._snapshot = snapshot
        self._folder = folder
        self._hosted_at = hosted_at
        self._app_state = AppState(site, is_static=True)
        self._app = application(self._app_state)
        self._root = urlsplit(hosted_at or site.base_url).path
        self._special_paths = SpecialPaths(
            self._root,
            moved_starts=former_paths.moved_starts(snapshot.state, self._root),
            clashes=folder.clashes,
            dataset_names=[dataset.name for dataset in snapshot.state.by_id.values()],
            withdrawn_dataset_names=list(snapshot.state.withdrawn_datasets),
        )
        self._requested_paths: set[str] = set()
        self._links_to_follow: deque[str] = deque()
        self.record_paths: list[str] = []
        # The site used to be at these paths, which Apache does not look for in the export's folder.
        self.outside_roots = [
            old_root
            for old_root in former_paths.former_roots(snapshot.state, self._root)
            if not old_root.startswith(self._root) and not hosted_at
        ]

    def run(self, progress: Progress) -> None:
        """Write every file of the export."""
        self._save("", file_name="index.html")
        self._save("-/no-such-page", file_name="404.html")
        for path in _site_paths():
            self._save(path)
        datasets = self._snapshot.state.datasets.values()
        for dataset in datasets:
            self._save_dataset_files(dataset)
            self._write_labels(dataset)
        total = sum(dataset.tally("size")["paths"] for dataset in self._snapshot.state.by_id.values())
        for done, record in enumerate(_all_records(self._snapshot), 1):
            self._save_record(record)
            progress("Exporting", done, total)
        while self._links_to_follow:
            self._save_linked(self._links_to_follow.popleft())
        # These are for hosts that can only map /dataset/id to a folder. They come last, because a record may itself
        # be called "index".
        for path in self.record_paths:
            self._folder.write(f"{path}/index.html", self._html_page(path), is_optional=True)
        self._write_pages_at_former_paths()
        self._write_assets()
        self._write_search_page()
        self._write_server_config()

    def _save_dataset_files(self, dataset: Dataset) -> None:
        """Save a dataset's sitemaps, dumps, feed, coverage and media, and queue the first page of each of its lists."""
        for page in sitemaps.page_numbers(dataset.tally("size")["paths"]):
            self._save(f"sitemap-{dataset.name}-{page}.xml")
        for rdf_format in formats.RDF_FORMATS:
            self._save(f"{dataset.name}/-/dump.{rdf_format.extension}")
            self._save(f"{dataset.name}/-/dump.{rdf_format.extension}.gz")
        self._save(f"{dataset.name}/-/feed.atom")
        self._save(f"{dataset.name}/-/coverage.json")
        for list_name in ("members", "releases", "browse"):
            self._links_to_follow.append(f"{dataset.name}/-/{list_name}.html")
        for file in sorted((dataset.files_folder(self._site.folder) / "media").glob("*")):
            self._save(f"{dataset.name}/-/media/{file.name}")

    def _save_record(self, record: RecordSummary) -> None:
        """Save a record's documents in every format and language, or its redirect, and then its history."""
        self._requested_paths.add(record.path)
        self.record_paths.append(record.path)
        response = self._request(record.path)
        if response.status == 301:
            self._special_paths.moved[record.path] = response.location.removeprefix(self._root)
            self._folder.write(record.path + ".html", self._html_page(record.path), is_optional=True)
        else:
            self._save_document(record.path, (*_DOCUMENT_EXTENSIONS, "json"))
            if len(record.labels) > 1:
                for language in record.labels:
                    if LANGUAGE_SUFFIX.fullmatch(f".{language}"):
                        self._save_document(f"{record.path}.{language}")
        if record.release_id:
            self._save(f"{record.path}/-/history.html")
            self._save(f"{record.path}/-/timemap")
            for _, release in release_history.of_record(self._snapshot.connection, record.id):
                self._save_document(history.version_path(record, release))

    def _html_page(self, record_path: str) -> bytes:
        """Return a record's page or, if the record has moved, a page that leads to its successor."""
        if successor := self._special_paths.moved.get(record_path):
            return self._moved_page(successor)
        return self._request(record_path + ".html").body

    def _moved_page(self, successor: str) -> bytes:
        return self._app_state.pages.render("moved.html", root=self._root, title="Moved", successor=successor)

    def _write_pages_at_former_paths(self) -> None:
        """Write a page that leads on from each path that a record had before a move, for a host with no rules."""
        if not self._special_paths.moved_starts:
            return
        for record in _all_records(self._snapshot):
            for path in former_paths.former_paths_of(record, self._snapshot.state, self._root):
                page = self._moved_page(self._special_paths.moved.get(record.path, record.path))
                self._folder.write(f"{path}.html", page, is_optional=True)
                self._folder.write(f"{path}/index.html", page, is_optional=True)

    def _save_document(self, stem: str, extensions: tuple[str, ...] = _DOCUMENT_EXTENSIONS) -> None:
        """Save a document with each extension, and mark it as gone if it answers 410."""
        statuses = [self._save(f"{stem}.{extension}") for extension in extensions]
        if 410 in statuses:
            self._special_paths.gone.add(stem)
            self._folder.write(f"{stem}/{GONE_MARKER}", b"")

    def _save_linked(self, path: str) -> None:
        """Save what a link leads to. A list is saved in every format, but an A to Z page exists only in HTML."""
        has_extension = "." in path.rpartition("/")[2]
        if "/-/browse" not in path and (path.endswith(".html") or not has_extension):
            self._save_document(path.removesuffix(".html"))
        else:
            self._save(path)

    def _save(self, path: str, file_name: str = "") -> int | None:
        """Request a path, save the body of a 200 or a 410, and return the status. Return None if this was done before.

        With a `file_name`, ask for HTML, and save it under that name whatever the status.
        """
        if path in self._requested_paths:
            return None
        self._requested_paths.add(path)
        response = self._request(path, accept="text/html" if file_name else "*/*")
        file_path = file_name or path
        if file_name:
            self._folder.write_own_file(file_name, response.body)
        elif response.status == 200 or (response.status == 410 and not self._is_view_of_withdrawn_dataset(path)):
            self._folder.write(path, response.body)
        if file_path.endswith((".html", ".atom")):
            self._queue_links(response.body)
        return response.status

    def _is_view_of_withdrawn_dataset(self, path: str) -> bool:
        """Tell whether a host's rules answer 410 for a path because it has no file."""
        name, _, view = path.partition("/-/")
        return name in self._snapshot.state.withdrawn_datasets and bool(view) and not view.startswith("versions/")

    def _queue_links(self, body: bytes) -> None:
        """Queue a page's links to paths under "-/". Records, assets and the search page are written separately."""
        paths = {unquote(link.decode()).removeprefix(self._root) for link in _LOCAL_LINK.findall(body)}
        for path in sorted(paths):
            # A path that still starts with a slash is outside the site.
            is_excluded = path.startswith(("-/static/", "-/search", "/")) or _PAST_DUMP.search(path)
            if "-/" in path and not is_excluded and path not in self._requested_paths:
                self._links_to_follow.append(path)

    def _request(self, path: str, accept: str = "*/*") -> _Response:
        """Return the application's response to a GET request. Raise an Error if its status is 5xx."""
        environ = {
            "REQUEST_METHOD": "GET",
            "SCRIPT_NAME": self._root,
            # WSGI passes a path's bytes as Latin-1 text.
            "PATH_INFO": ("/" + path).encode().decode("latin-1"),
            "HTTP_ACCEPT": accept,
            "SERVER_NAME": "export",
            "SERVER_PORT": "80",
            "wsgi.url_scheme": "http",
            "wsgi.input": io.BytesIO(),
        }
        chunks, status_line, headers = run_wsgi_app(self._app, environ, buffered=True)
        status = int(status_line.partition(" ")[0])
        body = b"".join(chunks)
        if status >= 500:
            raise Error(f"/{path} could not be exported: {body.decode()[:_ERROR_EXCERPT_LENGTH]}")
        return _Response(status, headers.get("Location", ""), body)

    def _write_labels(self, dataset: Dataset) -> None:
        """Write the labels that the static search page searches.

        Each row has a label, its record's path and, unless the label is itself a title, the record's main label.
        """
        label_rows = labels.all_in_dataset(self._snapshot.connection, dataset.id)
        records_by_id = records.by_id(self._snapshot.connection, {record_id for record_id, *_ in label_rows})
        rows = []
        for record_id, bucket, language, text in label_rows:
            record = records_by_id[record_id]
            main_label = "" if bucket == Bucket.TITLE else record.label(language)[:MAX_LABEL_LENGTH]
            rows.append([text, record.path, main_label])
        body = json.dumps(rows, ensure_ascii=False, separators=(",", ":")).encode()
        self._folder.write(f"{dataset.name}/-/labels.json", body)

    def _write_assets(self) -> None:
        """Copy the styles, scripts and images. Only two of the files that Leaflet comes with are needed."""
        for prefix, source_folder in assets.static_folders(self._site.folder):
            for file in sorted(source_folder.rglob("*")):
                if file.is_file() and (not prefix or file.name in ("leaflet.js", "leaflet.css")):
                    path = f"-/static/{prefix}{file.relative_to(source_folder).as_posix()}"
                    self._folder.write(path, file.read_bytes())

    def _write_search_page(self) -> None:
        page = self._app_state.pages.render(
            "static-search.html", root=self._root, title="Search", state=self._snapshot.state
        )
        self._folder.write("-/search.html", page)

    def _write_server_config(self) -> None:
        # GitHub Pages would otherwise leave out every path that starts with a dot or an underscore.
        rules = {
            ".nojekyll": "",
            ".htaccess": apache_rules.for_export(self._special_paths),
            "nginx.conf": nginx_rules.for_export(self._special_paths),
        }
        if self._hosted_at:
            base_path = urlsplit(self._site.base_url).path
            moved_starts = former_paths.moved_starts(self._snapshot.state, base_path)
            redirector_paths = replace(self._special_paths, root=base_path, moved_starts=moved_starts)
            rules["w3id.htaccess"] = apache_rules.for_redirector(redirector_paths, self._hosted_at)
        if self.outside_roots:
            rules["moved.htaccess"] = apache_rules.for_former_folder(self._special_paths)
        for name, text in rules.items():
            self._folder.write_own_file(name, text.encode())


def _site_paths() -> Iterator[str]:
    """Yield the paths of the files that describe or serve the whole site."""
    yield from ("robots.txt", "sitemap.xml", ".well-known/void", "-/feed.atom", "-/static/theme.css")
    for extension in _DOCUMENT_EXTENSIONS:
        yield f"{dataset_description.SITE_PATH}.{extension}"
