"""Carry a dataset's options from one load to the next."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

from converters.options import Options, flag_of
from converters.problems import Error, Guess, Place, Report, SourceError, warning
from lodserver.registry.datasets import Dataset
from lodserver.releases.remembered_files import PATH_OPTIONS, RememberedFile, find_files, stored_form


class LoadOptions:
    """Hold the options of one load, and look after the files that they name. `options` has the paths to read."""

    def __init__(
        self, given: dict[str, str], previous: Dataset | None, site_folder: Path, files_folder: Path, report: Report
    ) -> None:
        options = _combine_options(given, previous)
        stored_paths = {name: getattr(options, name) for name in PATH_OPTIONS}
        stored_paths |= {name: stored_form(site_folder, given[name]) for name in PATH_OPTIONS if given.get(name)}
        self._files = find_files(site_folder, files_folder, stored_paths)
        self._remembered_files = [file for file in self._files if file.option not in given]
        for file in self._files:
            if file.fault:
                raise Error(f"Nothing has changed. {file.fault}")
            if file.option in given:
                _check_no_edit_is_lost(file, given[file.option])
            else:
                _report_file(file, report)
        self.options = replace(options, **{file.option: str(file.path) for file in self._remembered_files})
        # The originals are read now, so that an edit which is made during a long load is not half copied.
        self._new_copies = [(file, file.new_copy()) for file in self._files]

    def to_store(self, options: Options) -> dict[str, str]:
        """Return the options that later loads will use unless they are given again."""
        names = [option.name for option in fields(Options) if option.metadata["remembered"]]
        values = {name: getattr(options, name) for name in names if getattr(options, name)}
        return values | {file.option: file.stored for file in self._files}

    def keep_copies(self) -> None:
        """Update the site's copies of the files outside it.

        Call this once the load has passed every check, and before it commits, so that no release lacks its copy.
        """
        for file, new_copy in self._new_copies:
            file.write_copy(new_copy)

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Add to an error about a remembered file which option it is, since the user did not name it this time."""
        try:
            yield
        except SourceError as error:
            for file in self._remembered_files:
                if Path(error.place.file).is_relative_to(file.path):
                    message = error.message if file.exists else f"there is no such {file.noun}."
                    explanation = f"The dataset remembers this {file.noun} as {file.flag}. {file.advice}"
                    raise SourceError(error.place, f"{message} {explanation}") from None
            raise


def _check_no_edit_is_lost(file: RememberedFile, given_path: str) -> None:
    """Raise an error if the user named an original, and only the site's copy of it has been edited."""
    if file.path == file.copy and Path(given_path).exists():
        raise Error(
            f"Nothing has changed. The site's copy of {given_path}, {file.copy}, has been edited. Put those changes "
            f"into {given_path} and delete the copy, or leave out {file.flag} to read the copy."
        )


def _report_file(file: RememberedFile, report: Report) -> None:
    if file.warning:
        report.add(warning(Place(), file.warning))
    if file.exists:
        report.add(Guess(f"the {file.noun} for {file.flag}", str(file.path), "the dataset remembers it", file.advice))


def _combine_options(given_options: dict[str, str], previous: Dataset | None) -> Options:
    """Return the dataset's remembered options, each replaced by the one given, even if that is empty."""
    if not previous:
        return Options(**given_options)
    for option in fields(Options):
        if option.metadata["shapes_ids"] and option.name in given_options:
            old_value, new_value = previous.options.get(option.name, ""), given_options[option.name]
            if new_value.replace(" ", "") != old_value.replace(" ", ""):
                raise Error(
                    f"{flag_of(option)} cannot change from “{old_value}” to “{new_value}”, because the published ids "
                    f"of {previous.name} were made with it. Leave it out, or load into a new dataset."
                )
    return Options(**(previous.options | given_options))
