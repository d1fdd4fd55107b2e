"""Read a data file of a Darwin Core Archive in the form that meta.xml declares (Darwin Core text guide, 2.2).

The declaration outranks any guess. Only where the file plainly contradicts it is the file followed, with a warning.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from converters.job import Job
from converters.problems import Guess, SourceError, warning
from converters.reading import encodings, xml
from converters.reading.lines import is_gap, lines_and_gaps
from converters.reading.sources import Source
from converters.tables import delimited
from converters.tables.delimited import Row

_SAMPLE_LINES = 200
_LINE_BREAKS = ("\r\n", "\n", "\r")
# meta.xml writes a tab as the two characters \t, and so on.
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|[tnr\\])")
_ESCAPED_CHARACTERS = {"t": "\t", "n": "\n", "r": "\r", "\\": "\\"}
# Unicode sets these characters aside for a program's own use. They stand in for what the CSV reader cannot be given.
_SEPARATOR_STAND_IN = "\ufdd0"
_BREAK_STAND_IN = "\ufdd1"


class Layout(NamedTuple):
    """Say how a data file is divided into rows and cells."""

    encoding: encodings.Encoding
    separator: str
    # This is "" if nothing encloses the cells.
    quote: str
    # This is "" if any line break ends a row.
    terminator: str = ""


def ignored_line_count(element: xml.Element) -> int:
    """Return the number of lines at the top of the file that meta.xml says are not data."""
    text = element.get("ignoreHeaderLines", "").strip().lower()
    return int(text) if text.isdecimal() else int(text == "true")


def unescape(text: str) -> str:
    """Return the characters that an attribute of meta.xml stands for."""
    return _ESCAPE.sub(lambda match: _ESCAPED_CHARACTERS.get(match[1]) or chr(int(match[1][1:], 16)), text)


def read_layout(element: xml.Element, source: Source, declared_width: int, job: Job) -> Layout:
    """Return the layout that a <core> or <extension> element declares, unless the file plainly has another."""
    declared_encoding = element.get("encoding", "")
    encoding = encodings.detect(source, job, declared_encoding)
    lines = _first_lines(source, encoding)
    sample = "".join(lines)
    if encoding.name == "utf-8-sig" and not sample.isascii() and not re.match(r"(?i)utf.?8|$", declared_encoding):
        _report_contradiction(source, job, "encoding", "UTF-8", f"its bytes are UTF-8 and not {declared_encoding}")

    terminator = unescape(element.get("linesTerminatedBy", "\\n")).strip(" ")
    if terminator not in sample:
        # Line breaks are often changed when a file is copied, so one kind for another is not worth a word.
        if terminator not in _LINE_BREAKS and len(lines) > 1:
            _report_contradiction(source, job, "linesTerminatedBy", "a line break", f"it has no “{terminator}”")
        terminator = ""
    elif terminator and terminator not in _LINE_BREAKS:
        lines = sample.split(terminator)[:_SAMPLE_LINES]
    lines = [line for line in lines[max(ignored_line_count(element) - 1, 0) :] if line.strip()]

    separator = _choose_separator(element, source, lines, declared_width, job)
    layout = Layout(encoding, separator, unescape(element.get("fieldsEnclosedBy", '"')).strip()[-1:], terminator)
    if not layout.quote and _has_enclosed_cells(source, layout, lines):
        _report_contradiction(source, job, "fieldsEnclosedBy", '"', "quotation marks enclose its cells")
        return layout._replace(quote='"')
    if separator == "\t" and element.get("fieldsEnclosedBy") is None and _has_only_stray_quotes(source, layout):
        because = "each line is a whole row, and some open a quotation mark that they do not close"
        _report_contradiction(source, job, "fieldsEnclosedBy", "nothing", because)
        return layout._replace(quote="")
    return layout


def former_layout(element: xml.Element, source: Source, encoding: encodings.Encoding) -> Layout:
    """Return the layout that format 1's reader took the file to have. Published ids may rest on it."""
    lines = [line for line in _first_lines(source, encoding) if line.strip()]
    first_line = lines[0] if lines else ""
    separator = unescape(element.get("fieldsTerminatedBy", ","))
    if len(separator) != 1 or not separator.isascii() or separator not in first_line:
        separator = delimited.detect_delimiter(lines, lambda _: 0)
    is_quoted = separator != "\t" or bool(element.get("fieldsEnclosedBy")) or first_line.startswith('"')
    return Layout(encoding, separator, '"' if is_quoted else "")


def read_rows(source: Source, layout: Layout, width: int = 0) -> Iterator[Row]:
    """Yield every row of a data file. `width` is the number of columns, if it is known."""
    has_plain_separator = len(layout.separator) == 1 and layout.separator in delimited.DELIMITERS
    separator = layout.separator if has_plain_separator else _SEPARATOR_STAND_IN
    # The CSV reader knows only the double quotation mark, so any other changes places with it.
    swap_quotes = {} if layout.quote in ('"', "") else {ord(layout.quote): '"', ord('"'): layout.quote}
    restore = {ord(_SEPARATOR_STAND_IN): layout.separator, ord(_BREAK_STAND_IN): "\n"} | swap_quotes
    with encodings.open_text(source, layout.encoding) as text:
        lines: Iterable[str] = lines_and_gaps(text)
        if layout.terminator in _LINE_BREAKS:
            lines = _join_broken_lines(lines, layout, width)
        elif layout.terminator:
            lines = _split_at_terminator(lines, layout.terminator)
        if not has_plain_separator or swap_quotes:
            lines = (line.replace(layout.separator, separator).translate(swap_quotes) for line in lines)
        try:
            for row in delimited.read_rows(lines, separator, width, bool(layout.quote)):
                if has_plain_separator and not swap_quotes and _BREAK_STAND_IN not in "".join(row.cells):
                    yield row
                else:
                    yield row._replace(cells=[cell.translate(restore) for cell in row.cells])
        except delimited.CutShortError as error:
            message = "the file ends inside a quoted cell, so it is probably cut short. Export it again."
            raise SourceError(source.place_of_line(error.line), message) from None


