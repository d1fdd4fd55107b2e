"""Gives each source key one address, for good."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Protocol

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.problems import Report
from converters.rdf.terms import digest
from converters.record import DATASET_KEY, Alias


class Claim(Protocol):
    @property
    def address(self) -> str: ...
    @property
    def former_keys(self) -> tuple[str, ...]: ...
    @property
    def fixed(self) -> bool: ...


class Minter:
    """Mints in memory, as for a first load. A site's minter starts from what its registry holds."""

    def __init__(self, dataset_uri: str, site_url: str = "") -> None:
        self.dataset_uri = dataset_uri
        self.site_url = site_url or dataset_uri + "/"
        self.addresses: dict[str, str] = {}
        # By address, the key of the part that has the short fragment. It keeps that for good.
        self.first_parts: dict[str, str] = {}
        self._taken: set[str] = set()
        self._language_stems: set[str] = set()
        self.remember(dataset_uri, DATASET_KEY)

    def remember(self, address: str, key: str | None) -> None:
        self._taken.add(address)
        if key is not None:
            self.addresses[key] = address
        if stem := self._without_language(address):
            self._language_stems.add(stem)

    def refusal(self, address: str) -> str | None:
        """Why this dataset may not use an address."""
        return None

    def find(self, name: int) -> list[tuple[str, str]]:
        """The address and URI of each record that bears a name and would stay even if the sources lacked it."""
        return []

    def note_rejections(self, report: Report) -> None:
        """Called once every rejection is known, and before any reference is resolved."""

    def mint(self, claims: Mapping[str, Claim]) -> Iterator[str]:
        """Fills `addresses`, in a way that does not depend on the claims' order. Yields the keys left without one."""
        if len(self.addresses) > 1:
            self._follow_former_keys(claims)
        new = {key: claim for key, claim in claims.items() if key not in self.addresses}
        claimants = Counter(claim.address for claim in new.values())
        contested = []
        for key, claim in new.items():
            alone = claimants[claim.address] == 1 or claim.fixed
            if alone and self._is_free(claim.address) and self._without_language(claim.address) not in claimants:
                self.remember(claim.address, key)
            elif claim.fixed:
                yield key
            else:
                contested.append(key)
        for key in sorted(contested):
            suffixed = (f"{new[key].address}-{digest(key, length)}" for length in count(6))
            self.remember(next(filter(self._is_free, suffixed)), key)

    def reserve(self, alias: Alias) -> Alias | None:
        """Holds an address for a redirect, unless it belongs to something else."""
        if alias.key in self.addresses:
            return Alias(self.addresses[alias.key], alias.key)
        if not self._is_free(alias.address):
            return None
        self.remember(*alias)
        return alias

    def spare_keys(self, sought: set[str]) -> dict[str, list[str]]:
        """For each of these, the keys of the records that have it as a spare and that the sources may have replaced."""
        return {}

    def _follow_former_keys(self, claims: Mapping[str, Claim]) -> None:
        """A new key takes over the address of one that has gone, if each is the other's only candidate."""
        new = {key: claim.former_keys for key, claim in claims.items() if key not in self.addresses}
        spares = self.spare_keys({former for formers in new.values() for former in formers})
        heirs: dict[str, set[str]] = {}
        for key, formers in new.items():
            stated = [former for former in formers if former in self.addresses and former not in claims]
            alike = {old for former in formers for old in spares.get(former, ()) if old not in claims}
            for old in stated or (alike if len(alike) == 1 else ()):
                heirs.setdefault(old, set()).add(key)
        for old, (key, *rivals) in sorted(heirs.items()):
            if not rivals and key not in self.addresses:
                self.addresses[key] = self.addresses.pop(old)

    def _is_free(self, address: str) -> bool:
        # `/a.en.ttl` must mean one thing: the record `a.en`, or `a` in English.
        return not (
            address in self._taken or address in self._language_stems or self._without_language(address) in self._taken
        )

    @staticmethod
    def _without_language(address: str) -> str | None:
        suffix = LANGUAGE_SUFFIX.search(address, len(address) - 16)
        return address[: suffix.start()] if suffix else None
