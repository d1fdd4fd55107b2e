"""Write a workbook whose cells are all text, so that no spreadsheet takes an id for a number, a date or a formula."""

import datetime
import io
import re
from typing import NamedTuple

# These are Excel's limits.
_MAX_ROWS = 1_048_576
_MAX_COLUMNS = 16_384
_MAX_CELL_LENGTH = 32_767
_MAX_NAME_LENGTH = 31
_FORBIDDEN_IN_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]")

_COLUMN_WIDTH = 24
# With a fixed date, the same cells give the same bytes, by which a load knows that nobody has edited a copy.
_CREATED = datetime.datetime(2000, 1, 1)


class TextSheet(NamedTuple):
    """Hold the name that a sheet should have, and its cells."""

    name: str
    rows: list[list[str]]


def fits_in_workbook(sheet: TextSheet) -> bool:
    """Return whether a workbook can hold the whole of a sheet."""
    return len(sheet.rows) <= _MAX_ROWS and all(
        len(row) <= _MAX_COLUMNS and all(len(cell) < _MAX_CELL_LENGTH for cell in row) for row in sheet.rows
    )


def as_workbook(sheets: list[TextSheet]) -> bytes:
    """Return the sheets as an XLSX file. Every column is formatted as text, so what is typed later is text too."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": _CREATED})
        text_format = workbook.add_format({"num_format": "@"})
        taken_names: set[str] = set()
        for sheet in sheets:
            name = _allowed_name(sheet.name, taken_names)
            taken_names.add(name.casefold())
            worksheet = workbook.add_worksheet(name)
            worksheet.set_column(0, _MAX_COLUMNS - 1, _COLUMN_WIDTH, text_format)
            for number, row in enumerate(sheet.rows):
                for column, cell in enumerate(row):
                    if cell:
                        # XlsxWriter takes <r>…</r> for its own markup. A final space prevents that, and is not read.
                        text = cell + " " if cell.endswith("</r>") else cell
                        worksheet.write_string(number, column, text, text_format)
    return file.getvalue()


def _allowed_name(name: str, taken_names: set[str]) -> str:
    """Return the nearest name that Excel allows and that no other sheet has."""
    stem = _FORBIDDEN_IN_NAME.sub(" ", name)
    allowed = stem[:_MAX_NAME_LENGTH].strip("' ") or "Sheet"
    number = 1
    while allowed.casefold() in taken_names:
        number += 1
        ending = f" {number}"
        allowed = stem[: _MAX_NAME_LENGTH - len(ending)].strip("' ") + ending
    return allowed
