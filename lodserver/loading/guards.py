"""Stop a load that looks like a mistake, such as the wrong file or a sheet whose rows were renumbered."""

from collections.abc import Callable
from functools import cached_property

from converters.minting.identifiers import to_id
from converters.problems import Place, Problem, Report, count_with_noun, warning
from converters.rdf.namespaces import DC, DCTERMS, DWC, RDFS, SKOS
from converters.rdf.terms import Triple, iri, value_of
from lodserver.kinds import DatasetKind
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.releases.publish import ChangeCounts
from lodserver.releases.stopping import MAX_EXAMPLES, StoppedError

_MAX_REREAD_EXAMPLES = 50
# A load may withdraw this share of a dataset's records.
_MAX_WITHDRAWN_SHARE = 0.1
# A load may withdraw or wholly relabel this many records, however small its dataset is.
_ALWAYS_ALLOWED = 10
# One id that takes over another's description may be a correction. This many look like a renumbering.
_MIN_SUSPICIOUS_MOVES = 2
# A specimen is taken for a different one if this many of its collecting details have all changed.
_MIN_CHANGED_COLLECTING_DETAILS = 3

_COLLECTING_PROPERTIES = (DWC.recordedBy, DWC.eventDate, DWC.scientificName, DWC.recordNumber)
# These properties tell one thing from another. A record is recognised by the first of the groups that it has.
_IDENTIFYING_GROUPS = (
    _COLLECTING_PROPERTIES,
    (SKOS.prefLabel,),
    (DCTERMS.title, DC.title, DC.creator),
    (RDFS.label,),
)

