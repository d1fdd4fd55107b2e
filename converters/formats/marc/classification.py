"""MARC classification records (Dewey, RVK and others) to SKOS."""

import re
from collections.abc import Iterator

from converters.formats.marc import matches
from converters.formats.marc.authority import AS_TEXT, CONCEPT, DELETED
from converters.formats.marc.headings import TYPES, heading_of
from converters.formats.marc.record import Field, Marc, Settings
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection
from converters.rdf.namespaces import DCTERMS, OWL, RDF, SKOS
from converters.rdf.terms import blank, digest, iri, literal
from converters.rdf.xsd import TRUE
from converters.record import MappedRecord, Outcome, Reference

NOTES = {
    "253": SKOS.editorialNote,
    "353": SKOS.editorialNote,
    "680": SKOS.scopeNote,
    "681": SKOS.example,
    "683": SKOS.editorialNote,
    "684": SKOS.editorialNote,
    "685": SKOS.historyNote,
    "686": SKOS.note,
    "761": SKOS.editorialNote,
    "768": SKOS.editorialNote,
}
# By the first character of a 553's $w. Any other 553 is skos:related.
RELATIONS = {"a": DCTERMS.replaces, "b": DCTERMS.isReplacedBy}


def notations(field: Field, start: str, end: str) -> list[str]:
    """Each number in subfield `start`, with its table ($z), the end of its span and its add table ($y)."""
    found: list[str] = []
    table, continues = "", False
    for code, value in field.subfields:
        if code == "z":
            table = f"T{value}--"
        elif code == "y" and found:
            found[-1] += ":" if value == "1" else f":{value};"
            continues = True
        elif code == start and continues:
            found[-1] += value
            continues = False
        elif code == start:
            found.append(table + value)
        elif code == end and found:
            found[-1] += f"-{value}"
    return found


def convert(marc: Marc, place: Place, settings: Settings) -> Iterator[Outcome]:
    field = next(marc.tagged("153"), None)
    own = notations(field, "a", "c") if field else []
    if not field or not own:
        yield rejection(place, "it has no class number. Add a 153 $a.", marc.control("001"))
        return
    notation, language = own[0], marc.language(settings, marc.value("084", "e"))
    address = f"{settings.dataset_uri}/{to_id(re.sub(r'^T(?=.+--)', '', notation))}"
    draft = MappedRecord(f"class {notation}", address, place, CONCEPT, revised=marc.revised)
    # Exports add short records, with no 084, that only trace a reference to a class. They add to its full record.
    draft.part = language if marc.value("084", "a") or marc.control("001") else language + digest(repr(marc.fields), 8)
    draft.add(RDF.type, SKOS.Concept)
    draft.add(SKOS.notation, literal(notation))
    draft.known_as(draft.key)
    if caption := field.text("j"):
        draft.add(SKOS.prefLabel, literal(caption, language))
        draft.known_as(_captions(field.values("hkj")))
    terms = [term for each in marc.fields if (term := _index_term(each))]
    # A built number has no caption, so its first index term names it.
    draft.triples += [
        (iri(CONCEPT), SKOS.altLabel if caption or place else SKOS.prefLabel, literal(term, language))
        for place, term in enumerate(dict.fromkeys(terms))
    ]
    _add_parent(draft, field, notation, language, settings, is_dewey=marc.value("084", "a") in ("ddc", ""))
    for each in marc.fields:
        _add_field(draft, each, language)
    draft.add(SKOS.inScheme, iri(settings.dataset_uri))
    if marc.control("001"):
        draft.add(DCTERMS.identifier, literal(marc.control("001")))
    # 008/08 is d for a number that is completely invalid, and e for one that is obsolete.
    if marc.leader[5:6] in DELETED or marc.controls.get("008", "")[8:9] in ("d", "e"):
        draft.add(OWL.deprecated, TRUE)
    marc.add_dates(draft)
    yield draft


def _captions(path: list[str]) -> str:
    return "captions " + "|".join(path).casefold()


def _add_parent(
    draft: MappedRecord, field: Field, notation: str, language: str, settings: Settings, is_dewey: bool
) -> None:
    if parents := notations(field, "e", "f"):
        _refer(draft, SKOS.broader, parents[-1], [f"class {parents[-1]}"])
    elif path := field.values("hk"):
        # Without $e, the parent is the class with these captions or, in Dewey, the number that is one digit shorter.
        is_decimal = is_dewey and re.fullmatch(r"T\w+--\d\d+|\d+\.\d+", notation)
        names = [_captions(path), *([f"class {notation[:-1].rstrip('.')}"] if is_decimal else [])]
        draft.references.append(Reference(iri(CONCEPT), SKOS.broader, tuple(names), path[-1]))
        draft.add(SKOS.note, literal(" > ".join(path), language))
    else:
        draft.add(SKOS.topConceptOf, iri(settings.dataset_uri))


def _refer(draft: MappedRecord, predicate: str, notation: str, names: list[str]) -> None:
    node = blank(draft.address, draft.key, predicate, notation)
    fallback = (iri(CONCEPT), AS_TEXT.get(predicate, predicate), node), (node, SKOS.notation, literal(notation))
    draft.references.append(Reference(iri(CONCEPT), predicate, tuple(names), notation, fallback))


def _add_field(draft: MappedRecord, field: Field, language: str) -> None:
    tag = field.tag
    if tag in NOTES and (text := _prose(field)):
        draft.add(NOTES[tag], literal(text, language))
    elif tag in ("453", "553"):
        predicate = DCTERMS.replaces if tag == "453" else RELATIONS.get(field.first("w")[:1], SKOS.related)
        for notation in notations(field, "a", "c"):
            _refer(draft, predicate, notation, [f"class {notation}"])
    elif tag[0] == "7" and tag[1:] in TYPES and field.values("0"):
        matches.add_linking_entry(draft, field)


def _index_term(field: Field) -> str:
    if field.tag == "753":
        return "--".join(field.values("ab"))
    heading = heading_of(field) if field.tag[0] == "7" and field.tag[1:] in TYPES else None
    return heading.text if heading else ""


def _prose(field: Field) -> str:
    text = table = ""
    for code, value in field.subfields:
        if code == "z":
            table = f"T{value}--"
        elif code == "c":
            text += f"-{value}"
        elif code.isalpha() and code not in "wy" and (field.tag, code) not in (("685", "d"), ("685", "f")):
            text += ("" if value[0] in ",;.:)" else " ") + table + value
            table = ""
    return text.strip()
