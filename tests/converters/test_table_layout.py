"""A table's header, prefixes and properties are found, and a form is not a table."""

import io

import openpyxl
import pytest

from converters.formats.source_format import SourceSet
from converters.tables import layout
from converters.tables import reader as table_reader
from tests.support.samples import workbook

CONCEPTS = [["URI", "skos:prefLabel@en"], ["sh:c1", "Coasts"], ["sh:c2", "Dunes"]]
SHORE = "https://v.example.org/shore/"


@pytest.fixture
def read(convert, monkeypatch):
    """Return the tables of a source by name, as they are given to the formats."""

    class Done(Exception):  # noqa: N818
        pass

    def stop(sources):
        source, syntax = next(iter(sources.files.items()))
        raise Done(table_reader.read_tables(source, syntax, sources.job, sources.recognise_heading), sources.job)

    def read_tables(source, **options):
        with pytest.raises(Done) as done:
            convert(source, **options)
        tables, job = done.value.args
        for table in tables:
            list(table.rows_reporting_warnings(job))
        layout.report_unread_properties(tables, job)
        return tables

    monkeypatch.setattr(SourceSet, "tables_by_file", property(stop))
    return read_tables


def named(table):
    return {entry.name: entry.value for entry in table.properties if entry.name}


def test_prefixes_and_properties_are_read_from_above_a_header_that_is_far_down(read, convert):
    prefixes = "".join(f"PREFIX,p{number},https://example.org/{number}/\n" for number in range(60))
    notes = "".join(f"skos:note,Note {number}\n" for number in range(40))
    above = f"ConceptScheme URI,{SHORE}\n{prefixes}@prefix,sh:,<{SHORE}>\ndct:title,Shore terms\n{notes}"
    [table] = read(above + "URI,skos:prefLabel@en\nsh:c1,Coasts\n")
    assert table.headings == CONCEPTS[0]
    assert (len(table.prefixes), table.prefixes["sh"]) == (61, SHORE)
    assert named(table)["dct:title"] == "Shore terms"
    assert [guess.chosen for guess in convert.report.guesses] == ["line 104"]
    assert sum(entry.values for entry in convert.report.unread) == 42


@pytest.mark.parametrize("rows", [[["PREFIX", "sh", SHORE]], [["Prefix", "Namespace"], ["sh:", SHORE]]])
def test_a_sheet_of_prefixes_applies_to_the_whole_workbook(read, rows):
    concepts, prefixes = read(workbook(Terms=CONCEPTS, Other=rows))
    assert concepts.prefixes == {"sh": SHORE}
    assert prefixes.is_form


@pytest.mark.parametrize(
    "rows",
    [
        [["Concept Scheme"], ["Vocabulary IRI*", SHORE, "Its address"], ["Title*", "Shore"], ["Creator*", "Office"]],
        [["Field", "Value"], ["Title", "Shore"], ["Publisher", "Office"], ["Version", None, "A number"]],
        [[None, "Title:", "Shore"], [None, "Compiled by:", "Office"]],
    ],
)
def test_a_form_has_properties_and_no_rows(read, rows):
    form, concepts = read(workbook(Scheme=rows, Terms=CONCEPTS))
    assert (form.is_form, form.headings, list(form.rows())) == (True, [], [])
    assert named(form)["Title"] == "Shore"
    assert "Version" not in named(form)
    assert not concepts.is_form


def test_a_page_of_instructions_has_no_rows(read):
    prose = [["Fill in one row for each of your concepts."], ["Do not change the headings of any sheet."]]
    tables = read(workbook(README=[["Term", "Definition"], ["URI", "Its address"]], Start=prose, Terms=CONCEPTS))
    assert [table.is_form for table in tables] == [True, True, False]


