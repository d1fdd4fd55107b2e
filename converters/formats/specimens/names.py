"""Put a scientific name together from the columns for its genus, epithets, ranks, authors and hybrid signs."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from converters.formats.specimens.vocabulary import INFRASPECIFIC, PARTS, STAND_INS
from converters.formats.specimens.working_row import TableConventions, Values, WorkingRow

_TOPIC = "Names that could not be put together"
_HYBRID_SIGN = "×"
_WORDS_FOR_HYBRID = {"x", "×", "y", "yes", "true", "1", "hybrid", "*"}
_WORDS_FOR_NO = {"n", "no", "f", "false", "0"}
# Each rank has its abbreviation in a name, and the other ways in which a column of ranks gives it.
_RANKS = {
    "subspecies": ("subsp.", "ssp", "subspec"),
    "variety": ("var.", "varietas", "v"),
    "subvariety": ("subvar.",),
    "forma": ("f.", "form", "fo", "fma"),
    "subforma": ("subf.", "subform"),
    "nothosubspecies": ("nothosubsp.",),
    "nothovariety": ("nothovar.",),
}
_RANK_BY_SPELLING = {spelling.rstrip("."): rank for rank, others in _RANKS.items() for spelling in (rank, *others)}
_GENUS_AND_EPITHET = re.compile(r"[A-Z][a-z]+ [a-z×]")
_EPITHET = re.compile(r"(?:[x×] ?)?[a-zë-]+\.?")

# A row needs more than joining its genus and epithet only if it has one of these.
_DETAIL_TERMS = {*PARTS["scientificName"], *PARTS["scientificNameAuthorship"], *INFRASPECIFIC}
_WHOLE_TERMS = {"scientificName", "genus", "specificEpithet", "infraspecificEpithet", *INFRASPECIFIC}
_NAME_STAND_INS = {stand_in: term for stand_in, term in STAND_INS.items() if term in _WHOLE_TERMS}
_NAME_TERMS = {*_WHOLE_TERMS, *_DETAIL_TERMS, *_NAME_STAND_INS, "taxonRank"}


class _Level(NamedTuple):
    """Hold one level of a name: the species, or a name below it."""

    # The rank as a name shows it, such as "var.", or the hybrid sign before the second parent of a hybrid.
    label: str
    name: str
    author: str


def names_in(values: Values) -> list[str]:
    """Return every scientific name that a row, as it was typed, spells out or gives in parts."""
    own = {term: values[term] for term in _NAME_TERMS.intersection(values)}
    names = [own.get("scientificName", ""), own.get("fullTaxonName", "")]
    stand_ins = {term: own.pop(stand_in) for stand_in, term in _NAME_STAND_INS.items() if stand_in in own}
    # Where a term and its stand-in disagree, either could be right.
    for parts in (stand_ins | own, own | stand_ins) if stand_ins else (own,):
        row = WorkingRow(parts, TableConventions({}, decimal_comma=False))
        move_lone_epithet(row)
        row.take("scientificName")
        put_together(row)
        names += [row.values.get("scientificName", ""), row.values.get("verbatimIdentification", "")]
    return list(dict.fromkeys(filter(None, names)))


def move_lone_epithet(row: WorkingRow) -> None:
    """Take a scientificName that is only an epithet for what it is. BRAHMS 8 heads the epithet SpeciesName."""
    values = row.values
    name = values.get("scientificName", "")
    if name[:1].islower() and ("genus" in values or "genusName" in values) and _EPITHET.fullmatch(name):
        row.fill("specificEpithet", row.take("scientificName"))


def put_together(row: WorkingRow) -> None:
    """Replace the parts of a name that are not Darwin Core terms, and make a scientificName if the row has none."""
    values = row.values
    is_plain = _DETAIL_TERMS.isdisjoint(values) and " " not in values.get("specificEpithet", "")
    if is_plain and ("scientificName" in values or _WHOLE_TERMS.isdisjoint(values)):
        return
    species = _Level("", _take_species(row), row.take("speciesAuthor"))
    lower_levels = _take_lower_levels(row)
    for term in sorted(_DETAIL_TERMS.intersection(values)):
        del values[term]
        row.leave_out(term, "the row lacks the part of the name that it belongs to")

    words_after_binomial = species.name.split()[2:]
    levels = [species, *(level for level in lower_levels if level.name not in words_after_binomial)]
    name = _join(word for level in levels for word in (level.label, level.name))
    name_with_authors = _join(word for level in levels for word in level)
    if lower_levels and " " not in species.name and "scientificName" not in values:
        message = f"“{name}” is published only as text, because it has no specific epithet."
        row.warn("scientificName", _TOPIC, message)
        row.keep_verbatim("verbatimIdentification", name_with_authors)
        row.fill("scientificName", species.name)
        return
    if species.name:
        values.setdefault("scientificName", name)
    _fill_authorship(row, [species, *lower_levels])
    published = _join(values.get(term, "") for term in (*_WHOLE_TERMS, "scientificNameAuthorship"))
    texts = [text for level in (species, *lower_levels) for text in (*level.name.split(), level.author)]
    texts += [level.label for level in lower_levels if level.label.rstrip(".") not in _RANK_BY_SPELLING]
    if any(text not in published for text in texts):
        row.keep_verbatim("verbatimIdentification", name_with_authors)


def _take_species(row: WorkingRow) -> str:
    """Return the name of the species, or of the genus alone, or "" if the row has no genus."""
    values = row.values
    genus = values.get("genus", "")
    epithet = values.get("specificEpithet", "")
    is_genus_alone = epithet.istitle() and not genus and "scientificName" not in values
    if _GENUS_AND_EPITHET.match(epithet) or is_genus_alone:
        # A column called Species often holds the whole name.
        genus, _, epithet = " ".join(row.take("specificEpithet").split()).partition(" ")
    elif not genus:
        return ""
    elif epithet.startswith(f"{genus[0]}. "):
        epithet = values["specificEpithet"] = epithet.partition(" ")[2]
    if _take_hybrid_flag(row, "genusHybrid") and not genus.startswith(_HYBRID_SIGN):
        genus = f"{_HYBRID_SIGN} {genus}"
    has_sign = _HYBRID_SIGN in epithet or "x" in epithet.split()
    if _take_hybrid_flag(row, "speciesHybrid") and not has_sign:
        epithet = _join([_HYBRID_SIGN, epithet])
    return _join([genus, epithet])


def _take_hybrid_flag(row: WorkingRow, term: str) -> bool:
    flag = row.take(term).lower()
    if flag in _WORDS_FOR_NO:
        row.leave_out(term, "it only says that the name is not that of a hybrid", on_purpose=True)
    elif flag and flag not in _WORDS_FOR_HYBRID:
        row.leave_out(term, "it is neither a hybrid sign nor yes or no")
    return flag in _WORDS_FOR_HYBRID


def _take_lower_levels(row: WorkingRow) -> list[_Level]:
    """Return the names below the species. The lowest supplies infraspecificEpithet and taxonRank, if they are empty."""
    values = row.values
    ranked = [(rank, row.take(rank), row.take(f"{rank}Author")) for rank in INFRASPECIFIC if rank in values]
    if not ranked and (epithet := row.take("infraspecificEpithet")):
        rank = row.take("infraspecificRank")
        if not rank and "lowerInfraspecificName" not in values:
            rank = _RANK_BY_SPELLING.get(values.get("taxonRank", "").lower().rstrip("."), "")
        ranked.append((rank, epithet, row.take("infraspecificAuthor")))
    if epithet := row.take("lowerInfraspecificName"):
        ranked.append((row.take("lowerInfraspecificRank"), epithet, row.take("lowerInfraspecificAuthor")))
    levels = []
    rank = ""
    for typed_rank, epithet, author in ranked:
        rank = _RANK_BY_SPELLING.get(typed_rank.lower().rstrip("."), typed_rank)
        label = _RANKS[rank][0] if rank in _RANKS else rank
        levels.append(_Level(_HYBRID_SIGN if label.lower() == "x" else label, epithet, author))
    if levels and levels[-1].label != _HYBRID_SIGN:
        values.setdefault("infraspecificEpithet", levels[-1].name)
        if rank:
            values.setdefault("taxonRank", rank)
    return levels


def _fill_authorship(row: WorkingRow, levels: list[_Level]) -> None:
    """Give the name the author of its lowest level. An autonym has that of its species, and a hybrid formula none."""
    species, lowest = levels[0], levels[-1]
    if lowest.label == _HYBRID_SIGN:
        return
    is_autonym = species.name.endswith(f" {lowest.name}")
    if author := lowest.author or (species.author if is_autonym else ""):
        row.values.setdefault("scientificNameAuthorship", author)


def _join(words: Iterable[str]) -> str:
    return " ".join(filter(None, words))
