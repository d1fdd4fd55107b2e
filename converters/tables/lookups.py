"""Find the rows of another table by their key, and add their values to the row that refers to them."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from converters.problems import Place, SourceError, warning
from converters.tables.accounting import LookupAccount
from converters.tables.rows import NULLS, Pairs, SheetRow, with_lists_joined
from converters.tables.table import Table


def _no_clashes(own: dict[str, str], looked_up: dict[str, str]) -> set[str]:
    return set()


class JoinRules(NamedTuple):
    """Say how a format's values from several columns or tables are put together."""

    # Each of these terms holds a list, to which every column and every joined row adds.
    list_terms: frozenset[str] = frozenset()
    # The extra columns whose cells reach every row that refers to theirs, whatever that row says itself.
    flags: tuple[str, ...] = ()
    # Returns the looked-up terms that do not fit a row's own values, such as the datum of other coordinates.
    clashing_terms: Callable[[dict[str, str], dict[str, str]], set[str]] = _no_clashes


class Join(NamedTuple):
    """Hold a row that was looked up, and the terms that were not taken from it."""

    row: "JoinedRow"
    refused_terms: frozenset[str]


@dataclass
class JoinedRow:
    """Hold what a lookup table has for one key, which may come from several of its rows and from further tables."""

    account: LookupAccount
    places: list[Place] = field(default_factory=list)
    pairs: Pairs = field(default_factory=list)
    flags: dict[str, str] = field(default_factory=dict)
    joins: list[Join] = field(default_factory=list)
    failed_lookups: list[str] = field(default_factory=list)
    unread: list[tuple[Place, str]] = field(default_factory=list)
    parent_key: str = ""
    _noted: set[frozenset[str]] = field(default_factory=set)

    def note_use(self, refused_terms: frozenset[str]) -> None:
        """Tell the accounts of all the tables behind this row that a record has taken its values."""
        pending = [Join(self, refused_terms)]
        while pending:
            row, refused = pending.pop()
            if refused not in row._noted:
                row._noted.add(refused)
                for place in row.places:
                    row.account.note_use(place, refused)
                pending += [Join(further, refused | also_refused) for further, also_refused in row.joins]

    def unread_cells(self, refused_terms: frozenset[str]) -> list[tuple[Place, str]]:
        """Return the texts that do not reach a row that refuses these terms."""
        return self.unread + [(self.places[0], text) for term, text in self.pairs if term in refused_terms]


