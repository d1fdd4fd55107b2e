"""Make keys that sort labels in each language's alphabetical order, and notations in numerical order.

A collation key is compared code point by code point, so any database can sort by it. The plain Latin and Cyrillic
letters are moved to code points that are eight apart, which leaves room between them for a language's own letters.
"""

import re
from functools import cache

from lodserver.search.folding import FOLDING_TABLE

# A language files these letters on their own. In each group, they follow the plain letter that starts the group.
ALPHABETS = {
    "sv": "zåäö",
    "fi": "zåäö",
    **dict.fromkeys(("da", "nb", "nn", "no"), "zæøå"),
    "is": "aá dð eé ií oó uú yý zþæö",
    "es": "nñ",
    "pl": "aą cć eę lł nń oó sś zźż",
    "cs": "cč rř sš zž",
    "sk": "aä cč oô sš zž",
    "sl": "cč sš zž",
    "hr": "cčć dđ sš zž",
    "hu": "oö uü",
    "tr": "cç gğ hı oö sş uü",
    "ro": "aăâ iî sș tț",
    "et": "sšzž wõäöü",
    "lt": "cč sš zž",
    "lv": "cč gģ kķ lļ nņ sš zž",
    "ru": "ий",
    "bg": "ий",
    "uk": "гґ еє иіїй",
}

# Labels that start with a digit, and labels with no letters or digits, are filed under this heading.
DIGITS_HEADING = "0-9"
# This is the key of a label with no letters or digits. It sorts before the digits.
EMPTY_KEY = "!"

_MAX_KEY_LENGTH = 80
_NUMBER_WIDTH = 8
_LETTER_SPACING = 8
_LATIN_CODES = range(0x100, 0x100 + 26 * _LETTER_SPACING)
_CYRILLIC_CODES = range(0xE000, 0xE000 + 32 * _LETTER_SPACING)
_CYRILLIC_A, _CYRILLIC_YA = "\u0430", "\u044f"

# A Dewey number is a class such as 003.54, or a table entry such as T1--09.
_DEWEY_NUMBER = re.compile(r"\d{3}(\.\d+)?|T\w+--\d+")
# A number in a notation sorts by its count of digits first. Text is given this count, so that it follows numbers.
_AFTER_NUMBERS = 99


class _CollationTable(dict[int, str]):
    """Serve as a table for str.translate that turns lower-case text into one language's collation key."""

    def __init__(self, language: str) -> None:
        # This leads back from a character of a key to the language's own letter.
        self.extra_letters: dict[str, str] = {}
        for group in ALPHABETS.get(language, "").split():
            base_code = ord(_key_character(group[0]))
            for offset, letter in enumerate(group[1:], 1):
                key_character = chr(base_code + offset)
                self[ord(letter)] = key_character
                self.extra_letters[key_character] = letter

    def __missing__(self, code: int) -> str:
        self[code] = "".join(map(_key_character, FOLDING_TABLE[code]))
        return self[code]


def _key_character(letter: str) -> str:
    """Return the character that stands for a folded letter in a collation key."""
    if "a" <= letter <= "z":
        return chr(_LATIN_CODES.start + _LETTER_SPACING * (ord(letter) - ord("a")))
    if _CYRILLIC_A <= letter <= _CYRILLIC_YA:
        return chr(_CYRILLIC_CODES.start + _LETTER_SPACING * (ord(letter) - ord(_CYRILLIC_A)))
    return letter


_table_for = cache(_CollationTable)


def collation_key(text: str, language: str = "") -> str:
    """Return a key that sorts a label as its language does, with 2 before 10."""
    table = _table_for(language.partition("-")[0])
    key = " ".join(text[:_MAX_KEY_LENGTH].lower().translate(table).split())
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(_NUMBER_WIDTH), key) or EMPTY_KEY


def initial_letter(key: str, language: str) -> str:
    """Return the letter that a collation key is filed under."""
    initial = key[0]
    extra_letters = _table_for(language.partition("-")[0]).extra_letters
    if initial in extra_letters:
        return extra_letters[initial]
    code = ord(initial)
    if code in _LATIN_CODES:
        return chr(ord("a") + (code - _LATIN_CODES.start) // _LETTER_SPACING)
    if code in _CYRILLIC_CODES:
        return chr(ord(_CYRILLIC_A) + (code - _CYRILLIC_CODES.start) // _LETTER_SPACING)
    if initial == EMPTY_KEY or initial in "0123456789":
        return DIGITS_HEADING
    return initial


def notation_key(notation: str) -> tuple[tuple[int, str], ...]:
    """Return a key that sorts 1.2 before 1.10, but Dewey's decimal 003.54 before 003.7."""
    if _DEWEY_NUMBER.fullmatch(notation):
        return ((_AFTER_NUMBERS, notation),)
    key = []
    for part in re.findall(r"[0-9]+|[^0-9]+", notation.casefold()):
        unpadded = part.lstrip("0")
        key.append((len(unpadded) if part.isdecimal() else _AFTER_NUMBERS, unpadded))
    return tuple(key)
