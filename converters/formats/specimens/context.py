"""Read the columns whose meaning only the other columns of their sheet, or their own cells, can show."""

import re
from itertools import islice

from converters.formats.specimens import headings
from converters.formats.specimens.protection import is_flag_set
from converters.formats.specimens.vocabulary import COORDINATES, STAND_INS, UNREAD_COORDINATE_PARTS
from converters.job import Job
from converters.problems import Guess, warning
from converters.tables.rows import NULLS
from converters.tables.sheet import Sheet
from converters.tables.table import normalise_heading

_OVERRIDE = "Change it with --write-mapping and --mapping."
# Only BRAHMS, and the templates that copy it, use these headings.
_BRAHMS_HEADINGS = {"sp1", "addcoll", "colldd", "collyy", "majorarea", "llunit", "calcfullname", "majoradminname"}
# In any other table, these headings could mean something else.
_TERMS_IN_BRAHMS = {
    "number": "numberOfCollector",
    "fieldnumber": "numberOfCollector",
    "prefix": "recordNumberPrefix",
    "suffix": "recordNumberSuffix",
    "dd": "startDay",
    "mm": "startMonth",
    "yy": "startYear",
    "cf": "nameQualifier",
}
# Each entry has the headings that show where a table is from, that origin, and what other headings mean there.
_DIALECTS = (
    (_BRAHMS_HEADINGS, "BRAHMS's", _TERMS_IN_BRAHMS),
    ({"gattung", "fundort", "sammler"}, "German ones", {"art": "speciesEpithet", "land": "country"}),
    ({"espece", "recolteur"}, "French ones", {"genre": "genusName"}),
    ({"especie"}, "Spanish and Portuguese ones", {"genero": "genusName"}),
)
_FLAG_HEADING = re.compile(r"(?i)sensitiv|protected|restricted|confidential|withh[eo]ld|redact|embargo|endang|^hide")

_ROWS_SAMPLED = 5000
_DEGREE_TERMS = (*COORDINATES, "latitudeDegrees", "longitudeDegrees", "latitudeSouth", "longitudeWest")
_WHOLE_DEGREES = re.compile(r"(?i)[NSEW]? ?-?\d+([.,]0+)? ?°? ?[NSEW]?")
_UNDER_SIXTY = re.compile(r"[0-5]?\d([.,]\d+)? ?['′\"″]?")
_MINUTES_HEADING = re.compile(r"(?i)min|['′]|^m\d?$")
_SECONDS_HEADING = re.compile(r"(?i)se[cgk]|[\"″]|^s\d?$")
_HEMISPHERE_HEADING = re.compile(r"(?i)^$|lat|lon|lng|hem|dir|card|n\W*s|e\W*w")
# Each axis has the words for its positive hemisphere, and those for its negative one.
_HEMISPHERE_WORDS = {
    "Latitude": ({"n", "north", "norte", "nord"}, {"s", "south", "sur", "sud", "sul"}),
    "Longitude": ({"e", "east", "este", "est"}, {"w", "west", "o", "oeste", "ouest"}),
}
_PACKED_UNITS = {"dms", "dm", "ddm"}


def read_columns_in_context(sheet: Sheet, job: Job) -> None:
    """Give terms to the columns that a heading alone does not explain. Call this before a mapping is applied."""
    spellings = [normalise_heading(heading) for heading in sheet.table.headings]
    for telling_headings, origin, terms in _DIALECTS:
        evidence = sorted(telling_headings.intersection(spellings))
        if not evidence:
            continue
        because = f"the table has the heading “{sheet.table.headings[spellings.index(evidence[0])]}”, as {origin} do"
        for spelling, term in terms.items():
            is_wanted = term in sheet.headings.spellings and {term, STAND_INS.get(term)}.isdisjoint(sheet.terms)
            if is_wanted and spellings.count(spelling) == 1:
                column = spellings.index(spelling)
                sheet.terms[column] = term
                about = f"the column “{sheet.table.headings[column]}” of {sheet.table.name}"
                job.report.add(Guess(about, term, because, _OVERRIDE))
    if sheet.kind == "occurrences" and "id" in sheet.terms and spellings[sheet.terms.index("id")] == "specimenid":
        _prefer_specimen_id(sheet)


def _prefer_specimen_id(sheet: Sheet) -> None:
    """Take the Specimen ID for the catalogue number in place of an accession number, which specimens may share."""
    if "catalogNumber" not in sheet.terms:
        return
    number_column, id_column = sheet.terms.index("catalogNumber"), sheet.terms.index("id")
    if headings.is_accession(sheet.table.headings[number_column]):
        sheet.terms[number_column] = ""
        sheet.displaced[number_column] = "catalogNumber"
        sheet.terms[id_column] = "catalogNumber"
        # Other tables may still be joined by it.
        sheet.extra_columns["id"] = [id_column]


def warn_of_unread_flags(sheet: Sheet, job: Job) -> None:
    """Warn of each unread column that seems to mark the rows whose places must be withheld."""
    for column, uses in enumerate(sheet.column_uses()):
        heading = sheet.table.headings[column]
        if uses or column in sheet.left_out or not _FLAG_HEADING.search(heading):
            continue
        if any(is_flag_set(row.cells[column]) for row in sheet.table.rows()):
            message = (
                f"the column “{heading}” seems to mark sensitive records, but it protects none. To withhold their "
                f'places, add --protect-column "{heading}".'
            )
            job.report.add(warning(sheet.table.place(), message))


