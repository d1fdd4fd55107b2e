"""Match the files in the folder given with --images to the records that they show."""

import filecmp
import re
from pathlib import Path

from converters.formats.specimens import identity
from converters.formats.specimens.working_row import Values
from converters.job import Job
from converters.problems import Error, Place, SourceError, Unread, warning
from converters.tables.cells import split_cell
from converters.tables.table import normalise_heading

_READABLE_SUFFIXES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".gif", ".bmp", ".jp2"}
# These formats cannot be read, but their files must not be passed over in silence.
_UNREADABLE_SUFFIXES = {".heic", ".heif", ".dng", ".cr2", ".cr3", ".nef", ".arw"}
_IMAGE_SUFFIXES = _READABLE_SUFFIXES | _UNREADABLE_SUFFIXES

# In a file's name, a catalogue number can end at punctuation or at a final letter, as in NCU42_label and NCU42a.
_END_OF_NUMBER = re.compile(r"[-_ .(]|(?<=\d)[a-zA-Z]$")
_PUNCTUATION_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")


class ImageFolder:
    """Find each row's image files, and remember which files no row has used.

    A file belongs to the row that names it, or to the row whose number its name starts with, as NCU42_label.jpg does.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        root = Path(job.options.images)
        self._unused_files: set[Path] = set()
        if job.options.images:
            if not job.new_files:
                raise Error("--images needs a site to copy the images into. Use it with lodserver load.")
            if not root.is_dir():
                raise SourceError(Place(str(root)), "there is no such folder of images. Check --images.")
            self._unused_files = {file for file in sorted(root.rglob("*")) if _is_image(file)}
        self._root = root
        # A file is found by its path in the folder, or by any ending of that path, down to its bare name.
        self._files_by_name: dict[str, list[Path]] = {}
        for file in sorted(self._unused_files):
            parts = file.relative_to(root).parts
            for start in range(len(parts)):
                self._files_by_name.setdefault("/".join(parts[start:]).lower(), []).append(file)
        self._ambiguous_names: dict[str, list[Path]] = {}
        self._registered_numbers: set[str] = set()
        self._files_by_number: dict[str, list[Path]] | None = None

    def register_row(self, values: Values) -> None:
        """Note a row's numbers.

        Register every row before calling `files_for`, so that NCU4-2.jpg goes to NCU4-2 and not to NCU4.
        """
        if self._unused_files:
            self._registered_numbers.update(_numbers_in_row(values))

    def files_for(self, values: Values) -> list[Path]:
        """Return the files that a row names or that start with one of its numbers, and mark them as used."""
        if not self._files_by_name:
            return []
        if self._files_by_number is None:
            self._files_by_number = {}
            for file in sorted(self._unused_files):
                self._files_by_number.setdefault(self._number_in_name(file), []).append(file)
        files = self.files_named_in(values)
        for number in _numbers_in_row(values):
            files += self._files_by_number.get(number, ())
        return self._mark_used(files)

    def files_named_in(self, values: Values) -> list[Path]:
        """Return the files that a row names in fileName or associatedMedia, and mark them as used."""
        files = [self._find(name, values) for name in self._names_in(values)]
        return self._mark_used([file for file in files if file])

    def has_files_named_in(self, values: Values) -> bool:
        """Return whether the folder has any file that a row names, even if the name does not tell which."""
        return any(name.lower() in self._files_by_name for name in self._names_in(values))

    def report_unused(self) -> None:
        """Warn of each file that belongs to no record, and of each name that several files have."""
        for name, files in sorted(self._ambiguous_names.items()):
            paths = ", ".join(file.relative_to(self._root).as_posix() for file in files)
            message = f"a row names “{name}”, which could be any of {paths}, so it gets none. Write the subfolder too."
            self._job.report.add(warning(Place(str(self._root)), message, "Image names that several files have"))
        because = "no record could be matched to these files"
        self._job.report.add(Unread(Place(str(self._root)), len(self._unused_files), because))
        for file in sorted(self._unused_files.difference(*self._ambiguous_names.values())):
            message = "no record has this name as its catalogue number or in a file column, so it is not published."
            self._job.report.add(warning(Place(str(file)), message, "Images that match no record"))

    def _names_in(self, values: Values) -> list[str]:
        """Return the file names in a row. Commas part them, unless a file has the whole text as its name."""
        if not self._files_by_name:
            return []
        names = []
        for term in ("fileName", "associatedMedia"):
            for text in split_cell(values.get(term, "").replace("\\", "/")):
                names += [text] if text.lower() in self._files_by_name else split_cell(text, ",")
        return names

    def _find(self, name: str, values: Values) -> Path | None:
        """Return the file that a name in a row stands for, or None if there is none or it could be several."""
        files = self._files_by_name.get(name.lower(), [])
        if len(files) <= 1:
            return files[0] if files else None
        numbers = _numbers_in_row(values)
        in_own_folder = [file for file in files if _comparable(file.parent.name) in numbers]
        at_that_path = [file for file in files if file == self._root / name]
        for candidates in (in_own_folder, at_that_path):
            if len(candidates) == 1:
                return candidates[0]
        if all(filecmp.cmp(files[0], file, shallow=False) for file in files[1:]):
            return files[0]
        self._ambiguous_names[name] = files
        return None

    def _number_in_name(self, file: Path) -> str:
        """Return the longest registered number that the file's name starts with, or "" if there is none."""
        ends = [match.start() for match in _END_OF_NUMBER.finditer(file.stem)]
        ends.append(len(file.stem))
        for end in reversed(ends):
            number = _comparable(file.stem[:end])
            if number in self._registered_numbers:
                return number
        return ""

    def _mark_used(self, files: list[Path]) -> list[Path]:
        """Mark the files as used, and return them sorted and without repeats."""
        self._unused_files.difference_update(files)
        return sorted(set(files))


def _is_image(file: Path) -> bool:
    return file.suffix.lower() in _IMAGE_SUFFIXES and not file.name.startswith(".")


def _numbers_in_row(values: Values) -> set[str]:
    return {_comparable(identity.real_number(values, term)) for term in ("catalogNumber", "occurrenceID")} - {""}


def _comparable(number: str) -> str:
    """Return a number without its case and punctuation, except between digits, where it tells 4-2 from 42."""
    return "-".join(normalise_heading(part) for part in _PUNCTUATION_BETWEEN_DIGITS.split(number))
