"""Every route tells the truth after a rename, a rebase, a withdrawal or a revert."""

import json
import re
from urllib.parse import quote, urljoin

import pytest
from lxml import etree, html
from rdflib import FOAF, OWL, RDFS, SKOS, Literal, URIRef

from tests.support.publisher import BASE

NEW = "https://new.example.net/"
PLANTS = "id,prefLabel,broader\noak,Oak,tree\ntree,Tree,\n"
BOOKS = f"""
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<http://example.com/topics/wood> a skos:Concept; skos:prefLabel "Wood"@en; skos:closeMatch <{BASE}plnts/oak> .
"""
LABELLED = """
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
@prefix : <https://id.example.org/terms/> .
:a a skos:Concept; xl:prefLabel :LABEL . :LABEL a xl:Label; xl:literalForm "Ash"@en .
:b a skos:Concept; skos:prefLabel "Beech"@en .
"""
ATOM = {"a": "http://www.w3.org/2005/Atom"}


def load_plants(publisher, name="plnts", sheet=PLANTS):
    publisher.load(name, publisher.file(sheet, "plants.csv"))


def move(publisher):
    publisher.run("rename", "plnts", "plants", "--yes")
    publisher.run("rebase", NEW, "--yes")


def visible_text(publisher, path):
    page = html.fromstring(publisher.get(path, "text/html").text)
    return " ".join(page.find(".//main").text_content().split())


def feed_ids(publisher, path):
    return etree.fromstring(publisher.get(path).data).xpath("//a:id/text()", namespaces=ATOM)


def broken_links(publisher, *starts):
    """Follow the pages' links within the site, apart from searches and the other formats of a page."""
    referrers, pending, broken = dict.fromkeys(starts, ""), list(starts), {}
    while pending:
        path = pending.pop()
        response = publisher.get(path, "text/html")
        if response.status_code >= 400 and response.status_code != 410:
            broken[path] = response.status_code, referrers[path]
        links = [response.location] if response.location else []
        if response.mimetype == "text/html":
            links += html.fromstring(response.text).xpath("//@href | //@src")
        for link in links:
            link = urljoin(path, link).partition("#")[0]
            assert not link.startswith(BASE) or publisher.base == BASE, (path, link)
            is_other_format = re.search(r"\.(rdf|jsonld|json|nt|n3)(\.gz)?$", link)
            if link.startswith("/") and link not in referrers and not is_other_format and "&" not in link:
                referrers[link] = path
                pending.append(link)
    return broken


@pytest.fixture(scope="module")
def moved(new_publisher):
    """A site that was renamed and rebased while its server ran."""
    with new_publisher(naan="99999", public_quality=True) as publisher:
        load_plants(publisher)
        publisher.load("topics", publisher.file(BOOKS, "topics.ttl"))
        specimen = "catalogNumber,scientificName,locality,recordedBy\nX1,Quercus alba,By the mill,A. Gannet\n"
        publisher.load("herbarium", publisher.file(specimen, "specimens.csv"))
        publisher.load("terms", publisher.file(LABELLED.replace("LABEL", "first"), "terms.ttl"))
        publisher.load("terms", publisher.file(LABELLED.replace("LABEL", "second"), "terms.ttl"))
        publisher.feeds = {path: feed_ids(publisher, path) for path in ("/feed.atom", "/plnts/-/feed.atom")}
        publisher.ark = re.search(r"ark:\w+/\w+", publisher.get("/plnts/oak?info").text)[0]
        publisher.etag = publisher.get("/topics/-/dump.nt").headers["ETag"]
        move(publisher)
        publisher.base = NEW
        yield publisher


def test_no_page_of_a_moved_site_has_a_broken_link(moved):
    assert broken_links(moved, "/") == {}


def test_a_running_server_states_only_the_new_base(moved):
    paths = ["/-/api", "/sparql", "/-/site.ttl", "/opensearch.xml", "/robots.txt", "/sitemap.xml", "/plants/oak?info"]
    for path in [*paths, "/plants/-/reconcile", "/rest/v1/plants/topConcepts", "/search.json?q=oak"]:
        assert BASE not in moved.get(path).text, path
    assert moved.select("SELECT (<plants> AS ?uri) {}") == [(NEW + "plants",)]
    assert moved.get("/topics/-/dump.nt", If_None_Match=moved.etag).status_code == 200


