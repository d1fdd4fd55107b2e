import json
from urllib.robotparser import RobotFileParser

import feedparser
import lxml.html
import signposting
from lxml import etree
from rdflib import DCAT, RDF, VOID

from tests.support import servers
from tests.support.publisher import parse
from tests.support.samples import concepts

SITEMAP = "http://www.sitemaps.org/schemas/sitemap/0.9"


def test_a_feed_is_found_from_the_page_and_lists_every_change_newest_first(publisher):
    names = [f"c{n}" for n in range(150)]
    publisher.load("v", concepts(*names))
    publisher.load("v", concepts(*names[1:]))
    for page in ("/", "/v.html"):
        [path], entries = (
            lxml.html.fromstring(publisher.get(page).data).xpath("//link[@type='application/atom+xml']/@href"),
            [],
        )
        while path:
            feed = feedparser.parse(publisher.get(path).data)
            assert not feed.bozo
            entries += feed.entries
            path = next((link.href for link in feed.feed.links if link.rel == "next"), None)
        assert (entries[0].title, entries[0].tags[0].term) == ("c0", "withdrawn")
        assert len({each.id for each in entries}) == len(entries) == 151


def test_feeds_and_sitemaps_are_valid(demo, corpus, xml_schema):
    etree.RelaxNG(file=corpus / "schemas/atom/atom.rng").assertValid(etree.fromstring(demo.get("/-/feed.atom").data))
    xml_schema({SITEMAP: "siteindex.xsd"}).assertValid(etree.fromstring(demo.get("/sitemap.xml").data))
    xml_schema({SITEMAP: "sitemap.xsd"}).assertValid(etree.fromstring(demo.get("/sitemap-subjects-1.xml").data))


def test_robots_txt_leads_to_sitemaps_that_list_every_record(demo):
    def listed(url):
        return [each.text for each in etree.fromstring(demo.get("/" + url.removeprefix(demo.base)).data).iter("{*}loc")]

    robots = RobotFileParser()
    robots.parse(demo.get("/robots.txt").text.splitlines())
    pages = [page for index in robots.site_maps() for sitemap in listed(index) for page in listed(sitemap)]
    assert {f"{demo.base}subjects/ex{n:04}.html" for n in range(1, 37)} <= set(pages)
    assert all(robots.can_fetch("any", page) for page in pages)
    assert not robots.can_fetch("any", demo.base + "search.json")


def test_the_site_and_its_datasets_describe_themselves(demo):
    graph, dataset = parse(demo.get("/.well-known/void").data, "ttl"), demo.uri("subjects")
    assert {VOID.Dataset, DCAT.Dataset} <= set(graph.objects(dataset, RDF.type))
    assert graph.value(dataset, VOID.entities).value == 36
    assert {
        demo.get("/" + each.removeprefix(demo.base)).status_code for each in graph.objects(dataset, VOID.dataDump)
    } == {200}
    described = json.loads(
        lxml.html.fromstring(demo.get("/subjects.html").data).findtext(".//script[@type='application/ld+json']")
    )
    assert (described["@type"], described["license"]) == ("Dataset", "https://example.org/licence")


def test_a_record_s_page_has_dublin_core_tags_and_the_microformat(demo):
    page = lxml.html.fromstring(demo.get("/herbarium/esh0001.html").data)
    assert (
        page.xpath("//meta[@name='DC.creator']/@content")
        == page.xpath("//dl[@class='dublincore']/dd[@class='creator']/text()")
        == ["A. Gannet"]
    )


def test_the_signposting_client_reads_a_record(demo):
    with servers.lodserver(demo.folder) as server:
        found = signposting.find_signposting_http(server.url + "herbarium/esh0001")
    assert found.citeAs.target == demo.base + "herbarium/esh0001"
    assert (server.url + "herbarium/esh0001.ttl", "text/turtle") in {
        (each.target, each.type) for each in found.describedBy
    }
    assert found.license.target == "https://example.org/licence"


def test_every_example_on_the_api_page_works(demo):
    links = lxml.html.fromstring(demo.get("/-/api").data).xpath("//main//a/@href")
    assert len(links) > 10
    assert [each for each in links if each.startswith("/") and demo.get(each).status_code >= 400] == []


def test_the_access_log_says_who_reads_what(publisher):
    publisher.load("v", concepts("a"))
    publisher.configure(access_log="access.log")
    publisher.get("/v/a", "text/turtle", User_Agent="Mozilla/5.0 (compatible; Examplebot/2.1)")
    publisher.get("/v/a.ttl", User_Agent="Mozilla/5.0 (compatible; Examplebot/2.1)")
    publisher.get("/v/a%0Aforged.html", User_Agent='say "x"')
    summary = publisher.report("status", "--log", publisher.folder / "access.log")
    assert (summary["requests"], summary["unreadable_lines"], summary["agents_and_formats"]) == (
        3,
        0,
        {"Examplebot: text/turtle": 1},
    )
    assert '"accept": "text/turtle"' in (publisher.folder / "access.log").read_text()
    assert "Examplebot" in publisher.run("status", "--log", publisher.folder / "access.log").stdout


def test_health_is_always_served_and_metrics_only_on_request(demo, publisher):
    assert demo.json("/-/health")["status"] == "ok"
    assert 'lodserver_records{dataset="subjects"} 36' in demo.get("/-/metrics").text
    assert publisher.get("/-/metrics").status_code == 404
