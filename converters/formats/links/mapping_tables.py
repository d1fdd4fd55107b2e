"""Read mappings from tables: SSSOM files, KoMoHe's concordances, and sheets that people have typed."""

import re
from collections.abc import Iterable, Iterator

from converters.formats.links import mappings
from converters.formats.links.mappings import HEADINGS, NO_RELATION, RELATIONS, TEXT_DETAILS, Mapping
from converters.job import Job
from converters.problems import Problem, rejection
from converters.rdf.namespaces import DCTERMS, SCHEMA, SKOS, SSSOM, XSD, expand
from converters.rdf.terms import is_iri, literal, parse_link
from converters.record import MappedRecord
from converters.tables.cells import split_cell
from converters.tables.mapping_file import read_sheets
from converters.tables.sheet import SheetRow
from converters.tables.table import Table, normalise_heading

# The confidence that each of KoMoHe's relevance ratings stands for.
RATINGS = {"high": "1.0", "medium": "0.67", "low": "0.33"}
# These SSSOM columns may hold URIs or CURIEs, with bars between them.
_TERM_DETAILS = ("subject_source", "object_source", "mapping_justification", "author_id")
# A sign is one character, with a plus after it if the object is a combination of terms.
_MAX_SIGN_LENGTH = 2

# This matches `key: value`, where either may be in quotes.
_YAML_PAIR = re.compile(r"""\s*["']?([\w.-]+)["']?:\s+["']?(.+?)["']?\s*""")
_CURIE = re.compile(r"[A-Za-z][\w.-]*:\S+")
_CONFIDENCE = re.compile(r"0?\.\d+|[01](\.0+)?")


def holds_mappings(table: Table) -> bool:
    """Return whether a table has a column for each of a mapping's subject, relation and object."""
    return {"subject", "relation", "object"} <= HEADINGS.fields_in(table)


def records(tables: Iterable[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield a record or a rejection for each row, and then the dataset's own record."""
    all_metadata: dict[str, str] = {}
    for sheet in read_sheets(list(tables), "mappings", HEADINGS, job):
        metadata = _sssom_metadata(sheet.table)
        all_metadata.update(metadata)
        for row in sheet.sound_rows(job):
            try:
                yield mappings.to_record(_read_mapping(row, prefixes=metadata), job)
            except ValueError as error:
                yield rejection(row.place, str(error))
    yield mappings.dataset_record(job, all_metadata)


def _sssom_metadata(table: Table) -> dict[str, str]:
    """Return the keys and values of the YAML in the comment lines above an SSSOM table, prefixes included.

    That YAML is flat but for its prefixes, which are the only indented keys with a URI for a value. So it can be read
    one line at a time, ignoring the indentation.
    """
    metadata = {}
    for line in table.preamble:
        if pair := _YAML_PAIR.fullmatch(line.lstrip("#")):
            metadata[pair[1]] = pair[2]
    return metadata


def _read_mapping(row: SheetRow, prefixes: dict[str, str]) -> Mapping:
    """Return the mapping in one row. Raise ValueError, with a message for the user, if the row is not valid."""
    subject_text = row.first_value("subject", "subject_label")
    relation_text = row.first_value("relation")
    object_text = row.first_value("object", "object_label")
    is_combination = relation_text.endswith("+") or " + " in row.first_value("object")
    object_texts = split_cell(object_text, "+") if is_combination else [object_text]

    is_sign = len(relation_text) <= _MAX_SIGN_LENGTH
    relation = relation_text.rstrip("+ ") if is_sign else normalise_heading(relation_text)
    has_no_match = relation in NO_RELATION
    if has_no_match:
        predicate = SKOS.mappingRelation
    else:
        predicate = RELATIONS.get(relation) or _to_term(relation_text, row, prefixes)
    if not is_iri(predicate):
        raise ValueError(
            f"“{relation_text}” is not a relation. Use =, <, >, ^ or 0, or a property such as skos:closeMatch."
        )
    if not subject_text or not (object_texts[0] or has_no_match):
        raise ValueError("a mapping needs both of its ends. For a term with no match, use the relation 0.")

    details = _read_details(row, prefixes) + _read_confidence(row)
    objects = [SSSOM.NoTermFound] if has_no_match else [_to_term(text, row, prefixes) for text in object_texts]
    return Mapping(_to_term(subject_text, row, prefixes), predicate, objects, row.place, tuple(details))


def _read_details(row: SheetRow, prefixes: dict[str, str]) -> list[tuple[str, str]]:
    """Return the properties and values that describe a mapping, other than its confidence."""
    details = []
    for name in TEXT_DETAILS:
        if text := row.first_value(name):
            details.append((SSSOM[name], literal(text)))
    for name in _TERM_DETAILS:
        details += [(SSSOM[name], _to_term(text, row, prefixes)) for text in row.all_values(name, "|")]
    details += [(DCTERMS.identifier, literal(text)) for text in row.all_values("identifier", "|")]
    return details


def _read_confidence(row: SheetRow) -> list[tuple[str, str]]:
    """Return a mapping's confidence as a number, and also as a word if the row gives a rating."""
    text = row.first_value("confidence", "rating")
    if not text:
        return []
    rating = text.lower()
    number = RATINGS.get(rating, text.replace(",", "."))
    if not _CONFIDENCE.fullmatch(number):
        raise ValueError(f"“{text}” is not a rating. Use high, medium, low or a number from 0 to 1.")
    details = [(SSSOM.confidence, literal(number, datatype=XSD.decimal))]
    if rating in RATINGS:
        details.append((SCHEMA.ratingValue, literal(rating)))
    return details


def _to_term(text: str, row: SheetRow, prefixes: dict[str, str]) -> str:
    """Return the IRI for a URI or CURIE, or else the text as a literal."""
    prefix, colon, local_part = text.partition(":")
    link = parse_link(prefixes[prefix] + local_part) if colon and prefix in prefixes else expand(text)
    if link:
        return link
    # A justification marks the row as SSSOM, where such a text is a CURIE. In other tables it may be a label.
    if _CURIE.fullmatch(text) and row.first_value("mapping_justification"):
        raise ValueError(f"the prefix of {text} is not declared. Add it to curie_map.")
    return literal(text)
