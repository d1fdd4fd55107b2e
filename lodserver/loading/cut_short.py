"""Stop a load whose file seems to be cut short, in a format that has no closing mark to show that it is whole.

Many whole files have no final line end, so that alone proves nothing. It counts together with what the load would do
to the file's last record and to the records that used to follow it.
"""

import re
from dataclasses import dataclass, field

from converters.job import Job
from converters.problems import Place, Problem, count_with_noun, warning
from converters.rdf.terms import Triple, is_literal, value_of
from converters.record import Record
from converters.tables.table import CUT_ROW_FAULT
from lodserver.loading.minter import SiteMinter
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.releases.publish import ChangeCounts, Reviewer
from lodserver.releases.stopping import MAX_EXAMPLES, Objections, StoppedError

# A dataset has this choice if a file of its last load had no final line end.
_UNENDED_CHOICE = "no final line end"
_ADVICE = "Copy or export the file again. If it is whole, end its last line with a line break."

# The properties and values of a record, whichever of its parts they describe.
Values = set[tuple[str, str]]


def remember_endings(job: Job) -> None:
    """Store whether the dataset's files lack a final line end, so that the next load knows if that is usual."""
    job.choices.pop(_UNENDED_CHOICE, None)
    if any(job.unended_lines.values()):
        job.choices[_UNENDED_CHOICE] = "yes"


def cut_rows(rejections: list[Problem]) -> list[Problem]:
    """Return the rejections of rows where a file breaks off. Any published record may have come after them."""
    return [problem for problem in rejections if problem.message.startswith(CUT_ROW_FAULT)]


@dataclass
class _LastRecord:
    """Describe the last record of a file, and what the load does to it."""

    number: int
    place: Place
    uri: str
    address: str
    is_new: bool = False
    lost: Values = field(default_factory=set)
    gained: Values = field(default_factory=set)
    # Whether it is new, and is the start of a record that is withdrawn.
    is_stump: bool = False


