"""Map MARC bibliographic records to Dublin Core, by the rules of the crosswalk."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from converters.formats.marc import agents, matches, numbers, works
from converters.formats.marc.coordinates import add_bounding_box
from converters.formats.marc.crosswalk_rule import Rule
from converters.formats.marc.headings import Heading, take_heading, thesaurus_codes
from converters.formats.marc.record import Field, MarcRecord, MarcSettings, Omission
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DC, DCMITYPE, DCTERMS, OWL, RDF, RDFS
from converters.rdf.terms import iri, literal, parse_link, value_of
from converters.rdf.xsd import TRUE, date_literal
from converters.record import SELF, MappedRecord, Outcome, Reference, fallback_key

# These values of leader/06 mark a bibliographic record. The last three are obsolete.
RECORD_TYPES = tuple("acdefgijkmoprtbhn")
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
_TITLE_SUBFIELDS = "abfgknps"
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


def has_title(marc: MarcRecord, settings: MarcSettings) -> bool:
    """Tell whether a record has a title in 245, in an 880 for it, or in a field that the crosswalk makes the title."""
    if marc.value("245", "a"):
        return True
    for field in marc.fields:
        if field.linked_tag == "245" and field.values(_TITLE_SUBFIELDS):
            return True
        for rule in settings.crosswalk.get(field.linked_tag, ()):
            gives_title = (rule.qualified or rule.simple) in (DCTERMS.title, DC.title)
            if gives_title and field.values(rule.subfields or ascii_lowercase):
                return True
    return False


def convert(marc: MarcRecord, place: Place, settings: MarcSettings) -> Iterator[Outcome]:
    """Yield a bibliographic record mapped to Dublin Core, or else its rejection."""
    keys = source_keys(marc)
    if not keys:
        message = "it has no 001, 010, 035 or ISBN to make a lasting URI from. Give it a control number in 001."
        yield rejection(place, message, marc.value("245", "a"))
        return
    key, *weaker_keys = keys
    _, _, number = key.partition(" ")
    if marc.status != "d" and not has_title(marc, settings):
        yield warning(place, "it has no title. Add a 245 $a.", "Records with no title", number)
    record = MappedRecord(key, f"{settings.dataset_uri}/{to_id(number)}", place, revised=marc.revised)
    _add_other_keys(record, marc, weaker_keys)
    record.add(RDF.type, DCTERMS.BibliographicResource)
    _apply_crosswalk(record, marc, settings.crosswalk)
    record.add(DCTERMS.identifier, literal(number))
    marc.mark_published("001")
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
    # Format 1's reader made these keys with the title's non-sorting marks, so such a title gives two of each.
    written_titles = (field.as_written().first("a") for field in marc.fields_tagged("245"))
    spellings = (marc.value("245", "a"), next(filter(None, written_titles), ""))
    titles = dict.fromkeys(title.rstrip(" /:;,=.") for title in spellings)
    number_and_title_keys = []
    for field in marc.fields_tagged("010", "020", "035"):
        number_and_title_keys += [fallback_key(number, title) for number in field.values("a") for title in titles]
    keys_without_isbn = [key for key in weaker_keys if not key.startswith("isbn ")]
    record.former_keys = (*keys_without_isbn, *number_and_title_keys)
    if control_number := marc.control("001"):
        record.fallback_keys = tuple(fallback_key(control_number, title) for title in titles)
    else:
        record.fallback_keys = tuple(number_and_title_keys)


def _apply_crosswalk(record: MappedRecord, marc: MarcRecord, rules_by_tag: dict[str, list[Rule]]) -> None:
    """Apply the rules to the title (245) first, then the other data fields, then the leader and control fields."""
    for field in sorted(marc.fields, key=lambda field: field.tag != "245"):
        # An 880 is another field in its original script, and follows the rules of that field.
        for rule in rules_by_tag.get(field.linked_tag, ()):
            if not rule.matches_indicators(field.indicators):
                continue
            if rule.has_property:
                _apply_rule(record, rule, field)
            else:
                _drop(marc, rule, field)
    for tag, data in {"LDR": marc.leader, **marc.control_fields}.items():
        for rule in rules_by_tag.get(tag, ()):
            is_published = rule.has_property and _add_value(record, rule, _characters_at(data, rule.subfields).strip())
            if is_published and not rule.subfields:
                marc.mark_published(tag)


def _drop(marc: MarcRecord, rule: Rule, field: Field) -> None:
    """Count as left out on purpose the subfields that a row with no property names, unless another published them."""
    unread = field.subfields if field.unread is None else field.unread
    dropped = [subfield for subfield in unread if not rule.subfields or subfield[0] in rule.subfields]
    if dropped and dropped == field.subfields:
        positions = [f"field {field.tag}"]
    else:
        positions = [f"field {field.tag} ${code}" for code, _ in dropped]
    marc.omissions += [Omission(position, "a row of the crosswalk drops it", True) for position in positions]
    field.mark_published(dropped)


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
        if heading := take_heading(field, rule.tag[1:], rule.subfields):
            _add_heading(record, rule, field, heading)
    elif len(rule.subfields) == 1:
        subfields = field.having(rule.subfields)
        field.mark_published([(code, value) for code, value in subfields if _add_value(record, rule, value)])
    else:
        subfields = field.having(rule.subfields or ascii_lowercase)
        is_published = _add_value(record, rule, " ".join([value for _, value in subfields]))
        field.mark_published(subfields if is_published else [])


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
    fallback = tuple((iri(SELF), predicate, iri(uri)) for uri in matches.take_uris(field, "0"))
    record.references.append(
        Reference(iri(SELF), predicate, tuple(names), heading.text, fallback, site_wide=True, fragment=fragment)
    )


def _authority_names(rule: Rule, field: Field, heading: Heading) -> list[str]:
    """Return the names by which a heading's authority record may be found, the surest first."""
    names = []
    for identifier in field.values("01"):
        names += numbers.names_of(identifier)
    is_subject = rule.tag[0] == "6"
    thesauri = _thesauri_of(field) if is_subject else ()
    names += map(heading.name, thesauri)
    if thesauri and not heading.is_name_or_title:
        # An authority file that names no thesaurus may be the one that is meant; one that names another is not.
        names += [heading.name(""), *map(heading.variant_name, thesauri), heading.variant_name("")]
    else:
        names += [heading.name(), heading.variant_name("")]
    return names


def _thesauri_of(subject: Field) -> tuple[str, ...]:
    """Return the codes of the thesaurus that a 6XX names in its second indicator or its $2, the most exact first."""
    code = THESAURI.get(subject.indicators[1]) or subject.first("2")
    return thesaurus_codes(code) if code else ()


def _add_value(record: MappedRecord, rule: Rule, text: str) -> bool:
    """Add a value with the rule's qualified property and with its simple one. Return whether anything was added."""
    if not text:
        return False
    count_before = len(record.triples) + len(record.references)
    for qualified_value, simple_value in _read_value(record, rule, text):
        if rule.qualified and qualified_value:
            record.add(rule.qualified, qualified_value)
        if rule.simple and simple_value:
            record.add(rule.simple, simple_value)
    return len(record.triples) + len(record.references) > count_before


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
