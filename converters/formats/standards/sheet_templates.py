"""Recognise the programs whose spreadsheets have conventions of their own, and read SKOS Play's column settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.rdf import namespaces
from converters.rdf.terms import parse_link
from converters.tables.cells import expand_prefix
from converters.tables.headings import declared_separator
from converters.tables.sheet import Sheet
from converters.tables.table import Table, normalise_heading


class Template(NamedTuple):
    """Describe the conventions of the program that a table was made for."""

    name: str = ""
    holds_standards: bool = False
    # A comma separates the values of these fields.
    comma_fields: frozenset[str] = frozenset()
    # Whether several rows may describe one id.
    repeats_ids: bool = False
    # Whether a text may end in its language, as in Highway@fr.
    has_language_suffixes: bool = False


PLAIN = Template()
MOODLE = Template("Moodle", holds_standards=True, comma_fields=frozenset({"related"}))
CTDL_ASN = Template("CTDL-ASN", holds_standards=True)
SKOS_PLAY = Template("SKOS Play", repeats_ids=True)
VOCEXCEL = Template(
    "VocExcel",
    comma_fields=frozenset({"altLabel", "otherId", "labelLanguage", "definitionLanguage"}),
    repeats_ids=True,
    has_language_suffixes=True,
)

# SKOS Play knows these without a PREFIX row.
_BUILT_IN_PREFIXES = {
    "dct": "http://purl.org/dc/terms/",
    "ceasn": "https://purl.org/ctdlasn/terms/",
    "ceterms": "https://purl.org/ctdl/terms/",
    "adms": "http://www.w3.org/ns/adms#",
    "org": "http://www.w3.org/ns/org#",
    "euvoc": "http://publications.europa.eu/ontology/euvoc#",
}
_PROPERTY_HEADING = re.compile(
    r"(?P<name>https?://[^\s(^@]+|[A-Za-z][\w.-]*:[A-Za-z][\w-]*)(?:@[\w-]+|\^\^[^\s(]+)?\s*(?:\(.*\))?"
)
_SETTING = re.compile(r"""(\w+)\s*=\s*["“”']([^"“”']*)""")
_DATATYPE = re.compile(r"\^\^([^\s(]+)")
_COLUMN_LETTER = re.compile("[A-Z]")


def template_of(table: Table, workbook: list[Table]) -> Template:
    """Return the template of a table, given all the tables of its file."""
    headings = {normalise_heading(heading) for heading in table.headings}
    if {"idnumber", "shortname"} <= headings and headings & {"parentidnumber", "isframework"}:
        return MOODLE
    if any(heading.startswith("ceasncompetency") for heading in headings):
        return CTDL_ASN
    property_names = {normalise_heading(entry.name) for other in workbook for entry in other.properties}
    is_headed_alike = any({"Concept IRI*", "Preferred Label*"} <= set(other.headings) for other in workbook)
    if is_headed_alike or property_names & {"vocabularyiri", "vocabularyuri"}:
        return VOCEXCEL
    if (table.prefixes or table.properties) and any(heading.startswith("skos:") for heading in table.headings):
        return SKOS_PLAY
    return PLAIN


def expand_term(name: str, prefixes: Mapping[str, str]) -> str | None:
    """Return the IRI term for a property, class or datatype, whose prefix is declared or well known."""
    return parse_link(expand_prefix(name, prefixes)) or namespaces.expand(expand_prefix(name, _BUILT_IN_PREFIXES))


def property_name(heading: str, prefixes: Mapping[str, str]) -> str:
    """Return the prefixed name of the RDF property that a heading is, such as `dct:audience`, or ""."""
    match = _PROPERTY_HEADING.fullmatch(heading)
    return match["name"] if match and expand_term(match["name"], prefixes) else ""


def heading_settings(heading: str) -> dict[str, str]:
    """Return the settings in a heading such as `skos:broader(lookupColumn="skos:prefLabel")`."""
    return dict(_SETTING.findall(heading))


@dataclass
class TermSettings:
    """Hold what the headings of one term's columns say about its cells. See https://xls2rdf.sparna.fr/rest/doc.html."""

    is_list: bool = False
    datatype: str = ""
    ignored_texts: set[str] = field(default_factory=set)
    # The ids of the rows that have each text in the column that `lookupColumn` names.
    ids_by_text: dict[str, set[str]] = field(default_factory=dict)


def term_settings(sheet: Sheet, prefixes: Mapping[str, str]) -> dict[str, TermSettings]:
    """Return the settings of each term that has a column."""
    settings_by_term: dict[str, TermSettings] = {}
    for heading, term in zip(sheet.table.headings, sheet.terms, strict=True):
        settings = settings_by_term.setdefault(term, TermSettings())
        stated = heading_settings(heading)
        settings.is_list |= bool(declared_separator(heading))
        if datatype := _DATATYPE.search(heading):
            settings.datatype = expand_term(datatype[1], prefixes) or ""
        if "ignoreIf" in stated:
            settings.ignored_texts.add(stated["ignoreIf"])
        looked_up = _column_named(stated.get("lookupColumn", ""), sheet.table)
        if looked_up is not None and "id" in sheet.terms:
            id_column = sheet.terms.index("id")
            for row in sheet.table.rows():
                settings.ids_by_text.setdefault(row.cells[looked_up], set()).add(row.cells[id_column])
    return settings_by_term


def _column_named(name: str, table: Table) -> int | None:
    """Return the column that a setting names by its id, its property or its letter."""
    if not name:
        return None
    for column, heading in enumerate(table.headings):
        if name in (heading_settings(heading).get("id"), heading, re.split(r"[@^(]", heading)[0]):
            return column
    if _COLUMN_LETTER.fullmatch(name) and ord(name) - ord("A") < len(table.headings):
        return ord(name) - ord("A")
    return None
