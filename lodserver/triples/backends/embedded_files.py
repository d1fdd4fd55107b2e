"""Change the files of an Oxigraph store through RocksDB, the database that Oxigraph keeps them in.

Oxigraph has no settings for RocksDB. Left to itself, it rewrites a whole index after every second batch, and does not
compress the result. So here it only encodes each batch, in a scratch store, and the keys are moved from there. This
relies on one fact: a store is the union of its quads' keys.

A *run* is RocksDB's word for one sorted copy of an index. Each change adds a run, and a query reads all of them.
"""

import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyoxigraph
import rocksdict
from rocksdict import Rdict

# These column families have one key for each quad. The others hold text and names, which many quads may share.
_QUAD_INDEXES = ("spog", "posg", "ospg", "gspo", "gpos", "gosp")
_TEXT_TABLE = "id2str"
_LEVELS = 7
# Below this size, the bulk loader's files cost more than copying the keys one by one.
_MIN_BULK_BYTES = 500_000
# A merge opens a file of every run, so a very large load stops to merge this many batches at a time.
_MAX_RUNS_WHILE_WRITING = 100
_MAX_RUNS_WHEN_FINISHED = 4
_NEVER = 1 << 30
_POLL_SECONDS = 0.002
# This matches the number of each file in RocksDB's description of a column family, as in " 15:2825668[0 .. 0]".
_FILE_NUMBER = re.compile(r"^ (\d+):\d+\[", re.MULTILINE)


class StoreFiles:
    """Add and remove quads in a store that no other process has open, and merge its runs."""

    def __init__(self, folder: Path, previous_folder: Path | None) -> None:
        """Make a store in `folder`, as a copy of the previous one or else empty."""
        self._scratch_folder = folder / "scratch"
        if previous_folder:
            _copy_store(previous_folder, folder)
        else:
            pyoxigraph.Store(folder).flush()
        self._database = _open(folder, rocksdict.AccessType.read_write())
        self._tables = {name: self._database.get_column_family(name) for name in Rdict.list_cf(str(folder))}
        # Oxigraph keeps only its version number here, and every store has its own.
        del self._tables["default"]

    def add(self, batch_file: Path) -> None:
        """Add the quads of an N-Quads file."""
        with self._encoded(batch_file) as batch:
            for name, table in self._tables.items():
                batch_table = batch.get_column_family(name)
                if sorted_files := _sorted_files(batch_table):
                    table.ingest_external_file(sorted_files, _moving_files())
                    continue
                additions = self._write_batch(name)
                for key, value in batch_table.items():
                    additions.put(key, value)
                self._database.write(additions)

    def remove(self, batch_file: Path) -> None:
        """Remove the quads of an N-Quads file."""
        with self._encoded(batch_file) as batch:
            for name in _QUAD_INDEXES:
                deletions = self._write_batch(name)
                for key in batch.get_column_family(name).keys():  # noqa: SIM118 - an Rdict cannot be iterated
                    deletions.delete(key)
                self._database.write(deletions)

    def flush(self) -> None:
        """Write the changes that are still in memory. This must follow the last batch."""
        for table in self._tables.values():
            table.flush()

    def changed_share(self) -> float:
        """Return the share of the store's bytes that lie outside its oldest runs."""
        files = self._database.live_files()
        changed_bytes = sum(file["size"] for file in files if file["level"] < _LEVELS - 1)
        return float(changed_bytes / sum(file["size"] for file in files))

    def merge_all_runs(self) -> None:
        """Rewrite each index as one run, which takes time in proportion to the whole store."""
        for table in self._tables.values():
            table.compact_range(None, None)
            # compact_range reports no failure.
            if _count_runs(table) > 1:
                raise OSError("its files could not be merged")

    def merge_newest_runs(self) -> None:
        """Leave only a few runs of each index. The newest are the smallest, so this does not rewrite the store."""
        for table in self._tables.values():
            if _count_runs(table) > _MAX_RUNS_WHEN_FINISHED:
                table.set_options({"level0_file_num_compaction_trigger": str(_MAX_RUNS_WHEN_FINISHED)})
        # RocksDB merges in threads of its own.
        while any(_count_runs(table) > _MAX_RUNS_WHEN_FINISHED for table in self._tables.values()):
            if self._database.property_int_value("rocksdb.background-errors"):
                raise OSError("its files could not be merged")
            time.sleep(_POLL_SECONDS)

    def close(self) -> None:
        """Close the store, which is then ready for Oxigraph to read."""
        self._tables.clear()
        self._database.close()

    def _write_batch(self, table_name: str) -> rocksdict.WriteBatch:
        write_batch = rocksdict.WriteBatch(raw_mode=True)
        write_batch.set_default_column_family(self._database.get_column_family_handle(table_name))
        return write_batch

    @contextmanager
    def _encoded(self, batch_file: Path) -> Iterator[Rdict]:
        """Yield a scratch store that holds only the quads of an N-Quads file."""
        # Store.bulk_load would rename the blank nodes, and a later load could then not remove them.
        quads = pyoxigraph.parse(path=batch_file, format=pyoxigraph.RdfFormat.N_QUADS, lenient=True)
        if batch_file.stat().st_size < _MIN_BULK_BYTES:
            pyoxigraph.Store(self._scratch_folder).extend(quads)
        else:
            pyoxigraph.Store(self._scratch_folder).bulk_extend(quads)
        batch = _open(self._scratch_folder, rocksdict.AccessType.read_only(error_if_log_file_exist=False))
        with closing(batch):
            yield batch
        shutil.rmtree(self._scratch_folder)


