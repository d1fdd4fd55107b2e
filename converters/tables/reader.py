"""Read delimited text and spreadsheets as tables, in the forms that people save them. Every converter uses this."""

from converters.job import Job
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.tables import text_tables, workbook_tables
from converters.tables.header_rows import Recogniser
from converters.tables.table import Table

SYNTAXES = {Syntax.TEXT, Syntax.WORKBOOK}


def read_tables(source: Source, syntax: Syntax, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the table of a text file, or one for each sheet of a workbook that is neither blank nor hidden.

    `recognise` tells which cells are known headings, and so which row is the header. Reading a file again reports
    nothing twice. A second header further down starts a further table.
    """
    if syntax == Syntax.TEXT:
        return text_tables.read_tables(source, job, recognise)
    return workbook_tables.read_tables(source, job, recognise)
