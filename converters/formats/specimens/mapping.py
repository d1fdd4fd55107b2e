"""Mapping files: how a collection manager says what the columns mean."""

import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from converters.formats.specimens import headings
from converters.formats.specimens.sheets import KINDS, Lookup, Sheet, recognised
from converters.formats.specimens.vocabulary import TERMS
from converters.job import Job
from converters.problems import Error, Place, SourceError
from converters.reading import encodings, sources
from converters.reading.tables import Table, plain

Settings = dict[str, Any]

_SHAPES: dict[str, type] = {"rows": str, "query": str, "columns": dict, "values": dict, "lookups": list}
_LOOKUP_SHAPES: dict[str, type] = {"column": str, "table": str, "key": str, "columns": dict}
_INTRODUCTION = """\
# How lodserver reads these tables. Edit it, then load with --mapping.
#   rows     occurrences, determinations, images, organisms, lookup or ignored
#   columns  "Heading" = "Darwin Core term", or "" to leave a column unpublished
#   values   term = "a constant", or columns joined like "{Genus} {Species}"

"""


class Mapping:
    def __init__(self, job: Job) -> None:
        self._file = job.options.mapping
        self.tables: dict[str, Settings] = {}
        for source in sources.expand([self._file] if self._file else [], job.cleanup):
            with encodings.open_text(source, encodings.detect(source, job)) as text:
                try:
                    content = tomllib.loads(text.read().replace("\r\n", "\n").replace("\r", "\n"))
                except tomllib.TOMLDecodeError as error:
                    raise SourceError(source.place, f"this is not valid TOML: {error}.") from None
            self.tables = self._checked(content, {"tables": dict}, "the top level").get("tables", {})
            for name, settings in self.tables.items():
                self._checked(settings, _SHAPES, f"tables.{name}")

    def sheets(self, found: list[Sheet]) -> list[Sheet]:
        by_name = {plain(sheet.table.name): sheet.table for sheet in found}
        settings = {plain(name): each for name, each in self.tables.items()}
        if len(settings) == len(found) == 1:
            # A lone table keeps its mapping when next year's file has another name.
            settings = dict(zip(by_name, settings.values(), strict=True))
        for name in settings.keys() - by_name.keys():
            raise self._fault(f"tables.{name}", f"the sources have no such table{_hint(name, by_name)}")
        return [self._applied(sheet, settings.get(plain(sheet.table.name), {}), by_name) for sheet in found]

    def _applied(self, sheet: Sheet, settings: Settings, tables: dict[str, Table]) -> Sheet:
        where = f"tables.{sheet.table.name}"
        if (kind := settings.get("rows", sheet.kind)) not in KINDS:
            raise self._fault(where, f"rows must be one of {', '.join(KINDS)}")
        if kind != sheet.kind:
            sheet = recognised(sheet.table, kind)
        if kind not in TERMS:
            return sheet
        self._set_columns(sheet, settings.get("columns", {}), where)
        sheet.templates = {
            self._term(term, kind, where): str(text) for term, text in settings.get("values", {}).items()
        }
        for lookup in settings.get("lookups", []):
            sheet.lookups.append(self._lookup(sheet, self._checked(lookup, _LOOKUP_SHAPES, f"{where}.lookups"), tables))
        return sheet

    def _set_columns(self, sheet: Sheet, columns: Settings, where: str) -> None:
        chosen = {
            sheet.column(heading, "The mapping"): self._term(term, sheet.kind, where)
            for heading, term in columns.items()
        }
        terms = [term for term in chosen.values() if term]
        if twice := next((term for term in terms if terms.count(term) > 1), None):
            raise self._fault(where, f'two columns are {twice}. Join them under values, like {twice} = "{{A}} {{B}}"')
        sheet.terms = [chosen.get(column, "" if term in terms else term) for column, term in enumerate(sheet.terms)]

    def _lookup(self, sheet: Sheet, settings: Settings, tables: dict[str, Table]) -> Lookup:
        where = f"tables.{sheet.table.name}.lookups"
        if not {"column", "table", "key"} <= settings.keys():
            raise self._fault(where, "a lookup needs column, table and key")
        if plain(settings["table"]) not in tables:
            raise self._fault(where, f"the sources have no table {settings['table']}{_hint(settings['table'], tables)}")
        other = recognised(tables[plain(settings["table"])], sheet.kind)
        other.extras["key"] = [other.column(settings["key"], "The mapping")]
        unwanted = ("id", "coreid", "modified")
        other.terms = ["" if "columns" in settings or term in unwanted else term for term in other.terms]
        self._set_columns(other, settings.get("columns", {}), where)
        rows: dict[str, dict[str, str]] = {}
        for line in other.lines():
            key = line.values.pop("key", "")
            if line.fault or (key and rows.setdefault(key, line.values) != line.values):
                raise SourceError(line.place, (line.fault or f"the key “{key}” is on another row too. Keep one") + ".")
        column = sheet.column(settings["column"], "The mapping")
        return Lookup(column, rows, other.table.name)

    def _term(self, name: object, kind: str, where: str) -> str:
        term = name if name in TERMS[kind] else headings.term_for(str(name), kind)
        if name and not term:
            raise self._fault(where, f"“{name}” is not a term for {kind}{_hint(str(name), TERMS[kind])}")
        return str(term)

    def _checked(self, settings: object, shapes: dict[str, type], where: str) -> Settings:
        if not isinstance(settings, dict):
            raise self._fault(where, "it must be a table of settings")
        for name, value in settings.items():
            if name not in shapes:
                raise self._fault(where, f"“{name}” is not a setting{_hint(name, shapes)}")
            if not isinstance(value, shapes[name]):
                raise self._fault(where, f"{name} must be {'text' if shapes[name] is str else 'a table'}")
        return settings

    def _fault(self, where: str, message: str) -> SourceError:
        return SourceError(Place(self._file, where), message.rstrip("?") + ("?" if message.endswith("?") else "."))

    def write(self, sheets: list[Sheet], path: Path) -> None:
        tables = {}
        for sheet in sheets:
            settings: Settings = {"rows": sheet.kind}
            if sheet.kind in TERMS:
                columns = {
                    heading: term for heading, term in zip(sheet.table.headings, sheet.terms, strict=True) if heading
                }
                settings |= {"columns": columns, "values": sheet.templates}
            tables[sheet.table.name] = self.tables.get(sheet.table.name, {}) | settings
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(_INTRODUCTION + tomli_w.dumps({"tables": tables}))
        except OSError as error:
            raise Error(f"{path}: the mapping cannot be written ({error.strerror}). Choose another name.") from None


def _hint(name: str, known: Collection[str]) -> str:
    nearest = get_close_matches(name, list(known), 1)
    return f". Did you mean {nearest[0]}?" if nearest else ""
