"""A search as URL parameters, or as the ADEPT paper's XML constraints."""

import math
import re
from collections.abc import Collection, Iterator

from lxml import etree

from converters.rdf.namespaces import expand
from converters.reading import xml
from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import (
    COMPARISONS,
    TEXT_BUCKETS,
    Constraint,
    Extensive,
    Facet,
    Hierarchical,
    Numeric,
    Qualified,
    Search,
    SearchError,
    Textual,
)
from lodserver.search.entries import DATE_PARALLEL, split_box
from lodserver.search.periods import period

MOST_RESULTS = 1000
DEEPEST_OFFSET = 1_000_000
MOST_CONSTRAINTS = 20
LONGEST_TEXT = 1000
MOST_CORNERS = 200
FACETS = (*buckets.FACETS, "year")

Parameters = dict[str, list[str]]

_OPERATORS = {
    "contains-all-words": "all",
    "contains-any-words": "any",
    "contains-phrase": "phrase",
    "is-contained-in": "within",
    "less-than": "<",
    "less-than-or-equal": "<=",
    "less-than-or-equal-to": "<=",
    "equal": "=",
    "equals": "=",
    "equal-to": "=",
    "not-equal": "!=",
    "not-equal-to": "!=",
    "greater-than-or-equal": ">=",
    "greater-than-or-equal-to": ">=",
    "greater-than": ">",
}
_METRES = {
    "": 1.0,
    "m": 1.0,
    "meters": 1.0,
    "metres": 1.0,
    "km": 1000.0,
    "kilometers": 1000.0,
    "ft": 0.3048,
    "feet": 0.3048,
}


def from_parameters(parameters: Parameters) -> Search:
    given = {
        name: texts
        for name, values in parameters.items()
        if (texts := [each.replace("\0", " ").strip()[: LONGEST_TEXT * 10] for each in values if each.strip()])
    }

    def one(name: str, default: str = "") -> str:
        return given.get(name, [default])[0]

    def field(name: str) -> str:
        return _field(one(f"{name}_field"))

    found = [each for text in parameters.get("constraints", ()) for each in _from_element(_root(text.encode()))]
    found += [
        _textual(text, one("op", "all"), one("bucket", "any"), _field(one("field")), one("lang"))
        for text in given.get("q", ())
    ]
    found += [_box(text.split(","), one("bbox_op", "overlaps"), field("bbox")) for text in given.get("bbox", ())]
    found += [
        _polygon(re.split(r"[,\s]+", text), one("bbox_op", "overlaps"), field("bbox"))
        for text in given.get("polygon", ())
    ]
    found += [_dates(text, one("date_op", "overlaps"), field("date")) for text in given.get("date", ())]
    found += [Hierarchical(text, one("vocabulary"), field("under")) for text in given.get("under", ())]
    found += [Qualified(text, one("namespace"), field("identifier")) for text in given.get("identifier", ())]
    found += [
        each for name in buckets.NUMBERS for text in given.get(name, ()) for each in _numbers(name, text, field(name))
    ]
    found += [Facet(name, text) for name in FACETS for text in given.get(name, ())]
    if len(found) > MOST_CONSTRAINTS:
        raise SearchError(f"A search can have at most {MOST_CONSTRAINTS} constraints.")
    widen = {
        _choice(each, ("translations", "mappings"), "widen")
        for text in given.get("widen", ())
        for each in text.split(",")
    }
    datasets = tuple(name for text in given.get("dataset", ()) for name in text.split(","))
    limit, offset = (
        min(_whole(one("limit", "20"), "limit", 10**9), MOST_RESULTS),
        _whole(one("offset", "0"), "offset", DEEPEST_OFFSET),
    )
    return Search(
        tuple(found), datasets, limit, offset, frozenset(widen), one("images", "0").lower() not in ("0", "false", "no")
    )


def xml_text(data: bytes) -> str:
    """Whatever its declared encoding."""
    return etree.tostring(_root(data), encoding="unicode")


def _root(data: bytes) -> xml.Element:
    """One constraint, or any element around several."""
    try:
        return etree.fromstring(data, etree.XMLParser(remove_comments=True, remove_pis=True, **xml.SAFE))
    except etree.XMLSyntaxError as error:
        raise SearchError(f"The XML is not well-formed: {error.msg}.") from None


