"""Refuse an --output that would destroy what the command reads, a backup, or a file of a site."""

from collections.abc import Iterable
from pathlib import Path

from converters.problems import Error

_RDF_SUFFIXES = (".ttl", ".nt", ".rdf", ".jsonld")


def check_output(output: Path | None, inputs: Iterable[str | Path | None]) -> None:
    """Raise an error if the file must not be written. Any other file is replaced, as an earlier output should be."""
    from lodserver.maintenance.backup import is_backup
    from lodserver.maintenance.own_files import check_not_own_file

    if output is None or str(output) == "-" or (output.exists() and not output.is_file()):
        return
    for path in filter(None, inputs):
        if _is_read_from(output, str(path)):
            raise Error(f"{output} was not written, because it is needed as an input. Give -o another name.")
    check_not_own_file(output)
    if is_backup(output):
        raise Error(f"{output} was not written, because it is a backup of a site. Give -o another name.")


def _is_read_from(output: Path, source: str) -> bool:
    """Tell whether the output is the source, or one of the sources in that folder."""
    if "://" in source:
        return False
    path = Path(source)
    if not (output.exists() and path.exists()):
        return output.resolve() == path.resolve()
    if not path.is_dir():
        return output.samefile(path)
    if not output.resolve().is_relative_to(path.resolve()):
        return False
    # A lone RDF file among files of other kinds is not read, and is what this command wrote there before.
    others = [file for file in path.rglob("*") if file.is_file() and not file.samefile(output)]
    is_lone_rdf = output.suffix in _RDF_SUFFIXES and not any(file.suffix in _RDF_SUFFIXES for file in others)
    return not (others and is_lone_rdf)
