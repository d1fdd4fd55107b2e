"""Write and read backups.

A backup is one portable zip file. It holds the settings, the site's own files, the files that its datasets remember,
and each table that the site's format lists in `registry/migrations/formats.py`, as JSON lines.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from converters.problems import Error
from converters.reading.sources import READ_ERRORS
from lodserver import settings
from lodserver.maintenance.own_files import check_not_own_file, partial_file_for
from lodserver.registry import datasets, migrations, stored_options, upkeep
from lodserver.registry.database import Connection, Database
from lodserver.registry.migrations.formats import Table
from lodserver.releases import remembered_files

BACKED_UP_FOLDERS = ("files", "static", "templates", "translations")
# Reading a backup that is damaged raises one of these.
DAMAGE_ERRORS = (*READ_ERRORS, KeyError, ValueError, TypeError)
_MANIFEST = "backup.json"


def write_backup(database: Database, folder: Path, target: Path) -> None:
    """Back up the site in `folder`. The target appears whole or not at all.

    The tables are read from one snapshot, so a backup can run during a load.
    """
    _check_replaceable(target)
    # A backup in one of these folders might be served, and would be put into every later backup.
    check_not_own_file(target, BACKED_UP_FOLDERS)
    partial_file = partial_file_for(target)
    try:
        with (
            zipfile.ZipFile(
                partial_file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as archive,
            database.reading() as connection,
        ):
            # The snapshot begins with this first read, and the files that it names are listed after it.
            site_format = migrations.check_format(migrations.format_of(connection), database.name)
            remembered = _remembered_contents(connection, site_format, folder)
            file_names = [name for name in _site_file_names(folder) if name not in remembered]
            manifest = {"format": site_format, "files": file_names, "remembered": list(remembered)}
            archive.writestr(_MANIFEST, json.dumps(manifest))
            for name, data in remembered.items():
                archive.writestr(name, data)
            archive.write(folder / settings.FILE_NAME, settings.FILE_NAME)
            for table in migrations.FORMATS[site_format].backed_up_tables:
                _write_table(archive, connection, table)
            for name in file_names:
                archive.write(folder / name, name)
        partial_file.replace(target)
    except OSError as error:
        raise Error(f"{target}: the backup cannot be written ({error.strerror}).") from None
    finally:
        partial_file.unlink(missing_ok=True)


def is_backup(file: Path) -> bool:
    """Tell whether a file is a lodserver backup."""
    if not file.is_file():
        return False
    try:
        with zipfile.ZipFile(file) as archive:
            return {_MANIFEST, settings.FILE_NAME} <= set(archive.namelist())
    except DAMAGE_ERRORS:
        return False


def _check_replaceable(target: Path) -> None:
    """Raise an error if the target exists, unless it is an earlier backup or an empty file."""
    if not target.exists() or (target.is_file() and target.stat().st_size == 0):
        return
    if not is_backup(target):
        raise Error(
            f"{target} exists and is not a lodserver backup, so it was left as it is. "
            "Name the file that the backup should be written to, such as site.zip."
        )


def _site_file_names(folder: Path) -> list[str]:
    files = []
    for name in BACKED_UP_FOLDERS:
        files += [path for path in (folder / name).rglob("*") if path.is_file()]
    return [file.relative_to(folder).as_posix() for file in sorted(files)]


def _remembered_contents(connection: Connection, site_format: str, folder: Path) -> dict[str, bytes]:
    """Return the remembered files as the next load would read them, by their paths in the site.

    The original of a file outside the site is read afresh, so that a name which was just added to a list is kept.
    """
    files = []
    if site_format == "1":
        for name, options in stored_options.read_options(connection).items():
            files += remembered_files.find_files(folder, folder / datasets.FILES_FOLDER / name, options)
    else:
        for dataset in datasets.read_site_state(connection).by_id.values():
            files += remembered_files.files_of(folder, dataset)
    contents: dict[Path, bytes] = {}
    for file in files:
        contents |= file.new_copy()
        if file.noun == "file" and file.path.is_relative_to(folder):
            contents |= {file.path / name: data for name, data in remembered_files.read_contents(file.path).items()}
    return {path.relative_to(folder).as_posix(): data for path, data in contents.items()}


def _write_table(archive: zipfile.ZipFile, connection: Connection, table: Table) -> None:
    with archive.open(_entry_name(table), "w", force_zip64=True) as stream, io.TextIOWrapper(stream, "utf-8") as text:
        text.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in upkeep.export_rows(connection, table))


def _entry_name(table: Table) -> str:
    return f"registry/{table.name}.jsonl"


class BackupReader:
    """Read a backup into a new site. Any step may raise one of `DAMAGE_ERRORS`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._manifest = json.loads(archive.read(_MANIFEST))
        self.settings_text = archive.read(settings.FILE_NAME).decode("utf-8-sig")
        self._format = migrations.check_format(self._manifest["format"], str(archive.filename))
        # This tells one backup from another, whatever their files are called.
        self.checksum = hashlib.sha256(str([entry.CRC for entry in archive.infolist()]).encode()).hexdigest()

    def restore_tables(self, connection: Connection) -> None:
        """Make the tables as they were in the backup's format, fill them, and then migrate them to the latest."""
        migrations.upgrade(connection, self._format)
        for table in migrations.FORMATS[self._format].backed_up_tables:
            upkeep.import_rows(connection, table, self._read_rows(table))
        migrations.upgrade(connection)

    def restore_files(self, folder: Path) -> None:
        """Unpack the files that the manifest lists. The zip's own list is not used, because it has no checksum."""
        names = [name for name in self._manifest["files"] if PurePosixPath(name).parts[0] in BACKED_UP_FOLDERS]
        for name in names + self._manifest.get("remembered", []):
            # extract() keeps a name with .. or a leading slash inside the folder.
            self._archive.extract(name, folder)

    def _read_rows(self, table: Table) -> Iterator[dict[str, Any]]:
        with self._archive.open(_entry_name(table)) as stream:
            yield from map(json.loads, stream)
