"""Say how format 1's reader took a sheet, for a dataset whose published ids and fragments rest on that reading."""

import json

from converters.formats.specimens import headings, identity
from converters.formats.specimens.id_columns import KEY_TERMS, format_1_column
from converters.formats.specimens.vocabulary import TERMS_BY_KIND
from converters.job import Job
from converters.problems import Guess
from converters.tables.join_detection import KeyFinder
from converters.tables.sheet import CHOOSE_BY_MAPPING, Sheet

_FIRST_READER = "first reader of specimen tables"
_FORMER_COLUMNS = "columns of format 1"


def began_in_format_1(job: Job) -> bool:
    """Return whether format 1's reader made the dataset's first ids, and store the answer for later loads."""
    return job.choices.setdefault(_FIRST_READER, "1" if job.published_kind else "2") == "1"


def note_former_columns(sheet: Sheet, job: Job) -> None:
    """Give a sheet the column that format 1's reader took for each term, where that is not the one read now."""
    if sheet.kind not in TERMS_BY_KIND or sheet.in_archive:
        return
    table = sheet.table
    former_terms = [headings.format_1_term_for(heading, sheet.kind) for heading in table.headings]
    stated_terms = {*sheet.templates, *sheet.extra_columns, *(sheet.terms[column] for column in sheet.mapped)}
    for lookup, other in zip(sheet.lookups, sheet.lookup_sheets, strict=True):
        if lookup.replaces:
            stated_terms |= other.all_terms
    remembered = json.loads(job.choices.get(_FORMER_COLUMNS, "{}"))
    for term in sorted({*former_terms, *sheet.all_terms} - stated_terms - {"", *sheet.former_columns}):
        current = sheet.terms.index(term) if term in sheet.terms else None
        columns = [column for column, other in enumerate(former_terms) if other == term and column not in sheet.mapped]
        if current in columns and (term in KEY_TERMS or sheet.terms.count(term) == len(columns) == 1):
            continue
        former = format_1_column(sheet, term, columns)
        if former is not None and len(columns) > 1:
            # The leftmost column was taken, and it may be elsewhere in a later file.
            heading = remembered.setdefault(f"{sheet.kind} {term}", table.headings[former])
            former = next((column for column in columns if table.headings[column] == heading), former)
        if former is None or former != current:
            sheet.former_columns[term] = former
    job.choices[_FORMER_COLUMNS] = json.dumps(remembered, sort_keys=True)


def ignore_new_ids_that_repeat(sheet: Sheet, job: Job) -> None:
    """Leave out an identifier that format 1's reader did not know, if it would make one record of several."""
    for term in ("occurrenceID", "recordID", "gbifID"):
        if sheet.kind != "occurrences" or sheet.in_archive or term not in sheet.terms:
            continue
        column = sheet.terms.index(term)
        if column in sheet.mapped or format_1_column(sheet, term, [column]) is not None:
            continue
        if max(KeyFinder().keys_in(sheet.table, column).values(), default=0) > 1:
            sheet.terms[column] = ""
            about = f"the column “{sheet.table.headings[column]}” of {sheet.table.name}"
            because = "its values repeat, and the dataset's published ids do not come from it"
            job.report.add(Guess(about, f"not {term}", because, CHOOSE_BY_MAPPING))


def note_joined_rows(sheet: Sheet, job: Job) -> None:
    """Note the rows of a sheet that is now joined to another, since format 1's reader may have made records of them."""
    former_terms = [headings.format_1_term_for(heading, "occurrences") for heading in sheet.table.headings]
    for row in sheet.table.rows():
        values = {term: cell for term, cell in zip(former_terms, row.cells, strict=True) if cell}
        # Such a record's id may have a suffix, since its number was a real specimen's too, and so be in no cell.
        ids = [job.published_id(key) for key in identity.source_keys(values, in_archive=False)]
        job.note_left_out([*row.cells, *ids], sheet.table.place(row.number))
