"""Read a sheet's rows so that each of their pairs holds one plain value, whichever template they follow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from urllib.parse import unquote

import nh3

from converters.formats.standards import sheet_templates
from converters.formats.standards.sheet_columns import (
    HEADINGS,
    LINK_FIELDS,
    LINK_OR_TEXT_PROPERTIES,
    LIST_FIELDS,
    SECOND_FIELDS,
    TEXT_PROPERTIES,
)
from converters.formats.standards.sheet_layout import RELATION_TAGS
from converters.formats.standards.sheet_templates import CTDL_ASN, MOODLE, VOCEXCEL, Template, TermSettings
from converters.formats.standards.sheet_values import Omission
from converters.job import Job
from converters.problems import Guess, Unread
from converters.rdf.languages import language_tag
from converters.reading.html import plain_text
from converters.tables.cells import expand_prefix, split_cell, split_links
from converters.tables.headings import Meaning, meaning_of_term
from converters.tables.rows import Pairs, SheetRow
from converters.tables.sheet import Sheet
from converters.tables.table import normalise_heading

_LANGUAGE_SUFFIX = re.compile(r"(?s)(?P<text>.*\S)@(?P<language>[a-z]{2,3}(?:-[A-Za-z]+)?)")
# In any sheet, a value of these fields may end in its language.
_FIELDS_WITH_SUFFIXES = {"prefLabel", "altLabel", "hiddenLabel", "definition", "parent", "child", "related"}
_LIST_VALUE = r"""(?:'[^'\\]*'|"[^"\\]*"|\d+)"""
_BRACKETED_LIST = re.compile(rf"\[\s*(?:{_LIST_VALUE}(?:\s*,\s*{_LIST_VALUE})*\s*)?\]")
# CaSS ends an address with the time of the last edit. The address without it leads to the newest version.
_CASS_VERSION = re.compile(r"(?<=\w)/\d{13}$")
_HTML_HEADING = re.compile(r"(?i)</?h[1-6r]\b[^<>]*>")
_LANGUAGE_FIELDS = {"prefLabel": "labelLanguage", "definition": "definitionLanguage"}
_FEWEST_WORDS_OF_INSTRUCTION = 4
_NO_SETTINGS = TermSettings()


