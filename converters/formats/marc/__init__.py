"""Convert MARC 21 authority, classification and bibliographic records, in every form that libraries export."""

from collections.abc import Iterator
from functools import partial

from converters.formats.marc import (
    authority,
    bibliographic,
    classification,
    crosswalk,
    dialects,
    iso2709,
    marcjson,
    marcxml,
    mnemonic,
    privacy,
    stray_unimarc,
)
from converters.formats.marc.accounting import count_unread
from converters.formats.marc.record import DamagedRecordError, MarcRecord, MarcSettings, RawRecord
from converters.formats.marc.sampling import Parser, Survey
from converters.formats.record_batch import Content, RecordBatch
from converters.formats.source_format import Batches, SourceFormat, SourceSet, in_batches
from converters.job import Job
from converters.parallel import batched
from converters.problems import Place, Skip, rejection, warning
from converters.rdf.namespaces import RDF, SKOS
from converters.reading.syntax import Syntax
from converters.record import MappedRecord, Outcome

# Each reader has `split`, which cuts a file into raw records, and `parse`, which a worker process runs on each.
READERS = {
    Syntax.MARCXML: marcxml,
    Syntax.ISO_2709: iso2709,
    Syntax.MARC_JSON: marcjson,
    Syntax.MARC_TEXT: mnemonic,
}

# These two tables are by the type of record, which is leader/06.
MAPPERS = {
    "z": authority.convert,
    "w": classification.convert,
    **dict.fromkeys(bibliographic.RECORD_TYPES, bibliographic.convert),
}
SKIPPED = {
    **dict.fromkeys("uvxy", "holdings records"),
    "q": "community information records",
}


def _convert(sources: SourceSet, job: Job) -> Batches:
    """Yield batches of raw records for the workers to parse and map, and then the dataset's own record."""
    options = job.options
    rules = crosswalk.read_rules(job)
    settings = MarcSettings(job.dataset_uri, options.language, options.encoding, rules, options.nonpublic_notes)
    survey = Survey(settings)
    for source, syntax in sources.files.items():
        reader = READERS[Syntax(syntax)]
        convert_record = partial(_convert_record, reader.parse, source.name, settings)
        for raw_records in batched(reader.split(source, job)):
            survey.look_at(reader.parse, raw_records, source.name)
            yield RecordBatch(raw_records, convert_record, partial(_content_of, syntax, source.name))
    survey.check_titles()
    if guess := survey.guess_of_kind():
        job.report.add(guess)
    dataset = job.dataset_record()
    if survey.has_concepts:
        dataset.add(RDF.type, SKOS.ConceptScheme)
    yield from in_batches([dataset])
    return "vocabulary" if survey.has_concepts else "catalogue"


def _content_of(syntax: str, file: str, raw: RawRecord) -> Content:
    return Content(
        b"%b %d %b%b" % (syntax.encode(), len(raw.context), raw.context, raw.data), Place(file, raw.position)
    )


def _convert_record(parse: Parser, file: str, settings: MarcSettings, raw: RawRecord) -> Iterator[Outcome]:
    """Yield the outcomes of a raw record, with its guesses and the counts of what is not published."""
    place = Place(file, raw.position)
    try:
        marc = parse(raw, settings)
    except DamagedRecordError as damage:
        message = f"the record is damaged: {damage}. Export it again."
        yield rejection(
            place, message, damage.partial_record.control("001"), _any_keys(damage.partial_record), damaged=True
        )
        return
    format_name = dialects.other_format(marc)
    if format_name == dialects.UNIMARC and stray_unimarc.has_citation(marc):
        marc = stray_unimarc.to_marc21(marc)
    elif format_name:
        yield rejection(place, dialects.refusal("this record", format_name), marc.control("001"), _any_keys(marc))
        return
    privacy.withhold_private_data(marc, settings)
    for message, topic in marc.warnings.items():
        yield warning(place, message, topic, marc.control("001"))
    record_type = marc.record_type
    if record_type in MAPPERS:
        for outcome in MAPPERS[record_type](marc, place, settings):
            yield outcome
            if isinstance(outcome, MappedRecord):
                yield from marc.guesses
                yield from count_unread(marc, record_type, file)
    elif record_type in SKIPPED:
        yield Skip(SKIPPED[record_type])
    else:
        message = f"leader/06 is “{record_type}”, which is no type of MARC record. Use z for an authority."
        yield rejection(place, message, marc.control("001"), authority.source_keys(marc), damaged=True)


def _any_keys(marc: MarcRecord) -> list[str]:
    """Return the source keys that a record may have had, whatever its type."""
    return [*authority.source_keys(marc), *bibliographic.source_keys(marc)]


MARC = SourceFormat(syntaxes=set(READERS), convert=_convert)
