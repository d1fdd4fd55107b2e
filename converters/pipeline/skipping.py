"""Map only the source records that have changed since the last load, and those that the changes could affect.

The rest of the conversion gets these records in their order in the sources, and the report ends as if all were mapped.
A record whose digest is known is mapped all the same if:

- another record, or a rejection, has its key;
- a name that its references looked for has appeared, gone or passed to another record;
- the report quotes it, as one of the first records that count toward a total;
- it is the last of its file, which shows whether the file was cut short.
"""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, MutableSet
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from typing import IO, Any, NamedTuple

from converters.formats.record_batch import RecordBatch
from converters.job import Job
from converters.parallel import lead_and_follow, ordered_map
from converters.pipeline.fingerprints import Fingerprint, FingerprintStore, digest_of, files_of, unpack_hashes
from converters.pipeline.mapping import MappedBatch, NumberedRecord, map_batch
from converters.pipeline.skipped_notices import SkippedNotices
from converters.pipeline.spool import PackedRecord, unpack
from converters.pipeline.waiting import KnownRecord, WaitingBatch
from converters.problems import Notice
from converters.record import SELF, Batch, name_hash

# Worker processes are not worth starting until the records to be mapped would fill more than this many batches,
# besides this share of all that have been read.
_BATCHES_WITHOUT_WORKERS = 3
_SHARE_WITHOUT_WORKERS = 0.1


