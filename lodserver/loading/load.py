"""One load: a single transaction, whose commit is the release."""

import re
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, fields, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from converters.formats.specimens import protection
from converters.job import Job
from converters.minting.identifiers import EXTENSION
from converters.options import Options, flag_of
from converters.pipeline.conversion import Conversion, Progress, silent
from converters.problems import Error, Place, Problem, Report, warning
from converters.references import label_name
from lodserver import kinds
from lodserver.loading import guards
from lodserver.loading.minter import SiteMinter
from lodserver.maintenance import purge
from lodserver.registry import changes, datasets, names, records
from lodserver.registry.database import Database
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.records import RecordSummary
from lodserver.releases import protection as protecting
from lodserver.releases.indexes import IndexUpdater, NoStore
from lodserver.releases.relinking import Relinker
from lodserver.releases.transaction import Transaction, changing
from lodserver.releases.writer import Writer
from lodserver.triples.store import Store

COUNTS = ("added", "changed", "unchanged", "withdrawn", "rejected", "skipped")


@dataclass(frozen=True)
class Request:
    dataset: str
    sources: Sequence[str | Path]
    options: dict[str, str]
    merge: bool = False
    label: str = ""
    dry_run: bool = False
    force: bool = False
    strict: bool = False
    workers: int = 1
    progress: Progress = silent


@dataclass
class LoadResult:
    """`release` is the number of the release that was made, or None if nothing changed or it was a dry run."""

    dataset: str
    release: int | None = None
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    report: Report = field(default_factory=Report, repr=False)
    # Filled by a dry run.
    differences: list[changes.Difference] = field(default_factory=list, repr=False)

    @property
    def rejected(self) -> int:
        return len(self.report.rejections)

    @property
    def skipped(self) -> int:
        return self.report.skipped.total()

    @property
    def problems(self) -> list[Problem]:
        return self.report.problems

    def as_json(self) -> dict[str, Any]:
        details = {
            "problems": [problem.as_json() for problem in self.problems],
            "columns": [column._asdict() for column in self.report.columns],
            "changes": [each.as_json() for each in self.differences if not each.record.derived],
        }
        return {name: getattr(self, name) for name in ("dataset", "release", *COUNTS)} | details


def run(database: Database, store: Store, request: Request, result: LoadResult) -> LoadResult:
    """Fills `result`, whose report is there to be shown even if the load fails."""
    warnings: list[str] = []
    with changing(database, store, warnings) as transaction:
        _Load(transaction, request, result).run()
    for message in warnings:
        result.report.add(warning(Place(), message))
    return result


