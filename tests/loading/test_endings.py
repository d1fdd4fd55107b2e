import pytest
from rdflib import DCTERMS, OWL, PROV, RDFS

from tests.support.publisher import messages, parse, texts
from tests.support.samples import concepts, heading, marc, marcxml

SHEET = "occurrenceID,catalogNumber,scientificName,recordedBy,eventDate\n"


def answer(publisher, path):
    response = publisher.get(path, "text/turtle")
    return response.status_code, response.location


def test_a_missing_record_has_a_tombstone_and_returns_to_its_uri(publisher):
    publisher.load("v", concepts("kept", "lost"))
    publisher.load("v", concepts("kept"))
    tombstone = publisher.get("/v/lost", "application/rdf+xml")
    graph = parse(tombstone.data, "rdf")
    assert (tombstone.status_code, texts(graph, None, RDFS.label)) == (410, {"lost"})
    assert texts(graph, None, PROV.invalidatedAtTime)
    assert publisher.base + "v/lost/-/history" in texts(graph, None, RDFS.seeAlso)
    assert [publisher.get(f"/v/lost{each}").status_code for each in ("", ".html", ".ttl", "/-/history")] == [
        410,
        410,
        410,
        200,
    ]
    assert (publisher.count("?s a skos:Concept"), publisher.found(q="lost")) == (1, [])
    assert "lost" not in publisher.get("/v/-/dump.nt").text
    publisher.load("v", concepts("kept", "lost"))
    assert (answer(publisher, "/v/lost"), publisher.found(q="lost")) == ((303, "/v/lost.ttl"), ["lost"])


def test_a_deprecated_record_still_answers_and_names_its_successors(publisher):
    publisher.load("s", marcxml(heading("sh1", "Old", status="x"), heading("sh2", "New", "450 $aOld")))
    graph = publisher.graph("/s/sh1.ttl")
    assert answer(publisher, "/s/sh1") == (303, "/s/sh1.ttl")
    assert (texts(graph, None, OWL.deprecated), texts(graph, None, DCTERMS.isReplacedBy)) == (
        {"true"},
        {publisher.base + "s/sh2#concept"},
    )
    assert "Deprecated." in publisher.get("/s/sh1.html").text


def claiming(number, *former):
    return marc(f"010 $a{number}" + "".join(f"$z{each}" for each in former), f"150 $aHeading {number}")


def test_a_cancelled_number_redirects_but_never_displaces_a_live_record(publisher):
    publisher.load(
        "s",
        marcxml(claiming("sh1", "sh7", "sh8", "sh9"), heading("sh8", "Deleted", status="d"), heading("sh9", "Live")),
    )
    assert [answer(publisher, f"/s/sh{n}") for n in (7, 8, 9)] == [
        (301, "/s/sh1"),
        (301, "/s/sh1"),
        (303, "/s/sh9.ttl"),
    ]
    assert answer(publisher, "/s/sh7.rdf") == (301, "/s/sh1.rdf")


def test_redirects_make_no_chain_and_no_loop(publisher):
    for records in ([claiming("sh1")], [claiming("sh2", "sh1")], [claiming("sh3", "sh2")]):
        publisher.load("s", marcxml(*records))
    assert [answer(publisher, f"/s/sh{n}") for n in (1, 2)] == [(301, "/s/sh3")] * 2
    publisher.load("s", marcxml(claiming("sh1", "sh3")))
    assert [answer(publisher, f"/s/sh{n}") for n in (1, 2, 3)] == [
        (303, "/s/sh1.ttl"),
        (301, "/s/sh1"),
        (301, "/s/sh1"),
    ]


def test_a_corrected_catalogue_number_leads_to_the_first_uri(publisher):
    publisher.load("h", SHEET + "occ-1,A17,Acer rubrum,Gannet,1921\n")
    publisher.load("h", SHEET + "occ-1,A71,Acer rubrum,Gannet,1921\n")
    assert answer(publisher, "/h/a71") == (301, "/h/a17")
    publisher.load("h", SHEET + "occ-1,A71,Acer rubrum,Gannet,1921\nocc-2,A17,Ilex opaca,Tern,1950\n")
    assert "Acer rubrum" in publisher.get("/h/a17.ttl").text
    assert publisher.found(q="Ilex")[0].startswith("a17-")


def test_a_rejected_record_keeps_its_last_good_version(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
    report = publisher.load("s", marcxml(heading("sh1", "Coasts"), marc("010 $ash2", "450 $aNo heading")), status=3)
    assert (report["withdrawn"], publisher.found(q="Dunes")) == (0, ["sh2"])


def test_a_reject_that_cannot_be_identified_holds_back_withdrawals(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
    source = marcxml(heading("sh1", "Coasts"), marc("150 $aDunes"))
    assert "were not withdrawn" in messages(publisher.load("s", source, status=3))
    assert publisher.load("s", source, "--force", status=3)["withdrawn"] == 1


@pytest.mark.parametrize(("size", "kept", "status"), [(200, 179, 1), (200, 180, 0), (20, 10, 0), (20, 9, 1)])
def test_a_mass_withdrawal_stops_the_load_unless_it_is_forced(publisher, size, kept, status):
    names = [f"c{n}" for n in range(size)]
    publisher.load("v", concepts(*names))
    report = publisher.load("v", concepts(*names[:kept]), status=status)
    assert (f"c{kept}: c{kept}" in messages(report, "error"), publisher.get(f"/v/c{kept}").status_code) == (
        (True, 303) if status else (False, 410)
    )
    publisher.load("v", concepts(*names[:kept]), "--force")
    assert publisher.get(f"/v/c{kept}").status_code == 410


def test_a_renumbered_sheet_stops_the_load(publisher):
    def sheet(*labels):
        return "id,prefLabel\n" + "".join(f"{n},{label}\n" for n, label in enumerate(labels, 1))

    publisher.load("v", sheet("Coast", "Dune", "Cliff", "Marsh"))
    report = publisher.load("v", sheet("Beach", "Coast", "Dune", "Cliff", "Marsh"), status=1)
    assert "2: was “Dune”, now “Coast”, which was 1" in messages(report)


def test_source_ids_that_went_from_http_to_https_are_the_same_records(publisher):
    names = [f"c{n}" for n in range(30)]
    publisher.load("v", concepts(*names))
    report = publisher.load("v", concepts(*names, namespace="https://example.org/v/"))
    assert (report["added"], report["withdrawn"]) == (0, 0)
    assert publisher.get("/-/lookup?uri=http://example.org/v/c1").location == "/v/c1.html"


def test_a_changed_base_url_or_id_option_is_refused(publisher):
    publisher.load("v", concepts("a", "b"))
    assert "--namespace cannot change" in messages(
        publisher.load("v", concepts("a"), "--namespace", "http://example.org/", status=1)
    )
    publisher.configure(base_url="https://other.example.org/")
    assert "base_url cannot change" in publisher.run("status", status=1).stderr


def test_a_sheet_without_ids_gets_a_copy_with_them(publisher):
    publisher.load("v", "Level 1,Level 2\nCoast,Dune\nCoast,Cliff\n")
    [dune], [copy] = publisher.found(q="Dune"), (publisher.folder / "files/v/sheets").glob("*.csv")
    assert "may only have been renamed" in messages(
        publisher.load("v", "Level 1,Level 2\nCoast,Sand dune\nCoast,Cliff\n", status=1)
    )
    assert publisher.load("v", copy)["changed"] == 0
    assert publisher.load("v", copy.read_text("utf-8-sig").replace("Dune", "Sand dune"))["changed"] == 1
    assert publisher.found(q="Sand dune") == [dune]
