"""Hold what a sheet of a workbook has besides its values, in the same form for XLSX, XLS and ODS."""

import datetime
from dataclasses import dataclass, field

from converters.tables.header_rows import MergedRange

MAX_CELLS = 100_000_000
# Day 0 of a spreadsheet's dates, which is right from March 1900. Workbooks from old Macintoshes start in 1904.
EPOCH_1900 = datetime.datetime(1899, 12, 30)
EPOCH_1904 = datetime.datetime(1904, 1, 1)

# A row, counted from 1, and a column, counted from 0.
Cell = tuple[int, int]


@dataclass
class SheetDetails:
    """Hold the formats, the layout and the faults of a sheet's cells."""

    # The number formats, as Excel writes them, of the cells whose format may change what the value means.
    formats: dict[Cell, str] = field(default_factory=dict)
    # Format 1's reader applied some of the formats of an XLSX file, and none of any other.
    had_formats_read: bool = False
    epoch: datetime.datetime = EPOCH_1900
    merged: list[MergedRange] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formulas_without_values: list[Cell] = field(default_factory=list)
    # The formulas whose value is 0, as it is when they refer to an empty cell.
    zero_formulas: list[Cell] = field(default_factory=list)
    # The cells that show an error such as #REF!.
    errors: list[Cell] = field(default_factory=list)
    links: dict[Cell, str] = field(default_factory=dict)
    comments: int = 0


def cell_name(cell: Cell) -> str:
    """Return the name that a spreadsheet gives a cell, such as B2."""
    row, column = cell
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row}"


def check_size(rows: int, columns: int) -> None:
    """Refuse a sheet so large that it would exhaust memory."""
    if rows * columns > MAX_CELLS:
        raise ValueError(f"a sheet spans over {MAX_CELLS:,} cells; delete what lies outside the table")
