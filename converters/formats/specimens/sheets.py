"""Guess what the rows of a table of specimen data are."""

import re

from converters.formats.specimens import headings
from converters.formats.specimens.vocabulary import DETERMINATION, EVENT, LOCATION
from converters.tables.sheet import IGNORED, Sheet
from converters.tables.table import Table

_TABLE_NAME_PATTERNS = {
    "determinations": r"determin|identific|annotation|^dets?$",
    "images": r"image|media|photo",
    "organisms": r"organism|individual",
}


def sheet_from_headings(table: Table, kind: str = "", alone: bool = False) -> Sheet:
    """Return a sheet whose terms come from the table's headings. Its kind is guessed unless it is given.

    Pass `alone` when no other table holds specimens. A table that would be ignored, or read as determinations, is
    then read as occurrences.
    """
    if not kind:
        kind = _guess_kind(table)
        if alone and kind in ("determinations", IGNORED):
            kind = "occurrences"
    kind_for_headings = kind if kind in headings.HEADINGS_BY_KIND else "occurrences"
    return Sheet.from_headings(table, kind, headings.HEADINGS_BY_KIND[kind_for_headings])


def _guess_kind(table: Table) -> str:
    """Guess what a table's rows hold, from its name and its headings."""
    terms = {headings.term_for(heading, "occurrences") for heading in table.headings}
    has_collecting_terms = bool(terms & {"recordedBy", "basisOfRecord", "recordNumber"})
    has_location = bool(terms & set(LOCATION))
    # A date alone shows nothing, because other kinds of table have a column called Date too.
    has_event = bool((terms & set(EVENT)) - {"eventDate"})
    for kind, pattern in _TABLE_NAME_PATTERNS.items():
        looks_like_specimens = has_collecting_terms or (kind == "determinations" and has_location)
        if re.search(pattern, table.name.lower()) and not looks_like_specimens:
            return kind
    if has_collecting_terms or has_location or has_event:
        return "occurrences"
    if terms & {"identifiedBy", "dateIdentified"}:
        return "determinations"
    if terms & {"bestQualityAccessURI", "associatedMedia", "fileName"} and terms.isdisjoint(DETERMINATION):
        return "images"
    if terms & {"catalogNumber", "occurrenceID"}:
        return "occurrences"
    return IGNORED
