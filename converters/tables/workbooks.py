"""Read the sheets of XLSX, XLS and ODS files as the text that their cells show."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from converters.problems import SourceError
from converters.reading import xml
from converters.reading.sources import MAX_EXPANSION_RATIO, READ_ERRORS, Source
from converters.tables.delimited import Row
from converters.tables.header_rows import MergedRange

MAX_CELLS = 100_000_000

# This maps a zero-based row and column to the cell's number format, if that format changes what the value means.
CellFormats = dict[tuple[int, int], str]

_SIGNIFICANT_FORMAT = re.compile(
    r"00+"  # The number has leading zeros,
    r"|0+\.0+"  # or a fixed number of decimals,
    r"|y+"  # or it is a year alone,
    r"|m+[\W_]+y+|y+[\W_]+m+"  # or a month and a year.
)
# A workbook refers to Excel's built-in formats by id, without defining them.
_BUILT_IN_FORMATS: dict[str | None, str] = {"2": "0.00", "17": "mmm-yy"}
# This matches a locale such as [$-409] at the start of a format, or the section for text at its end.
_FORMAT_DECORATION = re.compile(r"^\[.*?\]|;@$")
# This matches the start tag of a cell that is not empty, and captures its column, its row and its other attributes.
_CELL_TAG = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>')
_STYLE_ATTRIBUTE = re.compile(rb' s="(\d+)"')
_SHARED_STRING_ATTRIBUTE = b't="s"'


class Worksheet(NamedTuple):
    """Hold one sheet of a workbook."""

    name: str
    rows: list[Row]
    is_hidden: bool
    merged: list[MergedRange]


def read_sheets(source: Source) -> Iterator[Worksheet]:
    """Yield each sheet."""
    data = source.read()
    try:
        formats_by_sheet = {}
        if data.startswith(b"PK"):
            package = zipfile.ZipFile(io.BytesIO(data))
            _check_expanded_size(package, source)
            formats_by_sheet = _formats_by_sheet(package)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for metadata in workbook.sheets_metadata:
            name = metadata.name
            formats = formats_by_sheet.get(name, {})
            sheet = workbook.get_sheet_by_name(name)
            grid = sheet.to_python(skip_empty_area=False)
            rows = [_text_row(row_index, cells, formats) for row_index, cells in enumerate(grid)]
            corners = sheet.merged_cell_ranges or []
            merged = [MergedRange(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in corners]
            yield Worksheet(name, rows, metadata.visible != SheetVisibleEnum.Visible, merged)
    except (*READ_ERRORS, CalamineError, etree.XMLSyntaxError, KeyError, ValueError) as error:
        message = f"the spreadsheet cannot be read ({error}). Save it again, without a password."
        raise SourceError(source.place, message) from None


def cell_text(value: object) -> str:
    """Return a value from a spreadsheet or a database as text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A spreadsheet shows fifteen digits; any beyond them are noise from binary fractions.
        return format(Decimal(f"{value:.15g}"), "f")
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)


def _text_row(row_index: int, cells: Sequence[object], formats: CellFormats) -> Row:
    texts = [cell_text(cell) for cell in cells]
    if formats:
        for column_index, text in enumerate(texts):
            if (row_index, column_index) in formats:
                texts[column_index] = _apply_format(text, formats[row_index, column_index])
    return Row(row_index + 1, texts)


def _apply_format(text: str, format_code: str) -> str:
    """Return a stored value as its number format shows it, but without rounding anything away.

    A spreadsheet stores 000435, 1.10 and May 1991 as 435, 1.1 and the first of May.
    """
    if "y" in format_code:
        if "m" in format_code:
            return re.sub(r"(?<=^\d{4}-\d\d)-01$", "", text)
        return re.sub(r"(?<=^\d{4})-01-01$", "", text)
    if not re.fullmatch(r"\d+(\.\d+)?", text):
        return text
    whole, _, fraction = text.partition(".")
    whole_format, _, fraction_format = format_code.partition(".")
    return f"{whole.zfill(len(whole_format))}.{fraction.ljust(len(fraction_format), '0')}".rstrip(".")


def _check_expanded_size(package: zipfile.ZipFile, source: Source) -> None:
    """Refuse a workbook that would exhaust memory when it is unpacked."""
    if sum(member.file_size for member in package.infolist()) > source.max_expanded_size:
        raise ValueError(f"it expands to over {MAX_EXPANSION_RATIO} times its size")


def _formats_by_sheet(package: zipfile.ZipFile) -> dict[str, CellFormats]:
    """Return the significant number formats of each sheet of an XLSX file, and nothing for any other file."""
    if "xl/styles.xml" not in package.namelist() or "xl/workbook.xml" not in package.namelist():
        return {}
    formats_by_style = _significant_styles(_parse_member(package, "xl/styles.xml"))
    relationships = _parse_member(package, "xl/_rels/workbook.xml.rels")
    paths = {relationship.get("Id"): relationship.get("Target", "") for relationship in relationships}
    formats_by_sheet = {}
    for sheet in _parse_member(package, "xl/workbook.xml").iterfind(".//{*}sheet"):
        attributes = {etree.QName(name).localname: str(value) for name, value in sheet.items()}
        sheet_xml = package.read("xl/" + paths[attributes["id"]].removeprefix("/xl/"))
        formats_by_sheet[sheet.get("name", "")] = _scan_sheet(sheet_xml, formats_by_style)
    return formats_by_sheet


def _parse_member(package: zipfile.ZipFile, name: str) -> xml.Element:
    return etree.fromstring(package.read(name), etree.XMLParser(**xml.SAFE_PARSER_OPTIONS))


def _significant_styles(styles: xml.Element) -> dict[bytes, str]:
    """Return the format code of each cell style whose format is significant, by the style's number."""
    codes = {element.get("numFmtId"): element.get("formatCode", "") for element in styles.iterfind(".//{*}numFmt")}
    codes.update(_BUILT_IN_FORMATS)
    formats_by_style = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        format_code = _FORMAT_DECORATION.sub("", codes.get(style.get("numFmtId"), "").lower())
        if _SIGNIFICANT_FORMAT.fullmatch(format_code):
            formats_by_style[str(number).encode()] = format_code
    return formats_by_style


def _scan_sheet(sheet_xml: bytes, formats_by_style: dict[bytes, str]) -> CellFormats:
    """Return the significant formats of a sheet's cells, and refuse a sheet so large that it would exhaust memory."""
    formats: CellFormats = {}
    last_row = last_column = 0
    for letters, digits, attributes in _CELL_TAG.findall(sheet_xml):
        row, column = int(digits), _column_number(letters)
        last_row = max(last_row, row)
        last_column = max(last_column, column)
        if formats_by_style and _SHARED_STRING_ATTRIBUTE not in attributes:
            style = _STYLE_ATTRIBUTE.search(attributes)
            if style and style[1] in formats_by_style:
                formats[row - 1, column - 1] = formats_by_style[style[1]]
    if last_row * last_column > MAX_CELLS:
        raise ValueError(f"a sheet spans over {MAX_CELLS:,} cells; delete what lies outside the table")
    return formats


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, 27 for column AA, and so on."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
