"""Find the sheets to convert among archives, loose tables and databases, and apply the options to them."""

from converters.formats.source_format import SourceSet
from converters.formats.specimens import archives, context, former_columns, headings, protection, unread_names
from converters.formats.specimens.id_columns import IdColumns, take_specimen_id_as_number
from converters.formats.specimens.join_rules import RULES
from converters.formats.specimens.joins import is_of_events_or_places, join_shared_keys
from converters.formats.specimens.protection_list import read_protection_list
from converters.formats.specimens.sheets import CORE_KINDS, find_column, guess_sheets
from converters.formats.specimens.vocabulary import TERMS_BY_KIND, whole_terms
from converters.job import Job
from converters.problems import Error, Guess, SourceError, warning
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.tables import databases
from converters.tables import reader as table_reader
from converters.tables.accounting import report_unread_table
from converters.tables.mapping_file import MappingFile
from converters.tables.sheet import CHOOSE_BY_MAPPING, IGNORED, LOOKUP, Sheet, short_place
from converters.tables.table import Table


def select_sheets(sources: SourceSet, job: Job) -> list[Sheet]:
    """Return the sheets to publish, each with the meaning of its columns settled and its lookup tables joined."""
    mapping = MappingFile(job)
    descriptors = [source for source, syntax in sources.files.items() if syntax == Syntax.ARCHIVE_DESCRIPTOR]
    archive_sheets: list[Sheet] = []
    for descriptor in descriptors:
        archive_sheets += archives.read_sheets(descriptor, list(sources.files), job)
    for sheet in archive_sheets:
        sheet.rules = RULES

    tables = _file_tables(sources, descriptors) + _database_tables(sources.database_urls, mapping, job)
    guessed = guess_sheets([table for table in tables if not table.is_form], job, beside_archive=bool(archive_sheets))
    for sheet, _ in guessed:
        context.read_columns_in_context(sheet, job)
        if not mapping.decides(sheet):
            take_specimen_id_as_number(sheet, job)
    forms = [Sheet(table, IGNORED, headings.HEADINGS_BY_KIND["occurrences"], []) for table in tables if table.is_form]
    sheets = mapping.apply(archive_sheets + [sheet for sheet, _ in guessed] + forms, headings.HEADINGS_BY_KIND)
    loose_sheets = sheets[len(archive_sheets) :][: len(guessed)]
    undecided = [sheet for sheet in loose_sheets if not mapping.decides(sheet) and not mapping.looks_up(sheet)]
    _settle_ids_and_joins(sheets, loose_sheets, undecided, job)
    mapping.write_if_asked(sheets, headings.HEADINGS_BY_KIND)

    for sheet, (_, because) in zip(loose_sheets, guessed, strict=True):
        if sheet.kind in TERMS_BY_KIND and not mapping.decides(sheet):
            job.report.add(Guess(f"the rows of {short_place(sheet.table)}", sheet.kind, because, CHOOSE_BY_MAPPING))
        elif sheet.kind == IGNORED and not mapping.decides(sheet):
            _leave_out(sheet, job)
    for form in forms:
        if not mapping.decides(form):
            _refuse_listed_names_in_form(form.table, job)
    published = [sheet for sheet in sheets if sheet.kind in TERMS_BY_KIND and not sheet.table.is_form]
    if not published:
        raise Error("The sources hold no table of specimens.")
    _apply_options(published, job)
    terms = whole_terms(term for sheet in published for term in sheet.all_terms)
    if job.options.protect and terms.isdisjoint(protection.TAXON_NAME_TERMS):
        raise Error("--protect can protect nothing, because no column is read as a name. Head one scientificName.")
    return published


def _file_tables(sources: SourceSet, descriptors: list[Source]) -> list[Table]:
    """Return the tables of the files that are not part of an archive."""
    file_tables: list[Table] = []
    for source, syntax in sources.files.items():
        if syntax in table_reader.SYNTAXES and not _is_in_archive(source, descriptors):
            file_tables += sources.tables_of(source)
    return file_tables


def _is_in_archive(source: Source, descriptors: list[Source]) -> bool:
    """Return whether a file is in or below the folder of a meta.xml, and was not named by the user."""
    return not source.named_by_user and any(descriptor.path.parent in source.path.parents for descriptor in descriptors)


def _database_tables(urls: list[str], mapping: MappingFile, job: Job) -> list[Table]:
    """Return a table for each query of the mapping file and of --query, from each database."""
    queries = {name: settings["query"] for name, settings in mapping.tables.items() if "query" in settings}
    if job.options.query or not queries:
        queries["query"] = job.options.query
    return [databases.query_table(url, query, name) for url in urls for name, query in queries.items()]


