"""Keep the fingerprints of a dataset's records in the registry, from one load to the next."""

import pickle
from collections.abc import Iterable, Iterator, MutableSet
from typing import IO

from converters.parallel import BATCH_SIZE, batched
from converters.pipeline.fingerprints import Fingerprint
from lodserver.registry import last_loads
from lodserver.registry.id_set import IdSet
from lodserver.releases.transaction import Transaction


class SiteFingerprints:
    """Serve as the `FingerprintStore` of one load."""

    def __init__(
        self, transaction: Transaction, dataset_id: int, skipped_ids: IdSet, file: IO[bytes], earlier_ones_hold: bool
    ) -> None:
        """Take a temporary file, in which the new fingerprints wait until their records have been saved."""
        self.skipped_ids: MutableSet[int] = skipped_ids
        self._connection = transaction.connection
        self._dataset_id = dataset_id
        self._base_url = transaction.state.base_url
        self._earlier_ones_hold = earlier_ones_hold
        self._file = file
        self._batches_in_file = 0
        self._rows_by_path: dict[str, Iterable[object]] = {}

    def has_earlier(self) -> bool:
        """Tell whether the last load left fingerprints that still hold."""
        return self._earlier_ones_hold and last_loads.has_fingerprints(self._connection, self._dataset_id)

    def find(self, digests: list[int]) -> dict[int, tuple[int, Fingerprint]]:
        """Return the record id and the fingerprint for each of these digests that the last load left."""
        return last_loads.fingerprints_with_digests(self._connection, self._dataset_id, digests)

    def not_skipped(self) -> Iterator[Fingerprint]:
        """Yield the fingerprints that the last load left of the records that are not in `skipped_ids`."""
        for record_ids in batched(self._ids_not_skipped()):
            yield from last_loads.fingerprints_of(self._connection, record_ids)

    def add(self, address: str, fingerprint: Fingerprint) -> None:
        """Take the fingerprint of a finished record."""
        self._rows_by_path[address.removeprefix(self._base_url)] = tuple(fingerprint)
        if len(self._rows_by_path) == BATCH_SIZE:
            pickle.dump(self._rows_by_path, self._file)
            self._batches_in_file += 1
            self._rows_by_path = {}

    def save(self) -> None:
        """Put the new fingerprints in place of all but those of the skipped records."""
        for record_ids in batched(self._ids_not_skipped()):
            last_loads.delete_fingerprints(self._connection, record_ids)
        self._file.seek(0)
        for _ in range(self._batches_in_file):
            last_loads.add_fingerprints(self._connection, self._dataset_id, pickle.load(self._file))
        last_loads.add_fingerprints(self._connection, self._dataset_id, self._rows_by_path)

    def _ids_not_skipped(self) -> IdSet:
        record_ids = last_loads.ids_with_fingerprints(self._connection, self._dataset_id)
        return IdSet(record_id for record_id in record_ids if record_id not in self.skipped_ids)
