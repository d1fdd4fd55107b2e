"""Choose the columns that ids rest on, and keep that choice for as long as the dataset is published."""

import json
from collections import Counter
from functools import cached_property

from converters.formats.specimens import headings, identity
from converters.formats.specimens.sheets import ID_TERMS
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Guess, SourceError
from converters.tables.rows import NULLS
from converters.tables.sheet import CHOOSE_BY_MAPPING, Sheet
from converters.tables.table import normalise_heading

# A specimen's source key is made from these terms.
KEY_TERMS = ("catalogNumber", "occurrenceID", "recordID", "gbifID", "institutionCode", "collectionCode", "organismID")
_TRIPLET = ("institutionCode", "collectionCode", "catalogNumber")
_IS_PUBLISHED = "the dataset's published ids come from it"
_UNIQUE_TERMS = ("catalogNumber", "occurrenceID")
# A column in which more of the values repeat another does not number specimens.
_MOST_REPEATS = 0.1


def take_specimen_id_as_number(sheet: Sheet, job: Job) -> None:
    """Read a column headed Specimen ID as the catalogue number, if nothing else could identify the rows."""
    if sheet.kind != "occurrences" or "id" not in sheet.terms or job.options.id_columns:
        return
    column = sheet.terms.index("id")
    if normalise_heading(sheet.table.headings[column]) != "specimenid" or not ID_TERMS.isdisjoint(sheet.terms):
        return
    if not any(identity.is_global(row.cells[column]) for row in sheet.table.rows()):
        sheet.terms[column] = "catalogNumber"
        sheet.extra_columns["id"] = [column]
        about = f"the catalogNumber column of {sheet.table.name}"
        because = "no other column identifies a specimen"
        job.report.add(Guess(about, sheet.table.headings[column], because, CHOOSE_BY_MAPPING))


class IdColumns:
    """Settle, for the sheets of one conversion, which column holds each of the `KEY_TERMS`."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._earlier_choices = dict(job.choices)

    def settle(self, sheet: Sheet) -> None:
        """Give each key term to one column, and make the other catalogue numbers otherCatalogNumbers."""
        for term in KEY_TERMS:
            candidates = [
                column for column, other in enumerate(sheet.terms) if term in (other, sheet.displaced.get(column))
            ]
            earlier = []
            if sheet.kind == "occurrences" and self._job.published_kind:
                earlier = [column for column in self._earlier_columns(sheet, term) if column not in candidates]
            if (earlier or len(candidates) > 1) and term not in sheet.templates:
                self._choose(sheet, term, candidates, earlier)
            if term in sheet.terms and sheet.kind == "occurrences":
                choices = json.loads(self._job.choices.get(f"{term} column", "{}"))
                choices[sheet.table.name] = sheet.table.headings[sheet.terms.index(term)]
                self._job.choices[f"{term} column"] = json.dumps(choices, sort_keys=True)

    def _remembered_headings(self, sheet: Sheet, term: str) -> set[str]:
        """Return the heading that this table had for a term, or those of all tables if it had another name."""
        choices = json.loads(self._earlier_choices.get(f"{term} column", "{}"))
        own = choices.get(sheet.table.name)
        return {own} if own in sheet.table.headings else set(choices.values())

    def _earlier_columns(self, sheet: Sheet, term: str) -> list[int]:
        """Return the columns that an earlier load may have read as a term."""
        remembered = self._remembered_headings(sheet, term)
        return [
            column
            for column, heading in enumerate(sheet.table.headings)
            if heading in remembered or headings.format_1_term_for(heading, "occurrences") == term
        ]

    def _choose(self, sheet: Sheet, term: str, candidates: list[int], earlier: list[int]) -> None:
        """Give a term to one of the candidates, or to one of the `earlier` columns if published ids come from it."""
        counts = _count_values(sheet, candidates + earlier)
        published = self._published_column(sheet, term, [column for column in counts if counts[column]], counts)
        mapped = [column for column in candidates if column in sheet.mapped and sheet.terms[column] == term]
        free = [column for column in candidates if column not in sheet.mapped]
        if mapped:
            chosen, because = mapped[0], ""
            if published is not None and published != chosen:
                self._carry_ids_over(sheet, term, published, chosen)
        elif published is not None and published not in sheet.mapped:
            chosen, because = published, _IS_PUBLISHED
        elif free:
            chosen, because = _best_column(sheet, term, free, counts)
        else:
            return
        is_other_number = term == "catalogNumber" and "otherCatalogNumbers" in sheet.headings.spellings
        for column in free:
            sheet.terms[column] = "otherCatalogNumbers" if is_other_number else ""
            sheet.displaced[column] = term
        sheet.terms[chosen] = term
        sheet.displaced.pop(chosen, None)
        rivals = sorted(f"“{sheet.table.column_name(column)}”" for column in free if column != chosen)
        if rivals and because:
            about = f"the {term} column of {sheet.table.name}"
            override = f"It could be {' or '.join(rivals)}. {CHOOSE_BY_MAPPING}"
            guess = Guess(about, sheet.table.column_name(chosen), because, override)
            if counts[chosen] and sheet.kind == "occurrences":
                self._job.report_first_guess(guess, later=guess._replace(because=_IS_PUBLISHED))
            else:
                self._job.report.add(guess)
                self._job.is_repeatable &= because == _IS_PUBLISHED or not counts[chosen]

    def _published_column(
        self, sheet: Sheet, term: str, columns: list[int], counts: dict[int, Counter[str]]
    ) -> int | None:
        """Return the column that the dataset's ids have come from so far, or None if it is none of these."""
        if not self._job.published_kind:
            return None
        if f"{term} column" in self._earlier_choices:
            remembered = self._remembered_headings(sheet, term)
            kept = [column for column in columns if sheet.table.headings[column] in remembered]
            if len(kept) == 1:
                return kept[0]
            columns = kept or columns
        hits = {column: sum(self._is_published(term, value) for value in counts[column]) for column in columns}
        best = [column for column in columns if hits[column] and hits[column] == max(hits.values())]
        if len(best) > 1 and term == "catalogNumber":
            # Accession 11 and barcode 11 may be different specimens. The names and collectors tell which was meant.
            recognised = {column: self._count_recognised(sheet, column) for column in best}
            best = [column for column in best if recognised[column] == max(recognised.values())]
        former = format_1_column(sheet, term, best)
        return former if former is not None else min(best, key=lambda column: _rank(sheet, column), default=None)

    @cached_property
    def _published_values(self) -> dict[str, set[str]]:
        """Return the values of each key term that the dataset's source keys and addresses show."""
        values: dict[str, set[str]] = {term: set() for term in (*KEY_TERMS, "address")}
        terms_by_prefix = {"occurrence": ["occurrenceID"], "record": ["recordID", "gbifID"], "organism": ["organismID"]}
        for key, address in self._job.minter.addresses.items():
            prefix, _, value = key.partition(" ")
            if prefix == "catalogue":
                for term, part in zip(_TRIPLET, value.split(":", 2), strict=False):
                    values[term].add(part)
                continue
            for term in terms_by_prefix.get(prefix, ()):
                values[term].add(value)
            # A record with a better key than its catalogue number still has that number in its address.
            values["address"].add(address.removeprefix(self._job.minter.dataset_uri + "/"))
        return values

    def _is_published(self, term: str, value: str) -> bool:
        published = self._published_values
        if term == "catalogNumber" and published["address"] and to_id(value.lower()) in published["address"]:
            return True
        return (value.casefold() if term in _TRIPLET else identity.normalise(value)) in published[term]

    def _count_recognised(self, sheet: Sheet, column: int) -> int:
        """Count the published records that have this column's number together with the rest of its row."""
        keys: set[str] = set()
        for row in sheet.rows():
            keys.update(identity.specimen_fallback_keys(row.values | {"catalogNumber": row.cells[column]}))
        return len(self._job.minter.keys_with_fallback_keys(keys))

    def _carry_ids_over(self, sheet: Sheet, term: str, published: int, chosen: int) -> None:
        """Let records keep their addresses when a mapping file takes a key term from another column than before."""
        sheet.former_columns[term] = published
        if term not in _UNIQUE_TERMS:
            return
        for row in sheet.rows():
            old_keys = identity.source_keys(row.values | {term: row.cells[published]}, sheet.in_archive)
            keys = identity.source_keys(row.values, sheet.in_archive)
            if keys and keys[:1] != old_keys[:1] and keys[0] in self._job.minter.addresses:
                message = (
                    f"“{row.cells[chosen]}” already names another specimen, because the dataset's ids come from "
                    f"“{sheet.table.headings[published]}”. Keep that column as {term} in the mapping file, or "
                    "load the file as a new dataset."
                )
                raise SourceError(row.place, message)


