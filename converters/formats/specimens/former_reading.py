"""Read the values that go into keys and URI fragments exactly as format 1's reader did.

Published URIs rest on these rules, so they never change, however much better the same values are read for publishing.
"""

import re
from contextlib import suppress

from converters.formats.specimens import dates
from converters.formats.specimens.working_row import TableConventions, Values

_SIGNATURE_TERMS = ("scientificName", "identifiedBy", "dateIdentified", "identificationQualifier", "nameAccordingTo")
# A determination has one of these for each term of its signature that format 1's reader read differently.
_FORMER_TERM_FOR = {term: f"former {term}" for term in _SIGNATURE_TERMS}
FORMER_TERMS = tuple(_FORMER_TERM_FOR.values())

_RANK_ABBREVIATIONS = {"subspecies": "subsp.", "variety": "var.", "forma": "f."}
_GENUS_AND_EPITHET = re.compile(r"[A-Z][a-z]+ [a-z×]")
_WHOLE_NUMBER = re.compile(r"0*(?P<digits>\d+)([.,]0)?")


def read(original: Values, conventions: TableConventions) -> Values:
    """Return a row with the scientificName, eventDate and dateIdentified that format 1's reader made of it."""
    values = original | {"scientificName": original.get("scientificName") or _name_from_parts(original)}
    for term in ("eventDate", "dateIdentified"):
        if text := original.get(term):
            try:
                values[term] = dates.format_1_date(text, conventions.date_orders.get(term, ""))
            except dates.DateError:
                if term == "eventDate" and original.get("verbatimEventDate", text) == text:
                    del values[term]
    if not original.get("eventDate") and len(_date_part(original, "year")) == len("YYYY"):
        parts = [_date_part(original, term).zfill(2) for term in ("year", "month", "day")]
        with suppress(dates.DateError):
            values["eventDate"] = dates.format_1_date("-".join(parts))
    return {term: text for term, text in values.items() if text}


def differences(values: Values, former_values: Values) -> Values:
    """Return what a determination must carry so that `as_format_1` can restore its signature."""
    return {
        former_term: former_values.get(term, "")
        for term, former_term in _FORMER_TERM_FOR.items()
        if former_values.get(term) != values.get(term)
    }


def as_format_1(determination: Values) -> Values:
    """Return a determination with the values from which format 1's reader made its URI fragment."""
    former = {term: determination[key] for term, key in _FORMER_TERM_FOR.items() if key in determination}
    return determination | former


def tell_apart(history: list[Values]) -> list[Values]:
    """Return the history with a fragment of its own for each determination that format 1's reader took for another."""
    if len(history) <= 1:
        return history
    seen = set()
    distinct = []
    for determination in history:
        former = as_format_1(determination)
        signature = tuple(former.get(term, "").casefold() for term in _SIGNATURE_TERMS)
        is_taken = signature in seen
        seen.add(signature)
        if is_taken:
            distinct.append({term: text for term, text in determination.items() if term not in FORMER_TERMS})
        else:
            distinct.append(determination)
    return distinct


def _date_part(values: Values, term: str) -> str:
    text = values.get(term, "")
    match = _WHOLE_NUMBER.fullmatch(dates.month_number(text) if term == "month" else text)
    return match["digits"].lstrip("0") if match else text


def _name_from_parts(values: Values) -> str:
    genus = values.get("genus", "")
    epithet = values.get("specificEpithet", "")
    if _GENUS_AND_EPITHET.match(epithet) or (epithet.istitle() and not genus):
        species_words = epithet.split()
    elif genus:
        species_words = [genus, epithet]
    else:
        return ""
    lower_names = [(label, values[rank]) for rank, label in _RANK_ABBREVIATIONS.items() if values.get(rank)]
    if not lower_names and values.get("infraspecificEpithet"):
        rank = values.get("taxonRank", "").lower()
        lower_names = [
            (_RANK_ABBREVIATIONS.get("forma" if rank == "form" else rank, ""), values["infraspecificEpithet"])
        ]
    words = list(species_words)
    for label, name in lower_names:
        if name not in species_words[2:]:
            words += [label, name]
    return " ".join(filter(None, words))
