"""Join sheets of events, localities, taxa and extra properties to the specimens that they describe."""

import re

from converters.formats.specimens.headings import is_accession
from converters.formats.specimens.join_rules import RULES
from converters.formats.specimens.sheets import ID_TERMS, has_id_columns, has_names, sheet_from_headings
from converters.formats.specimens.vocabulary import EVENT, LOCATION, whole_terms
from converters.job import Job
from converters.problems import SourceError
from converters.tables.join_detection import KeyFinder, KeyMatch, join_detected, thing_of
from converters.tables.sheet import IGNORED, LOOKUP, Sheet, join
from converters.tables.table import normalise_heading

# A list of taxa or of places may have no other key than the name.
_NATURAL_KEYS = ("scientificName", "specificEpithet", "locality", "fieldNumber")
# These headings identify a row of any table, so they do not show that it is a specimen.
_GENERIC_ID_HEADINGS = frozenset({"guid", "uuid", "lsid", "globaluniqueidentifier", "id", "no", "number", "recordid"})
_NUMBER_TERMS = ("catalogNumber", "occurrenceID", "otherCatalogNumbers")
_TIES_TO_SPECIMEN = frozenset({"coreid", "occurrenceID", "catalogNumber", "organismID"})
# In a table of the things that a pattern names, a heading such as Name or Notes is about those things.
_NAME_AND_REMARKS_TERMS = (
    (re.compile("taxon|species|name"), "scientificName", "taxonRemarks"),
    (re.compile("loc|site|place|station"), "locality", "locationRemarks"),
    (re.compile("event|trip|visit"), "", "eventRemarks"),
    (re.compile("collector"), "recordedBy", ""),
)


def join_events(occurrence_sheet: Sheet, event_sheet: Sheet, job: Job) -> None:
    """Give each occurrence of an archive the values of its event in the core, and of that event's parents."""
    event_id = _column_named(event_sheet, "eventID")
    column = occurrence_sheet.extra_columns.get("coreid", [_column_named(occurrence_sheet, "eventID")])[0]
    key_column = event_sheet.extra_columns.get("id", [event_id])[0]
    if column is None or key_column is None:
        message = "nothing ties these occurrences to their events. Give meta.xml an <id> and a <coreid>."
        raise SourceError(occurrence_sheet.table.place(), message)
    parent = _column_named(event_sheet, "parentEventID")
    parent_columns = None if parent is None else (key_column if event_id is None else event_id, parent)
    occurrence_sheet.rules = RULES
    join(occurrence_sheet, column, event_sheet, key_column, job, replaces=False, parent_columns=parent_columns)


def join_shared_keys(sheets: list[Sheet], undecided: list[Sheet], job: Job) -> None:
    """Join each of the `undecided` sheets that describes the rows of another, and so makes no records of its own."""
    finder = KeyFinder()
    specimens = [sheet for sheet in sheets if sheet.kind == "occurrences" and _identifies_specimens(sheet, job)]
    if any(map(has_names, specimens)):
        # A sheet of events may have the --id-columns too.
        specimens = [sheet for sheet in specimens if has_names(sheet) or _has_own_number(sheet)] or specimens
    if not specimens and not any(sheet.kind == "organisms" for sheet in sheets):
        specimens = sorted((sheet for sheet in sheets if sheet.kind == "occurrences"), key=_likeness_to_specimens)[-1:]
        _refuse_events_alone(specimens, undecided)
    _join_extra_properties(specimens, undecided, finder, job)
    candidates = [sheet for sheet in undecided if _may_be_looked_up(sheet) and not _is_among(sheet, specimens)]
    referring = [sheet for sheet in sheets if sheet.kind != IGNORED and not _is_among(sheet, candidates)]
    _join_references([sheet for sheet in referring if sheet.kind != "images"], candidates, finder, job)
    for sheet in candidates:
        if sheet.kind == "occurrences" and is_of_events_or_places(sheet):
            sheet.kind = IGNORED
    for sheet in undecided:
        if sheet.kind in ("determinations", "images"):
            _translate_numbers(sheet, [other for other in specimens if other.kind == "occurrences"], job)


def is_of_events_or_places(sheet: Sheet) -> bool:
    """Return whether nothing in a sheet identifies or names a specimen."""
    return not has_names(sheet) and ID_TERMS.isdisjoint(sheet.all_terms)


def _refuse_events_alone(specimens: list[Sheet], undecided: list[Sheet]) -> None:
    for sheet in specimens:
        is_keyed = not {"eventID", "locationID"}.isdisjoint(sheet.terms) and "id" not in sheet.terms
        if is_keyed and is_of_events_or_places(sheet) and _is_among(sheet, undecided) and "taxonID" not in sheet.terms:
            message = (
                "this table has events or places, but no names or numbers of specimens. Load it together with the "
                "table of specimens, or name the columns that identify a row with --id-columns."
            )
            raise SourceError(sheet.table.place(), message)