def _first_lines(source: Source, encoding: encodings.Encoding) -> list[str]:
    with encodings.open_text(source, encoding) as text:
        return list(islice(iter(lambda: text.readline(delimited.MAX_CELL_LENGTH), ""), _SAMPLE_LINES))


def _report_contradiction(source: Source, job: Job, attribute: str, chosen: str, because: str) -> None:
    message = f"the file contradicts {attribute} in meta.xml: {because}. The file was followed. Correct meta.xml."
    job.report.add(warning(source.place, message))
    override = "To have it read otherwise, export the file again in the form that meta.xml declares."
    job.report.add(Guess(f"{attribute} of {source.name}", chosen, because, override))


def _choose_separator(element: xml.Element, source: Source, lines: list[str], declared_width: int, job: Job) -> str:
    """Return the declared separator, unless another divides the lines into the declared fields and it does not."""
    declared = unescape(element.get("fieldsTerminatedBy", "")) or ","
    if not lines:
        return declared
    # An XML parser turns a real tab in an attribute into a space.
    if declared == " " and "\t" in lines[0]:
        return "\t"
    usual_count = Counter(line.count(declared) for line in lines).most_common(1)[0][0]
    needed_count = declared_width - 1
    if usual_count >= needed_count or lines[0].count(declared) >= needed_count:
        return declared
    detected = delimited.detect_delimiter(lines, lambda _: 0)
    if detected in declared or lines[0].count(detected) <= lines[0].count(declared):
        return declared
    name = "a tab" if detected == "\t" else f"“{detected}”"
    _report_contradiction(source, job, "fieldsTerminatedBy", name, f"its cells are separated by {name}")
    return detected


def _has_enclosed_cells(source: Source, layout: Layout, lines: list[str]) -> bool:
    """Return whether quotation marks plainly enclose the cells of a file that is declared to have none."""
    if not lines:
        return False
    separator = re.escape(layout.separator)
    enclosed_cell = re.compile(rf'(?:^|{separator})"((?:[^"]|"")*+)"(?={separator}|\s*$)')
    if enclosed_cell.match(lines[0]) and lines[0].startswith('"'):
        return True
    # Tab-separated exports need no quoting, and have bare quotation marks in their text.
    if layout.separator == "\t":
        return False
    if sum(1 for line in lines if enclosed_cell.search(line)) > max(len(lines) / 2, 1):
        return True
    separator_count = lines[0].count(layout.separator)
    with encodings.open_text(source, layout.encoding) as text:
        for line in lines_and_gaps(text):
            if line.startswith('"') or layout.separator + '"' in line:
                cells = enclosed_cell.findall(line)
                needs_quoting = any(layout.separator in cell or '""' in cell for cell in cells)
                if needs_quoting or line.count(layout.separator) != separator_count:
                    return True
    return False


def _has_only_stray_quotes(source: Source, layout: Layout) -> bool:
    """Return whether every line has equally many cells, although some open a quotation mark and do not close it."""
    separator_counts = set()
    has_open_quote = False
    with encodings.open_text(source, layout.encoding) as text:
        for line in filter(str.strip, lines_and_gaps(text)):
            separator_counts.add(line.count(layout.separator))
            if '"' in line and not has_open_quote:
                cells = line.split(layout.separator)
                has_open_quote = any(cell.startswith('"') and cell.count('"') % 2 for cell in cells)
    return has_open_quote and len(separator_counts) == 1


def _split_at_terminator(text: Iterable[str], terminator: str) -> Iterator[str]:
    """Yield each row as one line, for a file whose rows end in something other than a line break."""
    rest = ""
    for line in text:
        *rows, rest = (rest.lstrip("\r\n") + line).split(terminator)
        yield from map(_as_one_line, rows)
    yield _as_one_line(rest) if rest.endswith(_LINE_BREAKS) else _as_one_line(rest).removesuffix("\n")


def _as_one_line(row: str) -> str:
    return re.sub(r"\r\n?|\n", _BREAK_STAND_IN, row.strip("\r\n")) + "\n"


def _join_broken_lines(text: Iterable[str], layout: Layout, width: int) -> Iterator[str]:
    """Yield the lines, joining those that only a break of another kind than the terminator divides.

    Files mix the kinds by accident too, so lines are joined only if together they are no wider than one row.
    """
    parts: list[str] = []
    for line in text:
        can_join = not (layout.quote and layout.quote in line) and not is_gap(line)
        if parts and (not can_join or "".join([*parts, line]).count(layout.separator) >= width):
            yield from parts
            parts = []
        if can_join and width > 1 and not line.endswith(layout.terminator) and (parts or layout.separator in line):
            parts.append(line)
        elif parts:
            yield _as_one_line("".join([*parts, line]))
            # Blank lines keep the numbers of the later rows right.
            yield from ["\n"] * len(parts)
            parts = []
        else:
            yield line
    yield from parts
