"""One row and what belongs to it, as the linked things of Baskauf's GUID guide, in Darwin Core and Darwin-SW."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from converters.formats.specimens import determinations, identity, images, vocabulary
from converters.formats.specimens.local_images import Store
from converters.formats.specimens.parts import add_links, add_links_or_text, add_terms, web_link
from converters.formats.specimens.protection import Protection
from converters.formats.specimens.sheets import Line
from converters.formats.specimens.values import Habits, Values, standardised, typed_literal
from converters.minting.identifiers import is_served_as_is, to_id
from converters.problems import Place, Problem, rejection, warning
from converters.rdf.namespaces import DCMITYPE, DCTERMS, DSW, DWC, OWL, RDF, RDFS
from converters.rdf.terms import iri, link_in, literal
from converters.reading.tables import plain
from converters.record import SELF, MappedRecord, Outcome, Reference, Role

BASES = (
    *("PreservedSpecimen", "FossilSpecimen", "LivingSpecimen", "MaterialSample", "MaterialEntity"),
    *("HumanObservation", "MachineObservation", "MaterialCitation"),
)
CLASSES = {plain(name): DWC[name] for name in BASES} | {
    plain(name): DCMITYPE[name] for name in ("StillImage", "MovingImage", "Sound")
}
CLASSES |= dict.fromkeys(("specimen", "herbariumspecimen", "herbariumsheet", "voucher"), DWC.PreservedSpecimen)
CLASSES |= {"fossil": DWC.FossilSpecimen, "literature": DWC.MaterialCitation}
# Evidence of some kind, but no more is known.
CLASSES |= dict.fromkeys(("observation", "occurrence", "unknown"), DSW.Token)

# CETAF's Specimen Preview Profile repeats these on the specimen, so that a simple client needs no joins.
PREVIEW = (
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

THING, ORGANISM, OCCURRENCE, EVENT, PLACE = (iri(SELF + part) for part in ("", "#ind", "#occ", "#event", "#loc"))


class Bundle(NamedTuple):
    """A row that becomes a record, with the rows of other tables that belong to it, and each one's habits."""

    kind: str
    line: Line
    habits: Habits
    in_archive: bool
    related: list[tuple[str, Line, Habits]]
    files: dict[Path, Values]
    protected: bool


class Settings(NamedTuple):
    dataset_uri: str
    site_url: str
    publisher: str
    licence: str
    protection: Protection
    store: Store | None


def findings(bundle: Bundle, settings: Settings) -> Iterator[Outcome]:
    return _Record(bundle, settings).findings()


def organism_draft(key: str, values: Values, place: Place, settings: Settings) -> MappedRecord:
    """The record of an organism that several specimens or images may share."""
    source = values.get("organismID", "")
    draft = _new_draft([key], source, "organism/" + to_id(source or key.partition(" ")[2]), place, settings)
    draft.add(RDF.type, DWC.Organism)
    draft.known_as(key)
    _add_identifier(draft, source, same=True)
    return draft


def _new_draft(keys: list[str], source_id: str, wanted: str, place: Place, settings: Settings) -> MappedRecord:
    fixed = is_served_as_is(source_id, settings.site_url)
    address = source_id if fixed else f"{settings.dataset_uri}/{wanted}"
    return MappedRecord(keys[0], address, place, former_keys=tuple(keys[1:]), fixed=fixed)


def _add_identifier(draft: MappedRecord, identifier: str, subject: str = THING, same: bool = False) -> None:
    if identifier:
        draft.add(DCTERMS.identifier, literal(identifier), subject)
        draft.known_as(identity.lookup_name(identifier))
        if same and identifier != draft.address and (link := link_in(identifier)):
            draft.add(OWL.sameAs, link, subject)


