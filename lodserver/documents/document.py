"""Define a document: the triples at one URL of the site, before they are written in any format."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.namespaces import HYDRA, RDF, RDFS, SKOS
from converters.rdf.terms import Triple, iri, literal
from converters.record import Role, name_hash
from lodserver.registry import links, names
from lodserver.registry.datasets import Dataset
from lodserver.registry.neighbourhoods import MAX_VALUES_PER_PROPERTY
from lodserver.registry.records import Matches, RecordSummary
from lodserver.registry.snapshot import Snapshot

PAGE_SIZE = 200
_MAX_LABELLED_PER_PROPERTY = 2 * MAX_VALUES_PER_PROPERTY
_MAX_PAGE_DIGITS = 6

_NEVER_LABELLED = (links.UNINDEXED_PROPERTIES - {SKOS.inScheme}) | {RDF.rest, RDFS.seeAlso}


class MissingError(Error):
    """Report that there is no such document."""

    status = 404


class WithdrawnError(MissingError):
    """Report that a document is gone, because its dataset has been withdrawn."""

    status = 410

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(f"The dataset “{dataset.name}” has been withdrawn.")


class BadArgumentError(Error):
    """Report that a view was given an argument that it cannot use."""


class Inference(NamedTuple):
    """Hold a triple that the site worked out, the record that it follows from, and the reason in words."""

    triple: Triple
    via: RecordSummary
    reason: str


class Pagination(NamedTuple):
    """Hold the number of a page, and the paths of the pages before and after it."""

    number: int
    previous: str | None
    next: str | None


@dataclass(slots=True)
class Document:
    """Hold the triples of one URL, and what its HTML page needs."""

    # The path is the document's URL after the base URL and before the extension.
    path: str
    # The topic is the URI of the thing that the document is about. The topic's own triples come first.
    topic: str
    title: str
    triples: list[Triple]
    template: str
    dataset: Dataset | None = None
    record: RecordSummary | None = None
    modified: int = 0
    # This gives the record that each term of the triples stands for, where the site has one.
    records_by_term: dict[str, RecordSummary] = field(default_factory=dict)
    # This gives the parents of the record and of each record above it, if they have been read already.
    ancestry: dict[int, list[RecordSummary]] | None = None
    # These template variables hold what the page shows besides the triples.
    variables: dict[str, Any] = field(default_factory=dict)
    # This is the HTTP status to answer with.
    status: int = 200
    # A frozen document is a version of a record, and says nothing that could change later.
    is_frozen: bool = False

    def label_records(self, snapshot: Snapshot, mentioned: Iterable[RecordSummary]) -> None:
        """Add each record's labels and, if its URI is on another site, its address on this one."""
        for record in mentioned:
            self._label_term(snapshot, iri(record.uri), record)

    def label_targets(self, snapshot: Snapshot, neighbours: Matches | None = None) -> None:
        """Add the labels and address of every record that the triples link to, by any of the record's URIs.

        `neighbours` are the targets that were read together with the document's record.
        """
        terms_by_hash = self._unlabelled_terms(snapshot)
        if not terms_by_hash:
            return
        dataset_id = self.dataset.id if self.dataset else 0

        def rank(match: tuple[Role, RecordSummary]) -> tuple[bool, bool, Role, int]:
            """Prefer a live record, then one of this dataset, then one that has the name as its URI."""
            role, candidate = match
            return not candidate.is_live, candidate.dataset_id != dataset_id, role, candidate.id

        if neighbours is None:
            named = names.records_named(snapshot.connection, terms_by_hash)
        else:
            named = neighbours | snapshot.records_commonly_named(terms_by_hash.keys() - neighbours.keys())
        for hashed_name, term in sorted(terms_by_hash.items()):
            if not named.get(hashed_name):
                continue
            _, record = min(named[hashed_name], key=rank)
            if self.record and record.id == self.record.id:
                self.records_by_term[term] = record
            else:
                self._label_term(snapshot, term, record)

    def _unlabelled_terms(self, snapshot: Snapshot) -> dict[int, str]:
        """Return the URIs at either end of the document's links that still need a label, keyed by their hashes."""
        address = snapshot.base_url + self.record.path if self.record else None
        part_prefix = f"<{address}#"
        link_counts: dict[str, int] = {}
        terms_by_hash: dict[int, str] = {}
        for subject, predicate, value in self.triples:
            if value[0] != "<" or predicate in _NEVER_LABELLED:
                continue
            link_counts[predicate] = link_counts.get(predicate, 0) + 1
            if link_counts[predicate] > _MAX_LABELLED_PER_PROPERTY:
                continue
            for term in (subject, value):
                if term[0] == "<" and term not in self.records_by_term and not term.startswith(part_prefix):
                    terms_by_hash[name_hash(term[1:-1])] = term
        return terms_by_hash

    def _label_term(self, snapshot: Snapshot, term: str, record: RecordSummary) -> None:
        """Note that a term stands for a record, and give the term that record's labels and address."""
        if term in self.records_by_term:
            return
        self.records_by_term[term] = record
        uri = term[1:-1]
        is_record_uri = uri == record.uri
        is_member = "/" in record.path
        # A dataset's title is not the title of everything else that the dataset's own record describes.
        if record.is_live and record.labels_json != "{}" and (is_member or is_record_uri):
            predicate = snapshot.dataset_of(record).kind.label_property if is_member and is_record_uri else RDFS.label
            self.triples += [(term, predicate, literal(text, language)) for language, text in record.labels.items()]
        address = snapshot.base_url + record.path
        if uri.partition("#")[0] != address:
            self.triples.append((term, RDFS.seeAlso, iri(address)))

    def paginate(
        self, snapshot: Snapshot, first_path: str, number: int, has_more: bool, query: str = "", separator: str = "/"
    ) -> None:
        """Make the document one page of a series, with Hydra links to its neighbours.

        The first page is at `first_path`, and the others are at `first_path/2` and so on.
        """

        def page_path(page: int) -> str:
            return first_path if page == 1 else f"{first_path}{separator}{page}"

        self.path = page_path(number)
        previous_path = page_path(number - 1) + query if number > 1 else None
        next_path = page_path(number + 1) + query if has_more else None
        self.variables["pages"] = Pagination(number, previous_path, next_path)
        if not previous_path and not next_path:
            return
        view = iri(snapshot.base_url + self.path + query)
        self.triples += [(iri(self.topic), HYDRA.view, view), (view, RDF.type, HYDRA.PartialCollectionView)]
        neighbours = {HYDRA.first: first_path + query, HYDRA.previous: previous_path, HYDRA.next: next_path}
        for predicate, path in neighbours.items():
            if path:
                self.triples.append((view, predicate, iri(snapshot.base_url + path)))


def page_number(text: str) -> int:
    """Return the page number in a URL, which is 1 if the text is empty. Raise `MissingError` if it is not valid."""
    if not text:
        return 1
    if not (text.isascii() and text.isdecimal() and len(text) <= _MAX_PAGE_DIGITS and int(text) > 0):
        raise MissingError(f"“{text}” is not a page number.")
    return int(text)
