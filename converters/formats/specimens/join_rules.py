"""Say which values of an event, a locality or a taxon fit the values that a specimen's row has itself."""

import re
from functools import cache

from converters.formats.specimens.vocabulary import DETERMINATION, INFRASPECIFIC, LOCATION, REGION
from converters.tables.lookups import JoinRules

# Darwin Core defines each of these as a list.
_LIST_TERMS = frozenset(
    {
        *("otherCatalogNumbers", "preparations", "associatedMedia"),
        *("associatedSequences", "associatedTaxa", "associatedReferences"),
    }
)
_POSITION_TERM = re.compile(r"latitude|longitude|verbatimCoordinates|easting|northing", re.IGNORECASE)
_ABOUT_POSITION_TERM = re.compile(r"coordinate|geodeticDatum|georeference|footprint|pointRadius|SRS$", re.IGNORECASE)
_DATE_TERMS = frozenset({"eventDate", "year", "month", "day", "startDayOfYear", "endDayOfYear", "verbatimEventDate"})
_LOCAL_TERMS = frozenset(LOCATION) - frozenset(REGION)
_NAME_TERMS = frozenset({*DETERMINATION, *INFRASPECIFIC})


def _clashing_terms(own: dict[str, str], looked_up: dict[str, str]) -> set[str]:
    """Return the looked-up terms that describe another position, date or name than the row's own."""
    for term in ("institutionCode", "collectionCode"):
        if term in own and term in looked_up and own[term].casefold() != looked_up[term].casefold():
            # One catalogue number in two collections is two specimens.
            return set(looked_up)
    clashing: set[str] = set()
    has_another_position = any(_is_position(term) and looked_up.get(term) != text for term, text in own.items())
    if has_another_position and any(map(_is_position, looked_up)):
        clashing.update(term for term in looked_up if _is_position(term) or _ABOUT_POSITION_TERM.search(term))
    differing = {term for term in ("locationID", "locality") if own.get(term, "") not in ("", looked_up.get(term))}
    differing &= looked_up.keys()
    if "locationID" in differing or (differing and clashing):
        # This is another place, and not one more description of the same.
        clashing |= _LOCAL_TERMS
    if not _DATE_TERMS.isdisjoint(looked_up) and _has_another_date(own, looked_up):
        clashing |= _DATE_TERMS
    if "scientificName" in own and "scientificName" in looked_up:
        shorter, longer = sorted((own["scientificName"], looked_up["scientificName"]), key=len)
        # One may have the authors and the other not.
        has_more_epithets = re.match(r" [a-z]", longer[len(shorter) :])
        if not longer.startswith(shorter) or has_more_epithets:
            clashing |= _NAME_TERMS
    return clashing & looked_up.keys()


@cache
def _is_position(term: str) -> bool:
    return bool(_POSITION_TERM.search(term))


def _has_another_date(own: dict[str, str], looked_up: dict[str, str]) -> bool:
    for terms in (("eventDate",), ("year", "month", "day"), ("verbatimEventDate",)):
        if all(term in own for term in terms):
            return any(own[term] != looked_up.get(term) for term in terms)
    other_date = " ".join(looked_up.get(term, "") for term in _DATE_TERMS)
    return own.get("year", "") not in other_date


RULES = JoinRules(_LIST_TERMS, flags=("localitySecurity", "protected"), clashing_terms=_clashing_terms)
