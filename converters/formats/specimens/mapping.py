"""Read, apply and write mapping files, in which a collection manager says what each table's columns mean."""

import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from converters.formats.specimens import headings
from converters.formats.specimens.sheets import KINDS, Lookup, Sheet, sheet_from_headings
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import TERMS_BY_KIND
from converters.job import Job
from converters.problems import Error, Place, SourceError
from converters.reading import encodings, sources
from converters.reading.tables import Table, normalise_heading

TomlTable = dict[str, Any]

# These are the settings that each part of the file may have, with their types.
_TOP_LEVEL_SETTINGS: dict[str, type] = {"tables": dict}
_TABLE_SETTINGS: dict[str, type] = {"rows": str, "query": str, "columns": dict, "values": dict, "lookups": list}
_LOOKUP_SETTINGS: dict[str, type] = {"column": str, "table": str, "key": str, "columns": dict}
# In a lookup table, these terms describe its own row and not the specimen.
_TERMS_NOT_LOOKED_UP = ("id", "coreid", "modified")
_INTRODUCTION = """\
# How lodserver reads these tables. Edit it, then load with --mapping.
#   rows     occurrences, determinations, images, organisms, lookup or ignored
#   columns  "Heading" = "Darwin Core term", or "" to leave a column unpublished
#   values   term = "a constant", or columns joined like "{Genus} {Species}"

"""


