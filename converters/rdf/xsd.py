"""Literals typed by what they really are."""

import datetime
import re

from converters.rdf.namespaces import XSD
from converters.rdf.terms import literal

TRUE = literal("true", datatype=XSD.boolean)

_PARTIAL = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?")


def date_literal(text: str) -> str | None:
    """An ISO year, month, day or moment, typed by its precision. None if there is no such date."""
    try:
        if match := _PARTIAL.fullmatch(text):
            year, month, day = match.groups()
            datetime.date(int(year), int(month or 1), int(day or 1))
            return literal(text, datatype=XSD.date if day else XSD.gYearMonth if month else XSD.gYear)
        if re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?", text):
            datetime.datetime.fromisoformat(text)
            return literal(text, datatype=XSD.dateTime)
    except ValueError:
        pass
    return None


def timestamp(text: str) -> str:
    """A date or moment as programs write it, with a space for the T or no colon in the zone. Any other stays text."""
    return date_literal(re.sub(r"(:\d\d[.\d]*[+-]\d\d)(\d\d)$", r"\1:\2", text.replace(" ", "T"))) or literal(text)


def integer(number: int) -> str:
    return literal(str(number), datatype=XSD.integer)
