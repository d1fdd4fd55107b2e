"""Put a row's values in their standard forms. What was typed is kept in a verbatim term, where there is one."""

import re
from collections.abc import Callable

from converters.formats.specimens import date_parts, measures, names, people, places
from converters.formats.specimens.vocabulary import (
    COORDINATES,
    DATES,
    DECIMALS,
    HEMISPHERES,
    INTEGERS,
    PARTS,
    STAND_INS,
)
from converters.formats.specimens.working_row import TableConventions, Values, WorkingRow
from converters.rdf.namespaces import XSD
from converters.rdf.terms import literal
from converters.rdf.xsd import date_literal

# This callback takes the topic and the message of a warning.
Warn = Callable[[str, str], None]

NUMERIC_TERMS = {*DECIMALS, *COORDINATES}
_TYPED_TERMS = {*DATES, *INTEGERS, *NUMERIC_TERMS}
_DECIMALS = set(DECIMALS)
_COUNTS = set(INTEGERS) - {"year", "month", "day"}
_PARTS_OF_PEOPLE = {*PARTS["recordedBy"], *PARTS["recordNumber"], *PARTS["identifiedBy"]}
_VERBATIM_TERMS = {
    "minimumElevationInMeters": "verbatimElevation",
    "maximumElevationInMeters": "verbatimElevation",
    "minimumDepthInMeters": "verbatimDepth",
    "maximumDepthInMeters": "verbatimDepth",
}
# The text of each column on the left follows that of the term on the right, after the separator.
_CONTINUATIONS = {"localityNotes": ("locality", "; "), "plantDescription": ("occurrenceRemarks", " | ")}
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
# A whole number may be exported as 007 or as 7.0.
_WHOLE_NUMBER = re.compile(r"0*(?P<digits>\d+)([.,]0)?")
_KIND_OF_TYPE = re.compile(r"(?i)(iso)?(holo|para|syn|lecto|neo|epi|topo|allo|co|paralecto)?type\b.*")


def read_values(original: Values, conventions: TableConventions) -> WorkingRow:
    """Return a row with its parts put together, its dates and numbers in standard form, and no empty values."""
    row = WorkingRow(dict(original), conventions)
    values = row.values
    names.move_lone_epithet(row)
    for stand_in in sorted(STAND_INS.keys() & values.keys()):
        row.fill(STAND_INS[stand_in], row.take(stand_in), stand_in)
    for part, (term, separator) in _CONTINUATIONS.items():
        if text := row.take(part):
            values[term] = separator.join(dict.fromkeys([values.get(term, text), text]))
    # In a herbarium's table, a column called Type says what kind of type specimen it is.
    if "type" in values and "typeStatus" not in values and _KIND_OF_TYPE.fullmatch(values["type"]):
        values["typeStatus"] = row.take("type")
    names.put_together(row)
    if not _PARTS_OF_PEOPLE.isdisjoint(values):
        people.put_together(row)
    date_parts.standardise(row)
    places.standardise_coordinates(row)
    _standardise_numbers(row)
    places.join_lengths(row)
    _fill_limits(values)
    row.values = {term: text for term, text in values.items() if text}
    return row


def standardise(original: Values, conventions: TableConventions, warn: Warn) -> Values:
    """Return the values that `read_values` makes of a row, and pass each of its warnings to `warn`."""
    row = read_values(original, conventions)
    for _, topic, message in row.warnings:
        warn(topic, message)
    return row.values


def with_hemispheres(values: Values) -> Values:
    """Return a copy of the row in which each coordinate ends with the N, S, E or W from its hemisphere column."""
    joined = dict(values)
    for term, column in HEMISPHERES.items():
        if term in values and column in values:
            letter = values[column][0].upper()
            if not values[term].upper().endswith(letter):
                joined[term] = f"{values[term]} {letter}"
    return joined


def typed_literal(term: str, text: str) -> str:
    """Return a literal with the term's datatype, or a plain literal if the text is not valid for that datatype."""
    if term not in _TYPED_TERMS:
        return literal(text)
    if term in DATES:
        return date_literal(text) or literal(text)
    if term in INTEGERS and text.isascii() and text.isdecimal():
        return literal(text, datatype=XSD.integer)
    if term in NUMERIC_TERMS and text.isascii() and _DECIMAL.fullmatch(text):
        return literal(text, datatype=XSD.decimal)
    return literal(text)


def _standardise_numbers(row: WorkingRow) -> None:
    values = row.values
    for term in sorted(_COUNTS.intersection(values)):
        if match := _WHOLE_NUMBER.fullmatch(values[term]):
            values[term] = match["digits"]
        # A count can be zero, but a year or a day of zero is one that is not known.
        if values[term] == "0" and term != "individualCount":
            del values[term]
            row.leave_out(term, "zero stands for a value that is not known", on_purpose=True)
    for term in sorted(_DECIMALS.intersection(values), reverse=True):
        text = values[term]
        verbatim_term = _VERBATIM_TERMS.get(term)
        try:
            values[term] = measures.plain_decimal(text, row.conventions.decimal_comma)
        except ValueError as error:
            message = f"{term} “{text}” is published only as text, because {error}."
            row.warn(term, "Numbers and coordinates that could not be read", message)
            if verbatim_term:
                row.keep_verbatim(verbatim_term, row.take(term))
        else:
            if verbatim_term and not values[term].startswith(text.replace(",", ".")):
                values.setdefault(verbatim_term, text)


def _fill_limits(values: Values) -> None:
    """Add the elevation and the depth in metres, if the row gives them only verbatim but with a unit."""
    for dimension in ("Elevation", "Depth"):
        if f"verbatim{dimension}" not in values:
            continue
        minimum_term, maximum_term = f"minimum{dimension}InMeters", f"maximum{dimension}InMeters"
        if minimum_term in values or maximum_term in values:
            continue
        if limits := measures.range_in_metres(values[f"verbatim{dimension}"]):
            values[minimum_term], values[maximum_term] = limits
