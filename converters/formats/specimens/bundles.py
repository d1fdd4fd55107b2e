"""Bring together the rows, from any number of tables, that make up each record."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from converters.formats.specimens import determinations, identity, images, model, repeated_rows
from converters.formats.specimens.archives import ArchiveSheet
from converters.formats.specimens.conventions import Survey
from converters.formats.specimens.image_folder import ImageFolder
from converters.formats.specimens.values import standardise
from converters.formats.specimens.withholding import Withholding
from converters.formats.specimens.working_row import TableConventions, Values
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Guess, Place, SourceError, Unread, rejection, warning
from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import literal
from converters.reading.groups import DiskGroups, DiskList
from converters.record import MappedRecord, name_hash
from converters.tables.rows import SheetRow
from converters.tables.sheet import Sheet


class _Join(NamedTuple):
    """Name the term of a related row, and the term of its record's main row, that must have the same value."""

    related_term: str
    main_term: str


# The most reliable join comes first.
_JOINS = (
    _Join("coreid", "id"),
    _Join("occurrenceID", "occurrenceID"),
    _Join("catalogNumber", "catalogNumber"),
    _Join("coreid", "occurrenceID"),
    _Join("coreid", "catalogNumber"),
    _Join("id", "id"),
)


class Bundler:
    """Group the rows of all sheets into one bundle for each record.

    The rows are gone through twice. The first pass, in the constructor, learns each table's conventions and indexes the
    related rows, which are determinations and images. The second pass yields a bundle for each main row.
    """

    def __init__(self, sheets: list[Sheet], job: Job, settings: model.SpecimenSettings) -> None:
        self._sheets = sheets
        self._job = job
        self._settings = settings
        # Each related row is stored under its join key, with the index of its sheet.
        self._related_rows: DiskGroups[tuple[int, SheetRow]] = DiskGroups()
        job.cleanup.callback(self._related_rows.close)
        self._image_folder = ImageFolder(job)
        # Only the sheets of related rows have a join. They are keyed by their index.
        self._joins: dict[int, _Join] = {}
        for sheet_index, sheet in enumerate(sheets):
            if join := self._find_join(sheet):
                self._joins[sheet_index] = join
        self._main_terms = sorted({join.main_term for join in self._joins.values()})
        self._has_organism_sheet = any(sheet.kind == "organisms" for sheet in sheets)
        self._joined_places: set[Place] = set()
        # For each sheet, its main rows as the first pass read them, each with its organism's key and its own.
        self._surveyed_rows: list[DiskList[tuple[SheetRow, str, str]]] = [DiskList(job.cleanup) for _ in sheets]
        self._rows_per_organism: Counter[str] = Counter()
        # A specimen's key may be on several rows of a sheet. The keys are held as hashes, to save memory.
        self._keys_seen: set[int] = set()
        self._repeated_keys: set[int] = set()
        for sheet in sheets:
            if sheet.kind == "occurrences":
                repeated_rows.read_current_column(sheet)
        self._withholding = Withholding(settings.protection, sheets, job)
        self._conventions = [self._survey(sheet_index, sheet) for sheet_index, sheet in enumerate(sheets)]
        self._withholding.check_names_were_read()

    def bundles(self) -> Iterator[model.Bundle | MappedRecord]:
        """Yield a bundle for each main row, and a record for each shared organism that has no row of its own."""
        seen_organisms = set()
        for sheet_index in self._main_sheet_indexes():
            sheet = self._sheets[sheet_index]
            for row, organism_key, other_determinations in self._main_rows(sheet_index):
                yield self._make_bundle(sheet, row, self._conventions[sheet_index], other_determinations)
                if not self._is_shared(organism_key) or organism_key in seen_organisms:
                    continue
                # A specimen that nothing identifies is rejected, and must not leave an organism behind.
                if sheet.kind != "occurrences" or _specimen_key(sheet, row):
                    seen_organisms.add(organism_key)
                    if sheet.kind != "organisms" and not self._job.minter.find_kept_records(name_hash(organism_key)):
                        yield self._shared_organism_record(organism_key, row)
        self._report_orphans()
        self._withholding.report()
        self._image_folder.report_unused()

    def _main_sheet_indexes(self) -> list[int]:
        """Return the indexes of the sheets whose rows become records.

        Organisms come first, so that no record is derived for an organism that has a row of its own.
        """
        indexes = [index for index in range(len(self._sheets)) if index not in self._joins]
        return sorted(indexes, key=lambda index: self._sheets[index].kind != "organisms")

    def _main_rows(self, sheet_index: int) -> Iterator[tuple[SheetRow, str, list[SheetRow]]]:
        """Yield a row for each record of a sheet, with its organism's key and the determinations on its other rows."""
        sheet, conventions = self._sheets[sheet_index], self._conventions[sheet_index]
        waiting_rows: DiskGroups[SheetRow] = DiskGroups()
        self._job.cleanup.callback(waiting_rows.close)
        for row, organism_key, key in self._surveyed_rows[sheet_index]:
            if row.fault:
                keys = identity.source_keys(row.values, sheet.in_archive)
                self._job.report.add(rejection(row.place, row.fault + ".", keys=keys, damaged=True))
            elif key and hash(key) in self._repeated_keys:
                waiting_rows.extend([(key, row)])
            else:
                yield row, organism_key, []
        for key in waiting_rows.keys():  # noqa: SIM118 - Groups is not a dict.
            rows = waiting_rows[key]
            if merged := repeated_rows.merge(rows, conventions):
                self._report_merged_rows(sheet, merged.lost_count)
                yield merged.row, identity.organism_key(merged.row.values), merged.other_determinations
            else:
                # The pipeline collapses those that are alike, and rejects those that differ.
                yield from ((row, identity.organism_key(row.values), []) for row in rows)

    def _report_merged_rows(self, sheet: Sheet, lost_count: int) -> None:
        about = f"the rows of {sheet.table.name} that share an identifier"
        because = "they differ only in their determinations, preparations or images"
        override = "If they are different specimens, name the columns that tell them apart with --id-columns."
        self._job.report.add(Guess(about, "one specimen", because, override))
        self._job.report.add(Unread(sheet.table.place(), lost_count, "the preparations of a specimen differ in count"))

    def _find_join(self, sheet: Sheet) -> _Join | None:
        """Return how the sheet's rows are tied to their records, or None if they are records themselves."""
        if sheet.kind not in ("determinations", "images"):
            return None
        terms = sheet.all_terms
        occurrence_terms: set[str] = set()
        for other_sheet in self._sheets:
            if other_sheet.kind == "occurrences":
                occurrence_terms |= other_sheet.all_terms
        for join in _JOINS:
            if join.related_term in terms and join.main_term in occurrence_terms:
                return join
        if "organismID" in terms:
            # An image of a living organism is a record of its own.
            return _Join("organismID", "organismID") if sheet.kind == "determinations" else None
        message = (
            f"these {sheet.kind} have no column that ties them to a specimen. Add its catalogue number or "
            "occurrenceID, and load this table together with the specimens."
        )
        raise SourceError(sheet.table.place(), message)

    def _survey(self, sheet_index: int, sheet: Sheet) -> TableConventions:
        """Make the first pass over a sheet, indexing its rows, and return the conventions that its values show."""
        survey = Survey(sheet)
        for row in sheet.rows(self._job):
            survey.add(row)
            self._index_row(sheet_index, sheet, row)
        return survey.conventions(self._job)

    def _index_row(self, sheet_index: int, sheet: Sheet, row: SheetRow) -> None:
        """Note what the second pass must know about a row: its organism, its protection and what it joins to."""
        organism_key = identity.organism_key(row.values)
        self._withholding.survey(row, organism_key)
        join = self._joins.get(sheet_index)
        if join is None:
            self._rows_per_organism[organism_key] += 1
            self._image_folder.register_row(row.values)
            if key := _specimen_key(sheet, row):
                (self._repeated_keys if hash(key) in self._keys_seen else self._keys_seen).add(hash(key))
            self._surveyed_rows[sheet_index].append((row, organism_key, key))
        elif row.fault:
            raise SourceError(row.place, f"{row.fault}. Until then, its specimen would lose this row.")
        else:
            key = _join_key(sheet, join.main_term, row.values.get(join.related_term, ""))
            self._related_rows.extend([(key, (sheet_index, row))])

    def _make_bundle(
        self, sheet: Sheet, row: SheetRow, conventions: TableConventions, other_determinations: list[SheetRow]
    ) -> model.Bundle:
        image_files: dict[Path, Values] = {file: {} for file in self._find_image_files(sheet, row)}
        joined_rows = list(self._find_related_rows(sheet, row.values))
        joined_rows += [model.RelatedRow("determinations", other, conventions) for other in other_determinations]
        related_rows = []
        for related in joined_rows:
            self._joined_places.add(related.row.place)
            if files := self._image_folder.files_named_in(related.row.values):
                image_files.update(dict.fromkeys(files, related.row.values))
            else:
                related_rows.append(related)
        self._warn_if_names_disagree(row, conventions, related_rows)
        has_images = bool(image_files) or any(related.kind == "images" for related in related_rows)
        withheld_row = self._withholding.withhold(sheet, row, [related.row for related in joined_rows], has_images)
        if not withheld_row and "associatedMedia" in row.values:
            row = self._check_media(sheet, row, len(image_files))
        is_protected = withheld_row is not None
        if withheld_row:
            row = withheld_row
            # A key that a lookup did not find may be the name of the place.
            related_rows = [related._replace(row=related.row._replace(failed_lookups=())) for related in related_rows]
        return model.Bundle(sheet.kind, row, conventions, sheet.in_archive, related_rows, image_files, is_protected)

    def _warn_if_names_disagree(
        self, row: SheetRow, conventions: TableConventions, related_rows: list[model.RelatedRow]
    ) -> None:
        """Warn if a determination that is marked current has another name than the row, or than another such one."""
        marked = [related for related in related_rows if determinations.is_marked_current(related.row.values)]
        name = row.values.get("scientificName")
        if all(name and related.row.values.get("scientificName") == name for related in marked):
            return
        values = standardise(row.values, conventions, warn=lambda *_: None)
        marked_values = [standardise(other.row.values, other.conventions, warn=lambda *_: None) for other in marked]
        if message := determinations.disagreement(values, marked_values):
            number = row.values.get("catalogNumber", "")
            self._job.report.add(warning(row.place, message, "Current determinations that disagree", number))

    def _check_media(self, sheet: Sheet, row: SheetRow, file_count: int) -> SheetRow:
        """Count what is lost of a row's associatedMedia, and return the row with any image key that it must keep."""
        if (count := images.count_unlinked_media(row.values) - file_count) > 0:
            because = "these members of associatedMedia are neither URLs nor files in the folder of --images"
            self._job.report.add(Unread(sheet.table.place(), count, because))
        if not self._job.published_kind:
            return row
        return row._replace(values=images.with_published_key(row.values, self._job.minter.has_first_part))

    def _find_image_files(self, sheet: Sheet, row: SheetRow) -> list[Path]:
        """Return a main row's files in the folder of images, and warn if the file that it names is not there."""
        folder = self._image_folder
        files = folder.files_named_in(row.values) if sheet.kind == "images" else folder.files_for(row.values)
        if self._job.options.images and "fileName" in row.values and not folder.has_files_named_in(row.values):
            message = f"the folder of images has no “{row.values['fileName']}”."
            self._job.report.add(warning(row.place, message, "Missing images"))
        return files

    def _find_related_rows(self, sheet: Sheet, values: Values) -> Iterator[model.RelatedRow]:
        """Yield the rows of other sheets that belong to a main row."""
        if sheet.kind == "images":
            return
        for term in self._main_terms:
            # A row that is joined by organismID belongs to the organism if organisms have a sheet. Any other row
            # belongs to the specimen.
            belongs_to_organism = term == "organismID" and self._has_organism_sheet
            if term not in values or belongs_to_organism != (sheet.kind == "organisms"):
                continue
            for sheet_index, row in self._related_rows[_join_key(sheet, term, values[term])]:
                if _is_same_collection(values, row.values):
                    yield model.RelatedRow(self._sheets[sheet_index].kind, row, self._conventions[sheet_index])

    def _is_shared(self, organism_key: str) -> bool:
        """Return whether an organism has an organismID or several rows."""
        return organism_key.startswith("organism ") or (
            bool(organism_key) and self._rows_per_organism[organism_key] > 1
        )

    def _shared_organism_record(self, key: str, row: SheetRow) -> MappedRecord:
        """Derive an organism's record from the first row that refers to it."""
        values = row.values
        record = model.new_organism_record(key, values, row.place, self._settings)
        record.derived = True
        record.fallback_keys = identity.organism_fallback_keys(values)
        name = values.get("organismID") or f"{values['recordedBy']} {values['recordNumber']}".title()
        if "://" in name:
            name = to_id(name)
        record.add(DCTERMS.title, literal(f"Organism {name}"))
        return record

    def _report_orphans(self) -> None:
        """Warn of each related row that belongs to no record."""
        for key in self._related_rows.keys():  # noqa: SIM118 - Groups is not a dict.
            for sheet_index, row in self._related_rows[key]:
                if row.place in self._joined_places:
                    continue
                term = self._joins[sheet_index].related_term
                message = (
                    f"no record of its collection has the {term} “{row.values.get(term, '')}”, "
                    "so this orphan row is not published."
                )
                sheet = self._sheets[sheet_index]
                self._job.report.add(warning(row.place, message, f"Orphan {sheet.kind}"))
                count = sum(1 for cell in row.cells if cell)
                self._job.report.add(Unread(sheet.table.place(), count, "their rows belong to no record"))


def _specimen_key(sheet: Sheet, row: SheetRow) -> str:
    """Return the source key of a row of specimens, or "" if it has none or is another kind of row."""
    keys = identity.source_keys(row.values, sheet.in_archive) if sheet.kind == "occurrences" else []
    return keys[0] if keys else ""


def _join_key(sheet: Sheet, term: str, value: str) -> str:
    """Return the key that a main row and its related rows share.

    It includes the archive, because one archive's row keys mean nothing in another.
    """
    archive = sheet.descriptor if isinstance(sheet, ArchiveSheet) else ""
    value = identity.normalise(value)
    if term == "catalogNumber":
        value = value.casefold()
    return f"{archive} {term} {value}"


def _is_same_collection(main: Values, related: Values) -> bool:
    """Return whether two rows agree on the institution and collection codes that both of them give."""
    for term in ("institutionCode", "collectionCode"):
        if term in main and term in related and main[term].casefold() != related[term].casefold():
            return False
    return True
