"""Do rows that share a label, in a sheet without ids, get ids of their own and keep them?"""

import pytest
from rdflib import SKOS

from lodserver.cli.output import EXIT_WITH_PROBLEMS
from tests.support.publisher import messages

TOPS = "prefLabel,parent\nCoasts,\nRivers,\nLakes,\n"
# The last release made this id from the label "Other".
PLAIN_ID = "f97e9da0"


def sheet(*parents):
    return TOPS + "".join(f"Other,{parent}\n" for parent in parents)


def ids_by_parent(publisher):
    graph = publisher.graph("/t/-/dump.nt")
    return {
        str(graph.value(parent, SKOS.prefLabel)): concept.rpartition("/")[2]
        for concept, parent in graph.subject_objects(SKOS.broader)
        if str(graph.value(concept, SKOS.prefLabel)) == "Other"
    }


@pytest.mark.parametrize(
    "source",
    [
        sheet("Coasts", "Rivers"),
        "prefLabel,outlineLevel\nCoasts,1\nOther,2\nRivers,1\nOther,2\n",
        "prefLabel,path\nCoasts,Coasts\nOther,Coasts > Other\nRivers,Rivers\nOther,Rivers > Other\n",
        "statement,parent\nCoasts,\nOther,Coasts\nRivers,\nOther,Rivers\n",
    ],
)
def test_one_label_under_two_parents_gives_two_records(publisher, source):
    publisher.load("t", source)
    ids = ids_by_parent(publisher)
    assert ids.keys() == {"Coasts", "Rivers"}
    assert ids["Coasts"] != ids["Rivers"]


@pytest.mark.parametrize("first", [("Coasts",), ("Coasts", "Rivers")])
def test_each_keeps_its_id_while_namesakes_come_and_go(publisher, first):
    known = {}
    for parents in (first, ("Rivers", "Coasts"), ("Rivers",), ("Lakes", "Rivers"), ("Lakes", "Coasts", "Rivers")):
        publisher.load("t", sheet(*parents))
        ids = ids_by_parent(publisher)
        assert ids.keys() == set(parents)
        known = ids | known
        assert ids.items() <= known.items()
    assert len(set(known.values())) == 3
    assert (known["Coasts"] == PLAIN_ID) == (len(first) == 1)


def test_a_lone_term_keeps_its_id_under_a_new_parent(publisher):
    for parents in (("Coasts",), ("Rivers",), ("Coasts", "Rivers")):
        publisher.load("t", sheet(*parents))
    assert ids_by_parent(publisher)["Rivers"] == PLAIN_ID


def test_a_published_id_is_not_given_by_guesswork(publisher):
    publisher.load("t", sheet("Lakes"))
    report = publisher.load("t", sheet("Coasts", "Rivers"), status=EXIT_WITH_PROBLEMS)
    assert "the label “Other” is also on line 6" in messages(report)
    assert f"give the published one the id {PLAIN_ID}" in messages(report)
    assert ids_by_parent(publisher) == {"Lakes": PLAIN_ID}


def test_one_label_twice_under_one_parent_is_rejected_for_its_label(publisher):
    report = publisher.load(
        "t", "prefLabel,definition\nBank,Of a river\nBank,Of sand\nDune,\n", status=EXIT_WITH_PROBLEMS
    )
    assert "the label “Bank” is also on line 3, and no parent tells them apart" in messages(report)
    assert "identifier" not in messages(report)


def test_level_columns_make_one_concept_of_a_label_and_say_so(publisher):
    report = publisher.load("t", "Level 1,Level 2\nCoasts,Other\nRivers,Other\n")
    assert "the label “Other” is under both “Coasts” and “Rivers”" in messages(report)
    assert ids_by_parent(publisher) == {"Coasts": PLAIN_ID, "Rivers": PLAIN_ID}
