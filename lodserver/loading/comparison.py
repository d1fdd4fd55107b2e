"""Compare a load with its dataset's last one, to find how much of the work has been done already."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from converters import source_formats
from converters.options import Options
from converters.problems import Report
from converters.reading.sources import files_at
from lodserver.loading.digests import InputFiles, all_files_at, digest_of, digest_of_program, digest_of_stamps
from lodserver.loading.remembered import LoadOptions
from lodserver.registry import last_loads
from lodserver.registry.last_loads import LastLoad
from lodserver.releases.remembered_files import PATH_OPTIONS
from lodserver.releases.transaction import Transaction


class Repetition(NamedTuple):
    """Say what a load would find and report, if it read the sources of the last load again."""

    record_count: int
    report: Report


class Comparison:
    """Tell whether a load has the last one's rules of mapping, and its sources too. Then store both for the next."""

    def __init__(
        self,
        transaction: Transaction,
        dataset_id: int,
        sources: Sequence[str | Path],
        load_options: LoadOptions,
        files_folder: Path,
    ) -> None:
        self._transaction = transaction
        self._dataset_id = dataset_id
        self._sources = sources
        self._load_options = load_options
        self._files_folder = files_folder
        options = load_options.options
        paths = {name: getattr(options, name) for name in PATH_OPTIONS if getattr(options, name)}
        self._option_paths = sorted(paths.items())
        # An image bears on one record, and is part of that record's digest. The other files bear on every record.
        self._images = InputFiles([paths.pop("images")] if options.images else [], all_files_at)
        self._rule_files = InputFiles(paths.values(), all_files_at)
        self._source_files = InputFiles(sources, files_at)
        self._last_load = last_loads.find(transaction.connection, dataset_id)
        previous = transaction.state.by_id.get(dataset_id)
        rules_digest = self._rules_digest(options, previous.choices) if previous and self._last_load else None
        self.has_same_rules = self._last_load is not None and self._last_load.rules_digest == rules_digest

    def repetition(self) -> Repetition | None:
        """Return what reading the sources would give, if that is known because nothing has changed."""
        last_load = self._last_load
        if not (last_load and self.has_same_rules and last_load.sources_digest == self._sources_digest()):
            return None
        # Only a real load writes a mapping file, or rebuilds a triple store that is missing.
        if self._load_options.options.write_mapping or not self._transaction.store_is_sound:
            return None
        return Repetition(last_load.record_count, Report.from_plain(json.loads(last_load.report_json)))

    def store(self, options: Options, choices: dict[str, str], repetition: Repetition | None) -> None:
        """Store this load for the next one to be compared with. Call this when the dataset's files are in place.

        The options and choices are the conversion's last. Without `repetition`, the next load reads the sources.
        """
        if not (self._rule_files.are_as_read() and self._images.are_as_read()):
            return
        last_load = LastLoad(self._rules_digest(options, choices))
        if repetition and self._source_files.are_as_read() and not options.write_mapping:
            report_json = json.dumps(repetition.report.as_plain())
            last_load = LastLoad(last_load.rules_digest, self._sources_digest(), repetition.record_count, report_json)
        last_loads.save(self._transaction.connection, self._dataset_id, last_load)

    def _rules_digest(self, options: Options, choices: dict[str, str]) -> str:
        """Return a digest of all that the mapping of a record depends on, besides the record itself."""
        return digest_of(
            digest_of_program(),
            [entry.location for entry in source_formats.FORMATS],
            self._transaction.graphs[self._dataset_id],
            sorted(self._load_options.to_store(options).items()),
            sorted(choices.items()),
            self._rule_files.digest,
            # A load makes a copy of an image or of a sheet again if it is missing.
            digest_of_stamps(self._files_folder),
        )

    def _sources_digest(self) -> str:
        """Return a digest of all else that a load depends on. Its report names files by the paths that were given."""
        # A record may not take a path in another dataset.
        other_datasets = [uri for other_id, uri in self._transaction.graphs.items() if other_id != self._dataset_id]
        return digest_of(
            [str(source) for source in self._sources],
            self._source_files.digest,
            self._option_paths,
            self._images.digest,
            sorted(other_datasets),
        )
