"""Read a table of specimen data by term, and guess what its rows hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.specimens import headings
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import DETERMINATION, EVENT, LOCATION, TERMS_BY_KIND
from converters.job import Job
from converters.problems import Column, Place, SourceError
from converters.reading.delimited import Row
from converters.reading.tables import Table, normalise_heading

KINDS = (*TERMS_BY_KIND, "lookup", "ignored")

# Databases and statistics programs write an empty cell in these ways.
# NA is not among them, because it also stands for Namibia and North America.
_NULLS = {"NULL", "null", "\\N", "#N/A", "NaN"}
_HEADING_IN_BRACES = re.compile(r"\{([^{}]+)\}")
_TABLE_NAME_PATTERNS = {
    "determinations": r"determin|identific|annotation|^dets?$",
    "images": r"image|media|photo",
    "organisms": r"organism|individual",
}

# A parsed template is a list of constant texts and column indexes.
_Template = list[str | int]


class Lookup(NamedTuple):
    """Hold the rows of another table, by the key that `column` gives for them."""

    column: int
    rows: dict[str, Values]
    table_name: str


class SheetRow(NamedTuple):
    """Hold one row's values by term, with what went wrong in reading it."""

    place: Place
    values: Values
    fault: str = ""
    # There is one message for each key that a lookup table does not have.
    failed_lookups: tuple[str, ...] = ()


@dataclass
class Sheet:
    """Hold a table together with what its rows and columns mean."""

    table: Table
    # This is one of KINDS.
    kind: str
    # Each column has a term, or "" if it is not published.
    terms: list[str]
    # A term's template is a constant, or text with headings in braces like "{Genus} {Species}".
    templates: dict[str, str] = field(default_factory=dict)
    # Unlike a template, a default only fills an empty cell.
    defaults: Values = field(default_factory=dict)
    lookups: list[Lookup] = field(default_factory=list)
    # Some columns have a second use, as a key or a flag. Their cells are joined with | under the name given here.
    extra_columns: dict[str, list[int]] = field(default_factory=dict)
    in_archive: bool = False

    @property
    def all_terms(self) -> set[str]:
        """Return every term that a row of this sheet can have a value for."""
        terms = {*self.terms, *self.templates, *self.defaults, *self.extra_columns}
        for lookup in self.lookups:
            for values in lookup.rows.values():
                terms.update(values)
        return terms - {""}

    def column_index(self, heading: str, named_by: str) -> int:
        """Return the index of the column that has this heading, or that is read as this term.

        `named_by` is the option or file that names the column, for the error message.
        """
        plain_headings = [normalise_heading(table_heading) for table_heading in self.table.headings]
        for names in (self.table.headings, plain_headings, self.terms):
            for spelling in (heading, normalise_heading(heading)):
                if spelling and spelling in names:
                    return names.index(spelling)
        available = ", ".join(name for name in self.table.headings if name)
        message = f"{named_by} names the column “{heading}”, but the columns are: {available}."
        raise SourceError(self.table.place(), message)

    def rows(self, job: Job | None = None) -> Iterator[SheetRow]:
        """Yield each row with its values by term. If a job is given, report doubtful rows to it."""
        templates = {term: self._parse_template(template) for term, template in self.templates.items()}
        table_rows = self.table.rows_reporting_warnings(job) if job else self.table.rows()
        for row in table_rows:
            yield self._read_row(row, templates)

    def column_uses(self) -> list[Column]:
        """Return how each column is used, for the report."""
        uses = [[term] if term else [] for term in self.terms]
        for term, template in self.templates.items():
            for part in self._parse_template(template):
                if isinstance(part, int):
                    uses[part].append(f"part of {term}")
        for lookup in self.lookups:
            uses[lookup.column].append(f"looked up in {lookup.table_name}")
        names = [heading or f"column {number}" for number, heading in enumerate(self.table.headings, 1)]
        return [Column(self.table.name, name, ", ".join(use)) for name, use in zip(names, uses, strict=True)]

    def _parse_template(self, template: str) -> _Template:
        # Splitting puts the constant texts at even positions, and the headings at odd ones.
        parts = _HEADING_IN_BRACES.split(template)
        return [self.column_index(part, "The mapping") if position % 2 else part for position, part in enumerate(parts)]

    def _read_row(self, row: Row, templates: dict[str, _Template]) -> SheetRow:
        cells = row.cells
        values = dict(self.defaults)
        for term, cell in zip(self.terms, cells, strict=True):
            if term and cell and cell not in _NULLS:
                values[term] = cell
        failed_lookups = []
        for lookup in self.lookups:
            key = cells[lookup.column]
            if key in lookup.rows:
                values.update(lookup.rows[key])
            elif key:
                failed_lookups.append(f"{self.table.headings[lookup.column]} “{key}” is not in {lookup.table_name}.")
        for term, template in templates.items():
            text = _fill_template(template, cells)
            if text is not None:
                values[term] = text
        for name, columns in self.extra_columns.items():
            if any(cells[column] for column in columns):
                values[name] = "|".join(cells[column] for column in columns)
        return SheetRow(self.table.place(row.number), values, row.fault, tuple(failed_lookups))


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


def sheet_from_headings(table: Table, kind: str = "", alone: bool = False) -> Sheet:
    """Return a sheet whose terms come from the table's headings. Its kind is guessed unless it is given.

    Pass `alone` when no other table holds specimens. A table that would be ignored, or read as determinations, is
    then read as occurrences.
    """
    if not kind:
        kind = _guess_kind(table)
        if alone and kind in ("determinations", "ignored"):
            kind = "occurrences"
    kind_for_headings = kind if kind in TERMS_BY_KIND else "occurrences"
    terms = [headings.term_for(heading, kind_for_headings) for heading in table.headings]
    return Sheet(table, kind, without_repeated_terms(terms, table.headings))


def without_repeated_terms(terms: list[str], names: list[str]) -> list[str]:
    """Return the columns' terms with each term kept for one column only.

    The column that is named with the standard's own name wins, or else the first.
    """
    standard_first = sorted(range(len(terms)), key=lambda index: not headings.is_standard(names[index], terms[index]))
    column_by_term: dict[str, int] = {}
    for column in standard_first:
        column_by_term.setdefault(terms[column], column)
    return [term if column_by_term[term] == column else "" for column, term in enumerate(terms)]


def _guess_kind(table: Table) -> str:
    """Guess what a table's rows hold, from its name and its headings."""
    terms = {headings.term_for(heading, "occurrences") for heading in table.headings}
    has_collecting_terms = bool(terms & {"recordedBy", "basisOfRecord", "recordNumber"})
    has_location = bool(terms & set(LOCATION))
    # A date alone shows nothing, because other kinds of table have a column called Date too.
    has_event = bool((terms & set(EVENT)) - {"eventDate"})
    for kind, pattern in _TABLE_NAME_PATTERNS.items():
        looks_like_specimens = has_collecting_terms or (kind == "determinations" and has_location)
        if re.search(pattern, table.name.lower()) and not looks_like_specimens:
            return kind
    if has_collecting_terms or has_location or has_event:
        return "occurrences"
    if terms & {"identifiedBy", "dateIdentified"}:
        return "determinations"
    if terms & {"bestQualityAccessURI", "associatedMedia", "fileName"} and terms.isdisjoint(DETERMINATION):
        return "images"
    if terms & {"catalogNumber", "occurrenceID"}:
        return "occurrences"
    return "ignored"
