"""Bring batches of an export's entries up to date. Any process can do this, since their files cannot clash."""

import os
import stat
from pathlib import Path
from typing import NamedTuple

from lodserver.export import fingerprints, list_files, record_files
from lodserver.export.application import StaticApplication
from lodserver.export.bundles import Bundle
from lodserver.export.manifest import Entry, Journal, is_complete
from lodserver.export.options import ExportOptions
from lodserver.export.snapshots import SiteAtSnapshot
from lodserver.export.writing import replace_if_different, write_new_file
from lodserver.registry import records


class Outcome(NamedTuple):
    """Say what became of one entry."""

    stem: str
    entry: Entry
    changed_count: int = 0
    # Something is in the way that is not one of the entry's earlier files, and so nothing was written.
    is_obstructed: bool = False


class Worker:
    """Read one snapshot of a site, and write files to an export's folder."""

    app: StaticApplication

    def __init__(self, site_folder: Path, root: Path, options: ExportOptions) -> None:
        self.site = SiteAtSnapshot(site_folder)
        self._root = root
        self._folder = f"{root}/"
        self._options = options
        self._journal = Journal(root)

    def take_snapshot(self) -> int:
        """Begin to read the site as it is now, and return its revision."""
        self._snapshot = self.site.take_snapshot()
        return self._snapshot.state.revision

    def prepare(self) -> None:
        """Get ready to make files from the snapshot."""
        self.app = StaticApplication(self.site, self._snapshot, self._options)
        datasets = self._snapshot.state.by_id.values()
        # The manifest need not say of each record that it links to these.
        self._usual_links = {
            stem for dataset in datasets for stem in list_files.linked_from_every_page(self.app, dataset)
        }

    def update_records(self, batch: list[tuple[int, Entry]], common_fingerprint: str) -> list[Outcome]:
        """Write the files of each record that has changed. Each comes as its id and its earlier entry."""
        ids = [record_id for record_id, _ in batch]
        summaries = records.by_id(self._snapshot.connection, ids)
        current = fingerprints.record_fingerprints(self._snapshot, ids, common_fingerprint, not self._options.is_lean)
        outcomes = []
        for record_id, earlier in batch:
            record = summaries[record_id]
            if earlier.fingerprint == current[record_id] and is_complete(self._folder, record.path, earlier):
                outcomes.append(Outcome(record.path, earlier))
            else:
                outcomes.append(self._write(record_files.record_bundle(self.app, record), earlier, current[record_id]))
        return outcomes

    def write_lists(self, batch: list[tuple[str, Entry, str]]) -> list[Outcome]:
        """Write lists, each of which comes as its stem, its earlier entry and its new fingerprint."""
        return [
            self._write(list_files.list_bundle(self.app, stem), earlier, fingerprint)
            for stem, earlier, fingerprint in batch
        ]

    def write_moved_pages(self, batch: list[tuple[str, str, Entry, str]]) -> list[Outcome]:
        """Write pages at former paths. Each comes with where it leads, its earlier entry and its new fingerprint."""
        return [
            self._write(record_files.moved_bundle(self.app, path, successor), earlier, fingerprint)
            for path, successor, earlier, fingerprint in batch
        ]

    def _write(self, bundle: Bundle, earlier: Entry, fingerprint: str) -> Outcome:
        stem = bundle.stem
        entry = Entry(
            tuple(bundle.files), fingerprint, tuple(sorted(bundle.links - self._usual_links)), bundle.successor
        )
        existing_endings = self._existing_endings(bundle, earlier)
        if existing_endings is None:
            return Outcome(stem, entry, is_obstructed=True)
        self._journal.add({stem: entry.endings})
        changed_count = 0
        for ending, body in bundle.files.items():
            if ending in existing_endings:
                changed_count += replace_if_different(self._root, stem + ending, body)
            else:
                write_new_file(self._folder + stem + ending, body)
                changed_count += 1
        return Outcome(stem, entry, changed_count)

    def _existing_endings(self, bundle: Bundle, earlier: Entry) -> set[str] | None:
        """Return the endings of the bundle's files that exist, or None if anything else is in the way of one."""
        existing_endings = set()
        for ending in bundle.files:
            try:
                mode = os.lstat(self._folder + bundle.stem + ending).st_mode
            except FileNotFoundError:
                continue
            except NotADirectoryError:
                return None
            if ending not in earlier.endings or not stat.S_ISREG(mode):
                return None
            existing_endings.add(ending)
        return existing_endings
