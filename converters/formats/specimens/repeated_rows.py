"""Make one specimen of the rows that a database query gives for each of its determinations, preparations or images."""

from typing import NamedTuple

from converters.formats.specimens import determinations, headings
from converters.formats.specimens.values import standardise
from converters.formats.specimens.working_row import TableConventions, Values
from converters.tables.cells import split_cell
from converters.tables.rows import SheetRow
from converters.tables.sheet import Sheet
from converters.tables.table import normalise_heading

_IMAGE_TERMS = ("associatedMedia", "fileName")
# The rows of one specimen may differ in these terms, whose values are then made into a list.
_LISTED_TERMS = ("preparations", "disposition", *_IMAGE_TERMS)
# These say how many there are of one preparation. Differing ones cannot be stated of the whole specimen.
_COUNT_TERMS = ("individualCount", "objectQuantity")
_VARYING_TERMS = {*determinations.ROW_TERMS, *_LISTED_TERMS, *_COUNT_TERMS, "isCurrent", "modified"}


class MergedRows(NamedTuple):
    """Hold the one row of a specimen, a row for each of its other determinations, and the counts that were left out."""

    row: SheetRow
    other_determinations: list[SheetRow]
    lost_count: int


def read_current_column(sheet: Sheet) -> None:
    """Read a column such as Current as isCurrent, if it is not read otherwise and holds only yes and no."""
    if "isCurrent" in sheet.all_terms:
        return
    flags = {"", *determinations.WORDS_FOR_CURRENT, *determinations.WORDS_FOR_FORMER}
    for column, heading in enumerate(sheet.table.headings):
        is_free = not sheet.terms[column] and column not in sheet.left_out
        if is_free and headings.term_for(heading, "determinations") == "isCurrent":
            if all(row.cells[column].lower() in flags for row in sheet.table.rows()):
                sheet.terms[column] = "isCurrent"
            return


def merge(rows: list[SheetRow], conventions: TableConventions) -> MergedRows | None:
    """Return the specimen that rows with one identifier describe, or None if they do not plainly describe just one.

    They must agree on everything else, such as the collector and the place, though some rows may leave it blank.
    """
    fixed_parts = [{term: text for term, text in row.values.items() if term not in _VARYING_TERMS} for row in rows]
    fullest = max(fixed_parts, key=len)
    if any(not part.items() <= fullest.items() for part in fixed_parts):
        return None
    determination_rows = _distinct_determinations(rows, conventions)
    lists = {term: _members(rows, term) for term in _LISTED_TERMS}
    differing_terms = {term for term in (*_LISTED_TERMS, *_COUNT_TERMS) if len(_distinct_values(rows, term)) > 1}
    if determination_rows is None or (len(determination_rows) <= 1 and differing_terms.isdisjoint(_LISTED_TERMS)):
        return None
    differing_counts = differing_terms.intersection(_COUNT_TERMS)
    if differing_counts and "preparations" not in differing_terms:
        return None

    current_row, *other_rows = determination_rows or [rows[0]._replace(values={})]
    values = fullest | current_row.values
    for term in (*_LISTED_TERMS, *_COUNT_TERMS, "modified"):
        if term not in differing_counts and (texts := _distinct_values(rows, term)):
            values[term] = " | ".join(lists[term]) if term in differing_terms else max(texts)
    lost_count = sum(1 for row in rows for term in differing_counts if term in row.values)
    unread_cells = tuple(cell for row in rows for cell in row.unread_cells)
    return MergedRows(current_row._replace(values=values, unread_cells=unread_cells), other_rows, lost_count)


def _distinct_values(rows: list[SheetRow], term: str) -> set[str]:
    return {row.values[term] for row in rows if term in row.values}


def _members(rows: list[SheetRow], term: str) -> list[str]:
    """Return the members of a term's lists. A kind of preparation is given once, however it is typed."""
    members = sorted({member for text in _distinct_values(rows, term) for member in split_cell(text, "|")})
    if term in _IMAGE_TERMS:
        return members
    return list({normalise_heading(member): member for member in members}.values())


def _distinct_determinations(rows: list[SheetRow], conventions: TableConventions) -> list[SheetRow] | None:
    """Return a row of only the determination's terms for each determination, with the current one first.

    Return None if neither a mark nor a date tells which is current, since they may then be of different specimens.
    """
    rows_by_content: dict[tuple[tuple[str, str], ...], SheetRow] = {}
    for row in rows:
        values = {term: text for term, text in row.values.items() if term in determinations.ROW_TERMS}
        content = tuple(sorted(pair for pair in values.items() if pair[0] != "isCurrent"))
        is_marked = determinations.is_marked_current(row.values)
        if content and (is_marked or content not in rows_by_content):
            rows_by_content[content] = row._replace(values=values | ({"isCurrent": "true"} if is_marked else {}))

    def precedence(values: Values) -> tuple[bool, str]:
        standard = standardise(values, conventions, warn=lambda *_: None)
        return determinations.is_marked_current(values), determinations.date_of(standard)

    ordered = sorted(rows_by_content.values(), key=lambda row: precedence(row.values), reverse=True)
    if len(ordered) > 1 and precedence(ordered[0].values) == precedence(ordered[1].values):
        return None
    return ordered
