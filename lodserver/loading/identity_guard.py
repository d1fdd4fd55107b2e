"""Stop a load that would make an id name another thing, as the wrong file or a renumbered sheet does."""

from collections.abc import Iterator
from typing import NamedTuple

from converters.problems import Place, Report, count_with_noun, warning
from lodserver.loading.traits import Likeness, Traits
from lodserver.registry.records import RecordSummary
from lodserver.releases.publish import ChangeCounts
from lodserver.releases.stopping import StoppedError

# Where other evidence says that the records are the same, it takes this many moved labels to look like a renumbering.
_MIN_SUSPICIOUS_MOVES = 2
# This share of the records that a load brings may have wholly new labels, and this many however few it brings.
_MAX_RELABELLED_SHARE = 0.05
_ALWAYS_ALLOWED_RELABELLED = 10
# A load may bring this many records that are all doubtful. For specimens these are new determinations.
_MAX_DOUBTFUL = 2
_MAX_DOUBTFUL_SPECIMENS = 10
# Two specimens may exchange their catalogue numbers, since that mends a common slip.
_MAX_PASSED_NUMBERS = 2

_ADVICE = (
    "An id must go on naming the same thing. Check that this is the right file, and if its rows were renumbered, "
    "restore their ids. Give a new thing a new id."
)


class _Relabelling(NamedTuple):
    """Describe a record whose headline has changed. Headlines are held as hashes, since there may be very many."""

    local_id: str
    old_headline: int
    new_headline: int
    example: str
    likeness: Likeness
    is_anchored: bool
    is_specimen: bool