@pytest.mark.parametrize("start", [BASE + "plnts", BASE + "plants", NEW + "plnts", "http://id.example.org/plnts"])
def test_whatever_takes_a_uri_finds_a_former_one(moved, start):
    assert moved.get(f"/-/lookup?uri={start}/oak").location == "/plants/oak.html"
    assert moved.get(f"/-/lookup?uri={start}/oak%23x").location == "/plants/oak.html"
    assert moved.json("/rest/v1/plants/label", uri=start + "/oak")["prefLabel"] == "Oak"
    assert moved.found(under=start + "/tree", vocabulary=start) == ["oak", "tree"]
    [mapping] = moved.json("/-/mappings.json", term=start + "/oak")["mappings"]
    assert mapping["objects"][0]["uri"] == NEW + "plants/oak"
    queries = json.dumps({"q": {"query": start + "/oak"}})
    assert moved.json("/plants/-/reconcile", queries=queries)["q"]["result"][0]["id"] == "oak"


def test_a_part_that_was_dropped_before_a_move_is_still_gone_and_not_unknown(moved):
    assert moved.get("/terms/first").status_code == 410
    for base in (BASE, NEW):
        assert moved.get(f"/-/lookup?uri={base}terms/first").status_code == 410
        assert moved.get(f"/-/lookup?uri={base}terms/second").location == "/terms/a.html"


def test_parameters_take_a_former_name(moved):
    assert moved.found(dataset="plnts", q="oak") == ["oak"]
    assert moved.found(identifier=BASE + "plnts/oak", namespace="plnts") == ["oak"]
    assert moved.json("/-/autocomplete", dataset="plnts", q="oa")["results"][0]["dataset"] == "plants"
    assert moved.json("/rest/v1/search", vocab="plnts", query="oak")["results"][0]["vocab"] == "plants"
    assert len(moved.json("/topics/-/mappings.json", vocabulary="plnts")["mappings"]) == 1
    assert "what: Oak" in moved.get("/?in(plnts)find(oak)").text
    assert "branch" in moved.json("/plants/-/tree.json", open="plnts/oak")["children"][0]
    assert moved.get(f"/{moved.ark}").location == "/plants/oak"
    graph = {"default-graph-uri": BASE + "plnts"}
    assert moved.json("/sparql", query="ASK { ?s ?p ?o }", **graph)["boolean"]


def test_a_page_gives_its_former_uris_once_and_keeps_every_tie_in_its_rdfa(moved):
    text = visible_text(moved, "/herbarium/x1.html")
    assert f"Former URI: {BASE}herbarium/x1" in text
    assert (text.count(BASE), "Same as" in text) == (1, False)
    ties = {str(former) for former in moved.graph("/herbarium/x1.nt").objects(None, OWL.sameAs)}
    in_rdfa = html.fromstring(moved.get("/herbarium/x1.html").text).xpath(f"//*[@property='{OWL.sameAs}']/@resource")
    assert len(ties) > 1
    assert set(in_rdfa) == ties
    assert f"Former URIs: {BASE}plants, {BASE}plnts" in visible_text(moved, "/plants.html")


def test_a_tie_is_neither_a_mapping_nor_a_fault(moved):
    assert moved.json("/plants/-/mappings.json")["mappings"] == []
    assert [row["predicate"] for row in moved.json("/topics/-/mappings.json")["mappings"]] == ["skos:closeMatch"]
    assert moved.json("/rest/v1/plants/mappings", uri=NEW + "plants/oak")["mappings"] == []
    assert "owl:sameAs" not in moved.get("/plants/-/reconcile/properties").text
    assert moved.report("check", "plants")["errors"] == 0


@pytest.mark.parametrize("extension", ["ttl", "rdf", "jsonld"])
def test_a_version_from_before_a_move_is_about_the_uri_that_it_had(moved, extension):
    for number, uri in enumerate([BASE + "plnts/oak", BASE + "plants/oak", NEW + "plants/oak"], 1):
        graph = moved.graph(f"/plants/oak/-/versions/{number}.{extension}")
        assert list(graph.objects(None, FOAF.primaryTopic)) == [URIRef(uri)]
        assert str(graph.value(URIRef(uri), SKOS.prefLabel)) == "Oak"


def test_a_history_shows_a_move_as_a_move(moved):
    text = visible_text(moved, "/plants/oak/-/history.html")
    assert "The dataset plnts was renamed to plants." in text
    assert f"The URI changed from {BASE}plnts/oak to {BASE}plants/oak" in text
    assert "removed" not in text
    version = visible_text(moved, "/plants/oak/-/versions/1.html")
    assert f"URI in that release: {BASE}plnts/oak" in version
    assert f"Broader {NEW}plants/tree" in version
    timemap = moved.client.get("/plnts/oak/-/timemap", follow_redirects=True).text
    assert re.findall(r"/plants/oak/-/versions/(\d)", timemap) == ["1", "2", "3"]


