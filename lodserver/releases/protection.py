"""Keep the localities of protected specimens out of every version of a record, whoever writes it.

The specimens converter withholds localities from the rows that it reads. This module covers what a converter cannot:

- It refuses a record from anywhere else that gives away a protected locality.
- It erases the earlier, public versions of a record that has become protected.
- It finds listed taxa among the records that a release withdrew or left alone.
"""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from functools import cached_property

from converters.formats.specimens.protection import (
    DOUBT_NOTE,
    PUBLISHABLE_TERMS,
    TAXON_NAME_TERMS,
    WITHHELD_NOTE,
    Protection,
)
from converters.formats.specimens.protection_list import read_protection_list
from converters.options import Options
from converters.problems import Error, Place, Report, warning
from converters.rdf.namespaces import AC, DWC, DWCIRI, FOAF
from converters.rdf.terms import Triple, literal, value_of
from converters.record import Record
from lodserver.kinds import DatasetKind
from lodserver.registry import records
from lodserver.registry.records import RecordSummary
from lodserver.releases import erasure
from lodserver.releases.transaction import Transaction

# A protected record has this value of dwc:informationWithheld.
_PROTECTION_NOTICE = literal(WITHHELD_NOTE)
# A record has this value if it only could be of a protected species. That is too little reason to erase its history.
_DOUBT_NOTICE = literal(DOUBT_NOTE)
_TAXON_NAME_PROPERTIES = {DWC[term] for term in TAXON_NAME_TERMS}

