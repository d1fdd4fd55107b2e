"""Save one release's records in the registry, giving a new version only to those whose triples have changed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from converters.parallel import batched, lead_and_follow, ordered_map
from converters.problems import Error
from converters.rdf.terms import Triple
from converters.record import Alias, Record
from lodserver.registry import changes, details, lookups, names, records, writing
from lodserver.registry.database import Row
from lodserver.registry.id_set import IdSet
from lodserver.registry.records import Change, RecordSummary, Status, Version
from lodserver.registry.writing import ExistingRecord, RecordRow
from lodserver.releases import lookup_keys
from lodserver.releases.indexes import IndexUpdater
from lodserver.releases.protection import SpecimenProtection
from lodserver.releases.respelling import with_former_uris
from lodserver.releases.rows import PreparedBatch, RecordTask, Submission, details_digest, prepare_rows, version_label
from lodserver.releases.transaction import Transaction

RECORDS_PER_BATCH = 250


@dataclass
class ChangeCounts:
    """Count the records of a release. Derived records, such as the dataset's own, are not counted."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    withdrawn: int = 0


class Reviewer(Protocol):
    """Watch the changes of a release, and stop it if they look wrong."""

    def note_addition(self, summary: RecordSummary, triples: list[Triple]) -> None:
        """Note a record that is new or has returned. This is not called for derived records."""

    def note_change(
        self, old: RecordSummary, old_triples: list[Triple], new: RecordSummary, new_triples: list[Triple]
    ) -> None:
        """Note a live record whose triples have changed. This is not called for derived records."""

    def note_withdrawal(self, summary: RecordSummary, old_triples: list[Triple]) -> None:
        """Note a record that is being withdrawn."""

    def review(self, counts: ChangeCounts) -> None:
        """Raise an error to stop the release. This is called once, after every change has been noted."""


