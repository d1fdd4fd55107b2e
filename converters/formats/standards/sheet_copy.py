"""Write copies with an id column of a spreadsheet that has none, so that its URIs survive changes of label.

The copy to edit is one workbook with every table of the sources. Each table that lacks ids is also written as CSV.
"""

import csv
import hashlib
from itertools import groupby
from pathlib import Path

from converters.formats.standards.sheet_columns import LEVEL_FIELDS
from converters.formats.standards.sheet_rows import OutlineSheet
from converters.formats.standards.sheet_workbook import TextSheet, as_workbook, fits_in_workbook
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import warning
from converters.tables.cells import escape_formula
from converters.tables.headings import meaning_of_term
from converters.tables.table import Table

_SHEETS_FOLDER = "sheets"


class CopyWithIds:
    """Collect a table's rows with the ids that were made for them."""

    def __init__(self, source: OutlineSheet) -> None:
        self.table = source.sheet.table
        self._prefixes = source.prefixes
        self._rows = [["id", *self.table.headings]]
        fields = [meaning_of_term(term).field for term in source.sheet.terms]
        self._level_columns = [fields.index(level) for level in LEVEL_FIELDS if level in fields]

    def add_row(self, identifier: str, cells: list[str]) -> None:
        """Add one of the table's own rows."""
        self._rows.append([identifier, *cells])

    def add_ancestor(self, identifier: str, path: list[str]) -> None:
        """Add a row for an ancestor that appears only in the level columns of other rows."""
        cells = ["" for _ in self.table.headings]
        for column, label in zip(self._level_columns, path, strict=False):
            cells[column] = label
        self.add_row(identifier, cells)

    def write_csv(self, path: Path) -> None:
        """Write the table as CSV, below its prefixes and the properties that were read."""
        rows = _prefix_rows(self.table.prefixes)
        rows += [[entry.name, entry.value] for entry in self.table.properties if entry.is_read]
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(map(escape_formula, row) for row in rows + self._rows)

    def as_sheet(self) -> TextSheet:
        """Return the table as a sheet of the workbook."""
        # A cell of text is never run as a formula. Only what a load would strip from it needs an apostrophe.
        rows = [[escape_formula(cell) if cell.startswith(("'", '="')) else cell for cell in row] for row in self._rows]
        return TextSheet(self.table.name, _rows_above_headings(self.table, self._prefixes) + rows)


def save_and_warn(copies: list[CopyWithIds], tables: list[Table], job: Job) -> None:
    """Warn of each table that has no ids, and save the copies if the job has a site to keep them in."""
    advice = "Add an id column, because labels change and URIs must not."
    workbook_name = ""
    if copies and job.new_files and job.kept_files:
        (job.new_files / _SHEETS_FOLDER).mkdir(parents=True, exist_ok=True)
        workbook_name = _save_workbook(copies, tables, job.new_files / _SHEETS_FOLDER, job.kept_files / _SHEETS_FOLDER)
    for copy in copies:
        if job.new_files and job.kept_files:
            csv_name = f"{_stem(copy.table.name)}.csv"
            copy.write_csv(job.new_files / _SHEETS_FOLDER / csv_name)
            path = job.kept_files / _SHEETS_FOLDER / (workbook_name or csv_name)
            advice = f"The load writes a copy with an id column to {path}. Edit and load that from now on."
            if not workbook_name:
                advice += " If you open it in a spreadsheet, import its columns as text."
        message = f"there is no id column, so ids were made from the labels. {advice}"
        job.report.add(warning(copy.table.place(), message))


def _save_workbook(copies: list[CopyWithIds], tables: list[Table], new_folder: Path, kept_folder: Path) -> str:
    """Write the workbook and return its name, or return "" if the tables are too large for one."""
    sheets = []
    for table in tables:
        copy = next((copy for copy in copies if copy.table is table), None)
        sheet = copy.as_sheet() if copy else _unchanged_sheet(table)
        if sheet.rows:
            sheets.append(sheet)
    if not all(map(fits_in_workbook, sheets)):
        return ""
    content = as_workbook(sheets)
    first_table = copies[0].table
    stem = _stem(first_table.name if len(sheets) == 1 else Path(first_table.file).stem)
    if _is_locked(kept_folder / f"{stem}.xlsx"):
        stem += "." + hashlib.sha256(content).hexdigest()[:8]
    (new_folder / f"{stem}.xlsx").write_bytes(content)
    return f"{stem}.xlsx"


def _unchanged_sheet(table: Table) -> TextSheet:
    """Return a table that needs no ids as a sheet of the workbook. A page of instructions gives no rows."""
    if table.is_form:
        # The headings and the colons make sure that the sheet is read as a form again.
        fields = [[f"{entry.name}:", entry.value] for entry in table.properties if entry.name]
        return TextSheet(table.name, [["Field", "Value"], *fields] if fields else [])
    rows = [table.headings, *(row.cells for row in table.rows() if not row.fault)]
    return TextSheet(table.name, _rows_above_headings(table, table.prefixes) + rows)


def _rows_above_headings(table: Table, prefixes: dict[str, str]) -> list[list[str]]:
    """Return a table's prefixes, titles and properties, followed by a blank row if there are any."""
    rows = _prefix_rows(prefixes)
    for _, entries in groupby(table.properties, lambda entry: entry.place):
        rows.append([text for entry in entries for text in (entry.name, entry.value) if text])
    return [*rows, []] if rows else []


def _prefix_rows(prefixes: dict[str, str]) -> list[list[str]]:
    return [["PREFIX", prefix or ":", namespace] for prefix, namespace in prefixes.items()]


def _stem(name: str) -> str:
    return to_id(name).replace("/", "-") + ".with-ids"


def _is_locked(path: Path) -> bool:
    """Return whether a file cannot be replaced, as on Windows while Excel has it open."""
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False
