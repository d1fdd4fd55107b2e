"""Word the warnings of an export."""

from pathlib import Path

from lodserver.export import file_names
from lodserver.export.folders import ExportFolder
from lodserver.export.manifest import Manifest
from lodserver.export.options import ExportOptions

MAX_NAMED_PATHS = 20
_RULE_FILES = (".htaccess", "nginx.conf")


def about_foreign_files(folder: ExportFolder, target: Path) -> list[str]:
    """Return warnings about the files that were not written, because something else is in their place."""
    paths = sorted(set(folder.foreign_paths), key=lambda path: (path not in _RULE_FILES, path))
    warnings = []
    for path in paths[:MAX_NAMED_PATHS]:
        warning = f"{target / path} was not written by an export, so it was left as it is."
        if not (target / path).is_symlink() and not (target / path).exists():
            warning = f"{target / path} was left out, because a file that no export wrote is where its folder must be."
        if path in _RULE_FILES:
            warning += " That host's rules are missing until you move the file away and export again."
        warnings.append(warning)
    if len(paths) > MAX_NAMED_PATHS:
        warnings.append(f"The same is true of {len(paths) - MAX_NAMED_PATHS:,} more files.")
    return warnings


def about_names(folder: ExportFolder, record_paths: list[str], crowded_folders: set[str]) -> list[str]:
    """Return warnings that name the records which some hosts cannot serve."""
    warnings = []
    if hidden_paths := [path for path in record_paths if file_names.is_hidden_by_apache(path)]:
        warnings.append(
            f"Apache usually refuses any name that starts with .ht, so it may answer 403 for {_listed(hidden_paths)}. "
            "Other records are not affected. Use nginx or lodserver serve if these must answer."
        )
    displaced_stems = {path.partition("/-/")[0] for path in folder.displaced_paths}
    displaced_stems |= {path.rpartition(".")[0] for path in folder.displaced_paths}
    if displaced_paths := [path for path in record_paths if path in displaced_stems]:
        warnings.append(
            f"Some hosts or disks cannot take the names of the files for {_listed(displaced_paths)}. "
            "The Apache and nginx rules serve those files from -/clashes, but a plain host will not find them."
        )
    twin_paths = [path for path in record_paths if f"{path}.html" in folder.clashes and path not in displaced_stems]
    if twin_paths:
        warnings.append(
            f"The files for {_listed(twin_paths)} clash with others on a disk that ignores case. "
            "The Apache and nginx rules serve them from -/clashes, but a plain host with such a disk cannot."
        )
    if crowded_folders:
        warnings.append(
            f"Windows or some hosts cannot take the folder name of {_listed(sorted(crowded_folders))}. "
            "It holds too many records to store elsewhere, so check that your host serves them."
        )
    return warnings


def about_former_roots(outside_roots: list[str], target: Path) -> list[str]:
    """Return a warning for each former path of the site that is outside the export's folder."""
    return [
        f"The site used to be at the path {root}, which is outside this folder. The nginx rules redirect from there. "
        f"On Apache, copy {target / 'moved.htaccess'} to the folder for {root} as .htaccess."
        for root in outside_roots
    ]


def about_dropped_versions(earlier: Manifest, options: ExportOptions, target: Path) -> list[str]:
    """Return a warning if a lean export has replaced a whole one."""
    if not options.is_lean or not any("/-/timemap" in entry.endings for entry in earlier.entries.values()):
        return []
    return [
        f"{target} held a whole export, whose versions, histories, dumps and feeds have now been removed. "
        "If people have cited those URLs, export again without --lean."
    ]


def about_later_changes(site_has_changed: bool) -> list[str]:
    """Return a warning if the export is already behind the site."""
    warning = "The site changed during the export, which shows it as it was at the start. Export again to catch up."
    return [warning] if site_has_changed else []


def about_starting_again(target: Path) -> str:
    """Return the warning for an export that was overtaken by a purge."""
    return (
        f"Records were purged or protected during the export, so it started again. {target} no longer holds what was "
        "erased, but a copy that was taken from it meanwhile may."
    )


def _listed(paths: list[str]) -> str:
    names = ", ".join("/" + path for path in paths[:MAX_NAMED_PATHS])
    return f"{names} and {len(paths) - MAX_NAMED_PATHS:,} more" if len(paths) > MAX_NAMED_PATHS else names
