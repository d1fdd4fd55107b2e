"""Find the files that a dataset's options name, such as its list of protected taxa, wherever the site now is.

A dataset stores each path in one of three forms:

- `site:lists/rare.txt` is in the site's folder, and follows that folder.
- `outside:/home/ann/rare.txt` is elsewhere. The site keeps a copy, which is read if the original is gone.
- `/home/ann/rare.txt` was stored by format 1, and may have been inside a site that has since been copied or moved.

A folder of images is a source, and may be very large, so no copy of it is kept.
"""

import hashlib
import os
from dataclasses import dataclass, fields
from pathlib import Path, PureWindowsPath

from converters.options import Options, flag_of
from converters.problems import Error
from lodserver import settings
from lodserver.registry import datasets, stored_options
from lodserver.registry.database import Connection
from lodserver.registry.datasets import FILES_FOLDER, Dataset, SiteState

# This has the bytes of each file in a folder, by its relative path. A single file has the empty path.
Contents = dict[str, bytes]

PATH_OPTIONS = {
    option.name: option
    for option in fields(Options)
    if option.metadata["remembered"] and option.metadata["value"] in ("FILE", "FOLDER")
}
_IN_SITE = "site:"
_OUTSIDE = "outside:"
_COPIES_FOLDER = "remembered"


@dataclass
class RememberedFile:
    """Describe the file or folder that one option of a dataset names."""

    option: str
    # This is what the dataset should store from now on.
    stored: str
    # This is the one to read, which is either the original or the site's copy.
    path: Path
    # Only a file outside the site has a place for a copy.
    copy: Path | None = None
    # Each of these is empty, or whole sentences. A file with a fault must not be read.
    warning: str = ""
    fault: str = ""

    @property
    def flag(self) -> str:
        """Return the option as it is typed, such as --protect."""
        return flag_of(PATH_OPTIONS[self.option])

    @property
    def noun(self) -> str:
        """Return "file" or "folder", whichever the option asks for."""
        return str(PATH_OPTIONS[self.option].metadata["value"]).lower()

    @property
    def exists(self) -> bool:
        """Tell whether there is anything to read."""
        try:
            return self.path.exists()
        except OSError:
            # On another machine the path may lead into a folder that this user cannot open.
            return False

    @property
    def advice(self) -> str:
        """Return a sentence that says how to replace or forget the file."""
        return f'To replace it, load with {self.flag} {self.noun.upper()}; to forget it, load with {self.flag} "".'

    @property
    def obstacle(self) -> str:
        """Return whole sentences that say why the file cannot be read, or "" if it can."""
        if self.fault or self.exists:
            return self.fault
        return f"{self.path} is remembered as {self.flag}, but there is no such {self.noun}. {self.advice}"

    def new_copy(self) -> dict[Path, bytes]:
        """Read the original, and return the files that make an up-to-date copy of it. Return none if none is due."""
        if not self.copy or self.path == self.copy or self.obstacle:
            return {}
        contents = read_contents(self.path)
        files = {self.copy / name: data for name, data in contents.items()}
        # The digest comes last, so a copy that was interrupted counts as edited and is never trusted in silence.
        return files | {_digest_file(self.copy): digest_of(contents)} if files else {}

    def write_copy(self, files: dict[Path, bytes]) -> None:
        """Write what `new_copy` returned. Each file changes whole or not at all. The caller holds the site's lock."""
        if not self.copy or not files:
            return
        partial_file = self.copy.parent.with_suffix(".partial")
        for name in read_contents(self.copy):
            if self.copy / name not in files:
                (self.copy / name).unlink()
        for file, data in files.items():
            if not file.is_file() or file.read_bytes() != data:
                file.parent.mkdir(parents=True, exist_ok=True)
                with partial_file.open("wb") as stream:
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
                partial_file.replace(file)


def stored_form(site_folder: Path, path: str | Path) -> str:
    """Return what a dataset stores for a path that the user gave."""
    resolved = Path(path).resolve()
    if resolved.is_relative_to(site_folder):
        return _IN_SITE + resolved.relative_to(site_folder).as_posix()
    return _OUTSIDE + str(resolved)


def find_files(site_folder: Path, files_folder: Path, options: dict[str, str]) -> list[RememberedFile]:
    """Return the files that these stored options name. `files_folder` is the dataset's."""
    return [_find(site_folder, files_folder, name, options[name]) for name in PATH_OPTIONS if options.get(name)]


def files_of(site_folder: Path, dataset: Dataset) -> list[RememberedFile]:
    """Return the files that a dataset remembers."""
    return find_files(site_folder, dataset.files_folder(site_folder), dataset.options)


def path_to_read(site_folder: Path, state: SiteState, dataset_name: str, option: str, stored: str) -> str:
    """Return the path for one stored option, which is "" if it has no value. Raise an error if it cannot be read."""
    if not stored:
        return ""
    dataset = state.find_dataset(dataset_name)
    files_folder = dataset.files_folder(site_folder) if dataset else site_folder / FILES_FOLDER / dataset_name
    file = _find(site_folder, files_folder, option, stored)
    if file.obstacle:
        raise Error(file.obstacle)
    return str(file.path)


