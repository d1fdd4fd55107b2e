"""Choose the source format for a set of sources, by walking the list in `converters/source_formats.py`.

Detection has two steps. The syntax of the files, which their first bytes show, selects a group of formats, such as
those written in RDF. Then --from, or else the content, selects one format of that group.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from converters import source_formats
from converters.formats.source_format import Batches, ListedFormat, SourceFormat, SourceSet, unreadable
from converters.job import Job
from converters.pipeline import table_detection
from converters.problems import Error, Guess, Place, SourceError, Unread, warning
from converters.reading import refused_formats
from converters.reading.sources import Source, list_sources
from converters.reading.syntax import Syntax, detect_syntax
from converters.tables import databases
from converters.tables.layout import report_unread_properties
from converters.tables.mapping_file import MappingFile


@dataclass
class _SyntaxGroup:
    """Hold formats that share syntaxes, and so must be told apart by content. Files of one group load together."""

    syntaxes: set[str]
    members: list[ListedFormat]


def detect(paths: Sequence[str | Path], job: Job) -> tuple[SourceFormat, SourceSet]:
    """Return the format of the sources, and the files and databases that it is to convert."""
    source_format, sources = _find_format(paths, job)
    return replace(source_format, convert=partial(_convert_and_account, source_format)), sources


def _convert_and_account(source_format: SourceFormat, sources: SourceSet, job: Job) -> Batches:
    """Convert the sources, and then report the titles and the fields of forms that the format did not read."""
    dataset_kind = yield from source_format.convert(sources, job)
    report_unread_properties([table for tables in sources.tables_read.values() for table in tables], job)
    return dataset_kind


def _find_format(paths: Sequence[str | Path], job: Job) -> tuple[SourceFormat, SourceSet]:
    listed = [ListedFormat(resolve_name(entry.location), entry) for entry in source_formats.FORMATS]
    formats = [member.format for member in listed]
    groups = _syntax_groups(listed)

    _refuse_web_addresses(paths)
    database_urls = [str(path) for path in paths if databases.is_url(path)]
    files = _files_with_syntaxes([path for path in paths if path not in database_urls], formats, job)
    mapping = MappingFile(job)
    recognise_heading = table_detection.heading_recogniser(listed, mapping)

    for source_format in formats:
        if (database_urls and source_format.reads_databases) or source_format.descriptor_syntax in files.values():
            own_files = _files_in(source_format.syntaxes, files, groups, job)
            return source_format, SourceSet(job, own_files, database_urls, recognise_heading)

    group = _choose_group(groups, files)
    sources = SourceSet(job, _files_in(group.syntaxes, files, groups, job), recognise_heading=recognise_heading)
    try:
        return _choose_format(group, sources, mapping), sources
    except table_detection.UnknownHeadingsError as error:
        # What was taken for a table may be only the README beside files of a format that is refused.
        raise _refusal_among(files) or error from None


def _files_with_syntaxes(paths: list[str | Path], formats: list[SourceFormat], job: Job) -> dict[Source, str]:
    """Return each file with its syntax. The parts of a zipped document, such as Word's, count as one file."""
    files: dict[Source, str] = {}
    packages = set()
    for source in list_sources(paths, job.cleanup):
        package = refused_formats.package_of(source)
        if not package or Path(package[0]).is_dir():
            files[source] = _syntax_of(source, formats)
        elif package not in packages:
            packages.add(package)
            name, syntax = package
            files[replace(source, name=name, named_by_user=Path(name) in map(Path, paths))] = syntax
    return files


def _refusal_among(files: dict[Source, str]) -> SourceError | None:
    """Return the error for the first file whose format is refused by name, if there is one."""
    for source, syntax in files.items():
        if refused_formats.advice_for(syntax):
            return unreadable(source, syntax)
    return None


def _refuse_web_addresses(paths: Sequence[str | Path]) -> None:
    for path in map(str, paths):
        if path.startswith(("http://", "https://")):
            raise SourceError(Place(path), "sources are files. Download it first, or use harvest or crawl.")


def _syntax_of(source: Source, formats: list[SourceFormat]) -> str:
    """Return a file's syntax. A format's own test comes first, since the built-in tests have an answer for any file."""
    for source_format in formats:
        if source_format.sniff_syntax and (syntax := source_format.sniff_syntax(source.head())):
            return syntax
    detected = detect_syntax(source)
    return refused_formats.name_of(source, detected) or detected


