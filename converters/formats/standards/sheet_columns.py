"""Define the columns of a spreadsheet of standards or concepts, and map their cells to RDF values."""

import re

from converters.formats.standards import levels
from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, OWL, SKOS
from converters.rdf.terms import literal
from converters.rdf.xsd import TRUE, timestamp_literal
from converters.tables.cells import split_cell
from converters.tables.headings import Headings

_DEEPEST_LEVEL = 30
# A sheet may show its hierarchy in columns headed Level 1, Level 2 and so on.
LEVEL_FIELDS = [f"level{depth}" for depth in range(_DEEPEST_LEVEL + 1)]
_REPEATABLE_TEXTS = "altLabel hiddenLabel definition scopeNote note example keywords grade subject creator"
_REPEATABLE_LINKS = (
    "parent related replacedBy derivedFrom alignTo exactMatch closeMatch broadMatch narrowMatch relatedMatch isPartOf "
    "exemplar hasSkillLevel precedes"
)
# Each field is listed with the other headings that people give it.
HEADINGS = Headings(
    {
        "id": "identifier, uri, concept id, guid",
        "code": "notation, number, humanCodingScheme, standard code, statementNotation",
        "prefLabel": "label, preferred label, term, preferred term, name, concept, title, heading",
        "statement": "fullStatement, standard, text, standard text, objective, competency",
        "description": "",
        "altLabel": (
            "alternative label, alternative labels, altLabels, synonym, synonyms, used for, UF, abbreviatedStatement"
        ),
        "hiddenLabel": "",
        "definition": "",
        "scopeNote": "SN",
        "note": "notes, comment, comments",
        "example": "examples",
        "keywords": "conceptKeywords",
        "parent": "broader, broader term, BT, parent id, parent code, is child of, broader id",
        "related": "RT, related term, see also, isRelatedTo",
        "smartLevel": "",
        "order": "sequenceNumber, position, sequence",
        "listEnumeration": "",
        "grade": "grades, grade level, educationLevel",
        "subject": "",
        "type": "CFItemType, statementLabel",
        "language": "",
        "creator": "author",
        "license": "licence",
        "modified": "lastChangeDateTime",
        "deprecated": "retired",
        "replacedBy": "isReplacedBy",
        "derivedFrom": "refines",
        "alignTo": "aligned to, aligns to",
        **dict.fromkeys(("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch"), ""),
        **dict.fromkeys(("isPartOf", "exemplar", "hasSkillLevel", "precedes"), ""),
        **{level: f"L{depth}" for depth, level in enumerate(LEVEL_FIELDS)},
    },
    repeatable=(*_REPEATABLE_TEXTS.split(), *_REPEATABLE_LINKS.split()),
    dates=("modified", "deprecated"),
)
# One of these fields, or a level, holds a row's main text.
MAIN_TEXT_FIELDS = ("prefLabel", "statement", "description")

_TEXT_PROPERTIES = {
    "prefLabel": SKOS.prefLabel,
    "definition": SKOS.definition,
    "scopeNote": SKOS.scopeNote,
    "note": SKOS.note,
    "example": SKOS.example,
    "statement": DCTERMS.description,
    "subject": ASN.localSubject,
    "type": ASN.statementLabel,
}
# A cell of these fields may hold several values.
_LIST_PROPERTIES = {"altLabel": SKOS.altLabel, "hiddenLabel": SKOS.hiddenLabel, "keywords": ASN.conceptKeyword}
# The values of these fields get no language tag.
_UNTAGGED_PROPERTIES = {"listEnumeration": ASN.listID, "creator": DC.creator, "license": DC.rights}
LINK_PROPERTIES = {
    "related": SKOS.related,
    "exactMatch": SKOS.exactMatch,
    "closeMatch": SKOS.closeMatch,
    "broadMatch": SKOS.broadMatch,
    "narrowMatch": SKOS.narrowMatch,
    "relatedMatch": SKOS.relatedMatch,
    "exemplar": CASE.exemplar,
    "hasSkillLevel": CASE.hasSkillLevel,
    "precedes": CASE.precedes,
    "isPartOf": DCTERMS.isPartOf,
    "replacedBy": DCTERMS.isReplacedBy,
    "derivedFrom": ASN.derivedFrom,
    "alignTo": ASN.alignTo,
}

# In the deprecated column, any text with a year in it also means yes.
_YES = re.compile(r"(?i)1|x|y|yes|t|true|ja|oui|s[ií]|wahr|vrai|deprecated|retired|obsolete|.*\b\d{4}\b.*")
_NO = re.compile(r"(?i)[0-]|n|no|f|false|nein|non|falsch|faux|active|current")
_ORDER_NUMBER = re.compile(r"\d+([.,]\d+)?")
# A spreadsheet turns the grades 3-5 into a date like 2024-03-05, 5-Mar or Mar-05.
_SPREADSHEET_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d?")


def cell_values(
    field: str, text: str, language: str, table_fields: set[str], is_standard: bool
) -> list[tuple[str, str]]:
    """Return the predicate and value of each triple that a cell gives, apart from links to other rows."""
    if field == "description":
        field = _meaning_of_description(table_fields, is_standard)
    if field in _TEXT_PROPERTIES:
        if field in MAIN_TEXT_FIELDS:
            text = " ".join(text.split())
        return [(_TEXT_PROPERTIES[field], literal(text, language))]
    if field in _LIST_PROPERTIES:
        return [(_LIST_PROPERTIES[field], literal(item, language)) for item in split_cell(text)]
    if field in _UNTAGGED_PROPERTIES:
        return [(_UNTAGGED_PROPERTIES[field], literal(text))]
    if field == "code":
        return [(ASN.statementNotation if is_standard else SKOS.notation, literal(text))]
    if field == "grade":
        return [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
    if field == "modified":
        return [(DCTERMS.modified, timestamp_literal(text))]
    if field == "deprecated" and _YES.fullmatch(text):
        return [(OWL.deprecated, TRUE)]
    return []


def _meaning_of_description(table_fields: set[str], is_standard: bool) -> str:
    """Return the field that a Description column stands for: the main text, unless another column holds that."""
    if table_fields & {"prefLabel", "statement", *LEVEL_FIELDS}:
        return "definition"
    return "statement" if is_standard else "prefLabel"


def cell_warning(field: str, text: str) -> str:
    """Return a warning about a cell that is probably a mistake, or "" if the cell looks right."""
    if field == "deprecated" and not _YES.fullmatch(text) and not _NO.fullmatch(text):
        return f"“{text}” is neither yes nor no, so the row is not deprecated."
    if field == "grade" and _SPREADSHEET_DATE.fullmatch(text):
        return f"the grade “{text}” is a date, as a spreadsheet makes of 3-5. Type it like “3 to 5”."
    if field == "order" and order_number(text) is None:
        return f"the order “{text}” is not a plain number, so the row comes after those that have one."
    return ""


def order_number(text: str) -> float | None:
    """Return the number that orders a row among its siblings, or None if the text is not a plain number."""
    if not _ORDER_NUMBER.fullmatch(text):
        return None
    return float(text.replace(",", "."))
