"""Ask the web application for an export's files, so that the export and the server cannot disagree."""

import io
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from werkzeug.test import run_wsgi_app

from converters.problems import Error
from converters.rdf.serialisers import InexpressibleError
from lodserver.documents import rendering
from lodserver.documents.document import Document
from lodserver.documents.formats import Format
from lodserver.documents.html.renderer import PageRenderer
from lodserver.export.options import ExportOptions
from lodserver.registry.snapshot import Snapshot
from lodserver.site import Site
from lodserver.web import application
from lodserver.web.state import AppState

_ERROR_EXCERPT_LENGTH = 200


class Response(NamedTuple):
    """Hold the parts of the application's response that an export needs."""

    status: int
    body: bytes


class StaticApplication:
    """Run the web application on one snapshot, with its pages made for a static host."""

    def __init__(self, site: Site, snapshot: Snapshot, options: ExportOptions) -> None:
        """Prepare the application. `site` must give every reader the `snapshot`."""
        self.site = site
        self.snapshot = snapshot
        self.options = options
        # This is the site's path on its host.
        self.root = urlsplit(options.hosted_at or snapshot.base_url).path
        app_state = AppState(site, is_static=True)
        self._pages = PageRenderer(site.folder, site.settings, is_static=True, is_lean=options.is_lean)
        app_state.pages = self._pages
        self._app = application(app_state)

    def get(self, path: str, accept: str = "*/*") -> Response:
        """Return the response to a GET request. Raise an Error if its status is 5xx."""
        environ = {
            "REQUEST_METHOD": "GET",
            "SCRIPT_NAME": self.root,
            # WSGI passes a path's bytes as Latin-1 text.
            "PATH_INFO": ("/" + path).encode().decode("latin-1"),
            "HTTP_ACCEPT": accept,
            "SERVER_NAME": "export",
            "SERVER_PORT": "80",
            "wsgi.url_scheme": "http",
            "wsgi.input": io.BytesIO(),
        }
        chunks, status_line, _ = run_wsgi_app(self._app, environ, buffered=True)
        status = int(status_line.partition(" ")[0])
        body = b"".join(chunks)
        if status >= 500:
            raise Error(f"/{path} could not be exported: {body.decode()[:_ERROR_EXCERPT_LENGTH]}")
        return Response(status, body)

    def render(self, document: Document, output_formats: Iterable[Format], language: str = "") -> dict[str, bytes]:
        """Return a document's bytes by the extension of each of these formats that can express it."""
        bodies = {}
        for output_format in output_formats:
            with suppress(InexpressibleError):
                body = rendering.render(self.snapshot, self._pages, document, output_format, language, self.root)
                bodies[output_format.extension] = body
        return bodies

    def page(self, template: str, **variables: object) -> bytes:
        """Render one of the pages that only an export has."""
        return self._pages.render(template, root=self.root, **variables)
