"""`rename` and `rebase`: what the RDF then states, and what harvesters are told."""

import time

import pytest
from lxml import etree
from rdflib import OWL, URIRef

import lodserver
from tests.support.publisher import BASE
from tests.support.samples import book, concepts, heading, marcxml

NEW_BASE = "https://new.example.net/data/"
TERMS = "id,prefLabel,parent\n1,Coasts,\n2,Dunes,1\n"


def uris_in_store(publisher):
    with lodserver.Site(publisher.folder) as site:
        rows = site.query(f"SELECT ?g ?s ?o {{ GRAPH ?g {{ ?s ?p ?o FILTER (?p != <{OWL.sameAs}>) }} }}")
        return {str(term) for row in rows for term in row if isinstance(term, URIRef)}


def test_a_rename_moves_the_uris_and_the_links_of_other_datasets(publisher):
    publisher.load("lsch", marcxml(heading("sh1", "Drama")))
    publisher.load("books", marcxml(book("b1", "Hamlet", "650  0$aDrama")))
    publisher.load("other", concepts(a=f"skos:closeMatch <{BASE}lsch/sh1#concept> ; skos:note '{BASE}lsch/sh1'"))
    assert publisher.report("rename", "lsch", "lcsh", "--yes")["releases"] == {"lcsh": 2, "other": 2}
    concept = publisher.uri("lcsh/sh1#concept")
    assert (concept, OWL.sameAs, publisher.uri("lsch/sh1#concept")) in publisher.graph("/lcsh/sh1.ttl")
    assert concept in publisher.graph("/books/b1.ttl").all_nodes()
    assert not [uri for uri in uris_in_store(publisher) if "lsch" in uri]
    assert f'"{BASE}lsch/sh1"' in publisher.get("/other/a.nt").text
    assert f"<{BASE}lsch/sh1#concept> <" in publisher.get("/lcsh/sh1/-/versions/1.nt").text
    publisher.run("verify")


def test_a_rebase_moves_only_the_sites_own_uris_and_edits_one_line_of_the_settings(publisher):
    publisher.load("v", TERMS, "--publisher", f"{BASE}about-us")
    publisher.load("own", concepts("a", namespace=f"{BASE}vocab/"))
    file = publisher.folder / "lodserver.toml"
    file.write_text("# Ask the curator first.\n" + file.read_text())
    before = file.read_text()
    publisher.run("rebase", NEW_BASE.rstrip("/"), "--dry-run")
    assert file.read_text() == before
    publisher.run("rebase", NEW_BASE.rstrip("/"), "--yes")
    assert file.read_text() == before.replace(BASE, NEW_BASE)
    uris = uris_in_store(publisher)
    assert {f"{NEW_BASE}v", f"{NEW_BASE}v/1", f"{NEW_BASE}vocab/a"} <= uris
    assert {uri for uri in uris if uri.startswith(BASE)} == {f"{BASE}about-us"}
    publisher.run("verify")


def test_settings_that_still_have_the_old_base_url_are_mended_and_others_are_refused(publisher):
    publisher.load("v", TERMS)
    publisher.run("rebase", NEW_BASE, "--yes")
    publisher.configure(base_url=BASE)
    assert publisher.report("status")["base_url"] == NEW_BASE
    assert NEW_BASE in (publisher.folder / "lodserver.toml").read_text()
    publisher.configure(base_url="https://third.example.org/")
    assert "lodserver rebase https://third.example.org/" in publisher.run("status", status=1).stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["rename", "b", "b"], "called b already"),
        (["rename", "b", "c"], "belongs for good to the dataset c"),
        (["rename", "c", "a"], "belongs for good to the dataset b"),
        (["rename", "b", "gone"], "belongs for good to the dataset gone"),
        (["rename", "b", "vocab"], "has published /vocab/x"),
        (["rename", "b", "search"], "is reserved"),
        (["rename", "gone", "d"], "has been withdrawn"),
        (["rebase", BASE], "already"),
        (["rebase", f"{BASE}a/"], "could not be told"),
        (["rebase", "new.example.org"], "must be like"),
        (["rebase", BASE.replace("id.", "ID.")], "already"),
        (["revert", "b", "9"], "no release “9”. Its latest is 2."),
    ],
)
def test_a_move_that_would_break_a_uri_is_refused(renamed, command, cause):
    assert cause in renamed.run(*command, "--yes", status=1).stderr


