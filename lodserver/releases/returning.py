"""Tell which past versions a revert must not bring back, because they show a place that is now withheld."""

from converters.options import Options
from converters.rdf.terms import Triple
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.releases import places
from lodserver.releases.disclosure import last_word_on_place
from lodserver.releases.likeness import Sameness
from lodserver.releases.protection import protection_of
from lodserver.releases.transaction import Transaction
from lodserver.releases.twins import TwinFinder


class ReturnCheck:
    """Judge past versions by the protection that a dataset has now. Make it before any record is written."""

    def __init__(self, transaction: Transaction, dataset: Dataset) -> None:
        self._connection = transaction.connection
        self._has_localities = dataset.kind.has_localities
        options = Options(**dataset.options) if self._has_localities else Options()
        self._protection = protection_of(transaction, dataset.name, options)
        self._twins = TwinFinder(transaction)

    def must_not_return(self, summary: RecordSummary, past_triples: list[Triple]) -> bool:
        """Tell whether a past version of a record, live or withdrawn, shows more of a place than is allowed now."""
        if not self._has_localities:
            return False
        twins = self._twins.withheld_twins(summary, past_triples)
        if any(
            withheld.dataset_id == summary.dataset_id or sameness == Sameness.CERTAIN for sameness, withheld in twins
        ):
            return True
        latest_triples = records.last_triples(self._connection, summary.id)
        latest_triples = last_word_on_place(self._connection, summary, latest_triples) or latest_triples
        if places.shows_more(latest_triples, past_triples, self._protection.grid):
            return True
        is_listed = any(
            places.names_listed_taxon(triples, self._protection) for triples in (past_triples, latest_triples)
        )
        needs_withholding = is_listed or places.is_withheld(past_triples)
        return needs_withholding and bool(places.revealing_property(past_triples, self._protection.grid))
