"""Mint addresses for a load, knowing every address that the site has ever given."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain

from converters.minting.minter import Claim, Minter, RecordReader, without_language
from converters.minting.spellings import is_rounding_of, last_part, magnitude, plain_key, plain_spelling
from converters.on_disk import DiskDict, DiskIndex
from converters.parallel import batched
from converters.pipeline.spool import display_key
from converters.problems import Report, warning
from converters.rdf.terms import from_ntriples
from converters.record import DATASET_KEY, SELF, MappedRecord
from lodserver.loading.published import PublishedAddresses, PublishedRecords
from lodserver.loading.traits import Traits
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.datasets import RESERVED_NAMES, SiteState
from lodserver.registry.id_set import IdSet
from lodserver.registry.records import Status
from lodserver.registry.writing import ExistingRecord, PathEntry
from lodserver.releases import lookup_keys

RESPELT_TOPIC = "Respelt identifiers"


class SiteMinter(Minter):
    """Mint addresses in one dataset of a site, consulting its registry.

    A merge reads only what the registry's indexes find for its own keys. A whole load also reads the records that its
    sources lack.
    """

    def __init__(
        self, connection: Connection, state: SiteState, dataset_name: str, dataset_id: int, merge: bool
    ) -> None:
        super().__init__(state.base_url + dataset_name, state.base_url)
        self._connection = connection
        self._dataset_name = dataset_name
        self._dataset_id = dataset_id
        self._other_dataset_names = {*state.datasets, *state.withdrawn_datasets} - {dataset_name}
        # Every record that the dataset has ever had, by its address.
        self.existing_records = PublishedRecords(connection, state.base_url, dataset_id)
        self._published_addresses = PublishedAddresses(self.existing_records, self.dataset_uri)
        if self.existing_records:
            self.addresses = self._published_addresses
        self._is_merge = merge and bool(self.existing_records)
        # The published records whose addresses go to records of this conversion.
        self.claimed_ids = IdSet()
        # The published records that the sources hold unchanged, so that they were not mapped and make no claim.
        self.unchanged_ids = IdSet()
        # The published records that were rejected this time, and so keep their last good version.
        self.rejected_ids: set[int] = set()
        # The claimed keys that have no address yet.
        self._new_keys: DiskDict[str, None] = DiskDict()
        # The id that a new record asked for, by the address that it got instead.
        self.requested_ids: dict[str, str] = {}
        # The keys of the records that were rejected before any address was handed on.
        self._rejected_keys: set[str] = set()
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

    def keys_with_fallback_keys(self, sought: Collection[str]) -> dict[str, list[str]]:
        """Return, for each of these fallback keys, the source keys of the live records that have it.

        A merge replaces no record that it does not name, so in a merge a lookalike is another record.
        """
        if self._is_merge or not sought:
            return {}
        source_keys: dict[str, list[str]] = {}
        for batch in batched(self._absent_ids(Status.LIVE)):
            for source_key, fallback_keys in writing.fallback_keys_of(self._connection, batch):
                for fallback_key in filter(sought.__contains__, fallback_keys):
                    source_keys.setdefault(fallback_key, []).append(source_key)
        return source_keys

    def has_first_part(self, part_key: str) -> bool:
        """Tell whether a published record gives the short fragment, such as #img, to the part with this key."""
        return self.existing_records.has_first_part(part_key)

    def follow_changed_keys(self, claims: Mapping[str, Claim], read_record: RecordReader, report: Report) -> None:
        """Hand on the addresses of records whose keys were replaced, and then of those whose keys were respelt."""
        if not self.existing_records:
            return
        self._rejected_keys = {key for problem in report.rejections for key in problem.keys}
        self._find_published(claims)
        if not self._new_keys:
            return
        self._follow_former_keys(claims)
        for old_key, new_key in self._respelt_keys(claims):
            address = self.addresses[old_key]
            record, ntriples = read_record(new_key)
            if self._is_same_record(address, record, ntriples):
                self._hand_on(old_key, new_key)
                message = (
                    f"this is the record that was loaded as “{display_key(old_key)}”, so it keeps the URI {address}. "
                    "If a spreadsheet changed the identifier, format its column as text and put it back."
                )
                report.add(warning(record.place, message, RESPELT_TOPIC, display_key(new_key)))

    def mint(self, claims: Mapping[str, Claim]) -> list[str]:
        """Give each new key an address, and note the ids that were asked for but taken."""
        refused_keys = super().mint(claims)
        for key in self._new_keys:
            requested = claims[key].address
            if self.addresses.get(key, requested) != requested and requested in self.existing_records:
                self.requested_ids[self.addresses[key]] = self._local_id(requested)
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

    def find_kept_records(self, name: int) -> list[str]:
        """Return the URI of each published record that bears a name, and that stays although the sources lack it."""
        if not self._is_merge and not self.rejected_ids:
            return []
        return [
            summary.uri
            for _, summary in names.records_named(self._connection, [name]).get(name, ())
            if summary.dataset_id == self._dataset_id and summary.is_live and self.is_kept(summary.id)
        ]

    def missing_ids(self) -> IdSet:
        """Return the ids of the live records that the sources do not hold, even as rejects."""
        return IdSet(record_id for record_id in self._absent_ids(Status.LIVE) if record_id not in self.rejected_ids)

    def is_kept(self, record_id: int) -> bool:
        """Tell whether a record was there before the load, and stays as it is although the sources lack it."""
        is_published = record_id < self.existing_records.first_new_id
        return is_published and record_id not in self.claimed_ids and (self._is_merge or record_id in self.rejected_ids)

    def _find_published(self, claims: Mapping[str, Claim]) -> None:
        """Sort the claims into those of published records and those with new keys."""
        for keys in batched(claims):
            entries = self._published_addresses.read_ahead(keys)
            for entry in entries.values():
                self._note_claimed(self.site_url + entry.path, entry.existing)
            self._new_keys.store((key, None) for key in keys if key not in entries and key != DATASET_KEY)

    def _note_claimed(self, address: str, existing: ExistingRecord) -> None:
        self.claimed_ids.add(existing.id)
        if existing.first_part:
            self.first_parts[address] = existing.first_part

    def _hand_on(self, old_key: str, new_key: str) -> None:
        """Give a new key the address of one that has left the sources."""
        address = self.addresses[new_key] = self.addresses.pop(old_key)
        del self._new_keys[new_key]
        self._note_claimed(address, self.existing_records[address])

    def _new_claims(self, claims: Mapping[str, Claim]) -> Iterator[Claim]:
        if not self.existing_records:
            return super()._new_claims(claims)
        return (claims[key] for key in self._new_keys)

    def _is_taken(self, address: str) -> bool:
        return super()._is_taken(address) or address in self.existing_records

    def _is_language_stem(self, address: str) -> bool:
        published = self.existing_records.with_endings(address) if self.existing_records else []
        return super()._is_language_stem(address) or address in map(without_language, published)

    def _follow_former_keys(self, claims: Mapping[str, Claim]) -> None:
        """Give a new key the address of a key that has left the sources, if each is the other's only candidate."""
        former_keys: DiskDict[str, None] = DiskDict()
        for keys in batched(key for claim in self._new_claims(claims) for key in claim.former_keys):
            self._published_addresses.read_ahead(keys)
            former_keys.store((key, None) for key in keys)
        keys_by_fallback_key = self.keys_with_fallback_keys(former_keys)

        successors: dict[str, set[str]] = {}
        for claim in self._new_claims(claims):
            for old_key in self._predecessors(claim.former_keys, keys_by_fallback_key, claims):
                successors.setdefault(old_key, set()).add(claim.key)
        for old_key, (new_key, *rivals) in sorted(successors.items()):
            if not rivals and new_key in self._new_keys:
                self._hand_on(old_key, new_key)

    def _predecessors(
        self, former_keys: tuple[str, ...], keys_by_fallback_key: dict[str, list[str]], claims: Mapping[str, Claim]
    ) -> list[str]:
        """Return the departed keys that a new record may replace: any that it states, or else its one lookalike."""
        stated = [key for key in former_keys if key not in claims and self._is_absent(key)]
        if stated:
            return stated
        lookalikes: set[str] = set()
        for fallback_key in former_keys:
            lookalikes.update(key for key in keys_by_fallback_key.get(fallback_key, ()) if key not in claims)
        return list(lookalikes) if len(lookalikes) == 1 else []

    def _respelt_keys(self, claims: Mapping[str, Claim]) -> list[tuple[str, str]]:
        """Return the pairs of an absent key and a new one that are each other's only other spelling."""
        entries: Iterable[PathEntry]
        if self._is_merge:
            entries = self.existing_records.candidates_for(map(lookup_keys.spelling_key, self._new_keys))
        else:
            entries = self._absent_entries(Status.LIVE, Status.WITHDRAWN)
        new_keys = DiskIndex(
            (spelling, claim.key)
            for claim in self._new_claims(claims)
            if not claim.fixed
            for spelling in self._spellings(claim.key, claim.address)
        )
        pairs = {
            (old_key, new_key)
            for old_key in self._absent_keys(entries)
            for spelling in self._spellings(old_key, self.addresses[old_key])
            for new_key in new_keys.texts(spelling)
        }
        counts = Counter(key for pair in pairs for key in pair)
        return sorted(pair for pair in pairs if counts[pair[0]] == counts[pair[1]] == 1)

    def _absent_ids(self, *statuses: Status) -> Iterator[int]:
        """Yield the ids of the published records that the sources do not hold, unless as rejects."""
        return (
            record_id
            for record_id in self.existing_records.ids(*statuses)
            if record_id not in self.unchanged_ids and record_id not in self.claimed_ids
        )

    def _absent_entries(self, *statuses: Status) -> Iterator[PathEntry]:
        for batch in batched(self._absent_ids(*statuses)):
            yield from writing.entries_with_ids(self._connection, batch)

    def _absent_keys(self, entries: Iterable[PathEntry]) -> Iterator[str]:
        """Yield the keys that lead to these entries, unless the sources hold them, even in rejected records."""
        for _, path, key, _ in entries:
            leads_here = key and self.addresses.get(key) == self.site_url + path
            if key and leads_here and key not in self._rejected_keys and self._is_absent(key):
                yield key

    def _is_absent(self, key: str) -> bool:
        """Tell whether a key leads to a published record that the sources do not hold, unless as a reject."""
        existing = self._existing_with_key(key)
        return existing is not None and existing.id not in self.claimed_ids and existing.id not in self.unchanged_ids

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
        by_spelling = {plain_key(key): key for key in rejected_keys}
        by_magnitude: dict[int | None, list[str]] = {}
        for key in rejected_keys:
            by_magnitude.setdefault(magnitude(last_part(key)), []).append(key)
        for key in self._absent_keys(self._absent_entries(Status.LIVE)):
            identifier = last_part(key)
            size = magnitude(identifier)
            # Rounding up can add a digit.
            numbers = [] if size is None else chain(by_magnitude.get(size, ()), by_magnitude.get(size + 1, ()))
            roundings = (other for other in numbers if is_rounding_of(last_part(other), identifier))
            if damaged_key := by_spelling.get(plain_key(key)) or next(roundings, None):
                self._damaged_keys.add(damaged_key)
                self.rejected_ids.add(self.existing_records[self.addresses[key]].id)

    def _local_id(self, address: str) -> str:
        return address.removeprefix(self.site_url).partition("/")[2]

    def _existing_with_key(self, key: str) -> ExistingRecord | None:
        address = self.addresses.get(key)
        return self.existing_records.get(address) if address else None
