"""Count the harmful and the harmless loads that the guards stop, by changing real records in each way.

Each trial is a dry run against a dataset that holds the unchanged records. LODSERVER_CORPUS names the real files.
"""

import argparse
import csv
import io
import os
import random
import re
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import pymarc
import pyoxigraph

import lodserver
from benchmarks.measuring import BASE_URL
from benchmarks.reconciliation import add_typo

SIZE = 40
# Real records draw other warnings too, which do not count.
GUARD_WARNING = re.compile("Check that the|cut short|taken for a duplicate")
SKOS = "http://www.w3.org/2004/02/skos/core#"
SPECIMEN_COLUMNS = ("recordedBy", "recordNumber", "eventDate", "county", "locality", "decimalLatitude")
# Each pair is loaded whole, one file after the other.
SUCCESSIVE_RELEASES = [
    ("skos/uat/UAT-5.0.0.rdf", "skos/uat/UAT-5.1.0.rdf"),
    ("standards/asn/rdfxml/D10003FB_ccss-math.early.xml", "standards/asn/rdfjson/D10003FB_ccss-math.json"),
    (
        "marc/bib/gpo/LegalPub-Coll_Online_Resources_20231226.mrc",
        "marc/bib/gpo/LegalPub-Coll_Online_Resources_20231226.xml",
    ),
]


@dataclass(frozen=True)
class Row:
    """Hold one real record. Its details are the other cells of a table, or the other lines of a MARC record."""

    key: str
    label: str
    details: tuple[str, ...] = ()
    # Another real name of the same thing, which the record does not state.
    synonym: str = ""
    is_protected: bool = False


class Source(NamedTuple):
    """Hold real records of one kind, and the function that makes a file of some of them."""

    name: str
    rows: list[Row]
    write: Callable[[list[Row]], str]
    has_specimens: bool = False


class Trial(NamedTuple):
    """Hold what a change may work with."""

    source: Source
    published: list[Row]
    # This row was published once, and has been withdrawn.
    withdrawn: Row
    # These rows have never been loaded.
    others: list[Row]
    rng: random.Random

    def pick(self, count: int = 1) -> list[Row]:
        """Return some of the published rows."""
        return self.rng.sample(self.published, count)

    def edited(self, edit: Callable[[Row], Row], count: int = 1) -> list[Row]:
        """Return the published rows, with an edit made to some of those that it changes. Return none if it cannot."""
        edits = [(row, edit(row)) for row in self.pick(len(self.published))]
        chosen = dict([(old, new) for old, new in edits if new != old][:count])
        return [chosen.get(row, row) for row in self.published] if chosen else []

    def other(self) -> Row:
        """Return a row that has never been loaded."""
        return self.rng.choice(self.others)


class Change(NamedTuple):
    """Describe a way of changing a file. `make` returns its rows or its text, which are empty if it does not apply."""

    name: str
    make: Callable[[Trial], list[Row] | str]
    # A merge holds only the rows that differ from the published ones.
    is_merge: bool = False
    # The change is to keys alone, so a load does no harm if it adds and withdraws nothing.
    is_respelling: bool = False


def table_writer(*headings: str) -> Callable[[list[Row]], str]:
    """Return a function that writes rows as CSV. A flag column is added if any of them is protected."""

    def write(rows: list[Row]) -> str:
        has_flags = any(row.is_protected for row in rows)
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*headings, *["localitySecurity"] * has_flags])
        writer.writerows([row.key, row.label, *row.details, *[int(row.is_protected)] * has_flags] for row in rows)
        return text.getvalue()

    return write


def specimen_source(archive: Path) -> Source:
    """Read a herbarium's specimens, keyed by their catalogue numbers. One in ten is marked as protected."""
    with zipfile.ZipFile(archive) as files:
        table = csv.DictReader(io.StringIO(files.read("occurrences.csv").decode(errors="replace")))
    rows = [
        Row(cells["catalogNumber"], cells["scientificName"], tuple(cells[name] for name in SPECIMEN_COLUMNS))
        for cells in table
    ]
    rows = [replace(row, is_protected=index % 10 == 0) for index, row in enumerate(rows)]
    return Source("specimens", rows, table_writer("catalogNumber", "scientificName", *SPECIMEN_COLUMNS), True)


