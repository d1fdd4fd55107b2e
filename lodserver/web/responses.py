"""An answer, and the headers that every answer gets."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from functools import lru_cache
from hashlib import blake2b
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from lodserver.documents import formats

if TYPE_CHECKING:
    from lodserver.web.context import AppState

Environ = dict[str, Any]
Headers = list[tuple[str, str]]

SMALLEST_GZIPPED = 256

_ALWAYS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "*"),
    ("X-Content-Type-Options", "nosniff"),
]
_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Response(NamedTuple):
    status: int
    headers: Headers
    body: bytes | Iterator[bytes] = b""

    @property
    def status_line(self) -> str:
        return _STATUS_LINES[self.status]

    def adding(self, *headers: tuple[str, str]) -> "Response":
        return Response(self.status, [*self.headers, *headers], self.body)


def content(body: bytes | str | Iterator[bytes], content_type: str, status: int = 200) -> Response:
    charset = "; charset=utf-8" if content_type.startswith("text/") and ";" not in content_type else ""
    return Response(
        status,
        [("Content-Type", content_type + charset)],
        body.encode(errors="replace") if isinstance(body, str) else body,
    )


def as_json(value: object, status: int = 200, content_type: str = "application/json") -> Response:
    return content(json.dumps(value, ensure_ascii=False), content_type, status)


def redirect(status: int, location: str) -> Response:
    return Response(
        status, [("Location", location), ("Content-Type", "text/plain; charset=utf-8")], location.encode() + b"\n"
    )


def xml_text(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def root_of(environ: Environ) -> str:
    """What every link starts with. It has no host, so the site works wherever it is reached."""
    return "/" + script.strip("/") + "/" if (script := environ.get("SCRIPT_NAME", "")).strip("/") else "/"


def error_page(service: "AppState", environ: Environ, status: int, message: str, **context: object) -> Response:
    """`choices` in the context are links, each a path and its words."""
    accept = environ.get("HTTP_ACCEPT", "")
    if formats.negotiate(accept) == formats.HTML and (status == 404 or "html" in accept):
        title = HTTPStatus(status).phrase
        page = service.pages.render(
            "error.html", root=root_of(environ), title=title, status=status, message=message, **context
        )
        reply = content(page, "text/html", status)
    else:
        choices: Any = context.get("choices", ())
        reply = content(
            message + "".join(f"\n{root_of(environ)}{path}  {words}" for path, words in choices) + "\n",
            "text/plain",
            status,
        )
    return reply.adding(("Vary", "Accept"), *([("Retry-After", "5")] if status == 503 else []))


def finished(reply: Response, environ: Environ, service: "AppState") -> Response:
    """The ETag is a hash of the bytes, so it changes exactly when they do."""
    status, body, headers = reply.status, reply.body, dict(reply.headers)
    media_type = headers.get("Content-Type", "")
    headers.setdefault("Cache-Control", service.cache_control if status < 400 or status == 410 else "no-store")
    if media_type.startswith(("text/html", "image/svg")):
        headers.setdefault("Content-Security-Policy", service.content_policy)
    is_small = isinstance(body, bytes) and len(body) < SMALLEST_GZIPPED
    if status == 200 and isinstance(body, bytes):
        headers["ETag"] = f'"{blake2b(body, digest_size=12).hexdigest()}"'
    if not is_small and not media_type.startswith(("image/jpeg", "image/png", "application/gzip")):
        headers["Vary"] = headers["Vary"] + ", Accept-Encoding" if "Vary" in headers else "Accept-Encoding"
        if _accepts_gzip(environ.get("HTTP_ACCEPT_ENCODING", "")):
            body, headers["Content-Encoding"] = (
                gzip.compress(body, 4, mtime=0) if isinstance(body, bytes) else gzipped(body),
                "gzip",
            )
            headers |= {"ETag": headers["ETag"][:-1] + '-gzip"'} if "ETag" in headers else {}
    held = environ.get("HTTP_IF_NONE_MATCH")
    if (
        held
        and status == 200
        and environ["REQUEST_METHOD"] != "POST"
        and (held == "*" or headers.get("ETag", "\0") in held)
    ):
        status, body = 304, b""
    if isinstance(body, bytes) and status not in (204, 304):
        headers["Content-Length"] = str(len(body))
    service.traffic.note(environ, status, media_type.partition(";")[0])
    return Response(status, [*headers.items(), *_ALWAYS], body)


def gzipped(chunks: Iterator[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(4, wbits=31)
    yield from filter(None, map(compressor.compress, chunks))
    yield compressor.flush()


@lru_cache(maxsize=64)
def _accepts_gzip(header: str) -> bool:
    return any(coding == "gzip" and quality for coding, quality in formats.preferences(header))
