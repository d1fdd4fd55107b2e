"""034: the box on the globe that a place or a map covers."""

import re

from converters.formats.marc.record import Field
from converters.formats.specimens.measures import degrees
from converters.rdf.namespaces import SCHEMA
from converters.rdf.terms import literal
from converters.record import MappedRecord

# In the order of schema:box, which is south, west, north, east.
_EDGES = (("g", "Latitude"), ("d", "Longitude"), ("f", "Latitude"), ("e", "Longitude"))


def add_box(draft: MappedRecord, field: Field) -> None:
    spaced = (re.sub(r"^([NSEW+-]?\d{3})(\d\d)(\d\d)", r"\1 \2 \3", field.first(code)) for code, _ in _EDGES)
    try:
        edges = [degrees(text, axis) for text, (_, axis) in zip(spaced, _EDGES, strict=True)]
    except ValueError:
        # The field is as often about scale, or about the sky.
        return
    draft.add(SCHEMA.box, literal(" ".join(edges)))
