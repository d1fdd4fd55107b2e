"""Mint addresses for a load, knowing every address that the site has ever given."""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping
from itertools import chain

from converters.minting.minter import Claim, Minter, RecordReader
from converters.minting.spellings import is_rounding_of, last_part, magnitude, nonzero_digits, plain_key, plain_spelling
from converters.pipeline.spool import display_key
from converters.problems import Report, warning
from converters.rdf.terms import from_ntriples
from converters.record import DATASET_KEY, SELF, MappedRecord
from lodserver.loading.traits import Traits
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.datasets import RESERVED_NAMES, SiteState
from lodserver.registry.records import Status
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
            # After a revert, a withdrawn record may have the same key as a live one.
            rival = self._existing_with_key(source_key) if source_key else None
            self.remember(address, None if rival and rival.status == Status.LIVE else source_key)
            if existing.first_part:
                self.first_parts[address] = existing.first_part
        self._is_merge = merge and bool(self.existing_records)
        # The id that a new record asked for, by the address that it got instead.
        self.requested_ids: dict[str, str] = {}
        # The keys that the sources hold, even in rejected records.
        self._present_keys: Container[str] = ()
        # The rejected keys that are what a spreadsheet made of published ones.
        self._damaged_keys: set[str] = set()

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

    def follow_changed_keys(self, claims: Mapping[str, Claim], read_record: RecordReader, report: Report) -> None:
        """Hand on the addresses of records whose keys were replaced, and then of those whose keys were respelt."""
        if not self.existing_records:
            return
        super().follow_changed_keys(claims, read_record, report)
        self._present_keys = claims.keys() | {key for problem in report.rejections for key in problem.keys}
        for old_key, new_key in self._respelt_keys(claims):
            address = self.addresses[old_key]
            record, ntriples = read_record(new_key)
            if self._is_same_record(address, record, ntriples):
                self.addresses[new_key] = self.addresses.pop(old_key)
                message = (
                    f"this is the record that was loaded as “{display_key(old_key)}”, so it keeps the URI {address}. "
                    "If a spreadsheet changed the identifier, format its column as text and put it back."
                )
                report.add(warning(record.place, message, "Respelt identifiers", display_key(new_key)))

    def mint(self, claims: Mapping[str, Claim]) -> list[str]:
        """Give each new key an address, and note the ids that were asked for but taken."""
        taken_claims = [
            claim
            for claim in claims.values()
            if claim.key not in self.addresses and claim.address in self.existing_records
        ]
        refused_keys = super().mint(claims)
        for claim in taken_claims:
            if claim.key in self.addresses:
                self.requested_ids[self.addresses[claim.key]] = self._local_id(claim.address)
        return refused_keys

    def note_rejections(self, report: Report) -> None:
        """Find the published records whose source records were rejected, so that they are not withdrawn."""
        for problem in report.rejections:
            for key in problem.keys:
                if existing := self._existing_with_key(key):
                    self.rejected_ids.add(existing.id)
        if not self._is_merge:
            self._keep_damaged_records({key for problem in report.rejections for key in problem.keys})

    def has_published(self, key: str) -> bool:
        """Tell whether a source key is that of a record which an earlier load published."""
        return key in self._damaged_keys or (key != DATASET_KEY and self._existing_with_key(key) is not None)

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

    def _respelt_keys(self, claims: Mapping[str, Claim]) -> list[tuple[str, str]]:
        """Return the pairs of an absent key and a new one that are each other's only other spelling."""
        new_keys: dict[str, set[str]] = {}
        for key, claim in claims.items():
            if key not in self.addresses and not claim.fixed:
                for spelling in self._spellings(key, claim.address):
                    new_keys.setdefault(spelling, set()).add(key)
        pairs = {
            (old_key, new_key)
            for old_key in self._candidates_for(new_keys)
            for spelling in self._spellings(old_key, self.addresses[old_key])
            for new_key in new_keys.get(spelling, ())
        }
        counts = Counter(key for pair in pairs for key in pair)
        return sorted(pair for pair in pairs if counts[pair[0]] == counts[pair[1]] == 1)

    def _candidates_for(self, spellings: Collection[str]) -> Iterator[str]:
        """Yield the absent keys that may have one of these plain spellings. In a merge nearly every key is absent."""
        sought_digits = set(map(nonzero_digits, spellings))
        for key in self.addresses if spellings else ():
            if key in self._present_keys or (self._is_merge and nonzero_digits(key) not in sought_digits):
                continue
            if self._has_status(key, Status.LIVE, Status.WITHDRAWN):
                yield key

    def _spellings(self, key: str, address: str) -> list[str]:
        """Return the plain spellings of a key and of its id. In a merge, the same id may be another institution's."""
        return [plain_key(key)] if self._is_merge else [plain_key(key), plain_spelling(self._local_id(address))]

    def _is_same_record(self, address: str, record: MappedRecord, ntriples: str) -> bool:
        """Tell whether a new record describes what is published at an address, and would have the same URI there."""
        record_id = self.existing_records[address].id
        old = records.by_id(self._connection, [record_id])[record_id]
        if old.uri != record.topic.replace(SELF, address):
            return False
        triples = from_ntriples(ntriples.replace(SELF, address))
        traits = Traits(triples, old.uri, self._local_id(record.address))
        return traits.is_edit_of(Traits.stored(self._connection, old))

    def _keep_damaged_records(self, rejected_keys: set[str]) -> None:
        """Keep each absent record that may be among the rejects under a respelt or rounded key.

        A spreadsheet that saves 1.10 as 1.1 makes two rows with one key, and both are rejected.
        """
        if not rejected_keys:
            return
        absent_keys = [
            key for key in self.addresses if key not in self._present_keys and self._has_status(key, Status.LIVE)
        ]
        by_spelling = {plain_key(key): key for key in rejected_keys}
        by_magnitude: dict[int | None, list[str]] = {}
        for key in rejected_keys:
            by_magnitude.setdefault(magnitude(last_part(key)), []).append(key)
        for key in absent_keys:
            identifier = last_part(key)
            size = magnitude(identifier)
            # Rounding up can add a digit.
            numbers = [] if size is None else chain(by_magnitude.get(size, ()), by_magnitude.get(size + 1, ()))
            roundings = (other for other in numbers if is_rounding_of(last_part(other), identifier))
            if damaged_key := by_spelling.get(plain_key(key)) or next(roundings, None):
                self._damaged_keys.add(damaged_key)
                self.rejected_ids.add(self.existing_records[self.addresses[key]].id)

    def _has_status(self, key: str, *statuses: Status) -> bool:
        existing = self._existing_with_key(key)
        return existing is not None and existing.status in statuses

    def _local_id(self, address: str) -> str:
        return address.removeprefix(self.site_url).partition("/")[2]

    def _existing_with_key(self, key: str) -> ExistingRecord | None:
        return self.existing_records.get(self.addresses.get(key, ""))
