"""Writes one load's records into the registry, and gives a version only to those that really changed."""

from collections import Counter
from collections.abc import Iterator
from itertools import tee

from converters.formats.specimens.protection import WITHHELD
from converters.parallel import batched, ordered_map
from converters.problems import Report, warning
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, literal
from converters.record import Record
from lodserver.loading import merging
from lodserver.loading.guards import Guards
from lodserver.loading.minter import SiteMinter
from lodserver.registry import changes, names, records, writing
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import Change, RecordSummary, Status, Version
from lodserver.registry.writing import ExistingRecord, RecordRow
from lodserver.releases.indexes import IndexUpdater
from lodserver.releases.rows import Prepared, Task, prepare, short_label

RECORDS_PER_TASK = 250


class Writer:
    def __init__(
        self,
        connection: Connection,
        minter: SiteMinter,
        derived: IndexUpdater,
        report: Report,
        dataset_id: int,
        merge: bool,
    ) -> None:
        self._connection, self._minter, self._derived, self._report = connection, minter, derived, report
        self._dataset_id, self._merge = dataset_id, merge
        self._next_id = connection.next_id("records")
        self._claims: list[tuple[str, str | None, int]] = []
        self._claimants: list[int] = []
        self.release_id = connection.next_id("releases")
        self.guards = Guards()
        self.counts: Counter[str] = Counter()
        self.has_versions = False
        self.seen: set[int] = set()
        self.written: list[int] = []
        # Records whose open references may be affected by a name that has gone.
        self.waiting: set[int] = set()
        self.newly_protected: list[int] = []
        # By address, the ids that this load has given.
        self._new_ids: dict[str, int] = {}

    def write(self, converted: Iterator[Record], workers: int) -> None:
        tasks, own_tasks = tee(batched(map(self._task, converted), RECORDS_PER_TASK))
        for prepared, batch in zip(ordered_map(prepare, tasks, workers), own_tasks, strict=True):
            self._write(prepared, {task.id: task for task in batch})

    def _task(self, record: Record) -> Task:
        known, kept_names = self._minter.known.get(record.address), list[Row]()
        if known:
            self.seen.add(known.id)
            if self._merge and known.status == Status.LIVE:
                body, references = writing.current_bodies(self._connection, [known.id])[known.id]
                if merging.merge_partial_record(
                    record, records.triples_in(body), records.unpack_references(references)
                ):
                    kept_names = writing.names_of(self._connection, [known.id])[known.id]
        identifier = known.id if known else self._new_id(record.address)
        path = record.address.removeprefix(self._minter.site_url)
        first_part = self._minter.first_parts.get(record.address, "")
        return Task(record, identifier, self._dataset_id, path, self.release_id, first_part, known, kept_names)

    def _write(self, prepared: Prepared, tasks: dict[int, Task]) -> None:
        written = [row.record for row in prepared.rows]
        replaced = [record.id for record in written if tasks[record.id].known]
        leaving = self._leave(replaced)
        bodies = writing.current_bodies(self._connection, list(leaving)) if leaving else {}
        versions = []
        for stored in written:
            record, known = tasks[stored.id].record, tasks[stored.id].known
            self._claims += [(*alias, stored.id) for alias in record.aliases]
            if stored.id in prepared.bodies:
                old = (leaving[stored.id], records.triples_in(bodies[stored.id][0])) if stored.id in leaving else None
                label, body = prepared.bodies[stored.id]
                versions.append(
                    (Version(stored.id, self.release_id, int(self._change(record, stored, known, old)), 0, label), body)
                )
        self.counts["unchanged"] += sum(
            not task.record.derived for task in tasks.values() if task.id not in prepared.bodies
        )
        writing.save(self._connection, prepared.rows, replaced)
        if replaced:
            writing.retire_names(self._connection, replaced, self._minter.site_url)
        writing.add_versions(self._connection, versions)
        writing.add_names(self._connection, prepared.names, prepared.wants)
        self._derived.enter(prepared.arrivals, [(record, tasks[record.id].record.text) for record in written])
        self._claimants += replaced
        self.written += [record.id for record in written]

    def missing(self) -> list[int]:
        """The live records that the sources did not hold, even as rejects."""
        live = (known.id for known in self._minter.known.values() if known.status == Status.LIVE)
        return sorted(each for each in live if each not in self.seen and each not in self._minter.kept)

    def withdraw(self, ids: list[int]) -> None:
        for batch in batched(ids):
            for record, triples in records.with_triples(self._connection, batch):
                self.guards.see_withdrawal(record, triples)
            leaving = self._leave(batch).values()
            writing.withdraw(self._connection, batch, self.release_id)
            writing.add_versions(
                self._connection,
                [
                    (Version(each.id, self.release_id, int(Change.WITHDRAWN), 0, short_label(each)), None)
                    for each in leaving
                ],
            )
            for record in leaving:
                self._count("withdrawn", bool(record.derived))
            self.has_versions = True

    def save_aliases(self) -> None:
        """After every record, because an alias may be the address of one that came later in the sources."""
        placeholders, claims = [], []
        for address, key, successor in self._claims:
            if not (former := self._id_at(address)):
                former = self._new_id(address)
                path = address.removeprefix(self._minter.site_url)
                # It has a fragment if its successor has one, since it named the same kind of thing.
                fragment = records.by_id(self._connection, [successor])[successor].uri.partition("#")[2]
                uri = f"{address}#{fragment}".rstrip("#")
                placeholders.append(
                    RecordRow(
                        RecordSummary(former, self._dataset_id, path, int(Status.ALIAS), 0, uri, "{}", "", 0, 1, 1, 1),
                        key,
                    )
                )
            claims.append((former, successor))
        writing.save(self._connection, placeholders, [])
        writing.set_successions(self._connection, self._claimants, claims)

    def _leave(self, ids: list[int]) -> dict[int, RecordSummary]:
        if not ids:
            return {}
        leaving = [
            (record, triples) for record, triples in records.with_triples(self._connection, ids) if record.is_live
        ]
        self.waiting |= names.records_waiting_for(self._connection, ids)
        self._derived.leave(leaving)
        return {record.id: record for record, _ in leaving}

    def _change(
        self,
        record: Record,
        stored: RecordSummary,
        known: ExistingRecord | None,
        old: tuple[RecordSummary, list[Triple]] | None,
    ) -> Change:
        self.has_versions = True
        self._count("changed" if old else "added", record.derived)
        if old:
            change = changes.between(old[1], record.triples, record.uri)
            if not record.derived:
                self.guards.see_change(old[0], old[1], record.triples, stored.label())
        else:
            if self._minter.known and not record.derived:
                self.guards.see_addition(stored, record.triples)
            change = Change.RETURNED if known and known.status == Status.WITHDRAWN else Change.ADDED
        if change != Change.ADDED:
            self._notice_protection(record, stored, old[1] if old else [])
        return change

    def _notice_protection(self, record: Record, stored: RecordSummary, old: list[Triple]) -> None:
        before, now = (
            {value for _, predicate, value in each if predicate == DWC.informationWithheld}
            for each in (old, record.triples)
        )
        if literal(WITHHELD) in now - before:
            self.newly_protected.append(stored.id)
        elif now and not before:
            dataset = self._minter.dataset_uri.rpartition("/")[2]
            message = (
                "it now withholds information that its history may still show. To erase that: "
                f"lodserver purge {dataset} {stored.local_id}"
            )
            self._report.add(warning(record.place, message, record=stored.local_id))

    def _count(self, what: str, is_derived: bool) -> None:
        self.counts[what] += not is_derived

    def _new_id(self, address: str) -> int:
        self._new_ids[address] = self._next_id
        self._next_id += 1
        return self._new_ids[address]

    def _id_at(self, address: str) -> int | None:
        known = self._minter.known.get(address)
        return known.id if known else self._new_ids.get(address)
