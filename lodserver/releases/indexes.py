"""Keep the links, the search index and the triple store in step with the registry that they are derived from."""

from contextlib import closing

from converters.parallel import batched
from converters.rdf.terms import Triple, datatype_of, from_ntriples, to_ntriples, value_of
from converters.record import Role
from lodserver.registry import datasets, deferred_indexes, links, names, records, upkeep, writing
from lodserver.registry.database import Connection, Row
from lodserver.registry.id_set import IdSet
from lodserver.registry.records import RecordSummary, Status
from lodserver.releases import lookup_keys
from lodserver.search.index import IndexWriter, SearchRows
from lodserver.triples.store import Store, Update

_RECORDS_PER_INVERSE_QUERY = 5_000
# After a smaller release, PostgreSQL updates its statistics by itself if it needs to.
_RECORDS_WORTH_NEW_STATISTICS = 1_000
_TRIPLES_PER_REMOVAL = 50_000
# Records that describe the same subject are read a few at a time, since the first few usually settle the question.
_HOLDERS_PER_QUERY = 20


class IndexRows:
    """Collect the link rows and search rows of some records. This needs no database, so any process can do it."""

    def __init__(self) -> None:
        self.link_rows: list[Row] = []
        self.search_rows = SearchRows()

    def add(self, summary: RecordSummary, triples: list[Triple], name_rows: list[Row]) -> None:
        """Add the rows of one record."""
        name_hashes = {hashed for hashed, _, _, _ in name_rows}
        shared_blank_nodes = {text for _, role, _, text in name_rows if role == Role.CITED and text}
        self.link_rows += links.rows_for_record(summary, triples, name_hashes, shared_blank_nodes)
        self.search_rows.add(summary, triples)


