"""Measure a first export against the first load, and later exports against the first."""

import shlex
import shutil
from pathlib import Path

from benchmarks import loads
from benchmarks.measuring import LODSERVER, Cost, report, run


def measure_exports(sources: loads.Sources, generator: str, scratch: Path, first_load: Cost) -> None:
    """Report the cost of a lean export of all the headings, and of a whole export of a tenth of them.

    A whole export of all 265,000 would take about 30 GB of disk.
    """
    work = f"`export --lean` of {sources.size:,}"
    _measure_series(work, scratch / "first-load", first_load, sources.changed, is_lean=True)
    changed_tenth = scratch / "changed-tenth.xml"
    with changed_tenth.open("wb") as file:
        run(*shlex.split(generator), sources.size // 10, "--changed", 0.01, stdout=file)
    site = scratch / "exported-tenth"
    tenth_load = loads.load(site, sources.tenth)
    _measure_series(f"Whole `export` of {sources.size // 10:,}", site, tenth_load, changed_tenth, is_lean=False)


def _measure_series(work: str, site: Path, first_load: Cost, changed_source: Path, is_lean: bool) -> None:
    """Export a site three times: at first, with nothing changed, and with 1% changed. Then delete it."""
    folder = site.with_name("export")

    def export() -> Cost:
        return run(*LODSERVER, "export", folder, "--site", site, *(["--lean"] if is_lean else []))

    first = export()
    measured = f"{_describe(first)}; the load {_describe(first_load)}"
    report(f"{work}, against the load", measured, first.seconds / first_load.seconds, at_most=3 if is_lean else 0)
    unchanged = export()
    report("Again with nothing changed", _describe(unchanged), unchanged.seconds / first.seconds, at_most=0.05)
    loads.load(site, changed_source)
    changed = export()
    report("Again with 1% changed", _describe(changed), changed.seconds / first.seconds, at_most=0.2)
    shutil.rmtree(site)
    shutil.rmtree(folder)


def _describe(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.megabytes:,.0f} MB"
