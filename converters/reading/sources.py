"""Files, folders, zips and gzips as one flat list of sources. Nothing is ever unpacked to disk."""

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
DEEPEST_NESTING = 3
# Beyond its first 64 MB, a compressed file may grow this many times. Real RDF and MARCXML grow 10 to 50 times.
GREATEST_EXPANSION = 300
FREE_EXPANSION = 64 * 1024 * 1024

READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, RuntimeError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class Source:
    name: str
    opener: Callable[[], IO[bytes]]
    # The size on disk of the outermost file, which bounds what it may expand to.
    stored_size: int
    # Whether the user named this file, and not only the folder or zip that holds it.
    named: bool

    @property
    def place(self) -> Place:
        return Place(self.name)

    def line(self, number: int | None) -> Place:
        return Place(self.name, f"line {number}" if number else "")

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name.replace("\\", "/").removesuffix(".gz"))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield io.BufferedReader(_Bounded(stream, self), HEAD_BYTES)
        except READ_ERRORS as error:
            cause = getattr(error, "strerror", None) or error
            raise SourceError(self.place, f"the file cannot be read to its end ({cause}). Copy it again.") from None

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()


class _Bounded(io.RawIOBase):
    def __init__(self, stream: IO[bytes], source: Source) -> None:
        self._stream, self._source = stream, source
        self._left = FREE_EXPANSION + GREATEST_EXPANSION * source.stored_size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer)
        data = self._stream.read(min(len(view), 1 << 22))
        self._left -= len(data)
        if self._left < 0:
            message = f"it expands to over {GREATEST_EXPANSION} times its size. If that is right, unpack it first."
            raise SourceError(self._source.place, message)
        view[: len(data)] = data
        return len(data)


def expand(paths: Sequence[str | Path], cleanup: ExitStack) -> list[Source]:
    sources: list[Source] = []
    for path in map(Path, paths):
        if not path.exists():
            raise SourceError(Place(str(path)), "there is no such file or folder. Check the name.")
        if not path.is_dir() and not path.is_file():
            raise SourceError(Place(str(path)), "a source is read more than once, so save it as a file first.")
        files = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
        for file in files:
            if file == path or not _is_clutter(file.relative_to(path).as_posix()):
                source = Source(str(file), partial(_open, file), file.stat().st_size, file == path)
                sources += _unpacked(source, cleanup, 0)
    return sources


def _unpacked(source: Source, cleanup: ExitStack, depth: int) -> list[Source]:
    magic = source.head()[:4]
    if not magic.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        return [source]
    if depth == DEEPEST_NESTING:
        raise SourceError(source.place, f"archives are nested over {DEEPEST_NESTING} deep. Unpack it first.")
    if magic.startswith(b"\x1f\x8b"):
        inner = Source(source.name, partial(_gunzip, source), source.stored_size, source.named)
        return _unpacked(inner, cleanup, depth + 1)
    try:
        archive = cleanup.enter_context(zipfile.ZipFile(cleanup.enter_context(source.opener())))
    except (*READ_ERRORS, UnicodeDecodeError) as error:
        raise SourceError(source.place, f"the zip is damaged or cut short ({error}). Copy it again.") from None
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return [source]
    names = sorted(name for name in archive.namelist() if not name.endswith("/") and not _is_clutter(name))
    members = (
        Source(f"{source.name}/{name}", partial(_unzip, archive, name), source.stored_size, False) for name in names
    )
    return [inner for member in members for inner in _unpacked(member, cleanup, depth + 1)]


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _unzip(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        return archive.open(name)
    except UnicodeDecodeError:
        raise zipfile.BadZipFile("its name in the zip is garbled") from None


def _gunzip(source: Source) -> IO[bytes]:
    stream = gzip.GzipFile(fileobj=source.opener(), mode="rb")
    # GzipFile closes only the file that it holds under this name.
    stream.myfileobj = stream.fileobj  # type: ignore[assignment]
    return cast(IO[bytes], stream)


def _is_clutter(relative_path: str) -> bool:
    """What operating systems and office programs leave beside people's files."""
    parts = PurePosixPath(relative_path).parts
    return any(part.startswith((".", "__MACOSX", "~$")) or part in ("Thumbs.db", "desktop.ini") for part in parts)
