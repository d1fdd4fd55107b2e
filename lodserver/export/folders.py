"""Write the files of an export, changing only what differs and touching no file that an export did not write."""

from contextlib import suppress
from pathlib import Path, PurePosixPath

from converters.rdf.terms import digest

# This file lists every file that an export has written to the folder.
MANIFEST = ".lodserver-export"
CLASHES_FOLDER = "-/clashes"
# Every exported dataset has this file.
_DUMP = "/-/dump.nt"


class ExportFolder:
    """Write files into an export's folder, and keep the manifest of them.

    Two paths *clash* if they differ only in case, or if one is a file where the other needs a folder.
    """

    def __init__(self, root: Path) -> None:
        self._root = root
        root.mkdir(parents=True, exist_ok=True)
        self._manifest_file = root / MANIFEST
        self._previous_paths: set[str] = set()
        if self._manifest_file.exists():
            self._previous_paths = set(self._manifest_file.read_text("utf-8").splitlines())
        # A file is listed before it is written, so that the files of an interrupted export are still known.
        self._manifest = self._manifest_file.open("a", encoding="utf-8", buffering=1)
        self._disk_ignores_case = (root / MANIFEST.upper()).exists()
        self._current_paths: set[str] = set()
        # This maps the lower-case path of each file and folder to its real spelling. A folder's ends in a slash.
        self._spellings: dict[str, str] = {}
        # This maps each path that clashes with an earlier one to its copy in the clashes folder.
        self.clashes: dict[str, str] = {}
        # These paths were not written, because a file is there that no export wrote.
        self.foreign_paths: list[str] = []
        self.changed_count = 0
        self.removed_count = 0

    def __len__(self) -> int:
        return len(self._current_paths)

    def previous_file(self, path: str) -> bytes | None:
        """Return the content of a file that an earlier export wrote, or None if there is no such file."""
        file = self._root / path
        return file.read_bytes() if path in self._previous_paths and file.is_file() else None

    def previous_datasets(self) -> set[str]:
        """Return the names of the datasets that earlier exports wrote."""
        return {path.removesuffix(_DUMP) for path in self._previous_paths if path.endswith(_DUMP)}

    def write(self, path: str, body: bytes, is_optional: bool = False) -> None:
        """Write a file, unless this export has written it already.

        A path that clashes gets a copy in the clashes folder, even if this disk can hold it, since the export may be
        copied to one that cannot. An optional file gets no such copy, and is left out if this disk cannot hold it.
        """
        if path in self._current_paths:
            return
        names = _folders_and_file(path)
        has_clash = False
        fits_this_disk = True
        for name in names:
            earlier_name = self._spellings.get(_clash_key(name), name)
            if earlier_name != name:
                has_clash = True
                is_file_against_folder = name.endswith("/") != earlier_name.endswith("/")
                if self._disk_ignores_case or is_file_against_folder:
                    fits_this_disk = False
        if has_clash and not is_optional:
            self.clashes[path] = f"{CLASHES_FOLDER}/{digest(path, 16)}{PurePosixPath(path).suffix}"
            self._write_if_changed(self.clashes[path], body)
        if fits_this_disk:
            for name in names:
                self._spellings.setdefault(_clash_key(name), name)
            self._write_if_changed(path, body)

    def finish(self) -> None:
        """Remove the files that only earlier exports wrote, and write the final manifest."""
        for path in self._previous_paths - self._current_paths:
            self._remove(path)
        self._manifest.close()
        listing = "".join(f"{path}\n" for path in sorted(self._current_paths))
        if self._manifest_file.read_text("utf-8") != listing:
            self._manifest_file.write_text(listing, "utf-8")

    def close(self) -> None:
        self._manifest.close()

    def _write_if_changed(self, path: str, body: bytes) -> None:
        file = self._root / path
        if path not in self._previous_paths:
            if file.is_file():
                self.foreign_paths.append(path)
                return
            self._manifest.write(path + "\n")
            self._make_room(path)
        self._current_paths.add(path)
        if not file.is_file() or file.read_bytes() != body:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(body)
            self.changed_count += 1

    def _make_room(self, path: str) -> None:
        """Remove an earlier export's file where this path needs a folder, or its folder where this needs a file."""
        obstacles = [str(parent) for parent in PurePosixPath(path).parents if str(parent) in self._previous_paths]
        if (self._root / path).is_dir():
            obstacles += [previous for previous in self._previous_paths if previous.startswith(path + "/")]
        for obstacle in obstacles:
            self._remove(obstacle)

    def _remove(self, path: str) -> None:
        """Delete a file, and any folders that this leaves empty. Ignore a path that leads outside the export."""
        file = self._root / path
        is_inside = ".." not in PurePosixPath(path).parts and not path.startswith("/")
        if is_inside and file.is_file():
            file.unlink()
            self.removed_count += 1
            # The first folder that is not empty raises OSError, which ends the loop.
            with suppress(OSError):
                for parent in PurePosixPath(path).parents[:-1]:
                    (self._root / parent).rmdir()


def _folders_and_file(path: str) -> list[str]:
    """Return ["a/", "a/b/", "a/b/c"] for the path a/b/c."""
    parts = path.split("/")
    folders = ["/".join(parts[:depth]) + "/" for depth in range(1, len(parts))]
    return [*folders, path]


def _clash_key(name: str) -> str:
    """Return a key that is equal for the names of any files or folders that clash."""
    return name.rstrip("/").lower()
