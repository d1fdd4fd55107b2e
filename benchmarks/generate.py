"""Invented sources of any size. `python -m benchmarks.generate N [--changed SHARE]` writes subject headings."""

import argparse
import random
import sys
from collections.abc import Iterator
from itertools import accumulate

START, END = '<collection xmlns="http://www.loc.gov/MARC21/slim">\n', "</collection>\n"


class Words:
    """A few are common and most are rare, as in real text."""

    def __init__(self) -> None:
        self.chance = random.Random(1)
        syllables = [consonant + vowel for consonant in "bcdfghlmnprstv" for vowel in "aeiou"]
        self._words = ["".join(self.chance.choices(syllables, k=self.chance.randint(2, 4))) for _ in range(60_000)]
        self._weights = list(accumulate(1 / rank for rank in range(10, 10 + len(self._words))))

    def phrase(self, fewest: int, most: int) -> str:
        words = self.chance.choices(self._words, cum_weights=self._weights, k=self.chance.randint(fewest, most))
        return " ".join(words).capitalize()


def field(tag: str, **subfields: str) -> str:
    inside = "".join(f'<subfield code="{code}">{text}</subfield>' for code, text in subfields.items())
    return f'<datafield tag="{tag}" ind1=" " ind2=" ">{inside}</datafield>'


def authority(number: int, *fields: str) -> str:
    controls = (
        '<controlfield tag="005">20080101120000.0</controlfield><controlfield '
        f'tag="008">860211{" " * 34}</controlfield>'
    )
    return (
        "<record><leader>00000nz  a2200000n  "
        f"4500</leader>{controls}{field('010', a=f'sh{number}')}{''.join(fields)}</record>\n"
    )


def headings(size: int, changed: float = 0) -> Iterator[str]:
    words, edits, made = Words(), random.Random(2), dict[tuple[str, ...], None]()
    chance = words.chance
    while len(made) < size:
        made[(words.phrase(1, 3), *([words.phrase(1, 1)] if chance.random() < 0.4 else []))] = None
    parts = [dict(zip("ax", each, strict=False)) for each in made]
    yield START
    for number, own in enumerate(parts):
        fields = [field("150", **own), *(field("450", a=words.phrase(1, 3)) for _ in range(chance.randrange(3)))]
        fields += [
            field("550", w="g", **parts[int(number * chance.random() ** 2)])
            for _ in range(chance.randrange(3))
            if number
        ]
        fields += [field("550", **chance.choice(parts))] if chance.random() < 0.1 else []
        fields += [field("670", a=words.phrase(4, 14)) for _ in range(chance.randrange(3))]
        fields += [field("667", a="Revised")] if edits.random() < changed else []
        yield authority(85_000_000 + number, *fields)
    yield END


def family(first: int, children: int) -> Iterator[str]:
    """One heading, and many under it."""
    parent = f"Family {first}"
    yield START + authority(first, field("150", a=parent))
    for number in range(first + 1, first + 1 + children):
        yield authority(number, field("150", a=f"Member {number}"), field("550", w="g", a=parent))
    yield END


def specimens(size: int) -> Iterator[str]:
    words = Words()
    chance, collectors = words.chance, [words.phrase(2, 2).title() for _ in range(300)]
    yield "catalogNumber,scientificName,family,recordedBy,recordNumber,eventDate,county,locality,Lat,Long\n"
    for number in range(size):
        names = f"B{number},{words.phrase(2, 2)},{words.phrase(1, 1)}aceae,{chance.choice(collectors)},{number}"
        date = f"{chance.randint(1880, 2020)}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}"
        point = f"{chance.uniform(30, 40):.4f},{chance.uniform(-90, -75):.4f}"
        yield f"{names},{date},{words.phrase(1, 1)},{words.phrase(4, 12)},{point}\n"


def standards(size: int, in_a_document: int = 486) -> Iterator[str]:
    words = Words()
    yield """@prefix : <http://purl.org/ASN/resources/> . @prefix asn: <http://purl.org/ASN/schema/core/> .
        @prefix dcterms: <http://purl.org/dc/terms/> . @prefix gemq: <http://purl.org/gem/qualifiers/> .\n"""
    for number in range(size):
        document, place = divmod(number, in_a_document)
        if not place:
            yield f':D{document} a asn:StandardDocument ; dcterms:title "{words.phrase(3, 6)}"@en .\n'
        parent = f"S{number - place + place // 6 - 1}" if place >= 6 else f"D{document}"
        grade = f"<http://purl.org/ASN/scheme/ASNEducationLevel/{place % 12 + 1}>"
        yield (
            f':S{number} a asn:Statement ; asn:statementNotation "{document}.{place}" ; gemq:isChildOf :{parent} ; '
            f'dcterms:educationLevel {grade} ; dcterms:description "{words.phrase(6, 25)}"@en .\n'
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("--changed", type=float, default=0)
    sys.stdout.writelines(headings(**vars(parser.parse_args())))
