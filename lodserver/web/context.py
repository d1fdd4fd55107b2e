"""Give a view its request and a snapshot of the site, and mark it as public.

A route is declared like this, in a module that `app.ROUTE_MODULES` lists:

    @blueprint.get("/<name>/-/size.json")
    @public
    def size(context: RequestContext, name: str) -> Response:
        return as_json(context.dataset(name).size)
"""

import logging
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cached_property, partial, update_wrapper
from typing import Any
from urllib.parse import quote

import flask
from werkzeug.datastructures import MultiDict
from werkzeug.wrappers import Request

from converters.rdf.serialisers import InexpressibleError, why_not_rdfxml
from lodserver.documents import formats, rendering
from lodserver.documents.document import BadArgumentError, Document, MissingError, WithdrawnError
from lodserver.documents.formats import Format
from lodserver.registry.database import Connection, ReadInterruptedError, UnavailableError
from lodserver.registry.datasets import Dataset, SiteState
from lodserver.registry.optimistic import RevisionChangedError, read_at_revision
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search.constraints import SearchError
from lodserver.web.responses import (
    Environ,
    Response,
    alternate_links,
    content_response,
    error_response,
    finish_response,
    link_root,
)
from lodserver.web.state import AppState

MAX_REQUEST_BYTES = 1_000_000
# `run_view` stores the revision that a view saw under this key of the WSGI environment.
REVISION_KEY = "lodserver.revision"
_MAX_DIGITS = 9

_LOG = logging.getLogger("lodserver")


class _SizeLimitedRequest(Request):
    max_content_length = MAX_REQUEST_BYTES
    max_form_memory_size = MAX_REQUEST_BYTES


def request_of(environ: Environ) -> Request:
    """Return the one Werkzeug request for this environment. There is only one because its body can be read once."""
    request: Request = environ.get("werkzeug.request") or _SizeLimitedRequest(environ)
    return request


class RequestContext:
    """Hold one request and the site as one release left it, and build the responses that depend on both."""

    def __init__(self, app_state: AppState, environ: Environ, snapshot: Snapshot) -> None:
        self.app_state = app_state
        self.environ = environ
        self.snapshot = snapshot
        self.settings = snapshot.settings
        self.root = link_root(environ)
        self.accept: str = environ.get("HTTP_ACCEPT", "")

    @property
    def request(self) -> Request:
        return request_of(self.environ)

    @cached_property
    def arguments(self) -> MultiDict[str, str]:
        """Return query and form parameters, without NUL characters, which PostgreSQL rejects."""
        pairs = [*self.request.args.items(multi=True), *self.request.form.items(multi=True)]
        return MultiDict([(name, value.replace("\0", "")) for name, value in pairs])

    def dataset(self, name: str) -> Dataset:
        """Return the dataset with this name, or answer 404, or 410 if it has been withdrawn."""
        state = self.snapshot.state
        if name in state.withdrawn_datasets:
            raise WithdrawnError(state.withdrawn_datasets[name])
        if name not in state.datasets:
            raise MissingError(f"This site has no dataset called “{name}”.")
        return state.datasets[name]

    def record(self, path: str) -> RecordSummary:
        """Return the record at this path, even a withdrawn one, or answer 404."""
        record = self.snapshot.record_at(path)
        if not record:
            raise MissingError(f"No record has ever been published at /{path}.")
        return record

    def published_record(self, path: str) -> RecordSummary:
        """Return what `record` does, but answer 410 if the record's whole dataset has been withdrawn."""
        record = self.record(path)
        dataset = self.snapshot.dataset_of(record)
        if dataset.is_withdrawn:
            raise WithdrawnError(dataset)
        return record

    def whole_number(self, name: str, default: int, maximum: int) -> int:
        """Return a parameter as a number no higher than `maximum`, or answer 400 if it is not a whole number."""
        text = self.arguments.get(name, "")
        if not text:
            return default
        if not (text.isascii() and text.isdecimal() and len(text) <= _MAX_DIGITS):
            raise BadArgumentError(f"{name} must be a whole number.")
        return min(int(text), maximum)

    def choose_language(self, available: Collection[str]) -> str:
        """Choose the language of a page that has no URL of its own in each language.

        `?lang=` comes before Accept-Language. If the language asked for is not available, the site's is used.
        """
        requested = self.arguments.get("lang")
        if not requested:
            requested = formats.choose_language(self.environ.get("HTTP_ACCEPT_LANGUAGE", ""), available)
        if requested and requested.lower() in available:
            return requested.lower()
        return self.settings.language

    def page(self, template: str, status: int = 200, **variables: object) -> Response:
        """Return an HTML page rendered from a template."""
        defaults = {"root": self.root, "state": self.snapshot.state, "language": self.settings.language}
        return content_response(self.app_state.pages.render(template, **defaults | variables), "text/html", status)

    def error(self, status: int, message: str, **variables: object) -> Response:
        """Return an error as a page or as plain text. See `error_page`."""
        return error_response(self.app_state, self.environ, status, message, **variables)

    def not_acceptable(
        self, path: str, message: str = "None of the formats that you accept is available.", fits_xml: bool = True
    ) -> Response:
        """Return a 406 that lists the document's address in each format that can express it."""
        offers = [offer for offer in formats.FORMATS if fits_xml or offer != formats.RDFXML]
        choices = [(f"{path}.{offer.extension}", offer.media_types[0]) for offer in offers]
        return self.error(406, message + " These are the choices:", choices=choices)

    def document(
        self, document: Document, output_format: Format, language: str = "", links: tuple[str, ...] = ()
    ) -> Response:
        """Return a document in one format. Its Link header names the other formats, and then `links`."""
        try:
            body = rendering.render(self.snapshot, self.app_state.pages, document, output_format, language, self.root)
        except InexpressibleError as error:
            return self.not_acceptable(document.path, str(error), fits_xml=False)
        stem = self.root + document.path + (f".{language}" if language else "")
        headers = [
            ("Content-Type", output_format.content_type),
            ("Link", ", ".join([alternate_links(stem, output_format), *links])),
        ]
        content_language = language and rendering.content_language(document, language)
        if content_language:
            headers.append(("Content-Language", content_language))
        return Response(document.status, headers, body)

    def negotiated_document(
        self, document: Document, named_format: Format | None, language: str = "", links: tuple[str, ...] = ()
    ) -> Response:
        """Return a document in the format that the URL names, or else in the one that Accept prefers."""
        if named_format:
            return self.document(document, named_format, language, links)
        accepted_format = formats.negotiate(self.accept)
        if not accepted_format:
            return self.not_acceptable(document.path, fits_xml=not why_not_rdfxml(document.triples))
        location = self.root + rendering.file_name(document, accepted_format, language)
        if self.request.query_string:
            location += "?" + quote(self.request.query_string, safe="=&%+,:")
        response = self.document(document, accepted_format, language, links)
        return response.with_headers(("Vary", "Accept"), ("Content-Location", location))