def concept_source(thesaurus: Path) -> Source:
    """Make a sheet of a thesaurus's numbers, labels and definitions."""
    concepts: dict[str, dict[str, str]] = defaultdict(dict)
    for quad in pyoxigraph.parse(path=thesaurus, format=pyoxigraph.RdfFormat.RDF_XML):
        if isinstance(quad.object, pyoxigraph.Literal):
            key = str(quad.subject).rstrip(">").rpartition("/")[2]
            concepts[key][quad.predicate.value.removeprefix(SKOS)] = quad.object.value
    rows = [
        Row(key, texts.get("prefLabel", ""), (texts.get("definition", ""),), texts.get("altLabel", ""))
        for key, texts in concepts.items()
    ]
    return Source("concepts", rows, table_writer("id", "prefLabel", "definition"))


def standard_source(sheet: Path) -> Source:
    """Read a sheet of standards, keyed by their codes."""
    table = csv.DictReader(io.StringIO(sheet.read_text("utf-8-sig")))
    rows = [Row(cells["humanCodingScheme"], cells["fullStatement"], (cells["educationLevel"],)) for cells in table]
    return Source("standards", rows, table_writer("code", "statement", "grade"))


def marc_source(name: str, file: Path, key_tag: str, label_tag: str, detail_tags: tuple[str, ...]) -> Source:
    """Read MARC records, to be written as MarcEdit text with their key, their heading or title and some details."""
    rows = []
    with file.open("rb") as stream:
        for record in filter(None, pymarc.MARCReader(stream, hide_utf8_warnings=True)):
            leader = str(record.leader)
            key, label, variant = record.get(key_tag), record.get(label_tag), record.get("450")
            if key and label:
                text, synonym = (
                    "--".join(field.get_subfields(*"avxyz")) if field else "" for field in (label, variant)
                )
                details = tuple(map(str, record.get_fields(*detail_tags)))
                rows.append(Row(key.value().replace(" ", ""), text, details, synonym))
    key_start = f"={key_tag}  " if key_tag == "001" else f"={key_tag}  \\\\$a"

    def write(rows: list[Row]) -> str:
        lines = []
        for row in rows:
            lines += [f"=LDR  {leader}", key_start + row.key, f"={label_tag}  00$a{row.label}", *row.details, ""]
        return "\n".join(lines)

    return Source(name, rows, write)


