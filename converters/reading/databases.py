"""The rows of a SQL query, as a table."""

import re
from collections.abc import Iterator
from pathlib import Path

from converters.problems import Place, SourceError
from converters.reading.delimited import Row
from converters.reading.tables import Table


def is_url(source: object) -> bool:
    return isinstance(source, str) and bool(re.match(r"(?!https?:|ftp:|file:)[a-z][a-z0-9_+]+://", source))


def table(url: str, query: str, name: str) -> Table:
    """The query runs in a transaction that is never committed."""
    import sqlalchemy

    from converters.reading.workbooks import cell_text

    shown = re.sub(r"(://[^:/@]*):.*@", r"\1:***@", url).partition("?")[0]
    if not query:
        raise SourceError(Place(shown), 'say which rows to read, such as --query "SELECT * FROM specimen".')
    if url.startswith("sqlite") and not Path(url.partition(":///")[2]).is_file():
        raise SourceError(Place(shown), "there is no such database file. An absolute path needs four slashes.")

    def read() -> Iterator[Row]:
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
            raise SourceError(Place(shown), f"its driver is missing. Run: pip install {error.name}") from None
        except (sqlalchemy.exc.SQLAlchemyError, ValueError) as error:
            cause = str(getattr(error, "orig", None) or error).splitlines()[0].replace(url, shown)
            raise SourceError(Place(shown), f"the query failed: {cause}.") from None

    return Table(name, shown, "", next(read()).cells, read, row_word="row")
