"""Choose among the table formats, by the headings of each table.

1. The header row of each table is the row in which the formats, taken together, know the most headings.
2. Each table belongs to the first format in the list that recognises it, or to none.
3. One format converts all the tables: the one that --from names, or else one that `takes_all_tables`, or else the
   format of the first table that was recognised.
"""

from collections.abc import Callable
from dataclasses import replace

from converters.formats.source_format import SourceFormat, SourceSet
from converters.problems import SourceError, warning
from converters.source_formats import what_is_read
from converters.tables.table import Table

_MAX_HEADINGS_LENGTH_IN_MESSAGE = 200


def heading_recogniser(formats: list[SourceFormat]) -> Callable[[str], object]:
    """Return a function that gives the meaning of a heading in any of these formats, or None."""
    all_rules = [source_format.table_rules for source_format in formats if source_format.table_rules]
    all_rules.sort(key=lambda rules: rules.heading_rank)

    def meaning_of(heading: str) -> object:
        for rules in all_rules:
            if meaning := rules.meaning_of_heading(heading):
                return meaning
        return None

    return meaning_of


def choose_format(
    formats: list[SourceFormat], requested: SourceFormat | None, sources: SourceSet
) -> tuple[SourceFormat, SourceSet]:
    """Return the format that converts the tables, and the sources without the tables that it is not to read."""
    table_formats = [_format_of(table, formats) for table in sources.tables]
    recognised = [source_format for source_format in table_formats if source_format]
    taking_all = [source_format for source_format in recognised if _takes_all_tables(source_format)]

    if requested:
        source_format = requested
    elif taking_all:
        source_format = taking_all[0]
    elif recognised:
        source_format = recognised[0]
    else:
        raise _unknown_headings(sources)

    if _takes_all_tables(source_format):
        # Such a format reads the files in its own way. A fresh copy frees the rows that detection has read.
        return source_format, replace(sources)
    if recognised:
        _drop_unrecognised_tables(sources, table_formats)
    return source_format, sources


def _format_of(table: Table, formats: list[SourceFormat]) -> SourceFormat | None:
    for source_format in formats:
        if source_format.table_rules and source_format.table_rules.recognises(table):
            return source_format
    return None


def _takes_all_tables(source_format: SourceFormat) -> bool:
    return source_format.table_rules is not None and source_format.table_rules.takes_all_tables


def _drop_unrecognised_tables(sources: SourceSet, table_formats: list[SourceFormat | None]) -> None:
    """Leave out, with a warning, each table that no format recognised, such as a workbook's sheet of notes."""
    kept = []
    for table, source_format in zip(sources.tables, table_formats, strict=True):
        if source_format:
            kept.append(table)
        else:
            message = "this table has no headings that are known, and was not read."
            sources.job.report.add(warning(table.place(), message))
    sources.tables = kept


def _unknown_headings(sources: SourceSet) -> SourceError:
    headings = "none"
    if sources.tables:
        headings = ", ".join(filter(None, sources.tables[0].headings))[:_MAX_HEADINGS_LENGTH_IN_MESSAGE]
    message = (
        f"its headings ({headings}) are not those of specimens, standards or concepts. If it is such a table, use "
        f"--from, or --write-mapping for specimens. {what_is_read()}"
    )
    return SourceError(sources.first_file.place, message)
