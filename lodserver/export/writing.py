"""Put bytes into an export's files, so that a host never serves half of a file that it served before."""

import filecmp
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from lodserver.export.manifest import WORK_FOLDER

# A file that may be too large to hold in memory comes in pieces.
Body = bytes | Iterable[bytes]


def write_new_file(file: str, body: Body) -> None:
    """Write a file that does not exist yet, and make any folders that it needs."""
    # An export may write millions of files, and making a Path for each would take as long as writing it.
    try:
        output = open(file, "xb")  # noqa: PTH123, SIM115
    except FileNotFoundError:
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        output = open(file, "xb")  # noqa: PTH123, SIM115
    with output:
        output.writelines([body] if isinstance(body, bytes) else body)


def replace_if_different(root: Path, path: str, body: Body) -> bool:
    """Give a file new content, and tell whether that changed it. Any hard link to the old file is left as it was."""
    file = root / path
    if isinstance(body, bytes) and file.read_bytes() == body:
        return False
    partial_file = root / WORK_FOLDER / secrets.token_hex(8)
    write_new_file(str(partial_file), body)
    if not isinstance(body, bytes) and filecmp.cmp(file, partial_file, shallow=False):
        partial_file.unlink()
        return False
    shutil.copymode(file, partial_file)
    shutil.move(partial_file, file)
    return True
