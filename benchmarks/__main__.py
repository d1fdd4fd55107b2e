"""Print a Markdown table of measurements and their targets. Measuring request rates needs wrk."""

import argparse
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import exports, loads
from benchmarks.measuring import run
from benchmarks.peers import Peers
from benchmarks.requests import RequestBenchmark
from benchmarks.small_changes import measure_small_changes
from benchmarks.sparql import measure_sparql

MAX_SMALL_RELEASES = 1000


def generate_sources(generator: str, size: int, scratch: Path) -> loads.Sources:
    """Run the generator command to write the MARCXML files that the benchmarks load."""

    def write_file(name: str, *arguments: object) -> Path:
        with (scratch / name).open("wb") as file:
            run(*shlex.split(generator), *arguments, stdout=file)
        return scratch / name

    return loads.Sources(
        size,
        whole=write_file("headings-0.xml", size),
        tenth=write_file("headings-1.xml", size // 10),
        hundredth=write_file("headings-3.xml", size // 100),
        changed=write_file("headings-2.xml", size, "--changed", 0.01),
    )


def main() -> None:
    """Run the benchmarks that the command line asks for, in a temporary folder."""
    parser = argparse.ArgumentParser("make bench ARGS=...", description=__doc__)
    parser.add_argument("--size", type=int, default=10_000, help="the number of headings; LCSH has 265000")
    parser.add_argument("--seconds", type=int, default=5, help="how long each rate is measured for")
    parser.add_argument(
        "--generator", default=f"{sys.executable} -m benchmarks.generate", help="another command that writes MARCXML"
    )
    parser.add_argument("--peers", type=Path, metavar="FOLDER", help="install the peers here, and measure them too")
    parser.add_argument(
        "--skip", nargs="*", choices=("requests", "sparql", "quality", "exports", "changes", "kinds"), default=[]
    )
    parser.add_argument("--database", metavar="URL", help="an empty PostgreSQL database, to serve documents from too")
    options = parser.parse_args()
    if "requests" not in options.skip and not shutil.which("wrk"):
        parser.error("install wrk, or add --skip requests")
    peers = Peers(options.peers) if options.peers else None
    with tempfile.TemporaryDirectory(prefix="lodserver-bench-") as name:
        scratch = Path(name)
        sources = generate_sources(options.generator, options.size, scratch)
        print("| Work | Measured | Ratio | Target | Met |\n|---|---|---|---|---|")
        loads.measure_conversion(sources, scratch, peers)
        first_load = loads.measure_loads(sources, scratch)
        if "quality" not in options.skip:
            loads.measure_quality(scratch, first_load)
        if "requests" not in options.skip:
            RequestBenchmark(scratch, options.seconds, peers, options.database).measure()
        if "sparql" not in options.skip:
            measure_sparql(scratch, peers, release_count=min(MAX_SMALL_RELEASES, options.size // 100))
        if "changes" not in options.skip:
            loads.load(scratch / "hundredth", sources.hundredth)
            measure_small_changes(scratch / "site", scratch / "hundredth")
        if "exports" not in options.skip:
            exports.measure_exports(sources, options.generator, scratch, first_load)
        if "kinds" not in options.skip:
            loads.measure_other_kinds(options.size, scratch)


if __name__ == "__main__":
    main()
