"""Put a row's values in their standard forms. What was typed is kept in a verbatim term, where there is one."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from converters.formats.specimens import dates, measures
from converters.formats.specimens.vocabulary import COORDINATES, DATES, DECIMALS, HEMISPHERES, INFRASPECIFIC, INTEGERS
from converters.rdf.namespaces import XSD
from converters.rdf.terms import literal
from converters.rdf.xsd import date_literal

# A row's values are keyed by term.
Values = dict[str, str]
# This callback takes the topic and the message of a warning.
Warn = Callable[[str, str], None]

NUMERIC_TERMS = {*DECIMALS, *COORDINATES}
_TERMS_TO_STANDARDISE = {*DATES, *INTEGERS, *NUMERIC_TERMS}
_VERBATIM_TERMS = {
    "eventDate": "verbatimEventDate",
    "decimalLatitude": "verbatimLatitude",
    "decimalLongitude": "verbatimLongitude",
    "minimumElevationInMeters": "verbatimElevation",
    "maximumElevationInMeters": "verbatimElevation",
    "minimumDepthInMeters": "verbatimDepth",
    "maximumDepthInMeters": "verbatimDepth",
}
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
# A whole number may be exported as 007 or as 7.0.
_WHOLE_NUMBER = re.compile(r"0*(?P<digits>\d+)([.,]0)?")
_GENUS_AND_EPITHET = re.compile(r"[A-Z][a-z]+ [a-z×]")


class TableConventions(NamedTuple):
    """Hold what a table's unambiguous values show about how to read its ambiguous ones."""

    # Each date term is in the order `dmy` or `mdy`, or has "" if its order is not known.
    date_orders: dict[str, str]
    decimal_comma: bool


def standardise(original: Values, conventions: TableConventions, warn: Warn) -> Values:
    """Return a row with its dates, numbers and scientific name in standard form, and without empty values."""
    original = with_hemispheres(original)
    values = dict(original)
    for term in sorted(_TERMS_TO_STANDARDISE.intersection(original)):
        text = original[term]
        verbatim_term = _VERBATIM_TERMS.get(term)
        try:
            values[term] = _standard_form(term, text, conventions)
        except ValueError as error:
            topic = getattr(error, "topic", "Numbers and coordinates that could not be read")
            warn(topic, f"{term} “{text}” is published only as text, because {error}.")
            if verbatim_term:
                values.setdefault(verbatim_term, text)
                # If the verbatim term holds something else, the value stays as plain text so that it is not lost.
                if values[verbatim_term] == text:
                    del values[term]
        else:
            if verbatim_term and not _differs_only_in_form(values[term], text):
                values.setdefault(verbatim_term, text)
    _fill_gaps(values, original)
    _fill_scientific_name(values)
    return {term: text for term, text in values.items() if text}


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
    if term in DATES:
        return date_literal(text) or literal(text)
    if term in INTEGERS and text.isascii() and text.isdecimal():
        return literal(text, datatype=XSD.integer)
    if term in NUMERIC_TERMS and text.isascii() and _DECIMAL.fullmatch(text):
        return literal(text, datatype=XSD.decimal)
    return literal(text)


def _standard_form(term: str, text: str, conventions: TableConventions) -> str:
    """Return a date or number in standard form, or "" if it says that there is none. Raise ValueError if unreadable."""
    if term in DATES:
        return dates.iso_date(text, conventions.date_orders.get(term, ""))
    if term in COORDINATES:
        return measures.decimal_degrees(text, term.removeprefix("decimal"))
    if term in DECIMALS:
        return measures.plain_decimal(text, conventions.decimal_comma)
    match = _WHOLE_NUMBER.fullmatch(dates.month_number(text) if term == "month" else text)
    if not match:
        return text
    # A count can be zero, but a year, month or day of zero is one that is not known.
    if match["digits"] == "0" and term != "individualCount":
        return ""
    return match["digits"]


def _differs_only_in_form(standard: str, original: str) -> bool:
    """Return whether standardising changed no more than a decimal comma, the T before a time, or padding at the end."""
    return standard == original.replace(",", ".") or standard.startswith(original.replace(" ", "T"))


def _fill_gaps(values: Values, original: Values) -> None:
    """Add the date, coordinates, elevation and depth that the row gives only in parts or verbatim, if beyond doubt."""
    if "eventDate" not in original and len(values.get("year", "")) == len("YYYY"):
        date = "-".join(values.get(term, "").zfill(2) for term in ("year", "month", "day"))
        with suppress(ValueError):
            values["eventDate"] = dates.iso_date(date)
    for axis in measures.AXES:
        if f"decimal{axis}" not in original and (text := original.get(f"verbatim{axis}")):
            with suppress(ValueError):
                values[f"decimal{axis}"] = measures.decimal_degrees(text, axis)
    for dimension in ("Elevation", "Depth"):
        minimum_term, maximum_term = f"minimum{dimension}InMeters", f"maximum{dimension}InMeters"
        if minimum_term in values or maximum_term in values:
            continue
        if limits := measures.range_in_metres(values.get(f"verbatim{dimension}", "")):
            values[minimum_term], values[maximum_term] = limits


def _fill_scientific_name(values: Values) -> None:
    """Build a scientificName from the columns for its parts, if the row has none."""
    genus = values.get("genus", "")
    epithet = values.get("specificEpithet", "")
    infraspecific_names = _take_infraspecific_names(values)
    is_genus_alone = epithet.istitle() and not genus and "scientificName" not in values
    if _GENUS_AND_EPITHET.match(epithet) or is_genus_alone:
        # A column called Species often holds the whole name.
        species_words = values.pop("specificEpithet").split()
    elif genus:
        species_words = [genus, epithet]
    else:
        return
    words = list(species_words)
    words_after_binomial = species_words[2:]
    for rank_abbreviation, name in infraspecific_names:
        if name not in words_after_binomial:
            words += [rank_abbreviation, name]
    values.setdefault("scientificName", " ".join(word for word in words if word))


def _take_infraspecific_names(values: Values) -> list[tuple[str, str]]:
    """Return the rank's abbreviation and the epithet of each name below the species.

    The subspecies, variety and forma columns are not Darwin Core terms, so they are removed from the row.
    The lowest of them supplies infraspecificEpithet and taxonRank, if the row lacks those.
    """
    ranks = [rank for rank in INFRASPECIFIC if rank in values]
    if ranks:
        lowest_rank = ranks[-1]
        values.setdefault("infraspecificEpithet", values[lowest_rank])
        values.setdefault("taxonRank", lowest_rank)
        return [(INFRASPECIFIC[rank], values.pop(rank)) for rank in ranks]
    if epithet := values.get("infraspecificEpithet"):
        rank = values.get("taxonRank", "").lower()
        if rank == "form":
            rank = "forma"
        return [(INFRASPECIFIC.get(rank, ""), epithet)]
    return []