@pytest.fixture(scope="module")
def renamed(new_publisher):
    with new_publisher() as made:
        made.load("a", TERMS)
        made.load("c", concepts("x", namespace=f"{BASE}vocab/"))
        made.load("gone", concepts("y"))
        made.run("withdraw", "gone", "--yes")
        made.run("rename", "a", "b", "--yes")
        yield made


def test_a_rename_can_be_undone_and_a_revert_keeps_the_present_uris(publisher):
    publisher.load("a", TERMS)
    publisher.load("a", TERMS.replace("Dunes", "Sand dunes") + "3,Reefs,1\n")
    publisher.run("rename", "a", "b", "--yes")
    publisher.run("rename", "b", "a", "--yes")
    publisher.run("rename", "a", "c", "--yes")
    assert publisher.report("revert", "b", 1, "--yes")["changed"] == 1
    graph = publisher.graph("/c/2.ttl")
    assert set(graph.objects(publisher.uri("c/2"), OWL.sameAs)) == {publisher.uri("a/2"), publisher.uri("b/2")}
    assert "Sand" not in graph.serialize()
    assert publisher.report("diff", "c", 1, 6)["counts"] == {"readdressed": 2}
    publisher.run("verify")


def test_a_backup_keeps_the_moves_and_what_a_revert_needs(publisher):
    publisher.load("a", TERMS)
    publisher.run("rename", "a", "b", "--yes")
    publisher.run("withdraw", "b", "--yes")
    publisher.run("backup", publisher.home / "site.zip")
    with lodserver.Site.restore(publisher.home / "site.zip", publisher.home / "copy") as copy:
        assert copy.revert("a", 1).added == 2
        assert copy.query(f"ASK {{ <{BASE}b/1> <{OWL.sameAs}> <{BASE}a/1> }}").askAnswer


def headers(publisher, **arguments):
    """Harvest every page, and return whether each identifier is deleted, with its datestamp."""
    found = {}
    query = {"verb": "ListIdentifiers", "metadataPrefix": "oai_dc", **arguments}
    while query:
        answer = etree.fromstring(publisher.client.get("/oai", query_string=query).data)
        for header in answer.iterfind(".//{*}header"):
            assert header[0].text not in found
            found[header[0].text] = (header.get("status") == "deleted", header[1].text)
        token = answer.findtext(".//{*}resumptionToken")
        query = token and {"verb": "ListIdentifiers", "resumptionToken": token}
    return found


def live(found):
    return {identifier for identifier, (is_deleted, _) in found.items() if not is_deleted}


def test_a_harvester_that_asks_only_for_changes_keeps_a_true_copy(publisher, monkeypatch):
    monkeypatch.setattr("lodserver.web.protocols.oai.verbs.PAGE_SIZE", 2)
    now = [time.time()]
    monkeypatch.setattr(time, "time", lambda: now[0])
    publisher.load("a", concepts("v", "w", "x", "y", "z"))
    publisher.load("a", concepts("v", "w", "x", "y"))
    copy = headers(publisher)
    steps = [
        (["rename", "a", "b"], "id.example.org:b", "vwxy"),
        (["revert", "b", 1], "id.example.org:b", "vwxyz"),
        (["rebase", "https://new.example.net/"], "new.example.net:b", "vwxyz"),
        (["rename", "b", "c"], "new.example.net:c", "vwxyz"),
        (["rename", "c", "b"], "new.example.net:b", "vwxyz"),
        (["withdraw", "b"], "", ""),
        (["revert", "b", 2], "new.example.net:b", "vwxy"),
    ]
    for command, start, ids in steps:
        now[0] += 60
        publisher.run(*command, "--yes")
        copy |= headers(publisher, set="a", **{"from": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(now[0]))})
        assert live(copy) == {f"oai:{start}/{name}" for name in ids}
        assert copy == headers(publisher)
    for identifier, (is_deleted, datestamp) in copy.items():
        answer = publisher.get(f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={identifier}").text
        assert ('status="deleted"' in answer, datestamp in answer) == (is_deleted, True)
