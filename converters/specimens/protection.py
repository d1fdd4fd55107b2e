"""Withholds where protected species grow, before a row becomes triples."""

import re
import unicodedata
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings, sources
from converters.specimens import measures
from converters.specimens.values import Values
from converters.specimens.vocabulary import DETERMINATION, LINKS, RANKS, REGION

WITHHELD = "Locality, habitat, exact coordinates, remarks and images are withheld to protect the species."

# What may be published is listed, and not what may not, because any free text can give a place away.
SAFE = {
    *("id", "coreid", "occurrenceID", "organismID", "recordID", "gbifID", "identificationID", "row", "isCurrent"),
    *("institutionCode", "collectionCode", "ownerInstitutionCode", "catalogNumber", "otherCatalogNumbers"),
    *("basisOfRecord", "datasetName", "preparations", "disposition", "modified", "license", "rights", "rightsHolder"),
    *("recordedBy", "recordNumber", "eventDate", "year", "month", "day", "sex", "lifeStage", "individualCount"),
    *("identifier", "providerManagedID", "creator", "created", "type"),
    *REGION,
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
_NOT_EPITHETS = {
    "x",
    "var",
    "subsp",
    "ssp",
    "f",
    "fo",
    "forma",
    "cf",
    "aff",
    "sp",
    "spp",
    "ex",
    "et",
    "de",
    "van",
    "von",
    "in",
}
_NO = {"", "0", "0.0", "n", "no", "f", "false", "none", "public"}


class Protection(NamedTuple):
    # By first word, the epithets that must follow.
    taxa: dict[str, list[tuple[str, ...]]]
    grid: str

    def covers(self, values: Values) -> bool:
        """A flag that is not plainly no counts as yes."""
        if any(
            flag.lower() not in _NO
            for term in ("localitySecurity", "protected")
            for flag in values.get(term, "").split("|")
        ):
            return True
        if not self.taxa:
            return False
        parts = " ".join(values.get(term, "") for term in ("genus", "specificEpithet", "infraspecificEpithet"))
        for words in map(
            _words, (parts, *(values.get(term, "") for term in (*_NAMES, *RANKS, "higherClassification")))
        ):
            for position, word in enumerate(words):
                if any(set(epithets) <= set(words[position + 1 :]) for epithets in self.taxa.get(word, ())):
                    return True
        return False

    def withheld(self, values: Values) -> Values:
        safe = {term: text for term, text in values.items() if term in SAFE}
        safe["informationWithheld"] = WITHHELD
        safe["dataGeneralizations"] = "The place is given no more closely than its county."
        try:
            exact = [measures.degrees(values.get(f"decimal{axis}", ""), axis) for axis in measures.AXES if self.grid]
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
    taxa: dict[str, list[tuple[str, ...]]] = {}
    for source in sources.expand([job.options.protect] if job.options.protect else [], job.cleanup):
        if source.head().startswith((b"PK", b"\xd0\xcf")):
            raise SourceError(source.place, "save the list of protected taxa as text, with one name on each line.")
        with encodings.open_text(source, encodings.detect(source, job)) as text:
            for line in text:
                # Every cell is tried, so that a list with other columns still protects what it names.
                for cell in re.split(r"[,;\t|]", line.partition("#")[0]):
                    if name := _listed_name(cell):
                        taxa.setdefault(name[0], []).append(name[1:])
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
        if follows_rank or is_second or (len(typed) == 3 and word.islower()):
            name += _words(word)
    return tuple(name)


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode().replace("-", "")
    return [word for word in re.findall("[a-z]+", letters) if word not in _NOT_EPITHETS]
