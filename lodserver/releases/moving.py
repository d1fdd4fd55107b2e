"""Give a site's records the URIs that follow from a rename or a rebase.

Past versions stay as they were published. Each live record that has moved, or that states a moved URI, gets a new
version in one new release of its dataset, so that history, feeds and harvesters all see the move.
"""

from converters.parallel import batched
from converters.rdf.terms import graph_digest
from lodserver.registry import datasets, details, moves, readdressing, records, writing
from lodserver.registry.database import Row
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.moves import Move
from lodserver.registry.readdressing import NewAddress
from lodserver.registry.records import Change, RecordSummary, Version
from lodserver.releases import rows
from lodserver.releases.publish import ChangeCounts, add_release
from lodserver.releases.respelling import respelt_details, with_former_uris
from lodserver.releases.transaction import Transaction


def move_records(transaction: Transaction, new_moves: list[Move], note: str, dry_run: bool) -> dict[str, Release]:
    """Store the moves and apply them to every dataset. Return the releases that this makes, by dataset name."""
    connection, old_state = transaction.connection, transaction.state
    old_graphs = list(transaction.graphs.values())
    moves.add_moves(connection, new_moves)
    datasets.set_base_url(connection, new_moves[0].new_base_url)
    releases = {}
    for dataset in old_state.by_id.values():
        mover = _DatasetMover(transaction, dataset, new_moves)
        if release := mover.move(note):
            releases[mover.new_path(dataset.name)] = release
    if dry_run:
        transaction.roll_back_at_end()
    else:
        transaction.read_state()
        transaction.rebuild(graphs_to_drop=old_graphs)
    return releases


class _DatasetMover:
    """Rewrite the rows of one dataset. The indexes are left for the caller to rebuild."""

    def __init__(self, transaction: Transaction, dataset: Dataset, new_moves: list[Move]) -> None:
        self._transaction = transaction
        self._connection = transaction.connection
        self._dataset = dataset
        self._moves = moves.read_moves(self._connection)
        self._base_url = new_moves[0].new_base_url
        self._new_names = {move.old_name: move.new_name for move in new_moves}
        self._release_id = self._connection.next_id("releases")
        self._counts = ChangeCounts()
        self._has_versions = False

    def new_path(self, path: str) -> str:
        """Return a path as it is after the move."""
        name, slash, rest = path.partition("/")
        return self._new_names.get(name, name) + slash + rest

    def move(self, note: str) -> Release | None:
        """Move every record, tombstone and alias. Return the dataset's new release, if any live record changed."""
        dataset = self._dataset
        readdressing.set_dataset_name(self._connection, dataset.id, self.new_path(dataset.name))
        for batch in batched(records.all_in_dataset(self._connection, dataset.id)):
            self._move_batch(batch)
        if not self._has_versions:
            return None
        return add_release(self._transaction, dataset.id, dataset, self._counts, note=note)

    def _move_batch(self, summaries: list[RecordSummary]) -> None:
        connection = self._connection
        record_ids = [summary.id for summary in summaries]
        old_details = details.current_details(connection, record_ids)
        last_bodies = records.last_bodies(connection, record_ids)
        linked_bodies = readdressing.linked_bodies(connection, record_ids)
        addresses = []
        versions = []
        name_rows: list[Row] = []
        sought_name_rows: list[Row] = []
        for summary in summaries:
            old_text = records.unpack(last_bodies[summary.id]) if summary.id in last_bodies else ""
            new_details = respelt_details(old_details[summary.id], old_text, self._moves.to_current)
            old_address = self._transaction.state.base_url + summary.path
            summary = summary._replace(path=self.new_path(summary.path), uri=new_details.uri)
            release_id, digest, linked_body = summary.release_id, new_details.digest, linked_bodies.get(summary.id)
            if summary.is_live:
                text = self._respelt(summary, old_text)
                if old_address == self._base_url + summary.path and graph_digest(text) == graph_digest(old_text):
                    self._counts.unchanged += not summary.derived
                else:
                    self._counts.changed += not summary.derived
                    release_id, digest = self._release_id, graph_digest(text) + rows.details_digest(digest)
                    version = Version(summary.id, release_id, int(Change.READDRESSED), 0, rows.version_label(summary))
                    versions.append((version, records.pack(text)))
            if linked_body:
                linked_body = records.pack(self._respelt(summary, records.unpack(linked_body)))
            references = records.pack_references(new_details.open_references)
            addresses.append(
                NewAddress(summary.path, summary.uri, release_id, digest, references, linked_body, summary.id)
            )
            name_rows += [(name.hash, name.role, summary.id, name.text) for name in new_details.names]
            sought_name_rows += rows.sought_name_rows(summary.id, new_details.open_references)
        readdressing.readdress(connection, addresses, name_rows, sought_name_rows)
        writing.add_versions(connection, versions)
        self._has_versions |= bool(versions)

    def _respelt(self, summary: RecordSummary, text: str) -> str:
        return with_former_uris(text, summary.uri, self._base_url + summary.path, summary.id, self._moves)
