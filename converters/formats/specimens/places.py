"""Put a row's coordinates, elevation and depth together from their columns. Half of one is never published."""

import re
from contextlib import suppress

from converters.formats.specimens import measures
from converters.formats.specimens.vocabulary import COORDINATES, PARTS, UNREAD_COORDINATE_PARTS
from converters.formats.specimens.working_row import Values, WorkingRow

_TOPIC = "Numbers and coordinates that could not be read"
_COORDINATE_PARTS = {*PARTS["decimalLatitude"], *PARTS["decimalLongitude"]}
_COORDINATE_TERMS = {*COORDINATES, *_COORDINATE_PARTS, "verbatimLatitude", "verbatimLongitude", "verbatimCoordinates"}
# This matches a decimal as it is published, if its fraction is not zero.
_DECIMAL_WITH_FRACTION = re.compile(r"-?(?:0|[1-9][0-9]{0,2})\.0*[1-9][0-9]*")
# Both coordinates in one cell are read only if letters say which is which, as in 58.6N/153.76W.
_PAIRS = (
    re.compile(r"(?P<Latitude>\d[^A-Z]*[NS])[\s,;/]*(?P<Longitude>\d[^A-Z]*[EW])"),
    re.compile(r"(?P<Latitude>[NS][^A-Z]*?)[\s,;/]*(?P<Longitude>[EW][^A-Z]*)"),
)
# O is not among the letters, because it stands for east in German and for west in Spanish and French.
_HEMISPHERE_WORDS = {
    **dict.fromkeys(("n", "north", "nord", "norte", "noord"), "N"),
    **dict.fromkeys(("s", "south", "sud", "süd", "sur", "sul"), "S"),
    **dict.fromkeys(("e", "east", "est", "este", "ost", "leste", "l"), "E"),
    **dict.fromkeys(("w", "west", "oeste", "ouest", "ovest"), "W"),
}
# The headings of these columns name the hemisphere.
_NEGATIVE_COLUMNS = {"Latitude": ("latitudeSouth", "S"), "Longitude": ("longitudeWest", "W")}
_PLAIN_ANGLE = re.compile(r"(?P<sign>[-+]?)(?P<degrees>\d+)(?:[.,](?P<fraction>\d*))?\s*°?")
_LONE_HEMISPHERE_LETTER = re.compile(r"(?i)(?<![a-z])[NSEW](?![a-z])")
_MARKS = "°º'′’\"″” "
_UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "metros", "masl", "msnm"), "m"),
    **dict.fromkeys(("ft", "f", "feet", "foot", "'"), "ft"),
}
_ENDS_WITH_DIGIT = re.compile(r".*\d")


def standardise_coordinates(row: WorkingRow) -> None:
    """Give the row both its coordinates in decimal degrees, or else neither, and keep what was typed as verbatim."""
    values = row.values
    unread_parts = row.take(UNREAD_COORDINATE_PARTS).split()
    if _COORDINATE_TERMS.isdisjoint(values) or (not unread_parts and _are_standard(values)):
        return
    if _COORDINATE_TERMS.intersection(values) == {"verbatimCoordinates"}:
        _read_pair(row)
        return
    unit = row.take("coordinateUnit")
    typed: dict[str, str] = {}
    decimals: dict[str, str] = {}
    faults: dict[str, str] = {}
    is_unit_used = False
    for axis in measures.AXES:
        parts = _Coordinate(row, axis, unit)
        if parts.text:
            typed[axis] = parts.text
            is_unit_used |= parts.is_packed
            try:
                decimals[axis] = parts.decimal_degrees(unread_parts)
            except ValueError as error:
                faults[axis] = str(error)
        elif text := values.get(f"verbatim{axis}"):
            with suppress(ValueError):
                _refuse_if_incomplete(text, axis, unread_parts)
                decimals[axis] = measures.decimal_degrees(text, axis)
    if unit and not is_unit_used:
        row.leave_out("coordinateUnit", "the row has no coordinate that needs a unit", on_purpose=True)
    is_whole = len(decimals) == len(measures.AXES)
    if is_whole and unit and not any(map(float, decimals.values())):
        # BRAHMS writes zeros where there are no coordinates.
        row.leave_out("decimalLatitude", "zeros stand for coordinates that are not known", on_purpose=True)
    elif is_whole:
        _publish_as_decimals(row, typed, decimals)
    elif typed:
        _publish_as_text(row, typed, faults)


def _are_standard(values: Values) -> bool:
    """Tell whether a row has both coordinates as they would be published, and no column that adds to them."""
    for axis, (_, limit) in measures.AXES.items():
        text = values.get(f"decimal{axis}", "")
        if not _DECIMAL_WITH_FRACTION.fullmatch(text) or abs(float(text)) >= limit:
            return False
    return _COORDINATE_PARTS.isdisjoint(values)


