"""Recognise column headings, however people and their programs spell them."""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from converters.rdf.languages import language_tag
from converters.tables.language_names import readings_with_language, tag_of_language
from converters.tables.table import Table, normalise_heading

# A namespace or a well-known prefix before the name, as in skos:broader or dwc_country.
_PREFIX = re.compile(
    r"^(?:https?://.*[/#]|(?:asn|ceasn|schema|sdo):"
    r"|(?:skos|skosxl|dct|owl|rdfs|dwc|dc|dcterms|ac|xmp|xmpRights|exif|photoshop|gbif|idigbio|symbiota)[:_])",
    re.IGNORECASE,
)
# SKOS Play puts settings in brackets, as in skos:altLabel(separator=","), and a datatype after two carets.
_SETTINGS = re.compile(r"\(\s*\w+\s*=.*\)")
_SEPARATOR_SETTING = re.compile(r"""separator\s*=\s*["“”']?([^"“”')]+)""")
_DATATYPE = re.compile(r"\^\^\S+")
# Templates mark a column as required or as optional.
_REQUIRED_MARK = re.compile(r"\s*(?:\*+|\((?:required|optional|mandatory)\))\s*$", re.IGNORECASE)
_PLURAL_MARK = re.compile(r"\(s\)", re.IGNORECASE)
_HEADING_WITH_LANGUAGE = re.compile(
    r"(?P<name>.+?)\s*(?:"
    r"@\s*(?P<after_at>[\w-]+)"  # label@fr
    r"|[(\[](?P<in_brackets>[a-zA-Z]{2,3}(?:-\w+)?)[)\]]"  # label (fr) or label [fr-CA]
    r"|[_ .:](?P<suffix>[a-z]{2})"  # label_fr
    r")"
)


class Meaning(NamedTuple):
    """Say which field a column holds, and in which language if its heading names one."""

    field: str
    language: str = ""

    @property
    def term(self) -> str:
        """Return the meaning as reports and mapping files write it, such as `prefLabel@fr`."""
        return f"{self.field}@{self.language}" if self.language else self.field


@cache
def meaning_of_term(term: str) -> Meaning:
    """Return the field and the language of a term such as `prefLabel@fr`."""
    field, _, language = term.partition("@")
    return Meaning(field, language)


class _Spelling(NamedTuple):
    field: str
    rank: int


class Headings:
    """Recognise the column headings of one kind of row, such as specimens or concepts."""

    def __init__(
        self,
        spellings: dict[str, str],
        *,
        repeatable: Collection[str] = (),
        dates: Collection[str] = (),
        has_languages: bool = True,
    ) -> None:
        """Take, for each field, the other headings that people give it, separated by commas and the surest first.

        Several columns may hold a field in `repeatable`. For any other field, the column with the surest heading is
        read. A spreadsheet's date cell is expected only in the fields in `dates`.
        """
        self.spellings = spellings
        self.repeatable = frozenset(repeatable)
        self.dates = frozenset(dates)
        self._has_languages = has_languages
        self._by_heading: dict[str, _Spelling] = {}
        for field, other_headings in spellings.items():
            for rank, heading in enumerate(filter(None, other_headings.split(", ")), start=1):
                self._by_heading[_comparable(heading)] = _Spelling(field, rank)
        # A field's own name never means another field.
        for field in spellings:
            self._by_heading[_comparable(field)] = _Spelling(field, 0)

    def __call__(self, heading: str) -> Meaning | None:
        """Return what a heading means, or None if it is not recognised."""
        spelling, language = self._look_up(heading)
        return Meaning(spelling.field, language) if spelling else None

    def term_for(self, heading: str) -> str:
        """Return the term for a heading, such as `prefLabel@fr`, or "" if it is not recognised."""
        meaning = self(heading)
        return meaning.term if meaning else ""

    def rank(self, heading: str) -> int:
        """Return how unsure a heading is: 0 for a field's own name, and then its position among the other spellings."""
        spelling, _ = self._look_up(heading)
        return spelling.rank if spelling else len(self._by_heading)

    def fields_in(self, table: Table) -> set[str]:
        """Return the fields that the table has columns for."""
        return {meaning.field for meaning in map(self, table.headings) if meaning}

    def _look_up(self, heading: str) -> tuple[_Spelling | None, str]:
        """Return the known spelling that a heading matches, and the language that the heading names."""
        bare = _REQUIRED_MARK.sub("", _DATATYPE.sub("", _SETTINGS.sub("", heading))).strip()
        unprefixed = _PREFIX.sub("", bare)
        for name in (heading, bare, unprefixed, _PLURAL_MARK.sub("", unprefixed)):
            if spelling := self._by_heading.get(_comparable(name)):
                return spelling, ""
        return self._look_up_with_language(_PLURAL_MARK.sub("", unprefixed)) if self._has_languages else (None, "")

    def _look_up_with_language(self, heading: str) -> tuple[_Spelling | None, str]:
        match = _HEADING_WITH_LANGUAGE.fullmatch(heading)
        if match and (language := language_tag(match["after_at"] or match["in_brackets"] or match["suffix"])):
            return self._by_heading.get(_comparable(match["name"])), language
        for name, word in readings_with_language(heading):
            if (spelling := self._by_heading.get(_comparable(name))) and (language := tag_of_language(word)):
                return spelling, language
        return None, ""


def declared_separator(heading: str) -> str:
    """Return the separator that a heading declares for the values in its cells, or "" if it declares none."""
    match = _SEPARATOR_SETTING.search(heading)
    return match[1] if match else ""


def _comparable(heading: str) -> str:
    """Return a heading in the form in which its spellings are equal. "Cat #" is the same as "Cat. No."."""
    return normalise_heading(heading.replace("#", "no"))