def _is_among(sheet: Sheet, sheets: list[Sheet]) -> bool:
    return any(sheet is other for other in sheets)


def _has_own_number(sheet: Sheet) -> bool:
    headings = (heading for heading, term in zip(sheet.table.headings, sheet.terms, strict=True) if term in ID_TERMS)
    is_made = not ID_TERMS.isdisjoint(sheet.templates)
    return is_made or any(normalise_heading(heading) not in _GENERIC_ID_HEADINGS for heading in headings)


def _identifies_specimens(sheet: Sheet, job: Job) -> bool:
    if sheet.in_archive or _has_own_number(sheet) or has_id_columns(sheet, job):
        return True
    return has_names(sheet) and not {*ID_TERMS, "id"}.isdisjoint(sheet.terms)


def _likeness_to_specimens(sheet: Sheet) -> tuple[bool, bool, int, str]:
    is_called_so = bool(re.search("specimen|occurrence|object|catalog", sheet.table.name.lower()))
    return is_called_so, has_names(sheet), len(sheet.all_terms), sheet.table.name


def _may_be_looked_up(sheet: Sheet) -> bool:
    if sheet.kind == "determinations":
        return _TIES_TO_SPECIMEN.isdisjoint(sheet.all_terms)
    return sheet.kind in ("occurrences", IGNORED)


def _join_references(referring: list[Sheet], candidates: list[Sheet], finder: KeyFinder, job: Job) -> None:
    """Join the candidates that these sheets refer to, then those that the joined ones refer to, and so on."""
    # The key column of each joined sheet, by the sheet's `id`.
    key_columns: dict[int, int] = {}
    for sheet in referring:
        # A sheet that a mapping file looks up stands for its table only in name.
        if sheet.kind == LOOKUP and not sheet.account:
            continue
        for other in sorted(candidates, key=lambda other: other.table.name):
            if _is_among(sheet, other.with_lookup_sheets()) or not _may_describe(other, sheet):
                continue
            columns = [column for column in range(len(sheet.terms)) if column != key_columns.get(id(sheet))]
            match = finder.find_reference(sheet, other, columns, _NATURAL_KEYS)
            if not match or key_columns.get(id(other), match.key_column) != match.key_column:
                continue
            if id(other) not in key_columns:
                key_columns[id(other)] = match.key_column
                _read_as_lookup(other, match.key_column)
                referring.append(other)
            term = sheet.terms[match.column]
            if term in other.terms and other.terms[match.key_column] != term and match.column not in sheet.mapped:
                # The column holds a code such as L1 under the heading Locality, and the other table has the text.
                sheet.terms[match.column] = ""
            join_detected(sheet, other, match, job)


def _may_describe(other: Sheet, sheet: Sheet) -> bool:
    """Return whether the rows of `other` could describe those of `sheet`, and are not unnumbered specimens."""
    is_collected = not whole_terms(other.all_terms).isdisjoint((*LOCATION, *EVENT, "recordedBy"))
    if sheet.kind == "determinations":
        return not is_collected
    is_called_taxa = re.search("tax|species|name", other.table.name.lower())
    return not (is_collected and has_names(other)) or bool(is_called_taxa)


def _read_as_lookup(sheet: Sheet, key_column: int) -> None:
    """Read headings such as Name, Notes and GUID as being about the sheet's own rows, and not about a specimen."""
    thing = thing_of(sheet.table, key_column)
    meanings = (terms for pattern, *terms in _NAME_AND_REMARKS_TERMS if pattern.search(thing))
    name_term, remarks_term = next(meanings, ("", ""))
    for column, heading in enumerate(sheet.table.headings):
        term, plain_heading = sheet.terms[column], normalise_heading(heading)
        if column in sheet.mapped:
            continue
        if term in ID_TERMS:
            sheet.terms[column] = ""
        elif term == "occurrenceRemarks" and plain_heading != term.lower() and remarks_term not in ("", *sheet.terms):
            sheet.terms[column] = remarks_term
        elif plain_heading == "name" and name_term not in ("", *sheet.terms):
            sheet.terms[column] = name_term


def _join_extra_properties(specimens: list[Sheet], undecided: list[Sheet], finder: KeyFinder, job: Job) -> None:
    """Join each sheet that only says more about the specimens of other sheets. The least like specimens goes first."""
    for other in sorted(specimens, key=_likeness_to_specimens):
        if not _is_among(other, undecided) or other.lookups:
            continue
        matches = []
        for sheet in specimens:
            if sheet is other or sheet.kind != "occurrences" or not _has_more_columns(other, sheet):
                continue
            if (match := _match_numbers(sheet, other, finder)) and _rows_agree(sheet, other, match):
                matches.append((sheet, match))
        if not matches:
            continue
        key_column = min(match.key_column for _, match in matches)
        matches = [(sheet, match) for sheet, match in matches if match.key_column == key_column]
        keys = finder.keys_in(other.table, key_column)
        spare_keys = set(keys).difference(*(finder.keys_in(sheet.table, match.column) for sheet, match in matches))
        # A row with a name and a number of its own is a specimen.
        has_unnumbered_rows = keys.total() < sum(1 for _ in other.table.rows())
        if (has_names(other) and (spare_keys or has_unnumbered_rows)) or len(spare_keys) > len(keys) / 2:
            continue
        if other.terms[key_column] in ID_TERMS:
            other.terms[key_column] = ""
        for sheet, match in matches:
            _keep_own_number(sheet, other)
            join_detected(sheet, other, match, job, is_optional=True)


