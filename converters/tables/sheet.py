"""Read a table's rows by what its columns mean, and report every cell that nothing reads."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.job import Job
from converters.problems import Column, Guess, Place, SourceError, Unread, rejection, warning
from converters.tables.cells import LIST_SEPARATORS, split_cell, split_links, unescape_formula
from converters.tables.delimited import Row
from converters.tables.headings import Headings, Meaning, declared_separator, meaning_of_term
from converters.tables.table import Table, normalise_heading

# A sheet of one of these kinds makes no records of its own.
LOOKUP = "lookup"
IGNORED = "ignored"

# Databases and statistics programs write an empty cell in these ways.
# NA is not among them, because it also stands for Namibia and North America.
NULLS = frozenset({"NULL", "null", "\\N", "#N/A", "NaN"})
_HEADING_IN_BRACES = re.compile(r"\{([^{}]+)\}")

# The terms of a row, each with its text. A repeatable term may occur more than once.
Pairs = list[tuple[str, str]]
# A parsed template is a list of constant texts and column indexes.
_Template = list[str | int]


class Lookup(NamedTuple):
    """Hold the rows of another table, by the key that `column` gives for them."""

    column: int
    rows: dict[str, Pairs]
    table: Table
    # A lookup in a mapping file replaces the row's own values. One that was detected only adds to them.
    replaces: bool = True
    # How a mapping file would say a lookup that was detected, for --write-mapping.
    settings: dict[str, str] | None = None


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


@dataclass
class Sheet:
    """Hold a table together with what its rows and columns mean."""

    table: Table
    # What each row is, such as "occurrences" or "concepts", or else LOOKUP or IGNORED.
    kind: str
    headings: Headings
    # Each column has a term, or "" if it is not published.
    terms: list[str]
    # A term's template is a constant, or text with headings in braces like "{Genus} {Species}".
    templates: dict[str, str] = field(default_factory=dict)
    # Unlike a template, a default only fills an empty cell.
    defaults: dict[str, str] = field(default_factory=dict)
    lookups: list[Lookup] = field(default_factory=list)
    # Some columns have a second use, as a key or a flag. Their cells are joined with | under the name given here.
    extra_columns: dict[str, list[int]] = field(default_factory=dict)
    # The columns that lost their term to a column with a surer heading, each with that term.
    displaced: dict[int, str] = field(default_factory=dict)
    # The columns that a mapping file leaves out on purpose.
    left_out: set[int] = field(default_factory=set)
    # Whether a descriptor such as meta.xml, and not the headings, says what the columns mean.
    in_archive: bool = False

    @classmethod
    def from_headings(cls, table: Table, kind: str, headings: Headings) -> "Sheet":
        """Return a sheet whose terms come from the table's headings."""
        sheet = cls(table, kind, headings, [headings.term_for(heading) for heading in table.headings])
        sheet.settle_repeated_terms([headings.rank(heading) for heading in table.headings])
        return sheet

    def settle_repeated_terms(self, ranks: list[int]) -> None:
        """Leave each term that cannot repeat to one column: the one with the surest heading, or else the fullest.

        `ranks` says how unsure each column's heading is. The order of the columns never decides.
        """
        columns_by_term: dict[str, list[int]] = {}
        for column, term in enumerate(self.terms):
            if term and meaning_of_term(term).field not in self.headings.repeatable:
                columns_by_term.setdefault(term, []).append(column)
        for term, columns in columns_by_term.items():
            if len(columns) == 1:
                continue
            best_rank = min(ranks[column] for column in columns)
            surest = [column for column in columns if ranks[column] == best_rank]
            winner = surest[0] if len(surest) == 1 else min(surest, key=self._order_by_content)
            for column in columns:
                if column != winner:
                    self.terms[column] = ""
                    self.displaced[column] = term

    @property
    def all_terms(self) -> set[str]:
        """Return every term that a row of this sheet can have a value for."""
        terms = {*self.terms, *self.templates, *self.defaults, *self.extra_columns}
        for lookup in self.lookups:
            terms.update(term for pairs in lookup.rows.values() for term, _ in pairs)
        return terms - {""}

    @property
    def fields(self) -> set[str]:
        """Return the fields of `all_terms`, without their languages."""
        return {meaning_of_term(term).field for term in self.all_terms}

    def column_index(self, heading: str, purpose: str) -> int:
        """Return the column that has this heading or this term. `purpose` says who asks, for the error."""
        normalised = [normalise_heading(name) for name in self.table.headings]
        for names in (self.table.headings, normalised, self.terms):
            for spelling in (heading, normalise_heading(heading)):
                if spelling and spelling in names:
                    return names.index(spelling)
        listed = ", ".join(filter(None, self.table.headings))
        raise SourceError(self.table.place(), f"{purpose} names the column “{heading}”, but the columns are: {listed}.")

    def rows(self, job: Job | None = None) -> Iterator[SheetRow]:
        """Yield every row, damaged ones included.

        Give the job in exactly one pass over the sheet. That pass reports the rows' warnings and, when it ends, how
        the columns were read and which cells were not.
        """
        templates = {term: self._parse_template(template) for term, template in self.templates.items()}
        separators = {column: declared_separator(heading) for column, heading in enumerate(self.table.headings)}
        separators = {column: separator for column, separator in separators.items() if separator}
        tally = _Tally(self) if job else None
        for row in self.table.rows_reporting_warnings(job) if job else self.table.rows():
            cells = [unescape_formula(cell) if cell.startswith("'") else cell for cell in row.cells]
            for column, separator in separators.items():
                cells[column] = cells[column].replace(separator, "\n")
            former_cells = row.former_cells or {}
            if row.date_cells:
                former_cells = self._restore_mistaken_dates(row, cells, job) | former_cells
            if tally:
                tally.add(cells)
            yield self._read_row(row, cells, templates, former_cells, tally)
        if job and tally:
            tally.report(job)

    def sound_rows(self, job: Job) -> Iterator[SheetRow]:
        """Yield the rows as `rows` does in its reporting pass, but reject the damaged ones."""
        for row in self.rows(job):
            if row.fault:
                job.report.add(rejection(row.place, row.fault + "."))
                continue
            for message in row.failed_lookups:
                job.report.add(warning(row.place, message, "Keys that a lookup table does not have"))
            yield row

    def column_uses(self) -> list[list[str]]:
        """Return what each column is used for, in words. The list is empty for a column that nothing reads."""
        uses = [[term] if term else [] for term in self.terms]
        for term, template in self.templates.items():
            for part in self._parse_template(template):
                if isinstance(part, int):
                    uses[part].append(f"part of {term}")
        for lookup in self.lookups:
            uses[lookup.column].append(f"looked up in {lookup.table.name}")
        return uses

    def _order_by_content(self, column: int) -> tuple[int, str, list[str]]:
        cells = [row.cells[column] for row in self.table.rows()]
        return cells.count(""), self.table.headings[column], cells

    def _parse_template(self, template: str) -> _Template:
        # Splitting puts the constant texts at even positions, and the headings at odd ones.
        parts = _HEADING_IN_BRACES.split(template)
        return [self.column_index(part, "The mapping") if index % 2 else part for index, part in enumerate(parts)]

    def _restore_mistaken_dates(self, row: Row, cells: list[str], job: Job | None) -> dict[int, str]:
        """Put back the text that a date cell shows, where a number or a code such as 8-27 was turned into a date.

        Return what the changed cells held before.
        """
        former_cells = {}
        for column, shown in (row.date_cells or {}).items():
            term = self.terms[column] if column < len(self.terms) else ""
            if not term or meaning_of_term(term).field in self.headings.dates:
                continue
            former_cells[column] = cells[column]
            cells[column] = shown
            if job:
                message = (
                    f"the cell under “{self.table.headings[column]}” is a date, and is read as it shows: “{shown}”. "
                    "If the spreadsheet made that of a number or a code, format the column as text and type it again."
                )
                job.report.add(warning(self.table.place(row.number), message, "Dates where none is expected"))
        return former_cells

    def _read_row(
        self,
        row: Row,
        cells: list[str],
        templates: dict[str, _Template],
        former_cells: dict[int, str],
        tally: "_Tally | None",
    ) -> SheetRow:
        pairs = [(term, cell) for term, cell in zip(self.terms, cells, strict=True) if term and cell]
        pairs = [pair for pair in pairs if pair[1] not in NULLS]
        if self.headings.repeatable:
            # The first of a term's values must not depend on the order of the columns.
            pairs.sort()
        failed_lookups = []
        for lookup in self.lookups:
            key = cells[lookup.column]
            if key in lookup.rows:
                pairs = self._with_looked_up(pairs, lookup, key, tally)
            elif key and lookup.replaces:
                failed_lookups.append(f"{self.table.headings[lookup.column]} “{key}” is not in {lookup.table.name}.")
        for term, template in templates.items():
            text = _fill_template(template, cells)
            if text is not None:
                pairs = [pair for pair in pairs if pair[0] != term] + [(term, text)]
        if self.defaults:
            filled_terms = {term for term, _ in pairs}
            pairs = [pair for pair in self.defaults.items() if pair[0] not in filled_terms] + pairs
        values = dict(reversed(pairs)) if self.headings.repeatable else dict(pairs)
        former_values = {self.terms[column]: text for column, text in former_cells.items() if column < len(self.terms)}
        for name, columns in self.extra_columns.items():
            if any(cells[column] for column in columns):
                values[name] = "|".join(cells[column] for column in columns)
            if not former_cells.keys().isdisjoint(columns):
                former_values[name] = "|".join(former_cells.get(column, cells[column]) for column in columns)
        former_values.pop("", None)
        place = self.table.place(row.number)
        return SheetRow(place, values, pairs, cells, row.fault, tuple(failed_lookups), former_values or None)

    def _with_looked_up(self, pairs: Pairs, lookup: Lookup, key: str, tally: "_Tally | None") -> Pairs:
        """Return a row's pairs together with those of the other table's row."""
        looked_up = lookup.rows[key]
        if tally:
            tally.used_keys.add((id(lookup), key))
        if lookup.replaces:
            replaced_terms = {term for term, _ in looked_up}
            return [pair for pair in pairs if pair[0] not in replaced_terms] + looked_up
        own_values = dict(pairs)
        added = []
        for term, text in looked_up:
            if term not in own_values or meaning_of_term(term).field in self.headings.repeatable:
                added.append((term, text))
            elif tally and own_values[term] != text:
                tally.overruled[lookup.table.place(), term] += 1
        return pairs + added


