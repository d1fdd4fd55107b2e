"""Keeps what is derived from the registry in step with it: the links, the search index and the triple store."""

from converters.parallel import batched
from converters.rdf.terms import Triple, datatype_of, from_text, to_text, value_of
from converters.record import Role
from lodserver.registry import links, names, records, upkeep, writing
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import RecordSummary
from lodserver.search.index import Index, Rows
from lodserver.triples.store import Update


class Arrivals:
    """What is derived from some records that are about to enter. It needs no database, so any process can make it."""

    def __init__(self) -> None:
        self.links: list[Row] = []
        self.index = Rows()

    def add(self, record: RecordSummary, triples: list[Triple], name_rows: list[Row]) -> None:
        hubs = {uri for _, role, _, uri in name_rows if role == Role.CITED and uri}
        self.links += links.rows_of(record, triples, {row[0] for row in name_rows}, hubs)
        self.index.add(record, triples)


class IndexUpdater:
    """A record that changes leaves with its old triples, before the registry is written, and enters after that."""

    def __init__(self, connection: Connection, store: Update, graphs: dict[int, str], is_whole: bool) -> None:
        """`is_whole` says that whole datasets will enter, so that each link can be found from its source alone."""
        self._connection, self._store, self._graphs, self._is_whole = connection, store, graphs, is_whole
        self._properties = links.Properties(connection)
        self._index = Index(connection, self._properties)
        self._entered: set[int] = set()
        # By dataset: triples that go, unless another record turns out to state them too.
        self._doubtful: dict[int, set[Triple]] = {}

    def leave(self, leaving: list[tuple[RecordSummary, list[Triple]]]) -> None:
        if not leaving:
            return
        self._is_whole = False
        ids = [record.id for record, _ in leaving]
        for pair in links.pairs(self._connection, self._properties, ids):
            self._doubtful.setdefault(pair.dataset_id, set()).add(pair.inverse)
        for record, triples in leaving:
            self._doubtful.setdefault(record.dataset_id, set()).update(triples)
        links.remove(self._connection, ids)
        self._index.remove(leaving)

    def enter(self, arrivals: Arrivals, texts: list[tuple[RecordSummary, str]]) -> None:
        self._connection.insert("links", links.LINK_FIELDS, self._properties.numbered(arrivals.links))
        self._index.add(arrivals.index)
        by_dataset: dict[int, list[str]] = {}
        for record, text in texts:
            by_dataset.setdefault(record.dataset_id, []).append(text)
            self._entered.add(record.id)
            if doubtful := self._doubtful.get(record.dataset_id):
                doubtful.difference_update(from_text(text))
        for dataset_id, each in by_dataset.items():
            self._store.add(self._graphs[dataset_id], "".join(each))

    def enter_stored(self, entering: list[tuple[RecordSummary, list[Triple]]]) -> None:
        """For records whose names are in the registry already."""
        arrivals, name_rows = Arrivals(), writing.names_of(self._connection, [record.id for record, _ in entering])
        for record, triples in entering:
            arrivals.add(record, triples, name_rows[record.id])
        self.enter(arrivals, [(record, to_text(triples)) for record, triples in entering])

    def finish(self) -> str:
        """Returns the triple store's new state."""
        self._connection.analyse()
        self._add_inverses()
        for dataset_id, doubtful in self._doubtful.items():
            self._remove(dataset_id, doubtful)
        self._index.finish()
        return self._store.finish()

    def _add_inverses(self) -> None:
        for ids in batched(sorted(self._entered), 20_000):
            found = list(links.pairs(self._connection, self._properties, ids, inward=not self._is_whole))
            links.add_to_hierarchy(self._connection, found)
            for dataset_id in {pair.dataset_id for pair in found}:
                inverses = {pair.inverse for pair in found if pair.dataset_id == dataset_id}
                self._doubtful.get(dataset_id, set()).difference_update(inverses)
                self._store.add(self._graphs[dataset_id], to_text(inverses))

    def _remove(self, dataset_id: int, doubtful: set[Triple]) -> None:
        by_subject: dict[str, list[Triple]] = {}
        for triple in doubtful:
            by_subject.setdefault(triple[0], []).append(triple)
        restated = []
        for subject, triples in by_subject.items():
            # A store may take "36.10" and "36.1" for one literal, so what stays beside a typed value is added again.
            typed = {predicate for _, predicate, value in triples if value[0] == '"' and datatype_of(value)}
            stem = value_of(subject).partition("#")[0]
            holders = names.holders(self._connection, [value_of(subject), stem], dataset_id)
            for some in batched(holders, 20):
                for _, stated in records.with_triples(self._connection, some):
                    doubtful.difference_update(stated)
                    restated += [triple for triple in stated if triple[0] == subject and triple[1] in typed]
                if doubtful.isdisjoint(triples):
                    break
        for batch in batched(doubtful, 50_000):
            self._store.remove(self._graphs[dataset_id], to_text(batch))
        self._store.add(self._graphs[dataset_id], to_text(restated))


def rebuild(connection: Connection, store: Update, graphs: dict[int, str]) -> str:
    """Makes everything derived anew. The store's update must have started from nothing."""
    upkeep.clear_derived(connection)
    derived = IndexUpdater(connection, store, graphs, is_whole=True)
    for dataset_id in graphs:
        for batch in records.live(connection, dataset_id):
            derived.enter_stored(batch)
    return derived.finish()


class NoStore(Update):
    """For work that must not touch the triple store, or that ends by rebuilding it."""

    def add(self, graph: str, text: str) -> None:
        pass

    def remove(self, graph: str, text: str) -> None:
        pass

    def finish(self) -> str:
        return ""
