"""Show what decides the kind of a table, and that the choice and the tables left aside are reported."""

import tomllib

import openpyxl
import pytest

from converters.api import standalone_job
from converters.options import Options
from converters.pipeline.conversion import Conversion
from converters.problems import Report

UNKNOWN = "Alpha,Beta\n3.N.1,Count to ten\n"
CONCEPTS = [["id", "prefLabel"], ["c1", "Drama"]]
FORM = [["Title*", "Shores"], ["Description*", "Words for shores"], ["Creator*", "Ann"], ["Shoe size", "9"]]


def kind_of(path, published_kind="", **options):
    job = standalone_job("https://id.example.org/d/", Options(**options), Report())
    job.published_kind = published_kind
    list(Conversion(job).records([path]))
    return job.dataset_kind


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("settings", "from_value", "expected"),
    [
        ('columns = { Alpha = "code", Beta = "statement" }', "", "standards"),
        ('columns = { Alpha = "code", Beta = "statement" }', "standards", "standards"),
        ('columns = { Alpha = "id", Beta = "prefLabel" }', "", "vocabulary"),
        ('columns = { Alpha = "id", Beta = "prefLabel" }', "standards", "standards"),
        ('rows = "statements"\ncolumns = { Alpha = "id", Beta = "prefLabel" }', "", "standards"),
        ('rows = "resources"\ncolumns = { Alpha = "id", Beta = "title" }', "", "resources"),
        ('columns = { Alpha = "catalogNumber", Beta = "locality" }', "", "specimens"),
    ],
)
def test_from_and_then_the_mapping_decide_the_kind(convert, settings, from_value, expected):
    mapping = convert.file(f"[tables.sheet]\n{settings}\n")
    assert kind_of(convert.file(UNKNOWN, "sheet.csv"), mapping=str(mapping), kind=from_value) == expected


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("id,prefLabel\nc1,Drama\n", "concepts"),
        ("id,statement\ns1,Count\n", "statements"),
        ("source,relation,target\nDunes,=,Dünen\n", "mappings"),
        ("url,title,conformsTo\nhttps://example.org/r,Knots,1\n", "resources"),
        ("catalogNumber,scientificName\nA1,Poa annua\n", "occurrences"),
    ],
)
def test_a_written_mapping_reads_the_table_as_before(convert, tmp_path, content, rows):
    table, mapping = convert.file(content, "sheet.csv"), tmp_path / "map.toml"
    graph = set(convert(table, write_mapping=mapping))
    assert tomllib.loads(mapping.read_text())["tables"]["sheet"]["rows"] == rows
    assert set(convert(table, mapping=mapping)) == graph


@pytest.mark.parametrize("from_value", ["", "standards", "mappings", "resources"])
def test_a_mapping_is_written_for_a_table_that_nothing_recognises(convert, tmp_path, from_value):
    convert.error(convert.file(UNKNOWN, "sheet.csv"), write_mapping=tmp_path / "map.toml", kind=from_value)
    assert set(tomllib.loads((tmp_path / "map.toml").read_text())["tables"]["sheet"]["columns"]) == {"Alpha", "Beta"}


def test_a_detected_kind_is_a_guess_and_a_stated_one_is_not(convert):
    convert("id,prefLabel\nc1,Drama\n")
    [guess] = [guess for guess in convert.report.guesses if "--from" in guess.override]
    assert guess.chosen == "concepts"
    assert "prefLabel" in guess.because
    convert("id,prefLabel\nc1,Drama\n", kind="concepts")
    assert not [guess for guess in convert.report.guesses if "--from" in guess.override]


def test_a_published_dataset_keeps_its_kind_where_the_headings_allow_it(convert):
    table = convert.file("id,prefLabel,grade\nc1,Drama,3\n")
    assert (kind_of(table), kind_of(table, "vocabulary"), kind_of(table, "mappings")) == (
        "standards",
        "vocabulary",
        "standards",
    )


def test_tables_of_other_kinds_are_counted_as_unread(convert, tmp_path):
    links = [["source", "relation", "target"], ["a", "=", "b"]]
    book = workbook(tmp_path, Terms=CONCEPTS, Links=links, Costs=[["Alpha", "Beta", "Gamma"], [1, 2, 3], [4, 5, 6]])
    assert list(convert.records(book)) == ["c1"]
    assert {entry.place.position: entry.values for entry in convert.report.unread} == {
        "sheet Links": 3,
        "sheet Costs": 6,
    }


def test_a_form_decides_no_kind_and_what_is_not_read_of_it_is_counted(convert, tmp_path):
    links = [["source", "relation", "target"], ["a", "=", "b"]]
    assert len(convert.records(workbook(tmp_path, About=FORM, Links=links))) == 1
    assert [entry.values for entry in convert.report.unread if "Shoe size" in entry.because] == [1]


def test_a_workbook_of_forms_alone_is_refused(convert, tmp_path):
    assert "no table of records" in convert.error(workbook(tmp_path, About=FORM))
