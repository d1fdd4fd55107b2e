"""Does a sheet that format 1's reader loaded keep its URIs, now that its columns are read differently?"""

import pytest

from converters.formats.standards.sheet_former import _CHOICE, FormerKeys
from converters.rdf.terms import digest
from tests.converters.test_standards_sheets import COMPETENCIES, MOODLE


@pytest.fixture
def load_as_format_1(publisher, monkeypatch):
    """Load a sheet that has format 1's keys as its ids, and leave no record of which reader did it."""

    def load(sheet):
        with monkeypatch.context() as patch:
            patch.setattr(FormerKeys, "apply", lambda keys, nodes: keys._job.choices.pop(_CHOICE))
            publisher.load("d", sheet)

    return load


@pytest.mark.parametrize(
    ("old_id", "sheet"),
    [
        (digest("Coasts", 8), "Concept IRI,Preferred Label\nhttps://v.example.org/c1,Coasts\n"),
        (digest("Shores", 8), "Title,Name\nShores,Coasts\n"),
        ("sh:c1", "PREFIX,sh,https://v.example.org/\nURI,skos:prefLabel,skos:note\nsh:c1,Coasts,\n"),
        ("7", "Identifier,ID,Label\n7,8,Coasts\n"),
    ],
)
def test_a_row_whose_id_is_read_differently_keeps_its_uri(publisher, load_as_format_1, old_id, sheet):
    load_as_format_1(f"id,prefLabel\n{old_id},Coast\n")
    report = publisher.load("d", sheet)
    assert (report["added"], report["withdrawn"]) == (0, 0)
    assert "Coasts" in publisher.get(f"/d/{old_id.replace(':', '-')}.ttl").text


def test_a_uri_never_passes_to_the_row_that_now_has_its_id(publisher, load_as_format_1):
    load_as_format_1("id,prefLabel\n1,Coasts\n2,Dunes\n")
    for _ in range(2):
        publisher.load(
            "d", "code,Concept IRI,label\n1,https://v.example.org/2,Coasts\n2,https://v.example.org/1,Dunes\n"
        )
        assert "Coasts" in publisher.get("/d/1.ttl").text


def test_a_merge_may_bring_only_a_document(publisher):
    publisher.load("d", MOODLE + COMPETENCIES)
    assert publisher.load("d", MOODLE.replace("Boat skills", "Boating"), "--merge")["withdrawn"] == 0


def test_the_copy_with_ids_keeps_named_levels_and_every_uri(publisher):
    publisher.load("d", "Topic,Strand,Standard\nCounting,Number,Count up\n,,Count down\nAdding,,Add two\n")
    (copy,) = publisher.folder.rglob("*.with-ids.csv")
    report = publisher.load("d", copy)
    assert (report["added"], report["changed"], report["withdrawn"]) == (0, 0, 0)
