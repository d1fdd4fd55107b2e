"""Export a site as files. Each file is the web application's own response, so the two cannot disagree."""

import io
import json
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from werkzeug.test import run_wsgi_app

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.pipeline.conversion import Progress
from converters.problems import Error
from lodserver.documents import dataset_description, formats, history
from lodserver.export import server_config
from lodserver.export.folders import ExportFolder
from lodserver.registry import records
from lodserver.registry.datasets import Dataset, SiteState
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.releases import copy_log
from lodserver.releases.transaction import site_lock
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.site import Site
from lodserver.web import application, assets, sitemaps
from lodserver.web.state import AppState

MAX_FOREIGN_FILE_WARNINGS = 20
MAX_LABEL_LENGTH = 200

# This matches a link to a path on the same host, up to any query or fragment.
_LOCAL_LINK = re.compile(rb'(?:href|src)="(/[^"?#]*)')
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
    try:
        with site_lock(site.folder), site.reading() as (connection, state), closing(ExportFolder(target)) as folder:
            _check_same_site(folder, state, target)
            copy_log.log_copy(site.folder, "export", target)
            snapshot = Snapshot(connection, state, site.settings)
            _Exporter(site, snapshot, folder, hosted_at).run(progress)
            folder.finish()
    except OSError as error:
        raise Error(
            f"{error.filename or target}: the export cannot be written ({error.strerror}). Mend that, and export again."
        ) from None
    return ExportResult(len(folder), folder.changed_count, folder.removed_count, _warnings(folder, target))


def _check_same_site(folder: ExportFolder, state: SiteState, target: Path) -> None:
    """Raise an error if the folder holds an export of another site, whose files this export would remove."""
    description = folder.previous_file("-/site.nt")
    other_datasets = sorted(folder.previous_datasets() - state.datasets.keys())
    if description and f"<{state.base_url}-/site".encode() not in description:
        evidence = f"whose base URL is not {state.base_url}"
    elif other_datasets:
        evidence = f"with a dataset “{other_datasets[0]}” that this site does not have"
    else:
        return
    raise Error(f"{target} holds the export of another site, {evidence}. It was left as it is. Choose another folder.")


def _warnings(folder: ExportFolder, target: Path) -> list[str]:
    warnings = [
        f"{target / path} was not written by an export, so it was left as it is."
        for path in folder.foreign_paths[:MAX_FOREIGN_FILE_WARNINGS]
    ]
    if folder.clashes:
        warnings.append(
            f"{len(folder.clashes):,} files, such as {min(folder.clashes)}, clash with others on some disks. "
            "The Apache and nginx rules serve them from -/clashes."
        )
    return warnings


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
        self._special_paths = server_config.SpecialPaths(self._root, clashes=folder.clashes)
        self._requested_paths: set[str] = set()
        self._links_to_follow: deque[str] = deque()
        self._record_paths: list[str] = []

    def run(self, progress: Progress) -> None:
        """Write every file of the export."""
        self._save("", file_name="index.html")
        self._save("-/no-such-page", file_name="404.html")
        for path in _site_paths():
            self._save(path)
        datasets = self._snapshot.state.datasets.values()
        for dataset in datasets:
            self._save_dataset_files(dataset)
        total = sum(dataset.tally("size")["paths"] for dataset in datasets)
        done = 0
        for dataset in datasets:
            for record in records.all_in_dataset(self._snapshot.connection, dataset.id):
                self._save_record(record)
                done += 1
                progress("Exporting", done, total)
            self._write_labels(dataset)
        while self._links_to_follow:
            self._save_linked(self._links_to_follow.popleft())
        # These are for hosts that can only map /dataset/id to a folder. They come last, because a record may itself
        # be called "index".
        for path in self._record_paths:
            self._folder.write(f"{path}/index.html", self._html_page(path), is_optional=True)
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
        self._record_paths.append(record.path)
        response = self._request(record.path)
        if response.status == 301:
            self._special_paths.moved[record.path] = response.location.removeprefix(self._root)
            self._folder.write(record.path + ".html", self._html_page(record.path))
        else:
            self._save_document(record.path, (*_DOCUMENT_EXTENSIONS, "json"))
            if len(record.labels) > 1:
                for language in record.labels:
                    if LANGUAGE_SUFFIX.fullmatch(f".{language}"):
                        self._save_document(f"{record.path}.{language}")
        if record.release_id:
            self._save(f"{record.path}/-/history.html")
            self._save(f"{record.path}/-/timemap")
            for version in records.versions(self._snapshot.connection, record.id):
                release = self._snapshot.state.releases[version.release_id]
                self._save_document(history.version_path(record, release))

    def _html_page(self, record_path: str) -> bytes:
        """Return a record's page or, if the record has moved, a page that leads to its successor."""
        if successor := self._special_paths.moved.get(record_path):
            return self._app_state.pages.render("moved.html", root=self._root, title="Moved", successor=successor)
        return self._request(record_path + ".html").body

    def _save_document(self, stem: str, extensions: tuple[str, ...] = _DOCUMENT_EXTENSIONS) -> None:
        """Save a document with each extension, and mark it as gone if it answers 410."""
        statuses = [self._save(f"{stem}.{extension}") for extension in extensions]
        if 410 in statuses:
            self._special_paths.gone.add(stem)
            self._folder.write(f"{stem}/{server_config.GONE_MARKER}", b"", is_optional=True)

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
        if file_name or response.status in (200, 410):
            self._folder.write(file_path, response.body)
        if file_path.endswith((".html", ".atom")):
            self._queue_links(response.body)
        return response.status

    def _queue_links(self, body: bytes) -> None:
        """Queue a page's links to paths under "-/". Records, assets and the search page are written separately."""
        paths = {unquote(link.decode()).removeprefix(self._root) for link in _LOCAL_LINK.findall(body)}
        for path in sorted(paths):
            # A path that still starts with a slash is outside the site.
            is_excluded = path.startswith(("-/static/", "-/search", "/"))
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
        self._folder.write(".nojekyll", b"")
        self._folder.write(".htaccess", server_config.apache(self._special_paths).encode())
        self._folder.write("nginx.conf", server_config.nginx(self._special_paths).encode())
        if self._hosted_at:
            base_path = urlsplit(self._site.base_url).path
            rules = server_config.redirector(self._special_paths, base_path, self._hosted_at)
            self._folder.write("w3id.htaccess", rules.encode())


def _site_paths() -> Iterator[str]:
    """Yield the paths of the files that describe or serve the whole site."""
    yield from ("robots.txt", "sitemap.xml", ".well-known/void", "-/feed.atom", "-/static/theme.css")
    for extension in _DOCUMENT_EXTENSIONS:
        yield f"{dataset_description.SITE_PATH}.{extension}"
