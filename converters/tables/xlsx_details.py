"""Read the details of an XLSX file's sheets. Their XML is searched and not parsed, which is several times faster."""

import html
import posixpath
import re
import zipfile
from functools import cache

from lxml import etree

from converters.reading import xml
from converters.tables import number_formats
from converters.tables.sheet_details import EPOCH_1904, Cell, SheetDetails, check_size

WORKBOOK_PART = "xl/workbook.xml"
_STYLES_PART = "xl/styles.xml"
_MAX_COLUMNS = 16_384

# This matches the start tag of a cell that is not empty. It captures the cell's column and row, and the attributes
# that come before and after them.
_CELL_TAG = re.compile(rb'<(?:\w+:)?c((?: [^r>][^ >]*)*) r="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>')
_FORMULA_CELL = re.compile(
    _CELL_TAG.pattern + rb"\s*<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*)</[^>]*>)\s*(?:<(?:\w+:)?(v|is)\b[^>]*>([^<]*))?"
)
_FORMULA_END = re.compile(rb'f>|t="shared"')
_STYLE_ATTRIBUTE = re.compile(rb' s="(\d+)"')
_HIDDEN_TAG = re.compile(rb'<(?:\w+:)?(row|col)( [^>]*?\bhidden="(?:1|true)"[^>]*|(?= hidden="(?:1|true)")[^>]*)>')
_HYPERLINK_TAG = re.compile(rb"<(?:\w+:)?hyperlink( [^>]*)>")
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_REFERENCE = re.compile(rb"([A-Z]{1,3})(\d+)")
_HYPERLINK_FORMULA = re.compile(r'HYPERLINK\(\s*"([^"]+)"\s*[,)]', re.IGNORECASE)


def read_details(package: zipfile.ZipFile) -> dict[str, SheetDetails]:
    """Return the details of each sheet, by its name."""
    workbook = _parse_part(package, WORKBOOK_PART)
    formats_by_style = _formats_by_style(package)
    targets = _relationships(package, WORKBOOK_PART)
    starts_in_1904 = _has_setting(workbook, "workbookPr", "date1904")
    awaits_calculation = _has_setting(workbook, "calcPr", "fullCalcOnLoad")
    details_by_sheet = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        attributes = {etree.QName(name).localname: str(value) for name, value in sheet.items()}
        part = _resolve(WORKBOOK_PART, targets[attributes["id"]].get("Target", ""))
        sheet_xml = package.read(part)
        details = details_by_sheet[sheet.get("name", "")] = SheetDetails()
        if starts_in_1904:
            details.epoch = EPOCH_1904
        _scan_cells(sheet_xml, formats_by_style, details)
        if _FORMULA_END.search(sheet_xml):
            _scan_formulas(sheet_xml, awaits_calculation, details)
        if b'hidden="1"' in sheet_xml or b'hidden="true"' in sheet_xml:
            _scan_hidden(sheet_xml, details)
        _read_related_parts(package, part, sheet_xml, details)
    return details_by_sheet


def _parse_part(package: zipfile.ZipFile, name: str) -> xml.Element:
    return etree.fromstring(package.read(name), etree.XMLParser(**xml.SAFE_PARSER_OPTIONS))


def _has_setting(workbook: xml.Element, element: str, attribute: str) -> bool:
    return any(settings.get(attribute) in ("1", "true") for settings in workbook.iterfind("{*}" + element))


def _relationships(package: zipfile.ZipFile, part: str) -> dict[str, xml.Element]:
    folder, name = posixpath.split(part)
    path = f"{folder}/_rels/{name}.rels"
    if path not in package.namelist():
        return {}
    return {element.get("Id", ""): element for element in _parse_part(package, path).iterfind("{*}Relationship")}


def _resolve(part: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), target)).lstrip("/")


