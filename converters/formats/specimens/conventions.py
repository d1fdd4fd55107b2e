"""Learn from a table's unambiguous dates and numbers how to read its ambiguous ones, and report what was inferred."""

import re
from collections import Counter

from converters.formats.specimens import date_serials, dates
from converters.formats.specimens.archives import ArchiveSheet
from converters.formats.specimens.values import NUMERIC_TERMS
from converters.formats.specimens.vocabulary import DATES, whole_term
from converters.formats.specimens.working_row import TableConventions
from converters.job import Job
from converters.problems import Guess, Place, count_with_noun, warning
from converters.tables.rows import SheetRow
from converters.tables.sheet import Sheet

# A separator that is not followed by exactly three digits can only mark decimals.
_UNAMBIGUOUS_DECIMAL = re.compile(r"-?\d+(?P<separator>[.,])(\d\d?|\d{4,})")
_DAY_OR_MONTH_FIRST = re.compile(r"(?P<dmy>D+\W?M+\W?Y+)|(?P<mdy>M+\W?D+\W?Y+)", re.IGNORECASE)
_ORDER_NAMES = {"dmy": "day first (dmy)", "mdy": "month first (mdy)"}
# A determination's date is hashed into its URI fragment, and format 1's reader read it without dateFormat.
_DATE_FORMAT_CHOICE = "dateFormat in dateIdentified"


class Survey:
    """Collect the evidence in a sheet's rows. Messages cite rows and never values, which may be withheld."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._date_terms = sheet.all_terms.intersection(DATES)
        self._numeric_terms = sheet.all_terms & NUMERIC_TERMS
        # For each date term, the first row that shows each order.
        self._orders_seen: dict[str, dict[str, Place]] = {}
        self._separators: Counter[str] = Counter()
        self._serials = date_serials.SerialCounter()

    def add(self, row: SheetRow) -> None:
        """Note what one row shows."""
        values = row.values
        self._serials.add(values)
        for term in self._date_terms.intersection(values):
            if order := dates.only_possible_order(values[term]):
                self._orders_seen.setdefault(whole_term(term), {}).setdefault(order, row.place)
        for term in self._numeric_terms.intersection(values):
            if match := _UNAMBIGUOUS_DECIMAL.fullmatch(values[term]):
                self._separators[match["separator"]] += 1

    def conventions(self, job: Job) -> TableConventions:
        """Return the conventions of the sheet, and report each that was inferred."""
        date_orders = {term: self._choose_date_order(term, job) for term in DATES if whole_term(term) == term}
        return TableConventions(date_orders, self._has_decimal_comma(job), self._serials.doubts(self._sheet, job))

    def _choose_date_order(self, term: str, job: Job) -> str:
        """Return the only order that a column shows, or else that of --date-order, or else that of meta.xml."""
        table = self._sheet.table
        orders_seen = self._orders_seen.get(term, {})
        stated_order = job.options.date_order or self._declared_order(term, job)
        if len(orders_seen) > 1:
            return job.options.date_order
        if not orders_seen or stated_order in orders_seen:
            return stated_order
        [(order, place)] = orders_seen.items()
        if stated_order:
            statement = "--date-order" if job.options.date_order else "the dateFormat of meta.xml"
            message = f"{statement} is not used for {term}, because some of its dates can only be {order}."
            job.report.add(warning(table.place(), message))
        guess = Guess(
            f"the order of day and month in {term} of {table.name}",
            _ORDER_NAMES[order],
            f"the date on {place.position} can be read in no other order, and no date contradicts it",
            "Write any date that is in the other order as YYYY-MM-DD.",
        )
        job.report.add(guess)
        return order

    def _declared_order(self, term: str, job: Job) -> str:
        """Return the order that the dateFormat of meta.xml gives, for the sheet or for the core that it looks up."""
        sheets = [sheet for sheet in self._sheet.with_lookup_sheets() if isinstance(sheet, ArchiveSheet)]
        orders = set()
        for sheet in sheets:
            if term in (*sheet.terms, *sheet.defaults):
                match = _DAY_OR_MONTH_FIRST.match(sheet.date_format)
                orders.add(match and match.lastgroup)
        order = orders.pop() if len(orders) == 1 else None
        if not order:
            return ""
        if term == "dateIdentified":
            choice = job.choices.setdefault(_DATE_FORMAT_CHOICE, "ignored" if job.published_kind else "followed")
            return order if choice == "followed" else ""
        return order

    def _has_decimal_comma(self, job: Job) -> bool:
        commas, points = self._separators[","], self._separators["."]
        if commas > points:
            guess = Guess(
                f"the decimal mark of {self._sheet.table.name}",
                "a comma",
                f"{count_with_noun(commas, 'number')} can only have a decimal comma, and {points:,} a decimal point",
                "Write any number whose comma marks thousands without that comma.",
            )
            job.report.add(guess)
        return commas > points
