"""Choose among the table formats.

The header row of each table is the row in which the formats, taken together, know the most headings. Then one format
converts all the tables. The first of these that speaks decides which:

1. --from, or an option that only one format has.
2. The `rows` of the mapping file.
3. The terms of the mapping file, if one format knows more of them than the others do.
4. The kind of the published dataset, if the headings allow it.
5. The headings. Each table belongs to the first format in the list that recognises it. A format that
   `takes_all_tables` wins, and otherwise the format of the first table that was recognised.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import cache
from pathlib import Path
from typing import NamedTuple

from converters.formats.source_format import ListedFormat, SourceSet, TableRules
from converters.problems import Guess, SourceError, warning
from converters.source_formats import FormatEntry, what_is_read
from converters.tables.accounting import report_unread_table
from converters.tables.mapping_file import MappingFile, TomlTable
from converters.tables.sheet import IGNORED, LOOKUP
from converters.tables.table import Table, normalise_heading

_MAX_HEADINGS_LENGTH_IN_MESSAGE = 200
_MAX_NAMES_AS_EVIDENCE = 5


class UnknownHeadingsError(SourceError):
    """Signal that no format recognises any of the tables."""


class _Candidate(NamedTuple):
    """Hold a table format that the sources may be in."""

    listed: ListedFormat
    entry: FormatEntry
    rules: TableRules

    def known_among(self, names: list[str]) -> list[str]:
        """Return the headings or terms that the format knows, in an order that is not that of the columns."""
        return sorted({name for name in names if name and self.rules.meaning_of_heading(name)})

    def shares_headings_with(self, other: "_Candidate") -> bool:
        """Return whether two formats read the same columns, as those of standards and of concepts do."""
        return self.rules.meaning_of_heading is other.rules.meaning_of_heading


def heading_recogniser(formats: list[ListedFormat], mapping: MappingFile) -> Callable[[str], object]:
    """Return a function that gives the meaning of a heading in any of these formats or in the mapping, or None."""
    all_rules = [listed.format.table_rules for listed in formats if listed.format.table_rules]
    all_rules.sort(key=lambda rules: rules.heading_rank)
    mapped_headings = {heading for settings in mapping.tables.values() for heading in settings.get("columns", {})}

    @cache
    def meaning_of(heading: str) -> object:
        for rules in all_rules:
            if meaning := rules.meaning_of_heading(heading):
                return meaning
        return heading if heading in mapped_headings else None

    return meaning_of


def choose_format(
    formats: list[ListedFormat], requested: ListedFormat | None, sources: SourceSet, mapping: MappingFile
) -> ListedFormat:
    """Return the format that converts the tables, and take those that it is not to read out of `sources.tables`."""
    candidates = [
        _Candidate(listed, listed.entry, listed.format.table_rules)
        for listed in formats
        if listed.format.table_rules and listed.entry.from_values
    ]
    choice = _Choice(candidates, sources, mapping)
    stated = choice.stated_format(requested)
    chosen = stated or choice.guess_format()
    if not chosen.rules.takes_all_tables:
        choice.drop_other_tables(chosen, insists=bool(stated or sources.job.published_kind))
    return chosen.listed


class _Choice:
    """Hold what the choice of a format rests on: the tables, as the mapping file makes them look."""

    def __init__(self, candidates: list[_Candidate], sources: SourceSet, mapping: MappingFile) -> None:
        self._candidates = candidates
        self._sources = sources
        self._job = sources.job
        self._mapping = mapping
        self._tables = [table for table in sources.tables if not table.is_form]
        if sources.tables and not self._tables:
            raise _only_forms(sources.tables[0])
        self._mapped_tables = [
            _as_mapped(table, self._settings_of(table))
            for table in self._tables
            if self._settings_of(table).get("rows") not in (IGNORED, LOOKUP)
        ]

    def stated_format(self, requested: ListedFormat | None) -> _Candidate | None:
        """Return the format that the options or the mapping file's `rows` ask for, if any does."""
        for candidate in self._candidates:
            if candidate.listed is requested:
                return candidate
        by_rows = [candidate for candidate in self._candidates if self._mapping.row_kinds & set(candidate.entry.rows)]
        if by_rows:
            return by_rows[0]
        for candidate in self._candidates:
            if any(getattr(self._job.options, name) for name in candidate.entry.own_options):
                return candidate
        return None

    def guess_format(self) -> _Candidate:
        """Return the format that the mapping's terms and the headings point to, and report it as a guess."""
        chosen, because = self._weigh_evidence()
        others = [candidate.entry.from_values[0] for candidate in self._candidates if candidate is not chosen]
        override = f"Say otherwise with --from {', '.join(others[:-1])} or {others[-1]}."
        self._job.report.add(Guess("what the rows are", chosen.entry.from_values[0], because, override))
        return chosen

    def drop_other_tables(self, chosen: _Candidate, insists: bool) -> None:
        """Leave out and report the tables that hold something else, such as a workbook's sheet of notes.

        With `insists`, the format keeps a table that it recognises even if an earlier format does too.
        """
        owners = [_first_to_recognise(table, self._candidates) for table in self._tables]
        are_own = [
            bool(owner and owner.shares_headings_with(chosen))
            or (insists and chosen.rules.recognises(table))
            or self._mapping.mentions(table.name)
            for table, owner in zip(self._tables, owners, strict=True)
        ]
        other_tables = [table for table, is_own in zip(self._tables, are_own, strict=True) if not is_own]
        if any(map(chosen.rules.recognises, other_tables)):
            # The next load of these tables will insist, and so keep more.
            self._job.is_repeatable = False
        if not any(are_own):
            # The format was asked for, and can best say what the tables lack.
            return
        own_tables = [table for table, is_own in zip(self._tables, are_own, strict=True) if is_own]
        for table, owner, is_own in zip(self._tables, owners, are_own, strict=True):
            if is_own or self._settings_of(table) or chosen.rules.joins(table, own_tables):
                continue
            self._sources.tables = [other for other in self._sources.tables if other is not table]
            self._report_dropped(table, owner)

    def _weigh_evidence(self) -> tuple[_Candidate, str]:
        """Return the likeliest format, and the evidence for it."""
        terms = [term for settings in self._mapping.tables.values() for term in _terms_in(settings)]
        candidates = _knowing_most(terms, self._candidates)
        if len(candidates) == 1:
            return candidates[0], f"the mapping file has the terms {_listed(candidates[0].known_among(terms))}"

        if self._job.options.mapping and (found := self._format_of_older_mapping(candidates)):
            return found

        owned = [(table, owner) for table in self._mapped_tables if (owner := _first_to_recognise(table, candidates))]
        if owned:
            table, chosen = next((pair for pair in owned if pair[1].rules.takes_all_tables), owned[0])
            published = self._published_format(candidates)
            if published and published is not chosen:
                return published, "the dataset is published as such, and the headings allow it"
            return chosen, f"{table.name} has the headings {_listed(chosen.known_among(table.headings))}"

        if not (self._job.options.mapping or self._job.options.write_mapping):
            raise _unknown_headings(self._tables, self._sources)
        published_formats = [other for other in candidates if other.entry.dataset_kind == self._job.published_kind]
        if published_formats:
            return published_formats[0], "the dataset is published as such"
        self._job.is_repeatable = False
        headings = [heading for table in self._mapped_tables for heading in table.headings]
        nearest = _knowing_most(headings, candidates)
        chosen = next((candidate for candidate in nearest if candidate.rules.takes_all_tables), nearest[-1])
        return chosen, "no kind of table is recognised, and no other kind has more of these headings"

    def _format_of_older_mapping(self, candidates: list[_Candidate]) -> tuple[_Candidate, str] | None:
        """Return the format for a mapping file that suits several, if the tables have a heading that only it knows.

        Format 1's reader took mapping files only for specimens, so one such heading is enough for them.
        """
        headings = [heading for table in self._mapped_tables for heading in table.headings]
        for candidate in candidates:
            if candidate.rules.takes_all_tables and self._job.published_kind in ("", candidate.entry.dataset_kind):
                others = [other for other in candidates if other is not candidate]
                shared = {heading for other in others for heading in other.known_among(headings)}
                if own := [heading for heading in candidate.known_among(headings) if heading not in shared]:
                    return candidate, f"the mapping file's terms allow it, and the headings include {_listed(own)}"
        return None

    def _published_format(self, candidates: list[_Candidate]) -> _Candidate | None:
        """Return the format that makes the kind of the published dataset, if it could read one of the tables."""
        for candidate in candidates:
            if candidate.entry.dataset_kind == self._job.published_kind:
                relatives = [other for other in candidates if other.shares_headings_with(candidate)]
                if any(_first_to_recognise(table, relatives) for table in self._mapped_tables):
                    return candidate
        return None

    def _settings_of(self, table: Table) -> TomlTable:
        """Return the mapping's settings for a table. Those for a lone table hold under any name."""
        names = {normalise_heading(table.name), normalise_heading(f"{Path(table.file).name} {table.sheet}")}
        for name, settings in self._mapping.tables.items():
            is_lone = len(self._mapping.tables) == len(self._tables) == 1
            if is_lone or normalise_heading(name) in names:
                return settings
        return {}

    def _report_dropped(self, table: Table, owner: _Candidate | None) -> None:
        if owner:
            because = f"it seems to hold {owner.entry.from_values[0]}, unlike the other tables"
            message = f"this table was not read, because {because}. Load it into another dataset."
        else:
            because = "its headings are not recognised"
            message = "this table has no headings that are known, and was not read. To read it, name it in --mapping."
        report_unread_table(table, self._job, because)
        self._job.report.add(warning(table.place(), message, "Tables that were not read"))


