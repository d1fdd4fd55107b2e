"""The process that writes one generation of the embedded store. It is told of each batch on standard input."""

import json
import os
import queue
import sys
import threading
from pathlib import Path

from pyoxigraph import RdfFormat, Store, parse

# Below this, the bulk loader's new files cost more than an ordinary transaction.
BULK_BYTES = 1_000_000
# Above this, the batches leave so many overlapping files that queries are slower until they are merged.
COMPACTION_BYTES = 50_000_000


def main(folder: str, previous: str) -> None:
    orders: queue.SimpleQueue[list[str]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    if previous:
        Store.read_only(previous).backup(folder)
    store, written = Store(folder), 0
    for action, name in iter(orders.get, ["finish", ""]):
        # Store.bulk_load would rename the blank nodes, and a later load could then not remove them.
        quads = parse(path=name, format=RdfFormat.N_QUADS, lenient=True)
        if action == "remove":
            for quad in quads:
                store.remove(quad)
        elif Path(name).stat().st_size < BULK_BYTES:
            store.extend(quads)
        else:
            store.bulk_extend(quads)
        written += Path(name).stat().st_size
        Path(name).unlink()
    store.flush()
    if written > COMPACTION_BYTES:
        store.optimize()


def _listen(orders: "queue.SimpleQueue[list[str]]") -> None:
    for line in sys.stdin:
        orders.put(order := json.loads(line))
        if order[0] == "finish":
            return
    # The load has died, and nobody wants this generation.
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
