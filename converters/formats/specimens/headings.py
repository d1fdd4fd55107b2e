"""Find the Darwin Core or Audiovisual Core term that a column's heading stands for."""

import re

from converters.formats.specimens import vocabulary
from converters.formats.specimens.spellings import (
    ACCESSION_HEADINGS,
    FORMAT_1_HEADINGS,
    LATER_HEADINGS,
    SPECIAL_HEADINGS,
    TRANSLATED_HEADINGS,
)
from converters.formats.specimens.vocabulary import DATES, STAND_INS, TERMS_BY_KIND
from converters.tables.headings import Headings, Meaning
from converters.tables.table import normalise_heading

# Specify 6 heads a query's column with the path to its field, as in 1,9-determinations,4.taxon.fullName.
_SPECIFY_PATH = re.compile(r"(?P<path>1(,\d+(-\w+)?)*)\.(?P<table>\w+)\.(?P<field>[\w ]+)")
# A path through any other relation leads to something else, such as the cataloguer or a related specimen.
_SPECIFY_RELATIONS = {"determinations", "preparations", "localitydetails", "geocoorddetails"}
_SPECIFY_ROLES = {"collectors", "determiner", "preferredtaxon"}
_TABLE_AND_FIELD = re.compile(r"(?P<table>[A-Za-z ]+?)\s*(?:[/.:]| - )\s*(?P<field>.+)")
# Punctuation counts in one case: Lat ' and Lat (″) head the minutes and the seconds.
_ANGLE_MARK = re.compile(r"""^[^°'′’"″”]+(?:(?P<seconds>["″”]|''|′′)|['′’])\s*[)\]]?$""")
_TAXON_TERMS = {*vocabulary.DETERMINATION, *vocabulary.INFRASPECIFIC}
# After the name of one of Specify's tables, any known heading counts if its term belongs in that table.
_TERMS_BY_SPECIFY_TABLE = {
    "collectionobject": {*vocabulary.SPECIMEN, *vocabulary.OCCURRENCE},
    "collectingevent": {*vocabulary.EVENT, "recordedBy", "verbatimLocality"},
    "collectinginformation": {*vocabulary.EVENT, "recordedBy", "verbatimLocality"},
    "locality": set(vocabulary.LOCATION),
    "localitydetail": set(vocabulary.LOCATION),
    "geography": set(vocabulary.LOCATION),
    "determination": _TAXON_TERMS,
    "determinations": _TAXON_TERMS,
    "taxon": _TAXON_TERMS,
}
_STAND_IN_FOR = {term: stand_in for stand_in, term in STAND_INS.items()}
_HASHED_WITHOUT_STAND_IN = ("nameAccordingTo", "identificationID", "organismID")
# Format 1's reader did not know these Darwin Core terms, or any part or stand-in but the hemispheres.
_LATER_TERMS = {
    *("feedbackURL", "eventID", "parentEventID", "eventCategory", "sampledSubstrateCategory", "sampledSubstrateLayer"),
    *("preferredSpatialRepresentation", "geologicalContextID", "identificationType", "taxonFormula", "typeOfType"),
    *("materialEntityID", "digitalSpecimenID", "materialEntityCategory", "acceptedNameUsageID", "parentNameUsageID"),
    *("originalNameUsageID", "namePublishedInID", "taxonConceptID"),
    *STAND_INS,
    *(part for parts in vocabulary.PARTS.values() for part in parts if not part.endswith("Hemisphere")),
}
_LATER_TERMS_BY_KIND = {
    "occurrences": {"type", "isCurrent"},
    "organisms": {"type", "isCurrent"},
    "images": set(vocabulary.HEMISPHERES.values()),
}
_FORMAT_1_PREFIX = re.compile(
    r"(?i)^(?:https?://.*[/#]|(?:dwc|dc|dcterms|ac|xmp|xmpRights|exif|photoshop|gbif|idigbio|symbiota)[:_])"
)
_ACCESSIONS = ACCESSION_HEADINGS.split(", ")
# A museum's Quantity may measure bulk material, beside a count of the items.
_LEAST_SURE = {*_ACCESSIONS, "Quantity"}


class _SpecimenHeadings(Headings):
    """Recognise also the headings in which Specify puts a table, or a path of tables, before the field."""

    def __call__(self, heading: str) -> Meaning | None:
        """Return what a heading means, or None if it is not recognised."""
        if meaning := super().__call__(heading):
            if meaning.field in vocabulary.COORDINATES and (mark := _ANGLE_MARK.search(heading)):
                axis = meaning.field.removeprefix("decimal").lower()
                return Meaning(axis + ("Seconds" if mark["seconds"] else "Minutes"))
            is_new = meaning.field in _STAND_IN_FOR and not format_1_term_for(heading, "occurrences")
            stand_in = _STAND_IN_FOR[meaning.field] if is_new else ""
            return Meaning(stand_in) if stand_in in self.spellings else meaning
        term = self._term_in_specify(_without_specify_path(heading))
        # Format 1's reader knew none of these headings.
        term = _STAND_IN_FOR.get(term, term)
        return Meaning(term) if term in self.spellings and term not in _HASHED_WITHOUT_STAND_IN else None

    def _term_in_specify(self, heading: str) -> str:
        if meaning := super().__call__(heading):
            return meaning.field
        match = _TABLE_AND_FIELD.fullmatch(heading)
        if not match or not (meaning := super().__call__(match["field"])):
            return ""
        table_terms = _TERMS_BY_SPECIFY_TABLE.get(normalise_heading(match["table"]), set())
        return meaning.field if vocabulary.whole_term(meaning.field) in table_terms else ""

    def rank(self, heading: str) -> int:
        """Return how unsure a heading is."""
        return super().rank(_without_specify_path(heading))


