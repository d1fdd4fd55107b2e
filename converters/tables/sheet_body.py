"""Read the rows below a sheet's header as a person sees them, and say what a person would not see or cannot trust."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from converters.problems import Guess, Notice, Place, Unread, count_with_noun, warning
from converters.tables.delimited import Row
from converters.tables.header_rows import filled_cells
from converters.tables.sheet_details import Cell, cell_name
from converters.tables.workbooks import Worksheet

_NAMES_IN_MESSAGE = 8
_MIN_TITLE_WIDTH = 3
_ID_FIELDS = frozenset({"id", "uri", "identifier", "notation", "catalogNumber", "occurrenceID"})
_LIST_FIELD = re.compile(r"altLabel|hiddenLabel|broader|narrower|related|\w+Match|recordedBy|associated\w+")
_LINK_HEADING = re.compile(r"[ui]r[il]s?\b|link|image|photo|media|match|website|homepage|references", re.IGNORECASE)
_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_ADDRESS_OR_PREFIXED_NAME = re.compile(r"\w:[^\s]")

# Given a part of a sheet, such as "cell B2", this returns its place. Given "", it returns that of the sheet.
Locator = Callable[[str], Place]


class _Flaw(NamedTuple):
    """Say what is wrong with some cells. `because` is given if they are left unread."""

    cells: list[Cell]
    message: str
    because: str = ""


def take_section_titles(sheet: Worksheet, header_row: int) -> list[Row]:
    """Remove and return the titles that are merged across the table, and would be taken for numbers or codes.

    A title in a column of words stays, since it may be a level of a hierarchy.
    """
    body = sheet.rows[header_row:]
    width = len(filled_cells(sheet.rows[header_row - 1]))
    bands = [
        (area.top, area.left)
        for area in sheet.details.merged
        if header_row < area.top <= len(sheet.rows)
        and area.right - area.left + 1 >= max(_MIN_TITLE_WIDTH, width - 1)
        and filled_cells(sheet.rows[area.top - 1]) == [sheet.text_of((area.top, area.left)).strip()]
    ]
    band_rows = {number for number, _ in bands}
    titles = []
    for column in {column for _, column in bands}:
        values = [row.cells[column] for row in body if row.cells[column] and row.number not in band_rows]
        codes = [value for value in values if len(value.split()) < 3 and any(map(str.isdigit, value))]
        if len(set(codes)) > len(values) / 2:
            titles += [sheet.rows[number - 1] for number, left in bands if left == column]
    return _take(sheet, titles)


def take_spare_rows(sheet: Worksheet, header_row: int) -> list[Row]:
    """Remove and return the rows that a template fills with formulas, and that show nothing but their zeros."""
    zeros = Counter(number for number, _ in sheet.details.zero_formulas if header_row < number <= len(sheet.rows))
    rows = [sheet.rows[number - 1] for number in zeros]
    return _take(sheet, [row for row in rows if len(filled_cells(row)) == zeros[row.number]])


def _take(sheet: Worksheet, rows: list[Row]) -> list[Row]:
    for row in rows:
        sheet.rows[row.number - 1] = Row(row.number, [""] * len(row.cells))
    return rows


def fold_tall_records(sheet: Worksheet, header_row: int, fields: list[str]) -> list[Row]:
    """Move the lower rows of a merged id into its first row, if they only add to lists. Return the rows moved.

    Any other rows get the same id, and the format then reports them.
    """
    folded = []
    for area in sheet.details.merged:
        if area.top <= header_row or not sheet.text_of((area.top, area.left)) or fields[area.left] not in _ID_FIELDS:
            continue
        rows = sheet.rows[area.top : area.bottom]
        additions = [(column, text) for row in rows for column, text in enumerate(row.cells) if text.strip()]
        if all(_LIST_FIELD.fullmatch(fields[column]) for column, _ in additions):
            for column, text in additions:
                earlier = sheet.text_of((area.top, column))
                sheet.set_text((area.top, column), f"{earlier} | {text}" if earlier else text)
            folded += _take(sheet, rows)
    return folded


def fill_merged_cells(sheet: Worksheet, header_row: int, locate: Locator) -> Iterator[Notice]:
    """Give the value of each merged range to all the rows that it covers, in its first column only."""
    covered_values = 0
    for area in sheet.details.merged:
        text = sheet.text_of((area.top, area.left))
        if area.top <= header_row or not text:
            continue
        shown_date = (sheet.rows[area.top - 1].date_cells or {}).get(area.left, "")
        for row in sheet.rows[area.top - 1 : area.bottom]:
            # Some programs keep the values that a merged cell covers.
            for column, covered in enumerate(row.cells[area.left : area.right + 1], area.left):
                if covered and (row.number, column) != (area.top, area.left):
                    covered_values += covered != text
                    sheet.set_text((row.number, column), "")
            # A row with nothing of its own is only the lower part of a tall record.
            if row.number > area.top and any(sheet.rows[row.number - 1].cells):
                sheet.set_text((row.number, area.left), text, shown_date)
    if covered_values:
        yield Unread(locate(""), covered_values, "a merged cell covers them")


def follow_links(sheet: Worksheet, header_row: int, headings: list[str], locate: Locator) -> Iterator[Notice]:
    """In a column of links, replace a text such as "view" with the address that it links to. Count the other links."""
    followed: set[int] = set()
    unread: Counter[int] = Counter()
    for cell, address in sheet.details.links.items():
        number, column = cell
        text = sheet.text_of(cell)
        if number <= header_row or not text or address.removeprefix("mailto:").rstrip("/") in text:
            continue
        is_caption = not _ADDRESS_OR_PREFIXED_NAME.search(text)
        if is_caption and _WEB_ADDRESS.match(address) and _LINK_HEADING.search(headings[column]):
            sheet.set_text(cell, address)
            followed.add(column)
        else:
            unread[column] += 1
    for column in sorted(followed):
        about = f"the values of {locate(f'column “{headings[column]}”')}"
        because = "the heading asks for links, and the cells show only captions"
        yield Guess(about, "the addresses that its cells link to", because, "To keep a caption, remove its hyperlink.")
    for column, count in unread.items():
        place = locate(f"hyperlinks in column “{headings[column]}”")
        yield Unread(place, count, "a cell's text is read, and not the address that it links to")


def reject_unknown_flags(sheet: Worksheet, columns: list[int]) -> None:
    """Give a fault to each row whose cell in a column that protects records is an error or has no value."""
    for cell in sheet.details.errors + sheet.details.formulas_without_values:
        number, column = cell
        if column in columns and number <= len(sheet.rows):
            fault = f"cell {cell_name(cell)} has no value to say whether the record is protected. Correct its formula"
            sheet.rows[number - 1] = sheet.rows[number - 1]._replace(fault=fault)


def describe_hidden(sheet: Worksheet, header_row: int, headings: list[str], locate: Locator) -> Iterator[Notice]:
    """Warn of the hidden rows and columns that hold anything."""
    body = sheet.rows[header_row:]
    numbers = [str(row.number) for row in body if row.number in sheet.details.hidden_rows and any(row.cells)]
    if numbers:
        message = (
            f"this sheet has {count_with_noun(len(numbers), 'hidden row')} ({_listed(numbers)}). Hidden rows are read "
            "like the others, since a filter may have been left on. Delete any that must not be published."
        )
        yield warning(locate(""), message)
    columns = [column for column in sorted(sheet.details.hidden_columns) if column < len(headings)]
    columns = [column for column in columns if any(row.cells[column] for row in body)]
    if columns:
        names = ", ".join(f"“{headings[column]}”" if headings[column] else str(column + 1) for column in columns)
        message = (
            f"this sheet has {count_with_noun(len(columns), 'hidden column')} ({names}). Hidden columns are read like "
            "the others. Delete any that must not be published, or leave them out with --mapping."
        )
        yield warning(locate(""), message)


def describe_flaws(sheet: Worksheet, locate: Locator) -> Iterator[Notice]:
    """Warn of the cells that have no value or a doubtful one, and count what is not read."""
    flaws = [
        _Flaw(
            sheet.details.formulas_without_values,
            "a formula has no stored value, and is read as empty. Open the workbook in a spreadsheet program and save "
            "it, so that the values are stored.",
            "their formulas have no stored values",
        ),
        _Flaw(
            sheet.details.errors,
            "an error such as #REF! or #N/A stands in place of a value, and is read as empty. Correct the formula.",
            "their cells show errors",
        ),
        _Flaw(
            sheet.dates_without_years,
            "a date shows no year, so it is read as it shows, without the year that the spreadsheet may have added. "
            "If that year is right, give the cell a format that shows it.",
        ),
        _Flaw(
            sheet.years_shown_as_dates,
            "a year seems to have been typed into a date cell, where 1958 shows as 1905-05-11, so it is read as a "
            "year. If the date that shows is right, format the cell as text and type it again.",
        ),
        _Flaw(
            sheet.dates_like_years,
            "a date may be a year that was typed into a date cell, where 1958 shows as 1905-05-11. It is read as it "
            "shows, since the column has other dates of that time. If a year was meant, format the cell as a number.",
        ),
    ]
    for cells, message, because in flaws:
        if cells:
            names = _listed([cell_name(cell) for cell in sorted(cells)])
            yield warning(locate(f"cells {names}" if len(cells) > 1 else f"cell {names}"), message)
            if because:
                yield Unread(locate(""), len(cells), because)
    if sheet.details.comments:
        yield Unread(locate("comments"), sheet.details.comments, "comments on cells are not published")
    if sheet.lacks_details:
        message = (
            "only the values of this workbook can be read, and not its number formats or which rows are hidden. "
            "Save it as XLSX."
        )
        yield warning(Place(locate("").file), message)


def _listed(names: list[str]) -> str:
    others = len(names) - _NAMES_IN_MESSAGE
    return ", ".join(names[:_NAMES_IN_MESSAGE]) + (f" and {others:,} more" if others > 0 else "")
