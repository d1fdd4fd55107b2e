"""Say what a folder is when it has no settings file, so that every command describes it in the same way."""

from pathlib import Path

from lodserver.settings.definitions import FILE_NAME

# init and restore work in this folder inside the new site, and remove it when the site is whole.
UNFINISHED_FOLDER = ".lodserver-unfinished"


def explain_missing_settings(folder: Path) -> str:
    """Return whole sentences that say why a folder is not a site, and what to do."""
    if (folder / UNFINISHED_FOLDER).is_dir():
        return (
            f"{folder} is not a site yet: a restore or init there has not finished. "
            "If it was interrupted, run the same command again."
        )
    if (folder / "registry.sqlite").exists():
        return explain_lone_registry(folder / "registry.sqlite")
    return f"{folder} is not a site: it has no {FILE_NAME}. Use --site, or make one with lodserver init."


def explain_lone_registry(database_file: Path) -> str:
    """Return whole sentences about a SQLite file that has no settings file beside it."""
    return (
        f"{database_file.parent} is not a site as it stands: it has {database_file.name} but no {FILE_NAME}. "
        f"If it is a site that has lost that file, put the file back; it needs only base_url. If an interrupted "
        f"restore left {database_file.name}, delete that and its -wal and -shm files, and restore again."
    )
