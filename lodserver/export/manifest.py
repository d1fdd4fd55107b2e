"""Keep the list of the files that exports have written to a folder, with what each was made from.

The manifest has a line of JSON for each *entry*, which is a group of files whose paths have the same stem, such as all
the files of one record. It is replaced when an export ends. Until then each process lists a file in a journal before
writing it, so that the next export knows the files of one that was killed.
"""

import os
import re
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from converters.rdf.terms import digest
from lodserver.export.special_paths import DOCUMENT_ENDING

MANIFEST = ".lodserver-export"
# This folder holds the journals and the files that are not yet whole. A finished export removes it.
WORK_FOLDER = MANIFEST + ".work"
# People put files of their own in the place of these, so the manifest has a hash of the content of each.
REPLACEABLE_FILES = ("index.html", "404.html", "robots.txt")

_JOURNAL_SUFFIX = ".journal"
_STEM_END = re.compile(r"[./]|\Z")
_ENDING = re.compile(rf"(/-/(history|timemap|versions|gone|qr)\b.*|/index\.html|{DOCUMENT_ENDING}|)\Z")


class Entry(NamedTuple):
    """Describe the files that share a stem."""

    # Each file's path is the stem and one of these.
    endings: tuple[str, ...] = ()
    # This is a hash of all that the files were made from. If it is empty, the next export makes them again.
    fingerprint: str = ""
    # The files link to the lists with these stems.
    links: tuple[str, ...] = ()
    # This is the path that a merged record leads to.
    successor: str = ""


class Manifest:
    """Read what earlier exports wrote to a folder, whether or not they finished."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.entries: dict[str, Entry] = {}
        # These are the time when the exported site was created, and its stamp at the last export that finished.
        self.site_created = 0
        self.stamp = ""
        self._content_hashes: set[tuple[str, str]] = set()
        self._shared_endings: dict[tuple[str, ...], tuple[str, ...]] = {}
        for file in (root / MANIFEST, *sorted((root / WORK_FOLDER).glob("*" + _JOURNAL_SUFFIX))):
            if file.is_file():
                with file.open("rb") as lines:
                    for line in lines:
                        self._read_line(line.rstrip(b"\r\n"))

    def _read_line(self, line: bytes) -> None:
        if not line.startswith((b"[", b"{")):
            # The first release of lodserver wrote one path on each line.
            stem, ending = split_path(line.decode(errors="replace"))
            add_endings(self.entries, stem, (ending,))
            return
        try:
            fields = orjson.loads(line)
            if isinstance(fields, dict):
                self.site_created = fields.get("created", self.site_created)
                self.stamp = fields.get("stamp", self.stamp)
                self._content_hashes.update(fields["hashes"].items())
                return
            stem, ending_list, fingerprint, links, successor = fields
        except (ValueError, KeyError):
            # A kill or a full disk has cut the line short, and so its files were never written.
            return
        endings = tuple(ending_list)
        if stem in self.entries:
            add_endings(self.entries, stem, endings)
        else:
            endings = self._shared_endings.setdefault(endings, endings)
            self.entries[stem] = Entry(endings, fingerprint, tuple(links), successor)

    def take_over(self, endings_by_stem: Mapping[str, tuple[str, ...]]) -> None:
        """Count these files as written by an earlier export, so that they are replaced or removed."""
        for stem, endings in endings_by_stem.items():
            add_endings(self.entries, stem, endings)

    def read(self, path: str) -> str:
        """Return the text of a file that an earlier export wrote, which is empty if there is no such file."""
        return (self._root / path).read_text("utf-8", errors="replace") if self.is_ours(path) else ""

    def is_ours(self, path: str) -> bool:
        """Tell whether there is a file at this path that an earlier export wrote."""
        file = self._root / path
        if is_outside(path) or not lists_path(self.entries, path) or file.is_symlink() or not file.is_file():
            return False
        if path not in REPLACEABLE_FILES or path not in dict(self._content_hashes):
            return True
        # A killed export may have left the file empty.
        body = file.read_bytes()
        return not body or (path, content_hash(body)) in self._content_hashes

    def forget_incomplete_entries(self) -> int:
        """Take the fingerprint from each entry that has lost a file, and count the entries that have none."""
        folder = f"{self._root}/"
        count = 0
        for stem, entry in self.entries.items():
            if not entry.fingerprint or not is_complete(folder, stem, entry):
                self.entries[stem] = entry._replace(fingerprint="")
                count += 1
        return count


class Journal:
    """List the files that this process is about to write."""

    def __init__(self, root: Path) -> None:
        self._path = root / WORK_FOLDER / (secrets.token_hex(8) + _JOURNAL_SUFFIX)

    def add(self, endings_by_stem: Mapping[str, tuple[str, ...]]) -> None:
        """List files. That also tells the next export to make their entries again, unless this one finishes."""
        self._append(b"".join(_line([stem, *Entry(endings)]) for stem, endings in endings_by_stem.items()))

    def add_content_hash(self, path: str, body: bytes) -> None:
        """Note what one of the replaceable files is about to hold."""
        self._append(_line({"hashes": {path: content_hash(body)}}))

    def _append(self, lines: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(lines)


def manifest_lines(
    entries: Mapping[str, Entry], site_created: int, stamp: str, content_hashes: dict[str, str]
) -> Iterator[bytes]:
    """Yield the lines of the manifest of a finished export."""
    yield _line({"created": site_created, "stamp": stamp, "hashes": content_hashes})
    for stem in sorted(entries):
        yield _line([stem, *entries[stem]])


def is_complete(folder: str, stem: str, entry: Entry) -> bool:
    """Tell whether all of an entry's files are in the folder, whose name ends in a slash."""
    start = folder + stem
    return all(os.access(start + ending, os.F_OK) for ending in entry.endings)


def lists_path(entries: Mapping[str, Entry], path: str) -> bool:
    """Tell whether any of the entries has a file with this path."""
    for match in _STEM_END.finditer(path):
        entry = entries.get(path[: match.start()])
        if entry and path[match.start() :] in entry.endings:
            return True
    return False


def is_outside(path: str) -> bool:
    """Tell whether a path, which a damaged manifest may have given, could lead out of the export's folder."""
    return ".." in Path(path).parts or bool(Path(path).anchor)


def split_path(path: str) -> tuple[str, str]:
    """Return a file's stem and its ending, for a file that is not known to belong to any entry."""
    match = _ENDING.search(path)
    assert match
    return path[: match.start()], match[0]


def add_endings(entries: dict[str, Entry], stem: str, endings: tuple[str, ...]) -> None:
    """Add files to an entry, which then has no fingerprint."""
    earlier = entries.get(stem, Entry())
    entries[stem] = earlier._replace(endings=tuple(dict.fromkeys(earlier.endings + endings)), fingerprint="")


def content_hash(body: bytes) -> str:
    """Hash a file without its carriage returns, which Git may add on Windows."""
    return digest(body.decode(errors="replace").replace("\r", ""), 16)


def _line(fields: Any) -> bytes:
    return orjson.dumps(fields, option=orjson.OPT_APPEND_NEWLINE)
