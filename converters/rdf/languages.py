"""Language codes as sources write them."""

from functools import cache

import langcodes


@cache
def language_tag(code: str) -> str | None:
    """The BCP 47 tag for a code such as `eng`, `ger` or `pt_BR`, or None if it names no language."""
    if not langcodes.tag_is_valid(code):
        return None
    tag = langcodes.standardize_tag(code).lower()
    return None if tag in ("und", "mul", "zxx") else tag
