"""A breadth-first crawl of linked data."""

from collections import deque
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urljoin
from urllib.robotparser import RobotFileParser

from converters.problems import Error, Place, Report, SourceError, warning
from converters.rdf.terms import to_text
from lodserver.harvesting import pages
from lodserver.harvesting.cache import Cache
from lodserver.harvesting.fetching import USER_AGENT, Fetcher, FetchError, host_of

ACCEPT = (
    "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, application/ld+json;q=0.7, "
    "text/html;q=0.3, */*;q=0.1"
)


class Crawler:
    def __init__(self, fetcher: Fetcher, cache: Cache, report: Report, start: str, most_pages: int) -> None:
        self._fetcher, self._cache, self._report, self._start, self._most_pages = (
            fetcher,
            cache,
            report,
            start,
            most_pages,
        )
        self._robots: dict[str, RobotFileParser] = {}
        self._queue, self._seen = deque[str](), set[str]()
        self._described: set[str] = set()

    def run(self, progress: Callable[[int], None]) -> None:
        # What was found before is asked for again even if nothing links to it now, since only a 410 withdraws it.
        self._add([self._start])
        earlier, done = self._cache.note("urls") or [], 0
        while self._queue or earlier:
            if not self._queue:
                self._add(earlier)
                earlier = []
            elif done == self._most_pages:
                message = (
                    f"the crawl stopped at its limit of {done:,} pages, with {len(self._queue):,} still to see. "
                    "Raise --max-pages."
                )
                self._report.add(warning(Place(self._start), message))
                break
            else:
                self._visit(self._queue.popleft())
                progress(done := done + 1)
                if done % 100 == 0:
                    self._cache.commit()
        self._cache.set_note("urls", sorted({*(self._cache.note("urls") or ()), *self._described}))
        self._cache.commit()

    def write_sources(self, folder: Path) -> list[Path]:
        with (folder / "crawl.nt").open("wb") as file:
            file.writelines(self._cache.bodies())
        return [folder / "crawl.nt"]

    def _add(self, urls: list[str], first: bool = False) -> None:
        for url in urls:
            if url not in self._seen and self._fetcher.allows(url) and len(url) < 2000:
                self._seen.add(url)
                self._queue.appendleft(url) if first else self._queue.append(url)

    def _visit(self, url: str) -> None:
        try:
            if self._rules_for(url).can_fetch(USER_AGENT, url):
                self._fetch(url)
            elif url == self._start:
                raise FetchError(f"{url} is closed to crawlers by its robots.txt.")
        except (FetchError, SourceError) as error:
            if url == self._start:
                raise Error(f"{error} Nothing has changed.") from None
            self._report.add(
                warning(Place(), f"{error} What it gave before is kept.", "Pages that could not be fetched")
            )
            self._add((self._cache.note(url) or {}).get("links", []))

    def _fetch(self, url: str) -> None:
        before = self._cache.note(url) or {}
        fetched = self._fetcher.get(url, {"Accept": ACCEPT, **before.get("conditions", {})})
        if onward := fetched.location(url):
            if not self._fetcher.allows(onward):
                raise FetchError(f"{url} leads to another host. To follow it, add --host {host_of(onward)}.")
            self._add([onward], first=True)
        elif fetched.status == 304:
            self._add(before.get("links", []))
        elif fetched.status == 410:
            self._cache.put(before.get("key", url), None)
            self._cache.set_note(url, None)
        elif fetched.status != 200:
            raise FetchError(f"{url} answered {fetched.status}.")
        else:
            page = pages.read(url, fetched)
            links = [link for link in page.links if self._fetcher.allows(link)]
            validators = {
                "If-None-Match": fetched.headers["ETag"],
                "If-Modified-Since": fetched.headers["Last-Modified"],
            }
            # A list or a view may share a record's topic. The record's own page, met first, is the one that counts.
            is_owner = (self._cache.note("owner " + page.key) or url) == url
            if page.triples and is_owner:
                self._cache.put(page.key, to_text(page.triples).encode())
                self._cache.set_note("owner " + page.key, url)
                self._described.add(url)
            conditions = {name: value for name, value in validators.items() if value}
            self._cache.set_note(url, {"conditions": conditions, "links": links, "key": page.key if is_owner else url})
            self._add(links)

    def _rules_for(self, url: str) -> RobotFileParser:
        """A host whose robots.txt fails with a 5xx is not crawled (RFC 9309)."""
        if host_of(url) not in self._robots:
            fetched, rules = self._fetcher.follow(urljoin(url, "/robots.txt")), RobotFileParser()
            rules.parse(fetched.body.decode("utf-8-sig", "replace").splitlines() if fetched.status == 200 else [])
            self._robots[host_of(url)] = rules
            self._fetcher.delay = max(self._fetcher.delay, float(rules.crawl_delay(USER_AGENT) or 0))
            self._add(rules.site_maps() or [])
        return self._robots[host_of(url)]
