"""Write a copy with an id column of a spreadsheet that has none, so that its URIs survive changes of label."""

import csv

from converters.formats.standards.sheet_columns import LEVEL_FIELDS
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import warning
from converters.tables.cells import escape_formula
from converters.tables.headings import meaning_of_term
from converters.tables.sheet import Sheet

_SHEETS_FOLDER = "sheets"


class CopyWithIds:
    """Collect a table's rows with the ids that were made for them."""

    def __init__(self, sheet: Sheet) -> None:
        table = self._table = sheet.table
        self._rows = [["PREFIX", prefix, namespace] for prefix, namespace in table.prefixes.items()]
        self._rows += [[entry.name, entry.value] for entry in table.properties if entry.is_read]
        self._rows.append(["id", *table.headings])
        fields = [meaning_of_term(term).field for term in sheet.terms]
        self._level_columns = [fields.index(level) for level in LEVEL_FIELDS if level in fields]

    def add_row(self, identifier: str, cells: list[str]) -> None:
        """Add one of the table's own rows."""
        self._rows.append([identifier, *cells])

    def add_ancestor(self, identifier: str, path: list[str]) -> None:
        """Add a row for an ancestor that appears only in the level columns of other rows."""
        cells = ["" for _ in self._table.headings]
        for column, label in zip(self._level_columns, path, strict=False):
            cells[column] = label
        self.add_row(identifier, cells)

    def save_and_warn(self, job: Job) -> None:
        """Warn that the table has no ids, and save the copy if the job has a site to keep it in."""
        advice = "Add an id column, because labels change and URIs must not."
        if job.new_files and job.kept_files:
            stem = to_id(self._table.name).replace("/", "-")
            path = f"{_SHEETS_FOLDER}/{stem}.with-ids.csv"
            (job.new_files / _SHEETS_FOLDER).mkdir(parents=True, exist_ok=True)
            with (job.new_files / path).open("w", encoding="utf-8-sig", newline="") as file:
                writer = csv.writer(file)
                for row in self._rows:
                    writer.writerow([escape_formula(cell) for cell in row])
            advice = (
                f"The load writes a copy with an id column to {job.kept_files / path}. Edit and load that from now on."
            )
        message = f"there is no id column, so ids were made from the labels. {advice}"
        job.report.add(warning(self._table.place(), message))
