"""Look after an export's folder as a whole: place the files that may clash, and remove those that are out of date."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

import filelock

from converters.problems import Error
from converters.rdf.terms import digest
from lodserver.export import file_names, manifest
from lodserver.export.manifest import MANIFEST, REPLACEABLE_FILES, WORK_FOLDER, Entry, Journal, Manifest
from lodserver.export.writing import Body, replace_if_different, write_new_file

CLASHES_FOLDER = "-/clashes"
# The export needs these names for itself, even if a record has one of them.
_OWN_FILES = ("index.html", "404.html", ".nojekyll", ".htaccess", "nginx.conf", "w3id.htaccess", "moved.htaccess")
_LOCK_FILE = "lock"


@contextmanager
def folder_lock(root: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other exports out of it."""
    work_folder = root / WORK_FOLDER
    work_folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(work_folder / _LOCK_FILE, timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise Error(f"Another export is writing to {root}. Try again when it has finished.") from None
    try:
        yield
    finally:
        lock.release()
        # The folder stays if it has the journals of an export that did not finish.
        with suppress(OSError):
            (work_folder / _LOCK_FILE).unlink(missing_ok=True)
            work_folder.rmdir()


class ExportFolder:
    """Gather the entries of an export, and write the files that need care. It touches no file that no export wrote.

    A path *clashes* if it differs from another only in case, if it is a file where another needs a folder, or if it
    has a name that `file_names` objects to.
    """

    def __init__(self, root: Path, earlier: Manifest, crowded_folders: set[str]) -> None:
        self._root = root
        self._earlier = earlier
        self._journal = Journal(root)
        self._disk_ignores_case = (root / WORK_FOLDER.upper()).exists()
        self._max_path_length = file_names.max_path_length(root)
        self._crowded_folders = crowded_folders
        self._content_hashes: dict[str, str] = {}
        # This maps the lower-case path of each file and folder to its real spelling. A folder's ends in a slash.
        self._spellings = {name: name for name in (*_OWN_FILES, MANIFEST, WORK_FOLDER)}
        # These are the entries of this export, by their stems.
        self.entries: dict[str, Entry] = {}
        # This maps each path that clashes to its copy in the clashes folder.
        self.clashes: dict[str, str] = {}
        # These paths clash, and have no file but their copy.
        self.displaced_paths: list[str] = []
        # These paths were not written, because something is in the way that no export wrote.
        self.foreign_paths: list[str] = []
        self.changed_count = 0
        self.removed_count = 0

    def __len__(self) -> int:
        return sum(len(entry.endings) for entry in self.entries.values())

    def holds(self, path: str) -> bool:
        """Tell whether this export has a file at a path, or a copy of it in the clashes folder."""
        return path in self.clashes or manifest.lists_path(self.entries, path)

    def add_entry(self, stem: str, entry: Entry) -> None:
        """Count files as part of this export that a worker wrote, or that are up to date."""
        if stem in self.entries:
            manifest.add_endings(self.entries, stem, entry.endings)
        elif entry.endings:
            self.entries[stem] = entry

    def write_own_file(self, name: str, body: bytes) -> None:
        """Write one of the files that the export needs for itself, such as the home page or a host's rules."""
        self._write_if_changed(name, body)

    def write(self, path: str, content: Body, is_optional: bool = False, stem: str = "") -> None:
        """Write a file, unless this export has written it already.

        A path that clashes gets a copy in the clashes folder, even if this disk can hold it, since the export may be
        copied to one that cannot. An optional file gets no such copy. `stem` names the file's entry, if it has one.
        """
        is_own_name = path in _OWN_FILES
        if path in self.clashes or (self.holds(path) and not is_own_name):
            return
        body = content if isinstance(content, bytes) else b"".join(content)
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
            self._write_if_changed(path, body, stem)

    def finish(self, site_created: int, stamp: str) -> None:
        """Remove the files that only earlier exports wrote, and replace the manifest and the journals."""
        for stem, earlier_entry in self._earlier.entries.items():
            if stem not in self.entries or self.entries[stem].endings != earlier_entry.endings:
                for ending in earlier_entry.endings:
                    self._remove_if_unwanted(stem + ending)
        lines = manifest.manifest_lines(self.entries, site_created, stamp, self._content_hashes)
        (self._root / MANIFEST).open("ab").close()
        replace_if_different(self._root, MANIFEST, lines)
        for file in (self._root / WORK_FOLDER).iterdir():
            if file.name != _LOCK_FILE:
                file.unlink()

    def _must_avoid(self, name: str, path: str) -> bool:
        """Tell whether a file or folder on the way to `path` must not be made."""
        if file_names.is_harmful(name):
            return True
        is_awkward = file_names.is_awkward(name) or len(name) > self._max_path_length
        # An earlier export's URL must go on working, even on a host that has no rules.
        return is_awkward and name not in self._crowded_folders and not manifest.lists_path(self._earlier.entries, path)

    def _write_copy(self, path: str, body: bytes) -> None:
        self.clashes[path] = f"{CLASHES_FOLDER}/{digest(path, 16)}{PurePosixPath(path).suffix}"
        self._write_if_changed(self.clashes[path], body)

    def _copy_rival(self, path: str) -> None:
        """Copy the file that differs from this one only in case, since another disk may keep either of them."""
        rival = self._spellings.get(_clash_key(path), "")
        if rival not in self.clashes and rival not in _OWN_FILES and self.holds(rival):
            self._write_copy(rival, (self._root / rival).read_bytes())

    def _write_if_changed(self, path: str, body: bytes, stem: str = "") -> None:
        file = self._root / path
        if not file.is_file():
            self._make_room(path)
        if self._is_foreign(path):
            self.foreign_paths.append(path)
            return
        stem, ending = (stem, path.removeprefix(stem)) if stem else manifest.split_path(path)
        self._journal.add({stem: (ending,)})
        manifest.add_endings(self.entries, stem, (ending,))
        if path in REPLACEABLE_FILES:
            self._journal.add_content_hash(path, body)
            self._content_hashes[path] = manifest.content_hash(body)
        if file.is_file():
            self.changed_count += replace_if_different(self._root, path, body)
        else:
            write_new_file(str(file), body)
            self.changed_count += 1

    def _is_foreign(self, path: str) -> bool:
        """Tell whether something that no export wrote is at this path, or where one of its folders should be."""
        file = self._root / path
        if os.path.lexists(file):
            return not self._earlier.is_ours(path)
        nearest_parent = next(parent for parent in file.parents if os.path.lexists(parent))
        return not nearest_parent.is_dir()

    def _make_room(self, path: str) -> None:
        """Remove an earlier export's file where this path needs a folder, or its folder where this needs a file."""
        obstacles = [name[:-1] for name in file_names.folders_and_file(path)[:-1]]
        if (self._root / path).is_dir():
            obstacles += [file.relative_to(self._root).as_posix() for file in (self._root / path).rglob("*")]
        for obstacle in obstacles:
            if manifest.lists_path(self._earlier.entries, obstacle) and (self._root / obstacle).is_file():
                self._remove_if_unwanted(obstacle)

    def _remove_if_unwanted(self, path: str) -> None:
        """Delete an earlier export's file if this export does not have it, and any folders that this leaves empty."""
        if manifest.lists_path(self.entries, path) or manifest.is_outside(path):
            return
        if self._earlier.is_ours(path):
            (self._root / path).unlink()
            self.removed_count += 1
        # A killed export may have made or emptied only some of the folders.
        for parent in PurePosixPath(path).parents[:-1]:
            with suppress(OSError):
                (self._root / parent).rmdir()


def _clash_key(name: str) -> str:
    """Return a key that is equal for the names of any files or folders that clash."""
    return name.rstrip("/").lower()
