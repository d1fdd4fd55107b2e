"""format-1-folder.zip is the folder of a site that release 79886cf made from invented files, less its triple store."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

import lodserver
from lodserver.registry import migrations
from tests.support.publisher import run

# This opens the site, and dies as if by SIGKILL once the migration has run and the indexes are being rebuilt.
DIE_DURING_UPGRADE = """
import os, sys, lodserver
from lodserver.releases.indexes import IndexUpdater
IndexUpdater.finish = lambda self: os._exit(9)
lodserver.Site(sys.argv[1])
"""


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1-folder.zip")) as archive:
        archive.extractall(tmp_path / "site")
    return tmp_path / "site"


def select(folder, sql):
    with closing(sqlite3.connect(folder / "registry.sqlite")) as connection:
        return connection.execute(sql).fetchall()


def history(folder):
    return [
        select(folder, f"SELECT {', '.join(table.columns)} FROM {table.name}")
        for table in migrations.FORMATS["1"].backed_up_tables
        if table.name != "site"
    ]


def test_a_site_of_format_1_upgrades_whole_and_keeps_a_safety_copy(folder):
    before = history(folder)
    with lodserver.Site(folder) as site:
        # Format 1 did not index a definition that is given by rdf:value.
        found = lodserver.create_app(site).test_client().get("/search.json?q=brine").json
        assert [result["path"] for result in found["results"]] == ["/shore/c1"]
    assert select(folder, "SELECT * FROM alembic_version") == [(migrations.latest_format(),)]
    assert history(folder) == before
    with zipfile.ZipFile(folder / "before-upgrade-from-format-1.zip") as safety_copy:
        assert json.loads(safety_copy.read("backup.json"))["format"] == "1"
    assert "does not match" not in run("verify", "--site", folder, status=None).stdout


def test_an_upgrade_that_dies_changes_nothing_and_runs_again(folder):
    before = history(folder), select(folder, "SELECT * FROM labels")
    assert subprocess.run([sys.executable, "-c", DIE_DURING_UPGRADE, folder], check=False).returncode == 9
    assert select(folder, "SELECT * FROM alembic_version") == [("1",)]
    assert (history(folder), select(folder, "SELECT * FROM labels")) == before
    assert len(json.loads(run("status", "--json", "--site", folder).stdout)["datasets"]) == 3
