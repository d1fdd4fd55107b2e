"""A cell is what a person sees in it."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.comments import Comment
from rdflib import SKOS

from tests.support.publisher import DWC, texts
from tests.support.samples import workbook, zipped

HEADER = ["Cat. No.", "Taxon", "Collector", "Locality"]


def edited(rows, merged=(), formats=None, change=None):
    made = openpyxl.load_workbook(io.BytesIO(workbook(Plants=rows)))
    for area in merged:
        made.active.merge_cells(area)
    for name, code in (formats or {}).items():
        made.active[name].number_format = code
    if change:
        change(made.active)
    made.save(buffer := io.BytesIO())
    return buffer.getvalue()


def with_replaced(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return zipped({name: package.read(name).replace(old, new) for name in package.namelist()})


def unread(convert):
    return {entry.because: entry.values for entry in convert.report.unread}


def guessed(convert):
    return "\n".join(map(str, convert.report.guesses))


def value(graph, convert, address, term):
    return texts(graph, convert.uri(address), term)


FLYTRAPS = [
    [*HEADER, "Sensitive"],
    [1, "Dionaea muscipula", "A. Gannet", "Secret Bog 1", "yes"],
    [2, None, None, "Secret Bog 2"],
    [3, None, None, "Secret Bog 3"],
    [4, "Poa annua", None, "Roadside"],
]


def test_a_merged_cell_protects_every_row_that_it_covers(convert):
    source = edited(FLYTRAPS, merged=["B2:B4", "C2:C4", "E2:E4"])
    for options in ({"protect": str(convert.file("Dionaea muscipula\n"))}, {"protect_column": "Sensitive"}):
        graph = convert(source, **options)
        assert texts(graph, None, DWC.locality) == {"Roadside"}
        assert value(graph, convert, "3", DWC.recordedBy) == {"A. Gannet"}
        assert not value(graph, convert, "4", DWC.recordedBy)


def test_a_value_merged_sideways_stays_in_its_own_field(convert):
    graph = convert(edited([HEADER, [1, "Poa annua", "Tern"], [2, "Poa alpina"]], merged=["C2:D3"]))
    assert value(graph, convert, "2", DWC.recordedBy) == {"Tern"}
    assert not texts(graph, None, DWC.locality)


def test_a_record_that_is_two_rows_tall_is_one_record(convert):
    source = edited([HEADER, [1, "Poa annua"], [], [2, "Poa alpina"]], merged=["A2:A3", "B2:B3"])
    assert list(convert.records(source)) == ["1", "2"]
    assert not convert.report.rejections


def test_a_merged_id_loses_no_row_in_silence(convert):
    source = edited([HEADER, [1, "Poa annua", "Tern"], [None, "Poa alpina", "Auk"], [2, "Poa"]], merged=["A2:A3"])
    convert(source)
    assert "row 3" in convert.said


def test_the_rows_of_a_merged_id_add_to_its_lists(convert):
    rows = [["id", "prefLabel", "altLabel"], ["c1", "Coasts", "Shores"], [None, None, "Littoral"], ["c2", "Dunes"]]
    graph = convert(edited(rows, merged=["A2:A3", "B2:B3"]))
    assert value(graph, convert, "c1", SKOS.altLabel) == {"Shores", "Littoral"}
    assert not convert.report.rejections


def test_merged_titles_make_no_records(convert):
    rows = [["Herbarium"], HEADER, ["Grasses"], [1, "Poa annua"], [2, "Poa alpina"]]
    assert list(convert.records(edited(rows, merged=["A1:D1", "A3:D3"]))) == ["1", "2"]
    assert unread(convert)["they are titles that are merged across the table"] == 1


@pytest.mark.parametrize("mark", ['""""', '"', "〃", "do.", "do", "Ditto", "idem", "''", "same as above", '-"-'])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_ditto_mark_takes_the_value_above(convert, mark, end):
    lines = [
        ",".join(HEADER),
        '1,Dionaea muscipula,A. Gannet,"Bog, east"',
        f"2,{mark},{mark},{mark}",
        f'3,{mark},Tern,"Bog, west"',
        f"4,{mark},{mark},Fen",
        f"5,Poa annua,Auk,{mark}",
    ]
    graph = convert(end.join(lines))
    assert not convert.report.rejections
    assert value(graph, convert, "2#loc", DWC.locality) == {"Bog, east"}
    assert value(graph, convert, "5#loc", DWC.locality) == {"Fen"}
    assert texts(graph, None, DWC.recordedBy) == {"A. Gannet", "Tern", "Auk"}
    assert texts(graph, None, DWC.scientificName) == {"Dionaea muscipula", "Poa annua"}
    assert "in 7 cells" in guessed(convert)


