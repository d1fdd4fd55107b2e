"""Text from a source or a visitor stays text, and nothing that a visitor sends gives a 500."""

import csv
import io
import json
import re
from urllib.parse import quote

import lxml.html
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from lxml import etree
from werkzeug.test import create_environ, run_wsgi_app
from werkzeug.wrappers import Response

from tests.support.samples import turtle

TEXT = "=1+1 </script></title><script>alert(1)</script><img src=x onerror=alert(1)>\"'&]]>{{7*7}}\r\nSet-Cookie: x"


@pytest.fixture(scope="module")
def site(new_publisher):
    text = json.dumps(TEXT)
    with new_publisher(public_quality=True, title=TEXT, footer=TEXT) as made:
        made.load(
            "v",
            turtle(f""":top a skos:Concept ; skos:prefLabel {text} .
            :mid a skos:Concept ; skos:prefLabel {text} ; skos:broader :top .
            :a a skos:Concept ; skos:prefLabel {text} ; skos:notation {text} ; skos:definition {text} ;
            skos:broader :mid ;
            skos:note "<a href='javascript:alert(1)'>x</a>" ;
            skos:exactMatch <javascript:alert(1)>, <{made.base}/evil.example> ."""),
            "--title",
            TEXT,
        )
        cell = '"' + TEXT.replace('"', '""') + '"'
        made.load(
            "h",
            f"catalogNumber,scientificName,recordedBy,locality,associatedMedia\nA1,{cell},{cell},{cell},javascript:alert(1)\n",
        )
        made.load("s", f"id,statement\n1,{cell}\n2,<a href='javascript:alert(1)'>alert</a>\n")
        yield made


@pytest.mark.parametrize(
    "path",
    [
        "/", "/v.html", "/v/a.html", "/h/a1.html", "/v/a/-/history", "/v/a/-/ancestors", "/v/a/-/versions/1",
        "/v/-/browse", "/v/-/quality", "/v/-/releases/1", "/v/-/outline", "/s/2.html", "/s/-/outline", "/h/-/labels",
        "/v/-/reconcile/preview?id=a", "/-/api", "/search?q=script", "/search?q=TEXT&bbox=TEXT",
        "/search?dataset=h&view=gallery&taxon=TEXT", "/v/TEXT", "/-/lookup?uri=TEXT", "/sparql?query=TEXT",
        "/sparql?query=SELECT * {?s ?p ?o}", "/v/-/quality/why?concept=a&under=top",
    ],
)  # fmt: skip
def test_no_page_runs_what_a_source_or_a_visitor_wrote(site, path):
    response = site.get(path.replace("TEXT", quote(TEXT, safe="")), "text/html")
    page = lxml.html.fromstring(response.data)
    assert "script-src 'self'" in response.headers["Content-Security-Policy"]
    assert "alert" in page.text_content()
    assert not page.xpath("//script[not(@src) and not(@type='application/ld+json')] | //@*[starts-with(name(), 'on')]")
    assert [each for each in page.xpath("//@href | //@src") if not re.match(r"/(?!/)|#|https?://", each)] == []
    assert all(json.loads(each) for each in page.xpath("//script[@type='application/ld+json']/text()"))


@pytest.mark.parametrize(
    "path",
    [
        "/-/feed.atom",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/oai?verb=ListSets",
        "/v/a.rdf",
        "/opensearch.xml",
    ],
)
def test_xml_keeps_it_as_text(site, path):
    root = etree.fromstring(site.get(path).data)
    assert "=1+1" in "".join(root.itertext())
    assert root.find(".//{*}script") is None


def test_only_a_statement_s_tags_are_markup(site):
    assert lxml.html.fromstring(site.get("/v/a.html").data).findtext(".//h1").split() == TEXT.split()
    assert "onerror" not in lxml.html.fromstring(site.get("/s/1.html").data).find(".//h1").text_content()


def test_no_cell_of_a_download_can_act_as_a_formula(site):
    cells = [cell for row in csv.reader(io.StringIO(site.get("/search.csv").text)) for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith(("=", "+", "@", "-")) for cell in cells)


def test_a_label_cannot_add_a_header(site):
    response = site.get("/v/-/label/" + quote(TEXT.replace("\r\n", " "), safe=""))
    assert response.status_code in (300, 302)
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize("method", ["PUT", "DELETE", "PATCH", "POST"])
def test_no_record_can_be_written(site, method):
    assert site.client.open("/v/a", method=method, data="x").status_code == 405


def test_a_request_that_is_too_large_is_refused(site):
    assert {
        site.client.post(path, data={"query": "x" * 1_100_000}).status_code
        for path in ("/sparql", "/search", "/oai", "/v/-/reconcile")
    } == {413}


def sent_raw(site, path, headers):
    """Past the test client, which escapes or refuses what other clients send."""
    return Response(*run_wsgi_app(site.client.application, create_environ(path) | headers, buffered=True))


