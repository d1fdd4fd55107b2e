"""Read, apply and write mapping files, in which a publisher says what each table's rows and columns mean."""

import re
import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from converters.job import Job
from converters.problems import Error, Place, SourceError
from converters.reading import encodings, sources
from converters.tables.accounting import LookupAccount, report_unread_table
from converters.tables.headings import Headings
from converters.tables.sheet import IGNORED, LOOKUP, Sheet, join
from converters.tables.table import Table, normalise_heading

TomlTable = dict[str, Any]

# These are the settings that each part of the file may have, with their types.
_TOP_LEVEL_SETTINGS: dict[str, type] = {"tables": dict}
_TABLE_SETTINGS: dict[str, type] = {"rows": str, "query": str, "columns": dict, "values": dict, "lookups": list}
_LOOKUP_SETTINGS: dict[str, type] = {
    "column": str,
    "table": str,
    "key": str,
    "columns": dict,
    "replace": bool,
    "optional": bool,
    "parent": str,
}
_TYPE_NAMES: dict[type, str] = {str: "text", list: "a list", dict: "a table", bool: "true or false"}
_AFTER_WORKBOOK = re.compile(r"\.(?:xls[xmb]?|ods) ", re.IGNORECASE)
_INTRODUCTION = """\
# How lodserver reads these tables. Edit it, then load with --mapping.
#   rows     {kinds}
#   columns  "Heading" = "term", or "" to leave a column unpublished
#   values   term = "a constant", or columns joined like "{{First heading}} {{Second heading}}"
#   lookups  each row takes the values of the row of `table` whose `key` is in its `column`

"""


