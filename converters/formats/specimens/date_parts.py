"""Put a row's dates in ISO 8601, whether each is in one column or is spread over several."""

import re

from converters.formats.specimens import date_serials, dates
from converters.formats.specimens.working_row import WorkingRow

_START = ("year", "month", "day")
_END = ("endYear", "endMonth", "endDay")
_IDENTIFIED = ("yearIdentified", "monthIdentified", "dayIdentified")
_OTHER_DATES = ("dateIdentified", "georeferencedDate", "modified", "created", "MetadataDate")
# A whole number may be exported as 007 or as 7.0.
_WHOLE_NUMBER = re.compile(r"0*(?P<digits>\d{1,9})([.,]0+)?")
_NOT_KNOWN = "it only says that the date, or a part of it, is not known"


def standardise(row: WorkingRow) -> None:
    """Put each date in standard form. One that cannot be read is published only as text, with a warning."""
    values = row.values
    if "eventDate" in values:
        _read_event_date(row)
    if not values.keys().isdisjoint(_START):
        _read_year_month_and_day(row)
    if "endDate" in values or not values.keys().isdisjoint(_END):
        _add_end(row)
    for term in _OTHER_DATES:
        if text := values.get(term):
            try:
                values[term] = _iso_date(row, term, text)
            except dates.DateError as error:
                _warn(row, term, text, error)
            if not values[term]:
                row.leave_out(term, _NOT_KNOWN, on_purpose=True)
    if not values.keys().isdisjoint(_IDENTIFIED):
        parts = [row.take(term) for term in _IDENTIFIED]
        try:
            date = _date_from_parts(parts)
        except dates.DateError as error:
            _warn(row, "dateIdentified", _as_typed(parts), error)
            date = _as_typed(parts)
        if date and not values.setdefault("dateIdentified", date).startswith(date):
            _leave_out_parts(row, _IDENTIFIED, parts, "another column gives the row a different dateIdentified")


def _iso_date(row: WorkingRow, term: str, text: str) -> str:
    if doubts := row.conventions.doubtful_numbers:
        date_serials.refuse_doubtful(text, doubts.get(term, ""))
    return dates.iso_date(text, row.conventions.date_orders.get(term, ""))


def _warn(row: WorkingRow, term: str, text: str, error: dates.DateError) -> None:
    row.warn(term, error.topic, f"{term} “{text}” is published only as text, because {error}.")


def _read_event_date(row: WorkingRow) -> None:
    text = row.take("eventDate")
    try:
        date = _iso_date(row, "eventDate", text)
    except dates.DateError as error:
        _warn(row, "eventDate", text, error)
        row.keep_verbatim("verbatimEventDate", text)
        return
    if date:
        row.values["eventDate"] = date
    if not date.startswith(text.replace(" ", "T")):
        row.values.setdefault("verbatimEventDate", text)


def _read_year_month_and_day(row: WorkingRow) -> None:
    """Publish the year, month and day, and the date that they make, only if together they are possible."""
    values = row.values
    parts = [row.take(term) for term in _START]
    try:
        numbers = _numbers(parts)
        year, month, day = numbers
        # Darwin Core allows a month and a day without a year. They are checked against a leap year.
        date = dates.from_numbers(year or 2000, month or (1 if day else 0), day)
    except dates.DateError as error:
        _warn(row, "eventDate", _as_typed(parts), error)
        row.keep_verbatim("verbatimEventDate", _as_typed(parts))
        return
    for term, text, number in zip(_START, parts, numbers, strict=True):
        if number:
            values[term] = str(number)
        elif text:
            row.leave_out(term, _NOT_KNOWN, on_purpose=True)
    if year:
        values.setdefault("eventDate", date if month else str(year))


def _add_end(row: WorkingRow) -> None:
    """Make eventDate a range. Without its end the start would claim too much, so both are then only text."""
    values = row.values
    start = values.get("eventDate", "")
    end_text = row.take("endDate")
    parts = [row.take(term) for term in _END]
    if end_text:
        _leave_out_parts(row, _END, parts, "another column gives the whole end date")
    try:
        end = _iso_date(row, "eventDate", end_text) if end_text else _date_from_parts(_complete_end(parts, start))
        if end:
            values["eventDate"] = dates.date_range(start, end)
        else:
            row.leave_out("endDate", _NOT_KNOWN, on_purpose=True)
    except dates.DateError as error:
        typed = f"{row.take('eventDate')} to {end_text or _as_typed(parts)}".strip()
        _warn(row, "eventDate", typed, error)
        row.keep_verbatim("verbatimEventDate", typed)
        for term in _START:
            row.take(term)


def _leave_out_parts(row: WorkingRow, terms: tuple[str, ...], parts: list[str], because: str) -> None:
    for term, text in zip(terms, parts, strict=True):
        if text:
            row.leave_out(term, because)


def _complete_end(parts: list[str], start: str) -> list[str]:
    """Return the parts of an end date, with the start's year and month where it leaves those out."""
    year, month, day = _numbers(parts)
    if year or not (month or day):
        return parts
    return [start[:4], parts[1] if month else start[5:7], parts[2]]


def _date_from_parts(parts: list[str]) -> str:
    """Return the date for a year, a month and a day, or "" if none is known. Raise DateError if there is no such."""
    year, month, day = _numbers(parts)
    if (day and not month) or (month and not year):
        raise dates.DateError("its year or its month is missing")
    return dates.from_numbers(year, month, day) if year else ""


def _numbers(parts: list[str]) -> list[int]:
    """Return the year, month and day as numbers, with 0 for one that is not known. Raise DateError if unreadable."""
    year, month, day = parts
    numbers = []
    for text in (year, dates.month_number(month), day):
        if match := _WHOLE_NUMBER.fullmatch(text):
            numbers.append(int(match["digits"]))
        elif dates.says_no_date(text):
            numbers.append(0)
        else:
            raise dates.DateError("it is not a date")
    return numbers


def _as_typed(parts: list[str]) -> str:
    """Return the parts as one text, such as 1977-4-31, with a question mark for a gap."""
    return "-".join(part or "?" for part in parts).removesuffix("-?").removesuffix("-?")
