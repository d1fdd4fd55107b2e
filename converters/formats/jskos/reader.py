"""Turn the objects of JSKOS files into descriptions in SKOS, and collect the mappings among them."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from converters.formats.jskos import members
from converters.formats.jskos.mapping_objects import is_mapping, read_mapping
from converters.formats.jskos.values import NO_PROPERTY, WRONG_SHAPE, Values, as_list, path_to
from converters.formats.links.mappings import Mapping
from converters.job import Job
from converters.problems import Place, SourceError, rejection
from converters.rdf.namespaces import DCAT, OWL, RDF, SKOS
from converters.rdf.terms import Triple, iri, is_valid_uri, literal, value_of
from converters.rdf.xsd import TRUE, timestamp_literal
from converters.reading import json as json_source
from converters.reading.rdf import Description
from converters.reading.sources import Source

Item = dict[str, Any]

_SKOS_CLASSES = {SKOS.Concept, SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection}
_CONTAINER_CLASSES = {DCAT.Catalog, members.CONCORDANCE}
_ONLY_A_CONTAINER = "it describes the registry or concordance that holds the records"


class Reader:
    """Read JSKOS files. Mappings become triples beside concepts, and are left in `mappings` if there are none."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.mappings: list[Mapping] = []
        # The title and licence of a concordance, under SSSOM's names for them.
        self.concordance_metadata: dict[str, str] = {}
        self._mapping_objects: list[tuple[Item, str, Place, Values]] = []
        self._blank_numbers = count()
        # Exports repeat a scheme's or a parent's description in each concept that cites it.
        self._nested_hashes: set[int] = set()
        self._values = Values("")
        self._place = Place()
        self._descriptions: list[Description] = []

    def descriptions(self, sources: Iterable[Source]) -> Iterator[Description]:
        """Yield the descriptions of all the files, and report what was not read."""
        values_of_files = []
        has_descriptions = False
        for source in sources:
            self._values = Values(source.name)
            values_of_files.append(self._values)
            for place, item in _top_level_items(source, self._job):
                self._place = place
                try:
                    self._read_item(item, "")
                except RecursionError:
                    raise SourceError(self._place, "the JSON is nested too deeply.") from None
                has_descriptions = has_descriptions or bool(self._descriptions)
                yield from (description for description in self._descriptions if description.triples)
                self._descriptions = []
        for item, path, place, values in self._mapping_objects:
            self.mappings += read_mapping(item, path, place, values, with_details=not has_descriptions)
        if has_descriptions:
            for mapping in self.mappings:
                triple = (mapping.subject, mapping.predicate, mapping.objects[0])
                yield Description(mapping.subject, [triple], mapping.place)
        for values in values_of_files:
            for unread in values.unread():
                self._job.report.add(unread)

    def _read_item(self, item: Any, path: str, implied_class: str = "") -> None:
        """Read an object that stands alone: a concept, a scheme, a mapping, or something that holds those."""
        if not isinstance(item, dict):
            self._values.leave_out(item, path, WRONG_SHAPE)
        elif is_mapping(item):
            self._mapping_objects.append((item, path, self._place, self._values))
        elif _is_container(item):
            self._read_container(item, path)
        else:
            is_scheme = bool(item.keys() & members.SCHEME_MEMBERS)
            implied_class = implied_class or (SKOS.ConceptScheme if is_scheme else SKOS.Concept)
            self._describe(item, path, implied_class, stands_alone=True)

    def _read_container(self, item: Item, path: str) -> None:
        for name, value in item.items():
            if name in members.CONTAINERS:
                for inner_item in as_list(value):
                    self._read_item(inner_item, path_to(path, name), members.CONTAINERS[name])
            elif name == "prefLabel" and "mappings" in item:
                self._keep_first("mapping_set_title", self._values.language_map(value, name), path_to(path, name))
            elif name == "license" and "mappings" in item:
                self._keep_first("license", _uris_in(value), path_to(path, name))
            else:
                self._values.leave_out(value, path_to(path, name), _ONLY_A_CONTAINER, on_purpose=name == "type")

    def _keep_first(self, name: str, terms: Iterable[str], path: str) -> None:
        """Keep the first value that any concordance gives for one of the dataset's own properties."""
        for text in map(value_of, terms):
            if self.concordance_metadata.setdefault(name, text) != text:
                self._values.leave_out(text, path, "a dataset of mappings has one title and one licence")

    def _describe(
        self, item: Item, path: str, implied_class: str, scheme: str = "", stands_alone: bool = False
    ) -> str | None:
        """Describe an object and all within it. Return its term, or None if it is rejected.

        `scheme` is that of the object in which a concept is nested.
        """
        subject = self._subject_of(item, path, implied_class)
        if not subject:
            return None
        if item.keys() == {"uri"} and not stands_alone:
            return subject
        triples: list[Triple] = []
        position = len(self._descriptions)
        self._descriptions.append(Description(subject, triples, self._place))
        scheme = _add_implied_triples(triples, subject, item, implied_class, scheme)
        for name, value in item.items():
            member_path = path_to(path, name)
            if name in members.SETS:
                triples += self._read_set(subject, name, value, member_path, scheme)
            elif name != "uri":
                triples += [(subject, *pair) for pair in self._read_member(name, value, member_path)]
        if not stands_alone:
            content_hash = hash(tuple(triples))
            if content_hash in self._nested_hashes:
                self._descriptions[position] = Description(subject, [], self._place)
            self._nested_hashes.add(content_hash)
        return subject

    def _subject_of(self, item: Item, path: str, implied_class: str) -> str | None:
        """Return an object's IRI, or a blank node for something that needs none. Reject a concept that lacks one."""
        if uris := _uris_in(item):
            return uris[0]
        is_only_cited = path.rpartition(".")[2] not in ("", *members.DOWNWARD_SETS, *members.CONTAINERS)
        if is_only_cited and not implied_class:
            self._values.leave_out(item.get("uri"), path_to(path, "uri"), "the value is not a valid URI")
            return f"_:{next(self._blank_numbers)}"
        if is_only_cited:
            self._values.leave_out(item, path, "a link to a concept or scheme needs a valid uri")
            return None
        values = Values("")
        labels = values.language_map(item.get("prefLabel"), path)
        names = [*map(value_of, labels), *values.texts(item.get("notation"), path)]
        fault = f"“{item['uri']}” is not a valid URI. Correct it." if item.get("uri") else "it has no uri. Add one."
        self._job.report.add(rejection(self._place, fault, names[0] if names else ""))
        # The concepts within it may be sound.
        for name in members.DOWNWARD_SETS:
            for inner_item in as_list(item.get(name)):
                self._read_item(inner_item, path_to(path, name), SKOS.Concept)
        return None

    def _read_set(self, subject: str, name: str, value: Any, path: str, scheme: str) -> list[Triple]:
        """Describe the objects of a set, and return the triples that link the subject to them."""
        predicate, implied_class = members.SETS[name]
        terms: list[str] = []
        for item in as_list(value):
            if not isinstance(item, dict):
                terms += self._values.links(item, path)
            elif term := self._describe(item, path, implied_class, scheme if name in members.DOWNWARD_SETS else ""):
                terms.append(term)
        if name == "concepts":
            self._descriptions += [Description(term, [(term, predicate, subject)], self._place) for term in terms]
            return []
        if name == "memberList" and terms:
            return [(subject, predicate, self._rdf_list(terms))]
        return [(subject, predicate, term) for term in terms]

    def _rdf_list(self, terms: list[str]) -> str:
        head = RDF.nil
        for term in reversed(terms):
            cell = f"_:{next(self._blank_numbers)}"
            self._descriptions.append(Description(cell, [(cell, RDF.first, term), (cell, RDF.rest, head)], self._place))
            head = cell
        return head

    def _read_member(self, name: str, value: Any, path: str) -> list[tuple[str, str]]:
        """Return the property and term for each value of a member that is not a set."""
        values = self._values
        if name in members.LANGUAGE_MAPS:
            return [(members.LANGUAGE_MAPS[name], text) for text in values.language_map(value, path)]
        if name in members.TEXTS:
            return [(members.TEXTS[name], literal(text)) for text in values.texts(value, path)]
        if name in members.DATES:
            return [(members.DATES[name], timestamp_literal(text)) for text in values.texts(value, path)]
        if name in members.LINKS:
            return [(members.LINKS[name], link) for link in values.links(value, path)]
        if name == "deprecated" and isinstance(value, bool):
            return [(OWL.deprecated, TRUE)] if value else []
        if name == "mappings":
            for item in as_list(value):
                if isinstance(item, dict) and is_mapping(item):
                    self._mapping_objects.append((item, path, self._place, values))
                else:
                    values.leave_out(item, path, WRONG_SHAPE)
        elif name == "@context":
            values.leave_out(value, path, "the members are read as JSKOS defines them", on_purpose=True)
        else:
            values.leave_out(value, path, WRONG_SHAPE if name == "deprecated" else NO_PROPERTY)
        return []


