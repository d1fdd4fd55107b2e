"""A change to one record costs the registry about the same work, however large its dataset is."""

from contextlib import contextmanager

import pytest

import lodserver
from converters.problems import Place
from converters.record import Record
from lodserver.registry.database import Database
from lodserver.releases.publish import Submission, publish
from tests.support.samples import concepts, heading, marcxml

SMALL, LARGE = 10, 400
# SQLite's virtual machine takes at least this many steps to scan a row.
STEPS_PER_ROW = 3
ROWS_READ = (
    "SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relnamespace = 'public'::regnamespace"
)
SPECIMEN_HEADINGS = "catalogNumber,scientificName,recordedBy,eventDate,locality,localitySecurity\n"


@pytest.fixture
def work(monkeypatch):
    """Return a list that gains, in each write, the rows that PostgreSQL reads or that SQLite's steps could scan."""
    counts = []
    writing = Database.writing

    @contextmanager
    def counted_writing(database, create=False):
        with writing(database, create) as connection:
            if database.is_sqlite:
                connection.driver.set_progress_handler(lambda: counts.append(1), STEPS_PER_ROW)
            yield connection
            if not database.is_sqlite:
                counts.append(connection.value(ROWS_READ))

    monkeypatch.setattr(Database, "writing", counted_writing)
    return counts


def headings(size):
    children = [heading(f"sh{number}", f"Topic {number}", "550 $wg$aTopic 1") for number in range(2, size)]
    return marcxml(heading("sh1", "Topic 1"), *children)


def specimen(number, name="Acer rubrum", is_flagged=False):
    return f"{number},{name},Collector {number},1990-05-06,Bog {number},{int(is_flagged)}\n"


def specimens(size):
    rows = (specimen(f"A{number}", is_flagged=number % 2) for number in range(size))
    return SPECIMEN_HEADINGS + "".join(rows)


# Each case has a maker of datasets, and sources that each add or change one record.
CASES = {
    "headings": (
        headings,
        [
            marcxml(heading("sh9000", "Dunes", "550 $wg$aTopic 1", "550 $aUnknown")),
            marcxml(heading("sh2", "Topic 2", "450 $aSecond topic", "550 $wg$aTopic 3")),
        ],
    ),
    "concepts": (
        lambda size: concepts(*(f"c{number}" for number in range(size))),
        [concepts(dunes="skos:broader :c1"), concepts(c2='skos:altLabel "second"@en')],
    ),
    "specimens": (
        specimens,
        [
            SPECIMEN_HEADINGS + specimen("B1"),
            SPECIMEN_HEADINGS + specimen("B2", is_flagged=True),
            SPECIMEN_HEADINGS + specimen("A2", name="Acer negundo"),
        ],
    ),
}


def publish_one(site):
    uri = site.settings.base_url + "d/edited"
    text = f'<{uri}> <http://www.w3.org/2004/02/skos/core#prefLabel> "Edited"@en .\n'
    record = Record("id edited", uri, uri, text, Place(), names={}, open_references=[], aliases=[])
    with site.write_transaction([]) as transaction:
        assert publish(transaction, "d", [Submission(record)]).release_number


@pytest.mark.parametrize("case", CASES)
def test_the_work_of_publishing_one_record_does_not_grow_with_the_dataset(new_publisher, work, case):
    make_dataset, changes = CASES[case]
    totals = {SMALL: [], LARGE: []}
    for size in totals:
        with new_publisher() as publisher, lodserver.Site(publisher.folder) as site:
            site.load("d", [publisher.file(make_dataset(size))], workers=1)
            for change in changes:
                work.clear()
                assert site.load("d", [publisher.file(change)], merge=True).release
                totals[size].append(sum(work))
            work.clear()
            publish_one(site)
            totals[size].append(sum(work))
    for small, large in zip(totals[SMALL], totals[LARGE], strict=True):
        assert 0 < large < small + (LARGE - SMALL)