def _settle_ids_and_joins(sheets: list[Sheet], loose_sheets: list[Sheet], undecided: list[Sheet], job: Job) -> None:
    """Choose the columns that give ids, join the sheets that share a key, and keep what published ids rest on."""
    began_in_format_1 = former_columns.began_in_format_1(job)
    id_columns = IdColumns(job)
    for sheet in loose_sheets:
        if sheet.kind in TERMS_BY_KIND:
            id_columns.settle(sheet)
        if began_in_format_1:
            former_columns.ignore_new_ids_that_repeat(sheet, job)
    join_shared_keys(sheets, undecided, job)
    for sheet in loose_sheets if began_in_format_1 else ():
        former_columns.note_former_columns(sheet, job)
    for sheet in undecided if began_in_format_1 else ():
        if sheet.kind == LOOKUP:
            former_columns.note_joined_rows(sheet, job)


def _leave_out(sheet: Sheet, job: Job) -> None:
    """Report a table that nothing reads, unless it says that a place must be withheld: that stops the conversion."""
    table = sheet.table
    unread_names.refuse_listed_names(table, job)
    flag_columns = _flag_columns(sheet)
    for row in table.rows() if flag_columns else ():
        flags = "|".join(row.cells[column] for column in flag_columns)
        if protection.is_flag_set(flags):
            message = (
                "this row is flagged as sensitive, but no key joins its table to the specimens, so their places would "
                "be published. With --write-mapping and --mapping, join the table or say that it is ignored."
            )
            raise SourceError(table.place(row.number), message)
    report_unread_table(table, job, "it is not recognised as specimens, or as anything that joins them")
    message = "this table is not published. If it should be, say what it holds with --mapping."
    if is_of_events_or_places(sheet) and any(sheet.terms):
        message = (
            "this table is not published, because it has no specimens and shares no key with them. Give both tables "
            "a column such as eventID, or join them with lookups in a --mapping file."
        )
    job.report.add(warning(table.place(), message))


def _refuse_listed_names_in_form(table: Table, job: Job) -> None:
    if not job.options.protect or not table.properties:
        return
    listed = read_protection_list(job.options)
    for entry in table.properties:
        if names := unread_names.listed_names_in_cells([entry.name, entry.value], listed):
            advice = 'If it is about other specimens, hide it, or give it rows = "ignored" in a --mapping file.'
            raise unread_names.unread_name_error(entry.place, min(names), "sheet", advice)


def _apply_options(sheets: list[Sheet], job: Job) -> None:
    """Mark the columns that identify and protect the rows of these sheets and of those that they look up."""
    options = job.options
    for sheet in sheets:
        for read_sheet in sheet.with_lookup_sheets():
            _mark_flags(read_sheet, job)
    is_flagged_by_determination = any(
        sheet.kind == "determinations" and "protected" in sheet.all_terms for sheet in sheets
    )
    for sheet in sheets:
        lacks_protect_column = options.protect_column and "protected" not in sheet.all_terms
        if sheet.kind in CORE_KINDS and lacks_protect_column and not is_flagged_by_determination:
            # This raises the error that lists the sheet's columns.
            sheet.column_index(options.protect_column, "--protect-column")
        if sheet.kind == "occurrences" and options.id_columns:
            names = options.id_columns.split(",")
            sheet.extra_columns["row"] = [sheet.column_index(name.strip(), "--id-columns") for name in names]
        if options.protect or is_flagged_by_determination or sheet.all_terms & {"protected", "localitySecurity"}:
            _refuse_revealing_id_column(sheet)
        if sheet.kind == "occurrences" and "basisOfRecord" not in sheet.all_terms:
            override = "Add such a column, or give basisOfRecord under values in a --mapping file."
            about = f"the basisOfRecord of {short_place(sheet.table)}"
            job.report.add(Guess(about, "PreservedSpecimen", "there is no basisOfRecord column", override))
    for read_sheet in {id(joined): joined for sheet in sheets for joined in sheet.with_lookup_sheets()}.values():
        context.doubt_coordinates(read_sheet, job)


def _mark_flags(sheet: Sheet, job: Job) -> None:
    heading = job.options.protect_column
    if heading and sheet.kind != "images" and (column := find_column(sheet, heading)) is not None:
        sheet.extra_columns["protected"] = [column]
    if flag_columns := _flag_columns(sheet):
        sheet.extra_columns["localitySecurity"] = flag_columns
    if not heading:
        context.warn_of_unread_flags(sheet, job)


def _flag_columns(sheet: Sheet) -> list[int]:
    """Return the columns of sensitivity flags. They count even where meta.xml or a mapping leaves them out."""
    meanings = zip(map(headings.recognise, sheet.table.headings), sheet.terms, strict=True)
    return [column for column, terms in enumerate(meanings) if "localitySecurity" in terms]


def _refuse_revealing_id_column(sheet: Sheet) -> None:
    """Raise an error if --id-columns names one column whose value is withheld, since the URI would show that value."""
    id_columns = sheet.extra_columns.get("row", [])
    if len(id_columns) != 1:
        return
    term = sheet.terms[id_columns[0]]
    if term and term not in protection.PUBLISHABLE_TERMS:
        message = f"--id-columns would put {term} in protected records' URIs. Add another column."
        raise SourceError(sheet.table.place(), message)
