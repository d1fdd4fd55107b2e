"""Give each source key one permanent address."""

from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping
from typing import NamedTuple

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.on_disk import DiskDict, DiskIndex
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
    """Mint addresses in a dataset that has none yet.

    A site's minter is a subclass. It also consults the registry, and overrides the methods that do nothing here.
    """

    def __init__(self, dataset_uri: str, site_url: str = "") -> None:
        self.dataset_uri = dataset_uri
        self.site_url = site_url or dataset_uri + "/"
        # The address of each source key.
        self.addresses: MutableMapping[str, str] = DiskDict()
        # For each address, the key of the part that has the short fragment, such as #img. The part keeps it for good.
        self.first_parts: DiskDict[str, str] = DiskDict()
        self._taken: DiskDict[str, None] = DiskDict()
        # The taken addresses that end like a language tag, without that ending.
        self._language_stems: set[str] = set()
        self.remember(dataset_uri, DATASET_KEY)

    def remember(self, address: str, key: str | None) -> None:
        """Mark an address as taken, and as the address of `key` if there is one."""
        self._taken[address] = None
        if key is not None:
            self.addresses[key] = address
        if stem := without_language(address):
            self._language_stems.add(stem)

    def reason_to_refuse(self, address: str) -> str | None:
        """Return the reason why this dataset may not use an address, or None if it may."""
        return None

    def find_kept_records(self, name: int) -> list[str]:
        """Return the URI of each published record with this name hash that stays although the sources lack it."""
        return []

    def keys_with_fallback_keys(self, sought: Collection[str]) -> dict[str, list[str]]:
        """Map each of these fallback keys to the source keys of the records that have it and may have been replaced."""
        return {}

    def has_first_part(self, part_key: str) -> bool:
        """Tell whether a published record gives the short fragment, such as #img, to the part with this key."""
        return False

    def note_rejections(self, report: Report) -> None:
        """Take note of the rejected records. This is called once all are known, before any reference is resolved."""

    def follow_changed_keys(self, claims: Mapping[str, Claim], read_record: RecordReader, report: Report) -> None:
        """Hand the addresses of published records on to the new keys that stand for them. Call this before `mint`."""

    def mint(self, claims: Mapping[str, Claim]) -> list[str]:
        """Give each new key an address, and return the keys left without one because their fixed address is taken.

        The result does not depend on the order of the claims: when several keys want one address, all get a suffix.
        """
        requests = DiskIndex((claim.address, "") for claim in self._new_claims(claims))
        contested_addresses = requests.repeated_keys()
        refused_keys = []
        contested_keys = []
        for claim in self._new_claims(claims):
            has_no_rival = claim.address not in contested_addresses or claim.fixed
            stem = without_language(claim.address)
            if has_no_rival and self._is_free(claim.address) and not (stem and requests.texts(stem)):
                self.remember(claim.address, claim.key)
            elif claim.fixed:
                refused_keys.append(claim.key)
            else:
                contested_keys.append(claim.key)
        for key in sorted(contested_keys):
            self.remember(self._suffixed_address(claims[key].address, key), key)
        return refused_keys

    def reserve(self, alias: Alias) -> Alias | None:
        """Reserve an address for a redirect and return its alias, or return None if something else has the address."""
        if alias.key is not None and alias.key in self.addresses:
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

    def _new_claims(self, claims: Mapping[str, Claim]) -> Iterator[Claim]:
        """Yield the claims whose keys had no address, and have not taken one over."""
        return (claim for claim in claims.values() if claim.key != DATASET_KEY)

    def _is_free(self, address: str) -> bool:
        # The records `a` and `a.en` cannot both exist, because `/a.en.ttl` would also mean `a` in English.
        stem = without_language(address)
        return not (self._is_taken(address) or self._is_language_stem(address) or (stem and self._is_taken(stem)))

    def _is_taken(self, address: str) -> bool:
        return address in self._taken

    def _is_language_stem(self, address: str) -> bool:
        """Tell whether this address is taken with an ending that looks like a language tag."""
        return address in self._language_stems


def without_language(address: str) -> str | None:
    """Return an address without its ending if that looks like a language tag, or else None."""
    suffix = LANGUAGE_SUFFIX.search(address, len(address) - _MAX_LANGUAGE_SUFFIX_LENGTH)
    return address[: suffix.start()] if suffix else None
