"""Read what a form, or the rows above a table's headings, say about the vocabulary or the document as a whole."""

import re
from collections.abc import Mapping

from converters.formats.standards import sheet_templates, sheet_values
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import HEADINGS
from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import literal
from converters.tables.cells import expand_prefix
from converters.tables.forms import Property
from converters.tables.headings import Meaning
from converters.tables.table import Table, normalise_heading

_SUBJECT = re.compile(r"(?i)^(?:concept ?scheme|scheme|vocabulary|thesaurus|framework|document|dataset|graph)\s+")
_FORM_NAME = re.compile(r"scheme|vocab|thesaurus|framework|document$|metadata|about")
_PROPERTIES = {
    "prefLabel": DCTERMS.title,
    "description": DCTERMS.description,
    "definition": DCTERMS.description,
}
# These fields mean the same for a scheme as for one of its rows.
_SHARED_FIELDS = {
    *("altLabel", "scopeNote", "note", "editorialNote", "historyNote", "changeNote", "provenance", "subject"),
    *("creator", "publisher", "license", "source", "version", "created", "modified"),
}


def describes_scheme(form: Table) -> bool:
    """Return whether a form is about the vocabulary, rather than a page of instructions."""
    if normalise_heading(form.name).startswith("example"):
        return False
    names_scheme = any(_SUBJECT.match(entry.name) and ":" in entry.value for entry in form.properties)
    is_notes = normalise_heading(form.name) in ("notes", "documentation", "readme", "introduction", "instructions")
    return not is_notes and (names_scheme or bool(_FORM_NAME.search(normalise_heading(form.name))))


def read_scheme(table: Table, prefixes: Mapping[str, str], language: str) -> Node:
    """Return a node with all that a table's properties say, and mark those as read. Its id is "" if none is given."""
    scheme = Node("", table.place(), is_document=True)
    for entry in table.properties:
        meaning = HEADINGS(_SUBJECT.sub("", entry.name.rstrip(": ")))
        text = expand_prefix(entry.value, prefixes)
        if not text:
            continue
        if meaning and meaning.field == "id" and not scheme.id and sheet_values.whole_link(text):
            scheme.id = text
            entry.is_read = True
        elif values := _values(entry, meaning, text, prefixes, language):
            scheme.values += values
            entry.is_read = True
    return scheme


def _values(
    entry: Property, meaning: Meaning | None, text: str, prefixes: Mapping[str, str], language: str
) -> list[tuple[str, str]]:
    if meaning and meaning.field in _PROPERTIES:
        return [(_PROPERTIES[meaning.field], literal(text, meaning.language or language))]
    if meaning and meaning.field in _SHARED_FIELDS:
        return sheet_values.cell_values(meaning.field, text, meaning.language or language, is_standard=False)
    name = sheet_templates.property_name(entry.name, prefixes)
    if predicate := sheet_templates.expand_term(name, prefixes):
        language_in_name = re.search(r"@([a-z]{2,3})\b", entry.name)
        value = sheet_values.whole_link(text) or literal(text, language_in_name[1] if language_in_name else "")
        return [(predicate, value)]
    return []
