from urllib.parse import unquote, urlsplit

import lxml.html

from tests.export.test_hosts import assert_same_answers
from tests.support.samples import concepts, heading, marc, marcxml


def dead_links(folder):
    """Return the links on any page that lead to no file, and to no record or list that has a page."""
    links = set()
    for page in folder.rglob("*.html"):
        for address in lxml.html.parse(str(page)).xpath("//@href | //@src | //@action | //@data-source"):
            if address.startswith("/"):
                links.add(unquote(urlsplit(address).path)[1:] or "index.html")
    assert len(links) > 10
    return {link for link in links if not (folder / link).is_file() and not (folder / f"{link}.html").is_file()}


def test_a_lean_export_has_each_record_s_page_and_rdf_and_no_dead_link(demo, tmp_path):
    demo.run("export", tmp_path, "--lean")
    for path in ("subjects/ex0012", "standards/S0000006", "herbarium/esh0001"):
        assert {file.suffix for file in tmp_path.glob(path + "*")} == {".html", ".ttl", ".rdf", ".jsonld", ".nt", ".n3"}
        for extension in ("ttl", "rdf", "jsonld", "nt", "n3"):
            assert (tmp_path / f"{path}.{extension}").read_bytes() == demo.get(f"/{path}.{extension}").data
    assert dead_links(tmp_path) == set()


def test_what_a_lean_page_must_link_to_is_exported(publisher, tmp_path):
    children = {f"c{number}": "skos:broader :top" for number in range(101)}
    publisher.load("v", concepts("top", "gone", two='skos:prefLabel "zwei"@de', **children))
    publisher.load("v", concepts("top", two='skos:prefLabel "zwei"@de', **children))
    publisher.load("w", concepts("a", namespace="http://example.org/w/"))
    publisher.run("withdraw", "w", "--yes")
    publisher.run("export", tmp_path, "--lean")
    assert (tmp_path / "v/top/-/children.html").exists()
    assert dead_links(tmp_path) == set()


def test_a_lean_export_negotiates_redirects_and_says_what_is_gone(publisher, www, start_host):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
    publisher.load("s", marcxml(marc("010 $ash1$zsh3", "150 $aShores")))
    publisher.load("old", concepts("Ab", "aB", "con"))
    publisher.run("rename", "old", "v", "--yes")
    publisher.run("export", www, "--lean")
    host = start_host()
    paths = [
        "/s",
        "/s/sh1",
        "/s/sh2",
        "/s/sh3",
        "/s/sh9",
        "/s/sh1/",
        "/s/sh1.de",
        "/v/Ab",
        "/v/aB",
        "/v/con",
        "/old/Ab",
    ]
    for accept in ("text/html", "text/turtle", "application/json", "text/n3", "image/png"):
        assert_same_answers(publisher, host, paths, accept)
    for path in ("/s/sh1.json", "/s/sh2.ttl", "/s/sh2.json", "/s/sh3.rdf", "/v/aB.nt", "/v/con.json"):
        assert_same_answers(publisher, host, [path])
        if path != "/s/sh3.rdf":
            assert host.get(path).body == publisher.get(path.replace(".json", ".jsonld")).data, path


def test_a_lean_export_over_a_whole_one_says_what_it_removed(publisher, tmp_path):
    publisher.load("v", concepts("a"))
    publisher.run("export", tmp_path)
    assert (
        "versions, histories, dumps and feeds have now been removed"
        in publisher.run("export", tmp_path, "--lean").stderr
    )
    assert not (tmp_path / "v/a").exists()


def test_a_lean_export_of_another_site_is_refused(publisher, new_publisher, tmp_path):
    publisher.load("v", concepts("a"))
    publisher.run("export", tmp_path, "--lean")
    with new_publisher() as trial:
        trial.load("v", concepts("a"))
        with trial.database() as connection:
            connection.execute("UPDATE site SET created = created + 60")
        assert "another site, which was created at" in trial.run("export", tmp_path, "--lean", status=1).stderr
