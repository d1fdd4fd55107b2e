"""Read a table by what its headings mean, for sheets whose columns are few and known."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from converters.job import Job
from converters.problems import Column, Place, rejection
from converters.rdf.languages import language_tag
from converters.reading.tables import Table, normalise_heading

_NAMESPACE_PREFIX = re.compile(r"^(skos|dcterms|dc|asn|owl):")
_HEADING_WITH_LANGUAGE = re.compile(
    r"(?P<name>.+?)\s*(?:"
    r"@\s*(?P<after_at>[\w-]+)"  # label@fr
    r"|[(\[](?P<in_brackets>[a-zA-Z]{2,3}(?:-\w+)?)[)\]]"  # label (fr) or label [fr-CA]
    r"|[_ .:](?P<suffix>[a-z]{2})"  # label_fr
    r")"
)
# Spreadsheets take a cell that starts with one of these for a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[=+@-]|'*[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


class Meaning(NamedTuple):
    """Say which field a column holds, and in which language if its heading names one."""

    field: str
    language: str = ""


class Entry(NamedTuple):
    """Hold one row of a table, so that its values can be looked up by field."""

    place: Place
    # These are the cells that are not empty and have a recognised heading.
    values: list[tuple[Meaning, str]]
    cells: list[str]

    def first_value(self, *fields: str) -> str:
        """Return the value of the first of these fields that has one, or an empty string."""
        for field in fields:
            for meaning, text in self.values:
                if meaning.field == field:
                    return text
        return ""

    def all_values(self, field: str, separators: str = "|;\n") -> list[str]:
        """Return every value of a field, which may have several columns and several values in a cell."""
        values = []
        for meaning, text in self.values:
            if meaning.field == field:
                values += split_cell(text, separators)
        return values


class Headings:
    """Recognise the column headings of one kind of sheet."""

    def __init__(self, spellings: dict[str, str]) -> None:
        """Take, for each field, the other headings that people give it, separated by commas."""
        self.spellings = spellings
        self._field_by_heading: dict[str, str] = {}
        for field, other_headings in spellings.items():
            for heading in (*other_headings.split(", "), field):
                if heading:
                    self._field_by_heading[normalise_heading(heading)] = field

    def __call__(self, heading: str) -> Meaning | None:
        """Return what a heading means, or None if it is not recognised."""
        unprefixed = _NAMESPACE_PREFIX.sub("", heading)
        if field := self._field_by_heading.get(normalise_heading(unprefixed)):
            return Meaning(field)
        match = _HEADING_WITH_LANGUAGE.fullmatch(unprefixed)
        if not match:
            return None
        language = language_tag(match["after_at"] or match["in_brackets"] or match["suffix"])
        field = self._field_by_heading.get(normalise_heading(match["name"]))
        return Meaning(field, language) if field and language else None

    def fields_in(self, table: Table) -> set[str]:
        """Return the fields that the table has columns for."""
        return {meaning.field for meaning in map(self, table.headings) if meaning}

    def read_entries(self, table: Table, job: Job) -> Iterator[Entry]:
        """Yield each sound row of the table. Report how its columns were read and which rows were rejected."""
        meanings = [self(heading) for heading in table.headings]
        for heading, meaning in zip(table.headings, meanings, strict=True):
            job.report.columns.append(Column(table.name, heading, _describe(meaning)))
        for row in table.rows_reporting_warnings(job):
            if row.fault:
                job.report.add(rejection(table.place(row.number), row.fault + "."))
                continue
            # This takes off the apostrophe that protects a cell from being run as a formula.
            cells = [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in row.cells]
            values = [(meaning, cell) for meaning, cell in zip(meanings, cells, strict=True) if meaning and cell]
            yield Entry(table.place(row.number), values, cells)


def _describe(meaning: Meaning | None) -> str:
    """Return a meaning as the column report shows it, such as `prefLabel@fr`."""
    if meaning is None:
        return ""
    return f"{meaning.field}@{meaning.language}" if meaning.language else meaning.field


def split_cell(text: str, separators: str = "|;\n") -> list[str]:
    """Split a cell at any of the separator characters, and return the values that are not blank."""
    return [part.strip() for part in re.split(f"[{separators}]", text) if part.strip()]


def escape_formula(cell: str) -> str:
    """Return a cell in a form that no spreadsheet will run as a formula.

    An apostrophe is put in front where needed. Reading the table takes it off again.
    """
    if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell
