"""Turn the plain values of one JSKOS file into RDF terms, and count those that are not published."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from converters.problems import Place, Unread
from converters.rdf.terms import iri, is_valid_uri, literal
from converters.reading.encodings import clean

NO_PROPERTY = "lodserver has no property for this member"
WRONG_SHAPE = "the value does not have the form that JSKOS gives this member"

_LANGUAGE_TAG = re.compile(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*")


class Values:
    """Read the values of members. Each method takes the member's path, such as `narrower.prefLabel`."""

    def __init__(self, file: str) -> None:
        self.file = file
        self._counts: Counter[tuple[str, str, bool]] = Counter()

    def leave_out(self, value: Any, path: str, because: str, on_purpose: bool = False) -> None:
        """Count every non-empty value within a member as unread."""
        pending = [value]
        while pending:
            value = pending.pop()
            if isinstance(value, dict):
                pending += value.values()
            elif isinstance(value, list):
                pending += value
            elif value is not None and value != "":
                self._counts[path, because, on_purpose] += 1

    def unread(self) -> Iterator[Unread]:
        """Yield the total for each path and cause."""
        for (path, because, on_purpose), count in self._counts.items():
            yield Unread(Place(self.file, f"member {path}" if path else "top level"), count, because, on_purpose)

    def texts(self, value: Any, path: str) -> Iterator[str]:
        """Yield the text of a value, or of each value in a list."""
        for single in as_list(value):
            if isinstance(single, dict | list | bool):
                self.leave_out(single, path, WRONG_SHAPE)
            elif text := clean(str(single)):
                yield text

    def links(self, value: Any, path: str) -> Iterator[str]:
        """Yield the IRI term for each URI in a value."""
        for text in self.texts(value, path):
            if is_valid_uri(text):
                yield iri(text)
            else:
                self.leave_out(text, path, "the value is not a valid URI")

    def language_map(self, value: Any, path: str) -> Iterator[str]:
        """Yield a literal for each text in a language map. Text that is given without a map has no language."""
        for language, texts in (value if isinstance(value, dict) else {"und": value}).items():
            if language.endswith("-"):
                self.leave_out(texts, path, "a language range only says that more text exists", on_purpose=True)
            elif not _LANGUAGE_TAG.fullmatch(language):
                self.leave_out(texts, path, "its key is not a language tag, such as en or en-GB")
            else:
                for text in self.texts(texts, path):
                    yield literal(text, "" if language == "und" else language)


def as_list(value: Any) -> list[Any]:
    """Return the members of a list or set without null, which only says that more exist. One value is a list of one."""
    return [single for single in (value if isinstance(value, list) else [value]) if single is not None]


def path_to(path: str, name: str) -> str:
    """Return the path of a member. A member that is nested in itself, as `narrower` is, is named only once."""
    if path.rpartition(".")[2] == name:
        return path
    return f"{path}.{name}" if path else name
