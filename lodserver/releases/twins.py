"""Find a withheld specimen's twins: the records of the same specimen under another id, or in another dataset."""

import shlex
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.rdf.terms import Triple, from_ntriples
from lodserver.registry import last_versions, lookups, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import Change, RecordSummary, Version
from lodserver.releases import lookup_keys, places
from lodserver.releases.likeness import LikenessIndex, Sameness, likeness_of
from lodserver.releases.transaction import Transaction


class Twin(NamedTuple):
    """Pair a record that shows a place, now or in its history, with a record that withholds that place."""

    public: RecordSummary
    withheld: RecordSummary
    sameness: Sameness


class TwinFinder:
    """Search the site's specimens as they were before the release that is being made."""

    def __init__(self, transaction: Transaction) -> None:
        self._connection = transaction.connection
        self._datasets = {
            dataset.id: dataset for dataset in transaction.state.by_id.values() if dataset.kind.has_localities
        }
        # The release has not been added yet, so it is the one that has the next id.
        self._release_id = self._connection.next_id("releases")
        self._has_withheld = bool(self._datasets) and lookups.is_in_use(self._connection, lookup_keys.WITHHELD)

    def has_withheld_records(self) -> bool:
        """Tell whether any record of the site may withhold its place."""
        return self._has_withheld

    def withheld_twins(self, summary: RecordSummary, triples: list[Triple]) -> Iterator[tuple[Sameness, RecordSummary]]:
        """Yield the records that withhold the place which a new or returning record shows, the surest first."""
        candidates = LikenessIndex()
        keys = lookup_keys.twin_keys(likeness_of(summary.uri, triples).index_keys(), withheld=True)
        for candidate, candidate_triples in self._withheld_with_keys(keys):
            candidates.add(candidate, candidate_triples)
        for sameness, withheld in candidates.matches(summary.uri, triples):
            shows_more = places.shows_more(self._triples_before(withheld), triples, self._grid_of(withheld))
            if shows_more and not self._was_live_beside(summary, withheld, sameness):
                yield sameness, withheld

    def public_twins(self, withheld_records: LikenessIndex) -> Iterator[Twin]:
        """Yield a twin for each record that shows the place of one of these, or that did before it was withdrawn."""
        for summary, text in self._last_texts(lookup_keys.twin_keys(withheld_records.index_keys(), withheld=False)):
            if summary.derived:
                continue
            for sameness, withheld in withheld_records.matches(summary.uri, from_ntriples(text)):
                if self._shows_place_of(summary, withheld):
                    yield Twin(summary, withheld, sameness)
                    break

    def withheld_records(self) -> Iterator[tuple[RecordSummary, list[Triple]]]:
        """Yield each record whose last version withholds its place, with the triples of that version."""
        return self._withheld_with_keys([lookup_keys.WITHHELD])

    def _withheld_with_keys(self, keys: Iterable[str]) -> Iterator[tuple[RecordSummary, list[Triple]]]:
        for summary, text in self._last_texts(keys):
            if places.hides_place(triples := from_ntriples(text)):
                yield summary, triples

    def _last_texts(self, keys: Iterable[str]) -> Iterator[tuple[RecordSummary, str]]:
        """Yield each specimen that may have one of these look-up keys, with its last N-Triples before the release."""
        record_ids = lookups.candidate_ids(self._connection, keys) if self._datasets else ()
        for summary, text in last_versions.last_texts_of(self._connection, record_ids, self._release_id):
            if summary.dataset_id in self._datasets:
                yield summary, text

    def _versions_before(self, summary: RecordSummary) -> list[Version]:
        versions = records.versions(self._connection, summary.id)
        return [version for version in versions if version.release_id < self._release_id]

    def _last_live_version(self, summary: RecordSummary) -> Version:
        return [version for version in self._versions_before(summary) if version.changes != Change.WITHDRAWN][-1]

    def _triples_before(self, summary: RecordSummary) -> list[Triple]:
        return records.version_triples(self._connection, self._last_live_version(summary))

    def _grid_of(self, summary: RecordSummary) -> str:
        dataset = self._datasets.get(summary.dataset_id)
        return dataset.options.get("generalise", "") if dataset else ""

    def _was_live_beside(self, summary: RecordSummary, withheld: RecordSummary, sameness: Sameness) -> bool:
        """Tell whether a record stayed live while the other withheld its place, so that its return is nothing new.

        One that is certainly the same specimen may have been withdrawn for just that reason.
        """
        versions = self._versions_before(summary)
        if not versions:
            return False
        if versions[-1].changes != Change.WITHDRAWN:
            return True
        return sameness != Sameness.CERTAIN and versions[-1].release_id > self._last_live_version(withheld).release_id

    def _shows_place_of(self, summary: RecordSummary, withheld: RecordSummary) -> bool:
        withheld_triples = records.last_triples(self._connection, withheld.id)
        grid = self._grid_of(withheld)
        versions = records.versions(self._connection, summary.id)
        return any(
            places.shows_more(withheld_triples, records.version_triples(self._connection, version), grid)
            for version in (versions[-1:] if summary.is_live else versions)
        )


def explain_public_twin(twin: Twin, dataset: Dataset) -> str:
    """Say that a record of `dataset` still shows a place that is now withheld, and what to do."""
    message = f"/{twin.public.path} {describe_sameness(twin.sameness)} /{twin.withheld.path}, whose place is withheld, "
    command = purge_command(dataset.name, twin.public)
    if dataset.is_withdrawn:
        return (
            f"{message}and its history still shows the place, though {dataset.name} is withdrawn. To erase that: "
            f"{command}, or for the whole dataset: lodserver purge {dataset.name}"
        )
    if not twin.public.is_live:
        return f"{message}and its history still shows the place. To erase that: {command}"
    message += f"but it still publishes the place. Flag its row or list its name, and load {dataset.name} again."
    if twin.public.dataset_id != twin.withheld.dataset_id:
        message += (
            f" If that dataset is a mistake, run lodserver withdraw {dataset.name} and then lodserver purge "
            f"{dataset.name}"
        )
    return message


def describe_sameness(sameness: Sameness) -> str:
    """Return the words that go between the paths of two twins."""
    return f"{'is' if sameness == Sameness.CERTAIN else 'may be'} the same specimen or organism as"


def purge_command(dataset_name: str, summary: RecordSummary) -> str:
    """Return the command that erases a record's past versions."""
    # A path serves for a record outside its dataset's folder, and for an id that would be taken for an option.
    has_plain_id = summary.path.startswith(f"{dataset_name}/") and not summary.local_id.startswith("-")
    arguments = [dataset_name, summary.local_id] if has_plain_id else [f"/{summary.path}"]
    return shlex.join(["lodserver", "purge", *arguments])
