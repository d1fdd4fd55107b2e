"""Read mappings from tables: SSSOM files, KoMoHe's concordances, and sheets that people have typed."""

import re
from collections.abc import Iterator
from contextlib import suppress

from converters.formats.links import mappings, metadata
from converters.formats.links.key_columns import KeyColumns
from converters.formats.links.mappings import HEADINGS, NO_RELATION, RELATIONS, TEXT_DETAILS, Mapping
from converters.job import Job
from converters.problems import Place, Problem, SourceError, rejection
from converters.rdf.namespaces import DCTERMS, PREFIXES, RDF, SCHEMA, SKOS, SSSOM, VOID, XSD, expand
from converters.rdf.terms import is_iri, literal, parse_link
from converters.record import MappedRecord
from converters.tables.cells import split_cell, split_links
from converters.tables.mapping_file import read_sheets
from converters.tables.rows import SheetRow
from converters.tables.sheet import Sheet
from converters.tables.table import Table, normalise_heading

# The confidence that each of KoMoHe's relevance ratings stands for.
RATINGS = {"high": "1.0", "medium": "0.67", "low": "0.33"}
# These SSSOM columns may hold URIs or CURIEs, with bars between them.
_TERM_DETAILS = ("subject_source", "object_source", "mapping_justification", "author_id")
# A mapping's id is made from the values of these fields.
_KEY_FIELDS = ("subject", "relation", "object", "subject_label", "object_label", "subject_source", "object_source")
_ENDS = ("subject", "object")
# A sign is one character, with a plus after it if the object is a combination of terms.
_MAX_SIGN_LENGTH = 2

_CURIE = re.compile(r"[A-Za-z][\w.-]*:\S+")
_CONFIDENCE = re.compile(r"0?\.\d+|[01](\.0+)?")
_SECOND_LINK = re.compile(r"[\s,;|]https?://")


def holds_mappings(table: Table) -> bool:
    """Return whether a table has a column for each of a mapping's subject, relation and object."""
    fields = HEADINGS.fields_in(table)
    # In SSSOM's literal mappings, one end has only a label.
    has_ends = all(fields & {end, f"{end}_label"} for end in _ENDS) and not fields.isdisjoint(_ENDS)
    return has_ends and "relation" in fields


