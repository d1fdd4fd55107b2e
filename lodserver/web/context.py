"""What a view is given: the site as one release left it, and the request."""

import logging
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any
from urllib.parse import quote, urlsplit

import flask
from werkzeug.datastructures import MultiDict
from werkzeug.wrappers import Request

from converters.rdf.serialisers import InexpressibleError
from lodserver.documents import formats, rendering
from lodserver.documents.document import BadArgumentError, Document, MissingError
from lodserver.documents.formats import Format
from lodserver.documents.html.renderer import PageRenderer
from lodserver.registry.database import CutOffError, UnavailableError
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search.constraints import SearchError
from lodserver.site import Site
from lodserver.web.access_log import Traffic
from lodserver.web.responses import Environ, Response, content, error_page, finished, root_of

_LOG = logging.getLogger("lodserver")


class AppState:
    """What lasts from one request to the next."""

    def __init__(self, site: Site, is_static: bool = False) -> None:
        self.site, self.pages = site, PageRenderer(site.folder, site.settings, is_static)
        self.traffic = Traffic(
            None if is_static or not site.settings.access_log else site.folder / site.settings.access_log
        )
        self.cache_control = f"public, max-age={site.settings.cache_seconds}"
        self.content_policy = content_policy()
        # As of the last request. It only chooses the quicker of two ways to the same answer.
        self.dataset_names: Any = ()


def content_policy(editor_url: str = "") -> str:
    """Images may come from anywhere, because records name their own. The SPARQL editor styles its elements inline."""
    editor = " {0.scheme}://{0.netloc}".format(urlsplit(editor_url)) if "://" in editor_url else ""
    styles = editor + " 'unsafe-inline'" if editor_url else ""
    return (
        f"default-src 'none'; script-src 'self'{editor}; style-src 'self'{styles}; img-src 'self' data: https: http:; "
        "connect-src 'self'; font-src 'self' data:; form-action 'self'; base-uri 'none'"
    )


class RequestContext:
    def __init__(self, service: AppState, environ: Environ, snapshot: Snapshot) -> None:
        self.app_state, self.environ, self.snapshot = service, environ, snapshot
        self.root, self.settings = root_of(environ), snapshot.settings
        self.accept: str = environ.get("HTTP_ACCEPT", "")

    @cached_property
    def request(self) -> Request:
        request: Request = self.environ.get("werkzeug.request") or Request(self.environ)
        return request

    @cached_property
    def arguments(self) -> MultiDict[str, str]:
        """Those of the URL and of a form. PostgreSQL can hold no NUL, so none is ever sought."""
        pairs = [*self.request.args.items(multi=True), *self.request.form.items(multi=True)]
        return MultiDict([(name, value.replace("\0", "")) for name, value in pairs])

    def dataset(self, name: str) -> Dataset:
        if name not in self.snapshot.state.datasets:
            raise MissingError(f"This site has no dataset called “{name}”.")
        return self.snapshot.state.datasets[name]

    def record(self, path: str) -> RecordSummary:
        if not (record := self.snapshot.at(path)):
            raise MissingError(f"No record has ever been published at /{path}.")
        return record

    def whole_number(self, name: str, default: int, most: int) -> int:
        text = self.arguments.get(name, "")
        if text and not (text.isascii() and text.isdecimal() and len(text) < 10):
            raise BadArgumentError(f"{name} must be a whole number.")
        return min(int(text), most) if text else default

    def language_of(self, available: Any) -> str:
        """For a page that has no URL of its own in each language."""
        asked = self.arguments.get("lang") or formats.choose_language(
            self.environ.get("HTTP_ACCEPT_LANGUAGE", ""), available
        )
        return asked.lower() if asked and asked.lower() in available else self.settings.language

    def page(self, template: str, status: int = 200, **context: object) -> Response:
        common = {"root": self.root, "catalogue": self.snapshot.state, "language": self.settings.language}
        return content(self.app_state.pages.render(template, **common | context), "text/html", status)

    def error(self, status: int, message: str, **context: object) -> Response:
        return error_page(self.app_state, self.environ, status, message, **context)

    def not_acceptable(self, path: str, message: str = "None of the formats that you accept is available.") -> Response:
        choices = [(f"{path}.{each.extension}", each.media_types[0]) for each in formats.FORMATS]
        return self.error(406, message + " These are the choices:", choices=choices)

    def document(self, document: Document, chosen: Format, language: str = "", links: tuple[str, ...] = ()) -> Response:
        try:
            body = rendering.render(self.snapshot, self.app_state.pages, document, chosen, language, self.root)
        except InexpressibleError as error:
            return self.not_acceptable(document.path, str(error))
        stem = self.root + document.path + (f".{language}" if language else "")
        headers = [("Content-Type", chosen.content_type), ("Link", ", ".join([alternates(stem, chosen), *links]))]
        if language and (served := rendering.content_language(document, language)):
            headers.append(("Content-Language", served))
        return Response(document.status, headers, body)

    def negotiated(
        self, document: Document, chosen: Format | None, language: str = "", links: tuple[str, ...] = ()
    ) -> Response:
        """In the format that the URL names, or else in the one that Accept prefers."""
        if chosen:
            return self.document(document, chosen, language, links)
        if not (chosen := formats.negotiate(self.accept)):
            return self.not_acceptable(document.path)
        query = self.request.query_string and "?" + quote(self.request.query_string, safe="=&%+,:")
        location = self.root + rendering.file_name(document, chosen, language) + (query or "")
        reply = self.document(document, chosen, language, links)
        return reply.adding(("Vary", "Accept"), ("Content-Location", location))


def alternates(stem: str, besides: Format | None = None) -> str:
    return ", ".join(
        [
            f'<{stem}.{each.extension}>; rel="alternate"; type="{each.media_types[0]}"'
            for each in formats.FORMATS
            if each != besides
        ]
    )


View = Callable[..., Response]


def _in_a_snapshot(service: AppState, environ: Environ, view: View, arguments: dict[str, Any]) -> Response:
    with service.site.reading() as (connection, catalogue):
        service.dataset_names = catalogue.datasets
        return view(
            RequestContext(service, environ, Snapshot(connection, catalogue, service.site.settings)), **arguments
        )


def respond(service: AppState, environ: Environ, view: View, arguments: dict[str, Any]) -> Response:
    try:
        try:
            reply = _in_a_snapshot(service, environ, view, arguments)
        except CutOffError:
            # No view writes, so one that met a restart of the database can be run again.
            reply = _in_a_snapshot(service, environ, view, arguments)
    except MissingError as error:
        reply = error_page(service, environ, 404, str(error))
    except (BadArgumentError, SearchError) as error:
        reply = error_page(service, environ, 400, str(error))
    except UnavailableError as error:
        _LOG.error("%s", error)
        reply = error_page(service, environ, 503, "The site's database does not answer. Try again shortly.")
    return finished(reply, environ, service)


def public(view: View) -> Callable[..., flask.Response]:
    """Makes a Flask view of a function that takes a Visit and gives a Reply."""

    @wraps(view)
    def flask_view(**arguments: Any) -> flask.Response:
        return to_flask(respond(current_service(), flask.request.environ, view, arguments))

    return flask_view


def current_service() -> AppState:
    service: AppState = flask.current_app.extensions["lodserver"]
    return service


def to_flask(reply: Response) -> flask.Response:
    return flask.Response(reply.body, reply.status, reply.headers)
