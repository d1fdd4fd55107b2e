"""A site as files. Each is the application's own answer, so the two cannot disagree."""

import io
import json
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from werkzeug.test import run_wsgi_app

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.pipeline.conversion import Progress
from converters.problems import Error
from lodserver.documents import dataset_description, formats, history
from lodserver.export import server_config
from lodserver.export.folders import Folder
from lodserver.maintenance import copy_log
from lodserver.registry import records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.releases.transaction import alone
from lodserver.search import labels
from lodserver.site import Site
from lodserver.web import application, assets, sitemaps
from lodserver.web.context import AppState

_LINK = re.compile(rb'(?:href|src)="(/[^"?#]*)')
_EVERY_FORMAT = tuple(each.extension for each in formats.FORMATS)


@dataclass
class Exported:
    files: int
    written: int
    removed: int
    warnings: list[str]


def export(site: Site, target: Path, hosted_at: str, progress: Progress) -> Exported:
    """No load can land meanwhile, so every file is of one release."""
    if hosted_at and not re.fullmatch(r"https?://[\w.:-]+(/[\w.~-]+)*/?", hosted_at, re.ASCII):
        raise Error(f"--hosted-at must be like https://example.github.io/site/, not {hosted_at!r}.")
    if target.resolve() == site.folder or target.resolve() in site.folder.parents:
        raise Error(
            f"{target} holds the site itself, whose database must not be published. Export to a folder of its own."
        )
    try:
        with alone(site.folder), site.reading() as (connection, catalogue), closing(Folder(target)) as folder:
            copy_log.note(site.folder, "export", target)
            _Export(
                site, Snapshot(connection, catalogue, site.settings), folder, hosted_at and hosted_at.rstrip("/") + "/"
            ).run(progress)
            folder.finish()
    except OSError as error:
        raise Error(
            f"{error.filename or target}: the export cannot be written ({error.strerror}). Mend that, and export again."
        ) from None
    warnings = [
        f"{target / path} was not written by an export, so it was left as it is." for path in folder.foreign[:20]
    ]
    if folder.clashes:
        warnings.append(
            f"{len(folder.clashes):,} files, such as {min(folder.clashes)}, clash with others on some disks. "
            "The Apache and nginx rules serve them from -/clashes."
        )
    return Exported(len(folder), folder.changed, folder.removed, warnings)