def records(tables: list[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield the records or the rejection of each row, and then the dataset's own record."""
    for sheet in read_sheets([table for table in tables if not table.is_form], "mappings", HEADINGS, job):
        _check_columns(sheet)
        reader = _MappingReader(sheet, job)
        for row in sheet.sound_rows(job):
            try:
                yield from reader.records_of(row)
            except ValueError as error:
                yield rejection(row.place, str(error))
    dataset = metadata.dataset_record(tables, job)
    dataset.add(RDF.type, VOID.Linkset)
    yield dataset


def _check_columns(sheet: Sheet) -> None:
    """Raise SourceError if no row of the sheet can be a mapping."""
    for field in _ENDS:
        if not sheet.fields & {field, f"{field}_label"}:
            message = f"no column holds the {field} of a mapping. Head one {field}_id, or name it with --mapping."
            raise SourceError(sheet.table.place(), message)
    if "relation" not in sheet.fields:
        message = (
            "no column holds the relation of a mapping. Head one predicate_id, or give all the rows one in a mapping "
            'file, as values = { relation = "skos:exactMatch" }.'
        )
        raise SourceError(sheet.table.place(), message)


class _MappingReader:
    """Turn the rows of one sheet into records."""

    def __init__(self, sheet: Sheet, job: Job) -> None:
        self._job = job
        self._columns = KeyColumns(sheet, (*_KEY_FIELDS, "confidence", "rating"), job)
        comment_prefixes = metadata.comment_prefixes(sheet.table)
        prefixes = sheet.table.prefixes | metadata.prefixes_in_cells(sheet.table) | comment_prefixes
        self._terms = _TermReader(prefixes, is_sssom=False, splits_links=True)
        self._sssom_terms = _TermReader(prefixes, is_sssom=True, splits_links=True)
        self._former_terms = _TermReader(comment_prefixes, is_sssom=False, splits_links=False)

    def records_of(self, row: SheetRow) -> list[MappedRecord]:
        """Return a record for each mapping in a row. Raise ValueError, with a message, if the row is not valid."""
        values = self._columns.read(row)
        if not values["relation"] and "null" in map(str.lower, self._columns.cells(row, "relation")):
            values["relation"] = "null"
        self._label_ends(row, values)
        terms = self._sssom_terms if row.first_value("mapping_justification") else self._terms
        row_mappings = terms.mappings(values, _read_details(row, values, terms), row.place)

        for field, text in values.items():
            self._columns.count_others(row, field, [text, values.get(f"{field}_label", "")])
        if row_mappings[0].objects == [SSSOM.NoTermFound] and values["object"] != "sssom:NoTermFound":
            self._columns.count_others(row, "object", [], "the row's relation says that there is no match")

        row_records = [mappings.to_record(mapping, self._job) for mapping in row_mappings]
        if self._job.published_kind:
            row_records[0].former_keys = self._former_keys(row, row_records[0].key)
        return row_records

    def _label_ends(self, row: SheetRow, values: dict[str, str]) -> None:
        """Take a second column for an end as its label, as with "source term" beside "source uri"."""
        for field in _ENDS:
            others = [text for text in self._columns.cells(row, field) if text != values[field]]
            if others and not values[f"{field}_label"] and not self._terms.link(others[0]):
                values[f"{field}_label"] = others[0]

    def _former_keys(self, row: SheetRow, key: str) -> tuple[str, ...]:
        """Return the key that format 1's reader gave the row, if that was another."""
        values = self._columns.read_as_format_1(row)
        with suppress(ValueError):
            details = _read_vocabularies(values, self._former_terms)
            former_key = mappings.key_of(self._former_terms.mappings(values, details, row.place)[0])
            return (former_key,) if former_key != key else ()
        return ()


class _TermReader:
    """Turn the texts of a row into RDF terms."""

    def __init__(self, prefixes: dict[str, str], is_sssom: bool, splits_links: bool) -> None:
        self._prefixes = PREFIXES | prefixes
        # In SSSOM, a text such as x:1 is a CURIE. In other tables it may be a label.
        self._is_sssom = is_sssom
        self._splits_links = splits_links

    def mappings(self, values: dict[str, str], details: list[tuple[str, str]], place: Place) -> list[Mapping]:
        """Return a mapping for each subject and object in a row, or one for each subject if they are a combination."""
        subject_text = values["subject"] or values["subject_label"]
        object_text = values["object"] or values["object_label"]
        is_combination = values["relation"].endswith("+") or " + " in values["object"]
        object_texts = split_cell(object_text, "+") if is_combination else [object_text]
        predicate = self._predicate(values["relation"])
        if not subject_text or (predicate and not any(object_texts)):
            raise ValueError("a mapping needs both of its ends. For a term with no match, use the relation 0.")

        objects = [term for text in object_texts for term in self.terms(text)] if predicate else [SSSOM.NoTermFound]
        subjects = self.terms(subject_text)
        targets = [objects] if is_combination else [[term] for term in sorted(objects)]
        return [
            Mapping(subject, predicate or SKOS.mappingRelation, target, place, tuple(details))
            for subject in sorted(subjects)
            for target in targets
        ]

    def terms(self, text: str) -> list[str]:
        """Return an IRI for each link in a cell, or else the one term for its whole text."""
        if self._splits_links:
            links = [self.link(part) for part in split_links(text, self._prefixes)]
            if links and all(links):
                return list(dict.fromkeys(filter(None, links)))
            if self.link(text) and _SECOND_LINK.search(text):
                raise ValueError(f"“{text}” mixes links with other text. Put only links in the cell.")
        return [self.term(text)]

    def term(self, text: str) -> str:
        """Return the IRI for a URI or CURIE, or else the text as a literal."""
        if link := self.link(text):
            return link
        if self._is_sssom and _CURIE.fullmatch(text):
            raise ValueError(f"the prefix of {text} is not declared. Add it to curie_map.")
        return literal(text)

    def link(self, text: str) -> str | None:
        """Return the IRI for a URI or CURIE, or None for any other text."""
        prefix, _, local_part = text.partition(":")
        is_declared = prefix in self._prefixes and (local_part or (":" in text and prefix not in PREFIXES))
        return parse_link(self._prefixes[prefix] + local_part) if is_declared else expand(text)

    def _predicate(self, text: str) -> str | None:
        """Return the property for a relation, or None if it says that there is no match."""
        relation = text.rstrip("+ ") if len(text) <= _MAX_SIGN_LENGTH else normalise_heading(text)
        if relation in NO_RELATION:
            return None
        predicate = RELATIONS.get(relation) or self.term(text)
        if not is_iri(predicate) or (self._splits_links and len(self.terms(text)) > 1):
            raise ValueError(f"“{text}” is not a relation. Use =, <, >, ^ or 0, or a property such as skos:closeMatch.")
        return predicate


def _read_details(row: SheetRow, values: dict[str, str], terms: _TermReader) -> list[tuple[str, str]]:
    """Return the properties and values that describe a mapping."""
    details = [(SSSOM[name], literal(values[name])) for name in TEXT_DETAILS if values.get(name)]
    for (field, language), text in sorted(row.meanings()):
        if field in values:
            continue
        if field in TEXT_DETAILS:
            details.append((SSSOM[field], literal(text, language)))
        elif field in _TERM_DETAILS:
            details += [(SSSOM[field], term) for part in split_cell(text, "|") for term in terms.terms(part)]
        elif field == "identifier":
            details += [(DCTERMS.identifier, literal(part)) for part in split_cell(text, "|")]
    return details + _read_vocabularies(values, terms) + _read_confidence(values["confidence"], values["rating"])


def _read_vocabularies(values: dict[str, str], terms: _TermReader) -> list[tuple[str, str]]:
    """Return the vocabularies of a mapping's two ends, as properties and values."""
    names = ("subject_source", "object_source")
    return [(SSSOM[name], terms.term(text)) for name in names for text in split_cell(values[name], "|")]


def _read_confidence(confidence: str, rating: str) -> list[tuple[str, str]]:
    """Return a mapping's confidence as a number, and also as a rating if the row gives one."""
    text = confidence or rating
    if not text:
        return []
    number = RATINGS.get(text.lower(), text.replace(",", "."))
    if not _CONFIDENCE.fullmatch(number):
        raise ValueError(f"“{text}” is not a rating. Use high, medium, low or a number from 0 to 1.")
    details = [(SSSOM.confidence, literal(number, datatype=XSD.decimal))]
    if text.lower() in RATINGS:
        details.append((SCHEMA.ratingValue, literal(text.lower())))
    if confidence and rating:
        details.append((SCHEMA.ratingValue, literal(rating.lower())))
    return details
