"""Decide what each table of a workbook is for: rows of its own, more details for another's rows, or neither."""

from dataclasses import dataclass, field

from converters.formats.standards import sheet_scheme
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import HEADINGS, TEXT_FIELDS
from converters.formats.standards.sheet_layout import CHANGE_THE_MAPPING, Layout
from converters.formats.standards.sheet_rows import OutlineSheet
from converters.formats.standards.sheet_templates import PLAIN, VOCEXCEL, template_of
from converters.job import Job
from converters.problems import Guess, SourceError, Unread, count_with_noun, warning
from converters.tables.accounting import report_unread_table
from converters.tables.headings import meaning_of_term
from converters.tables.mapping_file import MappingFile
from converters.tables.sheet import IGNORED, Sheet
from converters.tables.table import Table, normalise_heading

_FIELDS_OF_STANDARDS = {"statement", "grade", "derivedFrom", "alignTo"}
_HEADINGS_OF_STANDARDS = {"standardid", "standardnumber", "competencyid", "objectiveid", "strand", "substrand"}
_VOCEXCEL_LISTS = {"lists", "lookups", "programinfo"}


@dataclass
class Selection:
    """Hold the sheets that are read, and what the sources say about their schemes."""

    main_sheets: list[OutlineSheet] = field(default_factory=list)
    # The rows of these add details to rows of the main sheets.
    detail_sheets: list[OutlineSheet] = field(default_factory=list)
    schemes: list[Node] = field(default_factory=list)


def has_headings_of_standards(table: Table) -> bool:
    """Return whether a table has a heading that education standards have and concepts do not."""
    return bool(
        template_of(table, []).holds_standards
        or HEADINGS.fields_in(table) & _FIELDS_OF_STANDARDS
        or _HEADINGS_OF_STANDARDS.intersection(map(normalise_heading, table.headings))
    )


def may_add_to(table: Table, main_tables: list[Table]) -> bool:
    """Return whether a table without labels may be part of a template, or add to the rows of other tables."""
    fields = HEADINGS.fields_in(table)
    if normalise_heading(table.name) in _VOCEXCEL_LISTS:
        return template_of(table, main_tables) is VOCEXCEL
    has_keys = bool(fields & {"id", "code"}) or fields == {"child", "parent"}
    return _is_prefix_table(table) or (has_keys and not fields & TEXT_FIELDS)


def select_sheets(tables: list[Table], kind: str, job: Job) -> Selection:
    """Return the sheets to read, after --mapping and --write-mapping have had effect, and report the other tables."""
    mapping = MappingFile(job)
    workbooks = {table.file: [other for other in tables if other.file == table.file] for table in tables}
    prefixes = {file: _declared_prefixes(workbook) for file, workbook in workbooks.items()}
    grids = []
    for table in tables:
        if _is_prefix_table(table):
            count = sum(1 for row in table.rows() for cell in row.cells if cell)
            job.report.add(Unread(table.place(), count, "it only declares prefixes", on_purpose=True))
        elif not table.is_form:
            grids.append(table)
    layouts = [Layout(table, kind, prefixes[table.file] | table.prefixes) for table in grids]
    sheets = mapping.apply([layout.sheet for layout in layouts], {kind: HEADINGS})
    candidates = []
    for sheet in sheets:
        table = sheet.table
        if sheet.kind == kind:
            template = template_of(table, workbooks[table.file])
            candidates.append(OutlineSheet(sheet, template, prefixes[table.file] | table.prefixes, job))
    selection = _sort_sheets(candidates, mapping, job)
    mapping.write_if_asked(sheets, {kind: HEADINGS})
    if not selection.main_sheets:
        message = (
            "no column holds the text. Head one prefLabel or statement, or Level 1, Level 2 and so on, or say which "
            "it is with --write-mapping and --mapping."
        )
        raise SourceError((grids or tables)[0].place(), message)
    for layout, sheet in zip(layouts, sheets, strict=True):
        for guess in layout.guesses(sheet) if sheet.kind == kind else ():
            job.report.add(guess)
    for table in tables:
        if table.is_form and sheet_scheme.describes_scheme(table):
            selection.schemes.append(sheet_scheme.read_scheme(table, prefixes[table.file], job.options.language))
    for main in selection.main_sheets:
        scheme = sheet_scheme.read_scheme(main.sheet.table, main.prefixes, job.options.language)
        selection.schemes.append(scheme)
        main.document = scheme.id
        _warn_of_unknown_languages(main.sheet, job)
    return selection


def _warn_of_unknown_languages(sheet: Sheet, job: Job) -> None:
    """Say why a column such as label_kz is not read, when label_en beside it is."""
    columns = list(zip(sheet.table.headings, sheet.terms, strict=True))
    stems = {heading[:-2] for heading, term in columns if term.endswith("@" + heading[-2:].lower())}
    headings_by_ending: dict[str, str] = {}
    for column, (heading, term) in enumerate(columns):
        if not term and column not in sheet.left_out and not HEADINGS(heading):
            headings_by_ending |= {heading.removeprefix(stem): heading for stem in stems if heading.startswith(stem)}
    for ending, heading in headings_by_ending.items():
        if ending.isalpha() and len(ending) <= len("eng"):
            message = (
                f"“{ending}” is not a two-letter language code, so columns such as “{heading}” are not published. "
                "Use the code of the language, which may not be that of its country."
            )
            job.report.add(warning(sheet.table.place(), message))


