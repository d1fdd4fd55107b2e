"""Convert short descriptions in Dublin Core or its kernel: ERC files, and the oai_dc records of OAI-PMH."""

from converters.formats.dublin_core import erc, oai_dc
from converters.formats.source_format import Batches, SourceFormat, SourceSet, in_batches
from converters.job import Job
from converters.reading.syntax import Syntax


def _convert(sources: SourceSet, job: Job) -> Batches:
    for source, syntax in sources.files.items():
        if syntax == Syntax.ERC:
            yield from in_batches(erc.records(source, job))
        else:
            yield from in_batches(oai_dc.records(source, job))
    yield from in_batches([job.dataset_record()])
    return "catalogue"


DUBLIN_CORE = SourceFormat(syntaxes={Syntax.ERC, Syntax.OAI_DC}, convert=_convert)
