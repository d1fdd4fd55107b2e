"""Archival Resource Keys, by draft-kunze-ark-40. A record's name is its number in the registry, which is for good."""

import re

ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
# Leaves the rest of the NAAN free for the institution's other ARKs.
SHOULDER = "r1"


def check_character(text: str) -> str:
    return ALPHABET[sum(place * max(ALPHABET.find(each), 0) for place, each in enumerate(text, 1)) % len(ALPHABET)]


def ark_of(naan: str, record_id: int) -> str:
    digits = ""
    while record_id or len(digits) < 4:
        record_id, digit = divmod(record_id, len(ALPHABET))
        digits = ALPHABET[digit] + digits
    name = f"{naan}/{SHOULDER}{digits}"
    return f"ark:{name}{check_character(name)}"


def parsed(text: str) -> tuple[str, str, str] | None:
    """The NAAN, the base name and what follows it. Hyphens are ignored, except in a suffix that is passed through."""
    match = re.fullmatch(r"(?is)ark:/?([^/]+)/+([^/.]+)(.*)", text)
    if not match:
        return None
    naan, name = (re.sub("[-\u2010-\u2015]", "", part) for part in match.group(1, 2))
    return naan.lower(), name, re.sub(r"([/.])[/.]+", r"\1", match[3]).rstrip("/.")


def record_id(naan: str, name: str) -> int | None:
    """None unless the name is one that `ark_of` gives, check character and all."""
    number = 0
    for character in name[len(SHOULDER) : -1][:6]:
        number = number * len(ALPHABET) + max(ALPHABET.find(character), 0)
    return number if ark_of(naan, number) == f"ark:{naan}/{name}" else None
