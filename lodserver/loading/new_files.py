"""Move the files that a conversion made, such as images and copies of sheets, into the site."""

import shutil
from pathlib import Path


def keep_new_files(staging: Path, files_folder: Path) -> None:
    """Move every file from the staging folder to the dataset's folder of files."""
    for file in sorted(staging.glob("*/*")):
        target = files_folder / file.relative_to(staging)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and target.suffix == ".csv" and target.read_bytes() != file.read_bytes():
            # Someone may have been editing the old sheet, so it is kept under another name.
            target.rename(target.with_suffix(f".{int(target.stat().st_mtime)}.csv"))
        shutil.move(file, target)