class RecordWriter:
    """Write records, withdrawals and aliases, in that order, and keep the indexes in step."""

    def __init__(
        self,
        transaction: Transaction,
        dataset_name: str,
        indexes: IndexUpdater,
        protection: SpecimenProtection,
        reviewer: Reviewer | None,
    ) -> None:
        self._connection = transaction.connection
        self._base_url = transaction.state.base_url
        self._moves = transaction.state.moves
        self._dataset_name = dataset_name
        self._dataset_id = transaction.dataset_id(dataset_name)
        self._is_new_dataset = not transaction.state.find_dataset(dataset_name)
        self._indexes = indexes
        self._protection = protection
        self._reviewer = reviewer
        self._next_record_id = self._connection.next_id("records")
        # Each alias of a written record, with that record's id.
        self._aliases: list[tuple[Alias, int]] = []
        # The written records that the registry held already.
        self._replaced_ids = IdSet()

        self.release_id = self._connection.next_id("releases")
        self.counts = ChangeCounts()
        self.has_versions = False
        # The submitted records that the registry held already, whether or not they have changed.
        self.resubmitted_ids = IdSet()
        # The records whose rows were saved. One whose names alone have changed is saved without a new version.
        self.written_ids = IdSet()
        # The records whose open references may be affected by a name that has gone.
        self.ids_to_relink = IdSet()

    def write(self, submissions: Iterable[Submission], workers: int) -> None:
        """Save each submitted record that differs from what the registry holds."""
        batches_to_prepare, batches_to_save = lead_and_follow(self._task_batches(submissions))
        prepared_batches = ordered_map(prepare_rows, batches_to_prepare, workers)
        for prepared, tasks in zip(prepared_batches, batches_to_save, strict=True):
            self._save_batch(prepared, {task.record_id: task for task in tasks})

    def withdraw(self, record_ids: Iterable[int]) -> None:
        """Give each record a last version that has no triples, so that its URI answers with a tombstone."""
        for batch in batched(record_ids):
            withdrawn = self._retire(batch)
            self._check_can_withdraw(batch, withdrawn)
            versions = []
            for summary, triples in withdrawn:
                if self._reviewer:
                    self._reviewer.note_withdrawal(summary, triples)
                if not summary.derived:
                    self.counts.withdrawn += 1
                versions.append((self._new_version(summary.id, Change.WITHDRAWN, version_label(summary)), None))
            writing.withdraw(self._connection, batch, self.release_id)
            writing.add_versions(self._connection, versions)
            self.has_versions = True

    def save_aliases(self) -> None:
        """Make each alias lead to its record.

        This waits until every record is saved, because an alias may be the address of a record that came later.
        """
        placeholders: dict[str, RecordRow] = {}
        successions = []
        for batch in batched(self._aliases):
            paths = [self._path_of(alias.address) for alias, _ in batch]
            existing_by_path = writing.existing_at_paths(self._connection, self._dataset_id, paths)
            for path, (alias, successor_id) in zip(paths, batch, strict=True):
                if path in existing_by_path:
                    former_id = existing_by_path[path].id
                else:
                    if path not in placeholders:
                        placeholders[path] = self._placeholder_row(alias, successor_id)
                    former_id = placeholders[path].summary.id
                successions.append((former_id, successor_id))
        writing.save_records(self._connection, list(placeholders.values()), replaced_ids=[])
        for replaced_ids in batched(self._replaced_ids):
            writing.lapse_successions(self._connection, replaced_ids)
        writing.add_successions(self._connection, successions)

    def refresh_lookups(self) -> None:
        """Update the look-up keys of the replaced records. This waits for the guards, which need the old ones."""
        lookup_keys.refresh(self._connection, self._replaced_ids)

    def _task_batches(self, submissions: Iterable[Submission]) -> Iterator[list[RecordTask]]:
        """Yield the submissions in batches, each with its record id and what the registry holds at its path."""
        for batch in batched(submissions, RECORDS_PER_BATCH):
            paths = [self._path_of(submission.record.address) for submission in batch]
            existing_by_path = {}
            if not self._is_new_dataset:
                existing_by_path = writing.existing_at_paths(self._connection, self._dataset_id, paths)
            yield [
                self._task(submission, path, existing_by_path.get(path))
                for submission, path in zip(batch, paths, strict=True)
            ]

    def _task(self, submission: Submission, path: str, existing: ExistingRecord | None) -> RecordTask:
        record, first_part = submission.record, submission.first_part
        record_id = existing.id if existing else self._new_record_id()
        kept_names: list[Row] = []
        stored_digest = ""
        if existing:
            self.resubmitted_ids.add(record_id)
            first_part = first_part or existing.first_part
            if submission.keeps_names:
                kept_names = writing.name_rows_of(self._connection, [record_id])[record_id]
        if submission.restored:
            kept_names = [(name.hash, name.role, record_id, name.text) for name in submission.restored.names]
            stored_digest = details_digest(submission.restored.digest)
        if self._moves:
            text = with_former_uris(record.text, record.uri, record.address, record_id, self._moves)
            record = replace(record, text=text)
        return RecordTask(
            record, record_id, self._dataset_id, path, self.release_id, first_part, existing, kept_names, stored_digest
        )

    def _save_batch(self, prepared: PreparedBatch, tasks: dict[int, RecordTask]) -> None:
        connection = self._connection
        summaries = [row.summary for row in prepared.record_rows]
        replaced_ids = [summary.id for summary in summaries if tasks[summary.id].existing]
        old_summaries = {old.id: old for old, _ in self._retire(replaced_ids)}
        old_versions = writing.current_versions(connection, list(old_summaries)) if old_summaries else {}

        versions = []
        for summary in summaries:
            task = tasks[summary.id]
            self._aliases += [(alias, summary.id) for alias in task.record.aliases]
            if summary.id not in prepared.new_versions:
                continue
            if summary.id in old_summaries:
                old_triples = records.unpack_triples(old_versions[summary.id].body)
                change = self._note_change(task.record, summary, old_summaries[summary.id], old_triples)
            else:
                change = self._note_addition(task.record, summary, task.existing)
            label, body = prepared.new_versions[summary.id]
            versions.append((self._new_version(summary.id, change, label), body))
            self.has_versions = True
        for task in tasks.values():
            if task.record_id not in prepared.new_versions and not task.record.derived:
                self.counts.unchanged += 1

        writing.save_records(connection, prepared.record_rows, replaced_ids)
        if replaced_ids:
            writing.retire_names(connection, replaced_ids, self._base_url)
        writing.add_versions(connection, versions)
        writing.add_names(connection, prepared.name_rows, prepared.sought_name_rows)
        lookups.add(connection, prepared.lookup_rows)
        self._indexes.add(prepared.index_rows, [(summary, tasks[summary.id].record.text) for summary in summaries])
        self._replaced_ids.update(replaced_ids)
        self.written_ids.update(summary.id for summary in summaries)

    def _note_change(
        self, record: Record, summary: RecordSummary, old_summary: RecordSummary, old_triples: list[Triple]
    ) -> Change:
        """Count and check a new version of a live record, and return what it changes."""
        triples = record.triples
        if not record.derived:
            self.counts.changed += 1
            if self._reviewer:
                self._reviewer.note_change(old_summary, old_triples, summary, triples)
        self._protection.check_version(record, summary, old_triples)
        return changes.classify_change(old_triples, triples, record.uri)

    def _note_addition(self, record: Record, summary: RecordSummary, existing: ExistingRecord | None) -> Change:
        """Count and check a record that was not live, and return whether it is new or has returned."""
        if not record.derived:
            self.counts.added += 1
            if self._reviewer:
                self._reviewer.note_addition(summary, record.triples)
        has_returned = existing is not None and existing.status == Status.WITHDRAWN
        self._protection.check_version(record, summary, [] if has_returned else None)
        return Change.RETURNED if has_returned else Change.ADDED

    def _retire(self, record_ids: list[int]) -> list[tuple[RecordSummary, list[Triple]]]:
        """Take records out of the indexes and keep their details. Return those that were live, with their triples."""
        if not record_ids:
            return []
        stored = records.with_triples(self._connection, record_ids)
        live = [(summary, triples) for summary, triples in stored if summary.is_live]
        self.ids_to_relink.update(names.records_waiting_for(self._connection, record_ids))
        details.keep_details(self._connection, [summary.id for summary, _ in live], self.release_id)
        self._indexes.remove(live)
        return live

    def _check_can_withdraw(self, record_ids: list[int], live: list[tuple[RecordSummary, list[Triple]]]) -> None:
        allowed_ids = {
            summary.id
            for summary, _ in live
            if summary.dataset_id == self._dataset_id and summary.release_id != self.release_id
        }
        for record_id in record_ids:
            if record_id not in allowed_ids:
                raise Error(
                    f"Nothing has changed: record {record_id} cannot be withdrawn, because it is not a live record "
                    f"of {self._dataset_name} from an earlier release."
                )

    def _placeholder_row(self, alias: Alias, successor_id: int) -> RecordRow:
        """Return the row that holds an alias's path, when no record has ever been there."""
        successor = records.by_id(self._connection, [successor_id])[successor_id]
        # Its URI has a fragment if its successor's has one, since it named the same kind of thing.
        fragment = successor.uri.partition("#")[2]
        summary = RecordSummary(
            id=self._new_record_id(),
            dataset_id=self._dataset_id,
            path=self._path_of(alias.address),
            status=int(Status.ALIAS),
            release_id=0,
            uri=f"{alias.address}#{fragment}".rstrip("#"),
            labels_json="{}",
            notation="",
            position=0,
            deprecated=1,
            derived=1,
            fits_xml=1,
        )
        return RecordRow(summary, source_key=alias.key)

    def _new_version(self, record_id: int, change: Change, label: str) -> Version:
        return Version(record_id, self.release_id, int(change), purged=0, label=label)

    def _new_record_id(self) -> int:
        record_id = self._next_record_id
        self._next_record_id += 1
        return record_id

    def _path_of(self, address: str) -> str:
        return address.removeprefix(self._base_url)
