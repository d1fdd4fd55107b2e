"""Keep the localities of protected specimens out of every version of a record, whoever writes it.

The specimens converter withholds localities from the rows that it reads. This module covers what a converter cannot:

- It refuses a record from anywhere else that gives away a protected locality.
- It stops a release that would publish a place which is withheld now.
- It erases the earlier, public versions of a record that has become protected, and those of its former ids.
- It warns of other records that still show such a place.
- It finds listed taxa among the records that a release withdrew or left alone.
"""

from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from pathlib import Path

from converters.formats.specimens.protection import Protection
from converters.formats.specimens.protection_list import read_protection_list
from converters.options import Options
from converters.problems import Error, Place, Report, warning
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, value_of
from converters.record import Record
from lodserver.kinds import DatasetKind
from lodserver.registry import last_versions, protection_checks, records
from lodserver.registry.records import RecordSummary
from lodserver.releases import erasure, places
from lodserver.releases.disclosure import DisclosureGuard
from lodserver.releases.likeness import LikenessIndex, Sameness
from lodserver.releases.places import DOUBT_NOTICE, PROTECTION_NOTICE
from lodserver.releases.remembered_files import digest_of, path_to_read, read_contents
from lodserver.releases.stopping import Objections
from lodserver.releases.transaction import Transaction
from lodserver.releases.twins import Twin, TwinFinder, explain_public_twin, purge_command


