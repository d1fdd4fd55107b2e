"""Read the rows of a SQL query as a table."""

import re
from collections.abc import Iterator
from pathlib import Path

from converters.problems import Place, SourceError
from converters.tables.delimited import Row
from converters.tables.table import Table
from converters.tables.workbooks import cell_text

# Any scheme but those of the web and of files is taken to name a database driver.
_DATABASE_URL = re.compile(r"(?!https?:|ftp:|file:)[a-z][a-z0-9_+]+://")
_USER_AND_PASSWORD = re.compile(r"(://[^:/@]*):.*@")


def is_url(source: object) -> bool:
    """Tell whether a source is a database URL and not the name of a file."""
    return isinstance(source, str) and bool(_DATABASE_URL.match(source))


def query_table(url: str, query: str, name: str) -> Table:
    """Return the result of a query as a table. The query runs in a transaction that is never committed."""
    import sqlalchemy

    redacted_url = _redact(url)
    place = Place(redacted_url)
    if not query:
        raise SourceError(place, 'say which rows to read, such as --query "SELECT * FROM specimen".')
    if url.startswith("sqlite") and not Path(url.partition(":///")[2]).is_file():
        raise SourceError(place, "there is no such database file. An absolute path needs four slashes.")

    def read_rows() -> Iterator[Row]:
        """Run the query, and yield the column names as row 0 and then each row of the result."""
        try:
            engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
            with engine.connect().execution_options(stream_results=True, no_parameters=True) as connection:
                if engine.name == "sqlite":
                    connection.exec_driver_sql("PRAGMA query_only = ON")
                result = connection.exec_driver_sql(query)
                yield Row(0, list(result.keys()))
                for number, values in enumerate(result, 1):
                    yield Row(number, [cell_text(value) for value in values])
        except ImportError as error:
            raise SourceError(place, f"its driver is missing. Run: pip install {error.name}") from None
        except (sqlalchemy.exc.SQLAlchemyError, ValueError) as error:
            driver_error = getattr(error, "orig", None) or error
            cause = str(driver_error).splitlines()[0].replace(url, redacted_url)
            raise SourceError(place, f"the query failed: {cause}.") from None

    headings = next(read_rows()).cells
    return Table(name, file=redacted_url, sheet="", headings=headings, read=read_rows, row_word="row")


def _redact(url: str) -> str:
    """Return the URL without its password and its query string, so that it is safe to show in messages."""
    return _USER_AND_PASSWORD.sub(r"\1:***@", url).partition("?")[0]
