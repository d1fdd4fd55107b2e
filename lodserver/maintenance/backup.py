"""One portable file: a zip of the settings, each table of the registry as JSON lines, and the site's own files."""

import io
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from converters.problems import Error
from converters.reading.sources import READ_ERRORS
from lodserver import settings
from lodserver.registry import migrations, upkeep
from lodserver.registry.database import Connection, Database

FOLDERS = ("files", "static", "templates", "translations")
_MANIFEST = "backup.json"


def write(database: Database, folder: Path, target: Path) -> None:
    """From one snapshot, so it can run during a load. The target appears whole or not at all."""
    partial = target.with_name(target.name + ".partial")
    try:
        with (
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            database.reading() as connection,
        ):
            # The snapshot begins with this first read, and the files that it names are listed after it.
            site_format = migrations.format_of(connection)
            files = sorted(file for name in FOLDERS for file in (folder / name).rglob("*") if file.is_file())
            names = [file.relative_to(folder).as_posix() for file in files]
            archive.writestr(_MANIFEST, json.dumps({"format": site_format, "files": names}))
            archive.write(folder / settings.FILE_NAME, settings.FILE_NAME)
            for table in upkeep.PRIMARY:
                with (
                    archive.open(f"registry/{table}.jsonl", "w", force_zip64=True) as stream,
                    io.TextIOWrapper(stream, "utf-8") as text,
                ):
                    text.writelines(
                        json.dumps(row, ensure_ascii=False) + "\n" for row in upkeep.copy_out(connection, table)
                    )
            for name in names:
                archive.write(folder / name, name)
        partial.replace(target)
    except OSError as error:
        raise Error(f"{target}: the backup cannot be written ({error.strerror}).") from None
    finally:
        partial.unlink(missing_ok=True)


class Backup:
    """Raises `DAMAGE` while it is being read."""

    DAMAGE = (*READ_ERRORS, KeyError, ValueError, TypeError)

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._manifest = json.loads(archive.read(_MANIFEST))
        self.settings_text = archive.read(settings.FILE_NAME).decode("utf-8-sig")
        migrations.check(self._manifest["format"], str(archive.filename))

    def fill(self, connection: Connection) -> None:
        """Makes the tables as they were in the backup's format, fills them, and then migrates them."""
        migrations.upgrade(connection, self._manifest["format"])
        for table in upkeep.PRIMARY:
            upkeep.copy_in(connection, table, self._rows(table))
        migrations.upgrade(connection)

    def unpack_files(self, folder: Path) -> None:
        """By the manifest, since a zip's own list of files has no checksum."""
        for name in self._manifest["files"]:
            if PurePosixPath(name).parts[0] in FOLDERS:
                # extract() keeps a name with .. or a leading slash inside the folder.
                self._archive.extract(name, folder)

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        with self._archive.open(f"registry/{table}.jsonl") as stream:
            yield from map(json.loads, stream)
