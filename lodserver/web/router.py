"""Match each request against Flask's URL map once, and call its view.

A view marked `@public` is called directly, because Flask's own work on a request takes longer than a record's
answer does. Any other view is private: it gets all of Flask, is never cached, and is closed to other origins.
"""

import time
from collections.abc import Iterable, Mapping
from functools import lru_cache
from string import punctuation
from typing import Any, NamedTuple, cast
from urllib.parse import quote, urlsplit
from wsgiref.types import StartResponse

import flask
import flask.ctx
from werkzeug.exceptions import HTTPException, InternalServerError
from werkzeug.routing import MapAdapter, RequestRedirect, WebsocketMismatch

from lodserver.web.access_log import START_TIME_KEY
from lodserver.web.base_path import apply_base_path, decode_path
from lodserver.web.context import MAX_REQUEST_BYTES, PublicView, request_of, run_view, to_flask
from lodserver.web.document_cache import DocumentCache
from lodserver.web.former_paths import redirect_if_moved
from lodserver.web.responses import Environ, Response, conclude_response, error_response, prepare_response, redirect
from lodserver.web.state import AppState
from lodserver.web.url_rules import OrderedRule, Precedence, UrlMap

_MATCH_KEY = "lodserver.match"
# A former path gets one of these from the present routes.
_REFUSALS = (404, 405)
_DOCUMENT_STATUSES = (200, 410)
_PREFLIGHT = Response(
    204,
    [
        ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
        ("Access-Control-Allow-Headers", "*"),
        ("Access-Control-Max-Age", "86400"),
        ("Allow", "GET, HEAD, POST, OPTIONS"),
    ],
)


class _Answer(NamedTuple):
    """Hold a public response, and whether it has to go through Werkzeug to be sent."""

    response: Response
    needs_escaping: bool
    # A document has been through `prepare_response` already, because that is how the cache keeps it.
    is_prepared: bool = False


