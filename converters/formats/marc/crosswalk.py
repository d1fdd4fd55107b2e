"""The table that takes bibliographic MARC to qualified and simple Dublin Core, and a library's changes to it."""

import csv
import re
from importlib.resources import files
from typing import NamedTuple

from converters.job import Job
from converters.problems import Place, SourceError
from converters.rdf.namespaces import expand
from converters.reading import sources, tables
from converters.reading.syntax import syntax_of

COLUMNS = ("tag", "ind1", "ind2", "subfields", "qualified", "simple", "reading", "note")
READINGS = (
    "text",
    "prose",
    "heading",
    "agent",
    "class",
    "date",
    "language",
    "type",
    "link",
    "isbn",
    "issn",
    "lccn",
    "oclc",
)


class Rule(NamedTuple):
    tag: str
    indicators: tuple[str, str]
    # Subfield codes, or character positions such as 35-37 in the leader and control fields.
    subfields: str
    qualified: str
    simple: str
    reading: str

    def fits(self, indicators: str) -> bool:
        return all(wanted in ("", found) for wanted, found in zip(self.indicators, indicators, strict=False))


def default_rows() -> list[dict[str, str]]:
    return list(csv.DictReader(files(__package__).joinpath("crosswalk.csv").read_text("utf-8").splitlines()))


def rules(job: Job) -> dict[str, list[Rule]]:
    """By tag. A library's row replaces the one with the same tag, indicators and subfields."""
    chosen: dict[tuple[object, ...], Rule] = {}
    for place, row in [(Place("crosswalk.csv"), row) for row in default_rows()] + _own_rows(job):
        rule = _rule(row, place)
        rivals = [other.subfields for other in chosen.values() if other.tag == rule.tag]
        if not rule.qualified and not rule.simple and rivals and rule[:3] not in chosen:
            message = f"this row drops nothing. Repeat the indicators and subfields of a row for {rule.tag}"
            raise SourceError(place, f"{message}, whose subfields are “{'” or “'.join(rivals)}”.")
        chosen[rule[:3]] = rule
    by_tag: dict[str, list[Rule]] = {}
    for rule in chosen.values():
        if rule.qualified or rule.simple:
            by_tag.setdefault(rule.tag, []).append(rule)
    return by_tag


def _own_rows(job: Job) -> list[tuple[Place, dict[str, str]]]:
    rows = []
    for source in sources.expand([job.options.crosswalk] if job.options.crosswalk else [], job.cleanup):
        for table in tables.tables(source, syntax_of(source), job, lambda cell: tables.plain(cell) in COLUMNS and cell):
            headings = [tables.plain(heading) for heading in table.headings]
            if "tag" not in headings or not {"qualified", "simple"} & set(headings):
                raise SourceError(table.place(), f"a crosswalk needs the headings {', '.join(COLUMNS[:-1])}.")
            for row in table.rows():
                if row.fault:
                    raise SourceError(table.place(row.number), row.fault + ".")
                rows.append((table.place(row.number), dict(zip(headings, row.cells, strict=True))))
    return rows


def _rule(row: dict[str, str], place: Place) -> Rule:
    # A spreadsheet turns the tag 020 into 20.
    tag, reading = row["tag"].upper().zfill(3), row.get("reading", "").lower() or "text"
    subfields = re.sub(r"[$ ]", "", row.get("subfields", ""))
    if not re.fullmatch(r"\d{3}|LDR", tag):
        raise SourceError(place, f"“{row['tag']}” is not a MARC tag. Use three digits, or LDR.")
    if reading not in READINGS:
        raise SourceError(place, f"“{reading}” is not a reading. Use one of {', '.join(READINGS)}.")
    if (tag == "LDR" or tag < "010") and not re.fullmatch(r"\d+(-\d+)?|", subfields):
        raise SourceError(place, f"{tag} has no subfields. Give character positions, such as 35-37.")
    terms = []
    for name in row.get("qualified", ""), row.get("simple", ""):
        if name and not expand(name):
            raise SourceError(place, f"“{name}” is not a property. Write it like dcterms:title, or as a full URI.")
        terms.append(expand(name) or "")
    first, second = (re.sub(r"[#\\_]", " ", row.get(name, "")) for name in ("ind1", "ind2"))
    return Rule(tag, (first, second), subfields, terms[0], terms[1], reading)
