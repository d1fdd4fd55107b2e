"""Show a value as its number format does, but without rounding anything away (ECMA-376, part 1, 18.8.31)."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

ISO_DATE = "yyyy-mm-dd"
# A workbook refers to these formats by id, without defining them. Those that depend on the reader's country are
# given in ISO 8601, and those from 27 up are East Asian.
BUILT_IN_FORMATS = {
    2: "0.00",
    9: "0%",
    10: "0.00%",
    14: ISO_DATE,
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    20: "h:mm",
    21: "h:mm:ss",
    22: "yyyy-mm-dd h:mm",
    31: ISO_DATE,
    45: "mm:ss",
    46: "[h]:mm:ss",
    56: "m月d日",
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|(?P<code>general|am/pm|a/p|e[+-]|\[(?:h+|m+|s+|[<>=].*?)\]|y+|m+|d+|h+|s+|[0#?.,%@;/])"
    r"|_.|\*.|\[.*?\]"  # These are padding and colours.
    r"|(?P<plain>.)",
    re.IGNORECASE,
)
_DIGIT_CODES = ("0", "#", "?")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class _Token(NamedTuple):
    """Hold either a code, such as `yyyy` or `0`, or a literal text."""

    code: str
    literal: str


def changes_text(format_code: str) -> bool:
    """Tell whether a format adds anything to a cell that holds text."""
    return show_text("x", format_code) != "x"


def changes_numbers(format_code: str) -> bool:
    """Tell whether a format may show a number or a date in another way than it is stored."""
    samples = ("1", "-1")
    return bool(date_parts(format_code)) or any(show_number(sample, format_code) != sample for sample in samples)


@lru_cache(maxsize=1024)
def date_parts(format_code: str) -> frozenset[str]:
    """Return the parts of a date or a time that a format shows: y, m, d, h, n for minutes, and s."""
    codes = [token.code for token in _date_tokens(format_code) if token.code not in ("ddd", "dddd")]
    return frozenset(code[0] for code in codes if code and code[0] in "ymdhns")


def show_text(text: str, format_code: str) -> str:
    """Return a text with whatever its format puts around it."""
    section = _sections(format_code)[-1]
    if not any(token.code == "@" for token in section):
        return text
    return "".join(text if token.code == "@" else token.literal for token in section).strip()


def show_number(number: str, format_code: str) -> str:
    """Return a number with the zeros and the literal text of its format, such as NCU000435, 1.10 or 35%.

    Separators of thousands, exponents, fractions and the brackets of accountants are left out, since they mean nothing
    more than the number does.
    """
    sections = _sections(format_code)
    tokens = sections[0]
    sign = "-" if number.startswith("-") else ""
    if sign and len(sections) > 1 and any(token.literal.isalpha() for token in sections[1]):
        # The section for negative numbers has a word in place of the sign, as in 0.0"N";0.0"S".
        has_own_words = _letters(sections[1]) != _letters(tokens)
        if has_own_words and not any("-" in token.literal for token in sections[1]):
            tokens, sign = sections[1], ""
    codes = [token.code for token in tokens]
    is_fraction = "/" in codes and "?" in codes
    is_scaled = re.search(r",(?![,0#?]*[0#?])", "".join(codes))
    if is_fraction or is_scaled or any(code.startswith(("e", "[")) for code in codes):
        return number
    digits = number.removeprefix("-")
    if "%" in codes:
        digits = format((Decimal(digits) * 100).normalize(), "f")
    if "general" in codes or "@" in codes:
        return sign + "".join(digits if token.code in ("general", "@") else _literal(token) for token in tokens).strip()
    if not any(code in _DIGIT_CODES for code in codes):
        return number
    whole, _, fraction = digits.partition(".")
    point = codes.index(".") if "." in codes else len(codes)
    if "," not in codes:
        fraction = fraction.ljust(codes[point:].count("0"), "0")
    last_digit = max(index for index, code in enumerate(codes) if code in _DIGIT_CODES)
    shown = _place_digits(whole, tokens[: min(point, last_digit + 1)])
    suffix = "".join(map(_literal, tokens[last_digit + 1 :]))
    return sign + f"{shown}{'.' if fraction else ''}{fraction}{suffix}".strip()


def show_date(moment: datetime.datetime, format_code: str) -> str:
    """Return a date as its format shows it, with the names of months in English."""
    if format_code == ISO_DATE:
        return moment.date().isoformat()
    month, weekday = _MONTHS[moment.month - 1], _WEEKDAYS[moment.weekday()]
    names = {"mmm": month[:3], "mmmm": month, "mmmmm": month[0], "ddd": weekday[:3], "dddd": weekday}
    numbers = {"m": moment.month, "d": moment.day, "h": moment.hour, "n": moment.minute, "s": moment.second}
    shown = []
    for token in _date_tokens(format_code):
        code = token.code
        if code in names:
            shown.append(names[code])
        elif code.startswith("y"):
            shown.append(str(moment.year) if len(code) > 2 else f"{moment.year % 100:02}")
        elif code[:1] in numbers:
            shown.append(str(numbers[code[0]]).zfill(len(code)))
        else:
            shown.append(code if code in (".", ",", "/") else token.literal)
    return "".join(shown).strip()


def show_duration(duration: datetime.timedelta, format_code: str) -> str:
    """Return a time of day or a length of time, such as 9:05 or 35:15:20."""
    minutes, seconds = divmod(round(abs(duration.total_seconds())), 60)
    hours, minutes = divmod(minutes, 60)
    sign = "-" if duration.days < 0 else ""
    shown = f"{sign}{hours:02}:{minutes:02}" if "hh" in format_code.lower() else f"{sign}{hours}:{minutes:02}"
    return f"{shown}:{seconds:02}" if seconds or "s" in date_parts(format_code) else shown


@lru_cache(maxsize=1024)
def _sections(format_code: str) -> list[list[_Token]]:
    """Return the tokens of each section of a format: for positive numbers, negative ones, zero and text."""
    sections: list[list[_Token]] = [[]]
    for match in _TOKEN.finditer(format_code):
        literal = match["quoted"] or match["escaped"] or match["currency"] or match["plain"]
        if match["code"] == ";":
            sections.append([])
        elif match["code"] or literal:
            sections[-1].append(_Token((match["code"] or "").lower(), literal or ""))
    return sections


@lru_cache(maxsize=1024)
def _date_tokens(format_code: str) -> list[_Token]:
    """Return the tokens of a date format, with n for an m that follows hours or comes before seconds."""
    tokens = [token._replace(code=token.code.strip("[]")) for token in _sections(format_code)[0]]
    positions = [index for index, token in enumerate(tokens) if token.code and token.code[0] in "ymdhs"]
    letters = "".join(tokens[index].code[0] for index in positions)
    for match in re.finditer("(?<=h)m|m(?=s)", letters):
        index = positions[match.start()]
        tokens[index] = _Token(tokens[index].code.replace("m", "n"), "")
    return tokens


def _place_digits(digits: str, tokens: list[_Token]) -> str:
    """Fill a format's places with digits from the right. The first place takes all the digits that are left."""
    places_left = sum(1 for token in tokens if token.code in _DIGIT_CODES)
    shown = []
    for token in reversed(tokens):
        if token.code not in _DIGIT_CODES:
            shown.append(_literal(token))
            continue
        places_left -= 1
        taken, digits = (digits[-1:], digits[:-1]) if places_left else (digits, "")
        shown.append(taken or ("0" if token.code == "0" else ""))
    return "".join(reversed(shown)) + digits


def _literal(token: _Token) -> str:
    return token.code if token.code in ("%", "/") else token.literal


def _letters(tokens: list[_Token]) -> str:
    return "".join(filter(str.isalpha, "".join(token.literal for token in tokens)))
