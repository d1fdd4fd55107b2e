"""Reject the records whose identifier a spreadsheet has rounded to something like 3.1234E+13."""

import re

from converters.minting.identifiers import to_id
from converters.minting.minter import Claim, Minter
from converters.minting.spellings import has_lost_digits, last_part
from converters.pipeline.spool import Spool
from converters.problems import Report, rejection, warning
from converters.rdf.terms import from_ntriples, is_literal, value_of

# Only a key or an address with this ending needs a closer look. An id has a hyphen in place of the plus sign.
_EXPONENT = re.compile(r"\d[eE][-+]?\d{1,3}\Z")
_ENDING_LENGTH = 6
_ADVICE = "Format the column as text, and put the whole identifier back."


def reject_rounded_identifiers(spool: Spool, minter: Minter, report: Report) -> None:
    """Reject each record whose key or id has lost digits. Only warn of one that is already published that way."""
    suspects = [claim for claim in spool.claims.values() if may_be_rounded(claim.key, claim.address)]
    for claim in suspects:
        record, ntriples = spool.record(claim.key)
        number = _rounded_number(claim, ntriples)
        if not number:
            continue
        fault = f"its identifier {number.upper()} is a number that a spreadsheet has rounded, so digits are lost."
        address = minter.addresses.get(claim.key)
        if address and (address == claim.address or number == last_part(claim.key)):
            message = f"{fault} It is already published, and keeps its URI."
            report.add(warning(record.place, message, "Identifiers that have lost digits", number.upper()))
        else:
            keys = (claim.key, *record.former_keys)
            report.add(rejection(record.place, f"{fault} {_ADVICE}", number.upper(), keys, damaged=True))
            del spool.claims[claim.key]


def may_be_rounded(key: str, address: str) -> bool:
    """Tell whether a record's key or address ends like a rounded number."""
    return _has_exponent(key) or _has_exponent(address)


def _has_exponent(text: str) -> bool:
    return bool(_EXPONENT.search(text, len(text) - _ENDING_LENGTH))


def _rounded_number(claim: Claim, ntriples: str) -> str:
    """Return the rounded number that is the record's key or that gave it its id, or "" if there is none."""
    if has_lost_digits(identifier := last_part(claim.key)):
        return identifier
    for _, _, value in from_ntriples(ntriples):
        text = value_of(value) if is_literal(value) else ""
        if has_lost_digits(text) and claim.address.lower().endswith("/" + to_id(text.lower())):
            return text
    return ""
