"""Fetch URLs politely: wait between requests, retry a busy server, and stay on the hosts that the user allowed."""

import email.utils
import time
import urllib.error
import urllib.request
import zlib
from email.message import Message
from http import HTTPStatus
from http.client import HTTPException
from typing import NamedTuple
from urllib.parse import quote, urljoin, urlsplit

from converters.problems import Error

USER_AGENT = "lodserver"
MAX_ATTEMPTS = 4
MAX_REDIRECTS = 10
# A server that asks for a longer wait than this is given up on.
MAX_RETRY_AFTER_SECONDS = 600
MIN_BACKOFF_SECONDS = 0.1
TIMEOUT_SECONDS = 60

_REDIRECT_STATUSES = (301, 302, 303, 307, 308)
# These characters have a meaning in a URL, so they are not percent-encoded.
_URL_PUNCTUATION = "%/:?=&#;,+@!$'()*[]~"
_GZIP_SIGNATURE = b"\x1f\x8b"
# Adding 16 to the window size tells zlib to expect a gzip header.
_GZIP_WINDOW_BITS = zlib.MAX_WBITS + 16


class FetchError(Error):
    """Report a URL that could not be fetched, or that must not be."""


class Response(NamedTuple):
    """Hold an HTTP response, with its whole body decompressed."""

    status: int
    headers: Message
    body: bytes

    def redirect_target(self, request_url: str) -> str | None:
        """Return the absolute URL that this response redirects to, or None if it is not a redirect."""
        location = self.headers["Location"]
        if self.status in _REDIRECT_STATUSES and location:
            return resolve_link(request_url, location)
        return None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Stop urllib from following redirects, which might lead to a host that is not allowed."""

    def redirect_request(self, *arguments: object) -> None:
        return None


def resolve_link(base_url: str, reference: str) -> str:
    """Return a link as an absolute URL without its fragment, or empty text if it is not a URL."""
    try:
        return urljoin(base_url, reference.strip()).partition("#")[0]
    except ValueError:
        return ""


def host_of(url: str) -> str:
    """Return a URL's host and any port, in lower case. Return empty text unless the URL is http or https."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    return parts.netloc.lower() if parts.scheme in ("http", "https") else ""


class Fetcher:
    """Send GET requests to the allowed hosts, at least `delay` seconds apart, and limit the size of each response."""

    def __init__(self, hosts: set[str], delay: float, max_bytes: int) -> None:
        self.hosts = hosts
        self.delay = delay
        self._max_bytes = max_bytes
        self._opener = urllib.request.build_opener(_NoRedirects)
        self._last_request_at = 0.0

    def allows(self, url: str) -> bool:
        """Return whether a URL is on one of the allowed hosts."""
        host = host_of(url)
        return bool(host) and host in self.hosts

    def get(self, url: str, headers: dict[str, str] | None = None) -> Response:
        """Return the response for a URL, without following a redirect.

        A busy or broken server is asked again: after as long as it says, or else after a wait that doubles each time.
        """
        if not self.allows(url):
            raise FetchError(
                f"{url} is not on {' or '.join(sorted(self.hosts))}. If it should be followed, "
                "name its host with --host."
            )
        for attempt in range(1, MAX_ATTEMPTS + 1):
            time.sleep(max(self._last_request_at + self.delay - time.monotonic(), 0))
            try:
                response = self._get_once(url, headers or {})
                if response.status < 500 and response.status != HTTPStatus.TOO_MANY_REQUESTS:
                    return response
                cause = f"it answered {response.status}"
                retry_after = _parse_retry_after(response.headers["Retry-After"])
            except (OSError, HTTPException, zlib.error, ValueError) as error:
                cause = str(getattr(error, "reason", error))
                retry_after = None
            finally:
                self._last_request_at = time.monotonic()
            if attempt == MAX_ATTEMPTS or (retry_after or 0) > MAX_RETRY_AFTER_SECONDS:
                break
            if retry_after is None:
                retry_after = max(self.delay, MIN_BACKOFF_SECONDS) * 2**attempt
            time.sleep(retry_after)
        raise FetchError(f"{url} could not be fetched: {cause}.")

    def get_following_redirects(self, url: str) -> Response:
        """Return the response at the end of a URL's redirects, all of which must stay on the allowed hosts."""
        for _ in range(MAX_REDIRECTS):
            response = self.get(url)
            target = response.redirect_target(url)
            if not target:
                return response
            url = target
        raise FetchError(f"{url} redirects without end.")

    def _get_once(self, url: str, headers: dict[str, str]) -> Response:
        request = urllib.request.Request(
            quote(url, safe=_URL_PUNCTUATION), headers={"User-Agent": USER_AGENT, "Accept-Encoding": "gzip", **headers}
        )
        try:
            response = self._opener.open(request, timeout=TIMEOUT_SECONDS)
        except urllib.error.HTTPError as error:
            # urllib raises an error for any status but 2xx, and that error is also the response.
            response = error
        with response:
            body = response.read(self._max_bytes + 1)
            # `length` counts the bytes that Content-Length promised and that have not been read.
            self._check_body(url, body, is_complete=not getattr(response, "length", None))
        if body.startswith(_GZIP_SIGNATURE):
            decompressor = zlib.decompressobj(_GZIP_WINDOW_BITS)
            body = decompressor.decompress(body, self._max_bytes + 1)
            self._check_body(url, body, is_complete=decompressor.eof)
        return Response(response.status, response.headers, body)

    def _check_body(self, url: str, body: bytes, is_complete: bool) -> None:
        """Raise FetchError if a body is too large, or HTTPException, which leads to a retry, if it is incomplete."""
        if len(body) > self._max_bytes:
            raise FetchError(f"{url} is over {self._max_bytes / 1e6:g} MB. If it is wanted, raise --max-megabytes.")
        if not is_complete:
            raise HTTPException("the answer was cut short")


def _parse_retry_after(header: str | None) -> float | None:
    """Return the seconds that a Retry-After header asks for, or None if it is neither a number nor a date."""
    if not header:
        return None
    try:
        if header.strip().isdecimal():
            return float(header)
        return max(email.utils.parsedate_to_datetime(header).timestamp() - time.time(), 0)
    except ValueError:
        return None