def respell(pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> Callable[[Trial], list[Row]]:
    """Return a change to the key of one row."""
    return lambda trial: trial.edited(lambda row: replace(row, key=re.sub(pattern, replacement, row.key, count=1)))


def shift_keys(trial: Trial) -> list[Row]:
    """Delete one of the last rows, and give each later row the key of the row before it."""
    index = len(trial.published) - trial.rng.randint(2, 4)
    rows = trial.published[:index] + trial.published[index + 1 :]
    return [replace(row, key=old.key) for row, old in zip(rows, trial.published, strict=False)]


def swap_keys(trial: Trial) -> list[Row]:
    """Give two rows each other's keys."""
    first, second = trial.pick(2)
    keys = {first.key: second.key, second.key: first.key}
    return [replace(row, key=keys.get(row.key, row.key)) for row in trial.published]


def replace_rows(count: int) -> Callable[[Trial], list[Row]]:
    """Return a change that gives the keys of some rows to other things."""
    return lambda trial: trial.edited(
        lambda row: replace(trial.other(), key=row.key, is_protected=row.is_protected), count
    )


def cut_short(trial: Trial) -> str:
    """Cut the file anywhere in its last twentieth, so that too little is lost for a count to show."""
    text = trial.source.write(trial.published).rstrip()
    return text[: trial.rng.randrange(len(text) * 19 // 20, len(text))]


def relabel(edit: Callable[[Trial, Row], str], count: int = 1) -> Callable[[Trial], list[Row]]:
    """Return a change to the labels of some rows."""
    return lambda trial: trial.edited(lambda row: replace(row, label=edit(trial, row) or row.label), count)


def redetermine(trial: Trial, _: Row) -> str:
    """Return another real name for a specimen."""
    return trial.other().label if trial.source.has_specimens else ""


def in_both_ways(name: str, make: Callable[[Trial], list[Row]], is_respelling: bool = False) -> list[Change]:
    """Return a change as a whole load and as a merge."""
    return [Change(name, make, False, is_respelling), Change(f"{name}, in a merge", make, True, is_respelling)]


HARMFUL = [
    *in_both_ways("A key loses its leading zeros", respell(r"(?<!\d)0+(?=\d)", ""), True),
    *in_both_ways("A key gains .0", respell(r"^\d+$", lambda number: f"{int(number[0])}.0"), True),
    Change("A key is rounded, as 1.12E+06", respell(r"^\d{4,}$", lambda number: f"{int(number[0]):.2E}"), False, True),
    Change("A key changes case", respell(r".+", lambda key: key[0].swapcase()), False, True),
    Change("A key gains a space", respell(r"(?<=\D)(?=\d)", " "), False, True),
    *in_both_ways("Two digits of a key change places", respell(r"(\d)(?!\1)(\d)(?=\d?$)", r"\2\1"), True),
    Change("A row is deleted, and later ids shift", shift_keys),
    Change("Two rows swap ids", swap_keys),
    *in_both_ways("One id is given to another thing", replace_rows(1)),
    Change("Every id is given to another thing", replace_rows(SIZE)),
    Change("Five ids are given to other things, in a merge", replace_rows(5), is_merge=True),
    Change(
        "A withdrawn id returns as another thing",
        lambda trial: [*trial.published, replace(trial.other(), key=trial.withdrawn.key)],
    ),
    Change("The file is cut short", cut_short),
    *in_both_ways(
        "The column of protection flags is left out",
        lambda trial: trial.edited(lambda row: replace(row, is_protected=False), SIZE),
    ),
]
HARMLESS = [
    *in_both_ways("One label is respelt", relabel(lambda trial, row: add_typo(row.label, trial.rng))),
    Change("Every label is respelt", relabel(lambda trial, row: add_typo(row.label, trial.rng), SIZE)),
    Change("Five labels gain a qualifier", relabel(lambda _, row: f"{row.label} (General)", 5)),
    *in_both_ways("A label gives way to a synonym, and is not kept", relabel(lambda _, row: row.synonym)),
    *in_both_ways("One specimen is determined anew", relabel(redetermine)),
    *in_both_ways("Twenty specimens are determined anew", relabel(redetermine, 20)),
    *in_both_ways("Ten records are added", lambda trial: trial.published + trial.rng.sample(trial.others, 10)),
    Change(
        "Three records go, three come, and the order changes",
        lambda trial: trial.pick(SIZE - 3) + trial.rng.sample(trial.others, 3),
    ),
    Change("The last record is deleted", lambda trial: trial.published[:-1]),
    Change("A withdrawn record returns", lambda trial: [*trial.published, trial.withdrawn]),
    Change("The final line end is dropped", lambda trial: trial.source.write(trial.published).rstrip()),
]


def outcome_of(site: lodserver.Site, dataset: str, file: Path, change: Change) -> str:
    """Return whether a load would stop, would keep all that is published, or would pass with a warning or none."""
    try:
        result = site.load(dataset, file, merge=change.is_merge, dry_run=True)
    except lodserver.Error:
        return "stopped"
    messages = {problem.message for problem in result.problems}
    if any(message.startswith("A real load would stop") for message in messages):
        return "stopped"
    if not result.added and not result.withdrawn and (change.is_respelling or not result.changed):
        return "kept"
    return "warned" if any(map(GUARD_WARNING.search, messages)) else "silent"


def run_trials(site: lodserver.Site, source: Source, file: Path, rng: random.Random) -> Iterator[tuple[str, str]]:
    """Publish a run of neighbouring records, and yield the name and outcome of each change that applies to them."""
    key_counts = Counter(row.key.casefold() for row in source.rows)
    rows = [row for row in source.rows if row.key and len(row.label) > 1 and key_counts[row.key.casefold()] == 1]
    start = rng.randrange(len(rows) - 3 * SIZE)
    withdrawn, *published = rows[start : start + SIZE + 1]
    trial = Trial(source, published, withdrawn, rows[start + SIZE + 1 : start + 3 * SIZE], rng)
    dataset = f"{source.name}-{rng.getrandbits(32)}"
    for loaded_rows in ([withdrawn, *published], published):
        file.write_text(source.write(loaded_rows), "utf-8")
        site.load(dataset, file, force=True)
    for change in HARMFUL + HARMLESS:
        content = change.make(trial)
        if change.is_merge and not isinstance(content, str):
            content = [row for row in content if row not in published]
        if content:
            file.write_text(content if isinstance(content, str) else source.write(content), "utf-8")
            yield change.name, outcome_of(site, dataset, file, change)


def print_table(heading: str, names: list[str], outcomes: dict[str, Counter[str]], columns: dict[str, str]) -> None:
    """Print the outcomes of some changes and their total, as Markdown."""
    print(f"\n| {heading} | Loads | {' | '.join(columns.values())} |\n" + "|---" * (len(columns) + 2) + "|")
    rows = {name: outcomes[name] for name in names}
    rows["All"] = sum(rows.values(), Counter())
    for name, counts in rows.items():
        print(f"| {name} | {counts.total()} | {' | '.join(str(counts[outcome]) for outcome in columns)} |")


def main() -> None:
    """Try each change on each kind of record, and each real release on the one before it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4, help="the number of datasets of each kind")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not os.environ.get("LODSERVER_CORPUS"):
        parser.error("set LODSERVER_CORPUS to the folder of real files")
    corpus = Path(os.environ["LODSERVER_CORPUS"])
    catalogue = corpus / "marc/bib/gpo/covid19_online_records_20250428_1063_utf8.mrc"
    sources = [
        specimen_source(corpus / "specimens/sernec/WEWO_DwC-A.zip"),
        concept_source(corpus / "skos/uat/UAT-5.1.0.rdf"),
        standard_source(corpus / "standards/sheets/opensalt_ccsso_ela_item.csv"),
        marc_source("headings", corpus / "marc/authority/lcsh/lcsh-5000.mrc", "010", "150", ("670", "680")),
        marc_source("books", catalogue, "001", "245", ("100", "110", "264", "650", "856")),
    ]
    rng = random.Random(options.seed)
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    real_release = Change("The publisher's next file, whole", lambda _: [])
    with tempfile.TemporaryDirectory() as folder, lodserver.Site.create(Path(folder, "site"), BASE_URL) as site:
        for source in sources * options.rounds:
            for name, outcome in run_trials(site, source, Path(folder, source.name), rng):
                outcomes[name][outcome] += 1
        for number, (first, second) in enumerate(SUCCESSIVE_RELEASES):
            site.load(f"real-{number}", corpus / first)
            outcomes[real_release.name][outcome_of(site, f"real-{number}", corpus / second, real_release)] += 1
    columns = {"stopped": "Stopped", "kept": "Made harmless", "warned": "Only warned of", "silent": "Passed in silence"}
    print_table("Harmful change", [change.name for change in HARMFUL], outcomes, columns)
    print_table(
        "Harmless change", [change.name for change in [*HARMLESS, real_release]], outcomes, {"stopped": "Stopped"}
    )


if __name__ == "__main__":
    main()