def test_a_ditto_mark_may_stand_for_the_genus(convert):
    graph = convert(workbook(Plants=[HEADER, [1, "Poa annua"], [2, '" alpina']]))
    assert texts(graph, None, DWC.scientificName) == {"Poa annua", "Poa alpina"}


def test_a_ditto_mark_under_nothing_is_not_published(convert):
    assert not texts(convert(workbook(Plants=[HEADER, [1, "Poa", "do."]])), None, DWC.recordedBy)
    assert "a ditto mark has no value above it" in convert.said


def test_a_mark_that_may_be_a_real_value_is_kept(convert):
    graph = convert("id,prefLabel\n1,ibid.\n2,idem\n3,ditto\n")
    assert texts(graph, None, SKOS.prefLabel) >= {"ibid.", "idem", "ditto"}
    graph = convert("catalogNumber,countryCode\n1,HT\n2,DO\n")
    assert texts(graph, None, DWC.countryCode) == {"HT", "DO"}
    graph = convert("catalogNumber,recordedBy\n1,DO\n2,Nguyen\n3,Do\n")
    assert texts(graph, None, DWC.recordedBy) == {"DO", "Nguyen", "Do"}


@pytest.mark.parametrize("cell", ['"\nHill"', '"Hill,\n"', '"Hill\n1,2,"', '", Hill"', '"Hill,"'])
def test_a_quoted_cell_is_not_taken_for_ditto_marks(convert, cell):
    graph = convert(f"catalogNumber,recordedBy,locality\n1,Tern,Dale\n2,Auk,{cell}\n3,Auk,Fen\n")
    assert value(graph, convert, "2#loc", DWC.locality) == {cell.strip('"').strip()}


@pytest.mark.parametrize(
    ("stored", "code", "shown"),
    [
        (435, '"NCU"000000', "NCU000435"),
        (435, r"\N\C\U\-0", "NCU-435"),
        (1234567, "000", "1234567"),
        (19580012, r"0000\.00\.00", "1958.00.12"),
        (19580012, "0000-0000", "1958-0012"),
        ("12a", '"NCU "@', "NCU 12a"),
        (12, 'General" m"', "12 m"),
        (0.355, "0%", "35.5%"),
        (35.256789, '0.00"°"', "35.256789°"),
        (-35.2, '0.0"N";0.0"S"', "35.2S"),
        (-35.2, "0.0;[Red](0.0)", "-35.2"),
        (1200, "#,##0", "1200"),
        (1200, '_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)', "1200"),
        (1200, "0.00E+00", "1200"),
        (1.5, "# ?/?", "1.5"),
        (1.1, "0.00", "1.10"),
        (datetime.time(9, 5), "hh:mm", "09:05"),
        (datetime.timedelta(hours=35, minutes=15, seconds=20), "[h]:mm:ss", "35:15:20"),
    ],
)
def test_a_number_is_read_as_its_format_shows_it_and_never_rounded(convert, stored, code, shown):
    graph = convert(edited([["catalogNumber", "fieldNotes"], [1, stored]], formats={"B2": code}))
    assert texts(graph, None, DWC.fieldNotes) == {shown}