class MappingFile:
    """Hold the file given with --mapping. `tables` has each table's settings by name, and is empty without a file."""

    def __init__(self, job: Job) -> None:
        self._file = job.options.mapping
        self.tables: dict[str, TomlTable] = {}
        paths = [self._file] if self._file else []
        for source in sources.list_sources(paths, job.cleanup):
            with encodings.open_text(source, encodings.detect(source, job)) as text:
                try:
                    content = tomllib.loads(text.read().replace("\r\n", "\n").replace("\r", "\n"))
                except tomllib.TOMLDecodeError as error:
                    raise SourceError(source.place, f"this is not valid TOML: {error}.") from None
            self._check_settings(content, _TOP_LEVEL_SETTINGS, "the top level")
            self.tables = content.get("tables", {})
            for name, settings in self.tables.items():
                self._check_settings(settings, _TABLE_SETTINGS, f"tables.{name}")

    def apply(self, sheets: list[Sheet]) -> list[Sheet]:
        """Apply the mapping to sheets whose meaning was guessed or came from meta.xml, and return the results."""
        tables = {normalise_heading(sheet.table.name): sheet.table for sheet in sheets}
        settings_by_table = {normalise_heading(name): settings for name, settings in self.tables.items()}
        if len(settings_by_table) == len(sheets) == 1:
            # A lone table keeps its mapping when next year's file has another name.
            settings_by_table = dict(zip(tables, settings_by_table.values(), strict=True))
        for name in settings_by_table.keys() - tables.keys():
            raise self._error(f"tables.{name}", f"the sources have no such table{_suggestion(name, tables)}")
        return [
            self._apply_to(sheet, settings_by_table.get(normalise_heading(sheet.table.name), {}), tables)
            for sheet in sheets
        ]

    def write(self, sheets: list[Sheet], path: Path) -> None:
        """Write a new mapping file that says how the sheets are read now. An existing file is never replaced."""
        tables = {}
        for sheet in sheets:
            settings = dict(self.tables.get(sheet.table.name, {}))
            settings["rows"] = sheet.kind
            if sheet.kind in TERMS_BY_KIND:
                columns = zip(sheet.table.headings, sheet.terms, strict=True)
                settings["columns"] = {heading: term for heading, term in columns if heading}
                settings["values"] = sheet.templates
            tables[sheet.table.name] = settings
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(_INTRODUCTION + tomli_w.dumps({"tables": tables}))
        except OSError as error:
            raise Error(f"{path}: the mapping cannot be written ({error.strerror}). Choose another name.") from None

    def _apply_to(self, sheet: Sheet, settings: TomlTable, tables: dict[str, Table]) -> Sheet:
        """Return the sheet with the kind, columns, values and lookups that its settings give."""
        section = f"tables.{sheet.table.name}"
        kind = settings.get("rows", sheet.kind)
        if kind not in KINDS:
            raise self._error(section, f"rows must be one of {', '.join(KINDS)}")
        if kind != sheet.kind:
            sheet = sheet_from_headings(sheet.table, kind)
        if kind not in TERMS_BY_KIND:
            return sheet
        self._set_columns(sheet, settings.get("columns", {}), section)
        templates = settings.get("values", {})
        sheet.templates = {self._term_named(name, kind, section): str(text) for name, text in templates.items()}
        for lookup_settings in settings.get("lookups", []):
            sheet.lookups.append(self._read_lookup(sheet, lookup_settings, tables))
        return sheet

    def _set_columns(self, sheet: Sheet, terms_by_heading: TomlTable, section: str) -> None:
        """Give columns the terms that the mapping names, and take those terms away from any other column."""
        terms_by_column = {}
        for heading, name in terms_by_heading.items():
            column = sheet.column_index(heading, "The mapping")
            terms_by_column[column] = self._term_named(name, sheet.kind, section)
        mapped_terms = [term for term in terms_by_column.values() if term]
        for term in mapped_terms:
            if mapped_terms.count(term) > 1:
                message = f'two columns are {term}. Join them under values, like {term} = "{{A}} {{B}}"'
                raise self._error(section, message)
        sheet.terms = ["" if term in mapped_terms else term for term in sheet.terms]
        for column, term in terms_by_column.items():
            sheet.terms[column] = term

    def _read_lookup(self, sheet: Sheet, settings: TomlTable, tables: dict[str, Table]) -> Lookup:
        """Check the settings of one lookup, and read its table into memory."""
        section = f"tables.{sheet.table.name}.lookups"
        self._check_settings(settings, _LOOKUP_SETTINGS, section)
        if not {"column", "table", "key"} <= settings.keys():
            raise self._error(section, "a lookup needs column, table and key")
        table_name = settings["table"]
        if normalise_heading(table_name) not in tables:
            raise self._error(section, f"the sources have no table {table_name}{_suggestion(table_name, tables)}")
        lookup_sheet = sheet_from_headings(tables[normalise_heading(table_name)], sheet.kind)
        lookup_sheet.extra_columns["key"] = [lookup_sheet.column_index(settings["key"], "The mapping")]
        if "columns" in settings:
            # A lookup that lists its columns takes no others.
            lookup_sheet.terms = ["" for _ in lookup_sheet.terms]
            self._set_columns(lookup_sheet, settings["columns"], section)
        else:
            lookup_sheet.terms = ["" if term in _TERMS_NOT_LOOKED_UP else term for term in lookup_sheet.terms]
        rows = _rows_by_key(lookup_sheet)
        return Lookup(sheet.column_index(settings["column"], "The mapping"), rows, lookup_sheet.table.name)

    def _term_named(self, name: object, kind: str, section: str) -> str:
        """Return the term that the mapping means by a name, which may be any recognised heading or empty."""
        if name in TERMS_BY_KIND[kind]:
            return str(name)
        term = headings.term_for(str(name), kind)
        if name and not term:
            raise self._error(
                section, f"“{name}” is not a term for {kind}{_suggestion(str(name), TERMS_BY_KIND[kind])}"
            )
        return term

    def _check_settings(self, settings: object, types: dict[str, type], section: str) -> None:
        """Raise SourceError unless `settings` is a TOML table with only the given names and types."""
        if not isinstance(settings, dict):
            raise self._error(section, "it must be a table of settings")
        for name, value in settings.items():
            if name not in types:
                raise self._error(section, f"“{name}” is not a setting{_suggestion(name, types)}")
            if not isinstance(value, types[name]):
                expected = "text" if types[name] is str else "a table"
                raise self._error(section, f"{name} must be {expected}")

    def _error(self, section: str, message: str) -> SourceError:
        """Return an error about a section of the file. The message gets a full stop unless it ends with a question."""
        final_mark = "?" if message.endswith("?") else "."
        return SourceError(Place(self._file, section), message.rstrip("?") + final_mark)


def _rows_by_key(lookup_sheet: Sheet) -> dict[str, Values]:
    """Return a lookup table's rows by key. Raise SourceError for a damaged row, or for a key whose rows differ."""
    rows: dict[str, Values] = {}
    for row in lookup_sheet.rows():
        if row.fault:
            raise SourceError(row.place, row.fault + ".")
        key = row.values.pop("key", "")
        if not key:
            continue
        if key in rows and rows[key] != row.values:
            raise SourceError(row.place, f"the key “{key}” is on another row too. Keep one.")
        rows.setdefault(key, row.values)
    return rows


def _suggestion(name: str, valid_names: Collection[str]) -> str:
    """Return a "Did you mean" to end a message with, or "" if no valid name is close."""
    nearest = get_close_matches(name, list(valid_names), n=1)
    return f". Did you mean {nearest[0]}?" if nearest else ""
