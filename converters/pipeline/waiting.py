"""Hold a reload's batches on disk, until every source has been read and it is known which records are affected."""

import os
import pickle
from collections.abc import Iterator
from typing import IO, Any

from converters.formats.record_batch import RecordBatch
from converters.pipeline.fingerprints import Fingerprint
from converters.pipeline.mapping import NumberedRecord

# A source record whose digest the last load left has its index in its batch, its record's id, its file, its line and
# its fingerprint.
KnownRecord = tuple[int, int, str, int, Fingerprint]


class WaitingBatch:
    """Hold one batch in a file that it shares with the others. Each of its parts can be read without the rest."""

    def __init__(self, file: IO[bytes]) -> None:
        self.known_count = 0
        # The indexes of the known records that had to be mapped after all.
        self.affected_numbers: set[int] = set()
        self._file = file
        self._known_offset = self._batch_offset = self._mapped_offset = 0

    def put_known(self, known_records: list[KnownRecord], batch: RecordBatch[Any]) -> None:
        """Store the known records, and the whole batch in case one of them must be mapped."""
        self.known_count = len(known_records)
        # Plain tuples are pickled several times as quickly as named ones.
        self._known_offset = self._write([(known[:-1], tuple(known[-1])) for known in known_records])
        self._batch_offset = self._write(batch)

    def put_mapped(self, records: list[NumberedRecord]) -> None:
        """Store what has been made of the other source records."""
        self._mapped_offset = self._write(records)

    def known_records(self) -> Iterator[KnownRecord]:
        """Yield the known records."""
        for (number, record_id, file, line), fields in self._read(self._known_offset) if self.known_count else ():
            yield number, record_id, file, line, Fingerprint._make(fields)

    def mapped_records(self) -> list[NumberedRecord]:
        """Return what `put_mapped` stored."""
        records: list[NumberedRecord] = self._read(self._mapped_offset)
        return records

    def whole_batch(self) -> RecordBatch[Any]:
        """Return the batch, if it has known records."""
        batch: RecordBatch[Any] = self._read(self._batch_offset)
        return batch

    def _write(self, value: object) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        pickle.dump(value, self._file)
        return offset

    def _read(self, offset: int) -> Any:
        self._file.seek(offset)
        return pickle.load(self._file)
