"""One black-box suite, run against each way of hosting a site."""

import gzip
import re
import shutil
import sys
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import lxml.html
import pytest
import rdflib
from rdflib.compare import isomorphic

from tests.support import servers
from tests.support.proxy import DEPLOY
from tests.support.publisher import about_things, parse, run
from tests.support.samples import concepts, heading, marc, marcxml, turtle

pytestmark = [pytest.mark.xdist_group("contract"), pytest.mark.any_database]

# Ids that differ only in case, that are a folder of others, that have dots, and that a host might take for its own.
AWKWARD = ["Ab", "aB", "a", "a/b", "338.4", "index", "x.var", "a.ttl/c"]
LIVE = ["s/sh1", "s", "subjects/ex0005", "herbarium/esh0001", *(f"v/{each}" for each in AWKWARD)]


OTHER_HOSTS = [
    pytest.param(way, marks=pytest.mark.servers) for way in ("gunicorn", "proxy", "PostgreSQL", "Apache", "nginx")
]


@pytest.fixture(scope="module")
def exported_site(new_publisher):
    """Gives the site for a base path. Each is built once, in whatever order the hosts ask for them."""
    with ExitStack() as stack:
        yield cache(lambda root: stack.enter_context(build_site(new_publisher, root)))


@pytest.fixture(scope="module", params=["/", "/id/"], ids=["at the root", "under a path"])
def site(request, exported_site):
    return exported_site(request.param)


@contextmanager
def build_site(new_publisher, root):
    with new_publisher(base_url=f"https://id.example.org{root}") as made, servers.open_folder() as folder:
        made.load_examples()
        made.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
        made.load("s", marcxml(marc("010 $ash1$zsh3", "150 $aShores")))
        made.load(
            "v",
            turtle(
                "\n".join(
                    f'<http://example.org/v/{each}> a skos:Concept ; skos:prefLabel "{each}"@en, "{each}!"@de .'
                    for each in AWKWARD
                )
            ),
            "--namespace",
            "http://example.org/v/",
        )
        made.root, made.outside = root, Path(folder)
        made.export = made.outside / "www" / root.strip("/")
        made.run("export", made.export)
        yield made


def start(way, site, stack, request):
    port, folder = servers.free_port(), Path(stack.enter_context(servers.open_folder()))
    if way == "Apache":
        return servers.apache(folder, site.outside / "www")
    if way == "nginx":
        return servers.nginx(
            folder,
            f"server {{ listen 127.0.0.1:{port}; root {site.outside}/www; include {site.export}/nginx.conf; }}",
            port,
        )
    if way == "gunicorn":
        command = [
            servers.program("gunicorn"),
            "--bind",
            f"127.0.0.1:{port}",
            "--threads",
            4,
            "--pythonpath",
            DEPLOY,
            "--env",
            f"LODSERVER_SITE={site.folder}",
            "wsgi:application",
        ]
        return servers.Server(command, port, cwd=folder)
    if way == "PostgreSQL":
        site.run("backup", folder / "backup.zip")
        run(
            "restore",
            folder / "backup.zip",
            folder / "site",
            "--database",
            request.getfixturevalue("postgresql").new_database(),
        )
        return servers.lodserver(folder / "site")
    if way == "proxy":
        return request.getfixturevalue("proxy")(folder, stack.enter_context(servers.lodserver(site.folder)))
    return servers.lodserver(site.folder)


@pytest.fixture(scope="module", params=["serve", *OTHER_HOSTS])
def host(request, site):
    with ExitStack() as stack:
        server = stack.enter_context(start(request.param, site, stack, request))
        server.way = request.param
        yield server


def outcome(host, path, accept=None, **headers):
    answer = host.get(path, accept, **headers)
    return answer.status, urlsplit(answer.headers["Location"] or "").path


def test_every_identifier_leads_to_the_same_bytes(site, host):
    for path in LIVE:
        assert outcome(host, site.root + path, "text/turtle") == (303, f"{site.root}{path}.ttl")
        for extension in ("ttl", "rdf", "jsonld", "json", "nt", "n3"):
            answer, expected = host.get(f"{site.root}{path}.{extension}"), site.get(f"/{path}.{extension}")
            assert (answer.status, answer.headers.get_content_type(), answer.body) == (
                200,
                expected.mimetype,
                expected.data,
            ), path
            assert answer.headers["Access-Control-Allow-Origin"] == "*"


def test_negotiation_is_the_same(site, host):
    headers = [
        None, "*/*", "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "application/rdf+xml",
        "application/json", "text/rdf+n3", "application/n-triples, */*;q=0.1",
        "text/html;q=0.5, application/ld+json;q=0.9", "text/html;q=0, */*", "application/rdf+xml, text/turtle",
        "application/*", "application/xml", "image/png",
    ]  # fmt: skip
    for accept in headers:
        expected = site.get("/s/sh1", accept)
        assert outcome(host, site.root + "s/sh1", accept) == (expected.status_code, expected.location or ""), accept
    assert "Accept" in host.get(site.root + "s/sh1").headers["Vary"]
    assert outcome(host, site.root + "v/a", "text/turtle", Accept_Language="de-CH, en;q=0.5") == (
        303,
        site.root + "v/a.de.ttl",
    )


def test_the_home_page_negotiates(site, host):
    assert outcome(host, site.root, "text/html") == (200, "")
    assert outcome(host, site.root, "text/turtle") == (303, site.root + "-/site.ttl")