def _top_level_items(source: Source, job: Job) -> Iterator[tuple[Place, Any]]:
    """Yield each object of a file with its place, whether the file is one object, a list of them, or lines of them."""
    for line_number, value in json_source.read_numbered_values(source, job):
        if isinstance(value, list):
            for number, item in enumerate(value, 1):
                yield Place(source.name, f"object {number}"), item
        else:
            yield source.place_of_line(line_number), value


def _add_implied_triples(triples: list[Triple], subject: str, item: Item, implied_class: str, outer_scheme: str) -> str:
    """Add the class, scheme and parent that an object has by its position. Return the scheme of those within it."""
    stated_classes = _classes_of(item) & _SKOS_CLASSES
    if implied_class and not stated_classes:
        triples.append((subject, RDF.type, implied_class))
    if SKOS.ConceptScheme in (stated_classes or {implied_class}):
        return subject
    if not as_list(item.get("broader")):
        # The specification lists ancestors from the parent upwards.
        triples += [(subject, SKOS.broader, parent) for parent in _uris_in(as_list(item.get("ancestors"))[:1])]
    if stated_schemes := _uris_in(item.get("inScheme")) or _uris_in(item.get("topConceptOf")):
        return stated_schemes[0]
    if outer_scheme:
        triples.append((subject, SKOS.inScheme, outer_scheme))
    return outer_scheme


def _is_container(item: Item) -> bool:
    """Return whether an object only holds others, as a registry, a concordance or an export's wrapper does."""
    if _classes_of(item) & _CONTAINER_CLASSES or item.keys() & {"schemes", "concordances", "fromScheme", "toScheme"}:
        return True
    return "uri" not in item and "prefLabel" not in item and bool(item.keys() & members.CONTAINERS)


def _classes_of(item: Item) -> set[str]:
    return {iri(uri) for uri in as_list(item.get("type")) if isinstance(uri, str)}


def _uris_in(value: Any) -> list[str]:
    """Return the IRI of each object in a set that has a valid one."""
    uris = [item.get("uri") if isinstance(item, dict) else item for item in as_list(value)]
    return [iri(uri.strip()) for uri in uris if isinstance(uri, str) and is_valid_uri(uri.strip())]
