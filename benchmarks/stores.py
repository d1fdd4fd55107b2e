"""The same headings in each kind of registry and triple store. Prints a Markdown table."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import lodserver
from benchmarks import loads, measuring
from benchmarks.measuring import BASE, Server, run
from benchmarks.requests import QUERIES, filled, labelled_records, sparql

RATES = {"303s a second": "", "Turtle a second": ".ttl", "Pages a second": ".html"}
ASKED = {"One record": QUERIES[0], "Its siblings": QUERIES[4], "Count the concepts": QUERIES[7], "Group": QUERIES[8]}


def query_time(server: Server, query: str) -> str:
    started = time.perf_counter()
    if (status := server.get(sparql(query))[0]) != 200:
        return f"{status} after {time.perf_counter() - started:.0f} s"
    return f"{server.median([sparql(query)] * 3):,.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10_000, help="the number of headings")
    parser.add_argument("--database", metavar="URL", help="an empty PostgreSQL database, to be measured too")
    options = parser.parse_args()
    kinds = {"SQLite, embedded": {}, "SQLite, sql": {"triple_store": "sql"}}
    if options.database:
        kinds["PostgreSQL, embedded"] = {"database": options.database}
    print("| Registry, store | Load |", " | ".join([*RATES, *ASKED]), "|\n" + "|---" * (2 + len(RATES | ASKED)) + "|")
    with tempfile.TemporaryDirectory(prefix="lodserver-bench-") as name:
        scratch = Path(name)
        with (source := scratch / "headings.xml").open("wb") as file:
            run(sys.executable, "-m", "benchmarks.generate", options.size, stdout=file)
        loads.convert(source, scratch / "converted.nt")
        records = labelled_records(scratch / "converted.nt")
        for kind, settings in kinds.items():
            lodserver.Site.create(scratch / kind, BASE, **settings).close()
            cells = [f"{loads.load(scratch / kind, source).seconds:.0f} s"]
            with measuring.lodserver(scratch / kind) as server:
                for ending in RATES.values():
                    paths = [each[0] + ending for each in records]
                    cells.append(f"{statistics.median(server.rate(paths, scratch, 4) for _ in range(3)):,.0f}")
                cells += [query_time(server, filled(query, records[-1])) for query in ASKED.values()]
            print(f"| {kind} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
