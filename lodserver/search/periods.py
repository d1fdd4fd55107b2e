"""Dates as spans of days, so that 1991 is the whole of that year."""

import calendar
import datetime
import re

_DATE = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T.*)?)?)?")
EARLIEST, LATEST = datetime.date.min.toordinal(), datetime.date.max.toordinal()


def period(text: str, open_ends: bool = False) -> tuple[int, int] | None:
    """The first and last day of an ISO date or of `start/end`. With `open_ends`, either may be left out."""
    start, slash, end = (re.sub(r"^(\d{4})-(\d{4})$", r"\1/\2", text)).partition("/")
    first = (EARLIEST, EARLIEST) if open_ends and start in ("", "..") else _days(start)
    last = first if not slash else (LATEST, LATEST) if open_ends and end in ("", "..") else _days(end)
    return (first[0], last[1]) if first and last and first[0] <= last[1] else None


def year_of(day: float) -> int:
    return datetime.date.fromordinal(int(day)).year


def _days(text: str) -> tuple[int, int] | None:
    if not (match := _DATE.fullmatch(text)):
        return None
    year, month, day = (int(part) if part else None for part in match.groups())
    try:
        first = datetime.date(year or 0, 1 if month is None else month, 1 if day is None else day)
        last = first.replace(month=month or 12, day=day or calendar.monthrange(first.year, month or 12)[1])
    except ValueError:
        return None
    return first.toordinal(), last.toordinal()
