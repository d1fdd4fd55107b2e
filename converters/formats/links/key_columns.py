"""Choose, where a sheet has several columns for one field, the cell that a record's identity rests on.

A sheet may have both "source uri" and "source term", or both "url" and "link". Each row takes the first of them that
it fills, in an order that comes from the headings and that the dataset then keeps.
"""

import json
from collections.abc import Iterable

from converters.job import Job
from converters.problems import Guess, Unread
from converters.tables.headings import meaning_of_term
from converters.tables.rows import NULLS, SheetRow
from converters.tables.sheet import Sheet

# Format 1's reader took the leftmost column, so a dataset that it loaded starts with that order.
_ORDER_CHOICE = "order of key columns"
_BY_HEADING = "by heading"
_LEFTMOST = "leftmost"


class KeyColumns:
    """Read the fields that have one value in a row, whatever columns and languages a sheet has for them."""

    def __init__(self, sheet: Sheet, fields: Iterable[str], job: Job) -> None:
        self._sheet = sheet
        self._job = job
        job.choices.setdefault(_ORDER_CHOICE, _LEFTMOST if job.published_kind else _BY_HEADING)
        self._columns = {field: self._columns_in_order(field) for field in fields}
        # The cells of the displaced columns are read and counted here, and so not by the sheet.
        spare_columns = [column for columns in self._columns.values() for column in columns if not sheet.terms[column]]
        if spare_columns:
            sheet.extra_columns["spare"] = spare_columns

    def read(self, row: SheetRow) -> dict[str, str]:
        """Return the value of each field, which is empty if the row has none."""
        values = {}
        for field, columns in self._columns.items():
            # With one column, the sheet's own value counts, since a mapping file may make it or look it up.
            values[field] = row.first_value(field)
            if len(columns) > 1 and field not in self._sheet.templates:
                values[field] = next((text for _, text in self._filled_cells(row, field)), values[field])
        return values

    def read_as_format_1(self, row: SheetRow) -> dict[str, str]:
        """Return the values that format 1's reader took, on which published keys may rest."""
        values = {}
        for field in self._columns:
            cells = []
            for column, heading in enumerate(self._sheet.table.headings):
                term = self._sheet.headings.term_for(heading)
                if meaning_of_term(term).field == field:
                    former_values = (row.former_values or {}) if self._sheet.terms[column] else {}
                    cells.append(former_values.get(term, row.cells[column]))
            values[field] = next(filter(None, cells), "")
        return values

    def cells(self, row: SheetRow, field: str) -> list[str]:
        """Return what a field's cells hold, even where that is a word such as NULL."""
        return [row.cells[column] for column in self._columns[field] if row.cells[column]]

    def count_others(self, row: SheetRow, field: str, published: Iterable[str], because: str = "") -> None:
        """Count as unread each of a field's cells whose text is not among those that were published."""
        published = set(published)
        for column, text in self._filled_cells(row, field):
            if text not in published and (because or len(self._columns[field]) > 1):
                place = self._sheet.table.place_of_column(column)
                self._job.report.add(Unread(place, 1, because or f"another column gives the row's {field}"))

    def _filled_cells(self, row: SheetRow, field: str) -> list[tuple[int, str]]:
        cells = [(column, row.cells[column]) for column in self._columns[field]]
        return [(column, text) for column, text in cells if text and text not in NULLS]

    def _columns_in_order(self, field: str) -> list[int]:
        """Return a field's columns, the one to be tried first in front, and let the dataset remember their order."""
        sheet, choices = self._sheet, self._job.choices
        headings = sheet.table.headings
        columns = [
            column
            for column, term in enumerate(sheet.terms)
            if meaning_of_term(term or sheet.displaced.get(column, "")).field == field and column not in sheet.left_out
        ]
        remembered: list[str] = json.loads(choices.get(f"{field} columns", "[]"))

        def standing(column: int) -> tuple[object, ...]:
            heading = headings[column]
            return (
                column not in sheet.mapped,
                remembered.index(heading) if heading in remembered else len(remembered),
                column if choices[_ORDER_CHOICE] == _LEFTMOST else 0,
                not sheet.terms[column],
                sheet.headings.rank(heading),
                sheet.terms[column],
                heading,
            )

        columns.sort(key=standing)
        if not columns:
            return columns
        choices[f"{field} columns"] = json.dumps(list(dict.fromkeys(remembered + [headings[n] for n in columns])))
        if len(columns) > 1:
            chosen = ", or else ".join(f"“{headings[column]}”" for column in columns)
            override = "Choose otherwise with --write-mapping and --mapping."
            guess = Guess(
                f"the {field} column of {sheet.table.name}", chosen, "the published records rest on it", override
            )
            first_guess = guess if self._job.published_kind else guess._replace(because="its heading is the surest")
            self._job.report_first_guess(first_guess, later=guess)
        return columns