def _formats_by_style(package: zipfile.ZipFile) -> dict[bytes, str]:
    """Return the number format of each cell style, by the style's number."""
    if _STYLES_PART not in package.namelist():
        return {}
    styles = _parse_part(package, _STYLES_PART)
    codes = {str(number): code for number, code in number_formats.BUILT_IN_FORMATS.items()}
    for element in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[element.get("numFmtId", "")] = element.get("formatCode", "")
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode(): codes.get(style.get("numFmtId", ""), "") for number, style in cell_styles}


def _scan_cells(sheet_xml: bytes, formats_by_style: dict[bytes, str], details: SheetDetails) -> None:
    """Find the cells with a format that matters and those that show an error, and refuse a sheet that is too large."""

    @cache
    def format_of(attributes: bytes) -> str:
        style = _STYLE_ATTRIBUTE.search(attributes)
        code = formats_by_style.get(style[1], "") if style else ""
        is_text = b't="s"' in attributes or b't="inlineStr"' in attributes
        matters = number_formats.changes_text(code) or (not is_text and number_formats.changes_numbers(code))
        return code if matters else ""

    last_row = last_column = 0
    for before, letters, digits, after in _CELL_TAG.findall(sheet_xml):
        row, column = int(digits), _column_index(letters)
        if row > last_row:
            last_row = row
        if column > last_column:
            last_column = column
        attributes = before + after
        if b't="e"' in attributes:
            details.errors.append((row, column))
        elif code := format_of(attributes):
            details.formats[row, column] = code
            details.had_formats_read = not before
    check_size(last_row, last_column + 1)


def _scan_formulas(sheet_xml: bytes, awaits_calculation: bool, details: SheetDetails) -> None:
    """Find the formulas that have no stored value, and the addresses in HYPERLINK formulas."""
    zeros: list[Cell] = []
    has_results = False
    for before, letters, digits, after, formula, value_tag, value in _FORMULA_CELL.findall(sheet_xml):
        cell = (int(digits), _column_index(letters))
        if link := _HYPERLINK_FORMULA.match(html.unescape(formula.decode(errors="replace"))):
            details.links[cell] = link[1]
        if value == b"0":
            zeros.append(cell)
        elif value.strip() or value_tag == b"is" or (value_tag and b't="str"' in before + after):
            has_results = True
        else:
            details.formulas_without_values.append(cell)
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them when the file is opened.
    if awaits_calculation and not has_results:
        details.formulas_without_values += zeros
    else:
        details.zero_formulas = zeros


def _scan_hidden(sheet_xml: bytes, details: SheetDetails) -> None:
    for tag, attribute_text in _HIDDEN_TAG.findall(sheet_xml):
        attributes = dict(_ATTRIBUTE.findall(attribute_text))
        if tag == b"row":
            details.hidden_rows.add(int(attributes.get(b"r", 0)))
        else:
            first, last = int(attributes[b"min"]), int(attributes[b"max"])
            details.hidden_columns.update(range(max(first - 1, 0), min(last, _MAX_COLUMNS)))


def _read_related_parts(package: zipfile.ZipFile, part: str, sheet_xml: bytes, details: SheetDetails) -> None:
    """Count a sheet's comments, and find the addresses that its cells link to."""
    relationships = _relationships(package, part)
    for relationship in relationships.values():
        path = _resolve(part, relationship.get("Target", ""))
        if relationship.get("Type", "").endswith("/comments") and path in package.namelist():
            details.comments += len(_parse_part(package, path).findall(".//{*}comment"))
    for attribute_text in _HYPERLINK_TAG.findall(sheet_xml) if relationships else []:
        attributes = dict(_ATTRIBUTE.findall(attribute_text))
        link = relationships.get(attributes.get(b"id", b"").decode())
        reference = _REFERENCE.match(attributes.get(b"ref", b""))
        if link is not None and reference:
            fragment = html.unescape(attributes.get(b"location", b"").decode())
            address = link.get("Target", "") + (f"#{fragment}" if fragment else "")
            details.links[int(reference[2]), _column_index(reference[1])] = address


@cache
def _column_index(letters: bytes) -> int:
    """Return 0 for column A, 26 for column AA, and so on."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
