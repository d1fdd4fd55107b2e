"""Find the headings of a table, which may be far down the sheet and spread over several rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from converters.reading.encodings import clean, clean_all
from converters.tables.delimited import Row

ROWS_SEARCHED = 500
# Below this many rows, a row must look very much like a header to be taken for one.
_ROWS_NEAR_TOP = 30
_MAX_HEADER_HEIGHT = 3
_MIN_LATER_HEADINGS = 3
_ROWS_NEARBY = 5
_HEADING_LENGTH_LIMIT = 200
# A name, a value and a remark.
_MAX_PROPERTY_CELLS = 3
# A table that starts with one of these lists terms, even if they are terms such as Title and Creator.
TERM_HEADING = re.compile(r"(skos:)?(term|(pref(erred)? ?)?label|concept|code|notation|id)\b", re.IGNORECASE)

# A recogniser returns what a cell means as a column heading, or something false if it is not a known heading.
Recogniser = Callable[[str], object]


class MergedRange(NamedTuple):
    """Hold a range of cells that show as one. Rows count from 1, columns count from 0, and both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


class Header(NamedTuple):
    """Hold a table's headings, with the rows that they are in and the number of them that are known."""

    headings: list[str]
    rows: list[Row]
    known: int


def find_header(rows: list[Row], recognise: Recogniser, merged: Sequence[MergedRange] = ()) -> Header | None:
    """Return the header among the first rows of a table, or None if they are all blank."""
    rows = [row for row in rows if filled_cells(row)]
    if not rows:
        return None
    main_row = _main_row(rows, recognise)
    block = _merged_block(main_row, rows, merged)
    if len(block) == 1:
        block = _with_neighbour(main_row, rows, recognise, merged)
    headings = _combine(block, recognise)
    return Header(headings, block, count_known_headings(recognise, headings))


def find_later_headers(rows: list[Row], header: Header, recognise: Recogniser) -> Iterator[Header]:
    """Yield the headers of further tables, which stand below the first after a blank row or a title.

    `rows` has no blank rows. A row that repeats the first header starts no other table.
    """
    current_headings = _comparable(header.headings)
    for index, (above, row) in enumerate(pairwise(rows), 1):
        if above.number < header.rows[-1].number:
            continue
        follows_gap = row.number > above.number + 1 or len(above.cells) - above.cells.count("") == 1
        if not follows_gap or _comparable(row.cells) == current_headings:
            continue
        known = count_known_headings(recognise, row.cells)
        if known < max(_MIN_LATER_HEADINGS, len(filled_cells(row)) * 0.6):
            continue
        nearby = rows[max(0, index - _ROWS_NEARBY) : index] + rows[index + 1 : index + 1 + _ROWS_NEARBY]
        if not _are_like_headings([other for other in nearby if other.number > header.rows[-1].number], recognise):
            current_headings = _comparable(row.cells)
            yield Header(_texts(row, len(row.cells)), [row], known)


def count_known_headings(recognise: Recogniser, cells: list[str]) -> int:
    """Count the different known headings among the cells."""
    meanings = [recognise(clean(cell)) for cell in set(cells) if cell and len(cell) < _HEADING_LENGTH_LIMIT]
    return len({meaning for meaning in meanings if meaning})


def field_of(heading: str, recognise: Recogniser) -> str:
    """Return the name of the field that a heading means, without its language, or "" if it is not known."""
    meaning = recognise(heading) if heading else ""
    return str(getattr(meaning, "field", meaning) or "")


def filled_cells(row: Row) -> list[str]:
    """Return the cells of a row that are not blank, cleaned."""
    return list(filter(None, clean_all(row.cells)))


def _are_like_headings(records: list[Row], recognise: Recogniser) -> bool:
    """Tell whether records are themselves full of known headings, as in a vocabulary with Title, Name and Date."""
    full_rows = [row for row in records if len(filled_cells(row)) > 1]
    return sum(1 for row in full_rows if count_known_headings(recognise, row.cells[:2])) > len(full_rows) / 2


def _comparable(cells: list[str]) -> str:
    return "\t".join(" ".join(cell.split()) for cell in cells).rstrip()


def _main_row(rows: list[Row], recognise: Recogniser) -> Row:
    """Return the first row with the most known headings, among those that are full enough to be a header."""
    widths = [len(filled_cells(row)) for row in rows]
    half_width = max(widths[:_ROWS_NEAR_TOP]) / 2
    best_index, best_known = 0, -1
    for index, row in enumerate(rows):
        width = widths[index]
        is_near_top = index < _ROWS_NEAR_TOP
        if not is_near_top and sum(other > _MAX_PROPERTY_CELLS for other in widths[:index]) > _ROWS_NEAR_TOP:
            break
        known = count_known_headings(recognise, row.cells)
        if known <= best_known:
            continue
        is_convincing = known > 1 and known >= width / 2
        rows_as_wide = sum(1 for other in widths[:index] if other >= max(width, _MAX_PROPERTY_CELLS))
        if is_near_top:
            # Under headings that nobody knows, one value that happens to be a known heading does not make a header.
            is_header = is_convincing or (width > half_width and (known > 1 or rows_as_wide < 2))
        else:
            is_header = is_convincing and rows_as_wide < index / 2 and _follows_properties(rows[:index], width)
        # A second table further down must not turn the first into titles.
        has_table_above = best_known >= _MIN_LATER_HEADINGS and _has_records(rows[best_index:index])
        if is_header and not has_table_above and not _is_record_under(rows[best_index : index + 1], recognise):
            best_index, best_known = index, known
    return rows[best_index]


