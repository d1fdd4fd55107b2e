"""Read the details of an XLS file's sheets, which python-calamine does not give."""

import io

import xlrd

from converters.tables import number_formats
from converters.tables.sheet_details import EPOCH_1904, SheetDetails


def read_details(data: bytes) -> dict[str, SheetDetails] | None:
    """Return the details of each sheet, by its name, or None if they cannot be read."""
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:
        # xlrd raises errors of many kinds for the files of other programs, whose values can often still be read.
        return None
    codes = {number: entry.format_str or "" for number, entry in book.format_map.items()}
    codes |= number_formats.BUILT_IN_FORMATS
    formats = [codes.get(style.format_key, "") for style in book.xf_list]
    for_text = {style: code for style, code in enumerate(formats) if number_formats.changes_text(code)}
    for_numbers = {style: code for style, code in enumerate(formats) if number_formats.changes_numbers(code)}
    details_by_sheet = {}
    for sheet in book.sheets():
        details = details_by_sheet[sheet.name] = SheetDetails(comments=len(sheet.cell_note_map))
        if book.datemode:
            details.epoch = EPOCH_1904
        details.hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        details.hidden_columns = {index for index, column in sheet.colinfo_map.items() if column.hidden}
        for (index, column), link in sheet.hyperlink_map.items():
            if link.type == "url":
                details.links[index + 1, column] = link.url_or_path + (f"#{link.textmark}" if link.textmark else "")
        for index in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(index)):
                formats_by_style = for_text if cell.ctype == xlrd.XL_CELL_TEXT else for_numbers
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    details.errors.append((index + 1, column))
                elif cell.value != "" and cell.xf_index in formats_by_style:
                    details.formats[index + 1, column] = formats_by_style[cell.xf_index]
    return details_by_sheet
