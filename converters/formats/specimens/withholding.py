"""Decide which records have their places withheld, and tell the publisher."""

from functools import cache

from converters.formats.specimens import determinations, identity, name_precision, unread_names
from converters.formats.specimens.archives import ArchiveSheet
from converters.formats.specimens.name_precision import Name
from converters.formats.specimens.protection import DOUBT_NOTE, TAXON_NAME_TERMS, Protection, gives_place, shares_word
from converters.formats.specimens.vocabulary import whole_term
from converters.formats.specimens.working_row import Values
from converters.job import Job
from converters.problems import Error, Place, warning
from converters.tables.rows import SheetRow
from converters.tables.sheet import Sheet

_MAX_EXAMPLE_NAMES = 5


class Withholding:
    """Learn from every row in a first pass, and then say for each record whether its place is withheld.

    A record is protected if it is flagged or listed. While there is a list, a record is also withheld in doubt if its
    name cannot show that it is not on the list.
    """

    def __init__(self, protection: Protection, sheets: list[Sheet], job: Job) -> None:
        self._protection = protection
        self._species_spelt_like = cache(protection.species_spelt_like)
        self._job = job
        self._protected_organisms: set[str] = set()
        self._names_by_organism: dict[str, set[Name]] = {}
        self._listed_names_seen: set[str] = set()
        self._has_species_name = False
        self._protected_count = 0
        self._doubt_count = 0
        # For an archive's row key, this has the listed name that an unpublished extension gives it, and where.
        self._names_in_extensions: dict[tuple[str, str], tuple[str, Place]] = {}
        self._left_out_columns: set[Place] = set()
        for sheet in sheets if protection.taxa else []:
            for read_sheet in sheet.with_lookup_sheets():
                read_sheet.keeps_unread_cells = True
                self._left_out_columns.update(map(read_sheet.table.place_of_column, read_sheet.left_out))
            if isinstance(sheet, ArchiveSheet):
                self._search_extensions(sheet)

    def survey(self, row: SheetRow, organism_key: str) -> None:
        """Note a row's names and flags."""
        if organism_key and self._protection.covers(row.values):
            self._protected_organisms.add(organism_key)
        if not self._protection.taxa:
            return
        self._listed_names_seen |= self._protection.listed_names_in(row.values)
        has_organism_id = "organismID" in row.values
        if has_organism_id or not self._has_species_name:
            name = name_precision.read_name(row.values)
            self._has_species_name |= bool(name.possible_epithet)
            if has_organism_id and name.genus:
                self._names_by_organism.setdefault(organism_key, set()).add(name)

    def check_names_were_read(self) -> None:
        """Raise Error if the list names species, and the first pass found no row that does."""
        if self._protection.lists_species() and not self._has_species_name and not self._listed_names_seen:
            raise Error(
                "--protect can protect nothing, because no row has the name of a species. Head the column of names "
                "scientificName, or say where the names are with --write-mapping and --mapping."
            )

    def withhold(self, sheet: Sheet, row: SheetRow, related_rows: list[SheetRow], has_images: bool) -> SheetRow | None:
        """Return a main row as it must go to be redacted, or None if its place may be published."""
        values = row.values
        is_protected = (
            self._protection.covers(values)
            or any(self._protection.covers(related.values) for related in related_rows)
            or (bool(self._protected_organisms) and identity.organism_key(values) in self._protected_organisms)
        )
        if is_protected:
            self._protected_count += 1
            if values.get("informationWithheld") == DOUBT_NOTE:
                values = {term: text for term, text in values.items() if term != "informationWithheld"}
        elif self._protection.taxa and (doubt := self._find_doubt(sheet, row, related_rows, has_images)):
            self._doubt_count += 1
            number = values.get("catalogNumber") or values.get("occurrenceID", "")
            self._job.report.add(warning(row.place, doubt, "Records withheld in doubt", number))
            values = values | {"informationWithheld": DOUBT_NOTE}
        else:
            return None
        return row._replace(values=values, failed_lookups=())

    def report(self) -> None:
        """Report how many records are withheld, and which listed names no row has."""
        listed_names = self._protection.all_listed_names()
        if not self._protected_count and not listed_names:
            return
        message = f"Protected records, whose places are withheld: {self._protected_count:,}."
        if unseen_names := sorted(listed_names - self._listed_names_seen):
            examples = "”, “".join(unseen_names[:_MAX_EXAMPLE_NAMES])
            message += f" No row has {len(unseen_names):,} of the listed names, such as “{examples}”."
        if self._doubt_count:
            message += f" Also withheld, because they could be of a listed species: {self._doubt_count:,}."
        self._job.report.add(warning(Place(), message))

    def _search_extensions(self, sheet: ArchiveSheet) -> None:
        """Note the core rows that an unpublished extension, such as GBIF's verbatim.txt, gives a listed name."""
        for table, key_column in sheet.unpublished_extensions:
            if key_column is None:
                continue
            for row in table.rows():
                if names := unread_names.listed_names_in_cells(row.cells, self._protection):
                    key = (sheet.descriptor, row.cells[key_column])
                    self._names_in_extensions[key] = (min(names), table.place(row.number))

    def _find_doubt(self, sheet: Sheet, row: SheetRow, related_rows: list[SheetRow], has_images: bool) -> str:
        """Return why a record that is not listed must be withheld all the same, or "" if it need not be.

        Raise SourceError if a listed name is in a column that nothing reads and no mapping file has left out.
        """
        if doubt := self._find_unread_name(sheet, row, related_rows):
            return doubt
        if not has_images and not gives_place(row.values):
            return ""
        names = self._current_names(row.values, [related.values for related in related_rows])
        if not names:
            return (
                "it has no usable name and so could be a protected species. Its place and images are withheld. "
                "Give it at least a genus."
            )
        if genus := name_precision.listed_genus_in_doubt(names, self._protection):
            return (
                f"it is named only as {genus}, which has a protected species, so its place and images are withheld. "
                "Give it its species."
            )
        for name in names:
            if listed_name := min(self._species_spelt_like(name.genus, name.possible_epithet), default=""):
                return (
                    f"its name may be a misspelling of {listed_name}, so its place and images are withheld. "
                    "Check the spelling here and in the list."
                )
        return self._find_mention([row, *related_rows])

    def _find_mention(self, rows: list[SheetRow]) -> str:
        """Return why a record is in doubt if its remarks, label or associates say that a listed species is there."""
        for row in rows:
            for term, text in sorted(row.values.items()):
                if names := self._protection.species_mentioned_in(text):
                    return (
                        f"its {whole_term(term)} mentions {min(names)}, so its place and images are withheld. "
                        "To publish them, take that name out."
                    )
        return ""

    def _find_unread_name(self, sheet: Sheet, row: SheetRow, related_rows: list[SheetRow]) -> str:
        """Return why a record is in doubt if a listed name is, wholly or in part, in what is not read of it."""
        for searched_row in (row, *related_rows):
            if not searched_row.unread_cells:
                continue
            read_names = [text for term, text in searched_row.values.items() if term in TAXON_NAME_TERMS]
            texts = [text for _, text in searched_row.unread_cells]
            name = min(unread_names.listed_names_in_cells(texts + read_names, self._protection), default="")
            places = [place for place, text in searched_row.unread_cells if name and shares_word(name, text)]
            if unmapped := sorted(set(places) - self._left_out_columns):
                advice = f"Say what {unmapped[0]} holds, or leave it out, with --write-mapping and --mapping."
                raise unread_names.unread_name_error(searched_row.place, name, "column", advice)
            if places:
                return f"a column that the mapping leaves out names {name}, so its place and images are withheld."
        if self._names_in_extensions and isinstance(sheet, ArchiveSheet):
            key = (sheet.descriptor, row.values.get("id") or row.values.get("coreid", ""))
            if key in self._names_in_extensions:
                name, place = self._names_in_extensions[key]
                return f"an extension that is not published names {name} for it ({place}), so its place is withheld."
        return ""

    def _current_names(self, values: Values, related_rows: list[Values]) -> list[Name]:
        """Return the usable names of the first that has any: the current marks, the row, its history, its organism."""
        marked_rows = [related for related in related_rows if determinations.is_marked_current(related)]
        for rows in (marked_rows, [values], related_rows):
            if names := [name for name in map(name_precision.read_name, rows) if name.genus]:
                return names
        return list(self._names_by_organism.get(identity.organism_key(values), ()))
