"""Find the records whose files may clash with others, or may have names that a host cannot take.

Where such a file goes depends on what was written before it, so one process writes them all, in a fixed order. Every
other file has a place of its own, and any process can write it.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from lodserver.export import file_names
from lodserver.export.negotiation import EXTENSION_PATTERN
from lodserver.export.special_paths import LANGUAGE

# No file of a record has a longer ending than this.
_MAX_ENDING_LENGTH = 40
_ENDINGS = (re.compile(rf"\.({EXTENSION_PATTERN})\Z"), re.compile(rf"{LANGUAGE}\Z"), re.compile(r"/index\Z"))


class PossibleClashes:
    """Tell which stems need care. Some of them will turn out not to clash."""

    def __init__(self, record_paths: list[str], root: Path) -> None:
        """Examine every path that a record has or had, for an export to the folder `root`."""
        self._max_length = file_names.max_path_length(root) - _MAX_ENDING_LENGTH
        # Windows cannot make these folders at all.
        self.crowded_folders = set() if os.name == "nt" else file_names.crowded_folders(record_paths)
        # In lower case, these are the records that need care, and the folders in which everything does.
        self._records: set[str] = set()
        self._folders: set[str] = set()
        spellings = self._find_spellings(record_paths)
        for key, name in spellings.items():
            self._examine_name(key, name)
            if "." in key or key.endswith("/index"):
                self._find_rivals(key, spellings)

    def has_record(self, path: str) -> bool:
        """Tell whether the files of the record at a path need care."""
        return path.lower() in self._records or self._is_in_folder(path)

    def has_list(self, stem: str) -> bool:
        """Tell whether the files of a list need care. Its own name may be taken from a label or a language."""
        if self._is_in_folder(stem) or len(stem) > self._max_length:
            return True
        names = [name for name in file_names.folders_and_file(stem) if name not in self.crowded_folders]
        return any(file_names.is_harmful(name) or file_names.is_awkward(name) for name in names)

    def _is_in_folder(self, path: str) -> bool:
        key = path.lower() if self._folders else ""
        while key and key not in self._folders:
            key = key.rpartition("/")[0]
        return bool(key)

    def _find_spellings(self, record_paths: Iterable[str]) -> dict[str, str]:
        """Map each path and folder in lower case to a spelling of it, and note those that have several."""
        spellings: dict[str, str] = {}
        for path in record_paths:
            if spellings.get(path.lower()) == path:
                # One record's former path may be another's present one.
                self._records.add(path.lower())
            name = path
            while name and spellings.get(name.lower()) != name:
                if spellings.setdefault(name.lower(), name) != name:
                    self._folders.add(name.lower())
                name = name.rpartition("/")[0]
        return spellings

    def _examine_name(self, key: str, name: str) -> None:
        if "/" not in key:
            # The site's own files are beside this one, and each has a dot in its name.
            (self._folders if "." in key else self._records).add(key)
        if file_names.is_harmful(name):
            self._folders.add(key)
        elif file_names.is_awkward(name) or len(name) > self._max_length:
            (self._records if name + "/" in self.crowded_folders else self._folders).add(key)

    def _find_rivals(self, key: str, spellings: dict[str, str]) -> None:
        """Note a name such as a.ttl, a.de or a/index, if there is also a record such as a, whose files look like it."""
        rival = key
        for ending in _ENDINGS:
            rival, was_shortened = ending.subn("", rival)
            if was_shortened and rival in spellings:
                self._records.add(rival)
                self._folders.add(key)
