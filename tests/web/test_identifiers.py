import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib import RDFS, SKOS, URIRef

from tests.support.crawler import crawl
from tests.support.publisher import parse
from tests.support.samples import concepts, turtle

BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8"


@pytest.mark.parametrize(
    ("accept", "extension"),
    [
        (None, "html"), ("*/*", "html"), (BROWSER, "html"), ("application/xhtml+xml", "html"),
        ("text/turtle", "ttl"), ("application/x-turtle", "ttl"), ("TEXT/Turtle; charset=utf-8", "ttl"),
        ("application/rdf+xml", "rdf"), ("application/ld+json", "jsonld"), ("application/json", "jsonld"),
        ("application/n-triples", "nt"), ("text/n3", "n3"), ("text/rdf+n3", "n3"),
        ("text/html;q=0.5, application/rdf+xml", "rdf"), ("text/turtle;q=0.2, application/ld+json;q=0.21", "jsonld"),
        ("application/rdf+xml, */*", "rdf"), ("text/html;q=0, */*", "ttl"), ("text/*;q=0.1, application/*", "rdf"),
        ("image/gif, *; q=.2", "html"),
    ],
)  # fmt: skip
def test_an_identifier_sends_each_client_to_the_format_that_it_prefers(demo, accept, extension):
    response = demo.get("/subjects/ex0005", accept, Host="elsewhere.example")
    assert (response.status_code, response.location) == (303, f"/subjects/ex0005.{extension}")
    assert "Accept" in response.vary


def test_a_client_that_accepts_nothing_on_offer_is_given_the_choices(demo):
    response = demo.get("/subjects/ex0005", "image/png")
    assert response.status_code == 406
    assert "/subjects/ex0005.ttl  text/turtle" in response.text


def test_an_id_that_was_never_minted_is_a_404_that_suggests_the_near_one(demo):
    response = demo.get("/subjects/EX0005")
    assert response.status_code == 404
    assert 'href="/subjects/ex0005"' in response.text


def test_the_other_spellings_of_extensions_work(demo):
    assert demo.get("/subjects/ex0005.htm").location == "/subjects/ex0005.html"
    assert demo.json("/subjects/ex0005.json")["prefLabel"] == {"en": "Sand dunes"}


def test_a_document_can_be_cached_compressed_and_read_from_any_origin(demo):
    plain, packed = demo.get("/subjects/ex0005.ttl"), demo.get("/subjects/ex0005.ttl", Accept_Encoding="gzip")
    assert gzip.decompress(packed.data) == plain.data
    assert packed.headers["ETag"] != plain.headers["ETag"]
    assert (plain.access_control_allow_origin, plain.cache_control.max_age) == ("*", 300)
    assert '</subjects/ex0005.rdf>; rel="alternate"; type="application/rdf+xml"' in plain.headers["Link"]
    assert demo.get("/subjects/ex0005.ttl", If_None_Match=plain.headers["ETag"]).status_code == 304
    head = demo.client.head("/subjects/ex0005.ttl")
    assert (head.data, head.content_length, head.headers["ETag"]) == (b"", len(plain.data), plain.headers["ETag"])


def test_an_etag_changes_exactly_when_the_bytes_do(publisher):
    def tags():
        return [publisher.get(f"/v/{name}.ttl").headers["ETag"] for name in ("a", "apart")]

    publisher.load("v", concepts("a", "apart", "b"))
    before = tags()
    publisher.load("v", concepts("a", "apart", b="skos:broader :a"))
    assert [old == new for old, new in zip(before, tags(), strict=True)] == [False, True]
    assert publisher.get("/v/a/-/timemap").text.count('memento"') == 1


@pytest.mark.parametrize("prefix", ["/id", ""], ids=["as it is", "taken off by a proxy"])
def test_a_site_works_under_a_path(new_publisher, prefix):
    with new_publisher(base_url="https://example.org/id/") as publisher:
        publisher.load_examples()
        assert publisher.get(f"{prefix}/subjects/ex0005", "text/turtle").location == "/id/subjects/ex0005.ttl"
        assert (publisher.uri("subjects/ex0005#concept"), None, None) in publisher.graph(
            f"{prefix}/subjects/ex0005.ttl"
        )
        assert 'href="/id/subjects/ex0004"' in publisher.get(f"{prefix}/subjects/ex0005.html").text


def test_a_source_s_own_uri_is_kept_and_can_be_looked_up(publisher):
    publisher.load("v", concepts("a", b="skos:broader :a"))
    graph, source = publisher.graph("/v/b.ttl"), URIRef("http://example.org/v/a")
    assert (source, RDFS.seeAlso, publisher.uri("v/a")) in graph
    assert (None, SKOS.broader, source) in graph
    assert publisher.get(f"/-/lookup?uri={source}", "text/turtle").location == "/v/a.ttl"
    assert publisher.get("/-/lookup?uri=http://example.org/v/nothing").status_code == 404
    publisher.load("w", concepts("a", "c"))
    assert publisher.get(f"/-/lookup?uri={source}").status_code == 300


def test_a_source_uri_under_the_base_url_is_served_at_that_path_unless_it_is_reserved(publisher):
    source = concepts("a", "b", namespace=publisher.base + "terms/") + f"\n<{publisher.base}sparql/x> a skos:Concept ."
    report = publisher.load("v", source, status=3)
    assert "reserves" in report["problems"][-1]["message"]
    assert publisher.get("/terms/a", "text/turtle").location == "/terms/a.ttl"


@pytest.mark.parametrize("name", ["sparql", "oai", "search", "rest", "ims", "Upper", "a/b", "a.b"])
def test_a_dataset_cannot_take_a_reserved_or_malformed_name(publisher, name):
    assert name in publisher.run("load", name, publisher.file(concepts("a")), status=1).stderr


def test_languages_are_chosen_by_header_or_by_url(publisher):
    publisher.load("v", turtle(':a a skos:Concept ; skos:prefLabel "Sea"@en, "Meer"@de . :b a skos:Concept .'))
    assert publisher.get("/v/a", "text/turtle", Accept_Language="fr, de-CH;q=0.8").location == "/v/a.de.ttl"
    assert publisher.get("/v/a", "text/turtle", Accept_Language="fr").location == "/v/a.ttl"
    for asked, served, label in (("de", "de", "Meer"), ("fr", "en", "Sea")):
        response = publisher.get(f"/v/a.{asked}.ttl")
        assert response.headers["Content-Language"] == served
        assert [str(each) for each in parse(response.data, "ttl").objects(None, SKOS.prefLabel)] == [label]


def test_a_crawler_reaches_every_example_and_meets_no_error(demo):
    statuses = crawl(demo)
    assert set(statuses.values()) == {200, 303}
    assert {"/subjects/ex0036.ttl", "/standards/S0000011.ttl", "/herbarium/esh0010.ttl"} <= statuses.keys()


@given(
    st.text(st.characters(min_codepoint=32, max_codepoint=255), max_size=60)
    | st.from_regex(r"(text/\*|\*/\*|text/n3)(;q=[0-9.e-]{0,4})?", fullmatch=True)
)
def test_any_accept_header_is_answered(demo, header):
    assert demo.get("/subjects/ex0005", header, Accept_Language=header, Accept_Encoding=header).status_code in (
        303,
        406,
    )
