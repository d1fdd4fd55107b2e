"""Give each column of a table a meaning, and read its rows by those meanings."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from converters.job import Job
from converters.problems import Column, Guess, Place, SourceError, Unread, rejection, warning
from converters.tables.accounting import LookupAccount, Tally
from converters.tables.headings import Headings, meaning_of_term
from converters.tables.lookups import Join, JoinRules, Lookup
from converters.tables.row_reader import Layout, RowReader
from converters.tables.rows import NULLS, SheetRow
from converters.tables.table import Table, normalise_heading
from converters.tables.templates import Template, parse_template

# A sheet of one of these kinds makes no records of its own.
LOOKUP = "lookup"
IGNORED = "ignored"
CHOOSE_BY_MAPPING = "Choose otherwise with --write-mapping and --mapping."
# In a lookup table, these terms describe its own row and not the record.
_TERMS_NOT_LOOKED_UP = ("id", "coreid", "modified")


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
    # The columns whose meaning a mapping file states.
    mapped: set[int] = field(default_factory=set)
    rules: JoinRules = field(default_factory=JoinRules)
    # The column that published ids took a term from, where that is now another. It is None if they had no such term.
    former_columns: dict[str, int | None] = field(default_factory=dict)
    keeps_unread_cells: bool = False
    # These are set by `join`: the sheets that this one looks up, and the account of this one's own cells.
    lookup_sheets: list["Sheet"] = field(default_factory=list)
    account: LookupAccount | None = None

    @classmethod
    def from_headings(cls, table: Table, kind: str, headings: Headings, rules: JoinRules | None = None) -> "Sheet":
        """Return a sheet whose terms come from the table's headings."""
        terms = [headings.term_for(heading) for heading in table.headings]
        sheet = cls(table, kind, headings, terms, rules=rules or JoinRules())
        sheet.settle_repeated_terms([headings.rank(heading) for heading in table.headings])
        return sheet

    def can_repeat(self, term: str) -> bool:
        """Return whether several columns may hold a term."""
        return term in self.rules.list_terms or meaning_of_term(term).field in self.headings.repeatable

    def settle_repeated_terms(self, ranks: list[int]) -> None:
        """Leave each term that cannot repeat to one column: the one with the surest heading, or else the fullest.

        `ranks` says how unsure each column's heading is. An empty column loses, and their order never decides.
        """
        columns_by_term: dict[str, list[int]] = {}
        for column, term in enumerate(self.terms):
            if term and not self.can_repeat(term):
                columns_by_term.setdefault(term, []).append(column)
        contests = {term: columns for term, columns in columns_by_term.items() if len(columns) > 1}
        empty_columns = self.empty_columns([column for columns in contests.values() for column in columns])
        for term, columns in contests.items():
            standings = {column: (column in empty_columns, ranks[column]) for column in columns}
            surest = [column for column in columns if standings[column] == min(standings.values())]
            winner = surest[0] if len(surest) == 1 else min(surest, key=self._order_by_content)
            for column in columns:
                if column != winner:
                    self.terms[column] = ""
                    self.displaced[column] = term

    def empty_columns(self, columns: Collection[int]) -> set[int]:
        """Return those of the columns that have no value in any row."""
        empty = set(columns)
        for row in self.table.rows() if empty else ():
            empty = {column for column in empty if not row.cells[column] or row.cells[column] in NULLS}
            if not empty:
                break
        return empty

    @property
    def all_terms(self) -> set[str]:
        """Return every term that a row of this sheet can have a value for."""
        terms = {*self.terms, *self.templates, *self.defaults, *self.extra_columns}
        for other in self.lookup_sheets:
            terms |= other.all_terms - set(_TERMS_NOT_LOOKED_UP)
        return terms - {""}

    @property
    def fields(self) -> set[str]:
        """Return the fields of `all_terms`, without their languages."""
        return {meaning_of_term(term).field for term in self.all_terms}

    def with_lookup_sheets(self) -> list["Sheet"]:
        """Return this sheet and every sheet that it looks up, directly or through another."""
        return [self, *(sheet for other in self.lookup_sheets for sheet in other.with_lookup_sheets())]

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
        tally = Tally(self.table, self._unread_columns()) if job else None
        for row, joins in self._row_reader().read(job, tally):
            if tally and not row.fault:
                tally.add(row.cells)
                for joined_row, refused_terms in joins:
                    joined_row.note_use(refused_terms)
            yield row
        if job and tally:
            self._report_columns(job)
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
        for term, template in self._parsed_templates().items():
            for part in template:
                if isinstance(part, int):
                    uses[part].append(f"part of {term}")
        for lookup in self.lookups:
            uses[lookup.column].append(f"looked up in {lookup.table.name}")
        return uses

    def _row_reader(self) -> RowReader:
        unread_columns = list(self._unread_columns()) if self.keeps_unread_cells else None
        layout = Layout(
            self.terms, self._parsed_templates(), self.defaults, self.extra_columns, self.former_columns, unread_columns
        )
        return RowReader(self.table, self.headings, layout, self.lookups, self.rules)

    def _rows_to_look_up(self) -> Iterator[tuple[SheetRow, list[Join]]]:
        return self._row_reader().read(None, None)

    def _order_by_content(self, column: int) -> tuple[int, str, list[str]]:
        cells = [row.cells[column] for row in self.table.rows()]
        return cells.count(""), self.table.headings[column], cells

    def _parsed_templates(self) -> dict[str, Template]:
        column_of = partial(self.column_index, purpose="The mapping")
        return {term: parse_template(template, column_of) for term, template in self.templates.items()}

    def _unread_columns(self) -> dict[int, Unread]:
        """Return the columns that nothing reads, each with its cause and a count of zero."""
        keys_and_flags = {column for columns in self.extra_columns.values() for column in columns}
        unread = {}
        for column, uses in enumerate(self.column_uses()):
            if uses or column in keys_and_flags:
                continue
            place = self.table.place_of_column(column)
            if self.kind == LOOKUP and self.headings.term_for(self.table.headings[column]) in _TERMS_NOT_LOOKED_UP:
                unread[column] = Unread(place, 0, "it describes only the row of the joined table", on_purpose=True)
            elif column in self.left_out:
                unread[column] = Unread(place, 0, "the mapping file leaves it out", on_purpose=True)
            elif (term := self.displaced.get(column)) and term in self.terms:
                chosen = self.table.column_name(self.terms.index(term))
                unread[column] = Unread(place, 0, f"the column “{chosen}” is read as {term} in its place")
            else:
                unread[column] = Unread(place, 0, "the heading is not recognised; --write-mapping shows how to map it")
        return unread

    def _report_columns(self, job: Job) -> None:
        """Report how each column is read, and each choice between columns that no other guess has explained."""
        table = self.table
        for column, uses in enumerate(self.column_uses()):
            job.report.columns.append(Column(table.name, table.column_name(column), ", ".join(uses)))
        for column in sorted(self.displaced.keys() - self.empty_columns(self.displaced)):
            term = self.displaced[column]
            about = f"the {term} column of {table.name}"
            if term not in self.terms or any(guess.about == about for guess in job.report.guesses):
                continue
            if (chosen := self.terms.index(term)) not in self.mapped:
                because = f"“{table.column_name(column)}” could be too, but its heading is less sure or it is emptier"
                job.report.add(Guess(about, table.column_name(chosen), because, CHOOSE_BY_MAPPING))


