"""Validation against SHACL shapes: the profile that each converter's output keeps to, or a publisher's own."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from converters.job import Job
from converters.minting.minter import Minter
from converters.options import Options
from converters.problems import Error, Report
from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple
from converters.reading import rdf, sources
from converters.reading.syntax import syntax_of
from lodserver.quality.findings import Check, Finding
from lodserver.registry import graphs
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

PROFILES = Path(__file__).parent / "shapes"

VIOLATION = Check(
    "shacl-violations", "error", "Records that break the shapes", "Change the record as the message says."
)
ADVICE = Check(
    "shacl-warnings", "warning", "Records that the shapes warn of", "See whether the message calls for a change."
)


def findings(snapshot: Snapshot, dataset: Dataset, shapes: Path) -> Iterator[Finding]:
    """The whole dataset is held in memory. owl:imports is not followed."""
    import pyshacl
    from pyshacl.errors import ReportableRuntimeError
    from rdflib import SH

    from converters.rdf.rdflib_terms import graph_of

    data = graph_of(graphs.whole_graph(snapshot.connection, snapshot.state, dataset.id))
    try:
        results: Any = pyshacl.validate(data, shacl_graph=graph_of(_read(shapes, dataset)), inplace=True)[1]
        if isinstance(results, ReportableRuntimeError):
            raise results
    except ReportableRuntimeError as error:
        raise Error(f"{shapes}: the shapes cannot be used: {error.message}") from None
    for result in sorted(results.objects(None, SH.result), key=lambda each: str(results.value(each, SH.focusNode))):
        focus, path = (str(results.value(result, name) or "") for name in (SH.focusNode, SH.resultPath))
        ids = tuple(each.id for each in snapshot.look_up(focus) if each.dataset_id == dataset.id)
        check = VIOLATION if results.value(result, SH.resultSeverity) == SH.Violation else ADVICE
        yield Finding(
            check,
            ids[:1],
            " ".join(filter(None, ("" if ids else focus, abbreviate(path), results.value(result, SH.resultMessage)))),
        )


def _read(shapes: Path, dataset: Dataset) -> list[Triple]:
    job, triples = Job(Minter(dataset.uri), Options(), Report()), []
    with job.cleanup:
        for source in sources.expand([shapes], job.cleanup):
            if (syntax := syntax_of(source)) not in rdf.SYNTAXES:
                raise Error(f"{source.name}: shapes must be RDF, such as Turtle, but this is {syntax}.")
            for description in rdf.descriptions(source, syntax, job):
                if description.fault:
                    raise Error(f"{description.place}: {description.fault}.")
                triples += description.triples
    return triples
