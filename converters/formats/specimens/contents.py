"""Write out all that a specimen's record is made from, so that a reload can tell whether any of it has changed."""

import hashlib
import marshal
from dataclasses import replace
from pathlib import Path
from typing import Any

from converters.formats.record_batch import Content
from converters.formats.specimens.model import Bundle, SpecimenSettings
from converters.problems import Place
from converters.record import MappedRecord
from converters.tables.rows import SheetRow

# Later versions write equal values differently if they are one and the same object.
_MARSHAL_VERSION = 2


def content_of(settings: SpecimenSettings, item: Bundle | MappedRecord) -> Content:
    """Return the content of a bundle, or of the record of a shared organism."""
    if isinstance(item, MappedRecord):
        return Content(ascii(replace(item, place=Place(), origin=None)).encode(), item.place)
    kind, row, conventions, in_archive, related_rows, image_files, is_protected = item
    parts: tuple[Any, ...] = (
        # An archive's metadata can give these two. The other settings come from the options.
        settings.publisher,
        settings.licence,
        kind,
        _without_places(row),
        tuple(conventions),
        in_archive,
        [(related.kind, _without_places(related.row), tuple(related.conventions)) for related in related_rows],
        [(file.name, _digest_of_image(file), values) for file, values in image_files.items()],
        is_protected,
    )
    return Content(
        marshal.dumps(parts, _MARSHAL_VERSION), row.place, tuple(related.row.place.file for related in related_rows)
    )


def _without_places(row: SheetRow) -> tuple[object, ...]:
    """Return a row's fields without its place. Its unread cells have been searched already, and are not mapped."""
    return tuple(row._replace(unread_cells=()))[1:]


def _digest_of_image(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        # The mapping warns of it.
        return ""
