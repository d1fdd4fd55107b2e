"""Control numbers and standard numbers: their normal forms, and the URIs that they prove."""

import re

from converters.rdf.terms import link_in, value_of

_LCCN = re.compile(r"([a-z]{0,3})[0-9]{8}|([a-z]{0,2})[0-9]{10}")
_LOC_URI = re.compile(r"https?://id\.loc\.gov/(?:authorities|rwo)/(?:\w+/)?([a-z]+[0-9]+)(?:[.#]\w+)?")
_WITH_ORGANISATION = re.compile(r"\(([^()]+)\)\s*(.+)")

LOC_SCHEMES = {
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "mp": "performanceMediums",
    "dg": "demographicTerms",
    **dict.fromkeys(("n", "nb", "no", "nr", "ns"), "names"),
}
# By 024 $2, or by the organisation code in $0.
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


def lccn(text: str) -> str:
    """Normalised as the Library of Congress prescribes. Some systems export a blank as a backslash."""
    number = text.replace(" ", "").replace("\\", "").partition("/")[0]
    year, hyphen, serial = number.partition("-")
    return year + serial.zfill(6) if hyphen and serial.isdigit() else number


def loc_uri(number: str) -> str | None:
    """Only an LCCN of the right shape, with one of LC's own prefixes, proves that id.loc.gov has the record."""
    match = _LCCN.fullmatch(number)
    scheme = LOC_SCHEMES.get(match[1] or match[2] or "") if match else None
    return f"http://id.loc.gov/authorities/{scheme}/{number}" if scheme else None


def lccn_name(number: str) -> str:
    return loc_uri(number) or f"info:lccn/{number}"


def control_name(number: str, organisation: str = "") -> str:
    return f"({organisation.lower()}){number.replace(' ', '')}"


def uri_of(value: str, source: str = "") -> str | None:
    """The URI that a $0, $1 or 024 $a gives or proves."""
    if match := _WITH_ORGANISATION.fullmatch(value):
        source, value = match.groups()
    if link := link_in(value):
        return value_of(link)
    if source.lower() in ("dlc", "lccn", ""):
        return loc_uri(lccn(value))
    stem, pattern = URI_PATTERNS.get(source.lower(), ("", "(?!)"))
    number = re.fullmatch(pattern, value.replace(" ", ""))
    return stem + number[1] if number else None


def names_of(value: str, own_organisation: str | None = None) -> list[str]:
    """The names by which a $0 or $1 may find its record, the surest first."""
    names = []
    if uri := uri_of(value):
        at_loc = _LOC_URI.fullmatch(uri)
        names += [lccn_name(at_loc[1])] if at_loc else [uri, uri.partition("#")[0] + "#concept"]
    if link_in(value):
        return names
    match = _WITH_ORGANISATION.fullmatch(value)
    organisation, number = match.groups() if match else ("", value)
    if organisation.upper() in ("DLC", ""):
        names.append(lccn_name(lccn(number)))
    names.append(control_name(number, organisation))
    if own_organisation is None:
        return names
    # Within one file, a bare number is that of the file's own organisation, and the target may have no 003.
    return [*names, control_name(number, organisation or own_organisation), control_name(number)]


def isbn(text: str) -> str | None:
    """The 13-digit form of an ISBN whose check digit is right."""
    match = re.match(r"(?:ISBN:? *)?(\d{13}|\d{9}[\dX])(?!\d)", text.upper().replace("-", ""))
    if not match or (len(match[1]) == 10 and not _checks_modulo_11(match[1])):
        return None
    stem = match[1][:12] if len(match[1]) == 13 else "978" + match[1][:9]
    whole = stem + str(-sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(stem)) % 10)
    return whole if len(match[1]) == 10 or whole == match[1] else None


def issn(text: str) -> str | None:
    match = re.match(r"(?:ISSN:? *)?(\d{4})-?(\d{3}[\dX])(?!\d)", text.upper())
    return f"{match[1]}-{match[2]}" if match and _checks_modulo_11(match[1] + match[2]) else None


def oclc_number(text: str) -> str | None:
    match = re.fullmatch(r"(?:\(OCoLC\) *(?:oc[mn]|on)?|oc[mn]) *0*(\d+)", text, re.IGNORECASE)
    return match[1] if match else None


def standard_uri(kind: str, text: str) -> str | None:
    if kind == "isbn":
        return (number := isbn(text)) and f"urn:isbn:{number}"
    if kind == "issn":
        return (number := issn(text)) and f"urn:issn:{number}"
    if kind == "oclc":
        return (number := oclc_number(text)) and f"http://www.worldcat.org/oclc/{number}"
    return f"info:lccn/{lccn(text)}" if _LCCN.fullmatch(lccn(text)) else None


def spellings(text: str) -> list[str]:
    """The names that a number may stand for, as someone would type it to look a record up."""
    pattern = r"(?i)^(?:urn:)?(?:isbn|issn|lccn)[: ]*|^info:lccn/|^https?://lccn\.loc\.gov/"
    bare = re.sub(r"(?i)^(?:info:oclcnum/|oclc[: ]*|https?://(?:\w+\.)?worldcat\.org/oclc/)", "(OCoLC)", text)
    bare = re.sub(pattern, "", bare)
    uris = [standard_uri(kind, bare) for kind in ("isbn", "issn", "oclc", "lccn")]
    return [*filter(None, uris), *names_of(bare)] if bare else []


def _checks_modulo_11(digits: str) -> bool:
    values = [10 if digit == "X" else int(digit) for digit in digits]
    return sum(value * weight for weight, value in enumerate(reversed(values), 1)) % 11 == 0
