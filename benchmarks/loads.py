"""Measure the time, memory and disk space that converting and loading take."""

import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import lodserver
from benchmarks import generate
from benchmarks.measuring import BASE_URL, LODSERVER, Cost, report, run, write_lines
from benchmarks.peers import Peers

PYMARC_PARSE_SCRIPT = "import pymarc, sys; pymarc.map_xml(lambda record: None, sys.argv[1])"
# The other kinds are sized in proportion to the headings. These are the sizes of a full run.
FULL_HEADINGS = 265_000
FULL_SPECIMENS = 250_000
FULL_STATEMENTS = 100_000
# `check` exits with 3 when it finds errors in the data. This wrapper treats only status 1 as a failure.
FAIL_ONLY_ON_STATUS_1 = ("sh", "-c", '"$@"; test $? -ne 1', "-")


class Sources(NamedTuple):
    """Hold the MARCXML files to load: `size` headings, a tenth, a hundredth, and the whole with 1% changed."""

    size: int
    whole: Path
    tenth: Path
    hundredth: Path
    changed: Path


def load(site: Path, source: Path, *options: str, name: str = "lcsh") -> Cost:
    """Run `lodserver load` and return its cost, creating the site first if there is none."""
    if not site.exists():
        lodserver.Site.create(site, BASE_URL).close()
    return run(*LODSERVER, "load", name, source, "--site", site, *options)


def convert(source: Path, triples: Path) -> Cost:
    """Run `lodserver convert` and return its cost."""
    return run(*LODSERVER, "convert", source, "--base-url", BASE_URL + "lcsh", "-o", triples)


def count_triples(site: Path) -> int:
    """Return the number of triples in the site's triple store."""
    with lodserver.Site(site) as opened:
        row = opened.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").bindings[0]
        (count,) = row.values()
        return int(count)


def measure_conversion(sources: Sources, scratch: Path, peers: Peers | None) -> None:
    """Report the speed of `convert`, leaving converted.nt in `scratch` for the request benchmarks."""
    cost = convert(sources.whole, scratch / "converted.nt")
    rate = sources.size / cost.seconds
    peer_rate = sources.size / 10 / peers.mc2skos(sources.tenth, scratch).seconds if peers else 0
    report(
        "`convert`, against mc2skos",
        f"{rate:,.0f} and {peer_rate:,.0f} records/s",
        rate / peer_rate if peer_rate else None,
        at_least=20,
    )


def measure_loads(sources: Sources, scratch: Path) -> Cost:
    """Report the costs of loading, reloading and merging, and return that of the first load.

    Later benchmarks use the sites that this leaves in `scratch`: `site`, `tenth`, and `first-load`, which is a copy of
    `site` from before the reloads.
    """
    site = scratch / "site"
    parse = run(sys.executable, "-c", PYMARC_PARSE_SCRIPT, sources.whole)
    tenth_load = load(scratch / "tenth", sources.tenth)
    first_load = load(site, sources.whole)
    report(
        "`load`, against pymarc's parse",
        f"{first_load.seconds:.0f} and {parse.seconds:.0f} s",
        first_load.seconds / parse.seconds,
        at_most=2.5,
    )
    report("Its peak memory, in GB", f"{first_load.megabytes:,.0f} MB", first_load.megabytes / 1000, at_most=1.5)
    report(
        "Ten times the records: time",
        f"{first_load.seconds:.0f} and {tenth_load.seconds:.1f} s",
        first_load.seconds / tenth_load.seconds,
        at_most=12,
    )
    memory = f"{first_load.megabytes:,.0f} and {tenth_load.megabytes:,.0f} MB"
    report("Ten times the records: memory", memory, first_load.megabytes / tenth_load.megabytes, at_most=1.5)
    site_bytes = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    source_bytes = sources.whole.stat().st_size
    sizes = f"{site_bytes / 1e6:,.0f} and {source_bytes / 1e6:,.0f} MB"
    report("Site on disk, against the MARCXML", sizes, site_bytes / source_bytes, at_most=4)
    report_cost_per_triple("MARC", sources.size, first_load, site)
    shutil.copytree(site, scratch / "first-load")
    report_reload("MARC with nothing changed", load(site, sources.whole), first_load, at_most=0.05)
    report_reload("MARC with 1% changed", load(site, sources.changed), first_load, at_most=0.1)
    merged = load(site, write_lines(scratch / "hundred.xml", generate.family(70_000_000, 99)), "--merge")
    report(
        "`--merge` of 100, against the load",
        f"{merged.seconds:.1f} s",
        merged.seconds / first_load.seconds,
        at_most=0.03,
    )
    return first_load


def measure_quality(scratch: Path, first_load: Cost) -> None:
    """Report how long `check` and `align` take, compared with the first load."""
    site = scratch / "site"
    checked = run(*FAIL_ONLY_ON_STATUS_1, *LODSERVER, "check", "lcsh", "--site", site)
    report("`check`, against the load", f"{checked.seconds:.0f} s", checked.seconds / first_load.seconds, at_most=1)
    aligned = run(*LODSERVER, "align", "lcsh", "lcsh", "--site", site)
    report(
        "`align` with itself, against the load",
        f"{aligned.seconds:.0f} s",
        aligned.seconds / first_load.seconds,
        at_most=1,
    )


def measure_other_kinds(size: int, scratch: Path) -> None:
    """Report the cost of loading specimens and standards, how it grows with their number, and that of reloads."""
    kinds = (
        ("specimens", "a table", generate.specimens, size * FULL_SPECIMENS // FULL_HEADINGS),
        ("statements", "RDF", generate.standards, size * FULL_STATEMENTS // FULL_HEADINGS),
    )
    for name, syntax, generate_lines, whole in kinds:
        costs = []
        for count in (whole // 10, whole):
            shutil.rmtree(scratch / "other", ignore_errors=True)
            costs.append(load(scratch / "other", write_lines(scratch / "other.txt", generate_lines(count))))
        tenth_load, whole_load = costs
        report_cost_per_triple(name, whole, whole_load, scratch / "other")
        report(
            f"Ten times the {name}: time",
            f"{whole_load.seconds:.0f} and {tenth_load.seconds:.1f} s",
            whole_load.seconds / tenth_load.seconds,
            at_most=12,
        )
        reload = load(scratch / "other", scratch / "other.txt")
        report_reload(f"{syntax} with nothing changed", reload, whole_load, at_most=0.05)
        if name == "specimens":
            reload = load(scratch / "other", write_lines(scratch / "other.txt", generate.specimens(whole, 0.01)))
            report_reload("specimens with 1% changed", reload, whole_load, at_most=0.1)


def report_reload(what: str, reload: Cost, first_load: Cost, at_most: float) -> None:
    """Report the time of a reload, compared with that of the first load."""
    seconds = f"{reload.seconds:.1f} and {first_load.seconds:.0f} s"
    report(f"Reload of {what}, against the load", seconds, reload.seconds / first_load.seconds, at_most=at_most)


def report_cost_per_triple(kind: str, size: int, cost: Cost, site: Path) -> None:
    """Report a load's time and memory, and its CPU time for each triple."""
    triples = count_triples(site)
    measured = (
        f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB, {cost.cpu_seconds / triples * 1e6:.0f} µs of CPU a triple"
    )
    report(f"{size:,} {kind}, {triples:,} triples", measured)
