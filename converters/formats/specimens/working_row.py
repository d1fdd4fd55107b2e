"""Hold a row while its values are put in standard form, with what must be reported about them."""

from dataclasses import dataclass, field
from typing import NamedTuple

# A row's values are keyed by term.
Values = dict[str, str]


class TableConventions(NamedTuple):
    """Hold what a table's unambiguous values show about how to read its ambiguous ones."""

    # Each date term is in the order `dmy` or `mdy`, or has "" if its order is not known.
    date_orders: dict[str, str]
    decimal_comma: bool
    # For a date term whose column mixes bare years with a spreadsheet's counts of days, this has which are in doubt.
    doubtful_numbers: dict[str, str] | None = None


class ValueWarning(NamedTuple):
    """Hold a warning that may quote a term's value, and so must not be shown if the term is withheld."""

    term: str
    topic: str
    message: str


class LeftOut(NamedTuple):
    """Say why a term's value is not published, in a clause that can follow "because"."""

    term: str
    because: str
    on_purpose: bool


@dataclass(slots=True)
class WorkingRow:
    """Hold a row's values, the warnings about them, and the terms whose values were left out."""

    values: Values
    conventions: TableConventions
    warnings: list[ValueWarning] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def take(self, term: str) -> str:
        """Remove a term from the row, and return its value or ""."""
        return self.values.pop(term, "")

    def warn(self, term: str, topic: str, message: str) -> None:
        """Note a warning about a term's value."""
        self.warnings.append(ValueWarning(term, topic, message))

    def leave_out(self, term: str, because: str, *, on_purpose: bool = False) -> None:
        """Note that a value of the term is not published."""
        self.left_out.append(LeftOut(term, because, on_purpose))

    def fill(self, term: str, text: str, source_term: str = "") -> None:
        """Give the term this value, unless it has one. A different value is counted as left out of `source_term`."""
        if text and f" {text} ".casefold() not in f" {self.values.setdefault(term, text)} ".casefold():
            self.leave_out(source_term or term, f"another column gives the row a different {term}")

    def keep_verbatim(self, verbatim_term: str, text: str) -> None:
        """Keep text that could not be read in a verbatim term, after whatever else that term holds."""
        present = self.values.setdefault(verbatim_term, text)
        if text not in present:
            self.values[verbatim_term] = f"{present} | {text}"