PARAMETERS = (
    "q op bucket field lang bbox polygon bbox_op date under identifier namespace elevation limit offset dataset "
    "widen view page letter degree grade include property open ids uri query label term relation queries "
    "extend prefix cursor id count verb identifier from format fields parent type"
)
ROUTES = (
    "/search /search.json /search.csv /search.geojson /-/autocomplete /-/lookup /-/mappings.json /-/suggest "
    "/oai /v/-/browse /v/-/tree.json /v/-/members /v/-/reconcile /v/-/reconcile/suggest/entity "
    "/v/-/reconcile/preview /v/a/-/related /v/a/-/links /v/a/-/resources /v/-/outline /h/-/labels "
    "/rest/v1/search /rest/v1/v/lookup /rest/v1/v/data /rest/v1/v/hierarchy /v/-/quality/why"
)
VALUES = st.text(max_size=12) | st.sampled_from(
    [
        "0",
        "-1",
        "1e999",
        "nan",
        "9" * 30,
        "²",
        "a",
        "v",
        "*",
        '"',
        "1,2,3,4",
        "0001/9999",
        "http://example.org/v/a",
        "http://[",
        "{}",
        "dwc:",
        "\0",
    ]
)


@given(
    st.sampled_from(ROUTES.split()),
    st.dictionaries(st.sampled_from(PARAMETERS.split()), VALUES, min_size=6, max_size=14),
)
def test_no_parameters_give_a_server_error(site, route, parameters):
    assert site.client.get(route, query_string=parameters, buffered=True).status_code < 500


@given(
    st.sampled_from(
        [
            "/",
            "/v/",
            "/v/a",
            "/v/a/-/",
            "/v/-/",
            "/v/-/label/",
            "/v/-/browse/",
            "/v/-/releases/",
            "/v/a/-/children/",
            "/-/static/",
            "/rest/v1/v/index/",
            "/v/-/feed/",
            "/h/-/media/",
        ]
    ),
    VALUES,
    st.sampled_from(["", ".html", ".ttl", ".htm", "/"]),
)
@example("/", "/evil.example", "")
@example("/", "\\evil.example", "/")
def test_no_path_gives_a_server_error_or_a_redirect_off_the_site(site, start, text, ending):
    response = sent_raw(site, "/", {"PATH_INFO": (start + text + ending).encode().decode("latin-1")})
    assert response.status_code < 500
    assert re.match(r"/(?![/\\])", response.location or "/")


@pytest.mark.parametrize(("mount", "path", "location"), [("", "/rest/v1", "/rest/v1/"), ("/terms", "", "/terms/")])
def test_a_missing_slash_is_added_without_the_host_that_a_visitor_names(site, mount, path, location):
    response = site.client.get(path, base_url=f"http://elsewhere.example{mount}", query_string={"lang": "é"})
    assert (response.status_code, response.location) == (308, f"{location}?lang=%C3%A9")


@pytest.mark.parametrize("route", ROUTES.split())
def test_no_cache_may_keep_the_host_that_a_visitor_names(site, route):
    response = site.get(route, Host="elsewhere.example")
    echoed = "elsewhere.example" in f"{response.headers}{response.text}"
    assert not echoed or response.cache_control.no_store


HEADERS = (
    "HTTP_HOST HTTP_ACCEPT HTTP_ACCEPT_LANGUAGE HTTP_ACCEPT_ENCODING HTTP_ACCEPT_DATETIME HTTP_IF_NONE_MATCH "
    "HTTP_IF_MODIFIED_SINCE HTTP_RANGE HTTP_IF_RANGE HTTP_COOKIE QUERY_STRING"
)
RESOURCES = "/ /v /v/a /v/a.html /v/a.ttl /v/a/-/timegate /v/-/dump.nt.gz /v/-/reconcile /rest/v1 /search /sparql /oai"
RAW = st.text(st.characters(min_codepoint=32, max_codepoint=255), max_size=20) | st.sampled_from(
    [
        "[", "[x]", "a:b", "a..b", "a/b", "xn--", "*", "bytes=9-1", "bytes=-0", "en;q=nan", "lang=\xff",
        "Mon, 01 Jan 0001 00:00:00 +2359", "Fri, 31 Dec 9999 23:59:59 -2359", "1 Jan 99999999999999999999 00:00 GMT",
    ]
)  # fmt: skip


@given(st.sampled_from(RESOURCES.split()), st.dictionaries(st.sampled_from(HEADERS.split()), RAW, min_size=2))
@example("/rest/v1", {"HTTP_HOST": "[", "QUERY_STRING": "q=\xe2\x82\xac"})
@example("/v/-/reconcile", {"HTTP_HOST": "xn--"})
def test_no_raw_headers_give_a_server_error(site, path, headers):
    response = sent_raw(site, path, headers)
    assert response.status_code < 500
    assert all(value.isascii() for _, value in response.headers)


@pytest.mark.parametrize(("raw", "read"), [("caf\xc3\xa9+%26", "café &"), ("caf\xe9", "caf%E9")])
def test_a_query_may_hold_bytes_that_are_not_escaped(site, raw, read):
    assert sent_raw(site, "/-/suggest", {"QUERY_STRING": f"q={raw}"}).json[0] == read
