"""Dumps are sent from files, and every release has one."""

import gzip
import shutil
import time

import pytest
from rdflib import SKOS
from rdflib.compare import isomorphic

from lodserver import examples
from lodserver.releases.transaction import DUMPS_FOLDER
from lodserver.web import dump_files
from tests.support.publisher import parse

PREFIX = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"


def vocabulary(*concepts):
    """Each concept is its id, its label and any more Turtle."""
    return PREFIX + "".join(
        f'<urn:x:{name}> a skos:Concept ; skos:prefLabel "{label}"@en ; {more} .\n' for name, label, more in concepts
    )


ANIMALS = ("a", "Animals", "")
BIRDS = ("b", "Birds", "skos:broader <urn:x:a>")
CATS = ("c", "Cats", "skos:broader <urn:x:a> ; skos:related <urn:x:b>")


def test_each_release_s_dump_is_the_dump_of_its_time(publisher):
    editions = [
        vocabulary(ANIMALS, BIRDS),
        vocabulary(ANIMALS, BIRDS, CATS),
        vocabulary(ANIMALS, CATS),
        vocabulary(("a", "Fauna", ""), ("b", "Birds", "skos:broader <urn:x:c>"), CATS),
    ]
    dumps = []
    for edition in editions:
        publisher.load("v", edition, "--force")
        dumps.append(publisher.get("/v/-/dump.nt").text)
    assert len(set(dumps)) == 4
    assert f"<{SKOS.narrower}>" in dumps[0]
    assert [publisher.get(f"/v/-/releases/{number}/-/dump.nt").text for number in (1, 2, 3, 4)] == dumps


@pytest.mark.parametrize("name", examples.DATASETS)
def test_a_past_dump_is_right_for_every_kind_of_dataset(publisher, name):
    source = examples.FOLDER / examples.DATASETS[name][0]
    publisher.load(name, source, "--title", "First")
    first = publisher.get(f"/{name}/-/dump.nt").text
    publisher.load(name, source, "--title", "Second")
    assert publisher.get(f"/{name}/-/dump.nt").text != first
    assert publisher.get(f"/{name}/-/releases/1/-/dump.nt").text == first


@pytest.mark.parametrize("extension", ["ttl", "rdf", "jsonld", "n3"])
def test_a_past_dump_comes_in_every_format_and_by_label(publisher, extension):
    publisher.load("v", vocabulary(ANIMALS, BIRDS), "--release", "2024.1")
    first = publisher.graph("/v/-/dump.nt")
    publisher.load("v", vocabulary(ANIMALS, BIRDS, CATS))
    compressed = publisher.get(f"/v/-/releases/2024.1/-/dump.{extension}.gz")
    assert isomorphic(parse(gzip.decompress(compressed.data), extension), first)
    assert "Purged-Records" not in compressed.headers


def test_a_dump_that_does_not_exist_is_404(publisher):
    publisher.load("v", vocabulary(ANIMALS))
    paths = ["/v/-/releases/2/-/dump.nt", "/v/-/releases/1/-/dump.html", "/w/-/releases/1/-/dump.nt"]
    assert [publisher.get(path).status_code for path in paths] == [404, 404, 404]


def test_rdfxml_is_refused_only_for_the_releases_that_it_cannot_express(publisher):
    publisher.load("v", vocabulary(ANIMALS, ("b", "Birds", '<http://example.org/1> "x"')))
    publisher.load("v", vocabulary(ANIMALS, BIRDS))
    refusal = publisher.get("/v/-/releases/1/-/dump.rdf")
    assert refusal.status_code == 406
    assert "/v/-/releases/1/-/dump.ttl" in refusal.text
    assert not list((publisher.folder / DUMPS_FOLDER).iterdir())
    assert publisher.get("/v/-/releases/2/-/dump.rdf").status_code == 200


def test_a_purge_leaves_no_dump_on_disk_and_a_past_dump_says_what_it_lacks(publisher):
    publisher.load("v", vocabulary(ANIMALS, ("b", "Secret", "skos:broader <urn:x:a>")))
    publisher.load("v", vocabulary(ANIMALS, BIRDS), "--force")
    before = publisher.get("/v/-/releases/1/-/dump.nt")
    assert b"Secret" in before.data
    publisher.run("purge", "v", "b")
    assert b"Secret" not in publisher.stored_bytes()

    after = publisher.get("/v/-/releases/1/-/dump.nt", If_None_Match=before.headers["ETag"])
    assert after.headers["Purged-Records"] == "1"
    assert "v-release-1-incomplete.nt" in after.headers["Content-Disposition"]
    assert "Secret" not in after.text
    assert "This is not the whole release." in after.text
    for extension in ("ttl", "rdf", "jsonld"):
        assert isomorphic(publisher.graph(f"/v/-/releases/1/-/dump.{extension}"), parse(after.data, "nt"))


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_a_dump_states_its_length_and_is_not_sent_twice(publisher, encoding):
    publisher.load("v", vocabulary(ANIMALS, BIRDS))
    response = publisher.get("/v/-/dump.nt", Accept_Encoding=encoding)
    assert response.headers["Content-Length"] == str(len(response.data))
    assert b"Birds" in (gzip.decompress(response.data) if encoding == "gzip" else response.data)
    again = publisher.get("/v/-/dump.nt", Accept_Encoding=encoding, If_None_Match=response.headers["ETag"])
    assert again.status_code == 304


