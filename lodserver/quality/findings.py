"""What a check finds."""

from typing import Literal, NamedTuple


class Check(NamedTuple):
    """An error breaks a standard or cannot be true. A warning is usually a mistake."""

    code: str
    severity: Literal["error", "warning"]
    title: str
    advice: str


class Finding(NamedTuple):
    check: Check
    record_ids: tuple[int, ...]
    detail: str = ""
