"""Measure the same headings in each kind of registry and triple store, and print a Markdown table."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import lodserver
from benchmarks import loads
from benchmarks.measuring import BASE_URL, Server, run, serve_site
from benchmarks.sparql import (
    COUNT_QUERY,
    GROUP_QUERY,
    RECORD_QUERY,
    SIBLINGS_QUERY,
    fill_query,
    read_concepts,
    sparql_url,
)

RATE_SUFFIXES = {"303s a second": "", "Turtle a second": ".ttl", "Pages a second": ".html"}
TIMED_QUERIES = {
    "One record": RECORD_QUERY,
    "Its siblings": SIBLINGS_QUERY,
    "Count the concepts": COUNT_QUERY,
    "Group": GROUP_QUERY,
}


def query_time(server: Server, query: str) -> str:
    """Return a table cell with the query's median time, or with its status if it fails."""
    started = time.perf_counter()
    status = server.get(sparql_url(query)).status
    if status != 200:
        return f"{status} after {time.perf_counter() - started:.0f} s"
    return f"{server.median_ms([sparql_url(query)] * 3):,.0f} ms"


def main() -> None:
    """Load and serve each configuration in turn, and print a row for it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10_000, help="the number of headings")
    parser.add_argument("--database", metavar="URL", help="an empty PostgreSQL database, to be measured too")
    options = parser.parse_args()
    configurations = {"SQLite, embedded": {}, "SQLite, sql": {"triple_store": "sql"}}
    if options.database:
        configurations["PostgreSQL, embedded"] = {"database": options.database}
    columns = ["Registry, store", "Load", *RATE_SUFFIXES, *TIMED_QUERIES]
    print("|", " | ".join(columns), "|")
    print("|---" * len(columns) + "|")
    with tempfile.TemporaryDirectory(prefix="lodserver-bench-") as name:
        scratch = Path(name)
        source = scratch / "headings.xml"
        with source.open("wb") as file:
            run(sys.executable, "-m", "benchmarks.generate", options.size, stdout=file)
        loads.convert(source, scratch / "converted.nt")
        concepts = read_concepts(scratch / "converted.nt")
        for configuration, settings in configurations.items():
            lodserver.Site.create(scratch / configuration, BASE_URL, **settings).close()
            cells = [f"{loads.load(scratch / configuration, source).seconds:.0f} s"]
            with serve_site(scratch / configuration) as server:
                for suffix in RATE_SUFFIXES.values():
                    paths = [concept.path + suffix for concept in concepts]
                    cells.append(f"{statistics.median(server.rate(paths, scratch, 4) for _ in range(3)):,.0f}")
                cells += [query_time(server, fill_query(query, concepts[-1])) for query in TIMED_QUERIES.values()]
            print(f"| {configuration} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