class _Task(NamedTuple):
    """Hold the part of a batch that is to be mapped."""

    waiting: WaitingBatch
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
        # Whether the format maps each source record by itself, so that fingerprints are of use.
        self.has_record_batches = False
        self.skipped = Skipped()

    def records(self, batches: Iterable[Batch]) -> Iterator[PackedRecord]:
        """Yield the records that are mapped, and add every record's notices to the report."""
        batches = self._noting_kinds(batches)
        if self._store and self._store.has_earlier():
            with tempfile.TemporaryFile() as file:
                yield from self._with_affected(self._map_unknown(batches, self._store, file), self._store)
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

    def _map_unknown(self, batches: Iterable[Batch], store: FingerprintStore, file: IO[bytes]) -> list[WaitingBatch]:
        """Map the source records that are not known, report every record's notices, and put the batches aside."""
        waiting_batches = []
        for task, records, notices in self._run(self._unknown_part(batch, store, file) for batch in batches):
            for notice in notices:
                self._job.report.add(notice)
                self._notices.note_example(notice)
            task.waiting.put_mapped(records)
            waiting_batches.append(task.waiting)
            self._count_read(task.waiting.known_count + len(records))
        self._notices.add_to(self._job.report)
        return waiting_batches

    def _unknown_part(self, batch: Batch, store: FingerprintStore, file: IO[bytes]) -> _Task:
        waiting = WaitingBatch(file)
        if not isinstance(batch, RecordBatch):
            return _Task(waiting, batch, [0], share=1)
        contents = [batch.content_of(item) for item in batch.items]
        digests = [digest_of(content) for content in contents]
        earlier = store.find(digests)
        known_records: list[KnownRecord] = []
        unknown_numbers = []
        for number, (content, digest) in enumerate(zip(contents, digests, strict=True)):
            if digest in earlier:
                record_id, fingerprint = earlier[digest]
                is_repeat = record_id in self._skipped_ids
                if not is_repeat and self._notices.take_over(fingerprint.notices, files_of(content)):
                    self._skipped_ids.add(record_id)
                    known_records.append(
                        (number, record_id, content.place.file, content.place.number or 0, fingerprint)
                    )
                    continue
            unknown_numbers.append(number)
        if known_records:
            waiting.put_known(known_records, batch)
        return _task_for(waiting, batch, unknown_numbers)

    def _with_affected(self, batches: list[WaitingBatch], store: FingerprintStore) -> Iterator[PackedRecord]:
        """Yield the mapped records, together with the known ones that must be mapped after all."""
        if not any(waiting.known_count for waiting in batches):
            yield from (record for waiting in batches for _, record in waiting.mapped_records())
            return
        self._find_changed_names(batches, store)
        last_ids = self._survey_known(batches)
        sought_names: set[int] = set()
        # The notices of these records have been counted already.
        for task, records, _ in self._run(self._affected_part(waiting, last_ids) for waiting in batches):
            for _, packed_record in sorted(task.waiting.mapped_records() + records, key=itemgetter(0)):
                references = unpack(packed_record).references
                sought_names.update(name_hash(name) for reference in references for name in reference.names)
                yield packed_record
        self._describe_skipped(batches, sought_names)

    def _find_changed_names(self, batches: list[WaitingBatch], store: FingerprintStore) -> None:
        """Compare the names of the mapped records with those that the last load gave to all but the known records."""
        self._key_counts.update(name_hash(key) for problem in self._job.report.rejections for key in problem.keys)
        # This counts each name with the key and the URI of a record that has it: up for now, and down for last time.
        balances: Counter[tuple[int, int, str]] = Counter()
        for waiting in batches:
            for _, (claim, _) in waiting.mapped_records():
                key_hash, uri = name_hash(claim.key), claim.topic.replace(SELF, claim.address)
                self._key_counts[key_hash] += 1
                balances.update((name, key_hash, uri) for name in claim.name_hashes)
        for fingerprint in store.not_skipped():
            uri = self._uri_of(fingerprint)
            balances.subtract((name, fingerprint.key_hash, uri) for name in unpack_hashes(fingerprint.names))
            # If this record is rejected now, its last version stays, and can be found by its URI too.
            self._changed_names.add(name_hash(uri))
        for (name, key_hash, _), balance in balances.items():
            # It is not known yet which of several records with one key will be published.
            if balance or self._key_counts[key_hash] > 1:
                self._changed_names.add(name)

    def _survey_known(self, batches: list[WaitingBatch]) -> set[int]:
        """Note the names of the known records whose keys are repeated, and return the ids of each file's last."""
        # Each file has the line and the id of its last record, and those of its last derived one.
        last_records: dict[tuple[str, int], tuple[int, int]] = {}
        for waiting in batches:
            for _, record_id, file, line, fingerprint in waiting.known_records():
                if fingerprint.key_hash in self._key_counts:
                    self._changed_names.update(unpack_hashes(fingerprint.names), [name_hash(self._uri_of(fingerprint))])
                elif line >= last_records.get((file, fingerprint.derived), (0, 0))[0]:
                    last_records[file, fingerprint.derived] = line, record_id
        return {record_id for _, record_id in last_records.values()}

    def _affected_part(self, waiting: WaitingBatch, last_ids: set[int]) -> _Task:
        affected_numbers = []
        for number, record_id, _, _, fingerprint in waiting.known_records():
            if record_id in last_ids or self._is_affected(fingerprint):
                self._skipped_ids.discard(record_id)
                affected_numbers.append(number)
        if not affected_numbers:
            return _Task(waiting, list, [], share=0)
        waiting.affected_numbers = set(affected_numbers)
        return _task_for(waiting, waiting.whole_batch(), affected_numbers)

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

    def _describe_skipped(self, batches: list[WaitingBatch], sought_names: set[int]) -> None:
        skipped = self.skipped
        for waiting in batches:
            for number, _, file, _, fingerprint in waiting.known_records():
                if number in waiting.affected_numbers:
                    continue
                skipped.count += not fingerprint.derived
                skipped.unresolved_count += fingerprint.unresolved_count
                skipped.value_counts_by_file[file] += fingerprint.value_count
                for name in sought_names.intersection(unpack_hashes(fingerprint.names)):
                    skipped.uris_by_name.setdefault(name, []).append(self._uri_of(fingerprint))

    def _uri_of(self, fingerprint: Fingerprint) -> str:
        return fingerprint.full_uri(self._job.minter.dataset_uri)

    def _run(self, tasks: Iterator[_Task]) -> Iterator[tuple[_Task, list[NumberedRecord], list[Notice]]]:
        """Map the part of each task. Yield the task, its records with their indexes in the batch, and its notices."""
        for task, (records, notices) in self._mapped_parts(tasks):
            yield task, [(task.numbers[index], record) for index, record in records], notices

    def _mapped_parts(self, tasks: Iterator[_Task]) -> Iterator[tuple[_Task, MappedBatch]]:
        work = 0.0
        for count, task in enumerate(tasks, 1):
            yield task, self._map_batch(task.part)
            work += task.share
            if work > _BATCHES_WITHOUT_WORKERS + _SHARE_WITHOUT_WORKERS * count:
                break
        tasks_to_map, tasks_to_yield = lead_and_follow(tasks)
        results = ordered_map(self._map_batch, (task.part for task in tasks_to_map), self._workers)
        for mapped, task in zip(results, tasks_to_yield, strict=True):
            yield task, mapped


def _task_for(waiting: WaitingBatch, batch: RecordBatch[Any], numbers: list[int]) -> _Task:
    part = replace(batch, items=[batch.items[number] for number in numbers])
    return _Task(waiting, part, numbers, len(numbers) / len(batch.items))
