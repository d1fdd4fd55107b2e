from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st
from rdflib import DC, DCTERMS, URIRef

from converters.formats.dublin_core import erc
from tests.support.publisher import texts

LONG = (
    "erc:\n# A comment\nwho: , van Tern, Bea\nwhat: Dunes %! and\n  tides\nwhen: 20010621\nwhere: "
    "http://example.org/book%{\n  ?id = 7\n%}\n"
)
COMPACT = "erc: Bea van Tern | Dunes %! and tides\n  | 20010621 | http://example.org/book?id=7\n"


def test_long_and_compact_records_agree(convert):
    graph = convert(LONG)
    assert texts(graph, URIRef("http://example.org/book?id=7"), DC.creator | DCTERMS.title | DCTERMS.date) == {
        "Bea van Tern",
        "Dunes | and tides",
        "2001-06-21",
    }
    assert set(graph) == set(convert(COMPACT))


def test_a_missing_value_code_is_no_value_and_a_record_needs_a_where(convert):
    graph = convert("erc: (:unkn) Anonymous | One | (:unas) | box-1\n\nerc: A | Two | 1999 | (:unav)\n")
    assert (texts(graph, None, DCTERMS.title), texts(graph, None, DC.creator)) == ({"One"}, set())
    assert "line 3: the record has no `where`" in convert.said


@given(st.lists(st.text(":|%{}!# erc-who", max_size=20), min_size=1, max_size=5))
def test_any_lines_give_elements_or_a_reason(lines):
    with suppress(ValueError):
        assert all(len(element) == 3 for element in erc.elements(lines))
