"""Keep a command's output from replacing a file that a site needs."""

from pathlib import Path

from converters.problems import Error
from lodserver import settings
from lodserver.registry.datasets import FILES_FOLDER, GATHERED_FOLDER
from lodserver.releases import copy_log

# A site deletes whatever it does not know in these folders.
SCRATCH_FOLDERS = ("staging", "triples")
# SQLite keeps a database in the file of its name and in those with these endings.
SQLITE_ENDINGS = ("", "-wal", "-shm", "-journal")
_OWN_NAMES = {
    *(settings.FILE_NAME, copy_log.FILE_NAME, "lock", FILES_FOLDER, GATHERED_FOLDER, *SCRATCH_FOLDERS),
    *("registry.sqlite" + ending for ending in SQLITE_ENDINGS),
}
_SQLITE_SIGNATURE = b"SQLite format 3\0"


def check_not_own_file(target: Path, other_names: tuple[str, ...] = ()) -> None:
    """Raise an error if a path is a database, or belongs to any site that it lies in, whether or not it exists yet.

    `other_names` are further files or folders of a site that must be left alone.
    """
    resolved = target.resolve()
    for folder in resolved.parents:
        name = resolved.relative_to(folder).parts[0]
        if name.lower() in (*_OWN_NAMES, *other_names) and (folder / settings.FILE_NAME).is_file():
            raise Error(f"{target} was not written, because {name} belongs to the site {folder}. Choose another name.")
    for ending in SQLITE_ENDINGS:
        if resolved.name.endswith(ending) and _is_database(Path(str(resolved).removesuffix(ending))):
            raise Error(f"{target} was not written, because it belongs to a database. Choose another name.")


def partial_file_for(target: Path) -> Path:
    """Return where to write a file until it is whole. Nobody else uses that name, so a leftover can be replaced."""
    return target.with_name(f".{target.name}.lodserver-partial")


def _is_database(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(len(_SQLITE_SIGNATURE)) == _SQLITE_SIGNATURE
