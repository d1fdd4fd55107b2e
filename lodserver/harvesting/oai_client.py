"""An incremental OAI-PMH harvest, which goes on from its last whole page after a break."""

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

RECORDS_IN_A_FILE = 2000


class Harvester:
    def __init__(self, fetcher: Fetcher, cache: Cache, url: str, prefix: str, chosen_set: str) -> None:
        self._fetcher, self._cache, self._url = fetcher, cache, url
        self._selection = {"metadataPrefix": prefix} | ({"set": chosen_set} if chosen_set else {})

    def run(self, progress: Callable[[int], None]) -> None:
        cache, seen, done = self._cache, set[str](), 0
        may_restart = True
        while True:
            token = cache.note("token")
            response = self._ask("ListRecords", **{"resumptionToken": token} if token else self._first_arguments())
            error = response.find(OAI + "error")
            code = "" if error is None else error.get("code", "unknown")
            if code == "badResumptionToken" and may_restart:
                # It expired during the break. What was fetched is kept, and the list starts again.
                cache.set_note("token", None)
                may_restart, seen = False, set()
                continue
            if code not in ("", "noRecordsMatch"):
                raise Error(f"{self._url} refuses the harvest with {code}: {xml.text_of(error)}")
            if not token:
                cache.set_note("started", xml.text_of(response.find(OAI + "responseDate")))
            progress(done := done + self._keep(response))
            onward = xml.text_of(response.find(f"{OAI}ListRecords/{OAI}resumptionToken"))
            if onward in seen:
                raise Error(f"{self._url} gives the same resumption token again, so its list has no end.")
            seen.add(onward)
            cache.set_note("token", onward)
            cache.set_note("from", cache.note("from") if onward else cache.note("started"))
            cache.commit()
            if not onward:
                return

    def write_sources(self, folder: Path) -> list[Path]:
        files = []
        for number, batch in enumerate(batched(self._cache.bodies(), RECORDS_IN_A_FILE), 1):
            files.append(folder / f"harvest-{number}.xml")
            files[-1].write_bytes(
                f'<OAI-PMH xmlns="{OAI[1:-1]}"><ListRecords>\n'.encode()
                + b"\n".join(batch)
                + b"\n</ListRecords></OAI-PMH>"
            )
        return files

    def _first_arguments(self) -> dict[str, str]:
        if not (since := self._cache.note("from")):
            return self._selection
        granularity = xml.text_of(self._ask("Identify").find(f"{OAI}Identify/{OAI}granularity"))
        return self._selection | {"from": since[:19] + "Z" if "T" in granularity else since[:10]}

    def _keep(self, response: xml.Element) -> int:
        found = response.findall(f"{OAI}ListRecords/{OAI}record")
        for record in found:
            is_deleted = record.find(f"{OAI}header[@status='deleted']") is not None
            metadata = record.find(f"{OAI}metadata/*")
            if metadata is not None and xml.local_name(metadata) not in ("dc", "record", "collection"):
                raise Error(f"{self._url} gives records that are neither oai_dc nor MARCXML. Use another --prefix.")
            self._cache.put(
                xml.text_of(record.find(f"{OAI}header/{OAI}identifier")),
                None if is_deleted else etree.tostring(record, encoding="utf-8", with_tail=False),
            )
        return len(found)

    def _ask(self, verb: str, **arguments: str) -> xml.Element:
        url = self._url + ("&" if "?" in self._url else "?") + urlencode({"verb": verb, **arguments})
        try:
            fetched = self._fetcher.follow(url)
            root = etree.fromstring(fetched.body, etree.XMLParser(remove_comments=True, **xml.SAFE))
        except FetchError as error:
            raise Error(f"{error} Nothing has changed. Run the command again to go on from here.") from None
        except etree.XMLSyntaxError as error:
            raise Error(
                f"{url} answered {fetched.status}, but not in whole XML ({xml.cause_of(error)}). "
                "If the URL is the repository's, run the command again to go on from here."
            ) from None
        if root.tag != OAI + "OAI-PMH":
            raise Error(f"{url} answered {fetched.status}, but not in OAI-PMH. Check the repository's base URL.")
        return root
