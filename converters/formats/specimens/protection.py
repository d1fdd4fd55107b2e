"""Withholds where protected species grow, before a row becomes triples."""

import re
import unicodedata
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from converters.formats.specimens import measures
from converters.formats.specimens.values import Values, with_hemispheres
from converters.formats.specimens.vocabulary import DETERMINATION, INFRASPECIFIC, LINKS, RANKS, REGION
from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings, sources

WITHHELD = "Locality, habitat, exact coordinates, remarks and images are withheld to protect the species."

# What may be published is listed, and not what may not, because any free text can give a place away.
SAFE = {
    *("id", "coreid", "occurrenceID", "organismID", "recordID", "gbifID", "identificationID", "row", "isCurrent"),
    *("institutionCode", "collectionCode", "ownerInstitutionCode", "catalogNumber", "otherCatalogNumbers"),
    *("basisOfRecord", "datasetName", "preparations", "disposition", "modified", "license", "rights", "rightsHolder"),
    *("recordedBy", "recordNumber", "eventDate", "year", "month", "day", "sex", "lifeStage", "individualCount"),
    *("identifier", "providerManagedID", "creator", "created", "type"),
    *REGION,
    *INFRASPECIFIC,
    *(term for term in DETERMINATION if not term.endswith(("Remarks", "References", "verbatimIdentification"))),
    *(term for term in LINKS if term not in ("locationID", "higherGeographyID")),
}
_NAMES = (
    "scientificName",
    "acceptedNameUsage",
    "originalNameUsage",
    "previousIdentifications",
    "verbatimIdentification",
)
_NAME_PARTS = ("genus", "specificEpithet", "infraspecificEpithet", *INFRASPECIFIC)
NAMING = {*_NAMES, *RANKS, "specificEpithet", "higherClassification"}
_NOT_EPITHETS = set("x var subsp ssp f fo forma cf aff sp spp ex et de van von in".split())  # noqa: SIM905
_NO = {"", "0", "0.0", "n", "no", "f", "false", "none", "public"}


class Protection(NamedTuple):
    # By first word, the epithets that must follow, and the name as it is listed.
    taxa: dict[str, list[tuple[set[str], str]]]
    grid: str

    def covers(self, values: Values) -> bool:
        """A flag that is not plainly no counts as yes."""
        flags = (flag for term in ("localitySecurity", "protected") for flag in values.get(term, "").split("|"))
        return any(flag.lower() not in _NO for flag in flags) or bool(self.listed(values))

    def listed(self, values: Values) -> set[str]:
        """The names on the list that a row has."""
        if not self.taxa:
            return set()
        parts = " ".join(values.get(term, "") for term in _NAME_PARTS)
        names = (parts, *(values[term] for term in NAMING.intersection(values)))
        return {
            name
            for words in map(_words, names)
            for position, word in enumerate(words)
            for epithets, name in self.taxa.get(word, ())
            if epithets <= set(map(_stem, words[position + 1 :]))
        }

    def withheld(self, values: Values) -> Values:
        safe = {term: text for term, text in values.items() if term in SAFE}
        safe["informationWithheld"] = WITHHELD
        safe["dataGeneralizations"] = "The place is given no more closely than its county."
        try:
            exact = [
                measures.degrees(with_hemispheres(values).get(f"decimal{axis}", ""), axis)
                for axis in measures.AXES
                if self.grid
            ]
        except ValueError:
            return safe
        if exact:
            safe["decimalLatitude"], safe["decimalLongitude"] = (
                str(Decimal(each).quantize(Decimal(self.grid))) for each in exact
            )
            # Half the diagonal of a grid square at the equator.
            safe["coordinateUncertaintyInMeters"] = str(round(float(self.grid) * 78_700))
            safe["dataGeneralizations"] = f"Coordinates are rounded to {self.grid} degrees."
        return safe


def of(job: Job) -> Protection:
    taxa: dict[str, list[tuple[set[str], str]]] = {}
    for source in sources.expand([job.options.protect] if job.options.protect else [], job.cleanup):
        if source.head().startswith((b"PK", b"\xd0\xcf")):
            raise SourceError(source.place, "save the list of protected taxa as text, with one name on each line.")
        with encodings.open_text(source, encodings.detect(source, job)) as text:
            for line in text:
                # Every cell is tried, so that a list with other columns still protects what it names.
                listed = line.partition("#")[0].strip()
                for cell in re.split(r"[,;\t|]", listed) + re.findall(r"\(([A-Z][a-z]+ [a-z]{3}[^()]*)\)", listed):
                    genus, *epithets = _listed_name(cell) or [""]
                    # A row may abbreviate the genus.
                    for first in filter(None, (genus, genus[:1] if epithets else "")):
                        taxa.setdefault(first, []).append((set(map(_stem, epithets)), listed))
        if not taxa:
            raise SourceError(source.place, "the list of protected taxa is empty. Put one name on each line.")
    return Protection(taxa, job.options.generalise)


def _listed_name(text: str) -> tuple[str, ...]:
    """The genus and its epithets, without the authors. In doubt it is shorter, and so protects more."""
    typed = re.sub(r"\([^)]*\)|×", " ", text.strip(" \"'\r\n")).split()
    name = _words(" ".join(typed[:1]))
    for before, word in pairwise(typed):
        follows_rank = before.lower().rstrip(".") in ("var", "subsp", "ssp", "forma")
        is_second = len(name) == 1 and not word.endswith(".") and (word.islower() or word.isupper() or len(typed) == 2)
        if follows_rank or is_second:
            name += _words(word)
    return tuple(name)


def _stem(epithet: str) -> str:
    """Floras differ in the endings of an epithet."""
    return re.sub(r"(?<=...)(us|um|a|is|e|ii?|ae)$", "", epithet)


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode().replace("-", "")
    return [word for word in re.findall("[a-z]+", letters) if word not in _NOT_EPITHETS]