class _Tally:
    """Count, during one pass over a sheet, the cells of its own and of its lookup tables that were not read."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._uses = sheet.column_uses()
        keys_and_flags = {column for columns in sheet.extra_columns.values() for column in columns}
        self._unread_counts = {
            column: 0 for column, uses in enumerate(self._uses) if not uses and column not in keys_and_flags
        }
        self.used_keys: set[tuple[int, str]] = set()
        # How often a row's own value won over a different one in a lookup table, by that table and the term.
        self.overruled: Counter[tuple[Place, str]] = Counter()

    def add(self, cells: list[str]) -> None:
        """Count one row's cells."""
        for column in self._unread_counts:
            if cells[column] and cells[column] not in NULLS:
                self._unread_counts[column] += 1

    def report(self, job: Job) -> None:
        """Report how each column was read, and all that was not."""
        table = self._sheet.table
        if self._sheet.kind != LOOKUP:
            for column, uses in enumerate(self._uses):
                job.report.columns.append(Column(table.name, table.column_name(column), ", ".join(uses)))
        for column, count in self._unread_counts.items():
            if count:
                self._report_column(job, column, count)
        for lookup in self._sheet.lookups:
            unused = [pairs for key, pairs in lookup.rows.items() if (id(lookup), key) not in self.used_keys]
            if count := sum(map(len, unused)):
                because = f"no row of {table.name} refers to {len(unused):,} of its rows"
                job.report.add(Unread(lookup.table.place(), count, because, on_purpose=True))
        for (place, term), count in self.overruled.items():
            job.report.add(Unread(place, count, f"the rows of {table.name} have a different {term} of their own"))

    def _report_column(self, job: Job, column: int, count: int) -> None:
        sheet = self._sheet
        place = sheet.table.place_of_column(column)
        if column in sheet.left_out:
            job.report.add(Unread(place, count, "the mapping file leaves it out", on_purpose=True))
        elif (term := sheet.displaced.get(column)) and term in sheet.terms:
            chosen = sheet.table.column_name(sheet.terms.index(term))
            job.report.add(Unread(place, count, f"the column “{chosen}” is read as {term} in its place"))
            because = f"“{sheet.table.column_name(column)}” could be too, but its heading is less sure or it is emptier"
            about = f"the {term} column of {sheet.table.name}"
            job.report.add(Guess(about, chosen, because, "Choose another with --write-mapping and --mapping."))
        else:
            job.report.add(Unread(place, count, "the heading is not recognised; --write-mapping shows how to map it"))


