"""Measure how well reconciliation finds an authority file's headings, as catalogues have them and after damage."""

import argparse
import json
import random
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import pymarc
from flask.testing import FlaskClient

import lodserver
from benchmarks.measuring import BASE_URL
from converters.parallel import batched

# A case is a name and the id that it should find. The id is empty if the authority file lacks the name.
Case = tuple[str, str]


def add_typo(text: str, rng: random.Random) -> str:
    """Return the text with one letter dropped or two neighbouring letters swapped."""
    positions = [index for index in range(1, len(text)) if text[index - 1 : index + 1].isalpha()]
    position = rng.choice(positions or [0])
    dropped = text[:position] + text[position + 1 :]
    swapped = text[: position - 1] + text[position] + text[position - 1] + text[position + 1 :]
    return rng.choice([dropped, swapped])


DAMAGE: dict[str, Callable[[str, random.Random], str]] = {
    "In capitals, with no accents and a final stop": lambda text, _: (
        unicodedata.normalize("NFKD", text.upper()).encode("ascii", "ignore").decode() + "."
    ),
    "With spaced dashes between subdivisions": lambda text, _: text.replace("--", " - "),
    "With a letter dropped or two swapped": add_typo,
    "With the last word first": lambda text, _: " ".join([*text.split()[-1:], *text.split()[:-1]]),
}


class Heading(NamedTuple):
    """Hold a heading's text, with the field and record that it came from."""

    record: pymarc.Record
    field: pymarc.Field
    text: str


def _comparable(text: str) -> str:
    """Return a heading without the case and final stop in which catalogues differ."""
    return text.rstrip(".").casefold()


def read_headings(file: Path, *tags: str) -> Iterator[Heading]:
    """Yield the headings with these tags in an ISO 2709 file, with subdivisions joined by two hyphens."""
    with file.open("rb") as stream:
        for record in filter(None, pymarc.MARCReader(stream, hide_utf8_warnings=True)):
            for field in record.get_fields(*tags):
                text = unicodedata.normalize("NFC", "--".join(field.get_subfields(*"avxyz")))
                yield Heading(record, field, text)


def score(name: str, client: FlaskClient, cases: list[Case]) -> None:
    """Reconcile the cases, and print a table row that counts the right and wrong answers."""
    ranked_first = right = wrong = 0
    for batch in batched(cases, 100):
        queries = {str(number): {"query": text} for number, (text, _) in enumerate(batch)}
        answer = json.loads(client.post("/lcsh/-/reconcile", data={"queries": json.dumps(queries)}).data)
        for number, (_, expected) in enumerate(batch):
            for best in answer[str(number)]["result"][:1]:
                ranked_first += best["id"] == expected
                right += best["match"] and best["id"] == expected
                wrong += best["match"] and best["id"] != expected
    in_file = sum(1 for _, expected in cases if expected)
    print(f"| {name} | {len(cases):,} | {in_file:,} | {ranked_first:,} | {right:,} | {wrong:,} |")


def main() -> None:
    """Load the authority file, and score the catalogues' headings and each kind of damage."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("authorities", type=Path, help="LCSH records in ISO 2709")
    parser.add_argument("catalogues", type=Path, nargs="+", help="bibliographic records in ISO 2709")
    options = parser.parse_args()
    rng = random.Random(1)
    labels = [
        (field.tag, text, record["010"]["a"].replace(" ", ""))
        for record, field, text in read_headings(options.authorities, "450", "150")
    ]
    # The order puts preferred headings (150) last, so that they replace variants (450) with the same text.
    ids = {_comparable(text): number for _, text, number in sorted(labels, reverse=True)}
    subjects: set[str] = set()
    for file in options.catalogues:
        # A second indicator of 0 marks a heading from LCSH.
        subjects.update(heading.text for heading in read_headings(file, "650") if heading.field.indicator2 == "0")
    sample = rng.sample([(text, number) for tag, text, number in labels if tag == "150"], 500)
    with tempfile.TemporaryDirectory() as folder, lodserver.Site.create(folder, BASE_URL) as site:
        site.load("lcsh", options.authorities)
        client = lodserver.create_app(site).test_client()
        print("| Names | Asked | In the file | Ranked first | Rightly matched | Wrongly matched |\n" + "|---" * 6 + "|")
        score(
            "The catalogues' 650s",
            client,
            [(text, ids.get(_comparable(text), "")) for text in sorted(subjects)],
        )
        for name, damage in DAMAGE.items():
            damaged = [(damage(text, rng), text, number) for text, number in sample]
            score(name, client, [(typed, number) for typed, text, number in damaged if typed != text])


if __name__ == "__main__":
    main()
