"""Run a conversion: map and spool every record, mint the addresses, and then finish the records one at a time."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from pathlib import Path

from converters.job import Job
from converters.on_disk import DiskIndex
from converters.parallel import rare_garbage_collection
from converters.pipeline.detection import detect
from converters.pipeline.fingerprints import Fingerprint, FingerprintStore, pack_hashes, short_uri
from converters.pipeline.lost_digits import may_be_rounded, reject_rounded_identifiers
from converters.pipeline.plausibility import check_share_unread
from converters.pipeline.skipping import Skipper
from converters.pipeline.spool import Spool, display_key
from converters.problems import Error, Place, Problem, count_with_noun, warning
from converters.rdf.namespaces import PROV
from converters.rdf.terms import Triple, iri, to_ntriples
from converters.record import DATASET_KEY, SELF, Alias, Batch, MappedRecord, Record, Reference, Role, name_hash

# A progress callback is given the stage, the number of records done, and the total if that is known.
Progress = Callable[[str, int, int | None], None]

_MAX_TARGETS_IN_MESSAGE = 3


def ignore_progress(stage: str, done: int, total: int | None) -> None:
    """Ignore a report of progress."""


def ambiguity_warning(reference: Reference, targets: list[str], place: Place, record: str) -> Problem:
    """Return the warning for a reference that matches several records."""
    examples = ", ".join(sorted(targets)[:_MAX_TARGETS_IN_MESSAGE])
    message = (
        f"“{reference.text}” matches {len(targets)} records ({examples}), so it is linked to none. "
        "Refer to one of them by its identifier."
    )
    return warning(place, message, "Ambiguous references", record)


class Conversion:
    """Turn one set of sources into finished records."""

    def __init__(
        self, job: Job, workers: int = 1, progress: Progress = ignore_progress, store: FingerprintStore | None = None
    ) -> None:
        """With a store of fingerprints, the records that are just as the last load left them may be skipped."""
        self._job = job
        self._minter = job.minter
        self._report = job.report
        self._store = store
        self._skipper = Skipper(job, store, workers, on_read=lambda count: progress("Reading", count, None))
        self.skipped = self._skipper.skipped
        self._progress = progress
        # For each name hash, the URIs of this conversion's records that have the name.
        self._uris_by_name: DiskIndex[int] = DiskIndex(())
        # For each address, how many records asked for it and were given another.
        self._displaced_counts: Counter[str] = Counter()
        self._unresolved_count = 0
        self._unresolved_example = ""
        # The hashes of the names that the record in hand has looked for, and whether a fingerprint can stand for what
        # they led to. It cannot if a name was ambiguous, or led to a record that the sources do not hold.
        self._sought_names: list[int] = []
        self._has_plain_references = True

    def records(self, sources: Sequence[str | Path]) -> Generator[Record, None, None]:
        """Yield the finished records.

        Before the first one comes, every source has been read to its end, every rejection has been reported, and the
        job has its dataset kind.
        """
        with tempfile.TemporaryFile() as file, rare_garbage_collection():
            spool = Spool(file, self._report)
            self._read(sources, spool)
            self._mint(spool)
            check_share_unread(self._job, spool, self.skipped.value_counts_by_file)
            self._uris_by_name = DiskIndex(self._names_with_uris(spool))
            for done, (mapped, ntriples) in enumerate(spool.records()):
                self._progress("Converting", done, len(spool.claims))
                yield self._finish(mapped, ntriples)
        if self._unresolved_count:
            references = count_with_noun(self._unresolved_count + self.skipped.unresolved_count, "reference")
            message = (
                f"Kept as text: {references} to records that are not in the dataset, "
                f"such as {self._unresolved_example}."
            )
            self._report.add(warning(Place(), message))

    def _read(self, sources: Sequence[str | Path], spool: Spool) -> None:
        """Map every source record, putting the records in the spool and the problems in the report."""
        with self._job.cleanup:
            for packed_record in self._skipper.records(self._batches(sources)):
                spool.add(*packed_record)
        spool.settle_repeats()

    def _batches(self, sources: Sequence[str | Path]) -> Iterator[Batch]:
        """Yield the batches of the sources' converter, and then put the dataset kind that it returns in the job."""
        source_format, source_set = detect(sources, self._job)
        self._job.dataset_kind = yield from source_format.convert(source_set, self._job)

    def _mint(self, spool: Spool) -> None:
        """Give each record an address, and reject those whose identifier or own URI cannot be used."""
        reject_rounded_identifiers(spool, self._minter, self._report)
        for claim in spool.claims.values():
            if claim.fixed and (reason := self._minter.reason_to_refuse(claim.address)):
                spool.reject(claim.key, reason)
        self._minter.follow_changed_keys(spool.claims, spool.record, self._report)
        for key in self._minter.mint(spool.claims):
            spool.reject(key, f"{spool.claims[key].address} is taken by another record. Give it a different URI.")
        if all(key == DATASET_KEY for key in spool.claims):
            raise self._nothing_to_publish()
        self._minter.note_rejections(self._report)

    def _nothing_to_publish(self) -> Error:
        if rejections := self._report.rejections:
            return Error(f"Every record was rejected ({len(rejections):,}). The first: {rejections[0]}")
        skipped = "".join(f" Skipped {count:,}: {reason}." for reason, count in self._report.skipped.items())
        return Error(f"The sources hold no records to publish.{skipped}")

    def _names_with_uris(self, spool: Spool) -> Iterator[tuple[int, str]]:
        """Yield each name hash of every record with the record's URI, and count the displaced records on the way."""
        for claim in spool.claims.values():
            address = self._minter.addresses[claim.key]
            if address != claim.address:
                self._displaced_counts[claim.address] += 1
            uri = claim.topic.replace(SELF, address)
            for name in claim.name_hashes:
                yield name, uri

    def _finish(self, mapped: MappedRecord, ntriples: str) -> Record:
        """Return the record with its address filled in and its references resolved.

        `ntriples` holds the triples that the converter made. Those that are added here go in `mapped.triples`.
        """
        address = self._minter.addresses[mapped.key]
        if self._job.options.source:
            mapped.add(PROV.wasDerivedFrom, iri(self._job.options.source))
        if mapped.part_keys:
            # One part gets the short fragment: #img-{key} becomes #img.
            first_part = self._minter.first_parts.setdefault(address, min(mapped.part_keys))
            ntriples = re.sub(rf"({SELF}#\w+)-{first_part}>", r"\1>", ntriples)
        unresolved_before = self._unresolved_count
        open_references = self._resolve_references(mapped, address)
        if self._store and self._skipper.has_record_batches:
            self._store.add(address, self._fingerprint(mapped, address, self._unresolved_count - unresolved_before))
        return Record(
            key=mapped.key,
            address=address,
            uri=mapped.topic.replace(SELF, address),
            text=_final_text(ntriples, mapped.triples, address),
            place=mapped.place,
            names={name.replace(SELF, address): role for name, role in mapped.names.items()},
            open_references=open_references,
            aliases=self._reserve_aliases(mapped, address),
            fallback_keys=mapped.fallback_keys,
            derived=mapped.derived,
        )

    def _fingerprint(self, mapped: MappedRecord, address: str, unresolved_count: int) -> Fingerprint:
        """Return the fingerprint of the record in hand.

        It has no digest if finishing the record gave a warning, or rested on more than the names in the sources.
        """
        has_plain_address = address == mapped.address and not mapped.aliases and not may_be_rounded(mapped.key, address)
        origin = mapped.origin if has_plain_address and self._has_plain_references else None
        digest, notices, value_count = origin or (None, b"", 0)
        return Fingerprint(
            digest,
            name_hash(mapped.key),
            short_uri(mapped.topic.replace(SELF, address), self._minter.dataset_uri),
            pack_hashes({name_hash(name) for name, role in mapped.names.items() if role != Role.CITED}),
            pack_hashes(self._sought_names),
            notices,
            value_count,
            unresolved_count,
            int(mapped.derived),
        )

    def _resolve_references(self, mapped: MappedRecord, address: str) -> list[Reference]:
        """Add the links or the fallback triples of each reference, and return the references that remain open."""
        self._sought_names, self._has_plain_references = [], True
        open_references = []
        for reference in mapped.references:
            targets = self._targets_of(reference)
            if links := reference.links(targets):
                mapped.triples += links
                continue
            mapped.triples += reference.fallback
            subject = reference.subject.replace(SELF, address)
            fallback = _with_address(reference.fallback, address)
            open_references.append(reference._replace(subject=subject, fallback=fallback))
            if targets:
                self._has_plain_references = False
                self._report.add(ambiguity_warning(reference, targets, mapped.place, display_key(mapped.key)))
            elif reference.fallback and not reference.site_wide:
                self._unresolved_count += 1
                if not self._unresolved_example:
                    self._unresolved_example = f"“{reference.text}” in {display_key(mapped.key)}"
        return open_references

    def _targets_of(self, reference: Reference) -> list[str]:
        """Return the URIs that a reference may mean. If there is more than one, it is ambiguous."""
        for name in reference.names:
            hashed_name = name_hash(name)
            self._sought_names.append(hashed_name)
            if kept_uris := self._minter.find_kept_records(hashed_name):
                self._has_plain_references = False
            uris = {*self._uris_by_name.texts(hashed_name), *self.skipped.uris_by_name.get(hashed_name, ()), *kept_uris}
            if uris:
                return list(uris)
        return []

    def _reserve_aliases(self, mapped: MappedRecord, address: str) -> list[Alias]:
        """Reserve and return the addresses that should redirect to a record. Warn if its id had to take a suffix."""
        candidates = list(mapped.aliases)
        if address.startswith(mapped.address + "-"):
            message = f"its id is claimed by another record too, so its address is {address}."
            self._report.add(
                warning(mapped.place, message, "Records with a suffix on their id", display_key(mapped.key))
            )
        if address != mapped.address and self._displaced_counts[mapped.address] == 1:
            candidates.append(Alias(mapped.address))
        reserved = [self._minter.reserve(alias) for alias in candidates]
        return [alias for alias in reserved if alias and alias.address != address]


def _with_address(triples: Sequence[Triple], address: str) -> tuple[Triple, ...]:
    """Return the triples with the address in place of SELF, and without repeats."""
    replaced = [
        (subject.replace(SELF, address), predicate, value.replace(SELF, address))
        for subject, predicate, value in triples
    ]
    return tuple(dict.fromkeys(replaced))


def _final_text(ntriples: str, added_triples: list[Triple], address: str) -> str:
    """Return all of a record's triples as N-Triples text, with the address in place of SELF and without repeats."""
    lines = (ntriples + to_ntriples(added_triples)).replace(SELF, address).split("\n")
    return "\n".join(dict.fromkeys(lines))
