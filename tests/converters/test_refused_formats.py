"""Show that a well-known format that is not read is refused by name, and that files left aside are counted."""

import io
import tarfile
import zipfile

import pytest

ALEPH = "000000001 FMT   L BK\n000000001 LDR   L 00000nam^a2200000^a^4500\n000000001 24510 L $$aShifting shores.\n"
ABCD = '<DataSets xmlns="http://www.tdwg.org/schemas/abcd/{}"><DataSet/></DataSets>\n'
CONCEPTS = "id,prefLabel\nc1,Drama\n"


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return stream.getvalue()


WORD = zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": "<document/>"})
SAMPLES = [
    (ALEPH, "a.seq", "Aleph sequential", "MARCXML or ISO 2709"),
    (ALEPH.split("\n", 2)[2], "a.txt", "Aleph sequential", "MARCXML"),
    (ABCD.format("1.2"), "a.xml", "ABCD", "Darwin Core Archive"),
    (ABCD.format("2.06").encode("utf-16"), "a.xml", "ABCD", "Darwin Core Archive"),
    ('<b:response xmlns:b="http://www.biocase.org/schemas/protocol/1.3"/>', "a.xml", "ABCD", "Darwin Core"),
    (zipped({"README.txt": "Our units\n", "response.1.xml": ABCD.format("2.06")}), "a.zip", "ABCD", "Darwin Core"),
    ('<modsCollection xmlns:m="http://www.loc.gov/MARC21/slim"><mods/></modsCollection>', "a.xml", "MODS", "MARC 21"),
    ('<mads:mads xmlns:mads="http://www.loc.gov/mads/v2"/>', "a.xml", "MADS/XML", "SKOS"),
    ("<?xml version='1.0'?><ead><eadheader/></ead>", "a.xml", "EAD", "MARC 21"),
    ("003@ $0123456\n021A $aDünen\n", "a.pp", "PICA", "MARC 21"),
    ("001@ \x1f0703\x1e003@ \x1f0123\x1e\n", "a.dat", "PICA", "MARC 21"),
    ('<record><datafield tag="003@"><subfield code="0">1</subfield></datafield></record>', "a.xml", "PICA", "MARC"),
    ("00296nM2.01200024      h001 47918-4\x1e331 Dünen\x1e\x1d", "a.mab", "MAB2", "MARC 21"),
    ("### 00296nM2.01200024      h\n001 47918-4\n", "a.txt", "MAB2", "MARC 21"),
    ("LDR 00714cam a2200205 a 4500\n001 12\n", "a.txt", "screen display", "MARCXML"),
    ('<ONIXMessage release="3.0"/>', "a.xml", "ONIX", "MARC 21"),
    ("<Zthes><term/></Zthes>", "a.xml", "Zthes", "SKOS"),
    ("format-version: 1.2\n\n[Term]\nid: X:1\n", "a.obo", "OBO", "RDF/XML"),
    ("% Ours\n\n@book{a,\n title={Dunes},\n}\n", "a.bib", "BibTeX", "MARC 21"),
    ("TY  - BOOK\nTI  - Dunes\nER  - \n", "a.ris", "RIS", "MARC 21"),
    (b"\0\1\0\0Standard Jet DB\0" + bytes(99), "a.mdb", "Access", "CSV"),
    (b"\3\x7c\1\1" + bytes(99), "a.DBF", "DBF", "CSV"),
    (bytes(15) + b"HBAM7" + bytes(99), "a.fmp12", "FileMaker", "CSV"),
    (b"SQLite format 3\0" + bytes(99), "a.db", "SQLite", "--query"),
    ("--\n-- Dump\n--\n\nSET statement_timeout = 0;\n", "a.sql", "SQL dump", "--query"),
    ('{"id": 1}\n{"id": 2}\n', "a.ndjson", "JSON Lines", "SKOS"),
    (b"%PDF-1.4\n\xe2\xe3", "a.pdf", "PDF", "spreadsheet"),
    (WORD, "a.docx", "Word", "spreadsheet"),
    (b"\xd0\xcf\x11\xe0" + bytes(99), "a.doc", "Word", "spreadsheet"),
    (zipped({"Metadata/DocumentIdentifier": "AB-12"}), "a.numbers", "Numbers", "XLSX"),
    (tarred(), "a.tar.gz", "tar archive", "Unpack"),
]


@pytest.mark.parametrize(("content", "name", "format_name", "advice"), SAMPLES, ids=[sample[2] for sample in SAMPLES])
def test_a_format_that_is_not_read_is_named_with_what_to_export(convert, content, name, format_name, advice):
    cause, _, remedy = convert.error(convert.file(content, name)).partition("which lodserver does not read")
    assert format_name in cause.partition("it is")[2]
    assert advice in remedy


@pytest.mark.parametrize("label", ["TY  - BOOK ", "<mods>", "INSERT INTO x", '"endOfRecords": 1', "Standard Jet DB"])
def test_a_table_that_only_mentions_a_format_is_read(convert, label):
    assert list(convert.records(f"id,prefLabel\nc1,{label}\n")) == ["c1"]


def test_the_files_of_a_folder_that_are_not_read_are_counted(convert, tmp_path):
    for name, content in {"a.csv": CONCEPTS, "b.seq": ALEPH, "c.docx": WORD, "d.png": b"\x89PNG"}.items():
        convert.file(content, f"folder/{name}")
    assert list(convert.records(tmp_path / "folder")) == ["c1"]
    unread = {entry.place.file.rpartition("/")[2]: entry.on_purpose for entry in convert.report.unread}
    assert unread == {"b.seq": False, "c.docx": False, "folder": True}
