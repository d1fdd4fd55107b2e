"""Does the workbook that a load hands back keep its ids as text, and load to the same records?"""

import csv
import io
import os
from pathlib import Path

import openpyxl
import pytest

from tests.support.publisher import messages

# Three of these get ids that look like numbers.
TERMS = "prefLabel\nShore term 1\nShore term 2\nShore term 3\nShore term 7\nShore term 174\nShore term 391\n"


def workbook(**rows_by_sheet):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in rows_by_sheet.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def copies(publisher, pattern="*.xlsx"):
    return sorted((publisher.folder / "files/t/sheets").glob(pattern))


def changes(report):
    return report["added"], report["changed"], report["withdrawn"]


def test_the_copy_to_edit_is_a_workbook_of_text(publisher):
    report = publisher.load("t", publisher.file(TERMS + "=1+1\n1.10\n3-4\n", "terms.csv"))
    assert [path.name for path in copies(publisher, "*")] == ["terms.with-ids.csv", "terms.with-ids.xlsx"]
    assert "terms.with-ids.xlsx. Edit and load that" in messages(report)
    sheet = openpyxl.load_workbook(copies(publisher)[0]).active
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert {"453553e3", "67409e82", "02352745", "=1+1", "1.10", "3-4"} <= {cell.value for cell in cells}
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}
    assert sheet.column_dimensions["A"].number_format == "@"


SOURCES = {
    "awkward text": 'prefLabel,definition\n=A1,"two\nlines"\n\'\'=B,_x0041_\n<r>x</r>,\'="007"\n-5,TRUE\n@a,1e5\n',
    "title and metadata": "Our terms\nTitle,Shores\nCreator,Ann\n\nprefLabel,parent,note\nCoast,,\nDune,Coast,a\n",
    "prefixes": "PREFIX,x,https://x.example.org/\nprefLabel,exactMatch,note\nCoast,x:1,\nDune,x:2,a\n",
    "levels": "Level 1,Level 2,definition\nCoast,Dune,Sand\n,Cliff,Rock\nRiver,Ford,\n",
    "standards": "Topic,Strand,Standard\nCounting,Number,Count up\n,,Count down\nAdding,,Add two\n",
    "thesaurus": "Term,BT,USE\nCoast,,\nDune,Coast,\nShore,,Coast\n",
    "namesakes": "prefLabel,parent\nCoasts,\nOther,Coasts\nRivers,\nOther,Rivers\n",
    "several sheets": workbook(
        Readme=[["Fill in one row for each of the terms, please."]],
        About=[["Title", "Shores"], ["Description", "Words for shores"], ["Creator", "Ann"]],
        Coasts=[["Coastal terms"], [], ["prefLabel", "parent"], ["Coast"], ["Other", "Coast"]],
        Rivers=[["prefLabel", "parent"], ["River"], ["Other", "River"], ["Delta", "Coast"]],
        Lakes=[["id", "prefLabel"], ["007", "Lake"], ["1.10", "Tarn"]],
        Notes=[["id", "scopeNote"], ["007", "Still water"]],
    ),
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_workbook_loads_to_the_same_records(publisher, name):
    publisher.load("t", SOURCES[name])
    published = set(publisher.graph("/t/-/dump.nt"))
    (copy,) = copies(publisher)
    report = publisher.load("t", copy)
    assert changes(report) == (0, 0, 0)
    assert "no id column" not in messages(report)
    assert set(publisher.graph("/t/-/dump.nt")) == published


def test_files_with_awkward_names_share_one_workbook(publisher):
    first = publisher.file("prefLabel\nCoast\nDune\n", "a/[draft] terms of the shore and of the sea.csv")
    second = publisher.file("prefLabel\nRiver\nFord\n", "b/[draft] terms of the shore and of the land.csv")
    publisher.load("t", first, second)
    (copy,) = copies(publisher)
    assert changes(publisher.load("t", copy)) == (0, 0, 0)


def test_a_cell_too_long_for_a_workbook_leaves_the_csv_to_edit(publisher):
    report = publisher.load("t", f"prefLabel,definition\nCoast,{'sand ' * 7000}\nDune,Sand\n")
    assert not copies(publisher)
    assert "import its columns as text" in messages(report)


def test_an_unchanged_reload_adds_no_copies_and_an_edited_copy_is_kept(publisher):
    source = publisher.file(TERMS, "terms.csv")
    publisher.load("t", source)
    publisher.load("t", source)
    (copy,) = copies(publisher)
    for edit in (b"first edit", b"second edit"):
        copy.write_bytes(edit)
        os.utime(copy, (1000, 1000))
        publisher.load("t", source)
    assert [path.read_bytes()[:6] for path in copies(publisher)][:2] == [b"first ", b"second"]
    assert changes(publisher.load("t", copy)) == (0, 0, 0)


def test_copies_that_are_open_in_excel_do_not_fail_the_load(publisher, monkeypatch):
    publisher.load("t", publisher.file(TERMS, "terms.csv"))
    locked = {path: path.read_bytes() for path in copies(publisher, "*")}
    real_open = Path.open

    def open_unless_locked(path, *arguments, **options):
        if path in locked:
            raise PermissionError(13, "The file is being used by another process")
        return real_open(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_unless_locked)
        for _ in range(2):
            report = publisher.load("t", publisher.file(TERMS + "Dune\n", "terms.csv"))
    assert {path: path.read_bytes() for path in locked} == locked
    (new_copy,) = set(copies(publisher)) - set(locked)
    assert new_copy.name in messages(report)
    assert changes(publisher.load("t", new_copy)) == (0, 0, 0)


@pytest.mark.parametrize("saved_as", ["\t", ",", "workbook"])
def test_proposed_mappings_load_the_same_after_a_spreadsheet(publisher, saved_as):
    publisher.load("t", TERMS)
    publisher.load("u", "id,prefLabel\n007,Shore term 7\n1.10,Shore term 174\n3-4,Shore term 391\n")
    proposals = publisher.run("align", "u", "t").stdout
    publisher.load("m", proposals)
    published = set(publisher.graph("/m/-/dump.nt"))
    rows = [line.split("\t") for line in proposals.splitlines()]
    # A spreadsheet makes the rows equally wide, and quotes each cell that holds a quotation mark.
    rows = [row + [""] * (len(rows[-1]) - len(row)) for row in rows]
    if saved_as == "workbook":
        saved = workbook(proposals=rows)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=saved_as).writerows(rows)
        saved = text.getvalue()
    assert changes(publisher.load("m", saved)) == (0, 0, 0)
    assert set(publisher.graph("/m/-/dump.nt")) == published
