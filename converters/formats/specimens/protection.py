"""Withhold where protected species grow, before a row becomes triples."""

import re
import unicodedata
from decimal import Decimal
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from converters.formats.specimens import dates, measures
from converters.formats.specimens.names import names_in
from converters.formats.specimens.values import with_hemispheres
from converters.formats.specimens.vocabulary import (
    INFRASPECIFIC,
    RANKS,
    REGION,
    RIGHTS,
    STAND_INS,
    TERMS_BY_KIND,
    UNREAD_COORDINATE_PARTS,
    whole_term,
)
from converters.formats.specimens.working_row import Values
from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings, sources

WITHHELD_NOTE = "Locality, habitat, exact coordinates, remarks and images are withheld to protect the species."
# A record that only could be of a protected species has this note. Unlike the other, it erases no history.
DOUBT_NOTE = "Locality, habitat, exact coordinates, remarks and images are withheld in case a species needs protection."

# This lists the terms that may be published, and not those that may not, because any free text can give a place away.
# A term that is added to the vocabulary is withheld until it is added here. An eventID never is, because it would lead
# to the place of an unprotected specimen from the same event.
_SAFE_TERMS = {
    *("id", "coreid", "occurrenceID", "organismID", "recordID", "gbifID", "identificationID", "row", "isCurrent"),
    *("institutionCode", "collectionCode", "ownerInstitutionCode", "catalogNumber", "otherCatalogNumbers"),
    *("basisOfRecord", "datasetName", "preparations", "disposition", "modified", "license", "rights", "rightsHolder"),
    *("recordedBy", "recordNumber", "eventDate", "year", "month", "day", "sex", "lifeStage", "individualCount"),
    *("identifier", "providerManagedID", "creator", "created", "type"),
    *("materialEntityID", "materialEntityCategory", "typeOfType", "eventCategory"),
    *("scientificName", "scientificNameAuthorship", "identificationQualifier", "identifiedBy", "dateIdentified"),
    *("typeStatus", "genericName", "infragenericEpithet", "specificEpithet", "infraspecificEpithet", "cultivarEpithet"),
    *("taxonRank", "verbatimTaxonRank", "vernacularName", "higherClassification", "taxonFormula", "identificationType"),
    *("acceptedNameUsage", "parentNameUsage", "originalNameUsage", "nameAccordingTo", "namePublishedIn"),
    *("namePublishedInYear", "nomenclaturalCode", "nomenclaturalStatus", "taxonomicStatus"),
    *("identificationVerificationStatus", "collectionID", "datasetID", "institutionID", "recordedByID"),
    *("identifiedByID", "taxonID", "scientificNameID", "taxonConceptID", "nameAccordingToID", "namePublishedInID"),
    *("acceptedNameUsageID", "parentNameUsageID", "originalNameUsageID"),
    *REGION,
    *RANKS,
    *INFRASPECIFIC,
}
# A column that holds a part of a term, such as a collector's surname, is as safe as the term.
PUBLISHABLE_TERMS = _SAFE_TERMS | {term for term in TERMS_BY_KIND["occurrences"] if whole_term(term) in _SAFE_TERMS}
# These are not published for a protected record, but a row that has only these gives no place.
_TERMS_WITHOUT_PLACE = {
    *RIGHTS,
    "localitySecurity",
    "protected",
    "informationWithheld",
    "dataGeneralizations",
    UNREAD_COORDINATE_PARTS,
}
# Each of these terms is searched for the names of protected taxa.
TAXON_NAME_TERMS = {
    "scientificName",
    "acceptedNameUsage",
    "originalNameUsage",
    "previousIdentifications",
    "verbatimIdentification",
    "specificEpithet",
    "higherClassification",
    "taxonFormula",
    "typifiedName",
    *RANKS,
    *(term for term in STAND_INS if STAND_INS[term] in ("scientificName", "genus", "specificEpithet")),
}
_NAME_PART_TERMS = ("genus", "genericName", "specificEpithet", "infraspecificEpithet", *INFRASPECIFIC)
_NOT_EPITHETS = set("x var subsp ssp f fo forma cf aff sp spp ex et de van von in".split())  # noqa: SIM905
_WORDS_FOR_NO = {"", "0", "0.0", "n", "no", "f", "false", "none", "public"}
_LEAST_LIKENESS = 0.85

