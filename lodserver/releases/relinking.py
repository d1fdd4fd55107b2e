"""Make the links that records were waiting for, once a release brings their targets, and unmake those that it removes.

These links are stored beside a record's current version, so relinking makes no new version.
"""

from functools import lru_cache
from itertools import islice

from converters.formats.links.mappings import assertions
from converters.formats.marc.headings import in_any_thesaurus
from converters.parallel import batched
from converters.pipeline.conversion import ambiguity_warning
from converters.problems import Place, Report, warning
from converters.rdf.namespaces import OWL
from converters.rdf.terms import Triple, to_ntriples
from converters.record import Reference, name_hash
from converters.references import LABEL_NAME_PREFIX, label_name, notation_name
from lodserver.kinds import DatasetKind
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.id_set import IdSet
from lodserver.registry.records import RecordSummary
from lodserver.releases.indexes import IndexUpdater
from lodserver.search import labels, see_references
from lodserver.search.folding import fold

# Records with the same notation are taken for copies of one another if this much of their labels agrees.
_COMPARED_LABEL_LENGTH = 30
# This many of a release's records are searched for subjects whose thesaurus code differs from the site's.
_RECORDS_CHECKED_FOR_CODES = 100
_REMEMBERED_NAMES = 20_000


def name_to_wait_for(name: str) -> str:
    """Return the name that an open reference is filed under.

    No record bears a label as a name, so a reference by label waits for any release of the dataset that it names.
    """
    return label_name(_dataset_named_in(name), "") if name.startswith(LABEL_NAME_PREFIX) else name


def _dataset_named_in(name: str) -> str:
    """Return the dataset in a name like "label|lcsh|Drama", or "" if the name has none."""
    return name.split("|")[1] if name.startswith(LABEL_NAME_PREFIX) else ""


