import json

import pytest
from rdflib import DCTERMS, SKOS

from tests.support.publisher import texts
from tests.support.samples import book, heading, marcxml

HEADINGS = "tag,ind1,subfields,qualified\n"


def everything(convert, graph):
    return graph.serialize(format="nt") + convert.said + str(convert.report.unread)


def withheld(convert):
    return {unread.place.position: unread.values for unread in convert.report.unread if unread.on_purpose}


@pytest.mark.parametrize("tag", ["361", "541", "542", "561", "583"])
def test_a_private_field_is_withheld_even_through_a_crosswalk(convert, tag):
    source = marcxml(book("b1", "Papers", f"{tag} 0 $aSecret", f"{tag} 1 $aOpen", f"{tag} $aUnstated"))
    graph = convert(source, crosswalk=convert.file(f"{HEADINGS}{tag},,a,dcterms:provenance\n"))
    assert texts(graph, None, DCTERMS.provenance) == {"Open", "Unstated"}
    assert "Secret" not in everything(convert, graph)
    assert withheld(convert) == {f"field {tag}": 1}


@pytest.mark.parametrize("indicators", ["00", "0 ", " 0"])
def test_a_field_and_its_880_are_private_together(convert, indicators):
    private = [f"561 {indicators[0]} $6880-01$aSecret", f"880 {indicators[1]} $6561-01/(N$aSecret"]
    graph = convert(marcxml(book("b1", "Papers", *private, "561 1 $6880-02$aOpen", "880 1 $6561-02$aОткрыто")))
    assert texts(graph, None, DCTERMS.provenance) == {"Open", "Открыто"}


@pytest.mark.parametrize("subfields", ["", "ax", "x"])
def test_a_nonpublic_subfield_is_withheld(convert, subfields):
    rows = convert.file(f"{HEADINGS}852,,{subfields},dcterms:description\n")
    graph = convert(marcxml(book("b1", "Papers", "852 $aStacks$xSecret")), crosswalk=rows)
    assert "Secret" not in everything(convert, graph)
    assert withheld(convert)["field 852 $x"] == 1
    assert ("publishes nothing" in convert.said) == (subfields == "x")


@pytest.mark.parametrize("line", ["=561  0\\Secret$aMore", "=561  0\\$aOne\nSecret", "=561  0\\Secret"])
def test_no_warning_quotes_a_private_note(convert, line):
    graph = convert(f"{book('b1', 'Papers')}{line}\n\n{book('b2', 'Letters')}")
    assert convert.said
    assert "Secret" not in everything(convert, graph)


@pytest.mark.parametrize("subfields", ["a", ""])
def test_a_crosswalk_row_drops_the_fields_with_its_indicator(convert, subfields):
    source = marcxml(book("b1", "Papers", "520 4 $aAdvice", "520 3 $aAbstract"))
    rows = convert.file(f"{HEADINGS}520,4,{subfields and 'ab'},\n561,0,{subfields},\n")
    assert texts(convert(source, crosswalk=rows), None, DCTERMS.abstract) == {"Abstract"}
    assert withheld(convert) == {"field 520": 1}


def test_nonpublic_notes_are_published_unless_the_option_omits_them(convert):
    source = marcxml(heading("s1", "Dunes", "667 $aAsk Ann"), book("b1", "Papers", "561 $aUnstated", "561 1 $aOpen"))
    assert texts(convert(source), None, SKOS.note) == {"Ask Ann"}
    assert any("--nonpublic-notes omit" in guess.override for guess in convert.report.guesses)
    graph = convert(source, nonpublic_notes="omit")
    assert texts(graph, None, SKOS.note) | texts(graph, None, DCTERMS.provenance) == {"Open"}
    assert withheld(convert) == {"field 667": 1, "field 561": 1}


@pytest.mark.parametrize("indicator", [0, " 0", "0 "])
def test_a_privacy_indicator_counts_when_it_is_a_number_or_is_padded(convert, indicator):
    fields = [
        {"001": "b1"},
        {"245": {"subfields": [{"a": "Shore papers"}]}},
        {"561": {"ind1": indicator, "subfields": [{"a": "Secret"}]}},
    ]
    graph = convert(json.dumps({"leader": "00000nam a2200000 a 4500", "fields": fields}) + "\n")
    assert "Shore papers" in graph.serialize()
    assert "Secret" not in graph.serialize()
