"""Change a site in the middle of its export."""

import gzip
import subprocess
import sys
import time

import pytest

import lodserver
from lodserver.export import static_site
from tests.support.samples import concepts

SPECIMENS = "catalogNumber,scientificName,locality,localitySecurity\nA1,Dionaea muscipula,Zyxwv Bog,{}\n"


def export_around(publisher, folder, interruption, workers=1):
    """Export, and call `interruption` once, when the first records have been written."""
    waiting = [interruption]
    with lodserver.Site(publisher.folder) as site:
        return static_site.export_site(site, folder, "", lambda *_: waiting and waiting.pop()(), workers=workers)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_load_can_land_during_an_export_and_is_not_in_it(publisher, tmp_path, monkeypatch, workers):
    monkeypatch.setattr(static_site, "RECORDS_FOR_EACH_PROCESS", 1)
    publisher.load("v", concepts("a", "b"))
    dump = publisher.get("/v/-/dump.nt").data
    result = export_around(publisher, tmp_path, lambda: publisher.load("v", concepts("a", "b", "later")), workers)
    assert "The site changed during the export" in result.warnings[0]
    assert (tmp_path / "v/-/dump.nt").read_bytes() == dump
    assert not any(b"v/later" in file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    publisher.run("export", tmp_path, "--workers", 1)
    assert (tmp_path / "v/later.ttl").exists()


def test_a_place_that_is_protected_during_an_export_is_not_left_in_it(publisher, tmp_path):
    publisher.load("h", SPECIMENS.format(0))
    protected = publisher.file(SPECIMENS.format(1))
    command = [sys.executable, "-m", "lodserver", "load", "h", protected, "--site", publisher.folder]
    loads = []

    def protect():
        assert b"Zyxwv" in (tmp_path / "h/a1.ttl").read_bytes()
        loads.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
        # The load cannot end until the export gives way, so this waits only for its commit.
        while not is_protected():
            assert loads[0].poll() is None
            time.sleep(0.1)

    def is_protected():
        with publisher.database() as connection:
            if "database" not in publisher.settings:
                return connection.execute("SELECT scrub FROM site").fetchone()[0]
            return connection.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone()

    result = export_around(publisher, tmp_path, protect)
    said, _ = loads[0].communicate()
    assert (loads[0].returncode, "verify --repair" in said) == (0, False)
    assert "it started again" in result.warnings[0]
    for file in tmp_path.rglob("*"):
        if file.is_file():
            assert b"Zyxwv" not in (gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes())


def test_two_exports_cannot_write_to_one_folder(publisher, tmp_path):
    publisher.load("v", concepts("a"))
    refusals = []
    export_around(publisher, tmp_path, lambda: refusals.append(publisher.run("export", tmp_path, status=1).stderr))
    assert "Another export is writing" in refusals[0]
