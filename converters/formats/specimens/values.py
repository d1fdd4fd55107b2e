"""Puts a row's values in their standard forms. What was typed stays, in its verbatim term where it has one."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from converters.formats.specimens import dates, measures
from converters.formats.specimens.vocabulary import DATES, DECIMALS, HEMISPHERES, INFRASPECIFIC, INTEGERS
from converters.rdf.namespaces import XSD
from converters.rdf.terms import literal
from converters.rdf.xsd import date_literal

Values = dict[str, str]
# Told the topic and the message of a warning.
Warn = Callable[[str, str], None]

VERBATIM = {
    "eventDate": "verbatimEventDate",
    "decimalLatitude": "verbatimLatitude",
    "decimalLongitude": "verbatimLongitude",
    "minimumElevationInMeters": "verbatimElevation",
    "maximumElevationInMeters": "verbatimElevation",
    "minimumDepthInMeters": "verbatimDepth",
    "maximumDepthInMeters": "verbatimDepth",
}
_NUMERIC = {*DECIMALS, "decimalLatitude", "decimalLongitude"}
_STANDARDISED = {*DATES, *INTEGERS, *_NUMERIC}
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")


class Habits(NamedTuple):
    """What a table's own values show about how to read the doubtful ones."""

    date_orders: dict[str, str]
    decimal_comma: bool


def standardised(typed: Values, habits: Habits, warn: Warn) -> Values:
    typed = with_hemispheres(typed)
    values = dict(typed)
    for term in sorted(_STANDARDISED.intersection(typed)):
        text, verbatim = typed[term], VERBATIM.get(term)
        try:
            values[term] = _standard(term, text, habits)
        except ValueError as error:
            topic = getattr(error, "topic", "Numbers and coordinates that could not be read")
            warn(topic, f"{term} “{text}” is published only as text, because {error}.")
            # Where the verbatim term is taken, the value stays as plain text so that it is not lost.
            if verbatim and values.setdefault(verbatim, text) == text:
                del values[term]
        else:
            if (
                verbatim
                and values[term] != text.replace(",", ".")
                and not values[term].startswith(text.replace(" ", "T"))
            ):
                values.setdefault(verbatim, text)
    _fill_gaps(values, typed)
    return {term: text for term, text in values.items() if text}


def with_hemispheres(typed: Values) -> Values:
    """For a table that has N or S, and E or W, in columns of their own."""
    return typed | {
        term: f"{typed[term]} {typed[column][0].upper()}"
        for term, column in HEMISPHERES.items()
        if term in typed and column in typed and not typed[term].upper().endswith(typed[column][0].upper())
    }


def typed_literal(term: str, text: str) -> str:
    if term in DATES:
        return date_literal(text) or literal(text)
    if term in INTEGERS and text.isascii() and text.isdecimal():
        return literal(text, datatype=XSD.integer)
    if term in _NUMERIC and text.isascii() and _DECIMAL.fullmatch(text):
        return literal(text, datatype=XSD.decimal)
    return literal(text)


def _standard(term: str, text: str, habits: Habits) -> str:
    if term in DATES:
        return dates.iso_date(text, habits.date_orders.get(term, ""))
    if term in ("decimalLatitude", "decimalLongitude"):
        return measures.degrees(text, term.removeprefix("decimal"))
    if term in DECIMALS:
        return measures.decimal(text, habits.decimal_comma)
    whole = re.fullmatch(r"0*(\d+)([.,]0)?", dates.month_number(text) if term == "month" else text)
    return text if not whole else "" if whole[1] == "0" and term != "individualCount" else whole[1]


def _fill_gaps(values: Values, typed: Values) -> None:
    """Reads what the row gives only in parts or verbatim, if that can be done without doubt."""
    if "eventDate" not in typed and len(values.get("year", "")) == 4:
        parts = [values.get(term, "") for term in ("year", "month", "day")]
        _attempt(values, "eventDate", lambda: dates.iso_date("-".join(part.zfill(2) for part in parts)))
    for axis in measures.AXES:
        if f"decimal{axis}" not in typed and (text := typed.get(f"verbatim{axis}")):
            _attempt(values, f"decimal{axis}", partial(measures.degrees, text, axis))
    for what in ("Elevation", "Depth"):
        low, high = f"minimum{what}InMeters", f"maximum{what}InMeters"
        if low not in values and high not in values and (span := measures.metres(values.get(f"verbatim{what}", ""))):
            values[low], values[high] = span
    _fill_name(values)


def _fill_name(values: Values) -> None:
    genus, epithet = values.get("genus", ""), values.get("specificEpithet", "")
    lower = [(mark, values.pop(column), column) for column, mark in INFRASPECIFIC.items() if column in values]
    if lower:
        values.setdefault("infraspecificEpithet", lower[-1][1])
        values.setdefault("taxonRank", lower[-1][2])
    elif infraspecific := values.get("infraspecificEpithet"):
        rank = values.get("taxonRank", "").lower()
        lower = [(INFRASPECIFIC.get("forma" if rank == "form" else rank, ""), infraspecific, rank)]
    if re.match(r"[A-Z][a-z]+ [a-z×]", epithet) or (epithet.istitle() and not genus and "scientificName" not in values):
        # A column called Species often holds the whole name.
        words = values.pop("specificEpithet").split()
    else:
        words = [genus, epithet] if genus else []
    if words:
        words += [word for mark, name, _ in lower if name not in words[2:] for word in (mark, name)]
        values.setdefault("scientificName", " ".join(filter(None, words)))


def _attempt(values: Values, term: str, read: Callable[[], str]) -> None:
    with suppress(ValueError):
        values[term] = read()