def test_a_dump_is_served_where_its_folder_cannot_be_made(publisher):
    publisher.load("v", vocabulary(ANIMALS, BIRDS))
    # Permissions do not stop root, but a file in the folder's place stops anyone.
    (publisher.folder / DUMPS_FOLDER).touch()
    assert "Birds" in publisher.get("/v/-/dump.nt").text


def kept_dumps(publisher):
    return sorted(path.name.partition("-")[2] for path in (publisher.folder / DUMPS_FOLDER).iterdir())


def test_the_dumps_that_were_last_asked_for_are_kept(publisher, monkeypatch):
    monkeypatch.setattr(dump_files, "MAX_FILES", 2)
    publisher.load("v", vocabulary(ANIMALS))
    for extension in ("nt", "ttl", "nt", "rdf"):
        assert publisher.get(f"/v/-/dump.{extension}").status_code == 200
        # A file system's clock moves in steps.
        time.sleep(0.02)
    assert kept_dumps(publisher) == ["1.nt", "1.rdf"]


def test_dumps_take_no_more_disk_than_the_setting_allows(publisher):
    publisher.configure(dump_cache_mb=1)
    publisher.load("v", vocabulary(("a", "Animals", f'skos:note "{"x" * 600_000}"')))
    for extension in ("nt", "ttl"):
        assert len(publisher.get(f"/v/-/dump.{extension}").data) > 600_000
    assert kept_dumps(publisher) == ["1.ttl"]


def test_a_dump_outlasts_a_load_that_changes_nothing(publisher):
    publisher.load("v", vocabulary(ANIMALS))
    first = publisher.get("/v/-/dump.nt")
    publisher.load("v", vocabulary(ANIMALS))
    publisher.load("v", vocabulary(ANIMALS, BIRDS), "--dry-run")
    assert kept_dumps(publisher) == ["1.nt"]
    assert publisher.get("/v/-/dump.nt", If_None_Match=first.headers["ETag"]).status_code == 304


@pytest.mark.parametrize("extension", ["ttl", "jsonld", "rdf.gz"])
def test_a_download_can_be_resumed_even_if_its_file_is_made_again(publisher, extension):
    publisher.load("v", vocabulary(ANIMALS, BIRDS, CATS))
    path = f"/v/-/dump.{extension}"
    whole = publisher.get(path)
    size = len(whole.data)
    assert whole.headers["Accept-Ranges"] == "bytes"
    shutil.rmtree(publisher.folder / DUMPS_FOLDER)
    parts = {"10-19": (10, 20), "100-": (100, size), "-7": (size - 7, size), "5-99999": (5, size), "-99999": (0, size)}
    for text, (start, stop) in parts.items():
        for validator in ("ETag", "Last-Modified"):
            part = publisher.get(path, Range=f"bytes={text}", If_Range=whole.headers[validator])
            assert (part.status_code, part.data) == (206, whole.data[start:stop])
            assert part.headers["Content-Range"] == f"bytes {start}-{stop - 1}/{size}"
            assert part.headers["Content-Length"] == str(stop - start)
    beyond = publisher.get(path, Range=f"bytes={size}-")
    assert (beyond.status_code, beyond.headers["Content-Range"]) == (416, f"bytes */{size}")
    for unusable in ("bytes=0-1,5-6", "bytes=x", "lines=1-2"):
        assert publisher.get(path, Range=unusable).data == whole.data


def test_no_validator_outlasts_a_change_in_the_same_second(publisher, monkeypatch):
    now = int(time.time())
    monkeypatch.setattr(time, "time", lambda: now)
    publisher.load("v", vocabulary(ANIMALS))
    seen = [publisher.get("/v/-/dump.nt").headers]
    assert publisher.get("/v/-/dump.nt", If_Modified_Since=seen[0]["Last-Modified"]).status_code == 304
    for concepts in ([ANIMALS, BIRDS], [ANIMALS, BIRDS, CATS]):
        publisher.load("v", vocabulary(*concepts))
        for headers in seen:
            assert publisher.get("/v/-/dump.nt", If_Modified_Since=headers["Last-Modified"]).status_code == 200
            for validator in ("ETag", "Last-Modified"):
                assert publisher.get("/v/-/dump.nt", Range="bytes=9-", If_Range=headers[validator]).status_code == 200
        seen.append(publisher.get("/v/-/dump.nt").headers)
    assert len({headers["Last-Modified"] for headers in seen}) == 1

    now += 5
    later = publisher.get("/v/-/dump.nt").headers["Last-Modified"]
    assert publisher.get("/v/-/dump.nt", If_Modified_Since=later).status_code == 304
