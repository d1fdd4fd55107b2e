"""Mint addresses for a load, knowing every address that the site has ever given."""

from converters.minting.minter import Minter
from converters.problems import Report
from converters.record import DATASET_KEY
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.datasets import RESERVED_NAMES, SiteState
from lodserver.registry.writing import ExistingRecord


class SiteMinter(Minter):
    """Mint addresses in one dataset of a site, starting from those that its registry holds."""

    def __init__(
        self, connection: Connection, state: SiteState, dataset_name: str, dataset_id: int, merge: bool
    ) -> None:
        super().__init__(state.base_url + dataset_name, state.base_url)
        self._connection = connection
        self._dataset_name = dataset_name
        self._dataset_id = dataset_id
        self._other_dataset_names = {*state.datasets, *state.withdrawn_datasets} - {dataset_name}
        # The published records that were rejected this time, and so keep their last good version.
        self.rejected_ids: set[int] = set()
        # Every record that the dataset has ever had, by its address.
        self.existing_records: dict[str, ExistingRecord] = {}
        for path, source_key, existing in writing.existing_in_dataset(connection, dataset_id):
            address = state.base_url + path
            self.existing_records[address] = existing
            self.remember(address, source_key)
            if existing.first_part:
                self.first_parts[address] = existing.first_part
        self._is_merge = merge and bool(self.existing_records)

    def reason_to_refuse(self, address: str) -> str | None:
        """Return the reason that this dataset may not use an address, or None if it may."""
        path = address.removeprefix(self.site_url)
        first_segment = path.partition("/")[0]
        if first_segment == self._dataset_name or address in self.existing_records:
            return None
        if first_segment in RESERVED_NAMES or "." in first_segment:
            return f"its URI {address} is on a path that the site reserves for itself. Give it another URI."
        if first_segment in self._other_dataset_names or records.at_path(self._connection, path):
            return f"its URI {address} is on a path of another dataset. Load it into that one, or give it another URI."
        return None

    def keys_with_fallback_keys(self, sought: set[str]) -> dict[str, list[str]]:
        """Return, for each of these fallback keys, the source keys of the live records that have it.

        A merge replaces no record that it does not name, so in a merge a lookalike is another record.
        """
        if self._is_merge or not sought:
            return {}
        source_keys: dict[str, list[str]] = {}
        for source_key, fallback_keys in writing.live_fallback_keys(self._connection, self._dataset_id):
            for fallback_key in sought.intersection(fallback_keys):
                source_keys.setdefault(fallback_key, []).append(source_key)
        return source_keys

    def note_rejections(self, report: Report) -> None:
        """Find the published records whose source records were rejected, so that they are not withdrawn."""
        for problem in report.rejections:
            for key in problem.keys:
                if existing := self._existing_with_key(key):
                    self.rejected_ids.add(existing.id)

    def has_published(self, key: str) -> bool:
        """Tell whether a source key is that of a record which an earlier load published."""
        return key != DATASET_KEY and self._existing_with_key(key) is not None

    def find_kept_records(self, name: int) -> list[tuple[str, str]]:
        """Return the address and URI of each record that bears a name and stays even if the sources lack it."""
        if not self._is_merge and not self.rejected_ids:
            return []
        matches = []
        for _, summary in names.records_named(self._connection, [name]).get(name, ()):
            will_stay = self._is_merge or summary.id in self.rejected_ids
            if summary.dataset_id == self._dataset_id and summary.is_live and will_stay:
                matches.append((self.site_url + summary.path, summary.uri))
        return matches

    def _existing_with_key(self, key: str) -> ExistingRecord | None:
        return self.existing_records.get(self.addresses.get(key, ""))
