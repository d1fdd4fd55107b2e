"""Keep the documents that were last asked for, ready to send, for as long as the site stays at one revision.

The revision is read from the database before each is sent, so a change by any process on any machine is seen at once.
Settings and templates need no such check, because an application reads them only once and has a cache of its own.
"""

import threading
from collections import OrderedDict
from typing import NamedTuple

from lodserver.registry.database import ReadInterruptedError
from lodserver.registry.optimistic import current_revision
from lodserver.web.context import REVISION_KEY
from lodserver.web.responses import Environ, Response, accepts_gzip
from lodserver.web.state import AppState

_Key = tuple[str, ...]

# No one document may take more than this share of the cache, or it would push out too many others.
_LARGEST_SHARE = 1 / 8
# Python takes about this much to hold an entry and its headers, besides their text.
_BYTES_PER_ENTRY = 1500


class _Entry(NamedTuple):
    """Hold a prepared response, the revision that it was made from, and the memory that it takes."""

    response: Response
    revision: int
    size: int


class DocumentCache:
    """Hold responses up to a total size, and drop the least recently used to make room."""

    def __init__(self, app_state: AppState) -> None:
        self._database = app_state.site.database
        # An export asks for each document once.
        self._max_bytes = 0 if app_state.is_static else app_state.site.settings.document_cache_mb * 1_000_000
        self._entries: OrderedDict[_Key, _Entry] = OrderedDict()
        self._revision = 0
        self._size = 0
        self._lock = threading.Lock()

    def find(self, environ: Environ) -> Response | None:
        """Return the response to a request, if it is kept and the site has not changed since it was made."""
        if not self._serves(environ):
            return None
        key = _address(environ)
        with self._lock:
            if key not in self._entries:
                key += _preferences(environ)
            entry = self._entries.get(key)
            if not entry:
                return None
            self._entries.move_to_end(key)
        try:
            return entry.response if entry.revision == current_revision(self._database) else None
        except ReadInterruptedError:
            # The view will wait for the database, or report that it is down.
            return None

    def keep(self, environ: Environ, response: Response) -> None:
        """Keep the prepared response that a view has just made, and drop all that were made at another revision."""
        if not self._serves(environ) or not isinstance(response.body, bytes):
            return
        key, revision = _address(environ), environ[REVISION_KEY]
        if response.header("Vary") not in ("", "Accept-Encoding"):
            key += _preferences(environ)
        texts = [*key, *(value for _, value in response.headers)]
        size = _BYTES_PER_ENTRY + len(response.body) + sum(map(len, texts))
        with self._lock:
            if revision != self._revision:
                self._entries.clear()
                self._revision, self._size = revision, 0
            if key in self._entries or size > self._max_bytes * _LARGEST_SHARE:
                return
            self._entries[key] = _Entry(response, revision, size)
            self._size += size
            while self._size > self._max_bytes:
                _, oldest = self._entries.popitem(last=False)
                self._size -= oldest.size

    def _serves(self, environ: Environ) -> bool:
        """Tell whether the cache is for this request. One with a body is not, as a view may find parameters there."""
        return self._max_bytes > 0 and not environ.get("CONTENT_TYPE")


def _address(environ: Environ) -> _Key:
    """Return all that a document depends on if it is not negotiated: its URL, and whether it is compressed."""
    return (
        environ.get("SCRIPT_NAME", ""),
        environ.get("PATH_INFO", ""),
        environ.get("QUERY_STRING", ""),
        # Only the raw target shows a question mark with nothing after it, which is a request in THUMP.
        (environ.get("RAW_URI") or environ.get("REQUEST_URI", ""))[-1:],
        "gzip" if accepts_gzip(environ) else "",
    )


def _preferences(environ: Environ) -> _Key:
    return environ.get("HTTP_ACCEPT", ""), environ.get("HTTP_ACCEPT_LANGUAGE", "")
