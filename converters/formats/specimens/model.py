"""Map a row and its related rows to a record, in Darwin Core and Darwin-SW, as Baskauf's GUID guide lays it out."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from converters.formats.specimens import basis_of_record, determinations, former_reading, identity, images, vocabulary
from converters.formats.specimens.local_images import ImageStore
from converters.formats.specimens.occurrences import (
    LOCATION,
    LOCATION_LINKS,
    OCCURRENCE,
    THING,
    add_location,
    add_occurrence,
)
from converters.formats.specimens.parts import add_links, add_links_or_text, add_terms, web_link
from converters.formats.specimens.protection import Protection
from converters.formats.specimens.row_reader import RowReader
from converters.formats.specimens.values import standardise, typed_literal
from converters.formats.specimens.working_row import LeftOut, TableConventions, Values
from converters.minting.identifiers import is_served_as_is, to_id
from converters.moved_uris import MovedUris
from converters.problems import Place, Problem, rejection, warning
from converters.rdf.namespaces import DC, DCTERMS, DSW, DWC, OWL, RDF, RDFS
from converters.rdf.terms import iri, literal, parse_link, value_of
from converters.record import MappedRecord, Outcome
from converters.tables.rows import SheetRow
from converters.uris import lookup_name

# CETAF's Specimen Preview Profile repeats these terms on the specimen, so that a simple client needs no joins.
_PREVIEW_TERMS = (
    "scientificName",
    "family",
    "recordedBy",
    "recordNumber",
    "fieldNumber",
    "eventDate",
    "countryCode",
    "decimalLatitude",
    "decimalLongitude",
)


class RelatedRow(NamedTuple):
    """Hold a row of determinations or images that belongs to a record, with the conventions of its table."""

    kind: str
    row: SheetRow
    conventions: TableConventions


class Bundle(NamedTuple):
    """Hold everything that one record is made from: its main row, its related rows and its image files."""

    kind: str
    row: SheetRow
    conventions: TableConventions
    in_archive: bool
    related_rows: list[RelatedRow]
    # Each file has the values of the row that describes it, or none.
    image_files: dict[Path, Values]
    is_protected: bool


class SpecimenSettings(NamedTuple):
    """Hold what is the same for every record of a conversion, in a form that can be sent to a worker process."""

    dataset_uri: str
    site_url: str
    moved_uris: MovedUris
    publisher: str
    licence: str
    protection: Protection
    image_store: ImageStore | None


def map_bundle(bundle: Bundle, settings: SpecimenSettings) -> Iterator[Outcome]:
    """Yield the bundle's record, or the reason why it is rejected, and then any warnings."""
    return _BundleMapper(bundle, settings).outcomes()


def new_organism_record(key: str, values: Values, place: Place, settings: SpecimenSettings) -> MappedRecord:
    """Start the record of an organism, which several specimens or images may share."""
    organism_id = values.get("organismID", "")
    path = "organism/" + to_id(organism_id or identity.without_prefix(key))
    record = _new_record([key], organism_id, path, place, settings)
    record.add(RDF.type, DWC.Organism)
    record.add_names(key)
    _add_identifier(record, organism_id, add_same_as=True)
    return record


def _new_record(keys: list[str], source_id: str, path: str, place: Place, settings: SpecimenSettings) -> MappedRecord:
    """Start a record at the source's own URI if the site serves that, or else at `path` in the dataset."""
    keeps_source_uri = is_served_as_is(settings.moved_uris.in_uri(source_id), settings.site_url)
    address = source_id if keeps_source_uri else f"{settings.dataset_uri}/{path}"
    return MappedRecord(keys[0], address, place, former_keys=tuple(keys[1:]), fixed=keeps_source_uri)


def _add_identifier(record: MappedRecord, identifier: str, add_same_as: bool = False) -> None:
    """State an identifier, if there is one, and let the record be looked up by it."""
    if not identifier:
        return
    record.add(DCTERMS.identifier, literal(identifier), THING)
    record.add_names(lookup_name(identifier))
    if add_same_as and identifier != record.address and (link := parse_link(identifier)):
        record.add(OWL.sameAs, link, THING)


