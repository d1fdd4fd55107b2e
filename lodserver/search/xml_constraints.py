"""Read search constraints in the XML form that the ADEPT paper gives."""

from collections.abc import Iterator

from lxml import etree

from converters.reading import xml
from lodserver.search import buckets
from lodserver.search.constraint_parsing import (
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
    ExtentConstraint,
    HierarchyConstraint,
    IdentifierConstraint,
    NumberConstraint,
    SearchError,
)

_METRES_PER_UNIT = {
    "": 1.0,
    "m": 1.0,
    "meters": 1.0,
    "metres": 1.0,
    "km": 1000.0,
    "kilometers": 1000.0,
    "ft": 0.3048,
    "feet": 0.3048,
}


def parse_document(data: bytes) -> xml.Element:
    """Return the root element, which is one constraint, or any element around several."""
    try:
        return etree.fromstring(data, etree.XMLParser(remove_comments=True, remove_pis=True, **xml.SAFE_PARSER_OPTIONS))
    except etree.XMLSyntaxError as error:
        raise SearchError(f"The XML is not well-formed: {error.msg}.") from None


def constraints_in(element: xml.Element) -> Iterator[Constraint]:
    """Yield the constraint that an element is, or each constraint that it contains."""
    name = xml.local_name(element)
    field = parse_field(element.get("field", ""))
    operator = element.get("operator", "")
    if name == "textual-constraint":
        bucket, language = element.get("bucket", "any"), element.get("language", "")
        yield text_constraint(element.get("text", ""), operator or "all", bucket, field, language)
    elif name == "temporal-constraint":
        start, end = element.get("from", ""), element.get("to", "")
        yield date_constraint(f"{start}/{end}", operator or "overlaps", field)
    elif name == "hierarchical-constraint":
        parse_choice(operator, ("", "is-a"), "operator")
        yield HierarchyConstraint(element.get("term", ""), element.get("vocabulary", ""), field)
    elif name == "qualified-textual-constraint":
        yield IdentifierConstraint(element.get("text", ""), element.get("namespace", ""), field)
    elif name == "numeric-constraint":
        yield _number_constraint(element, operator, field)
    elif name == "spatial-constraint":
        yield _spatial_constraint(element, operator or "overlaps", field)
    elif len(element) and name not in ("or", "not"):
        for child in element:
            yield from constraints_in(child)
    else:
        raise SearchError(f"<{name}> is not a constraint. Use one such as <textual-constraint>; several must all hold.")


def _number_constraint(element: xml.Element, operator: str, field: str) -> NumberConstraint:
    value = parse_number(element.get("value", ""), "value")
    unit = parse_choice(element.get("unit", ""), _METRES_PER_UNIT, "unit")
    bucket = parse_choice(element.get("bucket", ""), buckets.NUMBER_PROPERTIES, "bucket")
    comparison = parse_choice(operator, COMPARISONS, "operator")
    return NumberConstraint(bucket, comparison, value * _METRES_PER_UNIT[unit], field)


def _spatial_constraint(element: xml.Element, operator: str, field: str) -> ExtentConstraint:
    box = element.find("{*}box")
    if box is not None:
        return box_constraint([box.get(edge, "") for edge in ("west", "south", "east", "north")], operator, field)
    coordinates = []
    for point in element.iterfind("{*}polygon/{*}point"):
        coordinates += [point.get("longitude", ""), point.get("latitude", "")]
    return polygon_constraint(coordinates, operator, field)
