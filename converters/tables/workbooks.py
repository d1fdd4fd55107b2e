"""Read the sheets of XLSX, XLS and ODS files as the text that their cells show."""

import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from lxml import etree

from converters.problems import SourceError
from converters.reading.sources import MAX_EXPANSION_RATIO, READ_ERRORS, Source
from converters.tables import number_formats, ods_details, xlsx_details
from converters.tables.delimited import Row
from converters.tables.header_rows import MergedRange
from converters.tables.number_formats import ISO_DATE
from converters.tables.sheet_details import Cell, SheetDetails

# A year that is typed into a date cell is taken for a count of days, so 1958 shows as a day in May 1905.
_YEARS = range(1700, 2051)
# These days are from 1900 to 1915. A column that has such dates may really have some in 1905.
_EARLY_DAYS = range(1, 5844)
_LAST_DAY = 2_900_000

# Format 1's reader applied only these formats: leading zeros, fixed decimals, a year, and a month with its year.
_FORMER_FORMAT = re.compile(r"00+|0+\.0+|y+|m+[\W_]+y+|y+[\W_]+m+")
# This matches a locale such as [$-409] at the start of a format, or the section for text at its end.
_FORMAT_DECORATION = re.compile(r"^\[.*?\]|;@$")


@dataclass
class Worksheet:
    """Hold one sheet of a workbook. It has every row from the first, and they are equally wide."""

    name: str
    is_hidden: bool
    details: SheetDetails
    rows: list[Row] = field(default_factory=list)
    lacks_details: bool = False
    dates_without_years: list[Cell] = field(default_factory=list)
    # The date cells whose count of days looks like a year: those read as that year, and those left as dates.
    years_shown_as_dates: list[Cell] = field(default_factory=list)
    dates_like_years: list[Cell] = field(default_factory=list)

    def text_of(self, cell: Cell) -> str:
        """Return a cell's text, which is empty outside the part of the sheet that is used."""
        number, column = cell
        is_inside = 0 < number <= len(self.rows) and column < len(self.rows[0].cells)
        return self.rows[number - 1].cells[column] if is_inside else ""

    def set_text(self, cell: Cell, text: str, shown_date: str = "") -> None:
        """Change a cell's text. `shown_date` is what it shows if it is a date cell."""
        number, column = cell
        self.rows[number - 1] = self.rows[number - 1].with_cell(column, text, shown_date)


def read_sheets(source: Source) -> Iterator[Worksheet]:
    """Yield each sheet."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    data = source.read()
    try:
        details_by_sheet = _read_details(data, source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for metadata in workbook.sheets_metadata:
            details = (details_by_sheet or {}).get(metadata.name, SheetDetails())
            sheet = Worksheet(metadata.name, metadata.visible != SheetVisibleEnum.Visible, details)
            sheet.lacks_details = details_by_sheet is None
            values = workbook.get_sheet_by_name(metadata.name)
            for (top, left), (bottom, right) in values.merged_cell_ranges or []:
                details.merged.append(MergedRange(top + 1, bottom + 1, left, right))
            _read_cells(sheet, values.to_python(skip_empty_area=False))
            yield sheet
    except (*READ_ERRORS, CalamineError, etree.XMLSyntaxError, KeyError, ValueError) as error:
        message = f"the spreadsheet cannot be read ({error}). Save it again, without a password."
        raise SourceError(source.place, message) from None


def cell_text(value: object) -> str:
    """Return a value from a spreadsheet or a database as text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A spreadsheet shows fifteen digits; any beyond them are noise from binary fractions.
        text = f"{value:.15g}"
        return text if text[-1].isdigit() and "e" not in text else format(Decimal(text), "f")
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)


def _read_details(data: bytes, source: Source) -> dict[str, SheetDetails] | None:
    """Return the details of each sheet, or None for a workbook of which only the values can be read."""
    if not data.startswith(b"PK"):
        from converters.tables import xls_details

        return xls_details.read_details(data)
    package = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in package.infolist()) > source.max_expanded_size:
        raise ValueError(f"it expands to over {MAX_EXPANSION_RATIO} times its size")
    if xlsx_details.WORKBOOK_PART in package.namelist():
        return xlsx_details.read_details(package)
    if ods_details.CONTENT_PART in package.namelist():
        return ods_details.read_details(package)
    return None


