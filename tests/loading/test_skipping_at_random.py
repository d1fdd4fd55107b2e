"""Edit sources at random, and compare a site that skips unchanged records with sites that map them all."""

import csv
import io
import json
import random
from dataclasses import dataclass, field, replace
from functools import partial

import pymarc
import pytest

from converters.parallel import batched
from tests.support.samples import marc, marcxml
from tests.support.skipping import assert_same_registry, forget_last_loads

WORDS = [
    first + second for first in ("Al", "Be", "Co", "Du", "Er", "Fi", "Go", "Hu") for second in ("mar", "nis", "tov")
]
ROUNDS = 7


class Sites:
    """Give the same loads to a site that may skip records, and to one that is made to map them all."""

    def __init__(self, new_publisher, rng, mapped):
        self.skipping, self.mapping, self.new = new_publisher(), new_publisher(), new_publisher()
        self.rng = rng
        self.mapped = mapped
        self.counts = {self.skipping: 0, self.mapping: 0}

    def load(self, path, *options):
        forget_last_loads(self.mapping)
        outcomes = []
        for site in self.counts:
            self.mapped.clear()
            result = site.run("load", "things", path, "--workers", 1, "--json", *options, status=None)
            self.counts[site] += len(self.mapped)
            output = result.stdout.replace(str(site.folder), "")
            outcomes.append((result.exit_code, json.loads(output), result.stderr.replace(str(site.folder), "")))
        assert outcomes[0] == outcomes[1]
        assert_same_registry(self.skipping, self.mapping)

    def reload(self, path):
        self.load(path, *self.rng.choice([[], [], ["--force"], ["--force"], ["--force"], ["--dry-run"], ["--strict"]]))
        if self.rng.random() < 0.3:
            self.load(path)

    def compare_with_first_load(self, path, *options):
        self.load(path, "--force")
        self.new.load("things", path, *options, status=None)
        assert triples_of(self.skipping) == triples_of(self.new)

    def assert_much_was_skipped(self):
        assert self.counts[self.skipping] < 0.8 * self.counts[self.mapping]


def triples_of(site):
    response = site.get("/things/-/dump.nt")
    assert response.status_code == 200
    return sorted(response.text.splitlines())


@pytest.fixture
def sites(new_publisher, mapped, seed, monkeypatch):
    monkeypatch.setattr("converters.formats.marc.batched", partial(batched, size=seed + 2))
    monkeypatch.setattr("converters.formats.specimens.ROWS_PER_BATCH", seed + 2)
    made = Sites(new_publisher, random.Random(seed), mapped)
    with made.skipping, made.mapping, made.new:
        yield made


def edit(rng, items, edits, new_item):
    """Make a few edits, to the list itself or to one of its items."""
    for _ in range(rng.randint(1, 4)):
        index = rng.randrange(len(items))
        match rng.choice(["add", "delete", "move", *edits]):
            case "add":
                items.insert(index, new_item())
            case "delete":
                del items[rng.choice([index, -1])]
            case "move":
                items.insert(rng.randrange(len(items)), items.pop(index))
            case change:
                items[index : index + 1] = change(items[index])


@dataclass(frozen=True)
class Heading:
    number: str
    text: str
    broader: tuple[str, ...] = ()
    more: tuple[str, ...] = ()
    status: str = "n"
    revised: int = 2000

    def as_marc(self):
        fields = [f"005 {self.revised}0101000000.0", *[f"010 $a{self.number}"] * bool(self.number)]
        fields += [f"150 $a{self.text}"] * bool(self.text) + [f"550 $wg$a{text}" for text in self.broader]
        return marc(*fields, *self.more, status=self.status)


def write_marc(syntax, headings):
    records = [heading.as_marc() for heading in headings]
    if syntax == "xml":
        return marcxml(*records)
    if syntax == "json":
        return json.dumps([record.as_dict() for record in records])
    return b"".join(map(pymarc.Record.as_marc, records)) if syntax == "mrc" else "\n".join(map(str, records))


