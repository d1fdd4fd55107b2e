"""Keep slow clients apart from the work of answering, in the built-in server.

granian gives a request one thread, which waits without any time limit for the client to send its body and to take
each piece of a streamed answer. So the server allows a thread for every connection, and this gate lets only a few of
them into the application at once. A thread never waits for a client while it is inside.
"""

import logging
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from queue import Empty, SimpleQueue
from typing import IO, Any
from wsgiref.types import StartResponse, WSGIApplication

from werkzeug.wsgi import ClosingIterator

from lodserver.web.access_log import START_TIME_KEY
from lodserver.web.context import MAX_REQUEST_BYTES
from lodserver.web.dump_files import PIECE_BYTES
from lodserver.web.responses import Environ, Headers, Response, content_response, finish_response
from lodserver.web.state import AppState

# granian keeps an answer of up to this size in memory, and needs no thread to send it. A larger one waits in a file.
MAX_BYTES_IN_MEMORY = 256 * 1024
# An answer of up to this size counts as a large page. A larger one, or one of unknown size, counts as a download.
MAX_PAGE_BYTES = 4 * 1024 * 1024
MAX_LARGE_PAGES = 512
_RETRY_AFTER_SECONDS = 30
_PASSAGE_KEY = "lodserver.passage"

_LOG = logging.getLogger("lodserver")


class NoRoomError(Exception):
    """Report that the server is already sending as many long answers as it may."""


class _IncompleteBodyError(Exception):
    """Report that a connection ended before the whole of its request's body had come."""


def begin_download(environ: Environ) -> None:
    """Count a request as a download, or raise `NoRoomError`. Under any other server, do nothing.

    A view calls this before slow work, so that other requests do not wait for it. Its answer is then sent as it is, so
    that must have a Content-Length and hold no snapshot.
    """
    if _PASSAGE_KEY in environ:
        environ[_PASSAGE_KEY].begin_download()


def no_room_response() -> Response:
    """Return the 503 for a long answer that cannot be sent now."""
    response = content_response("The server is busy with other downloads. Try again shortly.\n", "text/plain", 503)
    return response.with_headers(("Retry-After", str(_RETRY_AFTER_SECONDS)))


def _permits(count: int) -> SimpleQueue[None]:
    """Return a queue that acts as a semaphore. `threading.Semaphore` is several times slower."""
    permits: SimpleQueue[None] = SimpleQueue()
    for _ in range(count):
        permits.put(None)
    return permits


