"""Convert MARC 21 authority, classification and bibliographic records, in every form that libraries export."""

from collections.abc import Callable, Iterator
from functools import partial

from converters.formats.marc import (
    authority,
    bibliographic,
    classification,
    crosswalk,
    iso2709,
    marcjson,
    marcxml,
    mnemonic,
)
from converters.formats.marc.record import DamagedRecordError, MarcRecord, MarcSettings, RawRecord
from converters.formats.source_format import Batches, SourceFormat, SourceSet, in_batches
from converters.job import Job
from converters.parallel import batched
from converters.problems import Place, Skip, rejection, warning
from converters.rdf.namespaces import RDF, SKOS
from converters.reading.syntax import Syntax
from converters.record import Outcome

# Each reader has `split`, which cuts a file into raw records, and `parse`, which a worker process runs on each.
READERS = {
    Syntax.MARCXML: marcxml,
    Syntax.ISO_2709: iso2709,
    Syntax.MARC_JSON: marcjson,
    Syntax.MARC_TEXT: mnemonic,
}
Parser = Callable[[RawRecord, MarcSettings], MarcRecord]

# These three tables are by the type of record, which is leader/06.
MAPPERS = {
    "z": authority.convert,
    "w": classification.convert,
    **dict.fromkeys("acdefgijkmoprtbhn", bibliographic.convert),
}
SKIPPED = {
    **dict.fromkeys("uvxy", "holdings records"),
    "q": "community information records",
}
_CONCEPT_TYPES = "zw"


def _convert(sources: SourceSet, job: Job) -> Batches:
    """Yield batches of raw records for the workers to parse and map, and then the dataset's own record."""
    settings = MarcSettings(job.dataset_uri, job.options.language, job.options.encoding, crosswalk.read_rules(job))
    has_concepts = False
    for source, syntax in sources.files.items():
        reader = READERS[Syntax(syntax)]
        for raw_records in batched(reader.split(source, job)):
            if not has_concepts:
                # Parsing is the workers' job, so the main process samples only the ends of each batch.
                samples = (raw_records[0], raw_records[-1])
                has_concepts = any(_is_concept(reader.parse, raw, settings) for raw in samples)
            yield partial(_convert_batch, reader.parse, raw_records, source.name, settings)
    dataset = job.dataset_record()
    if has_concepts:
        dataset.add(RDF.type, SKOS.ConceptScheme)
    yield from in_batches([dataset])
    return "vocabulary" if has_concepts else "catalogue"


def _is_concept(parse: Parser, raw: RawRecord, settings: MarcSettings) -> bool:
    """Return whether a raw record is an authority or classification record."""
    try:
        return parse(raw, settings).record_type in _CONCEPT_TYPES
    except DamagedRecordError:
        return False


def _convert_batch(parse: Parser, raw_records: list[RawRecord], file: str, settings: MarcSettings) -> Iterator[Outcome]:
    """Parse each raw record and map it according to its type. A damaged record is rejected, and the rest go on."""
    for raw in raw_records:
        place = Place(file, raw.position)
        try:
            marc = parse(raw, settings)
        except DamagedRecordError as damage:
            keys = [*authority.source_keys(damage.partial_record), *bibliographic.source_keys(damage.partial_record)]
            message = f"the record is damaged: {damage}. Export it again."
            yield rejection(place, message, damage.partial_record.control("001"), keys, damaged=True)
            continue
        for message, topic in marc.warnings.items():
            yield warning(place, message, topic, marc.control("001"))
        if marc.record_type in MAPPERS:
            yield from MAPPERS[marc.record_type](marc, place, settings)
        elif marc.record_type in SKIPPED:
            yield Skip(SKIPPED[marc.record_type])
        else:
            message = f"leader/06 is “{marc.record_type}”, which is no type of MARC record. Use z for an authority."
            yield rejection(place, message, marc.control("001"), authority.source_keys(marc), damaged=True)


MARC = SourceFormat(syntaxes=set(READERS), convert=_convert)