class Router(flask.Flask):
    """Act as a Flask application that calls public views without setting up Flask's request context."""

    url_map_class = UrlMap  # type: ignore[assignment]
    url_rule_class = OrderedRule  # type: ignore[assignment]

    def __init__(self, app_state: AppState) -> None:
        super().__init__("lodserver.web", static_folder=None)
        self.app_state = self.extensions["lodserver"] = app_state
        self.config["MAX_CONTENT_LENGTH"] = self.config["MAX_FORM_MEMORY_SIZE"] = MAX_REQUEST_BYTES
        self._documents = DocumentCache(app_state)
        self._adapter_for = lru_cache(self._bind_url_map)
        self.register_error_handler(HTTPException, self._private_error)
        self.after_request(self._finish_private)

    def wsgi_app(self, environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
        """Answer one request."""
        environ[START_TIME_KEY] = time.perf_counter()
        site = self.app_state.site
        base_url = site.base_url
        answer = self._answer(environ, base_url)
        if answer and site.base_url != base_url and _can_be_repeated(environ, answer):
            # Reading the site has shown that it was rebased, so the path may mean something else.
            answer = self._answer(environ, site.base_url)
        if not answer:
            return super().wsgi_app(environ, start_response)
        response = answer.response if answer.is_prepared else prepare_response(answer.response, environ, self.app_state)
        response = conclude_response(response, environ, self.app_state)
        if answer.needs_escaping:
            # Werkzeug checks the headers, escapes the Location and streams the body.
            return to_flask(response)(environ, start_response)
        return _send_directly(response, environ, start_response)

    def _answer(self, environ: Environ, base_url: str) -> _Answer | None:
        """Return the answer to a request under this base URL, or None if it is for a private view."""
        apply_base_path(environ, base_url)
        # A request that some outer layer has built would not have this application's size limit.
        environ.pop("werkzeug.request", None)
        is_preflight = environ["REQUEST_METHOD"] == "OPTIONS"
        try:
            rule, arguments = self._match(environ)
        except HTTPException as error:
            if is_preflight:
                return _Answer(_PREFLIGHT, needs_escaping=False)
            return self._follow_move(_Answer(self._error_response(error, environ), needs_escaping=True), environ)

        view = self.view_functions[rule.endpoint]
        if not isinstance(view, PublicView):
            environ[_MATCH_KEY] = rule, arguments
            return None
        if is_preflight:
            return _Answer(_PREFLIGHT, needs_escaping=False)

        is_record = rule.precedence is Precedence.RECORD
        try:
            if not is_record:
                self._check_host_and_protocol(environ)
            answer = self._call(view, environ, arguments, needs_escaping=not is_record)
        except Exception as error:
            answer = _Answer(self._failure_response(error, environ), needs_escaping=True)
        finally:
            if "werkzeug.request" in environ:
                # This closes any files that were uploaded.
                request_of(environ).close()
        return self._follow_move(answer, environ)

    def _call(self, view: PublicView, environ: Environ, arguments: Mapping[str, Any], needs_escaping: bool) -> _Answer:
        """Return a view's answer, which for a document may come from the cache."""
        if view.is_document and (response := self._documents.find(environ)):
            return _Answer(response, needs_escaping, is_prepared=True)
        response = view.answer(self.app_state, environ, arguments)
        if not view.is_document or response.status not in _DOCUMENT_STATUSES:
            return _Answer(response, needs_escaping)
        response = prepare_response(response, environ, self.app_state)
        self._documents.keep(environ, response)
        return _Answer(response, needs_escaping, is_prepared=True)

    def _follow_move(self, answer: _Answer, environ: Environ) -> _Answer:
        """Replace a refusal with a redirect if the path is a former one."""
        if answer.response.status not in _REFUSALS:
            return answer
        try:
            response = run_view(self.app_state, environ, redirect_if_moved, {"refusal": answer.response})
        except Exception as error:
            response = self._failure_response(error, environ)
        return _Answer(response, needs_escaping=True)

    def _match(self, environ: Environ) -> tuple[OrderedRule, Mapping[str, Any]]:
        """Return the request's rule and its view's arguments, or raise the redirect or error to answer with."""
        query = environ.get("QUERY_STRING", "")
        if not query.isascii():
            # Werkzeug fails on bytes that are neither escaped nor UTF-8.
            query = environ["QUERY_STRING"] = quote(query, safe=punctuation, encoding="latin-1")
        path = environ.get("PATH_INFO", "/")
        if not path.isascii():
            path = decode_path(path)
        adapter = self._adapter_for(environ.get("SCRIPT_NAME", ""))
        return adapter.match(path, environ["REQUEST_METHOD"], True, query)  # type: ignore[return-value]

    def _bind_url_map(self, script_name: str) -> MapAdapter:
        """Return a matcher that requests can share. No route depends on the host, which is slow to parse."""
        return self.url_map.bind("localhost", decode_path(script_name))

    def _check_host_and_protocol(self, environ: Environ) -> None:
        """Refuse what Flask refuses: a malformed or untrusted Host header, and a request to open a WebSocket."""
        adapter = self.create_url_adapter(cast(flask.Request, request_of(environ)))
        if adapter and adapter.websocket:
            raise WebsocketMismatch

    def _error_response(self, error: HTTPException, environ: Environ) -> Response:
        """Return the site's own response for an error or a redirect that Werkzeug raised."""
        if isinstance(error, RequestRedirect):
            # Werkzeug's redirect to add a slash names a host and a scheme, which may be wrong behind a proxy.
            return redirect(error.code, urlsplit(error.new_url)._replace(scheme="", netloc="").geturl())
        response = error_response(self.app_state, environ, error.code or 500, error.description or error.name)
        return response.with_headers(*(header for header in error.get_headers() if header[0] == "Allow"))

    def _failure_response(self, error: Exception, environ: Environ) -> Response:
        """Return the response for an exception in a public view. Log or raise an unexpected one, as Flask does."""
        if isinstance(error, HTTPException):
            return self._error_response(error, environ)
        propagate = self.config["PROPAGATE_EXCEPTIONS"]
        if propagate or (propagate is None and (self.testing or self.debug)):
            raise error
        request = request_of(environ)
        self.logger.error("Exception on %s [%s]", request.path, request.method, exc_info=error)
        return self._error_response(InternalServerError(), environ)

    def request_context(self, environ: Environ) -> flask.ctx.RequestContext:
        """Return Flask's context for a private view, with the match that has been made already."""
        flask_context = super().request_context(environ)
        if _MATCH_KEY in environ:
            flask_context.request.url_rule, flask_context.request.view_args = environ[_MATCH_KEY]
            flask_context.match_request = lambda: None  # type: ignore[method-assign]
        return flask_context

    def _private_error(self, error: HTTPException) -> flask.Response:
        """Return the site's own response for an error in a private view."""
        return to_flask(self._error_response(error, flask.request.environ))

    def _finish_private(self, response: flask.Response) -> flask.Response:
        """Keep a private view's response out of caches and from other origins, and log it."""
        response.headers["Cache-Control"] = "no-store"
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers.setdefault("Content-Security-Policy", self.app_state.content_policy)
        response.headers.remove("Access-Control-Allow-Origin")
        self.app_state.traffic.count_request(flask.request.environ, response.status_code, response.mimetype or "")
        return response


def _send_directly(response: Response, environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
    """Send a response whose body is bytes and whose headers need no escaping. This is much quicker than Werkzeug."""
    # A server or a middleware may add to the list that it is given, which must not be the cache's own.
    start_response(response.status_line, list(response.headers))
    if environ["REQUEST_METHOD"] == "GET" and isinstance(response.body, bytes):
        return [response.body]
    return []


def _can_be_repeated(environ: Environ, answer: _Answer) -> bool:
    """Tell whether a request can be answered afresh, which it cannot once a view has read its body."""
    return environ["REQUEST_METHOD"] != "POST" or answer.response.status in (*_REFUSALS, 308)
