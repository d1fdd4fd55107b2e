"""Stops a load that looks like a mistake."""

from collections.abc import Callable

from converters.problems import Error, Problem
from converters.rdf.namespaces import DC, DCTERMS, DWC, RDFS, SKOS
from converters.rdf.terms import Triple, iri, value_of
from lodserver.kinds import DatasetKind
from lodserver.registry.records import RecordSummary

EXAMPLES = 5
# What tells one thing from another. A record is known by the first of these groups that it has.
_COLLECTING = (DWC.recordedBy, DWC.eventDate, DWC.scientificName, DWC.recordNumber)
_TRAITS = (_COLLECTING, (SKOS.prefLabel,), (DCTERMS.title, DC.title, DC.creator), (RDFS.label,))

Traits = frozenset[tuple[str, str]]


class StoppedError(Error):
    def __init__(self, reason: str, examples: list[str], advice: str) -> None:
        listed = "".join(f"\n  {example}" for example in examples[:EXAMPLES])
        super().__init__(
            f"Stopped, and nothing has changed: {reason}{listed}\n{advice} If this is what you mean, add --force."
        )


class Guards:
    def __init__(self) -> None:
        self._changed = 0
        self._former: dict[Traits, str] = {}
        self._renamed: list[tuple[Traits, str]] = []
        self._vacated: set[Traits] = set()
        # By the hash of its traits, since there may be very many.
        self._added: dict[int, str] = {}
        self._replaced: list[str] = []
        self._unrecognisable: list[str] = []

    def see_change(self, record: RecordSummary, old: list[Triple], new: list[Triple], new_label: str) -> None:
        self._changed += 1
        before, after = _traits(old, record.uri), _traits(new, record.uri)
        if not before or not after or before == after:
            return
        example = f"{record.local_id}: was “{record.label()}”, now “{new_label}”"
        self._former[before] = record.local_id
        self._vacated.add(before)
        self._renamed.append((after, example))
        if not before & after:
            self._unrecognisable.append(example)
            if len({trait for trait, _ in before} & {trait for trait, _ in after} & set(_COLLECTING)) >= 3:
                self._replaced.append(example)

    def see_addition(self, record: RecordSummary, new: list[Triple]) -> None:
        self._added[hash(_traits(new, record.uri))] = record.local_id

    def see_withdrawal(self, record: RecordSummary, old: list[Triple]) -> None:
        self._former[_traits(old, record.uri)] = record.local_id

    def check_identities(self, size: int) -> None:
        advice = "An id must go on naming the same thing. If the rows were renumbered, restore their ids."
        moved = [
            f"{example}, which was {self._former[traits]}"
            for traits, example in self._renamed
            if traits in self._former
        ]
        moved += sorted(
            f"{self._added[hash(traits)]} is new, and is what {self._former[traits]} was"
            for traits in self._vacated
            if hash(traits) in self._added
        )
        if len(moved) >= max(2, self._changed / 10):
            raise StoppedError(f"{len(moved):,} ids now seem to name other records.", moved, advice)
        if self._replaced:
            reason = (
                f"{len(self._replaced):,} ids now seem to name other specimens: their collector, "
                "date and name all differ."
            )
            raise StoppedError(reason, self._replaced, advice)
        if len(self._unrecognisable) > max(10, size / 2):
            raise StoppedError(
                f"{len(self._unrecognisable):,} ids now have wholly different labels.", self._unrecognisable, advice
            )


def check_withdrawals(missing: list[RecordSummary], size: int, adds_without_ids: bool) -> None:
    examples = [f"{record.local_id}: {record.label()}" for record in missing[:EXAMPLES]]
    if len(missing) > max(10, size / 10):
        reason = f"this would withdraw {len(missing):,} of the dataset's {size:,} records, such as:"
        raise StoppedError(reason, examples, "To add these records and keep the others, use --merge.")
    if missing and adds_without_ids:
        reason = (
            "the sheet has no ids, "
            f"and this would add records and withdraw {len(missing):,} that may only have been renamed:"
        )
        raise StoppedError(
            reason, examples, "Edit and load the copy with an id column, which is in the site's sheets folder."
        )


def check_kind(name: str, known: DatasetKind, found: DatasetKind) -> None:
    if found is not known and found.name not in known.may_become:
        raise StoppedError(
            f"{name} holds {known} records, but these are {found} records.", [], "Load them into another dataset."
        )


def unidentified(rejections: list[Problem], has_published: Callable[[str], bool]) -> list[Problem]:
    return [each for each in rejections if each.damaged and not any(map(has_published, each.keys))]


def _traits(triples: list[Triple], uri: str) -> Traits:
    own = [(predicate, value) for subject, predicate, value in triples if subject == iri(uri)]
    groups = (frozenset((p, value_of(value).casefold()) for p, value in own if p in group) for group in _TRAITS)
    return next(filter(None, groups), frozenset())