# This is half the diagonal of a square of one degree at the equator.
_UNCERTAINTY_IN_METRES_PER_DEGREE = 78_700
# Workbooks are ZIP or OLE files.
_WORKBOOK_SIGNATURES = (b"PK", b"\xd0\xcf")
# A list may give a scientific name after a common one, as in "Venus flytrap (Dionaea muscipula)".
_NAME_IN_BRACKETS = re.compile(r"\(([A-Z][a-z]+ [a-z]{3}[^()]*)\)")
_BRACKETED_TEXT_OR_HYBRID_SIGN = re.compile(r"\([^)]*\)|×")
_CELL_SEPARATOR = re.compile(r"[,;\t|]")
_LATIN_ENDING = re.compile(r"(?<=...)(us|um|a|is|e|ii?|ae)$")


class ListedTaxon(NamedTuple):
    """Hold the stems of the epithets that must follow a protected name's first word, and its line in the list."""

    epithet_stems: set[str]
    line: str


class Protection(NamedTuple):
    """Decide which rows are protected, and what may be published of them."""

    # The taxa are keyed by the first word of their names.
    taxa: dict[str, list[ListedTaxon]]
    # Coordinates are rounded to this many degrees, or are withheld if it is "".
    grid: str

    def covers(self, values: Values) -> bool:
        """Return whether a row is flagged or names a listed taxon."""
        is_flagged = is_flag_set(values.get("localitySecurity", "")) or is_flag_set(values.get("protected", ""))
        return is_flagged or bool(self.listed_names_in(values))

    def listed_names_in(self, values: Values) -> set[str]:
        """Return the lines of the list that name a taxon in this row."""
        if not self.taxa:
            return set()
        names = [values[term] for term in TAXON_NAME_TERMS.intersection(values)]
        names.append(" ".join(values.get(term, "") for term in _NAME_PART_TERMS))
        names += names_in(values)
        lines = set()
        for name in set(names):
            words = name_words(name)
            for position, word in enumerate(words):
                for taxon in self.taxa.get(word, ()):
                    following_stems = set(map(_stem, words[position + 1 :]))
                    if taxon.epithet_stems <= following_stems:
                        lines.add(taxon.line)
        return lines

    def listed_names_among(self, text: str) -> set[str]:
        """Return the lines of the list whose genus and epithets are all among a text's words, in any order."""
        words = set(name_words(text))
        taxa = [taxon for word in words.intersection(self.taxa) if len(word) > 1 for taxon in self.taxa[word]]
        stems = set(map(_stem, words)) if taxa else set()
        # A lone word in a line of several cells may be a status or a state, which any text could have.
        taxa = [taxon for taxon in taxa if taxon.epithet_stems or not _CELL_SEPARATOR.search(taxon.line)]
        return {taxon.line for taxon in taxa if taxon.epithet_stems <= stems}

    def species_mentioned_in(self, text: str) -> set[str]:
        """Return the lines of the list whose genus and epithet stand together in running text."""
        lines = set()
        for word, next_word in pairwise(words := name_words(text)):
            for taxon in self.taxa.get(word, ()):
                if _stem(next_word) in taxon.epithet_stems and taxon.epithet_stems <= set(map(_stem, words)):
                    lines.add(taxon.line)
        return lines

    def species_spelt_like(self, genus: str, epithet: str) -> set[str]:
        """Return the lines of the list that name a species from which this name differs by only a slip."""
        lines = set()
        for listed_genus, taxa in self.taxa.items():
            if not _is_slip_for(genus, listed_genus):
                continue
            for taxon in taxa:
                if len(taxon.epithet_stems) == 1 and _is_slip_for(_stem(epithet), min(taxon.epithet_stems)):
                    lines.add(taxon.line)
        return lines

    def lists_species(self) -> bool:
        """Return whether the list names any species, and not only genera and families."""
        return any(taxon.epithet_stems for taxa in self.taxa.values() for taxon in taxa)

    def all_listed_names(self) -> set[str]:
        """Return every line of the list that names a taxon."""
        lines: set[str] = set()
        for taxa in self.taxa.values():
            lines.update(taxon.line for taxon in taxa)
        return lines

    def redact(self, values: Values) -> Values:
        """Return the values that are safe to publish, with rounded coordinates if there is a grid."""
        safe = {term: text for term, text in values.items() if term in PUBLISHABLE_TERMS}
        safe["informationWithheld"] = DOUBT_NOTE if values.get("informationWithheld") == DOUBT_NOTE else WITHHELD_NOTE
        safe["dataGeneralizations"] = "The place is given no more closely than its county."
        if not self.grid:
            return safe
        exact = with_hemispheres(values)
        try:
            latitude = measures.decimal_degrees(exact.get("decimalLatitude", ""), "Latitude")
            longitude = measures.decimal_degrees(exact.get("decimalLongitude", ""), "Longitude")
        except ValueError:
            return safe
        grid = Decimal(self.grid)
        safe["decimalLatitude"] = str(Decimal(latitude).quantize(grid))
        safe["decimalLongitude"] = str(Decimal(longitude).quantize(grid))
        safe["coordinateUncertaintyInMeters"] = str(round(float(self.grid) * _UNCERTAINTY_IN_METRES_PER_DEGREE))
        safe["dataGeneralizations"] = f"Coordinates are rounded to {self.grid} degrees."
        return safe