def _without_specify_path(heading: str) -> str:
    """Return a heading such as 1,10,2.locality.localityName as locality/localityName, and any other as it is."""
    match = _SPECIFY_PATH.fullmatch(heading)
    # A taxon's name in Specify is only its last word.
    if not match or heading.lower().endswith(".taxon.name"):
        return heading
    relations = set(re.findall(r"-(\w+)", match["path"].lower())) - _SPECIFY_RELATIONS
    if not relations:
        return f"{match['table']}/{match['field']}"
    role = relations.pop()
    if relations or role not in _SPECIFY_ROLES:
        return heading
    is_whole_name = match["field"].lower() == role
    if is_whole_name:
        return {"collectors": "mainCollector", "determiner": "determinerName"}.get(role, heading)
    return f"{role}/{match['field']}"


def _merge_headings() -> dict[str, str]:
    """Return all the headings of each term: format 1's, then the later ones, and the least sure last."""
    merged = {}
    tables = (FORMAT_1_HEADINGS, LATER_HEADINGS, TRANSLATED_HEADINGS)
    for term in FORMAT_1_HEADINGS | LATER_HEADINGS | TRANSLATED_HEADINGS:
        headings = ", ".join(table.get(term, "") for table in tables).split(", ")
        distinct = dict.fromkeys(filter(None, headings))
        merged[term] = ", ".join(sorted(distinct, key=lambda heading: heading in _LEAST_SURE))
    return merged


COMMON_HEADINGS = _merge_headings()


def _spellings_of(kind: str, common_headings: dict[str, str]) -> dict[str, str]:
    """Return the headings of one kind of table. Those with a special meaning in it lose their common meaning."""
    special = SPECIAL_HEADINGS[kind]
    taken = {heading for headings in special.values() for heading in headings.split(", ")}
    if kind != "determinations":
        # Beside the details of a collection, this could be the current of a river.
        taken.add("Current")
    spellings = {}
    for term in TERMS_BY_KIND[kind]:
        common = [heading for heading in common_headings.get(term, "").split(", ") if heading not in taken]
        spellings[term] = ", ".join([*common, special.get(term, "")])
    if "ID" in taken:
        del spellings["id"]
    return spellings


def _format_1_terms(kind: str) -> dict[str, str]:
    """Return the term for each heading that format 1's reader knew in one kind of table."""
    unknown = _LATER_TERMS | _LATER_TERMS_BY_KIND.get(kind, set())
    spellings = _spellings_of(kind, FORMAT_1_HEADINGS)
    known_terms = [term for term in spellings if term not in unknown]
    others = {heading: term for term in known_terms for heading in spellings[term].split(", ") if heading}
    # A term's own name never means another term.
    return {_comparable(heading): term for heading, term in [*others.items(), *((term, term) for term in known_terms)]}


def _comparable(heading: str) -> str:
    return normalise_heading(heading.replace("#", "no"))


HEADINGS_BY_KIND: dict[str, Headings] = {
    kind: _SpecimenHeadings(
        _spellings_of(kind, COMMON_HEADINGS), dates=(*DATES, "verbatimEventDate"), has_languages=False
    )
    for kind in TERMS_BY_KIND
}
_FORMAT_1_TERMS_BY_KIND = {kind: _format_1_terms(kind) for kind in TERMS_BY_KIND}


def term_for(heading: str, kind: str) -> str:
    """Return the term that a heading stands for in this kind of table, or "" if it is not recognised."""
    return HEADINGS_BY_KIND[kind].term_for(heading)


def format_1_term_for(heading: str, kind: str) -> str:
    """Return the term that format 1's reader took a heading for, or "" if it did not recognise it."""
    terms = _FORMAT_1_TERMS_BY_KIND[kind]
    return terms.get(_comparable(heading)) or terms.get(normalise_heading(_FORMAT_1_PREFIX.sub("", heading)), "")


def is_accession(heading: str) -> bool:
    """Return whether a heading is that of an accession number."""
    return _comparable(_without_specify_path(heading)) in map(_comparable, _ACCESSIONS)


def recognise(heading: str) -> str:
    """Return the term that a heading stands for in any kind of table, or "" if it is not recognised."""
    for kind in TERMS_BY_KIND:
        if term := term_for(heading, kind):
            return term
    return ""
