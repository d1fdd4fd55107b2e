"""Measure how long a running process takes to publish one record, in a whole dataset and in a hundredth of it."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import lodserver
from benchmarks import generate
from benchmarks.measuring import report, write_lines
from converters.problems import Place
from converters.rdf.namespaces import SKOS
from converters.rdf.terms import iri, literal, to_ntriples
from converters.record import Record
from lodserver.releases.publish import Submission, publish

ROUNDS = 15
# No other benchmark gives a heading a number as high as this.
FIRST_NUMBER = 60_000_000

# A change is given a site, and a number that no earlier change has had.
Change = Callable[[lodserver.Site, int], None]


def merge_heading(site: lodserver.Site, number: int) -> None:
    """Merge a file that holds one new heading."""
    source = write_lines(site.folder.with_name("one.xml"), generate.family(number, 0))
    site.load("lcsh", [source], merge=True)


def publish_record(site: lodserver.Site, number: int) -> None:
    """Publish a new version of one record that comes from no file, as an editor would."""
    uri = site.settings.base_url + "lcsh/edited"
    text = to_ntriples([(iri(uri), SKOS.prefLabel, literal(f"Edition {number}", "en"))])
    record = Record("id edited", uri, uri, text, Place(), names={}, open_references=[], aliases=[])
    with site.write_transaction([]) as transaction:
        publish(transaction, "lcsh", [Submission(record)])


def milliseconds(change: Change, site: lodserver.Site, number: int) -> float:
    """Return how long one change takes."""
    started = time.perf_counter()
    change(site, number)
    return (time.perf_counter() - started) * 1000


def measure_small_changes(whole_folder: Path, hundredth_folder: Path) -> None:
    """Report the median time of each kind of change, making it in the two sites by turns."""
    changes = {"Merge one record": merge_heading, "Publish one edit": publish_record}
    with lodserver.Site(whole_folder) as whole_site, lodserver.Site(hundredth_folder) as hundredth_site:
        for work, change in changes.items():
            rounds = [
                (milliseconds(change, whole_site, number), milliseconds(change, hundredth_site, number))
                for number in range(FIRST_NUMBER, FIRST_NUMBER + ROUNDS)
            ]
            whole, hundredth = map(statistics.median, zip(*rounds, strict=True))
            measured = f"{whole:.0f} and {hundredth:.0f} ms"
            report(f"{work}, against a hundredth of the data", measured, whole / hundredth, at_most=2)