def test_dates_that_a_spreadsheet_made_up_are_not_published(convert):
    august = datetime.date(2023, 8, 27)
    rows = [
        ["Cat. No.", "Coll. No.", "Date"],
        [1, august, datetime.date(2008, 6, 1)],
        [2, 5, datetime.date(1958, 5, 1)],
        [3, 6, august],
        [4, 7, datetime.date(1905, 5, 11)],
    ]
    graph = convert(edited(rows, formats={"B2": "d-mmm", "C3": "mmm-yy", "C4": "d-mmm", "C5": "dd/mm/yyyy"}))
    assert texts(graph, None, DWC.recordNumber) == {"27-Aug", "5", "6", "7"}
    assert texts(graph, None, DWC.eventDate) - {"27-Aug"} == {"2008-06-01", "1958-05", "1958"}
    assert "cells B2, C4: a date shows no year" in convert.said
    assert "cell C5: a year seems to have been typed" in convert.said


def test_a_date_of_1905_among_others_of_its_time_is_kept(convert):
    rows = [["Cat. No.", "Date"], [1, datetime.date(1905, 5, 11)], [2, datetime.date(1906, 7, 2)]]
    assert texts(convert(workbook(Plants=rows)), None, DWC.eventDate) == {"1905-05-11", "1906-07-02"}
    assert "cell B2: a date may be a year" in convert.said


@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_a_formula_with_no_stored_value_is_named_and_counted_once(convert, stored):
    source = workbook(Plants=[["Cat. No.", "Taxon", "Elevation"], [1, "Poa annua", "=35+15"]])
    convert(with_replaced(with_replaced(source, b"<v></v>", stored), b"<v />", stored))
    assert "cell C2: a formula has no stored value" in convert.said
    assert "save it" in convert.said
    assert unread(convert)["their formulas have no stored values"] == 1


def test_a_formula_with_a_stored_value_is_read(convert):
    source = workbook(Plants=[["Cat. No.", "Coll. No."], [1, "=35+15"]])
    source = with_replaced(with_replaced(source, b"<v></v>", b"<v>50</v>"), b"<v />", b"<v>50</v>")
    assert texts(convert(source), None, DWC.recordNumber) == {"50"}
    assert "stored value" not in convert.said


def test_an_error_is_not_a_value(convert):
    assert not texts(convert(workbook(Plants=[HEADER, [1, "Poa", "#REF!"]])), None, DWC.recordedBy)
    assert "cell C2: an error" in convert.said


def test_a_row_whose_protection_flag_has_no_value_is_not_published(convert):
    rows = [[*HEADER, "Secret"], [1, "Poa", "Tern", "Bog", '=IF(A2=1,"yes","")'], [2, "Poa", "Tern", "Road"]]
    assert texts(convert(workbook(Plants=rows), protect_column="Secret"), None, DWC.locality) == {"Road"}


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_left_out_unless_a_mapping_asks_for_it(convert, state):
    def add_sheet(sheet):
        hidden = sheet.parent.create_sheet("Not for the web")
        hidden.append(HEADER)
        hidden.append([9, "Poa", "Tern", "Secret Bog"])
        hidden.sheet_state = state

    source = edited([HEADER, [1, "Poa"]], change=add_sheet)
    assert list(convert.records(source)) == ["1"]
    assert unread(convert)["the sheet is hidden"] == 8
    for rows, expected in (("occurrences", ["1", "9"]), ("ignored", ["1"])):
        mapping = convert.file(f'[tables."Not for the web"]\nrows = "{rows}"\n')
        assert list(convert.records(source, mapping=str(mapping))) == expected


def test_hidden_rows_and_columns_are_read_and_named_and_comments_are_counted(convert):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True
        sheet.column_dimensions["C"].hidden = True
        sheet["B2"].comment = Comment("Check this", "Tern")

    assert list(convert.records(edited([HEADER, [1, "Poa", "Tern"], [2, "Poa"]], change=hide))) == ["1", "2"]
    assert "1 hidden row (3)" in convert.said
    assert "1 hidden column (“Collector”)" in convert.said
    assert unread(convert)["comments on cells are not published"] == 1


