"""Make a new release that equals an earlier one, from the versions that the registry holds."""

from collections.abc import Iterator

from converters.parallel import batched
from converters.problems import Error, Place, Report, count_with_noun, warning
from converters.rdf.terms import from_ntriples, graph_digest, iri
from converters.record import Alias, Record
from lodserver.documents.history import release_named
from lodserver.registry import datasets, details, records
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.details import Details
from lodserver.registry.records import Change, RecordSummary
from lodserver.releases.publish import Publication, PublishOptions, Submission, publish
from lodserver.releases.respelling import respelt_details, with_former_uris
from lodserver.releases.returning import ReturnCheck
from lodserver.releases.transaction import Transaction

# These options stay as they are now, so that the next load withholds no less than the last one did.
_PROTECTION_OPTIONS = ("protect", "protect_column", "generalise")


def revert_dataset(
    transaction: Transaction, dataset: Dataset, report: Report, release_name: str, dry_run: bool
) -> Publication:
    """Put each record of a dataset back as the release with this number or label left it."""
    release = release_named(transaction.connection, dataset, release_name)
    return _Revert(transaction, dataset, release, report).run(dry_run)


class _Revert:
    """Work out which records a revert writes and which it withdraws."""

    def __init__(self, transaction: Transaction, dataset: Dataset, release: Release, report: Report) -> None:
        self._transaction = transaction
        self._connection = transaction.connection
        self._base_url = transaction.state.base_url
        self._moves = transaction.state.moves
        self._dataset = dataset
        self._release = release
        self._report = report
        # Format 1 stored neither how a release was read nor the details that it replaced.
        self._reading = datasets.reading_of(self._connection, release)
        self._return_check = ReturnCheck(transaction, dataset)
        self._inexact_count = 0
        # The live records that the release did not have.
        self._later_ids: list[int] = []

    def run(self, dry_run: bool) -> Publication:
        """Publish the changes."""
        self._restore_reading()
        options = PublishOptions(
            dry_run=dry_run,
            report=self._report,
            note=f"Reverted to release {self._release.number}.",
            localities_are_screened=True,
        )
        publication = publish(
            self._transaction, self._dataset.name, self._submissions(), self._later_ids, options=options
        )
        if self._inexact_count:
            message = (
                f"Release {self._release.number} was made by an older lodserver, which kept only the triples of past "
                f"versions. So {count_with_noun(self._inexact_count, 'record')} may lack links to other datasets, "
                "and may not be found by an earlier heading or number, until you next load the whole dataset."
            )
            self._report.add(warning(Place(), message))
        return publication

    def _restore_reading(self) -> None:
        """Give the dataset the kind, the options and the choices that it had, so that its source loads as it did."""
        if self._reading:
            options = {name: value for name, value in self._reading.options.items() if name not in _PROTECTION_OPTIONS}
            options |= {name: value for name, value in self._dataset.options.items() if name in _PROTECTION_OPTIONS}
            datasets.set_kind_and_options(
                self._connection, self._dataset.id, self._reading.kind, options, self._reading.choices
            )

    def _submissions(self) -> Iterator[Submission]:
        """Yield each record that the release had, unless it must not come back. Note those that it did not have."""
        for summaries in batched(records.all_in_dataset(self._connection, self._dataset.id)):
            record_ids = [summary.id for summary in summaries]
            versions = records.versions_as_of(self._connection, record_ids, self._release.id)
            past_details = details.details_as_of(self._connection, record_ids, self._release.id)
            for summary in summaries:
                version, body = versions.get(summary.id, (None, None))
                if not version or version.changes == Change.WITHDRAWN:
                    if summary.is_live:
                        self._later_ids.append(summary.id)
                elif not body:
                    self._leave(summary, "has been purged", "Records whose earlier version was purged")
                elif version.release_id != summary.release_id and self._is_now_protected(summary, body):
                    self._leave(summary, "shows a place that is now withheld", "Records that are now protected")
                else:
                    yield self._submission(summary, records.unpack(body), past_details[summary.id])

    def _is_now_protected(self, summary: RecordSummary, body: bytes) -> bool:
        return self._return_check.must_not_return(summary, records.unpack_triples(body))

    def _leave(self, summary: RecordSummary, reason: str, topic: str) -> None:
        """Report a record that stays as it is now."""
        if summary.id == self._dataset.record.id and self._dataset.is_withdrawn:
            raise Error(
                f"{self._dataset.name} has been purged, so release {self._release.number} cannot come back. "
                "To publish the dataset again, load its source with --force."
            )
        outcome = "it stays as it is now" if summary.is_live else "it stays withdrawn"
        message = f"its version in release {self._release.number} {reason}, so {outcome}."
        self._report.add(warning(Place(), message, topic, summary.local_id or summary.path))

    def _submission(self, summary: RecordSummary, past_text: str, past_details: Details) -> Submission:
        """Return a past version as a record to write, with its URIs as they are spelt now."""
        address = self._base_url + summary.path
        restored = respelt_details(past_details, past_text, self._moves.to_current)
        text = with_former_uris(past_text, restored.uri, address, summary.id, self._moves) if self._moves else past_text
        # The details fit if they were stored with these triples, as they were spelt either then or now.
        if not self._reading and not restored.digest.startswith((graph_digest(past_text), graph_digest(text))):
            self._inexact_count += not summary.derived
            restored = _fitted_to_triples(restored, text)
        formers = records.by_id(self._connection, restored.former_ids).values() if restored.former_ids else ()
        record = Record(
            key=restored.source_key or "",
            address=address,
            uri=restored.uri,
            text=text,
            place=Place(),
            names={},
            open_references=restored.open_references,
            aliases=[Alias(self._base_url + former.path) for former in formers],
            fallback_keys=tuple(restored.fallback_keys),
            derived=bool(restored.derived),
        )
        return Submission(record, restored=restored)


def _fitted_to_triples(later_details: Details, text: str) -> Details:
    """Return the details of a later version, without what an earlier version's triples rule out."""
    triples = from_ntriples(text)
    subjects = [subject for subject, _, _ in triples]
    uri = later_details.uri if iri(later_details.uri) in subjects or not subjects else subjects[0][1:-1]
    stated = set(triples)
    references = [
        reference
        for reference in later_details.open_references
        if reference.fallback and stated.issuperset(reference.fallback)
    ]
    return later_details._replace(uri=uri, open_references=references, digest="")