def _read_pair(row: WorkingRow) -> None:
    """Add the decimal coordinates that verbatimCoordinates gives, if it plainly gives both."""
    for pattern in _PAIRS:
        if match := pattern.fullmatch(row.values["verbatimCoordinates"]):
            with suppress(ValueError):
                row.values |= {f"decimal{axis}": measures.decimal_degrees(match[axis], axis) for axis in measures.AXES}


def _publish_as_decimals(row: WorkingRow, typed: dict[str, str], decimals: dict[str, str]) -> None:
    for axis, decimal in decimals.items():
        row.values[f"decimal{axis}"] = decimal
        if axis in typed and decimal != typed[axis].replace(",", "."):
            row.values.setdefault(f"verbatim{axis}", typed[axis])


def _publish_as_text(row: WorkingRow, typed: dict[str, str], faults: dict[str, str]) -> None:
    for axis, text in typed.items():
        row.keep_verbatim(f"verbatim{axis}", text)
    axis = next(iter(faults or typed))
    reason = faults.get(axis, "the other coordinate is missing")
    message = f"the coordinates are published only as text. The {axis.lower()} is “{typed[axis]}”, but {reason}."
    # The term is one that is always withheld, since rounded coordinates may be published and this quotes exact ones.
    row.warn("verbatimCoordinates", _TOPIC, message)


class _Coordinate:
    """Take the columns of a latitude or a longitude out of a row, and read them as one angle."""

    def __init__(self, row: WorkingRow, axis: str, unit: str) -> None:
        self._axis = axis
        self._unit = unit
        whole, degrees, minutes, seconds, hemisphere = _take_parts(row, axis)
        self._is_in_parts = bool(minutes or seconds)
        self._angle = _join_angle(degrees or whole, minutes, seconds) if self._is_in_parts else whole or degrees
        self._letter = _HEMISPHERE_WORDS.get(hemisphere.lower().strip(". °"), hemisphere)
        if self._letter and self._letter in (self._angle[:1].upper(), self._angle[-1:].upper()):
            self._letter = ""
        self.is_packed = bool(unit) and not self._is_in_parts and not degrees
        words = [self._angle, self._letter]
        if self.is_packed and unit.upper() != "DD":
            # Without its unit, the text would be taken for decimal degrees.
            words.append(f"({unit})")
        self.text = " ".join(filter(None, words)) if self._angle else ""

    def decimal_degrees(self, unread_parts: list[str]) -> str:
        """Return the angle in decimal degrees, or raise ValueError with the reason."""
        angle = _unpack(self._angle, self._unit) if self.is_packed else self._angle
        if "?" in angle and self._is_in_parts:
            raise ValueError("its degrees or minutes are missing")
        if self._letter == "-":
            angle = "-" + angle.removeprefix("-")
        elif self._letter not in ("", "+"):
            angle = f"{angle} {self._letter}"
        unknown_parts = [part for part in unread_parts if part != "unit" or not self._unit]
        _refuse_if_incomplete(angle, self._axis, unknown_parts)
        return measures.decimal_degrees(angle, self._axis)


def _take_parts(row: WorkingRow, axis: str) -> tuple[str, str, str, str, str]:
    """Take a coordinate out of the row: its whole value or its degrees, and its minutes, seconds and hemisphere."""
    whole = row.take(f"decimal{axis}")
    degrees, minutes, seconds, hemisphere = (
        row.take(axis.lower() + part) for part in ("Degrees", "Minutes", "Seconds", "Hemisphere")
    )
    negative_term, negative_letter = _NEGATIVE_COLUMNS[axis]
    if negative := row.take(negative_term):
        if not (whole or degrees):
            whole, hemisphere = negative, hemisphere or negative_letter
        elif axis == "Latitude" and minutes and not seconds:
            # After Lat D and Lat M, the S of Lat S stands for seconds.
            seconds = negative
        else:
            row.leave_out(negative_term, f"another column gives the row's {axis.lower()}")
    if hemisphere and not (whole or degrees or minutes or seconds):
        whole = row.values.get(f"verbatim{axis}", "")
        if not whole:
            row.leave_out(f"{axis.lower()}Hemisphere", "the row has no coordinate", on_purpose=True)
    if whole and not _is_whole_number(whole):
        # A value with a fraction is complete, so the parts can only repeat it.
        if degrees or minutes or seconds:
            row.keep_verbatim(f"verbatim{axis}", f"{_join_angle(degrees, minutes, seconds)} {hemisphere}".strip())
        if not degrees and (minutes + seconds).strip("0.,"):
            message = f"the minutes and seconds are not added to the {axis.lower()} “{whole}”, which has a fraction."
            row.warn("verbatimCoordinates", _TOPIC, message)
        return whole, "", "", "", hemisphere
    if whole and degrees:
        if whole.strip("-0.,") not in ("", degrees.strip("-0.,")):
            row.leave_out(f"decimal{axis}", "it is a whole number that differs from the degrees in another column")
        elif whole.startswith("-") and not hemisphere:
            hemisphere = "-"
        whole = ""
    return whole, degrees, minutes, seconds, hemisphere


