"""Dates as collectors write them, to ISO 8601 at their true precision. Nothing is ever guessed."""

import datetime
import re
import unicodedata

from converters.rdf.xsd import date_literal

# In English, French, German, Spanish, Portuguese and Italian, and the Roman numerals of labels.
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
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
} | {numeral: number for number, numeral in enumerate(_ROMAN, 1)}
_FILLER = {"of", "de", "del", "the", "st", "nd", "rd", "th", "er", "mon", "tue", "wed", "thu", "fri", "sat", "sun"}
_FILLER |= {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

NO_DATE = re.compile(r"(?i)[0\W]*|s\.? ?[dn]\.?|n\.? ?d\.?|n/?a|unk(nown|\.)?|no date|undated|null|none")
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?")
_CLOCK = re.compile(r"(?i)[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?( [A-Z]{3,4}(?= \d{4}$))?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-./ ]+(\d\d?)[-./ ]+\d{4}\b")
_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?")

Parts = tuple[int | None, int | None, int | None]


class DateError(ValueError):
    topic = "Dates that could not be read"


class OrderError(DateError):
    topic = "Dates whose day and month cannot be told apart"


def evidence(text: str) -> str | None:
    """`dmy` or `mdy`, if this date can be in only one of those orders."""
    match = _DAY_AND_MONTH.match(text)
    if not match or (int(match[1]) > 12) == (int(match[2]) > 12):
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def iso_date(text: str, order: str = "") -> str:
    """A date, a moment or a `start/end` range. Empty for a value that says there is no date."""
    if re.fullmatch(r"(2[1-9]|[3-9]\d)\d\d", text):
        raise DateError("it could be a mistyped year, or a spreadsheet's count of days")
    if date_literal(text):
        return text
    if NO_DATE.fullmatch(text):
        return ""
    if moment := _MOMENT.fullmatch(text):
        return _moment(moment)
    if _SERIAL.fullmatch(text):
        # A spreadsheet's count of days.
        return str(datetime.date(1899, 12, 30) + datetime.timedelta(int(float(text))))
    if re.fullmatch(r"[12]\d{7}", text):
        return _formatted((int(text[:4]), int(text[4:6]), int(text[6:])))
    start, slash, end = text.partition("/")
    if slash and _MOMENT.fullmatch(start) and _MOMENT.fullmatch(end):
        return f"{iso_date(start)}/{iso_date(end)}"
    letters = unicodedata.normalize("NFD", _CLOCK.sub("", text).lower())
    return _date_or_range("".join(each for each in letters if not unicodedata.combining(each)), order)


def month_number(text: str) -> str:
    return str(_MONTHS.get(text.lower().rstrip("."), text))


def _moment(match: re.Match[str]) -> str:
    day, hour, minute, second, fraction, zone = match.groups("")
    if not zone and not (hour + minute + second + fraction).strip("0."):
        # Midnight with no zone is how a database pads a date.
        return iso_date(day)
    offset = "Z" if zone in ("Z", "UTC") else zone and f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}"
    moment = f"{day}T{hour.zfill(2)}:{minute}:{second or '00'}{fraction}{offset}"
    if not date_literal(moment):
        raise DateError("there is no such date or time")
    return moment


def _date_or_range(text: str, order: str) -> str:
    try:
        return _formatted(_parts(text, order))
    except OrderError:
        raise
    except DateError as error:
        fault = error
    joints = re.finditer(r"\s+(?:to|-)\s+|\s*[/–—]\s*|-", text)
    for joint in sorted(joints, key=lambda each: each[0] == "-")[:8]:
        try:
            return _range(text[: joint.start()], text[joint.end() :], order)
        except OrderError:
            raise
        except DateError:
            continue
    raise fault


def _range(first: str, last: str, order: str) -> str:
    if (
        re.fullmatch(r"\d{4}-\d\d(-\d\d)?", first)
        and re.fullmatch(r"\d\d(-\d\d)?", last)
        and len(last) < len(first) - 4
    ):
        # ISO 8601 leaves out what the end shares with the start.
        last = first[: -len(last)] + last
    end, start = _parts(last, order), _parts(first, order, dateless=True)
    if start[0] is None and not any(word in _MONTHS for word in re.findall("[a-z]+", last)):
        raise DateError("it is not a date")
    year, month, day = start
    opening, closing = _formatted((year or end[0], month or (end[1] if day else None), day)), _formatted(end)
    if opening[: len(closing)] > closing or (year is None and (day is None) != (end[2] is None)):
        raise DateError("it ends before it starts")
    return opening if opening == closing else f"{opening}/{closing}"


def _parts(text: str, order: str, dateless: bool = False) -> Parts:
    """`dateless` allows the start of a range, such as the `21` of `21-23 April 2006`, to lack a year."""
    tokens = [token for token in re.findall(r"\d+|[a-z]+|[^\s\w.,/-]|\w", text) if token not in _FILLER]
    years = [token for token in tokens if token.isdecimal() and len(token) == 4]
    numbers = [int(token) for token in tokens if token.isdecimal() and len(token) < 3]
    months = [_MONTHS[token] for token in tokens if token in _MONTHS]
    if (
        not tokens
        or len(years) + len(numbers) + len(months) < len(tokens)
        or len(years) > 1
        or len(numbers + months) > 2
        or len(months) > 1
    ):
        raise DateError(
            "its century is not given" if len(tokens) == 3 and not years and numbers else "it is not a date"
        )
    if not years:
        if not dateless or len(numbers) > 1:
            raise DateError("its century is not given")
        return None, next(iter(months), None), next(iter(numbers), None)
    if len(tokens) == 3 and tokens[1] == years[0]:
        raise DateError("it is not a date")
    if len(numbers) == 2 and tokens[0] != years[0]:
        numbers = _month_first(numbers, order)
    month, day, *_ = [*months, *numbers, None, None]
    return int(years[0]), month, day


def _month_first(numbers: list[int], order: str) -> list[int]:
    first, second = numbers
    if first > 12 or (first == 0 and second):
        return [second, first]
    if second > 12 or second in (0, first) or order == "mdy":
        return numbers
    if order == "dmy":
        return [second, first]
    raise OrderError(
        "nothing in its column shows whether the day or the month comes first. Use --date-order dmy or mdy"
    )


def _formatted(parts: Parts) -> str:
    year, month, day = parts
    text = f"{year or 0:04}" + (f"-{month:02}" + (f"-{day:02}" if day else "") if month else "")
    if not date_literal(text):
        raise DateError("there is no such date")
    return text