class _Load:
    def __init__(self, transaction: Transaction, request: Request, result: LoadResult) -> None:
        self._transaction, self._connection = transaction, transaction.connection
        self._request, self._result, self._report = request, result, result.report
        self._known = known = transaction.state.datasets.get(request.dataset)
        self._id = known.id if known else datasets.create(self._connection, request.dataset)
        base_url, others = transaction.state.base_url, set(transaction.state.datasets) - {request.dataset}
        transaction.graphs[self._id] = base_url + request.dataset
        self._minter = SiteMinter(self._connection, base_url, request.dataset, self._id, others, request.merge)
        self._job = Job(self._minter, _options(request.options, known), self._report)
        self._job.new_files, self._job.kept_files = transaction.staging, transaction.folder / "files" / request.dataset
        if not re.fullmatch(r"|\w[\w .,()+-]{0,79}(?<![ .])", request.label) or EXTENSION.search(request.label):
            raise Error(f"“{request.label}” cannot be part of a URL. Label the release like ddc23 or 2026-03.")

    def run(self) -> None:
        request, transaction = self._request, self._transaction
        store = NoStore() if request.dry_run else transaction.store_update()
        derived = IndexUpdater(self._connection, store, transaction.graphs, is_whole=not self._known)
        writer = Writer(self._connection, self._minter, derived, self._report, self._id, request.merge)
        with closing(Conversion(self._job, request.workers, request.progress).records(request.sources)) as converted:
            first = next(converted)
            self._check_sources()
            writer.write(chain([first], converted), request.workers)
        self._withdraw_missing(writer)
        writer.save_aliases()
        for name, total in writer.counts.items():
            setattr(self._result, name, total)
        if request.dry_run:
            self._result.differences = changes.differences(self._connection, [writer.release_id])
            transaction.abandon()
        self._describe()
        doomed = [*records.by_id(self._connection, writer.newly_protected).values(), *self._exposed(writer)]
        if writer.written or writer.has_versions or doomed:
            request.progress("Linking", 0, None)
            self._relink(writer, derived)
            transaction.set_store_state(derived.finish())
        if doomed:
            self._report.add(
                warning(Place(), f"Newly protected records had been public. {purge.erase(transaction, doomed)}")
            )
        self._keep_files()
        if writer.has_versions:
            self._release(writer)

    def _exposed(self, writer: Writer) -> Iterator[RecordSummary]:
        """The withdrawn records that --protect now covers. Only their owner can say what becomes of the live ones."""
        if self._known and kinds.named(self._job.kind).has_localities and self._job.options.protect:
            with ExitStack() as cleanup:
                listed = protection.of(replace(self._job, report=Report(), cleanup=cleanup))
            brought = writer.seen | set(writer.written)
            for record in protecting.exposed(self._connection, self._id, listed, brought):
                if record.is_live:
                    message = "its place is still public, though its name is on the list. Load a good row for it."
                    self._report.add(warning(Place(), message, record=record.local_id))
                else:
                    yield record

    def _check_sources(self) -> None:
        if self._request.strict and (rejections := self._report.rejections):
            raise Error(f"Nothing has changed, because of --strict and {len(rejections):,} rejected records.")
        if self._known and not self._request.force:
            guards.check_kind(self._known.name, self._known.kind, kinds.named(self._job.kind))

    def _withdraw_missing(self, writer: Writer) -> None:
        request, size = self._request, self._known.size if self._known else 0
        missing = [] if request.merge else writer.missing()
        damaged = guards.unidentified(self._report.rejections, self._minter.has_published)
        if missing and damaged and not request.force:
            message = (
                f"this reject cannot be identified, so the {len(missing):,} records that are missing from the sources "
                "were not withdrawn. Mend it, or add --force to withdraw them."
            )
            self._report.add(warning(damaged[0].place, message))
            missing = []
        counted = [record for record in records.by_id(self._connection, missing).values() if not record.derived]
        writer.withdraw(missing)
        try:
            if not request.force:
                guards.check_withdrawals(counted, size, self._job.lacks_ids and writer.counts["added"] > 0)
                writer.guards.check_identities(size)
        except guards.StoppedError as stop:
            if not request.dry_run:
                raise
            self._report.add(
                warning(Place(), str(stop).replace("Stopped, and nothing has changed", "A real load would stop"))
            )

    def _describe(self) -> None:
        remembered = {}
        for option in fields(Options):
            if (value := getattr(self._job.options, option.name)) and option.metadata["remembered"]:
                remembered[option.name] = (
                    str(Path(value).resolve()) if option.metadata["value"] in ("FILE", "FOLDER") else value
                )
        kind = self._known.kind.name if self._known and self._request.merge else self._job.kind
        datasets.describe(self._connection, self._id, kind, remembered)

    def _relink(self, writer: Writer, derived: IndexUpdater) -> None:
        connection, name = self._connection, self._request.dataset
        connection.analyse()
        waiting = (
            writer.waiting
            | names.records_waiting_for(connection, writer.written)
            | names.satisfiable(connection, writer.written)
        )
        dataset_ids = {uri.rpartition("/")[2]: number for number, uri in self._transaction.graphs.items()}
        by_label = dataset_ids if kinds.named(self._job.kind).holds_mappings else [name]
        waiting |= names.records_waiting_for_names(connection, [label_name(each, "") for each in ("", *by_label)])
        relinker = Relinker(connection, dataset_ids, self._report)
        relinker.relink(waiting, derived)
        if kinds.named(self._job.kind).reports_unresolved_links:
            relinker.report_open(writer.written)

    def _keep_files(self) -> None:
        staging, kept = self._transaction.staging, self._job.kept_files
        for file in sorted(staging.glob("*/*")) if kept else ():
            assert kept
            target = kept / file.relative_to(staging)
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists() and target.suffix == ".csv" and target.read_bytes() != file.read_bytes():
                # Someone may have been editing it.
                target.rename(target.with_suffix(f".{int(target.stat().st_mtime)}.csv"))
            shutil.move(file, target)

    def _release(self, writer: Writer) -> None:
        last = self._known.releases[-1] if self._known else None
        result = self._result
        if self._known and self._request.label and self._known.release(self._request.label):
            raise Error(f"{self._known.name} has a release called {self._request.label} already. Choose another label.")
        # A URL names a release by its number or its label, so a number that is a label already is passed over.
        numbers = count(last.number + 1 if last else 1)
        result.release = next(each for each in numbers if not self._known or not self._known.release(str(each)))
        # Memento tells versions apart by the second.
        moment = max(int(time.time()), last.time + 1 if last else 0)
        counts = result.added, result.changed, result.unchanged, result.withdrawn
        release = Release(writer.release_id, self._id, result.release, self._request.label, moment, *counts)
        datasets.add_release(self._connection, release)
        self._transaction.release = release


def _options(given: dict[str, str], known: Dataset | None) -> Options:
    """An option that is given, even as empty, replaces the one remembered."""
    remembered = known.options if known else {}
    for option in fields(Options):
        was, now = remembered.get(option.name, ""), given.get(option.name)
        if known and option.metadata["shapes_ids"] and now is not None and now.replace(" ", "") != was.replace(" ", ""):
            raise Error(
                f"{flag_of(option)} cannot change from “{was}” to “{now}”, because the published ids of {known.name} "
                "were made with it. Leave it out, or load into a new dataset."
            )
    return Options(**remembered | given)