class IdentityGuard:
    """Compare what each id named before a load with what it would name afterwards."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._relabellings: list[_Relabelling] = []
        # These hold the ids of records by the hashes of their headlines.
        self._unmentioned_ids: dict[int, str] = {}
        self._withdrawn_ids: dict[int, str] = {}
        self._added_ids: dict[int, str] = {}
        self._reused_ids: list[str] = []
        # The old and the new catalogue number of each specimen whose number changes, by its id.
        self._renumberings: dict[str, tuple[str, str]] = {}

    def note_addition(self, summary: RecordSummary, traits: Traits) -> None:
        """Remember a new record, in case it has taken its headline from an old one."""
        self._added_ids[hash(traits.headline)] = summary.local_id

    def note_return(self, old: RecordSummary, old_traits: Traits, new: RecordSummary, traits: Traits) -> None:
        """Remember a withdrawn record that returns as something else."""
        likeness = traits.likeness_to(old_traits)
        is_redetermined = likeness is Likeness.DOUBTFUL and traits.collecting_details
        if likeness is not Likeness.RECOGNISABLE and not is_redetermined:
            self._reused_ids.append(_describe_change(old, new))

    def note_change(self, old: RecordSummary, old_traits: Traits, new: RecordSummary, traits: Traits) -> None:
        """Remember a record whose headline or catalogue number has changed."""
        old_number, number = old_traits.catalogue_number, traits.catalogue_number
        if old_number and number and old_number != number:
            self._renumberings[old.local_id] = (old_number, number)
        if old_traits.headline and traits.headline and old_traits.headline != traits.headline:
            relabelling = _Relabelling(
                old.local_id,
                hash(old_traits.headline),
                hash(traits.headline),
                _describe_change(old, new),
                traits.likeness_to(old_traits),
                traits.is_anchored_to(old_traits),
                bool(traits.collecting_details),
            )
            self._relabellings.append(relabelling)

    def note_withdrawal(self, summary: RecordSummary, traits: Traits) -> None:
        """Remember a record that the sources lack, in case another id has taken its headline."""
        self._withdrawn_ids[hash(traits.headline)] = summary.local_id

    def note_unmentioned(self, summary: RecordSummary, traits: Traits) -> None:
        """Remember a record that a merge leaves alone, in case another id has taken its headline."""
        self._unmentioned_ids[hash(traits.headline)] = summary.local_id

    def check(self, counts: ChangeCounts) -> None:
        """Raise `StoppedError` if any id seems to name another thing. Warn of the wholly new labels that may pass."""
        moves = list(self._moves())
        looks_renumbered = len(moves) >= max(_MIN_SUSPICIOUS_MOVES, counts.changed / 10)
        examples = [example for relabelling, example in moves if looks_renumbered or not relabelling.is_anchored]
        if examples:
            raise StoppedError(f"{_ids_seem(len(examples))} to name something else.", examples, _ADVICE)
        if self._reused_ids:
            reason = f"this would give {count_with_noun(len(self._reused_ids), 'withdrawn id')} to something else."
            raise StoppedError(reason, self._reused_ids, _ADVICE)
        self._check_catalogue_numbers()
        self._check_replacements()
        self._check_new_labels(counts.changed + counts.unchanged)

    def _moves(self) -> Iterator[tuple[_Relabelling, str]]:
        """Yield and describe each case of a headline that has moved from one id to another."""
        former_ids = self._withdrawn_ids | {change.old_headline: change.local_id for change in self._relabellings}
        for change in self._relabellings:
            if change.new_headline in former_ids:
                yield change, f"{change.example}, which was {former_ids[change.new_headline]}"
            elif change.new_headline in self._unmentioned_ids and not change.is_anchored:
                yield change, f"{change.example}, which is {self._unmentioned_ids[change.new_headline]}"
        for change in self._relabellings:
            if change.old_headline in self._added_ids:
                yield change, f"{self._added_ids[change.old_headline]} is new, and is what {change.local_id} was"

    def _check_catalogue_numbers(self) -> None:
        """Stop the load if catalogue numbers, which the URIs show, pass from one specimen to another."""
        former_ids = {old_number: local_id for local_id, (old_number, _) in self._renumberings.items()}
        examples = [
            f"{local_id}: was {old_number}, now {number}, which was the number of {former_ids[number]}"
            for local_id, (old_number, number) in self._renumberings.items()
            if number in former_ids
        ]
        if len(examples) > _MAX_PASSED_NUMBERS:
            reason = f"{len(examples):,} specimens would take the catalogue numbers of others, and keep their own URIs."
            raise StoppedError(reason, examples, "Check that the column of numbers was not sorted or moved by itself.")
        for example in examples:
            self._report.add(warning(Place(), f"{example}. Its URI stays as it was.", "Exchanged catalogue numbers"))

    def _check_replacements(self) -> None:
        replaced = [change for change in self._relabellings if change.likeness is Likeness.ANOTHER_THING]
        if not replaced:
            return
        if replaced[0].is_specimen:
            evidence = "a different specimen: at least three of the collector, date, number, locality and name differ"
        else:
            evidence = "something else: a statement differs wholly, or a label does along with its definition or source"
        reason = f"{_ids_seem(len(replaced))} to name {evidence}."
        raise StoppedError(reason, [change.example for change in replaced], _ADVICE)

    def _check_new_labels(self, brought_count: int) -> None:
        """Stop the load if too many of the published records that it brings cannot be recognised."""
        strange = [change for change in self._relabellings if change.likeness is not Likeness.RECOGNISABLE]
        if not strange:
            return
        unrecognisable_count = sum(change.likeness is Likeness.UNRECOGNISABLE for change in strange)
        max_doubtful = _MAX_DOUBTFUL_SPECIMENS if strange[0].is_specimen else _MAX_DOUBTFUL
        are_most = len(strange) > brought_count / 2 and (unrecognisable_count or len(strange) > max_doubtful)
        # One term with a new label, and no other sign of a mistake, may well have given way to a synonym.
        is_lone_term = len(strange) == 1 and not strange[0].is_specimen
        max_unrecognisable = max(_ALWAYS_ALLOWED_RELABELLED, brought_count * _MAX_RELABELLED_SHARE)
        if (are_most and not is_lone_term) or unrecognisable_count > max_unrecognisable:
            brought = count_with_noun(brought_count, "published id")
            reason = f"the sources hold {brought}, and would give wholly different labels to {len(strange):,}."
            advice = _ADVICE
            if not strange[0].is_specimen:
                advice += " To change a preferred term, keep the old one as an alternative label."
            raise StoppedError(reason, [change.example for change in strange], advice)
        for change in strange:
            if not change.is_specimen or change.likeness is Likeness.UNRECOGNISABLE:
                message = f"{change.example}. Check that the id still names the same thing."
                self._report.add(warning(Place(), message, "Ids with wholly different labels"))


def _describe_change(old: RecordSummary, new: RecordSummary) -> str:
    return f"{old.local_id}: was “{old.label()}”, now “{new.label()}”"


def _ids_seem(count: int) -> str:
    return "1 id now seems" if count == 1 else f"{count:,} ids now seem"
