"""Hold one row of a sheet, with its values by term."""

from typing import NamedTuple

from converters.problems import Place
from converters.tables.cells import LIST_SEPARATORS, split_cell, split_links
from converters.tables.headings import Meaning, meaning_of_term

# Databases and statistics programs write an empty cell in these ways.
# NA is not among them, because it also stands for Namibia and North America.
NULLS = frozenset({"NULL", "null", "\\N", "#N/A", "NaN"})

# The terms of a row, each with its text. A repeatable term may occur more than once.
Pairs = list[tuple[str, str]]


class SheetRow(NamedTuple):
    """Hold one row, so that its values can be looked up by term or by field."""

    place: Place
    # There is one value for each term, so a format with repeatable fields reads `pairs` or `all_values`.
    values: dict[str, str]
    pairs: Pairs
    cells: list[str]
    fault: str = ""
    # There is one message for each key that a lookup table does not have.
    failed_lookups: tuple[str, ...] = ()
    # What format 1's reader took for the terms whose cells are now read differently. Published ids may rest on these.
    former_values: dict[str, str] | None = None
    # The terms that the row has only through a lookup that adds to its values.
    joined_terms: tuple[str, ...] = ()
    # The texts of the row and of its looked-up rows that nothing reads, if the sheet `keeps_unread_cells`.
    unread_cells: tuple[tuple[Place, str], ...] = ()

    def meanings(self) -> list[tuple[Meaning, str]]:
        """Return each value with its field and language."""
        return [(meaning_of_term(term), text) for term, text in self.pairs]

    def first_value(self, *fields: str) -> str:
        """Return the value of the first of these fields that has one, or an empty string.

        A column without a language comes first, and the others follow in the order of their language tags.
        """
        for name in fields:
            terms = [term for term in self.values if meaning_of_term(term).field == name]
            if terms:
                return self.values[min(terms)]
        return ""

    def all_values(self, name: str, separators: str = LIST_SEPARATORS) -> list[str]:
        """Return every value of a field, which may have several columns and several values in a cell."""
        cells = [text for meaning, text in self.meanings() if meaning.field == name]
        return [value for text in cells for value in split_cell(text, separators)]

    def all_links(self, name: str, prefixes: dict[str, str]) -> list[str]:
        """Return every link in a field, with the table's prefixes expanded."""
        cells = [text for meaning, text in self.meanings() if meaning.field == name]
        return [link for text in cells for link in split_links(text, prefixes)]


def with_lists_joined(pairs: Pairs, list_terms: frozenset[str]) -> Pairs:
    """Return the pairs with one for each list term, whose texts are sorted and joined as Darwin Core recommends."""
    texts_by_term: dict[str, set[str]] = {}
    for term, text in pairs:
        if term in list_terms:
            texts_by_term.setdefault(term, set()).add(text)
    lists = [(term, " | ".join(sorted(texts))) for term, texts in texts_by_term.items()]
    return [pair for pair in pairs if pair[0] not in list_terms] + lists