def _from_element(element: xml.Element) -> Iterator[Constraint]:
    name, get = xml.local_name(element), element.get
    field, operator = _field(get("field", "")), get("operator", "")
    if name == "textual-constraint":
        yield _textual(get("text", ""), operator or "all", get("bucket", "any"), field, get("language", ""))
    elif name == "temporal-constraint":
        yield _dates(f"{get('from', '')}/{get('to', '')}", operator or "overlaps", field)
    elif name == "hierarchical-constraint":
        _choice(operator, ("", "is-a"), "operator")
        yield Hierarchical(get("term", ""), get("vocabulary", ""), field)
    elif name == "qualified-textual-constraint":
        yield Qualified(get("text", ""), get("namespace", ""), field)
    elif name == "numeric-constraint":
        value = _number(get("value", ""), "value") * _METRES[_choice(get("unit", ""), _METRES, "unit")]
        yield Numeric(
            _choice(get("bucket", ""), buckets.NUMBERS, "bucket"),
            _choice(operator, COMPARISONS, "operator"),
            value,
            field,
        )
    elif name == "spatial-constraint" and (box := element.find("{*}box")) is not None:
        yield _box([box.get(edge, "") for edge in ("west", "south", "east", "north")], operator or "overlaps", field)
    elif name == "spatial-constraint":
        points = element.iterfind("{*}polygon/{*}point")
        yield _polygon(
            [point.get(axis, "") for point in points for axis in ("longitude", "latitude")],
            operator or "overlaps",
            field,
        )
    elif len(element) and name not in ("or", "not"):
        yield from (constraint for child in element for constraint in _from_element(child))
    else:
        raise SearchError(f"<{name}> is not a constraint. Use one such as <textual-constraint>; several must all hold.")


def _textual(text: str, operator: str, bucket: str, field: str, language: str) -> Textual:
    chosen = TEXT_BUCKETS[_choice(bucket, TEXT_BUCKETS, "bucket")]
    return Textual(
        text[:LONGEST_TEXT], _choice(operator, ("all", "any", "phrase"), "op"), chosen, field, language.lower()
    )


def _relation(operator: str) -> str:
    return _choice(operator, ("overlaps", "within", "contains"), "The operator")


def _box(edges: list[str], operator: str, field: str) -> Extensive:
    numbers = [_number(edge, "bbox") for edge in edges]
    if len(numbers) != 4 or not -90 <= numbers[1] <= numbers[3] <= 90 or max(abs(numbers[0]), abs(numbers[2])) > 180:
        raise SearchError("bbox must be west,south,east,north in degrees, with south no greater than north.")
    return Extensive(Bucket.PLACE, tuple(split_box(*numbers)), _relation(operator), field)


def _polygon(texts: list[str], operator: str, field: str) -> Extensive:
    numbers = [_number(text, "polygon") for text in texts]
    if (
        len(numbers) % 2
        or not 3 <= len(numbers) / 2 <= MOST_CORNERS
        or max(map(abs, numbers[::2])) > 360
        or max(map(abs, numbers[1::2])) > 90
    ):
        raise SearchError(f"A polygon must have 3 to {MOST_CORNERS} corners, each a longitude and then a latitude.")
    corners = [(numbers[0], numbers[1])]
    for longitude, latitude in zip(numbers[2::2], numbers[3::2], strict=True):
        # An edge takes the short way round, across the date line if need be, unless it spans the whole map.
        turns = (longitude - corners[-1][0]) / 360
        corners.append((longitude - 360 * round(turns) * (abs(turns) != 1), latitude))
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*corners, strict=True))
    boxes = tuple(
        (west + turn, east + turn, south, north)
        for turn in (-360, 0, 360)
        if west + turn <= 180 and east + turn >= -180
    )
    return Extensive(Bucket.PLACE, boxes, _relation(operator), field, tuple(corners))


def _dates(text: str, operator: str, field: str) -> Extensive:
    if not (days := period(text, open_ends=True)):
        raise SearchError(f"“{text}” is not a date or a range. Write it like 1991, 1991-05/1992 or /1900.")
    return Extensive(Bucket.DATE, ((*days, DATE_PARALLEL, DATE_PARALLEL),), _relation(operator), field)


def _numbers(name: str, text: str, field: str) -> list[Numeric]:
    low, slash, high = text.partition("/")
    if low and high and _number(low, name) > _number(high, name):
        raise SearchError(f"{name}: “{text}” ends below its start.")
    if text.lstrip("=")[:1] not in "<>!" and not slash:
        # A record whose range spans the value has it.
        low = high = slash = text.lstrip("=")
    if slash:
        return [Numeric(name, sign, _number(end, name), field) for sign, end in ((">=", low), ("<=", high)) if end]
    number = text.lstrip("<>=!")
    return [Numeric(name, _choice(text.removesuffix(number) or "=", COMPARISONS, name), _number(number, name), field)]


def _field(name: str) -> str:
    if name and not expand(name):
        raise SearchError(f"“{name}” is not a field. Write it like dwc:locality, or as a full URI.")
    return expand(name) or ""


def _choice(text: str, known: Collection[str], what: str) -> str:
    if (chosen := _OPERATORS.get(text, text)) not in known:
        raise SearchError(f"{what} must be one of {', '.join(filter(None, known))}, not “{text}”.")
    return chosen


def _number(text: str, what: str) -> float:
    try:
        if math.isfinite(number := float(text)) and abs(number) < 1e30:
            return number
    except ValueError:
        pass
    raise SearchError(f"{what}: “{text}” is not a number.")


def _whole(text: str, what: str, most: int) -> int:
    if not text.isdecimal() or len(text) > 10 or int(text) > most:
        raise SearchError(f"{what} must be a whole number from 0 to {most:,}.")
    return int(text)