def _has_more_columns(other: Sheet, sheet: Sheet) -> bool:
    def meanings(of: Sheet) -> set[str]:
        return {term or normalise_heading(heading) for heading, term in zip(of.table.headings, of.terms, strict=True)}

    return bool(meanings(other) - meanings(sheet) - {""})


def _match_numbers(sheet: Sheet, other: Sheet, finder: KeyFinder) -> KeyMatch | None:
    """Return the columns in which two sheets have the same specimens' numbers, or None."""
    matches = []
    for column, term in enumerate(sheet.terms):
        for key_column, key_term in enumerate(other.terms):
            heading, key_heading = sheet.table.headings[column], other.table.headings[key_column]
            if term not in _NUMBER_TERMS or key_term not in _NUMBER_TERMS:
                continue
            has_same_heading = normalise_heading(heading) == normalise_heading(key_heading)
            has_same_meaning = term == key_term and term in ID_TERMS
            if has_same_heading or (has_same_meaning and is_accession(heading) == is_accession(key_heading)):
                match = finder.compare(sheet, column, other, key_column)
                if match.shared_keys:
                    order = (-match.shared_keys, term != "occurrenceID", not has_same_heading, term, heading)
                    matches.append((order, match))
    return min(matches)[-1] if matches else None


def _rows_agree(sheet: Sheet, other: Sheet, match: KeyMatch) -> bool:
    """Return whether the rows that share a number say the same, which those of two collections would not."""
    shared_terms = (sheet.all_terms & other.all_terms) - {"id", "modified", "catalogNumber", *RULES.list_terms}
    if not shared_terms:
        return True
    other_values = {row.cells[match.key_column].casefold(): row.values for row in other.rows()}
    agreeing: set[str] = set()
    differing: set[str] = set()
    for row in sheet.rows():
        key = row.cells[match.column].casefold()
        if key and (values := other_values.get(key)):
            terms = shared_terms & values.keys() & row.values.keys()
            is_same = all(values[term].casefold() == row.values[term].casefold() for term in terms)
            (agreeing if is_same else differing).add(key)
    differing -= agreeing
    return not differing if has_names(sheet) and has_names(other) else len(differing) <= len(agreeing)


def _keep_own_number(sheet: Sheet, other: Sheet) -> None:
    """Make a different kind of number in a sheet of extra properties one of the otherCatalogNumbers."""
    if "catalogNumber" in sheet.terms and "catalogNumber" in other.terms:
        column = other.terms.index("catalogNumber")
        if is_accession(other.table.headings[column]) != is_accession(_number_heading(sheet)):
            other.terms[column] = "otherCatalogNumbers"


def _number_heading(sheet: Sheet) -> str:
    return sheet.table.headings[sheet.terms.index("catalogNumber")]


def _translate_numbers(sheet: Sheet, specimens: list[Sheet], job: Job) -> None:
    """Tie determinations or images to their specimens when they quote another number than the one that is the id."""
    specimens = [other for other in specimens if "catalogNumber" in other.terms]
    if "catalogNumber" not in sheet.terms or sheet.terms.index("catalogNumber") in sheet.mapped:
        return
    column = sheet.terms.index("catalogNumber")
    heading = sheet.table.headings[column]
    if any(normalise_heading(_number_heading(other)) == normalise_heading(heading) for other in specimens):
        return
    for other in specimens:
        for key_column, key_heading in enumerate(other.table.headings):
            is_same = normalise_heading(key_heading) == normalise_heading(heading)
            is_same = is_same or (is_accession(key_heading) and is_accession(heading))
            if other.terms[key_column] != "otherCatalogNumbers" or not is_same:
                continue
            numbers = sheet_from_headings(other.table, "occurrences")
            numbers.terms = [term if term == "catalogNumber" else "" for term in other.terms]
            sheet.terms[column] = ""
            lookup = join(sheet, column, numbers, key_column, job, replaces=False, is_optional=len(specimens) > 1)
            lookup.account.makes_records = True
            columns = {_number_heading(other): "catalogNumber"}
            lookup.settings = {"column": heading, "key": key_heading, "columns": columns, "replace": False}


def _column_named(sheet: Sheet, term: str) -> int | None:
    """Return the column that is read as a term or is headed with it, if there is one."""
    if term in sheet.terms:
        return sheet.terms.index(term)
    headings = [normalise_heading(heading) for heading in sheet.table.headings]
    return headings.index(normalise_heading(term)) if normalise_heading(term) in headings else None
