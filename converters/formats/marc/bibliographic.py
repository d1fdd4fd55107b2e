"""Map MARC bibliographic records to Dublin Core, by the rules of the crosswalk."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from converters.formats.marc import agents, numbers, works
from converters.formats.marc.coordinates import add_bounding_box
from converters.formats.marc.crosswalk import Rule
from converters.formats.marc.headings import Heading, heading_of
from converters.formats.marc.record import Field, MarcRecord, MarcSettings
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCMITYPE, DCTERMS, OWL, RDF, RDFS
from converters.rdf.terms import iri, literal, parse_link, value_of
from converters.rdf.xsd import TRUE, date_literal
from converters.record import SELF, MappedRecord, Outcome, Reference, fallback_key

# This gives the DCMI type by leader/06.
TYPES = {
    **dict.fromkeys("acdt", "Text"),
    **dict.fromkeys("efk", "StillImage"),
    **dict.fromkeys("ij", "Sound"),
    **dict.fromkeys("op", "Collection"),
    "g": "MovingImage",
    "m": "Software",
    "r": "PhysicalObject",
}
# This gives the thesaurus by the second indicator of a 6XX.
THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}

# MARC gives this as the year of something that has not ended.
_OPEN_ENDED_YEAR = "9999"
# A final stop is only punctuation after a word of three or more letters, a digit or a closing bracket.
_FINAL_STOP = re.compile(r"(?<=\w{3})\.$|(?<=[\d)\]])\.$")


def source_keys(marc: MarcRecord) -> list[str]:
    """Return each source key that the record could be known by, the best first."""
    keys = []
    if control_number := marc.control("001").replace(" ", ""):
        if organisation := marc.control("003").replace(" ", ""):
            keys.append(f"bib({organisation}) {control_number}")
        keys.append(f"bib {control_number}")
    if lccn := numbers.normalise_lccn(marc.value("010", "a")):
        keys.append(f"bib-lccn {lccn}")
    if system_number := marc.value("035", "a").replace(" ", ""):
        keys.append(f"bib-035 {system_number}")
    for field in marc.fields_tagged("020"):
        if isbn := numbers.isbn(field.first("a")):
            keys.append(f"isbn {isbn}")
            break
    return keys


def convert(marc: MarcRecord, place: Place, settings: MarcSettings) -> Iterator[Outcome]:
    """Yield a bibliographic record mapped to Dublin Core, or else its rejection."""
    keys = source_keys(marc)
    if not keys:
        message = "it has no 001, 010, 035 or ISBN to make a lasting URI from. Give it a control number in 001."
        yield rejection(place, message, marc.value("245", "a"))
        return
    key, *weaker_keys = keys
    _, _, number = key.partition(" ")
    record = MappedRecord(key, f"{settings.dataset_uri}/{to_id(number)}", place, revised=marc.revised)
    _add_other_keys(record, marc, weaker_keys)
    record.add(RDF.type, DCTERMS.BibliographicResource)
    _apply_crosswalk(record, marc, settings.crosswalk)
    record.add(DCTERMS.identifier, literal(number))
    if marc.control("003") == "OCoLC" and (uri := numbers.standard_uri("oclc", f"(OCoLC){number}")):
        record.add(RDFS.seeAlso, iri(uri))
        record.add_names(uri)
    for field in marc.fields_tagged("034"):
        add_bounding_box(record, field)
    if marc.status == "d":
        record.add(OWL.deprecated, TRUE)
    works.add_works(record, marc, settings.dataset_uri)
    yield record


def _add_other_keys(record: MappedRecord, marc: MarcRecord, weaker_keys: list[str]) -> None:
    """Set the former and fallback keys, by which the record is recognised after its main number has changed.

    The volumes of a set share an ISBN, so that proves nothing without the title.
    """
    title = marc.value("245", "a").rstrip(" /:;,=.")
    number_and_title_keys = []
    for field in marc.fields_tagged("010", "020", "035"):
        number_and_title_keys += [fallback_key(number, title) for number in field.values("a")]
    keys_without_isbn = [key for key in weaker_keys if not key.startswith("isbn ")]
    record.former_keys = (*keys_without_isbn, *number_and_title_keys)
    if control_number := marc.control("001"):
        record.fallback_keys = (fallback_key(control_number, title),)
    else:
        record.fallback_keys = tuple(number_and_title_keys)


def _apply_crosswalk(record: MappedRecord, marc: MarcRecord, rules_by_tag: dict[str, list[Rule]]) -> None:
    """Apply the rules to the title (245) first, then the other data fields, then the leader and control fields."""
    for field in sorted(marc.fields, key=lambda field: field.tag != "245"):
        # An 880 is another field in its original script. It follows the rules of that field, whose tag is in $6.
        tag = field.first("6")[:3] if field.tag == "880" else field.tag
        for rule in rules_by_tag.get(tag, ()):
            if rule.matches_indicators(field.indicators):
                _apply_rule(record, rule, field)
    for tag, data in {"LDR": marc.leader, **marc.control_fields}.items():
        for rule in rules_by_tag.get(tag, ()):
            _add_value(record, rule, _characters_at(data, rule.subfields).strip())


def _characters_at(data: str, positions: str) -> str:
    """Return the characters of a control field at positions such as `06` or `35-37`, or all of them for none."""
    first, _, last = positions.partition("-")
    if not first:
        return data
    return data[int(first) : int(last or first) + 1]


def _apply_rule(record: MappedRecord, rule: Rule, field: Field) -> None:
    """Apply a rule to a data field. A rule for one subfield gives a value for each occurrence; others join them."""
    if field.tag == "880" and rule.qualified == DCTERMS.title:
        rule = rule._replace(qualified=DCTERMS.alternative)
    if rule.reading in ("heading", "agent"):
        subfields = [(code, value) for code, value in field.subfields if not rule.subfields or code in rule.subfields]
        if heading := heading_of(field._replace(subfields=subfields), rule.tag[1:]):
            _add_heading(record, rule, field, heading)
    elif len(rule.subfields) == 1:
        for value in field.values(rule.subfields):
            _add_value(record, rule, value)
    else:
        _add_value(record, rule, field.text(rule.subfields or ascii_lowercase))


def _add_heading(record: MappedRecord, rule: Rule, field: Field, heading: Heading) -> None:
    """Add a heading's text as simple Dublin Core, and refer to its authority record with the qualified property.

    The reference becomes a link when the site holds that authority. Until then it links to any URI in $0.
    """
    record.add(rule.simple or rule.qualified, literal(_trim_punctuation(heading.text)))
    if not rule.qualified:
        return
    names = _authority_names(rule, field, heading)
    predicate = rule.qualified
    fragment = ""
    if rule.reading == "agent":
        if heading.is_agent:
            fragment = agents.FRAGMENT
            names = [agents.agent_name(name) for name in names]
        else:
            # A name with a title stands for a related work, which is not a creator or a contributor.
            predicate = DCTERMS.relation
    fallback = tuple((iri(SELF), predicate, iri(uri)) for uri in numbers.uris_of(field.values("0")))
    record.references.append(
        Reference(iri(SELF), predicate, tuple(names), heading.text, fallback, site_wide=True, fragment=fragment)
    )


def _authority_names(rule: Rule, field: Field, heading: Heading) -> list[str]:
    """Return the names by which a heading's authority record may be found, the surest first."""
    names = []
    for identifier in field.values("01"):
        names += numbers.names_of(identifier)
    is_subject = rule.tag[0] == "6"
    thesaurus = _thesaurus_of(field) if is_subject else ""
    if thesaurus:
        names.append(heading.name(thesaurus))
    if thesaurus and not heading.is_name_or_title:
        # An authority file that names no thesaurus may be the one that is meant; one that names another is not.
        names += [heading.name(""), heading.variant_name(thesaurus), heading.variant_name("")]
    else:
        names += [heading.name(), heading.variant_name("")]
    return names


