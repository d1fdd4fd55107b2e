"""Work out which entries an export has, and have those made that are out of date."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from converters.parallel import batched
from converters.pipeline.conversion import Progress
from lodserver.export import fingerprints, former_paths, list_files, record_files, site_files
from lodserver.export.bundles import INDEX_ENDING, Bundle
from lodserver.export.clashes import PossibleClashes
from lodserver.export.folders import ExportFolder
from lodserver.export.manifest import Entry, Manifest, is_complete
from lodserver.export.team import Team
from lodserver.export.worker import Outcome, Worker
from lodserver.export.writing import Body
from lodserver.registry import records, surroundings

_RECORDS_IN_A_BATCH = 250
_NO_ENTRY = Entry()
# The lists that this matches show nothing from outside their dataset. Any other may show the whole site.
_LIST_OF_ONE_DATASET = re.compile(
    r"(?P<name>[^/]+)/-/(browse|coverage|dump|feed|labels|members|releases)\b.*|sitemap-(?P<mapped>.+)-[0-9]+\.xml"
)


class RecordPath(NamedTuple):
    """Hold where a record is. An export has one of these for every record at once."""

    id: int
    dataset_id: int
    path: str


def all_record_paths(team: Team) -> list[RecordPath]:
    """Return every record that the site has had, including those of withdrawn datasets."""
    snapshot = team.own_worker.app.snapshot
    return [RecordPath(*row) for row in surroundings.all_paths(snapshot.connection)]


class Exporter:
    """Bring a folder up to date with a snapshot. The team writes most files, and this process those that need care."""

    def __init__(self, team: Team, target: Path, earlier: Manifest, record_paths: list[RecordPath]) -> None:
        self._team = team
        self._app = team.own_worker.app
        self._snapshot = self._app.snapshot
        self._folder_name = f"{target}/"
        self._earlier = earlier
        self._records = record_paths
        # This maps each path that a record had before a rename or a rebase to the path that it has now.
        self._former_paths = {
            path: record.path
            for record in (record_paths if self._snapshot.state.moves else ())
            for path in former_paths.former_paths_of(record.id, record.path, self._snapshot.state, self._app.root)
        }
        self.possible_clashes = PossibleClashes(
            [*(record.path for record in record_paths), *self._former_paths], target
        )
        self.folder = ExportFolder(target, earlier, self.possible_clashes.crowded_folders)
        self._common = fingerprints.common_fingerprint(self._app.site, self._snapshot.state, self._app.options)
        self.stamp = fingerprints.site_stamp(self._common, self._snapshot.state)
        self._record_fingerprints: dict[str, str] = {}
        self._successors: dict[str, str] = {}
        self._links: set[str] = set()
        # These files are for hosts that have no rules. They come last, because a record may itself be called "index".
        self._optional_files: list[tuple[str, str, Body]] = []

    def run(self, checked_stamp: str, progress: Progress) -> None:
        """Write every file of the export.

        If the site still has `checked_stamp`, each earlier entry that has a fingerprint is known to be up to date.
        """
        self._links |= site_files.write_pages(self._app, self.folder)
        site_files.write_assets(self._app, self.folder)
        self._update_records(checked_stamp == self.stamp, progress)
        self._update_lists(progress)
        self._update_former_paths()
        for stem, ending, body in self._optional_files:
            self.folder.write(stem + ending, body, is_optional=True, stem=stem)
        site_files.write_rules(self._app, self.folder, self._successors)

    def _update_records(self, is_unchanged: bool, progress: Progress) -> None:
        shared_out: list[tuple[int, Entry]] = []
        own_ids = []
        for record in self._records:
            earlier = self._earlier.entries.get(record.path, _NO_ENTRY)
            if self.possible_clashes.has_record(record.path):
                own_ids.append(record.id)
            elif is_unchanged and earlier.fingerprint:
                self._accept_record(Outcome(record.path, earlier))
            else:
                shared_out.append((record.id, earlier))
        total = len(shared_out) + len(own_ids)
        outcomes = self._team.map(Worker.update_records, batched(shared_out, _RECORDS_IN_A_BATCH), self._common)
        for done, outcome in enumerate(outcomes):
            if outcome.is_obstructed:
                own_ids.append(shared_out[done][0])
            else:
                self._accept_record(outcome)
            progress("Exporting records", done + 1, total)
        for ids in batched(sorted(own_ids), _RECORDS_IN_A_BATCH):
            self._write_records(ids)
            self._team.watch.check_if_due()

    def _accept_record(self, outcome: Outcome) -> None:
        self._accept(outcome)
        self._record_fingerprints[outcome.stem] = outcome.entry.fingerprint
        if outcome.entry.successor:
            self._successors[outcome.stem] = outcome.entry.successor

    def _write_records(self, ids: list[int]) -> None:
        """Write records in this process."""
        current = fingerprints.record_fingerprints(self._snapshot, ids, self._common, not self._app.options.is_lean)
        for record in sorted(records.by_id(self._snapshot.connection, ids).values()):
            bundle = record_files.record_bundle(self._app, record)
            self._write(bundle)
            self._record_fingerprints[record.path] = current[record.id]
            if bundle.successor:
                self._successors[record.path] = bundle.successor

    def _update_lists(self, progress: Progress) -> None:
        """Update each dataset's first lists, then those that they and the records link to, and so on."""
        self._fingerprint_datasets()
        datasets = self._snapshot.state.by_id.values()
        stems = [stem for dataset in datasets for stem in list_files.first_stems(self._app, dataset)]
        seen_stems: set[str] = set()
        while stems := [stem for stem in dict.fromkeys([*stems, *sorted(self._links)]) if stem not in seen_stems]:
            seen_stems.update(stems)
            self._links = set()
            self._update_these_lists(stem for stem in stems if not self._is_exported(stem))
            progress("Exporting lists", len(seen_stems), None)

    def _is_exported(self, stem: str) -> bool:
        """Tell whether a link leads to something that is already in the export, such as a record's version."""
        return self.folder.holds(stem) or self.folder.holds(stem + ".html")

    def _update_these_lists(self, stems: Iterable[str]) -> None:
        shared_out = []
        own_stems = []
        for stem in stems:
            earlier = self._earlier.entries.get(stem, _NO_ENTRY)
            fingerprint = self._list_fingerprint(stem)
            if self.possible_clashes.has_list(stem):
                own_stems.append(stem)
            elif self._is_up_to_date(stem, earlier, fingerprint):
                self._accept(Outcome(stem, earlier))
            else:
                shared_out.append([(stem, earlier, fingerprint)])
        for outcome in self._team.map(Worker.write_lists, shared_out):
            if outcome.is_obstructed:
                own_stems.append(outcome.stem)
            else:
                self._accept(outcome)
        for stem in own_stems:
            self._write(list_files.list_bundle(self._app, stem))

    def _fingerprint_datasets(self) -> None:
        datasets = self._snapshot.state.by_id
        by_dataset: dict[int, list[str]] = {dataset_id: [] for dataset_id in datasets}
        for record in self._records:
            by_dataset[record.dataset_id].append(self._record_fingerprints[record.path])
        self._dataset_fingerprints = {
            dataset.name: fingerprints.dataset_fingerprint(self._common, dataset, by_dataset[dataset.id])
            for dataset in datasets.values()
        }
        self._site_fingerprint = fingerprints.fingerprint(self._common, self._dataset_fingerprints)

    def _list_fingerprint(self, stem: str) -> str:
        if "/-/media/" in stem:
            # An image is named by a hash of its content, but is gone once its dataset is withdrawn.
            return fingerprints.fingerprint(self._common, stem.partition("/")[0] in self._snapshot.state.datasets)
        match = _LIST_OF_ONE_DATASET.fullmatch(stem)
        name = (match["name"] or match["mapped"]) if match else ""
        return self._dataset_fingerprints.get(name, self._site_fingerprint)

    def _update_former_paths(self) -> None:
        """Write a page that leads on from each path that a record had before a move, for a host with no rules."""
        shared_out = []
        own_paths = []
        for path, present_path in self._former_paths.items():
            successor = self._successors.get(present_path, present_path)
            earlier = self._earlier.entries.get(path, _NO_ENTRY)
            fingerprint = fingerprints.fingerprint(self._common, successor)
            if self.possible_clashes.has_record(path):
                own_paths.append((path, successor))
            elif self._is_up_to_date(path, earlier, fingerprint):
                self._accept(Outcome(path, earlier))
            else:
                shared_out.append((path, successor, earlier, fingerprint))
        for outcome in self._team.map(Worker.write_moved_pages, batched(shared_out, _RECORDS_IN_A_BATCH)):
            if outcome.is_obstructed:
                own_paths.append((outcome.stem, outcome.entry.successor))
            else:
                self._accept(outcome)
        for path, successor in own_paths:
            self._write(record_files.moved_bundle(self._app, path, successor))

    def _is_up_to_date(self, stem: str, earlier: Entry, fingerprint: str) -> bool:
        return earlier.fingerprint == fingerprint and is_complete(self._folder_name, stem, earlier)

    def _accept(self, outcome: Outcome) -> None:
        """Take in an entry whose files are in place."""
        self.folder.add_entry(outcome.stem, outcome.entry)
        self.folder.changed_count += outcome.changed_count
        self._links.update(outcome.entry.links)

    def _write(self, bundle: Bundle) -> None:
        """Write files that need care."""
        self._links |= bundle.links
        for ending, body in bundle.files.items():
            if ending == INDEX_ENDING or (bundle.successor and ending == ".html"):
                self._optional_files.append((bundle.stem, ending, body))
            else:
                self.folder.write(bundle.stem + ending, body, stem=bundle.stem)
