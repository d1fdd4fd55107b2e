"""A MARCXML record reads the same whether it is written in the usual way, which has a quicker parser, or not."""

import random

import pytest

RECORD = (
    '<record format="MARC21">{comment}<leader>00000nz  a2200000n  4500</leader>\n'
    '<controlfield tag="001">{number}</controlfield><controlfield tag="003">|Xx|</controlfield>|\n'
    '<datafield tag="150" ind1=" " ind2=" "|>|<subfield code="a">|Tides {number}|</subfield>|</datafield>\n'
    '<datafield ind1="#" ind2=" " tag="450">\n  <subfield code="x">|</subfield>\n'
    '  <subfield code="a"|>|Ebb| and flow|</subfield>\n</datafield>\n</record>\n'
)
ODDITIES = (
    *("&", "&amp;", "&amp;lt;", "&lt;&lt;The&gt;&gt; ", "&#10;", "&quot;", "&apos;", "&nbsp;", ">", "]]>", '"'),
    *(" ", "\n", "\r\n", "\t", "\x0b", "\x7f", "\x98", "\xa0", "\u2028", "\ufeff", "\uffff", "e\u0301", "x"),
    *("<i>x</i>", "<![CDATA[x]]>", ' code="b"', ' tag="151"', ' local:id="1"'),
)


def odd_records(comment):
    first, *pieces = RECORD.split("|")
    rng = random.Random(1)
    for number in range(400):
        text = first + "".join((rng.choice(ODDITIES) if rng.random() < 0.12 else "") + piece for piece in pieces)
        yield text.format(comment=comment, number=number)


@pytest.mark.parametrize("prefix", ["", "marc:"])
def test_a_comment_in_each_record_changes_no_triple_and_no_problem(convert, prefix):
    readings = []
    for comment in ("", "<!-- checked -->"):
        records = "".join(odd_records(comment))
        for name in ("record", "leader", "controlfield", "datafield", "subfield"):
            records = records.replace(f"<{name}", f"<{prefix}{name}").replace(f"</{name}", f"</{prefix}{name}")
        text = f'<collection xmlns:marc="http://www.loc.gov/MARC21/slim">\n{records}</collection>\n'
        found = convert.records(convert.file(text, "tides.xml"), force=True)
        triples = {name: record.triples for name, record in found.items()}
        readings.append((triples, convert.said, list(convert.report.unread)))
    assert len(readings[0][0]) > 200
    assert readings[0] == readings[1]


def test_a_fault_after_a_run_of_records_is_reported_on_its_own_line(convert):
    records = "".join(RECORD.replace("|", "").format(comment="", number=number) for number in range(5))
    text = f"<collection>\n{records}\n</colection>\n"
    assert f"line {len(text.splitlines())}: the XML is not well-formed" in convert.error(text)
