"""Coordinates, elevations and other numbers as collectors write them."""

import re
from decimal import Decimal

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})
    (?:(?:\s*(?:[°ºd:]|deg\.?)\s*|\s+)(?:(?P<minutes>{_NUMBER})
    (?:(?:\s*(?:['m:]|min\.?)\s*|\s+)(?:(?P<seconds>{_NUMBER})\s*(?:"|''|sec)?)?)?)?)?
    \.?\s*(?P<after>[NSEW])?\.?""",
    re.VERBOSE | re.IGNORECASE,
)
_MARKS = str.maketrans("′’‘´`″”“−–˚", "'''''\"\"\"--°")
_LENGTH = re.compile(
    r"(-?\d+(?:\.\d\d?)?)(?:\s*(?:-|–|to)\s*(\d+(?:\.\d\d?)?))?\s*(m|meters|metres|ft|feet)\.?", re.IGNORECASE
)

AXES = {"Latitude": ("NS", 90), "Longitude": ("EW", 180)}


def degrees(text: str, axis: str) -> str:
    """A decimal that is typed as one keeps its digits. Raises ValueError with the reason."""
    hemispheres, limit = AXES[axis]
    if re.fullmatch(r"-?\d([.,]\d+)?[eE][-+]\d\d?", text):
        text = format(Decimal(text.replace(",", ".")), "f")
    # In 35d15m20s, the s is not for south.
    match = _ANGLE.fullmatch(re.sub(r"(m[ \d.,]+)s|(M[ \d.,]+)S", r'\1\2"', text.translate(_MARKS)))
    if not match or (match["before"] and match["after"]):
        raise ValueError("it is neither a decimal nor degrees, minutes and seconds")
    hemisphere = (match["before"] or match["after"] or "").upper()
    if hemisphere not in hemispheres:
        raise ValueError(f"{hemisphere} does not belong to a {axis.lower()}; the columns may be swapped")
    if match["sign"] == "-" and hemisphere == hemispheres[0]:
        raise ValueError("its sign contradicts its hemisphere")
    whole, *fractions = [
        Decimal(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part
    ]
    if any(part >= 60 for part in fractions) or any(part % 1 for part in [whole, *fractions][:-1]):
        raise ValueError("its minutes or seconds are impossible")
    value = whole
    if fractions:
        value = round(whole + sum(part / 60**power for power, part in enumerate(fractions, 1)), 6).normalize()
    if value > limit:
        raise ValueError(f"a {axis.lower()} is at most {limit}")
    return ("-" if value and (match["sign"] == "-" or hemisphere == hemispheres[1]) else "") + format(value, "f")


def decimal(text: str, decimal_comma: bool) -> str:
    """`decimal_comma` is what the rest of the table shows, and settles a number like 1,200."""
    number = re.sub(r"\s*m\.?$|(?<=\d)\s(?=\d{3}\b)", "", text.translate(_MARKS)).removeprefix("+")
    if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", number) and ("," in number) != decimal_comma:
        raise ValueError("its separator could mark thousands or decimals")
    if re.fullmatch(r"-?\d{1,15}([.,]\d+)?([eE][-+]?\d\d?)?|-?\.\d+", number):
        return format(Decimal(number.replace(",", ".")), "f")
    raise ValueError("it is not a plain number")


def metres(text: str) -> tuple[str, str] | None:
    """The least and the greatest of a length such as `100-200 m`. One without a unit could be feet, so is left."""
    match = _LENGTH.fullmatch(text)
    if not match:
        return None
    low, high = match[1], match[2] or match[1]
    if match[3].lower().startswith("f"):
        low, high = (str(round(float(feet) * 0.3048)) for feet in (low, high))
    return low, high
