"""Describe what a load stores of each record, so that the next load need not map it if it has not changed.

A fingerprint holds hashes, counts and the record's URI. It has no text of the source or of a message.
"""

import struct
from array import array
from collections.abc import Iterable, Iterator, MutableSet, Sequence
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple, Protocol

from converters.formats.record_batch import Content
from converters.problems import EXAMPLES_PER_TOPIC, Guess, Notice, Problem, Unread

# A count has its total's hash, the index of its file among the record's, its amount and the examples that it needs.
_NOTICE_COUNT = struct.Struct("<qbHB")
_MAX_FILE_INDEX = 127
_MAX_COUNT = 65_535
# A guess or a warning is counted for all the files together.
_NO_FILE = -1


class Fingerprint(NamedTuple):
    """Hold what a reload must know of a record that it does not map."""

    # The digest of the source record. It is None if the record must be mapped every time.
    digest: int | None
    key_hash: int
    # The record's URI. It starts with a slash if the dataset's URI has been taken off.
    uri: str
    # The hashes of the names that the record has, and of those that its references looked for.
    names: bytes
    sought_names: bytes
    # What its mapping reported, as `pack_notices` returns it.
    notices: bytes
    value_count: int
    # The number of its references that are kept as text.
    unresolved_count: int
    derived: int

    def full_uri(self, dataset_uri: str) -> str:
        """Return the record's whole URI."""
        return dataset_uri + self.uri if self.uri.startswith("/") else self.uri


class FingerprintStore(Protocol):
    """Give a conversion the fingerprints that the last load left, and take those of the records that it maps."""

    # The conversion puts here the id of each record that it skips.
    skipped_ids: MutableSet[int]

    def has_earlier(self) -> bool:
        """Tell whether the last load left fingerprints that still hold."""

    def find(self, digests: list[int]) -> dict[int, tuple[int, Fingerprint]]:
        """Return the record id and the fingerprint for each of these digests that the last load left."""

    def not_skipped(self) -> Iterator[Fingerprint]:
        """Yield the fingerprints that the last load left of the records that are not in `skipped_ids`."""

    def add(self, address: str, fingerprint: Fingerprint) -> None:
        """Take the fingerprint of a finished record."""


class NoticeCount(NamedTuple):
    """Say how much one record adds to one total of the report."""

    # This is what `total_of` returns for the notices.
    total: tuple[int, str]
    amount: int
    # The report takes its words for the total from this many records.
    examples_needed: int


def hash_of(data: bytes) -> int:
    """Return a hash that fits a 64-bit column."""
    return int.from_bytes(sha256(data).digest()[:8], signed=True)


def files_of(content: Content) -> tuple[str, ...]:
    """Return the files that a source record is made from, with its own first."""
    return content.place.file, *content.other_files


def digest_of(content: Content) -> int:
    """Return the digest of a source record. It covers which of its rows share a file, but not the files' names."""
    if not content.other_files:
        return hash_of(content.data)
    files = files_of(content)
    return hash_of(content.data + repr([files.index(file) for file in files]).encode())


def short_uri(uri: str, dataset_uri: str) -> str:
    """Return a record's URI in the form that a fingerprint holds."""
    return uri.removeprefix(dataset_uri) if uri.startswith(dataset_uri + "/") else uri


def pack_hashes(hashes: Iterable[int]) -> bytes:
    """Return hashes in the form that a fingerprint holds."""
    return array("q", hashes).tobytes()


def unpack_hashes(packed: bytes) -> Sequence[int]:
    """Return the hashes that `pack_hashes` was given."""
    return array("q", packed)


def total_of(notice: Notice) -> tuple[int, str] | None:
    """Return a hash and a file that identify the total which a notice adds to, or None if each one is listed."""
    if isinstance(notice, Unread):
        return _hash_of_words(notice.place.position, notice.because, notice.on_purpose), notice.place.file
    if isinstance(notice, Guess):
        return _hash_of_words(*notice), ""
    if isinstance(notice, Problem) and notice.severity == "warning" and notice.topic:
        return _hash_of_words(notice.topic), ""
    return None


@lru_cache(maxsize=4096)
def pack_notices(notices: tuple[Notice, ...], files: tuple[str, ...]) -> bytes | None:
    """Return a record's notices as counts, or None if counts cannot stand for them."""
    amounts: dict[tuple[int, int, int], int] = {}
    for notice in notices:
        total = total_of(notice)
        if not total:
            return None
        total_hash, file = total
        file_index, amount = _NO_FILE, 1
        if isinstance(notice, Unread):
            if file not in files[:_MAX_FILE_INDEX]:
                return None
            file_index, amount = files.index(file), notice.values
        key = total_hash, file_index, EXAMPLES_PER_TOPIC if isinstance(notice, Problem) else 1
        amounts[key] = amounts.get(key, 0) + amount
    if max(amounts.values(), default=0) > _MAX_COUNT:
        return None
    return b"".join(
        _NOTICE_COUNT.pack(total_hash, file_index, amount, examples_needed)
        for (total_hash, file_index, examples_needed), amount in amounts.items()
    )


@lru_cache(maxsize=4096)
def unpack_notices(packed: bytes, files: tuple[str, ...]) -> list[NoticeCount]:
    """Return the counts that `pack_notices` made, given the record's files as they are called now."""
    return [
        NoticeCount((total_hash, "" if file_index == _NO_FILE else files[file_index]), amount, examples_needed)
        for total_hash, file_index, amount, examples_needed in _NOTICE_COUNT.iter_unpack(packed)
    ]


@lru_cache(maxsize=4096)
def _hash_of_words(*words: object) -> int:
    return hash_of(ascii(words).encode())
