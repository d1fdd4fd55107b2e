"""Read from field 034 the box on the globe that a place or a map covers."""

import re

from converters.formats.marc.record import Field
from converters.formats.specimens.measures import decimal_degrees
from converters.rdf.namespaces import SCHEMA
from converters.rdf.terms import literal
from converters.record import MappedRecord

# These are the subfield and axis of each edge, in the order of schema:box, which is south, west, north, east.
_EDGES = (("g", "Latitude"), ("d", "Longitude"), ("f", "Latitude"), ("e", "Longitude"))
# MARC runs the hemisphere, degrees, minutes and seconds together, as in W0793000.
_DEGREES_MINUTES_SECONDS = re.compile(r"^([NSEW+-]?\d{3})(\d\d)(\d\d)")


def add_bounding_box(record: MappedRecord, field: Field) -> None:
    """Add a schema:box if the field gives all four edges, and they are on Earth."""
    # $z names the planet or moon that the coordinates are on.
    if field.first("z").lower().rstrip(".") not in ("", "earth"):
        return
    edges = []
    for code, axis in _EDGES:
        text = _DEGREES_MINUTES_SECONDS.sub(r"\1 \2 \3", field.first(code))
        try:
            edges.append(decimal_degrees(text, axis))
        except ValueError:
            # This is no fault, because the field often gives only a scale, or coordinates in the sky.
            return
    record.add(SCHEMA.box, literal(" ".join(edges)))
    field.mark_published([(code, field.first(code)) for code, _ in _EDGES])
