"""The WSGI application."""

import os
import time
from collections.abc import Iterable
from pathlib import Path
from string import punctuation
from typing import Any
from urllib.parse import quote, urlsplit

from flask import Flask, request
from werkzeug.exceptions import HTTPException
from werkzeug.routing import RequestRedirect

from lodserver.site import Site
from lodserver.web import (
    assets,
    browsing,
    dumps,
    feeds,
    identifiers,
    mappings,
    operations,
    quality,
    searching,
    sitemaps,
)
from lodserver.web.context import AppState, respond, to_flask
from lodserver.web.protocols import loc, memento, oai, reconciliation, skosmos, sparql, thump
from lodserver.web.responses import Response, error_page, finished, redirect

LARGEST_REQUEST = 1_000_000

_MODULES = (
    identifiers,
    memento,
    dumps,
    browsing,
    searching,
    mappings,
    quality,
    sparql,
    oai,
    feeds,
    sitemaps,
    thump,
    reconciliation,
    skosmos,
    loc,
    assets,
    operations,
)
_PREFLIGHT = [
    ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
    ("Access-Control-Allow-Headers", "*"),
    ("Access-Control-Max-Age", "86400"),
    ("Allow", "GET, HEAD, POST, OPTIONS"),
]


def create_app(site: Site | str | Path | None = None) -> Flask:
    """The application for a site or its folder. With neither, LODSERVER_SITE or else the current folder."""
    opened = site if isinstance(site, Site) else Site(site or os.environ.get("LODSERVER_SITE") or ".")
    return application(AppState(opened))


def application(service: AppState) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = LARGEST_REQUEST
    app.url_map.merge_slashes = False
    app.extensions["lodserver"] = service
    for module in _MODULES:
        app.register_blueprint(module.blueprint)

    @app.before_request
    def slash_added() -> Any:
        """The router's own redirect names the visitor's Host header, and plain HTTP behind a proxy."""
        if not isinstance(moved := request.routing_exception, RequestRedirect):
            return None
        location = urlsplit(moved.new_url)._replace(scheme="", netloc="").geturl()
        return to_flask(finished(redirect(moved.code, location), request.environ, service))

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> Any:
        allowed = [header for header in error.get_headers() if header[0] == "Allow"]
        reply = error_page(service, request.environ, error.code or 500, error.description or error.name)
        return to_flask(finished(reply._replace(headers=reply.headers + allowed), request.environ, service))

    app.wsgi_app = _Front(app.wsgi_app, service)  # type: ignore[method-assign]
    return app


class _Front:
    """Puts the site under its base URL's path, and answers for records without Flask's routing.

    Nearly every request is for a record, and Flask's own work on one takes longer than the answer does.
    """

    def __init__(self, flask: Any, service: AppState) -> None:
        self._flask, self._service = flask, service
        self._base_path = "/" + service.site.base_url.split("/", 3)[3]

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        environ["lodserver.started"] = time.perf_counter()
        path, method = environ.get("PATH_INFO") or "/", environ["REQUEST_METHOD"]
        if not (query := environ.get("QUERY_STRING", "")).isascii():
            # Werkzeug fails on bytes that are neither escaped nor UTF-8.
            environ["QUERY_STRING"] = quote(query, safe=punctuation, encoding="latin-1")
        if not environ.get("SCRIPT_NAME") and self._base_path != "/":
            # A proxy may or may not have taken the base path off.
            if (path + "/").startswith(self._base_path):
                path = environ["PATH_INFO"] = path[len(self._base_path) - 1 :] or "/"
            environ["SCRIPT_NAME"] = self._base_path[:-1]
        if method == "OPTIONS":
            reply = finished(Response(204, _PREFLIGHT), environ, self._service)
        elif (
            method in ("GET", "HEAD")
            and "/-/" not in path
            and path.partition("/")[2].partition("/")[0] in self._service.dataset_names
            and path.isascii()
        ):
            reply = respond(self._service, environ, identifiers.dereference, {"path": path[1:]})
        else:
            return self._flask(environ, start_response)  # type: ignore[no-any-return]
        start_response(reply.status_line, reply.headers)
        return [reply.body] if method == "GET" and isinstance(reply.body, bytes) else []
