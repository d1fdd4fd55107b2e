"""Holds drafts on disk until every one has been seen, and settles those that repeat a source key."""

import pickle
from collections.abc import Iterator
from typing import IO, NamedTuple

from converters.problems import Place, Problem, Report, Skip, rejection, warning
from converters.rdf.terms import from_text, to_text
from converters.record import Batch, MappedRecord, Role, name_hash


class Claim(NamedTuple):
    """The little of a draft that stays in memory."""

    key: str
    address: str
    topic: str
    former_keys: tuple[str, ...]
    fixed: bool
    names: tuple[int, ...]


Sealed = tuple[Claim, bytes]


def run_batch(batch: Batch) -> list[Sealed | Problem | Skip]:
    """Does a batch's work. Drafts come back pickled, so the main process need not unpack them yet."""
    return [_sealed(finding) if isinstance(finding, MappedRecord) else finding for finding in batch()]


def _sealed(draft: MappedRecord) -> Sealed:
    """The triples travel as one text, which is far quicker to pickle and to give its address."""
    names = tuple({name_hash(name) for name, role in draft.names.items() if role != Role.CITED})
    text, draft.triples = to_text(dict.fromkeys(draft.triples)), []
    claim = Claim(draft.key, draft.address, draft.topic, draft.former_keys + draft.fallback_keys, draft.fixed, names)
    return claim, pickle.dumps((draft, text))


class Claims:
    def __init__(self, spool: IO[bytes], report: Report) -> None:
        self.by_key: dict[str, Claim] = {}
        self._offsets: dict[str, int] = {}
        self._repeats: dict[str, list[int]] = {}
        self._spool, self._report = spool, report
        self._end = 0

    def add(self, claim: Claim, pickled: bytes) -> None:
        if claim.key in self.by_key:
            self._repeats.setdefault(claim.key, [self._offsets[claim.key]]).append(self._end)
            self._end += self._spool.write(pickled)
        else:
            self._write(claim, pickled)

    def settle_repeats(self) -> None:
        for key, offsets in self._repeats.items():
            parts: dict[str, list[MappedRecord]] = {}
            for draft, text in map(self._read, offsets):
                draft.triples = from_text(text)
                parts.setdefault(draft.part, []).append(draft)
            whole, *others = chosen = [self._choose(parts[part]) for part in sorted(parts)]
            if whole and all(chosen):
                for other in filter(None, others):
                    whole.absorb(other)
                    self._report.add(Skip("parts or translations that were joined to another record"))
                self._spool.seek(self._end)
                self._write(*_sealed(whole))
            else:
                del self.by_key[key]

    def reject(self, key: str, reason: str) -> None:
        draft, _ = self._read(self._offsets[key])
        self._report.add(rejection(draft.place, reason, shown(key), [key]))
        del self.by_key[key]

    def drafts(self) -> Iterator[tuple[MappedRecord, str]]:
        """Each with its triples as text."""
        return (self._read(self._offsets[key]) for key in self.by_key)

    def _write(self, claim: Claim, pickled: bytes) -> None:
        self.by_key[claim.key], self._offsets[claim.key] = claim, self._end
        self._end += self._spool.write(pickled)

    def _read(self, offset: int) -> tuple[MappedRecord, str]:
        self._spool.seek(offset)
        draft, text = pickle.load(self._spool)
        return draft, text

    def _choose(self, drafts: list[MappedRecord]) -> MappedRecord | None:
        latest = max(drafts, key=lambda draft: draft.revised)
        rivals = [draft for draft in drafts if draft.revised == latest.revised or not draft.revised]
        name = shown(latest.key)
        if len({_content(draft) for draft in rivals}) > 1:
            for draft in drafts:
                other = next(other for other in drafts if _content(other) != _content(draft))
                message = (
                    f"the same identifier is on {_near(other.place, draft.place)}, with different content. "
                    "Give each its own identifier, or remove the one that is wrong."
                )
                self._report.add(rejection(draft.place, message, name, [draft.key]))
            return None
        for draft in drafts:
            if draft is not latest:
                how = "repeats" if _content(draft) == _content(latest) else "is an older state of"
                message = f"this {how} {_near(latest.place, draft.place)}, which is the one that is published."
                self._report.add(warning(draft.place, message, "Repeated records", name))
                self._report.add(Skip("repeats of another record"))
        return latest


def shown(key: str) -> str:
    """A source key as its owner knows it: converters put its kind and a space in front."""
    return key.partition(" ")[2].lstrip(":/")


def _content(draft: MappedRecord) -> frozenset[object]:
    return frozenset([*draft.triples, *draft.references])


def _near(place: Place, here: Place) -> str:
    return place.position if place.file == here.file and place.position else str(place)
