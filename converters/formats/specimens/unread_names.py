"""Stop a conversion if a protected taxon is named where nothing reads it, since its place could then be published."""

from collections.abc import Iterable
from pathlib import Path

from converters.formats.specimens.protection import Protection
from converters.formats.specimens.protection_list import read_protection_list
from converters.job import Job
from converters.problems import Place, SourceError
from converters.reading.sources import Source
from converters.tables.table import Table


def refuse_listed_names(table: Table, job: Job) -> None:
    """Raise SourceError if --protect lists a name that is in this table, which is not read."""
    if not _must_search(table.file, job):
        return
    protection = read_protection_list(job.options)
    for row in table.rows():
        if names := listed_names_in_cells(row.cells, protection):
            advice = "With --write-mapping and --mapping, join the table to the specimens or say that it is ignored."
            raise unread_name_error(table.place(row.number), min(names), "table", advice)


def refuse_listed_names_in_file(source: Source, job: Job) -> None:
    """Raise SourceError if --protect lists a name that is in this file of an archive, which meta.xml does not list."""
    if not _must_search(source.name, job):
        return
    protection = read_protection_list(job.options)
    with source.open() as stream:
        for number, line in enumerate(stream, 1):
            if names := protection.listed_names_among(line.decode(errors="replace")):
                advice = "Describe the file in meta.xml, or remove it from the archive."
                raise unread_name_error(source.place_of_line(number), min(names), "file", advice)


def _must_search(file: str, job: Job) -> bool:
    """Return whether there is a list, and this is not the list itself, which may lie among the sources."""
    return bool(job.options.protect) and Path(file).resolve() != Path(job.options.protect).resolve()


def listed_names_in_cells(cells: Iterable[str], protection: Protection) -> set[str]:
    """Return the lines of the list whose words are all in these cells, in whatever order."""
    return protection.listed_names_among(" ".join(cells))


def unread_name_error(place: Place, name: str, holder: str, advice: str) -> SourceError:
    """Return the error for a listed name in a table or column that is not read."""
    message = (
        f"“{name}” is on the list of protected taxa, but the {holder} that names it here is not read, so its place "
        f"could be published. {advice}"
    )
    return SourceError(place, message)
