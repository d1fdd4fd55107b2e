"""Catalogue records to Dublin Core, by the rules of the crosswalk."""

import re
from collections.abc import Iterator

from converters.formats.marc import agents, numbers, works
from converters.formats.marc.coordinates import add_box
from converters.formats.marc.crosswalk import Rule
from converters.formats.marc.headings import Heading, heading_of
from converters.formats.marc.record import Field, Marc, Settings
from converters.minting.identifiers import to_id
from converters.problems import Place, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCMITYPE, DCTERMS, OWL, RDF, RDFS
from converters.rdf.terms import iri, link_in, literal, value_of
from converters.rdf.xsd import TRUE, date_literal
from converters.record import SELF, MappedRecord, Outcome, Reference, fallback_key

# By leader/06.
TYPES = {
    **dict.fromkeys("acdt", "Text"),
    **dict.fromkeys("efk", "StillImage"),
    **dict.fromkeys("ij", "Sound"),
    **dict.fromkeys("op", "Collection"),
    "g": "MovingImage",
    "m": "Software",
    "r": "PhysicalObject",
}
# By the second indicator of a 6XX.
THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}


def keys_of(marc: Marc) -> list[str]:
    number, owner = marc.control("001").replace(" ", ""), marc.control("003").replace(" ", "")
    lccn, system_number = numbers.lccn(marc.value("010", "a")), marc.value("035", "a").replace(" ", "")
    isbn = next(filter(None, (numbers.isbn(field.first("a")) for field in marc.tagged("020"))), "")
    keys = [
        (f"bib({owner})", owner and number),
        ("bib", number),
        ("bib-lccn", lccn),
        ("bib-035", system_number),
        ("isbn", isbn),
    ]
    return [f"{kind} {value}" for kind, value in keys if value]


def convert(marc: Marc, place: Place, settings: Settings) -> Iterator[Outcome]:
    keys = keys_of(marc)
    if not keys:
        message = "it has no 001, 010, 035 or ISBN to make a lasting URI from. Give it a control number in 001."
        yield rejection(place, message, marc.value("245", "a"))
        return
    number = keys[0].partition(" ")[2]
    draft = MappedRecord(keys[0], f"{settings.dataset_uri}/{to_id(number)}", place, revised=marc.revised)
    _add_other_keys(draft, marc, keys[1:])
    draft.add(RDF.type, DCTERMS.BibliographicResource)
    for field in sorted(marc.fields, key=lambda each: each.tag != "245"):
        for rule in settings.crosswalk.get(_tag_of(field), ()):
            if rule.fits(field.indicators):
                _apply(draft, rule, field)
    for tag, data in {"LDR": marc.leader, **marc.controls}.items():
        for rule in settings.crosswalk.get(tag, ()):
            start, _, end = rule.subfields.partition("-")
            _add_value(draft, rule, (data[int(start) : int(end or start) + 1] if start else data).strip())
    draft.add(DCTERMS.identifier, literal(number))
    if marc.control("003") == "OCoLC" and (uri := numbers.standard_uri("oclc", f"(OCoLC){number}")):
        draft.add(RDFS.seeAlso, iri(uri))
        draft.known_as(uri)
    for field in marc.tagged("034"):
        add_box(draft, field)
    if marc.leader[5:6] == "d":
        draft.add(OWL.deprecated, TRUE)
    works.add_works(draft, marc, settings.dataset_uri)
    yield draft


def _add_other_keys(draft: MappedRecord, marc: Marc, weaker: list[str]) -> None:
    """The volumes of a set share an ISBN, so that proves nothing without the title."""
    title = marc.value("245", "a").rstrip(" /:;,=.")
    others = tuple(
        fallback_key(value, title) for each in marc.tagged("010", "020", "035") for value in each.values("a")
    )
    draft.former_keys = (*(key for key in weaker if not key.startswith("isbn ")), *others)
    draft.fallback_keys = (fallback_key(marc.control("001"), title),) if marc.control("001") else others


def _tag_of(field: Field) -> str:
    """An 880 is another field in its original script, and follows that field's rules."""
    return field.first("6")[:3] if field.tag == "880" else field.tag