# The properties and values by which a record is recognised, apart from its id.
Traits = frozenset[tuple[str, str]]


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
        labels = [label.casefold() for label in summary.labels.values()]
        for text in (summary.local_id.casefold(), *labels):
            if text in self._places_by_text:
                self._examples.append(f"{summary.local_id}: {summary.label()}, in {self._places_by_text[text]}")
                return
        for label in labels:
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
    """Review a reload, and stop it if it withdraws too much or makes ids name other things.

    This is the `Reviewer` that a load gives to `publish`. In a dry run it only warns.
    """

    def __init__(
        self, dataset_size: int, sources_lack_ids: bool, is_dry_run: bool, report: Report, reading: ReadingGuard
    ) -> None:
        self._reading = reading
        self._dataset_size = dataset_size
        self._sources_lack_ids = sources_lack_ids
        self._is_dry_run = is_dry_run
        self._report = report
        self._withdrawal_examples: list[str] = []
        # The id of each changed or withdrawn record, by the traits that it had before the load.
        self._ids_by_old_traits: dict[Traits, str] = {}
        # The old traits of the changed records, without those of the withdrawn ones.
        self._vacated_traits: set[Traits] = set()
        # The new traits of each record whose traits have changed, with a description of the change.
        self._changed_traits: list[tuple[Traits, str]] = []
        # The id of each added record, by the hash of its traits, since there may be very many.
        self._added_ids: dict[int, str] = {}
        # These describe the records that keep none of their traits, and the specimens among them.
        self._unrecognisable_records: list[str] = []
        self._replaced_specimens: list[str] = []

    def note_addition(self, summary: RecordSummary, triples: list[Triple]) -> None:
        """Remember the traits of a new record, in case it has taken them from an old one."""
        self._added_ids[hash(_traits(triples, summary.uri))] = summary.local_id
        self._reading.note_addition(summary)

    def note_change(
        self, old: RecordSummary, old_triples: list[Triple], new: RecordSummary, new_triples: list[Triple]
    ) -> None:
        """Remember a record whose identifying traits have changed."""
        old_traits, new_traits = _traits(old_triples, old.uri), _traits(new_triples, old.uri)
        if not old_traits or not new_traits or old_traits == new_traits:
            return
        example = f"{old.local_id}: was “{old.label()}”, now “{new.label()}”"
        self._ids_by_old_traits[old_traits] = old.local_id
        self._vacated_traits.add(old_traits)
        self._changed_traits.append((new_traits, example))
        if old_traits.isdisjoint(new_traits):
            self._unrecognisable_records.append(example)
            changed_details = _collecting_properties(old_traits) & _collecting_properties(new_traits)
            if len(changed_details) >= _MIN_CHANGED_COLLECTING_DETAILS:
                self._replaced_specimens.append(example)

    def note_withdrawal(self, summary: RecordSummary, old_triples: list[Triple]) -> None:
        """Remember the traits of a withdrawn record, in case another id has taken them."""
        self._ids_by_old_traits[_traits(old_triples, summary.uri)] = summary.local_id
        if summary.derived:
            return
        self._reading.note_withdrawal(summary)
        if len(self._withdrawal_examples) < MAX_EXAMPLES:
            self._withdrawal_examples.append(f"{summary.local_id}: {summary.label()}")

    def review(self, counts: ChangeCounts) -> None:
        """Raise `StoppedError` if the load looks like a mistake."""
        try:
            self._reading.check()
            self._check_withdrawals(counts)
            self._check_identities(counts)
        except StoppedError as error:
            if not self._is_dry_run:
                raise
            self._report.add(warning(Place(), f"A real load would stop: {error.explanation}"))

    def _check_withdrawals(self, counts: ChangeCounts) -> None:
        examples = self._withdrawal_examples
        if counts.withdrawn > max(_ALWAYS_ALLOWED, self._dataset_size * _MAX_WITHDRAWN_SHARE):
            reason = (
                f"this would withdraw {counts.withdrawn:,} of the dataset's {self._dataset_size:,} records, such as:"
            )
            raise StoppedError(reason, examples, "To add these records and keep the others, use --merge.")
        if counts.withdrawn and counts.added and self._sources_lack_ids:
            reason = (
                "the sheet has no ids, "
                f"and this would add records and withdraw {counts.withdrawn:,} that may only have been renamed:"
            )
            advice = "Edit and load the copy with an id column, which is in the site's sheets folder."
            raise StoppedError(reason, examples, advice)

    def _check_identities(self, counts: ChangeCounts) -> None:
        advice = "An id must go on naming the same thing. If the rows were renumbered, restore their ids."
        moves = self._describe_moves()
        if len(moves) >= max(_MIN_SUSPICIOUS_MOVES, counts.changed / 10):
            raise StoppedError(f"{len(moves):,} ids now seem to name other records.", moves, advice)
        if self._replaced_specimens:
            reason = (
                f"{len(self._replaced_specimens):,} ids now seem to name other specimens: their collector, "
                "date and name all differ."
            )
            raise StoppedError(reason, self._replaced_specimens, advice)
        if len(self._unrecognisable_records) > max(_ALWAYS_ALLOWED, self._dataset_size / 2):
            reason = f"{len(self._unrecognisable_records):,} ids now have wholly different labels."
            raise StoppedError(reason, self._unrecognisable_records, advice)

    def _describe_moves(self) -> list[str]:
        """Describe each case of traits that have moved from one id to another."""
        moves_to_old_ids = [
            f"{example}, which was {self._ids_by_old_traits[traits]}"
            for traits, example in self._changed_traits
            if traits in self._ids_by_old_traits
        ]
        moves_to_new_ids = [
            f"{self._added_ids[hash(traits)]} is new, and is what {self._ids_by_old_traits[traits]} was"
            for traits in self._vacated_traits
            if hash(traits) in self._added_ids
        ]
        return moves_to_old_ids + sorted(moves_to_new_ids)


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


def _traits(triples: list[Triple], uri: str) -> Traits:
    """Return the values of the first group of identifying properties that a record has."""
    topic = iri(uri)
    statements = [(predicate, value) for subject, predicate, value in triples if subject == topic]
    for group in _IDENTIFYING_GROUPS:
        traits = frozenset(
            (predicate, value_of(value).casefold()) for predicate, value in statements if predicate in group
        )
        if traits:
            return traits
    return frozenset()


def _collecting_properties(traits: Traits) -> set[str]:
    return {predicate for predicate, _ in traits if predicate in _COLLECTING_PROPERTIES}