def _open(folder: Path, access: rocksdict.AccessType) -> Rdict:
    column_families = {name: _options(name) for name in Rdict.list_cf(str(folder))}
    return Rdict(str(folder), _options("default"), column_families, access)


def _options(table_name: str) -> rocksdict.Options:
    """Return the settings for a column family. They must give files that Oxigraph's own RocksDB can read."""
    blocks = rocksdict.BlockBasedOptions()
    blocks.set_format_version(5)
    if table_name == _TEXT_TABLE:
        # A text is looked up by its hash, and the filter lets that pass over the runs that lack it.
        blocks.set_bloom_filter(10, False)
    else:
        # Neighbouring keys repeat one another, so longer blocks compress better. Longer still would slow queries.
        blocks.set_block_size(8192)
        blocks.set_block_restart_interval(64)
    merging = rocksdict.UniversalCompactOptions()
    merging.max_size_amplification_percent = _NEVER

    options = rocksdict.Options(raw_mode=True)
    options.set_block_based_table_factory(blocks)
    options.set_compression_type(rocksdict.DBCompressionType.lz4())
    options.set_num_levels(_LEVELS)
    options.set_compaction_style(rocksdict.DBCompactionStyle.universal())
    options.set_universal_compaction_options(merging)
    options.set_level_zero_file_num_compaction_trigger(_MAX_RUNS_WHILE_WRITING)
    options.set_level_zero_slowdown_writes_trigger(_NEVER)
    options.set_level_zero_stop_writes_trigger(_NEVER)
    options.set_max_subcompactions(min(os.cpu_count() or 1, 4))
    # A merge holds a buffer of this size for every run.
    options.set_compaction_readahead_size(64 * 1024)
    options.set_max_open_files(2 * _MAX_RUNS_WHILE_WRITING)
    options.set_max_file_opening_threads(1)
    options.set_write_buffer_size(8 * 1024 * 1024)
    return options


def _sorted_files(table: Rdict) -> list[str]:
    """Return the paths of a column family's files. A small batch has none, because its keys are only in the log."""
    description = table.property_value("rocksdb.sstables") or ""
    return [str(Path(table.path(), f"{int(number):06}.sst")) for number in _FILE_NUMBER.findall(description)]


def _moving_files() -> rocksdict.IngestExternalFileOptions:
    options = rocksdict.IngestExternalFileOptions()
    options.set_move_files(True)
    return options


def _count_runs(table: Rdict) -> int:
    """Count a column family's runs: each file of level 0 is one, and so is each other level that has files."""
    counts = [int(table.property_value(f"rocksdb.num-files-at-level{level}") or 0) for level in range(_LEVELS)]
    return counts[0] + sum(1 for count in counts[1:] if count)


def _copy_store(source: Path, target: Path) -> None:
    """Copy a closed store's sorted files, and the two that list them. RocksDB makes any others that it needs."""
    target.mkdir()
    for file in source.glob("*.sst"):
        try:
            # RocksDB never changes a sorted file, so a hard link will do.
            (target / file.name).hardlink_to(file)
        except OSError:
            # Some file systems have no hard links.
            _copy_file(file, target / file.name)
    for file in (source / "CURRENT", *source.glob("MANIFEST-*")):
        _copy_file(file, target / file.name)


def _copy_file(source: Path, target: Path) -> None:
    """Copy a file, and wait until it is on the disk."""
    with source.open("rb") as original, target.open("wb") as copy:
        shutil.copyfileobj(original, copy)
        copy.flush()
        os.fsync(copy.fileno())
