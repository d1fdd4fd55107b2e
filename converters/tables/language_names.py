"""Find the language that a heading names in words, as "Label (English)", "French term" and "name_ger" do."""

import re
from collections.abc import Iterator
from functools import cache

from converters.rdf.languages import language_tag
from converters.tables.table import normalise_heading

_NAME_BEFORE_LANGUAGE = re.compile(r"(?P<name>.+?)(?: in |[ _.:(\[/–-]+)(?P<language>[^\W\d_]+)[)\]]?")
# "Latin name" and "English name" head the names of species more often than the labels of concepts.
_LANGUAGE_BEFORE_NAME = re.compile(r"(?P<language>[^\W\d_]+)[ _:–-]+(?![ _:–-]*names?$)(?P<name>.+)", re.IGNORECASE)
# Most codes of three letters are also words or abbreviations, such as cat, per and div, so only these count.
_CODES = (
    *("ara", "ces", "chi", "cym", "cze", "dan", "deu", "dut", "ell", "eng", "fra", "fre", "ger", "gre", "heb", "hun"),
    *("ita", "jpn", "kor", "nld", "por", "rus", "spa", "swe", "tur", "ukr", "wel", "zho"),
)
# A language is known by its name in each of these.
_NAMING_LANGUAGES = ("en", "fr", "de", "es")
_KNOWN_BY_OWN_NAME = ("ca", "cs", "cy", "da", "el", "fi", "hu", "it", "ja", "nl", "pl", "pt", "ru", "sv", "tr", "uk")


def readings_with_language(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read a heading as a name and a word that may be a language."""
    for pattern in (_NAME_BEFORE_LANGUAGE, _LANGUAGE_BEFORE_NAME):
        if match := pattern.fullmatch(heading):
            yield match["name"], match["language"]


def tag_of_language(word: str) -> str:
    """Return the tag of the language that has this name or code, or "" if none has."""
    return _tags_by_name().get(normalise_heading(word), "")


@cache
def _tags_by_name() -> dict[str, str]:
    from babel import Locale

    tags = {code: language_tag(code) or "" for code in _CODES}
    names = [(tag, Locale(tag).languages[tag]) for tag in _KNOWN_BY_OWN_NAME]
    names += [pair for naming in _NAMING_LANGUAGES for pair in Locale(naming).languages.items()]
    # Languages with no code of two letters, and the shortest names, are more often other words.
    return {normalise_heading(name): tag for tag, name in names if len(tag) == 2 and len(name) > 2} | tags
