"""The folder of an export. It changes only what differs, and touches no file that an export did not write."""

from contextlib import suppress
from pathlib import Path, PurePosixPath

from converters.rdf.terms import digest

LEDGER = ".lodserver-export"
CLASHES = "-/clashes"


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root
        root.mkdir(parents=True, exist_ok=True)
        self._earlier = set((root / LEDGER).read_text("utf-8").splitlines()) if (root / LEDGER).exists() else set()
        # A file is listed before it is written, so an export that breaks off still knows its own.
        self._ledger = (root / LEDGER).open("a", encoding="utf-8", buffering=1)
        self._is_case_blind = (root / LEDGER.upper()).exists()
        self._written: set[str] = set()
        # By its name in lower case, each file and folder as it is really spelt. A folder's ends in a slash.
        self._spellings: dict[str, str] = {}
        # By path, where the files are that could not safely go at their own.
        self.clashes: dict[str, str] = {}
        self.foreign: list[str] = []
        self.changed = self.removed = 0

    def __len__(self) -> int:
        return len(self._written)

    def write(self, path: str, body: bytes, is_optional: bool = False) -> None:
        """A path that clashes on a case-blind disk gets a second home, even where this disk can hold it."""
        parts = path.split("/")
        names = ["/".join(parts[:depth]) + "/" * (depth < len(parts)) for depth in range(1, len(parts) + 1)]
        rivals = [
            (name, held) for name in names if (held := self._spellings.get(name.rstrip("/").lower(), name)) != name
        ]
        fits = not rivals or not (
            self._is_case_blind or any(name.endswith("/") != held.endswith("/") for name, held in rivals)
        )
        if path in self._written or (is_optional and not fits):
            return
        if rivals and not is_optional:
            self.clashes[path] = f"{CLASHES}/{digest(path, 16)}{PurePosixPath(path).suffix}"
            self._put(self.clashes[path], body)
        if fits:
            for name in names:
                self._spellings.setdefault(name.rstrip("/").lower(), name)
            self._put(path, body)

    def finish(self) -> None:
        for path in self._earlier - self._written:
            self._remove(path)
        self._ledger.close()
        listing = "".join(f"{path}\n" for path in sorted(self._written))
        if (self._root / LEDGER).read_text("utf-8") != listing:
            (self._root / LEDGER).write_text(listing, "utf-8")

    def close(self) -> None:
        self._ledger.close()

    def _put(self, path: str, body: bytes) -> None:
        file = self._root / path
        if path not in self._earlier:
            if file.is_file():
                self.foreign.append(path)
                return
            self._ledger.write(path + "\n")
            self._make_room(path)
        self._written.add(path)
        if not file.is_file() or file.read_bytes() != body:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(body)
            self.changed += 1

    def _make_room(self, path: str) -> None:
        """An earlier export may have a file where a folder must now be, or the reverse."""
        in_the_way = [str(each) for each in PurePosixPath(path).parents if str(each) in self._earlier]
        if (self._root / path).is_dir():
            in_the_way += [each for each in self._earlier if each.startswith(path + "/")]
        for each in in_the_way:
            self._remove(each)

    def _remove(self, path: str) -> None:
        file = self._root / path
        if file.is_file() and ".." not in PurePosixPath(path).parts and not path.startswith("/"):
            file.unlink()
            self.removed += 1
            with suppress(OSError):
                for parent in PurePosixPath(path).parents[:-1]:
                    (self._root / parent).rmdir()
