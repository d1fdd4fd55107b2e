"""Look at a few records of each batch in the main process, to judge the sources as a whole."""

from collections import Counter
from collections.abc import Callable

from converters.formats.marc import bibliographic, dialects
from converters.formats.marc.record import DamagedRecordError, MarcRecord, MarcSettings, RawRecord
from converters.problems import Guess, Place, SourceError

Parser = Callable[[RawRecord, MarcSettings], MarcRecord]

_CONCEPT_TYPES = ("z", "w")
_SAMPLES_OF_FIRST_BATCH = 20


class Survey:
    """Find the kind of dataset that the records make, and refuse sources that cannot be what they seem."""

    def __init__(self, settings: MarcSettings) -> None:
        self.has_concepts = False
        self._settings = settings
        self._files: set[str] = set()
        self._sampled_types: set[str] = set()
        self._lacks_leaders = False
        self._has_title_or_heading = False
        self._first_untitled: Place | None = None

    def look_at(self, parse: Parser, raw_records: list[RawRecord], file: str) -> None:
        """Sample a batch. Raise SourceError if it is the start of a file that is not MARC 21."""
        if file not in self._files:
            self._files.add(file)
            step = -(-len(raw_records) // _SAMPLES_OF_FIRST_BATCH)
            self._check_format([self._parse(parse, raw) for raw in raw_records[::step]], file)
        # Parsing is the workers' job, so the kind of dataset rests on the ends of each batch.
        for raw in (raw_records[0], raw_records[-1]):
            marc, is_sound = self._parse(parse, raw)
            if is_sound and marc.record_type in _CONCEPT_TYPES:
                self.has_concepts = True
        for raw in raw_records:
            if self._has_title_or_heading:
                break
            self._look_for_title(parse, raw, file)

    def check_titles(self) -> None:
        """Raise SourceError if the sources were catalogue records, and none of them had a title."""
        if self._first_untitled and not self._has_title_or_heading:
            message = (
                "no catalogue record has a title (245 $a), so this is probably not MARC 21, or the export left fields "
                "out. Export whole records as MARC 21. If the titles are in another field, name it with --crosswalk."
            )
            raise SourceError(self._first_untitled, message)

    def guess_of_kind(self) -> Guess | None:
        """Return how the kind of dataset was chosen, or None if the leaders left no doubt."""
        kind = "a vocabulary" if self.has_concepts else "a catalogue"
        if self._sampled_types & set(_CONCEPT_TYPES) and self._sampled_types & set(bibliographic.RECORD_TYPES):
            because = "the sources mix catalogue records with authority or classification records"
            return Guess("the kind of dataset", kind, because, "Load each type of record as a dataset of its own.")
        if self._lacks_leaders:
            because = "records have no type in their leader, so it was told from their 245, 153 or 1XX"
            return Guess("the kind of dataset", kind, because, "Give each record a leader with its type in 06.")
        return None

    def _parse(self, parse: Parser, raw: RawRecord) -> tuple[MarcRecord, bool]:
        """Return a record and whether it is sound. Of a damaged record, return what could be read."""
        try:
            marc = parse(raw, self._settings)
        except DamagedRecordError as damage:
            return damage.partial_record, False
        self._sampled_types.add(marc.record_type)
        if not marc.leader[6:7].isalpha():
            self._lacks_leaders = True
        return marc, True

    def _check_format(self, samples: list[tuple[MarcRecord, bool]], file: str) -> None:
        """Refuse a file if most of its samples are in another format. The workers reject a few strays one by one."""
        formats = Counter(dialects.other_format(marc) for marc, _ in samples)
        if formats.pop("", 0) < formats.total():
            [(format_name, _)] = formats.most_common(1)
            raise SourceError(Place(file), dialects.refusal("this file", format_name))

    def _look_for_title(self, parse: Parser, raw: RawRecord, file: str) -> None:
        marc, is_sound = self._parse(parse, raw)
        if not is_sound:
            return
        if marc.record_type in _CONCEPT_TYPES or bibliographic.has_title(marc, self._settings):
            self._has_title_or_heading = True
        elif marc.record_type in bibliographic.RECORD_TYPES and marc.status != "d" and not self._first_untitled:
            self._first_untitled = Place(file)
