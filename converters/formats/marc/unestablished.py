"""Describe the authority records whose 1XX, by 008/09, is not an established heading: references and node labels."""

from converters.formats.marc.headings import Heading, take_heading
from converters.formats.marc.record import DELETED_STATUSES, Field, MarcRecord, Subfield
from converters.rdf.namespaces import MADSRDF, RDF, RDFS
from converters.rdf.terms import iri, literal
from converters.record import MappedRecord, Reference
from converters.references import REFERENCE_LINK, REFERENCE_TYPE

_UNTRACED = "b"
# These are an untraced reference, a traced one, and one whose text may also be used as a subdivision.
REFERENCES = (_UNTRACED, "c", "g")
_NODE_LABEL = "e"

COMMENTS = {
    **dict.fromkeys(REFERENCES, "This is a reference, not an established heading. It leads to the headings to use."),
    _NODE_LABEL: "This is a node label, not an established heading. It only groups the headings below it.",
}
# These subfields of a complex see reference name the headings to use: 260 for subjects, and 664 for names.
_TARGET_SUBFIELDS = {"260": "a", "664": "b"}


def describe_reference(
    record: MappedRecord, marc: MarcRecord, heading: Heading, language: str, thesauri: tuple[str, ...]
) -> None:
    """Add a reference record's type and label, and refer to the established headings that it leads to."""
    record.add(RDF.type, REFERENCE_TYPE)
    record.add(RDFS.label, literal(heading.text, language))
    record.add(MADSRDF.variantLabel, literal(heading.text, language))
    topic = iri(record.topic)
    if marc.code_in_008(9) != _UNTRACED:
        # A traced reference is a 4XX of each record that it leads to.
        names = tuple(map(heading.variant_name, thesauri))
        record.references.append(Reference(topic, REFERENCE_LINK, names, heading.text, many=True))
    elif marc.status not in DELETED_STATUSES:
        # No 4XX has this heading, so a book that uses it finds the established one by way of this record.
        record.add_names(*map(heading.variant_name, thesauri))
    for tag, code in _TARGET_SUBFIELDS.items():
        for note in marc.fields_tagged(tag):
            for subfields in _cited_headings(note, code):
                if target := take_heading(Field("", "  ", subfields), heading.kind):
                    names = (*map(target.name, thesauri), target.name())
                    record.references.append(Reference(topic, REFERENCE_LINK, names, target.text))


def _cited_headings(note: Field, name_code: str) -> list[list[Subfield]]:
    """Return the subfields of each heading that a note cites. A title in $t belongs to the name before it."""
    headings: list[list[Subfield]] = []
    for code, value in note.subfields:
        if code == name_code:
            headings.append([("a", value)])
        elif code == "t" and headings:
            headings[-1].append((code, value))
    return headings