def _read_cells(sheet: Worksheet, grid: Sequence[Sequence[object]]) -> None:
    """Give a sheet its rows, with the text that each cell shows."""
    details = sheet.details
    # The count of days of each date cell that may be a year, and the number of other early dates in each column.
    possible_years: dict[Cell, int] = {}
    early_dates: Counter[int] = Counter()
    for number, values in enumerate(grid, 1):
        row = Row(number, [value if type(value) is str else cell_text(value) for value in values])
        for column, value in enumerate(values):
            if type(value) is str and (number, column) not in details.formats:
                continue
            code = details.formats.get((number, column), "")
            if not code and not isinstance(value, datetime.date):
                continue
            if details.had_formats_read:
                row.cells[column] = _former_text(row.cells[column], code)
            moment = _as_date(value, code, details.epoch)
            if not moment:
                row = row.with_cell(column, _shown_text(value, code))
                continue
            parts = number_formats.date_parts(code or ISO_DATE)
            shown = number_formats.show_date(moment, code or ISO_DATE)
            text = _iso_date(moment, parts) if "y" in parts else shown
            row = row.with_cell(column, text, shown)
            days = (moment - details.epoch).days
            if "y" not in parts:
                sheet.dates_without_years.append((number, column))
            elif days in _YEARS and len(text) == len(ISO_DATE):
                possible_years[number, column] = days
            elif days in _EARLY_DAYS:
                early_dates[column] += 1
        sheet.rows.append(row)
    _restore_years(sheet, possible_years, early_dates)
    for cell in details.errors + details.formulas_without_values:
        if sheet.text_of(cell):
            sheet.set_text(cell, "")


def _restore_years(sheet: Worksheet, possible_years: dict[Cell, int], early_dates: Counter[int]) -> None:
    """Read date cells as the years that were typed, unless their column has enough real dates of about 1905."""
    years_by_column = Counter(column for _, column in possible_years)
    for cell, year in possible_years.items():
        column = cell[1]
        if early_dates[column] >= years_by_column[column]:
            sheet.dates_like_years.append(cell)
        else:
            sheet.years_shown_as_dates.append(cell)
            sheet.set_text(cell, str(year))


def _as_date(value: object, code: str, epoch: datetime.datetime) -> datetime.datetime | None:
    """Return the date that a cell shows, or None if it shows something else."""
    shows_date = not code or not number_formats.date_parts(code).isdisjoint("ymd")
    if not shows_date:
        return None
    if isinstance(value, datetime.datetime):
        return value
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    if isinstance(value, float) and 1 <= value < _LAST_DAY and len(number_formats.date_parts(code)) > 1:
        # python-calamine does not know every date format, and gives some dates as their count of days.
        return epoch + datetime.timedelta(seconds=round(value * 86_400))
    return None


def _iso_date(moment: datetime.datetime, parts: frozenset[str]) -> str:
    """Return a date in ISO 8601. A spreadsheet stores May 1991 as the first of May, which its format does not show."""
    text = cell_text(moment)
    if "d" in parts:
        return text
    return re.sub(r"(?<=^\d{4}-\d\d)-01$" if "m" in parts else r"(?<=^\d{4})-01-01$", "", text)


def _shown_text(value: object, code: str) -> str:
    """Return what a cell that is not a date shows."""
    if isinstance(value, str):
        return number_formats.show_text(value, code) if value else ""
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return number_formats.show_duration(value, code)
    if isinstance(value, int | float) and not isinstance(value, bool) and not number_formats.date_parts(code):
        return number_formats.show_number(cell_text(value), code)
    return cell_text(value)


def _former_text(text: str, code: str) -> str:
    """Return what format 1's reader made of a cell of an XLSX file. Published ids may rest on it."""
    code = _FORMAT_DECORATION.sub("", code.lower())
    if not _FORMER_FORMAT.fullmatch(code):
        return text
    if "y" in code:
        return re.sub(r"(?<=^\d{4}-\d\d)-01$" if "m" in code else r"(?<=^\d{4})-01-01$", "", text)
    if not re.fullmatch(r"\d+(\.\d+)?", text):
        return text
    whole, _, fraction = text.partition(".")
    whole_format, _, fraction_format = code.partition(".")
    return f"{whole.zfill(len(whole_format))}.{fraction.ljust(len(fraction_format), '0')}".rstrip(".")
