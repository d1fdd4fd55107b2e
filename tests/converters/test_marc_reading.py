import gzip
import io
import json
import re
import zipfile

import pymarc
import pytest
from rdflib import SKOS, Literal

import converters
from tests.support.samples import book, heading, marc, marcxml, zipped

RECORDS = [
    heading("sh1", "Théâtre", "450 $aStage & <screen>"),
    heading("sh2", "Opera", "550 $wg$aThéâtre"),
    heading("sh3", "Ballet"),
]
XML, BINARY = marcxml(*RECORDS), b"".join(record.as_marc() for record in RECORDS)
BARE = [pymarc.record_to_xml(record).decode() for record in RECORDS]
MARC8 = b"".join(record.as_marc().replace("é".encode(), b"\xe2e").replace("â".encode(), b"\xe3a") for record in RECORDS)
MRK = "\n".join(map(str, RECORDS))


def prefixed(text, prefix, namespace):
    return (
        text.replace("</", f"</{prefix}:")
        .replace("><", f"><{prefix}:")
        .replace(f"<{prefix}:/", "</")
        .replace("<record>", f'<{prefix}:record xmlns:{prefix}="{namespace}">')
    )


FORMS = {
    "no namespace": "<collection>\n" + "".join(BARE) + "</collection>",
    "MarcXchange with a prefix": "<c>\n"
    + "\n".join(prefixed(each, "mx", "info:lc/xmlns/marcxchange-v1") for each in BARE)
    + "</c>",
    "OAI-PMH": '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">\n'
    + "".join(f"<record><header/><metadata>{each}</metadata></record>" for each in BARE)
    + "</OAI-PMH>",
    "with a commented-out record": XML.replace(
        b"</collection>", b"<!-- " + pymarc.record_to_xml(heading("sh9", "No")) + b" --></collection>"
    ),
    "UTF-16": XML.decode().replace("&#233;", "é").encode("utf-16"),
    "Latin-1": XML.decode().replace("&#233;", "é").replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1"),
    "ISO 2709": BINARY,
    "ISO 2709 with line ends": BINARY.replace(b"\x1d", b"\x1d\r\n"),
    "UTF-8 under a MARC-8 leader": BINARY.replace(b"nz  a22", b"nz   22"),
    "MARC-8": MARC8.replace(b"nz  a22", b"nz   22"),
    "MARC-8 under a UTF-8 leader": MARC8,
    "a wrong record length": b"99999" + BINARY[5:],
    "MARC-in-JSON": json.dumps([record.as_dict() for record in RECORDS], indent=1),
    "JSON lines": "\n".join(record.as_json() for record in RECORDS),
    "mrk": MRK,
    "mrk with mnemonics": MRK.replace("é", "{acute}e").replace("â", "{circ}a").replace("\n", "\r\n"),
    "mrk, indented": "\n".join("  " + line for line in MRK.splitlines()),
    "mrk, double-spaced": MRK.replace("\n", "\n\n"),
    "mrk, wrapped": MRK.replace("Stage & ", "Stage &\n"),
    "mrk files, joined": "".join(f"\ufeff{record}" for record in RECORDS),
    "mrk files with no last line end, joined": "".join(str(record).strip() for record in RECORDS),
    "mrk with tabs": MRK.replace("=150  ", "=150\t"),
    "mrk with no-break spaces": re.sub(r"(?m)^(=...)  ", "\\1\xa0 ", MRK),
    "mrk with lines that have lost their =": re.sub(r"\n=", "\n", MRK),
    "mrk with 000 for the leader": MRK.replace("=LDR", "=000"),
    "mrk with no leaders": re.sub(r"=LDR.*\n", "", MRK),
    "mrk with a library system's own field": MRK.replace("=001", "=FMT  AU\n=001"),
    "gzip": gzip.compress(XML),
    "zip": zipped({"a/one.xml": BARE[0], "a/rest.mrc": BINARY.partition(b"\x1d")[2], "__MACOSX/._one.xml": b"\0\5"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_records_in_any_form_give_the_same_triples(convert, form):
    expected = set(convert(XML))
    assert (convert.uri("sh1#concept"), SKOS.prefLabel, Literal("Théâtre", "en")) in expected
    assert set(convert(FORMS[form])) == expected
    assert not convert.report.rejections


@pytest.mark.parametrize(
    "source",
    [
        XML.replace(b"Opera", b"Opera & <b>song"),
        XML.replace(BARE[1].encode(), BARE[1].removesuffix("</record>").encode()),
        BINARY.replace(b"Opera\x1e", b"Opera "),
        MRK.replace("=150  \\\\$aOpera", "=150  Opera is not a field"),
        MRK.replace("$aOpera", "$aOpera\n=450  \\\\1816"),
        json.dumps([RECORDS[0].as_dict(), {"leader": "", "fields": [{"150": {}}]}, RECORDS[2].as_dict()], indent=1),
    ],
)
def test_a_damaged_record_costs_only_itself(convert, source):
    assert list(convert.records(source)) == ["sh1", "sh3"]
    [rejected] = convert.report.rejections
    assert rejected.place.position.startswith(("record 2", "line 6"))


@pytest.mark.parametrize(
    "source",
    [
        XML[:-60],
        XML[: XML.rindex(b"</collection>")],
        BINARY[:-9],
        gzip.compress(XML)[:-9],
        zipped({"a.xml": XML})[:-30],
    ],
)
def test_a_file_that_is_cut_short_is_refused_whole(convert, source):
    assert "again" in convert.error(source)


def garbled_lzma():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.xml", XML)
    return buffer.getvalue()[:39] + b"\xff" * 20 + buffer.getvalue()[59:]


@pytest.mark.parametrize(
    "source",
    [
        zipped({"théâtre.xml": XML}).replace("théâtre".encode(), b"\xff" * 9),
        zipped({"théâtre.xml": XML}).replace("théâtre".encode(), b"\xff" * 9, 1),
        garbled_lzma(),
    ],
    ids=["a name in the directory", "a name before the file", "LZMA data"],
)
def test_a_garbled_zip_is_refused_by_name(convert, source):
    assert re.search(r"export\.zip.*Copy it again", convert.error(convert.file(source, "export.zip")))


EMMA = book("b1", "Emma")


def emma_in_xml(field):
    return marcxml(EMMA).replace(b"</record>", field.encode() + b"</record>")


def emma_in_json(field):
    return json.dumps({**EMMA.as_dict(), "fields": [*EMMA.as_dict()["fields"], field]}, indent=1)


@pytest.mark.parametrize(
    ("source", "tag"),
    [
        (emma_in_xml('<controlfield tag="260">London</controlfield>'), "260"),
        (emma_in_xml('<datafield tag="260" ind1=" " ind2=" ">London</datafield>'), "260"),
        (emma_in_xml('<datafield tag=""><subfield code="a">London</subfield></datafield>'), ""),
        (emma_in_xml('<datafield><subfield code="a">London</subfield></datafield>'), ""),
        (emma_in_xml('<datafield tag="008"><subfield code="a">London</subfield></datafield>'), "008"),
        (emma_in_json({"260": 1816}), "260"),
        (emma_in_json({"2600": {"subfields": [{"a": "London"}]}}), "2600"),
        (book("b1", "Emma", "260 $aLondon").as_marc().replace(b"\x1faLondon", b"  London"), "260"),
    ],
)
def test_a_field_that_does_not_fit_its_tag_is_left_out_with_a_warning(convert, source, tag):
    assert set(convert(marcxml(EMMA))) == set(convert(source))
    assert f"the field tagged “{tag}”" in convert.said


def test_every_field_that_is_left_out_is_named(convert):
    convert(emma_in_xml('<controlfield tag="260">London</controlfield><controlfield tag="300">3 v.</controlfield>'))
    assert "tagged “260”" in convert.said
    assert "tagged “300”" in convert.said


@pytest.mark.parametrize(
    "source",
    [
        emma_in_xml('<datafield tag="260">X<subfield code="b">Murray</subfield></datafield>'),
        emma_in_xml('<datafield tag="260"><subfield code="b">Murray</subfield>X</datafield>'),
        emma_in_xml('<datafield tag="260"><subfield>X</subfield><subfield code="b">Murray</subfield></datafield>'),
        emma_in_json({"260": {"subfields": [{"": "X"}, {"b": "Murray"}]}}),
        book("b1", "Emma", "260 $aX$bMurray").as_marc().replace(b"\x1faX", b"  X"),
        f"{EMMA}=260  \\\\X$bMurray",
        f"{EMMA}=260  \\\\$bMurray\n\nX",
    ],
)
def test_text_outside_any_subfield_is_left_out_with_a_warning(convert, source):
    assert set(convert(marcxml(book("b1", "Emma", "260 $bMurray")))) == set(convert(source))
    assert "“X”" in convert.said


@pytest.mark.parametrize(("between", "is_doubted"), [(b" ", False), (b"\x7e", True)])
def test_only_a_byte_that_marc8_lacks_is_doubted(convert, between, is_doubted):
    hebrew = b"\x1b(2ab" + between + b"cd\x1b(B"
    [record] = convert.records(heading("sh1", "x" * len(hebrew)).as_marc().replace(b"x" * len(hebrew), hebrew)).values()
    assert any(value == '"בג דה"@en' for _, _, value in record.triples)
    assert ("not MARC-8" in convert.said) == is_doubted


def test_a_library_systems_own_control_fields_pass_without_a_word(convert):
    assert set(convert(marcxml(EMMA))) == set(convert(emma_in_xml('<controlfield tag="FMT">BK</controlfield>')))
    assert not convert.said


def test_holdings_are_counted_as_skipped(convert):
    assert list(convert.records(marcxml(book("b1", "Emma"), marc("001 h1", "852 $aShelf", kind="x")))) == ["b1"]
    assert convert.report.skipped == {"holdings records": 1}


def test_rejections_are_python_warnings_when_there_is_no_report(convert):
    source = convert.file(marcxml(heading("sh1", "Drama"), marc("010 $ash2")))
    with pytest.warns(UserWarning, match="record 2.*no heading"):
        assert len(list(converters.convert(source, "https://id.example.org/d/"))) == 1


def test_several_processes_give_the_same_triples_as_one(convert):
    source = convert.file(marcxml(*(heading(f"sh{n}", f"Topic {n}", f"550 $wg$aTopic {n // 2}") for n in range(4200))))
    alone, together = (convert.records(source, workers=workers) for workers in (1, 2))
    assert len(alone) == 4200
    assert [each.ntriples() for each in alone.values()] == [each.ntriples() for each in together.values()]


def test_every_real_marc_file_has_every_record_accounted_for(convert, corpus):
    files = [
        file
        for file in sorted((corpus / "marc").rglob("*.*"))
        if file.suffix not in (".md", ".ttl") and "rdf" not in file.name
    ]
    assert len(files) > 80
    for file in files:
        data = file.read_bytes()
        expected = data.count(b"\x1d") or len(re.findall(rb"</(\w+:)?leader>", data))
        assert len(convert.records(file)) + convert.report.skipped.total() == expected, file
        assert convert.report.rejections == [], file


@pytest.mark.parametrize(
    "pair",
    [
        ("authority/lcsh/lcsh-5000.mrc", "derived/lcsh-5000.marcxml.xml"),
        ("bib/gpo/LegalPub-Coll_Online_Resources_20231226.mrc", "bib/gpo/LegalPub-Coll_Online_Resources_20231226.xml"),
        ("bib/encoding/marc8.dat", "bib/encoding/utf8_without_leader_flag.dat"),
    ],
)
def test_real_records_in_two_forms_agree(convert, corpus, pair):
    one, other = (
        {key: set(record.triples) for key, record in convert.records(corpus / "marc" / name).items()} for name in pair
    )
    assert one == other
