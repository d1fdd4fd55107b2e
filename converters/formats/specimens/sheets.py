"""Guess what the rows of each table of specimen data are."""

import re
from typing import NamedTuple

from converters.formats.specimens import headings
from converters.formats.specimens.join_rules import RULES
from converters.formats.specimens.vocabulary import DETERMINATION, EVENT, LOCATION, whole_terms
from converters.job import Job
from converters.problems import SourceError
from converters.tables.join_detection import KeyFinder
from converters.tables.sheet import IGNORED, Sheet
from converters.tables.table import Table

# The kinds of sheet whose rows are the specimens themselves, and not their images or determinations.
CORE_KINDS = ("occurrences", "organisms")
ID_TERMS = frozenset({"catalogNumber", "occurrenceID", "recordID", "gbifID"})
NAME_TERMS = frozenset({"scientificName", "genus", "specificEpithet", "verbatimIdentification"})
_TABLE_NAME_PATTERNS = {
    "determinations": r"determin|identific|annotation|^dets?$",
    "images": r"image|media|photo",
    "organisms": r"organism|individual",
}


class GuessedSheet(NamedTuple):
    """Hold a sheet together with the evidence for its kind."""

    sheet: Sheet
    because: str


def sheet_from_headings(table: Table, kind: str = "") -> Sheet:
    """Return a sheet whose terms come from the table's headings. Its kind is guessed unless it is given."""
    kind = kind or _guess_kind(table)[0]
    kind_for_headings = kind if kind in headings.HEADINGS_BY_KIND else "occurrences"
    return Sheet.from_headings(table, kind, headings.HEADINGS_BY_KIND[kind_for_headings], RULES)


def guess_sheets(tables: list[Table], job: Job, *, beside_archive: bool) -> list[GuessedSheet]:
    """Return a sheet for each table, with a kind that fits its own headings and the other tables."""
    guessed = []
    for table in tables:
        kind, because = _guess_kind(table)
        guessed.append(GuessedSheet(sheet_from_headings(table, kind), because))
    if beside_archive or not guessed:
        return guessed
    if (index := _only_possible_specimens([sheet for sheet, _ in guessed], job)) is not None:
        because = "no other table holds specimens"
        guessed[index] = GuessedSheet(sheet_from_headings(tables[index], "occurrences"), because)
    specimens = [sheet for sheet, _ in guessed if sheet.kind == "occurrences"]
    for index, (sheet, _) in enumerate(guessed):
        if _has_other_specimens(sheet, specimens):
            because = "it has names, and none of its catalogue numbers is in another table"
            guessed[index] = GuessedSheet(sheet_from_headings(sheet.table, "occurrences"), because)
    return guessed


def has_names(sheet: Sheet) -> bool:
    """Return whether a sheet has a column for the name of a taxon, or for a part of it."""
    return not NAME_TERMS.isdisjoint(whole_terms(sheet.all_terms))


def has_id_columns(sheet: Sheet, job: Job) -> bool:
    """Return whether --id-columns is given and the sheet has all those columns."""
    names = job.options.id_columns.split(",") if job.options.id_columns else []
    return bool(names) and all(find_column(sheet, name.strip()) is not None for name in names)


def find_column(sheet: Sheet, heading: str) -> int | None:
    """Return the column that has a heading or a term, or None."""
    try:
        return sheet.column_index(heading, "")
    except SourceError:
        return None


def _terms_as_specimens(table: Table) -> set[str]:
    return set(whole_terms({headings.term_for(heading, "occurrences") for heading in table.headings} - {""}))


