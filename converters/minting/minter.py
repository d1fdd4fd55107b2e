"""Give each source key one permanent address."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.problems import Report
from converters.rdf.terms import digest
from converters.record import DATASET_KEY, Alias, MappedRecord

_SHORTEST_HASH_SUFFIX = 6
# No language suffix is longer than this, so only the end of an address need be searched for one.
_MAX_LANGUAGE_SUFFIX_LENGTH = 16

# Given a source key, this returns its record, and the record's triples as N-Triples text.
RecordReader = Callable[[str], tuple[MappedRecord, str]]


class Claim(NamedTuple):
    """Hold the part of a `MappedRecord` that is needed to mint its address and to resolve references to it."""

    key: str
    # The address that the record asks for.
    address: str
    topic: str
    # The record's former keys, followed by its fallback keys.
    former_keys: tuple[str, ...]
    fixed: bool
    name_hashes: tuple[int, ...]


class Minter:
    """Mint addresses in memory, as for a first load.

    A site's minter is a subclass. It starts from what the registry holds, and overrides the methods that do nothing
    here.
    """

    def __init__(self, dataset_uri: str, site_url: str = "") -> None:
        self.dataset_uri = dataset_uri
        self.site_url = site_url or dataset_uri + "/"
        # The address of each source key.
        self.addresses: dict[str, str] = {}
        # For each address, the key of the part that has the short fragment, such as #img. The part keeps it for good.
        self.first_parts: dict[str, str] = {}
        self._taken: set[str] = set()
        # The taken addresses that end like a language tag, without that ending.
        self._language_stems: set[str] = set()
        self.remember(dataset_uri, DATASET_KEY)

    def remember(self, address: str, key: str | None) -> None:
        """Mark an address as taken, and as the address of `key` if there is one."""
        self._taken.add(address)
        if key is not None:
            self.addresses[key] = address
        if stem := _without_language(address):
            self._language_stems.add(stem)

    def reason_to_refuse(self, address: str) -> str | None:
        """Return the reason why this dataset may not use an address, or None if it may."""
        return None

    def find_kept_records(self, name: int) -> list[tuple[str, str]]:
        """Return the address and URI of each record with this name hash that stays even if the sources lack it."""
        return []

    def keys_with_fallback_keys(self, sought: set[str]) -> dict[str, list[str]]:
        """Map each of these fallback keys to the source keys of the records that have it and may have been replaced."""
        return {}

    def note_rejections(self, report: Report) -> None:
        """Take note of the rejected records. This is called once all are known, before any reference is resolved."""

    def follow_changed_keys(self, claims: Mapping[str, Claim], read_record: RecordReader, report: Report) -> None:
        """Hand the addresses of published records on to the new keys that stand for them. Call this before `mint`."""
        has_earlier_records = len(self.addresses) > 1
        if has_earlier_records:
            self._follow_former_keys(claims)

    def mint(self, claims: Mapping[str, Claim]) -> list[str]:
        """Give each new key an address, and return the keys left without one because their fixed address is taken.

        The result does not depend on the order of the claims: when several keys want one address, all get a suffix.
        """
        new_claims = {key: claim for key, claim in claims.items() if key not in self.addresses}
        claim_counts = Counter(claim.address for claim in new_claims.values())
        refused_keys = []
        contested_keys = []
        for key, claim in new_claims.items():
            has_no_rival = claim_counts[claim.address] == 1 or claim.fixed
            if has_no_rival and self._is_free(claim.address) and _without_language(claim.address) not in claim_counts:
                self.remember(claim.address, key)
            elif claim.fixed:
                refused_keys.append(key)
            else:
                contested_keys.append(key)
        for key in sorted(contested_keys):
            self.remember(self._suffixed_address(new_claims[key].address, key), key)
        return refused_keys

    def reserve(self, alias: Alias) -> Alias | None:
        """Reserve an address for a redirect and return its alias, or return None if something else has the address."""
        if alias.key in self.addresses:
            return Alias(self.addresses[alias.key], alias.key)
        if not self._is_free(alias.address):
            return None
        self.remember(alias.address, alias.key)
        return alias

    def _suffixed_address(self, address: str, key: str) -> str:
        """Return the address followed by the shortest hash of the key that makes it free."""
        length = _SHORTEST_HASH_SUFFIX
        while True:
            candidate = f"{address}-{digest(key, length)}"
            if self._is_free(candidate):
                return candidate
            length += 1

    def _follow_former_keys(self, claims: Mapping[str, Claim]) -> None:
        """Give a new key the address of a key that has left the sources, if each is the other's only candidate."""
        former_keys_by_new_key = {key: claim.former_keys for key, claim in claims.items() if key not in self.addresses}
        all_former_keys: set[str] = set()
        for former_keys in former_keys_by_new_key.values():
            all_former_keys.update(former_keys)
        keys_by_fallback_key = self.keys_with_fallback_keys(all_former_keys)

        successors: dict[str, set[str]] = {}
        for new_key, former_keys in former_keys_by_new_key.items():
            for old_key in self._predecessors(former_keys, keys_by_fallback_key, claims):
                successors.setdefault(old_key, set()).add(new_key)
        for old_key, (new_key, *rivals) in sorted(successors.items()):
            if not rivals and new_key not in self.addresses:
                self.addresses[new_key] = self.addresses.pop(old_key)

    def _predecessors(
        self, former_keys: tuple[str, ...], keys_by_fallback_key: dict[str, list[str]], claims: Mapping[str, Claim]
    ) -> list[str]:
        """Return the departed keys that a new record may replace: any that it states, or else its one lookalike."""
        stated = [key for key in former_keys if key in self.addresses and key not in claims]
        if stated:
            return stated
        lookalikes: set[str] = set()
        for fallback_key in former_keys:
            lookalikes.update(key for key in keys_by_fallback_key.get(fallback_key, ()) if key not in claims)
        return list(lookalikes) if len(lookalikes) == 1 else []

    def _is_free(self, address: str) -> bool:
        # The records `a` and `a.en` cannot both exist, because `/a.en.ttl` would also mean `a` in English.
        return not (
            address in self._taken or address in self._language_stems or _without_language(address) in self._taken
        )


def _without_language(address: str) -> str | None:
    """Return an address without its ending if that looks like a language tag, or else None."""
    suffix = LANGUAGE_SUFFIX.search(address, len(address) - _MAX_LANGUAGE_SUFFIX_LENGTH)
    return address[: suffix.start()] if suffix else None
