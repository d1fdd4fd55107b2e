"""A minter that knows every id which the site has ever given."""

from converters.minting.minter import Minter
from converters.problems import Report
from converters.record import DATASET_KEY
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.datasets import RESERVED
from lodserver.registry.writing import ExistingRecord


class SiteMinter(Minter):
    def __init__(
        self, connection: Connection, base_url: str, name: str, dataset_id: int, others: set[str], merge: bool
    ) -> None:
        super().__init__(base_url + name, base_url)
        self._connection, self._name, self._id, self._others = connection, name, dataset_id, others
        # The records that were rejected this time, and so keep their last good version.
        self.kept: set[int] = set()
        # By address.
        self.known: dict[str, ExistingRecord] = {}
        for path, key, first_part, known in writing.known(connection, dataset_id):
            address = base_url + path
            self.known[address] = known
            self.remember(address, key)
            if first_part:
                self.first_parts[address] = first_part
        self._merge = merge and bool(self.known)

    def refusal(self, address: str) -> str | None:
        path = address.removeprefix(self.site_url)
        first = path.partition("/")[0]
        if first == self._name or address in self.known:
            return None
        if first in RESERVED or "." in first:
            return f"its URI {address} is on a path that the site reserves for itself. Give it another URI."
        if first in self._others or records.at_path(self._connection, path):
            return f"its URI {address} is on a path of another dataset. Load it into that one, or give it another URI."
        return None

    def spare_keys(self, sought: set[str]) -> dict[str, list[str]]:
        """A merge replaces no record that it does not name, so there a lookalike is another record."""
        found: dict[str, list[str]] = {}
        for key, spares in writing.spare_keys(self._connection, self._id) if sought and not self._merge else ():
            for spare in sought.intersection(spares.split()):
                found.setdefault(spare, []).append(key)
        return found

    def note_rejections(self, report: Report) -> None:
        keys = (key for problem in report.rejections for key in problem.keys)
        self.kept = {self.known[self.addresses[key]].id for key in keys if self.addresses.get(key) in self.known}

    def has_published(self, key: str) -> bool:
        return key != DATASET_KEY and self.addresses.get(key) in self.known

    def find(self, name: int) -> list[tuple[str, str]]:
        if not self._merge and not self.kept:
            return []
        found = [record for _, record in names.records_named(self._connection, [name]).get(name, ())]
        return [
            (self.site_url + record.path, record.uri)
            for record in found
            if record.dataset_id == self._id and record.is_live and (self._merge or record.id in self.kept)
        ]
