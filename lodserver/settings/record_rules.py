"""Rules that relate the values of a dataset's records, as lodserver.toml declares them."""

from difflib import get_close_matches
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.namespaces import expand
from converters.rdf.terms import link_in, literal

KINDS = ("pass", "constrain", "include", "impose", "restrict")
OPERATORS = ("within", "=", "<", "<=", ">", ">=")
_KEYS = ("dataset", "kind", "property", "as", "link", "value", "operator")


class Rule(NamedTuple):
    """The other record's `property` bears on this record's `own`.

    The other is what `link` leads to or, with no link, the dataset itself. `value` stands in for the other's values.
    """

    dataset: str
    kind: str
    property: str
    own: str
    link: str
    value: str
    operator: str


def checked(tables: list[Any], where: str) -> tuple[Rule, ...]:
    return tuple(_rule(table, f"{where}, rule {number}") for number, table in enumerate(tables, 1))


def _rule(table: Any, where: str) -> Rule:
    if not isinstance(table, dict) or not {"dataset", "kind", "property"} <= table.keys():
        raise Error(f"{where}: a rule needs a dataset, a kind and a property.")
    values = (
        dict.fromkeys(_KEYS, "")
        | {"as": table["property"], "operator": "within"}
        | {key: str(text) for key, text in table.items()}
    )
    for word, known in [*((key, _KEYS) for key in values), (values["kind"], KINDS), (values["operator"], OPERATORS)]:
        if word not in known:
            raise Error(
                f"{where}: “{word}” is not one of {', '.join(known)}. "
                f"Did you mean {get_close_matches(word, known, 1, 0)[0]}?"
            )
    terms = [expand(values[key]) or "" for key in ("property", "as", "link")]
    for key, term in zip(("property", "as", "link"), terms, strict=True):
        if values[key] and not term:
            raise Error(f"{where}: “{values[key]}” is not a property. Write it like dcterms:subject, or as a full URI.")
    value = values["value"] and (link_in(values["value"]) or literal(values["value"]))
    return Rule(values["dataset"], values["kind"], terms[0], terms[1], terms[2], value, values["operator"])
