"""format-1-folder.zip is the folder of a site that release 79886cf made from invented files, less its triple store."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

import lodserver
from lodserver.registry import migrations, records
from tests.support.killing import kill_at
from tests.support.publisher import run

MOMENTS = {
    "writing the safety copy": ("lodserver.registry.upkeep", "export_rows"),
    "after the migration": ("lodserver.releases.remembered_files", "adopt_files"),
    "indexing": ("lodserver.releases.indexes:IndexUpdater", "finish"),
    "before the commit": ("lodserver.registry.datasets", "advance_revision"),
}


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1-folder.zip")) as archive:
        archive.extractall(tmp_path / "site")
    return tmp_path / "site"


def select(folder, sql):
    with closing(sqlite3.connect(folder / "registry.sqlite")) as connection:
        return connection.execute(sql).fetchall()


def history(folder):
    """Return the rows of format 1's tables, with their texts unpacked, since a restore compresses them anew."""
    return [
        [
            [records.unpack(value) if isinstance(value, bytes) else value for value in row]
            for row in select(folder, f"SELECT {', '.join(table.columns)} FROM {table.name}")
        ]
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


@pytest.mark.parametrize("moment", MOMENTS)
def test_an_upgrade_that_is_killed_changes_nothing_and_runs_again(folder, moment):
    before = history(folder), select(folder, "SELECT * FROM labels")
    kill_at(MOMENTS[moment], "status", "--site", folder)
    assert select(folder, "SELECT * FROM alembic_version") == [("1",)]
    assert (history(folder), select(folder, "SELECT * FROM labels")) == before
    assert len(json.loads(run("status", "--json", "--site", folder).stdout)["datasets"]) == 3
    assert not list(folder.glob("*partial"))
    run("restore", folder / "before-upgrade-from-format-1.zip", folder.with_name("restored"))
    assert history(folder.with_name("restored")) == before[0]


def test_an_upgrade_takes_the_remembered_files_into_the_site_and_its_safety_copy(folder, tmp_path):
    (folder / "rare.txt").write_text("Dionaea muscipula")
    (tmp_path / "map.toml").write_text("# Mine")
    options = json.dumps({"protect": str(folder / "rare.txt"), "mapping": str(tmp_path / "map.toml")})
    with closing(sqlite3.connect(folder / "registry.sqlite")) as connection, connection:
        connection.execute("UPDATE datasets SET options = ? WHERE name = 'shore'", [options])
    run("status", "--site", folder)
    (tmp_path / "map.toml").unlink()
    moved = folder.rename(tmp_path / "moved")
    run("restore", moved / "before-upgrade-from-format-1.zip", tmp_path / "restored")
    for site in (moved, tmp_path / "restored"):
        datasets = json.loads(run("status", "--json", "--site", site).stdout)["datasets"]
        paths = [Path(file["path"]) for dataset in datasets for file in dataset["files"]]
        assert [path.read_text() for path in paths if path.is_relative_to(site)] == ["# Mine", "Dionaea muscipula"]
