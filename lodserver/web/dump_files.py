"""Keep each dump that has been asked for as a file, so that it is made once and its readers hold no snapshot.

Every name in the folder starts with a stamp of the site's triples. A change to them deletes the folder, and whatever
is found later with another stamp is deleted too, so that nothing which was purged stays on disk.
"""

import os
import secrets
import tempfile
import threading
import time
import weakref
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import IO

import pyoxigraph

from converters.rdf.terms import digest
from lodserver.registry.datasets import SiteState
from lodserver.releases.transaction import DUMPS_FOLDER

# granian holds about ten pieces for a reader that has stopped.
PIECE_BYTES = 32 * 1024
# A crawler could ask for every release in every format, so the number of files is limited as well as their size.
MAX_FILES = 200
_MAX_MADE_AT_ONCE = 2
_ABANDONED_SECONDS = 3600
_STAMP_LENGTH = 24
_UNFINISHED_SUFFIX = ".unfinished"


def _program_version() -> str:
    try:
        return metadata.version("lodserver")
    except metadata.PackageNotFoundError:
        return ""


# Another version of any of these may write other bytes.
_VERSIONS = f"{_program_version()} {pyoxigraph.__version__} {zlib.ZLIB_RUNTIME_VERSION}"


def stamp_of(state: SiteState) -> str:
    """Return a text that changes with any triples, since a load of one dataset may add links to another."""
    return digest(f"{_VERSIONS} {state.created} {state.modified} {state.triples_changed}", _STAMP_LENGTH)


def dump_file_name(state: SiteState, release_id: int, extension: str) -> str:
    """Return the name of the file for a release's dump, while the site's triples stay as they are."""
    return f"{stamp_of(state)}-{release_id}.{extension}"


class DumpFile:
    """Share an open file between readers, and close it when the last has gone."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._lock = threading.Lock()
        weakref.finalize(self, file.close)
        self.size = file.seek(0, os.SEEK_END)

    def pieces(self, start: int, stop: int) -> Iterator[bytes]:
        """Yield the bytes between two offsets, in small pieces."""
        for offset in range(start, stop, PIECE_BYTES):
            with self._lock:
                self._file.seek(offset)
                piece = self._file.read(min(PIECE_BYTES, stop - offset))
            yield piece


class DumpFiles:
    """Find and make the files in a site's folder of dumps."""

    def __init__(self, site_folder: Path, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._folder = site_folder / DUMPS_FOLDER
        self._open_files: weakref.WeakValueDictionary[str, DumpFile] = weakref.WeakValueDictionary()
        self._locks: weakref.WeakValueDictionary[str, threading.Lock] = weakref.WeakValueDictionary()
        self._lock_of_locks = threading.Lock()
        self._makers = threading.Semaphore(_MAX_MADE_AT_ONCE)

    def find(self, name: str) -> DumpFile | None:
        """Return the dump with this name, if it has been made."""
        with suppress(OSError):
            # `tidy` goes by this time to keep the dumps that were last asked for.
            os.utime(self._folder / name)
        try:
            return self._open_files.get(name) or self._share(name, (self._folder / name).open("rb"))
        except OSError:
            return None

    @contextmanager
    def turn_to_make(self, name: str) -> Iterator[None]:
        """Wait until this process is not making the same dump, nor too many others."""
        with self._lock_of_locks:
            lock = self._locks.setdefault(name, threading.Lock())
        with lock, self._makers:
            yield

    def make(self, name: str, chunks: Iterable[bytes]) -> DumpFile:
        """Write a dump, which gets its name only once it is whole.

        If the site's folder is read-only, the dump is a nameless temporary file that lasts as long as it has readers.
        """
        unfinished = self._folder / f"{name}.{secrets.token_hex(8)}{_UNFINISHED_SUFFIX}"
        try:
            self._folder.mkdir(exist_ok=True)
            file: IO[bytes] = unfinished.open("w+b")
        except OSError:
            file = tempfile.TemporaryFile()  # noqa: SIM115 - the DumpFile closes it
        try:
            file.writelines(chunks)
            file.flush()
            # A power cut must not leave a short file under the final name.
            os.fsync(file.fileno())
            # This fails if the site has changed meanwhile, or another worker was first. The open file still serves.
            # Unlike a rename, it works on Windows while the file is open.
            with suppress(OSError):
                (self._folder / name).hardlink_to(unfinished)
        except BaseException:
            with suppress(OSError):
                file.close()
            raise
        finally:
            _delete(unfinished)
        return self._share(name, file)

    def tidy(self, state: SiteState) -> None:
        """Delete the dumps that were made before the site changed, and those that there is no longer room for."""
        stamp = stamp_of(state)
        files = []
        with suppress(OSError):
            for path in list(self._folder.iterdir()):
                if not path.name.startswith(stamp):
                    _delete(path)
                    continue
                with suppress(OSError):
                    files.append((path.stat(), path))
        files.sort(key=lambda file: file[0].st_mtime_ns, reverse=True)
        total_bytes = 0
        for position, (status, path) in enumerate(files):
            total_bytes += status.st_size
            is_over_limit = position >= MAX_FILES or (position > 0 and total_bytes > self._max_bytes)
            # An unfinished file that is still growing is being made. Any other was left by a crash.
            is_being_made = path.suffix == _UNFINISHED_SUFFIX and status.st_mtime > time.time() - _ABANDONED_SECONDS
            if is_over_limit and not is_being_made:
                _delete(path)

    def _share(self, name: str, file: IO[bytes]) -> DumpFile:
        dump_file = self._open_files[name] = DumpFile(file)
        return dump_file


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