@dataclass(eq=False)
class OutlineSheet:
    """Hold a sheet of standards or concepts together with the conventions of its cells."""

    sheet: Sheet
    template: Template
    prefixes: dict[str, str]
    job: Job
    # The id of the scheme that the rows are in, if the sources have several.
    document: str = ""
    # Whether the rows only add to those of another sheet.
    adds_details: bool = False
    _unread_rows: set[tuple[int, str]] = field(default_factory=set)

    @cached_property
    def fields(self) -> set[str]:
        """Return the fields that the sheet has columns or constants for."""
        return self.sheet.fields

    @cached_property
    def rows(self) -> list[SheetRow]:
        """Return the rows that describe something, and report the others."""
        rows = list(self.sheet.sound_rows(self.job))
        if rows and self._is_instruction(rows[0], rows[1:]):
            self.leave_out(rows.pop(0), Omission("the row under the headings holds instructions", on_purpose=True))
        if self.template is VOCEXCEL:
            rows = self._without_collections_below(rows)
        if "relationTag" in self.fields:
            rows = list(accumulate(rows, _with_term_from_above))
        return [self._with_plain_values(row) for row in rows]

    def settings(self, term: str) -> TermSettings:
        """Return what the headings say about a term's cells."""
        return self._settings_by_term.get(term, _NO_SETTINGS)

    def report_omission(self, row: SheetRow, term: str, omission: Omission) -> None:
        """Count a row's cells of one term as not published."""
        for column, column_term in enumerate(self.sheet.terms):
            if column_term == term and row.cells[column] and (column, row.place.position) not in self._unread_rows:
                self._unread_rows.add((column, row.place.position))
                self.job.report.add(Unread(self.sheet.table.place_of_column(column), 1, *omission))

    def leave_out(self, row: SheetRow, omission: Omission) -> None:
        """Report a whole row that makes no record."""
        self.job.note_left_out(row.cells, row.place)
        self.job.report.add(Unread(self.sheet.table.place(), len(row.pairs), *omission))

    @cached_property
    def _settings_by_term(self) -> dict[str, TermSettings]:
        settings = sheet_templates.term_settings(self.sheet, self.prefixes)
        for term in ("parent", "child", "related"):
            if self.sheet.terms.count(term) == 1 and not settings[term].ids_by_text:
                settings[term].ids_by_text = self._ids_by_code(self.sheet.terms.index(term))
        return settings

    def _ids_by_code(self, column: int) -> dict[str, set[str]]:
        """Return the ids of each code, if a column of links holds codes of which some are also other rows' ids."""
        table, terms = self.sheet.table, self.sheet.terms
        if "id" not in terms or "code" not in terms:
            return {}
        ids_by_code: dict[str, set[str]] = {}
        targets = set()
        for row in table.rows():
            if not row.fault and (identifier := row.cells[terms.index("id")]):
                ids_by_code.setdefault(row.cells[terms.index("code")], set()).add(identifier)
                targets.update(split_cell(row.cells[column]))
        as_codes, as_ids = targets & ids_by_code.keys(), targets & set().union(*ids_by_code.values())
        if all(ids_by_code[target] == {target} for target in as_codes & as_ids):
            return {}
        heading = normalise_heading(table.headings[column])
        if heading.endswith(("id", "code", "notation")):
            return {} if heading.endswith("id") or len(as_ids) > len(as_codes) else ids_by_code
        chosen = "codes" if len(as_codes) > len(as_ids) else "ids"
        because = f"of its values, {len(as_codes):,} are codes of rows and {len(as_ids):,} are ids"
        about = f"the column “{table.column_name(column)}” of {table.name}"
        self.job.report.add(Guess(about, chosen, because, "To settle it, end its heading with ID or Code."))
        return ids_by_code if chosen == "codes" else {}

    def _is_instruction(self, first: SheetRow, others: list[SheetRow]) -> bool:
        """Return whether the first row explains the columns: it has a sentence where the others have an address."""
        identifier = first.first_value("id")
        is_sentence = len(identifier.split()) >= _FEWEST_WORDS_OF_INSTRUCTION
        if self.template is VOCEXCEL:
            return is_sentence or not (identifier or first.first_value("prefLabel"))
        return is_sentence and bool(others) and all(":" in row.first_value("id").partition(" ")[0] for row in others)

    def _without_collections_below(self, rows: list[SheetRow]) -> list[SheetRow]:
        """Leave out the table of collections that VocExcel 0.3 has under the concepts, with other columns."""
        for index, row in enumerate(rows):
            if normalise_heading(row.first_value("id")) in ("collectionuri", "collectioniri"):
                self.leave_out(row, Omission("the row holds the headings of the collections", on_purpose=True))
                for later_row in rows[index + 1 :]:
                    self.leave_out(later_row, Omission("collections are read only from a sheet of their own"))
                return rows[:index]
        return rows

    def _with_plain_values(self, row: SheetRow) -> SheetRow:
        """Return a row with its lists split, its prefixes expanded and its languages in its terms."""
        pairs: Pairs = []
        for term, cell in self._with_tag_applied(row):
            settings = self.settings(term)
            if cell in settings.ignored_texts:
                self.report_omission(row, term, Omission("its heading says to ignore that text", on_purpose=True))
                continue
            meaning = meaning_of_term(term)
            texts = self._split(meaning.field, cell, settings)
            if not texts:
                self.report_omission(row, term, Omission("the cell holds no value", on_purpose=True))
            for text in texts:
                pairs += self._with_languages(meaning, text, row)
        pairs = _with_second_fields_promoted(pairs) if not self.fields.isdisjoint(SECOND_FIELDS.values()) else pairs
        return row._replace(pairs=pairs, values=dict(reversed(pairs)))

    def _with_tag_applied(self, row: SheetRow) -> Pairs:
        """Return a row's pairs. Where a cell holds a tag such as BT, the related term takes the tag's meaning."""
        tag = row.values.get("relationTag", "").upper()
        if not tag:
            return row.pairs
        if tag not in RELATION_TAGS:
            for term in ("relationTag", "related"):
                self.report_omission(row, term, Omission("the row's tag is not one such as BT, NT or RT"))
            return [pair for pair in row.pairs if pair[0] != "related"]
        return [(HEADINGS.term_for(tag) if term == "related" else term, text) for term, text in row.pairs]

    def _split(self, name: str, cell: str, settings: TermSettings) -> list[str]:
        """Return the values in a cell of this field."""
        if (name in LINK_FIELDS or name in LIST_FIELDS) and (texts := _bracketed_list(cell)) is not None:
            return [self._address(text) for text in texts] if name in LINK_FIELDS else texts
        if name in ("prefLabel", "definition") and "@" in cell and all(map(_with_suffix_read, split_cell(cell))):
            return split_cell(cell)
        if name in self.template.comma_fields:
            texts = split_cell(cell, ",\n")
            # Moodle writes a comma inside an id as %2C.
            return [unquote(text) for text in texts] if self.template is MOODLE else texts
        if name in LINK_FIELDS:
            return [self._address(target) for target in self._targets(cell, settings)]
        if self.template is MOODLE and name in ("description", "statement"):
            cell = plain_text(nh3.clean(_HTML_HEADING.sub(" ", cell), link_rel=None))
        if settings.is_list:
            texts = split_cell(cell, "\n")
        elif name in LIST_FIELDS:
            texts = split_cell(cell)
        else:
            texts = [cell] if cell else []
        if name == "id" or name in LINK_OR_TEXT_PROPERTIES or ":" in name:
            return [self._address(text) for text in texts]
        return texts

    def _targets(self, cell: str, settings: TermSettings) -> Iterator[str]:
        """Yield the links in a cell. A text that `lookupColumn` finds in one row gives that row's id."""
        for target in split_links(cell, self.prefixes):
            ids = settings.ids_by_text.get(target, ())
            yield next(iter(ids)) if len(ids) == 1 else target

    def _address(self, text: str) -> str:
        """Return an id or a link in its full form."""
        if text.startswith("<http") and text.endswith(">"):
            text = text[1:-1]
        if self.template is CTDL_ASN and "/data/" in text:
            text = _CASS_VERSION.sub("", text)
        return expand_prefix(text, self.prefixes) if self.prefixes else text

    def _with_languages(self, meaning: Meaning, text: str, row: SheetRow) -> Pairs:
        """Return the pair for a text, once for each language that its suffix or a column beside it names."""
        suffixed_fields = TEXT_PROPERTIES if self.template.has_language_suffixes else ()
        may_have_suffix = meaning.field in _FIELDS_WITH_SUFFIXES or meaning.field in suffixed_fields
        if may_have_suffix and "@" in text and (tagged := _with_suffix_read(text)):
            return [(Meaning(meaning.field, tagged[1]).term, tagged[0])]
        if not meaning.language and (codes := row.values.get(_LANGUAGE_FIELDS.get(meaning.field, ""))):
            languages = dict.fromkeys(language_tag(code) or "" for code in split_cell(codes, ",\n"))
            return [(Meaning(meaning.field, language).term, text) for language in languages or [""]]
        return [(meaning.term, text)]


