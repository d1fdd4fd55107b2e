"""Sources in, records out: read every draft, mint the addresses, then finish the records one at a time."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from pathlib import Path

from converters.job import Job
from converters.parallel import ordered_map, rare_garbage_collection
from converters.pipeline import detection
from converters.pipeline.spool import Claims, run_batch, shown
from converters.problems import Error, Place, Problem, Skip, counted, warning
from converters.rdf.namespaces import PROV
from converters.rdf.terms import Triple, iri, to_text
from converters.record import DATASET_KEY, SELF, Alias, MappedRecord, Record, Reference, name_hash

# Told the stage, the records done, and the total if that is known.
Progress = Callable[[str, int, int | None], None]


def silent(stage: str, done: int, total: int | None) -> None:
    pass


def resolve(reference: Reference, find: Callable[[int], list[str]]) -> list[str]:
    """The URIs that a reference may mean. More than one is an ambiguity."""
    return next(filter(None, (find(name_hash(name)) for name in reference.names)), [])


def ambiguity(reference: Reference, targets: list[str], place: Place, record: str) -> Problem:
    message = (
        f"“{reference.text}” matches {len(targets)} records ({', '.join(sorted(targets)[:3])}), so it is linked to "
        "none. Refer to one of them by its identifier."
    )
    return warning(place, message, "Ambiguous references", record)


class Conversion:
    def __init__(self, job: Job, workers: int = 1, progress: Progress = silent) -> None:
        self._job, self._minter, self._report = job, job.minter, job.report
        self._workers, self._progress = workers, progress
        self._bearers: dict[int, tuple[str, ...]] = {}
        self._claimed: set[str] = set()
        self._wanted: Counter[str] = Counter()
        self._open = 0
        self._first_open = ""

    def records(self, sources: Sequence[str | Path]) -> Generator[Record, None, None]:
        """Every source has been read to its end, and every reject reported, before the first record comes."""
        with tempfile.TemporaryFile() as spool, rare_garbage_collection():
            claims = Claims(spool, self._report)
            self._read(sources, claims)
            self._mint(claims)
            for done, (draft, text) in enumerate(claims.drafts()):
                self._progress("Converting", done, len(claims.by_key))
                yield self._finish(draft, text)
        if self._open:
            message = (
                f"Kept as text: {counted(self._open, 'reference')} to records that are not in the dataset, "
                f"such as {self._first_open}."
            )
            self._report.add(warning(Place(), message))

    def _read(self, sources: Sequence[str | Path], claims: Claims) -> None:
        with self._job.cleanup:
            for findings in ordered_map(run_batch, detection.batches(sources, self._job), self._workers):
                for finding in findings:
                    if isinstance(finding, Problem | Skip):
                        self._report.add(finding)
                    else:
                        claims.add(*finding)
                self._progress("Reading", len(claims.by_key), None)
        claims.settle_repeats()

    def _mint(self, claims: Claims) -> None:
        minter = self._minter
        for key, claim in list(claims.by_key.items()):
            if claim.fixed and (reason := minter.refusal(claim.address)):
                claims.reject(key, reason)
        for key in list(minter.mint(claims.by_key)):
            claims.reject(key, f"{claims.by_key[key].address} is taken by another record. Give it a different URI.")
        if set(claims.by_key) <= {DATASET_KEY}:
            raise Error(self._nothing_to_publish())
        minter.note_rejections(self._report)
        for key, claim in claims.by_key.items():
            self._claimed.add(address := minter.addresses[key])
            if address != claim.address:
                self._wanted[claim.address] += 1
            own = (claim.topic.replace(SELF, address),)
            for name in claim.names:
                self._bearers[name] = self._bearers[name] + own if name in self._bearers else own

    def _nothing_to_publish(self) -> str:
        if rejections := self._report.rejections:
            return f"Every record was rejected ({len(rejections):,}). The first: {rejections[0]}"
        skipped = "".join(f" Skipped {count:,}: {reason}." for reason, count in self._report.skipped.items())
        return f"The sources hold no records to publish.{skipped}"

    def _finish(self, draft: MappedRecord, text: str) -> Record:
        address, still_open = self._minter.addresses[draft.key], []
        if self._job.options.source:
            draft.add(PROV.wasDerivedFrom, iri(self._job.options.source))
        if draft.part_keys:
            first = self._minter.first_parts.setdefault(address, min(draft.part_keys))
            text = re.sub(rf"({SELF}#\w+)-{first}>", r"\1>", text)
        triples = draft.triples
        for reference in draft.references:
            targets = resolve(reference, self._find)
            if links := reference.links(targets):
                triples += links
                continue
            triples += reference.fallback
            fallback = tuple(_placed(reference.fallback, address))
            still_open.append(reference._replace(subject=reference.subject.replace(SELF, address), fallback=fallback))
            if targets:
                self._report.add(ambiguity(reference, targets, draft.place, shown(draft.key)))
            elif reference.fallback and not reference.site_wide:
                self._open += 1
                self._first_open = self._first_open or f"“{reference.text}” in {shown(draft.key)}"
        return Record(
            draft.key,
            address,
            draft.topic.replace(SELF, address),
            _joined(text, triples, address),
            draft.place,
            {name.replace(SELF, address): role for name, role in draft.names.items()},
            still_open,
            self._aliases(draft, address),
            draft.fallback_keys,
            draft.derived,
        )

    def _find(self, name: int) -> list[str]:
        staying = (uri for address, uri in self._minter.find(name) if address not in self._claimed)
        return list({*self._bearers.get(name, ()), *staying})

    def _aliases(self, draft: MappedRecord, address: str) -> list[Alias]:
        wanted = list(draft.aliases)
        if address.startswith(draft.address + "-"):
            message = f"its id is claimed by another record too, so its address is {address}."
            self._report.add(warning(draft.place, message, "Records with a suffix on their id", shown(draft.key)))
        if address != draft.address and self._wanted[draft.address] == 1:
            wanted.append(Alias(draft.address))
        return [alias for alias in map(self._minter.reserve, wanted) if alias and alias.address != address]


def _placed(triples: Sequence[Triple], address: str) -> list[Triple]:
    return list({(s.replace(SELF, address), p, o.replace(SELF, address)): None for s, p, o in triples})


def _joined(text: str, triples: list[Triple], address: str) -> str:
    lines = text.replace(SELF, address).split("\n")[:-1] + to_text(triples).replace(SELF, address).split("\n")
    return "\n".join(dict.fromkeys(lines))
