"""Make a site's folder and database, either empty or from a backup.

The database is filled in one transaction, and the settings file is written last, so a folder is a site only once it
is a whole one. A command that was killed can be run again. It then takes up the database that it left, which is either
empty or complete, so it never has to clear one away.
"""

import filecmp
import json
import shutil
import tomllib
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import tomli_w

from converters.problems import Error
from lodserver import settings
from lodserver.maintenance.backup import DAMAGE_ERRORS, BackupReader
from lodserver.maintenance.own_files import SCRATCH_FOLDERS, SQLITE_ENDINGS
from lodserver.registry import datasets, migrations
from lodserver.registry.database import Connection, Database
from lodserver.releases.transaction import BusyError, Transaction, site_lock, write_transaction
from lodserver.settings.missing_site import UNFINISHED_FOLDER, explain_lone_registry
from lodserver.triples.backends import store_of


def create_site(folder: Path, values: dict[str, Any]) -> None:
    """Make an empty site with these settings."""
    site = _NewSite(folder, values)

    def make_tables(connection: Connection) -> None:
        migrations.upgrade(connection)
        datasets.create_site_row(connection, site.settings.base_url)

    site.make(f"init {site.settings.base_url}", make_tables, unpack_files=lambda _: None)


def restore_site(backup: Path, folder: Path, changed_settings: dict[str, str]) -> None:
    """Make a site from a backup, with its indexes and its triple store."""
    try:
        with zipfile.ZipFile(backup) as archive:
            reader = BackupReader(archive)
            values = tomllib.loads(reader.settings_text)
            # The backup's own database and store may well be in use, so they are used only if named again.
            values.update(database="", triple_store="embedded")
            values.update(changed_settings)
            _NewSite(folder, values).make(f"restore {reader.checksum}", reader.restore_tables, reader.restore_files)
    except DAMAGE_ERRORS as error:
        raise Error(f"{backup} cannot be restored: it is not a whole lodserver backup ({error}).") from None


