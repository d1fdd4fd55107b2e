"""Read the tables of a workbook's sheets."""

from functools import partial

from converters.job import Job
from converters.problems import warning
from converters.reading.sources import Source
from converters.tables import forms, layout, sheet_body
from converters.tables.delimited import Row
from converters.tables.header_rows import ROWS_SEARCHED, Recogniser, field_of, filled_cells, find_header
from converters.tables.named_tables import tables_in_mapping
from converters.tables.table import Table, normalise_heading, report_once
from converters.tables.workbooks import Worksheet, read_sheets


def read_tables(source: Source, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the tables of each sheet that is neither blank nor hidden."""
    sheets = [sheet for sheet in read_sheets(source) if any(map(filled_cells, sheet.rows))]
    has_several = sum(1 for sheet in sheets if not sheet.is_hidden) > 1
    is_wanted = {normalise_heading(name): wanted for name, wanted in tables_in_mapping(job).items()}
    if has_several and all(_is_instructions(sheet, recognise) for sheet in sheets):
        # Instructions are for another sheet. With none, a table of terms called Legend or Data dictionary is the data.
        is_wanted = {
            normalise_heading(sheet.name): True for sheet in sheets if _has_headings(sheet, recognise)
        } | is_wanted
    tables = []
    prefixes: dict[str, str] = {}
    for sheet in sheets:
        table = Table(sheet.name, source.name, sheet.name, [], read=tuple, row_word="row")
        later_tables = []
        name = normalise_heading(sheet.name)
        if len(sheets) > 1 and not is_wanted.get(name) and forms.is_prefix_sheet(sheet.name, sheet.rows):
            layout.read_prefix_sheet(table, sheet.rows, job)
        elif sheet.is_hidden and not is_wanted.get(name):
            _leave_out_hidden_sheet(table, sheet.rows, job)
        else:
            # A lone table keeps its mapping under any name.
            is_table = is_wanted.get(name, not has_several and any(is_wanted.values()))
            later_tables = _read_sheet(table, sheet, job, recognise, is_table=is_table, has_several=has_several)
        prefixes = table.prefixes | prefixes
        if not sheet.is_hidden or name in is_wanted:
            tables += [table, *later_tables]
    for table in tables:
        table.prefixes = prefixes | table.prefixes
    return tables


def _is_instructions(sheet: Worksheet, recognise: Recogniser) -> bool:
    first_rows = sheet.rows[:ROWS_SEARCHED]
    header = find_header(first_rows, recognise)
    return bool(header and not sheet.is_hidden and forms.is_instructions(sheet.name, first_rows, header))


def _has_headings(sheet: Worksheet, recognise: Recogniser) -> bool:
    first_rows = sheet.rows[:ROWS_SEARCHED]
    header = find_header(first_rows, recognise)
    return bool(header and header.known > 1 and not forms.is_form(first_rows, header, recognise))


def _read_sheet(
    table: Table, sheet: Worksheet, job: Job, recognise: Recogniser, *, is_table: bool, has_several: bool
) -> list[Table]:
    """Fill in a table from a sheet, and return any that stand below it. Unless `is_table`, it may be a form."""
    later_tables = []
    rows = [row for row in sheet.rows if any(row.cells)]
    first_rows = rows[:ROWS_SEARCHED]
    header = layout.header_below_prefixes(first_rows, recognise, sheet.details.merged)
    if not header:
        layout.read_prefix_sheet(table, rows, job)
    elif not is_table and forms.is_form(first_rows, header, recognise):
        layout.read_form(table, rows, job)
    elif not is_table and has_several and forms.is_instructions(sheet.name, first_rows, header):
        layout.read_instructions(table, rows, job)
    else:
        layout.set_header(table, header, first_rows, job, recognise)
        _read_body(table, sheet, job, recognise)
        table.is_aid = has_several and forms.is_aid(sheet.name, [row for row in rows if row.number > table.header_row])
        later_tables = layout.split_off_later_tables(table, header, list(table.read()), job, recognise)
    for notice in sheet_body.describe_flaws(sheet, table.place_of_part):
        report_once(notice, job)
    return later_tables


def _read_body(table: Table, sheet: Worksheet, job: Job, recognise: Recogniser) -> None:
    """Give a table the rows of a sheet, as a person sees them."""
    header_row, headings, locate = table.header_row, table.headings, table.place_of_part
    titles = sheet_body.take_section_titles(sheet, header_row)
    table.leave_out(titles, job, "they are titles that are merged across the table", on_purpose=False)
    table.leave_out(sheet_body.take_spare_rows(sheet, header_row), job, "they are formulas that refer to empty cells")
    table.notices += sheet_body.follow_links(sheet, header_row, headings, locate)
    fields = [field_of(heading, recognise) for heading in headings]
    table.note_left_out(sheet_body.fold_tall_records(sheet, header_row, fields), job)
    table.notices += sheet_body.fill_merged_cells(sheet, header_row, locate)
    table.notices += sheet_body.describe_hidden(sheet, header_row, headings, locate)
    flags = {"localitysecurity", normalise_heading(job.options.protect_column)} - {""}
    names = zip(map(normalise_heading, headings), map(normalise_heading, fields), strict=True)
    flag_columns = [column for column, spellings in enumerate(names) if flags.intersection(spellings)]
    sheet_body.reject_unknown_flags(sheet, flag_columns)
    table.read = partial(iter, [row for row in sheet.rows if any(row.cells)])


def _leave_out_hidden_sheet(table: Table, rows: list[Row], job: Job) -> None:
    table.is_form = True
    table.leave_out(rows, job, "the sheet is hidden")
    message = "this sheet is hidden, and is left out. To publish it, unhide it or name it in a --mapping file."
    job.report.add(warning(table.place(), message))
