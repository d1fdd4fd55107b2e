"""Crawl linked data breadth first, into a dataset's cache.

The cache's items are N-Triples, under the key of the page that gave them. Its notes are:

- "urls": every URL that has ever given triples;
- "owner KEY": the URL whose triples are kept under that key;
- each URL that was fetched: its links, its key, and the headers for a conditional request.
"""

from collections import deque
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urljoin
from urllib.robotparser import RobotFileParser

from converters.problems import Error, Place, Report, SourceError, warning
from converters.rdf.terms import to_ntriples
from lodserver.harvesting.cache import Cache
from lodserver.harvesting.fetching import USER_AGENT, Fetcher, FetchError, Response, host_of
from lodserver.harvesting.pages import read_page

ACCEPT = (
    "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, application/ld+json;q=0.7, "
    "text/html;q=0.3, */*;q=0.1"
)
PAGES_PER_COMMIT = 100
URL_LENGTH_LIMIT = 2000


class Crawler:
    """Follow links from a start URL, obeying robots.txt and staying on the fetcher's hosts."""

    def __init__(self, fetcher: Fetcher, cache: Cache, report: Report, start_url: str, max_pages: int) -> None:
        self._fetcher = fetcher
        self._cache = cache
        self._report = report
        self._start_url = start_url
        self._max_pages = max_pages
        self._robots_by_host: dict[str, RobotFileParser] = {}
        self._queue: deque[str] = deque()
        self._seen_urls: set[str] = set()
        self._urls_with_triples: set[str] = set()

    def run(self, progress: Callable[[int], None]) -> None:
        """Crawl until no URL is left or the page limit is reached. Call `progress` with the number of pages so far."""
        previous_urls = self._cache.get_note("urls") or []
        self._enqueue([self._start_url])
        page_count = 0
        is_revisiting = False
        while self._queue or not is_revisiting:
            if not self._queue:
                # Earlier pages are requested again even if nothing links to them now, since only a 410 withdraws one.
                self._enqueue(previous_urls)
                is_revisiting = True
            elif page_count == self._max_pages:
                self._warn_of_page_limit()
                break
            else:
                self._visit(self._queue.popleft())
                page_count += 1
                progress(page_count)
                if page_count % PAGES_PER_COMMIT == 0:
                    self._cache.commit()
        self._cache.set_note("urls", sorted({*previous_urls, *self._urls_with_triples}))
        self._cache.commit()

    def write_sources(self, folder: Path) -> list[Path]:
        """Write everything in the cache to the folder as N-Triples, and return the files to load."""
        file = folder / "crawl.nt"
        with file.open("wb") as stream:
            stream.writelines(self._cache.bodies())
        return [file]

    def _warn_of_page_limit(self) -> None:
        message = (
            f"the crawl stopped at its limit of {self._max_pages:,} pages, with {len(self._queue):,} still to see. "
            "Raise --max-pages."
        )
        self._report.add(warning(Place(self._start_url), message))

    def _enqueue(self, urls: list[str], at_front: bool = False) -> None:
        """Queue each URL that is new, is on an allowed host, and is not too long."""
        for url in urls:
            if url not in self._seen_urls and self._fetcher.allows(url) and len(url) < URL_LENGTH_LIMIT:
                self._seen_urls.add(url)
                if at_front:
                    self._queue.appendleft(url)
                else:
                    self._queue.append(url)

    def _visit(self, url: str) -> None:
        """Fetch a URL if robots.txt allows it. Only a failure at the start URL ends the crawl."""
        try:
            if self._robots_rules(url).can_fetch(USER_AGENT, url):
                self._fetch(url)
            elif url == self._start_url:
                raise FetchError(f"{url} is closed to crawlers by its robots.txt.")
        except (FetchError, SourceError) as error:
            if url == self._start_url:
                raise Error(f"{error} Nothing has changed.") from None
            message = f"{error} What it gave before is kept."
            self._report.add(warning(Place(), message, "Pages that could not be fetched"))
            previous_visit = self._cache.get_note(url) or {}
            self._enqueue(previous_visit.get("links", []))

    def _fetch(self, url: str) -> None:
        """Request a URL, conditionally if it was fetched before, and act on the response's status."""
        previous_visit = self._cache.get_note(url) or {}
        response = self._fetcher.get(url, {"Accept": ACCEPT, **previous_visit.get("conditions", {})})
        if target := response.redirect_target(url):
            if not self._fetcher.allows(target):
                raise FetchError(f"{url} leads to another host. To follow it, add --host {host_of(target)}.")
            self._enqueue([target], at_front=True)
        elif response.status == 200:
            self._save_page(url, response)
        elif response.status == 304:
            self._enqueue(previous_visit.get("links", []))
        elif response.status == 410:
            self._cache.delete(previous_visit.get("key", url))
            self._cache.set_note(url, None)
        else:
            raise FetchError(f"{url} answered {response.status}.")

    def _save_page(self, url: str, response: Response) -> None:
        """Cache a page's triples and what the next crawl needs to know of it, and queue its links."""
        page = read_page(url, response)
        links = [link for link in page.links if self._fetcher.allows(link)]
        # A list or a view may share a record's topic. The record's own page, met first, is the one that counts.
        owner_url = self._cache.get_note("owner " + page.key) or url
        is_owner = owner_url == url
        if page.triples and is_owner:
            self._cache.put(page.key, to_ntriples(page.triples).encode())
            self._cache.set_note("owner " + page.key, url)
            self._urls_with_triples.add(url)
        conditions = {}
        if etag := response.headers["ETag"]:
            conditions["If-None-Match"] = etag
        if last_modified := response.headers["Last-Modified"]:
            conditions["If-Modified-Since"] = last_modified
        self._cache.set_note(url, {"conditions": conditions, "links": links, "key": page.key if is_owner else url})
        self._enqueue(links)

    def _robots_rules(self, url: str) -> RobotFileParser:
        """Return the robots.txt rules of a URL's host. The first time, adopt its crawl delay and queue its sitemaps.

        If robots.txt fails with a 5xx, this raises FetchError, so the host is not crawled (RFC 9309).
        """
        host = host_of(url)
        if host not in self._robots_by_host:
            response = self._fetcher.get_following_redirects(urljoin(url, "/robots.txt"))
            text = response.body.decode("utf-8-sig", "replace") if response.status == 200 else ""
            rules = RobotFileParser()
            rules.parse(text.splitlines())
            self._robots_by_host[host] = rules
            self._fetcher.delay = max(self._fetcher.delay, float(rules.crawl_delay(USER_AGENT) or 0))
            self._enqueue(rules.site_maps() or [])
        return self._robots_by_host[host]
