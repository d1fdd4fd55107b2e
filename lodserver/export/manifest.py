"""Keep the list of the files that exports have written to a folder."""

from pathlib import Path, PurePosixPath
from typing import TextIO

from converters.rdf.terms import digest

MANIFEST = ".lodserver-export"
# People put files of their own in the place of these. Each has a further line, with a tab and a hash of its content.
_REPLACEABLE_FILES = ("index.html", "404.html", "robots.txt")


class Manifest:
    """Read a folder's manifest, and add to it. A file is listed before it is written, in case the export is killed."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._journal: TextIO | None = None
        # These are the paths that earlier exports wrote.
        self.paths: set[str] = set()
        self._earlier_hashes: dict[str, set[str]] = {}
        self._current_hashes: dict[str, str] = {}
        file = root / MANIFEST
        for line in file.read_text("utf-8", errors="replace").splitlines() if file.is_file() else ():
            path, _, content_hash = line.partition("\t")
            if path and ".." not in PurePosixPath(path).parts and not path.startswith("/"):
                self.paths.add(path)
                if content_hash:
                    self._earlier_hashes.setdefault(path, set()).add(content_hash)

    def read(self, path: str) -> str:
        """Return the text of a file that an earlier export wrote, which is empty if there is no such file."""
        return (self._root / path).read_text("utf-8", errors="replace") if self.is_ours(path) else ""

    def is_ours(self, path: str) -> bool:
        """Tell whether there is a file at this path that an earlier export wrote."""
        file = self._root / path
        if path not in self.paths or file.is_symlink() or not file.is_file():
            return False
        if path not in self._earlier_hashes:
            return True
        # A killed export may have left the file empty.
        body = file.read_bytes()
        return not body or _content_hash(body) in self._earlier_hashes[path]

    def open(self) -> None:
        """Make the folder and the manifest if they do not exist, and get ready to add to it."""
        self._root.mkdir(parents=True, exist_ok=True)
        self._journal = (self._root / MANIFEST).open("a", encoding="utf-8", newline="\n", buffering=1)

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    def add(self, path: str, body: bytes) -> None:
        """List a file that is about to be written."""
        if path not in self.paths:
            self._append(path)
        if path in _REPLACEABLE_FILES:
            content_hash = self._current_hashes[path] = _content_hash(body)
            if content_hash not in self._earlier_hashes.get(path, ()):
                self._append(f"{path}\t{content_hash}")

    def take_over(self, subfolder: str) -> None:
        """Count the files of the export in a subfolder as this one's, so that they are replaced or removed."""
        for path in [*sorted(Manifest(self._root / subfolder).paths), MANIFEST]:
            self._append(subfolder + path)
            self.paths.add(subfolder + path)

    def listing(self, paths: set[str]) -> str:
        """Return the text of the manifest of a finished export that holds these paths."""
        hash_lines = [f"{path}\t{content_hash}" for path, content_hash in self._current_hashes.items()]
        return "".join(f"{line}\n" for line in sorted([*paths, *hash_lines]))

    def _append(self, line: str) -> None:
        if self._journal:
            self._journal.write(line + "\n")


def _content_hash(body: bytes) -> str:
    """Hash a file without its carriage returns, which Git may add on Windows."""
    return digest(body.decode(errors="replace").replace("\r", ""), 16)