def format_1_column(sheet: Sheet, term: str, columns: list[int]) -> int | None:
    """Return the one of these columns that format 1's reader took for a term: its own name, or else the leftmost."""
    table = sheet.table
    kind = sheet.kind if sheet.kind in headings.HEADINGS_BY_KIND else "occurrences"
    known = [column for column in columns if headings.format_1_term_for(table.headings[column], kind) == term]
    return min(known, key=lambda column: (sheet.headings.rank(table.headings[column]) > 0, column), default=None)


def _count_values(sheet: Sheet, columns: list[int]) -> dict[int, Counter[str]]:
    """Count each column's values, without placeholders such as s.n."""
    counts: dict[int, Counter[str]] = {column: Counter() for column in columns}
    for row in sheet.table.rows():
        for column in columns:
            if row.cells[column] not in NULLS and identity.is_real_number(row.cells[column]):
                counts[column][row.cells[column]] += 1
    return counts


def _rank(sheet: Sheet, column: int) -> tuple[bool, bool, int, str]:
    heading = sheet.table.headings[column]
    is_other_term = sheet.headings.term_for(heading) not in KEY_TERMS
    # In a museum one accession covers all that came in together, so it is the last resort.
    return headings.is_accession(heading), is_other_term, sheet.headings.rank(heading), heading


def _best_column(sheet: Sheet, term: str, columns: list[int], counts: dict[int, Counter[str]]) -> tuple[int, str]:
    """Return the column with the surest heading among those whose values can serve, and why it was chosen."""
    # Columns with one heading are ordered by their values, so that their position does not decide.
    columns = sorted(columns, key=lambda column: (_rank(sheet, column), -len(counts[column]), sorted(counts[column])))
    most_values = max(len(counts[column]) for column in columns)
    because = "its heading is the surest"
    for column in columns[:-1]:
        different, heading = len(counts[column]), sheet.table.headings[column]
        must_be_unique = term in _UNIQUE_TERMS and sheet.kind == "occurrences" and sheet.headings.rank(heading) > 0
        could_be_better = must_be_unique and different < most_values
        if most_values and not different:
            because = f"“{heading}” is empty"
        elif could_be_better and different < (1 - _MOST_REPEATS) * counts[column].total():
            because = f"the values of “{heading}” repeat"
        elif could_be_better and different < most_values / 2:
            because = f"most rows have no “{heading}”"
        else:
            return column, because
    return columns[-1], because
