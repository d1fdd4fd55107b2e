"""A polite HTTP client that stays on the hosts it was given."""

import email.utils
import time
import urllib.error
import urllib.request
import zlib
from email.message import Message
from http.client import HTTPException
from typing import NamedTuple
from urllib.parse import quote, urljoin, urlsplit

from converters.problems import Error

USER_AGENT = "lodserver"
TRIES = 4
LONGEST_WAIT = 600
TIMEOUT = 60


class FetchError(Error):
    pass


class Fetched(NamedTuple):
    status: int
    headers: Message
    body: bytes

    def location(self, url: str) -> str | None:
        is_redirect = self.status in (301, 302, 303, 307, 308) and self.headers["Location"]
        return joined(url, self.headers["Location"]) if is_redirect else None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *arguments: object) -> None:
        return None


def joined(base: str, reference: str) -> str:
    """Without its fragment. Empty if it is no URL."""
    try:
        return urljoin(base, reference.strip()).partition("#")[0]
    except ValueError:
        return ""


def host_of(url: str) -> str:
    """With its port. Empty unless the URL is http or https."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    return parts.netloc.lower() if parts.scheme in ("http", "https") else ""


class Fetcher:
    def __init__(self, hosts: set[str], delay: float, most_bytes: int) -> None:
        self.hosts, self.delay, self._most_bytes = hosts, delay, most_bytes
        self._opener = urllib.request.build_opener(_NoRedirects)
        self._last = 0.0

    def allows(self, url: str) -> bool:
        return bool(host_of(url)) and host_of(url) in self.hosts

    def get(self, url: str, headers: dict[str, str] | None = None) -> Fetched:
        """One URL, with no redirect followed. A busy or broken server is asked again, after as long as it says."""
        if not self.allows(url):
            raise FetchError(
                f"{url} is not on {' or '.join(sorted(self.hosts))}. If it should be followed, "
                "name its host with --host."
            )
        for attempt in range(1, TRIES + 1):
            time.sleep(max(self._last + self.delay - time.monotonic(), 0))
            try:
                fetched = self._once(url, headers or {})
                if fetched.status < 500 and fetched.status != 429:
                    return fetched
                cause, wait = f"it answered {fetched.status}", _retry_after(fetched.headers["Retry-After"])
            except (OSError, HTTPException, zlib.error, ValueError) as error:
                cause, wait = str(getattr(error, "reason", error)), None
            finally:
                self._last = time.monotonic()
            if attempt == TRIES or (wait or 0) > LONGEST_WAIT:
                break
            time.sleep(max(self.delay, 0.1) * 2**attempt if wait is None else wait)
        raise FetchError(f"{url} could not be fetched: {cause}.")

    def follow(self, url: str) -> Fetched:
        for _ in range(10):
            fetched = self.get(url)
            if not (onward := fetched.location(url)):
                return fetched
            url = onward
        raise FetchError(f"{url} redirects without end.")

    def _once(self, url: str, headers: dict[str, str]) -> Fetched:
        request = urllib.request.Request(
            quote(url, safe="%/:?=&#;,+@!$'()*[]~"),
            headers={"User-Agent": USER_AGENT, "Accept-Encoding": "gzip", **headers},
        )
        try:
            response = self._opener.open(request, timeout=TIMEOUT)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            body = response.read(self._most_bytes + 1)
            if len(body) <= self._most_bytes and getattr(response, "length", None):
                raise HTTPException("the answer was cut short")
        if body.startswith(b"\x1f\x8b") and len(body) <= self._most_bytes:
            unpacker = zlib.decompressobj(31)
            if len(body := unpacker.decompress(body, self._most_bytes + 1)) <= self._most_bytes and not unpacker.eof:
                raise HTTPException("the answer was cut short")
        if len(body) > self._most_bytes:
            raise FetchError(f"{url} is over {self._most_bytes / 1e6:g} MB. If it is wanted, raise --max-megabytes.")
        return Fetched(response.status, response.headers, body)


def _retry_after(header: str | None) -> float | None:
    try:
        return (
            float(header)
            if header and header.strip().isdecimal()
            else max(email.utils.parsedate_to_datetime(header or "").timestamp() - time.time(), 0)
        )
    except ValueError:
        return None
