import pytest

from tests.support.samples import book, heading, marc, marcxml

CODED = "100 $a20200115d2019    m  y0frey50      ba"


def unimarc(*fields, kind="a"):
    record = marc(*fields, kind=kind)
    record.leader = record.leader[:20] + "450 "
    return record


BOOK = unimarc("001 u1", CODED, "101 0$afre", "200 1$aLes dunes mobiles", "210 $aBrest", "801  0$aFR")
RECORDS = {
    "a book": BOOK,
    "a book with MARC 21's leader and an 008": marc("001 u1", "008 " + "0" * 40, CODED, "200 1$a傲慢與偏見", kind="a"),
    "a book with no coded data": unimarc("001 u1", "200 1$aДюны", "700  1$aФу"),
    "a subject": unimarc("001 a1", "100 $a20200115afrey50      ba0", "250 $aDunes", kind="x"),
    "a name with no coded data": marc("001 a1", "152 $aAFNOR", "200  1$aFou$bAnne", kind="x"),
    "an explanatory record": unimarc("001 a1", "100 $a20200115xfrey50      ba0", "200  1$aDe", kind="z"),
}
SYNTAXES = {
    "xml": marcxml,
    "binary": lambda record: record.as_marc(),
    "json": lambda record: record.as_json().encode(),
    "mrk": str,
}


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("name", RECORDS)
def test_unimarc_is_refused_by_name_in_every_syntax(convert, name, syntax):
    message = convert.error(SYNTAXES[syntax](RECORDS[name]))
    assert "this file is in UNIMARC" in message
    assert "as MARC 21" in message


def test_a_stray_unimarc_book_keeps_its_citation_and_nothing_else(convert):
    stray = marc(
        "001 u1", "100 $a20200115d2019    m  y0frey50      ba", "200 1 $aLes dunes", "210 $aBrest$cPhare$d2019",
        "606 $aDunes", "700  1$aFou$bBassan", kind="a",
    )  # fmt: skip
    graph = convert(marcxml(book("b1", "Emma"), stray, book("b2", "Persuasion")))
    values = {str(value) for value in graph.objects(convert.uri("u1"))}
    assert {"Les dunes", "Fou, Bassan", "2019"} <= values
    assert not any("frey50" in value or value == "Dunes" for value in values)
    assert "this record is in UNIMARC" in convert.said
    assert {"UNIMARC field 100", "UNIMARC field 606"} <= {unread.place.position for unread in convert.report.unread}


def test_a_stray_unimarc_authority_costs_only_itself(convert):
    stray = marc("001 u1", "152 $aRAMEAU", "250 $aDunes", kind="x")
    assert list(convert.records(marcxml(book("b1", "Emma"), stray, book("b2", "Persuasion")))) == ["b1", "b2"]
    [rejected] = convert.report.rejections
    assert "UNIMARC" in rejected.message


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("=LDR  00000name 22000004  4500\n=001  00$a20049278$b870970\n=004  00$rn$ae\n=245  00$aKlitter\n", "danMARC"),
        (
            b'<record><leader>00000n    2200000   4500</leader><datafield tag="001"><subfield code="a">1</subfield>'
            b'</datafield><datafield tag="004"><subfield code="r">n</subfield></datafield></record>',
            "danMARC",
        ),
        (marcxml(book("b1", "Dunes")).replace(b"<record>", b'<record format="Intermarc">'), "INTERMARC"),
        (marcxml(marc("001 m1", "331 $aDünen", "425 $a2019", kind="a")), "MAB"),
    ],
)
def test_other_formats_are_refused_by_name(convert, source, name):
    assert f"this file is in {name}" in convert.error(source)


@pytest.mark.parametrize(
    "record",
    [
        unimarc("001 r1", "245 10$aEmma"),
        unimarc("001 r1", "150 $aDunes", "260 $aSand", "801 $aFR", kind="z"),
        marc("001 r1", CODED, "200 $aEmma", "245 10$aEmma", kind="a"),
        marc("001 r1", "100 0 $a50 Cent"),
        heading("r1", "Dunes"),
    ],
)
def test_sparse_or_converted_marc21_is_not_taken_for_unimarc(convert, record):
    assert list(convert.records(marcxml(record))) == ["r1"]


def test_a_record_with_no_title_is_warned_of(convert):
    in_880 = marc("001 b3", "880 10$6245-00$aЭмма", kind="a")
    deleted = marc("001 b4", kind="a", status="d")
    assert len(convert.records(marcxml(marc("001 b1", "500 $aNote", kind="a"), book("b2", "E"), in_880, deleted))) == 4
    assert [problem.record for problem in convert.report.problems if "no title" in problem.message] == ["b1"]


def test_a_catalogue_with_no_titles_is_refused_unless_a_crosswalk_finds_them(convert):
    source = marcxml(*(marc(f"001 b{number}", "949 $aEmma", kind="a") for number in range(3)))
    assert "no catalogue record has a title" in convert.error(source)
    assert len(convert.records(source, crosswalk=convert.file("tag,subfields,qualified\n949,a,dcterms:title\n"))) == 3


def test_a_file_of_deletions_needs_no_titles(convert):
    assert list(convert.records(marcxml(marc("001 b1", kind="a", status="d")))) == ["b1"]
