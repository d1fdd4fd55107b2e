import datetime
import io
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.support.publisher import DWC, texts
from tests.support.samples import workbook, zipped

ROWS = [
    ["catalogNumber", "recordedBy", "locality", "decimalLatitude", "eventDate"],
    ["000435", "José Muñoz", "Río Grande, north bank", "35.25", "1991-05-11"],
    ["000436", "Zoë Brontë", 'By the "old" mill', "-8.5", "2003-05-27"],
]


def delimited(delimiter=",", end="\n", rows=ROWS):
    quoted = [
        ['"' + cell.replace('"', '""') + '"' if delimiter in cell or '"' in cell else cell for cell in row]
        for row in rows
    ]
    return "".join(delimiter.join(row) + end for row in quoted)


def open_document():
    from odf import opendocument, table, text

    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
    for row in ROWS:
        sheet.addElement(line := table.TableRow())
        for value in row:
            line.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=value))
    document.spreadsheet.addElement(sheet)
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def formatted_numbers():
    import openpyxl

    made = openpyxl.load_workbook(
        io.BytesIO(
            workbook(
                Sheet1=[
                    ROWS[0],
                    *([int(a), b, c, float(d), datetime.date.fromisoformat(e)] for a, b, c, d, e in ROWS[1:]),
                ]
            )
        )
    )
    for cell in made.active["A"]:
        cell.number_format = "000000"
    made.save(buffer := io.BytesIO())
    return buffer.getvalue()


AS_SAVED = {
    **{
        name: lambda name=name: delimited().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman")
    },
    "tabs": lambda: delimited("\t"),
    "pipes": lambda: delimited("|"),
    "semicolons and decimal commas": lambda: delimited(";", "\r\n").replace("35.25", "35,25").replace("8.5", "8,5"),
    "Excel's sep line": lambda: "sep=;\n" + delimited(";"),
    "bare CR": lambda: delimited(end="\r").encode(),
    "a title and empty rows": lambda: "Herbarium export, 2024\n,,,,\n" + delimited(end="\n\n") + ",,,,\n",
    "ragged rows": lambda: delimited().replace("eventDate", "eventDate,habitat").replace("05-27", "05-27,,,"),
    "headings as people type them": lambda: delimited(
        rows=[["Cat. No.", " COLLECTOR ", "dwc:Locality", "Lat", "Event date"], *ROWS[1:]]
    ),
    "a control character": lambda: delimited().replace("José Mu", "José\x0bMu"),
    "spaces after commas": lambda: delimited(", ", rows=ROWS),
    "XLSX": lambda: workbook(Sheet1=[["A title"], [], *ROWS], Empty=[]),
    "XLSX with real numbers and dates": formatted_numbers,
    "ODS": open_document,
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it_gives_the_same_records(convert, form):
    def statements(source):
        # Coordinates are also published as they were written, with a decimal comma if they have one.
        return {triple for triple in convert(source) if triple[1] not in (DWC.verbatimLatitude, DWC.verbatimLongitude)}

    expected = statements(delimited())
    assert texts(convert(delimited()), convert.uri("000435#loc"), DWC.locality) == {"Río Grande, north bank"}
    assert statements(AS_SAVED[form]()) == expected
    assert not convert.report.rejections


def test_a_guessed_encoding_is_said_and_can_be_overruled(convert):
    source = "catalogNumber,locality\n1,Москва\n".encode("cp1251")
    convert(source)
    assert any("--encoding" in guess.override for guess in convert.report.guesses)
    assert texts(convert(source, encoding="cp1251"), None, DWC.locality) == {"Москва"}


def test_a_line_break_in_a_cell_is_one_record(convert):
    assert texts(convert('catalogNumber,locality\r\n1,"Hill\r\nside"\r\n2,Dale\r\n'), None, DWC.locality) == {
        "Hill\nside",
        "Dale",
    }


@pytest.mark.parametrize("later", ["Dale", 'Tree 5"', '"Dale, east"'])
def test_an_unbalanced_quote_costs_its_own_line_and_no_other(convert, later):
    source = (
        f'catalogNumber,locality,county,country,habitat\n1,"Hill,a,b,c\n2,Moor,a,b,c\n3,{later},a,b,c\n4,Fen,a,b,c\n'
    )
    assert list(convert.records(source)) == ["2", "3", "4"]
    assert "line 2: a quotation mark is opened and never closed" in convert.said


def test_a_row_with_too_many_cells_is_rejected_by_line(convert):
    assert list(convert.records("catalogNumber,locality,county\n1,Hill, north side,Moore\n2,Dale,Lee\n")) == ["2"]
    assert "line 2: the row has 4 cells but there are 3 headings" in convert.said


def test_a_table_that_ends_inside_a_quote_is_refused(convert):
    assert "line 3: the file ends inside a quoted cell" in convert.error('catalogNumber,locality\n1,Hill\n2,"Da')


def with_a_garbled_sheet():
    data = workbook(Sheet1=ROWS)
    start = data.index(name := b"xl/worksheets/sheet1.xml") + len(name)
    return data[:start] + b"\xff" * 8 + data[start + 8 :]


def with_a_sheet_that_names_no_part():
    with zipfile.ZipFile(io.BytesIO(workbook(Sheet1=ROWS))) as package:
        return zipped({name: package.read(name).replace(b' r:id="rId1"', b"") for name in package.namelist()})


@pytest.mark.parametrize("damaged", [with_a_garbled_sheet, with_a_sheet_that_names_no_part])
def test_a_damaged_workbook_is_refused_by_name(convert, damaged):
    assert "sheets.xlsx: the spreadsheet cannot be read" in convert.error(convert.file(damaged(), "sheets.xlsx"))


def test_the_report_says_how_each_column_was_read(convert):
    convert("Cat. No.,Collector,Drawer\n1,Tern,7\n")
    assert [column[1:] for column in convert.report.columns] == [
        ("Cat. No.", "catalogNumber"),
        ("Collector", "recordedBy"),
        ("Drawer", ""),
    ]


def test_a_table_of_something_else_is_refused_with_its_headings(convert):
    assert "its headings (price, invoice)" in convert.error("price,invoice\n3,4\n")


def test_a_sql_query_is_a_source_and_cannot_write(convert, tmp_path):
    with closing(sqlite3.connect(tmp_path / "herbarium.db")) as database, database:
        database.execute(f"CREATE TABLE sheet ({', '.join(ROWS[0])})")
        database.executemany("INSERT INTO sheet VALUES (?, ?, ?, ?, ?)", ROWS[1:])
    url = f"sqlite:///{tmp_path}/herbarium.db"
    assert "readonly" in convert.error(url, query="DELETE FROM sheet RETURNING *")
    assert "--query" in convert.error(url)
    assert set(convert(url, query="SELECT * FROM sheet WHERE locality LIKE '%'")) == set(convert(delimited()))
