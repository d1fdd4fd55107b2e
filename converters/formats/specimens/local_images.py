"""Matches a folder of images to records, and makes the sizes that the site serves."""

import hashlib
import io
import re
import struct
import warnings
from pathlib import Path
from typing import NamedTuple

from converters.formats.specimens import identity
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import SIZES
from converters.job import Job
from converters.problems import Error, Place, SourceError, warning
from converters.reading.tables import plain

# The longer side in pixels, as Baskauf's GUID guide has them. The best quality keeps the original's size.
PIXELS = {"tn": 100, "lq": 480, "gq": 1024}
MOST_PIXELS = 250_000_000
SUFFIXES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".gif", ".bmp", ".jp2"}
# These cannot be read, but must not be passed over in silence.
SUFFIXES |= {".heic", ".heif", ".dng", ".cr2", ".cr3", ".nef", ".arw"}


class Folder:
    """A file belongs to the row that names it, or to the one whose number its name starts with: NCU42_label.jpg."""

    def __init__(self, job: Job) -> None:
        self._job, root = job, Path(job.options.images)
        if job.options.images and not job.new_files:
            raise Error("--images needs a site to copy the images into. Use it with lodserver load.")
        if job.options.images and not root.is_dir():
            raise SourceError(Place(str(root)), "there is no such folder of images. Check --images.")
        files = sorted(root.rglob("*")) if job.options.images else []
        self._unused = {file for file in files if file.suffix.lower() in SUFFIXES and not file.name.startswith(".")}
        self._by_name = {
            name.lower(): file for file in self._unused for name in (file.name, file.relative_to(root).as_posix())
        }
        self._numbers: set[str] = set()
        self._by_number: dict[str, list[Path]] | None = None

    def expect(self, values: Values) -> None:
        """To be told of every row before `files_of` is asked, so that NCU4-2.jpg goes to NCU4-2 and not to NCU4."""
        if self._unused:
            self._numbers.update(_numbers_of(values))

    def files_of(self, values: Values) -> list[Path]:
        if self._by_number is None:
            self._by_number = {}
            for file in sorted(self._unused):
                cuts = [
                    len(file.stem),
                    *reversed([cut.start() for cut in re.finditer(r"[-_ .(]|(?<=\d)[a-zA-Z]$", file.stem)]),
                ]
                number = next((name for cut in cuts if (name := _comparable(file.stem[:cut])) in self._numbers), "")
                self._by_number.setdefault(number, []).append(file)
        files = [file for number in _numbers_of(values) for file in self._by_number.get(number, ())]
        return self._used([*files, *self.named_in(values)])

    def named_in(self, values: Values) -> list[Path]:
        names = re.split(r"\s*[|;]\s*", f"{values.get('fileName', '')}|{values.get('associatedMedia', '')}".lower())
        return self._used([self._by_name[name] for name in names if name in self._by_name])

    def report_unused(self) -> None:
        for file in sorted(self._unused):
            message = "no record has this name as its catalogue number or in a file column, so it is not published."
            self._job.report.add(warning(Place(str(file)), message, "Images that match no record"))

    def _used(self, files: list[Path]) -> list[Path]:
        self._unused.difference_update(files)
        return sorted(set(files))


def _numbers_of(values: Values) -> set[str]:
    return {_comparable(identity.number(values, term)) for term in ("catalogNumber", "occurrenceID")} - {""}


def _comparable(number: str) -> str:
    """Punctuation counts only between digits, where it tells 4-2 from 42."""
    return "-".join(plain(part) for part in re.split(r"(?<=\d)[\W_]+(?=\d)", number))


class Store(NamedTuple):
    url: str
    new: Path
    kept: Path

    def copy(self, file: Path, record_key: str) -> Values:
        """Raises ValueError for a file that is no image. Names depend on the record, so a purge can erase its own."""
        from PIL import Image, ImageOps

        Image.MAX_IMAGE_PIXELS = MOST_PIXELS
        values = {"identifier": file.name}
        try:
            data = file.read_bytes()
            stem = hashlib.sha256(record_key.encode() + data).hexdigest()[:24]
            if not (self.kept / f"{stem}-bq.jpg").exists():
                self.new.mkdir(parents=True, exist_ok=True)
                with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
                    original = Image.open(io.BytesIO(data))
                    upright = ImageOps.exif_transpose(original)
                    if upright.mode.startswith("I"):
                        # Sixteen bits of grey would otherwise be clipped to white.
                        upright = upright.convert("I").point(lambda level: level / 257)
                    upright = upright.convert("RGB")
                upright.info = {}
                is_upright_jpeg = original.format == "JPEG" and original.getexif().get(0x0112, 1) == 1
                if is_upright_jpeg:
                    (self.new / f"{stem}-bq.jpg").write_bytes(_without_metadata(data))
                else:
                    upright.save(self.new / f"{stem}-bq.jpg", quality=95)
                for fragment in sorted(PIXELS, key=PIXELS.__getitem__, reverse=True):
                    upright.thumbnail((PIXELS[fragment], PIXELS[fragment]))
                    upright.save(self.new / f"{stem}-{fragment}.jpg", quality=85)
        except (Image.DecompressionBombError, Image.DecompressionBombWarning):
            raise ValueError(f"it has over {MOST_PIXELS:,} pixels") from None
        except (OSError, SyntaxError, struct.error) as error:
            if getattr(error, "errno", None) and getattr(error, "filename", None) != str(file):
                raise
            raise ValueError("it cannot be read as an image") from None
        for fragment, size in SIZES.items():
            name = f"{stem}-{fragment}.jpg"
            with Image.open(self.kept / name if (self.kept / name).exists() else self.new / name) as made:
                values |= {
                    f"{size}AccessURI": self.url + name,
                    f"{size}Width": str(made.width),
                    f"{size}Height": str(made.height),
                }
        return values


def _without_metadata(jpeg: bytes) -> bytes:
    """The same picture, not compressed again, without Exif, XMP, IPTC, comments or anything after its end."""
    kept, position = [jpeg[:2]], 2
    while jpeg[position + 1 : position + 2] != b"\xda":
        marker, length = struct.unpack_from(">xBH", jpeg, position)
        if marker == 0xFF:
            position += 1
            continue
        segment = jpeg[position : position + 2 + length]
        # JFIF, Adobe and the colour profile say how to decode the picture.
        if marker < 0xE0 or marker in (0xE0, 0xEE) or segment[4:15] == b"ICC_PROFILE":
            kept.append(segment)
        position += 2 + length
    return b"".join(kept) + jpeg[position:].partition(b"\xff\xd9")[0] + b"\xff\xd9"
