"""MARC authority records to SKOS, after Summers, Isaac, Redding and Krech, "LCSH, SKOS and Linked Data" (2008)."""

from collections.abc import Iterator
from typing import NamedTuple

from converters.formats.marc import agents, matches, numbers
from converters.formats.marc.coordinates import add_box
from converters.formats.marc.headings import TYPES, Heading, heading_of
from converters.formats.marc.record import Field, Marc, Settings
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, MADSRDF, OWL, RDF, RDFS, SKOS
from converters.rdf.terms import blank, iri, link_in, literal
from converters.rdf.xsd import TRUE
from converters.record import SELF, Alias, MappedRecord, Outcome, Reference, fallback_key


class Note(NamedTuple):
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

# By the first character of a 5XX's $w, or by its $4. Any other 5XX is skos:related alone.
RELATIONS = {
    "g": (SKOS.broader,),
    "h": (SKOS.narrower,),
    "a": (SKOS.related, MADSRDF.hasEarlierEstablishedForm),
    "b": (SKOS.related, MADSRDF.hasLaterEstablishedForm),
    "d": (SKOS.related, MADSRDF.hasAcronymVariant),
    "f": (SKOS.related, DCTERMS.relation),
    "t": (SKOS.related, MADSRDF.hasCorporateParentAuthority),
    **dict.fromkeys(("obal", "obge", "obin", "obpa", SKOS.broader[1:-1]), (SKOS.broader,)),
    SKOS.narrower[1:-1]: (SKOS.narrower,),
}
# How a relation is stated while its target is only text.
AS_TEXT = {
    SKOS.broader: MADSRDF.hasBroaderAuthority,
    SKOS.narrower: MADSRDF.hasNarrowerAuthority,
    SKOS.related: MADSRDF.hasReciprocalAuthority,
    DCTERMS.isReplacedBy: MADSRDF.useInstead,
}
# By 008/11.
THESAURI = {"a": "lcsh", "b": "lcshac", "c": "mesh", "d": "nal", "k": "cash", "r": "aat", "s": "sears", "v": "rvm"}
DELETED = ("d", "s", "x", "o")

CONCEPT = SELF + "#concept"


def keys_of(marc: Marc) -> list[str]:
    """Each key that the record could be known by, the best first."""
    lccn, number, owner = (
        numbers.lccn(marc.value("010", "a")),
        marc.control("001").replace(" ", ""),
        marc.control("003"),
    )
    keys = [
        lccn and f"lccn {lccn}",
        number and owner and f"001({owner.replace(' ', '')}) {number}",
        number and f"001 {number}",
    ]
    keys += [f"{tag} {value.replace(' ', '')}" for tag in ("016", "035", "024") if (value := marc.value(tag, "a"))]
    return list(filter(None, keys))


def convert(marc: Marc, place: Place, settings: Settings) -> Iterator[Outcome]:
    keys = keys_of(marc)
    main = next((field for field in marc.fields if field.tag[0] == "1" and field.tag[1:] in TYPES), None)
    heading = heading_of(main) if main else None
    if not keys:
        message = "it has no 010, 001, 016, 035 or 024 to make a lasting URI from. Give it a control number in 001."
        yield rejection(place, message, heading.text if heading else "")
        return
    number = keys[0].partition(" ")[2]
    if not heading and marc.leader[5:6] not in DELETED:
        yield rejection(place, "it has no heading. Add a 1XX field, such as 150 $a.", number, keys)
        return
    draft = MappedRecord(
        keys[0], f"{settings.dataset_uri}/{to_id(number)}", place, CONCEPT, former_keys=tuple(keys[1:])
    )
    # A record that cancels a number says for itself what became of that one.
    if heading and marc.control("001") and not marc.value("010", "z"):
        draft.fallback_keys = (fallback_key(marc.control("001"), heading.key),)
    if not settings.language and (code := marc.value("040", "b")) and not language_tag(code):
        message = f"040 $b “{code}” names no language, so English is assumed. If that is wrong, use --language."
        yield warning(place, message, "Unknown languages", number)
    _Authority(marc, draft, settings).describe(number, main, heading)
    yield draft