class SpecimenProtection:
    """Apply protection to one release. `publish` makes one for every release, of any kind of dataset."""

    def __init__(
        self,
        transaction: Transaction,
        dataset_name: str,
        kind: DatasetKind,
        dataset_options: dict[str, str],
        report: Report,
        *,
        localities_are_screened: bool,
        force: bool,
        dry_run: bool,
    ) -> None:
        self._transaction = transaction
        self._dataset_name = dataset_name
        self._options = Options(**dataset_options)
        self._report = report
        self._force = force
        self._dry_run = dry_run
        self._must_screen = kind.has_localities and not localities_are_screened
        previous = transaction.state.find_dataset(dataset_name)
        # Records of another kind can be forced into a dataset of specimens.
        self._is_guarded = kind.has_localities or bool(previous and previous.kind.has_localities)
        self._is_other_kind = self._is_guarded and not kind.has_localities
        self._has_list = self._is_guarded and bool(self._options.protect)
        self._twins = TwinFinder(transaction)
        self._guard = DisclosureGuard(transaction, dataset_name, self._options, self._twins, report)
        self._newly_withheld = LikenessIndex()
        # The past versions of these records are to be erased.
        self._exposed_ids: set[int] = set()

    def check_version(self, record: Record, summary: RecordSummary, old_triples: list[Triple] | None) -> None:
        """Check a new version of a record before it is saved, and note whether its history must be erased.

        `old_triples` is None if the record has no history, and empty if it was withdrawn.
        """
        if self._must_screen and not record.derived:
            self._refuse_if_revealing(record.triples, summary)
        if self._is_other_kind and self._has_list:
            self._refuse_if_listed(record)
        if self._is_guarded and not record.derived:
            if old_triples is None:
                self._guard.check_addition(record, summary)
            else:
                self._guard.check_change(record, summary, old_triples, record.triples)
        if DWC.informationWithheld in record.text:
            self._note_withholding(record, summary, old_triples)

    def review(self, objections: Objections) -> None:
        """Add any reason to stop the release. This is called once, after every change has been checked."""
        if not self._is_guarded:
            return
        with objections.gathering():
            self._guard.review(force=self._force)
        if self._newly_withheld:
            for twin in self._twins.public_twins(self._newly_withheld):
                self._deal_with_twin(twin)

    def find_exposed_history(self, resubmitted_ids: Container[int]) -> list[RecordSummary]:
        """Return the records whose past versions show a locality that is now protected.

        These are the newly protected records, and the withdrawn ones that the list now covers. A live record that the
        list covers gets only a warning, because its owner must say what becomes of it.
        """
        exposed = list(records.by_id(self._transaction.connection, self._exposed_ids).values())
        if not self._is_guarded:
            return exposed
        connection, dataset_id = self._transaction.connection, self._transaction.dataset_id(self._dataset_name)
        digest = self._list_digest() if self._has_list else ""
        if self._has_list and self._transaction.state.find_dataset(self._dataset_name):
            list_is_new = digest != protection_checks.checked_list(connection, dataset_id)
            for summary in self._listed_but_unprotected(resubmitted_ids, list_is_new):
                if summary.is_live:
                    message = "its place is still public, though its name is on the list. Load a good row for it."
                    self._report.add(warning(Place(), message, record=summary.local_id))
                    # Each release repeats the warning until the record is mended.
                    digest = ""
                elif summary.id not in self._exposed_ids:
                    exposed.append(summary)
        protection_checks.set_checked_list(connection, dataset_id, digest)
        return exposed

    def erase_history(self, exposed: list[RecordSummary]) -> None:
        """Erase the past versions of these records, and tell the publisher. The indexes must be up to date."""
        if exposed:
            outcome = erasure.erase_past_versions(self._transaction, exposed)
            self._report.add(warning(Place(), f"Newly protected records had been public. {outcome}"))

    @cached_property
    def _protection_list(self) -> Protection:
        return protection_of(self._transaction, self._dataset_name, self._options)

    def _list_digest(self) -> str:
        path = _list_path(self._transaction, self._dataset_name, self._options)
        return digest_of(read_contents(Path(path))).decode()

    def _note_withholding(self, record: Record, summary: RecordSummary, old_triples: list[Triple] | None) -> None:
        """Note a version that withholds something, and see to any earlier versions that did not."""
        triples = record.triples
        if old_triples == []:
            # A record that was protected when it was withdrawn had its public history erased by then.
            last_triples = records.last_triples(self._transaction.connection, summary.id)
            if PROTECTION_NOTICE in places.withholding_notices(last_triples):
                old_triples = last_triples
        old_notices, new_notices = places.withholding_notices(old_triples or []), places.withholding_notices(triples)
        is_newly_protected = PROTECTION_NOTICE in new_notices - old_notices
        if is_newly_protected or (places.hides_place(triples) and not places.hides_place(old_triples or [])):
            self._newly_withheld.add(summary, triples)
        if old_triples is None:
            return
        command = purge_command(self._dataset_name, summary)
        topic = "Withheld records with a public past"
        if is_newly_protected:
            self._exposed_ids.add(summary.id)
        elif DOUBT_NOTICE in new_notices and not places.is_withheld(old_triples):
            message = (
                "it could be of a protected species, so its place is now withheld. Its earlier versions were not "
                f"erased, and still show the place. To erase them: {command}"
            )
            self._report.add(warning(record.place, message, topic, summary.local_id))
        elif new_notices and not old_notices:
            message = f"it now withholds information that its history may still show. To erase that: {command}"
            self._report.add(warning(record.place, message, record=summary.local_id))
        elif places.is_withheld(triples) and places.shows_more(triples, old_triples, self._options.generalise):
            message = f"its earlier versions give its place more closely than it does now. To erase them: {command}"
            self._report.add(warning(record.place, message, topic, summary.local_id))

    def _deal_with_twin(self, twin: Twin) -> None:
        """Erase the history of a protected specimen's former id, and warn of any other twin. Erasing is for good."""
        is_former_id = twin.public.dataset_id == twin.withheld.dataset_id and not twin.public.is_live
        if twin.sameness == Sameness.POSSIBLE and not is_former_id:
            return
        notices = places.withholding_notices(records.last_triples(self._transaction.connection, twin.withheld.id))
        if is_former_id and twin.sameness == Sameness.CERTAIN and PROTECTION_NOTICE in notices:
            self._exposed_ids.add(twin.public.id)
            message = (
                f"/{twin.public.path} is the same specimen or organism as /{twin.withheld.path}, which is protected, "
                f"so its history {'would be' if self._dry_run else 'is'} erased."
            )
            topic = "Former ids of protected records"
        else:
            message = explain_public_twin(twin, self._transaction.state.by_id[twin.public.dataset_id])
            topic = "Other records that show a withheld place"
        self._report.add(warning(Place(), message, topic, twin.withheld.local_id))

    def _listed_but_unprotected(self, resubmitted_ids: Container[int], list_is_new: bool) -> Iterator[RecordSummary]:
        """Yield each unsubmitted record whose last version names a listed taxon but withholds nothing.

        Unless the list is new, the records that this release leaves alone have been checked against it already.
        """
        connection = self._transaction.connection
        # A list that cannot be read must stop the release even if there is no record to check against it.
        protection_list = self._protection_list
        # The release has not been added yet, so it is the one that has the next id.
        this_release_id = connection.next_id("releases")
        summaries: Iterable[RecordSummary]
        if list_is_new:
            summaries = records.all_in_dataset(connection, self._transaction.dataset_id(self._dataset_name))
        else:
            summaries = last_versions.withdrawn_in(connection, this_release_id)
        for summary in summaries:
            was_just_written = summary.is_live and summary.release_id == this_release_id
            if summary.derived or was_just_written or summary.id in resubmitted_ids:
                continue
            triples = records.last_triples(connection, summary.id)
            # A record that was withdrawn while it was in doubt may still have a public past.
            notices = places.withholding_notices(triples)
            is_safe = PROTECTION_NOTICE in notices or (summary.is_live and DOUBT_NOTICE in notices)
            if not is_safe and places.names_listed_taxon(triples, protection_list):
                yield summary

    def _refuse_if_listed(self, record: Record) -> None:
        """Raise an error if a record that the specimens converter did not read gives the place of a listed taxon."""
        predicate = places.revealing_property(record.triples, self._options.generalise)
        if predicate and places.names_listed_taxon(record.triples, self._protection_list):
            raise Error(
                f"Nothing has changed: {record.uri} names a taxon on the --protect list, and its {value_of(predicate)} "
                "could give its locality away. Only a table of specimens has its places withheld for it, so remove "
                "that value, or load the specimen as a row."
            )

    def _refuse_if_revealing(self, triples: list[Triple], summary: RecordSummary) -> None:
        """Raise an error if a record must be protected and is not, or is protected but gives its locality away."""
        if not places.is_withheld(triples):
            was_protected = places.is_withheld(records.last_triples(self._transaction.connection, summary.id))
            if was_protected or (self._has_list and places.names_listed_taxon(triples, self._protection_list)):
                raise Error(
                    f"Nothing has changed: {summary.path} is a protected specimen, so its locality must be withheld. "
                    "Load its row from the source, which withholds it."
                )
            return
        if predicate := places.revealing_property(triples, self._options.generalise):
            raise Error(
                f"Nothing has changed: {summary.path} is a protected specimen, and its {value_of(predicate)} "
                "could give its locality away. Remove that value."
            )


def protection_of(transaction: Transaction, dataset_name: str, options: Options) -> Protection:
    """Return the protection that a dataset's stored options ask for."""
    path = _list_path(transaction, dataset_name, options)
    return read_protection_list(Options(protect=path, generalise=options.generalise))


def _list_path(transaction: Transaction, dataset_name: str, options: Options) -> str:
    return path_to_read(transaction.folder, transaction.state, dataset_name, "protect", options.protect)
