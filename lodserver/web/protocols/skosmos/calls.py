"""Read the arguments of one call to the Skosmos API, and build the pieces of JSON that its answers share."""

from typing import Any

from converters.rdf.namespaces import RDF, abbreviate
from converters.rdf.terms import value_of
from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.registry import links
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary, best_language
from lodserver.registry.snapshot import values_of
from lodserver.search import tree
from lodserver.web.context import RequestContext

Json = dict[str, Any]

# Skosmos has no limit of its own. A client reaches the rest of a longer list with `offset`.
MAX_LISTED = 10_000
MAX_OFFSET = 1_000_000


class Call:
    """Hold one call to the API.

    `dataset` is None for a method of the whole site. `letter` is the end of the path in /VOCABULARY/index/LETTER.
    """

    def __init__(self, context: RequestContext, dataset: Dataset | None, method: str, letter: str) -> None:
        self.context = context
        self.snapshot = context.snapshot
        self.connection = context.snapshot.connection
        self.dataset = dataset
        self.method = method
        self.letter = letter
        self.language = self.argument("lang").lower() or self._default_language()

    def _default_language(self) -> str:
        site_language = self.context.settings.language
        return tree.main_language(self.dataset, site_language) if self.dataset else site_language

    @property
    def vocabulary(self) -> Dataset:
        """Return the dataset, in a method that always has one."""
        assert self.dataset
        return self.dataset

    def vocabularies(self) -> list[Dataset]:
        """Return the dataset that the call names, or else every dataset that the API lists."""
        if self.dataset:
            return [self.dataset]
        return [dataset for dataset in self.snapshot.state.datasets.values() if "skosmos" in dataset.kind.protocols]

    def argument(self, name: str) -> str:
        """Return a query parameter, or an empty string if it is absent."""
        return self.context.arguments.get(name, "")

    def require(self, name: str) -> str:
        """Return a query parameter. Raise Skosmos's own error if it is absent."""
        value = self.argument(name)
        if not value:
            raise BadArgumentError(f"{name} parameter missing")
        return value

    def offset_and_limit(self, limit_name: str = "limit", default_limit: int = MAX_LISTED) -> tuple[int, int]:
        """Return the page that the call asks for. A limit of 0 means the default."""
        offset = self.context.whole_number("offset", 0, MAX_OFFSET)
        limit = self.context.whole_number(limit_name, default_limit, MAX_LISTED)
        return offset, limit or default_limit

    def concept(self, parameter: str = "uri") -> RecordSummary:
        """Return the live record that a parameter names, within the call's dataset if it has one."""
        uri = self.require(parameter)
        for record in self.snapshot.look_up(uri):
            if record.is_live and self.dataset in (None, self.snapshot.dataset_of(record)):
                return record
        raise MissingError(f"Could not find concept <{uri}>")

    def label(self, record: RecordSummary) -> str:
        """Return a record's label. If it is not in the call's language, its tag follows, as in "Drama (en)"."""
        label = record.label(self.language)
        language = best_language(record.labels, self.language) if record.labels else ""
        if language and language.partition("-")[0] != self.language.partition("-")[0]:
            return f"{label} ({language})"
        return label

    def uri_and_label(self, record: RecordSummary) -> Json:
        """Return the JSON that refers to a concept."""
        return {"uri": record.uri, "prefLabel": self.label(record)}

    def values(self, record: RecordSummary, predicate: str) -> list[str]:
        """Read a record's values of a property."""
        return values_of(self.snapshot.current_triples(record), record, predicate)

    def types(self, record: RecordSummary) -> list[str]:
        """Return a record's types as prefixed names."""
        return [abbreviate(value_of(rdf_type)) for rdf_type in self.values(record, RDF.type)]

    def tree_nodes(self, concepts: list[RecordSummary], label_key: str) -> list[Json]:
        """Describe concepts as the nodes of a tree. Skosmos's key for the label differs from method to method."""
        parent_ids = links.ids_with_children(self.connection, [concept.id for concept in concepts])
        nodes = []
        for concept in concepts:
            node = {"uri": concept.uri, label_key: self.label(concept), "hasChildren": concept.id in parent_ids}
            add_notation(node, concept)
            nodes.append(node)
        return nodes


def add_notation(node: Json, record: RecordSummary) -> None:
    """Add a record's notation to its JSON, if it has one."""
    if record.notation:
        node["notation"] = record.notation
