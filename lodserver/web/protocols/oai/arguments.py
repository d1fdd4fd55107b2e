"""Check and parse the arguments of an OAI-PMH request, including its resumption token."""

import base64
import calendar
import json
import re
import time
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from converters.rdf.terms import is_valid_uri
from lodserver.web.protocols.oai.elements import METADATA_FORMATS

# The protocol's schema allows only the unreserved characters of a URI in these arguments. Colons divide a set's levels.
_UNRESERVED = r"[A-Za-z0-9\-_.!~*'()]+"
_PATTERNS = {"metadataPrefix": _UNRESERVED, "set": f"{_UNRESERVED}(:{_UNRESERVED})*"}
# A datestamp is a day, optionally with a time to the second in UTC.
_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:[0-5]\dZ)?", re.ASCII)
# This many seconds before or after the epoch stands for an open end of a range of dates.
_FOREVER = 2**40
# The ids in a token must fit a database's 32-bit integer.
_INTEGER_LIMIT = 2**31


class OaiError(Exception):
    """Report a request that cannot be answered, with one of the protocol's error codes."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Harvest(NamedTuple):
    """Hold what a harvester asked for and how far it has got. A resumption token encodes this and nothing else.

    Records are listed in the order of their last change, so one that changes in mid-harvest moves to the end, and none
    is skipped.
    """

    prefix: str
    dataset: str
    start: int
    end: int
    # These identify the last record that was sent.
    release_id: int = 0
    record_id: int = 0
    # This counts the records that were sent.
    cursor: int = 0

    @property
    def token(self) -> str:
        """Return the resumption token, which is the fields as a JSON array in base64."""
        encoded = json.dumps(self, separators=(",", ":")).encode()
        return base64.urlsafe_b64encode(encoded).decode().rstrip("=")

    @classmethod
    def from_token(cls, token: str) -> "Harvest":
        """Decode a resumption token. Raise OaiError unless it is one that the site could have issued."""
        try:
            harvest = cls(*json.loads(base64.urlsafe_b64decode(token + "==")))
            if harvest._has_valid_fields() and harvest.token == token:
                return harvest
        except (ValueError, TypeError, RecursionError):
            pass
        raise OaiError("badResumptionToken", "This repository did not issue that token.")

    def _has_valid_fields(self) -> bool:
        counters = (self.release_id, self.record_id, self.cursor)
        return (
            self.prefix in METADATA_FORMATS
            and isinstance(self.dataset, str)
            and all(type(number) is int for number in (self.start, self.end, *counters))
            and all(abs(seconds) <= _FOREVER for seconds in (self.start, self.end))
            and all(0 <= number < _INTEGER_LIMIT for number in counters)
        )


def check_syntax(arguments: MultiDict[str, str]) -> None:
    """Raise OaiError if the value of any argument is malformed."""
    for name, pattern in _PATTERNS.items():
        if name in arguments and not re.fullmatch(pattern, arguments[name]):
            raise OaiError("badArgument", f"{name} has characters that it may not have.")
    if "identifier" in arguments:
        # Only the characters are checked, so the identifier is given a dummy scheme and is denied a host.
        as_opaque_uri = "x:" + arguments["identifier"].removeprefix("x:").replace("//", "/")
        if not is_valid_uri(as_opaque_uri):
            raise OaiError("badArgument", "identifier is not a URI.")
    date_range(arguments)


def date_range(arguments: MultiDict[str, str]) -> tuple[int, int]:
    """Return `from` and `until` in seconds since the epoch. A day with no time counts as the whole of that day."""
    start_text, end_text = arguments.get("from"), arguments.get("until")
    start = -_FOREVER if start_text is None else _parse_datestamp(start_text, "T00:00:00Z")
    end = _FOREVER if end_text is None else _parse_datestamp(end_text, "T23:59:59Z")
    granularities_differ = start_text and end_text and len(start_text) != len(end_text)
    if start > end or granularities_differ:
        raise OaiError("badArgument", "from and until must be equally fine, and from must not be the later.")
    return start, end


def _parse_datestamp(text: str, default_time: str) -> int:
    try:
        if _DATESTAMP.fullmatch(text):
            with_time = text if "T" in text else text + default_time
            return calendar.timegm(time.strptime(with_time, "%Y-%m-%dT%H:%M:%SZ"))
    except ValueError:
        pass
    raise OaiError("badArgument", "A date must be like 2026-01-31 or 2026-01-31T12:00:00Z.")
