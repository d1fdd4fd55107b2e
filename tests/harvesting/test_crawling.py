import pytest
from rdflib import PROV, SKOS

from tests.support import servers
from tests.support.publisher import messages, texts
from tests.support.samples import heading, marcxml, turtle


def crawl(publisher, url, *options, status=0):
    return publisher.report("crawl", "copy", url, "--delay", 0, *options, status=status)


def labels(publisher):
    return {label for (label,) in publisher.select("SELECT ?label { ?s a skos:Concept ; skos:prefLabel ?label }")}


def test_a_second_lodserver_is_crawled_and_only_a_410_withdraws(publisher, new_publisher):
    port, records = (
        servers.free_port(),
        [heading("x1", "Coasts"), heading("x2", "Dunes", "550 $wg$aCoasts"), heading("x3", "Reefs")],
    )
    with new_publisher(base_url=f"http://127.0.0.1:{port}/") as other:
        other.load("s", marcxml(*records))
        url = other.serve(port).url
        assert crawl(publisher, url)["added"] == 3
        assert crawl(publisher, url)["release"] is None
        other.load("s", marcxml(*records[:2]))
        assert crawl(publisher, url)["withdrawn"] == 1
    graph, dunes = publisher.graph("/copy/x2.ttl"), other.uri("s/x2#concept")
    assert texts(graph, dunes, SKOS.broader) == {f"{url}s/x1#concept"}
    assert texts(graph, dunes, PROV.wasDerivedFrom) == {f"{url}s/x2.ttl"}


@pytest.fixture
def web():
    """A small site, and another host that it links to."""
    pages = {}

    def answer(path, headers):
        status, media_type, body = pages.get(path, (404, "text/plain", ""))
        if status == 303:
            return 303, {"Location": body}, b""
        return (
            (304, {}, b"")
            if status == 200 and headers["If-None-Match"] == '"1"'
            else (status, {"Content-Type": media_type, "ETag": '"1"', "Retry-After": "0"}, body.encode())
        )

    with servers.mock(answer) as host, servers.mock(answer) as elsewhere:

        def concept(name, more=""):
            return (
                200,
                "text/turtle",
                turtle(f':{name} a skos:Concept ; skos:prefLabel "{name}" ; {more} .', host.url + "id/"),
            )

        pages |= {
            "/robots.txt": (200, "text/plain", f"User-agent: *\nDisallow: /id/private\nSitemap: {host.url}sitemap.xml"),
            "/": (
                200,
                "text/html",
                '<html><link rel="meta" type="text/turtle" href="/meta.ttl"><link rel="alternate" '
                'type="application/atom+xml" href="/feed">',
            ),
            "/meta.ttl": concept("meta", f"skos:related :linked, :private, <{elsewhere.url}id/away>"),
            "/id/linked": (303, "", "/linked.ttl"),
            "/linked.ttl": concept("linked"),
            "/id/private": concept("private"),
            "/sitemap.xml": (200, "application/xml", f"<urlset><url><loc>{host.url}id/mapped</loc></url></urlset>"),
            "/id/mapped": concept("mapped"),
            "/feed": (200, "application/atom+xml", '<feed><entry><link href="/id/fed"/></entry></feed>'),
            "/id/fed": concept("fed"),
        }
        host.pages, host.elsewhere = pages, elsewhere
        yield host


def test_a_crawl_follows_every_kind_of_link_but_obeys_robots_and_stays_on_its_host(publisher, web):
    crawl(publisher, web.url)
    assert labels(publisher) == {"meta", "linked", "mapped", "fed"}
    assert "/id/private" not in dict(web.requests)
    assert not web.elsewhere.requests


def test_a_second_crawl_asks_conditionally_and_a_failure_withdraws_nothing(publisher, web):
    crawl(publisher, web.url)
    web.pages |= {"/id/fed": (503, "text/plain", ""), "/id/mapped": (404, "text/plain", "")}
    assert "could not be fetched" in messages(report := crawl(publisher, web.url))
    assert (report["withdrawn"], dict(web.requests)["/linked.ttl"]["If-None-Match"]) == (0, '"1"')


def test_a_crawl_keeps_to_its_limits(publisher, web):
    web.pages["/id/mapped"] = (200, "text/turtle", "#" * 5000)
    assert "is over 0.002 MB" in messages(crawl(publisher, web.url, "--max-megabytes", 0.002))
    web.requests.clear()
    assert "limit of 3 pages" in messages(crawl(publisher, web.url, "--max-pages", 3))
    assert len(web.requests) == 3 + 1


def test_a_crawl_follows_a_rename_and_brings_back_a_withdrawn_dataset_only_with_force(publisher, web):
    crawl(publisher, web.url)
    publisher.run("rename", "copy", "partners", "--yes")
    report = crawl(publisher, web.url)
    assert (report["dataset"], report["added"], report["withdrawn"]) == ("partners", 0, 0)
    assert "copy has been renamed to partners" in messages(report)
    publisher.run("withdraw", "partners", "--yes")
    assert "partners has been withdrawn" in publisher.run("crawl", "copy", web.url, status=1).stderr
    assert labels(publisher) == set()
    crawl(publisher, web.url, "--force")
    assert labels(publisher) == {"meta", "linked", "mapped", "fed"}