def join(sheet: Sheet, column: int, other: Sheet, key_column: int, job: Job, *, replaces: bool) -> None:
    """Let each row of `sheet` take the values of the rows of `other` whose key is in its `column`.

    Raise SourceError for a damaged row of `other`, or for a key whose rows disagree on a term that cannot repeat.
    """
    other.kind = LOOKUP
    other.extra_columns["key"] = [key_column]
    rows: dict[str, Pairs] = {}
    for row in other.rows(job):
        if row.fault:
            raise SourceError(row.place, row.fault + ".")
        key = row.values.get("key")
        if not key:
            job.report.add(Unread(other.table.place(), len(row.pairs), "its rows have no key to join them by"))
            continue
        pairs = rows.setdefault(key, [])
        earlier_values = dict(pairs)
        for term, text in row.pairs:
            is_repeatable = meaning_of_term(term).field in other.headings.repeatable
            if earlier_values.get(term, text) != text and not is_repeatable:
                raise SourceError(row.place, f"the key “{key}” is on another row too. Keep one.")
            if (term, text) not in pairs:
                pairs.append((term, text))
    settings = None
    if not replaces:
        heading, key_heading = sheet.table.headings[column], other.table.headings[key_column]
        settings = {"column": heading, "table": other.table.name, "key": key_heading}
        because = f"its “{key_heading}” holds the values of “{heading}” in {sheet.table.name}"
        override = "Change it with --write-mapping and --mapping."
        job.report.add(Guess(f"the table {other.table.name}", f"joined to {sheet.table.name}", because, override))
    sheet.lookups.append(Lookup(column, rows, other.table, replaces, settings))


def report_unread_table(table: Table, job: Job, because: str, *, on_purpose: bool = False) -> None:
    """Report a whole table that makes no records and joins no other."""
    count = 0
    for row in table.rows():
        count += sum(1 for cell in row.cells if cell)
        if not on_purpose:
            job.note_left_out(row.cells, table.place(row.number))
    if count:
        job.report.add(Unread(table.place(), count, because, on_purpose))


def _fill_template(template: _Template, cells: list[str]) -> str | None:
    """Return the template's text for one row, or None if all the cells that it names are empty."""
    is_constant = len(template) == 1
    if not is_constant and not any(cells[part] for part in template if isinstance(part, int)):
        return None
    text = "".join(cells[part] if isinstance(part, int) else part for part in template)
    text = " ".join(text.split())
    if is_constant:
        return text
    # An empty cell at either end would leave its separator behind.
    return text.strip("-/, ")