class IndexUpdater:
    """Update the links, the search index and the triple store.

    For a record that changes, call `remove` with its old triples before it is saved, and `add` afterwards. Call
    `finish` once at the end.
    """

    def __init__(
        self, connection: Connection, store_update: Update, graphs: dict[int, str], adds_whole_datasets: bool
    ) -> None:
        """Start an update. If whole datasets will be added, each link can be found from its source alone."""
        self._connection = connection
        self._store_update = store_update
        self._graphs = graphs
        self._adds_whole_datasets = adds_whole_datasets
        self._properties = links.PropertyIds(connection)
        self._search_index = IndexWriter(connection, self._properties)
        self._added_ids = IdSet()
        # By dataset id, the triples that will leave the store unless some record turns out to state them still.
        self._stale_triples: dict[int, set[Triple]] = {}

    def remove(self, old_records: list[tuple[RecordSummary, list[Triple]]]) -> None:
        """Remove records from the indexes. Their triples leave the store in `finish`."""
        if not old_records:
            return
        self._adds_whole_datasets = False
        record_ids = [summary.id for summary, _ in old_records]
        for pair in links.invertible_links(self._connection, self._properties, record_ids):
            self._stale_triples.setdefault(pair.dataset_id, set()).add(pair.inverse)
        for summary, triples in old_records:
            self._stale_triples.setdefault(summary.dataset_id, set()).update(triples)
        links.remove_records(self._connection, record_ids)
        self._search_index.remove(old_records)

    def add(self, rows: IndexRows, new_records: list[tuple[RecordSummary, str]]) -> None:
        """Add records, each given with its N-Triples, whose index rows have been made already."""
        self._connection.insert("links", links.LINK_FIELDS, self._properties.with_ids(rows.link_rows))
        self._search_index.add(rows.search_rows)
        texts_by_dataset: dict[int, list[str]] = {}
        for summary, text in new_records:
            texts_by_dataset.setdefault(summary.dataset_id, []).append(text)
            self._added_ids.add(summary.id)
            if stale := self._stale_triples.get(summary.dataset_id):
                stale.difference_update(from_ntriples(text))
        for dataset_id, texts in texts_by_dataset.items():
            self._store_update.add(self._graphs[dataset_id], "".join(texts))

    def add_stored(self, new_records: list[tuple[RecordSummary, list[Triple]]]) -> None:
        """Add records whose names are in the registry already."""
        name_rows = writing.name_rows_of(self._connection, [summary.id for summary, _ in new_records])
        rows = IndexRows()
        for summary, triples in new_records:
            rows.add(summary, triples, name_rows[summary.id])
        self.add(rows, [(summary, to_ntriples(triples)) for summary, triples in new_records])

    def finish(self) -> str:
        """Add inverse links, remove stale triples, and return the triple store's new state."""
        if len(self._added_ids) >= _RECORDS_WORTH_NEW_STATISTICS:
            self._connection.update_statistics()
        self._add_inverses()
        for dataset_id, stale in self._stale_triples.items():
            self._remove_stale_triples(dataset_id, stale)
        self._search_index.finish()
        return self._store_update.finish()

    def _add_inverses(self) -> None:
        """Add the inverse of each link to or from an added record, such as skos:narrower for skos:broader."""
        needs_inward_links = not self._adds_whole_datasets
        for record_ids in batched(self._added_ids, _RECORDS_PER_INVERSE_QUERY):
            pairs = list(
                links.invertible_links(self._connection, self._properties, record_ids, inward=needs_inward_links)
            )
            links.add_to_hierarchy(self._connection, pairs)
            for dataset_id in {pair.dataset_id for pair in pairs}:
                inverses = {pair.inverse for pair in pairs if pair.dataset_id == dataset_id}
                self._stale_triples.get(dataset_id, set()).difference_update(inverses)
                self._store_update.add(self._graphs[dataset_id], to_ntriples(inverses))

    def _remove_stale_triples(self, dataset_id: int, stale: set[Triple]) -> None:
        """Remove triples from the store, except those that a live record of the dataset still states."""
        by_subject: dict[str, list[Triple]] = {}
        for triple in stale:
            by_subject.setdefault(triple[0], []).append(triple)
        triples_to_restore = []
        for subject, triples in by_subject.items():
            # A store may take "36.10" and "36.1" for one literal, so what stays beside a typed value is added again.
            typed_properties = {predicate for _, predicate, value in triples if value[0] == '"' and datatype_of(value)}
            uri = value_of(subject)
            holder_ids = names.records_describing(self._connection, [uri, uri.partition("#")[0]], dataset_id)
            for batch in batched(holder_ids, _HOLDERS_PER_QUERY):
                for _, stated in records.with_triples(self._connection, batch):
                    stale.difference_update(stated)
                    triples_to_restore += [
                        (subject, predicate, value)
                        for stated_subject, predicate, value in stated
                        if stated_subject == subject and predicate in typed_properties
                    ]
                if stale.isdisjoint(triples):
                    break
        graph = self._graphs[dataset_id]
        for triples in batched(stale, _TRIPLES_PER_REMOVAL):
            self._store_update.remove(graph, to_ntriples(triples))
        self._store_update.add(graph, to_ntriples(triples_to_restore))


def rebuild(connection: Connection, store_update: Update, graphs: dict[int, str]) -> str:
    """Rebuild every index from the registry, and return the triple store's new state.

    The store's update must have started from an empty store.
    """
    upkeep.clear_derived_tables(connection)
    updater = IndexUpdater(connection, store_update, graphs, adds_whole_datasets=True)
    for dataset_id in graphs:
        for batch in records.live_batches(connection, dataset_id):
            updater.add_stored(batch)
        for status in (Status.LIVE, Status.WITHDRAWN):
            lookup_keys.refresh(connection, writing.ids_in_dataset(connection, dataset_id, status))
    if graphs:
        deferred_indexes.build_missing(connection)
    return updater.finish()


def rebuild_after_upgrade(connection: Connection, store: Store) -> None:
    """Rebuild the indexes, since a newer lodserver may index the same records differently.

    The records' triples stay as they are, so the triple store is rebuilt only if this lodserver cannot use it.
    """
    state = datasets.read_site_state(connection)
    graphs = {dataset.id: dataset.uri for dataset in state.by_id.values()}
    if not graphs or store.has_state(state.triple_store):
        rebuild(connection, NoStore(), graphs)
        return
    with closing(store.update(connection, None, list(graphs.values()))) as store_update:
        datasets.set_triple_store(connection, rebuild(connection, store_update, graphs))


class NoStore(Update):
    """Discard every change, for work that must not touch the triple store or that ends by rebuilding it."""

    def add(self, graph: str, text: str) -> None:
        """Do nothing."""

    def remove(self, graph: str, text: str) -> None:
        """Do nothing."""

    def finish(self) -> str:
        """Return an empty state."""
        return ""
