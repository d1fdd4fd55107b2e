"""Convert dates as collectors write them to ISO 8601, at their true precision and without guessing."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from converters.rdf.xsd import date_literal

# Months are read in English, French, German, Spanish, Portuguese and Italian, and in the Roman numerals of labels.
_MONTH_NAMES = (
    "january janvier januar enero janeiro gennaio",
    "february fevrier februar febrero fevereiro febbraio",
    "march mars marz marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_LAST_MONTH = 12
_SHORTEST_ABBREVIATION = 3
_IGNORED_WORDS = {
    *("of", "de", "del", "the", "st", "nd", "rd", "th", "er"),
    *("mon", "tue", "wed", "thu", "fri", "sat", "sun"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
}

# These values say that there is no date: 0000-00-00, s.d., s.n., n.d., n/a, unknown and the like.
_NO_DATE = re.compile(r"(?i)[0\W]*|s\.? ?[dn]\.?|n\.? ?d\.?|n/?a|unk(nown|\.)?|no date|undated|null|none")
_YEAR_FROM_2100 = re.compile(r"(2[1-9]|[3-9]\d)\d\d")
_YYYYMMDD = re.compile(r"[12]\d{7}")
_FIRST_YEAR = 1000
_LAST_YEAR = 2099
# ISO 8601 leaves out of a range's end what it shares with the start, as in 2007-11/12 and 2007-11-13T10:00/12:30.
_MONTH_RANGE = re.compile(r"(?P<year>\d{4})-(?P<start>\d\d)/(?P<end>\d\d)")
_TIME_RANGE = re.compile(r"(?P<start>\d{4}-\d\d-\d\dT[^/]+)/(?P<end>(?:(?:\d\d-)?\d\dT)?\d\d:[^/]+)")
_BASIC_RANGE = re.compile(r"(?P<start>[12]\d{7})/(?P<end>(?:\d\d){1,2}|[12]\d{7})")
# A label may shorten a range of years in the same way, as in 1998/99 and 1998-99.
_YEAR_RANGE = re.compile(r"(?P<century>1\d|20)(?P<start>\d\d)(?P<separator>[/–-])(?P<end>\d\d)")
_EIGHT_DIGITS = re.compile(r"(\d\d)(\d\d)(1[5-9]\d\d|20\d\d)")
_DATE_TIME = re.compile(
    r"""
    (?P<day> \d{4}-\d\d-\d\d ) [T ]
    (?P<hour> \d\d? ) : (?P<minute> \d\d )
    (?: : (?P<second> \d\d ) (?P<fraction> \.\d+ )? )?
    [ ]? (?P<zone> Z | UTC | [+-]\d\d (?: :?\d\d )? )?
    """,
    re.VERBOSE,
)
_TIME_OF_DAY = re.compile(
    r"""
    [ T] \d\d?:\d\d (:\d\d (\.\d+)? )?
    ( [ ]? [ap]m )?
    ( [ ] [A-Z]{3,4} (?=[ ]\d{4}$) )?    # a zone before the year, as in Mon Apr 21 10:00:00 EDT 2006
    """,
    re.VERBOSE | re.IGNORECASE,
)
_TWO_NUMBERS_AND_YEAR = re.compile(r"(\d\d?)[-./ ]+(\d\d?)[-./ ]+\d{4}\b")
# A token is a number, a word, or any other character that is not an ordinary separator.
_TOKEN = re.compile(r"\d+|[a-z]+|[^\s\w.,/-]|\w")
_RANGE_SEPARATOR = re.compile(r"\s+(?:to|-)\s+|\s*[/–—]\s*|-")
_MAX_SEPARATORS_TRIED = 8

# A spreadsheet stores a date as a count of days.
SPREADSHEET_DAYS = re.compile(r"[1-6]\d{4}(\.\d+)?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


def _index_months() -> dict[str, int]:
    """Return the number of the month for each name, abbreviation and Roman numeral."""
    months = {}
    for number, names in enumerate(_MONTH_NAMES, 1):
        for name in names.split():
            for length in range(_SHORTEST_ABBREVIATION, len(name) + 1):
                months[name[:length]] = number
    # This abbreviation could be juin or juillet.
    del months["jui"]
    for number, numeral in enumerate(_ROMAN_MONTHS, 1):
        months[numeral] = number
    return months


_MONTHS = _index_months()


class _DateParts(NamedTuple):
    """Hold the parts of a date, with None for a part that is not given."""

    year: int | None
    month: int | None = None
    day: int | None = None


class DateError(ValueError):
    """Say why a date cannot be read. The report groups these warnings under `topic`."""

    topic = "Dates that could not be read"


class DateOrderError(DateError):
    """Say that a date could be read with either the day or the month first."""

    topic = "Dates whose day and month cannot be told apart"


def only_possible_order(text: str) -> str | None:
    """Return `dmy` or `mdy` if the date can be in only one of those orders, or else None."""
    match = _TWO_NUMBERS_AND_YEAR.match(text)
    if not match:
        return None
    first_must_be_day = int(match[1]) > _LAST_MONTH
    second_must_be_day = int(match[2]) > _LAST_MONTH
    if first_must_be_day == second_must_be_day:
        return None
    return "dmy" if first_must_be_day else "mdy"


@lru_cache(maxsize=4096)
def iso_date(text: str, order: str = "") -> str:
    """Return an ISO 8601 date, date and time, or `start/end` range. Raise DateError if the text cannot be read.

    Return "" for a value that says there is no date. `order` is `dmy` or `mdy`, and settles a date like 3/4/2006.
    """
    if "/" in text and (date := _shortened_range(text)):
        return date
    if (match := _YEAR_RANGE.fullmatch(text)) and match["end"] > match["start"]:
        if int(match["end"]) > _LAST_MONTH:
            return f"{match['century']}{match['start']}/{match['century']}{match['end']}"
        if match["separator"] != "-":
            raise DateError("it could be a month or a range of years")
    # A date that ends in a year from 1500 cannot be YYYYMMDD, since its month would be 15 or more.
    if order and (match := _EIGHT_DIGITS.fullmatch(text)):
        first, second, year = map(int, match.groups())
        return from_numbers(year, *((second, first) if order == "dmy" else (first, second)))
    return format_1_date(text, order)


def from_numbers(year: int, month: int, day: int) -> str:
    """Return the date for a year, and a month and a day that may be 0. Raise DateError if there is no such date."""
    if year < _FIRST_YEAR:
        raise DateError("its century is not given")
    if year > _LAST_YEAR:
        raise DateError("its year could be mistyped, or a spreadsheet's count of days")
    return _format_date(_DateParts(year, month, day))


def date_range(start: str, end: str) -> str:
    """Return the range between two ISO dates, or the one date if they are equal. Raise DateError if there is none."""
    if not start:
        raise DateError("it has an end but no start that can be read")
    if start == end or start.endswith(f"/{end}"):
        return start
    if "/" in start + end:
        raise DateError("it has more than one start or end")
    if start[: len(end)] > end:
        raise DateError("it ends before it starts")
    return f"{start}/{end}"


def says_no_date(text: str) -> bool:
    """Return whether the text is empty, or only says that there is no date."""
    return bool(_NO_DATE.fullmatch(text))


def _shortened_range(text: str) -> str:
    """Return in full a range whose end ISO 8601 shortens, or "" if the text is not one."""
    if match := _MONTH_RANGE.fullmatch(text):
        year = int(match["year"])
        return date_range(from_numbers(year, int(match["start"]), 0), from_numbers(year, int(match["end"]), 0))
    if match := _BASIC_RANGE.fullmatch(text):
        end = match["start"][: -len(match["end"])] + match["end"]
        return date_range(format_1_date(match["start"]), format_1_date(end))
    if match := _TIME_RANGE.fullmatch(text):
        start = format_1_date(match["start"])
        day, _, time = match["end"].rpartition("T")
        shared = match["start"][: len("YYYY-MM-DD") - len(day)]
        # The start's time zone applies to an end that has none.
        start_match, end_match = _DATE_TIME.fullmatch(match["start"]), _DATE_TIME.fullmatch(f"{shared}{day}T{time}")
        if not start_match or not end_match:
            raise DateError("it is not a date")
        zone = "" if end_match["zone"] else start_match["zone"] or ""
        return date_range(start, format_1_date(end_match[0] + zone))
    return ""


@lru_cache(maxsize=4096)
def format_1_date(text: str, order: str = "") -> str:
    """Return what `iso_date` does, but by the rules of format 1's reader alone.

    Its results are hashed into published URIs, so a new rule goes in `iso_date`, and never here or below.
    """
    if _YEAR_FROM_2100.fullmatch(text):
        raise DateError("it could be a mistyped year, or a spreadsheet's count of days")
    if date_literal(text):
        return text
    if _NO_DATE.fullmatch(text):
        return ""
    if match := _DATE_TIME.fullmatch(text):
        return _iso_date_time(match)
    if SPREADSHEET_DAYS.fullmatch(text):
        return str(_SPREADSHEET_EPOCH + datetime.timedelta(days=int(float(text))))
    if _YYYYMMDD.fullmatch(text):
        return _format_date(_DateParts(int(text[:4]), int(text[4:6]), int(text[6:])))
    start, slash, end = text.partition("/")
    if slash and _DATE_TIME.fullmatch(start) and _DATE_TIME.fullmatch(end):
        return f"{format_1_date(start)}/{format_1_date(end)}"
    return _iso_date_or_range(_without_accents(_TIME_OF_DAY.sub("", text).lower()), order)


def month_number(text: str) -> str:
    """Return the number of a named month, or the text unchanged if it names none."""
    return str(_MONTHS.get(text.lower().rstrip("."), text))


def _without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text)
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def _iso_date_time(match: re.Match[str]) -> str:
    """Return what `_DATE_TIME` matched in the form of an xsd:dateTime, or as a date if the time is only padding."""
    day, hour, minute, second, fraction, zone = match.groups("")
    is_midnight = not (hour + minute + second + fraction).strip("0.")
    if is_midnight and not zone:
        # Midnight with no zone is how a database pads a date.
        return format_1_date(day)
    date_time = f"{day}T{hour.zfill(2)}:{minute}:{second or '00'}{fraction}{_iso_zone(zone)}"
    if not date_literal(date_time):
        raise DateError("there is no such date or time")
    return date_time


def _iso_zone(zone: str) -> str:
    """Return a time zone as Z or in the form +05:00."""
    if not zone:
        return ""
    if zone in ("Z", "UTC"):
        return "Z"
    signed_hours = zone[:3]
    minutes = zone[3:].lstrip(":") or "00"
    return f"{signed_hours}:{minutes}"


def _iso_date_or_range(text: str, order: str) -> str:
    """Read the text as one date or, failing that, as a range that is split at one of its separators."""
    try:
        return _format_date(_parse_date(text, order))
    except DateOrderError:
        raise
    except DateError as error:
        single_date_error = error
    # Bare hyphens are tried last, because they also stand inside dates.
    separators = sorted(_RANGE_SEPARATOR.finditer(text), key=lambda match: match[0] == "-")
    for separator in separators[:_MAX_SEPARATORS_TRIED]:
        try:
            return _iso_range(text[: separator.start()], text[separator.end() :], order)
        except DateOrderError:
            raise
        except DateError:
            continue
    raise single_date_error


def _iso_range(start_text: str, end_text: str, order: str) -> str:
    """Return a range as `start/end`. The start may leave its year and month to the end, as in `21-23 April 2006`."""
    end_text = _complete_iso_end(start_text, end_text)
    end = _parse_date(end_text, order)
    start = _parse_date(start_text, order, year_is_optional=True)
    if start.year is None and not any(word in _MONTHS for word in re.findall("[a-z]+", end_text)):
        raise DateError("it is not a date")
    start_month = start.month
    if start.day and not start_month:
        start_month = end.month
    iso_start = _format_date(_DateParts(start.year or end.year, start_month, start.day))
    iso_end = _format_date(end)
    only_one_has_day = (start.day is None) != (end.day is None)
    if iso_start[: len(iso_end)] > iso_end or (start.year is None and only_one_has_day):
        raise DateError("it ends before it starts")
    if iso_start == iso_end:
        return iso_start
    return f"{iso_start}/{iso_end}"


def _complete_iso_end(start: str, end: str) -> str:
    """Return the end of a range in full. ISO 8601 leaves out what it shares with the start, as in `2006-04-21/23`."""
    is_abbreviated = (
        re.fullmatch(r"\d{4}-\d\d(-\d\d)?", start)
        and re.fullmatch(r"\d\d(-\d\d)?", end)
        and len(end) < len(start) - len("YYYY")
    )
    if is_abbreviated:
        return start[: -len(end)] + end
    return end


def _parse_date(text: str, order: str, year_is_optional: bool = False) -> _DateParts:
    """Find the year, month and day of one date, or raise DateError.

    `year_is_optional` is for the start of a range, such as the `21` of `21-23 April 2006`.
    """
    tokens = [token for token in _TOKEN.findall(text) if token not in _IGNORED_WORDS]
    years = [token for token in tokens if token.isdecimal() and len(token) == len("YYYY")]
    numbers = [int(token) for token in tokens if token.isdecimal() and len(token) <= len("DD")]
    months = [_MONTHS[token] for token in tokens if token in _MONTHS]

    has_unknown_token = len(years) + len(numbers) + len(months) < len(tokens)
    has_too_many_parts = len(years) > 1 or len(months) > 1 or len(numbers) + len(months) > 2
    if not tokens or has_unknown_token or has_too_many_parts:
        if len(tokens) == 3 and numbers and not years:
            raise DateError("its century is not given")
        raise DateError("it is not a date")
    if not years:
        if not year_is_optional or len(numbers) > 1:
            raise DateError("its century is not given")
        return _DateParts(year=None, month=months[0] if months else None, day=numbers[0] if numbers else None)

    year = years[0]
    year_is_in_the_middle = len(tokens) == 3 and tokens[1] == year
    if year_is_in_the_middle:
        raise DateError("it is not a date")
    if len(numbers) == 2 and tokens[0] != year:
        numbers = _month_then_day(numbers, order)
    return _DateParts(int(year), *months, *numbers)


def _month_then_day(numbers: list[int], order: str) -> list[int]:
    """Put the two numbers before a year in the order month, day. A zero stands for a day that is not known."""
    first, second = numbers
    if first > _LAST_MONTH or (first == 0 and second):
        return [second, first]
    if second > _LAST_MONTH or second in (0, first) or order == "mdy":
        return [first, second]
    if order == "dmy":
        return [second, first]
    raise DateOrderError(
        "nothing in its column shows whether the day or the month comes first. Use --date-order dmy or mdy"
    )


def _format_date(date: _DateParts) -> str:
    """Return YYYY, YYYY-MM or YYYY-MM-DD, or raise DateError if there is no such date."""
    text = f"{date.year or 0:04}"
    if date.month:
        text += f"-{date.month:02}"
        if date.day:
            text += f"-{date.day:02}"
    if not date_literal(text):
        raise DateError("there is no such date")
    return text
