"""Tell which past versions a revert must not bring back, because they show a place that is now withheld."""

from converters.formats.specimens.protection_list import read_protection_list
from converters.options import Options
from converters.rdf.terms import Triple
from lodserver.registry.datasets import Dataset
from lodserver.releases import places
from lodserver.releases.transaction import Transaction


class ReturnCheck:
    """Judge past versions by the protection that a dataset has now. Make it before any record is written."""

    def __init__(self, transaction: Transaction, dataset: Dataset) -> None:
        self._has_localities = dataset.kind.has_localities
        self._protection = read_protection_list(Options(**dataset.options) if self._has_localities else Options())

    def must_not_return(self, past_triples: list[Triple], latest_triples: list[Triple]) -> bool:
        """Tell whether a past version shows more of a place than is allowed now.

        `latest_triples` are the record's last stored triples, whether it is live or withdrawn.
        """
        if not self._has_localities:
            return False
        if places.shows_more(latest_triples, past_triples):
            return True
        is_listed = any(
            places.names_listed_taxon(triples, self._protection) for triples in (past_triples, latest_triples)
        )
        needs_withholding = is_listed or places.is_withheld(past_triples)
        return needs_withholding and bool(places.revealing_property(past_triples, self._protection.grid))