def adopt_files(connection: Connection, site_folder: Path) -> None:
    """Give an upgraded site its own copies and relative paths. Whatever needs a warning is left for the next load."""
    for dataset in datasets.read_site_state(connection).by_id.values():
        options = dict(dataset.options)
        for file in files_of(site_folder, dataset):
            if not (file.warning or file.obstacle):
                file.write_copy(file.new_copy())
                options[file.option] = file.stored
        stored_options.set_options(connection, dataset.name, options)


def read_contents(path: Path) -> Contents:
    """Return what a file or a folder holds, which is nothing if it is neither."""
    if path.is_file():
        return {"": path.read_bytes()}
    files = sorted(file for file in path.rglob("*") if file.is_file())
    return {file.relative_to(path).as_posix(): file.read_bytes() for file in files}


def _find(site_folder: Path, files_folder: Path, option: str, stored: str) -> RememberedFile:
    if stored.startswith(_IN_SITE):
        return RememberedFile(option, stored, site_folder / stored.removeprefix(_IN_SITE))
    original = stored.removeprefix(_OUTSIDE)
    if Path(original).is_relative_to(site_folder):
        return RememberedFile(option, _IN_SITE + Path(original).relative_to(site_folder).as_posix(), Path(original))
    file = RememberedFile(option, _OUTSIDE + original, Path(original))
    if file.noun == "file":
        # Each original has a copy of its own, because a revert can bring back an earlier release's file.
        key = hashlib.sha256(os.fsencode(original)).hexdigest()[:8]
        # A Windows path is split at both kinds of slash, and the site may have come from either system.
        file.copy = files_folder / _COPIES_FOLDER / f"{option}-{key}" / PureWindowsPath(original).name
    try:
        if file.copy and file.copy.exists():
            _choose_original_or_copy(file, file.copy)
        elif not stored.startswith(_OUTSIDE):
            return _prefer_namesake(file, site_folder)
        if file.copy and file.exists and not os.access(file.path, os.R_OK):
            file.fault = f"{file.path}, the file of {file.flag}, cannot be read. Check its permissions."
    except OSError as error:
        file.fault = f"{error.filename}, the file of {file.flag}, cannot be read ({error.strerror}). {file.advice}"
    return file


def _choose_original_or_copy(file: RememberedFile, copy: Path) -> None:
    """Point the file at the copy if the original is gone or only the copy was edited. If both were, it has a fault."""
    original = file.path
    keep_advice = f"To use only the copy from now on, load with {file.flag} and the copy's path."
    if not file.exists:
        file.path = copy
        file.warning = (
            f"{original}, the remembered {file.flag}, is not there, so the site's copy is read: {copy}. {keep_advice}"
        )
        return
    copied_digest = read_contents(_digest_file(copy)).get("")
    original_digest, copy_digest = digest_of(read_contents(original)), digest_of(read_contents(copy))
    if copy_digest in (copied_digest, original_digest):
        return
    if original_digest == copied_digest:
        file.path = copy
        file.warning = (
            f"The site's copy of the remembered {file.flag} has been edited, so it is read in place of {original}: "
            f"{copy}. {keep_advice}"
        )
    else:
        file.fault = (
            f"{original}, the remembered {file.flag}, and the site's copy of it, {copy}, have both been edited. "
            "Put every change into the first, delete the copy, and try again."
        )


def _prefer_namesake(file: RememberedFile, site_folder: Path) -> RememberedFile:
    """Return the site's own file in place of one that format 1 stored, if the site was evidently copied or moved."""
    old_path = file.path
    parts = PureWindowsPath(old_path).parts[1:]
    endings = [Path(*parts[start:]) for start in range(len(parts))]
    # The site's own folder of files is nobody's folder of images.
    endings = [ending for ending in endings if ending != Path(FILES_FOLDER) and (site_folder / ending).exists()]
    if not endings:
        return file
    if file.exists:
        old_sites = [folder for folder in old_path.parents if (folder / settings.FILE_NAME).is_file()]
        if not old_sites or old_path.relative_to(old_sites[0]) not in endings:
            file.warning = (
                f"The remembered {file.flag} is {old_path}, so {site_folder / endings[0]} is not read. {file.advice}"
            )
            return file
        endings = [old_path.relative_to(old_sites[0])]
    own = RememberedFile(file.option, _IN_SITE + endings[0].as_posix(), site_folder / endings[0])
    own.warning = (
        f"{file.flag} was remembered as {old_path}. This site seems to have been copied or moved, "
        f"so its own {own.path} is read from now on."
    )
    if file.option == "protect" and file.exists and not _lines(old_path) <= _lines(own.path):
        own.fault = (
            f"{file.flag} was remembered as {old_path}, in another site's folder. That list has lines which this "
            f"site's own {own.path} lacks. Add them to it, or load with {file.flag} and the list that you mean."
        )
    return own


def _lines(path: Path) -> set[bytes]:
    return {line.strip() for data in read_contents(path).values() for line in data.splitlines()} - {b""}


def digest_of(contents: Contents) -> bytes:
    """Return a hash of the contents of a file or a folder, in hexadecimal."""
    return hashlib.sha256(ascii(sorted(contents.items())).encode("ascii")).hexdigest().encode()


def _digest_file(copy: Path) -> Path:
    """Return the file that holds the digest of the original as it was when it was copied."""
    return copy.parent.with_suffix(".sha256")
