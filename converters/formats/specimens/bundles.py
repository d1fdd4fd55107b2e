"""Brings together the rows, in any number of tables, that make each record."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from converters.formats.specimens import dates, identity, model
from converters.formats.specimens.local_images import Folder
from converters.formats.specimens.sheets import Line, Sheet
from converters.formats.specimens.values import Habits, Values
from converters.formats.specimens.vocabulary import DATES, DECIMALS
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Place, SourceError, rejection, warning
from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import literal
from converters.reading.groups import Groups
from converters.record import MappedRecord, name_hash

# The term of a related row, and the term of its record that must have the same value, the surest first.
JOINS = (
    ("coreid", "id"),
    ("occurrenceID", "occurrenceID"),
    ("catalogNumber", "catalogNumber"),
    ("coreid", "occurrenceID"),
    ("coreid", "catalogNumber"),
    ("id", "id"),
)


class Bundler:
    """Reads the tables twice: first to learn their habits and file the related rows, then to make the records."""

    def __init__(self, sheets: list[Sheet], job: Job, settings: model.Settings) -> None:
        self._job, self._settings = job, settings
        self._related: Groups[tuple[int, Line]] = Groups()
        job.cleanup.callback(self._related.close)
        self._folder = Folder(job)
        self._sheets = sheets
        self._joins = {number: join for number, sheet in enumerate(sheets) if (join := self._join(sheet))}
        self._claimed: set[Place] = set()
        self._sharers: Counter[str] = Counter()
        self._protected: set[str] = set()
        self._listed: set[str] = set()
        self._withheld = 0
        self._habits = [self._survey(number, sheet) for number, sheet in enumerate(sheets)]

    def bundles(self) -> Iterator[model.Bundle | MappedRecord]:
        organisms = set()
        for number, sheet in sorted(enumerate(self._sheets), key=lambda each: each[1].kind != "organisms"):
            for line in sheet.lines() if number not in self._joins else ():
                if line.fault:
                    keys = identity.keys(line.values, sheet.in_archive)
                    self._job.report.add(rejection(line.place, line.fault + ".", keys=keys, damaged=True))
                    continue
                organism = identity.organism_key(line.values)
                yield self._bundle(sheet, line, self._habits[number], organism)
                if (
                    organism
                    and organism not in organisms
                    and sheet.kind != "organisms"
                    and self._needs_record(organism)
                ):
                    yield self._shared_organism(organism, line)
                organisms.add(organism)
        self._report_orphans()
        self._report_protection()
        self._folder.report_unused()

    def _join(self, sheet: Sheet) -> tuple[str, str] | None:
        if sheet.kind not in ("determinations", "images"):
            return None
        held = {term for other in self._sheets if other.kind == "occurrences" for term in other.all_terms}
        if join := next((join for join in JOINS if join[0] in sheet.all_terms and join[1] in held), None):
            return join
        if "organismID" in sheet.all_terms:
            return ("organismID", "organismID") if sheet.kind == "determinations" else None
        message = (
            f"these {sheet.kind} have no column that ties them to a specimen. Add its catalogue number or "
            "occurrenceID, and load this table together with the specimens."
        )
        raise SourceError(sheet.table.place(), message)

    def _survey(self, number: int, sheet: Sheet) -> Habits:
        orders: dict[str, set[str | None]] = {term: set() for term in DATES}
        numeric = sheet.all_terms & {*DECIMALS, "decimalLatitude", "decimalLongitude"}
        separators: Counter[str] = Counter()
        for line in sheet.lines(self._job):
            values = line.values
            for term in orders.keys() & values.keys():
                orders[term].add(dates.evidence(values[term]))
            separators.update(
                found[1]
                for term in numeric
                if (found := re.fullmatch(r"-?\d+([.,])(\d\d?|\d{4,})", values.get(term, "")))
            )
            organism = identity.organism_key(values)
            self._listed |= self._settings.protection.listed(values)
            if organism and self._settings.protection.covers(values):
                self._protected.add(organism)
            if number not in self._joins:
                self._sharers[organism] += 1
                self._folder.expect(values)
            elif line.fault:
                raise SourceError(line.place, f"{line.fault}. Until then, its specimen would lose this row.")
            else:
                own, other = self._joins[number]
                self._related.extend([(_join_key(sheet, other, values.get(own, "")), (number, line))])
        settled = {term: shown.pop() or "" for term, found in orders.items() if len(shown := found - {None}) == 1}
        for term, order in settled.items():
            if self._job.options.date_order not in ("", order):
                message = f"--date-order is not used for {term}, because some of its dates can only be {order}."
                self._job.report.add(warning(sheet.table.place(), message))
        date_orders = dict.fromkeys(DATES, self._job.options.date_order) | settled
        return Habits(date_orders, separators[","] > separators["."])

    def _bundle(self, sheet: Sheet, line: Line, habits: Habits, organism: str) -> model.Bundle:
        values, related = line.values, []
        found = self._folder.named_in(values) if sheet.kind == "images" else self._folder.files_of(values)
        if self._job.options.images and "fileName" in values and not self._folder.named_in(values):
            message = f"the folder of images has no “{values['fileName']}”."
            self._job.report.add(warning(line.place, message, "Missing images"))
        files: dict[Path, Values] = {file: {} for file in found}
        has_organisms = any(each.kind == "organisms" for each in self._sheets)
        for term in sorted({other for _, other in self._joins.values()} & values.keys()):
            if sheet.kind == "images" or (term == "organismID" and has_organisms) != (sheet.kind == "organisms"):
                continue
            for number, other in self._related[_join_key(sheet, term, values[term])]:
                if not _same_collection(values, other.values):
                    continue
                self._claimed.add(other.place)
                if named := self._folder.named_in(other.values):
                    files |= dict.fromkeys(named, other.values)
                else:
                    related.append((self._sheets[number].kind, other, self._habits[number]))
        rows = [values, *(other.values for _, other, _ in related)]
        protected = organism in self._protected or any(map(self._settings.protection.covers, rows))
        self._withheld += protected
        return model.Bundle(sheet.kind, line, habits, sheet.in_archive, related, files, protected)

    def _needs_record(self, organism: str) -> bool:
        is_shared = organism.startswith("organism ") or self._sharers[organism] > 1
        return is_shared and not self._job.minter.find(name_hash(organism))

    def _shared_organism(self, key: str, line: Line) -> MappedRecord:
        draft = model.organism_draft(key, line.values, line.place, self._settings)
        draft.derived, draft.fallback_keys = True, identity.organism_spare_keys(line.values)
        name = line.values.get("organismID") or f"{line.values['recordedBy']} {line.values['recordNumber']}".title()
        draft.add(DCTERMS.title, literal(f"Organism {to_id(name) if '://' in name else name}"))
        return draft

    def _report_protection(self) -> None:
        listed = {name for names in self._settings.protection.taxa.values() for _, name in names}
        if self._withheld or listed:
            message = f"Protected records, whose places are withheld: {self._withheld:,}."
            if unmet := sorted(listed - self._listed):
                message += f" No row has {len(unmet):,} of the listed names, such as “{'”, “'.join(unmet[:5])}”."
            self._job.report.add(warning(Place(), message))

    def _report_orphans(self) -> None:
        for key in self._related.keys():  # noqa: SIM118 - it is not a dict
            for number, line in (each for each in self._related[key] if each[1].place not in self._claimed):
                term = self._joins[number][0]
                message = (
                    f"no record of its collection has the {term} “{line.values.get(term, '')}”, "
                    "so this orphan row is not published."
                )
                self._job.report.add(warning(line.place, message, f"Orphan {self._sheets[number].kind}"))


def _join_key(sheet: Sheet, term: str, value: str) -> str:
    """An archive's row keys mean nothing in another archive."""
    archive = sheet.table.file.rpartition("/")[0] if sheet.in_archive else ""
    return (
        f"{archive} {term} {identity.normal(value).casefold() if term == 'catalogNumber' else identity.normal(value)}"
    )


def _same_collection(row: Values, related: Values) -> bool:
    return all(
        row[term].casefold() == related[term].casefold()
        for term in ("institutionCode", "collectionCode")
        if term in row and term in related
    )
