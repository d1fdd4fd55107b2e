"""Read the parts of a sheet that are not records: prefixes, titles, forms and pages of instructions."""

import re
from dataclasses import dataclass

from converters.problems import Place
from converters.tables.delimited import Row
from converters.tables.header_rows import TERM_HEADING, Header, Recogniser, filled_cells

_NAMESPACE = r"<?(?P<namespace>(?:[a-z][a-z0-9+.-]*://|urn:|info:|tag:)[^\s<>]*)>?"
_PREFIX = r"(?P<prefix>[A-Za-z][\w.-]*|(?=:)):?"
# These match a row's cells, joined by spaces. A remark may follow the namespace.
_DECLARATION = re.compile(rf"@?prefix\s+{_PREFIX}\s*{_NAMESPACE}", re.IGNORECASE)
_BARE_DECLARATION = re.compile(rf"{_PREFIX}\s+{_NAMESPACE}", re.IGNORECASE)
_PREFIX_SHEET = re.compile(r"\W*(prefix(es)?|préfixes|namespaces?)\b", re.IGNORECASE)
_PREFIX_HEADER = re.compile(r"prefix\W+(namespace|[ui]r[il]|expansion|base)\b", re.IGNORECASE)
_NAME_AND_VALUE = re.compile(r"#*\s*(?P<name>[^\W\d][\w .()-]{0,40}):\s+(?P<value>.+)", re.DOTALL)

_INSTRUCTIONS_SHEET = re.compile(
    r"[\W\d_]*(read[ _-]?me|instructions?|help|how[ _-]to[ _-]use.*|user guide|documentation|data[ _]dictionary|legend"
    r"|lisez-moi|mode d.emploi|anleitung|instrucciones)( first)?\W*",
    re.IGNORECASE,
)
# Tables of records have these names too, so their headings decide.
_COVER_SHEET = re.compile(r"[\W\d_]*(intro(duction)?|about|cover|info(rmation)?|guidance|contents)\W*", re.IGNORECASE)
# The sheets of a template that hold the choices for its drop-down lists, or that explain its columns.
_AID_SHEET = re.compile(
    r"\b(lists|(pick|code|value|choice|option)[ _-]?list|drop[ _-]?down|look[ _-]?up|validation|choices|options|menus"
    r"|(controlled|allowed|valid|permitted)[ _-]?(vocab|value|term)|vocabularies|glossary|definitions|descriptions"
    r"|guidance|guidelines|instructions|examples?\b|auswahl|listen\b|listes|listas)",
    re.IGNORECASE,
)
# What a form asks about a dataset as a whole.
_FORM_FIELD = re.compile(
    r"(\w+:)?((concept ?scheme|scheme|vocabulary|vocab|thesaurus|framework|dataset|document|collection|project) ?)?"
    r"([ui]r[il]|title|name|description|abstract|creators?|authors?|publisher|contributors?|custodian|owner|contact"
    r"|e-?mail|institution|organi[sz]ation|(date )?(created|modified|issued)|(creation|modified|modification) date|date"
    r"|last updated|version( info)?|licen[cs]e|rights|copyright|language|subject|keywords|source|provenance|status"
    r"|history note|namespace|prefix|homepage|website|citation|jurisdiction|catalogue pid)(@[\w-]+)?( ?\(.*\))?[ *:]*",
    re.IGNORECASE,
)
_FORM_HEADER = re.compile(r"(field|property|key|item|attribute|element|setting|name)( name)?\W+value\b", re.IGNORECASE)
_MAX_FORM_ROWS = 80
_MAX_FORM_CELLS = 5
_WORDS_IN_A_SENTENCE = 6


@dataclass
class Property:
    """Hold a name and its value from a form, or from a row above a table's header.

    A title, a remark or any other text that stands alone has no name.
    """

    name: str
    value: str
    place: Place
    is_read: bool = False


def declared_prefix(row: Row, needs_keyword: bool = True) -> dict[str, str]:
    """Return the prefix and the namespace in a row such as `PREFIX, sh, https://example.org/`, or nothing."""
    text = " ".join(filled_cells(row))
    match = _DECLARATION.match(text) or (None if needs_keyword else _BARE_DECLARATION.match(text))
    return {match["prefix"]: match["namespace"]} if match else {}


def is_prefix_sheet(name: str, rows: list[Row]) -> bool:
    """Tell whether a sheet's name or headings say that it lists prefixes, and its rows bear that out."""
    has_header = any(_PREFIX_HEADER.match(" ".join(filled_cells(row))) for row in rows[:5])
    if not has_header and not _PREFIX_SHEET.match(name):
        return False
    other_rows = [row for row in rows if len(filled_cells(row)) > 1 and not declared_prefix(row, needs_keyword=False)]
    return len(other_rows) <= max(1, len(rows) / 4)


