"""Remove the marks that library systems put around words which do not count in sorting, as in <<The>> Tempest."""

import re

# MARC 21 uses U+0098 and U+009C. Records that came through ISO 6630 have U+0088 and U+0089.
_CONTROL_MARKS = dict.fromkeys(map(ord, "\x88\x89\x98\x9c"))
_ANY_MARK = re.compile("<<|[¬\x88\x89\x98\x9c]")
_ENCLOSED = re.compile(r"<<(?P<in_angles>[^\s<>][^<>]{0,29})>>|¬(?P<in_not_signs>[^\s¬][^¬]{0,29})¬")
_WORD = re.compile(r"[^\W\d_]+")
_ONLY_WORDS = re.compile(r"(?:[^\W\d_]|[ .'’ʼʻ-])+")
_ONE_LETTER = re.compile(r"[^\W\d_](?!\w)")
_JOINING_CHARACTERS = " -'’ʼ"
_LONGEST_UNLISTED_ARTICLE = 3

# These are initial articles, and the prefixes and titles that go with surnames.
_ARTICLES_AND_PREFIXES = frozenset(
    """
    a af al am an ar as at auf aus av az bir d da dal dalla das de degli dei del dell della delle dem den der des det di
    die do dos dr du e een eene egy ein eine einem einen einer eines eit el els em en et ett gl gli ha hai he heis hen
    het hin hinn ho hoi i il im in ka ke l la las le les lo los mia n na o of op os s saint sankt sir st t ta te ten
    ter the to um uma un una unas und une uno unos van vom von y ye yr zu zum zur ο η το οι τα ה ال
    """.split()  # noqa: SIM905
)


def without_marks(text: str) -> str:
    """Return text without its non-sorting marks. Quotation marks, shift operators and logical negations stay."""
    if not _ANY_MARK.search(text):
        return text
    return _ENCLOSED.sub(_without_enclosing_marks, text.translate(_CONTROL_MARKS)).strip()


def _without_enclosing_marks(match: re.Match[str]) -> str:
    words = match["in_angles"] or match["in_not_signs"]
    return words if _is_non_sorting(words, match) else match[0]


def _is_non_sorting(words: str, match: re.Match[str]) -> bool:
    """Tell whether what stands between two marks is an article, a prefix or a cataloguer's addition."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    is_inside_word = before[-1:].isalnum() or (after[:1].isalnum() and words[-1] not in _JOINING_CHARACTERS)
    is_formula = len(words.strip()) == 1 and _ONE_LETTER.match(after)
    if is_formula or not (before or after):
        return False
    if words[0] == "[" and words[-1] == "]":
        return True
    if not _ONLY_WORDS.fullmatch(words) or not _WORD.search(words):
        return False
    if _ARTICLES_AND_PREFIXES.issuperset(_WORD.findall(words.lower())):
        return not before[-1:].isalnum()
    if is_inside_word:
        return False
    if match["in_not_signs"]:
        # A negation stands before its operand, so a sign that directly follows a word is none.
        return len(words) > 1 and words[-1] != " "
    return not before and len(words.rstrip(_JOINING_CHARACTERS)) <= _LONGEST_UNLISTED_ARTICLE and words[-1].islower()
