"""Hold the ids of very many records in little memory."""

from collections.abc import Iterable, Iterator, MutableSet

_IDS_PER_BLOCK = 512


class IdSet(MutableSet[int]):
    """Hold a set of record ids, at one bit for each. They are iterated over in ascending order."""

    def __init__(self, ids: Iterable[int] = ()) -> None:
        self._blocks: dict[int, int] = {}
        self.update(ids)

    def __contains__(self, record_id: object) -> bool:
        if not isinstance(record_id, int):
            return False
        block, position = divmod(record_id, _IDS_PER_BLOCK)
        return bool(self._blocks.get(block, 0) >> position & 1)

    def __iter__(self) -> Iterator[int]:
        for block, bits in sorted(self._blocks.items()):
            digits = reversed(f"{bits:b}")
            yield from (record_id for record_id, digit in enumerate(digits, block * _IDS_PER_BLOCK) if digit == "1")

    def __len__(self) -> int:
        return sum(bits.bit_count() for bits in self._blocks.values())

    def __bool__(self) -> bool:
        return any(self._blocks.values())

    def add(self, record_id: int) -> None:
        """Add an id."""
        block, position = divmod(record_id, _IDS_PER_BLOCK)
        self._blocks[block] = self._blocks.get(block, 0) | 1 << position

    def discard(self, record_id: int) -> None:
        """Remove an id if it is there."""
        block, position = divmod(record_id, _IDS_PER_BLOCK)
        self._blocks[block] = self._blocks.get(block, 0) & ~(1 << position)

    def update(self, ids: Iterable[int]) -> None:
        """Add each of these ids."""
        for record_id in ids:
            self.add(record_id)