def short_place(table: Table) -> Place:
    """Return a table's place without the folders of its file, to name it within a sentence."""
    return table.place()._replace(file=Path(table.file).name)


def join(
    sheet: Sheet,
    column: int,
    other: Sheet,
    key_column: int,
    job: Job,
    *,
    replaces: bool,
    parent_columns: tuple[int, int] | None = None,
    is_optional: bool = False,
) -> Lookup:
    """Let each row of `sheet` take the values of the rows of `other` whose key is in its `column`.

    `other` is read when `sheet` first is, so it can still be changed and be given lookups of its own. Its cells are
    accounted for when the job has read all its sources. See `Lookup` for the other arguments.
    """
    other.kind = LOOKUP
    other.rules = sheet.rules
    for other_column, term in enumerate(other.terms):
        if term in _TERMS_NOT_LOOKED_UP and other_column not in other.mapped:
            other.terms[other_column] = ""
    other.account = other.account or LookupAccount(other.table, job)
    key_columns = {key_column, *(parent_columns or ())}
    other.account.add_reader(other.terms, other._unread_columns, key_columns, expects_all_used=is_optional)
    lookup = Lookup(
        column,
        other.account,
        key_column,
        other._rows_to_look_up,
        other.can_repeat,
        sheet.rules,
        replaces=replaces,
        parent_columns=parent_columns,
        is_optional=is_optional,
    )
    sheet.lookups.append(lookup)
    sheet.lookup_sheets.append(other)
    return lookup
