"""Invent sources of any size. `python -m benchmarks.generate N [--changed SHARE]` writes subject headings."""

import argparse
import random
import sys
from collections.abc import Iterator
from itertools import accumulate

COLLECTION_START = '<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
COLLECTION_END = "</collection>\n"
FIRST_CONTROL_NUMBER = 85_000_000
SUBDIVIDED_SHARE = 0.4
RELATED_SHARE = 0.1
CHILDREN_PER_STATEMENT = 6


class Words:
    """Invent words, the same on every run. A few are common and most are rare, as in real text."""

    def __init__(self) -> None:
        self.rng = random.Random(1)
        syllables = [consonant + vowel for consonant in "bcdfghlmnprstv" for vowel in "aeiou"]
        self._words = ["".join(self.rng.choices(syllables, k=self.rng.randint(2, 4))) for _ in range(60_000)]
        self._weights = list(accumulate(1 / rank for rank in range(10, 10 + len(self._words))))

    def phrase(self, min_words: int, max_words: int) -> str:
        """Return a capitalised phrase of random words."""
        words = self.rng.choices(self._words, cum_weights=self._weights, k=self.rng.randint(min_words, max_words))
        return " ".join(words).capitalize()


def field(tag: str, **subfields: str) -> str:
    """Return a MARCXML data field with the given subfields."""
    content = "".join(f'<subfield code="{code}">{text}</subfield>' for code, text in subfields.items())
    return f'<datafield tag="{tag}" ind1=" " ind2=" ">{content}</datafield>'


def authority(number: int, *fields: str) -> str:
    """Return a MARCXML authority record whose control number is `sh` and `number`."""
    leader = "<leader>00000nz  a2200000n  4500</leader>"
    modified = '<controlfield tag="005">20080101120000.0</controlfield>'
    created = f'<controlfield tag="008">{"860211".ljust(40)}</controlfield>'
    control_number = field("010", a=f"sh{number}")
    return f"<record>{leader}{modified}{created}{control_number}{''.join(fields)}</record>\n"


def _distinct_headings(words: Words, size: int) -> list[dict[str, str]]:
    """Return the subfields of `size` different headings: a topic in $a, and sometimes a subdivision in $x."""
    by_text: dict[tuple[str, ...], dict[str, str]] = {}
    while len(by_text) < size:
        subfields = {"a": words.phrase(1, 3)}
        if words.rng.random() < SUBDIVIDED_SHARE:
            subfields["x"] = words.phrase(1, 1)
        by_text[tuple(subfields.values())] = subfields
    return list(by_text.values())


def headings(size: int, changed: float = 0) -> Iterator[str]:
    """Yield the MARCXML of `size` subject headings, adding a note to the share of them given by `changed`."""
    words = Words()
    rng = words.rng
    edit_rng = random.Random(2)
    all_headings = _distinct_headings(words, size)
    yield COLLECTION_START
    for number, heading in enumerate(all_headings):
        fields = [field("150", **heading)]
        fields += [field("450", a=words.phrase(1, 3)) for _ in range(rng.randrange(3))]
        broader_count = rng.randrange(3)
        if number > 0:
            for _ in range(broader_count):
                # A broader heading is always an earlier one, and squaring gives the earliest the most children.
                broader = all_headings[int(number * rng.random() ** 2)]
                fields.append(field("550", w="g", **broader))
        if rng.random() < RELATED_SHARE:
            fields.append(field("550", **rng.choice(all_headings)))
        fields += [field("670", a=words.phrase(4, 14)) for _ in range(rng.randrange(3))]
        if edit_rng.random() < changed:
            fields.append(field("667", a="Revised"))
        yield authority(FIRST_CONTROL_NUMBER + number, *fields)
    yield COLLECTION_END


def family(first: int, children: int) -> Iterator[str]:
    """Yield the MARCXML of one heading, numbered `first`, and of `children` narrower headings under it."""
    parent = f"Family {first}"
    yield COLLECTION_START + authority(first, field("150", a=parent))
    for number in range(first + 1, first + 1 + children):
        yield authority(number, field("150", a=f"Member {number}"), field("550", w="g", a=parent))
    yield COLLECTION_END


def specimens(size: int, changed: float = 0) -> Iterator[str]:
    """Yield the lines of a CSV table of `size` specimens, adding to the locality of the share given by `changed`."""
    words = Words()
    rng = words.rng
    edit_rng = random.Random(2)
    collectors = [words.phrase(2, 2).title() for _ in range(300)]
    yield "catalogNumber,scientificName,family,recordedBy,recordNumber,eventDate,county,locality,Lat,Long\n"
    for number in range(size):
        names = f"B{number},{words.phrase(2, 2)},{words.phrase(1, 1)}aceae,{rng.choice(collectors)},{number}"
        date = f"{rng.randint(1880, 2020)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        point = f"{rng.uniform(30, 40):.4f},{rng.uniform(-90, -75):.4f}"
        addition = " by the road" if edit_rng.random() < changed else ""
        yield f"{names},{date},{words.phrase(1, 1)},{words.phrase(4, 12)}{addition},{point}\n"


def standards(size: int, per_document: int = 486) -> Iterator[str]:
    """Yield the Turtle of `size` ASN statements, arranged as a tree in each standards document."""
    words = Words()
    yield """@prefix : <http://purl.org/ASN/resources/> . @prefix asn: <http://purl.org/ASN/schema/core/> .
        @prefix dcterms: <http://purl.org/dc/terms/> . @prefix gemq: <http://purl.org/gem/qualifiers/> .\n"""
    for number in range(size):
        document, position = divmod(number, per_document)
        if position == 0:
            yield f':D{document} a asn:StandardDocument ; dcterms:title "{words.phrase(3, 6)}"@en .\n'
        if position < CHILDREN_PER_STATEMENT:
            parent = f"D{document}"
        else:
            first_in_document = number - position
            parent = f"S{first_in_document + position // CHILDREN_PER_STATEMENT - 1}"
        grade = f"<http://purl.org/ASN/scheme/ASNEducationLevel/{position % 12 + 1}>"
        yield (
            f':S{number} a asn:Statement ; asn:statementNotation "{document}.{position}" ; gemq:isChildOf :{parent} ; '
            f'dcterms:educationLevel {grade} ; dcterms:description "{words.phrase(6, 25)}"@en .\n'
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("--changed", type=float, default=0)
    options = parser.parse_args()
    sys.stdout.writelines(headings(options.size, options.changed))