def test_a_caption_in_a_column_of_links_gives_its_address(convert):
    def link(sheet):
        sheet["B2"].hyperlink = "https://example.org/poa"
        sheet["C2"].hyperlink = "https://example.org/1?a=1&b=2"

    graph = convert(edited([["Cat. No.", "Taxon", "references"], [1, "Poa", "view"]], change=link))
    assert "https://example.org/1?a=1&b=2" in set(map(str, graph.objects()))
    assert texts(graph, None, DWC.scientificName) == {"Poa"}
    assert unread(convert)["a cell's text is read, and not the address that it links to"] == 1


def test_an_ods_file_has_its_merged_cells_formats_and_hidden_parts_read(convert):
    from odf import number, opendocument, style, table, text

    document = opendocument.OpenDocumentSpreadsheet()
    document.styles.addElement(catalogue := number.NumberStyle(name="N1"))
    catalogue.addElement(number.Text(text="NCU"))
    catalogue.addElement(number.Number(minintegerdigits=4, decimalplaces=0))
    document.automaticstyles.addElement(style.Style(name="ce1", family="table-cell", datastylename="N1"))
    document.automaticstyles.addElement(hidden := style.Style(name="ta1", family="table"))
    hidden.addElement(style.TableProperties(display="false"))

    def cell(content, **attributes):
        kind = {"valuetype": "float", "value": content} if isinstance(content, int) else {"valuetype": "string"}
        made = table.TableCell(**kind, **attributes)
        made.addElement(text.P(text=str(content)))
        return made

    def add_sheet(rows, **attributes):
        document.spreadsheet.addElement(sheet := table.Table(**attributes))
        sheet.addElement(table.TableColumn(defaultcellstylename="ce1"))
        for index, cells in enumerate([list(map(cell, HEADER)), *rows]):
            sheet.addElement(row := table.TableRow(visibility="filter" if index == 2 else "visible"))
            for element in cells:
                row.addElement(element)

    first = [cell(1), cell("Poa"), cell("Tern", numberrowsspanned=2), table.TableCell(formula="of:=1+1")]
    add_sheet([first, [cell(2), cell("Poa"), table.CoveredTableCell()]], name="Plants")
    add_sheet([[cell(9), cell("Poa")]], name="Secret", stylename="ta1")
    document.save(buffer := io.BytesIO())
    assert value(convert(buffer.getvalue()), convert, "ncu0002", DWC.recordedBy) == {"Tern"}
    assert "1 hidden row (3)" in convert.said
    assert "cell D2: a formula has no stored value" in convert.said
    assert unread(convert)["the sheet is hidden"] == 6


def test_an_xls_file_has_its_merged_cells_formats_and_hidden_parts_read(convert):
    xlwt = pytest.importorskip("xlwt")
    made = xlwt.Workbook()
    for name in ("Plants", "Secret"):
        sheet = made.add_sheet(name)
        for column, heading in enumerate(HEADER):
            sheet.write(0, column, heading)
        for row in (1, 2):
            sheet.write(row, 0, row, xlwt.easyxf(num_format_str='"NCU"0000'))
        sheet.write_merge(1, 2, 2, 2, "Tern")
        sheet.row(2).hidden = True
    sheet.visibility = 1
    made.save(buffer := io.BytesIO())
    assert value(convert(buffer.getvalue()), convert, "ncu0002", DWC.recordedBy) == {"Tern"}
    assert "1 hidden row (3)" in convert.said
    assert unread(convert)["the sheet is hidden"] == 7


def test_rows_of_formulas_that_refer_to_empty_cells_make_no_records(convert):
    source = workbook(Plants=[HEADER, [1, "Poa"], ["=Z3"]])
    source = with_replaced(with_replaced(source, b"<v></v>", b"<v>0</v>"), b"<v />", b"<v>0</v>")
    assert list(convert.records(with_replaced(source, b'fullCalcOnLoad="1"', b""))) == ["1"]