def _bracketed_list(cell: str) -> list[str] | None:
    """Return the values of a list as Python and JSON write it, such as ['Shore', 'Strand'], or None for other text."""
    if not _BRACKETED_LIST.fullmatch(cell):
        return None
    texts = [value if value.isdecimal() else value[1:-1].strip() for value in re.findall(_LIST_VALUE, cell)]
    return list(filter(None, texts))


def _with_suffix_read(text: str) -> tuple[str, str] | None:
    """Return the text and the language of a value such as Highway@fr or "Highway"@fr, or None for any other."""
    match = _LANGUAGE_SUFFIX.fullmatch(text)
    if not match or not (language := language_tag(match["language"])):
        return None
    quoted = re.fullmatch(r'"([^"]+)"', match["text"])
    return quoted[1] if quoted else match["text"], language


def _with_term_from_above(above: SheetRow, row: SheetRow) -> SheetRow:
    """Return a row of a thesaurus that writes each term once, with its relations on the rows below it."""
    names = ("id", "code", "prefLabel")
    if row.first_value(*names) or "relationTag" not in row.values:
        return row
    pairs = [pair for pair in above.pairs if meaning_of_term(pair[0]).field in names] + row.pairs
    return row._replace(pairs=pairs, values=dict(reversed(pairs)))


def _with_second_fields_promoted(pairs: Pairs) -> Pairs:
    """Let a second id, code, label or statement stand in for a missing first, and drop one that only repeats it."""
    first_fields = {second: first for first, second in SECOND_FIELDS.items() if second.startswith("other")}
    values = dict(pairs)
    promoted = []
    for term, text in pairs:
        meaning = meaning_of_term(term)
        if meaning.field not in first_fields:
            promoted.append((term, text))
            continue
        first_term = meaning._replace(field=first_fields[meaning.field]).term
        if first_term not in values:
            values[first_term] = text
            promoted.append((first_term, text))
        elif values[first_term] != text:
            promoted.append((term, text))
    return promoted
