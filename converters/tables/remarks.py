"""Tell the rows among a table's records that only decorate it or say something about it."""

import re

# The fence around a table that was copied from Markdown, or a line that is drawn across a table.
_DECORATION = re.compile(r"(```|~~~)\w*|(:?[-=_+]{3,}:? ?)+")
# What reports and databases print below a table.
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( (number of )?(rows|records|specimens|items|terms))?[ :=]+\d[\d,.]*( \w+)?", re.IGNORECASE
)
_FOOTER = re.compile(
    r"\(?\d[\d,.]* (rows?|records?|specimens?)( (affected|selected|found|exported))?\)?\.?|page \d+ of \d+"
    r"|\W*end of (report|table|list)\W*|(©|copyright) ?©? ?\d{4}.*"
    r"|(exported|generated|printed|downloaded|last updated)(:| from| by| on| at)? .*\d{4}.*",
    re.IGNORECASE,
)
_NOTE = re.compile(r"(sources?|notes?|n\.?b\.?): .*|\*+ .*", re.IGNORECASE | re.DOTALL)
_RULE_STARTS = ("---", ":--", "===")


def is_remark(cells: list[str], follows_gap: bool) -> bool:
    """Tell whether a row that is not blank is a drawn line, a footer or a note, and so no record.

    Only a row that `follows_gap` can be a note or have a total in its second cell, as a record may look the same.
    """
    if len(cells) - cells.count("") > (2 if follows_gap else 1) and not cells[1].startswith(_RULE_STARTS):
        return False
    texts = [cell for cell in cells if cell]
    if all(map(_DECORATION.fullmatch, texts)) or _TOTAL.fullmatch(" ".join(texts)):
        return True
    return len(texts) == 1 and bool(_FOOTER.fullmatch(texts[0]) or (follows_gap and _NOTE.fullmatch(texts[0])))