def _apply(draft: MappedRecord, rule: Rule, field: Field) -> None:
    if field.tag == "880" and rule.qualified == DCTERMS.title:
        rule = rule._replace(qualified=DCTERMS.alternative)
    if rule.reading in ("heading", "agent"):
        chosen = [(code, value) for code, value in field.subfields if not rule.subfields or code in rule.subfields]
        if heading := heading_of(field._replace(subfields=chosen), rule.tag[1:]):
            _add_heading(draft, rule, field, heading)
    elif len(rule.subfields) == 1:
        for value in field.values(rule.subfields):
            _add_value(draft, rule, value)
    else:
        _add_value(draft, rule, field.text(rule.subfields or "abcdefghijklmnopqrstuvwxyz"))


def _add_heading(draft: MappedRecord, rule: Rule, field: Field, heading: Heading) -> None:
    """The text is simple Dublin Core. The qualified term is a link, made when the site holds the authority."""
    draft.add(rule.simple or rule.qualified, literal(_trimmed(heading.text)))
    if not rule.qualified:
        return
    names = [name for value in field.values("01") for name in numbers.names_of(value)]
    thesaurus = rule.tag[0] == "6" and (THESAURI.get(field.indicators[1]) or field.first("2").lower().partition("/")[0])
    if thesaurus and not heading.is_name:
        # An authority file that names no thesaurus may be the one that is meant; one that names another is not.
        names += [heading.name(thesaurus), heading.name(""), heading.variant_name(thesaurus), heading.variant_name("")]
    else:
        names += [*([heading.name(thesaurus)] if thesaurus else []), heading.name(), heading.variant_name("")]
    fragment = agents.FRAGMENT if rule.reading == "agent" and heading.is_agent else ""
    names = [agents.agent_name(name) for name in names] if fragment else names
    predicate = DCTERMS.relation if rule.reading == "agent" and not fragment else rule.qualified
    outside = [uri for value in field.values("0") if (uri := numbers.uri_of(value))]
    fallback = tuple((iri(SELF), predicate, iri(uri)) for uri in outside)
    draft.references.append(
        Reference(iri(SELF), predicate, tuple(names), heading.text, fallback, True, fragment=fragment)
    )


def _add_value(draft: MappedRecord, rule: Rule, text: str) -> None:
    for qualified, simple in _readings(draft, rule, text) if text else ():
        draft.triples += [
            (iri(SELF), term, value)
            for term, value in ((rule.qualified, qualified), (rule.simple, simple))
            if term and value
        ]


def _readings(draft: MappedRecord, rule: Rule, text: str) -> list[tuple[str, str]]:
    """Each qualified value, with its simple one."""
    match rule.reading:
        case "isbn" | "issn" | "lccn" | "oclc":
            if not (uri := numbers.standard_uri(rule.reading, text)):
                return [("", literal(_trimmed(text)))]
            draft.add(RDFS.seeAlso, iri(uri))
            draft.known_as(uri)
            return [(literal(re.split("[:/]", uri)[-1]), literal(uri))]
        case "language":
            codes = [code for code in re.findall("[a-z]{3}", text.lower()) if language_tag(code)]
            return [(iri(f"http://id.loc.gov/vocabulary/languages/{code}"), literal(code)) for code in codes]
        case "type":
            return [(DCMITYPE[TYPES[text]], literal(TYPES[text]))] if text in TYPES else []
        case "date":
            return [(date, literal(text))] if text != "9999" and (date := date_literal(text)) else []
        case "link":
            link = link_in(text)
            return [(link or "", literal(value_of(link) if link else text))]
        case "class":
            # Slashes and primes only mark where a Dewey number may be shortened.
            notation = re.sub("[/']", "", text)
            if rule.qualified:
                draft.references.append(
                    Reference(iri(SELF), rule.qualified, (f"class {notation}",), text, site_wide=True)
                )
            return [("", literal(notation))]
    value = text if rule.reading == "prose" else _trimmed(text)
    return [(literal(value), literal(value))] if value else []


def _trimmed(text: str) -> str:
    """Without the punctuation that only separates one field or subfield from the next. An initial keeps its stop."""
    return re.sub(r"(?<=\w{3})\.$|(?<=[\d)\]])\.$", "", text.rstrip(" /:;,="))
