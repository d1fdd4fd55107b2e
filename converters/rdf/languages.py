"""Turn the language codes that sources use into language tags."""

from functools import cache

import langcodes

# These codes mean "undetermined", "multiple languages" and "no linguistic content".
_NOT_A_LANGUAGE = ("und", "mul", "zxx")


@cache
def language_tag(code: str) -> str | None:
    """Return the BCP 47 tag for a code such as `eng`, `ger` or `pt_BR`, or None if it names no language."""
    if not langcodes.tag_is_valid(code):
        return None
    tag = langcodes.standardize_tag(code).lower()
    return None if tag in _NOT_A_LANGUAGE else tag
