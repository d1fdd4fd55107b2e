"""Reads a table by what its headings mean, for sheets whose columns are few and known."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from converters.job import Job
from converters.problems import Column, Place, rejection
from converters.rdf.languages import language_tag
from converters.reading.tables import Table, plain

_LANGUAGE = re.compile(r"(.+?)\s*(?:@\s*([\w-]+)|[(\[]([a-zA-Z]{2,3}(?:-\w+)?)[)\]]|[_ .:]([a-z]{2}))")
# Spreadsheets take a cell that starts with one of these for a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[=+@-]|'*[\t\r]")


class Meaning(NamedTuple):
    field: str
    language: str = ""


class Headings:
    def __init__(self, spellings: dict[str, str]) -> None:
        """`spellings` has, for each field, the other headings that people give it."""
        self.spellings = spellings
        self._fields = {
            plain(name): field for field, names in spellings.items() for name in (*names.split(", "), field) if name
        }

    def __call__(self, heading: str) -> Meaning | None:
        bare = re.sub(r"^(skos|dcterms|dc|asn|owl):", "", heading)
        if field := self._fields.get(plain(bare)):
            return Meaning(field)
        match = _LANGUAGE.fullmatch(bare)
        language = match and language_tag(match[2] or match[3] or match[4])
        field = self._fields.get(plain(match[1])) if match else None
        return Meaning(field, language) if field and language else None

    def fields(self, table: Table) -> set[str]:
        return {meaning.field for meaning in map(self, table.headings) if meaning}

    def entries(self, table: Table, job: Job) -> Iterator["Entry"]:
        meanings = [self(heading) for heading in table.headings]
        job.report.columns += [
            Column(table.name, heading, "@".join(filter(None, meaning or ())))
            for heading, meaning in zip(table.headings, meanings, strict=True)
        ]
        for row in table.checked_rows(job):
            if row.fault:
                job.report.add(rejection(table.place(row.number), row.fault + "."))
                continue
            cells = [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in row.cells]
            values = [(meaning, cell) for meaning, cell in zip(meanings, cells, strict=True) if meaning and cell]
            yield Entry(table.place(row.number), values, cells)


class Entry(NamedTuple):
    place: Place
    values: list[tuple[Meaning, str]]
    cells: list[str]

    def first(self, *fields: str) -> str:
        return next((text for field in fields for meaning, text in self.values if meaning.field == field), "")

    def each(self, field: str, separators: str = "|;\n") -> list[str]:
        """The values of a field that may hold several."""
        return [part for meaning, text in self.values if meaning.field == field for part in several(text, separators)]


def several(text: str, separators: str = "|;\n") -> list[str]:
    return [part.strip() for part in re.split(f"[{separators}]", text) if part.strip()]


def inert(cell: str) -> str:
    """A cell that no spreadsheet will run as a formula. Reading the table takes the apostrophe off again."""
    is_number = re.fullmatch(r"-\d+(\.\d+)?", cell)
    return "'" + cell if _FORMULA.match(cell) and not is_number else cell
