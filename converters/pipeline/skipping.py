"""Map only the source records that have changed since the last load, and those that the changes could affect.

The rest of the conversion gets these records in their order in the sources, and the report ends as if all were mapped.
A record whose digest is known is mapped all the same if:

- another record, or a rejection, has its key;
- a name that its references looked for has appeared, gone or passed to another record;
- the report quotes it, as one of the first records that count toward a total;
- it is the last of its file, which shows whether the file was cut short.
"""

import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, MutableSet
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import tee
from operator import itemgetter
from typing import IO, Any, NamedTuple

from converters.formats.record_batch import RecordBatch
from converters.job import Job
from converters.parallel import ordered_map
from converters.pipeline.fingerprints import Fingerprint, FingerprintStore, digest_of, files_of, unpack_hashes
from converters.pipeline.mapping import MappedBatch, map_batch
from converters.pipeline.skipped_notices import SkippedNotices
from converters.pipeline.spool import PackedRecord
from converters.record import SELF, Batch, name_hash

# Worker processes are not worth starting until the records to be mapped would fill more than this many batches,
# besides this share of all that have been read.
_BATCHES_WITHOUT_WORKERS = 3
_SHARE_WITHOUT_WORKERS = 0.1


class _KnownRecord(NamedTuple):
    """Stand for a source record whose digest the last load left."""

    # Its index in its batch.
    number: int
    record_id: int
    file: str
    line: int
    fingerprint: Fingerprint


@dataclass
class _WaitingBatch:
    """Hold a batch until every source has been read."""

    known: list[_KnownRecord] = field(default_factory=list)
    # Each mapped record comes with the index of its source record.
    records: list[tuple[int, PackedRecord]] = field(default_factory=list)
    # The whole batch, in case a known record must be mapped after all.
    pickled: bytes = b""


class _Task(NamedTuple):
    """Hold the part of a batch that is to be mapped."""

    waiting: _WaitingBatch
    part: Batch
    # The index in the batch of each of the part's source records, and the share of the batch that they are.
    numbers: list[int]
    share: float


@dataclass
class Skipped:
    """Describe the records that were not mapped."""

    # This leaves out derived records.
    count: int = 0
    unresolved_count: int = 0
    value_counts_by_file: Counter[str] = field(default_factory=Counter)
    # For each name hash that a mapped record looks for, the URIs of those that have the name.
    uris_by_name: dict[int, list[str]] = field(default_factory=dict)


class Skipper:
    """Map the batches of one conversion, and account for the records that it skips."""

    def __init__(self, job: Job, store: FingerprintStore | None, workers: int, on_read: Callable[[int], None]) -> None:
        """Take the place where fingerprints are stored, if there is one. `on_read` is given the count of records."""
        self._job = job
        self._store = store
        self._workers = workers
        self._on_read = on_read
        self._read_count = 0
        self._map_batch = partial(map_batch, moved_uris=job.moved_uris, notes_origins=store is not None)
        self._notices = SkippedNotices()
        self._skipped_ids: MutableSet[int] = store.skipped_ids if store else set()
        # The number of records that are mapped or rejected, by the hash of their key.
        self._key_counts: Counter[int] = Counter()
        self._changed_names: set[int] = set()
        self._has_unresolved_example = False
        self._has_known_records = False
        # Whether the format maps each source record by itself, so that fingerprints are of use.
        self.has_record_batches = False
        self.skipped = Skipped()

    def records(self, batches: Iterable[Batch]) -> Iterator[PackedRecord]:
        """Yield the records that are mapped, and add every record's notices to the report."""
        batches = self._noting_kinds(batches)
        if self._store and self._store.has_earlier():
            with tempfile.TemporaryFile() as file:
                self._map_unknown(batches, self._store, file)
                yield from self._with_affected(self._store, file)
            return
        for mapped in ordered_map(self._map_batch, batches, self._workers):
            for notice in mapped.notices:
                self._job.report.add(notice)
            yield from (record for _, record in mapped.records)
            self._count_read(len(mapped.records))

    def _noting_kinds(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            self.has_record_batches |= isinstance(batch, RecordBatch)
            yield batch

    def _count_read(self, count: int) -> None:
        self._read_count += count
        self._on_read(self._read_count)

    def _map_unknown(self, batches: Iterable[Batch], store: FingerprintStore, file: IO[bytes]) -> None:
        """Map the source records that are not known, report all notices, and write each batch to the file."""
        for waiting, mapped in self._run(self._unknown_part(batch, store) for batch in batches):
            for notice in mapped.notices:
                self._job.report.add(notice)
                self._notices.note_example(notice)
            pickle.dump(waiting, file)
            self._count_read(len(waiting.known) + len(waiting.records))
        self._notices.add_to(self._job.report)

    def _unknown_part(self, batch: Batch, store: FingerprintStore) -> _Task:
        waiting = _WaitingBatch()
        if not isinstance(batch, RecordBatch):
            return _Task(waiting, batch, [0], share=1)
        contents = [batch.content_of(item) for item in batch.items]
        digests = [digest_of(content) for content in contents]
        earlier = store.find(digests)
        unknown_numbers = []
        for number, (content, digest) in enumerate(zip(contents, digests, strict=True)):
            if digest in earlier:
                record_id, fingerprint = earlier[digest]
                is_repeat = record_id in self._skipped_ids
                if not is_repeat and self._notices.take_over(fingerprint.notices, files_of(content)):
                    self._skipped_ids.add(record_id)
                    place = content.place
                    waiting.known.append(_KnownRecord(number, record_id, place.file, place.number or 0, fingerprint))
                    continue
            unknown_numbers.append(number)
        if waiting.known:
            self._has_known_records = True
            waiting.pickled = pickle.dumps(batch)
        return _task_for(waiting, batch, unknown_numbers)

    def _with_affected(self, store: FingerprintStore, file: IO[bytes]) -> Iterator[PackedRecord]:
        """Yield the mapped records, together with the known ones that must be mapped after all."""
        if not self._has_known_records:
            for waiting in _read_batches(file):
                yield from (record for _, record in waiting.records)
            return
        self._find_changed_names(store, file)
        last_ids = self._survey_known(file)
        sought_names: set[int] = set()
        # The notices of these records have been counted already.
        for waiting, _ in self._run(self._affected_part(waiting, last_ids) for waiting in _read_batches(file)):
            for _, (claim, pickled) in sorted(waiting.records, key=itemgetter(0)):
                record, _ = pickle.loads(pickled)
                sought_names.update(name_hash(name) for reference in record.references for name in reference.names)
                yield claim, pickled
        self._describe_skipped(file, sought_names)

    def _find_changed_names(self, store: FingerprintStore, file: IO[bytes]) -> None:
        """Compare the names of the mapped records with those that the last load gave to all but the known records."""
        self._key_counts.update(name_hash(key) for problem in self._job.report.rejections for key in problem.keys)
        # This counts each name with the key and the URI of a record that has it: up for now, and down for last time.
        balances: Counter[tuple[int, int, str]] = Counter()
        for waiting in _read_batches(file):
            for _, (claim, _) in waiting.records:
                key_hash, uri = name_hash(claim.key), claim.topic.replace(SELF, claim.address)
                self._key_counts[key_hash] += 1
                balances.update((name, key_hash, uri) for name in claim.name_hashes)
        for fingerprint in store.not_skipped():
            uri = fingerprint.full_uri(self._job.minter.dataset_uri)
            balances.subtract((name, fingerprint.key_hash, uri) for name in unpack_hashes(fingerprint.names))
            # If this record is rejected now, its last version stays, and can be found by its URI too.
            self._changed_names.add(name_hash(uri))
        for (name, key_hash, _), balance in balances.items():
            # It is not known yet which of several records with one key will be published.
            if balance or self._key_counts[key_hash] > 1:
                self._changed_names.add(name)

    def _survey_known(self, file: IO[bytes]) -> set[int]:
        """Note the names of the known records whose keys are repeated, and return the ids of each file's last."""
        last_records: dict[tuple[str, int], _KnownRecord] = {}
        for waiting in _read_batches(file):
            for known in waiting.known:
                fingerprint = known.fingerprint
                if fingerprint.key_hash in self._key_counts:
                    uri = fingerprint.full_uri(self._job.minter.dataset_uri)
                    self._changed_names.update(unpack_hashes(fingerprint.names), [name_hash(uri)])
                elif known.line >= last_records.get((known.file, fingerprint.derived), known).line:
                    last_records[known.file, fingerprint.derived] = known
        return {known.record_id for known in last_records.values()}

    def _affected_part(self, waiting: _WaitingBatch, last_ids: set[int]) -> _Task:
        affected_numbers = []
        for number, record_id, _, _, fingerprint in waiting.known:
            if record_id in last_ids or self._is_affected(fingerprint):
                self._skipped_ids.discard(record_id)
                affected_numbers.append(number)
        if not affected_numbers:
            return _Task(waiting, list, [], share=0)
        return _task_for(waiting, pickle.loads(waiting.pickled), affected_numbers)

    def _is_affected(self, fingerprint: Fingerprint) -> bool:
        if fingerprint.key_hash in self._key_counts:
            return True
        if not self._changed_names.isdisjoint(unpack_hashes(fingerprint.sought_names)):
            return True
        if fingerprint.unresolved_count and not self._has_unresolved_example:
            # The report quotes the first reference that is kept as text.
            self._has_unresolved_example = True
            return True
        return False

    def _describe_skipped(self, file: IO[bytes], sought_names: set[int]) -> None:
        skipped = self.skipped
        for waiting in _read_batches(file):
            for _, record_id, file_name, _, fingerprint in waiting.known:
                if record_id not in self._skipped_ids:
                    continue
                skipped.count += not fingerprint.derived
                skipped.unresolved_count += fingerprint.unresolved_count
                skipped.value_counts_by_file[file_name] += fingerprint.value_count
                for name in sought_names.intersection(unpack_hashes(fingerprint.names)):
                    skipped.uris_by_name.setdefault(name, []).append(fingerprint.full_uri(self._job.minter.dataset_uri))

    def _run(self, tasks: Iterator[_Task]) -> Iterator[tuple[_WaitingBatch, MappedBatch]]:
        """Map the part of each task, add its records to the waiting batch, and yield that with all the outcomes."""
        work = 0.0
        for count, task in enumerate(tasks, 1):
            yield _completed(task, self._map_batch(task.part))
            work += task.share
            if work > _BATCHES_WITHOUT_WORKERS + _SHARE_WITHOUT_WORKERS * count:
                break
        tasks_to_map, tasks_to_complete = tee(tasks)
        results = ordered_map(self._map_batch, (task.part for task in tasks_to_map), self._workers)
        for mapped, task in zip(results, tasks_to_complete, strict=True):
            yield _completed(task, mapped)


def _task_for(waiting: _WaitingBatch, batch: RecordBatch[Any], numbers: list[int]) -> _Task:
    part = replace(batch, items=[batch.items[number] for number in numbers])
    return _Task(waiting, part, numbers, len(numbers) / len(batch.items))


def _completed(task: _Task, mapped: MappedBatch) -> tuple[_WaitingBatch, MappedBatch]:
    task.waiting.records += [(task.numbers[index], record) for index, record in mapped.records]
    return task.waiting, mapped


def _read_batches(file: IO[bytes]) -> Iterator[_WaitingBatch]:
    size = file.seek(0, 2)
    file.seek(0)
    while file.tell() < size:
        yield pickle.load(file)
