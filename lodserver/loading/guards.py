"""Stop a load that looks like a mistake, such as the wrong file or a sheet whose rows were renumbered."""

from collections.abc import Callable, Collection
from functools import cached_property
from itertools import chain

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.parallel import batched
from converters.problems import Place, Problem, count_with_noun
from converters.rdf.terms import Triple
from converters.record import Alias
from lodserver.kinds import DatasetKind
from lodserver.loading.copy_guard import CopyGuard
from lodserver.loading.identity_guard import IdentityGuard
from lodserver.loading.minter import SiteMinter
from lodserver.loading.traits import Traits
from lodserver.registry import lookups, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary, Status
from lodserver.releases import lookup_keys
from lodserver.releases.publish import ChangeCounts
from lodserver.releases.stopping import MAX_EXAMPLES, Objections, StoppedError
from lodserver.search import labels

_MAX_REREAD_EXAMPLES = 50
# A load may withdraw this share of a dataset's records.
_MAX_WITHDRAWN_SHARE = 0.1
# A load may withdraw this many records, however small its dataset is.
_ALWAYS_ALLOWED = 10


class ReadingGuard:
    """Notice withdrawals of records that are still in the sources, and are only read differently."""

    def __init__(self, left_out: dict[str, Place], had_format_1_reader: bool) -> None:
        """Take the texts that made no records, and whether the dataset was last loaded by format 1's reader."""
        self._left_out = left_out
        self._had_format_1_reader = had_format_1_reader
        self._added_ids_by_label: dict[str, str] = {}
        self._examples: list[str] = []

    def note_addition(self, summary: RecordSummary) -> None:
        """Remember the labels of a new record, in case a better reading has given an old record another id."""
        if self._had_format_1_reader:
            for label in summary.labels.values():
                self._added_ids_by_label[label.casefold()] = summary.local_id

    def note_withdrawal(self, summary: RecordSummary) -> None:
        """Remember a withdrawn record if the sources still hold its id or its label."""
        old_labels = [label.casefold() for label in summary.labels.values()]
        for text in (summary.local_id.casefold(), *old_labels):
            if text in self._places_by_text:
                self._examples.append(f"{summary.local_id}: {summary.label()}, in {self._places_by_text[text]}")
                return
        for label in old_labels:
            if label in self._added_ids_by_label:
                new_id = self._added_ids_by_label[label]
                self._examples.append(f"{summary.local_id}: {summary.label()}, which would become {new_id}")
                return

    def check(self) -> None:
        """Raise `StoppedError` if there was any such withdrawal."""
        if self._examples:
            reason = (
                f"this would withdraw {count_with_noun(len(self._examples), 'record')} that the sources still hold, "
                "in a hidden sheet, a heading, a form or another place that is now read differently:"
            )
            advice = "To keep a record, unhide its sheet or give it a row of its own with the same id."
            raise StoppedError(reason, self._examples, advice, max_examples=_MAX_REREAD_EXAMPLES)

    @cached_property
    def _places_by_text(self) -> dict[str, Place]:
        """Return where each text that made no record is, by the text itself and by the id that it would give."""
        places: dict[str, Place] = {}
        for text, place in self._left_out.items():
            places.setdefault(" ".join(text.split()).casefold(), place)
            places.setdefault(to_id(text).casefold(), place)
        return places


