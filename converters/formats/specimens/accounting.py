"""Count the values that a row has for terms which its kind of record has no place for."""

import re
from collections.abc import Iterator

from converters.formats.specimens import determinations, identity, images, vocabulary
from converters.formats.specimens.former_reading import FORMER_TERMS
from converters.formats.specimens.occurrences import LOCATION_LINKS
from converters.formats.specimens.parts import web_link
from converters.formats.specimens.vocabulary import TERMS_BY_KIND
from converters.formats.specimens.working_row import LeftOut, Values

_DETERMINATION_IDS = {*vocabulary.DETERMINATION_LINKS, "identificationID"}
_DETERMINATION = {*vocabulary.DETERMINATION, *_DETERMINATION_IDS, "isCurrent"}
_IMAGE = {*vocabulary.IMAGE, *vocabulary.IMAGE_DATES, *vocabulary.SIZE_TERMS, "type", "format", "fileName"}
_IMAGE_IDS = ("providerManagedID", "recordID", "identifier")
# These are the terms that are published from each kind of row. A related row is a part of another row's record.
_PUBLISHED = {
    "occurrences": set(TERMS_BY_KIND["occurrences"]) - {"id", "coreid"},
    "organisms": {
        *_DETERMINATION,
        *(*vocabulary.SPECIMEN, *vocabulary.ORGANISM, *vocabulary.OCCURRENCE, *vocabulary.RIGHTS),
        *(*vocabulary.LOCATION, *LOCATION_LINKS),
        *("organismID", "collectionID", "datasetID", "institutionID", "recordedByID", "digitalSpecimenID"),
        *("eventDate", "fieldNumber", "modified", "type"),
    },
    "images": {*_IMAGE, *vocabulary.LOCATION, "organismID", "occurrenceRemarks", "informationWithheld"},
    "related determinations": {*_DETERMINATION, "recordID"},
    "related images": _IMAGE,
}
_ADDED_TERMS = {*FORMER_TERMS, "dataGeneralizations", "formerAddress", "row"}
_KEYS_AND_FLAGS = {"id", "coreid", "localitySecurity", "protected"}
_MEDIA_KIND = re.compile(r"(?i)(^|/)((still ?|moving)?image|sound|text)$")
_YES_OR_NO = determinations.WORDS_FOR_CURRENT | determinations.WORDS_FOR_FORMER
_NOUNS = {
    "occurrences": "a specimen",
    "organisms": "an organism",
    "images": "an image",
    "related determinations": "a determination",
    "related images": "an image of a specimen",
}


def unpublished(kind: str, values: Values, main_values: Values) -> Iterator[LeftOut]:
    """Yield each term of a standardised row that is not published, unless the record has its value anyway.

    `main_values` is the main row of the record, which may be the same row.
    """
    for term in sorted(values.keys() - _PUBLISHED[kind] - _ADDED_TERMS):
        if _is_published_otherwise(kind, term, values, main_values):
            continue
        if term in _KEYS_AND_FLAGS:
            yield LeftOut(term, "it is only a key or a flag", on_purpose=True)
        elif term == "modified":
            yield LeftOut(term, "it only says when the row of a determination was edited", on_purpose=True)
        else:
            yield LeftOut(term, f"the description of {_NOUNS[kind]} has no place for it", on_purpose=False)
    if kind in ("occurrences", "organisms") and values.keys().isdisjoint(vocabulary.DETERMINATION):
        for term in sorted(_DETERMINATION_IDS.intersection(values)):
            yield LeftOut(term, "the row has no name or other term of a determination", on_purpose=False)
    identifiers = {values[term] for term in ("identificationID", "recordID") if term in values}
    if kind == "related determinations" and len(identifiers) > 1:
        yield LeftOut("recordID", "the determination has an identificationID", on_purpose=True)
    if "isCurrent" in values and values["isCurrent"].lower() not in _YES_OR_NO:
        yield LeftOut("isCurrent", "it is neither yes nor no", on_purpose=False)
    yield from _unusable_sizes(values)
    if kind.endswith("images"):
        yield from _unusable_image_terms(values)


def _is_published_otherwise(kind: str, term: str, values: Values, main_values: Values) -> bool:
    text = values[term]
    if kind.endswith("images") and term in _IMAGE_IDS:
        own_identifier = next(values[other] for other in _IMAGE_IDS if other in values)
        return text in (own_identifier, values.get("bestQualityAccessURI"))
    if values is not main_values:
        # The key that joins a related row is counted, or published, with the main row.
        return term == "coreid" or text == main_values.get(term)
    if term != "id" or kind != "occurrences":
        return False
    is_occurrence_id = "occurrenceID" not in values and identity.is_global(text)
    return is_occurrence_id or text in (values.get("occurrenceID"), values.get("catalogNumber"))


def _unusable_image_terms(values: Values) -> Iterator[LeftOut]:
    if "type" in values and not _MEDIA_KIND.search(values["type"]):
        yield LeftOut("type", "it is not StillImage, MovingImage, Sound or Text", on_purpose=False)
    if "format" in values and not images.web_address(values):
        yield LeftOut("format", "the image's address is not a URL", on_purpose=False)


def _unusable_sizes(values: Values) -> Iterator[LeftOut]:
    """Yield the terms of each size of an image that has no URL."""
    for term in sorted(values.keys() & vocabulary.SIZE_TERMS):
        size = next(prefix for prefix in vocabulary.SIZES.values() if term.startswith(prefix))
        address = values.get(f"{size}AccessURI", "")
        if not web_link(address.partition(" ")[0]) and not web_link(address):
            yield LeftOut(term, "the image's address is not a URL", on_purpose=False)
        elif not term.endswith("AccessURI") and not values[term].isdecimal():
            yield LeftOut(term, "it is not a whole number of pixels", on_purpose=False)
