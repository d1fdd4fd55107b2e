"""Releases may come quickly, and a site may have very many."""

import re
import time
from email.utils import parsedate_to_datetime
from xml.etree import ElementTree

import pytest
from rdflib import DCTERMS, Namespace

from lodserver.registry.datasets import iso_timestamp

HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
OLD_RELEASES = 450


def terms(**labels):
    return "id,prefLabel\n" + "".join(f"{name},{label}\n" for name, label in labels.items())


def harvest(publisher, arguments=""):
    page = publisher.get(f"/oai?verb=ListIdentifiers&metadataPrefix=oai_dc{arguments}").text
    return re.findall(r"<identifier>oai:[^:]+:(v/\w+)</identifier>", page)


def test_releases_within_one_second_share_it_and_nothing_is_missed(publisher, monkeypatch):
    now = int(time.time())
    monkeypatch.setattr(time, "time", lambda: now)
    publisher.load("v", publisher.file(terms(a="One", b="Bee"), "terms.csv"))
    assert harvest(publisher, f"&from={iso_timestamp(now)}") == ["v/a", "v/b"]
    for label in ("Two", "Three"):
        publisher.load("v", publisher.file(terms(a=label, b="Bee"), "terms.csv"))

    assert [release["time"] for release in publisher.report("status")["datasets"][0]["releases"]] == [
        iso_timestamp(now)
    ] * 3
    assert harvest(publisher, f"&from={iso_timestamp(now)}&until={iso_timestamp(now)}") == ["v/b", "v/a"]
    assert harvest(publisher, f"&from={iso_timestamp(now + 1)}") == []
    feed = ElementTree.fromstring(publisher.get("/v/-/feed.atom").data)
    ids = [entry.findtext("{*}id") for entry in feed.iterfind("{*}entry")]
    assert {f"{publisher.base}v/a/-/versions/{number}" for number in (1, 2, 3)} <= set(ids)

    mementos = re.findall(r'<([^>]+)>; rel="[a-z ]*memento"; datetime="([^"]+)"', publisher.get("/v/a/-/timemap").text)
    assert [parsedate_to_datetime(moment).timestamp() for _, moment in mementos] == [now, now + 1, now + 2]
    for url, moment in mementos:
        assert publisher.get("/v/a/-/timegate", Accept_Datetime=moment).location == url
        assert publisher.get(url).headers["Memento-Datetime"] == moment


@pytest.fixture(scope="module")
def old_site(new_publisher):
    """Its first and last releases are loads. Those between changed nothing, and are written straight to the table."""
    with new_publisher() as publisher:
        publisher.load("v", publisher.file(terms(a="One", b="Bee"), "terms.csv"))
        with publisher.database() as connection:
            for number in range(2, OLD_RELEASES):
                connection.execute(
                    "INSERT INTO releases (id, dataset_id, number, label, time, added, changed, unchanged, withdrawn) "
                    f"SELECT {number}, dataset_id, {number}, 'r{number}', time, 0, 0, 2, 0 FROM releases WHERE id = 1"
                )
        publisher.load("v", publisher.file(terms(a="Two", b="Bee"), "terms.csv"))
        yield publisher


def test_the_pages_of_releases_list_each_one_once(old_site):
    pages, path = [], "/v/-/releases"
    while path:
        graph = old_site.graph(path + ".nt")
        pages.append(sorted((int(number) for number in graph.objects(None, DCTERMS.identifier)), reverse=True))
        path = next((url.removeprefix(old_site.base[:-1]) for url in graph.objects(None, HYDRA.next)), "")
    assert [len(page) for page in pages] == [200, 200, 50]
    assert [number for page in pages for number in page] == list(range(OLD_RELEASES, 0, -1))
    assert 'rel="next" href="/v/-/releases/-/2.html"' in old_site.get("/v/-/releases.html").text
    assert old_site.get("/v/-/releases/-/4.html").status_code == 404


@pytest.mark.parametrize(("name", "status"), [("7", 200), ("r7", 200), ("07", 404), ("9" * 30, 404), ("%00", 404)])
def test_an_old_release_is_found_by_its_number_or_label(old_site, name, status):
    assert old_site.get(f"/v/-/releases/{name}/a.nt").status_code == status


def test_feeds_and_harvests_reach_across_many_releases(old_site):
    assert harvest(old_site) == harvest(old_site, "&set=v&from=2001-01-01") == ["v/b", "v/a"]
    for path in ("/v/-/feed.atom", "/feed.atom"):
        assert re.findall(r"/v/a/-/versions/(\d+)", old_site.get(path).text) == [str(OLD_RELEASES), "1"]


def test_status_lists_the_latest_releases(old_site):
    text = old_site.run("status").stdout
    assert "the latest of 450 releases" in text
    assert re.findall(r"  release (\d+)", text) == [str(number) for number in range(431, 451)]
    [dataset] = old_site.report("status", "--releases", 2)["datasets"]
    assert (dataset["release_count"], [release["number"] for release in dataset["releases"]]) == (450, [449, 450])
    assert len(old_site.report("status")["datasets"][0]["releases"]) == 450
