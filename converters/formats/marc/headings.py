"""Read headings: their text, their parts and the names by which references find them."""

from typing import NamedTuple

from converters.formats.marc.record import Field, Subfield
from converters.rdf.namespaces import MADSRDF

# A heading's kind is the last two digits of its tag. This gives the MADS/RDF type of each kind.
HEADING_TYPES = {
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
PERSONAL_NAME = "00"
TOPICAL_TERM = "50"
_AGENT_KINDS = (PERSONAL_NAME, "10", "11")
_NAME_AND_TITLE_KINDS = (*_AGENT_KINDS, "30")

# This gives the MADS/RDF type of a subdivision by its subfield code.
SUBDIVISIONS = {"v": MADSRDF.GenreForm, "x": MADSRDF.Topic, "y": MADSRDF.Temporal, "z": MADSRDF.Geographic}

# These subfields hold codes, identifiers and relationship phrases, which are no part of the heading.
_CONTROL_SUBFIELDS = "wi0123456789"
# Nor are these, which hold a relator term such as "author" or an affiliation. They differ with the kind of heading.
_RELATOR_SUBFIELDS = {"00": "eu", "10": "eu", "11": "ju", "30": "e", "50": "e", "51": "e"}
# Most headings have no other subfields than these.
_ALWAYS_TEXT = frozenset(("a", "d", *SUBDIVISIONS))
_FINAL_PUNCTUATION = " .,;:/"


class Heading(NamedTuple):
    """Hold the heading of a field such as a 1XX, 4XX, 5XX, 6XX or 7XX."""

    # This is the last two digits of the tag.
    kind: str
    # These are the MADS/RDF type and the text of the main heading, its title if it has one, and each subdivision.
    parts: list[tuple[str, str]]
    text: str
    # This is the text without the case, commas and final punctuation that differ between uses of one heading.
    normalised_text: str

    def name(self, thesaurus: str = "*") -> str:
        """Return the name that finds the record with this as its authorised heading, by default in any thesaurus.

        The same text can be a heading, a subdivision and a genre term, so the kind is part of the name.
        """
        return f"heading|{thesaurus}|{self.kind}|{self.normalised_text}"

    def variant_name(self, thesaurus: str) -> str:
        """Return the name that finds the records with this heading as a variant (4XX)."""
        if self.is_name_or_title:
            thesaurus = "*"
        return f"variant|{thesaurus}|{self.kind}|{self.normalised_text}"

    @property
    def is_name_or_title(self) -> bool:
        """Tell whether this is a name or a uniform title, which every thesaurus shares."""
        return self.kind in _NAME_AND_TITLE_KINDS

    @property
    def is_agent(self) -> bool:
        """Tell whether this names a person, family, body or meeting, with no title or subdivision."""
        return self.kind in _AGENT_KINDS and len(self.parts) == 1


def take_heading(field: Field, kind: str = "", codes: str = "") -> Heading | None:
    """Return the heading in a field and mark its subfields as published, or return None if it has no text.

    The kind comes from the tag unless it is given. With `codes`, only those subfields are read.
    """
    kind = kind or field.tag[1:]
    subfields = field.having(codes) if codes else field.subfields
    for code, _ in subfields:
        if code not in _ALWAYS_TEXT:
            subfields = _text_subfields(subfields, field, kind)
            break
    field.mark_published(subfields)
    return _heading_from(subfields, field, kind)


def _text_subfields(candidates: list[Subfield], field: Field, kind: str) -> list[Subfield]:
    """Return those of a field's subfields that make up the text of its heading."""
    ignored_codes = _CONTROL_SUBFIELDS + _RELATOR_SUBFIELDS.get(kind, "")
    # Library systems keep their own data in subfields such as $#, $= and $L, whose codes are not small letters.
    # But a heading that has no $a may have had its codes typed in capitals.
    is_text = str.islower if field.first("a") else str.isalpha
    return [(code, value) for code, value in candidates if code not in ignored_codes and is_text(code)]


def in_any_thesaurus(name: str) -> tuple[str, str] | None:
    """Return the thesaurus in a name that `Heading.name` made, and the name without it. Return None if it has none."""
    if not name.startswith("heading|"):
        return None
    _, thesaurus, kind_and_text = name.split("|", 2)
    return (thesaurus, f"heading|*|{kind_and_text}") if thesaurus not in ("", "*") else None


def heading_of_text(text: str, kind: str) -> Heading | None:
    """Return the heading that a note cites as plain text."""
    return take_heading(Field("", "  ", [("a", text)]), kind)


def text_in_format_1(field: Field) -> str:
    """Return the normalised heading as format 1's reader had it, with local subfields and non-sorting marks."""
    kind = field.tag[1:]
    ignored_codes = _CONTROL_SUBFIELDS + _RELATOR_SUBFIELDS.get(kind, "")
    subfields = [subfield for subfield in field.as_written().subfields if subfield[0] not in ignored_codes]
    heading = _heading_from(subfields, field, kind)
    return heading.normalised_text if heading else ""


def thesaurus_codes(code: str) -> tuple[str, ...]:
    """Return a code from 040 $f or $2, and then that code without its language or edition if it has one (yso/fin)."""
    code = code.lower().rstrip(". ")
    thesaurus, _, suffix = code.partition("/")
    return (code, thesaurus) if suffix else (thesaurus,)


def _heading_from(subfields: list[Subfield], field: Field, kind: str) -> Heading | None:
    parts: list[tuple[str, str]] = []
    text = unpunctuated = ""
    for code, value in subfields:
        if parts:
            separator = "--" if code in SUBDIVISIONS else " "
            text += separator
            unpunctuated += separator
        text += value
        unpunctuated += value.rstrip(_FINAL_PUNCTUATION)
        if code in SUBDIVISIONS:
            parts.append((SUBDIVISIONS[code], value))
        elif code == "t":
            parts.append((MADSRDF.Title, value))
        elif not parts:
            main_type = MADSRDF.FamilyName if is_family_name(field, kind) else HEADING_TYPES.get(kind, MADSRDF.Topic)
            parts.append((main_type, value))
        else:
            part_type, part_text = parts[-1]
            parts[-1] = part_type, f"{part_text} {value}"
    if not parts:
        return None
    normalised_text = " ".join(unpunctuated.casefold().replace(",", " ").split())
    return Heading(kind, parts, text, normalised_text)


def is_family_name(field: Field, kind: str) -> bool:
    """Tell whether a field names a family, which an X00 shows by a first indicator of 3."""
    return kind == PERSONAL_NAME and field.indicators[0] == "3"