_DARWIN_CORE_NAMESPACE = "http://rs.tdwg.org/dwc/terms/"
# These are the Darwin Core terms that a protected record may have, besides rounded coordinates.
_ALLOWED_TERMS = {
    *PUBLISHABLE_TERMS,
    "informationWithheld",
    "dataGeneralizations",
    "coordinateUncertaintyInMeters",
    "isAcceptedIdentification",
}
_COORDINATES = {DWC.decimalLatitude, DWC.decimalLongitude}
# These properties from other vocabularies link to a place, or to an image whose label may name one.
_REVEALING_LINKS = {DWCIRI.inDescribedPlace, FOAF.depiction, AC.accessURI}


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
        self._has_list = kind.has_localities and bool(self._options.protect)
        self._must_screen = kind.has_localities and not localities_are_screened
        self._newly_protected_ids: list[int] = []

    def check_version(self, record: Record, summary: RecordSummary, old_triples: list[Triple] | None) -> None:
        """Check a new version of a record before it is saved, and note whether its history must be erased.

        `old_triples` is None if the record has no history, and empty if it was withdrawn.
        """
        if self._must_screen and not record.derived:
            self._refuse_if_revealing(record.triples, summary)
        if old_triples is None:
            return
        old_notices, new_notices = _withholding_notices(old_triples), _withholding_notices(record.triples)
        if _PROTECTION_NOTICE in new_notices - old_notices:
            self._newly_protected_ids.append(summary.id)
        elif _DOUBT_NOTICE in new_notices and not _is_protected(old_triples):
            message = (
                "it could be of a protected species, so its place is now withheld. Its earlier versions were not "
                f"erased, and still show the place. To erase them: lodserver purge {self._dataset_name} "
                f"{summary.local_id}"
            )
            self._report.add(warning(record.place, message, "Withheld records with a public past", summary.local_id))
        elif new_notices and not old_notices:
            message = (
                "it now withholds information that its history may still show. To erase that: "
                f"lodserver purge {self._dataset_name} {summary.local_id}"
            )
            self._report.add(warning(record.place, message, record=summary.local_id))

    def review(self) -> None:
        """Raise an error to stop the release. This is called once, after every change has been checked."""

    def find_exposed_history(self, resubmitted_ids: set[int]) -> list[RecordSummary]:
        """Return the records whose past versions show a locality that is now protected.

        These are the newly protected records, and the withdrawn ones that the list now covers. A live record that the
        list covers gets only a warning, because its owner must say what becomes of it.
        """
        exposed = list(records.by_id(self._transaction.connection, self._newly_protected_ids).values())
        if self._has_list and self._transaction.state.find_dataset(self._dataset_name):
            for summary in self._listed_but_unprotected(resubmitted_ids):
                if summary.is_live:
                    message = "its place is still public, though its name is on the list. Load a good row for it."
                    self._report.add(warning(Place(), message, record=summary.local_id))
                else:
                    exposed.append(summary)
        return exposed

    def erase_history(self, exposed: list[RecordSummary]) -> None:
        """Erase the past versions of these records, and tell the publisher. The indexes must be up to date."""
        if exposed:
            outcome = erasure.erase_past_versions(self._transaction, exposed)
            self._report.add(warning(Place(), f"Newly protected records had been public. {outcome}"))

    @cached_property
    def _protection_list(self) -> Protection:
        return read_protection_list(self._options)

    def _listed_but_unprotected(self, resubmitted_ids: set[int]) -> Iterator[RecordSummary]:
        """Yield each unsubmitted record whose last version names a listed taxon but withholds nothing."""
        connection = self._transaction.connection
        # A list that cannot be read must stop the release even if there is no record to check against it.
        protection_list = self._protection_list
        # The release has not been added yet, so it is the one that has the next id.
        this_release_id = connection.next_id("releases")
        for summary in records.all_in_dataset(connection, self._transaction.dataset_id(self._dataset_name)):
            was_just_written = summary.is_live and summary.release_id == this_release_id
            if summary.derived or was_just_written or summary.id in resubmitted_ids:
                continue
            triples = records.last_triples(connection, summary.id)
            # A record that was withdrawn while it was in doubt may still have a public past.
            is_safe = _is_protected(triples) if summary.is_live else _PROTECTION_NOTICE in _withholding_notices(triples)
            if not is_safe and _names_listed_taxon(triples, protection_list):
                yield summary

    def _refuse_if_revealing(self, triples: list[Triple], summary: RecordSummary) -> None:
        """Raise an error if a record must be protected and is not, or is protected but gives its locality away."""
        if not _is_protected(triples):
            was_protected = _is_protected(records.last_triples(self._transaction.connection, summary.id))
            if was_protected or (self._has_list and _names_listed_taxon(triples, self._protection_list)):
                raise Error(
                    f"Nothing has changed: {summary.path} is a protected specimen, so its locality must be withheld. "
                    "Load its row from the source, which withholds it."
                )
            return
        for _, predicate, value in triples:
            if self._reveals_locality(predicate, value):
                raise Error(
                    f"Nothing has changed: {summary.path} is a protected specimen, and its {value_of(predicate)} "
                    "could give its locality away. Remove that value."
                )

    def _reveals_locality(self, predicate: str, value: str) -> bool:
        if predicate in _COORDINATES:
            return not _is_rounded(value_of(value), self._options.generalise)
        uri = value_of(predicate)
        if uri.startswith(_DARWIN_CORE_NAMESPACE):
            return uri.removeprefix(_DARWIN_CORE_NAMESPACE) not in _ALLOWED_TERMS
        return predicate in _REVEALING_LINKS


def _withholding_notices(triples: list[Triple]) -> set[str]:
    return {value for _, predicate, value in triples if predicate == DWC.informationWithheld}


def _is_protected(triples: list[Triple]) -> bool:
    return not _withholding_notices(triples).isdisjoint({_PROTECTION_NOTICE, _DOUBT_NOTICE})


def _names_listed_taxon(triples: list[Triple], protection_list: Protection) -> bool:
    taxon_names = (value_of(value) for _, predicate, value in triples if predicate in _TAXON_NAME_PROPERTIES)
    return any(protection_list.listed_names_in({"scientificName": name}) for name in taxon_names)


def _is_rounded(degrees: str, grid: str) -> bool:
    """Tell whether a coordinate lies on the grid of --generalise. Without that option, no coordinate does."""
    try:
        return bool(grid) and Decimal(degrees) % Decimal(grid) == 0
    except InvalidOperation:
        return False