View = Callable[..., Response]


class PublicView:
    """Wrap a read-only view that the router calls directly, and whose response anyone may read and cache."""

    def __init__(self, view: View, needs_snapshot: bool, is_document: bool = False) -> None:
        self.is_document = is_document
        self._view = view
        self._needs_snapshot = needs_snapshot
        # Flask names the endpoint after the function.
        update_wrapper(self, view)

    def answer(self, app_state: AppState, environ: Environ, arguments: Mapping[str, Any]) -> Response:
        """Call the view, and return its response without the headers that `finished` adds."""
        if self._needs_snapshot:
            return run_view(app_state, environ, self._view, arguments)
        return self._view(app_state, request_of(environ), **arguments)

    def __call__(self, **arguments: Any) -> flask.Response:
        """Answer as an ordinary Flask view, which everything in the URL map has to be."""
        app_state, environ = current_app_state(), flask.request.environ
        return to_flask(finish_response(self.answer(app_state, environ, arguments), environ, app_state))


def public(view: View) -> PublicView:
    """Mark a view as public. It takes a `RequestContext` and the route's variables, and returns a `Response`."""
    return PublicView(view, needs_snapshot=True)


def public_document(view: View) -> PublicView:
    """Mark a view as public, and let the document cache keep its answers.

    They must depend on nothing but the snapshot, the URL, and Accept and Accept-Language if they name those in Vary.
    """
    return PublicView(view, needs_snapshot=True, is_document=True)


def public_without_snapshot(view: View) -> PublicView:
    """Mark a slow view as public. It takes the `AppState` and the request, and may use `run_view` to read the site."""
    return PublicView(view, needs_snapshot=False)


def run_view(app_state: AppState, environ: Environ, view: View, arguments: Mapping[str, Any]) -> Response:
    """Call a view with a read snapshot, and turn the errors that views raise into error responses."""
    try:
        return _call_with_snapshot(app_state, environ, view, arguments)
    except MissingError as error:
        return error_response(app_state, environ, error.status, str(error))
    except (BadArgumentError, SearchError) as error:
        return error_response(app_state, environ, 400, str(error))
    except UnavailableError as error:
        _LOG.error("%s", error)
        return error_response(app_state, environ, 503, "The site's database does not answer. Try again shortly.")


def _call_with_snapshot(app_state: AppState, environ: Environ, view: View, arguments: Mapping[str, Any]) -> Response:
    """Call a view, at first with the state that the last request saw. No public view writes, so it can be run again."""
    site = app_state.site

    def call(state: SiteState, connection: Connection) -> Response:
        environ[REVISION_KEY] = state.revision
        return view(RequestContext(app_state, environ, Snapshot(connection, state, site.settings)), **arguments)

    if (state := app_state.last_state) and not app_state.is_static:
        with suppress(RevisionChangedError, ReadInterruptedError):
            return read_at_revision(site.database, state.revision, partial(call, state))
    with site.reading() as (connection, state):
        app_state.last_state = state
        return call(state, connection)


def current_app_state() -> AppState:
    """Return the application's state, from inside a plain Flask view."""
    app_state: AppState = flask.current_app.extensions["lodserver"]
    return app_state


def to_flask(response: Response) -> flask.Response:
    """Convert a response to Flask's class."""
    return flask.Response(response.body, response.status, response.headers)
