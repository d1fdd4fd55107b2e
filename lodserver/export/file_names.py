"""Tell which names a file or folder of an export should not have, because a host or a disk treats them specially."""

import re
from collections import Counter
from collections.abc import Iterable

# Windows allows 259 characters in a whole path, which includes the export's own folder.
MAX_PATH_LENGTH = 240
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
    counts = Counter(folder for path in record_paths for folder in folders_and_file(path)[:-1])
    return {folder for folder, count in counts.items() if count > MAX_RECORDS_IN_AVOIDED_FOLDER and is_awkward(folder)}


def _last_name(path: str) -> str:
    return path.rstrip("/").rpartition("/")[2]
