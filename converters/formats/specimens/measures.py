"""Read coordinates, elevations and other numbers as collectors write them."""

import re
from decimal import Decimal

# Each axis has the letters of its positive and negative hemispheres, and its limit in degrees.
AXES = {"Latitude": ("NS", 90), "Longitude": ("EW", 180)}

_METRES_PER_FOOT = 0.3048
_DECIMAL_PLACES = 6

# Typographic primes, quotation marks, minus signs and rings become the marks that the patterns expect.
_PLAIN_MARKS = str.maketrans("′’‘´`″”“−–˚", "'''''\"\"\"--°")

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""
    (?P<before>[NSEW])? \s* (?P<sign>[-+])? \s*
    (?P<degrees>{_NUMBER})
    (?:
        (?: \s* (?:[°ºd:]|deg\.?) \s* | \s+ )             # a mark for degrees, or only a space
        (?:
            (?P<minutes>{_NUMBER})
            (?:
                (?: \s* (?:['m:]|min\.?) \s* | \s+ )      # a mark for minutes, or only a space
                (?: (?P<seconds>{_NUMBER}) \s* (?:"|''|sec)? )?
            )?
        )?
    )?
    \.? \s* (?P<after>[NSEW])? \.?
    """,
    re.VERBOSE | re.IGNORECASE,
)
# A spreadsheet writes a very small angle like 5.2E-04.
_ANGLE_WITH_EXPONENT = re.compile(r"-?\d([.,]\d+)?[eE][-+]\d\d?")
# In 35d15m20s, the s stands for seconds and not for south.
_S_FOR_SECONDS = re.compile(r"(m[ \d.,]+)s|(M[ \d.,]+)S")

_METRES_UNIT_OR_THOUSANDS_SPACE = re.compile(r"\s*m\.?$|(?<=\d)\s(?=\d{3}\b)")
# The separator in a number like 1,200 or 1.200 could mark thousands or decimals.
_AMBIGUOUS_NUMBER = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}([.,]\d+)?([eE][-+]?\d\d?)?|-?\.\d+")
_LENGTH = re.compile(
    r"""
    (?P<low> -?\d+ (?:\.\d\d?)? )
    (?: \s* (?:-|–|to) \s* (?P<high> \d+ (?:\.\d\d?)? ) )?
    \s* (?P<unit> m|meters|metres|ft|feet ) \.?
    """,
    re.VERBOSE | re.IGNORECASE,
)


def decimal_degrees(text: str, axis: str) -> str:
    """Return a latitude or longitude in decimal degrees, or raise ValueError with the reason.

    A value that was typed as a decimal keeps its digits.
    """
    hemispheres, limit = AXES[axis]
    positive_hemisphere, negative_hemisphere = hemispheres[0], hemispheres[1]
    if _ANGLE_WITH_EXPONENT.fullmatch(text):
        text = format(_to_decimal(text), "f")
    match = _ANGLE.fullmatch(_S_FOR_SECONDS.sub(r'\1\2"', text.translate(_PLAIN_MARKS)))
    if not match or (match["before"] and match["after"]):
        raise ValueError("it is neither a decimal nor degrees, minutes and seconds")
    hemisphere = (match["before"] or match["after"] or "").upper()
    if hemisphere and hemisphere not in hemispheres:
        raise ValueError(f"{hemisphere} does not belong to a {axis.lower()}; the columns may be swapped")
    has_minus = match["sign"] == "-"
    if has_minus and hemisphere == positive_hemisphere:
        raise ValueError("its sign contradicts its hemisphere")
    angle = _unsigned_angle(match)
    if angle > limit:
        raise ValueError(f"a {axis.lower()} is at most {limit}")
    if angle != 0 and (has_minus or hemisphere == negative_hemisphere):
        return f"-{angle:f}"
    return f"{angle:f}"


def _unsigned_angle(match: re.Match[str]) -> Decimal:
    """Add up the degrees, minutes and seconds that `_ANGLE` matched."""
    parts = [_to_decimal(part) for part in match.group("degrees", "minutes", "seconds") if part]
    whole_degrees, *subdivisions = parts
    if not subdivisions:
        return whole_degrees
    # Only the last part may have a fraction.
    if any(part >= 60 for part in subdivisions) or any(part % 1 for part in parts[:-1]):
        raise ValueError("its minutes or seconds are impossible")
    fraction = sum(part / 60**power for power, part in enumerate(subdivisions, 1))
    return round(whole_degrees + fraction, _DECIMAL_PLACES).normalize()


def plain_decimal(text: str, decimal_comma: bool) -> str:
    """Return a number as an xsd:decimal is written, or raise ValueError with the reason.

    `decimal_comma` says whether the rest of the table marks decimals with a comma, which settles a number like 1,200.
    """
    number = _METRES_UNIT_OR_THOUSANDS_SPACE.sub("", text.translate(_PLAIN_MARKS)).removeprefix("+")
    has_comma = "," in number
    if _AMBIGUOUS_NUMBER.fullmatch(number) and has_comma != decimal_comma:
        raise ValueError("its separator could mark thousands or decimals")
    if not _PLAIN_NUMBER.fullmatch(number):
        raise ValueError("it is not a plain number")
    return format(_to_decimal(number), "f")


def range_in_metres(text: str) -> tuple[str, str] | None:
    """Return the minimum and maximum, in metres, of a length such as `100-200 m`.

    Return None for a length without a unit, because it could be in feet.
    """
    match = _LENGTH.fullmatch(text)
    if not match:
        return None
    low = match["low"]
    high = match["high"] or low
    if match["unit"].lower().startswith("f"):
        return _feet_to_metres(low), _feet_to_metres(high)
    return low, high


def _feet_to_metres(feet: str) -> str:
    return str(round(float(feet) * _METRES_PER_FOOT))


def _to_decimal(number: str) -> Decimal:
    return Decimal(number.replace(",", "."))
