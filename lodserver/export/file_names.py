"""Tell which names a file or folder of an export should not have, because a host or a disk treats them specially."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

# Windows allows 259 characters in a whole path, which includes the export's own folder.
MAX_PATH_LENGTH = 240
# Unless long paths are switched on, Windows makes no folder whose whole path is longer than this.
_WINDOWS_PATH_LENGTH = 247
# Each file that is stored elsewhere needs a rule, and Apache reads all the rules for every request.
MAX_RECORDS_IN_AVOIDED_FOLDER = 50

# Apache and IIS read their settings from these names, and Git takes them for a repository.
_HARMFUL_NAME = re.compile(r"\.ht.*|(\.git|git~1|web\.config)\.*", re.IGNORECASE)
_AWKWARD_NAME = re.compile(
    r"""
    (con|prn|aux|nul|com[0-9]|lpt[0-9]) (\..*)?         # Windows reserves these for devices, with any extension.
    | .*\.                                              # Windows drops a final dot.
    | \.(git.*|svn|hg|env|user\.ini) (\..*)?            # Hosts and upload tools hide these.
    | .*\.(php[0-9s]?|phtml|phar|f?cgi|shtml|aspx?|jsp) (\..*)?    # Apache may run these, even as x.php.html.
    """,
    re.IGNORECASE | re.VERBOSE,
)


def folders_and_file(path: str) -> list[str]:
    """Return ["a/", "a/b/", "a/b/c"] for the path a/b/c."""
    parts = path.split("/")
    folders = ["/".join(parts[:depth]) + "/" for depth in range(1, len(parts))]
    return [*folders, path]


def max_path_length(root: Path) -> int:
    """Return the length of the longest path that an export to this folder should make."""
    if os.name == "nt":
        return min(MAX_PATH_LENGTH, _WINDOWS_PATH_LENGTH - len(str(root.absolute())) - 1)
    return MAX_PATH_LENGTH


def is_harmful(path: str) -> bool:
    """Tell whether the last name in a path could stop a host from serving other files."""
    return bool(_HARMFUL_NAME.fullmatch(_last_name(path)))


def is_awkward(path: str) -> bool:
    """Tell whether some hosts or disks would refuse, hide or run the last name in a path."""
    return len(path) > MAX_PATH_LENGTH or bool(_AWKWARD_NAME.fullmatch(_last_name(path)))


def is_hidden_by_apache(record_path: str) -> bool:
    """Tell whether Apache's usual settings refuse a path before any rule of ours can answer for it."""
    return "/.ht" in "/" + record_path


def crowded_folders(record_paths: Iterable[str]) -> set[str]:
    """Return the folders with awkward names that hold too many records for each file to have a rule."""
    counts: Counter[str] = Counter()
    for parent, count in Counter(path[: path.rfind("/") + 1] for path in record_paths).items():
        counts.update(dict.fromkeys(folders_and_file(parent)[:-1], count))
    return {folder for folder, count in counts.items() if count > MAX_RECORDS_IN_AVOIDED_FOLDER and is_awkward(folder)}


def _last_name(path: str) -> str:
    return path.rstrip("/").rpartition("/")[2]
