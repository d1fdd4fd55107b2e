"""Move the files that a conversion made, such as images and copies of sheets, into the site."""

import hashlib
import shutil
from pathlib import Path

_SHEET_SUFFIXES = (".csv", ".xlsx")


def keep_new_files(staging: Path, files_folder: Path) -> None:
    """Move every file from the staging folder to the dataset's folder of files."""
    for file in sorted(staging.glob("*/*")):
        target = files_folder / file.relative_to(staging)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and target.suffix in _SHEET_SUFFIXES:
            _replace_sheet(file, target)
        else:
            shutil.move(file, target)


def _replace_sheet(file: Path, target: Path) -> None:
    """Put a new sheet in place of one that differs. Someone may have edited that, so it is kept under another name."""
    content = file.read_bytes()
    try:
        if target.read_bytes() == content:
            return
        target.rename(_unused_dated_path(target))
    except PermissionError:
        # Windows locks a file that is open in Excel, so the new sheet goes beside it.
        target = target.with_suffix(f".{hashlib.sha256(content).hexdigest()[:8]}{target.suffix}")
    if not target.exists():
        shutil.move(file, target)


def _unused_dated_path(path: Path) -> Path:
    """Return the path with the time of the file's last change in its name, or the next second that is free."""
    seconds = int(path.stat().st_mtime)
    while (dated_path := path.with_suffix(f".{seconds}{path.suffix}")).exists():
        seconds += 1
    return dated_path