def _syntax_groups(listed: list[ListedFormat]) -> list[_SyntaxGroup]:
    """Group the formats that have a syntax in common, keeping the order of the list."""
    groups: list[_SyntaxGroup] = []
    for member in listed:
        if member.format.descriptor_syntax:
            continue
        for group in groups:
            if not group.syntaxes.isdisjoint(member.format.syntaxes):
                group.syntaxes.update(member.format.syntaxes)
                group.members.append(member)
                break
        else:
            groups.append(_SyntaxGroup(set(member.format.syntaxes), [member]))
    return groups


def _choose_group(groups: list[_SyntaxGroup], files: dict[Source, str]) -> _SyntaxGroup:
    """Return the first group that can read one of the files. If the user named any files, only those count."""
    if not files:
        raise Error("The sources hold no files.")
    syntaxes = {syntax for source, syntax in files.items() if source.named_by_user} or set(files.values())
    for group in groups:
        if group.syntaxes & syntaxes:
            return group
    named = {source: syntax for source, syntax in files.items() if source.named_by_user} or files
    raise _refusal_among(named) or unreadable(*next(iter(named.items())))


def _files_in(
    syntaxes: Collection[str], files: dict[Source, str], groups: list[_SyntaxGroup], job: Job
) -> dict[Source, str]:
    """Return the files that have one of `syntaxes`.

    Any other file is an error if the user named it, and is reported as unread if it was found in a folder or zip.
    """
    for source, syntax in files.items():
        is_named_but_empty = source.named_by_user and syntax == Syntax.EMPTY
        if syntax in syntaxes and not is_named_but_empty:
            continue
        if source.named_by_user and any(syntax in group.syntaxes for group in groups):
            raise SourceError(source.place, f"it is {syntax}, unlike the other sources. Load it into another dataset.")
        if source.named_by_user:
            raise unreadable(source, syntax)
        _report_other_file(source, syntax, job)
    return {source: syntax for source, syntax in files.items() if syntax in syntaxes}


def _report_other_file(source: Source, syntax: str, job: Job) -> None:
    """Count a file that was not read as one value. Images, which may be many, are added up for each folder."""
    if syntax == Syntax.IMAGE:
        if not job.options.images:
            because = "images are not records; those of specimens are published with --images"
            job.report.add(Unread(Place(str(source.path.parent), "images"), 1, because, on_purpose=True))
        return
    message = f"it is {syntax}, unlike the files beside it, and was not read. {refused_formats.advice_for(syntax)}"
    job.report.add(warning(source.place, message.strip(), "Other files"))
    if syntax != Syntax.EMPTY:
        job.report.add(Unread(source.place, 1, f"the whole file is {syntax}, unlike the files beside it"))


def _choose_format(group: _SyntaxGroup, sources: SourceSet, mapping: MappingFile) -> SourceFormat:
    """Return the format of the group that the options name or that recognises the sources."""
    syntaxes = set(sources.files.values())
    candidates = [member for member in group.members if syntaxes.issubset(member.format.syntaxes)]
    requested = _requested_format(candidates, sources)

    for candidate in candidates:
        if candidate.format.overrides_from(sources):
            return candidate.format
    if any(candidate.format.table_rules for candidate in candidates):
        return table_detection.choose_format(candidates, requested, sources, mapping).format
    if requested:
        return requested.format
    for candidate in candidates:
        if candidate.format.recognises(sources):
            _report_guess(candidate, candidates, sources.job)
            return candidate.format
    raise unreadable(sources.first_file, sources.files[sources.first_file])


def _report_guess(chosen: ListedFormat, candidates: list[ListedFormat], job: Job) -> None:
    """Report a format that was chosen by a rule of thumb, with the values of --from that choose the others."""
    others = [other.entry.from_values[0] for other in candidates if other is not chosen and other.entry.from_values]
    if chosen.entry.evidence and others:
        override = f"Say otherwise with --from {' or '.join(others)}."
        job.report.add(Guess("what the sources are", chosen.entry.from_values[0], chosen.entry.evidence, override))


def _requested_format(candidates: list[ListedFormat], sources: SourceSet) -> ListedFormat | None:
    """Return the format that --from names, if it was given. Raise an error if the sources cannot be in that format."""
    from_value = sources.job.options.kind
    if not from_value:
        return None
    for candidate in candidates:
        if from_value in candidate.entry.from_values:
            return candidate
    source = sources.first_file
    message = f"it is {sources.files[source]}, which cannot be read as {from_value}. Correct --from."
    raise SourceError(source.place, message)
