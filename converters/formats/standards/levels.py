"""Grades as people type them, and the words for ASN's controlled values."""

import re

from converters.rdf.terms import iri, literal

SCHEMES = "http://purl.org/ASN/scheme/"
GRADES = ("Pre-K", "K", *map(str, range(1, 13)))

_NAMED = {
    "k": "K",
    "kg": "K",
    "kindergarten": "K",
    "0": "K",
    "pk": "Pre-K",
    "prek": "Pre-K",
    "prekindergarten": "Pre-K",
}
_SPANS = {"hs": "9-12", "highschool": "9-12", "ms": "6-8", "middleschool": "6-8"}
_GRADE = r"(pk|k|\d{1,2})"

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
_WORDS = {
    **{
        f"ASNJurisdiction/{code}": name
        for code, _, name in (each.partition(" ") for each in _JURISDICTIONS.split(", "))
    },
    **{f"ASNEducationLevel/{grade}": f"Grade {grade}" for grade in GRADES[2:]},
    "ASNEducationLevel/K": "Kindergarten",
    "ASNEducationLevel/Pre-K": "Pre-kindergarten",
    "ASNEducationLevel/PreKto12": "Pre-kindergarten to grade 12",
    "ASNTopic/math": "Mathematics",
    "ASNTopic/usHistory": "US history",
}


def education_levels(text: str) -> list[str]:
    """Terms for a cell such as `K-2`, `4,6` or `Grades 9 to 12`. What is not a school grade stays text."""
    terms = []
    for part in filter(None, map(str.strip, re.split(r"[,;|/&]|\band\b", text))):
        grades = _grades(part)
        terms += [iri(f"{SCHEMES}ASNEducationLevel/{grade}") for grade in grades] or [literal(part)]
    return terms


def _grades(part: str) -> list[str]:
    word = re.sub(r"grades?|gr\.|(?<=\d)(st|nd|rd|th)|(?<=\d)\.0$|\s", "", part.lower())
    word = re.sub(r"pre-?k(indergarten)?", "pk", word).replace("kindergarten", "k").replace("kg", "k")
    span = re.fullmatch(rf"{_GRADE}(?:(?:-|–|—|to|through){_GRADE})?", _SPANS.get(word, word))
    ends = [_NAMED.get(end.lstrip("0") or "0", end.lstrip("0")) for end in span.groups(span[1])] if span else []
    if not ends or not set(ends) <= set(GRADES):
        return []
    return list(GRADES[GRADES.index(ends[0]) : GRADES.index(ends[1]) + 1])


def words_for(uri: str) -> str | None:
    """For use while ASN's own value schemes are not loaded."""
    if not uri.startswith(SCHEMES):
        return None
    path = uri.removeprefix(SCHEMES)
    name = path.rpartition("/")[2].replace("_", " ")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return _WORDS.get(path) or (spaced if name.isupper() and len(name) < 7 else spaced.capitalize())
