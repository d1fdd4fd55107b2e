"""What converting and loading cost."""

import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import lodserver
from benchmarks import generate
from benchmarks.measuring import BASE, LODSERVER, Cost, report, run, write
from benchmarks.peers import Peers

PARSE = "import pymarc, sys; pymarc.map_xml(lambda record: None, sys.argv[1])"


class Sources(NamedTuple):
    size: int
    whole: Path
    tenth: Path
    changed: Path


def load(site: Path, source: Path, *options: str, name: str = "lcsh") -> Cost:
    if not site.exists():
        lodserver.Site.create(site, BASE).close()
    return run(*LODSERVER, "load", name, source, "--site", site, *options)


def convert(source: Path, triples: Path) -> Cost:
    return run(*LODSERVER, "convert", source, "--base-url", BASE + "lcsh", "-o", triples)


def triples_in(site: Path) -> int:
    with lodserver.Site(site) as opened:
        return int(next(iter(opened.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").bindings[0].values())))


def measure_conversion(sources: Sources, scratch: Path, peers: Peers | None) -> None:
    cost = convert(sources.whole, scratch / "converted.nt")
    rate = sources.size / cost.seconds
    theirs = sources.size / 10 / peers.mc2skos(sources.tenth, scratch).seconds if peers else 0
    report(
        "`convert`, against mc2skos",
        f"{rate:,.0f} and {theirs:,.0f} records/s",
        rate / theirs if theirs else None,
        least=20,
    )


def measure_loads(sources: Sources, scratch: Path) -> Cost:
    site, parse = scratch / "site", run(sys.executable, "-c", PARSE, sources.whole)
    small, first = load(scratch / "tenth", sources.tenth), load(site, sources.whole)
    report(
        "`load`, against pymarc's parse",
        f"{first.seconds:.0f} and {parse.seconds:.0f} s",
        first.seconds / parse.seconds,
        2,
    )
    report("Its peak memory, in GB", f"{first.megabytes:,.0f} MB", first.megabytes / 1000, 1.5)
    report(
        "Ten times the records: time",
        f"{first.seconds:.0f} and {small.seconds:.1f} s",
        first.seconds / small.seconds,
        12,
    )
    memory = f"{first.megabytes:,.0f} and {small.megabytes:,.0f} MB"
    report("Ten times the records: memory", memory, first.megabytes / small.megabytes, 2)
    stored, source = (
        sum(each.stat().st_size for each in site.rglob("*") if each.is_file()),
        sources.whole.stat().st_size,
    )
    report("Site on disk, against the MARCXML", f"{stored / 1e6:,.0f} and {source / 1e6:,.0f} MB", stored / source, 3)
    per_triple("MARC", sources.size, first, site)
    again = load(site, sources.changed)
    report("Reload with 1% changed, against the load", f"{again.seconds:.0f} s", again.seconds / first.seconds, 0.4)
    merged = load(site, write(scratch / "hundred.xml", generate.family(70_000_000, 99)), "--merge")
    report("`--merge` of 100, against the load", f"{merged.seconds:.1f} s", merged.seconds / first.seconds, 0.03)
    return first


def measure_quality(scratch: Path, first: Cost) -> None:
    site = scratch / "site"
    checked = run("sh", "-c", '"$@"; test $? -ne 1', "-", *LODSERVER, "check", "lcsh", "--site", site)
    report("`check`, against the load", f"{checked.seconds:.0f} s", checked.seconds / first.seconds, 1)
    aligned = run(*LODSERVER, "align", "lcsh", "lcsh", "--site", site)
    report("`align` with itself, against the load", f"{aligned.seconds:.0f} s", aligned.seconds / first.seconds, 1)


def measure_other_kinds(size: int, scratch: Path) -> None:
    kinds = (
        ("specimens", generate.specimens, size * 250 // 265),
        ("statements", generate.standards, size * 340 // 265),
    )
    for name, lines, whole in kinds:
        costs = []
        for count in (whole // 10, whole):
            shutil.rmtree(scratch / "other", ignore_errors=True)
            costs.append(load(scratch / "other", write(scratch / "other.txt", lines(count))))
        per_triple(name, whole, costs[1], scratch / "other")
        report(
            f"Ten times the {name}: time",
            f"{costs[1].seconds:.0f} and {costs[0].seconds:.1f} s",
            costs[1].seconds / costs[0].seconds,
            12,
        )


def per_triple(kind: str, size: int, cost: Cost, site: Path) -> None:
    triples = triples_in(site)
    measured = (
        f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB, {cost.cpu_seconds / triples * 1e6:.0f} µs of CPU a triple"
    )
    report(f"{size:,} {kind}, {triples:,} triples", measured)
