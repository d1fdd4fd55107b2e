"""Read dates as spans of days, so that 1991 is the whole of that year. A day is a `datetime` ordinal."""

import calendar
import datetime
import re

# A date is a year, optionally with a month, optionally with a day. A time of day is accepted and ignored.
_DATE = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T.*)?)?)?")
_YEAR_RANGE = re.compile(r"^(\d{4})-(\d{4})$")
_OPEN_ENDS = ("", "..")
_EARLIEST_DAY = datetime.date.min.toordinal()
_LATEST_DAY = datetime.date.max.toordinal()


def parse_period(text: str, open_ends: bool = False) -> tuple[int, int] | None:
    """Return the first and last day of an ISO date, of `start/end`, or of a range of years like 1990-1995.

    With `open_ends`, the start or the end may be left out. Return None if the text is not a valid period.
    """
    start_text, slash, end_text = _YEAR_RANGE.sub(r"\1/\2", text).partition("/")
    start_is_open = open_ends and start_text in _OPEN_ENDS
    start = (_EARLIEST_DAY, _EARLIEST_DAY) if start_is_open else _days_of_date(start_text)
    if not slash:
        return start
    end_is_open = open_ends and end_text in _OPEN_ENDS
    end = (_LATEST_DAY, _LATEST_DAY) if end_is_open else _days_of_date(end_text)
    if not start or not end:
        return None
    first_day, _ = start
    _, last_day = end
    return (first_day, last_day) if first_day <= last_day else None


def year_of(day: float) -> int:
    """Return the year that a day is in."""
    return datetime.date.fromordinal(int(day)).year


def _days_of_date(text: str) -> tuple[int, int] | None:
    """Return the first and last day of one year, month or day, or None if there is no such date."""
    match = _DATE.fullmatch(text)
    if not match:
        return None
    year, month, day = match.groups()
    try:
        first = datetime.date(int(year), int(month or 1), int(day or 1))
        last_month = int(month or 12)
        _, days_in_month = calendar.monthrange(first.year, last_month)
        last = datetime.date(first.year, last_month, int(day or days_in_month))
    except ValueError:
        return None
    return first.toordinal(), last.toordinal()
