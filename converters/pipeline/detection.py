"""Chooses the converter for a set of sources, by what they hold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from converters.formats import marc, specimens
from converters.formats.dublin_core import erc, oai_dc
from converters.formats.links import mappings, resources
from converters.formats.skos.vocabulary import Vocabulary
from converters.formats.specimens import headings as specimen_headings
from converters.formats.standards import asn, case, manifest, opensalt, outline, sheets
from converters.job import Job
from converters.parallel import batched
from converters.problems import Error, Place, SourceError, warning
from converters.rdf.namespaces import ASN
from converters.reading import databases, rdf, tables
from converters.reading import json as json_source
from converters.reading.source_graph import SourceGraph
from converters.reading.sources import Source, expand
from converters.reading.syntax import Syntax, syntax_of
from converters.record import Batch, Outcome

Sources = dict[Source, Syntax]

WHAT_IS_READ = (
    "MARC, RDF, ASN or CASE standards, Darwin Core Archives, ERC, and tables of specimens, standards or concepts"
)


def batches(paths: Sequence[str | Path], job: Job) -> Iterator[Batch]:
    urls = [str(path) for path in paths if databases.is_url(path)]
    if address := next((path for path in paths if str(path).startswith(("http://", "https://"))), None):
        raise SourceError(Place(str(address)), "sources are files. Download it first, or use harvest or crawl.")
    found = {source: syntax_of(source) for source in expand([path for path in paths if path not in urls], job.cleanup)}
    if urls or Syntax.ARCHIVE_DESCRIPTOR in found.values():
        return specimens.batches(_only(found, specimens.SYNTAXES, job), job, urls)
    for syntaxes, convert in FAMILIES:
        named = any(source.named for source in found)
        if any(syntax in syntaxes and (source.named or not named) for source, syntax in found.items()):
            return convert(_only(found, syntaxes, job), job)
    if not found:
        raise Error("The sources hold no files.")
    raise _unreadable(*next(iter(found.items())))


def _only(found: Sources, syntaxes: set[Syntax], job: Job) -> Sources:
    for source, syntax in found.items():
        if syntax in syntaxes and (syntax != Syntax.EMPTY or not source.named):
            continue
        if source.named and any(syntax in family for family, _ in FAMILIES):
            raise SourceError(source.place, f"it is {syntax}, unlike the other sources. Load it into another dataset.")
        if source.named:
            raise _unreadable(source, syntax)
        if syntax != Syntax.IMAGE:
            job.report.add(
                warning(source.place, f"it is {syntax}, unlike the files beside it, and was not read.", "Other files")
            )
    return {source: syntax for source, syntax in found.items() if syntax in syntaxes}


def _unreadable(source: Source, syntax: Syntax) -> SourceError:
    return SourceError(source.place, f"it is {syntax}. lodserver reads {WHAT_IS_READ}. Export it as one of those.")


def _kind(job: Job, sources: Sources, *possible: str) -> str:
    """The kind that was asked for, if these sources can be of that kind."""
    if job.options.kind not in ("", *possible):
        source, syntax = next(iter(sources.items()))
        raise SourceError(source.place, f"it is {syntax}, which cannot be read as {job.options.kind}. Correct --from.")
    return job.options.kind


def _in_batches(findings: Iterable[Outcome]) -> Iterator[Batch]:
    return (partial(list, batch) for batch in batched(findings))


def _marc(sources: Sources, job: Job) -> Iterator[Batch]:
    _kind(job, sources, "marc")
    return marc.batches(sources, job)


def _rdf(sources: Sources, job: Job) -> Iterator[Batch]:
    kind = _kind(job, sources, "skos", "asn", "standards", "mappings", "resources")
    graph = SourceGraph(job)
    graph.read(rdf.descriptions(source, syntax, job) for source, syntax in sources.items())
    if kind in ("asn", "standards") or (not kind and graph.typed(*asn.STATEMENTS, ASN.StandardDocument)):
        return _in_batches(asn.drafts(graph, job))
    if kind == "mappings" or (not kind and mappings.is_concordance(graph)):
        return _in_batches(mappings.from_graph(graph, job))
    return _in_batches(Vocabulary(graph, job).drafts())


def _json(sources: Sources, job: Job) -> Iterator[Batch]:
    _kind(job, sources, "asn", "case", "standards")
    nodes = []
    for source in sources:
        content = json_source.value(source, job)
        if case.is_package(content):
            nodes += case.nodes(content, source.name, job)
        elif manifest.is_manifest(content):
            nodes += manifest.nodes(content, source, job)
        else:
            raise _unreadable(source, Syntax.JSON)
    return _in_batches(outline.drafts(nodes, job))


def _descriptions(sources: Sources, job: Job) -> Iterator[Batch]:
    _kind(job, sources, "erc")
    job.kind = "catalogue"
    for source, syntax in sources.items():
        yield from _in_batches(erc.drafts(source, job) if syntax == Syntax.ERC else oai_dc.drafts(source, job))
    yield from _in_batches([job.dataset_record()])


def _any_heading(heading: str) -> object:
    known = (sheets.HEADINGS, specimen_headings.recognise, mappings.HEADINGS, resources.HEADINGS, opensalt.recognise)
    return next(filter(None, (recognise(heading) for recognise in known)), None)


def _tables(sources: Sources, job: Job) -> Iterator[Batch]:
    kind = _kind(job, sources, "specimens", "standards", "concepts", "skos", "case", "mappings", "resources")
    if kind == "specimens" or job.options.mapping or job.options.write_mapping or job.options.id_columns:
        return specimens.batches(sources, job)
    by_source = [tables.tables(source, syntax, job, _any_heading) for source, syntax in sources.items()]
    if all(map(opensalt.is_workbook, by_source)):
        return _in_batches(outline.drafts([node for each in by_source for node in opensalt.nodes(each, job)], job))
    found = [table for each in by_source for table in each]
    kinds = [_kind_of(table) for table in found]
    kind = kind or ("specimens" if "specimens" in kinds else next(filter(None, kinds), ""))
    if kind == "specimens":
        return specimens.batches(sources, job)
    if not kind:
        headings = ", ".join(filter(None, found[0].headings))[:200] if found else "none"
        message = (
            f"its headings ({headings}) are not those of specimens, standards or concepts. If it is such a table, use "
            f"--from, or --write-mapping for specimens. lodserver reads {WHAT_IS_READ}."
        )
        raise SourceError(next(iter(sources)).place, message)
    for table in [table for table, own in zip(found, kinds, strict=True) if not own and any(kinds)]:
        job.report.add(warning(table.place(), "this table has no headings that are known, and was not read."))
        found.remove(table)
    if kind in ("mappings", "resources"):
        return _in_batches(mappings.from_tables(found, job) if kind == "mappings" else resources.drafts(found, job))
    return _in_batches(sheets.drafts(found, job, is_standard=kind in ("standards", "case")))


def _kind_of(table: tables.Table) -> str:
    if {"subject", "relation", "object"} <= mappings.HEADINGS.fields(table):
        return "mappings"
    if resources.holds_resources(table):
        return "resources"
    outline_fields = sheets.HEADINGS.fields(table)
    has_text = outline_fields & {"prefLabel", "statement", "description", *sheets.LEVELS}
    specimen_terms = {
        specimen_headings.term_for(heading, "occurrences") for heading in table.headings if not sheets.HEADINGS(heading)
    } - {""}
    if specimen_terms and (
        not has_text or len(specimen_terms) >= len(outline_fields) or specimen_terms & {"catalogNumber", "occurrenceID"}
    ):
        return "specimens"
    return "" if not has_text else "standards" if sheets.holds_standards([table]) else "concepts"


# In a folder or zip that holds several of these, the first wins.
FAMILIES: list[tuple[set[Syntax], Callable[[Sources, Job], Iterator[Batch]]]] = [
    (marc.SYNTAXES, _marc),
    (rdf.SYNTAXES, _rdf),
    ({Syntax.JSON}, _json),
    ({Syntax.ERC, Syntax.OAI_DC}, _descriptions),
    (tables.SYNTAXES, _tables),
]
