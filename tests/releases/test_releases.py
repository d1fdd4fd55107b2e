import re

import pytest
from rdflib import DCTERMS, SKOS

from tests.support.publisher import messages, texts
from tests.support.samples import concepts, heading, marc, marcxml, turtle

COUNTS = ("release", "added", "changed", "unchanged", "withdrawn", "rejected")


def counts(report):
    return tuple(report[name] for name in COUNTS)


def test_only_records_that_really_changed_get_a_version(publisher):
    first = concepts(a='skos:note [ :by "me" ; :on 2020 ]', b="skos:broader :a", c="")
    assert counts(publisher.load("v", first)) == (1, 3, 0, 0, 0, 0)
    reordered = concepts("c", b="skos:broader :a", a="skos:note _:other") + '\n_:other :on 2020 ; :by "me" .'
    assert counts(publisher.load("v", reordered)) == (None, 0, 0, 3, 0, 0)
    assert counts(publisher.load("v", first.replace('"c"', '"Sea"') + "\n:d a skos:Concept .")) == (2, 1, 1, 2, 0, 0)


def test_a_merge_withdraws_nothing_and_links_to_what_is_there(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Cliffs", "550 $wg$aLandforms")))
    update = marcxml(heading("sh3", "Dunes", "550 $wg$aCoasts"), heading("sh4", "Landforms"))
    assert counts(publisher.load("s", update, "--merge")) == (2, 2, 0, 0, 0, 0)
    links = publisher.select("SELECT ?a ?b { ?x skos:narrower ?y . ?x skos:prefLabel ?a . ?y skos:prefLabel ?b }")
    assert sorted(links) == [("Coasts", "Dunes"), ("Landforms", "Cliffs")]
    assert publisher.report("verify")["ok"]


def test_a_dry_run_a_diff_and_the_releases_page_use_a_cataloguer_s_words(publisher):
    publisher.load("v", concepts("same", "gone", "renamed", "moved", "retired"))
    source = concepts("same", "new", "renamed", moved="skos:broader :same", retired="owl:deprecated true").replace(
        '"renamed"', '"Other"'
    )
    expected = {
        "new": ["added"],
        "renamed": ["relabelled"],
        "moved": ["moved"],
        "retired": ["deprecated"],
        "gone": ["withdrawn"],
    }
    assert {each["id"]: each["changes"] for each in publisher.load("v", source, "--dry-run")["changes"]} == expected
    assert publisher.get("/v/new").status_code == 404
    publisher.load("v", source, "--release", "spring")
    assert {each["id"]: each["changes"] for each in publisher.report("diff", "v", "1", "spring")["changes"]} == expected
    assert re.search(r"relabelled +renamed +Other \(was “renamed”\)", publisher.run("diff", "v").stdout)
    assert all(words[0] in publisher.get("/v/-/releases").text for words in expected.values())
    assert re.search(r"5 records, 1 deprecated, 1 withdrawn\n.*\n.*release 2 .* spring", publisher.run("status").stdout)


def test_what_an_old_version_says_never_changes(publisher):
    publisher.load("v", concepts("a", b="skos:broader :a"), "--release", "first")
    before = publisher.get("/v/b/-/versions/1.ttl").data
    publisher.load(
        "v", concepts("b", "c", a="skos:related :b").replace('"a"', '"A"'), "--license", "https://example.org/l"
    )
    assert publisher.get("/v/b/-/versions/1.ttl").data == before == publisher.get("/v/-/releases/first/b.ttl").data
    assert texts(publisher.graph("/v/b/-/versions/1.rdf"), None, SKOS.prefLabel) == {"b"}
    assert publisher.get("/v/-/releases/1/c.ttl").status_code == 404
    assert re.search(r"removed</td><th[^>]*>Broader", publisher.get("/v/b/-/history").text)


def test_memento_finds_the_version_of_a_moment(publisher):
    publisher.load("v", concepts("a"))
    publisher.load("v", concepts(a='skos:note "new"'))
    assert '</v/a/-/timegate>; rel="timegate"' in publisher.get("/v/a").headers["Link"]
    mementos = re.findall(r'<([^>]+)>; rel="[a-z ]*memento"; datetime="([^"]+)"', publisher.get("/v/a/-/timemap").text)
    assert [url for url, _ in mementos] == ["/v/a/-/versions/1", "/v/a/-/versions/2"]
    for url, moment in mementos:
        assert publisher.get("/v/a/-/timegate", Accept_Datetime=moment).location == url
        memento = publisher.get(url, "text/turtle")
        assert memento.headers["Memento-Datetime"] == moment
        assert '</v/a>; rel="original"' in memento.headers["Link"]
    assert publisher.get("/v/a/-/timegate").location == mementos[-1][0]
    assert publisher.get("/v/a/-/timegate", Accept_Datetime="yesterday").status_code == 400


def test_the_options_of_the_first_load_are_remembered(publisher):
    publisher.load("s", marcxml(heading("sh1", "Mer")), "--language", "fr", "--title", "Sujets")
    assert publisher.load("s", marcxml(heading("sh1", "Mer")))["release"] is None
    assert texts(publisher.graph("/s.ttl"), publisher.uri("s"), DCTERMS.title) == {"Sujets"}


@pytest.mark.parametrize(("options", "status", "answer"), [((), 3, 303), (("--strict",), 1, 404)])
def test_a_bad_record_is_rejected_by_place_and_the_rest_loads_unless_strict(publisher, options, status, answer):
    report = publisher.load(
        "s", marcxml(heading("sh1", "Coasts"), marc("010 $ash2", "450 $aVariant")), *options, status=status
    )
    assert {"severity": "error", "position": "record 2, line 4", "record": "sh2"}.items() <= report["problems"][
        0
    ].items()
    assert publisher.get("/s/sh1").status_code == answer


def test_a_file_that_cannot_be_read_to_its_end_changes_nothing(publisher):
    publisher.load("v", concepts("a"))
    assert "cut short" in messages(publisher.load("v", concepts("a", "b") + turtle(':c skos:note "open'), status=1))
    assert publisher.get("/v/b").status_code == 404


def test_a_release_of_the_astronomy_thesaurus_changes_seventeen_records(publisher, corpus):
    publisher.load("uat", corpus / "skos/uat/UAT-5.0.0.rdf")
    assert counts(publisher.load("uat", corpus / "skos/uat/UAT-5.1.0.rdf"))[:3] == (2, 0, 17)
    changes = {each["id"]: each["changes"] for each in publisher.report("diff", "uat")["changes"]}
    assert (len(changes), changes["1470"], changes["1782"], changes["2366"]) == (
        17,
        ["deprecated"],
        ["relabelled"],
        ["edited"],
    )
