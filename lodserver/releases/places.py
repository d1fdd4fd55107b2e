"""Tell how much a version of a specimen's record shows of its place, and whether it shows more than another."""

import re
from decimal import Decimal, InvalidOperation

from converters.formats.specimens.protection import (
    DOUBT_NOTE,
    PUBLISHABLE_TERMS,
    TAXON_NAME_TERMS,
    WITHHELD_NOTE,
    Protection,
    has_only_numbers_and_months,
)
from converters.rdf.namespaces import AC, DWC, DWCIRI, FOAF
from converters.rdf.terms import Triple, literal, value_of

# A protected record has this value of dwc:informationWithheld.
PROTECTION_NOTICE = literal(WITHHELD_NOTE)
# A record has this value if it only could be of a protected species. That is too little reason to erase its history.
DOUBT_NOTICE = literal(DOUBT_NOTE)
_TAXON_NAME_PROPERTIES = {DWC[term] for term in TAXON_NAME_TERMS}

_DARWIN_CORE_NAMESPACE = "http://rs.tdwg.org/dwc/terms/"
# These are the Darwin Core terms that a protected record may have, besides rounded coordinates.
_ALLOWED_TERMS = {
    *PUBLISHABLE_TERMS,
    "informationWithheld",
    "dataGeneralizations",
    "coordinateUncertaintyInMeters",
    "isAcceptedIdentification",
}
_COORDINATES = {DWC.decimalLatitude, DWC.decimalLongitude}
# These properties from other vocabularies link to a place, or to an image whose label may name one.
_REVEALING_LINKS = {DWCIRI.inDescribedPlace, FOAF.depiction, AC.accessURI}
# RDF that is merged into specimens may give coordinates in WGS84 Basic Geo, GeoSPARQL or schema.org.
_OTHER_COORDINATES = re.compile(r"/wgs84_pos#|/geosparql#|//schema\.org/(geo|latitude|longitude)$")
_STATED_GRID = re.compile(r'"Coordinates are rounded to (\d(?:\.\d+)?) degrees\."')

# A source says in these terms that it has itself left something out, or made it less exact.
_NOTICE_PROPERTIES = {DWC.informationWithheld, DWC.dataGeneralizations}
# These state a place outright. What else a source withholds, such as a remark, is its own affair.
_PLACE_PROPERTIES = {
    *_COORDINATES,
    *(DWC.locality, DWC.verbatimLocality, DWC.footprintWKT),
    *(DWC.verbatimCoordinates, DWC.verbatimLatitude, DWC.verbatimLongitude),
}
_PLACE_WORD = re.compile(r"(?i)locali|coord|latitud|\bplace|(?<!attribute )location|fundort|\bgps\b")


def withholding_notices(triples: list[Triple]) -> set[str]:
    """Return a record's values of dwc:informationWithheld, whether lodserver or the source wrote them."""
    return {value for _, predicate, value in triples if predicate == DWC.informationWithheld}


def is_withheld(triples: list[Triple]) -> bool:
    """Tell whether lodserver has withheld a record's place, because the record is protected or in doubt."""
    return not withholding_notices(triples).isdisjoint({PROTECTION_NOTICE, DOUBT_NOTICE})


def hides_place(triples: list[Triple]) -> bool:
    """Tell whether a record says that its place is withheld, by lodserver or by its source."""
    return any(map(_PLACE_WORD.search, withholding_notices(triples)))


def shows_place(triples: list[Triple]) -> bool:
    """Tell whether a record says more of its place than lodserver publishes of one that it withholds."""
    return not is_withheld(triples) and bool(revealing_property(triples, grid=""))


def speaks_of_place(triples: list[Triple]) -> bool:
    """Tell whether a record shows its place, or says that it withholds something."""
    return bool(_statements(triples, _NOTICE_PROPERTIES) or revealing_property(triples, grid=""))


def names_listed_taxon(triples: list[Triple], protection_list: Protection) -> bool:
    """Tell whether any of a record's names is on the list of protected taxa."""
    taxon_names = {value_of(value) for _, predicate, value in triples if predicate in _TAXON_NAME_PROPERTIES}
    return any(protection_list.listed_names_in({"scientificName": name}) for name in taxon_names)


def revealing_property(triples: list[Triple], grid: str) -> str:
    """Return a property that a protected record may not have, or "" if there is none.

    Coordinates are allowed if they lie on `grid`, which is the value of --generalise.
    """
    return next((predicate for _, predicate, value in triples if _reveals_place(predicate, value, grid)), "")


def shows_more(old_triples: list[Triple], new_triples: list[Triple], grid: str = "") -> bool:
    """Tell whether a new version shows a place that the old one withholds, or shows it more closely.

    If the old version has no coordinates, the new one may have them on `grid`.
    """
    if is_withheld(old_triples):
        return bool(revealing_property(new_triples, _stated_grid(old_triples) or grid))
    return _lifts_withholding_of_source(old_triples, new_triples)


def _reveals_place(predicate: str, value: str, grid: str) -> bool:
    if predicate in _COORDINATES:
        return not _is_rounded(value_of(value), grid)
    if predicate == DWC.verbatimEventDate:
        return not has_only_numbers_and_months(value_of(value))
    uri = value_of(predicate)
    if uri.startswith(_DARWIN_CORE_NAMESPACE):
        return uri.removeprefix(_DARWIN_CORE_NAMESPACE) not in _ALLOWED_TERMS
    return predicate in _REVEALING_LINKS or bool(_OTHER_COORDINATES.search(uri))


def _is_rounded(degrees: str, grid: str) -> bool:
    """Tell whether a coordinate lies on the grid of --generalise. Without that option, no coordinate does."""
    try:
        return bool(grid) and Decimal(degrees) % Decimal(grid) == 0
    except InvalidOperation:
        return False


def _stated_grid(triples: list[Triple]) -> str:
    """Return the grid that a withheld record's coordinates are rounded to, or "" if it has none."""
    for _, notice in _statements(triples, {DWC.dataGeneralizations}):
        if match := _STATED_GRID.fullmatch(notice):
            return match[1]
    return ""


def _lifts_withholding_of_source(old_triples: list[Triple], new_triples: list[Triple]) -> bool:
    """Tell whether a new version gives a place that the source had itself left out, masked or blurred."""
    old_notices = _statements(old_triples, _NOTICE_PROPERTIES)
    if not old_notices:
        return False
    old_places, new_places = _statements(old_triples, _PLACE_PROPERTIES), _statements(new_triples, _PLACE_PROPERTIES)
    if dict(old_notices).keys() - dict(_statements(new_triples, _NOTICE_PROPERTIES)).keys():
        return bool(new_places - old_places)
    # A source that still withholds may reword its notice, or blur the coordinates afresh, so only a new term counts.
    is_about_place = any(_PLACE_WORD.search(notice) for _, notice in old_notices)
    return is_about_place and bool(dict(new_places).keys() - dict(old_places).keys())


def _statements(triples: list[Triple], properties: set[str]) -> set[tuple[str, str]]:
    return {(predicate, value) for _, predicate, value in triples if predicate in properties}
