"""Headings: their text, their parts and the names by which they are matched."""

from typing import NamedTuple

from converters.formats.marc.record import Field
from converters.rdf.namespaces import MADSRDF

# By the last two digits of the tag.
TYPES = {
    "00": MADSRDF.PersonalName,
    "10": MADSRDF.CorporateName,
    "11": MADSRDF.ConferenceName,
    "30": MADSRDF.Title,
    "47": MADSRDF.Topic,
    "48": MADSRDF.Temporal,
    "50": MADSRDF.Topic,
    "51": MADSRDF.Geographic,
    "55": MADSRDF.GenreForm,
    "62": MADSRDF.Medium,
    "80": MADSRDF.Topic,
    "81": MADSRDF.Geographic,
    "82": MADSRDF.Temporal,
    "85": MADSRDF.GenreForm,
}
SUBDIVISIONS = {"v": MADSRDF.GenreForm, "x": MADSRDF.Topic, "y": MADSRDF.Temporal, "z": MADSRDF.Geographic}

_NOT_TEXT = "wi0123456789"
# The subfield of a relator term, such as "author".
_RELATORS = {"00": "eu", "10": "eu", "11": "ju", "30": "e", "50": "e", "51": "e"}
_FINAL_PUNCTUATION = " .,;:/"


class Heading(NamedTuple):
    kind: str
    # The MADS/RDF type and the text of the main heading, its title if it has one, and each subdivision.
    parts: list[tuple[str, str]]
    text: str
    key: str

    def name(self, thesaurus: str = "*") -> str:
        """The same text can be a heading, a subdivision and a genre term, so the kind is part of the name."""
        return f"heading|{thesaurus}|{self.kind}|{self.key}"

    def variant_name(self, thesaurus: str) -> str:
        return f"variant|{'*' if self.is_name else thesaurus}|{self.kind}|{self.key}"

    @property
    def is_name(self) -> bool:
        """Names and titles are shared by every thesaurus."""
        return self.kind in ("00", "10", "11", "30")

    @property
    def is_agent(self) -> bool:
        return self.kind in ("00", "10", "11") and len(self.parts) == 1


def heading_of(field: Field, kind: str = "") -> Heading | None:
    kind = kind or field.tag[1:]
    left_out = _NOT_TEXT + _RELATORS.get(kind, "")
    parts: list[tuple[str, str]] = []
    text = key = ""
    for code, value in field.subfields:
        if code in left_out:
            continue
        joint = "" if not parts else "--" if code in SUBDIVISIONS else " "
        if code in SUBDIVISIONS or code == "t" or not parts:
            parts.append((SUBDIVISIONS.get(code) or (MADSRDF.Title if code == "t" else _type(field, kind)), value))
        else:
            parts[-1] = parts[-1][0], f"{parts[-1][1]} {value}"
        text += joint + value
        key += joint + value.rstrip(_FINAL_PUNCTUATION)
    return Heading(kind, parts, text, " ".join(key.casefold().replace(",", " ").split())) if parts else None


def _type(field: Field, kind: str) -> str:
    return MADSRDF.FamilyName if kind == "00" and field.indicators[0] == "3" else TYPES.get(kind, MADSRDF.Topic)
