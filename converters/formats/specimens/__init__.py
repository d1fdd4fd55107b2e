"""Convert specimen records from Darwin Core Archives, tables and databases."""

from collections.abc import Iterable
from functools import partial

from converters.formats.record_batch import RecordBatch
from converters.formats.source_format import Batches, SourceFormat, SourceSet, TableRules, in_batches
from converters.formats.specimens import archives, headings, model, protection
from converters.formats.specimens.bundles import Bundler
from converters.formats.specimens.contents import content_of
from converters.formats.specimens.local_images import ImageStore
from converters.formats.specimens.sheet_selection import select_sheets
from converters.formats.specimens.sheets import NAME_TERMS
from converters.formats.specimens.vocabulary import whole_terms
from converters.formats.standards import has_text_column, sheet_columns
from converters.job import Job
from converters.parallel import batched
from converters.rdf.namespaces import DC, DCMITYPE, DCTERMS, RDF
from converters.rdf.terms import literal, parse_link
from converters.reading.html import plain_text
from converters.reading.syntax import Syntax
from converters.record import MappedRecord, Outcome
from converters.tables import reader as table_reader
from converters.tables.table import Table

ROWS_PER_BATCH = 100
# Rows whose images are copied take far longer, so they are shared among the workers in smaller batches.
ROWS_PER_BATCH_WITH_IMAGES = 4
MEDIA_FOLDER = "media"


def _holds_specimens(table: Table) -> bool:
    """Return whether a table's headings are those of specimens, rather than of an outline of standards or concepts.

    A heading that an outline could have too, such as "notes", is no evidence of specimens.
    """
    other_headings = [heading for heading in table.headings if not sheet_columns.HEADINGS(heading)]
    specimen_terms = {headings.term_for(heading, "occurrences") for heading in other_headings} - {""}
    if not specimen_terms:
        return False
    if not has_text_column(table):
        return True
    if NAME_TERMS.isdisjoint(whole_terms(specimen_terms)):
        # With no taxon beside them, rarer headings such as Unit ID and Pays are as likely to be an outline's own.
        specimen_terms = {headings.format_1_term_for(heading, "occurrences") for heading in other_headings} - {""}
    if specimen_terms & {"catalogNumber", "occurrenceID"}:
        return True
    return len(specimen_terms) >= len(sheet_columns.HEADINGS.fields_in(table))


def _convert(sources: SourceSet, job: Job) -> Batches:
    """Yield batches of rows for the workers to map, and then the dataset's own record."""
    sheets = select_sheets(sources, job)
    metadata = _archive_metadata(sources, job)
    publisher = job.options.publisher if parse_link(job.options.publisher) else metadata.publisher_url
    licence = job.options.license or metadata.licence
    image_store = _image_store(job)
    settings = model.SpecimenSettings(
        job.dataset_uri,
        job.minter.site_url,
        job.moved_uris,
        publisher,
        licence,
        protection.read_protection(job),
        image_store,
    )
    batch_size = ROWS_PER_BATCH_WITH_IMAGES if job.options.images else ROWS_PER_BATCH
    for items in batched(Bundler(sheets, job, settings).bundles(), batch_size):
        yield RecordBatch(items, partial(_convert_item, settings), partial(content_of, settings))
    yield from in_batches([_dataset_record(job, metadata, publisher, licence)])
    return "specimens"


def _convert_item(settings: model.SpecimenSettings, item: model.Bundle | MappedRecord) -> Iterable[Outcome]:
    return [item] if isinstance(item, MappedRecord) else model.map_bundle(item, settings)


def _archive_metadata(sources: SourceSet, job: Job) -> archives.Metadata:
    """Return what the EML file nearest to the top of the archive says, or empty metadata if there is none."""
    eml_files = [source for source, syntax in sources.files.items() if syntax == Syntax.EML]
    if not eml_files:
        return archives.Metadata()
    return archives.read_metadata(min(eml_files, key=lambda source: len(source.path.parts)), job)


def _image_store(job: Job) -> ImageStore | None:
    """Return the place for copied images. Only a load into a site has one."""
    if not job.new_files or not job.kept_files:
        return None
    return ImageStore(f"{job.dataset_uri}/-/media/", job.new_files / MEDIA_FOLDER, job.kept_files / MEDIA_FOLDER)


def _dataset_record(job: Job, metadata: archives.Metadata, publisher: str, licence: str) -> MappedRecord:
    titles = [literal(metadata.title)] if metadata.title else []
    dataset = job.dataset_record(titles, publisher, licence)
    dataset.add(RDF.type, DCMITYPE.Collection)
    if metadata.publisher and not job.options.publisher:
        dataset.add(DC.publisher, literal(metadata.publisher))
    if metadata.abstract:
        dataset.add(DCTERMS.description, literal(plain_text(metadata.abstract)))
    return dataset


ARCHIVE_OR_DATABASE = SourceFormat(
    syntaxes={*table_reader.SYNTAXES, Syntax.ARCHIVE_DESCRIPTOR, Syntax.EML, Syntax.EMPTY},
    descriptor_syntax=Syntax.ARCHIVE_DESCRIPTOR,
    reads_databases=True,
    convert=_convert,
)
SPECIMEN_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    # The tables beside one of specimens may hold its images or determinations, or be lookup tables.
    table_rules=TableRules(headings.recognise, _holds_specimens, heading_rank=2, takes_all_tables=True),
    convert=_convert,
)
