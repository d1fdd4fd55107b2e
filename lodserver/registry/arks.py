"""Make and read Archival Resource Keys (ARKs), following draft-kunze-ark-40.

A record's ARK is made from its id in the registry, which never changes. The NAAN (Name Assigning Authority Number)
identifies the institution.
"""

import re
from typing import NamedTuple

ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
# Every name starts with this prefix, which leaves the rest of the NAAN free for the institution's other ARKs.
SHOULDER = "r1"
MIN_DIGITS = 4
MAX_DIGITS = 6

_ARK = re.compile(r"ark:/?(?P<naan>[^/]+)/+(?P<name>[^/.]+)(?P<suffix>.*)", re.IGNORECASE | re.DOTALL)
_HYPHEN_OR_DASH = re.compile("[-\u2010-\u2015]")
_REPEATED_SEPARATORS = re.compile(r"([/.])[/.]+")


class ArkParts(NamedTuple):
    """Hold the three parts of `ark:NAAN/name/suffix`."""

    naan: str
    name: str
    suffix: str


def check_character(text: str) -> str:
    """Return the check character of a NAAN and name, which reveals a mistyped or transposed character."""
    total = sum(position * _digit_value(character) for position, character in enumerate(text, 1))
    return ALPHABET[total % len(ALPHABET)]


def ark_for_record(naan: str, record_id: int) -> str:
    """Return the ARK of the record with this id."""
    digits = ""
    while record_id or len(digits) < MIN_DIGITS:
        record_id, digit = divmod(record_id, len(ALPHABET))
        digits = ALPHABET[digit] + digits
    name = f"{naan}/{SHOULDER}{digits}"
    return f"ark:{name}{check_character(name)}"


def parse_ark(text: str) -> ArkParts | None:
    """Split an ARK into its normalised parts, or return None if the text is not an ARK.

    Hyphens are ignored in the NAAN and the name. They are kept in the suffix, which is passed through.
    """
    match = _ARK.fullmatch(text)
    if not match:
        return None
    return ArkParts(
        naan=_HYPHEN_OR_DASH.sub("", match["naan"]).lower(),
        name=_HYPHEN_OR_DASH.sub("", match["name"]),
        suffix=_REPEATED_SEPARATORS.sub(r"\1", match["suffix"]).rstrip("/."),
    )


def decode_record_id(naan: str, name: str) -> int | None:
    """Return the record id in an ARK's name, or None if the shoulder, digits or check character are wrong."""
    digits = name[len(SHOULDER) : -1]
    number = 0
    for character in digits[:MAX_DIGITS]:
        number = number * len(ALPHABET) + _digit_value(character)
    return number if ark_for_record(naan, number) == f"ark:{naan}/{name}" else None


def _digit_value(character: str) -> int:
    """Return a character's position in the alphabet. Any other character counts as zero."""
    return max(ALPHABET.find(character), 0)