def is_flag_set(flags: str) -> bool:
    """Return whether any of the flags, which are joined with |, is set. One that is not plainly no counts as yes."""
    return not _WORDS_FOR_NO.issuperset(flags.lower().split("|"))


def gives_place(values: Values) -> bool:
    """Return whether a row has any value that could tell a place more closely than its county."""
    return not (values.keys() - PUBLISHABLE_TERMS) <= _TERMS_WITHOUT_PLACE


def has_only_numbers_and_months(date: str) -> bool:
    """Return whether a date, as it was typed, has no other words, which could tell a place."""
    return all(dates.month_number(word).isdecimal() for word in re.findall(r"[^\W\d]{3,}", date))


def shares_word(listed_name: str, text: str) -> bool:
    """Return whether a text has any word of a listed name."""
    return not set(map(_stem, name_words(listed_name))).isdisjoint(map(_stem, name_words(text)))


def read_protection(job: Job) -> Protection:
    """Return the protection that the job's options ask for, reading the list of taxa if --protect names one."""
    taxa: dict[str, list[ListedTaxon]] = {}
    paths = [job.options.protect] if job.options.protect else []
    for source in sources.list_sources(paths, job.cleanup):
        if source.head().startswith(_WORKBOOK_SIGNATURES):
            raise SourceError(source.place, "save the list of protected taxa as text, with one name on each line.")
        with encodings.open_text(source, encodings.detect(source, job)) as text:
            for line in text:
                without_comment = line.partition("#")[0].strip()
                _add_taxa(taxa, without_comment)
        if not taxa:
            raise SourceError(source.place, "the list of protected taxa is empty. Put one name on each line.")
    return Protection(taxa, job.options.generalise)


def _add_taxa(taxa: dict[str, list[ListedTaxon]], line: str) -> None:
    """Add the taxa that one line of the list names."""
    # Every cell is tried, so that a list with other columns still protects what it names.
    for cell in _CELL_SEPARATOR.split(line) + _NAME_IN_BRACKETS.findall(line):
        name = _genus_and_epithets(cell)
        if not name:
            continue
        genus, *epithets = name
        taxon = ListedTaxon(set(map(_stem, epithets)), line)
        taxa.setdefault(genus, []).append(taxon)
        if epithets:
            # A row may abbreviate the genus to its initial.
            taxa.setdefault(genus[0], []).append(taxon)


def _genus_and_epithets(text: str) -> list[str]:
    """Return the words of a listed name without its authors. In doubt the name is shorter, and so protects more."""
    words = _BRACKETED_TEXT_OR_HYBRID_SIGN.sub(" ", text.strip(" \"'\r\n")).split()
    if not words:
        return []
    name = name_words(words[0])
    for previous_word, word in pairwise(words):
        follows_rank = previous_word.lower().rstrip(".") in ("var", "subsp", "ssp", "forma")
        could_be_epithet = not word.endswith(".") and (word.islower() or word.isupper() or len(words) == 2)
        is_specific_epithet = len(name) == 1 and could_be_epithet
        if follows_rank or is_specific_epithet:
            name += name_words(word)
    return name


def _stem(epithet: str) -> str:
    """Return an epithet without its Latin ending, because floras differ in those."""
    return _LATIN_ENDING.sub("", epithet)


def _is_slip_for(word: str, listed_word: str) -> bool:
    """Return whether two words are the same but for about one letter in seven."""
    # Real names often differ only at the start, as microphylla and macrophylla do.
    return word[:2] == listed_word[:2] and SequenceMatcher(None, word, listed_word).ratio() >= _LEAST_LIKENESS


def name_words(text: str) -> list[str]:
    """Return a name's words in lower-case ASCII, without rank abbreviations, qualifiers and particles."""
    letters = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    words = re.findall("[a-z]+", letters.replace("-", ""))
    return [word for word in words if word not in _NOT_EPITHETS]