class _Record:
    def __init__(self, bundle: Bundle, settings: Settings) -> None:
        self.bundle, self.settings, self.place = bundle, settings, bundle.line.place
        self.warnings: list[Problem] = []
        self.values = self._read(bundle.line, bundle.habits)
        earlier = [self._read(line, habits) for kind, line, habits in bundle.related if kind == "determinations"]
        self.history = determinations.history(self.values, earlier)

    def findings(self) -> Iterator[Outcome]:
        make = {"occurrences": self._specimen, "organisms": self._organism, "images": self._image}[self.bundle.kind]
        yield make()
        yield from self.warnings

    def _read(self, line: Line, habits: Habits) -> Values:
        def warn(topic: str, message: str) -> None:
            self.warnings.append(warning(line.place, message, topic, self.bundle.line.values.get("catalogNumber", "")))

        for note in line.notes:
            warn("Values that a lookup did not find", note)
        return standardised(
            self.settings.protection.withheld(line.values) if self.bundle.protected else line.values, habits, warn
        )

    def _specimen(self) -> MappedRecord | Problem:
        values = self.values
        if not (keys := identity.keys(values, self.bundle.in_archive)):
            message = (
                "nothing in the row can identify it for good: it has no occurrenceID or catalogue number. "
                "Add one, or name the columns that together identify a row with --id-columns."
            )
            return rejection(self.place, message)
        source_id = identity.occurrence_id(values)
        draft = _new_draft(keys, source_id, identity.wanted_id(values, keys[0]), self.place, self.settings)
        draft.fallback_keys, kind = identity.spare_keys(values), self._class()
        draft.add(RDF.type, kind)
        self._add_title(draft, identity.number(values, "catalogNumber"))
        draft.add(DCTERMS.type, kind)
        self._add_own_terms(draft)
        for term in ("recordID", "materialSampleID"):
            _add_identifier(draft, values.get(term, ""))
        _add_identifier(draft, source_id, same=source_id.lower().startswith("urn:"))
        others = values.get("otherCatalogNumbers", "").replace(";", "|").split("|")
        draft.known_as(*(identity.lookup_name(other.strip()) for other in others if identity.is_global(other.strip())))
        self._add_occurrence(draft)
        if source_id:
            draft.add(DCTERMS.identifier, literal(source_id), OCCURRENCE)
        if source_id.startswith("http") and not draft.fixed and (link := link_in(source_id)):
            draft.add(RDFS.seeAlso, link)
        self._add_pictures(draft)
        return draft

    def _organism(self) -> MappedRecord | Problem:
        values = self.values
        if "organismID" not in values:
            return rejection(self.place, "the organism has no organismID. Add one.")
        draft = organism_draft(identity.organism_key(values), values, self.place, self.settings)
        self._add_title(draft, values.get("organismName") or to_id(values["organismID"]))
        self._add_own_terms(draft)
        add_terms(draft, THING, values, vocabulary.ORGANISM + vocabulary.OCCURRENCE)
        determinations.add_history(draft, self.history, THING, None)
        if values.keys() & set(vocabulary.LOCATION):
            draft.add(DCTERMS.spatial, PLACE)
            self._add_place(draft)
        self._add_pictures(draft)
        return draft

    def _image(self) -> MappedRecord | Problem:
        """A picture of a living organism is evidence in its own right."""
        values = images.with_address(self.values) if not self.bundle.protected else self.values
        source_id = images.own_identifier(values) or images.web_address(values) or values.get("fileName", "")
        if not source_id:
            return rejection(self.place, "the image has no identifier, address or file name. Add one.")
        key = f"image {identity.normal(source_id)}"
        draft = _new_draft([key], source_id, "image/" + to_id(source_id), self.place, self.settings)
        copies = self._copies(key)
        images.describe(draft, THING, {"title": "Image " + to_id(source_id)} | (copies[0] if copies else {}) | values)
        _add_identifier(draft, source_id)
        add_terms(draft, THING, values, ("informationWithheld", "dataGeneralizations"))
        self.values = values | ({"eventDate": values["created"]} if "created" in values else {})
        self._add_occurrence(draft)
        return draft

    def _class(self) -> str:
        basis = self.values.get("basisOfRecord", "")
        kind = CLASSES.get(plain(basis.rpartition("/")[2].rpartition(":")[2])) if basis else DWC.PreservedSpecimen
        if not kind:
            message = f"basisOfRecord “{basis}” is not one of {', '.join(BASES)}, so the row is typed only as evidence."
            self.warnings.append(warning(self.place, message, "Unknown kinds of record"))
        elif kind != DSW.Token:
            self.values["basisOfRecord"] = kind[:-1].rpartition("/")[2]
        return kind or DSW.Token

    def _add_title(self, draft: MappedRecord, number: str) -> None:
        current = self.history[0] if self.history else {}
        name = current.get("scientificName") or current.get("family") or "Unidentified"
        draft.add(DCTERMS.title, literal(f"{name} ({number})" if number else name))

    def _add_own_terms(self, draft: MappedRecord) -> None:
        values, settings = self.values, self.settings
        add_terms(draft, THING, values, vocabulary.SPECIMEN)
        preview = values | (self.history[0] if self.history else {})
        add_terms(draft, THING, preview, PREVIEW)
        if "eventDate" in values:
            draft.add(DCTERMS.created, typed_literal("eventDate", values["eventDate"]))
        earlier = {each["scientificName"] for each in self.history[1:] if "scientificName" in each} - {
            preview.get("scientificName")
        }
        if previous := values.get("previousIdentifications") or " | ".join(sorted(earlier)):
            draft.add(DWC.previousIdentifications, literal(previous))
        add_links(
            draft, THING, {"institutionID": settings.publisher} | values, ("collectionID", "datasetID", "institutionID")
        )
        has_rights = values.keys() & {"license", "rights"} or not web_link(settings.licence)
        add_links_or_text(
            draft, THING, values if has_rights else values | {"license": settings.licence}, vocabulary.RIGHTS
        )
        if "modified" in values:
            draft.add(DCTERMS.modified, typed_literal("modified", values["modified"]))

    def _add_occurrence(self, draft: MappedRecord) -> None:
        values = self.values
        draft.add(DSW.derivedFrom, ORGANISM)
        draft.add(DSW.evidenceFor, OCCURRENCE)
        draft.add(RDF.type, DWC.Organism, ORGANISM)
        draft.known_as(SELF + "#ind", role=Role.URI)
        add_terms(draft, ORGANISM, values, vocabulary.ORGANISM)
        if key := identity.organism_key(self.bundle.line.values):
            draft.references.append(Reference(ORGANISM, OWL.sameAs, (key,), values.get("organismID", "")))
        determinations.add_history(draft, self.history, ORGANISM, THING)
        draft.add(RDF.type, DWC.Occurrence, OCCURRENCE)
        draft.add(DSW.occurrenceOf, ORGANISM, OCCURRENCE)
        draft.add(DSW.hasEvidence, THING, OCCURRENCE)
        draft.add(DSW.atEvent, EVENT, OCCURRENCE)
        add_terms(draft, OCCURRENCE, values, vocabulary.OCCURRENCE)
        add_links(draft, OCCURRENCE, values, ["recordedByID"])
        for term in ("associatedOccurrences", "associatedReferences", "associatedSequences"):
            related = (web_link(each) for each in values.get(term, "").split("|") if " " not in each.strip())
            draft.triples += [(OCCURRENCE, DCTERMS.relation, link) for link in related if link]
        draft.add(RDF.type, DWC.Event, EVENT)
        draft.add(DSW.locatedAt, PLACE, EVENT)
        add_terms(draft, EVENT, values, vocabulary.EVENT)
        self._add_place(draft)

    def _add_place(self, draft: MappedRecord) -> None:
        draft.add(RDF.type, DCTERMS.Location, PLACE)
        add_terms(draft, PLACE, self.values, vocabulary.LOCATION)
        add_links(draft, PLACE, self.values, ("locationID", "higherGeographyID"))

    def _add_pictures(self, draft: MappedRecord) -> None:
        if self.bundle.protected:
            return
        rows = [self._read(line, habits) for kind, line, habits in self.bundle.related if kind == "images"]
        inherited = {"license": self.settings.licence} if web_link(self.settings.licence) else {}
        pictures = images.gathered(self.values, rows + self._copies(draft.key))
        has_rights = {"license", "rights", "UsageTerms"}
        images.add_images(
            draft, {key: each if each.keys() & has_rights else inherited | each for key, each in pictures.items()}
        )
        if address := next(filter(None, (images.web_address(pictures[key]) for key in sorted(pictures))), None):
            draft.add(DWC.associatedMedia, iri(address))
        elif "associatedMedia" in self.values:
            add_terms(draft, THING, self.values, ["associatedMedia"])

    def _copies(self, record_key: str) -> list[Values]:
        copies = []
        for file, described in self.bundle.files.items() if not self.bundle.protected else ():
            try:
                if self.settings.store:
                    copies.append(
                        self.settings.store.copy(file, record_key)
                        | standardised(described, self.bundle.habits, lambda *_: None)
                    )
            except ValueError as error:
                self.warnings.append(
                    warning(Place(str(file)), f"it is not published, because {error}.", "Unreadable images")
                )
        return copies