def _sort_sheets(candidates: list[OutlineSheet], mapping: MappingFile, job: Job) -> Selection:
    """Sort sheets into main ones and those of details. Any other is reported and becomes IGNORED."""
    selection = Selection()
    unused_sheets = []
    # A main sheet is met before the sheets that add to it, whatever their order in the workbook.
    ranked = sorted(candidates, key=_main_sheet_rank) if len(candidates) > 1 else candidates
    for candidate in ranked:
        sheet = candidate.sheet
        if not mapping.decides(sheet) and _is_part_of_template(candidate):
            sheet.kind = IGNORED
            report_unread_table(sheet.table, job, "it is one of the template's own examples or lists", on_purpose=True)
            for row in sheet.table.rows():
                job.note_left_out(row.cells, sheet.table.place(row.number))
        elif any(_adds_details(candidate, main, job) for main in selection.main_sheets):
            selection.detail_sheets.append(candidate)
        elif candidate.fields & TEXT_FIELDS:
            selection.main_sheets.append(candidate)
        else:
            unused_sheets.append(sheet)
    selection.main_sheets.sort(key=candidates.index)
    # Without a main sheet, --write-mapping must still list the columns of these.
    for sheet in unused_sheets if selection.main_sheets else ():
        sheet.kind = IGNORED
        report_unread_table(sheet.table, job, "it has no labels or statements, and no ids of another sheet's rows")
    return selection


def _main_sheet_rank(candidate: OutlineSheet) -> tuple[bool, bool, int, bool]:
    has_label = bool(candidate.fields & (TEXT_FIELDS - {"description"}))
    has_plain_label = bool(TEXT_FIELDS.intersection(candidate.sheet.terms) - {"description"})
    return not candidate.fields & TEXT_FIELDS, not has_label, -len(_rows_by_key(candidate.sheet)), not has_plain_label


def _is_part_of_template(candidate: OutlineSheet) -> bool:
    name = normalise_heading(candidate.sheet.table.name)
    return candidate.template is VOCEXCEL and ("example" in name or name in (*_VOCEXCEL_LISTS, "notes"))


def _adds_details(candidate: OutlineSheet, main: OutlineSheet, job: Job) -> bool:
    """Return whether a sheet has other columns for a main sheet's ids, and report it if so.

    Two lists that merely number their rows alike give the same ids different labels.
    """
    if set(candidate.sheet.terms) - {""} == set(main.sheet.terms) - {""}:
        return False
    key_term = "id" if "id" in candidate.sheet.terms else "code"
    rows = _rows_by_key(candidate.sheet)
    main_rows = _rows_by_key(main.sheet, key_term) or _rows_by_key(main.sheet)
    shared_keys = rows.keys() & main_rows.keys()
    if not candidate.fields & TEXT_FIELDS:
        is_joined = bool(shared_keys) or (candidate.template is not PLAIN and "id" in candidate.fields)
    else:
        agreeing = [key for key in shared_keys if _have_same_texts(rows[key], main_rows[key])]
        is_joined = len(agreeing) * 2 > len(rows)
    if is_joined and candidate.template is PLAIN:
        name = main.sheet.table.name
        because = f"that table has {len(shared_keys):,} of its {count_with_noun(len(rows), 'id')}"
        about = f"the table {candidate.sheet.table.name}"
        job.report.add(Guess(about, f"more details for {name}", because, CHANGE_THE_MAPPING))
    return is_joined


def _have_same_texts(values: dict[str, str], other_values: dict[str, str]) -> bool:
    terms = [term for term in values.keys() & other_values.keys() if meaning_of_term(term).field in TEXT_FIELDS]
    return all(values[term] == other_values[term] for term in terms)


def _rows_by_key(sheet: Sheet, key_term: str = "") -> dict[str, dict[str, str]]:
    """Return the values of each row by its `key_term`, which by default is its id or else its code."""
    key_terms = (key_term,) if key_term else ("id", "code")
    return {key: row.values for row in sheet.rows() if (key := row.first_value(*key_terms))}


def _is_prefix_table(table: Table) -> bool:
    return {"prefix", "namespace"} <= set(map(normalise_heading, table.headings))


def _declared_prefixes(workbook: list[Table]) -> dict[str, str]:
    """Return the prefixes that any table of a file declares, since they hold for all its sheets."""
    prefixes: dict[str, str] = {}
    for table in workbook:
        prefixes |= table.prefixes
        if _is_prefix_table(table):
            headings = [normalise_heading(heading) for heading in table.headings]
            for row in table.rows():
                if namespace := row.cells[headings.index("namespace")]:
                    prefixes[row.cells[headings.index("prefix")].rstrip(":")] = namespace
    return prefixes
