"""A document before it has a format."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.namespaces import HYDRA, RDF, RDFS, SKOS
from converters.rdf.terms import Triple, iri, literal
from converters.record import name_hash
from lodserver.registry import links, names
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

PAGE_SIZE = 200
# For each property of a document, the targets that are labelled and the inbound links that are joined.
CAP = 100


class MissingError(Error):
    """There is no such document."""


class BadArgumentError(Error):
    """A view was given an argument that it cannot use."""


class Inference(NamedTuple):
    triple: Triple
    via: RecordSummary
    reason: str


class Pages(NamedTuple):
    """The paths of a paged view's neighbours."""

    number: int
    previous: str | None
    next: str | None


@dataclass(slots=True)
class Document:
    """`path` is its URL after the base and before the extension. The topic's own triples come first."""

    path: str
    topic: str
    title: str
    triples: list[Triple]
    template: str
    dataset: Dataset | None = None
    record: RecordSummary | None = None
    modified: int = 0
    # The records that its terms stand for.
    known: dict[str, RecordSummary] = field(default_factory=dict)
    # What its page shows besides the triples.
    context: dict[str, Any] = field(default_factory=dict)
    status: int = 200
    # Whether it is a version, which says nothing that could change later.
    is_frozen: bool = False

    def mention(self, snapshot: Snapshot, mentioned: Iterable[RecordSummary]) -> None:
        """Gives each record's label and, if its URI is elsewhere, its address here."""
        for record in mentioned:
            self._introduce(snapshot, iri(record.uri), record)

    def label_targets(self, snapshot: Snapshot) -> None:
        """Does the same for every record that the triples link to, by any of its URIs."""
        address = self.record and snapshot.base_url + self.record.path
        own, counts = f"<{address}#", dict[str, int]()
        wanted: dict[int, str] = {}
        for subject, predicate, value in self.triples:
            if value[0] == "<" and predicate not in _NEVER_LABELLED:
                counts[predicate] = counts.get(predicate, 0) + 1
                for term in (subject, value) if counts[predicate] <= 2 * CAP else ():
                    if term[0] == "<" and term not in self.known and not term.startswith(own):
                        wanted[name_hash(term[1:-1])] = term
        home = self.dataset.id if self.dataset else 0
        for name, bearers in sorted(names.records_named(snapshot.connection, wanted).items()) if wanted else ():
            _, record = min(
                bearers, key=lambda each: (not each[1].is_live, each[1].dataset_id != home, each[0], each[1].id)
            )
            if self.record and record.id == self.record.id:
                self.known[wanted[name]] = record
            else:
                self._introduce(snapshot, wanted[name], record)

    def _introduce(self, snapshot: Snapshot, term: str, record: RecordSummary) -> None:
        if term in self.known:
            return
        self.known[term] = record
        if record.is_live and record.labels_json != "{}":
            is_member = term[1:-1] == record.uri and "/" in record.path
            predicate = snapshot.dataset_of(record).kind.label_property if is_member else RDFS.label
            # A dataset's title is not that of everything which its own record describes.
            if is_member or "/" in record.path or term[1:-1] == record.uri:
                self.triples += [(term, predicate, literal(text, language)) for language, text in record.labels.items()]
        if not term.startswith(snapshot.base_url, 1) or term[1:-1].partition("#")[0] != snapshot.base_url + record.path:
            self.triples.append((term, RDFS.seeAlso, iri(snapshot.base_url + record.path)))

    def paginate(
        self, snapshot: Snapshot, first: str, number: int, has_more: bool, query: str = "", joint: str = "/"
    ) -> None:
        """The first page is at `first`, and the others at `first/2` and so on."""

        def path(page: int) -> str:
            return first if page == 1 else f"{first}{joint}{page}"

        self.path = path(number)
        pages = Pages(
            number, path(number - 1) + query if number > 1 else None, path(number + 1) + query if has_more else None
        )
        self.context["pages"] = pages
        view = iri(snapshot.base_url + self.path + query)
        if pages.previous or pages.next:
            self.triples += [(iri(self.topic), HYDRA.view, view), (view, RDF.type, HYDRA.PartialCollectionView)]
            neighbours = ((HYDRA.first, first + query), (HYDRA.previous, pages.previous), (HYDRA.next, pages.next))
            self.triples += [(view, predicate, iri(snapshot.base_url + each)) for predicate, each in neighbours if each]


_NEVER_LABELLED = links.UNINDEXED - {SKOS.inScheme} | {RDF.rest, RDFS.seeAlso}


def page_number(text: str) -> int:
    if text and not (text.isascii() and text.isdecimal() and len(text) < 7 and int(text)):
        raise MissingError(f"“{text}” is not a page number.")
    return int(text or 1)
