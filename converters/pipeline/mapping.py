"""Do one batch of a converter's work, in this process or in a worker."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from converters.formats.record_batch import RecordBatch
from converters.moved_uris import MovedUris
from converters.pipeline import fingerprints
from converters.pipeline.moves import respelt
from converters.pipeline.plausibility import count_values
from converters.pipeline.spool import PackedRecord, pack
from converters.problems import Notice, Unread
from converters.record import Batch, MappedRecord, Origin, Outcome

# A record comes with the index of its source record in a `RecordBatch`, or with 0 in any other batch.
NumberedRecord = tuple[int, PackedRecord]


class MappedBatch(NamedTuple):
    """Hold the outcomes of a batch."""

    records: list[NumberedRecord]
    notices: list[Notice]


def map_batch(batch: Batch, moved_uris: MovedUris, notes_origins: bool) -> MappedBatch:
    """Do a batch's work. Records are packed, so the main process need not unpack them yet.

    With `notes_origins`, a record that a later load could skip is given its `origin`.
    """
    if not isinstance(batch, RecordBatch):
        records, notices = _separate(batch(), moved_uris)
        return MappedBatch([(0, pack(record)) for record in records], notices)
    packed_records = []
    # Most records have the same few notices.
    repeats: Counter[tuple[Notice, ...]] = Counter()
    for index, item in enumerate(batch.items):
        records, notices = _separate(batch.map_item(item), moved_uris)
        repeats[tuple(notices)] += 1
        if notes_origins and len(records) == 1:
            records[0].origin = _origin(batch, item, records[0], notices)
        for record in records:
            packed_records.append((index, pack(record)))
    return MappedBatch(packed_records, list(_added_up(repeats)))


def _separate(outcomes: Iterable[Outcome], moved_uris: MovedUris) -> tuple[list[MappedRecord], list[Notice]]:
    records, notices = [], []
    for outcome in outcomes:
        if isinstance(outcome, MappedRecord):
            records.append(respelt(outcome, moved_uris) if moved_uris else outcome)
        else:
            notices.append(outcome)
    return records, notices


def _origin(batch: RecordBatch[Any], item: object, record: MappedRecord, notices: list[Notice]) -> Origin | None:
    content = batch.content_of(item)
    packed_notices = fingerprints.pack_notices(tuple(notices), fingerprints.files_of(content))
    if packed_notices is None:
        return None
    return fingerprints.digest_of(content), packed_notices, count_values(record.triples, record.references)


def _added_up(repeats: Counter[tuple[Notice, ...]]) -> Iterator[Notice]:
    """Yield the notices, with one for all the unread values that are counted alike."""
    unread_counts: Counter[Unread] = Counter()
    for notices, times in repeats.items():
        for notice in notices:
            if isinstance(notice, Unread):
                unread_counts[notice] += times
            else:
                yield from [notice] * times
    for unread, times in unread_counts.items():
        yield unread._replace(values=unread.values * times)