class Relinker:
    """Resolve records' open references against the whole site."""

    def __init__(
        self, connection: Connection, graphs: dict[int, str], current_names: dict[str, str], report: Report
    ) -> None:
        """Take the URI of each dataset by its id, and the present name of each renamed one by its former names."""
        self._connection = connection
        self._dataset_ids = {uri.rpartition("/")[2]: dataset_id for dataset_id, uri in graphs.items()}
        # A source may go on naming a dataset as it was called before a rename.
        self._dataset_ids |= {former: self._dataset_ids[name] for former, name in current_names.items()}
        self._report = report
        self._records_named = lru_cache(_REMEMBERED_NAMES)(self._look_up_name)

    def relink_after_write(
        self,
        dataset_name: str,
        kind: DatasetKind,
        written_ids: IdSet,
        affected_ids: IdSet,
        indexes: IndexUpdater,
    ) -> None:
        """Relink every record whose open references a release may have affected.

        `affected_ids` are the records that were waiting for a name which the release has taken away.
        """
        connection = self._connection
        # New mappings may refer by label to any dataset. The empty name stands for the whole site.
        labelled_datasets = [""]
        for name, dataset_id in self._dataset_ids.items():
            if kind.holds_mappings or dataset_id == self._dataset_ids[dataset_name]:
                labelled_datasets.append(name)
        record_ids = IdSet(affected_ids)
        for batch in batched(written_ids):
            record_ids.update(names.records_waiting_for(connection, batch))
            record_ids.update(names.records_with_resolvable_references(connection, batch))
        record_ids.update(
            names.records_waiting_for_names(connection, [label_name(name, "") for name in labelled_datasets])
        )
        for batch in batched(record_ids):
            self._relink(batch, indexes)
        if kind.reports_unresolved_links:
            for batch in batched(written_ids):
                self._report_unresolved(batch)
        self._report_differing_thesaurus_codes(list(islice(written_ids, _RECORDS_CHECKED_FOR_CODES)))

    def _relink(self, record_ids: list[int], indexes: IndexUpdater) -> None:
        versions = writing.current_versions(self._connection, record_ids)
        old_records, new_records, linked_bodies = [], [], []
        for summary, old_triples in records.with_triples(self._connection, record_ids):
            version = versions[summary.id]
            version_triples = records.unpack_triples(version.body)
            triples = self._with_links(summary, version_triples, records.unpack_references(version.open_references))
            if summary.is_live and triples != old_triples:
                old_records.append((summary, old_triples))
                new_records.append((summary, triples))
                linked_body = records.pack(to_ntriples(triples)) if triples != version_triples else None
                linked_bodies.append((linked_body, summary.id))
        indexes.remove(old_records)
        writing.set_linked_bodies(self._connection, linked_bodies)
        indexes.add_stored(new_records)

    def _with_links(
        self, summary: RecordSummary, version_triples: list[Triple], references: list[Reference]
    ) -> list[Triple]:
        """Return a version's triples, with links in place of the fallback text of each reference that resolves."""
        links: list[Triple] = []
        replaced_fallbacks: set[Triple] = set()
        needed_fallbacks: set[Triple] = set()
        for reference in references:
            if reference_links := self._links_for(summary, reference):
                links += reference_links
                replaced_fallbacks.update(reference.fallback)
            else:
                needed_fallbacks.update(reference.fallback)
        unneeded = replaced_fallbacks - needed_fallbacks
        triples = [triple for triple in version_triples if triple not in unneeded] + links
        is_mapping = any(predicate in (OWL.annotatedSource, OWL.annotatedTarget) for _, predicate, _ in links)
        if is_mapping:
            triples = triples + assertions(triples)
        return list(dict.fromkeys(triples))

    def _report_unresolved(self, record_ids: list[int]) -> None:
        """Warn of each reference that has no target. This is for datasets that exist only to link to others."""
        versions = writing.current_versions(self._connection, record_ids)
        for summary in records.by_id(self._connection, record_ids).values():
            references = records.unpack_references(versions[summary.id].open_references)
            texts = [reference.text for reference in references if not self._candidate_groups(summary, reference)]
            for text in dict.fromkeys(texts):
                message = f"the site holds no “{text}”. It will be linked if a later load brings it."
                self._report.add(warning(Place(), message, "Links to records that the site lacks", summary.local_id))

    def _report_differing_thesaurus_codes(self, record_ids: list[int]) -> None:
        """Warn of a thesaurus code that links no subject, although the site holds all its headings under another."""
        versions = writing.current_versions(self._connection, record_ids)
        uses_by_code: dict[str, list[tuple[RecordSummary, Reference, str]]] = {}
        for summary in records.by_id(self._connection, record_ids).values():
            for reference in records.unpack_references(versions[summary.id].open_references):
                codes_and_names = filter(None, map(in_any_thesaurus, reference.names)) if reference.site_wide else ()
                for code, name in list(codes_and_names)[:1]:
                    uses_by_code.setdefault(code, []).append((summary, reference, name))
        for code, uses in uses_by_code.items():
            if all(
                self._records_named(name) and not self._candidate_groups(summary, reference)
                for summary, reference, name in uses
            ):
                summary, reference, name = uses[0]
                message = (
                    f"“{reference.text}” is not linked, because its thesaurus is “{code}” and "
                    f"{self._records_named(name)[0].path} has that heading under another code. "
                    "If they are one thesaurus, make the subjects' $2 agree with the authorities' 040 $f."
                )
                self._report.add(warning(Place(), message, "Thesaurus codes that differ", summary.local_id))

    def _links_for(self, summary: RecordSummary, reference: Reference) -> list[Triple]:
        """Return the links that a reference makes, and warn if it is ambiguous."""
        groups = self._candidate_groups(summary, reference)
        links: list[Triple] = []
        for group in groups:
            links += reference.links([target.uri for target in group])
        # The conversion has reported any ambiguity within the record's own dataset.
        if groups and not links and {target.dataset_id for target in groups[0]} != {summary.dataset_id}:
            self._report.add(ambiguity_warning(reference, [target.uri for target in groups[0]], Place(), summary.path))
        return links

    def _candidate_groups(self, summary: RecordSummary, reference: Reference) -> list[list[RecordSummary]]:
        """Return the records that bear the first of a reference's names that any record bears, grouped by dataset.

        Each group can give a link. If the referring record's own dataset has a group, that is the only one.
        """
        required_dataset_id = self._dataset_ids.get(_dataset_named_in(reference.names[0]))
        for name in reference.names:
            by_dataset: dict[int, list[RecordSummary]] = {}
            candidates = []
            for target in self._records_named(name):
                is_in_reach = reference.site_wide or target.dataset_id == summary.dataset_id
                if target.id != summary.id and is_in_reach and required_dataset_id in (None, target.dataset_id):
                    by_dataset.setdefault(target.dataset_id, []).append(target)
                    candidates.append(target)
            if summary.dataset_id in by_dataset:
                return [by_dataset[summary.dataset_id]]
            if name.startswith(notation_name("")) and _have_different_labels(candidates):
                # Two datasets may be copies of one document, but 1.1 may as well be a different thing in each.
                return [candidates]
            if candidates:
                return list(by_dataset.values())
        return []

    def _look_up_name(self, name: str) -> list[RecordSummary]:
        """Return the live records that bear a name, or that have the label in it, following any reference record."""
        if name.startswith(LABEL_NAME_PREFIX):
            dataset_name, _, label = name.removeprefix(LABEL_NAME_PREFIX).partition("|")
            dataset_ids = [
                dataset_id for other_name, dataset_id in self._dataset_ids.items() if dataset_name in ("", other_name)
            ]
            return labels.best_matches(self._connection, sorted(set(dataset_ids)), label)
        hashed = name_hash(name)
        matches = names.records_named(self._connection, [hashed]).get(hashed, ())
        live_records = {summary for _, summary in matches if summary.is_live}
        return see_references.established(self._connection, live_records)


def _have_different_labels(summaries: list[RecordSummary]) -> bool:
    return len({fold(summary.label())[:_COMPARED_LABEL_LENGTH] for summary in summaries}) > 1
