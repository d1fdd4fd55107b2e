"""The sheets of XLSX, XLS and ODS files, as the text that their cells show."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook

from converters.problems import SourceError
from converters.reading import xml
from converters.reading.delimited import Row
from converters.reading.sources import FREE_EXPANSION, GREATEST_EXPANSION, Source

MOST_CELLS = 100_000_000

# The zero-based row and column of a number, and the digits that its format pads it to.
Padding = dict[tuple[int, int], int]


def sheets(source: Source) -> Iterator[tuple[str, list[Row]]]:
    data = source.read()
    try:
        paddings = _inspect(source, zipfile.ZipFile(io.BytesIO(data))) if data.startswith(b"PK") else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            padding = paddings.get(name, {})
            grid = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, [_row(number, cells, padding) for number, cells in enumerate(grid)]
    except (CalamineError, zipfile.BadZipFile, etree.XMLSyntaxError, KeyError, ValueError) as error:
        message = f"the spreadsheet cannot be read ({error}). Save it again, without a password."
        raise SourceError(source.place, message) from None


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A spreadsheet shows fifteen digits; any beyond them are noise from binary fractions.
        return format(Decimal(f"{value:.15g}"), "f")
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)


def _row(number: int, cells: Sequence[object], padding: Padding) -> Row:
    texts = [cell_text(cell) for cell in cells]
    if padding:
        texts = [text.zfill(padding.get((number, at), 0)) if text.isdigit() else text for at, text in enumerate(texts)]
    return Row(number + 1, texts)


def _inspect(source: Source, package: zipfile.ZipFile) -> dict[str, Padding]:
    """Refuses a workbook that would exhaust memory, and finds the numbers that are formatted like 000435."""
    if (
        sum(member.file_size for member in package.infolist())
        > FREE_EXPANSION + GREATEST_EXPANSION * source.stored_size
    ):
        raise ValueError(f"it expands to over {GREATEST_EXPANSION} times its size")
    if "xl/styles.xml" not in package.namelist() or "xl/workbook.xml" not in package.namelist():
        return {}

    def part(name: str) -> xml.Element:
        return etree.fromstring(package.read(name), etree.XMLParser(**xml.SAFE))

    styles = part("xl/styles.xml")
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind(".//{*}numFmt")}
    codes = [formats.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    widths = {str(style).encode(): len(code) for style, code in enumerate(codes) if re.fullmatch("00+", code)}
    targets = {link.get("Id"): link.get("Target", "") for link in part("xl/_rels/workbook.xml.rels")}
    paddings = {}
    for sheet in part("xl/workbook.xml").iterfind(".//{*}sheet"):
        target = next(targets[str(value)] for name, value in sheet.items() if str(name).endswith("}id"))
        paddings[sheet.get("name", "")] = _padding(package.read("xl/" + target.removeprefix("/xl/")), widths)
    return paddings


def _padding(sheet: bytes, widths: dict[bytes, int]) -> Padding:
    padding: Padding = {}
    last_row = last_column = 0
    for letters, digits, rest in re.findall(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>', sheet):
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        last_row, last_column = max(last_row, int(digits)), max(last_column, column)
        if widths and (style := re.search(rb' s="(\d+)"', rest)) and style[1] in widths and b't="s"' not in rest:
            padding[int(digits) - 1, column - 1] = widths[style[1]]
    if last_row * last_column > MOST_CELLS:
        raise ValueError(f"a sheet spans over {MOST_CELLS:,} cells; delete what lies outside the table")
    return padding
