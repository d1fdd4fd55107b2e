"""Define a record before its address is minted (`MappedRecord`) and after (`Record`)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from hashlib import blake2b
from typing import NamedTuple
from urllib.parse import unquote

from converters.problems import Notice, Place
from converters.rdf.terms import Triple, digest, from_ntriples, iri
from converters.uris import without_scheme

# This stands for a record's address in its IRIs until one is minted. No valid term holds this character unescaped.
SELF = "\0"

# The source key of the record that describes the dataset itself.
DATASET_KEY = ""


class Role(IntEnum):
    """Say how a name relates to the record that has it. The numbers are stored, and the lowest is the strongest.

    A name is any text by which a record can be found: a URI, an identifier, a heading or a notation.
    """

    # The name is a URI of the thing or of one of its parts.
    URI = 1
    # The name is another identifier or a heading, by which the record can be referred to and looked up.
    KEY = 2
    # The name is the URI of an outside subject whose description is published with the record.
    CITED = 3
    # The name is a URI on the site that one of the record's parts used to have.
    FORMER = 4


# The names of one record, each with its role.
Names = dict[str, Role]


def name_hash(text: str) -> int:
    """Return the 64-bit hash by which a name is compared and stored. Spellings of one URI have the same hash."""
    spelling = without_scheme(unquote(text) if "%" in text else text)
    return int.from_bytes(blake2b(spelling.encode(errors="replace"), digest_size=8).digest(), signed=True)


def fallback_key(*texts: str) -> str:
    """Hash a secondary id and descriptive fields, to recognise a record whose main id was corrected.

    Both are needed, because neither alone proves that two records are the same.
    """
    normalised = [" ".join(text.casefold().split()) for text in texts]
    return digest("|".join(normalised), 16)


class Reference(NamedTuple):
    """Describe a link to a record whose URI is not known yet."""

    subject: str
    predicate: str
    # The names that the target may have. The first one that any record has decides.
    names: tuple[str, ...]
    # The target as the source wrote it, for messages.
    text: str
    # These triples are stated in place of the link for as long as no record matches.
    fallback: tuple[Triple, ...] = ()
    # Whether the target may be in another dataset of the site, as a book's subject heading is.
    site_wide: bool = False
    # Whether every record that has the name is meant, as with the successors of a split heading.
    many: bool = False
    # The part of the target to link to, in place of its main thing.
    fragment: str = ""

    def links(self, targets: list[str]) -> list[Triple]:
        """Return the triples that link to these URIs. There are none if the target is missing or ambiguous."""
        if len(targets) != 1 and not self.many:
            return []
        uris = sorted(targets)
        if self.fragment:
            uris = [uri.partition("#")[0] + self.fragment for uri in uris]
        return [(self.subject, self.predicate, iri(uri)) for uri in uris]


class Alias(NamedTuple):
    """Describe an address that should redirect to a record. `key` is the source key of any record that was there."""

    address: str
    key: str | None = None


# An origin has the digest of a source record, its notices as counts, and the number of its values that are published.
Origin = tuple[int, bytes, int]


@dataclass(slots=True)
class MappedRecord:
    """Hold what a converter makes of one source record, before the record has its final address."""

    # The source key identifies the record from one load to the next. It is a word for the type of identifier, a
    # space, and the identifier, such as "id 1.2".
    key: str
    # The address that the record asks for. The minter adds a suffix if another record wants it too.
    address: str
    place: Place
    # The URI of the thing that the record describes.
    topic: str = SELF
    triples: list[Triple] = field(default_factory=list)
    names: Names = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    aliases: list[Alias] = field(default_factory=list)
    # Weaker keys that the record may have been loaded under before it gained `key`.
    former_keys: tuple[str, ...] = ()
    # Hashes, made by `fallback_key`, that would stay the same if `key` were corrected. The registry remembers them.
    fallback_keys: tuple[str, ...] = ()
    # A timestamp, such as MARC 005, that orders two versions of one record in the same load.
    revised: str = ""
    # Whether the address is the source's own URI, which a suffix would break.
    fixed: bool = False
    # Records with one key and different values here are merged into one, as the translations of a class are.
    part: str = ""
    # Whether the converter made the record itself, as it does a shared organism. Such records are not counted.
    derived: bool = False
    # The keys of parts that compete for the short fragment: one of them is #img and the others are #img-{key}.
    part_keys: tuple[str, ...] = ()
    # The pipeline sets this if the record comes from one source record, which a later load may skip.
    origin: Origin | None = None

    def add(self, predicate: str, value: str, subject: str = "") -> None:
        """Add a triple about the record's topic, or about `subject` if one is given."""
        self.triples.append((subject or f"<{self.topic}>", predicate, value))

    def add_names(self, *names: str, role: Role = Role.KEY) -> None:
        """Add names by which the record can be found. A name that it already has keeps the stronger role."""
        for name in names:
            if name not in self.names or role < self.names[name]:
                self.names[name] = role

    def merge(self, other: "MappedRecord") -> None:
        """Add the content of another part of the same record."""
        self.triples += other.triples
        self.names |= other.names
        self.references += other.references
        self.aliases += other.aliases
        self.origin = None


@dataclass(slots=True)
class Record:
    """Hold one identifier, and the triples about it and its parts.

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
        """Return the triples, with each term in its N-Triples spelling."""
        return from_ntriples(self.text)

    def ntriples(self) -> str:
        """Return the triples as N-Triples text."""
        return self.text


# A converter yields one or more of these for each source record.
Outcome = MappedRecord | Notice

# A batch is a share of a converter's work that can be pickled and done in another process.
Batch = Callable[[], Iterable[Outcome]]
