"""Conversion without a site."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from converters.job import Job
from converters.minting.minter import Minter
from converters.options import Options
from converters.problems import Error, Report
from converters.rdf.graph import whole_graph
from converters.rdf.terms import is_valid_uri
from converters.record import DATASET_KEY, Record

if TYPE_CHECKING:
    import rdflib

Sources = str | Path | Sequence[str | Path]


def convert(
    sources: Sources, base_url: str, *, report: Report | None = None, workers: int = 1, **options: str | Path
) -> Iterator[Record]:
    """Yields the records in one source or several, with ids that follow `base_url`.

    `options` are those of `lodserver convert`, with `kind` for `--from`. Problems go to `report`; without one, each
    rejected record raises a Python warning. A source that cannot be read to its end raises `Error` before any
    record is yielded. With more than one worker, the calling script needs an `if __name__ == "__main__"` guard.
    """
    return (record for record in _records(sources, base_url, report, workers, options) if record.key != DATASET_KEY)


def to_graph(
    sources: Sources, base_url: str, *, report: Report | None = None, workers: int = 1, **options: str | Path
) -> "rdflib.Graph":
    """As `convert`, but gives the whole graph, with the dataset's own description and the inverse links."""
    from converters.rdf.rdflib_terms import graph_of

    return graph_of(whole_graph(_records(sources, base_url, report, workers, options)))


def as_list(sources: Sources) -> list[str | Path]:
    return [sources] if isinstance(sources, str | Path) else list(sources)


def standalone_job(base_url: str, options: Options, report: Report) -> Job:
    if not is_valid_uri(base_url) or "#" in base_url or "?" in base_url:
        raise Error(f"The base URL must be like https://id.example.org/subjects/, not {base_url!r}.")
    return Job(Minter(base_url.rstrip("/")), options, report)


def _records(
    sources: Sources, base_url: str, report: Report | None, workers: int, options: dict[str, str | Path]
) -> Iterator[Record]:
    from converters.pipeline.conversion import Conversion

    job = standalone_job(base_url, Options(**{name: str(value) for name, value in options.items()}), report or Report())
    yield from Conversion(job, workers).records(as_list(sources))
    if report is None:
        for problem in job.report.rejections:
            warnings.warn(f"Rejected: {problem}", stacklevel=2)
