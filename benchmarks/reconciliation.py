"""How well reconciliation finds the headings of an authority file: as catalogues have them, and after damage."""

import argparse
import json
import random
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

import pymarc
from flask.testing import FlaskClient

import lodserver
from benchmarks.measuring import BASE
from converters.parallel import batched

# A name, and the id that it should find. That is empty if the authority file does not have it.
Case = tuple[str, str]


def slip(text: str, chance: random.Random) -> str:
    place = chance.choice([at for at in range(1, len(text)) if text[at - 1 : at + 1].isalpha()] or [0])
    return chance.choice(
        [text[:place] + text[place + 1 :], text[: place - 1] + text[place] + text[place - 1] + text[place + 1 :]]
    )


DAMAGE: dict[str, Callable[[str, random.Random], str]] = {
    "In capitals, with no accents and a final stop": lambda text, _: (
        unicodedata.normalize("NFKD", text.upper()).encode("ascii", "ignore").decode() + "."
    ),
    "With spaced dashes between subdivisions": lambda text, _: text.replace("--", " - "),
    "With a letter dropped or two swapped": slip,
    "With the last word first": lambda text, _: " ".join([*text.split()[-1:], *text.split()[:-1]]),
}


def fields(file: Path, *tags: str) -> Iterator[tuple[pymarc.Record, pymarc.Field, str]]:
    with file.open("rb") as stream:
        for record in filter(None, pymarc.MARCReader(stream, hide_utf8_warnings=True)):
            for field in record.get_fields(*tags):
                yield record, field, unicodedata.normalize("NFC", "--".join(field.get_subfields(*"avxyz")))


def score(name: str, client: FlaskClient, cases: list[Case]) -> None:
    first = right = wrong = 0
    for batch in batched(cases, 100):
        queries = {str(number): {"query": text} for number, (text, _) in enumerate(batch)}
        answer = json.loads(client.post("/lcsh/-/reconcile", data={"queries": json.dumps(queries)}).data)
        for number, (_, expected) in enumerate(batch):
            for best in answer[str(number)]["result"][:1]:
                first += best["id"] == expected
                right += best["match"] and best["id"] == expected
                wrong += best["match"] and best["id"] != expected
    print(f"| {name} | {len(cases):,} | {sum(bool(each) for _, each in cases):,} | {first:,} | {right:,} | {wrong:,} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("authorities", type=Path, help="LCSH records in ISO 2709")
    parser.add_argument("catalogues", type=Path, nargs="+", help="bibliographic records in ISO 2709")
    options, chance = parser.parse_args(), random.Random(1)
    known = [
        (field.tag, text, record["010"]["a"].replace(" ", ""))
        for record, field, text in fields(options.authorities, "450", "150")
    ]
    ids = {text.rstrip(".").casefold(): number for _, text, number in sorted(known, reverse=True)}
    subjects = {
        text for file in options.catalogues for _, field, text in fields(file, "650") if field.indicator2 == "0"
    }
    sample = chance.sample([(text, number) for tag, text, number in known if tag == "150"], 500)
    with tempfile.TemporaryDirectory() as folder, lodserver.Site.create(folder, BASE) as site:
        site.load("lcsh", options.authorities)
        client = lodserver.create_app(site).test_client()
        print("| Names | Asked | In the file | Ranked first | Rightly matched | Wrongly matched |\n" + "|---" * 6 + "|")
        score(
            "The catalogues' 650s",
            client,
            [(text, ids.get(text.rstrip(".").casefold(), "")) for text in sorted(subjects)],
        )
        for name, damage in DAMAGE.items():
            damaged = [(damage(text, chance), text, number) for text, number in sample]
            score(name, client, [(typed, number) for typed, text, number in damaged if typed != text])


if __name__ == "__main__":
    main()
