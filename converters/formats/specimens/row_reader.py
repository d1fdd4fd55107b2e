"""Standardise the rows of one record, withhold what is protected, and note all that is not published."""

from converters.formats.specimens import accounting, former_reading, images
from converters.formats.specimens.protection import Protection, has_only_numbers_and_months
from converters.formats.specimens.values import read_values
from converters.formats.specimens.vocabulary import DETERMINATION
from converters.formats.specimens.working_row import LeftOut, TableConventions, Values, WorkingRow
from converters.problems import Place, Problem, Unread, warning
from converters.tables.rows import SheetRow

_PROTECTED = "the record is protected"


class RowReader:
    """Read a record's main row, and then its related rows."""

    def __init__(self, main_row: SheetRow, protection: Protection | None) -> None:
        """Take the protection only if it covers this record."""
        self.warnings: list[Problem] = []
        self.unread: list[Unread] = []
        self._protection = protection
        self._catalogue_number = main_row.values.get("catalogNumber", "")
        self._main_values: Values = {}
        # This is the main row as format 1's reader read it, from which keys are made.
        self.former_values: Values = {}

    def read_main(self, kind: str, row: SheetRow, conventions: TableConventions) -> Values:
        """Return the main row's values in standard form, without those that a protected record withholds."""
        self._main_values = self._read(row, conventions)
        self.former_values = _add_former_signature(self._main_values, row, conventions)
        self._count_unpublished(kind, row, self._main_values)
        return self._main_values

    def read_related(self, kind: str, row: SheetRow, conventions: TableConventions) -> Values:
        """Return the values of a determination or an image, as `read_main` does."""
        values = self._read(row, conventions)
        if kind == "determinations":
            _add_former_signature(values, row, conventions)
        self._count_unpublished(f"related {kind}", row, values)
        return values

    def withhold(self, row: SheetRow) -> None:
        """Count a whole row as withheld."""
        self.unread.append(Unread(Place(row.place.file), len(row.pairs), _PROTECTED, on_purpose=True))

    def leave_out(self, row: SheetRow, because: str) -> None:
        """Count a whole row as not published."""
        self.unread.append(Unread(Place(row.place.file), len(row.pairs), because))

    def count(self, row: SheetRow, left_out: LeftOut) -> None:
        """Count one value of a row as not published."""
        place = Place(row.place.file, f"term {left_out.term}")
        self.unread.append(Unread(place, 1, left_out.because, left_out.on_purpose))

    def _read(self, row: SheetRow, conventions: TableConventions) -> Values:
        standard = read_values(row.values, conventions)
        values = self._redact(row, standard, self._protection) if self._protection else standard.values
        for message in row.failed_lookups:
            self._warn(row, "Values that a lookup did not find", message)
        is_date_withheld = "verbatimEventDate" in standard.values and "verbatimEventDate" not in values
        for term, topic, message in standard.warnings:
            # A warning quotes the value, so there is none about a value that is withheld.
            if term == "eventDate" and is_date_withheld:
                continue
            if not self._protection or term in self._protection.redact({term: "?"}):
                self._warn(row, topic, message)
        for left_out in standard.left_out:
            self.count(row, left_out)
        return values

    def _redact(self, row: SheetRow, standard: WorkingRow, protection: Protection) -> Values:
        safe = protection.redact(standard.values)
        # A date that could not be read is no more revealing than one that could, unless it has other words in it.
        date = standard.values.get("verbatimEventDate")
        if date and "verbatimEventDate" not in row.values and has_only_numbers_and_months(date):
            safe["verbatimEventDate"] = date
        if count := sum(1 for term, text in standard.values.items() if safe.get(term) != text):
            self.unread.append(Unread(Place(row.place.file), count, _PROTECTED, on_purpose=True))
        return safe

    def _count_unpublished(self, kind: str, row: SheetRow, values: Values) -> None:
        if kind.endswith("images") and not self._protection:
            values = images.with_address(values)
        main_values = self._main_values if kind.startswith("related") else values
        for left_out in accounting.unpublished(kind, values, main_values):
            self.count(row, left_out)

    def _warn(self, row: SheetRow, topic: str, message: str) -> None:
        self.warnings.append(warning(row.place, message, topic, self._catalogue_number))


def _add_former_signature(values: Values, row: SheetRow, conventions: TableConventions) -> Values:
    """Add to the values what keeps their determination's fragment, and return the row as format 1's reader read it."""
    typed = row.values | row.former_values if row.former_values else row.values
    former_values = former_reading.read(typed, conventions)
    if not former_values.keys().isdisjoint(DETERMINATION):
        values.update(former_reading.differences(values, former_values))
    return former_values
