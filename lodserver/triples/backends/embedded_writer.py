"""Write one generation of the embedded store, as a process of its own.

Each line of standard input is an instruction in JSON: `["add", file]` or `["remove", file]` for a batch of N-Quads,
and at the end `["finish", ""]`.
"""

import json
import os
import queue
import sys
import threading
from pathlib import Path

from pyoxigraph import RdfFormat, Store, parse

# Below this size, the bulk loader's new files cost more than an ordinary transaction.
MIN_BULK_BYTES = 1_000_000
# Above this total, the batches leave so many overlapping files that queries are slower until they are merged.
COMPACTION_BYTES = 50_000_000


def main(folder: str, previous_folder: str) -> None:
    """Copy the previous generation, if there is one, into `folder`, and apply each batch to the copy."""
    instructions: queue.SimpleQueue[list[str]] = queue.SimpleQueue()
    threading.Thread(target=_read_instructions, args=[instructions], daemon=True).start()
    if previous_folder:
        Store.read_only(previous_folder).backup(folder)
    store = Store(folder)
    total_bytes = 0
    for action, batch_file in iter(instructions.get, ["finish", ""]):
        # Store.bulk_load would rename the blank nodes, and a later load could then not remove them.
        quads = parse(path=batch_file, format=RdfFormat.N_QUADS, lenient=True)
        batch_bytes = Path(batch_file).stat().st_size
        if action == "remove":
            for quad in quads:
                store.remove(quad)
        elif batch_bytes < MIN_BULK_BYTES:
            store.extend(quads)
        else:
            store.bulk_extend(quads)
        total_bytes += batch_bytes
        Path(batch_file).unlink()
    store.flush()
    if total_bytes > COMPACTION_BYTES:
        store.optimize()


def _read_instructions(instructions: "queue.SimpleQueue[list[str]]") -> None:
    """Queue each instruction from standard input, and end the process if the input stops before "finish"."""
    for line in sys.stdin:
        action, batch_file = json.loads(line)
        instructions.put([action, batch_file])
        if action == "finish":
            return
    # The load has died, so this generation will never be used.
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