def test_a_move_changes_no_atom_id(moved):
    for path, (feed_id, *entry_ids) in moved.feeds.items():
        new_feed_id, *new_entry_ids = feed_ids(moved, path.replace("plnts", "plants"))
        assert (new_feed_id, new_entry_ids[-len(entry_ids) :]) == (feed_id, entry_ids)
        assert len(set(new_entry_ids)) == len(new_entry_ids) > len(entry_ids)


def test_whatever_describes_a_release_gives_its_note(moved):
    note = "The dataset plnts was renamed to plants."
    for path in ("/plants/-/releases.html", "/plants/-/releases/2.html", "/plants/oak/-/versions/2.html"):
        assert note in visible_text(moved, path)
    assert note in moved.get("/plants/-/feed.atom").text
    assert (None, RDFS.comment, Literal(note, lang="en")) in moved.graph("/plants/-/releases/2.ttl")


def test_a_rule_follows_its_dataset_and_its_value_through_a_move(publisher):
    load_plants(publisher)
    rule = {"dataset": "plnts", "kind": "pass", "property": "dcterms:subject", "value": BASE + "plnts/tree"}
    publisher.configure(rules=[rule])
    move(publisher)
    assert f"object> <{NEW}plants/tree>" in publisher.get("/plants/oak.nt").text
    assert "not a dataset" not in publisher.run("check", "plants").output


def test_a_revert_is_a_new_memento(publisher):
    load_plants(publisher)
    load_plants(publisher, sheet=PLANTS.replace("Oak", "Oaks"))
    publisher.run("revert", "plnts", "1", "--yes")
    assert publisher.get("/plnts/oak/-/timegate").location == "/plnts/oak/-/versions/3"
    assert "Reverted" in visible_text(publisher, "/plnts/oak/-/history.html")


@pytest.fixture(scope="module", params=["withdrawn", "purged"])
def withdrawn(new_publisher, request):
    with new_publisher(public_quality=True, metrics=True) as publisher:
        load_plants(publisher)
        publisher.load("topics", publisher.file(BOOKS, "topics.ttl"))
        publisher.run("rename", "plnts", "plants", "--yes")
        publisher.run("withdraw", "plants", "--yes")
        if request.param == "purged":
            publisher.run("purge", "plants", "--yes")
        yield publisher


def test_a_withdrawn_dataset_and_its_views_are_gone(withdrawn):
    endings = [
        *("", ".html", ".ttl", "?info", "?find(oak)", "/oak", "/oak.rdf", "/oak.en.html", "/oak?info", "/oak/-/parent"),
        *("/oak/-/qr.svg", "/-/dump.nt", "/-/members", "/-/browse", "/-/feed.atom", "/-/media/0-lq.jpg", "/-/labels"),
        *("/-/label/Oak", "/-/suggest?q=o", "/-/reconcile", "/-/reconcile/preview?id=oak", "/-/mappings.csv"),
        *("/-/quality", "/-/coverage.json", "/-/tree.json", "/-/outline", "/-/links"),
    ]
    for template in [*("/NAME" + ending for ending in endings), "/rest/v1/NAME/", "/sitemap-NAME-1.xml"]:
        for name in ("plants", "plnts"):
            response = withdrawn.client.get(template.replace("NAME", name), follow_redirects=True)
            assert response.status_code == 410, template
    assert withdrawn.get("/plants/elm").status_code == 404
    tombstone = withdrawn.graph("/plants/oak.ttl", 410)
    assert (URIRef(BASE + "plants/oak"), OWL.sameAs, URIRef(BASE + "plnts/oak")) in tombstone


def test_nothing_lists_a_withdrawn_dataset(withdrawn):
    paths = ["/", "/-/site.ttl", "/search", "/search.json?q=oak", "/sparql", "/sitemap.xml", "/-/api", "/-/metrics"]
    paths += ["/rest/v1/vocabularies?lang=en", "/rest/v1/search?query=oak", "/?info", "/?find(oak)", "/-/suggest?q=oa"]
    paths += ["/-/autocomplete?q=oa", "/sparql?query=" + quote("SELECT ?g { GRAPH ?g { ?s ?p ?o } }")]
    for path in paths:
        response = withdrawn.get(path)
        assert (response.status_code, "plants" in response.text) == (200, False), path
    assert "/plants" not in withdrawn.get("/feed.atom").text


def test_no_page_links_to_a_404_after_a_withdrawal(withdrawn):
    assert broken_links(withdrawn, "/", "/plants", "/plants/oak", "/plants/oak/-/timegate") == {}
