"""Read school grades as people type them, and label ASN's controlled values."""

import re

from converters.rdf.terms import iri, literal, parse_link
from converters.tables.cells import split_links

ASN_SCHEMES = "http://purl.org/ASN/scheme/"
GRADES = ("Pre-K", "K", *map(str, range(1, 13)))

_NAMED_GRADES = {"pk": "Pre-K", "k": "K", "0": "K"}
_NAMED_RANGES = {"hs": "9-12", "highschool": "9-12", "ms": "6-8", "middleschool": "6-8"}
_GRADE = r"pk|k|\d{1,2}"
_GRADE_OR_RANGE = re.compile(rf"(?P<first>{_GRADE})(?:(?:-|–|—|to|through)(?P<last>{_GRADE}))?")
_NO_GRADE = re.compile(r"(?i)(?<![\w/])(?:n\s*/\s*a|n\.a\.?|na|none|not applicable)(?![\w/])|^[-–—?]+$")
_LIST_SEPARATOR = re.compile(r"[,;|/&]|\band\b")
# The word "grade", the ending of an ordinal, the .0 that a spreadsheet adds, and spaces do not count.
_IGNORED_TEXT = re.compile(r"grades?|gr\.|(?<=\d)(st|nd|rd|th)|(?<=\d)\.0$|\s")
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST_ACRONYM = 6

# Each jurisdiction is written as its ASN code, a space and its name.
_JURISDICTIONS = (
    "AL Alabama, AK Alaska, AS American Samoa, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, "
    "DE Delaware, DC District of Columbia, FL Florida, GA Georgia, GU Guam, HI Hawaii, ID Idaho, IL Illinois, "
    "IN Indiana, IA Iowa, KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, "
    "MN Minnesota, MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, "
    "NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, "
    "PA Pennsylvania, PR Puerto Rico, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, "
    "UT Utah, VT Vermont, VI Virgin Islands, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming, "
    "USA United States, AUS Australia, AU-ACT Australian Capital Territory, AU-NSW New South Wales, "
    "AU-NT Northern Territory, AU-QLD Queensland, AU-SA South Australia, AU-TAS Tasmania, AU-VIC Victoria, "
    "AU-WA Western Australia, CAN Canada, CAN-AB Alberta, CAN-BC British Columbia, CAN-MB Manitoba, "
    "CAN-NB New Brunswick, CAN-NL Newfoundland and Labrador, CAN-NS Nova Scotia, CAN-ON Ontario, "
    "CAN-PE Prince Edward Island, CAN-QC Quebec, CAN-SK Saskatchewan, GBR United Kingdom, MEX Mexico, "
    "CCSS Common Core State Standards, NGSS Next Generation Science Standards, "
    "AASL American Association of School Librarians, AAAS American Association for the Advancement of Science, "
    "ISTE International Society for Technology in Education, NCTM National Council of Teachers of Mathematics, "
    "NCSS National Council for the Social Studies, NSES National Science Education Standards"
)
_JURISDICTION_NAMES = dict(entry.split(" ", 1) for entry in _JURISDICTIONS.split(", "))
_LABELS = {
    **{f"ASNJurisdiction/{code}": name for code, name in _JURISDICTION_NAMES.items()},
    **{f"ASNEducationLevel/{grade}": f"Grade {grade}" for grade in GRADES if grade.isdecimal()},
    "ASNEducationLevel/K": "Kindergarten",
    "ASNEducationLevel/Pre-K": "Pre-kindergarten",
    "ASNEducationLevel/PreKto12": "Pre-kindergarten to grade 12",
    "ASNTopic/math": "Mathematics",
    "ASNTopic/usHistory": "US history",
}


def education_levels(text: str) -> list[str]:
    """Return ASN's IRI for each grade in a cell such as `K-2`, `4,6` or `Grades 9 to 12`.

    A part that is not a school grade is returned as a literal, and `n/a` gives nothing.
    """
    if parse_link(text):
        return [parse_link(link) or literal(link) for link in split_links(text)]
    terms = []
    for part in map(str.strip, _LIST_SEPARATOR.split(_NO_GRADE.sub("", text))):
        if not part:
            continue
        if grades := _parse_grades(part):
            terms += [iri(f"{ASN_SCHEMES}ASNEducationLevel/{grade}") for grade in grades]
        else:
            terms.append(literal(part))
    return terms


def _parse_grades(text: str) -> list[str]:
    """Return the grades that one grade or range covers, or an empty list if the text is neither."""
    compact = _IGNORED_TEXT.sub("", text.lower())
    compact = re.sub(r"pre-?k(indergarten)?", "pk", compact)
    compact = compact.replace("kindergarten", "k").replace("kg", "k")
    match = _GRADE_OR_RANGE.fullmatch(_NAMED_RANGES.get(compact, compact))
    if not match:
        return []
    first = _asn_grade(match["first"])
    last = _asn_grade(match["last"] or match["first"])
    if first not in GRADES or last not in GRADES:
        return []
    return list(GRADES[GRADES.index(first) : GRADES.index(last) + 1])


def _asn_grade(text: str) -> str:
    """Return a grade such as `03`, `0` or `pk` as ASN spells it."""
    grade = text.lstrip("0") or "0"
    return _NAMED_GRADES.get(grade, grade)


def asn_value_label(uri: str) -> str | None:
    """Return an English label for one of ASN's controlled values, or None for any other URI.

    This serves while ASN's own value schemes are not loaded.
    """
    if not uri.startswith(ASN_SCHEMES):
        return None
    path = uri.removeprefix(ASN_SCHEMES)
    if path in _LABELS:
        return _LABELS[path]
    name = path.rpartition("/")[2].replace("_", " ")
    words = _CAMEL_CASE_BOUNDARY.sub(" ", name)
    is_acronym = name.isupper() and len(name) <= _LONGEST_ACRONYM
    return words if is_acronym else words.capitalize()