class MistakeGuard:
    """Review a reload, and stop it if it withdraws too much, breaks a URI or makes an id name another thing.

    This is the `Reviewer` that a load gives to `publish`.
    """

    def __init__(
        self,
        connection: Connection,
        dataset: Dataset,
        minter: SiteMinter,
        job: Job,
        reading: ReadingGuard,
        objections: Objections,
        *,
        is_merge: bool,
    ) -> None:
        """Take the dataset as it was before the load."""
        self._connection = connection
        self._dataset = dataset
        self._minter = minter
        self._job = job
        self._is_merge = is_merge
        self._objections = objections
        self._reading = reading
        self._identities = IdentityGuard(job.report)
        self._copies = CopyGuard(connection, is_merge, job.report)
        self._withdrawal_examples: list[str] = []
        # The published records that will redirect to a successor, so that their URIs do not break.
        self._succeeded_ids: set[int] = set()
        # The labels that a merge brings in. Only a record that has one can be confused with a merged record.
        self._merged_labels: set[str] = set()
        # A merged specimen has a look-up key in place of a label, since thousands may be of one species.
        self._merged_gatherings: set[str] = set()
        # The published records whose ids new ones in a merge have asked for.
        self._wanted_ids: set[int] = set()
        # The records that the sources lack, and that stay only because a reject might be one of them.
        self._spared_ids: Collection[int] = ()

    def note_aliases(self, aliases: list[Alias]) -> None:
        """Remember the published records that a converted record claims to replace."""
        for alias in aliases:
            if existing := self._minter.existing_records.get(alias.address):
                self._succeeded_ids.add(existing.id)

    def note_addition(self, summary: RecordSummary, triples: list[Triple]) -> None:
        """Show the guards a record that is new or has returned."""
        traits = Traits(triples, summary.uri, summary.local_id)
        address = self._minter.site_url + summary.path
        existing = self._minter.existing_records.get(address)
        if existing and existing.status == Status.WITHDRAWN:
            # The new version is not saved yet.
            old = records.by_id(self._connection, [existing.id])[existing.id]
            self._identities.note_return(old, Traits.stored(self._connection, old), summary, traits)
        self._identities.note_addition(summary, traits)
        requested_id = self._minter.requested_ids.get(address, summary.local_id)
        self._copies.note_addition(summary, traits, requested_id)
        self._reading.note_addition(summary)
        if self._is_merge:
            self._note_merged(summary, triples)
            if requested_id != summary.local_id:
                holder = records.at_path(self._connection, f"{self._dataset.name}/{requested_id}")
                if holder and holder.is_live:
                    self._wanted_ids.add(holder.id)

    def note_change(
        self, old: RecordSummary, old_triples: list[Triple], new: RecordSummary, new_triples: list[Triple]
    ) -> None:
        """Show the guards a record that has a new version."""
        old_traits, traits = Traits(old_triples, old.uri, old.local_id), Traits(new_triples, new.uri, new.local_id)
        self._identities.note_change(old, old_traits, new, traits)
        if self._is_merge and traits.headline != old_traits.headline:
            self._note_merged(new, new_triples)

    def note_withdrawal(self, summary: RecordSummary, old_triples: list[Triple]) -> None:
        """Show the guards a record that is being withdrawn."""
        if summary.derived:
            return
        if summary.id not in self._succeeded_ids:
            traits = Traits(old_triples, summary.uri, summary.local_id)
            self._identities.note_withdrawal(summary, traits)
            self._copies.note_absence(summary, traits)
        self._reading.note_withdrawal(summary)
        if len(self._withdrawal_examples) < MAX_EXAMPLES:
            self._withdrawal_examples.append(f"{summary.local_id}: {summary.label()}")

    def note_spared(self, record_ids: Collection[int]) -> None:
        """Remember the records that the sources lack, if a damaged reject keeps them from being withdrawn."""
        self._spared_ids = record_ids

    def review(self, counts: ChangeCounts) -> None:
        """Add an objection for each way in which the load looks like a mistake."""
        self._note_unmentioned_records()
        with self._objections.gathering():
            self._reading.check()
        with self._objections.gathering():
            self._check_renamings(counts)
        with self._objections.gathering():
            self._identities.check(counts)
        with self._objections.gathering():
            self._copies.check()
        with self._objections.gathering():
            self._check_withdrawals(counts)

    def _note_merged(self, summary: RecordSummary, triples: list[Triple]) -> None:
        if gathering := lookup_keys.gathering_key(summary.uri, triples):
            self._merged_gatherings.add(gathering)
        else:
            self._merged_labels.add(summary.label())

    def _note_unmentioned_records(self) -> None:
        """Show the guards the published records that the load leaves alone, and that new ones may be copies of."""
        namesake_ids = lookups.candidate_ids(self._connection, self._merged_gatherings)
        for text in self._merged_labels:
            namesake_ids.update(
                label.record.id for label in labels.equal_to(self._connection, [self._dataset.id], text)
            )
        namesake_ids.update(self._wanted_ids)
        for batch in batched(chain(filter(self._minter.is_kept, namesake_ids), self._spared_ids)):
            for summary, triples in records.with_triples(self._connection, batch):
                is_published_here = summary.dataset_id == self._dataset.id and summary.is_live
                if not is_published_here or summary.derived or summary.id in self._succeeded_ids:
                    continue
                traits = Traits(triples, summary.uri, summary.local_id)
                self._identities.note_unmentioned(summary, traits)
                if not summary.deprecated:
                    self._copies.note_absence(summary, traits, stays=True)

    def _check_renamings(self, counts: ChangeCounts) -> None:
        if counts.withdrawn and counts.added and self._job.lacks_ids:
            reason = (
                "the sheet has no ids, "
                f"and this would add records and withdraw {counts.withdrawn:,} that may only have been renamed:"
            )
            advice = "Edit and load the copy with an id column, which is in the site's sheets folder."
            raise StoppedError(reason, self._withdrawal_examples, advice)

    def _check_withdrawals(self, counts: ChangeCounts) -> None:
        size = self._dataset.size
        limit = max(_ALWAYS_ALLOWED, size * _MAX_WITHDRAWN_SHARE)
        if min(len(self._spared_ids), counts.added) > limit:
            reason = (
                f"the sources lack {len(self._spared_ids):,} of the dataset's {size:,} records, "
                f"and bring {counts.added:,} new ones."
            )
            raise StoppedError(reason, [], "Check that this is the right file.")
        if counts.withdrawn > limit:
            reason = f"this would withdraw {counts.withdrawn:,} of the dataset's {size:,} records, such as:"
            advice = "Check that this is the right file, and the whole of it."
            # A merge would do harm in any case that another guard objects to.
            if not self._objections:
                advice = "To add these records and keep the others, use --merge."
            raise StoppedError(reason, self._withdrawal_examples, advice)


def check_not_withdrawn(dataset: Dataset) -> None:
    """Raise `StoppedError` if the dataset has been withdrawn, so that a scheduled load does not bring it back."""
    if dataset.is_withdrawn:
        reason = f"{dataset.name} has been withdrawn, and this would publish it again."
        raise StoppedError(reason, [], "If a script makes this load, take it out of the script.")


def check_kind(dataset_name: str, dataset_kind: DatasetKind, source_kind: DatasetKind) -> None:
    """Raise `StoppedError` if the sources hold a kind of record that does not belong in the dataset."""
    if source_kind is not dataset_kind and source_kind.name not in dataset_kind.may_become:
        reason = f"{dataset_name} holds {dataset_kind} records, but these are {source_kind} records."
        raise StoppedError(reason, [], "Load them into another dataset.")


def unidentified_rejections(rejections: list[Problem], has_published: Callable[[str], bool]) -> list[Problem]:
    """Return the rejections so damaged that they might be any of the published records."""
    return [problem for problem in rejections if problem.damaged and not any(map(has_published, problem.keys))]
