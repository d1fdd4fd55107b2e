"""Extend Werkzeug's URL rules with the converters and the order that records' addresses need."""

import re
from collections.abc import MutableMapping
from enum import IntEnum
from typing import Any, NamedTuple

from werkzeug.routing import BaseConverter, Map, Rule
from werkzeug.routing.matcher import StateMachineMatcher

from converters.minting.identifiers import LANGUAGE_SUFFIX
from lodserver.documents import formats
from lodserver.documents.formats import Format


class Precedence(IntEnum):
    """Say when to try a rule that starts with a variable. Ordinary rules, which state none, come between -100 and 0."""

    # Nearly every request is for a record, and each rule that is tried in vain costs time.
    RECORD = -100
    # The rules below overlap, and would hide ordinary rules too.
    ARK = 1
    RECORD_VIEW = 2
    UNKNOWN_VIEW = 3
    ANY_PATH = 4


class OrderedRule(Rule):
    """Accept a `precedence` option in a route, which overrides the order in which Werkzeug would try it."""

    def __init__(self, string: str, precedence: Precedence | None = None, **options: Any) -> None:
        super().__init__(string, **options)
        self.precedence = precedence

    def compile(self) -> None:
        super().compile()
        if self.precedence is not None:
            # Werkzeug has no public way to order rules. It sorts them first by this number, which is ordinarily
            # minus the number of pieces of fixed text.
            part = next(part for part in self._parts if not part.static)
            part.weight = part.weight._replace(number_static_weights=self.precedence)


class ViewEnding(NamedTuple):
    """Hold what follows a view's name. In `children/2.fr.ttl`, that is "2", "fr" and Turtle."""

    subpath: str
    language: str
    format: Format | None


def split_view(text: str, has_language: bool = True) -> tuple[str, ViewEnding]:
    """Split what follows `/-/` in an address into the view's name and its ending."""
    stem, _, extension = text.rpartition(".")
    named_format = formats.BY_EXTENSION.get(extension)
    language = ""
    if named_format:
        text = stem
        suffix = LANGUAGE_SUFFIX.search(stem) if has_language else None
        if suffix:
            text, language = stem[: suffix.start()], suffix[1]
    name, _, subpath = text.partition("/")
    return name, ViewEnding(subpath, language, named_format)


class _MultiSegmentConverter(BaseConverter):
    """Match text that may have slashes in it."""

    def __init__(self, url_map: Map) -> None:
        super().__init__(url_map)
        self.part_isolating = False


class IdentifierConverter(_MultiSegmentConverter):
    """Match a dataset's name, alone or followed by a slash and ASCII text, if there is no `/-/` in it."""

    regex = r"(?!(?s:.*)/-/)[a-z0-9][a-z0-9-]*(?:/[\x00-\x7f]*)?"


class RecordConverter(_MultiSegmentConverter):
    """Match the path of a record or a dataset, which ends at the first `/-/`."""

    regex = r"[^/](?:(?!/-/).)*"


class ArkConverter(_MultiSegmentConverter):
    """Match a path that starts with `ark:` in either case."""

    regex = r"(?i:ark:).*"


class RemainderConverter(_MultiSegmentConverter):
    """Match the rest of the path, even if it is empty or starts with a slash."""

    regex = r".*"


class EndingConverter(_MultiSegmentConverter):
    """Match what may follow a view's name: nothing, `/{subpath}`, `.{ext}` or `.{lang}.{ext}`."""

    def __init__(self, url_map: Map, has_language: bool = True) -> None:
        super().__init__(url_map)
        self._has_language = has_language
        extension = rf"\.(?:{'|'.join(formats.BY_EXTENSION)})"
        if has_language:
            language = LANGUAGE_SUFFIX.pattern.replace(r"\Z", "")
            extension = f"(?x:{language})?{extension}"
        self.regex = f"(?:/.*|{extension})?"

    def to_python(self, value: str) -> ViewEnding:
        _, ending = split_view(value, self._has_language)
        return ending


class _RecordFirstMatcher(StateMachineMatcher):
    """Find the same rule as Werkzeug's matcher, but try the rule for records with one regular expression.

    Werkzeug's own walk through the rules would add a fifth to the time of a 303.
    """

    _IDENTIFIER = re.compile(f"/({IdentifierConverter.regex})")

    def __init__(self) -> None:
        super().__init__(merge_slashes=False)
        self._record_rule: Rule | None = None
        self._first_segments: set[str] = set()

    def add(self, rule: Rule) -> None:
        super().add(rule)
        self._first_segments.add(rule.rule.split("/")[1])
        if isinstance(rule, OrderedRule) and rule.precedence is Precedence.RECORD:
            self._record_rule = rule

    def match(self, domain: str, path: str, method: str, websocket: bool) -> tuple[Rule, MutableMapping[str, Any]]:
        if self._record_rule and method in ("GET", "HEAD") and not websocket:
            identifier = self._IDENTIFIER.fullmatch(path)
            # A rule that starts with fixed text, such as /search, comes before any that starts with a variable.
            if identifier and identifier[1].partition("/")[0] not in self._first_segments:
                return self._record_rule, {"path": identifier[1]}
        return super().match(domain, path, method, websocket)


class UrlMap(Map):
    """Hold every route, and know this module's converters. Doubled slashes are left as they are."""

    def __init__(self, **options: Any) -> None:
        converters = {
            "identifier": IdentifierConverter,
            "record": RecordConverter,
            "ark": ArkConverter,
            "remainder": RemainderConverter,
            "ending": EndingConverter,
        }
        super().__init__(converters=converters, merge_slashes=False, redirect_defaults=False, **options)
        self._matcher = _RecordFirstMatcher()
