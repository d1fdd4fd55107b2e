"""Find the key that two tables share, and join them by it without a mapping file."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from converters.job import Job
from converters.problems import Guess
from converters.tables.rows import NULLS
from converters.tables.sheet import CHOOSE_BY_MAPPING, Sheet, join, short_place
from converters.tables.table import Table, normalise_heading

# A heading such as eventID or Site Code names a thing, and then says that the column holds its key.
_KEY_HEADING = re.compile(r"(?P<thing>.*?)(?:identifier|uuid|guid|id|code|key|fk|no|nr|number|num|ref)")
_IRREGULAR_PLURALS = {"taxa": "taxon", "people": "person", "species": "species"}
# A column whose rows mostly repeat each other's values is not a key.
_LEAST_UNIQUENESS = 0.5


class KeyMatch(NamedTuple):
    """Say which column of one table holds the keys of another, and how many different keys each and both have."""

    column: int
    key_column: int
    shared_keys: int
    referring_keys: int
    keys: int
    # The share of the other table's filled rows that is left when those with one key count as one.
    uniqueness: float


class KeyFinder:
    """Compare the columns of tables, reading each column once."""

    def __init__(self) -> None:
        self._counts: dict[tuple[int, int], Counter[str]] = {}

    def keys_in(self, table: Table, column: int) -> Counter[str]:
        """Return how often each value occurs in a column, whatever its case."""
        if (id(table), column) not in self._counts:
            cells = (row.cells[column] for row in table.rows())
            self._counts[id(table), column] = Counter(cell.casefold() for cell in cells if cell and cell not in NULLS)
        return self._counts[id(table), column]

    def compare(self, sheet: Sheet, column: int, other: Sheet, key_column: int) -> KeyMatch:
        """Return what two columns have in common."""
        referring, keys = self.keys_in(sheet.table, column), self.keys_in(other.table, key_column)
        uniqueness = len(keys) / keys.total() if keys else 0
        return KeyMatch(column, key_column, len(referring.keys() & keys.keys()), len(referring), len(keys), uniqueness)

    def find_reference(
        self, sheet: Sheet, other: Sheet, columns: Iterable[int], natural_keys: Collection[str]
    ) -> KeyMatch | None:
        """Return how one of these columns of `sheet` refers to the rows of `other`, or None if none does.

        Both the headings and the values must agree. A column with a term is a key only if its heading says so, or if
        the term is among the `natural_keys`, as a name is in a list of taxa.
        """
        own_keys = _own_key_columns(other.table)
        matches = []
        for column in columns:
            for key_column, key_heading in enumerate(other.table.headings):
                is_named_as_key = bool(_KEY_HEADING.fullmatch(_plain(key_heading)))
                if not is_named_as_key and other.terms[key_column] not in ("", *natural_keys):
                    continue
                # A table of events is not a table of places, even if no two events have the same place.
                if is_named_as_key and own_keys and key_column not in own_keys:
                    continue
                if not _headings_agree(sheet, column, other, key_column):
                    continue
                match = self.compare(sheet, column, other, key_column)
                needed = min(match.referring_keys, match.keys) if is_named_as_key else match.referring_keys
                is_key = key_column in own_keys or match.uniqueness > _LEAST_UNIQUENESS
                if is_key and match.shared_keys and match.shared_keys >= needed / 2:
                    names = (key_heading, sheet.table.headings[column])
                    matches.append((not is_named_as_key, -match.uniqueness, -match.shared_keys, names, match))
        return min(matches)[-1] if matches else None


def join_detected(sheet: Sheet, other: Sheet, match: KeyMatch, job: Job, *, is_optional: bool = False) -> None:
    """Join two sheets by the key that they were found to share, and report that as a guess."""
    heading, key_heading = sheet.table.headings[match.column], other.table.headings[match.key_column]
    settings: dict[str, Any] = {"column": heading, "key": key_heading, "replace": False}
    because = (
        f"its “{key_heading}” has {match.shared_keys:,} of the {match.referring_keys:,} values of “{heading}” there"
    )
    parent_columns = None
    if is_optional:
        settings["optional"] = True
    elif (parent := _parent_column(other.table, match.key_column)) is not None:
        settings["parent"] = other.table.headings[parent]
        parent_columns = (match.key_column, parent)
        because += f", and each row inherits from its “{settings['parent']}”"
    lookup = join(
        sheet,
        match.column,
        other,
        match.key_column,
        job,
        replaces=False,
        parent_columns=parent_columns,
        is_optional=is_optional,
    )
    lookup.settings = settings
    chosen = f"joined to those of {short_place(sheet.table)}"
    job.report.add(Guess(f"the rows of {short_place(other.table)}", chosen, because, CHOOSE_BY_MAPPING))


def thing_of(table: Table, column: int) -> str:
    """Return what a column names: "event" for eventID, or for a bare ID in a table called Events."""
    heading = _plain(table.headings[column])
    match = _KEY_HEADING.fullmatch(heading)
    return (match["thing"] or _singular_name(table)) if match else heading


def _headings_agree(sheet: Sheet, column: int, other: Sheet, key_column: int) -> bool:
    heading = _plain(sheet.table.headings[column])
    if sheet.terms[column] == "coreid":
        return other.terms[key_column] == "id" or _plain(other.table.headings[key_column]) == "id"
    # Two bare ID columns that both count from 1 have nothing to do with each other.
    if not heading or _is_bare_key(heading):
        return False
    if sheet.terms[column] and sheet.terms[column] == other.terms[key_column]:
        return True
    thing, other_thing = thing_of(sheet.table, column), thing_of(other.table, key_column)
    if _is_bare_key(_plain(other.table.headings[key_column])):
        return other_thing.endswith(thing)
    return thing == other_thing


def _own_key_columns(table: Table) -> list[int]:
    """Return the columns that are headed as the keys of the table's own rows, as eventID is in Events."""
    name = _singular_name(table)
    columns = [column for column, heading in enumerate(table.headings) if _KEY_HEADING.fullmatch(_plain(heading))]
    if not any(
        not _is_bare_key(_plain(table.headings[column])) and thing_of(table, column) == name for column in columns
    ):
        return []
    return [column for column in columns if thing_of(table, column) == name]


def _parent_column(table: Table, key_column: int) -> int | None:
    """Return the column such as parentEventID, unless the rows are taxa, which must not take their parents' names."""
    thing = thing_of(table, key_column)
    for column in range(len(table.headings)):
        if thing_of(table, column) in ("parent", "parent" + thing) and not re.search("tax|name|species", thing):
            return column
    return None


def _is_bare_key(heading: str) -> bool:
    match = _KEY_HEADING.fullmatch(heading)
    return bool(match and not match["thing"])


def _plain(heading: str) -> str:
    """Return a heading in comparable form, without a namespace or a prefix such as dwc."""
    return normalise_heading(re.sub(r"^(?:https?://.*/|dwc[:_])", "", heading).replace("#", "no"))


def _singular_name(table: Table) -> str:
    name = normalise_heading(table.name)
    for plural, singular in _IRREGULAR_PLURALS.items():
        if name.endswith(plural):
            return name.removesuffix(plural) + singular
    return name[:-3] + "y" if name.endswith("ies") else name.removesuffix("s")
