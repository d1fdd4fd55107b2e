"""Read the tables of a delimited text file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile

from converters.job import Job
from converters.problems import Guess, SourceError
from converters.reading import encodings
from converters.reading.lines import lines_and_gaps
from converters.reading.sources import Source
from converters.tables import delimited, forms, layout
from converters.tables.delimited import Row
from converters.tables.header_rows import ROWS_SEARCHED, Recogniser, count_known_headings
from converters.tables.table import Table

_SAMPLE_LINES = 500
# A comment starts with #. If two more cells follow and it is not YAML, the line is a header with a column called #.
_COMMENT = re.compile(r"#(?:\s*[\w.-]+:\s|  | ?- |(?![^,;|\t]*([,;|\t][^,;|\t:]+){2}))")
_UNUSUAL_DELIMITERS = {";": "a semicolon", "|": "a vertical bar"}


def read_tables(source: Source, job: Job, recognise: Recogniser) -> list[Table]:
    """Return the tables of a delimited text file, after finding its encoding, delimiter and header."""
    encoding = encodings.detect(source, job)
    with encodings.open_text(source, encoding) as text:
        lines = [text.readline(delimited.MAX_CELL_LENGTH) for _ in range(_SAMPLE_LINES)]
    preamble = tuple(takewhile(_COMMENT.match, lines))
    start = len(preamble)
    delimiter = delimited.detect_delimiter(lines[start:], partial(count_known_headings, recognise))
    table = Table(source.path.stem, source.name, "", [], read=tuple, delimiter=delimiter, preamble=preamble)
    if delimited.declared_delimiter(lines[start:]):
        start += 1
    elif delimiter in _UNUSUAL_DELIMITERS:
        because = "it gives the most known headings, or rows of equal length"
        override = "To choose another, make a line such as sep=, the first of the file."
        table.notices.append(
            Guess(f"the separator in {source.name}", _UNUSUAL_DELIMITERS[delimiter], because, override)
        )

    rows = islice(_read_rows(source, encoding, delimiter), start, start + ROWS_SEARCHED)
    first_rows = list(islice(rows, 1))
    # A file that is cut short is refused when its rows are read, with the number of its columns known.
    with suppress(SourceError):
        for row in rows:
            first_rows.append(row)
    header = layout.header_below_prefixes(first_rows, recognise)
    if header and not job.options.mapping and forms.is_form(first_rows, header, recognise):
        layout.read_form(table, list(islice(_read_rows(source, encoding, delimiter), start, None)), job)
    elif header:
        layout.set_header(table, header, first_rows, job, recognise)
        table.read = partial(_read_rows, source, encoding, delimiter, width=len(table.headings))
        return [table, *layout.split_off_later_tables(table, header, first_rows, job, recognise)]
    return [table]


def _read_rows(source: Source, encoding: encodings.Encoding, delimiter: str, width: int = 0) -> Iterator[Row]:
    """Yield every row of a delimited text file. `width` is the number of columns, if it is known."""
    with encodings.open_text(source, encoding) as text:
        try:
            yield from delimited.read_rows(lines_and_gaps(text), delimiter, width, has_dittos=True)
        except delimited.CutShortError as error:
            message = "the file ends inside a quoted cell, so it is probably cut short. Export it again."
            raise SourceError(source.place_of_line(error.line), message) from None
