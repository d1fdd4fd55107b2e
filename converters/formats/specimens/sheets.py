"""A table together with how to read it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.specimens import headings
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import DETERMINATION, EVENT, LOCATION, TERMS
from converters.job import Job
from converters.problems import Column, Place, SourceError
from converters.reading.delimited import Row
from converters.reading.tables import Table, plain

KINDS = (*TERMS, "lookup", "ignored")
# How databases and statistics programs write an empty cell. NA is left alone: it is Namibia, and North America.
NULLS = {"NULL", "null", "\\N", "#N/A", "NaN"}
TEMPLATE_FIELD = re.compile(r"\{([^{}]+)\}")

_KIND_BY_NAME = {
    "determinations": r"determin|identific|annotation|^dets?$",
    "images": r"image|media|photo",
    "organisms": r"organism|individual",
}


class Lookup(NamedTuple):
    column: int
    rows: dict[str, Values]
    table: str


class Line(NamedTuple):
    """One row, by term."""

    place: Place
    values: Values
    fault: str = ""
    notes: tuple[str, ...] = ()


@dataclass
class Sheet:
    table: Table
    kind: str
    # The term of each column, or an empty one.
    terms: list[str]
    # By term: constants and columns in braces. `defaults` only fill empty cells.
    templates: dict[str, str] = field(default_factory=dict)
    defaults: Values = field(default_factory=dict)
    lookups: list[Lookup] = field(default_factory=list)
    # Columns that also serve another end, by the name that their value goes under.
    extras: dict[str, list[int]] = field(default_factory=dict)
    in_archive: bool = False

    @property
    def all_terms(self) -> set[str]:
        looked_up = (term for lookup in self.lookups for values in lookup.rows.values() for term in values)
        return {*self.terms, *self.templates, *self.defaults, *self.extras, *looked_up} - {""}

    def column(self, heading: str, purpose: str) -> int:
        """By its heading, or by the term that it is read as."""
        for names in (self.table.headings, [plain(each) for each in self.table.headings], self.terms):
            for spelling in (heading, plain(heading)):
                if spelling and spelling in names:
                    return names.index(spelling)
        listed = ", ".join(filter(None, self.table.headings))
        raise SourceError(self.table.place(), f"{purpose} names the column “{heading}”, but the columns are: {listed}.")

    def lines(self, job: Job | None = None) -> Iterator[Line]:
        """Doubts about the rows are reported if a job is given."""
        templates = {term: self._compiled(template) for term, template in self.templates.items()}
        for row in self.table.checked_rows(job) if job else self.table.rows():
            yield self._line(row, templates)

    def columns(self) -> list[Column]:
        uses = [[term] if term else [] for term in self.terms]
        for term, template in self.templates.items():
            for part in self._compiled(template):
                if isinstance(part, int):
                    uses[part].append(f"part of {term}")
        for lookup in self.lookups:
            uses[lookup.column].append(f"looked up in {lookup.table}")
        names = [heading or f"column {number}" for number, heading in enumerate(self.table.headings, 1)]
        return [Column(self.table.name, name, ", ".join(use)) for name, use in zip(names, uses, strict=True)]

    def _compiled(self, template: str) -> list[str | int]:
        parts = TEMPLATE_FIELD.split(template)
        return [self.column(part, "The mapping") if number % 2 else part for number, part in enumerate(parts)]

    def _line(self, row: Row, templates: dict[str, list[str | int]]) -> Line:
        cells = row.cells
        values = dict(self.defaults)
        values.update(
            (term, cell) for term, cell in zip(self.terms, cells, strict=True) if term and cell and cell not in NULLS
        )
        notes = []
        for column, rows, table in self.lookups:
            values.update(rows.get(cells[column], {}))
            if cells[column] and cells[column] not in rows:
                notes.append(f"{self.table.headings[column]} “{cells[column]}” is not in {table}.")
        for term, parts in templates.items():
            if len(parts) == 1 or any(cells[part] for part in parts if isinstance(part, int)):
                text = "".join(cells[part] if isinstance(part, int) else part for part in parts)
                values[term] = " ".join(text.split()) if len(parts) == 1 else " ".join(text.split()).strip("-/, ")
        for name, columns in self.extras.items():
            if any(cells[column] for column in columns):
                values[name] = "|".join(cells[column] for column in columns)
        return Line(self.table.place(row.number), values, row.fault, tuple(notes))


def recognised(table: Table, kind: str = "", alone: bool = False) -> Sheet:
    """A sheet read by its headings. Of two columns for one term, the one with the standard's own name wins."""
    kind = kind or ("occurrences" if alone and _kind_of(table) in ("determinations", "ignored") else _kind_of(table))
    terms = [headings.term_for(heading, kind if kind in TERMS else "occurrences") for heading in table.headings]
    return Sheet(table, kind, without_repeats(terms, table.headings))


def without_repeats(terms: list[str], names: list[str]) -> list[str]:
    chosen: dict[str, int] = {}
    for column in sorted(range(len(terms)), key=lambda at: not headings.is_standard(names[at], terms[at])):
        chosen.setdefault(terms[column], column)
    return [term if chosen[term] == column else "" for column, term in enumerate(terms)]


def _kind_of(table: Table) -> str:
    terms = {headings.term_for(heading, "occurrences") for heading in table.headings} - {""}
    was_collected = terms & {"recordedBy", "basisOfRecord", "recordNumber"}
    for kind, pattern in _KIND_BY_NAME.items():
        is_specimen = was_collected or (kind == "determinations" and terms & set(LOCATION))
        if re.search(pattern, table.name.lower()) and not is_specimen:
            return kind
    if was_collected or terms & {*LOCATION, *EVENT} - {"eventDate"}:
        return "occurrences"
    if terms & {"identifiedBy", "dateIdentified"}:
        return "determinations"
    if terms & {"bestQualityAccessURI", "associatedMedia", "fileName"} and not terms & set(DETERMINATION):
        return "images"
    return "occurrences" if terms & {"catalogNumber", "occurrenceID"} else "ignored"
