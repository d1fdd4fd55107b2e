"""Write one generation of the embedded store, as a process of its own.

Each line of standard input is an instruction in JSON: `["add", file]` or `["remove", file]` for a batch of N-Quads.
The last is `["compact", folder]`, or `["finish", folder]` to compact only if that is worth the wait. A store that has
been compacted is moved to that folder.
"""

import json
import os
import queue
import sys
import threading
from pathlib import Path

from lodserver.triples.backends.embedded_files import StoreFiles

# Compacting rewrites the whole store. A load waits for that only when this share of the store has changed since the
# last time, so that over many loads the cost is in proportion to their changes.
COMPACTION_SHARE = 0.2
_LOWEST_PRIORITY = 19


def main(folder: Path, previous_folder: Path | None) -> None:
    """Copy the previous generation, if there is one, into `folder`, and apply each batch to the copy."""
    instructions: queue.SimpleQueue[list[str]] = queue.SimpleQueue()
    threading.Thread(target=_read_instructions, args=[instructions], daemon=True).start()
    action, path = instructions.get()
    if action == "compact" and hasattr(os, "nice"):
        # There are no changes, so nobody is waiting. RocksDB's threads inherit the priority as they start.
        os.nice(_LOWEST_PRIORITY)
    store = StoreFiles(folder, previous_folder)
    while action in ("add", "remove"):
        if action == "add":
            store.add(Path(path))
        else:
            store.remove(Path(path))
        Path(path).unlink()
        action, path = instructions.get()
    store.flush()
    if action == "compact" or not previous_folder or store.changed_share() > COMPACTION_SHARE:
        store.merge_all_runs()
        store.close()
        folder.rename(path)
    else:
        store.merge_newest_runs()
        store.close()


def _read_instructions(instructions: "queue.SimpleQueue[list[str]]") -> None:
    """Queue each instruction from standard input, and end the process if the input is closed."""
    # A thread that is waiting on sys.stdin holds a lock, which Python needs in order to exit.
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb", buffering=0) as lines:
        for line in lines:
            instructions.put(json.loads(line))
    # The process that wanted this generation has died, so it will never be used.
    os._exit(1)


if __name__ == "__main__":
    folder, previous_folder = sys.argv[1:]
    main(Path(folder), Path(previous_folder) if previous_folder else None)
