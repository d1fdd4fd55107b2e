"""Stop a release that would publish a place which is withheld now, unless it is forced."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from converters.options import Options
from converters.problems import Place, Report, count_with_noun, warning
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, iri, value_of
from converters.record import Record
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary
from lodserver.releases import places
from lodserver.releases.likeness import Sameness
from lodserver.releases.stopping import StoppedError
from lodserver.releases.transaction import Transaction
from lodserver.releases.twins import TwinFinder, describe_sameness

_MAX_EXAMPLES = 20


class Disclosure(NamedTuple):
    """Describe a record whose withheld place would be published. `source_place` is its row, and not where it grew."""

    path: str
    source_place: Place
    cause: str
    # If this record stays live, the two are specimens of different species from one gathering, and nothing is wrong.
    unless_live_id: int = 0


class DisclosureGuard:
    """Note each withheld place that a release would publish, and then stop the release or name the records."""

    def __init__(
        self, transaction: Transaction, dataset_name: str, options: Options, twins: TwinFinder, report: Report
    ) -> None:
        self._connection = transaction.connection
        self._dataset_id = transaction.dataset_id(dataset_name)
        previous = transaction.state.find_dataset(dataset_name)
        self._old_options = Options(**previous.options) if previous else options
        self._options = options
        self._twins = twins
        self._report = report
        self._disclosures: list[Disclosure] = []
        self._has_twin_elsewhere = False

    def check_change(self, record: Record, summary: RecordSummary, old: list[Triple], new: list[Triple]) -> None:
        """Check a new version of a record that is live, or that was withdrawn, in which case `old` is empty."""
        last_word = last_word_on_place(self._connection, summary, old) if places.speaks_of_place(new) else old
        if places.shows_more(last_word, new, self._old_options.generalise):
            self._note(record, summary, self._cause(iri(record.uri), last_word, new))
        elif not old and not last_word and places.shows_place(new) and self._was_purged(summary):
            self._note(record, summary, "it was withdrawn and purged, and now returns with its place")
        elif not old:
            self.check_addition(record, summary)

    def check_addition(self, record: Record, summary: RecordSummary) -> None:
        """Check that a record which was not live is not a withheld specimen under another id."""
        if not self._twins.has_withheld_records():
            return
        twins = self._twins.withheld_twins(summary, record.triples)
        for sameness, withheld in sorted(twins, key=lambda twin: twin[1].dataset_id != self._dataset_id):
            cause = f"it {describe_sameness(sameness)} /{withheld.path}, whose place is withheld"
            if withheld.dataset_id == self._dataset_id or sameness == Sameness.CERTAIN:
                self._has_twin_elsewhere |= withheld.dataset_id != self._dataset_id
                self._note(record, summary, cause, unless_live_id=withheld.id if sameness == Sameness.POSSIBLE else 0)
                return
            if sameness >= Sameness.LIKELY:
                message = f"{cause}, but /{summary.path} publishes it. Flag its row or list its name, and load again."
                self._report.add(warning(record.place, message, "Places withheld in another dataset", summary.local_id))
                return

    def review(self, *, force: bool) -> None:
        """Raise StoppedError if a withheld place would be published. A forced release only warns."""
        disclosures = self._confirmed_disclosures() or list(self._disclosures_by_grid())
        if not disclosures:
            return
        if force:
            for path, source_place, cause, _ in disclosures:
                message = f"the withheld place of /{path} is released, because of --force: {cause}."
                self._report.add(warning(source_place, message, "Withheld places released", path.partition("/")[2]))
            return
        reason = f"this would publish the withheld place of {count_with_noun(len(disclosures), 'record')}"
        reason += ", such as:" if len(disclosures) > _MAX_EXAMPLES else ":"
        examples = [
            f"/{path}{f' ({source_place})' if source_place.file else ''}: {cause}."
            for path, source_place, cause, _ in disclosures[:_MAX_EXAMPLES]
        ]
        raise StoppedError(reason, examples, self._advice(), _MAX_EXAMPLES)

    def _note(self, record: Record, summary: RecordSummary, cause: str, unless_live_id: int = 0) -> None:
        self._disclosures.append(Disclosure(summary.path, record.place, cause, unless_live_id))

    def _confirmed_disclosures(self) -> list[Disclosure]:
        others = records.by_id(self._connection, {disclosure.unless_live_id for disclosure in self._disclosures})
        live_ids = {other.id for other in others.values() if other.is_live}
        return [disclosure for disclosure in self._disclosures if disclosure.unless_live_id not in live_ids]

    def _was_purged(self, summary: RecordSummary) -> bool:
        return not records.last_triples(self._connection, summary.id)

    def _disclosures_by_grid(self) -> Iterator[Disclosure]:
        """Yield the withheld records that a finer --generalise will reach later, since the dataset remembers it."""
        if not self._grid_is_finer():
            return
        for summary, triples in self._twins.withheld_records():
            if summary.dataset_id == self._dataset_id and summary.is_live and places.is_withheld(triples):
                yield Disclosure(summary.path, Place(), self._grid_cause())

    def _grid_is_finer(self) -> bool:
        old_grid, new_grid = self._old_options.generalise, self._options.generalise
        return bool(new_grid) and (not old_grid or Decimal(new_grid) < Decimal(old_grid))

    def _grid_cause(self) -> str:
        return f"--generalise {self._options.generalise} gives its coordinates more closely than before"

    def _cause(self, topic: str, old: list[Triple], new: list[Triple]) -> str:
        """Say why a record's place is no longer withheld, without repeating the place."""
        if not places.is_withheld(old):
            return "the source had withheld or blurred its place, and now gives it"
        if places.is_withheld(new):
            is_only_grid = self._options.generalise and not places.revealing_property(new, self._options.generalise)
            return self._grid_cause() if is_only_grid else "it gains a statement that could give its place away"
        old_name, new_name = _current_name(topic, old), _current_name(topic, new)
        if old_name != new_name:
            return f"its name has changed from “{old_name}” to “{new_name}”, and it is not flagged or listed"
        if places.DOUBT_NOTICE in places.withholding_notices(old):
            return "it was withheld in case it is of a listed species, and is no longer in doubt"
        return "it is no longer flagged or listed"

    def _advice(self) -> str:
        old_options, options = self._old_options, self._options
        if old_options.protect and not options.protect:
            return "--protect no longer names a list. Leave the option out to keep the dataset's list."
        if old_options.protect_column and not options.protect_column:
            return "--protect-column no longer names a column. Leave the option out to keep the dataset's column."
        if self._grid_is_finer():
            return "Leave out --generalise to keep the places as they are."
        if self._has_twin_elsewhere:
            return (
                "Check the name of the dataset. If it is right, flag these rows or list their names with --protect, "
                "since each dataset has its own list."
            )
        column = options.protect_column or "localitySecurity"
        advice = f"Check that this is the export that is meant for the public, and that any column of flags ({column})"
        advice += " is there and filled in"
        return advice + (", and compare the names with the --protect list." if options.protect else ".")


def last_word_on_place(connection: Connection, summary: RecordSummary, latest_triples: list[Triple]) -> list[Triple]:
    """Return a record's latest version that shows or withholds its place, or no triples if none does.

    So a withdrawal, or a sheet that has neither flags nor places, does not make a record forget its protection.
    """
    if places.speaks_of_place(latest_triples):
        return latest_triples
    for version in reversed(records.versions(connection, summary.id)):
        triples = records.version_triples(connection, version)
        if places.speaks_of_place(triples):
            return triples
    return []


def _current_name(topic: str, triples: list[Triple]) -> str:
    names = (value for subject, predicate, value in triples if subject == topic and predicate == DWC.scientificName)
    return value_of(next(names, '""'))
