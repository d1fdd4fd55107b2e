"""Add to a report what the skipped records would have added to its totals."""

from collections import Counter

from converters.pipeline.fingerprints import total_of, unpack_notices
from converters.problems import Notice, Problem, Report, Unread


class SkippedNotices:
    """Count the notices of skipped records. Their words come from records that are mapped as examples."""

    def __init__(self) -> None:
        # Each of these is by the total of the report, as `total_of` gives it.
        self._examples: dict[tuple[int, str], Notice] = {}
        self._example_counts: Counter[tuple[int, str]] = Counter()
        self._amounts: Counter[tuple[int, str]] = Counter()

    def take_over(self, packed_notices: bytes, files: tuple[str, ...]) -> bool:
        """Count a record's notices and return True, unless the record must be mapped as an example of one of them.

        So the first records of each total are mapped, and the report lists the same ones in the same order as ever.
        """
        counts = unpack_notices(packed_notices, files)
        for total, _, examples_needed in counts:
            if self._example_counts[total] < examples_needed:
                self._example_counts.update(count.total for count in counts)
                return False
        for total, amount, _ in counts:
            self._amounts[total] += amount
        return True

    def note_example(self, notice: Notice) -> None:
        """Keep the words of a notice that a mapped record gave."""
        if total := total_of(notice):
            self._examples.setdefault(total, notice)

    def add_to(self, report: Report) -> None:
        """Add the counts to a report that has the notices of the mapped records."""
        for total, amount in self._amounts.items():
            example = self._examples[total]
            if isinstance(example, Unread):
                report.add(example._replace(values=amount))
            elif isinstance(example, Problem):
                report.count_unlisted(example.topic, amount)
