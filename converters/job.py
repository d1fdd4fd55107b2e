"""What every converter is given."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from converters.minting.minter import Minter
from converters.options import Options
from converters.problems import Place, Report
from converters.rdf.namespaces import DC, DCTERMS, RDF, VOID
from converters.rdf.terms import iri, link_in, literal
from converters.record import DATASET_KEY, MappedRecord


@dataclass
class Job:
    """A converter adds what it detects to `options`, and hands scratch files to `cleanup`."""

    minter: Minter
    options: Options
    report: Report
    # Where the load keeps files that it makes, and where earlier loads' files are. A conversion alone has neither.
    new_files: Path | None = None
    kept_files: Path | None = None
    # What the records turned out to be: vocabulary, standards, specimens, catalogue, mappings, resources or rdf.
    kind: str = ""
    # Whether ids had to be made from labels, so that a changed label looks like another record.
    lacks_ids: bool = False
    cleanup: ExitStack = field(default_factory=ExitStack)

    @property
    def dataset_uri(self) -> str:
        return self.minter.dataset_uri

    def dataset_record(self, titles: list[str] | None = None, publisher: str = "", licence: str = "") -> MappedRecord:
        """The record of the dataset itself. The options win over what the source says."""
        options, dataset = self.options, iri(self.dataset_uri)
        draft = MappedRecord(DATASET_KEY, self.dataset_uri, Place(), self.dataset_uri, derived=True)
        draft.add(RDF.type, VOID.Dataset)
        for title in [literal(options.title)] if options.title else titles or []:
            draft.triples.append((dataset, DCTERMS.title, title))
        for text, for_link, for_text in (
            (options.publisher or publisher, DCTERMS.publisher, DC.publisher),
            (options.license or licence, DCTERMS.license, DC.rights),
        ):
            if text:
                link = link_in(text)
                draft.triples.append((dataset, for_link, link) if link else (dataset, for_text, literal(text)))
        return draft
