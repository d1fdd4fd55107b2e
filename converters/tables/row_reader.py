"""Turn the cells of each row into values by term."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from converters.job import Job
from converters.problems import warning
from converters.tables.accounting import Tally
from converters.tables.cells import unescape_formula
from converters.tables.delimited import Row
from converters.tables.headings import Headings, declared_separator, meaning_of_term
from converters.tables.lookups import Join, JoinRules, Lookup, with_joined_flags
from converters.tables.rows import NULLS, Pairs, SheetRow, with_lists_joined
from converters.tables.table import Table
from converters.tables.templates import Template, fill_template

# Programs export ="00123" so that a spreadsheet will show the text, with its zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


class Layout(NamedTuple):
    """Say where a row's values come from. `Sheet` describes each part."""

    terms: list[str]
    templates: dict[str, Template]
    defaults: dict[str, str]
    extra_columns: dict[str, list[int]]
    former_columns: dict[str, int | None]
    # The columns that nothing reads, or None if rows need not keep their unread cells.
    unread_columns: list[int] | None


class RowReader:
    """Make one pass over a table."""

    def __init__(
        self, table: Table, headings: Headings, layout: Layout, lookups: list[Lookup], rules: JoinRules
    ) -> None:
        self._table = table
        self._headings = headings
        self._layout = layout
        self._lookups = lookups
        self._rules = rules
        column_counts = Counter(layout.terms)
        self._spread_lists = frozenset(term for term in rules.list_terms if column_counts[term] > 1)

    def read(self, job: Job | None, tally: Tally | None) -> Iterator[tuple[SheetRow, list[Join]]]:
        """Yield each row together with the rows of other tables that it took values from."""
        separators = {column: declared_separator(heading) for column, heading in enumerate(self._table.headings)}
        separators = {column: separator for column, separator in separators.items() if separator}
        for row in self._table.rows_reporting_warnings(job) if job else self._table.rows():
            if '="' in "".join(row.cells):
                row = _with_text_formulas_read(row)
            cells = [unescape_formula(cell) if cell[:1] == "'" else cell for cell in row.cells]
            for column, separator in separators.items():
                cells[column] = cells[column].replace(separator, "\n")
            former_cells = row.former_cells or {}
            if row.date_cells:
                former_cells = self._restore_mistaken_dates(row, cells, job) | former_cells
            yield self._read_row(row, cells, former_cells, None if row.fault else tally)

    def _restore_mistaken_dates(self, row: Row, cells: list[str], job: Job | None) -> dict[int, str]:
        """Put back the text that a date cell shows, where a number or a code such as 8-27 was turned into a date.

        Return what the changed cells held before.
        """
        former_cells = {}
        for column, shown in (row.date_cells or {}).items():
            term = self._layout.terms[column] if column < len(self._layout.terms) else ""
            if not term or meaning_of_term(term).field in self._headings.dates:
                continue
            former_cells[column] = cells[column]
            cells[column] = shown
            if job:
                message = (
                    f"the cell under “{self._table.headings[column]}” is a date, and is read as it shows: “{shown}”. "
                    "If the spreadsheet made that of a number or a code, format the column as text and type it again."
                )
                job.report.add(warning(self._table.place(row.number), message, "Dates where none is expected"))
        return former_cells

    def _read_row(
        self, row: Row, cells: list[str], former_cells: dict[int, str], tally: Tally | None
    ) -> tuple[SheetRow, list[Join]]:
        layout = self._layout
        pairs = [
            (term, cell) for term, cell in zip(layout.terms, cells, strict=True) if term and cell and cell not in NULLS
        ]
        if self._spread_lists:
            pairs = with_lists_joined(pairs, self._spread_lists)
        if self._headings.repeatable:
            # The first of a term's values must not depend on the order of the columns.
            pairs.sort()
        joins: list[Join] = []
        failed_lookups: list[str] = []
        joined_terms: list[str] = []
        if self._lookups:
            pairs = self._with_looked_up(pairs, cells, joins, failed_lookups, joined_terms, tally)
        if layout.templates:
            pairs = self._with_templates(pairs, cells, tally)
        if layout.defaults:
            filled_terms = {term for term, _ in pairs}
            pairs = [pair for pair in layout.defaults.items() if pair[0] not in filled_terms] + pairs
        values = dict(reversed(pairs)) if self._headings.repeatable else dict(pairs)
        for name, columns in layout.extra_columns.items():
            if any(cells[column] for column in columns):
                values[name] = "|".join(cells[column] for column in columns)
        if joins:
            values |= with_joined_flags({name: values.get(name, "") for name in self._rules.flags}, joins)
        former_values = self._former_values(cells, former_cells) if former_cells or layout.former_columns else None
        place = self._table.place(row.number)
        sheet_row = SheetRow(
            place, values, pairs, cells, row.fault, tuple(failed_lookups), former_values or None, tuple(joined_terms)
        )
        if layout.unread_columns is not None:
            columns = [column for column in layout.unread_columns if cells[column]]
            unread = [(self._table.place_of_column(column), cells[column]) for column in columns]
            for joined_row, refused_terms in joins:
                unread += joined_row.unread_cells(refused_terms)
            sheet_row = sheet_row._replace(unread_cells=tuple(unread))
        return sheet_row, joins

    def _with_looked_up(
        self,
        pairs: Pairs,
        cells: list[str],
        joins: list[Join],
        failed_lookups: list[str],
        joined_terms: list[str],
        tally: Tally | None,
    ) -> Pairs:
        """Return a row's pairs with those of its lookups, and add to the three lists what the lookups did."""
        terms = self._layout.terms
        for lookup in self._lookups:
            key = cells[lookup.column]
            joined_row = lookup.find(key)
            if not joined_row:
                if key and key not in NULLS and not lookup.is_optional:
                    heading = self._table.headings[lookup.column]
                    failed_lookups.append(f"{heading} “{key}” is not in {lookup.table.name}.")
                    if tally and not terms[lookup.column]:
                        tally.add_cell(lookup.column, f"{lookup.table.name} has no row with that key")
                continue
            failed_lookups += joined_row.failed_lookups
            if lookup.replaces:
                looked_up = dict(joined_row.pairs)
                for column, term in enumerate(terms if tally else ()):
                    is_replaced = cells[column] and looked_up.get(term, cells[column]) != cells[column]
                    if tally and is_replaced and column != lookup.column:
                        tally.add_cell(column, f"the mapping file takes {term} from {lookup.table.name}")
                pairs = [pair for pair in pairs if pair[0] not in looked_up] + joined_row.pairs
                joins.append(Join(joined_row, frozenset()))
            else:
                own_terms = {term for term, _ in pairs}
                pairs, refused_terms = lookup.add_missing(pairs, joined_row)
                joined_terms += [term for term, _ in pairs if term not in own_terms]
                joins.append(Join(joined_row, refused_terms))
        return pairs

    def _with_templates(self, pairs: Pairs, cells: list[str], tally: Tally | None) -> Pairs:
        terms = self._layout.terms
        for term, template in self._layout.templates.items():
            text = fill_template(template, cells)
            if text is None:
                continue
            pairs = [pair for pair in pairs if pair[0] != term] + [(term, text)]
            if tally and term in terms:
                column = terms.index(term)
                if cells[column] not in ("", text) and column not in template:
                    tally.add_cell(column, f"the mapping file gives {term} another value")
        return pairs

    def _former_values(self, cells: list[str], former_cells: dict[int, str]) -> dict[str, str]:
        """Return the values that published ids may rest on, for the terms that are now read differently."""
        layout = self._layout
        former_values = {layout.terms[column]: text for column, text in former_cells.items() if column < len(cells)}
        for term, template in layout.templates.items():
            if any(part in former_cells for part in template):
                old_cells = [former_cells.get(column, cell) for column, cell in enumerate(cells)]
                former_values[term] = fill_template(template, old_cells) or ""
        for name, columns in layout.extra_columns.items():
            if not former_cells.keys().isdisjoint(columns):
                former_values[name] = "|".join(former_cells.get(column, cells[column]) for column in columns)
        for term, source in layout.former_columns.items():
            former_values[term] = "" if source is None else former_cells.get(source, cells[source])
        former_values.pop("", None)
        return former_values


def _with_text_formulas_read(row: Row) -> Row:
    for column, cell in enumerate(row.cells):
        if formula := _TEXT_FORMULA.fullmatch(cell):
            row = row.with_cell(column, formula[1].strip())
    return row