def _is_record_under(rows: list[Row], recognise: Recogniser) -> bool:
    """Tell whether the last of these rows is a record under the first, though it has one more known heading."""
    first, last = filled_cells(rows[0]), filled_cells(rows[-1])
    is_unbroken = rows[-1].number - rows[0].number == len(rows) - 1
    if len(rows) < 3 or not is_unbroken or len(last) > len(first):
        return False
    # A property above a header has a known name at most, and only in its first cell.
    is_header = TERM_HEADING.fullmatch(first[0]) or count_known_headings(recognise, first[1:])
    return bool(is_header) and count_known_headings(recognise, last) <= count_known_headings(recognise, first) + 1


def _has_records(rows: list[Row]) -> bool:
    """Tell whether the first of these rows is followed by several that are too full to be properties."""
    return sum(1 for row in rows[1:] if len(filled_cells(row)) >= _MAX_PROPERTY_CELLS) > _MAX_HEADER_HEIGHT


def _follows_properties(rows_above: list[Row], width: int) -> bool:
    """Tell whether the rows above one far down are titles and properties, and not the records of a narrow table."""
    cells_above = [filled_cells(row) for row in rows_above]
    narrower = sum(1 for cells in cells_above if len(cells) < width or ":" in cells[0])
    return narrower > len(rows_above) * 0.8


def _merged_block(main_row: Row, rows: list[Row], merged: Sequence[MergedRange]) -> list[Row]:
    """Return the rows that merged cells tie to the main row of the header, and that row itself."""
    top = bottom = main_row.number
    for area in merged:
        if area.top <= main_row.number <= area.bottom and area.bottom - area.top < _MAX_HEADER_HEIGHT:
            top, bottom = min(top, area.top), max(bottom, area.bottom)
    return [row for row in rows if top <= row.number <= bottom]


def _with_neighbour(main_row: Row, rows: list[Row], recognise: Recogniser, merged: Sequence[MergedRange]) -> list[Row]:
    """Return the main row of the header, with the row above or below it if that holds headings too."""
    for row in rows:
        if row.number == main_row.number - 1 and _has_group_titles(row, main_row, recognise, merged):
            return [row, main_row]
        if row.number == main_row.number + 1 and _has_subheadings(main_row, row, recognise):
            return [main_row, row]
    return [main_row]


def _has_group_titles(upper: Row, lower: Row, recognise: Recogniser, merged: Sequence[MergedRange]) -> bool:
    """Tell whether the row above a header names groups of its columns, or the columns that it leaves blank."""
    groups = [area for area in merged if area.top == upper.number and area.right > area.left]
    if len(groups) > 1 and len(filled_cells(upper)) > 1:
        return True
    return any(above and not below and recognise(above) for above, below in _cell_pairs(upper, lower))


def _has_subheadings(upper: Row, lower: Row, recognise: Recogniser) -> bool:
    """Tell whether the row below a header fills its gaps with headings, or says the same in other words."""
    pairs = [(above, below) for above, below in _cell_pairs(upper, lower) if below]
    known_pairs = [(above, below) for above, below in pairs if len(below) < _HEADING_LENGTH_LIMIT and recognise(below)]
    if len(known_pairs) < max(2, len(pairs) / 2):
        return False
    agreeing = sum(1 for above, below in known_pairs if above and recognise(above) == recognise(below))
    return agreeing > 1 or any(not above for above, _ in known_pairs)


def _cell_pairs(upper: Row, lower: Row) -> list[tuple[str, str]]:
    width = max(len(upper.cells), len(lower.cells))
    return list(zip(_texts(upper, width), _texts(lower, width), strict=True))


def _texts(row: Row, width: int) -> list[str]:
    return [" ".join(clean(cell).split()) for cell in row.cells] + [""] * (width - len(row.cells))


def _combine(block: list[Row], recognise: Recogniser) -> list[str]:
    """Return one heading for each column, from the rows of the header."""
    width = max(len(row.cells) for row in block)
    headings = _texts(block[0], width)
    for lower in block[1:]:
        # A group's title is in its first column, whether it is merged across the others or they are just left blank.
        groups = headings[:1]
        for heading in headings[1:]:
            groups.append(heading or groups[-1])
        for column, heading in enumerate(_texts(lower, width)):
            if heading:
                headings[column] = _heading_in_group(heading, groups[column], recognise)
    return headings


def _heading_in_group(heading: str, group: str, recognise: Recogniser) -> str:
    """Return a heading with its group's title if the two make a known one, as "Collector" and "Number" do."""
    if group:
        for joined in (f"{group} {heading}", f"{heading} {group}"):
            if recognise(joined):
                return joined
    return heading