class Gate:
    """Wrap the application, so that at most `width` requests are worked on at once and none waits for a client."""

    def __init__(self, app: WSGIApplication, app_state: AppState, width: int) -> None:
        self.app = app
        self.app_state = app_state
        self.work = _permits(width)
        self.large_pages = _permits(MAX_LARGE_PAGES)
        self.downloads = _permits(app_state.site.settings.downloads)
        # A streamed answer is slow to make, and one at a time is enough to fill a process's core.
        self.streaming = _permits(1)
        # These requests have come whole, and wait for their answers.
        self.unanswered: set[_Passage] = set()

    def __call__(self, environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
        """Answer one request."""
        passage = _Passage(self, environ)
        try:
            body = passage.answer()
        except NoRoomError:
            body = passage.refuse(no_room_response())
        except _IncompleteBodyError:
            body = passage.refuse(content_response("The request's body did not arrive whole.\n", "text/plain", 400))
        except Exception:
            _LOG.exception("The answer to %s could not be made.", ascii(environ.get("PATH_INFO")))
            body = passage.refuse(content_response("The answer could not be made.\n", "text/plain", 500))
        start_response(passage.status, passage.headers)
        if isinstance(body, list):
            passage.close()
            return body
        return ClosingIterator(body, passage.close)

    def addresses_waiting(self, seconds: float) -> set[str]:
        """Return the addresses of the clients that have waited this long for the server."""
        now = time.monotonic()
        return {passage.address for passage in self.unanswered.copy() if now - passage.started >= seconds}


class _Passage:
    """Take one request through the gate, and hold its permits and temporary files until its answer has been sent."""

    status: str
    headers: Headers
    started: float
    # Most requests hold nothing, and so are spared the cost of a stack.
    _held: ExitStack | None = None
    _is_inside = False
    _is_download = False

    def __init__(self, gate: Gate, environ: Environ) -> None:
        self._gate = gate
        self._environ = environ
        self.address: str = environ.get("REMOTE_ADDR", "")

    def answer(self) -> Iterable[bytes]:
        """Run the application, and return a body that can be sent however slowly at no cost to other requests."""
        gate, environ = self._gate, self._environ
        if "CONTENT_LENGTH" in environ:
            self._receive_body(int(environ["CONTENT_LENGTH"]))
        self.started = time.monotonic()
        gate.unanswered.add(self)
        environ[_PASSAGE_KEY] = self
        gate.work.get()
        self._is_inside = True
        try:
            body = gate.app(environ, self._start_response)
            if isinstance(body, list) and sum(map(len, body)) <= MAX_BYTES_IN_MEMORY:
                return body
            return self._set_aside(body)
        finally:
            self._step_outside()
            gate.unanswered.discard(self)
            del environ[_PASSAGE_KEY]

    def begin_download(self) -> None:
        """Exchange this request's place inside the gate for one among the downloads."""
        if not self._is_download:
            self._take_permit(self._gate.downloads)
            self._is_download = True
            self._step_outside()

    def refuse(self, response: Response) -> list[bytes]:
        """Put an error in place of the application's answer, and return its body."""
        self._environ.setdefault(START_TIME_KEY, time.perf_counter())
        response = finish_response(response, self._environ, self._gate.app_state)
        self.status, self.headers = response.status_line, response.headers
        return [response.body] if isinstance(response.body, bytes) else list(response.body)

    def close(self) -> None:
        """Give back the permits, and delete the temporary files."""
        if self._held:
            self._held.close()

    def _start_response(self, status: str, headers: Headers, exc_info: Any = None) -> Any:
        self.status, self.headers = status, headers

    def _receive_body(self, length: int) -> None:
        """Read the whole of the request's body. The application refuses one that is too long without reading it."""
        if not 0 < length <= MAX_REQUEST_BYTES:
            return
        file = self._temporary_file()
        while file.tell() < length:
            piece = self._environ["wsgi.input"].read(min(PIECE_BYTES, length - file.tell()))
            if not piece:
                raise _IncompleteBodyError
            file.write(piece)
        file.seek(0)
        self._environ["wsgi.input"] = file

    def _set_aside(self, body: Iterable[bytes]) -> Iterable[bytes]:
        """Return a small body as a list, and any other as the pieces of a file."""
        with ExitStack() as stack:
            if hasattr(body, "close"):
                stack.callback(body.close)
            length = next((int(value) for name, value in self.headers if name == "Content-Length"), None)
            has_no_body = self._environ["REQUEST_METHOD"] == "HEAD" or self.status.startswith(("204", "304"))
            if has_no_body or (length is not None and length <= MAX_BYTES_IN_MEMORY):
                return list(body)
            if self._is_download:
                self._holding().push(stack.pop_all())
                return body
            if length is None:
                return self._finish_stream(body)
            self._take_permit(self._gate.large_pages if length <= MAX_PAGE_BYTES else self._gate.downloads)
            return _pieces(self._written_to_file(body))

    def _finish_stream(self, body: Iterable[bytes]) -> Iterator[bytes]:
        """Make the whole of a streamed answer before any is sent, which ends its snapshot and gives it a length.

        Without a length, granian would end an answer that failed half way as if it were whole.
        """
        self.begin_download()
        self._gate.streaming.get()
        try:
            file = self._written_to_file(body)
        finally:
            self._gate.streaming.put(None)
        self.headers = [*self.headers, ("Content-Length", str(file.tell()))]
        return _pieces(file)

    def _written_to_file(self, body: Iterable[bytes]) -> IO[bytes]:
        file = self._temporary_file()
        for chunk in body:
            # Writing more than a piece at once would copy it all in memory before the file went to disk.
            for start in range(0, len(chunk), PIECE_BYTES):
                file.write(chunk[start : start + PIECE_BYTES])
        return file

    def _temporary_file(self) -> IO[bytes]:
        return self._holding().enter_context(tempfile.SpooledTemporaryFile(PIECE_BYTES))

    def _take_permit(self, permits: SimpleQueue[None]) -> None:
        try:
            permits.get_nowait()
        except Empty:
            raise NoRoomError from None
        self._holding().callback(permits.put, None)

    def _step_outside(self) -> None:
        if self._is_inside:
            self._is_inside = False
            self._gate.work.put(None)

    def _holding(self) -> ExitStack:
        self._held = self._held or ExitStack()
        return self._held


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the whole of a file in small pieces."""
    file.seek(0)
    while piece := file.read(PIECE_BYTES):
        yield piece
