"""Notice a load that would publish a thing a second time, under another id or in another dataset."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from converters.minting.spellings import cause_of_change, is_slip
from converters.problems import Place, Report, warning
from lodserver.loading.traits import Traits
from lodserver.registry import records, writing
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.releases.stopping import MAX_EXAMPLES, StoppedError

# An old record is compared with no more than this many new ones that have its headline.
_MAX_NAMESAKES = 50
# This many records of a new dataset are looked for in the others.
_SAMPLE_SIZE = 500


class _Addition(NamedTuple):
    record_id: int
    # The id that the record asked for, which lacks the suffix that it got if that id was taken.
    requested_id: str


class CopyGuard:
    """Pair the records that a load adds with those that it withdraws, or with those that a merge leaves alone."""

    def __init__(self, connection: Connection, is_merge: bool, report: Report) -> None:
        self._connection = connection
        self._is_merge = is_merge
        self._report = report
        # The added records, by the hashes of their headlines.
        self._additions: dict[int, tuple[_Addition, ...]] = {}
        # The added records that got a suffix, by the ids that they asked for.
        self._suffixed_ids: dict[str, int] = {}
        self._examples: list[str] = []
        self._breaks_uris = False

    def note_addition(self, summary: RecordSummary, traits: Traits, requested_id: str) -> None:
        """Remember a record that is new or has returned."""
        if requested_id != summary.local_id:
            self._suffixed_ids[requested_id] = summary.id
        namesakes = self._additions.get(hash(traits.headline), ())
        if traits.headline and len(namesakes) < _MAX_NAMESAKES:
            self._additions[hash(traits.headline)] = (*namesakes, _Addition(summary.id, requested_id))

    def note_absence(self, old: RecordSummary, old_traits: Traits, *, stays: bool = False) -> None:
        """Look among the added records for a published one that the sources lack. Call this after the last addition."""
        if len(self._examples) >= MAX_EXAMPLES:
            return
        for new, cause in self._copies_of(old, old_traits):
            outcome = "would be added again as" if stays else "would be withdrawn, and added as"
            self._examples.append(f"{old.local_id}: “{old.label()}” {outcome} {new.local_id}; {cause}")
            self._breaks_uris |= not stays
            return

    def check(self) -> None:
        """Raise `StoppedError` if a published thing would get another URI."""
        if not self._examples:
            return
        reason = "this would give a second URI to records that are already published, such as:"
        if self._breaks_uris:
            reason = "this would break the URIs of records that are still in the sources under other ids, such as:"
        advice = (
            "Give each the id that it was published with. In a spreadsheet, format the column of ids as text first."
        )
        raise StoppedError(reason, self._examples, advice)

    def _copies_of(self, old: RecordSummary, old_traits: Traits) -> Iterator[tuple[RecordSummary, str]]:
        """Yield the added records that seem to be the same thing as a published one, each with the evidence."""
        if rival_id := self._suffixed_ids.get(old.local_id):
            rival = records.by_id(self._connection, [rival_id])[rival_id]
            if Traits.stored(self._connection, rival).is_sketch_of(old_traits):
                yield rival, "it has the same number, but lacks the code or identifier that it was published with"
        if namesakes := dict(self._additions.get(hash(old_traits.headline), ())):
            for new in records.by_id(self._connection, namesakes).values():
                if cause := self._reason_to_pair(old, old_traits, new, namesakes[new.id]):
                    yield new, cause

    def _reason_to_pair(self, old: RecordSummary, old_traits: Traits, new: RecordSummary, new_id: str) -> str:
        """Return the evidence that two records with one headline are the same thing, or "" if they seem not to be."""
        if old.local_id == new_id:
            return "it has the same number, but another code or identifier"
        if new_id.endswith(f"/{old.local_id}") and not self._is_merge:
            return f"its URI has moved from {old.uri} to {new.uri}"
        cause = cause_of_change(old.local_id, new_id)
        is_specimen = bool(old_traits.collecting_details)
        # Two specimens or homonyms may be 1.1 and 1.10, but what is withdrawn is not replaced like that by chance.
        if cause and not self._is_merge:
            return cause
        if Traits.stored(self._connection, new).contradicts(old_traits):
            return ""
        if cause or is_slip(old.local_id, new_id):
            return cause or "the id seems to have been corrected"
        if old_traits.mapping:
            return "the file spells the URIs at its two ends in another way, so put back those that it had"
        if old_traits.is_vague:
            return ""
        if is_specimen and self._is_merge:
            message = (
                f"{new.local_id} has the same details as {old.local_id}, and is taken for a duplicate of that "
                "gathering. If it is the same specimen under a corrected number, undo this with `lodserver revert`."
            )
            self._report.add(warning(Place(), message, "New specimens with the details of published ones"))
            return ""
        return "nothing but the id differs"


def warn_of_copied_dataset(
    connection: Connection, name: str, dataset_id: int, others: Iterable[Dataset], report: Report
) -> None:
    """Warn if most records of a new dataset are in another, with the same ids and labels."""
    others = list(others)
    page = records.page_of_dataset(connection, dataset_id, 0, _SAMPLE_SIZE) if others else []
    sample = {summary.local_id: summary.label() for summary in page if not summary.derived}
    for other in others:
        twins = _live_records(connection, other, sample)
        shared_count = sum(twin.label() == sample[twin.local_id] for twin in twins)
        if shared_count > min(len(sample), other.size) / 2:
            message = (
                f"{name} is a new dataset, but its records are already published in {other.name}, so each has two "
                f"URIs. If one of the names is a mistake, take that dataset down with `lodserver withdraw {name}` or "
                f"`lodserver withdraw {other.name}`. To change the name of a dataset and keep its URIs working, use "
                "`lodserver rename` in place of a load."
            )
            report.add(warning(Place(), message))


def _live_records(connection: Connection, dataset: Dataset, local_ids: Collection[str]) -> list[RecordSummary]:
    paths = [f"{dataset.name}/{local_id}" for local_id in local_ids]
    record_ids = [existing.id for existing in writing.existing_at_paths(connection, dataset.id, paths).values()]
    return [summary for summary in records.by_id(connection, record_ids).values() if summary.is_live]