def _thesaurus_of(subject: Field) -> str:
    """Return the thesaurus that a 6XX names in its second indicator or its $2, or an empty string."""
    return THESAURI.get(subject.indicators[1]) or subject.first("2").lower().partition("/")[0]


def _add_value(record: MappedRecord, rule: Rule, text: str) -> None:
    """Add a value with the rule's qualified property and with its simple one, where the rule has them."""
    if not text:
        return
    for qualified_value, simple_value in _read_value(record, rule, text):
        if rule.qualified and qualified_value:
            record.add(rule.qualified, qualified_value)
        if rule.simple and simple_value:
            record.add(rule.simple, simple_value)


def _read_value(record: MappedRecord, rule: Rule, text: str) -> list[tuple[str, str]]:
    """Read text as the rule says, and return pairs of a qualified and a simple value. The first may be empty.

    A standard number or a class number also adds a link to the record.
    """
    match rule.reading:
        case "isbn" | "issn" | "lccn" | "oclc":
            return [_read_standard_number(record, rule.reading, text)]
        case "language":
            codes = [code for code in re.findall("[a-z]{3}", text.lower()) if language_tag(code)]
            return [(iri(f"http://id.loc.gov/vocabulary/languages/{code}"), literal(code)) for code in codes]
        case "type":
            return [(DCMITYPE[TYPES[text]], literal(TYPES[text]))] if text in TYPES else []
        case "date":
            date = date_literal(text)
            return [(date, literal(text))] if date and text != _OPEN_ENDED_YEAR else []
        case "link":
            link = parse_link(text)
            return [(link, literal(value_of(link)))] if link else [("", literal(text))]
        case "class":
            return [_read_class_number(record, rule, text)]
    value = text if rule.reading == "prose" else _trim_punctuation(text)
    return [(literal(value), literal(value))] if value else []


def _read_standard_number(record: MappedRecord, kind: str, text: str) -> tuple[str, str]:
    """Link to a standard number's URI, and return the bare number and the URI. An invalid one is only simple text."""
    uri = numbers.standard_uri(kind, text)
    if not uri:
        return "", literal(_trim_punctuation(text))
    record.add(RDFS.seeAlso, iri(uri))
    record.add_names(uri)
    bare_number = re.split("[:/]", uri)[-1]
    return literal(bare_number), literal(uri)


def _read_class_number(record: MappedRecord, rule: Rule, text: str) -> tuple[str, str]:
    """Refer to the class with the qualified property, and return its notation as the simple value."""
    # Slashes and primes only mark where a Dewey number may be shortened.
    notation = re.sub("[/']", "", text)
    if rule.qualified:
        names = (numbers.class_name(notation),)
        record.references.append(Reference(iri(SELF), rule.qualified, names, text, site_wide=True))
    return "", literal(notation)


def _trim_punctuation(text: str) -> str:
    """Remove the punctuation that only separates a field or subfield from the next. An initial keeps its stop."""
    return _FINAL_STOP.sub("", text.rstrip(" /:;,="))
