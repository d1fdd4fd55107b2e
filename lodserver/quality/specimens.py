"""Checks on specimens' dates, coordinates and numbers."""

import datetime
import math
import statistics
from collections.abc import Iterator

from converters.formats.specimens import dates, identity, measures
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, value_of
from lodserver.quality.findings import Check, Finding
from lodserver.quality.labels import Values
from lodserver.registry.records import RecordSummary
from lodserver.search.periods import period

IMPOSSIBLE = Check("impossible-dates", "error", "Dates that do not exist", "Correct the date from the label.")
FUTURE = Check("future-dates", "error", "Dates in the future", "Correct the year.")
EARLY = Check("early-dates", "warning", "Collections from before 1600", "Check the year against the label.")
PREMATURE = Check(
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
ZERO = Check("zero-coordinates", "warning", "Coordinates of 0, 0", "Leave coordinates empty where they are not known.")
MISPLACED = Check(
    "coordinates-swapped-or-unsigned",
    "warning",
    "Coordinates that are probably swapped or lack a sign",
    "Check the change that is suggested.",
)
REPEATED = Check(
    "repeated-numbers",
    "warning",
    "Specimens with the same catalogue number",
    "Give each its own. Their URIs stay as they are.",
)

# A point is suspect if it is this many degrees from the middle of its region, and a slip would put it within as many.
NEAR = 8
FEWEST_NEIGHBOURS = 3


class SpecimenChecks:
    def __init__(self) -> None:
        self._today = datetime.date.today().toordinal() + 1
        self._numbers: dict[str, list[int]] = {}
        self._points: list[tuple[int, float, float, tuple[str, str]]] = []

    def see(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        texts: dict[str, list[str]] = {}
        for _, predicate, value in triples:
            if predicate in DWC and value_of(value) not in texts.setdefault(predicate[:-1].rpartition("/")[2], []):
                texts[predicate[:-1].rpartition("/")[2]].append(value_of(value))
        row = {term: each[0] for term, each in texts.items()}
        if number := identity.triplet(row):
            self._numbers.setdefault(number, []).append(record.id)
        yield from self._dates(record.id, row, texts.get("dateIdentified", []))
        yield from self._coordinates(record.id, row)

    def finish(self) -> Iterator[Finding]:
        yield from (
            Finding(REPEATED, tuple(ids), number.rpartition(":")[2])
            for number, ids in self._numbers.items()
            if len(ids) > 1
        )
        regions: dict[tuple[str, ...], list[tuple[float, float]]] = {}
        for _, latitude, longitude, region in self._points:
            for depth in (1, 2):
                regions.setdefault(region[:depth], []).append((latitude, longitude))
        middles = {
            name: [statistics.median(axis) for axis in zip(*points, strict=True)]
            for name, points in regions.items()
            if len(points) >= FEWEST_NEIGHBOURS
        }
        for record, y, x, region in self._points:
            if (middle := middles.get(region) or middles.get(region[:1])) and math.dist((y, x), middle) > NEAR:
                slips = [(b, a) if swap else (a, b) for swap in (False, True) for a in (y, -y) for b in (x, -x)]
                best = min(slips, key=lambda point: math.dist(point, middle))
                if math.dist(best, middle) < min(NEAR, math.dist((y, x), middle) / 3):
                    yield Finding(
                        MISPLACED,
                        (record,),
                        (
                            f"{y:g}, {x:g} is far from the others of its region, but {best[0]:g}, "
                            f"{best[1]:g} is among them"
                        ),
                    )

    def _dates(self, record: int, row: dict[str, str], determined: list[str]) -> Iterator[Finding]:
        in_parts = (
            "-".join(row.get(term, "").zfill(2) for term in ("year", "month", "day"))
            if len(row.get("year", "")) == 4
            else ""
        )
        written = row.get("eventDate") or row.get("verbatimEventDate", "")
        for text in filter(None, [written, in_parts, *determined]):
            try:
                dates.iso_date(text, "dmy")
            except dates.DateError as error:
                if "no such" in str(error) or "ends before" in str(error):
                    yield Finding(IMPOSSIBLE, (record,), text)
        collected = period(row.get("eventDate", ""))
        for text, days in ((each, period(each)) for each in [written, *determined]):
            if days and days[0] > self._today:
                yield Finding(FUTURE, (record,), text)
            elif days and collected and days[1] < collected[0]:
                yield Finding(PREMATURE, (record,), f"determined {text}, collected {row['eventDate']}")
        if collected and collected[1] < datetime.date(1600, 1, 1).toordinal():
            yield Finding(EARLY, (record,), row["eventDate"])

    def _coordinates(self, record: int, row: dict[str, str]) -> Iterator[Finding]:
        point = []
        for axis in measures.AXES:
            text = row.get(f"decimal{axis}") or row.get(f"verbatim{axis}", "")
            try:
                point.append(float(measures.degrees(text, axis)))
            except ValueError as error:
                if "neither" not in str(error):
                    yield Finding(OUT_OF_RANGE, (record,), f"{axis.lower()} {text}: {error}")
        if point == [0, 0]:
            yield Finding(ZERO, (record,))
        elif len(point) == 2:
            self._points.append(
                (
                    record,
                    point[0],
                    point[1],
                    (row.get("country") or row.get("countryCode", ""), row.get("stateProvince", "")),
                )
            )
