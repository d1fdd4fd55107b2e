"""Export a site as files, from one snapshot of it, so that loads can go on meanwhile."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from converters.parallel import rare_garbage_collection
from converters.pipeline.conversion import Progress
from converters.problems import Error
from lodserver.export import advice, fingerprints, former_paths, site_files
from lodserver.export.application import StaticApplication
from lodserver.export.exporter import Exporter, all_record_paths
from lodserver.export.folders import folder_lock
from lodserver.export.manifest import MANIFEST, Journal, Manifest
from lodserver.export.options import ExportOptions
from lodserver.export.same_site import evidence_of_another_site
from lodserver.export.snapshots import ErasedError
from lodserver.export.team import Team
from lodserver.releases import copy_log
from lodserver.releases.transaction import BusyError, site_lock
from lodserver.site import Site

# Starting a process takes about as long as exporting this many records.
RECORDS_FOR_EACH_PROCESS = 500
MAX_ATTEMPTS = 3
_SCRUB_WAIT_SECONDS = 3600

_HOSTED_AT_URL = re.compile(r"https?://[\w.:-]+(/[\w.~-]+)*/?", re.ASCII)


@dataclass
class ExportResult:
    """Count the files that an export holds, wrote and removed. The field names are the keys of `export --json`."""

    files: int
    written: int
    removed: int
    warnings: list[str]


def export_site(
    site: Site, target: Path, hosted_at: str, progress: Progress, is_lean: bool = False, workers: int = 1
) -> ExportResult:
    """Write the site to the target folder. If anything is erased from the site meanwhile, start again.

    `hosted_at` is the URL that the files will have if the base URL is a redirector, and is otherwise empty.
    """
    if hosted_at:
        if not _HOSTED_AT_URL.fullmatch(hosted_at):
            raise Error(f"--hosted-at must be like https://example.github.io/site/, not {hosted_at!r}.")
        hosted_at = hosted_at.rstrip("/") + "/"
    if target.resolve() == site.folder or target.resolve() in site.folder.parents:
        raise Error(
            f"{target} holds the site itself, whose database must not be published. Export to a folder of its own."
        )
    try:
        with folder_lock(target), rare_garbage_collection():
            for attempt in range(MAX_ATTEMPTS):
                try:
                    result = _export_snapshot(site, target, ExportOptions(hosted_at, is_lean), workers, progress)
                except ErasedError:
                    _wait_for_scrub(site)
                    continue
                if attempt:
                    result.warnings.insert(0, advice.about_starting_again(target))
                return result
    except OSError as error:
        raise Error(
            f"{error.filename or target}: the export cannot be written ({error.strerror}). Mend that, and export again."
        ) from None
    raise Error(
        f"Records kept being purged or protected during the export, so {target} may hold what was erased. "
        "Export again before you publish it."
    )


def _wait_for_scrub(site: Site) -> None:
    """Let a purge finish, since a new snapshot would hold it up."""
    with suppress(BusyError), site_lock(site.folder, _SCRUB_WAIT_SECONDS):
        pass


def _export_snapshot(
    site: Site, target: Path, options: ExportOptions, workers: int, progress: Progress
) -> ExportResult:
    """Bring the folder up to date with the site as it is now. Raise `ErasedError` if that snapshot is overtaken."""
    earlier = Manifest(target)
    with site.reading() as (_, state):
        stamp = fingerprints.site_stamp(fingerprints.common_fingerprint(site, state, options), state)
        work = sum(dataset.tally("size")["paths"] for dataset in state.by_id.values())
    checked_stamp = ""
    if earlier.stamp == stamp:
        work = earlier.forget_incomplete_entries()
        checked_stamp = stamp

    with Team(site, target, options, max(min(workers, work // RECORDS_FOR_EACH_PROCESS), 1)) as team:
        team.take_snapshot()
        app = team.own_worker.app
        record_paths = all_record_paths(team)
        paths = [record.path for record in record_paths]
        _claim_folder(earlier, app, target, set(paths))
        # A purge that comes after the last check below will name this folder.
        copy_log.log_copy(site.folder, "export", target)
        exporter = Exporter(team, target, earlier, record_paths)
        exporter.run(checked_stamp, progress)
        folder = exporter.folder
        folder.finish(app.snapshot.state.created, exporter.stamp)
        team.watch.check()

    warnings = [
        *advice.about_foreign_files(folder, target),
        *advice.about_names(folder, paths, exporter.possible_clashes.crowded_folders),
        *advice.about_former_roots(site_files.outside_roots(app), target),
        *advice.about_dropped_versions(earlier, options, target),
        *advice.about_later_changes(team.watch.site_has_changed),
    ]
    return ExportResult(len(folder), folder.changed_count, folder.removed_count, warnings)


def _claim_folder(earlier: Manifest, app: StaticApplication, target: Path, record_paths: set[str]) -> None:
    """Raise an error if the folder holds another site's export, whose files would be removed."""
    if evidence := evidence_of_another_site(earlier, app.snapshot, record_paths):
        raise Error(
            f"{target} holds the export of another site, {evidence}. It was left as it is. Choose another folder."
        )
    # This site's export for a former base URL may be in a subfolder, where it would hide the redirects.
    for old_root in former_paths.former_roots(app.snapshot.state, app.root):
        if old_root.startswith(app.root):
            subfolder = old_root.removeprefix(app.root)
            inner = Manifest(target / subfolder)
            if inner.entries and not evidence_of_another_site(inner, app.snapshot, record_paths):
                endings_by_stem = {subfolder + stem: entry.endings for stem, entry in inner.entries.items()}
                endings_by_stem[subfolder + MANIFEST] = ("",)
                Journal(target).add(endings_by_stem)
                earlier.take_over(endings_by_stem)
