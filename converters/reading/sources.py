"""Turn files, folders, zips and gzips into one flat list of sources. Nothing is ever unpacked to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from converters.problems import Place, SourceError

HEAD_BYTES = 64 * 1024
CHUNK_BYTES = 4 * 1024 * 1024
MAX_ARCHIVE_DEPTH = 3
# Beyond its first 64 MB, a compressed file may grow this many times. Real RDF and MARCXML grow 10 to 50 times.
MAX_EXPANSION_RATIO = 300
FREE_EXPANSION_BYTES = 64 * 1024 * 1024

READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, RuntimeError)
_GZIP_SIGNATURE = b"\x1f\x8b"
_ZIP_SIGNATURE = b"PK\x03\x04"
# A zip with one of these members is a spreadsheet, and is read as one file.
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class Source:
    """Stand for one input file, on disk or in an archive, which can be opened any number of times."""

    name: str
    opener: Callable[[], IO[bytes]]
    # This is the size on disk of the outermost file, which bounds what it may expand to.
    stored_size: int
    # This is true if the user named this file, and not only the folder or zip that holds it.
    named_by_user: bool

    @property
    def place(self) -> Place:
        """Return the place that a message about the whole file refers to."""
        return Place(self.name)

    def place_of_line(self, number: int | None) -> Place:
        """Return the place of a line, or of the whole file if the number is not known."""
        return Place(self.name, f"line {number}" if number else "")

    @property
    def path(self) -> PurePosixPath:
        """Return the name as a path with forward slashes and without `.gz`."""
        return PurePosixPath(self.name.replace("\\", "/").removesuffix(".gz"))

    @property
    def max_expanded_size(self) -> int:
        """Return how many bytes the file may unpack to before it is refused as a decompression bomb."""
        return FREE_EXPANSION_BYTES + MAX_EXPANSION_RATIO * self.stored_size

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the unpacked content. A failure to read it is raised as a SourceError."""
        try:
            with self.opener() as stream:
                yield io.BufferedReader(_SizeLimitedStream(stream, self), HEAD_BYTES)
        except READ_ERRORS as error:
            cause = getattr(error, "strerror", None) or error
            raise SourceError(self.place, f"the file cannot be read to its end ({cause}). Copy it again.") from None

    def head(self) -> bytes:
        """Return enough of the start of the file to tell its syntax."""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def read(self) -> bytes:
        """Return the whole content."""
        with self.open() as stream:
            return stream.read()


class _SizeLimitedStream(io.RawIOBase):
    """Read a stream, and raise a SourceError once it has given more bytes than its source may expand to."""

    def __init__(self, stream: IO[bytes], source: Source) -> None:
        self._stream = stream
        self._source = source
        self._bytes_left = source.max_expanded_size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer)
        data = self._stream.read(min(len(view), CHUNK_BYTES))
        self._bytes_left -= len(data)
        if self._bytes_left < 0:
            message = f"it expands to over {MAX_EXPANSION_RATIO} times its size. If that is right, unpack it first."
            raise SourceError(self._source.place, message)
        view[: len(data)] = data
        return len(data)


def list_sources(paths: Sequence[str | Path], cleanup: ExitStack) -> list[Source]:
    """Return a source for each file at these paths, looking inside folders and archives.

    Zip files stay open until `cleanup` is closed.
    """
    sources: list[Source] = []
    for path in map(Path, paths):
        for file in files_at(path):
            source = Source(str(file), partial(_open_file, file), file.stat().st_size, named_by_user=file == path)
            sources += _unpack(source, cleanup, depth=0)
    return sources


def files_at(path: Path) -> list[Path]:
    """Return the file itself, or the files at any depth in a folder."""
    if not path.exists():
        raise SourceError(Place(str(path)), "there is no such file or folder. Check the name.")
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise SourceError(Place(str(path)), "a source is read more than once, so save it as a file first.")
    files = sorted(file for file in path.rglob("*") if file.is_file())
    return [file for file in files if not _is_clutter(file.relative_to(path).as_posix())]


def _unpack(source: Source, cleanup: ExitStack, depth: int) -> list[Source]:
    """Return the files inside a zip or gzip, or the source itself if it is neither."""
    head = source.head()
    if not head.startswith((_GZIP_SIGNATURE, _ZIP_SIGNATURE)):
        return [source]
    if depth == MAX_ARCHIVE_DEPTH:
        raise SourceError(source.place, f"archives are nested over {MAX_ARCHIVE_DEPTH} deep. Unpack it first.")
    if head.startswith(_GZIP_SIGNATURE):
        content = Source(source.name, partial(_open_gzip, source), source.stored_size, source.named_by_user)
        return _unpack(content, cleanup, depth + 1)
    try:
        stream = cleanup.enter_context(source.opener())
        archive = cleanup.enter_context(zipfile.ZipFile(stream))
    except (*READ_ERRORS, UnicodeDecodeError) as error:
        raise SourceError(source.place, f"the zip is damaged or cut short ({error}). Copy it again.") from None
    if _WORKBOOK_MEMBERS & set(archive.namelist()):
        return [source]
    sources = []
    for name in sorted(archive.namelist()):
        if name.endswith("/") or _is_clutter(name):
            continue
        opener = partial(_open_zip_member, archive, name)
        member = Source(f"{source.name}/{name}", opener, source.stored_size, named_by_user=False)
        sources += _unpack(member, cleanup, depth + 1)
    return sources


def _open_file(file: Path) -> IO[bytes]:
    return file.open("rb")


def _open_zip_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        return archive.open(name)
    except UnicodeDecodeError:
        raise zipfile.BadZipFile("its name in the zip is garbled") from None


def _open_gzip(source: Source) -> IO[bytes]:
    stream = gzip.GzipFile(fileobj=source.opener(), mode="rb")
    # GzipFile closes only the file that it holds under this name.
    stream.myfileobj = stream.fileobj  # type: ignore[assignment]
    return cast(IO[bytes], stream)


def _is_clutter(relative_path: str) -> bool:
    """Tell whether a file is one that operating systems and office programs leave beside people's files."""
    parts = PurePosixPath(relative_path).parts
    return any(part.startswith((".", "__MACOSX", "~$")) or part in ("Thumbs.db", "desktop.ini") for part in parts)