def _guess_kind(table: Table) -> tuple[str, str]:
    """Guess what a table's rows hold from its name and its headings, and return that with the evidence."""
    terms = _terms_as_specimens(table)
    collecting_terms = terms & {"recordedBy", "basisOfRecord", "recordNumber"}
    location_terms = terms & set(LOCATION)
    # A date alone shows nothing, because other kinds of table have a column called Date too.
    event_terms = (terms & set(EVENT)) - {"eventDate"}
    for kind, pattern in _TABLE_NAME_PATTERNS.items():
        looks_like_specimens = collecting_terms or (kind == "determinations" and location_terms)
        if re.search(pattern, table.name.lower()) and not looks_like_specimens:
            return kind, f"it is called “{table.name}” and names no collector"
    image_terms = terms & {"bestQualityAccessURI", "associatedMedia", "fileName"}
    evidence_by_kind = (
        ("occurrences", collecting_terms or location_terms or event_terms),
        ("determinations", terms & {"identifiedBy", "dateIdentified"}),
        ("images", image_terms if terms.isdisjoint(DETERMINATION) else set()),
        ("occurrences", terms & {"catalogNumber", "occurrenceID"}),
    )
    for kind, evidence in evidence_by_kind:
        if evidence:
            rest = "" if kind == "occurrences" else ", and none for a collector or a place"
            return kind, f"it has a column for {min(evidence)}{rest}"
    return IGNORED, ""


def _only_possible_specimens(sheets: list[Sheet], job: Job) -> int | None:
    """Return the index of the sheet that must hold the specimens though it does not look so, or None."""
    terms = [_terms_as_specimens(sheet.table) for sheet in sheets]
    is_identified = [bool(terms[index] & ID_TERMS) or has_id_columns(sheet, job) for index, sheet in enumerate(sheets)]
    if any(sheet.kind == "occurrences" and is_identified[index] for index, sheet in enumerate(sheets)):
        return None
    has_core = any(sheet.kind in CORE_KINDS for sheet in sheets)
    has_organisms = any(sheet.kind == "organisms" and "organismID" in sheet.terms for sheet in sheets)
    has_keyed_rows = any(sheet.kind == "occurrences" and "id" in sheet.terms and has_names(sheet) for sheet in sheets)
    candidates = []
    for index, sheet in enumerate(sheets):
        is_named = bool(terms[index] & NAME_TERMS) or (len(sheets) > 1 and "taxonID" in terms[index])
        is_specimens = is_identified[index] and is_named and not has_keyed_rows
        if "organismID" in sheet.terms and sheet.kind in ("images", "organisms"):
            # These rows can be records as they are, and stay so if they are published.
            is_specimens = is_specimens and len(sheets) == 1 and not _publishes_no_specimens(job)
        elif has_organisms:
            continue
        if is_specimens or (not has_core and sheet.kind in ("determinations", IGNORED)):
            is_called_otherwise = any(
                re.search(name, sheet.table.name.lower()) for name in _TABLE_NAME_PATTERNS.values()
            )
            candidates.append((not is_identified[index], is_called_otherwise, -len(terms[index]), index))
    return min(candidates)[-1] if candidates else None


def _publishes_no_specimens(job: Job) -> bool:
    specimen_keys = ("catalogue ", "occurrence ", "record ", "row ", "core ")
    return bool(job.published_kind) and not any(key.startswith(specimen_keys) for key in job.minter.addresses)


def _has_other_specimens(sheet: Sheet, specimens: list[Sheet]) -> bool:
    """Return whether a sheet that looks like determinations only by its headings is one more sheet of specimens."""
    if sheet.kind != "determinations" or re.search(_TABLE_NAME_PATTERNS[sheet.kind], sheet.table.name.lower()):
        return False
    other_ties = {"coreid", "id", "occurrenceID", "organismID"}.intersection(sheet.terms)
    if other_ties or "catalogNumber" not in sheet.terms or not has_names(sheet):
        return False
    finder, column = KeyFinder(), sheet.terms.index("catalogNumber")
    for other in specimens:
        for other_column, term in enumerate(other.terms):
            is_number = "catalogNumber" in (term, other.displaced.get(other_column))
            if is_number and finder.compare(sheet, column, other, other_column).shared_keys:
                return False
    return True
