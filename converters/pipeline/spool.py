"""Hold mapped records on disk until all have been seen, and settle those that repeat a source key."""

import pickle
from collections.abc import Iterator, Mapping
from typing import IO, Any

from converters.minting.minter import Claim
from converters.minting.spellings import has_lost_digits, last_part
from converters.on_disk import DiskDict
from converters.problems import Place, Report, Skip, rejection, warning
from converters.rdf.terms import from_ntriples, to_ntriples
from converters.record import MappedRecord, Role, name_hash

# The claim is read several times, and the pickled record only once.
PackedRecord = tuple[Claim, bytes]


def pack(record: MappedRecord) -> PackedRecord:
    """Pickle a record, moving its triples into one text, which is far quicker to pickle and to put the address in."""
    name_hashes = tuple({name_hash(name) for name, role in record.names.items() if role != Role.CITED})
    ntriples = to_ntriples(dict.fromkeys(record.triples))
    record.triples = []
    former_keys = record.former_keys + record.fallback_keys
    claim = Claim(record.key, record.address, record.topic, former_keys, record.fixed, name_hashes)
    return claim, pickle.dumps((record, ntriples))


def unpack(packed_record: PackedRecord) -> MappedRecord:
    """Return a record that has been packed, without its triples."""
    record: MappedRecord = pickle.loads(packed_record[1])[0]
    return record


class Claims(Mapping[str, Claim]):
    """Map each source key to its claim, in the order of the sources."""

    def __init__(self) -> None:
        # Each value is the offset of the record in the spool's file, followed by the fields of the claim.
        self._entries: DiskDict[str, tuple[Any, ...]] = DiskDict()
        self._count = 0

    def __getitem__(self, key: str) -> Claim:
        return Claim._make(self._entries[key][1:])

    def __delitem__(self, key: str) -> None:
        del self._entries[key]
        self._count -= 1

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return self._count

    def values(self) -> Iterator[Claim]:  # type: ignore[override]
        """Yield the claims, without looking each of them up."""
        return (Claim._make(entry[1:]) for _, entry in self._entries.pairs())

    def add(self, claim: Claim, offset: int) -> bool:
        """Store a claim unless its key has one already, and tell whether it was stored."""
        is_new = self._entries.add(claim.key, (offset, *claim))
        self._count += is_new
        return is_new

    def replace(self, claim: Claim, offset: int) -> None:
        """Store a claim in place of the one that its key has."""
        self._entries[claim.key] = (offset, *claim)

    def offset(self, key: str) -> int:
        """Return where the record of a key is in the spool's file."""
        return int(self._entries[key][0])

    def offsets(self) -> Iterator[int]:
        """Yield where each record is in the spool's file."""
        return (entry[0] for _, entry in self._entries.pairs())


class Spool:
    """Keep the records of a conversion, and their claims, in temporary files."""

    def __init__(self, file: IO[bytes], report: Report) -> None:
        self.claims = Claims()
        self._file = file
        self._report = report
        self._size = 0
        # For each key that came more than once, the offsets of all its records.
        self._repeats: dict[str, list[int]] = {}

    def add(self, claim: Claim, pickled: bytes) -> None:
        """Store a record. If its key has come before, both records wait for `settle_repeats`."""
        if not self.claims.add(claim, self._size):
            self._repeats.setdefault(claim.key, [self.claims.offset(claim.key)]).append(self._size)
        self._size += self._file.write(pickled)

    def settle_repeats(self) -> None:
        """Reduce the records of each repeated key to one, or reject the key if they conflict."""
        for key, offsets in self._repeats.items():
            versions_by_part: dict[str, list[MappedRecord]] = {}
            for offset in offsets:
                record, ntriples = self._read(offset)
                record.triples = from_ntriples(ntriples)
                versions_by_part.setdefault(record.part, []).append(record)
            latest_versions = [self._latest_version(versions_by_part[part]) for part in sorted(versions_by_part)]
            parts = [record for record in latest_versions if record is not None]
            if len(parts) < len(latest_versions):
                del self.claims[key]
                continue
            merged, *other_parts = parts
            for other_part in other_parts:
                merged.merge(other_part)
                self._report.add(Skip("parts or translations that were joined to another record"))
            self._file.seek(self._size)
            claim, pickled = pack(merged)
            self.claims.replace(claim, self._size)
            self._size += self._file.write(pickled)

    def reject(self, key: str, reason: str) -> None:
        """Drop the record of a key, and report why."""
        record, _ = self._read(self.claims.offset(key))
        self._report.add(rejection(record.place, reason, display_key(key), [key]))
        del self.claims[key]

    def record(self, key: str) -> tuple[MappedRecord, str]:
        """Return the record of one key, with its triples apart from it as N-Triples text."""
        return self._read(self.claims.offset(key))

    def records(self) -> Iterator[tuple[MappedRecord, str]]:
        """Yield each record, with its triples apart from it as N-Triples text."""
        return map(self._read, self.claims.offsets())

    def _read(self, offset: int) -> tuple[MappedRecord, str]:
        self._file.seek(offset)
        record, ntriples = pickle.load(self._file)
        return record, ntriples

    def _latest_version(self, versions: list[MappedRecord]) -> MappedRecord | None:
        """Return the version to publish and report the others. Return None if they differ and none is the latest."""
        latest = max(versions, key=lambda version: version.revised)
        rivals = [version for version in versions if version.revised == latest.revised or not version.revised]
        if len({_content(version) for version in rivals}) > 1:
            self._reject_conflicting(versions)
            return None
        for version in versions:
            if version is not latest:
                relation = "repeats" if _content(version) == _content(latest) else "is an older state of"
                latest_place = _relative_place(latest.place, version.place)
                message = f"this {relation} {latest_place}, which is the one that is published."
                self._report.add(warning(version.place, message, "Repeated records", display_key(latest.key)))
                self._report.add(Skip("repeats of another record"))
        return latest

    def _reject_conflicting(self, versions: list[MappedRecord]) -> None:
        """Report each version as rejected, naming the place of one that differs from it."""
        for version in versions:
            differing = next(other for other in versions if _content(other) != _content(version))
            message = (
                f"the same identifier is on {_relative_place(differing.place, version.place)}, with different content. "
                "Give each its own identifier, or remove the one that is wrong."
            )
            if has_lost_digits(last_part(version.key)):
                message += " A spreadsheet has rounded it: format the column as text, and put the whole numbers back."
            self._report.add(rejection(version.place, message, display_key(version.key), [version.key]))


def display_key(key: str) -> str:
    """Return a source key as the user knows it, without the word and space that converters put in front."""
    return key.partition(" ")[2].lstrip(":/")


def _content(record: MappedRecord) -> frozenset[object]:
    """Return what must be equal for two records to count as the same."""
    return frozenset([*record.triples, *record.references])


def _relative_place(place: Place, current_place: Place) -> str:
    """Return a place as text, without its file if the message is already about that file."""
    if place.file == current_place.file and place.position:
        return place.position
    return str(place)