class CutShortGuard:
    """Review a reload for signs of a file that was cut short, and pass everything on to another reviewer."""

    def __init__(
        self, other: Reviewer, job: Job, minter: SiteMinter, previous: Dataset, objections: Objections
    ) -> None:
        self._other = other
        self._job = job
        self._minter = minter
        self._objections = objections
        self._is_unended_usual = _UNENDED_CHOICE in previous.choices
        self._last_records: dict[str, _LastRecord] = {}
        # For each file, the changed records that have a shortened value with which the file ends.
        self._shortened_records: dict[str, dict[str, str]] = {}
        self._withdrawn_ids: set[int] = set()
        self._withdrawal_examples: list[str] = []

    def note_record(self, record: Record) -> None:
        """Remember a record if it is the last so far in its file. Call this before the record is submitted."""
        file, number = record.place.file, record.place.number
        if file in self._job.unended_lines and number is not None and not record.derived:
            last = self._last_records.get(file)
            if not last or number >= last.number:
                self._last_records[file] = _LastRecord(number, record.place, record.uri, record.address)

    def note_addition(self, summary: RecordSummary, triples: list[Triple]) -> None:
        """Remember the values of a new record that ends a file."""
        self._other.note_addition(summary, triples)
        for last in self._last_records.values():
            if last.uri == summary.uri:
                last.is_new, last.gained = True, _values(triples)

    def note_change(
        self, old: RecordSummary, old_triples: list[Triple], new: RecordSummary, new_triples: list[Triple]
    ) -> None:
        """Remember how a file's last record changes, and any value that now stops where a file does."""
        self._other.note_change(old, old_triples, new, new_triples)
        unended_lines = {file: line for file, line in self._job.unended_lines.items() if line}
        if not unended_lines:
            return
        old_values, new_values = _values(old_triples), _values(new_triples)
        lost, gained = old_values - new_values, new_values - old_values
        for file, line in unended_lines.items():
            last = self._last_records.get(file)
            if last and last.uri == new.uri:
                last.lost, last.gained = lost, gained
            # A table of determinations or of names has no records of its own, and may bear on any record.
            elif not last and _has_cut_value(lost, gained, line):
                self._shortened_records.setdefault(file, {}).setdefault(new.uri, f"{old.local_id}: {old.label()}")

    def note_withdrawal(self, summary: RecordSummary, old_triples: list[Triple]) -> None:
        """Remember a withdrawn record, and whether a file's last record is what a cut has left of it."""
        self._other.note_withdrawal(summary, old_triples)
        if summary.derived:
            return
        self._withdrawn_ids.add(summary.id)
        if len(self._withdrawal_examples) < MAX_EXAMPLES:
            self._withdrawal_examples.append(f"{summary.local_id}: {summary.label()}")
        for file, last in self._last_records.items():
            line = self._job.unended_lines[file]
            if line and last.is_new and not last.is_stump:
                old_values = _values(old_triples)
                has_cut_value = _has_cut_value(old_values - last.gained, last.gained - old_values, line)
                last.is_stump = has_cut_value or summary.uri.startswith(last.address)

    def review(self, counts: ChangeCounts) -> None:
        """Object if a file seems to be cut short, and warn if it only may be."""
        with self._objections.gathering():
            for file, line in self._job.unended_lines.items():
                if last := self._last_records.get(file):
                    self._check_last_record(last, line)
                elif file in self._shortened_records:
                    examples = list(self._shortened_records[file].values())
                    self._object_to_lost_text(Place(file), "a value that it gives to a record", examples)
        self._other.review(counts)

    def _check_last_record(self, last: _LastRecord, unended_line: str) -> None:
        withdrawals = count_with_noun(len(self._withdrawn_ids), "record")
        is_followed = self._precedes_withdrawals(last)
        # A record's links and its place in a list change when an earlier row is deleted, without any change of its own.
        is_changed = any(is_followed or _is_text(value) for _, value in last.lost | last.gained) and not last.is_new
        # A record that only gains something is not evidence of a cut, unless all that is withdrawn came after it.
        if self._withdrawn_ids and (last.is_stump or (is_changed and (last.lost or is_followed))):
            reason = (
                f"{last.place.file} seems to be cut short. It has no final line end, its last record "
                f"({last.place.position}) is not as it was published, and this would withdraw {withdrawals}, such as:"
            )
            raise StoppedError(reason, self._withdrawal_examples, _ADVICE)
        if is_changed and (not last.gained or _has_cut_value(last.lost, last.gained, unended_line)):
            self._object_to_lost_text(last.place, "its last record", [])
        elif is_followed:
            message = (
                f"the file now ends with this record, so the load withdraws {withdrawals} that came after it, such as "
                f"{self._withdrawal_examples[0]}. If the file was cut short, load the whole file to bring them back."
            )
            self._job.report.add(warning(last.place, message))
        elif unended_line and not self._is_unended_usual and (last.lost or (last.is_new and self._withdrawn_ids)):
            message = "the file has lost its final line end, and its last record differs. Check that the file is whole."
            self._job.report.add(warning(last.place, message))

    def _object_to_lost_text(self, place: Place, what: str, examples: list[str]) -> None:
        """Stop the load, or only warn if the file never had a final line end, since an edit then looks the same."""
        finding = f"has no final line end, and {what} is shorter than it was when published."
        if not self._is_unended_usual:
            raise StoppedError(f"{place.file} seems to be cut short. It {finding}", examples, _ADVICE)
        self._job.report.add(warning(place, f"the file {finding} Check that the file is whole."))

    def _precedes_withdrawals(self, last: _LastRecord) -> bool:
        """Tell whether every withdrawn record used to come after a file's last record.

        The registry numbers records in the order in which they were first loaded, which stands for the file's order.
        """
        published = self._minter.existing_records.get(last.address)
        if not published or not self._withdrawn_ids:
            return False
        return published.id < min(self._withdrawn_ids)


def _values(triples: list[Triple]) -> Values:
    return {(predicate, value) for _, predicate, value in triples}


def _is_text(value: str) -> bool:
    return is_literal(value) and not value.endswith("nteger>")


def _has_cut_value(lost: Values, gained: Values, unended_line: str) -> bool:
    """Tell whether a new value is the start of an old one, and ends as the file does."""
    for predicate, value in gained:
        text = value_of(value) if is_literal(value) else value_of(value).partition("#")[0]
        if not text or _last_word(text) != _last_word(unended_line):
            continue
        # What is left of a character that was cut in two is read as another character.
        start = text if text[-1].isascii() else text[:-1]
        old_texts = (value_of(old_value) for old_predicate, old_value in lost if old_predicate == predicate)
        if any(old_text.startswith(start) and len(old_text) > len(start) for old_text in old_texts):
            return True
    return False


def _last_word(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)[-1:]
