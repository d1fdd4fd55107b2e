"""Compare the spellings of source keys, which spreadsheets and typists change. No id is ever made by these rules."""

import re
import unicodedata
from decimal import Decimal

# A spreadsheet keeps this many digits of a number, and turns the rest into zeros.
_SPREADSHEET_DIGITS = 15
# A shorter number is as likely to be the neighbour of another as a slip for it.
_MIN_DIGITS_FOR_SLIP = 3

# This matches a long number as a spreadsheet shows it, such as 3.1234E+13, or as Java does, without the plus sign.
_EXPONENT_FORM = re.compile(r"(\d)(?:[.,](\d+))?e(?:\+|(?<=\d{3}e)(?=\d\d\Z))(\d{1,3})", re.IGNORECASE | re.ASCII)
# A spreadsheet also takes a code such as 453553e3 for a number.
_NUMBER = re.compile(r"\d{1,40}(?:\.\d{1,40})?(?:e\+?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*(?:\.0+)?|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_WHOLE_NUMBER_WITH_POINT = re.compile(r"(\d+)[.,]0{1,2}")
_DIGITS_OR_LETTERS = re.compile(r"\d+|[^\W\d_]+")
_LETTERS_AND_GAP = re.compile(r"(?<=\D) (?=\D)")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-./ ]+{_MONTH}(?:[-./ ]\d{{2,4}})?|{_MONTH}[-./ ]\d{{1,4}}"
    r"|\d{4}[-/]\d\d?[-/]\d\d?(?:[-t ]00.*)?|\d\d?[-./]\d\d?[-./]\d{4}",
    re.IGNORECASE,
)
_LOOKALIKE_DIGITS = str.maketrans("oil", "011")


def last_part(key: str) -> str:
    """Return the identifier in a source key, without the word or the institution's codes in front of it."""
    return key.partition(" ")[2].rpartition(":")[2]


def plain_spelling(text: str) -> str:
    """Return one spelling for all that differ only in case, punctuation, leading zeros or the format of a number."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    if grouped := _GROUPED_NUMBER.fullmatch(text):
        text = text.replace(grouped[1] or ".", "")
    if whole := _WHOLE_NUMBER_WITH_POINT.fullmatch(text):
        text = whole[1]
    elif _EXPONENT_FORM.fullmatch(text):
        text = f"{Decimal(text.replace(',', '.')):f}"
    parts = [part.lstrip("0") or "0" for part in _DIGITS_OR_LETTERS.findall(text)]
    return _LETTERS_AND_GAP.sub("", " ".join(parts)) or text


def plain_key(key: str) -> str:
    """Return one spelling for all the ways of writing a source key."""
    identifier = last_part(key)
    return f"{plain_spelling(key.removesuffix(identifier))}:{plain_spelling(identifier)}"


def has_lost_digits(text: str) -> bool:
    """Return whether a text is a number that was rounded for display, as 3.1234E+13 is."""
    match = _EXPONENT_FORM.fullmatch(text)
    return bool(match and int(match[3]) > len(match[2] or ""))


def magnitude(text: str) -> int | None:
    """Return the power of ten of a text that a spreadsheet would take for a number, or None for any other text."""
    text = text.replace(",", ".")
    return Decimal(text).adjusted() if _NUMBER.fullmatch(text) else None


def is_rounding_of(rounded: str, original: str) -> bool:
    """Return whether a spreadsheet that took `original` for a number could have saved it as `rounded`."""
    rounded = rounded.replace(",", ".")
    if not (_NUMBER.fullmatch(rounded) and _NUMBER.fullmatch(original)):
        return False
    number = Decimal(rounded)
    if has_lost_digits(rounded):
        last_place = Decimal(10) ** int(number.as_tuple().exponent)
        return abs(number - Decimal(original)) <= last_place / 2
    if rounded.isdigit() and len(rounded) > _SPREADSHEET_DIGITS and rounded.endswith("0"):
        return abs(number - Decimal(original)) < Decimal(10) ** (len(rounded) - _SPREADSHEET_DIGITS)
    return number == Decimal(original)


def cause_of_change(old: str, new: str) -> str:
    """Return a clause that says how one id was turned into another without anyone meaning it, or "" if none fits."""
    if _DATE.fullmatch(new) and not _DATE.fullmatch(old):
        return "a spreadsheet seems to have turned the id into a date"
    if plain_spelling(old) == plain_spelling(new) or letters_and_digits(old) == letters_and_digits(new):
        return "the id is only spelt another way"
    if is_rounding_of(new, old):
        return "a spreadsheet seems to have taken the id for a number, and dropped some of its digits"
    if is_rounding_of(old, new):
        return "the id is the same number with more digits"
    return ""


def is_slip(old: str, new: str) -> bool:
    """Return whether one id looks like a correction of another, and not like another number of the same series."""
    shorter, longer = sorted((letters_and_digits(old), letters_and_digits(new)), key=len)
    if shorter.translate(_LOOKALIKE_DIGITS) == longer.translate(_LOOKALIKE_DIGITS):
        return True
    numbers = [re.sub(r"\A\D*0*", "", text) for text in (shorter, longer)]
    if numbers[0] and numbers[0] == numbers[1]:
        return True
    if sum(map(str.isdigit, shorter)) < _MIN_DIGITS_FOR_SLIP:
        return False
    for index, character in enumerate(longer):
        before, after = longer[:index], longer[index + 1 :]
        if character.isdigit() and shorter in (before + after, before + after[:1] + character + after[1:]):
            return True
    return False


def letters_and_digits(text: str) -> str:
    """Return a text in lower case, without its spaces and punctuation."""
    return "".join(_DIGITS_OR_LETTERS.findall(text.casefold()))
