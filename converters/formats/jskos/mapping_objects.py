"""Read a JSKOS mapping, which relates one bundle of concepts to another."""

from typing import Any

from converters.formats.jskos.members import BUNDLES, MAPPING_TEXTS
from converters.formats.jskos.values import NO_PROPERTY, WRONG_SHAPE, Values, as_list, path_to
from converters.formats.links.mappings import Mapping
from converters.problems import Place
from converters.rdf.namespaces import SKOS, SSSOM
from converters.rdf.terms import literal

_DESCRIBED_ELSEWHERE = "a mapping names its concepts and schemes by URI, and their own vocabulary describes them"


def is_mapping(item: dict[str, Any]) -> bool:
    """Return whether an object is a mapping."""
    return isinstance(item.get("from"), dict) and isinstance(item.get("to"), dict)


def read_mapping(item: dict[str, Any], path: str, place: Place, values: Values, with_details: bool) -> list[Mapping]:
    """Return the mappings that an object states, which are several if it offers a choice of targets.

    Without details, only a mapping of one concept to another is returned, since it is to become one triple.
    """
    sources, is_choice_of_sources = _bundle(item["from"], path_to(path, "from"), values)
    targets, is_choice = _bundle(item["to"], path_to(path, "to"), values)
    has_one_source = len(sources) == 1 or (sources and is_choice_of_sources)
    if not has_one_source or None in sources + targets:
        values.leave_out(item, path, "a mapping needs one source concept, and a valid uri for each of its concepts")
        return []
    if not with_details and not (len(targets) == 1 or (targets and is_choice)):
        values.leave_out(item, path, "SKOS cannot state such a mapping; load the mappings as a dataset of their own")
        return []

    predicate, *other_types = list(values.links(item.get("type"), path_to(path, "type"))) or [SKOS.mappingRelation]
    values.leave_out(other_types, path_to(path, "type"), "a mapping has one relation")
    details: list[tuple[str, str]] = []
    for name, value in item.items():
        member_path = path_to(path, name)
        if name in ("from", "to"):
            _leave_out_descriptions(value, member_path, values)
        elif name in ("fromScheme", "toScheme", "@context"):
            values.leave_out(value, member_path, _DESCRIBED_ELSEWHERE, on_purpose=True)
        elif name != "type" and with_details:
            details += _details(name, value, member_path, values)
        elif name != "type":
            values.leave_out(value, member_path, "a mapping among concepts is published as one link, without details")
    objects = [target for target in targets if target] or [SSSOM.NoTermFound]
    choices = [[target] for target in objects] if is_choice else [objects]
    return [
        Mapping(source, predicate, choice, place, tuple(details)) for source in sources if source for choice in choices
    ]


def _bundle(bundle: dict[str, Any], path: str, values: Values) -> tuple[list[str | None], bool]:
    """Return the IRI of each concept in a bundle, or None where it has none, and whether they are alternatives."""
    name = _members_name(bundle)
    concepts: list[str | None] = []
    for concept in as_list(bundle.get(name)):
        uri = concept.get("uri") if isinstance(concept, dict) else None
        concepts.append(next(values.links(uri, path), None) if isinstance(uri, str) else None)
    # A mapping to roles, or to anything else that is not read, must not pass for a mapping to nothing.
    if name not in bundle:
        concepts.append(None)
    return concepts, name == "memberChoice"


def _members_name(bundle: dict[str, Any]) -> str:
    return next((name for name in BUNDLES if name in bundle), BUNDLES[0])


def _leave_out_descriptions(bundle: dict[str, Any], path: str, values: Values) -> None:
    for name, value in bundle.items():
        if name == _members_name(bundle):
            descriptions = [{**concept, "uri": None} for concept in as_list(value)]
            values.leave_out(descriptions, path_to(path, name), _DESCRIBED_ELSEWHERE, on_purpose=True)
        else:
            values.leave_out(value, path_to(path, name), NO_PROPERTY)


def _details(name: str, value: Any, path: str, values: Values) -> list[tuple[str, str]]:
    """Return the SSSOM properties and values for one member of a mapping."""
    if name in MAPPING_TEXTS:
        return [(MAPPING_TEXTS[name], literal(text)) for text in values.texts(value, path)]
    if name == "justification":
        return [(SSSOM.mapping_justification, link) for link in values.links(value, path)]
    if name == "note":
        return [(SSSOM.comment, text) for text in values.language_map(value, path)]
    if name != "creator":
        values.leave_out(value, path, NO_PROPERTY)
        return []
    details = []
    for creator in as_list(value):
        if not isinstance(creator, dict):
            values.leave_out(creator, path, WRONG_SHAPE)
            continue
        details += [(SSSOM.author_id, link) for link in values.links(creator.get("uri"), path)]
        details += [(SSSOM.author_label, text) for text in values.language_map(creator.get("prefLabel"), path)]
        values.leave_out({**creator, "uri": None, "prefLabel": None}, path, NO_PROPERTY)
    return details
