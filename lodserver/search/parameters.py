"""Read a search from URL parameters. The `constraints` parameter holds further constraints as XML."""

import re
from collections.abc import Iterator

from lxml import etree

from lodserver.search import buckets, xml_constraints
from lodserver.search.constraint_parsing import (
    MAX_TEXT_LENGTH,
    box_constraint,
    date_constraint,
    parse_choice,
    parse_field,
    parse_number,
    polygon_constraint,
    text_constraint,
)
from lodserver.search.constraints import (
    COMPARISONS,
    Constraint,
    FacetConstraint,
    HierarchyConstraint,
    IdentifierConstraint,
    NumberConstraint,
    Search,
    SearchError,
)

MAX_RESULTS = 1000
MAX_OFFSET = 1_000_000
MAX_CONSTRAINTS = 20
FACETS = (*buckets.FACETS, "year")

# A limit up to this is accepted, and then lowered to MAX_RESULTS.
_MAX_ACCEPTED_LIMIT = 10**9
_MAX_DIGITS = 10
_MAX_PARAMETER_LENGTH = 10 * MAX_TEXT_LENGTH

Parameters = dict[str, list[str]]


class _CleanParameters:
    """Give access to URL parameters that are trimmed, free of NUL characters, and not blank."""

    def __init__(self, parameters: Parameters) -> None:
        self._values: Parameters = {}
        for name, values in parameters.items():
            self._values[name] = [
                value.replace("\0", " ").strip()[:_MAX_PARAMETER_LENGTH] for value in values if value.strip()
            ]

    def values(self, name: str) -> list[str]:
        """Return every value of a parameter that may be repeated."""
        return self._values.get(name, [])

    def first(self, name: str, default: str = "") -> str:
        """Return the first value of a parameter."""
        values = self.values(name)
        return values[0] if values else default

    def comma_separated(self, name: str) -> list[str]:
        """Return the items of a parameter that may be repeated, or list several items with commas."""
        items = []
        for value in self.values(name):
            items += value.split(",")
        return items

    def field_for(self, name: str) -> str:
        """Return the property that a constraint is narrowed to: `date_field` narrows `date`, and so on."""
        return parse_field(self.first(f"{name}_field"))


def parse_search(parameters: Parameters) -> Search:
    """Return the search that URL parameters ask for. Raise SearchError if any of them is invalid."""
    query = _CleanParameters(parameters)
    constraints: list[Constraint] = []
    for document in parameters.get("constraints", ()):
        constraints += xml_constraints.constraints_in(xml_constraints.parse_document(document.encode()))
    constraints += _constraints_in(query)
    if len(constraints) > MAX_CONSTRAINTS:
        raise SearchError(f"A search can have at most {MAX_CONSTRAINTS} constraints.")
    widen = [parse_choice(name, ("translations", "mappings"), "widen") for name in query.comma_separated("widen")]
    limit = _parse_whole_number(query.first("limit", "20"), "limit", _MAX_ACCEPTED_LIMIT)
    offset = _parse_whole_number(query.first("offset", "0"), "offset", MAX_OFFSET)
    return Search(
        constraints=tuple(constraints),
        datasets=tuple(query.comma_separated("dataset")),
        limit=min(limit, MAX_RESULTS),
        offset=offset,
        widen=frozenset(widen),
        with_images=query.first("images", "0").lower() not in ("0", "false", "no"),
    )


def decode_xml(data: bytes) -> str:
    """Decode an XML document, whatever encoding it declares, into a value for the `constraints` parameter."""
    return etree.tostring(xml_constraints.parse_document(data), encoding="unicode")


def _constraints_in(query: _CleanParameters) -> Iterator[Constraint]:
    """Yield each constraint that is given as an ordinary parameter."""
    for text in query.values("q"):
        field = parse_field(query.first("field"))
        yield text_constraint(text, query.first("op", "all"), query.first("bucket", "any"), field, query.first("lang"))
    spatial_operator = query.first("bbox_op", "overlaps")
    for text in query.values("bbox"):
        yield box_constraint(text.split(","), spatial_operator, query.field_for("bbox"))
    for text in query.values("polygon"):
        yield polygon_constraint(re.split(r"[,\s]+", text), spatial_operator, query.field_for("bbox"))
    for text in query.values("date"):
        yield date_constraint(text, query.first("date_op", "overlaps"), query.field_for("date"))
    for text in query.values("under"):
        yield HierarchyConstraint(text, query.first("vocabulary"), query.field_for("under"))
    for text in query.values("identifier"):
        yield IdentifierConstraint(text, query.first("namespace"), query.field_for("identifier"))
    for name in buckets.NUMBER_PROPERTIES:
        for text in query.values(name):
            yield from _number_constraints(name, text, query.field_for(name))
    for name in FACETS:
        for text in query.values(name):
            yield FacetConstraint(name, text)


def _number_constraints(name: str, text: str, field: str) -> list[NumberConstraint]:
    """Parse a range such as `100/200`, a single value such as `150`, or a comparison such as `>=100`."""
    if "/" in text:
        low, _, high = text.partition("/")
        if low and high and parse_number(low, name) > parse_number(high, name):
            raise SearchError(f"{name}: “{text}” ends below its start.")
        return _range_constraints(name, low, high, field)
    value = text.lstrip("=")
    if value and not value.startswith(("<", ">", "!")):
        # A single value is sought as a range, so that a record matches if its own range spans the value.
        return _range_constraints(name, value, value, field)
    number = text.lstrip("<>=!")
    comparison = parse_choice(text.removesuffix(number) or "=", COMPARISONS, name)
    return [NumberConstraint(name, comparison, parse_number(number, name), field)]


def _range_constraints(name: str, low: str, high: str, field: str) -> list[NumberConstraint]:
    """Return a constraint for each end of a range that is not left open."""
    constraints = []
    if low:
        constraints.append(NumberConstraint(name, ">=", parse_number(low, name), field))
    if high:
        constraints.append(NumberConstraint(name, "<=", parse_number(high, name), field))
    return constraints


def _parse_whole_number(text: str, parameter: str, maximum: int) -> int:
    if not text.isdecimal() or len(text) > _MAX_DIGITS or int(text) > maximum:
        raise SearchError(f"{parameter} must be a whole number from 0 to {maximum:,}.")
    return int(text)
