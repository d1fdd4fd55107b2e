"""Text as it is compared: in search, and in each language's alphabetical order."""

import re
import unicodedata
from functools import cache

LONGEST_WORD = 100

# Letters that Unicode does not take apart.
_SPELT_OUT = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h", "ς": "σ"}
_APOSTROPHES = "'’ʼʻʹʺ`"
# An apostrophe is dropped inside a word like Qur'an, but ends the article in l'éducation.
_ELISION = re.compile(r"(?i)\b([cdjlmnst]|qu|un|(?:a|da|de|ne|su)ll)['’](?!s\b)(?=\w)")
# Scripts that put no spaces between words. Each character is indexed as a word, and a run is sought as a phrase.
_UNSPACED = (
    (0x0E00, 0x0EFF),
    (0x1780, 0x17FF),
    (0x3040, 0x30FF),
    (0x3400, 0x9FFF),
    (0xAC00, 0xD7AF),
    (0xF900, 0xFAFF),
    (0x20000, 0x323AF),
)
_ACCENTS = re.compile(
    "[\u0300-\u036f\u0591-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f]"
)

# Letters that a language files on their own, each after the plain letter that starts its group.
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


class _Folding(dict[int, str]):
    """A translation table that works each character out when it is first met."""

    def __missing__(self, code: int) -> str:
        plain = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", chr(code)).casefold()))
        self[code] = "".join(map(_folded_letter, plain))
        return self[code]


def _folded_letter(letter: str) -> str:
    category = unicodedata.category(letter)
    if letter in _APOSTROPHES or category == "Cf":
        return ""
    if category[0] not in "LNM":
        return " "
    return (
        f" {letter} " if any(low <= ord(letter) <= high for low, high in _UNSPACED) else _SPELT_OUT.get(letter, letter)
    )


_FOLDING = _Folding()


def fold(text: str) -> str:
    """Its words, without case, accents or punctuation, and with one space between them."""
    if "'" in text or "’" in text:
        text = _ELISION.sub(r"\1 ", text)
    words = (text if text.isascii() else unicodedata.normalize("NFC", text)).translate(_FOLDING).split()
    return " ".join(words if len(text) <= LONGEST_WORD else [word[:LONGEST_WORD] for word in words])


def symbols(text: str) -> list[str]:
    """What folding drops, and yet tells C from C++, or 1.10 from 1-10."""
    return re.findall(r"[+#*%$€£&@]|(?<=\d)[.:/](?=\d)|(?<=\w)--$", text.strip())


class _Alphabet(dict[int, str]):
    """Letters are spread eight apart, which leaves room for a language's own between them."""

    def __init__(self, language: str) -> None:
        self.letters: dict[str, str] = {}
        for first, *others in map(list, ALPHABETS.get(language, "").split()):
            for offset, letter in enumerate(others, 1):
                self[ord(letter)] = chr(ord(_spread(first)) + offset)
                self.letters[self[ord(letter)]] = letter

    def __missing__(self, code: int) -> str:
        self[code] = "".join(map(_spread, _FOLDING[code]))
        return self[code]


def _spread(letter: str) -> str:
    if "a" <= letter <= "z":
        return chr(0x100 + 8 * (ord(letter) - ord("a")))
    return chr(0xE000 + 8 * (ord(letter) - ord("а"))) if "а" <= letter <= "я" else letter


_alphabet = cache(_Alphabet)


def collated(text: str, language: str = "") -> str:
    """A key that sorts as the language does, with 2 before 10."""
    key = " ".join(text[:80].lower().translate(_alphabet(language.partition("-")[0])).split())
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(8), key) or "!"


def letter_of(key: str, language: str) -> str:
    """The letter that a collated key is filed under."""
    code = ord(key[0])
    if own := _alphabet(language.partition("-")[0]).letters.get(key[0]):
        return own
    if 0x100 <= code < 0x1D0 or 0xE000 <= code < 0xE100:
        return chr(ord("a") + (code - 0x100) // 8 if code < 0x1D0 else ord("а") + (code - 0xE000) // 8)
    return "0-9" if key[0] in "!0123456789" else key[0]


def natural(notation: str) -> tuple[tuple[int, str], ...]:
    """Orders 1.2 before 1.10, but Dewey's 003.54 before 003.7."""
    is_dewey = re.fullmatch(r"\d{3}(\.\d+)?|T\w+--\d+", notation)
    parts = [notation] if is_dewey else re.findall(r"[0-9]+|[^0-9]+", notation.casefold())
    return tuple(
        (len(part.lstrip("0")) if part.isdecimal() and not is_dewey else 99, part if is_dewey else part.lstrip("0"))
        for part in parts
    )