class MappingFile:
    """Hold the file given with --mapping. `tables` has each table's settings by name, and is empty without a file."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._file = job.options.mapping
        self.tables: dict[str, TomlTable] = {}
        self._sheets: list[Sheet] = []
        self._all_headings: list[Headings] = []
        # The account of each table that is looked up, by the table's `id`. Several lookups may share a table.
        self._accounts: dict[int, LookupAccount] = {}
        for source in sources.list_sources([self._file] if self._file else [], job.cleanup):
            with encodings.open_text(source, encodings.detect(source, job)) as text:
                try:
                    content = tomllib.loads(text.read().replace("\r\n", "\n").replace("\r", "\n"))
                except tomllib.TOMLDecodeError as error:
                    raise SourceError(source.place, f"this is not valid TOML: {error}.") from None
            self._check_settings(content, _TOP_LEVEL_SETTINGS, "the top level")
            self.tables = content.get("tables", {})
            for name, settings in self.tables.items():
                self._check_settings(settings, _TABLE_SETTINGS, f"tables.{name}")

    @property
    def row_kinds(self) -> set[str]:
        """Return what the file says that the tables' rows are, which tells the format."""
        return {settings["rows"] for settings in self.tables.values() if "rows" in settings} - {LOOKUP, IGNORED}

    def mentions(self, table_name: str) -> bool:
        """Return whether the file asks for a table to be read, by its own settings or as a lookup."""
        names = [name for name, settings in self.tables.items() if settings.get("rows") != IGNORED]
        for settings in self.tables.values():
            names += [str(lookup.get("table")) for lookup in settings.get("lookups", []) if isinstance(lookup, dict)]
        # A name may have its workbook's in front.
        names += [_AFTER_WORKBOOK.split(name)[-1] for name in names]
        return normalise_heading(table_name) in map(normalise_heading, names)

    def apply(self, sheets: list[Sheet], headings_by_kind: dict[str, Headings]) -> list[Sheet]:
        """Return the sheets as the mapping changes them.

        `headings_by_kind` has the kinds of row that the format can read. The sheets that the mapping joins to others
        come back as LOOKUP, and those that it ignores as IGNORED; both have been accounted for in the report. The
        format must report any other IGNORED sheet itself, which `decides` tells apart.
        """
        self._sheets = sheets
        self._all_headings = list(headings_by_kind.values())
        with_rows = [sheet for sheet in sheets if not sheet.table.is_form]
        if len(self.tables) == len(with_rows) == 1 and not self._table_named(next(iter(self.tables))):
            # A lone table keeps its mapping when next year's file has another name.
            self.tables = {with_rows[0].table.name: next(iter(self.tables.values()))}
        for name in self.tables:
            if not self._table_named(name):
                raise self._error(f"tables.{name}", f"the sources have no such table{self._similar_table(name)}")
        sheets = [self._apply_to(sheet, headings_by_kind) for sheet in sheets]
        for sheet in sheets:
            account = self._accounts.get(id(sheet.table))
            if account and sheet.kind in headings_by_kind and not self._only_describes_others(sheet, sheets):
                account.makes_records = True
            elif account:
                sheet.kind = LOOKUP
            elif sheet.kind in (LOOKUP, IGNORED) and self.decides(sheet):
                report_unread_table(sheet.table, self._job, "the mapping file leaves it out", on_purpose=True)
        return sheets

    def looks_up(self, sheet: Sheet) -> bool:
        """Return whether a lookup in the file reads this sheet's table."""
        return id(sheet.table) in self._accounts

    def name_of(self, table: Table) -> str:
        """Return the name by which the file can tell a table from the others, as when two workbooks have a Sheet1."""
        others = [sheet.table for sheet in self._sheets if sheet.table is not table]
        taken = {normalise_heading(name) for other in others for name in _names_of(other)}
        return next((name for name in _names_of(table) if normalise_heading(name) not in taken), table.name)

    def decides(self, sheet: Sheet) -> bool:
        """Return whether the file says what this sheet's rows are, so that no format should guess it."""
        return "rows" in self._settings_of(sheet.table)

    def write_if_asked(self, sheets: list[Sheet], headings_by_kind: dict[str, Headings]) -> None:
        """Write the file of --write-mapping, which says how the sheets are read now. It never replaces a file."""
        if not self._job.options.write_mapping:
            return
        tables = {}
        for sheet in sheets:
            if sheet.table.is_form:
                continue
            settings = dict(self._settings_of(sheet.table))
            settings["rows"] = sheet.kind
            # The sheet of a table that was joined by detection has an account, and says how that table is read.
            if sheet.kind in headings_by_kind or sheet.account:
                columns = zip(sheet.table.headings, sheet.terms, strict=True)
                settings["columns"] = {}
                for heading, term in columns:
                    # Of two columns with one heading, the one that is read speaks for both.
                    if heading and not settings["columns"].get(heading):
                        settings["columns"][heading] = term
                settings["values"] = sheet.templates
                for lookup in sheet.lookups:
                    if lookup.settings:
                        detected = {"table": self.name_of(lookup.table)} | lookup.settings
                        settings["lookups"] = [*settings.get("lookups", []), detected]
            tables[self.name_of(sheet.table)] = settings
        introduction = _INTRODUCTION.format(kinds=f"{', '.join(headings_by_kind)}, {LOOKUP} or {IGNORED}")
        path = Path(self._job.options.write_mapping)
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(introduction + tomli_w.dumps({"tables": tables}))
        except OSError as error:
            raise Error(f"{path}: the mapping cannot be written ({error.strerror}). Choose another name.") from None

    def _only_describes_others(self, sheet: Sheet, sheets: list[Sheet]) -> bool:
        """Return whether a sheet's kind is a mere guess, and another sheet of that kind looks it up."""
        others = [other for other in sheets if other is not sheet and other.kind == sheet.kind]
        looked_up = [joined.table for other in others for joined in other.with_lookup_sheets()]
        return not self.decides(sheet) and any(table is sheet.table for table in looked_up)

    def _settings_of(self, table: Table) -> TomlTable:
        settings_by_name = {normalise_heading(name): settings for name, settings in self.tables.items()}
        for name in reversed(_names_of(table)):
            if normalise_heading(name) in settings_by_name:
                return settings_by_name[normalise_heading(name)]
        return {}

    def _table_named(self, name: str) -> Table | None:
        for sheet in reversed(self._sheets):
            if normalise_heading(name) in map(normalise_heading, _names_of(sheet.table)):
                return sheet.table
        return None

    def _similar_table(self, name: str) -> str:
        return _suggestion(name, [self.name_of(sheet.table) for sheet in self._sheets])

    def _apply_to(self, sheet: Sheet, headings_by_kind: dict[str, Headings]) -> Sheet:
        """Return the sheet with the kind, columns, values and lookups that its settings give."""
        settings = self._settings_of(sheet.table)
        section = f"tables.{sheet.table.name}"
        kind = settings.get("rows", sheet.kind)
        if kind not in (*headings_by_kind, LOOKUP, IGNORED):
            raise self._error(section, f"rows must be one of {', '.join(headings_by_kind)}, {LOOKUP}, {IGNORED}")
        if kind != sheet.kind:
            sheet = Sheet.from_headings(sheet.table, kind, headings_by_kind.get(kind, sheet.headings), sheet.rules)
        # A table that is not recognised may still be joined by its key, and then its columns count.
        if kind in headings_by_kind or "rows" not in settings:
            self._set_columns(sheet, settings.get("columns", {}), section)
            self._set_values_and_lookups(sheet, settings, (sheet.table,))
        return sheet

    def _set_values_and_lookups(self, sheet: Sheet, settings: TomlTable, chain: tuple[Table, ...]) -> None:
        """Apply a table's values and lookups. `chain` has the tables that lead to it, and the table itself."""
        for name, template in settings.get("values", {}).items():
            sheet.templates[self._term_named(name, sheet, f"tables.{sheet.table.name}")] = str(template)
        for lookup_settings in settings.get("lookups", []):
            self._join(sheet, lookup_settings, chain)

    def _set_columns(self, sheet: Sheet, terms_by_heading: TomlTable, section: str) -> None:
        """Give columns the terms that the mapping names, and take those that cannot repeat from any other column."""
        terms_by_column = {}
        for heading, name in terms_by_heading.items():
            term = self._term_named(name, sheet, section)
            # Of several columns with this very heading, the mapping means those that are read.
            columns = [column for column, other in enumerate(sheet.table.headings) if other == heading]
            columns = [column for column in columns if sheet.terms[column]]
            for column in columns or [sheet.column_index(heading, "The mapping")]:
                terms_by_column[column] = term
        single_terms = [term for term in terms_by_column.values() if term and not sheet.can_repeat(term)]
        for term in single_terms:
            if single_terms.count(term) > 1:
                message = f'two columns are {term}. Join them under values, like {term} = "{{A}} {{B}}"'
                raise self._error(section, message)
        for column, term in enumerate(sheet.terms):
            if term in single_terms and column not in terms_by_column:
                sheet.terms[column] = ""
                sheet.displaced[column] = term
        for column, term in terms_by_column.items():
            sheet.terms[column] = term
            sheet.mapped.add(column)
            sheet.displaced.pop(column, None)
            if term:
                sheet.left_out.discard(column)
            else:
                sheet.left_out.add(column)

    def _join(self, sheet: Sheet, settings: TomlTable, chain: tuple[Table, ...]) -> None:
        """Check the settings of one lookup, and join its table to the sheet."""
        section = f"tables.{sheet.table.name}.lookups"
        self._check_settings(settings, _LOOKUP_SETTINGS, section)
        if not {"column", "table", "key"} <= settings.keys():
            raise self._error(section, "a lookup needs column, table and key")
        name = settings["table"]
        table = self._table_named(name)
        if not table:
            raise self._error(section, f"the sources have no table {name}{self._similar_table(name)}")
        other = Sheet.from_headings(table, LOOKUP, sheet.headings, sheet.rules)
        key_column = other.column_index(settings["key"], "The mapping")
        table_settings = self._settings_of(table)
        if "columns" in settings:
            # A lookup that lists its columns takes no others.
            other.terms[:] = [""] * len(other.terms)
            other.left_out.update(range(len(other.terms)))
            self._set_columns(other, settings["columns"], section)
        elif table_settings.get("rows", LOOKUP) == LOOKUP:
            if any(table is earlier for earlier in chain[1:]):
                raise self._error(section, f"the lookups lead back to {name}. Use parent for a table's own rows")
            self._set_columns(other, table_settings.get("columns", {}), f"tables.{name}")
            if table is not chain[0]:
                self._set_values_and_lookups(other, table_settings, (*chain, table))
        parent = other.column_index(settings["parent"], "The mapping") if "parent" in settings else None
        other.account = self._accounts.get(id(table))
        lookup = join(
            sheet,
            sheet.column_index(settings["column"], "The mapping"),
            other,
            key_column,
            self._job,
            replaces=settings.get("replace", True),
            parent_columns=None if parent is None else (key_column, parent),
            is_optional=settings.get("optional", False),
        )
        self._accounts[id(table)] = lookup.account

    def _term_named(self, name: object, sheet: Sheet, section: str) -> str:
        """Return the term that the mapping means by a name, which may be any recognised heading or empty."""
        term = sheet.headings.term_for(str(name))
        if not term and sheet.kind == LOOKUP:
            # Sheets of several kinds may look up one table.
            term = next(filter(None, (headings.term_for(str(name)) for headings in self._all_headings)), "")
        if name and not term:
            suggestion = _suggestion(str(name), sheet.headings.spellings)
            raise self._error(section, f"“{name}” is not a term for {sheet.kind}{suggestion}")
        return term

    def _check_settings(self, settings: object, types: dict[str, type], section: str) -> None:
        """Raise SourceError unless `settings` is a TOML table with only the given names and types."""
        if not isinstance(settings, dict):
            raise self._error(section, "it must be a table of settings")
        for name, value in settings.items():
            if name not in types:
                raise self._error(section, f"“{name}” is not a setting{_suggestion(name, types)}")
            if not isinstance(value, types[name]):
                raise self._error(section, f"{name} must be {_TYPE_NAMES[types[name]]}")

    def _error(self, section: str, message: str) -> SourceError:
        """Return an error about a section of the file. The message gets a full stop unless it ends with a question."""
        final_mark = "?" if message.endswith("?") else "."
        return SourceError(Place(self._file, section), message.rstrip("?") + final_mark)


def read_sheets(tables: list[Table], kind: str, headings: Headings, job: Job) -> list[Sheet]:
    """Return the sheets of a format that has one kind of row, after --mapping and --write-mapping have had effect."""
    mapping = MappingFile(job)
    sheets = [Sheet.from_headings(table, IGNORED if table.is_form else kind, headings) for table in tables]
    sheets = mapping.apply(sheets, {kind: headings})
    mapping.write_if_asked(sheets, {kind: headings})
    return [sheet for sheet in sheets if sheet.kind == kind and not sheet.table.is_form]


def _names_of(table: Table) -> list[str]:
    """Return the names that a mapping file may give a table, the shortest first."""
    files = (Path(table.file).name, "/".join(Path(table.file).parts[-2:]), table.file)
    return [table.name, *(f"{file} {table.sheet}".strip() for file in files)]


def _suggestion(name: str, valid_names: Collection[str]) -> str:
    """Return a "Did you mean" to end a message with, or "" if no valid name is close."""
    nearest = get_close_matches(name, list(valid_names), n=1)
    return f". Did you mean {nearest[0]}?" if nearest else ""
