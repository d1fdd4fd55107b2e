"""Map MARC authority records to SKOS, after Summers, Isaac, Redding and Krech, "LCSH, SKOS and Linked Data" (2008)."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from converters.formats.marc import agents, matches, numbers, relations, unestablished
from converters.formats.marc.coordinates import add_bounding_box
from converters.formats.marc.headings import (
    HEADING_TYPES,
    TOPICAL_TERM,
    Heading,
    heading_of_text,
    take_heading,
    text_in_format_1,
    thesaurus_codes,
)
from converters.formats.marc.record import DELETED_STATUSES, Field, MarcRecord, MarcSettings
from converters.formats.marc.relations import UNRESOLVED_RELATIONS, take_relations
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, MADSRDF, OWL, RDF, RDFS, SKOS
from converters.rdf.terms import blank, iri, literal, parse_link
from converters.rdf.xsd import TRUE
from converters.record import SELF, Alias, MappedRecord, Outcome, Reference, fallback_key


class Note(NamedTuple):
    """Say which property a note field becomes, and which of its subfields make up the text."""

    predicate: str
    subfields: str


NOTES = {
    "260": Note(SKOS.note, subfields="ai"),
    "360": Note(SKOS.note, subfields="ai"),
    "663": Note(SKOS.note, subfields="abt"),
    "664": Note(SKOS.note, subfields="abt"),
    "665": Note(SKOS.historyNote, subfields="a"),
    "666": Note(SKOS.note, subfields="a"),
    "667": Note(SKOS.note, subfields="a"),
    "670": Note(DCTERMS.source, subfields="abu"),
    "675": Note(SKOS.editorialNote, subfields="a"),
    "677": Note(SKOS.definition, subfields="a"),
    "678": Note(SKOS.definition, subfields="abu"),
    "680": Note(SKOS.scopeNote, subfields="ai"),
    "681": Note(SKOS.example, subfields="ai"),
    "682": Note(SKOS.changeNote, subfields="ai"),
    "688": Note(SKOS.historyNote, subfields="a"),
}

# The reference of mappings lists these with the other tables of this module.
RELATIONS = relations.RELATIONS
# This gives the thesaurus by 008/11.
THESAURI = {"a": "lcsh", "b": "lcshac", "c": "mesh", "d": "nal", "k": "cash", "r": "aat", "s": "sears", "v": "rvm"}

CONCEPT = SELF + "#concept"
_SUBDIVISIONS_COLLECTION = iri("http://id.loc.gov/authorities/subjects/collection_Subdivisions")


def source_keys(marc: MarcRecord) -> list[str]:
    """Return each source key that the record could be known by, the best first."""
    keys = []
    if lccn := numbers.normalise_lccn(marc.value("010", "a")):
        keys.append(f"lccn {lccn}")
    if control_number := marc.control("001").replace(" ", ""):
        if organisation := marc.control("003").replace(" ", ""):
            keys.append(f"001({organisation}) {control_number}")
        keys.append(f"001 {control_number}")
    for tag in ("016", "035", "024"):
        if number := marc.value(tag, "a"):
            keys.append(f"{tag} {number.replace(' ', '')}")
    return keys


def convert(marc: MarcRecord, place: Place, settings: MarcSettings) -> Iterator[Outcome]:
    """Yield an authority record mapped to a SKOS concept, after any warning about it, or else its rejection."""
    keys = source_keys(marc)
    heading_field = _heading_field(marc)
    heading = take_heading(heading_field) if heading_field else None
    if not keys:
        message = "it has no 010, 001, 016, 035 or 024 to make a lasting URI from. Give it a control number in 001."
        yield rejection(place, message, heading.text if heading else "")
        return
    key, *weaker_keys = keys
    _, _, number = key.partition(" ")
    if not heading and marc.status not in DELETED_STATUSES:
        yield rejection(place, "it has no heading. Add a 1XX field, such as 150 $a.", number, keys)
        return
    address = f"{settings.dataset_uri}/{to_id(number)}"
    record = MappedRecord(key, address, place, CONCEPT, former_keys=tuple(weaker_keys))
    # A record with a cancelled number in 010 $z says for itself what became of that number, so it needs no fallback.
    if heading_field and heading and marc.control("001") and not marc.value("010", "z"):
        record.fallback_keys = _fallback_keys(marc.control("001"), heading_field, heading)
    language_code = marc.value("040", "b")
    if language_code and not settings.language and not language_tag(language_code):
        message = (
            f"040 $b “{language_code}” names no language, so English is assumed. If that is wrong, use --language."
        )
        yield warning(place, message, "Unknown languages", number)
    _AuthorityMapper(marc, record, settings).describe(number, heading_field, heading)
    yield record


def _heading_field(marc: MarcRecord) -> Field | None:
    """Return the record's first 1XX field of a known kind."""
    for field in marc.fields:
        if field.tag[0] == "1" and field.tag[1:] in HEADING_TYPES:
            return field
    return None


