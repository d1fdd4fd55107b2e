"""Compare what Apache and nginx answer from an export with what the site itself answers."""

import shutil
from urllib.parse import urlsplit

from tests.support.samples import heading, marc, marcxml

TERMS = "id,prefLabel@en,prefLabel@de\na,Coasts,\nb,Dunes,Dünen\n"


def outcome(host, path, accept="text/turtle"):
    answer = host.get(path, accept)
    return answer.status, urlsplit(answer.headers["Location"] or "").path


def assert_same_answers(site, host, paths, accept="text/turtle"):
    for path in paths:
        expected = site.get(path, accept)
        assert outcome(host, path, accept) == (expected.status_code, expected.location or ""), path


def test_no_id_takes_a_host_down(publisher, www, start_host):
    ids = ["robots", ".htaccess", ".htpasswd", "con", "NUL.x", "x.php", ".git", "web.config", "end."]
    publisher.load("t", "id,prefLabel\n" + "".join(f"{key},Term {number}\n" for number, key in enumerate(ids)))
    paths = {f"/t/{found}" for found in publisher.found(q="term")}
    assert len(paths) == len(ids)
    warnings = publisher.run("export", www).stderr
    assert "403 for /t/.htaccess, /t/.htpasswd" in warnings
    assert "/t/con" in warnings
    names = {file.name.lower() for file in (www / "t").iterdir()}
    assert not [name for name in names if name.startswith((".ht", "con", "nul", ".git", "x.php"))]
    host = start_host()
    for path in paths:
        assert_same_answers(publisher, host, [path])
        assert host.get(path + ".ttl").body == publisher.get(path + ".ttl").data, path


def test_languages_versions_and_slashes_answer_as_on_the_server(publisher, www, start_host):
    publisher.load("t", TERMS + "c,Cliffs,\n")
    publisher.load("t", TERMS, "--force")
    publisher.run("export", www)
    host = start_host()
    paths = ["/t/a.de.ttl", "/t/b.de-ch.ttl", "/t/a/-/versions/1", "/t/a/", "/t/", "/t/c.de.ttl", "/t/z.de.ttl"]
    assert_same_answers(publisher, host, paths)
    assert_same_answers(publisher, host, ["/t/a", "/t/c"], "image/png")
    assert host.get("/t/b.de-ch.ttl").body == publisher.get("/t/b.de.ttl").data


def test_every_path_from_before_a_rename_is_redirected(publisher, www, start_host):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
    publisher.run("export", www)
    publisher.load("s", marcxml(marc("010 $ash1$zsh3", "150 $aShores")))
    publisher.run("rename", "s", "second", "--yes")
    publisher.run("rename", "second", "third", "--yes")
    publisher.run("export", www)
    host = start_host()
    endings = ["", ".ttl", "/sh1", "/sh1.html", "/sh1.en.rdf", "/sh2", "/sh1/-/versions/1.ttl", "/-/dump.nt"]
    assert_same_answers(publisher, host, [f"/{name}{ending}" for name in ("s", "second") for ending in endings])
    assert_same_answers(publisher, host, ["/sitemap-s-1.xml"])
    assert outcome(host, "/s/sh3") == (301, "/third/sh3")
    assert outcome(host, "/third/sh3") == (301, "/third/sh1")
    assert not (www / "s/sh1.ttl").exists()
    assert "/third/sh1" in (www / "s/sh1/index.html").read_text()


def test_a_withdrawn_dataset_is_gone(publisher, www, start_host):
    publisher.load("t", TERMS)
    publisher.run("export", www)
    publisher.run("withdraw", "t", "--yes")
    publisher.run("export", www)
    host = start_host()
    paths = ["/t", "/t.ttl", "/t/a", "/t/a.html", "/t/b.de.ttl", "/t/-/dump.nt", "/t/-/browse.html", "/t/-/feed.atom"]
    assert {outcome(host, path) for path in paths} == {(410, "")}
    assert_same_answers(publisher, host, [*paths, "/t/a/-/versions/1.ttl", "/t/a/-/history.html", "/t/z"])
    assert "Coasts" not in (www / "index.html").read_text()


def test_a_site_s_own_export_follows_it_to_a_new_base_url(publisher, www, start_host):
    publisher.load("t", TERMS)
    publisher.run("export", www)
    publisher.run("rebase", "https://new.example.org/", "--yes")
    publisher.run("export", www)
    assert b"https://new.example.org/t/a" in start_host().get("/t/a.nt").body


def test_the_paths_of_a_former_base_url_are_redirected(new_publisher, www, start_host):
    with new_publisher(base_url="https://id.example.org/old/") as site:
        site.load("t", TERMS)
        site.run("export", www / "old")
        site.run("rebase", "https://id.example.org/", "--yes")
        site.run("export", www)
        assert not (www / "old/.htaccess").exists()
        host = start_host()
        assert outcome(host, "/old/t/a") == (301, "/t/a")
        site.run("rebase", "https://id.example.org/new/", "--yes")
        assert "moved.htaccess" in site.run("export", www / "new").stderr
    shutil.copy(www / "new/moved.htaccess", www / ".htaccess")
    host.stop()
    host = start_host(www / "new")
    for path in ("/old/t/a", "/t/a"):
        assert outcome(host, path) == (301, "/new/t/a")
        assert outcome(host, path + ".ttl") == (301, "/new/t/a.ttl")
    assert outcome(host, "/new/t/a") == (303, "/new/t/a.ttl")
