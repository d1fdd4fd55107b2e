"""Make a site's folder and database, either empty or from a backup."""

import shutil
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w

from converters.problems import Error
from lodserver import settings
from lodserver.maintenance.backup import DAMAGE_ERRORS, BackupReader
from lodserver.registry import datasets, migrations
from lodserver.registry.database import Connection, Database


def create_site(folder: Path, values: dict[str, Any]) -> None:
    """Make an empty site with these settings."""
    with _new_site(folder, values) as (connection, site_settings):
        migrations.upgrade(connection)
        datasets.create_site_row(connection, site_settings.base_url)


def restore_site(backup: Path, folder: Path, changed_settings: dict[str, str]) -> None:
    """Make a site from a backup. Its indexes and its triple store are still to be rebuilt."""
    try:
        with zipfile.ZipFile(backup) as archive:
            reader = BackupReader(archive)
            values = tomllib.loads(reader.settings_text)
            # The backup's own database and store may well be in use, so they are used only if named again.
            values.update(database="", triple_store="embedded")
            values.update(changed_settings)
            with _new_site(folder, values) as (connection, _):
                reader.restore_tables(connection)
                datasets.set_triple_store(connection, "")
                reader.restore_files(folder)
    except DAMAGE_ERRORS as error:
        raise Error(f"{backup} cannot be restored: it is not a whole lodserver backup ({error}).") from None


@contextmanager
def _new_site(folder: Path, values: dict[str, Any]) -> Iterator[tuple[Connection, settings.Settings]]:
    """Yield a connection to a new site's empty database, and its checked settings. Clear away both if the block fails.

    The settings file is written last, so a folder is a site only once it is a whole one.
    """
    site_settings = settings.parse_settings(values, "The new site")
    database = Database(folder, site_settings.database)
    folder_existed = folder.exists()
    if (folder / settings.FILE_NAME).exists() or (database.is_sqlite and database.file.exists()):
        raise Error(f"{folder} is a site already. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with database.writing(create=True) as connection:
            if migrations.format_of(connection):
                raise Error(
                    f"{database.name} holds a site already. To share it, copy that site's {settings.FILE_NAME}."
                )
            yield connection, site_settings
    except BaseException:
        if database.is_sqlite:
            for leftover in folder.glob(database.file.name + "*"):
                leftover.unlink()
        if not folder_existed:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    written_values = {name: value for name, value in values.items() if value != ""}
    written_values["base_url"] = site_settings.base_url
    (folder / settings.FILE_NAME).write_text(tomli_w.dumps(written_values), "utf-8")
