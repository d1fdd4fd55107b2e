"""Make literals with the XML Schema datatype that fits their value."""

import datetime
import re
from functools import lru_cache

from converters.rdf.namespaces import XSD
from converters.rdf.terms import literal

TRUE = literal("true", datatype=XSD.boolean)

_YEAR_MONTH_DAY = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?")
_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
# This matches the end of a time such as 10:30:00+0100, and splits it where the zone lacks its colon.
_ZONE_WITHOUT_COLON = re.compile(r"(:\d\d[.\d]*[+-]\d\d)(\d\d)$")


@lru_cache(maxsize=4096)
def date_literal(text: str) -> str | None:
    """Return an ISO 8601 year, month, day or date-time typed by its precision, or None if there is no such date."""
    try:
        if match := _YEAR_MONTH_DAY.fullmatch(text):
            year, month, day = match.groups()
            # This raises ValueError for a date that is not in the calendar.
            datetime.date(int(year), int(month or 1), int(day or 1))
            if day:
                return literal(text, datatype=XSD.date)
            return literal(text, datatype=XSD.gYearMonth if month else XSD.gYear)
        if _DATE_TIME.fullmatch(text):
            datetime.datetime.fromisoformat(text)
            return literal(text, datatype=XSD.dateTime)
    except ValueError:
        pass
    return None


def timestamp_literal(text: str) -> str:
    """Return a typed date or date-time, or a plain literal if the text is neither.

    It accepts what programs often write: a space in place of the T, or a time zone without its colon.
    """
    iso_text = _ZONE_WITHOUT_COLON.sub(r"\1:\2", text.replace(" ", "T"))
    return date_literal(iso_text) or literal(text)


def integer_literal(number: int) -> str:
    """Return an xsd:integer literal."""
    return literal(str(number), datatype=XSD.integer)
