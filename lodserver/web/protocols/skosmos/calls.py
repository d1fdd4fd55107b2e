"""One call to the Skosmos API, and the shapes that its answers share."""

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

# Skosmos has no limit of its own. `offset` reaches the rest.
MOST_LISTED = 10_000


class Call:
    def __init__(self, visit: RequestContext, dataset: Dataset | None, name: str, letter: str) -> None:
        self.visit, self.snapshot, self.connection = visit, visit.snapshot, visit.snapshot.connection
        self.dataset, self.name, self.letter = dataset, name, letter
        self.language = self.get("lang").lower() or (
            tree.main_language(dataset, visit.settings.language) if dataset else visit.settings.language
        )

    @property
    def vocabulary(self) -> Dataset:
        assert self.dataset
        return self.dataset

    def vocabularies(self) -> list[Dataset]:
        everything = [each for each in self.snapshot.state.datasets.values() if "skosmos" in each.kind.protocols]
        return [self.dataset] if self.dataset else everything

    def get(self, name: str) -> str:
        return self.visit.arguments.get(name, "")

    def required(self, name: str) -> str:
        if not self.get(name):
            raise BadArgumentError(f"{name} parameter missing")
        return self.get(name)

    def page(self, limit_name: str = "limit", default: int = MOST_LISTED) -> tuple[int, int]:
        return self.visit.whole_number("offset", 0, 10**6), self.visit.whole_number(
            limit_name, default, MOST_LISTED
        ) or default

    def home(self, record: RecordSummary) -> Dataset:
        return self.snapshot.dataset_of(record)

    def concept(self, parameter: str = "uri") -> RecordSummary:
        uri = self.required(parameter)
        found = [
            each for each in self.snapshot.look_up(uri) if each.is_live and self.dataset in (None, self.home(each))
        ]
        if not found:
            raise MissingError(f"Could not find concept <{uri}>")
        return found[0]

    def label(self, record: RecordSummary) -> str:
        """One from another language says so."""
        language = best_language(record.labels, self.language) if record.labels else ""
        is_foreign = language and language.partition("-")[0] != self.language.partition("-")[0]
        return record.label(self.language) + (f" ({language})" if is_foreign else "")

    def types(self, record: RecordSummary) -> list[str]:
        return [abbreviate(value_of(each)) for each in values_of(self.snapshot.stated(record), record, RDF.type)]

    def nodes(self, found: list[RecordSummary], key: str) -> list[Json]:
        parents = links.with_children(self.connection, [each.id for each in found])
        return [
            {"uri": each.uri, key: self.label(each), "hasChildren": each.id in parents} | notation(each)
            for each in found
        ]


def notation(record: RecordSummary) -> Json:
    return {"notation": record.notation} if record.notation else {}
