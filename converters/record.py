"""A record before and after it has an address."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from hashlib import blake2b
from typing import NamedTuple
from urllib.parse import unquote

from converters.minting.identifiers import without_scheme
from converters.problems import Place, Problem, Skip
from converters.rdf.terms import Triple, digest, from_text, iri

# Stands for a draft's address in its IRIs until one is minted. No valid term holds this character unescaped.
SELF = "\0"

# The source key of the record that describes the dataset itself.
DATASET_KEY = ""


class Role(IntEnum):
    """What a name is to the record that bears it. The numbers are stored."""

    URI = 1  # a URI of the thing or of one of its parts
    KEY = 2  # another identifier or a heading, by which it can be referred to and looked up
    CITED = 3  # an outside subject whose description travels with the record
    FORMER = 4  # a URI on the site that one of its parts used to have


# By its text, the role of each name that a record bears.
Names = dict[str, Role]


def name_hash(text: str) -> int:
    """Names are compared and stored as 64 bits. Spellings of one URI hash alike."""
    spelling = without_scheme(unquote(text) if "%" in text else text)
    return int.from_bytes(blake2b(spelling.encode(errors="replace"), digest_size=8).digest(), signed=True)


def fallback_key(*texts: str) -> str:
    """A lesser number together with what the record says of itself. Neither alone proves that two records are one."""
    return digest("|".join(" ".join(text.casefold().split()) for text in texts), 16)


class Reference(NamedTuple):
    """A link to a record whose URI is not known yet. The first of `names` that a record bears decides."""

    subject: str
    predicate: str
    names: tuple[str, ...]
    text: str
    # Stated in place of the link for as long as no record answers to it.
    fallback: tuple[Triple, ...] = ()
    # Whether the target may be in another dataset of the site, as a book's subject heading is.
    site_wide: bool = False
    # Whether every record that bears the name is meant, as with the successors of a split heading.
    many: bool = False
    # The part of the target to link to, in place of its main thing.
    fragment: str = ""

    def links(self, targets: list[str]) -> list[Triple]:
        """No links if there is no target, or a choice of them."""
        uris = [uri.partition("#")[0] + self.fragment if self.fragment else uri for uri in sorted(targets)]
        return [(self.subject, self.predicate, iri(uri)) for uri in uris if self.many or len(uris) == 1]


class Alias(NamedTuple):
    """An address that should lead to a record. `key` is that of the record that used to be there, if any."""

    address: str
    key: str | None = None


@dataclass(slots=True)
class MappedRecord:
    """What a converter makes of one source record."""

    key: str
    address: str
    place: Place
    topic: str = SELF
    triples: list[Triple] = field(default_factory=list)
    names: Names = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    aliases: list[Alias] = field(default_factory=list)
    # Weaker keys that the record may have been loaded under before it gained `key`.
    former_keys: tuple[str, ...] = ()
    # What would stay if `key` were corrected, each made by `spare_key`. The registry remembers them.
    fallback_keys: tuple[str, ...] = ()
    # Orders two states of one record in the same load, as MARC 005 does.
    revised: str = ""
    # The address is the source's own URI, so a suffix would break it.
    fixed: bool = False
    # Drafts of one key with different parts make one record together, as translations of a class do.
    part: str = ""
    # Made by the converter and not by a row of the source, as a shared organism is. Such records are not counted.
    derived: bool = False
    # The keys of parts that compete for the short fragment: one of them is #img and the others are #img-{key}.
    part_keys: tuple[str, ...] = ()

    def add(self, predicate: str, value: str, subject: str = "") -> None:
        self.triples.append((subject or f"<{self.topic}>", predicate, value))

    def known_as(self, *names: str, role: Role = Role.KEY) -> None:
        for name in names:
            self.names[name] = min(role, self.names.get(name, role))

    def absorb(self, other: "MappedRecord") -> None:
        self.triples += other.triples
        self.names |= other.names
        self.references += other.references
        self.aliases += other.aliases


@dataclass(slots=True)
class Record:
    """One identifier and the triples about it and its parts.

    `address` is the URL that answers for the record, and `uri` is the thing that it describes. `triples` holds
    terms in their N-Triples spelling. `ntriples()` gives them as text. The rest is internal.
    """

    key: str
    address: str
    uri: str
    text: str
    place: Place
    names: Names
    open_references: list[Reference]
    aliases: list[Alias]
    fallback_keys: tuple[str, ...] = ()
    derived: bool = False

    @property
    def triples(self) -> list[Triple]:
        return from_text(self.text)

    def ntriples(self) -> str:
        return self.text


Outcome = MappedRecord | Problem | Skip

# A share of a converter's work that can be pickled and done in another process.
Batch = Callable[[], Iterable[Outcome]]
