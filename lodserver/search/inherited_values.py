"""Search the values that items inherit from their collections through the site's "pass" rules.

These values are not in the index, because a rule can change without a load.
"""

from collections.abc import Callable, Iterator

from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import is_literal, language_of, value_of
from lodserver.registry import links, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.settings.record_rules import Rule


def matching_items(snapshot: Snapshot, field: str, is_match: Callable[[str, str], bool]) -> Iterator[int]:
    """Yield the id of each item that inherits a value for which `is_match(predicate, value)` is true.

    If `field` is not empty, only the values of that property are considered.
    """
    if not snapshot.settings.rules:
        return
    for dataset in snapshot.state.datasets.values():
        for rule in snapshot.rules_for(dataset, "pass"):
            cache_key = repr(rule)
            if cache_key not in dataset.cache:
                dataset.cache[cache_key] = _items_by_value(snapshot, dataset, rule)
            if field and field != rule.own_property:
                continue
            for value, item_ids in dataset.cache[cache_key].items():
                if is_match(rule.own_property, value):
                    yield from item_ids


def texts_of(snapshot: Snapshot, value: str) -> list[tuple[str, str]]:
    """Return the language and text of a literal, or of each label of the records that a URI names."""
    if is_literal(value):
        return [(language_of(value), value_of(value))]
    texts: list[tuple[str, str]] = []
    for record in snapshot.look_up(value_of(value)):
        texts += record.labels.items()
    return texts


def _items_by_value(snapshot: Snapshot, dataset: Dataset, rule: Rule) -> dict[str, list[int]]:
    """Return each value that a rule passes on, with the ids of the items that inherit it."""
    connection, state = snapshot.connection, snapshot.state
    item_ids = records.live_ids(connection, [dataset.id])
    if not rule.link:
        # A rule with no link passes the dataset's own values to all of its items.
        [(_, dataset_values)] = snapshot.governing_records(rule, dataset.record)
        return dict.fromkeys(dataset_values, item_ids)

    members: dict[int, list[int]] = {}
    link_ids = state.property_ids([rule.link])
    for item_id, _, collection_id in links.adjacent_links(connection, item_ids, link_ids, inward=False):
        members.setdefault(collection_id, []).append(item_id)
    inverse_ids = state.property_ids([INVERSES.get(rule.link, "")])
    for collection_id, _, item_id in links.adjacent_links(connection, item_ids, inverse_ids, outward=False):
        members.setdefault(collection_id, []).append(item_id)

    items_by_value: dict[str, list[int]] = {}
    for collection, triples in records.with_triples(connection, members):
        values = [rule.value] if rule.value else values_of(triples, collection, rule.property)
        for value in values:
            items_by_value.setdefault(value, []).extend(members[collection.id])
    return items_by_value
