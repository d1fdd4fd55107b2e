"""Count the cells of tables that nothing reads, each of them once."""

from collections import Counter
from collections.abc import Callable

from converters.job import Job
from converters.problems import Place, Problem, Unread, count_with_noun, warning
from converters.tables.rows import NULLS
from converters.tables.table import Table


class Tally:
    """Count the unread cells during one pass over a sheet."""

    def __init__(self, table: Table, unread_columns: dict[int, Unread]) -> None:
        self._table = table
        self._unread_columns = unread_columns
        self._counts = dict.fromkeys(unread_columns, 0)
        self._single_cells: Counter[tuple[int, str]] = Counter()

    def add(self, cells: list[str]) -> None:
        """Count one row's cells in the columns that nothing reads."""
        for column in self._counts:
            if cells[column] and cells[column] not in NULLS:
                self._counts[column] += 1

    def add_cell(self, column: int, because: str) -> None:
        """Count one cell that is lost though its column is read."""
        self._single_cells[column, because] += 1

    def report(self, job: Job) -> None:
        """Report the counts."""
        for column, count in self._counts.items():
            if count:
                job.report.add(self._unread_columns[column]._replace(values=count))
        for (column, because), count in self._single_cells.items():
            job.report.add(Unread(self._table.place_of_column(column), count, because))


class LookupAccount:
    """Follow what all the lookups of one table take from it, and report the rest when the sources have been read."""

    def __init__(self, table: Table, job: Job) -> None:
        self.table = table
        # A table that makes records of its own is accounted for in its own pass.
        self.makes_records = False
        # The rows that are not used because another row has their key, each with its warning.
        self.conflicts: dict[Place, Problem] = {}
        self._job = job
        self._readers: list[tuple[list[str], Callable[[], dict[int, Unread]]]] = []
        self._key_columns: set[int] = set()
        self._expects_all_used = False
        # For each row that was used, the terms that no record took from it.
        self._refused_terms: dict[Place, frozenset[str]] = {}
        job.cleanup.push(self._report_unless_failed)

    def add_reader(
        self,
        terms: list[str],
        unread_columns: Callable[[], dict[int, Unread]],
        key_columns: set[int],
        expects_all_used: bool,
    ) -> None:
        """Note one lookup of the table. A list of taxa may have rows to spare, but one of extra properties may not."""
        self._readers.append((terms, unread_columns))
        self._key_columns |= key_columns
        self._expects_all_used |= expects_all_used

    def note_use(self, place: Place, refused_terms: frozenset[str]) -> None:
        """Note that a record took a row's values, except for those of some terms."""
        self._refused_terms[place] = self._refused_terms.get(place, refused_terms) & refused_terms

    def _report_unless_failed(self, error_type: type[BaseException] | None, *_: object) -> None:
        if not error_type and not self.makes_records:
            self._report()

    def _report(self) -> None:
        table, report = self.table, self._job.report
        first, *others = [unread_columns() for _, unread_columns in self._readers]
        never_read = set(first).intersection(*others) - self._key_columns
        tally = Tally(table, {column: first[column] for column in sorted(never_read)})
        unused_rows = unused_cells = 0
        for row in table.rows_reporting_warnings(self._job):
            place = table.place(row.number)
            filled = [column for column, cell in enumerate(row.cells) if cell and cell not in NULLS]
            if place in self.conflicts:
                report.add(self.conflicts[place])
                report.add(Unread(table.place(), len(filled), "rows with the same key disagree"))
            elif place in self._refused_terms:
                tally.add(row.cells)
                for column in set(filled) - self._key_columns if self._refused_terms[place] else ():
                    terms = {terms[column] for terms, _ in self._readers} - {""}
                    if terms and terms <= self._refused_terms[place]:
                        tally.add_cell(column, "the rows that refer to it have a different value of their own")
            else:
                unused_rows += 1
                unused_cells += len(filled)
                if self._expects_all_used:
                    message = "no record has this row's key, so the row is not published."
                    report.add(warning(place, message, "Joined rows that belong to no record"))
        tally.report(self._job)
        if unused_cells:
            because = f"no record refers to {count_with_noun(unused_rows, 'row')} of it"
            report.add(Unread(table.place(), unused_cells, because, on_purpose=not self._expects_all_used))


def report_unread_table(table: Table, job: Job, because: str, *, on_purpose: bool = False) -> None:
    """Report a whole table that makes no records and joins no other."""
    count = 0
    for row in table.rows():
        count += sum(1 for cell in row.cells if cell)
        if not on_purpose:
            job.note_left_out(row.cells, table.place(row.number))
    if table.is_aid and not on_purpose:
        because, on_purpose = "it seems to hold pick lists or guidance, and no records", True
    if count:
        job.report.add(Unread(table.place(), count, because, on_purpose))
