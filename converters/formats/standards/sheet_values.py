"""Map one value from a sheet of standards or concepts to RDF."""

import re
from typing import NamedTuple

from converters.formats.standards import levels
from converters.formats.standards.sheet_columns import (
    DATE_PROPERTIES,
    LINK_OR_TEXT_PROPERTIES,
    MAIN_TEXT_FIELDS,
    TEXT_PROPERTIES,
    UNTAGGED_PROPERTIES,
)
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, DCTERMS, OWL, SKOS
from converters.rdf.terms import literal, parse_link
from converters.rdf.xsd import TRUE, timestamp_literal

YES = re.compile(r"(?i)1|x|y|yes|t|true|ja|oui|s[ií]|wahr|vrai")
_RETIRED = re.compile(r"(?i)deprecated|retired|obsolete|superseded|withdrawn|inactive|deleted")
_YEAR = re.compile(r"\b\d{4}\b")
_NO = re.compile(r"(?i)[0-]|n|no|f|false|nein|non|falsch|faux|active|current")
_ORDER_NUMBER = re.compile(r"\d+([.,]\d+)?")
# A spreadsheet turns the grades 3-5 into a date like 2024-03-05, 5-Mar or Mar-05.
_SPREADSHEET_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d?")


class Omission(NamedTuple):
    """Say why a value in a recognised column is not published."""

    because: str
    on_purpose: bool = False


_ALWAYS_OMITTED = {
    "topTerm": Omission("a top term follows from the broader terms", on_purpose=True),
    "labelPath": Omission("it only gives the row's place in the hierarchy", on_purpose=True),
    "moodleSetting": Omission("it is a setting that only Moodle uses", on_purpose=True),
}


def cell_values(field: str, text: str, language: str, is_standard: bool, datatype: str = "") -> list[tuple[str, str]]:
    """Return the predicate and value of each triple that a value gives, apart from links to other rows."""
    if field in TEXT_PROPERTIES:
        if field in MAIN_TEXT_FIELDS:
            text = " ".join(text.split())
        return [(TEXT_PROPERTIES[field], literal(text, language))]
    if field in UNTAGGED_PROPERTIES:
        return [(UNTAGGED_PROPERTIES[field], literal(text))]
    if field in LINK_OR_TEXT_PROPERTIES:
        link_property, text_property = LINK_OR_TEXT_PROPERTIES[field]
        link = whole_link(text)
        return [(link_property, link) if link else (text_property, literal(text))]
    if field in DATE_PROPERTIES:
        return [(DATE_PROPERTIES[field], timestamp_literal(text))]
    if field in ("code", "otherCode"):
        standard_property = ASN.statementNotation if field == "code" else ASN.altStatementNotation
        return [(standard_property if is_standard else SKOS.notation, literal(text, datatype=datatype))]
    if field == "grade":
        return [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
    if (field == "deprecated" and _says_deprecated(text)) or (field == "status" and _RETIRED.fullmatch(text)):
        return [(OWL.deprecated, TRUE)]
    return []


def whole_link(text: str) -> str | None:
    """Return the IRI term for a text that is one address and nothing else, or None."""
    return parse_link(text) if len(text.split()) == 1 else None


def omission(field: str, text: str) -> Omission | None:
    """Return why a value neither is published nor shapes the outline, or None if it does."""
    if field == "status" and not _RETIRED.fullmatch(text):
        return Omission("a status is published only if it says that the row is deprecated")
    if field == "deprecated" and not _says_deprecated(text) and not _NO.fullmatch(text):
        return Omission("it is neither yes nor no")
    if field == "isFramework" and not YES.fullmatch(text) and not _NO.fullmatch(text):
        return Omission("it is neither yes nor no")
    if field == "grade" and not levels.education_levels(text):
        return Omission("it says that there is no grade", on_purpose=True)
    if field in ("order", "outlineLevel") and order_number(text) is None:
        return Omission("it is not a plain number")
    if field == "smartLevel":
        is_path = all(part.isdecimal() for part in text.rstrip(".").split("."))
        return _ALWAYS_OMITTED["labelPath"] if is_path else Omission("it is not a place in the hierarchy, such as 1.2")
    if field in ("language", "labelLanguage", "definitionLanguage") and not language_tag(text):
        return Omission("it is not a language code such as en or pt-BR")
    return _ALWAYS_OMITTED.get(field)


def cell_warning(field: str, text: str) -> str:
    """Return a warning about a cell that is probably a mistake, or "" if the cell looks right."""
    if field == "deprecated" and not _says_deprecated(text) and not _NO.fullmatch(text):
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


def _says_deprecated(text: str) -> bool:
    """Return whether a cell of the deprecated column means yes, as any text with a year in it does."""
    return bool(YES.fullmatch(text) or _RETIRED.fullmatch(text) or _YEAR.search(text))
