"""Show the minter what a dataset had before a load, reading from the registry only what is asked for."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping

from converters.on_disk import DiskDict
from converters.parallel import batched
from converters.record import DATASET_KEY
from lodserver.registry import lookups, writing
from lodserver.registry.database import Connection
from lodserver.registry.records import Status
from lodserver.registry.writing import ExistingRecord, PathEntry
from lodserver.releases import lookup_keys

# This stands for the address of a key that has none.
_NO_ADDRESS = ""


class PublishedRecords(Mapping[str, ExistingRecord]):
    """Map each address that a dataset had before the load to what was there: a record, a tombstone or an alias."""

    def __init__(self, connection: Connection, base_url: str, dataset_id: int) -> None:
        self.base_url = base_url
        self._connection = connection
        self._dataset_id = dataset_id
        # Records with this id or a higher one are the load's own.
        self.first_new_id = connection.next_id("records")
        self._is_new_dataset = not writing.has_records(connection, dataset_id)
        # The records that were found by their keys, as they were then. The load may have replaced them since.
        self._known: DiskDict[str, tuple[int, int, str, int, str]] = DiskDict()

    def __bool__(self) -> bool:
        return not self._is_new_dataset

    def __getitem__(self, address: str) -> ExistingRecord:
        if self._is_new_dataset:
            raise KeyError(address)
        if known := self._known.get(address):
            return ExistingRecord(*known)
        path = address.removeprefix(self.base_url)
        existing = writing.existing_at_paths(self._connection, self._dataset_id, [path]).get(path)
        if not existing or existing.id >= self.first_new_id:
            raise KeyError(address)
        return existing

    def __iter__(self) -> Iterator[str]:
        return (self.base_url + entry.path for entry in self.entries(*Status))

    def __len__(self) -> int:
        return sum(1 for _ in self.ids(*Status))

    def ids(self, *statuses: Status) -> Iterator[int]:
        """Yield the id of each record that has one of these statuses."""
        for status in statuses:
            for record_id in writing.ids_in_dataset(self._connection, self._dataset_id, status):
                if record_id < self.first_new_id:
                    yield record_id

    def entries(self, *statuses: Status) -> Iterator[PathEntry]:
        """Yield the entry of each record that has one of these statuses."""
        for batch in batched(self.ids(*statuses)):
            yield from writing.entries_with_ids(self._connection, batch)

    def with_keys(self, source_keys: list[str]) -> dict[str, PathEntry]:
        """Return the entry that each of these source keys leads to. A key that leads to none is left out."""
        entries: dict[str, PathEntry] = {}
        matches = writing.entries_with_keys(self._connection, self._dataset_id, source_keys)
        for entry in sorted(matches, key=_strength_of_claim):
            if entry.source_key is not None and entry.existing.id < self.first_new_id:
                entries[entry.source_key] = entry
        self._known.store((self.base_url + entry.path, tuple(entry.existing)) for entry in entries.values())
        return entries

    def candidates_for(self, keys: Iterable[str]) -> Iterator[PathEntry]:
        """Yield the entries of the records that may have one of these look-up keys."""
        for batch in batched(lookups.candidate_ids(self._connection, keys)):
            for entry in writing.entries_with_ids(self._connection, batch):
                if entry.dataset_id == self._dataset_id and entry.existing.id < self.first_new_id:
                    yield entry

    def has_first_part(self, part_key: str) -> bool:
        """Tell whether some record's part with the short fragment has this key."""
        candidates = self.candidates_for([lookup_keys.first_part_key(part_key)])
        return any(entry.existing.first_part == part_key for entry in candidates)

    def with_endings(self, address: str) -> list[str]:
        """Return the addresses that are this one followed by a full stop, a lower-case letter and anything else."""
        path = address.removeprefix(self.base_url)
        # The brace is the character after "z".
        paths = writing.paths_between(self._connection, self._dataset_id, path + ".a", path + ".{")
        return [self.base_url + path for path in paths]


class PublishedAddresses(MutableMapping[str, str]):
    """Map each source key to its address: the one that this load has given it, or else the one in the registry."""

    def __init__(self, records: PublishedRecords, dataset_uri: str) -> None:
        self._records = records
        # The keys that have been looked up or changed. The registry is not asked about any of them again.
        self._known: DiskDict[str, str] = DiskDict()
        self._known[DATASET_KEY] = dataset_uri

    def read_ahead(self, keys: list[str]) -> dict[str, PathEntry]:
        """Look up many keys in one query, before any has been changed, and return the entries that they lead to."""
        entries = self._records.with_keys(keys)
        self._known.store(
            (key, self._records.base_url + entries[key].path if key in entries else _NO_ADDRESS)
            for key in keys
            if key != DATASET_KEY
        )
        return entries

    def __getitem__(self, key: str) -> str:
        if (address := self._known.get(key)) is None:
            self.read_ahead([key])
            address = self._known[key]
        if address == _NO_ADDRESS:
            raise KeyError(key)
        return address

    def __setitem__(self, key: str, address: str) -> None:
        self._known[key] = address

    def __delitem__(self, key: str) -> None:
        self._known[key] = _NO_ADDRESS

    def __iter__(self) -> Iterator[str]:
        """Yield every key. This reads the whole dataset, unless the caller stops early."""
        yielded: DiskDict[str, None] = DiskDict()
        for entries in batched(self._records.entries(*Status)):
            keys = [entry.source_key for entry in entries if entry.source_key is not None]
            self.read_ahead([key for key in keys if key not in self._known])
            yield from (key for key in keys if key in self and yielded.add(key, None))
        yield from (key for key, address in self._known.pairs() if address and key not in yielded)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _strength_of_claim(entry: PathEntry) -> tuple[bool, int, int]:
    """Rank the records that have one source key. After a revert, a withdrawn record may have that of a live one."""
    existing = entry.existing
    is_live = existing.status == Status.LIVE
    return is_live, existing.status, -existing.id if is_live else existing.id
