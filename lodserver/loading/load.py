"""Run one load: convert the sources, and publish their records as a release in a single transaction."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from converters.job import Job
from converters.pipeline.conversion import Conversion, Progress, ignore_progress
from converters.pipeline.skipping import Skipped
from converters.problems import Error, Place, Problem, Report, warning
from converters.record import Record
from lodserver import kinds
from lodserver.loading import cut_short, guards, merging, remembered
from lodserver.loading.comparison import Comparison, Repetition
from lodserver.loading.copy_guard import warn_of_copied_dataset
from lodserver.loading.fingerprint_store import SiteFingerprints
from lodserver.loading.minter import RESPELT_TOPIC, SiteMinter
from lodserver.loading.new_files import keep_new_files
from lodserver.registry import changes, datasets, records, writing
from lodserver.registry.database import Database
from lodserver.registry.datasets import FILES_FOLDER, Dataset
from lodserver.registry.records import Status
from lodserver.releases.publish import ChangeCounts, Publication, PublishOptions, Submission, check_label, publish
from lodserver.releases.stopping import Objections
from lodserver.releases.transaction import Transaction, write_transaction
from lodserver.triples.store import Store

# These are the counts of a `LoadResult`, in the order that they are shown.
COUNT_NAMES = ("added", "changed", "unchanged", "withdrawn", "rejected", "skipped")
# Every load stores this choice, so a dataset that lacks it was last loaded by format 1's reader.
_READER_CHOICE = "reader"
_READER = "2"


@dataclass(frozen=True)
class LoadRequest:
    """Describe a load. The fields are the arguments of `lodserver load`, and `options` are those of the conversion."""

    dataset: str
    sources: Sequence[str | Path]
    options: dict[str, str]
    merge: bool = False
    label: str = ""
    dry_run: bool = False
    force: bool = False
    strict: bool = False
    workers: int = 1
    progress: Progress = ignore_progress


@dataclass
class LoadResult:
    """Describe what a load did.

    `release` is the number of the release that was made, or None if nothing changed or it was a dry run.
    """

    dataset: str
    release: int | None = None
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    report: Report = field(default_factory=Report, repr=False)
    # Only a dry run lists the differences.
    differences: list[changes.Difference] = field(default_factory=list, repr=False)

    @property
    def rejected(self) -> int:
        """Return the number of source records that could not be published."""
        return len(self.report.rejections)

    @property
    def skipped(self) -> int:
        """Return the number of source records that were left out on purpose."""
        return self.report.skipped.total()

    @property
    def problems(self) -> list[Problem]:
        """Return every warning and rejection."""
        return self.report.problems

    def as_json(self) -> dict[str, Any]:
        """Return the result as `lodserver load --json` prints it."""
        return {
            "dataset": self.dataset,
            "release": self.release,
            **{name: getattr(self, name) for name in COUNT_NAMES},
            "problems": [problem.as_json() for problem in self.problems],
            "guesses": [guess._asdict() for guess in self.report.guesses],
            "unread": [unread.as_json() for unread in self.report.unread],
            "columns": [column._asdict() for column in self.report.columns],
            "changes": [difference.as_json() for difference in self.differences if not difference.record.derived],
        }


def load_sources(database: Database, store: Store, request: LoadRequest, result: LoadResult) -> LoadResult:
    """Run a load, and fill in and return `result`.

    The caller makes `result`, so that it can show the report even if the load fails.
    """
    warnings: list[str] = []
    with write_transaction(database, store, warnings) as transaction:
        if previous := transaction.state.find_dataset(request.dataset):
            result.dataset = previous.name
        publication = _Load(transaction, request, result.report).run()
    result.release = publication.release_number
    result.added = publication.counts.added
    result.changed = publication.counts.changed
    result.unchanged = publication.counts.unchanged
    result.withdrawn = publication.counts.withdrawn
    result.differences = publication.differences
    for message in warnings:
        result.report.add(warning(Place(), message))
    return result


class _Load:
    """Work out which records a load writes and which it withdraws."""

    def __init__(self, transaction: Transaction, request: LoadRequest, report: Report) -> None:
        self._transaction = transaction
        self._report = report
        # The conversion, and the writing of its records, have reports of their own. Both end up in the load's.
        self._writing_report = Report()
        # This is the dataset as it was before the load, or None if it is new.
        self._previous = transaction.state.find_dataset(request.dataset)
        if self._previous and self._previous.name != request.dataset:
            message = f"{request.dataset} has been renamed to {self._previous.name}, so this load goes to that dataset."
            report.add(warning(Place(), message))
            request = replace(request, dataset=self._previous.name)
        self._objections = Objections()
        if self._previous and not request.force:
            with self._objections.gathering():
                guards.check_not_withdrawn(self._previous)
        self._request = request
        self._dataset_id = self._previous.id if self._previous else transaction.create_dataset(request.dataset)
        self._minter = SiteMinter(
            transaction.connection, transaction.state, request.dataset, self._dataset_id, request.merge
        )
        self._files_folder = transaction.folder / FILES_FOLDER / request.dataset
        if self._previous:
            self._files_folder = self._previous.files_folder(transaction.folder)
        self._load_options = remembered.LoadOptions(
            request.options, self._previous, transaction.folder, self._files_folder, report
        )
        self._job = Job(
            self._minter,
            self._load_options.options,
            Report(),
            new_files=transaction.staging,
            kept_files=self._files_folder,
            published_kind=self._previous.kind.name if self._previous else "",
            choices=dict(self._previous.choices) if self._previous else {},
            first_uri=self._previous.first_base_url + self._previous.first_name if self._previous else "",
            moved_uris=transaction.state.moves.to_current,
        )
        self._had_format_1_reader = bool(self._previous and _READER_CHOICE not in self._previous.choices)
        # A file that format 1's reader published must not be refused for what was left out then too.
        self._job.allows_mostly_unread = request.force or self._had_format_1_reader
        self._has_put_off_withdrawals = False
        # What the conversion reported, and would report again.
        self._repeatable_report = Report()
        # A first load and a forced one have no guards.
        self._guard: guards.MistakeGuard | None = None
        self._cut_guard: cut_short.CutShortGuard | None = None
        if self._previous and not request.force:
            self._guard = self._new_guard(self._previous)
            self._cut_guard = cut_short.CutShortGuard(
                self._guard, self._job, self._minter, self._previous, self._objections
            )

    def run(self) -> Publication:
        """Convert the sources and publish the changes, doing only what the last load has not done already."""
        # A bad label is refused now, and not after the sources have been read.
        check_label(self._request.label)
        try:
            return self._convert_and_publish(None) if self._request.merge else self._replace_dataset()
        finally:
            self._report.extend(self._job.report)
            self._report.extend(self._writing_report)

    def _replace_dataset(self) -> Publication:
        request, transaction = self._request, self._transaction
        comparison = Comparison(transaction, self._dataset_id, request.sources, self._load_options, self._files_folder)
        repetition = comparison.repetition()
        if repetition and not (request.strict and repetition.report.rejections):
            self._job.report = repetition.report
            transaction.roll_back_at_end()
            return Publication(None, ChangeCounts(unchanged=repetition.record_count), self._report, [])
        with tempfile.TemporaryFile() as file:
            fingerprints = SiteFingerprints(
                transaction, self._dataset_id, self._minter.unchanged_ids, file, comparison.has_same_rules
            )
            publication = self._convert_and_publish(fingerprints)
            # A rebuild has erased the skipped records' fingerprints, and a record that is missing has no new one.
            if not (request.dry_run or transaction.has_rebuilt or self._has_put_off_withdrawals):
                fingerprints.save()
                comparison.store(self._job.options, self._job.choices, self._repetition(publication.counts))
        return publication

    def _convert_and_publish(self, fingerprints: SiteFingerprints | None) -> Publication:
        request = self._request
        conversion = Conversion(self._job, request.workers, request.progress, fingerprints)
        with self._load_options.explaining_errors(), closing(conversion.records(request.sources)) as converted:
            # By the first record every source has been read, so the kind, the options and the rejections are known.
            first_record = next(converted)
            self._check_sources()
            self._save_kind_and_options()
            publication = publish(
                self._transaction,
                request.dataset,
                self._submissions(chain([first_record], converted)),
                self._missing_record_ids(),
                request.label,
                self._publish_options(conversion.skipped),
            )
        if not self._previous:
            others = self._transaction.state.datasets.values()
            warn_of_copied_dataset(
                self._transaction.connection, request.dataset, self._dataset_id, others, self._writing_report
            )
        if not request.dry_run:
            self._load_options.keep_copies()
            keep_new_files(self._transaction.staging, self._files_folder)
        return publication

    def _repetition(self, counts: ChangeCounts) -> Repetition | None:
        """Return what loading the same sources again would give, or None if only reading them could tell."""
        job = self._job
        has_new_kind = job.published_kind not in ("", job.dataset_kind)
        # A record that keeps its last good version is checked against the list of protected taxa.
        must_check_kept_records = job.options.protect and self._minter.rejected_ids
        if has_new_kind or must_check_kept_records or self._had_format_1_reader or job.report.count_of(RESPELT_TOPIC):
            return None
        if not job.is_repeatable:
            return None
        return Repetition(counts.added + counts.changed + counts.unchanged, self._repeatable_report)

    def _new_guard(self, previous: Dataset) -> guards.MistakeGuard:
        return guards.MistakeGuard(
            self._transaction.connection,
            previous,
            self._minter,
            self._job,
            guards.ReadingGuard(self._job.left_out, self._had_format_1_reader),
            self._objections,
            is_merge=self._request.merge,
        )

    def _check_sources(self) -> None:
        rejections = self._job.report.rejections
        if self._request.strict and rejections:
            raise Error(f"Nothing has changed, because of --strict and {len(rejections):,} rejected records.")
        if self._previous and not self._request.force:
            guards.check_kind(self._previous.name, self._previous.kind, kinds.named(self._job.dataset_kind))

    def _save_kind_and_options(self) -> None:
        """Store the dataset's kind, and the options that later loads will use unless they are given again."""
        options = self._load_options.to_store(self._job.options)
        # A merge leaves the other records as the old reader made them.
        if not (self._had_format_1_reader and self._request.merge):
            self._job.choices[_READER_CHOICE] = _READER
        kind = self._previous.kind if self._previous and self._request.merge else kinds.named(self._job.dataset_kind)
        cut_short.remember_endings(self._job)
        datasets.set_kind_and_options(
            self._transaction.connection, self._dataset_id, kind.name, options, self._job.choices
        )

    def _publish_options(self, skipped: Skipped) -> PublishOptions:
        request = self._request
        return PublishOptions(
            dry_run=request.dry_run,
            force=request.force,
            report=self._writing_report,
            reviewer=self._cut_guard,
            objections=self._objections,
            kind=kinds.named(self._job.dataset_kind),
            localities_are_screened=True,
            unchanged_ids=self._minter.unchanged_ids,
            unchanged_count=skipped.count,
            workers=request.workers,
            on_linking=lambda: request.progress("Linking", 0, None),
        )

    def _submissions(self, converted: Iterable[Record]) -> Iterator[Submission]:
        """Yield each converted record. In a merge, a partial record is first completed from its published version."""
        for record in converted:
            is_partial = False
            if self._guard:
                self._guard.note_aliases(record.aliases)
            existing = self._minter.existing_records.get(record.address) if self._request.merge else None
            if existing and existing.status == Status.LIVE:
                is_partial = self._complete_from_published(record, existing.id)
            if self._cut_guard:
                self._cut_guard.note_record(record)
            yield Submission(record, is_partial, self._minter.first_parts.get(record.address, ""))
        # The guards have not added to the report yet.
        self._repeatable_report = self._job.later_report()

    def _complete_from_published(self, record: Record, record_id: int) -> bool:
        version = writing.current_versions(self._transaction.connection, [record_id])[record_id]
        old_triples = records.unpack_triples(version.body)
        return merging.merge_partial_record(record, old_triples, records.unpack_references(version.open_references))

    def _missing_record_ids(self) -> Iterator[int]:
        """Yield the live records that the sources did not hold, even as rejects. A merge withdraws nothing.

        This is a generator, so it runs only when `publish` has taken every submission.
        """
        if self._request.merge:
            return
        missing_ids = self._minter.missing_ids()
        unidentified = guards.unidentified_rejections(self._job.report.rejections, self._minter.has_published)
        unidentified += cut_short.cut_rows(self._job.report.rejections)
        if missing_ids and unidentified and not self._request.force:
            message = (
                "this reject cannot be identified, so the records that are missing from the sources were not "
                f"withdrawn ({len(missing_ids):,} in all). Mend it, or add --force to withdraw them."
            )
            self._job.report.add(warning(unidentified[0].place, message))
            self._has_put_off_withdrawals = True
            if self._guard:
                self._guard.note_spared(missing_ids)
            return
        yield from missing_ids
