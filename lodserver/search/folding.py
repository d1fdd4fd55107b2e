"""Fold text for searching: reduce it to words without case, accents or punctuation."""

import re
import unicodedata

MAX_WORD_LENGTH = 100

# Unicode does not decompose these letters into a base letter and an accent.
_SPELT_OUT = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h", "ς": "σ"}
_APOSTROPHES = "'’ʼʻʹʺ`"
# An apostrophe is dropped inside a word like Qur'an, but ends the article in l'éducation. The pattern matches an
# elided French or Italian word and its apostrophe, when the word that follows is not an English possessive "s".
_ELISION = re.compile(r"(?i)\b([cdjlmnst]|qu|un|(?:a|da|de|ne|su)ll)['’](?!s\b)(?=\w)")
# These scripts put no spaces between words. Each character is indexed as a word, and a run is sought as a phrase.
_UNSPACED_SCRIPTS = (
    (0x0E00, 0x0EFF),  # Thai and Lao
    (0x1780, 0x17FF),  # Khmer
    (0x3040, 0x30FF),  # Hiragana and Katakana
    (0x3400, 0x9FFF),  # CJK ideographs
    (0xAC00, 0xD7AF),  # Hangul syllables
    (0xF900, 0xFAFF),  # CJK compatibility ideographs
    (0x20000, 0x323AF),  # CJK extensions
)
# These are the combining diacritical marks, and the vowel points of Hebrew and Arabic.
_ACCENTS = re.compile(
    "[\u0300-\u036f\u0591-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f]"
)
_SIGNIFICANT_SYMBOLS = re.compile(
    r"[+#*%$€£&@]"  # a sign, as in C++
    r"|(?<=\d)[.:/](?=\d)"  # a separator between digits, as in 1.10
    r"|(?<=\w)--$"  # two hyphens at the end of a heading
)


class _FoldingTable(dict[int, str]):
    """Serve as a table for str.translate that works out each character when it is first met."""

    def __missing__(self, code: int) -> str:
        decomposed = unicodedata.normalize("NFKD", chr(code)).casefold()
        unaccented = unicodedata.normalize("NFC", _ACCENTS.sub("", decomposed))
        self[code] = "".join(map(_fold_character, unaccented))
        return self[code]


def _fold_character(character: str) -> str:
    """Return what a lower-case, unaccented character becomes: nothing, a space, or letters."""
    category = unicodedata.category(character)
    is_invisible = category == "Cf"
    if character in _APOSTROPHES or is_invisible:
        return ""
    is_letter_number_or_mark = category[0] in "LNM"
    if not is_letter_number_or_mark:
        return " "
    if any(low <= ord(character) <= high for low, high in _UNSPACED_SCRIPTS):
        return f" {character} "
    return _SPELT_OUT.get(character, character)


FOLDING_TABLE = _FoldingTable()


def fold(text: str) -> str:
    """Return the words of a text without case, accents or punctuation, with one space between them."""
    if "'" in text or "’" in text:
        text = _ELISION.sub(r"\1 ", text)
    composed = text if text.isascii() else unicodedata.normalize("NFC", text)
    words = composed.translate(FOLDING_TABLE).split()
    if len(text) > MAX_WORD_LENGTH:
        words = [word[:MAX_WORD_LENGTH] for word in words]
    return " ".join(words)


def significant_symbols(text: str) -> list[str]:
    """Return the symbols that folding drops but that tell C from C++, or 1.10 from 1-10."""
    return _SIGNIFICANT_SYMBOLS.findall(text.strip())
