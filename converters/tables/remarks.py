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
# What templates write under their headings, to say how a column is to be filled in.
_DIRECTION = re.compile(
    r"\W*(required|optional|mandatory|(strongly |highly )?recommended|free text|int(eger)?|n?varchar( ?\(\d+)?"
    r"|(?:(?:yyyy|mm|dd)[-/.]){2}(?:yyyy|mm|dd))\W*",
    re.IGNORECASE,
)
_MIN_WORDS_IN_DIRECTION = 3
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


def is_directions(cells: list[str]) -> bool:
    """Tell whether the row under a header says how to fill in the columns, in set words and perhaps in phrases."""
    texts = [cell for cell in cells if cell]
    others = [text for text in texts if not _DIRECTION.fullmatch(text)]
    are_phrases = all(len(text.split()) >= _MIN_WORDS_IN_DIRECTION for text in others)
    return len(others) < len(texts) and len(texts) > (2 if others else 1) and are_phrases


def is_section_title(cells: list[str], number_column: int | None) -> bool:
    """Tell whether a row has nothing but a word, such as a family's name, in its column of catalogue numbers."""
    if number_column is None or len(cells) - cells.count("") > 1:
        return False
    text = "".join(cells[number_column : number_column + 1])
    return len(text) > 3 and not any(map(str.isdigit, text))