class _Authority:
    def __init__(self, marc: Marc, draft: MappedRecord, settings: Settings) -> None:
        self.marc, self.draft, self.dataset = marc, draft, settings.dataset_uri
        self.language = marc.language(settings)
        self.deleted = marc.leader[5:6] in DELETED
        self.thesaurus = marc.value("040", "f").lower() or THESAURI.get(marc.controls.get("008", "")[11:12], "")

    def describe(self, number: str, main: Field | None, heading: Heading | None) -> None:
        draft = self.draft
        draft.revised = self.marc.revised
        draft.add(RDF.type, SKOS.Concept)
        if heading:
            self._add_heading(heading)
        for field in self.marc.fields:
            self._add_field(field, heading)
        draft.add(SKOS.inScheme, iri(self.dataset))
        if self.deleted:
            self._add_successors(heading)
        elif not any(reference.predicate == SKOS.broader for reference in draft.references):
            draft.add(SKOS.topConceptOf, iri(self.dataset))
        self._add_numbers(number)
        self.marc.add_dates(draft)
        if main and heading and heading.is_agent:
            agents.add_agent(draft, self.marc, main, heading)

    def _add_heading(self, heading: Heading) -> None:
        draft = self.draft
        draft.add(SKOS.prefLabel, literal(heading.text, self.language))
        if not self.deleted:
            draft.known_as(heading.name(), heading.name(self.thesaurus))
        if heading.kind[0] == "8":
            draft.add(
                MADSRDF.isMemberOfMADSCollection, "<http://id.loc.gov/authorities/subjects/collection_Subdivisions>"
            )
        if len(heading.parts) == 1:
            draft.add(RDF.type, heading.parts[0][0])
            return
        draft.add(RDF.type, MADSRDF.ComplexSubject if "--" in heading.text else MADSRDF.NameTitle)
        stem = blank(draft.address, draft.key)
        subject, link = iri(CONCEPT), MADSRDF.componentList
        for position, (kind, text) in enumerate(heading.parts):
            cell, part = f"{stem}l{position}", f"{stem}p{position}"
            label = literal(text, self.language)
            draft.triples += [(subject, link, cell), (cell, RDF.first, part)]
            draft.triples += [(part, RDF.type, kind), (part, MADSRDF.authoritativeLabel, label)]
            subject, link = cell, RDF.rest
        draft.triples.append((subject, link, RDF.nil))

    def _add_field(self, field: Field, main: Heading | None) -> None:
        if field.tag == "880" and field.first("6")[:1] in ("1", "4"):
            # A heading in its original script.
            field = field._replace(tag=field.first("6")[:3])
        draft, tag = self.draft, field.tag
        group = tag[0] if tag[1:] in TYPES else ""
        if group in ("1", "4") and (variant := heading_of(field)) and variant != main:
            draft.add(SKOS.altLabel, literal(variant.text, self.language))
            if not self.deleted:
                draft.known_as(variant.variant_name(self.thesaurus))
        elif group == "5":
            self._add_tracing(field)
        elif group == "7":
            matches.add_linking_entry(draft, field)
        elif tag in NOTES and (text := field.text(NOTES[tag].subfields)):
            draft.add(NOTES[tag].predicate, literal(text, self.language))
        elif tag == "053" and (span := "-".join(field.values("ab"))):
            draft.add(MADSRDF.classification, literal(span))
        elif tag == "034":
            add_box(draft, field)
        elif tag == "024":
            matches.add_identifiers(draft, field)

    def _add_tracing(self, field: Field) -> None:
        codes = [field.first("w")[:1].lower(), *field.values("4")]
        predicates = next((RELATIONS[code] for code in codes if code in RELATIONS), (SKOS.related,))
        designators = [link for value in field.values("4") if (link := link_in(value)) and link not in SKOS]
        for predicate in (*predicates, *designators):
            self._refer(predicate, heading_of(field), field.values("01"))

    def _refer(self, predicate: str, heading: Heading | None, identifiers: list[str]) -> None:
        names = [name for value in identifiers for name in numbers.names_of(value, self.marc.control("003"))]
        names += [heading.name(self.thesaurus), heading.name()] if heading else []
        if not names:
            return
        text, fallback = heading.text if heading else identifiers[0], []
        if predicate in AS_TEXT:
            node = blank(self.draft.address, self.draft.key, predicate, text)
            label = literal(text, self.language)
            fallback = [(iri(CONCEPT), AS_TEXT[predicate], node), (node, MADSRDF.authoritativeLabel, label)]
            fallback += [(node, RDFS.seeAlso, iri(uri)) for value in identifiers if (uri := numbers.uri_of(value))]
        self.draft.references.append(Reference(iri(CONCEPT), predicate, tuple(names), text, tuple(fallback)))

    def _add_successors(self, heading: Heading | None) -> None:
        draft = self.draft
        draft.add(OWL.deprecated, TRUE)
        for note in self.marc.tagged("682"):
            texts, identifiers = note.values("a"), note.values("0")
            for position in range(max(len(texts), len(identifiers))):
                named = Field("", "  ", [("a", text) for text in texts[position : position + 1]])
                successor = heading_of(named, heading.kind if heading else "50")
                self._refer(DCTERMS.isReplacedBy, successor, identifiers[position : position + 1])
        if heading and not any(reference.predicate == DCTERMS.isReplacedBy for reference in draft.references):
            # A replaced or split heading becomes a 4XX of each record that takes its place.
            names = heading.variant_name(self.thesaurus), heading.name(self.thesaurus)
            draft.references.append(Reference(iri(CONCEPT), DCTERMS.isReplacedBy, names, heading.text, many=True))

    def _add_numbers(self, number: str) -> None:
        draft, marc = self.draft, self.marc
        draft.add(DCTERMS.identifier, literal(number))
        if draft.key.startswith("lccn "):
            draft.known_as(numbers.lccn_name(number))
            if uri := numbers.loc_uri(number):
                draft.add(SKOS.exactMatch, iri(uri))
        if (control := marc.control("001").replace(" ", "")) and (
            control != number or not draft.key.startswith("lccn ")
        ):
            draft.known_as(numbers.control_name(control, marc.control("003")))
        for field in marc.tagged("010", "016", "035"):
            if field.tag == "010":
                for former in filter(None, map(numbers.lccn, field.values("z"))):
                    draft.add(DCTERMS.replaces, iri(f"info:lccn/{to_id(former)}"))
                    draft.aliases.append(Alias(f"{self.dataset}/{to_id(former)}", f"lccn {former}"))
            elif value := field.first("a"):
                draft.known_as(*numbers.names_of(value))
