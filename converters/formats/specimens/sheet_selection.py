"""Find the sheets to convert among archives, loose tables and databases, and apply the options to them."""

from converters.formats.source_format import SourceSet
from converters.formats.specimens import archives, headings, protection
from converters.formats.specimens.sheets import sheet_from_headings
from converters.formats.specimens.vocabulary import TERMS_BY_KIND
from converters.job import Job
from converters.problems import Error, SourceError, warning
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.tables import databases
from converters.tables import table as table_reader
from converters.tables.mapping_file import MappingFile
from converters.tables.sheet import IGNORED, Sheet, report_unread_table
from converters.tables.table import Table

# The kinds of sheet whose rows are the specimens themselves, and not their images or determinations.
_CORE_KINDS = ("occurrences", "organisms")


def select_sheets(sources: SourceSet, job: Job) -> list[Sheet]:
    """Return the sheets to publish, each with the meaning of its columns settled."""
    mapping = MappingFile(job)
    descriptors = [source for source, syntax in sources.files.items() if syntax == Syntax.ARCHIVE_DESCRIPTOR]
    archive_sheets: list[Sheet] = []
    for descriptor in descriptors:
        archive_sheets += archives.read_sheets(descriptor, list(sources.files), job)

    loose_tables = _file_tables(sources, descriptors, job) + _database_tables(sources.database_urls, mapping, job)
    loose_sheets = [sheet_from_headings(table) for table in loose_tables]
    if loose_tables and not archive_sheets and not any(sheet.kind in _CORE_KINDS for sheet in loose_sheets):
        # Some table must hold the specimens, so the first is read as if it were the only one.
        loose_sheets[0] = sheet_from_headings(loose_tables[0], alone=True)

    sheets = mapping.apply(archive_sheets + loose_sheets, headings.HEADINGS_BY_KIND)
    mapping.write_if_asked(sheets, headings.HEADINGS_BY_KIND)
    for sheet in sheets:
        if sheet.kind in TERMS_BY_KIND:
            _apply_options(sheet, job)
        elif sheet.kind == IGNORED and not mapping.decides(sheet):
            report_unread_table(sheet.table, job, "it is not recognised as specimens, or as anything that joins them")
            message = "this table is not published. If it should be, say what it holds with --mapping."
            job.report.add(warning(sheet.table.place(), message))

    if job.options.protect and not any(sheet.all_terms & protection.TAXON_NAME_TERMS for sheet in sheets):
        raise Error("--protect can protect nothing, because no column is read as a name. Head one scientificName.")
    published = [sheet for sheet in sheets if sheet.kind in TERMS_BY_KIND]
    if not published:
        raise Error("The sources hold no table of specimens.")
    return published


def _file_tables(sources: SourceSet, descriptors: list[Source], job: Job) -> list[Table]:
    """Return the tables of the files that are not part of an archive."""
    file_tables: list[Table] = []
    for source, syntax in sources.files.items():
        if syntax in table_reader.SYNTAXES and not _is_in_archive(source, descriptors):
            file_tables += table_reader.read_tables(source, Syntax(syntax), job, headings.recognise)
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


def _apply_options(sheet: Sheet, job: Job) -> None:
    """Mark the columns that identify and protect a sheet's rows, and report how its columns are read."""
    options = job.options
    if sheet.kind == "occurrences" and options.id_columns:
        sheet.extra_columns["row"] = [
            sheet.column_index(name.strip(), "--id-columns") for name in options.id_columns.split(",")
        ]
    if sheet.kind in _CORE_KINDS and options.protect_column:
        sheet.extra_columns["protected"] = [sheet.column_index(options.protect_column, "--protect-column")]
    # The flag counts even where meta.xml or a mapping leaves its column out.
    flag_columns = [
        index for index, heading in enumerate(sheet.table.headings) if headings.recognise(heading) == "localitySecurity"
    ]
    if flag_columns:
        sheet.extra_columns["localitySecurity"] = flag_columns
    if options.protect or sheet.extra_columns.keys() & {"protected", "localitySecurity"}:
        _refuse_revealing_id_column(sheet)
    if sheet.kind == "occurrences" and "basisOfRecord" not in sheet.all_terms:
        message = "there is no basisOfRecord column, so each row is taken to be a preserved specimen."
        job.report.add(warning(sheet.table.place(), message))


def _refuse_revealing_id_column(sheet: Sheet) -> None:
    """Raise an error if --id-columns names one column whose value is withheld, since the URI would show that value."""
    id_columns = sheet.extra_columns.get("row", [])
    if len(id_columns) != 1:
        return
    term = sheet.terms[id_columns[0]]
    if term and term not in protection.PUBLISHABLE_TERMS:
        message = f"--id-columns would put {term} in protected records' URIs. Add another column."
        raise SourceError(sheet.table.place(), message)
