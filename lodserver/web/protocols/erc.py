"""Write a record as an Electronic Resource Citation (ERC) in ANVL, which is the format of THUMP's answers."""

import re
import time

from converters.formats.dublin_core.erc import escaped
from lodserver.documents import dublin_core
from lodserver.registry import arks
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

KERNEL_ELEMENTS = ("who", "what", "when", "where")

# ERC has these codes to say why a value is missing.
_NOT_APPLICABLE = "(:unap) not applicable"
_UNASSIGNED = "(:unas) unassigned"
_UNKNOWN = "(:unkn) unknown"
_ISO_MONTH_OR_DAY = re.compile(r"\d{4}-\d\d\b")


def citation(
    snapshot: Snapshot, record: RecordSummary, elements: list[str] | None, with_about: bool, with_support: bool
) -> str:
    """Return a record's ERC.

    `elements` chooses among KERNEL_ELEMENTS. If it is None, all of them are given, and so is the record's ARK.
    The "about" segment gives the record's subjects, and the "support" segment gives the site's commitment to it.
    """
    settings = snapshot.settings
    texts: dict[str, list[str]] = {}
    statements = dublin_core.simple_statements(record, snapshot.current_triples(record))
    for element, text, _ in statements:
        texts.setdefault(element, []).append(text)

    # A concept has no author, whereas the author of a book or a specimen is merely not known.
    no_author = _UNKNOWN if snapshot.dataset_of(record).kind.has_creators else _NOT_APPLICABLE
    kernel = {
        "who": _join(texts, "creator") or _join(texts, "contributor") or _join(texts, "publisher") or no_author,
        "what": escaped(record.label(settings.language)) if record.labels else _UNASSIGNED,
        "when": escaped(_compact_date(dublin_core.first_text(statements, "date"))) or _UNKNOWN,
        "where": record.uri if record.uri.startswith(snapshot.base_url) else snapshot.base_url + record.path,
    }
    lines = ["erc:"]
    lines += [f"{element}: {kernel[element]}" for element in elements or KERNEL_ELEMENTS]
    if settings.naan and elements is None:
        lines.append(f"ark: {arks.ark_for_record(settings.naan, record.id)}")
    if with_about:
        lines += [
            "erc-about:",
            f"who: {_NOT_APPLICABLE}",
            f"what: {_join(texts, 'subject') or _UNASSIGNED}",
            f"when: {_UNASSIGNED}",
            f"where: {_join(texts, 'coverage') or _UNASSIGNED}",
        ]
    if with_support:
        site_created = time.strftime("%Y%m%d", time.gmtime(snapshot.state.created))
        lines += [
            "erc-support:",
            f"who: {escaped(settings.publisher or settings.title)}",
            f"what: {escaped(settings.persistence)}",
            f"when: {site_created}",
            f"where: {snapshot.base_url}",
        ]
    return "\n".join(lines)


def _join(texts: dict[str, list[str]], element: str) -> str:
    """Return all the texts of one Dublin Core element as a single ERC value."""
    return " | ".join(map(escaped, texts.get(element, ())))


def _compact_date(date: str) -> str:
    """Rewrite an ISO date or range as ERC does: 1991-05-01/1992 becomes 19910501-1992. A time of day is dropped."""
    ends = []
    for end in date.split("/"):
        if _ISO_MONTH_OR_DAY.match(end):
            end = end[: len("YYYY-MM-DD")].replace("-", "")
        ends.append(end)
    return "-".join(ends)
