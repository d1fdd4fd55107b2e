"""Count what the mapping did not publish, by tag and subfield.

The mappers mark each subfield as they publish it, so whatever is left unmarked is counted. The tables here say why.
"""

from collections import Counter
from functools import lru_cache

from converters.formats.marc.headings import HEADING_TYPES
from converters.formats.marc.record import MarcRecord, Omission
from converters.problems import Place, Unread

# These fields hold codes, or say how the record was made, numbered and passed on.
BOOKKEEPING_TAGS = frozenset(
    ("016", "019", "029", "035", "038", "040", "042", "043", "044", "045", "049", "066", "883", "884", "885", "994")
)
# These subfields hold record numbers, codes, and links between fields. $3 is not among them, because it holds words.
_CONTROL_SUBFIELDS = frozenset("012456789")
# These are the holdings fields that an export may embed, and the 9XX, where systems keep their data on each copy.
_COPY_TAGS = frozenset(str(tag) for tag in (*range(841, 856), *range(863, 879), *range(900, 1000)))
_LINKING_ENTRY_TAGS = tuple(str(tag) for tag in range(760, 788))

_BOOKKEEPING = "it holds codes or bookkeeping data"
_NO_MAPPING = {
    "z": "the mapping of authority records has no place for it",
    "w": "the mapping of classification records has no place for it",
}
_NO_CROSSWALK_ROW = "no row of the crosswalk publishes it (see --crosswalk)"


def count_unread(marc: MarcRecord, record_type: str, file: str) -> list[Unread]:
    """Return the count, for each place and cause, of what is left of a record that has been mapped."""
    # Each of these is a tag, and a subfield code or else "" for the whole field.
    unread: list[tuple[str, str]] = []
    for field in marc.fields:
        if field.unread:
            unread += [(field.tag, code) for code, _ in field.unread]
        elif field.unread is None and field.subfields:
            unread.append((field.tag, ""))
    control_tags = frozenset(marc.control_fields.keys() - marc.published_control_tags)
    return _totals(file, record_type, control_tags, tuple(unread), tuple(marc.omissions))


@lru_cache(maxsize=1024)
def _totals(
    file: str,
    record_type: str,
    control_tags: frozenset[str],
    unread: tuple[tuple[str, str], ...],
    omissions: tuple[Omission, ...],
) -> list[Unread]:
    totals = Counter(omissions)
    totals.update(Omission(f"field {tag}", _BOOKKEEPING, True) for tag in control_tags)
    totals.update(_omission(record_type, tag, code) for tag, code in unread)
    return [
        Unread(Place(file, omission.position), count, omission.because, omission.on_purpose)
        for omission, count in sorted(totals.items())
    ]


@lru_cache(maxsize=4096)
def _omission(record_type: str, tag: str, code: str) -> Omission:
    """Return the place of an unpublished field or subfield, and the reason why it is not published."""
    position = f"field {tag} ${code}" if code else f"field {tag}"
    if code and not code.isalnum():
        return Omission(position, "it is a library system's own subfield", True)
    if _is_bookkeeping(record_type, tag, code):
        return Omission(position, _BOOKKEEPING, True)
    if tag in _COPY_TAGS:
        return Omission(position, "it holds a library's own data, such as that on its copies", True)
    if record_type == "w" and tag == "153" and code in ("h", "k"):
        return Omission(position, "it repeats the caption of a broader class", True)
    return Omission(position, _NO_MAPPING.get(record_type, _NO_CROSSWALK_ROW))


def _is_bookkeeping(record_type: str, tag: str, code: str) -> bool:
    if tag in BOOKKEEPING_TAGS or code in _CONTROL_SUBFIELDS:
        return True
    if record_type == "w":
        return tag == "084" or code == "w"
    if record_type == "z":
        return code == "w" and (tag[1:] in HEADING_TYPES or tag == "880")
    return code == "w" and tag in _LINKING_ENTRY_TAGS
