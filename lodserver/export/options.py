"""Hold the choices that decide what an export's files are like."""

from typing import NamedTuple


class ExportOptions(NamedTuple):
    """Hold the options of one export."""

    # This is the URL that the files will have if the base URL is a redirector, and is otherwise empty.
    hosted_at: str = ""
    # A lean export has each record's page and RDF, and only what it takes to find them.
    is_lean: bool = False
