"""The values that rules pass from collections to their items. They are not in the index, since a rule can change."""

from collections.abc import Callable, Iterator

from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import is_literal, language_of, value_of
from lodserver.registry import links, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.settings.record_rules import Rule


def items(snapshot: Snapshot, field: str, meets: Callable[[str, str], bool]) -> Iterator[int]:
    """Those that are passed a value for which `meets`, given the property and the value, holds."""
    for dataset in snapshot.state.datasets.values() if snapshot.settings.rules else ():
        for rule in snapshot.rules(dataset, "pass"):
            if repr(rule) not in dataset.memory:
                dataset.memory[repr(rule)] = _items_by_value(snapshot, dataset, rule)
            for value, ids in dataset.memory[repr(rule)].items() if field in ("", rule.own) else ():
                yield from ids if meets(rule.own, value) else ()


def texts(snapshot: Snapshot, value: str) -> list[tuple[str, str]]:
    """The language and text of a literal, or of each label of the record that a URI names."""
    if is_literal(value):
        return [(language_of(value), value_of(value))]
    return [label for record in snapshot.look_up(value_of(value)) for label in record.labels.items()]


def _items_by_value(snapshot: Snapshot, dataset: Dataset, rule: Rule) -> dict[str, list[int]]:
    connection, catalogue = snapshot.connection, snapshot.state
    ids = records.live_ids(connection, [dataset.id])
    if not rule.link:
        return dict.fromkeys(snapshot.governing(rule, dataset.record)[0][1], ids)
    members: dict[int, list[int]] = {}
    for item, _, collection in links.neighbours(connection, ids, catalogue.property_ids([rule.link]), inward=False):
        members.setdefault(collection, []).append(item)
    inverse = catalogue.property_ids([INVERSES.get(rule.link, "")])
    for collection, _, item in links.neighbours(connection, ids, inverse, outward=False):
        members.setdefault(collection, []).append(item)
    found: dict[str, list[int]] = {}
    for record, triples in records.with_triples(connection, members):
        for value in [rule.value] if rule.value else values_of(triples, record, rule.property):
            found.setdefault(value, []).extend(members[record.id])
    return found
