"""Tell years from the counts of days that a spreadsheet leaves in a text file where dates lost their format."""

import re
from collections import Counter

from converters.formats.specimens import dates
from converters.formats.specimens.vocabulary import DATES, whole_term
from converters.formats.specimens.working_row import Values
from converters.job import Job
from converters.problems import Guess, count_with_noun
from converters.tables.sheet import Sheet

_YEARS = "years"
_SERIALS = "serials"
_FOUR_DIGITS = re.compile(r"\d{4}")
# Where years outnumber counts of days by more than this, a number of five digits is more likely a mistyped year.
_MAX_YEARS_PER_SERIAL = 10


class SerialCounter:
    """Count the bare years and the counts of days in each date column of a sheet."""

    def __init__(self) -> None:
        self._years: Counter[str] = Counter()
        self._serials: Counter[str] = Counter()

    def add(self, values: Values) -> None:
        """Count one row's dates."""
        for term in values.keys() & DATES:
            if _FOUR_DIGITS.fullmatch(values[term]):
                self._years[whole_term(term)] += 1
            elif dates.SPREADSHEET_DAYS.fullmatch(values[term]):
                self._serials[whole_term(term)] += 1

    def doubts(self, sheet: Sheet, job: Job) -> dict[str, str]:
        """Return which kind of number is in doubt for each date term, and report where counts of days are read."""
        doubts = {}
        for term, count in sorted(self._serials.items()):
            if self._years[term] > count * _MAX_YEARS_PER_SERIAL:
                doubts[term] = _SERIALS
                continue
            doubts[term] = _YEARS
            guess = Guess(
                f"the numbers in {term} of {sheet.table.name}",
                "a spreadsheet's counts of days from 1900",
                f"it has {count_with_noun(count, 'number')} of five digits in place of dates",
                "If they are not, or the workbook counts from 1904, export the column again with a date format.",
            )
            job.report.add(guess)
        return doubts


def refuse_doubtful(text: str, doubt: str) -> None:
    """Raise DateError if the text is a number of the kind that is in doubt in its column."""
    if doubt == _YEARS and _FOUR_DIGITS.fullmatch(text):
        raise dates.DateError(
            "it could be a year, or a spreadsheet's count of days like others in its column. "
            "Export the column again with a date format"
        )
    if doubt == _SERIALS and dates.SPREADSHEET_DAYS.fullmatch(text):
        raise dates.DateError("it could be a mistyped year, or a spreadsheet's count of days")