@pytest.mark.parametrize(
    "rows",
    [
        [["Term", "Erklärung"], ["Title", "A name"], ["Creator", "A maker"], ["Date", "A time"]],
        [["Title", "Description"], ["Subject", "A topic"], ["Source", "An origin"]],
        [["Nr", "Pflanze"], ["1", "Poa"], ["2", "Carex"]],
        [["Nr", "Pflanze", "Art"], ["1", "Poa", "x"], ["2", "Carex", "y"], ["3", "Juncus", "Locality"]],
        [["id", "url"], ["a", "https://example.org/a"], ["b", "https://example.org/b"]],
    ],
)
def test_a_narrow_table_is_not_a_form(read, rows):
    table, _ = read(workbook(Mine=rows, Terms=CONCEPTS))
    assert table.headings == rows[0]
    assert len(list(table.rows())) == len(rows) - 1


def test_a_mapping_file_makes_a_table_of_what_looks_like_a_form(read, convert):
    source = workbook(Mine=[["Title", "x"], ["Creator", "y"], ["Publisher", "z"]], Terms=CONCEPTS)
    assert read(source)[0].is_form
    assert not read(source, mapping=str(convert.file('[tables.Mine]\nrows = "concepts"\n')))[0].is_form


TWO_ROWS = [["Cat. No.", "Taxon", "Collector", None, "Position", None], [None, None, "Name", "Number", "Lat", "Long"]]


@pytest.mark.parametrize("merged", [["A1:A2", "B1:B2", "C1:D1", "E1:F1"], ["C1:D1", "E1:F1"], []])
def test_a_header_of_two_rows_gives_one_heading_to_each_column(read, merged):
    made = openpyxl.load_workbook(io.BytesIO(workbook(Plants=[*TWO_ROWS, [1, "Poa", "Tern", 5, 35, -75]])))
    for area in merged:
        made.active.merge_cells(area)
    made.save(buffer := io.BytesIO())
    [table] = read(buffer.getvalue())
    assert table.headings == ["Cat. No.", "Taxon", "Collector Name", "Collector Number", "Lat", "Long"]
    assert [row.number for row in table.rows()] == [3]


def test_repeated_headings_and_an_unusual_separator_are_reported(read, convert):
    [table] = read("Cat. No.;Taxon\n1;Poa\nCat. No.;Taxon\n2;Carex\n")
    assert [row.number for row in table.rows()] == [2, 4]
    assert [(entry.values, entry.because) for entry in convert.report.unread] == [(2, "they repeat the headings")]
    assert [guess.chosen for guess in convert.report.guesses] == ["a semicolon"]


def test_a_cell_that_is_now_read_differently_keeps_its_former_text(read):
    made = openpyxl.load_workbook(io.BytesIO(workbook(Plants=[["Cat. No.", "Coll. No."], [435, 7], ["do.", 8]])))
    made.active["A2"].number_format = '"NCU"000000'
    made.active["B2"].number_format = "000"
    made.save(buffer := io.BytesIO())
    rows = [(row.cells, row.former_cells) for row in read(buffer.getvalue())[0].rows()]
    assert rows == [(["NCU000435", "007"], {0: "435"}), (["NCU000435", "8"], {0: "do."})]


def test_a_second_header_further_down_starts_another_table(read):
    concepts = [["URI", "prefLabel", "definition"], *([f"c{number}", "Coasts", "Land"] for number in range(5))]
    rows = [*concepts, [], ["Groups"], ["URI", "prefLabel", "altLabel", "notation"], ["g1", "Landforms", "Forms", "G"]]
    for source in (workbook(Terms=rows), "".join(",".join(row) + "\n" for row in rows)):
        first, second = read(source)
        assert [row.cells[0] for row in first.rows()] == ["c0", "c1", "c2", "c3", "c4"]
        assert [row.cells for row in second.rows()] == [rows[-1]]


def test_comment_lines_with_commas_stay_comments_and_are_counted(read, convert):
    [table] = read("# comment: a, b, c\n# Exported today\nCat. No.,Taxon\n1,Poa\n")
    assert len(table.preamble) == 2
    assert [entry.values for entry in convert.report.unread] == [2]