def properties_in(row: Row, place: Place) -> list[Property]:
    """Return a row's name and value, followed by its other cells without a name."""
    cells = filled_cells(row)
    if len(cells) > 1:
        name = " ".join(cells[0].split()).rstrip("*: ")
        return [Property(name, cells[1], place), *(Property("", cell, place) for cell in cells[2:])]
    if cells and (match := _NAME_AND_VALUE.fullmatch(cells[0])):
        return [Property(match["name"].strip(), match["value"], place)]
    return [Property("", cell, place) for cell in cells]


def form_properties(rows: list[Row], places: list[Place]) -> list[Property]:
    """Return the properties of a form. Where a field is left blank, the remark beside it is not taken for its value."""
    columns = [[column for column, cell in enumerate(row.cells) if cell.strip()] for row in rows]
    value_column = min((filled[1] for filled in columns if len(filled) > 1), default=0)
    properties = []
    for row, filled, place in zip(rows, columns, places, strict=True):
        if len(filled) > 1 and (value_column not in filled or _FORM_HEADER.match(" ".join(filled_cells(row)))):
            properties += [Property("", cell, place) for cell in filled_cells(row)]
        else:
            properties += properties_in(row, place)
    return properties


def is_form(rows: list[Row], header: Header, recognise: Recogniser) -> bool:
    """Tell whether the names of fields run down a sheet's first column, and not along a row."""
    entries = [(row.number, cells) for row in rows if len(cells := filled_cells(row)) > 1]
    if not 1 < len(entries) <= _MAX_FORM_ROWS:
        return False
    if any(len(cells) > _MAX_FORM_CELLS for _, cells in entries):
        # A table that is turned on its side has a column for each record.
        is_turned = header.known < 2 and all(recognise(cells[0]) for _, cells in entries)
        return is_turned and not TERM_HEADING.match(entries[0][1][0])
    first_cells = entries[0][1]
    names = [cells[0] for _, cells in entries]
    if _FORM_HEADER.match(" ".join(first_cells)):
        return _are_field_names(names[1:], recognise)
    if TERM_HEADING.match(names[0]) and not names[0].endswith(":"):
        return False
    if header.known > 1:
        header_start = filled_cells(header.rows[0])[0]
        follows_gap = all(number != header.rows[0].number - 1 for number, _ in entries)
        if follows_gap or TERM_HEADING.match(header_start):
            return False
        names_below = [cells[0] for number, cells in entries if number > header.rows[-1].number]
        if not _are_field_names(names_below, recognise):
            return False
    # A table whose headings nobody knows does not start with the name of a field.
    return _is_field_name(names[0], recognise) and _are_field_names(names[1:], recognise)


def is_instructions(name: str, rows: list[Row], header: Header) -> bool:
    """Tell whether one sheet among several is a page for people to read."""
    if _INSTRUCTIONS_SHEET.fullmatch(name):
        return True
    if header.known > 1:
        return False
    if _COVER_SHEET.fullmatch(name):
        return True
    lone_texts = [cells[0] for row in rows if len(cells := filled_cells(row)) == 1]
    sentences = [text for text in lone_texts if len(text.split()) >= _WORDS_IN_A_SENTENCE]
    is_prose = len(lone_texts) >= len(rows) * 0.8 and len(sentences) >= len(lone_texts) / 2
    return is_prose and not header.known


def is_aid(name: str, records: list[Row]) -> bool:
    """Tell whether a sheet seems only to help in filling in another, by its name or because its columns are lists."""
    if _AID_SHEET.search(name.replace("_", " ")):
        return True
    columns = [column for column in zip(*(row.cells for row in records), strict=True) if any(column)]
    lengths = [len(column) - column.count("") for column in columns]
    # Each list starts at the top, has no gaps, and ends where its own choices do.
    has_no_gaps = all(all(column[:length]) for column, length in zip(columns, lengths, strict=True))
    return has_no_gaps and 0 < lengths.count(len(records)) <= max(1, len(lengths) / 2)


def _are_field_names(names: list[str], recognise: Recogniser) -> bool:
    field_names = {name for name in names if _is_field_name(name, recognise)}
    return len(field_names) > len(names) / 2


def _is_field_name(name: str, recognise: Recogniser) -> bool:
    return bool(name.endswith((":", "*")) or _FORM_FIELD.fullmatch(name) or recognise(name))