@dataclass
class Lookup:
    """Find the rows of another table by the key that `column` gives for them."""

    column: int
    account: LookupAccount
    key_column: int
    read_rows: Callable[[], Iterable[tuple[SheetRow, list[Join]]]]
    can_repeat: Callable[[str], bool]
    rules: JoinRules
    _: KW_ONLY
    # Whether the looked-up values replace the row's own. Otherwise they only add to them.
    replaces: bool = True
    # A row inherits from its parent, as an event does. These columns hold a row's own name and that of its parent.
    parent_columns: tuple[int, int] | None = None
    # Whether the other table has rows for only some keys, as a table of extra properties does.
    is_optional: bool = False
    # How a mapping file would say a lookup that was detected, for --write-mapping.
    settings: dict[str, Any] | None = None

    @property
    def table(self) -> Table:
        """Return the table that is looked up."""
        return self.account.table

    def find(self, key: str) -> JoinedRow | None:
        """Return the row for a key. A lookup that only adds values accepts a key in another case, if only one fits."""
        row = self._rows.get(key)
        if row or self.replaces:
            return row
        return self._rows_by_folded_key.get(key.casefold())

    def add_missing(self, pairs: Pairs, joined_row: JoinedRow) -> tuple[Pairs, frozenset[str]]:
        """Return a row's pairs with the looked-up ones that it lacks, and the terms for which its own values won."""
        own_values = dict(pairs)
        refused_terms = set(self.rules.clashing_terms(own_values, dict(joined_row.pairs)))
        added = []
        extends_list = False
        for term, text in joined_row.pairs:
            if term not in own_values:
                if term not in refused_terms:
                    added.append((term, text))
            elif own_values[term] == text:
                refused_terms.discard(term)
            elif not self.can_repeat(term):
                refused_terms.add(term)
            elif (term, text) not in pairs:
                added.append((term, text))
                extends_list = True
        pairs = pairs + added
        return with_lists_joined(pairs, self.rules.list_terms) if extends_list else pairs, frozenset(refused_terms)

    @cached_property
    def _rows(self) -> dict[str, JoinedRow]:
        """Read the other table. Raise SourceError for a damaged row."""
        rows_by_key: dict[str, list[tuple[SheetRow, list[Join]]]] = {}
        for row, joins in self.read_rows():
            if row.fault:
                raise SourceError(row.place, row.fault + ".")
            key = row.cells[self.key_column]
            if key and key not in NULLS:
                rows_by_key.setdefault(key, []).append((row, joins))
        joined_rows = {key: self._merge(key, rows) for key, rows in rows_by_key.items()}
        if self.parent_columns:
            name_column = self.parent_columns[0]
            by_name = {rows[0][0].cells[name_column]: joined_rows[key] for key, rows in rows_by_key.items()}
            self._inherit(joined_rows.values(), joined_rows | by_name)
        return joined_rows

    @cached_property
    def _rows_by_folded_key(self) -> dict[str, JoinedRow | None]:
        rows: dict[str, JoinedRow | None] = {}
        for key, row in self._rows.items():
            rows[key.casefold()] = None if key.casefold() in rows else row
        return rows

    def _merge(self, key: str, rows: list[tuple[SheetRow, list[Join]]]) -> JoinedRow:
        """Return the rows of one key as one. If they disagree, none of their values is used, but their flags are."""
        merged = JoinedRow(self.account, places=[row.place for row, _ in rows])
        merged.pairs = list(dict.fromkeys(pair for row, _ in rows for pair in row.pairs))
        for name in self.rules.flags:
            if flags := [row.values[name] for row, _ in rows if name in row.values]:
                merged.flags[name] = "|".join(flags)
        for row, joins in rows:
            merged.joins += joins
            merged.failed_lookups += row.failed_lookups
            merged.unread += row.unread_cells
        parent_keys = {row.cells[self.parent_columns[1]] for row, _ in rows} if self.parent_columns else set()
        merged.parent_key = max(parent_keys - NULLS, default="")
        if len(rows) == 1:
            return merged
        single_terms = [term for term, _ in merged.pairs if not self.can_repeat(term)]
        if len(set(single_terms)) == len(single_terms) and len(parent_keys - {""}) <= 1:
            merged.pairs = with_lists_joined(merged.pairs, self.rules.list_terms)
            return merged
        if self.replaces:
            raise SourceError(merged.places[-1], f"the key “{key}” is on another row too. Keep one.")
        # The key is not quoted, because it may be the name of a place that is withheld.
        message = "this row's key is on another row too, with other values, so neither is used. Keep one."
        for place in merged.places:
            self.account.conflicts[place] = warning(place, message, "Joined rows that disagree")
        merged.unread += [(row.place, text) for row, _ in rows for _, text in row.pairs]
        merged.pairs, merged.joins, merged.parent_key = [], [], ""
        return merged

    def _inherit(self, rows: Iterable[JoinedRow], rows_by_name: dict[str, JoinedRow]) -> None:
        """Give each row the values that it lacks from its ancestors, the nearest first."""
        rows_by_name.pop("", None)
        # Every row is completed from its ancestors as they were read, so the order of rows and any circle do no harm.
        completed = []
        for row in rows:
            pairs, ancestors, visited = row.pairs, [], {id(row)}
            child = row
            while (parent := rows_by_name.get(child.parent_key)) and id(parent) not in visited:
                visited.add(id(parent))
                pairs, refused_terms = self.add_missing(pairs, parent)
                ancestors.append(Join(replace(parent, _noted=set()), refused_terms))
                child = parent
            completed.append((row, pairs, ancestors, child.parent_key if not parent else ""))
        for row, pairs, ancestors, missing_key in completed:
            row.pairs = pairs
            row.joins = row.joins + ancestors
            row.flags = with_joined_flags(row.flags, ancestors)
            row.unread = row.unread + [cell for parent, refused in ancestors for cell in parent.unread_cells(refused)]
            if missing_key:
                row.failed_lookups = [*row.failed_lookups, f"the parent “{missing_key}” is not in {self.table.name}."]


def with_joined_flags(flags: dict[str, str], joins: list[Join]) -> dict[str, str]:
    """Return the flags that have a value, each followed by those of the joined rows and a | between them."""
    all_flags = {name: text for name, text in flags.items() if text}
    for joined_row, _ in joins:
        for name, text in joined_row.flags.items():
            all_flags[name] = f"{all_flags[name]}|{text}" if name in all_flags else text
    return all_flags