def test_merged_withdrawn_and_unknown_ids_answer_truthfully(site, host):
    assert outcome(host, site.root + "s/sh3") == (301, site.root + "s/sh1")
    assert outcome(host, site.root + "s/sh3.ttl") == (301, site.root + "s/sh1.ttl")
    assert outcome(host, site.root + "s/sh1.htm") == (301, site.root + "s/sh1.html")
    for path in ("s/sh2", "s/sh2.ttl"):
        tombstone = host.get(site.root + path, "text/turtle")
        assert (tombstone.status, tombstone.headers.get_content_type(), tombstone.body) == (
            410,
            "text/turtle",
            site.get("/s/sh2.ttl").data,
        )
    assert [
        host.get(site.root + path).status for path in ("s/sh9", "s/sh9.ttl", "nothing", "v/AB", "v/-/releases/1/x")
    ] == [404] * 5


def test_versions_dumps_feeds_and_sitemaps_are_there(site, host):
    for path in (
        "s/sh2/-/versions/1.ttl",
        "s/sh1/-/timemap",
        "s/-/dump.nt",
        "s/-/members.ttl",
        "s/-/feed.atom",
        "sitemap.xml",
        "sitemap-s-1.xml",
        "robots.txt",
        ".well-known/void",
    ):
        answer, expected = host.get(site.root + path), site.get("/" + path)
        assert (answer.status, answer.headers.get_content_type(), answer.body) == (
            200,
            expected.mimetype,
            expected.data,
        ), path
    assert gzip.decompress(host.get(site.root + "s/-/dump.nt.gz").body) == site.get("/s/-/dump.nt").data


def test_every_link_on_a_page_works(site, host):
    for path in (
        "",
        "subjects.html",
        "subjects/-/browse.html",
        "standards/S0000006.html",
        "standards/D0000001.html",
        "herbarium/esh0001.html",
        "s/sh1/-/history.html",
    ):
        links = {
            each.partition("#")[0]
            for each in lxml.html.fromstring(host.get(site.root + path).body).xpath("//@href | //@src")
        }
        assert [each for each in links if each.startswith("/") and host.get(each).status >= 400] == [], path


def test_a_bare_question_mark_works_where_it_is_revealed(site, host):
    assert bool(host.get(site.root + "s/sh1?").headers["THUMP-Status"]) == (host.way in ("gunicorn", "proxy"))


def test_a_host_that_cannot_negotiate_still_leads_to_the_rdf(site):
    port = servers.free_port()
    with servers.Server(
        [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", "--directory", site.outside / "www", port], port
    ) as host:
        # No plain host can have both a file and a folder called a.ttl.
        for path in LIVE[:-1]:
            page = lxml.html.fromstring(host.get(host.get(site.root + path).headers["Location"]).body)
            [turtle_url] = page.xpath("//link[@rel='alternate'][@type='text/turtle']/@href")
            expected = about_things(site.graph(f"/{path}.ttl"))
            assert isomorphic(about_things(parse(host.get(turtle_url).body, "ttl")), expected), path
            embedded = rdflib.Graph().parse(
                data=page.findtext(".//script[@type='application/ld+json']"), format="json-ld"
            )
            assert isomorphic(about_things(embedded), expected), path
        assert f"{site.root}s/sh1" in host.get(site.root + "s/sh3/").body.decode()


@pytest.mark.servers
def test_a_redirector_s_rules_negotiate_for_a_host_that_cannot(new_publisher):
    with new_publisher(base_url="https://w3id.example/terms/") as site, servers.open_folder() as name:
        site.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
        site.load("s", marcxml(marc("010 $ash1$zsh3", "150 $aShores")))
        site.run("export", site.home / "pages", "--hosted-at", "https://pages.example/repo/")
        (folder := Path(name) / "www/terms").mkdir(parents=True)
        shutil.copy(site.home / "pages/w3id.htaccess", folder / ".htaccess")
        with servers.apache(Path(name), folder.parent) as host:
            answers = [
                host.get(f"/terms/{path}", "text/turtle") for path in ("s/sh1", "s/sh1.rdf", "s/sh2", "s/sh3", "")
            ]
        assert [(each.status, re.sub("^http://[^/]+", "", each.headers["Location"] or "")) for each in answers] == [
            (303, "https://pages.example/repo/s/sh1.ttl"),
            (302, "https://pages.example/repo/s/sh1.rdf"),
            (410, ""),
            (301, "/terms/s/sh1"),
            (303, "https://pages.example/repo/-/site.ttl"),
        ]
        assert 'href="/repo/-/static/site.css' in (site.home / "pages/s/sh1.html").read_text()


def test_a_second_export_rewrites_only_what_changed_and_spares_other_files(publisher, tmp_path):
    def stamps():
        return {
            str(file.relative_to(tmp_path)): file.stat().st_mtime_ns for file in tmp_path.rglob("*") if file.is_file()
        }

    publisher.load("v", concepts("a", "b"))
    (tmp_path / "CNAME").write_text("id.example.org")
    (tmp_path / "robots.txt").write_text("ours")
    assert "robots.txt was not written by an export" in publisher.run("export", tmp_path).stderr
    before = stamps()
    assert (publisher.report("export", tmp_path)["written"], stamps()) == (0, before)
    publisher.load("v", concepts("a", b='skos:note "new"'))
    publisher.run("export", tmp_path)
    changed = {name for name, moment in stamps().items() if before.get(name) != moment}
    assert ("v/b.ttl" in changed, any(name.startswith(("v/a.", "CNAME", "robots")) for name in changed)) == (
        True,
        False,
    )
