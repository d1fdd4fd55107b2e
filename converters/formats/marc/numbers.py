"""Normalise control numbers and standard numbers, and give the URIs and names that they stand for.

A name here is a string by which a reference finds its record: see `MappedRecord.names`.
"""

import re
from collections.abc import Iterable

from converters.rdf.terms import parse_link, value_of

# An LCCN has a prefix, a year of two or four digits and a serial number of six.
_LCCN = re.compile(r"([a-z]{0,3})[0-9]{8}|([a-z]{0,2})[0-9]{10}")
_LOC_URI = re.compile(r"https?://id\.loc\.gov/(?:authorities|rwo)/(?:\w+/)?(?P<lccn>[a-z]+[0-9]+)(?:[.#]\w+)?")
# This matches a number after the code of its organisation, such as (DLC)sh85039316.
_ORGANISATION_AND_NUMBER = re.compile(r"\(([^()]+)\)\s*(.+)")
_ISBN = re.compile(r"(?:ISBN:? *)?(\d{13}|\d{9}[\dX])(?!\d)")
_ISSN = re.compile(r"(?:ISSN:? *)?(\d{4})-?(\d{3}[\dX])(?!\d)")
_OCLC_NUMBER = re.compile(r"(?:\(OCoLC\) *(?:oc[mn]|on)?|oc[mn]) *0*(\d+)", re.IGNORECASE)
# People type or paste these in front of a number that they look up.
_OCLC_PREFIX = re.compile(r"(?i)^(?:info:oclcnum/|oclc[: ]*|https?://(?:\w+\.)?worldcat\.org/oclc/)")
_OTHER_PREFIX = re.compile(r"(?i)^(?:urn:)?(?:isbn|issn|lccn)[: ]*|^info:lccn/|^https?://lccn\.loc\.gov/")

# This gives the scheme at id.loc.gov by the prefix of an LCCN.
LOC_SCHEMES = {
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "mp": "performanceMediums",
    "dg": "demographicTerms",
    **dict.fromkeys(("n", "nb", "no", "nr", "ns"), "names"),
}
# For each source in 024 $2 or organisation code in $0, this gives the base of its URIs and the pattern of its numbers.
URI_PATTERNS = {
    "viaf": ("http://viaf.org/viaf/", r"(\d+)"),
    "isni": ("https://isni.org/isni/", r"(\d{15}[\dX])"),
    "orcid": ("https://orcid.org/", r"((?:\d{4}-){3}\d{3}[\dX])"),
    "wikidata": ("http://www.wikidata.org/entity/", r"(Q\d+)"),
    "gnd": ("https://d-nb.info/gnd/", r"([\dX-]+)"),
    "de-588": ("https://d-nb.info/gnd/", r"([\dX-]+)"),
    "geonames": ("https://sws.geonames.org/", r"(\d+)"),
    "dnlm": ("http://id.nlm.nih.gov/mesh/", r"([DQ]\d+(?:Q\d+)?)"),
    "ocolc": ("http://id.worldcat.org/fast/", r"fst0*(\d+)"),
    "fast": ("http://id.worldcat.org/fast/", r"(?:fst)?0*(\d+)"),
    "doi": ("https://doi.org/", r"(10\.\d+/[\w./;()-]+)"),
}


def normalise_lccn(text: str) -> str:
    """Return an LCCN normalised as the Library of Congress prescribes."""
    # Some systems export a blank as a backslash.
    number = text.replace(" ", "").replace("\\", "").partition("/")[0]
    prefix_and_year, hyphen, serial = number.partition("-")
    return prefix_and_year + serial.zfill(6) if hyphen and serial.isdigit() else number


def loc_uri(number: str) -> str | None:
    """Return the URI at id.loc.gov for a normalised LCCN, or None.

    Only a number of the right shape, with one of LC's own prefixes, proves that id.loc.gov has the record.
    """
    match = _LCCN.fullmatch(number)
    if not match:
        return None
    prefix = match[1] or match[2] or ""
    scheme = LOC_SCHEMES.get(prefix)
    return f"http://id.loc.gov/authorities/{scheme}/{number}" if scheme else None


def lccn_name(number: str) -> str:
    """Return the name that finds a record by its normalised LCCN."""
    return loc_uri(number) or f"info:lccn/{number}"


def control_name(number: str, organisation: str = "") -> str:
    """Return the name that finds a record by its control number (001) and the organisation that gave it (003)."""
    return f"({organisation.lower()}){number.replace(' ', '')}"


