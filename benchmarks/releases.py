"""Measure whether a site is slowed by having very many releases."""

import shutil
import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import lodserver
from benchmarks import generate
from benchmarks.measuring import report, write_lines
from lodserver.registry import datasets
from lodserver.registry.records import Change

MANY_RELEASES = 100_000
# The site to compare with has enough releases to fill a page of each list.
FEW_RELEASES = 1000
ROUNDS = 7
LISTS = {
    "The page of releases": "/lcsh/-/releases.html",
    "The feed": "/-/feed.atom",
    "An OAI-PMH harvest of what is new": "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&from=2020-01-01",
}
# The invented releases are dated from here, in 2001, at one a second.
_FIRST_TIME = 1_000_000_000


def measure_many_releases(scratch: Path) -> None:
    """Report the time of a load and of requests after many releases, against the same after a few."""
    few, many = (_median_times(scratch, count) for count in (FEW_RELEASES, MANY_RELEASES))
    for work, elapsed_ms in many.items():
        report(
            f"{work} after {MANY_RELEASES:,} releases, against {FEW_RELEASES:,}",
            f"{elapsed_ms:.1f} and {few[work]:.1f} ms",
            elapsed_ms / few[work],
            at_most=1.5,
        )


def _median_times(scratch: Path, release_count: int) -> dict[str, float]:
    """Return the milliseconds of this process's CPU that each piece of work takes, in a copy of the small site."""
    folder = shutil.copytree(scratch / "tenth", scratch / f"releases-{release_count}")
    samples = defaultdict(list)
    with lodserver.Site(folder) as site:
        path = _add_releases(site, release_count)
        get = lodserver.create_app(site).test_client().get
        for number in range(ROUNDS):
            source = write_lines(scratch / "edit.xml", generate.family(72_000_000 + 10 * number, 1))
            work: dict[str, Callable[[], object]] = {
                "A small merge": partial(site.load, "lcsh", source, merge=True),
                "The first request after a change": partial(get, f"/{path}.ttl"),
                "The next request": partial(get, f"/{path}.rdf"),
                **{name: partial(get, list_path) for name, list_path in LISTS.items()},
            }
            for name, do_work in work.items():
                started = time.process_time()
                do_work()
                samples[name].append((time.process_time() - started) * 1000)
    shutil.rmtree(folder)
    return {name: statistics.median(times) for name, times in samples.items()}


def _add_releases(site: lodserver.Site, count: int) -> str:
    """Add releases that each give one record a new version, and return the path of the last such record.

    They are written straight to the registry, because so many loads would take hours.
    """
    with site.database.writing() as connection:
        dataset = datasets.read_site_state(connection).dataset_named("lcsh")
        records = connection.rows("SELECT id, path FROM records WHERE status = 1 AND id <> ?", dataset.record.id)
        connection.run("UPDATE releases SET time = ?", _FIRST_TIME)
        release = dataset.latest_release
        for position in range(count):
            record_id, path = records[position % len(records)]
            release = release._replace(id=release.id + 1, number=release.number + 1, time=_FIRST_TIME + position)
            datasets.add_release(connection, release._replace(label="", added=0, changed=1))
            connection.run(
                "INSERT INTO versions (record_id, release_id, changes, purged, label, body) "
                "SELECT record_id, ?, ?, 0, label, body FROM versions WHERE record_id = ? ORDER BY release_id LIMIT 1",
                release.id,
                int(Change.EDITED),
                record_id,
            )
            connection.run("UPDATE records SET release_id = ? WHERE id = ?", release.id, record_id)
        datasets.advance_revision(connection)
    return str(path)
