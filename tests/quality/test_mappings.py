import csv
import re

import pytest
from rdflib import SKOS

from tests.support.samples import concepts, turtle

SHEET = """source term,relation,target term,source vocabulary,target vocabulary,rating
Hacker,=,Hacking,a,b,high
Isdn,<,Telephony,a,b,medium
Hacker,^+,Computers + Crime,a,b,low
Virus,0,,a,b,
"""


@pytest.fixture
def site(publisher):
    publisher.load("a", concepts("Hacker", "Isdn", "Virus", namespace="http://example.org/a/"))
    publisher.load("b", concepts("Hacking", "Telephony", "Computers", "Crime", namespace="http://example.org/b/"))
    return publisher


def rows(site, path, **query):
    return {
        (each["subject"]["label"], each["predicate"], *sorted(end["label"] for end in each["objects"]))
        for each in site.json(path, **query)["mappings"]
    }


def test_a_concordance_keeps_its_relations_direction_and_ratings(site):
    site.load("m", SHEET)
    assert rows(site, "/m/-/mappings.json") == {
        ("Hacker", "skos:exactMatch", "Hacking"),
        ("Isdn", "skos:broadMatch", "Telephony"),
        ("Hacker", "skos:relatedMatch", "Computers", "Crime"),
        ("Virus", "skos:mappingRelation"),
    }
    assert (
        rows(site, "/-/mappings.json", term="telephony")
        == rows(site, "/b/-/mappings.json", vocabulary="a", relation="broader")
        == {("Isdn", "skos:broadMatch", "Telephony")}
    )
    for path in ("/a/Isdn", "/b/Telephony"):
        graph = site.graph(path + ".ttl")
        assert ((None, SKOS.broadMatch, None) in graph, (None, SKOS.narrowMatch, None) in graph) == (True, False)
        assert re.search(r"Isdn.*Broader elsewhere.*medium.*Telephony", site.get(path + ".html").text)
    assert site.count("?s skos:relatedMatch ?o") == 0


@pytest.mark.parametrize(("ending", "count"), [("csv", 4), ("sssom.tsv", 3), ("ttl", 2)])
def test_an_export_loads_again_as_the_same_mappings(site, ending, count):
    site.load("m", SHEET)
    site.load("copy", site.get(f"/m/-/mappings.{ending}").data)
    assert len(rows(site, "/copy/-/mappings.json")) == count
    assert rows(site, "/copy/-/mappings.json") <= rows(site, "/m/-/mappings.json")


def test_align_proposes_by_labels_and_neighbours_flags_homonyms_and_publishes_nothing(publisher):
    publisher.load(
        "a",
        concepts("Planets", "Dunes", "Unmatched", Mercury="skos:broader :Planets", namespace="http://example.org/a/"),
    )
    twins = "\n".join(
        f':under{name} a skos:Concept ; skos:prefLabel "Mercury"@en ; skos:broader :{name} .'
        for name in ("Metals", "Planets")
    )
    publisher.load(
        "b",
        concepts("Metals", "Planets", "Dune", namespace="http://example.org/b/")
        + turtle(twins, "http://example.org/b/"),
    )
    text = publisher.run("align", "a", "b").stdout
    proposed = {
        row["subject_id"]: row
        for row in csv.DictReader((line for line in text.splitlines() if line[0] != "#"), delimiter="\t")
    }
    assert {key: row["object_id"] for key, row in proposed.items()} == {
        "a:Planets": "b:Planets",
        "a:Dunes": "b:Dune",
        "a:Mercury": "b:underPlanets",
    }
    assert "homonym" in proposed["a:Mercury"]["comment"]
    assert rows(publisher, "/a/-/mappings.json") == set()
    assert publisher.load("reviewed", text)["added"] == len(rows(publisher, "/a/-/mappings.json")) == 3


def test_align_beats_equal_labels_on_the_doremus_genres(publisher, corpus):
    for name in ("diabolo", "iaml"):
        publisher.load(name, corpus / f"skos/doremus/genre-{name}.ttl")
    said = publisher.run(
        "align", "diabolo", "iaml", "--reference", corpus / "skos/doremus/genres_iaml_diabolo.ttl"
    ).stderr
    assert float(re.search(r"150 known pairs.*F1 (0\.\d+)", said)[1]) >= 0.85


def test_align_beats_tf_idf_on_two_maths_standards(real, corpus):
    said = real.run(
        "align",
        "sc-math",
        "ccss-math",
        "--top",
        5,
        "--reference",
        corpus / "standards/alignments/sc-math_to_ccss-math.csv",
    ).stderr
    assert float(re.search(r"top 5 for ([\d.]+)% of their 176", said)[1]) >= 62


def test_slips_in_a_concordance_are_found(publisher):
    publisher.load("a", "id,prefLabel\n1,Dunes\n2,Tides\n")
    publisher.load("b", "id,prefLabel\n1,Sea\n")
    rows = (
        "subject,relation,object,source vocabulary,target vocabulary\nDunnes,=,Sea,a,b\nTides,=,Sea,a,b\nTides,0,,a,b\n"
    )
    assert "the site holds no “Dunnes”" in publisher.run("load", "m", publisher.file(rows)).stderr
    assert publisher.report("check", "m", status=3)["counts"] == {"contradictory-mappings": 1, "unlinked-mappings": 1}
    assert "Tides,a,0,,,b" in publisher.get("/m/-/mappings.csv?vocabulary=b").text
    assert (len(publisher.found(q="Tides")), len(publisher.found(q="Tides", dataset="m"))) == (1, 2)
