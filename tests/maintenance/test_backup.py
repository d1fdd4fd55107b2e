"""A backup restores to a site that gives the same answers, or fails and leaves nothing behind."""

import filelock
import pytest

import lodserver
from tests.support.publisher import run
from tests.support.samples import heading, marc, marcxml, zipped

PATHS = (
    "/s/sh1.ttl",
    "/s/sh2.ttl",
    "/s/sh3",
    "/s/sh1/-/versions/1.nt",
    "/s/sh1/-/timemap",
    "/s/-/dump.nt",
    "/search.json?q=shores",
    "/sparql?query=ASK{?s ?p 'Shores'@en}",
)


def answers(client):
    responses = [client.get(path, buffered=True) for path in PATHS]
    return [(response.status_code, response.data) for response in responses]


@pytest.fixture
def site(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts"), heading("sh2", "Dunes")))
    publisher.load("s", marcxml(marc("010 $ash1$zsh3", "150 $aShores")))
    return publisher


def test_a_backup_brings_back_every_id_alias_and_version(site, tmp_path):
    with filelock.FileLock(site.folder / "lock"):
        site.run("backup", tmp_path / "backup.zip")
    run("restore", tmp_path / "backup.zip", tmp_path / "restored")
    with lodserver.Site(tmp_path / "restored") as restored:
        assert answers(lodserver.create_app(restored).test_client()) == answers(site.client)
        assert restored.load("s", site.file(marcxml(heading("sh2", "Dunes"))), merge=True).release == 3
    assert [status for status, _ in answers(site.client)][:4] == [200, 410, 301, 200]


def test_a_site_moves_to_postgresql_and_back_with_its_history(site, postgresql, tmp_path):
    site.run("backup", tmp_path / "one.zip")
    run(
        "restore",
        tmp_path / "one.zip",
        tmp_path / "there",
        "--database",
        postgresql.new_database(),
        "--triple-store",
        "sql",
    )
    run("backup", tmp_path / "two.zip", "--site", tmp_path / "there")
    run("restore", tmp_path / "two.zip", tmp_path / "back")
    for name in ("there", "back"):
        with lodserver.Site(tmp_path / name) as moved:
            assert answers(lodserver.create_app(moved).test_client()) == answers(site.client)


def test_a_restore_overwrites_no_site_and_leaves_none_from_a_damaged_file(site, tmp_path):
    backup = tmp_path / "backup.zip"
    site.run("backup", backup)
    assert "is a site already" in run("restore", backup, site.folder, status=1).stderr
    backup.write_bytes(backup.read_bytes()[:-200])
    assert "not a whole lodserver backup" in run("restore", backup, tmp_path / "new", status=1).stderr
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("offset", [10, 46], ids=["its compression method", "its name"])
def test_a_file_whose_entry_in_the_backup_is_garbled_is_not_lost_in_silence(site, tmp_path, offset):
    (site.folder / "static").mkdir(exist_ok=True)
    (site.folder / "static/site.css").write_text("h1 { color: teal }")
    backup = tmp_path / "backup.zip"
    site.run("backup", backup)
    run("restore", backup, tmp_path / "whole")
    assert (tmp_path / "whole/static/site.css").read_text() == "h1 { color: teal }"
    data = bytearray(backup.read_bytes())
    # These bytes start each entry in a zip's own list of files.
    data[data.rindex(b"PK\x01\x02") + offset] = ord("x")
    backup.write_bytes(data)
    assert "not a whole lodserver backup" in run("restore", backup, tmp_path / "new", status=1).stderr
    assert not (tmp_path / "new").exists()


def test_a_backup_replaces_an_earlier_backup_but_no_other_file(site):
    sheet = site.file("id,prefLabel\nc1,Coasts\n", "mine.csv")
    other_zip = site.file(zipped({"terms.csv": "id"}), "mine.zip")
    for file in (sheet, other_zip, site.folder / "lodserver.toml"):
        content = file.read_bytes()
        assert "is not a lodserver backup" in site.run("backup", file, status=1).stderr
        assert file.read_bytes() == content
    site.run("backup", site.home / "site.zip")
    first_backup = (site.home / "site.zip").read_bytes()
    site.load("s", marcxml(heading("sh4", "Reefs")), "--merge")
    site.run("backup", site.home / "site.zip")
    assert (site.home / "site.zip").read_bytes() != first_backup
