"""Read the `[[rules]]` tables of lodserver.toml, which relate the values of a dataset's records."""

from difflib import get_close_matches
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.namespaces import expand
from converters.rdf.terms import literal, parse_link

KINDS = ("pass", "constrain", "include", "impose", "restrict")
OPERATORS = ("within", "=", "<", "<=", ">", ">=")
_KEYS = ("dataset", "kind", "property", "as", "link", "value", "operator")
_REQUIRED_KEYS = {"dataset", "kind", "property"}


class Rule(NamedTuple):
    """Relate a property of each record in a dataset to a property of another record. See docs/quality.md.

    The properties and the value are N-Triples terms.
    """

    dataset: str
    kind: str
    # This is the property of the other record.
    property: str
    # This is the property of the record that the rule applies to. Its key in lodserver.toml is `as`.
    own_property: str
    # This property leads to the other record. If it is empty, the other record is the dataset itself.
    link: str
    # If this is not empty, it is used in place of the other record's values.
    value: str
    operator: str


def parse_rules(tables: list[Any], where: str) -> tuple[Rule, ...]:
    """Check the `[[rules]]` tables, and return them as Rules. The message of any Error starts with `where`."""
    return tuple(_parse_rule(table, f"{where}, rule {number}") for number, table in enumerate(tables, 1))


def _parse_rule(table: Any, where: str) -> Rule:
    if not isinstance(table, dict) or not _REQUIRED_KEYS.issubset(table):
        raise Error(f"{where}: a rule needs a dataset, a kind and a property.")
    for key in table:
        _check_choice(key, _KEYS, where)
    values = {key: str(value) for key, value in table.items()}
    operator = values.get("operator", "within")
    _check_choice(values["kind"], KINDS, where)
    _check_choice(operator, OPERATORS, where)
    other_property = _property_term(values["property"], where)
    own_property = _property_term(values.get("as", values["property"]), where)
    link = _property_term(values.get("link", ""), where)
    value = values.get("value", "")
    if value:
        value = parse_link(value) or literal(value)
    return Rule(values["dataset"], values["kind"], other_property, own_property, link, value, operator)


def _check_choice(word: str, choices: tuple[str, ...], where: str) -> None:
    if word not in choices:
        nearest = get_close_matches(word, choices, n=1, cutoff=0)[0]
        raise Error(f"{where}: “{word}” is not one of {', '.join(choices)}. Did you mean {nearest}?")


def _property_term(name: str, where: str) -> str:
    """Return the term for a prefixed name or a full URI. Empty text stays empty."""
    term = expand(name) or ""
    if name and not term:
        raise Error(f"{where}: “{name}” is not a property. Write it like dcterms:subject, or as a full URI.")
    return term
