"""Map MARC classification records (Dewey, RVK and others) to SKOS."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from converters.formats.marc import matches
from converters.formats.marc.authority import CONCEPT
from converters.formats.marc.headings import HEADING_TYPES, take_heading
from converters.formats.marc.numbers import class_name
from converters.formats.marc.record import DELETED_STATUSES, Field, MarcRecord, MarcSettings, Subfield
from converters.formats.marc.relations import UNRESOLVED_RELATIONS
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
# This gives the property of a 553 by the first character of its $w. Any other 553 is skos:related.
RELATIONS = {"a": DCTERMS.replaces, "b": DCTERMS.isReplacedBy}

# A number from a table is written like T1--09, and its id leaves out the T.
_TABLE_MARK = re.compile(r"^T(?=.+--)")
# This matches a Dewey number that is still a number when its last digit is dropped.
_SHORTENABLE_DEWEY = re.compile(r"T\w+--\d\d+|\d+\.\d+")


@dataclass(slots=True)
class _Notation:
    """Hold a class number, and the subfields that it was put together from."""

    text: str
    subfields: list[Subfield]


def convert(marc: MarcRecord, place: Place, settings: MarcSettings) -> Iterator[Outcome]:
    """Yield a classification record mapped to a SKOS concept, or else its rejection."""
    number_field = next(marc.fields_tagged("153"), None)
    notations = _notations(number_field, "a", "c") if number_field else []
    if not number_field or not notations:
        yield rejection(place, "it has no class number. Add a 153 $a.", marc.control("001"))
        return
    notation = notations[0].text
    number_field.mark_published(notations[0].subfields)
    scheme = marc.value("084", "a")
    language = marc.language(settings, marc.value("084", "e"))
    address = f"{settings.dataset_uri}/{to_id(_TABLE_MARK.sub('', notation))}"
    record = MappedRecord(class_name(notation), address, place, CONCEPT, revised=marc.revised)
    # Translations of a class are parts of one record.
    record.part = language
    if not scheme and not marc.control("001"):
        # Exports add short records, with no 084, that only trace a reference to a class. They add to its full record.
        record.part += digest(repr([(field.tag, field.indicators, field.subfields) for field in marc.fields]), 8)
    record.add(RDF.type, SKOS.Concept)
    record.add(SKOS.notation, literal(notation))
    record.add_names(record.key)
    _add_labels(record, marc, number_field, language)
    _add_parent(record, number_field, notation, language, settings, is_dewey=scheme in ("ddc", ""))
    for field in marc.fields:
        _add_field(record, field, language)
    record.add(SKOS.inScheme, iri(settings.dataset_uri))
    if marc.control("001"):
        record.add(DCTERMS.identifier, literal(marc.control("001")))
        marc.mark_published("001")
    # 008/08 is d for a number that is completely invalid, and e for one that is obsolete.
    if marc.status in DELETED_STATUSES or marc.code_in_008(8) in ("d", "e"):
        record.add(OWL.deprecated, TRUE)
    marc.add_dates_to(record)
    yield record


def _notations(field: Field, start_code: str, end_code: str) -> list[_Notation]:
    """Return the class number in each subfield `start_code`.

    Each comes with its table ($z), the end of its span (`end_code`) and its number in an add table (after $y).
    """
    notations: list[_Notation] = []
    table = ""
    is_in_add_table = False
    for code, value in field.subfields:
        if code == "z":
            table = value
            continue
        if code == "y" and notations:
            notations[-1].text += ":" if value == "1" else f":{value};"
            is_in_add_table = True
        elif code == start_code and is_in_add_table:
            notations[-1].text += value
            is_in_add_table = False
        elif code == start_code:
            notations.append(_Notation(f"T{table}--{value}" if table else value, [("z", table)]))
        elif code == end_code and notations:
            notations[-1].text += f"-{value}"
        else:
            continue
        notations[-1].subfields.append((code, value))
    return notations


def _add_labels(record: MappedRecord, marc: MarcRecord, number_field: Field, language: str) -> None:
    """Add the caption (153 $j) as the preferred label, and the index terms as alternative labels."""
    index_terms = list(dict.fromkeys(term for term in map(_index_term, marc.fields) if term))
    if caption := " ".join(number_field.take("j")):
        record.add(SKOS.prefLabel, literal(caption, language))
        record.add_names(_caption_path_name(number_field.values("hkj")))
    elif index_terms:
        # A built number has no caption, so its first index term names it.
        record.add(SKOS.prefLabel, literal(index_terms.pop(0), language))
    for term in index_terms:
        record.add(SKOS.altLabel, literal(term, language))


def _index_term(field: Field) -> str:
    """Return the index term in a field, or an empty string if it holds none."""
    if field.tag == "753":
        return "--".join(field.take("ab"))
    heading = take_heading(field) if _is_index_heading(field) else None
    return heading.text if heading else ""


def _is_index_heading(field: Field) -> bool:
    """Tell whether a field is a 7XX that holds a heading from a thesaurus or a name file."""
    return field.tag[0] == "7" and field.tag[1:] in HEADING_TYPES


def _caption_path_name(captions: list[str]) -> str:
    """Return the name that finds a class by the captions from the top of the hierarchy down to its own."""
    return "captions " + "|".join(captions).casefold()


def _add_parent(
    record: MappedRecord, number_field: Field, notation: str, language: str, settings: MarcSettings, is_dewey: bool
) -> None:
    """Refer to the broader class that the 153 gives, or make this class a top concept if it gives none."""
    if parents := _notations(number_field, "e", "f"):
        _add_reference(record, SKOS.broader, parents[-1].text)
        number_field.mark_published(parents[-1].subfields)
    elif captions := number_field.take("hk"):
        # Without $e, the parent is the class with these captions or, in Dewey, the number that is one digit shorter.
        names = [_caption_path_name(captions)]
        if is_dewey and _SHORTENABLE_DEWEY.fullmatch(notation):
            names.append(class_name(notation[:-1].rstrip(".")))
        record.references.append(Reference(iri(CONCEPT), SKOS.broader, tuple(names), captions[-1]))
        record.add(SKOS.note, literal(" > ".join(captions), language))
    else:
        record.add(SKOS.topConceptOf, iri(settings.dataset_uri))


def _add_reference(record: MappedRecord, predicate: str, notation: str) -> None:
    """Refer to the class with this notation. Until it is found, a blank node with the notation stands for it."""
    node = blank(record.address, record.key, predicate, notation)
    fallback = (
        (iri(CONCEPT), UNRESOLVED_RELATIONS.get(predicate, predicate), node),
        (node, SKOS.notation, literal(notation)),
    )
    record.references.append(Reference(iri(CONCEPT), predicate, (class_name(notation),), notation, fallback))


def _add_field(record: MappedRecord, field: Field, language: str) -> None:
    """Map a note, a tracing of an invalid (453) or valid (553) number, or an index term that has an identifier."""
    tag = field.tag
    if tag in NOTES:
        if text := _note_text(field):
            record.add(NOTES[tag], literal(text, language))
    elif tag in ("453", "553"):
        predicate = DCTERMS.replaces if tag == "453" else RELATIONS.get(field.first("w")[:1], SKOS.related)
        for notation in _notations(field, "a", "c"):
            _add_reference(record, predicate, notation.text)
            field.mark_published(notation.subfields)
    elif _is_index_heading(field) and field.values("0"):
        matches.add_linking_entry(record, field)


def _note_text(field: Field) -> str:
    """Join the subfields of a note into a sentence, writing each class number with its table ($z) and span ($c)."""
    text = table = ""
    published = []
    for code, value in field.subfields:
        if code == "z":
            table = value
        elif code == "c":
            text += f"-{value}"
            published.append((code, value))
        elif _is_note_text(field.tag, code):
            space = "" if value[0] in ",;.:)" else " "
            text += f"{space}T{table}--{value}" if table else space + value
            published += [("z", table), (code, value)]
            table = ""
    field.mark_published(published)
    return text.strip()


def _is_note_text(tag: str, code: str) -> bool:
    """Tell whether a subfield is part of a note's sentence, and not a code or a history note's date or source."""
    if tag == "685" and code in ("d", "f"):
        return False
    return code.isalpha() and code not in "wy"
