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
from converters.reading.sources import FREE_EXPANSION, GREATEST_EXPANSION, READ_ERRORS, Source

MOST_CELLS = 100_000_000

# By the zero-based row and column, the number formats that change what a value means.
Formats = dict[tuple[int, int], str]
_TELLING = re.compile(r"00+|0+\.0+|y+|m+[\W_]+y+|y+[\W_]+m+")


def sheets(source: Source) -> Iterator[tuple[str, list[Row]]]:
    data = source.read()
    try:
        by_sheet = _inspect(source, zipfile.ZipFile(io.BytesIO(data))) if data.startswith(b"PK") else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            formats = by_sheet.get(name, {})
            grid = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, [_row(number, cells, formats) for number, cells in enumerate(grid)]
    except (*READ_ERRORS, CalamineError, etree.XMLSyntaxError, KeyError, ValueError) as error:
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


def _row(number: int, cells: Sequence[object], formats: Formats) -> Row:
    texts = [cell_text(cell) for cell in cells]
    if formats:
        texts = [
            _shown(text, formats[number, at]) if (number, at) in formats else text for at, text in enumerate(texts)
        ]
    return Row(number + 1, texts)


def _shown(text: str, code: str) -> str:
    """000435, 1.10 and May 1991 are stored as 435, 1.1 and the first of May. Nothing is rounded away."""
    if "y" in code:
        return re.sub(r"(?<=^\d{4}-\d\d)-01$" if "m" in code else r"(?<=^\d{4})-01-01$", "", text)
    if not re.fullmatch(r"\d+(\.\d+)?", text):
        return text
    (whole, _, fraction), (before, _, after) = text.partition("."), code.partition(".")
    return f"{whole.zfill(len(before))}.{fraction.ljust(len(after), '0')}".rstrip(".")


def _inspect(source: Source, package: zipfile.ZipFile) -> dict[str, Formats]:
    """Refuses a workbook that would exhaust memory, and finds the formats that matter."""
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
    stated = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind(".//{*}numFmt")}
    stated |= {"2": "0.00", "17": "mmm-yy"}
    codes = [stated.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    codes = [re.sub(r"^\[.*?\]|;@$", "", code.lower()) for code in codes]
    telling = {str(style).encode(): code for style, code in enumerate(codes) if _TELLING.fullmatch(code)}
    targets = {link.get("Id"): link.get("Target", "") for link in part("xl/_rels/workbook.xml.rels")}
    by_sheet = {}
    for sheet in part("xl/workbook.xml").iterfind(".//{*}sheet"):
        target = targets[{etree.QName(name).localname: str(value) for name, value in sheet.items()}["id"]]
        by_sheet[sheet.get("name", "")] = _formats(package.read("xl/" + target.removeprefix("/xl/")), telling)
    return by_sheet


def _formats(sheet: bytes, telling: dict[bytes, str]) -> Formats:
    formats: Formats = {}
    last_row = last_column = 0
    for letters, digits, rest in re.findall(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>', sheet):
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        last_row, last_column = max(last_row, int(digits)), max(last_column, column)
        if telling and (style := re.search(rb' s="(\d+)"', rest)) and style[1] in telling and b't="s"' not in rest:
            formats[int(digits) - 1, column - 1] = telling[style[1]]
    if last_row * last_column > MOST_CELLS:
        raise ValueError(f"a sheet spans over {MOST_CELLS:,} cells; delete what lies outside the table")
    return formats
