"""Read the marks that people write in a table for "the same as above"."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from converters.problems import Guess, Notice, Place, Unread, count_with_noun, warning
from converters.tables.delimited import Row
from converters.tables.header_rows import Recogniser, field_of

_SIGNS = ('"', "''", "’’", "〃", "”", "“", "„", "″", ",,", "»", "↑", "同上", "同前")
_WORDS = (
    *("do", "do.", "-do-", "- do -", "ditto", "ditto.", "dito", "dto.", "desgl.", "dgl.", "idem", "idem.", "ídem"),
    *("id.", "ibid", "ibid.", "ibidem", "as above", "same as above", "same as previous", "то же"),
    *("see above", "wie oben", "ebd.", "ebenda", "там же"),
)
_MARKS = frozenset(
    {form.replace("x", sign) for sign in _SIGNS for form in ("x", "x x", "x  x", "x x x", "-x-", "- x -", "—x—", "–x–")}
    | {spelling for word in _WORDS for spelling in (word, word.capitalize(), word.title(), word.upper())}
    | {'""', "-//-", "—//—", "–//–"}
)
# These are also a surname, initials or a country's code.
_ALSO_NAMES = frozenset({"Do", "DO", "DO.", "ID."})
# These are also a musical note and a weekday. Among other short values, they are taken for values.
_SHORT_WORDS = frozenset({"do", "Do."})
_MAX_SHORT_LENGTH = 4
# In a list of species, a mark may stand for the genus alone.
_MARK_FOR_GENUS = re.compile(r'(?:"|〃|do\.|ditto) +(?P<rest>[a-z-]{3,}[^"]*)')
_GENUS = re.compile(r"[A-Z][a-z]+(?= +[a-z×])")
# A vocabulary may well have the label "idem", and the symbol for inches is a quotation mark.
_LITERAL_FIELDS = frozenset({"prefLabel", "altLabel", "hiddenLabel", "label", "notation"})
_LITERAL_HEADING = re.compile(r"unit|symbol|abbreviation|\bsign\b|\bmark\b|character|\bword\b", re.IGNORECASE)


def columns_with_marks(headings: list[str], recognise: Recogniser) -> dict[int, bool]:
    """Return the columns in which a mark is not a plausible value, each with whether it holds names of species."""
    columns = {}
    for column, heading in enumerate(headings):
        field = field_of(heading, recognise)
        if field not in _LITERAL_FIELDS and not _LITERAL_HEADING.search(heading):
            columns[column] = field == "scientificName"
    return columns


class DittoMarks:
    """Replace the marks in one pass over a table's rows, and count them."""

    def __init__(self, columns: dict[int, bool]) -> None:
        self._columns: Collection[int] = columns
        self._species_columns = [column for column, has_species in columns.items() if has_species]
        self._above: Row | None = None
        self._replaced: Counter[int] = Counter()
        self._rows_with_nothing_above: list[int] = []

    def resolve(self, row: Row) -> Row:
        """Return the next row, with the value above in place of each mark."""
        if self._columns and not _MARKS.isdisjoint(row.cells):
            for column in self._columns:
                if row.cells[column] in _MARKS:
                    row = self._replace(row, column)
        for column in self._species_columns:
            mark = _MARK_FOR_GENUS.fullmatch(row.cells[column])
            if mark and self._above and (genus := _GENUS.match(self._above.cells[column])):
                row = row.with_cell(column, f"{genus[0]} {mark['rest']}")
                self._replaced[column] += 1
        # The cells of a damaged row may be in the wrong columns.
        self._above = None if row.fault else row
        return row

    def notices(self, place: Place, headings: list[str], row_word: str) -> Iterator[Notice]:
        """Say how the marks of the whole table were read."""
        if self._replaced:
            names = ", ".join(sorted(f"“{headings[column]}”" for column in self._replaced))
            because = f"they stand for a value in {count_with_noun(self._replaced.total(), 'cell')} under {names}"
            override = "If a mark is itself the value, put it in square brackets."
            yield Guess(f"the ditto marks in {place}", "the value above", because, override)
        if numbers := self._rows_with_nothing_above:
            message = (
                f"a ditto mark has no value above it in {count_with_noun(len(numbers), 'cell')}, first on {row_word} "
                f"{numbers[0]}, and is read as empty. Write the value in full."
            )
            yield warning(place, message)
            yield Unread(place, len(numbers), "they are ditto marks with no value above them")

    def _replace(self, row: Row, column: int) -> Row:
        mark = row.cells[column]
        above = self._above.cells[column] if self._above else ""
        if mark in _ALSO_NAMES and column not in self._species_columns:
            return row
        is_like_value_above = len(above) <= _MAX_SHORT_LENGTH and above[:1].isupper() == mark[0].isupper()
        if mark in _SHORT_WORDS and is_like_value_above:
            return row
        if not self._above or not above:
            if mark.isalpha() and mark.istitle():
                # Ditto is also a surname.
                return row
            self._rows_with_nothing_above.append(row.number)
            return row.with_cell(column, "")
        self._replaced[column] += 1
        return row.with_cell(column, above, (self._above.date_cells or {}).get(column, ""))
