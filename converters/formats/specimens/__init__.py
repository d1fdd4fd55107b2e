"""Specimen records, from Darwin Core Archives, tables and databases."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from converters.formats.specimens import archives, headings, model, protection
from converters.formats.specimens.bundles import Bundler
from converters.formats.specimens.local_images import Store
from converters.formats.specimens.mapping import Mapping
from converters.formats.specimens.sheets import Sheet, recognised
from converters.formats.specimens.vocabulary import TERMS
from converters.job import Job
from converters.parallel import batched
from converters.problems import Error, SourceError, warning
from converters.rdf.namespaces import DC, DCMITYPE, DCTERMS, RDF
from converters.rdf.terms import link_in, literal
from converters.reading import databases, tables
from converters.reading.html import plain_text
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.record import Batch, MappedRecord, Outcome

SYNTAXES = {*tables.SYNTAXES, Syntax.ARCHIVE_DESCRIPTOR, Syntax.EML, Syntax.EMPTY}
ROWS_PER_BATCH = 100
MEDIA_FOLDER = "media"


def batches(sources: dict[Source, Syntax], job: Job, urls: list[str] | None = None) -> Iterator[Batch]:
    job.kind = "specimens"
    sheets = _sheets(sources, urls or [], job)
    descriptions = [source for source, syntax in sources.items() if syntax == Syntax.EML]
    nearest = min(descriptions, key=lambda source: len(source.path.parts), default=None)
    metadata = archives.metadata(nearest, job) if nearest else archives.Metadata()
    store = None
    if job.new_files and job.kept_files:
        store = Store(f"{job.dataset_uri}/-/media/", job.new_files / MEDIA_FOLDER, job.kept_files / MEDIA_FOLDER)
    publisher = job.options.publisher if link_in(job.options.publisher) else metadata.publisher_url
    licence = job.options.license or metadata.licence
    settings = model.Settings(job.dataset_uri, job.minter.site_url, publisher, licence, protection.of(job), store)
    for items in batched(Bundler(sheets, job, settings).bundles(), 4 if job.options.images else ROWS_PER_BATCH):
        yield partial(_convert, items, settings)
    dataset = job.dataset_record([literal(metadata.title)] if metadata.title else [], publisher, licence)
    dataset.add(RDF.type, DCMITYPE.Collection)
    if metadata.publisher and not job.options.publisher:
        dataset.add(DC.publisher, literal(metadata.publisher))
    if metadata.abstract:
        dataset.add(DCTERMS.description, literal(plain_text(metadata.abstract)))
    yield partial(list, [dataset])


def _convert(items: list[model.Bundle | MappedRecord], settings: model.Settings) -> Iterator[Outcome]:
    for item in items:
        yield from [item] if isinstance(item, MappedRecord) else model.findings(item, settings)


def _sheets(sources: dict[Source, Syntax], urls: list[str], job: Job) -> list[Sheet]:
    mapping = Mapping(job)
    descriptors = [source for source, syntax in sources.items() if syntax == Syntax.ARCHIVE_DESCRIPTOR]
    found = [sheet for descriptor in descriptors for sheet in archives.sheets(descriptor, list(sources), job)]
    loose = [
        table
        for source, syntax in sources.items()
        if syntax in tables.SYNTAXES
        and not any(each.path.parent in source.path.parents and not source.named for each in descriptors)
        for table in tables.tables(source, syntax, job, headings.recognise)
    ]
    queries = {name: settings["query"] for name, settings in mapping.tables.items() if "query" in settings}
    if job.options.query or not queries:
        queries["query"] = job.options.query
    loose += [databases.table(url, query, name) for url in urls for name, query in queries.items()]
    guessed = [recognised(table) for table in loose]
    if loose and not found and not any(sheet.kind in ("occurrences", "organisms") for sheet in guessed):
        guessed[0] = recognised(loose[0], alone=True)
    sheets = mapping.sheets(found + guessed)
    if job.options.write_mapping:
        mapping.write(sheets, Path(job.options.write_mapping))
    for sheet in sheets:
        _prepare(sheet, job, is_mapped=bool(mapping.tables))
    if job.options.protect and not any(sheet.all_terms & protection.NAMING for sheet in sheets):
        raise Error("--protect can protect nothing, because no column is read as a name. Head one scientificName.")
    if not any(sheet.kind in TERMS for sheet in sheets):
        raise Error("The sources hold no table of specimens.")
    return [sheet for sheet in sheets if sheet.kind in TERMS]


def _prepare(sheet: Sheet, job: Job, is_mapped: bool) -> None:
    options, place = job.options, sheet.table.place()
    if sheet.kind == "ignored" and not is_mapped:
        job.report.add(
            warning(place, "this table is not published. If it should be, say what it holds with --mapping.")
        )
    if sheet.kind not in TERMS:
        return
    if sheet.kind == "occurrences" and options.id_columns:
        sheet.extras["row"] = [sheet.column(name.strip(), "--id-columns") for name in options.id_columns.split(",")]
    if sheet.kind in ("occurrences", "organisms") and options.protect_column:
        sheet.extras["protected"] = [sheet.column(options.protect_column, "--protect-column")]
    # The flag counts even where meta.xml or a mapping leaves its column out.
    if flags := [
        at for at, heading in enumerate(sheet.table.headings) if headings.recognise(heading) == "localitySecurity"
    ]:
        sheet.extras["localitySecurity"] = flags
    if options.protect or sheet.extras.keys() & {"protected", "localitySecurity"}:
        _check_protection(sheet, job)
    if sheet.kind == "occurrences" and "basisOfRecord" not in sheet.all_terms:
        message = "there is no basisOfRecord column, so each row is taken to be a preserved specimen."
        job.report.add(warning(place, message))
    job.report.columns += sheet.columns()


def _check_protection(sheet: Sheet, job: Job) -> None:
    place, chosen = sheet.table.place(), sheet.extras.get("row", [])
    if len(chosen) == 1 and sheet.terms[chosen[0]] and sheet.terms[chosen[0]] not in protection.SAFE:
        raise SourceError(
            place, f"--id-columns would put {sheet.terms[chosen[0]]} in protected records' URIs. Add another column."
        )