def _fallback_keys(control_number: str, field: Field, heading: Heading) -> tuple[str, ...]:
    """Return the key of the control number and heading, and the one that format 1's reader made if that differs."""
    key = fallback_key(control_number, heading.normalised_text)
    if not field.unread and field.as_written() is field:
        return (key,)
    return tuple(dict.fromkeys((key, fallback_key(control_number, text_in_format_1(field)))))


class _AuthorityMapper:
    """Fill in a mapped record's triples, names and references from one authority record."""

    def __init__(self, marc: MarcRecord, record: MappedRecord, settings: MarcSettings) -> None:
        self.marc = marc
        self.record = record
        self.dataset_uri = settings.dataset_uri
        self.language = marc.language(settings)
        self.is_deleted = marc.status in DELETED_STATUSES
        self.thesauri = thesaurus_codes(marc.value("040", "f") or THESAURI.get(marc.code_in_008(11), ""))
        self.thesaurus = self.thesauri[0]
        self.kind_of_record = marc.code_in_008(9)
        self.is_reference = self.kind_of_record in unestablished.REFERENCES

    def describe(self, number: str, heading_field: Field | None, heading: Heading | None) -> None:
        """Map the whole record. `number` is the identifier in its key. Only a deleted record may lack a heading."""
        record = self.record
        record.revised = self.marc.revised
        is_established = self.kind_of_record not in unestablished.COMMENTS
        if not is_established:
            record.add(RDFS.comment, literal(unestablished.COMMENTS[self.kind_of_record], "en"))
        if not self.is_reference:
            record.add(RDF.type, SKOS.Concept)
        if heading and self.is_reference:
            unestablished.describe_reference(record, self.marc, heading, self.language, self.thesauri)
        elif heading:
            self._add_heading(heading)
        for field in self.marc.fields:
            if field is not heading_field:
                self._add_field(field, heading)
        record.add(SKOS.inScheme, iri(self.dataset_uri))
        if self.is_deleted:
            record.add(OWL.deprecated, TRUE)
            self._add_successors(heading)
        elif is_established and not self._has_reference(SKOS.broader):
            record.add(SKOS.topConceptOf, iri(self.dataset_uri))
        self._add_identifier(number)
        self._add_other_numbers()
        self.marc.add_dates_to(record)
        if is_established and heading_field and heading and heading.is_agent:
            agents.add_agent(record, self.marc, heading_field, heading)

    def _add_heading(self, heading: Heading) -> None:
        """Add the preferred label and the MADS/RDF type, and let references find the record by its heading."""
        record = self.record
        record.add(SKOS.prefLabel, literal(heading.text, self.language))
        if not self.is_deleted:
            record.add_names(heading.name(), *map(heading.name, self.thesauri))
        # An 18X field establishes a subdivision.
        if heading.kind[0] == "8":
            record.add(MADSRDF.isMemberOfMADSCollection, _SUBDIVISIONS_COLLECTION)
        if len(heading.parts) == 1:
            heading_type, _ = heading.parts[0]
            record.add(RDF.type, heading_type)
        else:
            record.add(RDF.type, MADSRDF.ComplexSubject if "--" in heading.text else MADSRDF.NameTitle)
            self._add_component_list(heading)

    def _add_component_list(self, heading: Heading) -> None:
        """Add the parts of a heading as an RDF list of blank nodes."""
        record = self.record
        label_stem = blank(record.address, record.key)
        previous, link = iri(CONCEPT), MADSRDF.componentList
        for position, (part_type, text) in enumerate(heading.parts):
            list_node = f"{label_stem}l{position}"
            part = f"{label_stem}p{position}"
            record.triples += [
                (previous, link, list_node),
                (list_node, RDF.first, part),
                (part, RDF.type, part_type),
                (part, MADSRDF.authoritativeLabel, literal(text, self.language)),
            ]
            previous, link = list_node, RDF.rest
        record.triples.append((previous, link, RDF.nil))

    def _add_field(self, field: Field, main_heading: Heading | None) -> None:
        """Map one data field, if it is a variant, a tracing, a linking entry, a note or another that is published."""
        record, tag = self.record, field.tag
        if tag == "880" and field.linked_tag[:1] in ("1", "4"):
            # This is a heading in its original script.
            tag = field.linked_tag
        # For a field that holds a heading, the tag's first digit says what the heading is to this record.
        heading_block = tag[0] if tag[1:] in HEADING_TYPES else ""
        if heading_block in ("1", "4"):
            variant = take_heading(field, tag[1:])
            if variant and variant != main_heading:
                self._add_variant(variant)
        elif heading_block == "5":
            self._add_tracing(field)
        elif heading_block == "7":
            matches.add_linking_entry(record, field)
        elif tag in NOTES:
            if text := " ".join(field.take(NOTES[tag].subfields)):
                record.add(NOTES[tag].predicate, literal(text, self.language))
        elif tag == "053":
            if class_numbers := "-".join(field.take("ab")):
                record.add(MADSRDF.classification, literal(class_numbers))
        elif tag == "034":
            add_bounding_box(record, field)
        elif tag == "024":
            matches.add_identifiers(record, field)

    def _add_variant(self, variant: Heading) -> None:
        self.record.add(SKOS.altLabel, literal(variant.text, self.language))
        if not self.is_deleted:
            self.record.add_names(*map(variant.variant_name, self.thesauri))

    def _add_tracing(self, field: Field) -> None:
        """Add the references of a see-also tracing (5XX). A URI in $4 from outside SKOS is used as a property too."""
        predicates = list(take_relations(field))
        for designator in field.values("4"):
            link = parse_link(designator)
            if link and link not in SKOS:
                predicates.append(link)
        heading = take_heading(field)
        identifiers = field.values("01")
        if identifiers:
            matches.take_uris(field, "01")
        if identifiers and not heading:
            field.mark_published([subfield for subfield in field.having("01") if subfield[1] == identifiers[0]])
        for predicate in predicates:
            self._add_reference(predicate, heading, identifiers)

    def _add_reference(self, predicate: str, heading: Heading | None, identifiers: list[str]) -> None:
        """Add a reference to the record with one of these identifiers or, failing that, with this heading."""
        names = []
        for identifier in identifiers:
            names += numbers.names_of(identifier, self.marc.control("003"))
        if heading:
            names += [heading.name(self.thesaurus), heading.name()]
        if not names:
            return
        text = heading.text if heading else identifiers[0]
        fallback = []
        if predicate in UNRESOLVED_RELATIONS:
            node = blank(self.record.address, self.record.key, predicate, text)
            fallback.append((iri(CONCEPT), UNRESOLVED_RELATIONS[predicate], node))
            fallback.append((node, MADSRDF.authoritativeLabel, literal(text, self.language)))
            for uri in numbers.uris_of(identifiers):
                fallback.append((node, RDFS.seeAlso, iri(uri)))
        self.record.references.append(Reference(iri(CONCEPT), predicate, tuple(names), text, tuple(fallback)))

    def _has_reference(self, predicate: str) -> bool:
        return any(reference.predicate == predicate for reference in self.record.references)

    def _add_successors(self, heading: Heading | None) -> None:
        """Refer a deleted record to those that replace it: the ones named in 682, or else any that took its heading."""
        kind = heading.kind if heading else TOPICAL_TERM
        for note in self.marc.fields_tagged("682"):
            for text, identifier in zip_longest(note.values("a"), note.values("0")):
                successor = heading_of_text(text, kind) if text else None
                self._add_reference(DCTERMS.isReplacedBy, successor, [identifier] if identifier else [])
        if heading and not self._has_reference(DCTERMS.isReplacedBy):
            # A replaced or split heading becomes a 4XX of each record that takes its place.
            names = heading.variant_name(self.thesaurus), heading.name(self.thesaurus)
            self.record.references.append(Reference(iri(CONCEPT), DCTERMS.isReplacedBy, names, heading.text, many=True))

    def _add_identifier(self, number: str) -> None:
        """Add the number in the record's key, and let references find the record by its LCCN and its 001."""
        record = self.record
        record.add(DCTERMS.identifier, literal(number))
        is_lccn = record.key.startswith("lccn ")
        key_tag = "010" if is_lccn else record.key[:3]
        self.marc.mark_published(key_tag, "" if key_tag == "001" else "a")
        if is_lccn:
            record.add_names(numbers.lccn_name(number))
            if uri := numbers.loc_uri(number):
                record.add(SKOS.exactMatch, iri(uri))
        control_number = self.marc.control("001").replace(" ", "")
        repeats_lccn = is_lccn and control_number == number
        if repeats_lccn:
            self.marc.mark_published("001")
        elif control_number:
            record.add_names(numbers.control_name(control_number, self.marc.control("003")))

    def _add_other_numbers(self) -> None:
        """Make each cancelled LCCN (010 $z) lead to the record, and let references find it by its 016 and 035."""
        record = self.record
        for field in self.marc.fields_tagged("010"):
            for value in field.values("z"):
                if cancelled := numbers.normalise_lccn(value):
                    record.add(DCTERMS.replaces, iri(f"info:lccn/{to_id(cancelled)}"))
                    record.aliases.append(Alias(f"{self.dataset_uri}/{to_id(cancelled)}", f"lccn {cancelled}"))
                    field.mark_published([("z", value)])
        for field in self.marc.fields_tagged("016", "035"):
            if value := field.first("a"):
                record.add_names(*numbers.names_of(value))
