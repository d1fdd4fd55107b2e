"""Harvest an OAI-PMH repository into a dataset's cache, incrementally.

An interrupted harvest resumes after its last whole page. The cache's items are OAI records, under their identifiers.
Its notes are:

- "token": the resumption token of an unfinished harvest;
- "started": the repository's time when the latest harvest began;
- "from": that time for the last harvest that finished.
"""

from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlencode

from lxml import etree

from converters.formats.dublin_core.oai_dc import OAI
from converters.parallel import batched
from converters.problems import Error
from converters.reading import xml
from lodserver.harvesting.cache import Cache
from lodserver.harvesting.fetching import Fetcher, FetchError

RECORDS_PER_FILE = 2000
# These are the root elements of oai_dc and of MARCXML.
_METADATA_ELEMENTS = ("dc", "record", "collection")


class Harvester:
    """Ask a repository for the records that have changed since the last harvest, in one format and perhaps one set."""

    def __init__(self, fetcher: Fetcher, cache: Cache, url: str, prefix: str, set_spec: str) -> None:
        self._fetcher = fetcher
        self._cache = cache
        self._url = url
        self._selection = {"metadataPrefix": prefix}
        if set_spec:
            self._selection["set"] = set_spec

    def run(self, progress: Callable[[int], None]) -> None:
        """Fetch each page of the list, and commit it. Call `progress` with the number of records so far."""
        seen_tokens: set[str] = set()
        record_count = 0
        has_restarted = False
        while True:
            token = self._cache.get_note("token")
            arguments = {"resumptionToken": token} if token else self._first_page_arguments()
            response = self._request("ListRecords", **arguments)
            error = response.find(OAI + "error")
            error_code = "" if error is None else error.get("code", "unknown")
            if error_code == "badResumptionToken" and not has_restarted:
                # The token expired during an interruption. What was fetched is kept, and the list starts again.
                self._cache.set_note("token", None)
                has_restarted = True
                seen_tokens.clear()
                continue
            if error_code not in ("", "noRecordsMatch"):
                raise Error(f"{self._url} refuses the harvest with {error_code}: {xml.text_of(error)}")
            if not token:
                self._cache.set_note("started", xml.text_of(response.find(OAI + "responseDate")))
            record_count += self._save_records(response)
            progress(record_count)
            next_token = xml.text_of(response.find(f"{OAI}ListRecords/{OAI}resumptionToken"))
            if next_token in seen_tokens:
                raise Error(f"{self._url} gives the same resumption token again, so its list has no end.")
            seen_tokens.add(next_token)
            self._cache.set_note("token", next_token)
            if not next_token:
                break
            self._cache.commit()
        self._cache.set_note("from", self._cache.get_note("started"))
        self._cache.commit()

    def write_sources(self, folder: Path) -> list[Path]:
        """Write everything in the cache to the folder as ListRecords responses, and return the files to load."""
        opening = f'<OAI-PMH xmlns="{OAI.strip("{}")}"><ListRecords>\n'.encode()
        closing = b"\n</ListRecords></OAI-PMH>"
        files = []
        for number, records in enumerate(batched(self._cache.bodies(), RECORDS_PER_FILE), 1):
            file = folder / f"harvest-{number}.xml"
            file.write_bytes(opening + b"\n".join(records) + closing)
            files.append(file)
        return files

    def _first_page_arguments(self) -> dict[str, str]:
        """Return the arguments that start a list. After a finished harvest they ask only for later changes."""
        since = self._cache.get_note("from")
        if not since:
            return self._selection
        # A repository accepts times to the second only if its granularity says so. Otherwise it accepts only days.
        granularity = xml.text_of(self._request("Identify").find(f"{OAI}Identify/{OAI}granularity"))
        if "T" in granularity:
            return {**self._selection, "from": since[: len("YYYY-MM-DDThh:mm:ss")] + "Z"}
        return {**self._selection, "from": since[: len("YYYY-MM-DD")]}

    def _save_records(self, response: xml.Element) -> int:
        """Put a page's records in the cache, and remove any that are marked as deleted. Return how many it had."""
        records = response.findall(f"{OAI}ListRecords/{OAI}record")
        for record in records:
            metadata = record.find(f"{OAI}metadata/*")
            if metadata is not None and xml.local_name(metadata) not in _METADATA_ELEMENTS:
                raise Error(f"{self._url} gives records that are neither oai_dc nor MARCXML. Use another --prefix.")
            identifier = xml.text_of(record.find(f"{OAI}header/{OAI}identifier"))
            if record.find(f"{OAI}header[@status='deleted']") is not None:
                self._cache.delete(identifier)
            else:
                self._cache.put(identifier, etree.tostring(record, encoding="utf-8", with_tail=False))
        return len(records)

    def _request(self, verb: str, **arguments: str) -> xml.Element:
        """Send an OAI-PMH request, and return the root element of the response."""
        separator = "&" if "?" in self._url else "?"
        url = self._url + separator + urlencode({"verb": verb, **arguments})
        try:
            response = self._fetcher.get_following_redirects(url)
            root = etree.fromstring(response.body, etree.XMLParser(remove_comments=True, **xml.SAFE_PARSER_OPTIONS))
        except FetchError as error:
            raise Error(f"{error} Nothing has changed. Run the command again to go on from here.") from None
        except etree.XMLSyntaxError as error:
            raise Error(
                f"{url} answered {response.status}, but not in well-formed XML ({xml.cause_of(error)}). "
                "If the URL is the repository's, run the command again to go on from here."
            ) from None
        if root.tag != OAI + "OAI-PMH":
            raise Error(f"{url} answered {response.status}, but not in OAI-PMH. Check the repository's base URL.")
        return root
