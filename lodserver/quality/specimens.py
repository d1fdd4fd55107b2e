"""Check the dates, coordinates and catalogue numbers of specimens."""

import datetime
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from converters.formats.specimens import dates, identity, measures
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, value_of
from lodserver.quality.findings import Check, Finding, Values
from lodserver.registry.records import RecordSummary
from lodserver.search.periods import parse_period

IMPOSSIBLE_DATE = Check("impossible-dates", "error", "Dates that do not exist", "Correct the date from the label.")
FUTURE_DATE = Check("future-dates", "error", "Dates in the future", "Correct the year.")
EARLY_DATE = Check("early-dates", "warning", "Collections from before 1600", "Check the year against the label.")
DETERMINED_BEFORE_COLLECTED = Check(
    "determined-before-collected",
    "error",
    "Determinations dated before the collection",
    "One of the two dates is wrong. Check both.",
)
OUT_OF_RANGE = Check(
    "coordinates-out-of-range",
    "error",
    "Coordinates that are not on the globe",
    "Correct them. If the latitude is over 90, the two may be swapped.",
)
ZERO_COORDINATES = Check(
    "zero-coordinates", "warning", "Coordinates of 0, 0", "Leave coordinates empty where they are not known."
)
SWAPPED_OR_UNSIGNED = Check(
    "coordinates-swapped-or-unsigned",
    "warning",
    "Coordinates that are probably swapped or lack a sign",
    "Check the change that is suggested.",
)
REPEATED_NUMBER = Check(
    "repeated-numbers",
    "warning",
    "Specimens with the same catalogue number",
    "Give each its own. Their URIs stay as they are.",
)

# A point is suspect if it is more than this many degrees from the middle of its region, and swapping its coordinates
# or changing their signs would bring it within this many.
NEAR_DEGREES = 8
# A region with fewer points than this has no middle to trust.
MIN_POINTS_IN_REGION = 3

# A latitude and a longitude.
Point = tuple[float, float]


class _Located(NamedTuple):
    record_id: int
    point: Point
    country: str
    state: str


class SpecimenChecks:
    """Check each specimen, and then compare its number and its coordinates with those of the others."""

    def __init__(self) -> None:
        # It may already be tomorrow where the specimen was collected.
        self._latest_day = datetime.date.today().toordinal() + 1
        self._ids_by_triplet: dict[str, list[int]] = {}
        self._located: list[_Located] = []

    def check_record(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        """Yield the faults in one specimen's dates and coordinates."""
        texts_by_term: dict[str, list[str]] = {}
        for _, predicate, value in triples:
            if predicate in DWC:
                texts = texts_by_term.setdefault(value_of(predicate).rpartition("/")[2], [])
                if value_of(value) not in texts:
                    texts.append(value_of(value))
        row = {term: texts[0] for term, texts in texts_by_term.items()}
        if triplet := identity.triplet(row):
            self._ids_by_triplet.setdefault(triplet, []).append(record.id)
        yield from self._check_dates(record.id, row, texts_by_term.get("dateIdentified", []))
        yield from self._check_coordinates(record.id, row)

    def check_dataset(self) -> Iterator[Finding]:
        """Yield repeated catalogue numbers, and points that seem to be swapped or to lack a sign."""
        for triplet, ids in self._ids_by_triplet.items():
            if len(ids) > 1:
                catalogue_number = triplet.rpartition(":")[2]
                yield Finding(REPEATED_NUMBER, tuple(ids), catalogue_number)
        middles = self._middles_of_regions()
        for record_id, point, country, state in self._located:
            middle = middles.get((country, state)) or middles.get((country,))
            if middle and (corrected := _likely_correction(point, middle)):
                detail = (
                    f"{point[0]:g}, {point[1]:g} is far from the others of its region, "
                    f"but {corrected[0]:g}, {corrected[1]:g} is among them"
                )
                yield Finding(SWAPPED_OR_UNSIGNED, (record_id,), detail)

    def _middles_of_regions(self) -> dict[tuple[str, ...], Point]:
        """Return the median point of each country, and of each state within a country."""
        points_by_region: dict[tuple[str, ...], list[Point]] = {}
        for _, point, country, state in self._located:
            points_by_region.setdefault((country,), []).append(point)
            points_by_region.setdefault((country, state), []).append(point)
        middles = {}
        for region, points in points_by_region.items():
            if len(points) >= MIN_POINTS_IN_REGION:
                latitudes, longitudes = zip(*points, strict=True)
                middles[region] = (statistics.median(latitudes), statistics.median(longitudes))
        return middles

    def _check_dates(self, record_id: int, row: dict[str, str], dates_identified: list[str]) -> Iterator[Finding]:
        date_from_parts = ""
        if len(row.get("year", "")) == 4:
            date_from_parts = "-".join(row.get(term, "").zfill(2) for term in ("year", "month", "day"))
        date_collected = row.get("eventDate") or row.get("verbatimEventDate", "")
        for text in [date_collected, date_from_parts, *dates_identified]:
            if text and _is_impossible(text):
                yield Finding(IMPOSSIBLE_DATE, (record_id,), text)
        # A period is its first day and its last.
        collected = parse_period(row.get("eventDate", ""))
        for text in [date_collected, *dates_identified]:
            days = parse_period(text)
            if days and days[0] > self._latest_day:
                yield Finding(FUTURE_DATE, (record_id,), text)
            elif days and collected and days[1] < collected[0]:
                detail = f"determined {text}, collected {row['eventDate']}"
                yield Finding(DETERMINED_BEFORE_COLLECTED, (record_id,), detail)
        if collected and collected[1] < datetime.date(1600, 1, 1).toordinal():
            yield Finding(EARLY_DATE, (record_id,), row["eventDate"])

    def _check_coordinates(self, record_id: int, row: dict[str, str]) -> Iterator[Finding]:
        coordinates = []
        for axis in measures.AXES:
            text = row.get(f"decimal{axis}") or row.get(f"verbatim{axis}", "")
            try:
                coordinates.append(float(measures.decimal_degrees(text, axis)))
            except ValueError as error:
                # Text that is neither decimal nor in degrees and minutes is unreadable, and so not out of range.
                if "neither" not in str(error):
                    yield Finding(OUT_OF_RANGE, (record_id,), f"{axis.lower()} {text}: {error}")
        if coordinates == [0, 0]:
            yield Finding(ZERO_COORDINATES, (record_id,))
        elif len(coordinates) == 2:
            latitude, longitude = coordinates
            country = row.get("country") or row.get("countryCode", "")
            self._located.append(_Located(record_id, (latitude, longitude), country, row.get("stateProvince", "")))


def _is_impossible(text: str) -> bool:
    """Tell whether the text can be read as a date or a range, but names one that cannot exist."""
    try:
        dates.iso_date(text, "dmy")
    except dates.DateError as error:
        return "no such" in str(error) or "ends before" in str(error)
    return False


def _likely_correction(point: Point, middle: Point) -> Point | None:
    """Return the point with its signs changed or its coordinates swapped, if that brings a far point near."""
    distance = math.dist(point, middle)
    if distance <= NEAR_DEGREES:
        return None
    latitude, longitude = point
    with_any_signs = [(latitude, longitude), (latitude, -longitude), (-latitude, longitude), (-latitude, -longitude)]
    swapped = [(second, first) for first, second in with_any_signs]
    nearest = min(with_any_signs + swapped, key=lambda candidate: math.dist(candidate, middle))
    return nearest if math.dist(nearest, middle) < min(NEAR_DEGREES, distance / 3) else None