@pytest.mark.parametrize(
    ("seed", "syntax", "is_careless"),
    [(1, "xml", False), (2, "mrc", False), (3, "xml", True), (4, "mrc", True), (5, "json", True), (6, "mrk", True)],
)
def test_skipping_headings_changes_neither_the_site_nor_the_report(sites, syntax, is_careless):
    rng = sites.rng
    numbers = iter(range(100, 1000))

    def text():
        return rng.choice(headings).text if headings and rng.random() < 0.7 else new_text()

    def new_text():
        return f"{rng.choice(WORDS)} {rng.choice(WORDS)}"

    def more():
        fields = ["040 $aXX$bqqq", f"450 $a{text()}", f"680 $i{new_text()}", "999 $alocal", "700 0 $aX$qY", "053 $aQA1"]
        return tuple(rng.sample(fields, rng.randint(0, 2)))

    def new_heading():
        broader = tuple(filter(None, (text() for _ in range(rng.randint(0, 2)))))
        return Heading(f"sh85000{next(numbers)}", new_text(), broader, more())

    def swap_texts(heading):
        index = rng.randrange(len(headings))
        other, headings[index] = headings[index], replace(headings[index], text=heading.text)
        return [replace(heading, text=other.text)]

    edits = [
        lambda heading: [replace(heading, more=more())],
        lambda heading: [replace(heading, text=new_text())],
        lambda heading: [replace(heading, text=text())],
        lambda heading: [replace(heading, text=rng.choice([*rng.choice(headings).broader, new_text()]))],
        lambda heading: [replace(heading, broader=(text() or "Nothing",))],
        lambda heading: [replace(heading, status=rng.choice("ndx"))],
        lambda heading: [heading, heading],
        swap_texts,
    ]
    careless_edits = [
        lambda heading: [heading, replace(heading, text=new_text())],
        lambda heading: [heading, replace(heading, text=new_text(), revised=heading.revised + rng.choice([-1, 1]))],
        lambda heading: [replace(heading, text="")],
        lambda heading: [replace(heading, number="")],
        lambda heading: [replace(heading, number=rng.choice(headings).number)],
        lambda heading: [replace(heading, number="", more=(f"001 {rng.choice(headings).number or 'x1'}",))],
        lambda heading: [replace(heading, more=(f"010 $z{rng.choice(headings).number or 'x1'}",))],
    ]

    headings = []
    for _ in range(60):
        headings.append(new_heading())
    path = sites.skipping.file(write_marc(syntax, headings), f"first.{syntax}")
    sites.load(path)
    for number in range(ROUNDS):
        edit(rng, headings, edits + careless_edits * is_careless, new_heading)
        if not is_careless:
            # Records with one number must stay alike, or both would be rejected.
            by_number = {heading.number: heading for heading in headings}
            headings[:] = [by_number[heading.number] for heading in headings]
        path = sites.skipping.file(write_marc(syntax, headings), f"export-{number // 2}.{syntax}")
        sites.reload(path)
    if not is_careless:
        sites.compare_with_first_load(path)
    sites.assert_much_was_skipped()


@dataclass(frozen=True)
class Specimen:
    values: dict[str, str]
    # Each of these is a name and a date.
    determinations: list[tuple[str, str]] = field(default_factory=list)

    def with_values(self, **values):
        return replace(self, values=self.values | values)


def write_specimens(site, folder, specimens):
    def write(name, rows):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return site.file(text.getvalue(), f"{folder}/{name}")

    write("specimens.csv", [specimens[0].values, *(specimen.values.values() for specimen in specimens)])
    rows = [(each.values["catalogNumber"], *row, "A. Gray") for each in specimens for row in each.determinations]
    headings = ("catalogNumber", "scientificName", "dateIdentified", "identifiedBy")
    return write("determinations.csv", [headings, *rows]).parent


@pytest.mark.parametrize(("seed", "is_careless"), [(1, False), (2, True), (3, True)])
def test_skipping_specimens_changes_neither_the_site_nor_the_report(sites, is_careless):
    rng = sites.rng
    numbers = iter(range(100, 1000))

    def name():
        return f"{rng.choice(WORDS)} {rng.choice(WORDS).lower()}a"

    def date():
        return rng.choice(["1950-06-21", "1962-07", "03/04/1971", "the wet spring"])

    def new_specimen():
        number = next(numbers)
        values = {
            "catalogNumber": f"H{number}",
            "scientificName": name(),
            "recordedBy": rng.choice(WORDS),
            "recordNumber": str(number),
            "eventDate": date(),
            "locality": f"Creek {number} near {rng.choice(WORDS)}",
            "decimalLatitude": rng.choice(["35.25", "36.125", "135"]),
            "decimalLongitude": "-79.5",
            "localitySecurity": rng.choice(["1", *[""] * 12]),
            "shelf": rng.choice(["", "B2"]),
        }
        return Specimen(values, [(name(), f"19{rng.randint(70, 99)}") for _ in range(rng.choice([0, 0, 1, 2]))])

    def same_gathering(specimen):
        other = rng.choice(specimens).values
        return [specimen.with_values(recordedBy=other["recordedBy"], recordNumber=other["recordNumber"])]

    edits = [
        lambda specimen: [specimen.with_values(scientificName=name())],
        lambda specimen: [specimen.with_values(eventDate=date())],
        lambda specimen: [specimen.with_values(eventDate=rng.choice(["25/04/1971", "04/25/1971"]))],
        lambda specimen: [specimen.with_values(localitySecurity=rng.choice(["", "", "1"]))],
        lambda specimen: [specimen.with_values(shelf="C3")],
        lambda specimen: [replace(specimen, determinations=[*specimen.determinations[1:], (name(), "2001")])],
        same_gathering,
        same_gathering,
    ]
    careless_edits = [
        lambda specimen: [specimen, specimen],
        lambda specimen: [specimen, specimen.with_values(locality="Elsewhere")],
        lambda specimen: [specimen.with_values(catalogNumber=specimen.values["catalogNumber"] + "a")],
        lambda specimen: [specimen.with_values(catalogNumber=rng.choice(specimens).values["catalogNumber"])],
        lambda specimen: [specimen.with_values(catalogNumber=rng.choice(["", "3.12345E+13"]))],
        lambda specimen: [specimen.with_values(scientificName="Dionaea muscipula")],
    ]

    specimens = [new_specimen() for _ in range(50)]
    for index in range(0, 12, 2):
        specimens[index : index + 1] = same_gathering(specimens[index])
    options = ["--protect", sites.skipping.file("Dionaea muscipula\n", "protected.txt")] * is_careless
    path = write_specimens(sites.skipping, "first", specimens)
    sites.load(path, *options)
    for number in range(ROUNDS):
        edit(rng, specimens, edits + careless_edits * is_careless, new_specimen)
        path = write_specimens(sites.skipping, f"export-{number // 2}", specimens)
        sites.reload(path)
    if not is_careless:
        sites.compare_with_first_load(path)
    sites.assert_much_was_skipped()