class _BundleMapper:
    """Make the record for one bundle, and collect the warnings about it."""

    def __init__(self, bundle: Bundle, settings: SpecimenSettings) -> None:
        self._bundle = bundle
        self._settings = settings
        self._place = bundle.row.place
        self._reader = RowReader(bundle.row, settings.protection if bundle.is_protected else None)
        self._warnings = self._reader.warnings
        self._values = self._reader.read_main(bundle.kind, bundle.row, bundle.conventions)
        history = determinations.history(self._values, self._read_related_rows("determinations"))
        self._history = former_reading.tell_apart(history)
        self._current_determination = self._history[0] if self._history else {}

    def outcomes(self) -> Iterator[Outcome]:
        """Yield the record or its rejection, and then the warnings and the counts of what is not published."""
        mappers = {"occurrences": self._map_specimen, "organisms": self._map_organism, "images": self._map_image}
        outcome = mappers[self._bundle.kind]()
        yield outcome
        if not self._bundle.image_files and not self._bundle.is_protected:
            self._count_file_name(self._bundle.row)
        yield from self._warnings
        if isinstance(outcome, MappedRecord):
            yield from self._reader.unread

    def _read_related_rows(self, kind: str) -> list[Values]:
        related_rows = (related for related in self._bundle.related_rows if related.kind == kind)
        return [self._reader.read_related(*related) for related in related_rows]

    def _map_specimen(self) -> MappedRecord | Problem:
        values = self._values
        keys = identity.source_keys(self._bundle.row.values, self._bundle.in_archive)
        if not keys:
            message = (
                "nothing in the row can identify it for good: it has no occurrenceID or catalogue number. "
                "Add one, or name the columns that together identify a row with --id-columns."
            )
            return rejection(self._place, message)
        occurrence_id = identity.occurrence_id(values)
        record = _new_record(keys, occurrence_id, identity.preferred_id(values, keys[0]), self._place, self._settings)
        record.former_keys += identity.former_keys(self._bundle.row, self._bundle.in_archive)
        record.fallback_keys = self._fallback_keys()
        specimen_class = self._read_basis_of_record()
        record.add(RDF.type, specimen_class)
        self._add_title(record, identity.real_number(values, "catalogNumber"))
        record.add(DCTERMS.type, specimen_class)
        self._add_main_terms(record)
        self._add_specimen_identifiers(record, occurrence_id)
        add_occurrence(record, values, self._history, self._bundle.row.values)
        if occurrence_id:
            record.add(DCTERMS.identifier, literal(occurrence_id), OCCURRENCE)
        if occurrence_id.startswith("http") and not record.fixed and (link := parse_link(occurrence_id)):
            record.add(RDFS.seeAlso, link)
        self._add_images(record)
        return record

    def _fallback_keys(self) -> tuple[str, ...]:
        """Return the fallback keys that format 1's reader made of the row, or else those of all that it says."""
        former_keys = identity.specimen_fallback_keys(self._reader.former_values)
        return former_keys or identity.specimen_fallback_keys(self._values)

    def _map_organism(self) -> MappedRecord | Problem:
        values = self._values
        if "organismID" not in values:
            return rejection(self._place, "the organism has no organismID. Add one.")
        record = new_organism_record(identity.organism_key(values), values, self._place, self._settings)
        self._add_title(record, values.get("organismName") or to_id(values["organismID"]))
        self._add_main_terms(record)
        add_terms(record, THING, values, vocabulary.ORGANISM + vocabulary.OCCURRENCE)
        determinations.add_history(record, self._history, THING, evidence=None)
        add_links(record, THING, values, ["recordedByID"])
        if any(term in values for term in (*vocabulary.LOCATION, *LOCATION_LINKS)):
            record.add(DCTERMS.spatial, LOCATION)
            add_location(record, values)
        self._add_images(record)
        return record

    def _map_image(self) -> MappedRecord | Problem:
        """Map an image of a living organism, which is evidence in its own right and so is a record."""
        values = self._values if self._bundle.is_protected else images.with_address(self._values)
        source_id = images.source_identifier(values) or images.web_address(values) or values.get("fileName", "")
        if not source_id:
            return rejection(self._place, "the image has no identifier, address or file name. Add one.")
        key = f"image {identity.normalise(source_id)}"
        record = _new_record([key], source_id, "image/" + to_id(source_id), self._place, self._settings)
        image = {"title": "Image " + to_id(source_id)}
        if copies := self._copy_image_files(key):
            image.update(copies[0])
        images.describe(record, THING, image | values)
        _add_identifier(record, source_id)
        add_terms(record, THING, values, ("informationWithheld", "dataGeneralizations"))
        if "created" in values:
            values = values | {"eventDate": values["created"]}
        add_occurrence(record, values, self._history, self._bundle.row.values)
        return record

    def _read_basis_of_record(self) -> str:
        """Return the specimen's class, and give the row's basisOfRecord its standard spelling."""
        basis = self._values.get("basisOfRecord", "")
        specimen_class = basis_of_record.class_for(basis)
        if not specimen_class:
            standard_values = ", ".join(basis_of_record.STANDARD_VALUES)
            message = f"basisOfRecord “{basis}” is not one of {standard_values}, so the row is typed only as evidence."
            self._warnings.append(warning(self._place, message, "Unknown kinds of record"))
            return DSW.Token
        if specimen_class != DSW.Token:
            self._values["basisOfRecord"] = value_of(specimen_class).rpartition("/")[2]
        return specimen_class

    def _add_title(self, record: MappedRecord, number: str) -> None:
        determination = self._current_determination
        name = determination.get("scientificName") or determination.get("family") or "Unidentified"
        record.add(DCTERMS.title, literal(f"{name} ({number})" if number else name))

    def _add_main_terms(self, record: MappedRecord) -> None:
        """Add the terms that describe the specimen or organism itself, rather than one of its parts."""
        values = self._values
        add_terms(record, THING, values, vocabulary.SPECIMEN)
        preview = determinations.under_current_name(values, self._history)
        add_terms(record, THING, preview, _PREVIEW_TERMS)
        if "eventDate" in values:
            record.add(DCTERMS.created, typed_literal("eventDate", values["eventDate"]))
        if previous := values.get("previousIdentifications") or self._previous_names(preview.get("scientificName")):
            record.add(DWC.previousIdentifications, literal(previous))
        publisher = self._settings.publisher
        with_publisher = {"institutionID": publisher} | values if web_link(publisher) else values
        add_links(record, THING, with_publisher, ("collectionID", "datasetID", "institutionID", "digitalSpecimenID"))
        add_links_or_text(record, THING, values, {"type": (DCTERMS.type, DC.type)})
        with_licence = self._with_default_licence(values, unless_given=("license", "rights"))
        add_links_or_text(record, THING, with_licence, vocabulary.RIGHTS)
        if "modified" in values:
            record.add(DCTERMS.modified, typed_literal("modified", values["modified"]))

    def _previous_names(self, current_name: str | None) -> str:
        """Return the other names in the determination history, as a Darwin Core list."""
        names = {earlier["scientificName"] for earlier in self._history[1:] if "scientificName" in earlier}
        return " | ".join(sorted(names - {current_name}))

    def _with_default_licence(self, values: Values, unless_given: tuple[str, ...]) -> Values:
        """Return the values with the dataset's licence, if that is an IRI and they have none of the given terms."""
        if any(term in values for term in unless_given) or not web_link(self._settings.licence):
            return values
        return values | {"license": self._settings.licence}

    def _add_specimen_identifiers(self, record: MappedRecord, occurrence_id: str) -> None:
        for term in ("recordID", "materialSampleID", "materialEntityID"):
            _add_identifier(record, self._values.get(term, ""))
        if "gbifID" in self._values:
            record.add(DCTERMS.identifier, literal(self._values["gbifID"]), OCCURRENCE)
        _add_identifier(record, occurrence_id, add_same_as=occurrence_id.lower().startswith("urn:"))
        other_numbers = self._values.get("otherCatalogNumbers", "").replace(";", "|").split("|")
        for number in map(str.strip, other_numbers):
            if identity.is_global(number):
                record.add_names(lookup_name(number))

    def _add_images(self, record: MappedRecord) -> None:
        """Add the images from the row's columns, its related rows and its files, unless the record is protected."""
        if self._bundle.is_protected:
            for related in self._bundle.related_rows:
                if related.kind == "images":
                    self._reader.withhold(related.row)
            return
        image_rows = self._read_image_rows() + self._copy_image_files(record.key)
        images_by_key = {
            key: self._with_default_licence(image, unless_given=("license", "rights", "UsageTerms"))
            for key, image in images.collect(self._values, image_rows).items()
        }
        images.add_images(record, images_by_key)
        for key in sorted(images_by_key):
            if address := images.web_address(images_by_key[key]):
                record.add(DWC.associatedMedia, iri(address))
                return
        # No image has a URL, so the column is published as it was typed.
        add_terms(record, THING, self._values, ["associatedMedia"])

    def _read_image_rows(self) -> list[Values]:
        """Return the related rows that describe an image, and count those that lead to none."""
        image_rows = []
        for related in self._bundle.related_rows:
            if related.kind != "images":
                continue
            values = related.row.values
            if images.source_identifier(values) or any(term.endswith("AccessURI") for term in values):
                image_rows.append(self._reader.read_related(*related))
                self._count_file_name(related.row)
            else:
                self._reader.leave_out(related.row, "the image has no URL, no identifier and no file in --images")
        return image_rows

    def _count_file_name(self, row: SheetRow) -> None:
        if "fileName" in row.values:
            because = "no file of that name is in a folder that --images names"
            self._reader.count(row, LeftOut("fileName", because, on_purpose=False))

    def _copy_image_files(self, record_key: str) -> list[Values]:
        """Copy the bundle's image files into the site, and return the values that describe each copy."""
        store = self._settings.image_store
        if self._bundle.is_protected or not store:
            return []
        copies = []
        for file, description in self._bundle.image_files.items():
            try:
                copy = store.copy(file, record_key)
                copies.append(copy | standardise(description, self._bundle.conventions, warn=lambda *_: None))
            except ValueError as error:
                message = f"it is not published, because {error}."
                self._warnings.append(warning(Place(str(file)), message, "Unreadable images"))
        return copies
