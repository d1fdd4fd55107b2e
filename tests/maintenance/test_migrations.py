"""Each format lists its own tables, so a migration breaks neither older backups nor the backup before an upgrade."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

import lodserver
from lodserver.registry import migrations
from lodserver.registry.database import Database
from lodserver.registry.migrations.formats import Table
from tests.support.publisher import run
from tests.support.samples import heading, marcxml, zipped

PATHS = ("/s/sh1.ttl", "/s/sh1/-/versions/1.nt", "/search.json?q=shores", "/sparql?query=ASK{?s ?p 'Shores'@en}")
FORMAT_1_BACKUP = Path(__file__).parents[1] / "project/format-1/backup"

INVENTED_MIGRATION = """
from alembic import op
from sqlalchemy import Column, Integer, Text

revision = "next"
down_revision = "{previous}"

def upgrade():
    op.create_table("notes", Column("id", Integer, primary_key=True, autoincrement=False), Column("text", Text))
    op.add_column("releases", Column("author", Text))
"""


def answers(folder):
    with lodserver.Site(folder) as opened:
        client = lodserver.create_app(opened).test_client()
        responses = [client.get(path, buffered=True) for path in PATHS]
    return [(response.status_code, response.data) for response in responses]


def select(folder, sql):
    with lodserver.Site(folder) as opened, opened.reading() as (connection, _):
        return connection.rows(sql)


def schema_of(site_format, folder):
    """Return the columns of each table that the migrations make, as SQLite reports them."""
    with Database(folder, "").writing(create=True) as connection:
        migrations.upgrade(connection, site_format)
        # SQLite keeps each full-text or spatial index in "shadow" tables of its own.
        tables = connection.column(
            "SELECT name FROM pragma_table_list WHERE type IN ('table', 'virtual') "
            "AND name NOT LIKE 'sqlite%' AND name <> 'alembic_version'"
        )
        return {table: connection.column("SELECT name FROM pragma_table_info(?)", table) for table in tables}


def mismatches(site_format, folder):
    """Return the tables and backed-up columns that only the migrations have, or only the format's list."""
    schema, listed = schema_of(site_format, folder), migrations.FORMATS[site_format]
    listed_names = {table.name for table in listed.backed_up_tables}
    differences = set(schema) ^ {*listed_names, *listed.derived_tables, *listed.working_tables}
    for table in listed.backed_up_tables:
        differences |= {f"{table.name}.{column}" for column in set(schema.get(table.name, ())) ^ set(table.columns)}
    return differences


@pytest.fixture
def site(publisher):
    publisher.load("s", marcxml(heading("sh1", "Coasts")))
    publisher.load("s", marcxml(heading("sh1", "Shores")))
    return publisher


@pytest.fixture
def invent_format(tmp_path, monkeypatch):
    """Give a function that adds a format with a new table and a new column, in a copy of the migrations."""

    def invent(updates_list=True):
        previous = migrations.latest_format()
        copy = shutil.copytree(Path(migrations.__file__).parent, tmp_path / "migrations")
        (copy / "versions/next.py").write_text(INVENTED_MIGRATION.format(previous=previous))
        monkeypatch.setattr(migrations, "__file__", str(copy / "__init__.py"))
        listed = migrations.FORMATS[previous]
        if updates_list:
            tables = [
                table._replace(columns=(*table.columns, "author")) if table.name == "releases" else table
                for table in listed.backed_up_tables
            ]
            listed = listed._replace(backed_up_tables=(*tables, Table("notes", ("id", "text"), order_by="id")))
        monkeypatch.setitem(migrations.FORMATS, "next", listed)

    return invent


@pytest.mark.parametrize("site_format", list(migrations.FORMATS))
def test_each_format_lists_every_table_and_column_that_its_migrations_make(site_format, tmp_path):
    assert not mismatches(site_format, tmp_path), "Bring this format's entry in formats.py up to date."


def test_the_last_migration_is_the_last_format_listed(tmp_path):
    with Database(tmp_path, "").writing(create=True) as connection:
        migrations.upgrade(connection)
        assert migrations.format_of(connection) == migrations.latest_format(), "Add the new format to formats.py."


def test_a_table_or_column_that_the_list_lacks_is_noticed(invent_format, tmp_path):
    invent_format(updates_list=False)
    assert mismatches("next", tmp_path) == {"notes", "releases.author"}


def test_a_backup_of_format_1_restores_after_a_table_is_added(invent_format, tmp_path):
    files = {file.relative_to(FORMAT_1_BACKUP).as_posix(): file.read_bytes() for file in FORMAT_1_BACKUP.rglob("*.*")}
    (tmp_path / "old.zip").write_bytes(zipped(files))
    invent_format()
    run("restore", tmp_path / "old.zip", tmp_path / "restored")
    run("verify", "--site", tmp_path / "restored")
    record_count = len(files["registry/records.jsonl"].splitlines())
    assert select(tmp_path / "restored", "SELECT count(*) FROM records") == [(record_count,)]
    assert select(tmp_path / "restored", "SELECT count(*) FROM notes") == [(0,)]


def test_a_site_of_an_older_format_is_backed_up_and_then_migrated(site, invent_format, tmp_path):
    expected, old_format = answers(site.folder), migrations.latest_format()
    invent_format()
    assert answers(site.folder) == expected
    assert select(site.folder, "SELECT count(*) FROM notes") == [(0,)]
    safety_copy = site.folder / f"before-upgrade-from-format-{old_format}.zip"
    with zipfile.ZipFile(safety_copy) as archive:
        assert json.loads(archive.read("backup.json"))["format"] == old_format
    run("restore", safety_copy, tmp_path / "restored")
    assert answers(tmp_path / "restored") == expected


def test_a_backup_of_a_new_format_holds_its_new_table_and_column(site, invent_format, tmp_path):
    invent_format()
    site.run("status")
    with site.database() as connection:
        connection.execute("INSERT INTO notes VALUES (1, 'Checked')")
        connection.execute("UPDATE releases SET author = 'Tern'")
    site.run("backup", tmp_path / "new.zip")
    run("restore", tmp_path / "new.zip", tmp_path / "restored")
    assert select(tmp_path / "restored", "SELECT id, text FROM notes") == [(1, "Checked")]
    assert select(tmp_path / "restored", "SELECT DISTINCT author FROM releases") == [("Tern",)]


def test_a_site_of_a_newer_format_is_refused_by_name(site):
    with site.database() as connection:
        connection.execute("UPDATE alembic_version SET version_num = '99'")
    assert "has format 99, from a newer lodserver" in site.run("status", status=1).stderr