class _NewSite:
    """Make one site, without changing any file that was in its folder before."""

    def __init__(self, folder: Path, values: dict[str, Any]) -> None:
        self.settings = settings.parse_settings(values, "The new site")
        self._values = {name: value for name, value in values.items() if value != ""}
        self._values["base_url"] = self.settings.base_url
        self._folder = folder.resolve()
        self._database = Database(self._folder, self.settings.database)
        self._store = store_of(self._folder, self.settings, self._database)
        self._work_folder = self._folder / UNFINISHED_FOLDER
        self._unpacked_folder = self._work_folder / "unpacked"
        # This file describes the database that is about to be committed, so that a second run can recognise it.
        self._receipt_file = self._work_folder / "receipt.json"

    def make(
        self, origin: str, make_tables: Callable[[Connection], None], unpack_files: Callable[[Path], None]
    ) -> None:
        """Make the site, or finish one that an earlier run began. `origin` identifies what it is made from."""
        is_second_run = self._work_folder.exists()
        self._check_not_a_site()
        if not is_second_run:
            self._check_nothing_in_the_way()
        own_paths = [self._folder, self._work_folder, *self._database_files(), self._folder / "triples"]
        new_paths = [path for path in own_paths if not path.exists()]
        has_committed = False
        try:
            self._work_folder.mkdir(parents=True, exist_ok=True)
            with site_lock(self._work_folder), closing(self._database):
                self._check_not_a_site()
                shutil.rmtree(self._unpacked_folder, ignore_errors=True)
                unpack_files(self._unpacked_folder)
                moves = self._files_to_move()
                self._fill_database(origin, make_tables)
                has_committed = True
                self._finish(moves)
        except BusyError:
            raise Error(f"Another restore or init is making a site in {self._folder}. Wait for it to end.") from None
        except BaseException as error:
            # A database server may have committed just as the command was interrupted, and then the receipt is needed.
            may_have_committed = not self._database.is_sqlite and self._receipt_file.exists()
            if not (has_committed or may_have_committed or (self._folder / settings.FILE_NAME).exists()):
                _remove(new_paths)
            if isinstance(error, OSError):
                raise Error(f"{error.filename or self._folder}: {error.strerror or error}.") from error
            raise
        shutil.rmtree(self._work_folder, ignore_errors=True)

    def _database_files(self) -> list[Path]:
        endings = SQLITE_ENDINGS if self._database.is_sqlite else ()
        return [Path(f"{self._database.file}{ending}") for ending in endings]

    def _check_not_a_site(self) -> None:
        if (self._folder / settings.FILE_NAME).exists():
            raise Error(f"{self._folder} is a site already. Choose another folder.")

    def _check_nothing_in_the_way(self) -> None:
        """Raise an error if the folder has something that the site would take for its own."""
        if self._database.is_sqlite and self._database.file.exists():
            raise Error(explain_lone_registry(self._database.file))
        for path in [*self._database_files(), *(self._folder / name for name in (*SCRATCH_FOLDERS, "lock"))]:
            if any(path.iterdir()) if path.is_dir() else path.exists() and path.stat().st_size:
                raise Error(f"{path} is in the way, because a site needs that name. Move it, or choose another folder.")

    def _files_to_move(self) -> dict[Path, Path]:
        """Return where each unpacked file belongs. Raise an error if a different file is there."""
        moves = {}
        for file in sorted(path for path in self._unpacked_folder.rglob("*") if path.is_file()):
            target = self._folder / file.relative_to(self._unpacked_folder)
            if target.is_file() and filecmp.cmp(file, target, shallow=False):
                continue
            if target in (self._folder / settings.FILE_NAME, *self._database_files()):
                raise ValueError(f"it lists {target.name} as a remembered file")
            obstacles = [path for path in target.parents if path.is_file()]
            if target.exists() or target.is_symlink() or obstacles:
                raise Error(
                    f"{(obstacles or [target])[0]} exists, and differs from what the backup has under that name. "
                    "Nothing was restored. Move it, or choose another folder."
                )
            moves[file] = target
        return moves

    def _fill_database(self, origin: str, make_tables: Callable[[Connection], None]) -> None:
        """Make the tables, the indexes and the triple store in one transaction, unless an earlier run did."""
        with ExitStack() as cleanup, self._database.writing(create=True) as connection:
            if migrations.format_of(connection):
                self._check_made_by_earlier_run(connection, origin)
                return
            make_tables(connection)
            datasets.set_triple_store(connection, "")
            transaction = Transaction(connection, self._store, cleanup)
            if transaction.state.by_id:
                transaction.rebuild()
                datasets.advance_revision(connection)
            self._receipt_file.write_text(self._receipt(connection, origin), "utf-8")

    def _check_made_by_earlier_run(self, connection: Connection, origin: str) -> None:
        is_latest = migrations.format_of(connection) == migrations.latest_format()
        if is_latest and self._receipt_file.exists():
            if self._receipt_file.read_text("utf-8") == self._receipt(connection, origin):
                return
            raise Error(
                f"{self._database.name} holds a site already, and this command did not make it. Run the restore or "
                "init that was interrupted just as before, or choose another folder and database."
            )
        if self._database.is_sqlite:
            raise Error(explain_lone_registry(self._database.file))
        raise Error(f"{self._database.name} holds a site already. To share it, copy that site's {settings.FILE_NAME}.")

    def _receipt(self, connection: Connection, origin: str) -> str:
        state = datasets.read_site_state(connection)
        return json.dumps([origin, self._database.name, state.created, state.revision, state.triple_store])

    def _finish(self, moves: dict[Path, Path]) -> None:
        """Put the files in their places, and the settings file last."""
        for file, target in moves.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)
        if (self._folder / "triples").exists():
            # Every transaction clears away the half-written stores that earlier runs left.
            with write_transaction(self._database, self._store, warnings=[]) as transaction:
                transaction.abandon()
        settings_file = self._work_folder / settings.FILE_NAME
        settings_file.write_text(tomli_w.dumps(self._values), "utf-8")
        settings_file.replace(self._folder / settings.FILE_NAME)


def _remove(paths: list[Path]) -> None:
    """Remove what this run made. A new folder is listed before its contents, and goes only if nothing else is in it."""
    for path in reversed(paths):
        with suppress(OSError):
            if path.name in (UNFINISHED_FOLDER, *SCRATCH_FOLDERS):
                shutil.rmtree(path)
            elif path.is_dir():
                path.rmdir()
            else:
                path.unlink()