def _first_to_recognise(table: Table, candidates: list[_Candidate]) -> _Candidate | None:
    return next((candidate for candidate in candidates if candidate.rules.recognises(table)), None)


def _knowing_most(names: list[str], candidates: list[_Candidate]) -> list[_Candidate]:
    """Return the formats that know the most of these headings or terms."""
    counts = [len(candidate.known_among(names)) for candidate in candidates]
    return [candidate for candidate, count in zip(candidates, counts, strict=True) if count == max(counts)]


def _terms_in(settings: TomlTable) -> Iterator[str]:
    """Yield the terms that a table's settings give to its columns, and then those that they add."""
    yield from map(str, settings.get("columns", {}).values())
    yield from _added_terms(settings)


def _added_terms(settings: TomlTable) -> Iterator[str]:
    """Yield the terms that a table gets from templates and lookups."""
    yield from settings.get("values", {})
    for lookup in settings.get("lookups", []):
        if isinstance(lookup, dict) and isinstance(lookup.get("columns"), dict):
            yield from map(str, lookup["columns"].values())


def _as_mapped(table: Table, settings: TomlTable) -> Table:
    """Return the table as it would be if it were headed with the terms of its settings."""
    if not settings:
        return table
    terms = {normalise_heading(heading): str(term) for heading, term in settings.get("columns", {}).items()}
    mapped = copy(table)
    mapped.headings = [terms.get(normalise_heading(heading), heading) for heading in table.headings]
    mapped.headings += _added_terms(settings)
    return mapped


def _listed(names: list[str]) -> str:
    shown = ", ".join(f"“{name}”" for name in names[:_MAX_NAMES_AS_EVIDENCE])
    others = len(names) - _MAX_NAMES_AS_EVIDENCE
    return f"{shown} and {others} more" if others > 0 else shown


def _only_forms(form: Table) -> SourceError:
    message = (
        "this is a form or a page of instructions, and there is no table of records beside it. A table has a row of "
        "headings, and then one row for each record."
    )
    return SourceError(form.place(), message)


def _unknown_headings(tables: list[Table], sources: SourceSet) -> SourceError:
    headings = "none"
    if tables:
        headings = ", ".join(filter(None, tables[0].headings))[:_MAX_HEADINGS_LENGTH_IN_MESSAGE]
    message = (
        f"its headings ({headings}) are not those of specimens, standards or concepts. If it is such a table, say "
        f"which with --from, and use --write-mapping to say what its columns hold. {what_is_read()}"
    )
    return UnknownHeadingsError(sources.first_file.place, message)
