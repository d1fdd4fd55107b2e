"""Read the details of an ODS file's sheets (OpenDocument 1.3, part 3, sections 9 and 16.29)."""

import re
import zipfile
from collections.abc import Iterator
from itertools import product

from lxml import etree

from converters.reading import xml
from converters.tables import number_formats
from converters.tables.header_rows import MergedRange
from converters.tables.sheet_details import Cell, SheetDetails, check_size

CONTENT_PART = "content.xml"
_STYLES_PART = "styles.xml"
_MAX_ROWS = 1_048_576
_MAX_COLUMNS = 16_384

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_HREF = "{http://www.w3.org/1999/xlink}href"

# These are Excel's codes for the short and the long form of each part of a data style.
_CODES = {
    "year": ("yy", "yyyy"),
    "month": ("m", "mm"),
    "day": ("d", "dd"),
    "day-of-week": ("ddd", "dddd"),
    "hours": ("h", "hh"),
    "minutes": ("m", "mm"),
    "seconds": ("s", "ss"),
    "am-pm": ("AM/PM", "AM/PM"),
    "text-content": ("@", "@"),
    "scientific-number": ("0E+0", "0E+0"),
    "fraction": ("?/?", "?/?"),
}
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_HYPERLINK_FORMULA = re.compile(r'(?:\w+:)?=HYPERLINK\(\s*"([^"]+)"\s*[;)]', re.IGNORECASE)


def read_details(package: zipfile.ZipFile) -> dict[str, SheetDetails]:
    """Return the details of each sheet, by its name."""
    parser = etree.XMLParser(**xml.SAFE_PARSER_OPTIONS)
    parts = [name for name in (_STYLES_PART, CONTENT_PART) if name in package.namelist()]
    documents = [etree.fromstring(package.read(name), parser) for name in parts]
    formats_by_style = _formats_by_style(documents)
    sheets = documents[-1].iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    return {sheet.get(f"{_TABLE}name", ""): _sheet_details(sheet, formats_by_style) for sheet in sheets}


def _sheet_details(sheet: xml.Element, formats_by_style: dict[str, str]) -> SheetDetails:
    details = SheetDetails()
    column_styles: dict[int, str] = {}
    for element, columns in _repeated(sheet.iter(f"{_TABLE}table-column"), "columns", 0, _MAX_COLUMNS):
        column_styles |= dict.fromkeys(columns, element.get(f"{_TABLE}default-cell-style-name", ""))
        if _is_hidden(element):
            details.hidden_columns.update(columns)
    last_column = 0
    for row, numbers in _repeated(sheet.iter(f"{_TABLE}table-row"), "rows", 1, _MAX_ROWS + 1):
        elements = row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
        for element, columns in _repeated(elements, "columns", 0, _MAX_COLUMNS):
            if not (len(element) or element.get(f"{_TABLE}formula") or element.get(f"{_OFFICE}value-type")):
                continue
            last_column = max(last_column, columns.stop)
            check_size(numbers.stop, last_column)
            if _is_hidden(row):
                details.hidden_rows.update(numbers)
            style = element.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            for cell in product(numbers, columns):
                if code := formats_by_style.get(style or column_styles.get(cell[1], "")):
                    details.formats[cell] = code
                _read_cell(element, cell, details)
    return details


def _repeated(
    elements: Iterator[xml.Element], unit: str, start: int, limit: int
) -> Iterator[tuple[xml.Element, range]]:
    """Yield each row, column or cell with the positions that it stands for."""
    attribute = f"{_TABLE}number-{unit}-repeated"
    for element in elements:
        end = min(start + int(element.get(attribute, 1)), limit)
        yield element, range(start, end)
        start = end


def _is_hidden(element: xml.Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _read_cell(element: xml.Element, cell: Cell, details: SheetDetails) -> None:
    row, column = cell
    height = int(element.get(f"{_TABLE}number-rows-spanned", 1))
    width = int(element.get(f"{_TABLE}number-columns-spanned", 1))
    if height > 1 or width > 1:
        details.merged.append(MergedRange(row, row + height - 1, column, column + width - 1))
    for child in element.iter(f"{_OFFICE}annotation", f"{_TEXT}a"):
        if child.tag == f"{_TEXT}a":
            details.links.setdefault(cell, child.get(_HREF, ""))
        else:
            details.comments += 1
    if formula := element.get(f"{_TABLE}formula"):
        shown = element.findtext(f"{_TEXT}p")
        has_value = any(name.startswith(_OFFICE) and name.endswith("value") for name in map(str, element.attrib))
        if element.get(_LIBREOFFICE_TYPE) == "error" or _ERROR.fullmatch(shown or ""):
            details.errors.append(cell)
        elif shown is None and not has_value:
            details.formulas_without_values.append(cell)
        elif element.get(f"{_OFFICE}value") == "0":
            details.zero_formulas.append(cell)
        if link := _HYPERLINK_FORMULA.match(formula):
            details.links[cell] = link[1]


def _formats_by_style(documents: list[xml.Element]) -> dict[str, str]:
    """Return the number format of each cell style whose format matters, by the style's name."""
    styles = [style for document in documents for style in document.iterfind(f"*/*[@{_STYLE}name]")]
    data_styles = {style.get(f"{_STYLE}name", ""): style for style in styles if str(style.tag).startswith(_NUMBER)}
    formats: dict[str, str] = {}
    for style in styles:
        if style.get(f"{_STYLE}family") != "table-cell":
            continue
        code = formats.get(style.get(f"{_STYLE}parent-style-name", ""), "")
        data_style = data_styles.get(style.get(f"{_STYLE}data-style-name", ""))
        if data_style is not None:
            # A style with several sections maps to the others, and is itself the last.
            names = [entry.get(f"{_STYLE}apply-style-name", "") for entry in data_style.iterfind(f"{_STYLE}map")]
            sections = [data_styles[name] for name in names if name in data_styles] + [data_style]
            code = ";".join(map(_format_code, sections))
        if number_formats.changes_numbers(code) or number_formats.changes_text(code):
            formats[style.get(f"{_STYLE}name", "")] = code
    return formats


def _format_code(data_style: xml.Element) -> str:
    """Return a data style as the number format that Excel would write for it."""
    codes = []
    for part in data_style.iterchildren(f"{_NUMBER}*"):
        name = etree.QName(part).localname
        if name == "number":
            codes.append(_number_code(part))
        elif name in _CODES:
            short, long = _CODES[name]
            code = long if part.get(f"{_NUMBER}style") == "long" else short
            codes.append("mm" + code if part.get(f"{_NUMBER}textual") == "true" else code)
        elif name in ("text", "currency-symbol"):
            code = _escaped(part.text or "")
            codes.append(code.replace("\\%", "%") if data_style.tag == f"{_NUMBER}percentage-style" else code)
    return "".join(codes)


def _number_code(number: xml.Element) -> str:
    places = ["0"] * min(int(number.get(f"{_NUMBER}min-integer-digits", 1)), 99) or ["#"]
    for text in number.iterfind(f"{_NUMBER}embedded-text"):
        position = int(text.get(f"{_NUMBER}position", 0))
        if 0 <= position < 99:
            places = ["#"] * (position + 1 - len(places)) + places
            places[-position - 1] += _escaped(text.text or "")
    decimals = int(number.get(f"{_NUMBER}min-decimal-places") or number.get(f"{_NUMBER}decimal-places") or 0)
    grouping = "#," if number.get(f"{_NUMBER}grouping") == "true" else ""
    return grouping + "".join(places) + "." + "0" * min(decimals, 99)


def _escaped(text: str) -> str:
    return "".join("\\" + character for character in text)
