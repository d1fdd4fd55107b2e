"""Join sheets of events, localities, taxa and extra properties to the specimens that they describe."""

from converters.formats.specimens.join_rules import RULES
from converters.job import Job
from converters.problems import SourceError
from converters.tables.sheet import Sheet, join
from converters.tables.table import normalise_heading


def join_events(occurrence_sheet: Sheet, event_sheet: Sheet, job: Job) -> None:
    """Give each occurrence of an archive the values of its event in the core, and of that event's parents."""
    event_id = _column_named(event_sheet, "eventID")
    column = occurrence_sheet.extra_columns.get("coreid", [_column_named(occurrence_sheet, "eventID")])[0]
    key_column = event_sheet.extra_columns.get("id", [event_id])[0]
    if column is None or key_column is None:
        message = "nothing ties these occurrences to their events. Give meta.xml an <id> and a <coreid>."
        raise SourceError(occurrence_sheet.table.place(), message)
    parent = _column_named(event_sheet, "parentEventID")
    parent_columns = None if parent is None else (key_column if event_id is None else event_id, parent)
    occurrence_sheet.rules = RULES
    join(occurrence_sheet, column, event_sheet, key_column, job, replaces=False, parent_columns=parent_columns)


def _column_named(sheet: Sheet, term: str) -> int | None:
    """Return the column that is read as a term or is headed with it, if there is one."""
    if term in sheet.terms:
        return sheet.terms.index(term)
    headings = [normalise_heading(heading) for heading in sheet.table.headings]
    return headings.index(normalise_heading(term)) if normalise_heading(term) in headings else None