def doubt_coordinates(sheet: Sheet, job: Job) -> None:
    """Mark the sheet's rows, with a warning, if unread columns seem to hold parts of their coordinates.

    A coordinate that lacks such a part is then published only as text.
    """
    degree_columns = [column for column, term in enumerate(sheet.terms) if term in _DEGREE_TERMS]
    if not degree_columns:
        return
    unread = [column for column, uses in enumerate(sheet.column_uses()) if not uses and not sheet.in_archive]
    hemisphere_columns = [column for column, term in enumerate(sheet.terms) if term.endswith("Hemisphere")]
    unit_columns = [column for column, term in enumerate(sheet.terms) if term == "coordinateUnit"]
    if not (unread or hemisphere_columns or unit_columns):
        return
    cells = _sample(sheet, degree_columns, unread + hemisphere_columns + unit_columns)
    unread_cells = {column: cells[column] for column in unread if cells[column]}
    degrees = set().union(*(cells[column] for column in degree_columns))
    suspects = _find_subdivisions(sheet, unread_cells, degrees) | _find_hemispheres(sheet, unread_cells)
    suspects |= _find_units(sheet, unread_cells, degree_columns)
    parts = set(suspects.values())
    if any(cells[column] & _PACKED_UNITS for column in unit_columns):
        parts.add("unit")
    for axis, (_, negative) in _HEMISPHERE_WORDS.items():
        # Where a column gives the hemisphere, an empty cell in it leaves that unknown.
        if any(
            sheet.terms[column].startswith(axis.lower()) and cells[column] & negative for column in hemisphere_columns
        ):
            parts.add(axis)
    if parts:
        sheet.defaults[UNREAD_COORDINATE_PARTS] = " ".join(sorted(parts))
    if suspects:
        names = "”, “".join(sheet.table.column_name(column) for column in sorted(suspects))
        message = (
            f"“{names}” may hold parts of the coordinates, so a coordinate that lacks such a part is published only "
            "as text. Give each its term with --mapping, such as latitudeMinutes, longitudeSeconds, "
            "latitudeHemisphere or coordinateUnit."
        )
        job.report.add(warning(sheet.table.place(), message))


def _sample(sheet: Sheet, degree_columns: list[int], other_columns: list[int]) -> dict[int, set[str]]:
    """Return the distinct cells of these columns, in lower case, in the first rows that have coordinates."""
    cells: dict[int, set[str]] = {column: set() for column in degree_columns + other_columns}
    located_rows = (row for row in sheet.table.rows() if any(row.cells[column] for column in degree_columns))
    for row in islice(located_rows, _ROWS_SAMPLED):
        for column, texts in cells.items():
            if row.cells[column] and row.cells[column] not in NULLS:
                texts.add(row.cells[column].lower().rstrip("."))
    return cells


def _find_subdivisions(sheet: Sheet, unread_cells: dict[int, set[str]], degrees: set[str]) -> dict[int, str]:
    """Return the columns that may hold minutes or seconds, each with which of the two."""
    numeric = [column for column, texts in unread_cells.items() if _are_mostly(texts, _UNDER_SIXTY)]
    if not any(map(_WHOLE_DEGREES.fullmatch, degrees)):
        return {}
    has_minutes = {"latitudeMinutes", "longitudeMinutes"} <= set(sheet.terms)
    part, pattern = ("seconds", _SECONDS_HEADING) if has_minutes else ("minutes", _MINUTES_HEADING)
    named = [column for column in numeric if pattern.search(sheet.table.headings[column])]
    # Whatever their headings, two such columns beside nothing but whole degrees are one for each axis.
    if not has_minutes and len(numeric) > 1 and _are_mostly(degrees, _WHOLE_DEGREES):
        return dict.fromkeys(numeric, part)
    return dict.fromkeys(named, part)


def _are_mostly(texts: set[str], pattern: re.Pattern[str]) -> bool:
    """Return whether at least four in five of the texts match, so that a few slips do not hide a column's nature."""
    return sum(1 for text in texts if pattern.fullmatch(text)) * 5 >= len(texts) * 4


def _find_hemispheres(sheet: Sheet, unread_cells: dict[int, set[str]]) -> dict[int, str]:
    """Return the columns that may put a coordinate in the south or the west, each with its axis."""
    candidates = {
        column: axis
        for column, texts in unread_cells.items()
        for axis, (positive, negative) in _HEMISPHERE_WORDS.items()
        if texts <= positive | negative and f"{axis.lower()}Hemisphere" not in sheet.terms
    }
    has_both_axes = len(set(candidates.values())) == len(_HEMISPHERE_WORDS)
    suspects = {}
    for column, axis in candidates.items():
        is_likely = has_both_axes or _HEMISPHERE_HEADING.search(sheet.table.headings[column])
        if is_likely and unread_cells[column] & _HEMISPHERE_WORDS[axis][1]:
            suspects[column] = axis
    return suspects


def _find_units(sheet: Sheet, unread_cells: dict[int, set[str]], degree_columns: list[int]) -> dict[int, str]:
    """Return the columns that leave in doubt whether a plain number is in decimal degrees."""
    degree_headings = {sheet.table.headings[column] for column in degree_columns}
    suspects = {}
    for column, texts in unread_cells.items():
        names_units = texts & _PACKED_UNITS and texts <= {*_PACKED_UNITS, "dd"}
        # Under one heading that spans three columns, the one that is read may hold the minutes or the seconds.
        shares_heading = sheet.table.headings[column] in degree_headings and _are_mostly(texts, _WHOLE_DEGREES)
        if names_units or shares_heading:
            suspects[column] = "unit"
    return suspects
