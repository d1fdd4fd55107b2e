"""Define one row of the crosswalk, which `crosswalk.py` reads and `bibliographic.py` applies."""

from collections.abc import Sequence
from typing import NamedTuple

Selector = tuple[str, tuple[str, str], str]


class Rule(NamedTuple):
    """Hold one row of the crosswalk."""

    tag: str
    # An empty indicator matches any.
    indicators: tuple[str, str]
    # These are subfield codes, or character positions such as 35-37 in the leader and control fields.
    subfields: str
    # These are the properties in qualified and in simple Dublin Core. Either may be empty.
    qualified: str
    simple: str
    reading: str
    # The rule does not apply to fields with these indicators, because a row with no property drops them.
    dropped_indicators: tuple[tuple[str, str], ...] = ()

    @property
    def selector(self) -> Selector:
        """Return the tag, indicators and subfields, which together identify a row."""
        return self.tag, self.indicators, self.subfields

    @property
    def has_property(self) -> bool:
        """Tell whether the rule publishes anything. A row with no property only cancels an earlier one."""
        return bool(self.qualified or self.simple)

    def matches_indicators(self, indicators: str) -> bool:
        """Tell whether the rule applies to a field with these indicators."""
        if not _indicators_match(self.indicators, indicators):
            return False
        return not (
            self.dropped_indicators
            and any(_indicators_match(dropped, indicators) for dropped in self.dropped_indicators)
        )

    def narrows(self, other: "Rule") -> bool:
        """Tell whether this row selects, by their indicators, some of the fields that another row publishes."""
        return (
            other.has_property
            and self.tag == other.tag
            and self.subfields in ("", other.subfields)
            and any(self.indicators)
            and _indicators_match(other.indicators, self.indicators)
        )


def _indicators_match(required: tuple[str, str], actual: Sequence[str]) -> bool:
    return required[0] in ("", actual[0]) and required[1] in ("", actual[1])