def _is_whole_number(text: str) -> bool:
    match = _PLAIN_ANGLE.fullmatch(text.strip("NSEWnsew "))
    return bool(match and not (match["fraction"] or "").strip("0"))


def _join_angle(degrees: str, minutes: str, seconds: str) -> str:
    """Return the parts as one text such as 35°15'30", with a question mark for a gap."""
    degrees, minutes, seconds = (part.strip(_MARKS) for part in (degrees, minutes, seconds))
    letter = "".join(_LONE_HEMISPHERE_LETTER.findall(degrees))
    text = f"{_LONE_HEMISPHERE_LETTER.sub('', degrees).strip(_MARKS) or '?'}°"
    if minutes or seconds:
        text += f"{minutes or '?'}'"
    # Seconds of zero after minutes with a fraction only fill the column.
    if seconds and (seconds.strip("0.,") or _is_whole_number(minutes)):
        text += f'{seconds}"'
    return f"{text} {letter}".strip()


def _unpack(angle: str, unit: str) -> str:
    """Return an angle as BRAHMS packs it, DD.MMSSss for the unit DMS and DD.MMmm for DM, with its marks."""
    match = _PLAIN_ANGLE.fullmatch(angle.strip("NSEWnsew "))
    unit = re.sub(r"\W", "", unit).upper()
    if not match or unit in ("DD", "D", "DEC", "DECIMAL", "DECIMALDEGREES", "DEGREES"):
        return angle
    # A spreadsheet drops the zeros at the end, so 13.3 is 13.3000.
    digits = (match["fraction"] or "").ljust(4, "0")
    start = f"{match['sign']}{match['degrees']}°{digits[:2]}"
    letter = angle.replace(match[0], "").strip()
    if unit == "DMS":
        return f"{start}'{digits[2:4]}.{digits[4:] or 0}\"{letter}"
    if unit in ("DM", "DDM"):
        return f"{start}.{digits[2:]}'{letter}"
    raise ValueError("its unit is not DD, DM or DMS")


def _refuse_if_incomplete(angle: str, axis: str, unread_parts: list[str]) -> None:
    """Raise ValueError if a part that this angle lacks may be in a column that is not read, or in an empty cell."""
    if not unread_parts or (not angle.strip("0.,") and "minutes" not in unread_parts):
        return
    is_plain = _PLAIN_ANGLE.fullmatch(angle.strip("NSEWnsew "))
    if "minutes" in unread_parts and _is_whole_number(angle):
        raise ValueError("its minutes may be in a column that is not read")
    if "seconds" in unread_parts and re.search(r"°\d+'(?!\d)", angle):
        raise ValueError("its seconds may be in a column that is not read")
    if "unit" in unread_parts and is_plain:
        raise ValueError("its unit is not known")
    if axis in unread_parts and not re.search(r"(?i)[-+−NSEW]", angle):
        raise ValueError("its hemisphere is not known")


def join_lengths(row: WorkingRow) -> None:
    """Put together verbatimElevation and verbatimDepth from the columns for their limits and their unit."""
    for dimension in ("Elevation", "Depth"):
        term = f"verbatim{dimension}"
        if row.values.keys().isdisjoint(PARTS[term]):
            continue
        unit_term = f"{dimension.lower()}Unit"
        unit = row.take(unit_term)
        unit = _UNITS.get(unit.lower().replace(".", ""), unit)
        low, high = row.take(f"lowest{dimension}"), row.take(f"highest{dimension}")
        if not low and _ENDS_WITH_DIGIT.fullmatch(row.values.get(term, "")):
            low = row.take(term)
        feet = _length(row.take(f"{dimension.lower()}InFeet"), row.take(f"highest{dimension}InFeet"), "ft")
        length = _length(low, high, unit)
        if unit not in length:
            row.leave_out(unit_term, "the row has no number that lacks a unit", on_purpose=True)
        for text in filter(None, (length, feet)):
            row.keep_verbatim(term, text)
        limits = measures.range_in_metres(length) or measures.range_in_metres(feet)
        limit_terms = (f"minimum{dimension}InMeters", f"maximum{dimension}InMeters")
        if not row.values.keys().isdisjoint(limit_terms):
            continue
        if limits:
            row.values.update(zip(limit_terms, limits, strict=True))
        elif feet or (length and unit):
            message = f"“{length or feet}” is published only as text, because it is not a length in metres or feet."
            row.warn(term, _TOPIC, message)


def _length(low: str, high: str, unit: str) -> str:
    """Return a length or a range with its unit, such as `100-200 m`."""
    # BRAHMS writes a zero where there is no maximum.
    if high == low or (low and not low.startswith("-") and not high.strip("0.")):
        high = ""
    text = f"{low or '?'}-{high}" if high else low
    return f"{text} {unit}" if unit and _ENDS_WITH_DIGIT.fullmatch(text) else text
