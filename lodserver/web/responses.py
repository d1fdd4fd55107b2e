"""Build responses, and add the headers that every public response gets."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from functools import lru_cache
from hashlib import blake2b
from http import HTTPStatus
from typing import Any, NamedTuple

from lodserver.documents import formats
from lodserver.documents.formats import Format
from lodserver.web.state import AppState

Environ = dict[str, Any]
Headers = list[tuple[str, str]]

MIN_GZIP_BYTES = 256
_GZIP_LEVEL = 4
# Adding 16 makes zlib write gzip's header and trailer.
_GZIP_WINDOW_BITS = 16 + zlib.MAX_WBITS
_ALREADY_COMPRESSED_TYPES = ("image/jpeg", "image/png", "application/gzip")
_SCRIPTABLE_TYPES = ("text/html", "image/svg")

_PUBLIC_HEADERS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "*"),
    ("X-Content-Type-Options", "nosniff"),
]
_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}
# XML 1.0 forbids most control characters, surrogates and two noncharacters.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Response(NamedTuple):
    """Hold what a public view returns. A body that is an iterator is streamed."""

    status: int
    headers: Headers
    body: bytes | Iterator[bytes] = b""

    @property
    def status_line(self) -> str:
        """Return the status with its reason phrase, such as "303 See Other"."""
        return _STATUS_LINES[self.status]

    def header(self, name: str) -> str:
        """Return the value of the header that is spelt like this, or an empty string."""
        for header_name, value in self.headers:
            if header_name == name:
                return value
        return ""

    def with_headers(self, *headers: tuple[str, str]) -> "Response":
        """Return a copy that has these headers too."""
        return Response(self.status, [*self.headers, *headers], self.body)


def content_response(body: bytes | str | Iterator[bytes], content_type: str, status: int = 200) -> Response:
    """Return a response with this body. Text is sent as UTF-8."""
    if content_type.startswith("text/") and ";" not in content_type:
        content_type += "; charset=utf-8"
    if isinstance(body, str):
        body = body.encode(errors="replace")
    return Response(status, [("Content-Type", content_type)], body)


def json_response(value: object, status: int = 200, content_type: str = "application/json") -> Response:
    """Return a response whose body is `value` as JSON."""
    return content_response(json.dumps(value, ensure_ascii=False), content_type, status)


def redirect(status: int, location: str, *headers: tuple[str, str]) -> Response:
    """Return a redirect, whose body repeats the location."""
    return Response(
        status,
        [("Location", location), ("Content-Type", "text/plain; charset=utf-8"), *headers],
        location.encode() + b"\n",
    )


def xml_text(text: str) -> str:
    """Replace each character that XML cannot hold with a space."""
    return _NOT_IN_XML.sub(" ", text)


def link_root(environ: Environ) -> str:
    """Return the path that every link starts with. It has no host, so the site works wherever it is reached."""
    script_name: str = environ.get("SCRIPT_NAME", "").strip("/")
    return f"/{script_name}/" if script_name else "/"


def alternate_links(stem: str, except_format: Format | None = None) -> str:
    """Return the Link header's entries for a document's formats. `stem` is its address without an extension."""
    return stem.join(_text_around_stems(except_format))


@lru_cache
def _text_around_stems(except_format: Format | None) -> list[str]:
    """Return the fixed text of `alternate_links`. It is cached because nearly every response needs it."""
    links = [
        f'<STEM.{offer.extension}>; rel="alternate"; type="{offer.media_types[0]}"'
        for offer in formats.FORMATS
        if offer != except_format
    ]
    return ", ".join(links).split("STEM")


def error_response(app_state: AppState, environ: Environ, status: int, message: str, **variables: object) -> Response:
    """Return an error as a page for a browser, or else as plain text.

    The variable `choices` lists links to offer, each as a path and its text.
    """
    accept, root = environ.get("HTTP_ACCEPT", ""), link_root(environ)
    if formats.negotiate(accept) == formats.HTML and (status == 404 or "html" in accept):
        title = HTTPStatus(status).phrase
        page = app_state.pages.render("error.html", root=root, title=title, status=status, message=message, **variables)
        response = content_response(page, "text/html", status)
    else:
        choices: Any = variables.get("choices", ())
        lines = [message, *(f"{root}{path}  {text}" for path, text in choices)]
        response = content_response("\n".join(lines) + "\n", "text/plain", status)
    response = response.with_headers(("Vary", "Accept"))
    return response.with_headers(("Retry-After", "5")) if status == 503 else response


def finish_response(response: Response, environ: Environ, app_state: AppState) -> Response:
    """Make a public response ready to send, and log it."""
    return conclude_response(prepare_response(response, environ, app_state), environ, app_state)


def prepare_response(response: Response, environ: Environ, app_state: AppState) -> Response:
    """Add caching, security and CORS headers to a response, and compress it if the client takes that.

    The ETag is a hash of the bytes, so it changes exactly when they do.
    """
    status, header_pairs, body = response
    headers = dict(header_pairs)
    content_type = headers.get("Content-Type", "")
    headers.setdefault("Cache-Control", app_state.cache_control if status < 400 or status == 410 else "no-store")
    if content_type.startswith(_SCRIPTABLE_TYPES):
        headers.setdefault("Content-Security-Policy", app_state.content_policy)
    if status == 200 and isinstance(body, bytes):
        headers["ETag"] = f'"{blake2b(body, digest_size=12).hexdigest()}"'

    is_small = isinstance(body, bytes) and len(body) < MIN_GZIP_BYTES
    if not is_small and not content_type.startswith(_ALREADY_COMPRESSED_TYPES):
        headers["Vary"] = headers["Vary"] + ", Accept-Encoding" if "Vary" in headers else "Accept-Encoding"
        if accepts_gzip(environ) and "Content-Encoding" not in headers:
            body = gzip.compress(body, _GZIP_LEVEL, mtime=0) if isinstance(body, bytes) else gzipped(body)
            headers["Content-Encoding"] = "gzip"
            if "ETag" in headers:
                headers["ETag"] = headers["ETag"].removesuffix('"') + '-gzip"'

    if isinstance(body, bytes) and status not in (204, 304):
        headers["Content-Length"] = str(len(body))
    return Response(status, [*headers.items(), *_PUBLIC_HEADERS], body)


def conclude_response(response: Response, environ: Environ, app_state: AppState) -> Response:
    """Log a prepared response and return it, or a 304 if the client already has it."""
    is_conditional = response.status == 200 and "HTTP_IF_NONE_MATCH" in environ
    if is_conditional and is_not_modified(environ, response.header("ETag") or None):
        response = Response(304, [header for header in response.headers if header[0] != "Content-Length"])
    app_state.traffic.count_request(environ, response.status, response.header("Content-Type"))
    return response


def is_not_modified(environ: Environ, etag: str | None) -> bool:
    """Return whether If-None-Match shows that the client already has the response."""
    if environ["REQUEST_METHOD"] == "POST":
        return False
    client_etags = environ.get("HTTP_IF_NONE_MATCH", "")
    return client_etags == "*" or (etag is not None and etag in client_etags)


def gzipped(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield a stream compressed with gzip."""
    compressor = zlib.compressobj(_GZIP_LEVEL, wbits=_GZIP_WINDOW_BITS)
    for chunk in chunks:
        compressed = compressor.compress(chunk)
        if compressed:
            yield compressed
    yield compressor.flush()


def accepts_gzip(environ: Environ) -> bool:
    """Return whether the client takes a response that is compressed with gzip."""
    return _names_gzip(environ.get("HTTP_ACCEPT_ENCODING", ""))


@lru_cache(maxsize=64)
def _names_gzip(header: str) -> bool:
    return any(coding == "gzip" and quality for coding, quality in formats.parse_accept_header(header))