class _Export:
    def __init__(self, site: Site, snapshot: Snapshot, folder: Folder, hosted_at: str) -> None:
        self._site, self._snapshot, self._folder, self._hosted_at = site, snapshot, folder, hosted_at
        self._service = AppState(site, is_static=True)
        self._app = application(self._service)
        self._exceptions = server_config.Exceptions(urlsplit(hosted_at or site.base_url).path, clashes=folder.clashes)
        self._seen: set[str] = set()
        self._linked: deque[str] = deque()
        self._indexes: list[str] = []

    def run(self, progress: Progress) -> None:
        datasets, done = self._snapshot.state.datasets.values(), 0
        self._copy("", "index.html")
        self._copy("-/no-such-page", "404.html")
        for path in self._site_paths():
            self._copy(path)
        for dataset in datasets:
            for record in records.every(self._snapshot.connection, dataset.id):
                self._write_record(record)
                progress("Exporting", done := done + 1, sum(each.tally("size")["paths"] for each in datasets))
            self._write_labels(dataset.name, dataset.id)
        while self._linked:
            self._copy_linked(self._linked.popleft())
        # For hosts that can only map /dataset/id to a folder. They come last, because a record may be called index.
        for path in self._indexes:
            self._folder.write(f"{path}/index.html", self._page_of(path), is_optional=True)
        self._write_support()

    def _site_paths(self) -> Iterator[str]:
        yield from ("robots.txt", "sitemap.xml", ".well-known/void", "-/feed.atom", "-/static/theme.css")
        yield from (f"{dataset_description.SITE_PATH}.{extension}" for extension in _EVERY_FORMAT)
        for dataset in self._snapshot.state.datasets.values():
            yield from (
                f"sitemap-{dataset.name}-{page}.xml" for page in sitemaps.pages_of(dataset.tally("size")["paths"])
            )
            yield from (
                f"{dataset.name}/-/dump.{each.extension}{ending}"
                for each in formats.RDF_FORMATS
                for ending in ("", ".gz")
            )
            yield from (f"{dataset.name}/-/{name}" for name in ("feed.atom", "coverage.json"))
            self._linked += (f"{dataset.name}/-/{name}.html" for name in ("members", "releases", "browse"))
            yield from (
                f"{dataset.name}/-/media/{file.name}"
                for file in sorted((self._site.folder / "files" / dataset.name / "media").glob("*"))
            )

    def _write_record(self, record: RecordSummary) -> None:
        self._seen.add(record.path)
        self._indexes.append(record.path)
        status, location, _ = self._ask(record.path)
        if status == 301:
            self._exceptions.moved[record.path] = location.removeprefix(self._exceptions.root)
            self._folder.write(record.path + ".html", self._page_of(record.path))
        else:
            languages = (
                [f".{tag}" for tag in record.labels if LANGUAGE_SUFFIX.fullmatch(f".{tag}")]
                if len(record.labels) > 1
                else []
            )
            for language in ("", *languages):
                self._copy_document(record.path + language, (*_EVERY_FORMAT, "json") if not language else _EVERY_FORMAT)
        if record.release_id:
            self._copy(f"{record.path}/-/history.html")
            self._copy(f"{record.path}/-/timemap")
            for version in records.versions(self._snapshot.connection, record.id):
                self._copy_document(
                    history.version_path(record, self._snapshot.state.releases[version.release_id]), _EVERY_FORMAT
                )

    def _page_of(self, path: str) -> bytes:
        if successor := self._exceptions.moved.get(path):
            return self._service.pages.render(
                "moved.html", root=self._exceptions.root, title="Moved", successor=successor
            )
        return self._ask(path + ".html")[2]

    def _copy_document(self, stem: str, extensions: tuple[str, ...]) -> None:
        if 410 in [self._copy(f"{stem}.{extension}") for extension in extensions]:
            self._exceptions.gone.add(stem)
            self._folder.write(f"{stem}/{server_config.GONE}", b"", is_optional=True)

    def _copy_linked(self, path: str) -> None:
        """A list is written in every format, and a page of A to Z only has the one."""
        stem = path.removesuffix(".html")
        is_document = "/-/browse" not in path and (path.endswith(".html") or "." not in path.rpartition("/")[2])
        self._copy_document(stem, _EVERY_FORMAT) if is_document else self._copy(path)

    def _copy(self, path: str, name: str = "") -> int | None:
        if path in self._seen:
            return None
        self._seen.add(path)
        status, _, body = self._ask(path, "text/html" if name else "*/*")
        if status in (200, 410) or name:
            self._folder.write(name or path, body)
        if (name or path).endswith((".html", ".atom")):
            links = {unquote(link.decode()).removeprefix(self._exceptions.root) for link in _LINK.findall(body)}
            self._linked += sorted(
                link
                for link in links
                if "-/" in link and link not in self._seen and not link.startswith(("-/static/", "-/search", "/"))
            )
        return status

    def _ask(self, path: str, accept: str = "*/*") -> tuple[int, str, bytes]:
        environ = {
            "REQUEST_METHOD": "GET",
            "SCRIPT_NAME": self._exceptions.root,
            "PATH_INFO": ("/" + path).encode().decode("latin-1"),
            "HTTP_ACCEPT": accept,
        }
        environ |= {"SERVER_NAME": "export", "SERVER_PORT": "80", "wsgi.url_scheme": "http"}
        chunks, status, headers = run_wsgi_app(self._app, {**environ, "wsgi.input": io.BytesIO()}, buffered=True)
        body = b"".join(chunks)
        if status.startswith("5"):
            raise Error(f"/{path} could not be exported: {body.decode()[:200]}")
        return int(status[:3]), headers.get("Location", ""), body

    def _write_labels(self, name: str, dataset_id: int) -> None:
        found = labels.of_dataset(self._snapshot.connection, dataset_id)
        held = records.by_id(self._snapshot.connection, {each[0] for each in found})
        rows = [
            [text, held[key].path, held[key].label(language)[:200] if bucket else ""]
            for key, bucket, language, text in found
        ]
        self._folder.write(
            f"{name}/-/labels.json", json.dumps(rows, ensure_ascii=False, separators=(",", ":")).encode()
        )

    def _write_support(self) -> None:
        folder, exceptions = self._folder, self._exceptions
        for start, source in assets.folders(self._site.folder):
            for file in sorted(source.rglob("*")):
                if file.is_file() and (not start or file.name in ("leaflet.js", "leaflet.css")):
                    folder.write(f"-/static/{start}{file.relative_to(source).as_posix()}", file.read_bytes())
        page = self._service.pages.render(
            "static-search.html", root=exceptions.root, title="Search", catalogue=self._snapshot.state
        )
        folder.write("-/search.html", page)
        # GitHub Pages would otherwise leave out every path that starts with a dot or an underscore.
        folder.write(".nojekyll", b"")
        folder.write(".htaccess", server_config.apache(exceptions).encode())
        folder.write("nginx.conf", server_config.nginx(exceptions).encode())
        if self._hosted_at:
            folder.write(
                "w3id.htaccess",
                server_config.redirector(exceptions, urlsplit(self._site.base_url).path, self._hosted_at).encode(),
            )