def class_name(notation: str) -> str:
    """Return the name that finds a class by its notation. It is also the source key of the class's record."""
    return f"class {notation}"


def uri_of(value: str, source: str = "") -> str | None:
    """Return the URI that a $0, $1 or 024 $a holds or stands for, or None. `source` is the code in 024 $2."""
    if match := _ORGANISATION_AND_NUMBER.fullmatch(value):
        source, value = match.groups()
    if link := parse_link(value):
        return value_of(link)
    source = source.lower()
    if source in ("dlc", "lccn", ""):
        return loc_uri(normalise_lccn(value))
    if source not in URI_PATTERNS:
        return None
    base, pattern = URI_PATTERNS[source]
    number = re.fullmatch(pattern, value.replace(" ", ""))
    return base + number[1] if number else None


def uris_of(values: Iterable[str]) -> list[str]:
    """Return the URI of each $0 or $1 that has one."""
    return [uri for uri in map(uri_of, values) if uri]


def names_of(value: str, own_organisation: str | None = None) -> list[str]:
    """Return the names by which a $0 or $1 may find its record, the surest first.

    For a reference within one file, pass the 003 of the referring record as `own_organisation`, even if it is empty.
    """
    names = []
    if uri := uri_of(value):
        if at_loc := _LOC_URI.fullmatch(uri):
            names.append(lccn_name(at_loc["lccn"]))
        else:
            names += [uri, uri.partition("#")[0] + "#concept"]
    if parse_link(value):
        return names
    match = _ORGANISATION_AND_NUMBER.fullmatch(value)
    organisation, number = match.groups() if match else ("", value)
    if organisation.upper() in ("DLC", ""):
        names.append(lccn_name(normalise_lccn(number)))
    names.append(control_name(number, organisation))
    if own_organisation is not None:
        # Within one file, a bare number is that of the file's own organisation, and the target may have no 003.
        names += [control_name(number, organisation or own_organisation), control_name(number)]
    return names


def isbn(text: str) -> str | None:
    """Return the 13-digit form of the ISBN that the text starts with, or None if it has no valid one."""
    match = _ISBN.match(text.upper().replace("-", ""))
    if not match:
        return None
    digits = match[1]
    if len(digits) == 13:
        return digits if digits == _with_isbn13_check_digit(digits[:-1]) else None
    if not _passes_modulo_11_check(digits):
        return None
    return _with_isbn13_check_digit("978" + digits[:-1])


def issn(text: str) -> str | None:
    """Return the ISSN that the text starts with, with its hyphen, or None if it has no valid one."""
    match = _ISSN.match(text.upper())
    if match and _passes_modulo_11_check(match[1] + match[2]):
        return f"{match[1]}-{match[2]}"
    return None


def oclc_number(text: str) -> str | None:
    """Return an OCLC number without its prefixes and leading zeros, or None if the text is not marked as one."""
    match = _OCLC_NUMBER.fullmatch(text)
    return match[1] if match else None


def standard_uri(kind: str, text: str) -> str | None:
    """Return the URI for a number of the kind `isbn`, `issn`, `oclc` or `lccn`, or None if it is not valid."""
    if kind == "isbn":
        base, number = "urn:isbn:", isbn(text)
    elif kind == "issn":
        base, number = "urn:issn:", issn(text)
    elif kind == "oclc":
        base, number = "http://www.worldcat.org/oclc/", oclc_number(text)
    else:
        base, number = "info:lccn/", normalise_lccn(text)
        if not _LCCN.fullmatch(number):
            return None
    return base + number if number else None


def lookup_names(text: str) -> list[str]:
    """Return the names that a number may stand for, as someone would type it to look a record up."""
    number = _OTHER_PREFIX.sub("", _OCLC_PREFIX.sub("(OCoLC)", text))
    if not number:
        return []
    uris = [standard_uri(kind, number) for kind in ("isbn", "issn", "oclc", "lccn")]
    return [uri for uri in uris if uri] + names_of(number)


def _with_isbn13_check_digit(digits: str) -> str:
    """Append the check digit to the first twelve digits of an ISBN, which are weighted 1 and 3 in turn."""
    total = sum(map(int, digits[0::2])) + 3 * sum(map(int, digits[1::2]))
    return digits + str(-total % 10)


def _passes_modulo_11_check(digits: str) -> bool:
    """Tell whether the check digit of an ISSN or a 10-digit ISBN is right."""
    values = [10 if digit == "X" else int(digit) for digit in digits]
    return sum(value * weight for weight, value in enumerate(reversed(values), 1)) % 11 == 0
