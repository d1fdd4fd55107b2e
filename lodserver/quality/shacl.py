"""Validate a dataset against SHACL shapes: the profile of its kind, or a publisher's own shapes."""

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
from converters.reading.syntax import detect_syntax
from lodserver.quality.findings import Check, Finding
from lodserver.registry import graphs
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

SHAPES_FOLDER = Path(__file__).parent / "shapes"

VIOLATION = Check(
    "shacl-violations", "error", "Records that break the shapes", "Change the record as the message says."
)
WARNING = Check(
    "shacl-warnings", "warning", "Records that the shapes warn of", "See whether the message calls for a change."
)


def validate(snapshot: Snapshot, dataset: Dataset, shapes: Path) -> Iterator[Finding]:
    """Yield a finding for each SHACL result. The whole dataset is held in memory, and owl:imports is not followed."""
    import pyshacl
    from pyshacl.errors import ReportableRuntimeError
    from rdflib import SH

    from converters.rdf.rdflib_terms import to_rdflib_graph

    data = to_rdflib_graph(graphs.whole_graph(snapshot.connection, snapshot.state, dataset.id))
    try:
        results: Any = pyshacl.validate(data, shacl_graph=to_rdflib_graph(_read_shapes(shapes, dataset)), inplace=True)[
            1
        ]
        if isinstance(results, ReportableRuntimeError):
            raise results
    except ReportableRuntimeError as error:
        raise Error(f"{shapes}: the shapes cannot be used: {error.message}") from None
    for result in sorted(results.objects(None, SH.result), key=lambda node: str(results.value(node, SH.focusNode))):
        focus = str(results.value(result, SH.focusNode) or "")
        path = str(results.value(result, SH.resultPath) or "")
        record_ids = tuple(record.id for record in snapshot.look_up(focus) if record.dataset_id == dataset.id)
        check = VIOLATION if results.value(result, SH.resultSeverity) == SH.Violation else WARNING
        details = ["" if record_ids else focus, abbreviate(path), results.value(result, SH.resultMessage)]
        yield Finding(check, record_ids[:1], " ".join(detail for detail in details if detail))


def _read_shapes(shapes: Path, dataset: Dataset) -> list[Triple]:
    job = Job(Minter(dataset.uri), Options(), Report())
    triples = []
    with job.cleanup:
        for source in sources.list_sources([shapes], job.cleanup):
            if (syntax := detect_syntax(source)) not in rdf.SYNTAXES:
                raise Error(f"{source.name}: shapes must be RDF, such as Turtle, but this is {syntax}.")
            for description in rdf.read_descriptions(source, syntax, job):
                if description.fault:
                    raise Error(f"{description.place}: {description.fault}.")
                triples += description.triples
    return triples
