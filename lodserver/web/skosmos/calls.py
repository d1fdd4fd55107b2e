"""One call to the Skosmos API, and the shapes that its answers share."""

from typing import Any

from converters.namespaces import RDF, abbreviate
from converters.terms import value_of
from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.registry import links
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import Stored, best_language
from lodserver.search import tree
from lodserver.snapshot import values_of
from lodserver.web.visits import Visit

Json = dict[str, Any]

# Skosmos has no limit of its own. `offset` reaches the rest.
MOST_LISTED = 10_000


class Call:
    def __init__(self, visit: Visit, dataset: Dataset | None, name: str, letter: str) -> None:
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
        everything = [
            each for each in self.snapshot.catalogue.datasets.values() if each.kind in ("vocabulary", "standards")
        ]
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

    def home(self, record: Stored) -> Dataset:
        return self.snapshot.dataset_of(record)

    def concept(self, parameter: str = "uri") -> Stored:
        uri = self.required(parameter)
        found = [
            each for each in self.snapshot.look_up(uri) if each.is_live and self.dataset in (None, self.home(each))
        ]
        if not found:
            raise MissingError(f"Could not find concept <{uri}>")
        return found[0]

    def label(self, record: Stored) -> str:
        """One from another language says so."""
        language = best_language(record.labels, self.language) if record.labels else ""
        is_foreign = language and language.partition("-")[0] != self.language.partition("-")[0]
        return record.label(self.language) + (f" ({language})" if is_foreign else "")

    def types(self, record: Stored) -> list[str]:
        return [abbreviate(value_of(each)) for each in values_of(self.snapshot.stated(record), record, RDF.type)]

    def nodes(self, found: list[Stored], key: str) -> list[Json]:
        parents = links.with_children(self.connection, [each.id for each in found])
        return [
            {"uri": each.uri, key: self.label(each), "hasChildren": each.id in parents} | notation(each)
            for each in found
        ]


def notation(record: Stored) -> Json:
    return {"notation": record.notation} if record.notation else {}
