"""Make digests of what a load depends on: files, and the program that reads them."""

import hashlib
import sys
from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

import converters
from converters.problems import SourceError

# Another version of one of these libraries may read the same bytes differently.
_LIBRARIES = (
    *("Babel", "charset-normalizer", "langcodes", "lxml", "nh3", "orjson", "Pillow", "pymarc", "pyoxigraph"),
    *("python-calamine", "rdflib", "xlrd", "XlsxWriter"),
)

# A stamp has a file's path, its size and the time of its last change.
Stamp = tuple[str, int, int]


class InputFiles:
    """Hold the digest of the files at some paths, and notice if they change while a load reads them."""

    def __init__(self, paths: Iterable[str | Path], list_files: Callable[[Path], list[Path]]) -> None:
        """Read the files. `digest` is None if one cannot be read, which it is for the conversion to report."""
        self._paths = [Path(path) for path in paths]
        self._list_files = list_files
        self._stamps = self._read_stamps()
        self.digest: str | None = None
        try:
            self.digest = digest_of([_contents(path, list_files(path)) for path in self._paths])
        except (OSError, SourceError):
            self._stamps = None

    def are_as_read(self) -> bool:
        """Tell whether the digest could be made, and no file has changed since."""
        return self._stamps is not None and self._stamps == self._read_stamps()

    def _read_stamps(self) -> list[Stamp] | None:
        try:
            return [_stamp(file) for path in self._paths for file in self._list_files(path)]
        except (OSError, SourceError):
            return None


def digest_of(*values: object) -> str:
    """Return a digest of texts and numbers, and of lists and tuples of them."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()


def all_files_at(path: Path) -> list[Path]:
    """Return the file at a path, or the files at any depth in the folder there. There are none if it is neither."""
    return [path] if path.is_file() else sorted(file for file in path.rglob("*") if file.is_file())


def digest_of_stamps(folder: Path) -> str:
    """Return a digest that changes when a file in a folder is added, deleted or written. No file is read."""
    stamps = [_stamp(file) for file in all_files_at(folder)]
    return digest_of([(path.removeprefix(str(folder)), size, time) for path, size, time in stamps])


@cache
def digest_of_program() -> str:
    """Return a digest of lodserver's code and tables, and of the versions of Python and of the libraries that read."""
    folders = [Path(converters.__file__).parent, Path(__file__).parents[1]]
    code = [
        _contents(folder, sorted(file for pattern in ("*.py", "*.csv") for file in folder.rglob(pattern)))
        for folder in folders
    ]
    return digest_of(code, [_version_of(library) for library in _LIBRARIES], sys.version, sys.byteorder)


def _version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""


def _contents(path: Path, files: list[Path]) -> list[tuple[str, str]]:
    """Return the name of each file under a path, with the digest of its bytes."""
    contents = []
    for file in files:
        with file.open("rb") as stream:
            contents.append((str(file).removeprefix(str(path)), hashlib.file_digest(stream, "sha256").hexdigest()))
    return contents


def _stamp(file: Path) -> Stamp:
    status = file.stat()
    return str(file), status.st_size, status.st_mtime_ns
