import json
import shutil
import zipfile
from pathlib import Path

import filelock
import pytest

import lodserver
from lodserver.registry import migrations
from tests.support.publisher import run
from tests.support.samples import heading, marc, marcxml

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
    return [(each.status_code, each.data) for each in (client.get(path, buffered=True) for path in PATHS)]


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
    site.run("backup", backup := tmp_path / "backup.zip")
    assert "is a site already" in run("restore", backup, site.folder, status=1).stderr
    backup.write_bytes(backup.read_bytes()[:-200])
    assert "not a whole lodserver backup" in run("restore", backup, tmp_path / "new", status=1).stderr
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("offset", [10, 46], ids=["its compression method", "its name"])
def test_a_file_whose_entry_in_the_backup_is_garbled_is_not_lost_in_silence(site, tmp_path, offset):
    (site.folder / "static").mkdir(exist_ok=True)
    (site.folder / "static/site.css").write_text("h1 { color: teal }")
    site.run("backup", backup := tmp_path / "backup.zip")
    run("restore", backup, tmp_path / "whole")
    assert (tmp_path / "whole/static/site.css").read_text() == "h1 { color: teal }"
    data = bytearray(backup.read_bytes())
    data[data.rindex(b"PK\x01\x02") + offset] = ord("x")
    backup.write_bytes(data)
    assert "not a whole lodserver backup" in run("restore", backup, tmp_path / "new", status=1).stderr
    assert not (tmp_path / "new").exists()


def test_a_site_of_a_newer_format_is_refused_by_name(site):
    with site.database() as connection:
        connection.execute("UPDATE alembic_version SET version_num = '99'")
    assert "has format 99, from a newer lodserver" in site.run("status", status=1).stderr


def test_a_site_of_an_older_format_is_backed_up_and_then_migrated(site, tmp_path, monkeypatch):
    """There is only one format, so the next is made up in a copy of the migrations."""
    expected, copy = answers(site.client), shutil.copytree(Path(migrations.__file__).parent, tmp_path / "migrations")
    last = migrations.FORMATS[-1]
    (copy / "versions/next.py").write_text(
        f"from alembic import op\nrevision, down_revision = 'next', '{last}'\ndef upgrade(): "
        "op.execute('CREATE TABLE later (id int)')"
    )
    monkeypatch.setattr(migrations, "__file__", str(copy / "__init__.py"))
    monkeypatch.setattr(migrations, "FORMATS", (*migrations.FORMATS, "next"))
    with lodserver.Site(site.folder) as opened:
        assert answers(lodserver.create_app(opened).test_client()) == expected
    with (
        site.database() as connection,
        zipfile.ZipFile(site.folder / f"before-upgrade-from-format-{last}.zip") as backup,
    ):
        assert connection.execute("SELECT count(*) FROM later").fetchone() == (0,)
        assert json.loads(backup.read("backup.json"))["format"] == last
