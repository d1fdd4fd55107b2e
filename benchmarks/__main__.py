"""Prints a Markdown table of measurements and their targets. The parts that serve need wrk."""

import argparse
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import loads
from benchmarks.measuring import run
from benchmarks.peers import Peers
from benchmarks.requests import Requests


def main() -> None:
    parser = argparse.ArgumentParser("make bench ARGS=...", description=__doc__)
    parser.add_argument("--size", type=int, default=10_000, help="the number of headings; LCSH has 265000")
    parser.add_argument("--seconds", type=int, default=5, help="how long each rate is measured for")
    parser.add_argument(
        "--generator", default=f"{sys.executable} -m benchmarks.generate", help="another command that writes MARCXML"
    )
    parser.add_argument("--peers", type=Path, metavar="FOLDER", help="install the peers here, and measure them too")
    parser.add_argument("--skip", nargs="*", choices=("requests", "quality", "kinds"), default=[])
    options = parser.parse_args()
    if "requests" not in options.skip and not shutil.which("wrk"):
        parser.error("install wrk, or add --skip requests")
    peers = Peers(options.peers) if options.peers else None
    with tempfile.TemporaryDirectory(prefix="lodserver-bench-") as name:
        scratch, files = Path(name), list[Path]()
        for arguments in ([options.size], [options.size // 10], [options.size, "--changed", 0.01]):
            files.append(scratch / f"headings-{len(files)}.xml")
            with files[-1].open("wb") as file:
                run(*shlex.split(options.generator), *arguments, stdout=file)
        sources = loads.Sources(options.size, *files)
        print("| Work | Measured | Ratio | Target | Met |\n|---|---|---|---|---|")
        loads.measure_conversion(sources, scratch, peers)
        first = loads.measure_loads(sources, scratch)
        if "quality" not in options.skip:
            loads.measure_quality(scratch, first)
        if "requests" not in options.skip:
            Requests(scratch, options.seconds, peers).measure()
        if "kinds" not in options.skip:
            loads.measure_other_kinds(options.size, scratch)


if __name__ == "__main__":
    main()
