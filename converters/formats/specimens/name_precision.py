"""Judge whether a row's name is precise enough to show that it is not a protected species."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from converters.formats.specimens import determinations
from converters.formats.specimens.protection import Protection, name_words
from converters.formats.specimens.values import standardise
from converters.formats.specimens.vocabulary import DATES, RANKS
from converters.formats.specimens.working_row import TableConventions, Values

_NAME_TERMS = determinations.ROW_TERMS - {*DATES}
_RANKS_ABOVE_GENUS = RANKS[: RANKS.index("genus")]
# The codes of nomenclature give these endings to families and higher groups.
_HIGHER_GROUP = re.compile(r".*(aceae|idae|inae|oideae|eae|ales|formes|phyta|opsida|mycota|mycetes)")
# People type these words where they have no name, or mean the one above.
_PLACEHOLDERS = {
    *("unknown", "unk", "unidentified", "unid", "undetermined", "undet", "indet", "indeterminate", "indetermined"),
    *("unnamed", "none", "null", "na", "nd", "no", "not", "to", "tbd", "pending", "incertae", "species", "gen", "nov"),
    *("ditto", "do", "idem", "id", "ibid", "same", "as", "see", "plant", "plantae", "animalia", "fungi", "biota"),
    *("sterile", "seedling", "juvenile", "sapling", "leaf", "leaves", "tree", "shrub", "herb", "vine", "grass"),
    *("sedge", "fern", "moss", "lichen", "orchid", "cactus", "palm", "fungus", "mushroom", "mixed", "specimen"),
}
# These words stand where an epithet would, and are none.
_NOT_EPITHETS = _PLACEHOLDERS | {"spec", "hybrid", "sect", "subg", "subgen", "agg", "group", "complex", "near"}
_SHORTEST_EPITHET = 3
_SHORTEST_GENUS = 2


class Name(NamedTuple):
    """Hold the genus of a row's name in lower case, or "" if it has none, and whether an epithet follows."""

    genus: str = ""
    # A word with a capital after the genus may be an epithet, as in Poa Annua, or an author, as in Dionaea Ellis.
    possible_epithet: str = ""
    has_epithet: bool = False


def read_name(values: Values) -> Name:
    """Return the name that a row would be published under."""
    name_values = {term: values[term] for term in _NAME_TERMS.intersection(values)}
    standard = standardise(name_values, TableConventions({}, decimal_comma=False), warn=lambda *_: None)
    words = [word for word in standard.get("scientificName", "").split() if name_words(word)]
    if not words:
        return Name()
    genus = name_words(words[0])[0]
    # The column of names may hold a common name, while that of genera says which species it could be.
    stated_genus = "".join(name_words(standard.get("genus", ""))[:1])
    if stated_genus and not stated_genus.startswith(genus) and "specificEpithet" not in standard:
        words, genus = [stated_genus.capitalize()], stated_genus
    higher_groups = {standard.get(rank, "").casefold() for rank in _RANKS_ABOVE_GENUS}
    # Only a common name, such as Lady's slipper, has an apostrophe in its first word.
    if genus in _PLACEHOLDERS or _HIGHER_GROUP.fullmatch(genus) or re.search(r"\w['’]s", words[0]):
        return Name()
    # A subgenus, or the author of the genus, may stand in brackets before the epithet.
    second_word = next((word for word in words[1:] if not word.startswith("(")), "")
    letters = "".join(name_words(second_word))
    if len(letters) >= _SHORTEST_EPITHET and letters not in _NOT_EPITHETS and not second_word.endswith((".", ",")):
        return Name(genus, letters, has_epithet=second_word.islower() or words[0].isupper())
    is_higher_group = genus in higher_groups or standard.get("taxonRank", "").casefold() in _RANKS_ABOVE_GENUS
    if is_higher_group or len(genus) < _SHORTEST_GENUS or words[0].islower():
        return Name()
    return Name(genus)


def listed_genus_in_doubt(names: Iterable[Name], protection: Protection) -> str:
    """Return the genus of a listed species that the names give with no epithet, or "" if there is none."""
    names = list(names)
    settled_genera = {name.genus for name in names if name.has_epithet}
    doubtful_genera = {name.genus for name in names if name.genus in protection.taxa} - settled_genera
    return min(doubtful_genera, default="").capitalize()
