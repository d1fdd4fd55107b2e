"""Write the files of an export, changing only what differs and touching no file that an export did not write."""

import os
import shutil
from contextlib import suppress
from pathlib import Path, PurePosixPath

from converters.rdf.terms import digest
from lodserver.export import file_names
from lodserver.export.manifest import MANIFEST, Manifest

CLASHES_FOLDER = "-/clashes"
# A file that replaces another is written here first, so that a host never serves half of it.
_PARTIAL_FILE = MANIFEST + ".part"
# The export needs these names for itself, even if a record has one of them.
_OWN_FILES = ("index.html", "404.html", ".nojekyll", ".htaccess", "nginx.conf", "w3id.htaccess", "moved.htaccess")
# Unless long paths are switched on, Windows makes no folder whose whole path is longer than this.
_WINDOWS_PATH_LENGTH = 247


class ExportFolder:
    """Write files into an export's folder, and keep the manifest of them.

    A path *clashes* if it differs from another only in case, if it is a file where another needs a folder, or if it
    has a name that `file_names` objects to.
    """

    def __init__(self, root: Path, manifest: Manifest, crowded_folders: set[str]) -> None:
        self._root = root
        self._manifest = manifest
        self._disk_ignores_case = (root / MANIFEST.upper()).exists()
        self._crowded_folders = crowded_folders
        self._current_paths: set[str] = set()
        # This maps the lower-case path of each file and folder to its real spelling. A folder's ends in a slash.
        self._spellings = {name: name for name in (*_OWN_FILES, MANIFEST, _PARTIAL_FILE)}
        # This maps each path that clashes to its copy in the clashes folder.
        self.clashes: dict[str, str] = {}
        # These paths clash, and have no file but their copy.
        self.displaced_paths: list[str] = []
        # These paths were not written, because something is in the way that no export wrote.
        self.foreign_paths: list[str] = []
        self.changed_count = 0
        self.removed_count = 0

    def __len__(self) -> int:
        return len(self._current_paths)

    def write_own_file(self, name: str, body: bytes) -> None:
        """Write one of the files that the export needs for itself, such as the home page or a host's rules."""
        self._write_if_changed(name, body)

    def write(self, path: str, body: bytes, is_optional: bool = False) -> None:
        """Write a file, unless this export has written it already.

        A path that clashes gets a copy in the clashes folder, even if this disk can hold it, since the export may be
        copied to one that cannot. An optional file gets no such copy.
        """
        is_own_name = path in _OWN_FILES
        if path in self.clashes or (path in self._current_paths and not is_own_name):
            return
        names = file_names.folders_and_file(path)
        has_clash = is_own_name
        can_stay = not is_own_name
        for name in names:
            earlier_name = self._spellings.get(_clash_key(name))
            if earlier_name != name and self._must_avoid(name, path):
                has_clash, can_stay = True, False
            elif earlier_name and earlier_name != name:
                has_clash = True
                is_file_against_folder = name.endswith("/") != earlier_name.endswith("/")
                if self._disk_ignores_case or is_file_against_folder:
                    can_stay = False
        if has_clash and not is_optional:
            self._write_copy(path, body)
            if can_stay:
                self._copy_rival(path)
            else:
                self.displaced_paths.append(path)
        if can_stay:
            for name in names:
                self._spellings.setdefault(_clash_key(name), name)
            self._write_if_changed(path, body)

    def finish(self) -> None:
        """Remove the files that only earlier exports wrote, and write the final manifest."""
        for path in self._manifest.paths - self._current_paths - set(self.foreign_paths):
            self._remove(path)
        self._manifest.close()
        listing = self._manifest.listing(self._current_paths).encode()
        if (self._root / MANIFEST).read_bytes() != listing:
            self._replace(self._root / MANIFEST, listing)
        (self._root / _PARTIAL_FILE).unlink(missing_ok=True)

    def _must_avoid(self, name: str, path: str) -> bool:
        """Tell whether a file or folder on the way to `path` must not be made."""
        if file_names.is_harmful(name):
            return True
        # An earlier export's URL must go on working, even on a host that has no rules.
        if path in self._manifest.paths:
            return False
        if os.name == "nt":
            return file_names.is_awkward(name) or len(str(self._root.absolute() / name)) > _WINDOWS_PATH_LENGTH
        return file_names.is_awkward(name) and name not in self._crowded_folders

    def _write_copy(self, path: str, body: bytes) -> None:
        self.clashes[path] = f"{CLASHES_FOLDER}/{digest(path, 16)}{PurePosixPath(path).suffix}"
        self._write_if_changed(self.clashes[path], body)

    def _copy_rival(self, path: str) -> None:
        """Copy the file that differs from this one only in case, since another disk may keep either of them."""
        rival = self._spellings.get(_clash_key(path), "")
        if rival in self._current_paths and rival not in self.clashes and rival not in _OWN_FILES:
            self._write_copy(rival, (self._root / rival).read_bytes())

    def _write_if_changed(self, path: str, body: bytes) -> None:
        file = self._root / path
        if not file.is_file():
            self._make_room(path)
        if self._is_foreign(path):
            self.foreign_paths.append(path)
            return
        self._manifest.add(path, body)
        self._current_paths.add(path)
        if file.is_file():
            if file.read_bytes() != body:
                self._replace(file, body)
                self.changed_count += 1
            return
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(body)
        self.changed_count += 1

    def _replace(self, file: Path, body: bytes) -> None:
        """Put a new file in the place of an old one, which leaves alone any hard link to the old one."""
        partial_file = self._root / _PARTIAL_FILE
        partial_file.write_bytes(body)
        shutil.copymode(file, partial_file)
        shutil.move(partial_file, file)

    def _is_foreign(self, path: str) -> bool:
        """Tell whether something that no export wrote is at this path, or where one of its folders should be."""
        file = self._root / path
        if os.path.lexists(file):
            return not self._manifest.is_ours(path)
        nearest_parent = next(parent for parent in file.parents if os.path.lexists(parent))
        return not nearest_parent.is_dir()

    def _make_room(self, path: str) -> None:
        """Remove an earlier export's file where this path needs a folder, or its folder where this needs a file."""
        previous_paths = self._manifest.paths
        obstacles = [name[:-1] for name in file_names.folders_and_file(path)[:-1] if name[:-1] in previous_paths]
        if (self._root / path).is_dir():
            obstacles += [previous for previous in previous_paths if previous.startswith(path + "/")]
        for obstacle in obstacles:
            if obstacle not in self._current_paths:
                self._remove(obstacle)

    def _remove(self, path: str) -> None:
        """Delete a file that an export wrote, and any folders that this leaves empty."""
        if self._manifest.is_ours(path):
            (self._root / path).unlink()
            self.removed_count += 1
        # A killed export may have made or emptied only some of the folders.
        for parent in PurePosixPath(path).parents[:-1]:
            with suppress(OSError):
                (self._root / parent).rmdir()


def _clash_key(name: str) -> str:
    """Return a key that is equal for the names of any files or folders that clash."""
    return name.rstrip("/").lower()
