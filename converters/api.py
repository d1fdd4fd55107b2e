"""Convert sources to records or to a graph, without a site."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from converters.graph import whole_graph
from converters.job import Job
from converters.minting.minter import Minter
from converters.options import Options
from converters.pipeline.conversion import Conversion
from converters.problems import Error, Report
from converters.rdf.terms import is_valid_uri
from converters.record import DATASET_KEY, Record

if TYPE_CHECKING:
    import rdflib

Sources = str | Path | Sequence[str | Path]


def convert(
    sources: Sources,
    base_url: str,
    *,
    report: Report | None = None,
    workers: int = 1,
    force: bool = False,
    **options: str | Path,
) -> Iterator[Record]:
    """Yield the records in one source or several, with ids that follow `base_url`.

    `options` are those of `lodserver convert`, with `kind` for `--from`. Problems go to `report`; without one, each
    rejected record raises a Python warning. A source that cannot be read to its end raises `Error` before any
    record is yielded. So does one that is mostly not understood, unless `force` is set. With more than one worker,
    the calling script needs an `if __name__ == "__main__"` guard.
    """
    return (
        record for record in _records(sources, base_url, report, workers, force, options) if record.key != DATASET_KEY
    )


def to_graph(
    sources: Sources,
    base_url: str,
    *,
    report: Report | None = None,
    workers: int = 1,
    force: bool = False,
    **options: str | Path,
) -> "rdflib.Graph":
    """Return the whole graph of the sources, with the dataset's own description and the inverse links.

    The arguments are the same as for `convert`.
    """
    # rdflib is slow to import, and `convert` does not need it.
    from converters.rdf.rdflib_terms import to_rdflib_graph

    return to_rdflib_graph(whole_graph(_records(sources, base_url, report, workers, force, options)))


def as_list(sources: Sources) -> list[str | Path]:
    """Return one source or several as a list."""
    if isinstance(sources, str | Path):
        return [sources]
    return list(sources)


def standalone_job(base_url: str, options: Options, report: Report) -> Job:
    """Return a job for a conversion outside any site, whose ids follow `base_url`."""
    if not is_valid_uri(base_url) or "#" in base_url or "?" in base_url:
        raise Error(f"The base URL must be like https://id.example.org/subjects/, not {base_url!r}.")
    return Job(Minter(base_url.rstrip("/")), options, report)


def _records(
    sources: Sources, base_url: str, report: Report | None, workers: int, force: bool, options: dict[str, str | Path]
) -> Iterator[Record]:
    """Yield every record, including the one that describes the dataset."""
    options_as_text = {name: str(value) for name, value in options.items()}
    job = standalone_job(base_url, Options(**options_as_text), report or Report())
    job.allows_mostly_unread = force
    yield from Conversion(job, workers).records(as_list(sources))
    if report is None:
        for problem in job.report.rejections:
            warnings.warn(f"Rejected: {problem}", stacklevel=2)
